"""Writing sheets of text, numbers and dates as an XLSX workbook."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from io import BytesIO
from typing import Any

import xlsxwriter

from fjsp.domain.errors import FjspError
from fjsp.io.errors import quoted
from fjsp.io.tables.migrations import STAMP
from fjsp.io.tables.sheet import SEAL, seal_of
from fjsp.io.versions import VERSION

_MOST_ROWS, _LONGEST_TEXT = 1_048_576, 32_767
_FIRST_DATE = datetime(1900, 3, 1)  # Spreadsheets disagree about the days before it.
_DAY = "ddd yyyy-mm-dd"
# The ending tells these from older workbooks, in which a midnight has another meaning.
_PATTERNS = ("hh:mm", "hh:mm:ss", f"{_DAY} hh:mm;@", f"{_DAY} hh:mm:ss;@", _DAY)


def pack(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """Return the file for sheets whose first rows are headings, with a seal for each."""
    buffer = BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    styles = {pattern: book.add_format({"num_format": pattern}) for pattern in _PATTERNS}
    styles["no formula"] = book.add_format({"quote_prefix": True})
    heading = book.add_format({"bold": True})
    for title, rows in sheets.items():
        if len(rows) > _MOST_ROWS:
            raise FjspError(f'"{title}" is past a sheet\'s limit of {_MOST_ROWS:,} rows; use CSV')
        page = book.add_worksheet(title)
        page.freeze_panes(1, 0)
        page.set_row(0, None, heading)
        for number, column in enumerate(zip(*rows[:200], strict=True)):
            page.set_column(number, number, min(max(10, *(len(str(v)) + 2 for v in column)), 40))
        for number, row in enumerate(rows):
            for place, value in enumerate(row):
                if value is not None:
                    _write(page, (number, place), value, styles)
        book.set_custom_property(SEAL + title, seal_of(rows[1:]))
    book.set_custom_property(STAMP, str(VERSION))
    book.close()
    return buffer.getvalue()


def _write(page: Any, at: tuple[int, int], value: object, styles: Mapping[str, Any]) -> None:
    if isinstance(value, datetime | time) and not _fits_a_cell(value):
        value = value.isoformat()
    if isinstance(value, str):
        if len(value) > _LONGEST_TEXT:
            limit = f"{_LONGEST_TEXT:,} characters"
            raise FjspError(f"{quoted(value)} is past a cell's limit of {limit}; write .json")
        if value.startswith("<r>"):  # The library would take it for markup of its own.
            page.write_rich_string(*at, *value[:2], value[2:])
        else:
            page.write_string(*at, value, styles["no formula"] if value[:1] in "=+-@" else None)
    elif isinstance(value, date | time):
        page.write_datetime(*at, value, styles[pattern_for(value)])
    else:
        page.write(*at, value)


def pattern_for(value: date | time) -> str:
    """Return the format that shows all of a date or a time."""
    if not isinstance(value, datetime | time):
        return _DAY
    clock = "hh:mm:ss" if value.second else "hh:mm"
    return clock if isinstance(value, time) else f"{_DAY} {clock};@"


def _fits_a_cell(value: datetime | time) -> bool:
    if value.microsecond % 1000 or value.tzinfo:
        return False
    return isinstance(value, time) or value >= _FIRST_DATE
