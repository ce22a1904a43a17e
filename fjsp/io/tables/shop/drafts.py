"""Jobs and operations while their rows are being read, and the readers of their fields."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any

from fjsp.domain.index.fields import LIMITS
from fjsp.domain.time.ticks import as_duration
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells, is_not_possible, read_flag, read_name
from fjsp.io.tables.field_columns import ALL_COLUMNS, Kind
from fjsp.io.tables.sheets.sheet import Cell, Row
from fjsp.io.tables.shop.need_cells import Want
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

_PIECES = re.compile(r" ?(pcs?|pieces?|ea|each|stk|st|units?)\.?$", re.IGNORECASE)
_NO_LIMIT = ("none", "no", "no limit", "unlimited")


@dataclass
class Draft:
    """A job or an operation, as far as its rows have been read."""

    name: str
    row: Row
    number: float | None = None
    rows: list[Row] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    durations: dict[str, float] = field(default_factory=dict)
    setups: dict[str, float] = field(default_factory=dict)  # The part of each that is a setup.
    operations: dict[object, "Draft"] = field(default_factory=dict)
    # By machine or work centre: its rows with their times, and what it needs there.
    ways: dict[str, list[tuple[Row, float]]] = field(default_factory=dict)
    needs: dict[str, list[Want]] = field(default_factory=dict)

    def take(self, table: Table, row: Row, readers: dict[str, Callable[[Cell], Any]]) -> None:
        """Read fields from a row. Each needs to be given only once, and must always agree."""
        for name, reader in readers.items():
            if (column := table.fields[name]).of(row) == "":
                continue
            value = table.read(row, column, reader)
            if value is not None and self.fields.setdefault(name, value) != value:
                table.problems.add(
                    table.at(row, name),
                    f'{quoted(table.cell(row, name))} differs from the {name} of "{self.name}" '
                    f"given before, {self.fields[name]}",
                )


def field_readers(
    table: Table, cells: Cells, names: Iterable[str]
) -> dict[str, Callable[[Cell], Any]]:
    """Return a reader for each of some fields that a table has."""
    return {n: _reader(ALL_COLUMNS[n].kind, table, n, cells) for n in names if n in table.fields}


def _reader(kind: Kind, table: Table, name: str, cells: Cells) -> Callable[[Cell], Any]:
    column, spellings = table.fields[name], Spellings()

    def read(cell: Cell) -> Any:
        if kind == "operations":  # They are looked up once all rows are read.
            return read_name(cell)
        if kind == "name":
            return spellings.settle(read_name(cell), table.sheet.place)
        if kind == "flag":
            return read_flag(cell)
        if column.heading.whole == "nowait":
            return 0 if read_flag(cell) else None
        if is_not_possible(cell) or (name in LIMITS and str(cell).casefold() in _NO_LIMIT):
            return None
        if kind == "number":
            counted = _PIECES.sub("", cell) if name == "quantity" and type(cell) is str else cell
            return as_duration(cells.number(counted))
        if kind == "duration":
            return cells.duration(cell, column)
        if kind == "moment":
            return cells.last_moment(cell, column)
        moment = cells.moment(cell, column)
        return moment if isinstance(moment, datetime) else as_duration(moment)

    return lru_cache(maxsize=None, typed=True)(read)  # Most cells repeat.
