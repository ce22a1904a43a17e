"""From what a library has read of a workbook's sheet to its rows of cells."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from fjsp.domain.time.clock import SECONDS
from fjsp.io.errors import Place
from fjsp.io.file_limits import MAX_CELLS
from fjsp.io.tables.headings import UNIT_OF
from fjsp.io.tables.sheet import Cell, Row, Sheet, plain_cell


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


class Page:
    """Collects a sheet's rows, and counts their cells: empty ones take no room in a file."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self._rows: list[Row] = []
        self._extents: list[int] = []
        self._room = MAX_CELLS

    def add(self, number: int, cells: list[Cell], extent: int = 0) -> None:
        """Keep a row unless it is empty. Its empty cells with a border reach to some `extent`."""
        self.spend(len(cells))
        if cells.count("") < len(cells):
            while cells[-1] == "":
                cells.pop()
            self._rows.append(Row(number, cells))
            self._extents.append(extent)

    def spend(self, cells: int) -> None:
        """Refuse the sheet if some more cells take it past the limit."""
        self._room -= cells
        if self._room < 0:
            raise self.place.error(f"the sheet is past the limit of {MAX_CELLS:,} cells")

    def sheet(self, merges: Iterable[Merge]) -> Sheet:
        """Return the sheet, with merged cells filled in."""
        # Empty cells with a border show how wide a table is, but not those beyond all content.
        width = max((len(row.cells) for row in self._rows), default=0)
        for row, extent in zip(self._rows, self._extents, strict=True):
            self._widen(row, min(extent, width))
        for merge in merges:
            self._fill(merge)
        return Sheet(self.place, self._rows)

    def _fill(self, merge: Merge) -> None:
        """Repeat a merged cell downwards. Only numbers spread sideways: merged text is a title."""
        first = bisect_left(self._rows, merge.top, key=attrgetter("number"))
        rows = self._rows[first : bisect_right(self._rows, merge.bottom, key=attrgetter("number"))]
        if not rows or rows[0].number != merge.top or merge.left >= len(rows[0].cells):
            return
        value = rows[0].cells[merge.left]
        count = 1 if isinstance(value, str) else max(1, merge.right - merge.left + 1)
        self.spend(len(rows) * count)
        for row in rows:
            self._widen(row, merge.left + count)
            row.cells[merge.left : merge.left + count] = [value] * count

    def _widen(self, row: Row, width: int) -> None:
        self.spend(more := max(0, width - len(row.cells)))
        row.cells.extend([""] * more)


def as_shown(number: float, text: str) -> Cell:
    """Return a number, or as its format has it a percentage or a length of time, as in 90 min."""
    if (word := text.strip(" .").casefold()) == "%":
        return f"{Decimal(repr(number)).scaleb(2).normalize():f}%"
    if word == "m" or word not in UNIT_OF:  # That may be metres.
        return plain_cell(number)
    return timedelta(seconds=number * SECONDS[UNIT_OF[word]])
