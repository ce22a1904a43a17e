"""The columns and sheets in which people, tools, batches and travel are written."""

from collections.abc import Sequence

from fjsp.domain.index.fields import fields_beyond
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.machine import Machine
from fjsp.domain.operation import Operation
from fjsp.domain.orders.choices import needs_by_machine
from fjsp.io.tables.shop.need_cells import spell_needs


def needs_cells(operation: Operation) -> list[str | None]:
    """Return the cell for each machine's row: what applies there, if that says it all."""
    needs = list(operation.needs)
    if any(need.machine for need in needs):
        own = {
            machine: [need.replace(machine=None) for need in needs if need.machine == machine]
            for machine in operation.durations
        }
        if needs_by_machine(own) == needs:
            return [spell_needs(each) for each in own.values()]
    return [spell_needs(needs)] * len(operation.durations)


def beyond_one_table(shop: Instance, held: Sequence[str]) -> list[str]:
    """Return what a table of operations with some fields cannot say of a shop."""
    lost = fields_beyond(shop_index(shop), [*held, "needs", "size", "batch_capacity", "resources"])
    steps = shop.operations.values()
    used = {name for step in steps for name in step.durations}
    owners: list[Machine | Operation] = [*shop.machines, *steps]
    needed = {name for owner in owners for need in owner.needs for name in need.any_of}
    if any(resource.count > 1 for resource in shop.resources):
        lost.append("the count of a resource")
    if any(resource.name not in needed for resource in shop.resources):
        lost.append("a resource that nothing needs")
    if any(m.name not in used and (m.needs or m.batch_capacity) for m in shop.machines):
        lost.append("a machine that runs nothing")
    return lost
