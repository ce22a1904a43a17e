"""What adds to each material's stock and what takes from it. Quantities are in ticks, as times are.

The stock is counted at time 0, so what work has taken or given before that is left out.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fjsp.domain.material import Material
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.state import Actual
from fjsp.domain.time.ticks import to_ticks


class Ledger(NamedTuple):
    """One material, with how much each operation takes at its start or gives at its end."""

    material: Material
    takers: dict[OperationKey, int]
    givers: dict[OperationKey, int]

    @property
    def demand(self) -> int:
        """All that is taken."""
        return sum(self.takers.values())

    @property
    def receipts(self) -> list[tuple[int, int]]:
        """The time and the quantity of each. One that is overdue comes at time 0."""
        return [(max(0, to_ticks(time)), to_ticks(size)) for time, size in self.material.receipts]

    @property
    def from_outside(self) -> int:
        """The stock and all the receipts."""
        return to_ticks(self.material.stock) + sum(size for _, size in self.receipts)

    @property
    def shortfall(self) -> int:
        """How much more is taken than there will ever be, unless it is bought."""
        return max(0, self.demand - self.from_outside - sum(self.givers.values()))

    @property
    def purchase(self) -> tuple[int, int] | None:
        """When the shortfall arrives and how much it is, if there is one and it can be bought."""
        lead, short = self.material.lead_time, self.shortfall
        return (to_ticks(lead), short) if short and lead is not None else None

    @property
    def deliveries(self) -> list[tuple[int, int]]:
        """The receipts, and then the purchase. Without one, nothing comes at time 0."""
        return [*self.receipts, self.purchase or (0, 0)]

    @property
    def with_purchase(self) -> int:
        """The stock and all the deliveries."""
        return to_ticks(self.material.stock) + sum(size for _, size in self.deliveries)


def ledgers_of(
    materials: Iterable[Material],
    operations: Mapping[OperationKey, Operation],
    reported: Mapping[OperationKey, Actual],
) -> dict[str, Ledger]:
    """Return the ledger of each material, by its name."""
    ledgers = {material.name: Ledger(material, {}, {}) for material in materials}
    for key, step in operations.items() if ledgers else ():
        actual = reported.get(key)
        if not (actual and _began_before_the_count(actual)):
            for name, size in step.consumes.items():
                ledgers[name].takers[key] = to_ticks(size)
        if not (actual and actual.end is not None and actual.end <= 0):
            for name, size in step.produces.items():
                ledgers[name].givers[key] = to_ticks(size)
    return ledgers


def _began_before_the_count(actual: Actual) -> bool:
    """A start that nobody knows is put at time 0 at the earliest."""
    is_unknown = "start" in actual.estimated
    return actual.start < 0 or (actual.start == 0 and (is_unknown or actual.end == 0))
