"""Tables that lie on their side, with a column for each job or operation."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from fjsp.io.errors import Place
from fjsp.io.options import IGNORE, LABEL, Options
from fjsp.io.tables import series
from fjsp.io.tables.binding import (
    MOST_TITLE_ROWS,
)
from fjsp.io.tables.cells import is_duration, is_not_possible
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.layouts import codes
from fjsp.io.tables.layouts.layout import (
    trimmed,
)
from fjsp.io.tables.schema import LAYOUT, is_known_heading
from fjsp.io.tables.sheet import Row, Sheet

_MOST_CELLS = 2_000_000
_LETTERED = re.compile(r"(machine|m/?c)[ .-]*([a-z]|[ivx]+|[0-9]+)", re.IGNORECASE)
_DIAGONAL = re.compile(r"[\\/|]")
# Above plain numbers, these may also head the jobs.
_PERHAPS_JOBS = ("task", "process", "activity")


@dataclass(frozen=True)
class Turned(Sheet):
    """A sheet whose rows are the columns of `original`, which is what its user sees."""

    original: tuple[Row, ...] = ()

    def at(self, row: int, column: str | None = None) -> Place:
        """Return the place of a cell before it was turned."""
        header = self.original[0]
        found = next((each for each in self.original if str(each.cells[0]) == column), header)
        heading = header.cells[row - 1] if 0 < row <= len(header.cells) else ""
        return super().at(found.number, str(heading) or None)


def upright(sheet: Sheet, options: Options, *, as_routes: bool = False) -> Sheet:
    """Return a sheet turned, if its labels show that its columns are jobs or its rows machines.

    In routes and in a flow shop, a table whose rows are steps has a column for each job too.
    """
    top = enumerate(sheet.rows[:MOST_TITLE_ROWS])
    index = next((i for i, row in top if sum(cell != "" for cell in row.cells) > 1), None)
    if index is None or len(sheet.rows) < index + 2 or options.columns.keys() - {IGNORE, LABEL}:
        return sheet
    header, *rows = original = _headed(sheet, sheet.rows[index:])
    headings, is_flow = [str(cell) for cell in header.cells], options.layout == "flow"
    if not _lies_on_its_side(headings, rows, is_flow, as_routes):
        return sheet
    if len(original) * max(len(row.cells) for row in original) > _MOST_CELLS:
        return sheet
    columns = zip_longest(["job", *header.cells[1:]], *(row.cells for row in rows), fillvalue="")
    turned = [Row(n, list(each)) for n, each in enumerate(columns, 1) if any(c != "" for c in each)]
    separator = None if sheet.separator == " " else sheet.separator
    return Turned(sheet.place, turned, separator, original=tuple(original))


def _headed(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Return rows whose first has a corner and then a label for each column."""
    number, cells = rows[0].number, trimmed(rows[0].cells)
    if series.is_machine_label(cells[0]) and all(map(is_duration, cells[1:])):
        return [Row(number, ["", *(f"J{n}" for n in range(1, len(cells)))]), *rows]
    lacks_corner = sheet.separator == " " and len(cells) < len(rows[1].cells)
    return [Row(number, ["", *cells] if lacks_corner else cells), *rows[1:]]


def _lies_on_its_side(headings: list[str], rows: list[Row], is_flow: bool, as_routes: bool) -> bool:
    corner, *heads = headings
    if any(is_known_heading(head) or series.is_machine_label(head) for head in heads):
        return False
    if any(series.is_job_label(row.cells[0]) for row in rows):
        return False
    if all(map(series.is_job_label, heads)):
        return True
    names = [str(row.cells[0]) for row in rows]
    if len(heads) < 2 or not 1 < len(names) == len(set(names)):
        return False
    if any(map(series.is_step_label, heads)) and not codes.split(heads):
        return False
    is_grid = all(is_duration(c) or is_not_possible(c) for c in rows[0].cells[1:])
    if LAYOUT.field_for(corner) == "machine" or all(
        series.is_machine_label(name) or _LETTERED.fullmatch(name) for name in names
    ):
        return is_grid
    if not (as_routes or is_grid) or 2 * sum(map(series.is_equipment, heads)) > len(heads):
        return False
    if _has_jobs_across(corner) or ((is_flow or as_routes) and _are_steps(corner, names)):
        return True
    # Cutting may be a job that one of A and B does, but hardly one that visits them in turn.
    are_trades = all(map(series.is_equipment, names))
    return is_flow and are_trades and len(series.in_series(heads)) == len(heads)


def _has_jobs_across(corner: str) -> bool:
    """Say whether a corner names the rows and then the columns, as "Machine / Job" does."""
    fields = [LAYOUT.field_for(part) for part in _DIAGONAL.split(corner)]
    return fields[1:] == ["job"] and fields[0] in ("machine", "operation", "step")


def _are_steps(corner: str, names: list[str]) -> bool:
    """Say whether the labels of rows are those of steps."""
    heading = parse_heading(corner)
    if LAYOUT.field_for(corner) not in ("operation", "step") and corner:
        return False
    if heading.whole.startswith(_PERHAPS_JOBS):
        return all(map(series.is_equipment, names))
    if not corner:
        return all(series.is_step_label(n) and not n.casefold().startswith("task") for n in names)
    return not codes.split(names)
