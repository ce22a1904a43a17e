"""Jobs and operations while their rows are being read, and the readers of their fields."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import as_duration
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.need_cells import Want
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

# The columns that fill the model's field of the same name.
JOB_COLUMNS = ("release", "due", "deadline", "weight")
STEP_COLUMNS = ("after", "lag", "family", "resumable", "max_wait", "blocking", "overlap", "pieces")
MACHINE_COLUMNS = ("unlimited", "no_idle", "rate")
NO_LIMIT = ("none", "no", "no limit", "unlimited")


@dataclass
class Draft:
    """A job or an operation, as far as its rows have been read."""

    name: str
    row: Row
    number: float | None = None
    key: object = None  # Steps that share it were given one number or one name.
    rows: list[Row] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    durations: dict[str, float] = field(default_factory=dict)
    setups: dict[str, float] = field(default_factory=dict)  # The part of each that is a setup.
    costs: dict[str, float | None] = field(default_factory=dict)  # `None` is an empty cell.
    operations: dict[object, "Draft"] = field(default_factory=dict)
    # By machine or work centre: its rows with their times, and what it needs there.
    ways: dict[str, list[tuple[Row, float]]] = field(default_factory=dict)
    needs: dict[str, list[Want]] = field(default_factory=dict)
    route: str | None = None
    origin: "Draft | None" = None  # The step that an operation is a lot of, or one route's copy of.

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
    return {name: _reader(table, name, cells) for name in names if name in table.fields}


def _reader(table: Table, name: str, cells: Cells) -> Callable[[Cell], Any]:
    plain, spellings = cells.reader(table, name), Spellings()
    kind = table.schema.by_name[name].kind
    is_limit = kind in ("moment", "until") or name in ("max_wait", "max_lot", "transfer_batch")

    def read(cell: Cell) -> Any:
        if is_limit and str(cell).casefold() in NO_LIMIT:
            return None
        value = plain(cell)
        if name in ("transfer_batch", "max_lot", "pieces"):
            return value or None  # Exports have a 0 for none.
        if name == "scrap" and value is not None and value >= 1:
            raise FjspError("scrap must be below 100%")
        if name in ("family", "product"):
            return spellings.settle(value, table.sheet.place)
        return as_duration(value) if kind == "moment" and isinstance(value, int | float) else value

    return read
