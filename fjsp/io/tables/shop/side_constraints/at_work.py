"""The people and tools of work that has begun."""

from functools import partial

from fjsp.domain.errors import FjspError
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, unknown
from fjsp.io.tables.shop.side_constraints.held import read_held
from fjsp.io.tables.shop.state_rows import Entry
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


class AtWork:
    """Reads them from a sheet of progress. In a shop without any, such a column is a remark."""

    def __init__(self, shop: ShopIndex, table: Table | None) -> None:
        self._shop, self._table = shop, table
        self._columns = table.columns("resources") if table and shop.resources else []
        self._read = partial(read_held, Spellings(shop.resources))

    def of(
        self, entry: Entry, key: OperationKey, machine: str, is_running: bool
    ) -> tuple[list[str], float]:
        """Return what an operation holds or held, and how long it takes with those."""
        table, row, keys = entry
        operation = self._shop.operations[key]
        columns = self._columns if table is self._table and key in keys else []
        cells = [cell for column in columns if (cell := column.of(row)) != ""]
        names = [name for cell in cells for name in self._read(cell)]
        for name in self._shop.everyone_in(names):
            if name not in self._shop.resources:
                raise FjspError(f"names an {unknown('resource', name, self._shop.resources)}")
        needs = self._shop.needs(key, machine) if machine in operation.durations else ()
        is_stated = any(column.label == "resources" and column.of(row) != "" for column in columns)
        spare = names.copy()
        for need in needs if is_running and not is_stated else ():
            if met := next((name for name in spare if self._shop.qualifies(name, need)), None):
                spare.remove(met)
            elif need.first is None and len(need.any_of) == 1:
                names += need.any_of  # It cannot be running without this one.
        times = (need.durations[n] for need in needs for n in names if n in need.durations)
        return names, next(times, operation.durations.get(machine, operation.min_duration))
