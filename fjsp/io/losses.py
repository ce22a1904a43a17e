"""Making sure that a written shop is the same shop, by reading it back."""

import warnings
from functools import cache, partial
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import LABELS
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.support.model import Model
from fjsp.io.detection import read_instance
from fjsp.io.errors import Place, ReadError
from fjsp.io.options import Options
from fjsp.io.source import Source

_CAUSE = "names that differ only in case or spacing, or a state that contradicts itself"


def require_no_loss(shop: Instance, content: str | bytes, format: str, place: Place) -> None:
    """Refuse content that reads as another problem, and mention labels that it does not keep."""
    data = content.encode() if isinstance(content, str) else content
    try:
        with warnings.catch_warnings(action="ignore"):
            copy, _ = read_instance(Source("the copy", data, Options()), format)
    except ReadError as error:
        raise FjspError(f"it would not read back ({error.problems[0]}); write .json") from None
    numbered = format in ("fattahi", "jobshop", "assembly")
    if _problem(copy, numbered) != _problem(shop, numbered):
        cause = "its jobs or precedences" if numbered else _CAUSE
        raise FjspError(f"the {format} format cannot hold {cause}; write .json")
    labels = {
        "the names of jobs and operations": lambda each: list(each.operations),
        "the names and order of the machines": lambda each: [m.name for m in each.machines],
        "the order of the resources": lambda each: [r.name for r in each.resources],
        "the names of families": lambda each: [o.family for o in each.operations.values()],
        "products and quantities": lambda each: [(j.product, j.quantity) for j in each.jobs],
        "included setups": lambda each: [o.included_setup for o in each.operations.values()],
        "the data": _data,
        "the time unit": lambda each: each.time_unit,
    }
    if lost := [what for what, of in labels.items() if of(copy) != of(shop)]:  # type: ignore[no-untyped-call]
        place.note(f"this format does not keep {', nor '.join(lost)}")


def is_same_problem(one: Instance, other: Instance) -> bool:
    """Say whether two shops differ in nothing but labels."""
    return _problem(one, numbered=False) == _problem(other, numbered=False)


def _data(shop: Instance) -> list[object]:
    owners: Any = [shop], shop.jobs, shop.operations.values(), shop.machines, shop.resources
    return [
        (each.name * bool(kind), each.data)
        for kind, group in enumerate(owners)
        for each in group
        if each.data
    ]


def _problem(shop: Instance, numbered: bool) -> object:
    """Return what decides the schedules of a shop. Where names become numbers, go by position."""
    if not numbered:
        machines = {
            (m.name, m.setups, frozenset(m.downtime), m.shifts, m.needs, m.batch_capacity)
            for m in shop.machines
            if m.setups or m.downtime or m.shifts or m.needs or m.batch_capacity
        }
        resources = {(r.name, r.count, frozenset(r.downtime), r.shifts) for r in shop.resources}
        jobs = [[v for name, v in job if name not in (*LABELS, "operations")] for job in shop.jobs]
        steps = [*map(partial(_as_meant, shop_index(shop)), shop_index(shop).operations)]
        return jobs, steps, machines, resources, shop.travel, shop.start, shop.time_zone, shop.now
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
    nodes = {key: number for number, key in enumerate(shop.operations)}
    return [len(job.operations) for job in shop.jobs], [
        (
            {numbers[machine]: time for machine, time in operation.durations.items()},
            {nodes[other] for other in shop.predecessors(key)},
        )
        for key, operation in shop.operations.items()
    ]


def _as_meant(shop: ShopIndex, key: OperationKey) -> tuple[OperationKey, dict[str, object]]:
    """Return an operation without its label, and with any progress that follows from others'."""
    return key, dict(shop.operations[key], actual=shop.reported.get(key), **dict.fromkeys(LABELS))


def require_no_own_fields(whole: Model, *, but: Model | None = None) -> None:
    """Refuse models that hold something in a field that a user's subclass has added."""
    waiting = [whole] if _has_users_subclass(Model) else []
    while waiting:
        fields = dict(model := waiting.pop())
        kind = type(model)
        own = (
            name for name in _added_fields(kind) if fields[name] != kind.model_fields[name].default
        )
        if lost := [*own, *(model.model_extra or ())]:
            raise FjspError(
                f"no format holds {listed(lost)}, which {kind.__name__} adds; build the objects "
                "from fjsp's own classes to write them, or keep them whole with pickle"
            )
        for value in (each for each in fields.values() if each and each is not but):
            parts = value if type(value) is tuple else (value,)
            waiting += parts if Model in type(parts[0]).__mro__ else ()


def _has_users_subclass(kind: type[Model]) -> bool:
    is_ours = kind.__module__.startswith("fjsp.")
    return not is_ours or any(map(_has_users_subclass, kind.__subclasses__()))


@cache
def _added_fields(kind: type[Model]) -> list[str]:
    ours: Any = next(base for base in kind.__mro__ if base.__module__.startswith("fjsp."))
    return [name for name in kind.model_fields if name not in ours.model_fields]
