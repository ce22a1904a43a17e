"""Reading the times of a table that has setups, times per piece or columns of units."""

from collections.abc import Iterable

from fjsp.domain.errors import FjspError
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import as_duration
from fjsp.io.tables import piece_headings
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.headings import UNIT_OF
from fjsp.io.tables.layouts.layout import Layout, Slot
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.piece_columns import PieceColumns
from fjsp.io.tables.shop.times import Choice, Times
from fjsp.io.tables.shop.work import Work
from fjsp.io.tables.table import Column
from fjsp.io.text.spelling import Spellings


class PieceTimes(Times):
    """Reads each row's time as a `Work`."""

    def __init__(
        self,
        layout: Layout,
        cells: Cells,
        machines: Spellings,
        lists: dict[str, list[str]],
        columns: PieceColumns,
    ) -> None:
        super().__init__(layout, cells, machines, lists)
        self._cells, self._columns = cells, columns

    def choices(self, row: Row, slots: Iterable[Slot]) -> list[Choice]:
        """Return the machines of a row, each with its time."""
        table, columns = self._table, self._columns
        if (name := self._name(row, table.fields["machine"], "")) is None:
            return []
        last = columns.times[-1]
        if (cell := last.of(row)) == "cannot":
            return []
        if all(not str(column.of(row)).strip("-–—") for column in columns.times):
            table.problems.add(table.at(row, last), "the row has no time")
        elif cell == "":
            choices = {"0": "the setup is all that such a step takes"}
            table.ask_of_value(row, last, "the cell is empty; fill it in, or answer", choices)
        fixed = {column: self._time(row, column, is_per_piece=False) for column in columns.fixed}
        each = self._time(row, columns.per_piece, is_per_piece=True) if columns.per_piece else 0
        base, cycle, quantity = (
            table.read(row, table.fields[field], self._count)
            if each and field in table.fields
            else None
            for field in ("base_quantity", "cycle", "quantity")
        )
        work = Work(sum(fixed.values()), each / (cycle or base or 1), quantity)
        work.cycle = cycle
        if setups := [column for column in table.columns("setup") if column in fixed]:
            work.setting = as_duration(fixed[setups[0]])
        is_gap = table.options.zero == "cannot" and not work
        return [] if is_gap else [(self._settled(n), work) for n in self._lists.get(name, [name])]

    def _count(self, cell: Cell) -> float:
        if not (count := self._cells.amount(cell)):
            raise FjspError("a quantity must be above 0")
        return count

    def _time(self, row: Row, column: Column, is_per_piece: bool) -> float:
        """Return a time in the shop's unit, unrounded, since a quantity multiplies any error."""
        cells = self._cells
        unit, pieces, is_rate = piece_headings.per_piece(column.text)

        if units := self._columns.units.get(column):
            own = UNIT_OF.get(str(units.of(row)).casefold())
            if (own or unit) is None or (unit and own and own != unit):
                fault = "its unit is missing" if own is None else "its heading names another unit"
                if str(column.of(row)).strip("-0"):
                    self._table.problems.add(self._table.at(row, column), fault)
            unit = own or unit

        def read(cell: Cell) -> float:
            if not str(cell).strip("-–—"):
                return 0
            if (span := cells.span(cell, column.heading)) is not None and not is_rate:
                if cells.unit is None:
                    return cells.duration(cell, column)  # It says what is missing.
                return span.total_seconds() / SECONDS[cells.unit]
            number = as_duration(cells.count_of_time(cell))
            number = (float(cell) if isinstance(cell, float) else number) * column.heading.scale
            if is_rate and number:
                number = 1 / number
            return number * (SECONDS[unit] / SECONDS[cells.unit] if unit and cells.unit else 1)

        return (self._table.read(row, column, read) or 0) / (pieces if is_per_piece else 1)
