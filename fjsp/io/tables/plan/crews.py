"""The people and tools of a schedule's lines."""

from collections.abc import Sequence
from functools import cache, partial

from fjsp.domain.index.crews import meets_needs, work_of
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.resource import Need
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.io.tables.plan.names import matched_names
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.side_constraints.held import read_held
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


class Crews:
    """Reads the columns that name them. A name that the shop lacks is kept, for the checker."""

    def __init__(self, table: Table, shop: ShopIndex) -> None:
        self._table, self._shop = table, shop
        if not (shop.resources or any(c.label == "resources" for c in table.columns("resources"))):
            table.release("resources")
        self._columns = table.columns("resources")
        self._read = cache(partial(read_held, Spellings(shop.resources)))
        self._names: dict[str, str] = {}
        for column in self._columns:
            written = {
                name
                for row in table.rows
                for name in shop.everyone_in(table.read(row, column, self._read) or ())
            }
            self._names |= matched_names(table, "resources", list(shop.resources), sorted(written))

    def of(self, row: Row, key: OperationKey, machine: str) -> list[str]:
        """Return a row's names, in the order of the needs that they meet."""
        cells = (self._table.read(row, column, self._read) or () for column in self._columns)
        names = [self._names.get(name, name) for cell in cells for name in cell]
        operation = self._shop.operations.get(key)
        if (
            len(names) < 2
            or not operation
            or key in self._shop.reported
            or machine not in operation.durations
        ):
            return names
        if len(self._columns) == 1 and self._columns[0].label == "resources":
            return names  # This is the list of the model, whose order has a meaning.
        return _in_order(self._shop, names, self._shop.needs(key, machine))

    def end_with(
        self, crew: list[str], key: OperationKey, machine: str, start: float
    ) -> float | None:
        """Return the end of an operation that can run on a machine, if a crew changes it."""
        shop = self._shop
        if not crew or key in shop.reported or not meets_needs(shop, key, machine, crew):
            return None
        work, ticks = work_of(shop, machine, {key: crew}), to_ticks(start)
        pauses = work.may_pause and work.is_possible
        return from_ticks(work.earliest(ticks)[1] if pauses else ticks + work.ticks)


def _in_order(shop: ShopIndex, names: list[str], needs: Sequence[Need]) -> list[str]:
    """Match names to needs, moving as few as it takes. If they cannot all be met, move none."""
    owners: dict[int, int] = {}

    def place(need: int, tried: set[int]) -> bool:
        able = [
            n
            for n, name in enumerate(names)
            if shop.qualifies(name, needs[need]) and n not in tried
        ]
        tried.update(able)
        for n in sorted(able, key=owners.__contains__):
            if n not in owners or place(owners[n], tried):
                owners[n] = need
                return True
        return False

    if len(names) != len(needs) or not all(place(need, set()) for need in range(len(needs))):
        return names
    return [names[n] for n in sorted(owners, key=owners.__getitem__)]
