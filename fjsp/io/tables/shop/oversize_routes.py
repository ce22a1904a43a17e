"""Refusing a text table whose rows are whole jobs, if it is past the limit on operations."""

import csv
import warnings
from contextlib import suppress

from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import ReadError
from fjsp.io.source import Source
from fjsp.io.tables import schema
from fjsp.io.tables.binding import meanings
from fjsp.io.tables.layouts.choice import find_layout
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.sheets import delimited
from fjsp.io.tables.sheets.oversize import rows_below
from fjsp.io.tables.table import is_total


def require_short_routes(source: Source) -> None:
    """Refuse a `flow` or `pairs` table that surely has too many, before its cells are stored."""
    if source.is_workbook or len(source.data) < 2 * MAX_OPERATIONS:
        return
    is_too_long = False
    with suppress(ReadError, csv.Error, LookupError, UnicodeError):  # The reader reports these.
        is_too_long = _is_too_long(source)
    if is_too_long:
        raise source.place.error(TOO_MANY_OPERATIONS)


def _is_too_long(source: Source) -> bool:
    dialect = delimited.find_dialect(head := source.head())
    top = delimited.first_rows(head, dialect)
    with warnings.catch_warnings(action="ignore"):
        layout = find_layout(Sheet(source.place, top, dialect.separator), source.options)
    table = layout.table
    if not layout.in_turn or "instance" in meanings(
        table.header, schema.OPERATIONS, source.options
    ):
        return False
    # A table that the layout has rearranged has other column numbers than the file.
    if not table.rows or any(row not in top for row in table.rows):
        return False
    columns = sorted({slot.time.number for slot in layout.slots})
    count, skip = 0, table.rows[0].number - 1
    for cells in rows_below(source, dialect, skip, 2, whole=True):
        first = next(filter(None, map(str.strip, cells)), "#")
        if [cell.strip() for cell in cells[1:]] == table.header.cells[1:]:
            return False  # A second grid may hold the times of the same operations.
        if first[0] == "#" or is_total(first):
            continue
        # A time of 0 may be padding, so only the others are sure to be operations.
        count += sum(cells[n].lstrip(" 0.,:")[:1].isdigit() for n in columns if n < len(cells))
        if count > MAX_OPERATIONS:
            return True
    return False
