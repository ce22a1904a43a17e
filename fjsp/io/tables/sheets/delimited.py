"""Tables in text: CSV with any usual separator, and columns parted by spaces."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from itertools import islice
from statistics import median_low

from fjsp.domain.time.ticks import show_time
from fjsp.io.errors import ReadError
from fjsp.io.file_limits import MAX_CELLS, MAX_COLUMNS
from fjsp.io.source import Source
from fjsp.io.tables.migrations import LOOSELY_QUOTED, has_kacem_legend
from fjsp.io.tables.schema import is_known_heading
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.text.decoding import tidy
from fjsp.io.text.records import FULL_WIDTH, Dialect

_SEPARATORS = "\t;,| "
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 50, 100_000
_QUOTED = re.compile('"[^"\n]*"')

# A spreadsheet takes a cell that begins with one of these signs for a formula, unless an apostrophe
# comes first. With another list separator than ours, a cell may begin after any usual one.
_CELL_START, _FORMULA = r"(?:^|(?<=[,;|\t\r\n]))", r"""(?=['"]*[=+\-@])"""
_UNGUARDED, _GUARD = re.compile(_CELL_START + _FORMULA), re.compile(f"{_CELL_START}'{_FORMULA}")
_RULE = re.compile(r"[-:+ ]+")  # The line under the headings of a Markdown table.
_TAIL_OF_NUMBER = re.compile(r"[0-9]+\}? (?!\()")  # As in "O1,2 5,5 7", cut at its commas.
_DECLARATION = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)


def read_sheet(source: Source, *, may_be_narrow: bool = False) -> Sheet:
    """Split a text file into cells. One of several files may have only two columns."""
    dialect = find_dialect(source)
    if may_be_narrow and all(
        len(row.cells) < 2 or dialect.separator == " " for row in first_rows(source, dialect)
    ):
        dialect = Dialect(",")
    has_our_bytes = _has_our_bytes(source.data)
    try:
        rows = list(_rows(source, dialect))
    except ReadError:
        if not (has_our_bytes and LOOSELY_QUOTED.match(source.text)):
            raise
        rows = list(_rows(source, dialect._replace(trusts_quotes=True)))
        source.place.note("took lines in quotation marks for one name, though they look like rows")
    return Sheet(source.place, rows, dialect.separator, has_our_bytes)


def find_dialect(source: Source) -> Dialect:
    """Return how a text file parts its cells, as it declares or as its first rows show."""
    if declared := _DECLARATION.match(source.text):
        return Dialect(declared[1])
    if has_kacem_legend(source.text):
        return Dialect("\t")
    samples = {each: first_rows(source, Dialect(each)) for each in _SEPARATORS}
    unquoted = _QUOTED.sub("", top := source.text[:_SAMPLE_CHARACTERS])
    signs = [each for each in samples if each in unquoted or each not in top]
    separator = max(signs or samples, key=lambda each: _plausibility(samples[each], each))
    # A full-width comma is more often part of a name, so it must make the table more regular.
    for each in FULL_WIDTH:
        dialect = Dialect(each, full_width=True)
        rows = first_rows(source, dialect)
        if rows != samples[each] and _regularity(rows) > _regularity(samples[separator]):
            return dialect
    return Dialect(separator)


def first_rows(source: Source, dialect: Dialect) -> list[Row]:
    """Return a sample of rows from the top, or as many as come before a fault."""
    rows: list[Row] = []
    with suppress(ReadError):
        rows.extend(islice(_rows(source, dialect), _SAMPLE_ROWS))
    return rows


def write_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """Write rows as CSV, with a byte-order mark where Excel would need one."""
    buffer = io.StringIO()
    plain = csv.writer(buffer, delimiter=separator, lineterminator="\n")
    # With every cell in quotes, a line break in a name cannot be taken for the end of a row.
    guarded = csv.writer(buffer, plain.dialect, quoting=csv.QUOTE_ALL)
    spell = cache(_spell)
    for row in rows:
        cells = [spell(cell) if type(cell) in (str, int) else _spell(cell) for cell in row]
        (plain if "".join(cells).isprintable() else guarded).writerow(cells)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _has_our_bytes(data: bytes) -> bool:
    is_ours = data.isascii() or data.startswith(codecs.BOM_UTF8)
    return is_ours and data.endswith(b"\n") and not data.endswith(b"\r\n")


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return show_time(value)
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return _UNGUARDED.sub("'", "" if value is None else str(value))


def _clean(text: str) -> str:
    text = tidy(text)
    if text.startswith('="') and text.endswith('"'):  # How some exports protect a leading zero.
        return text[2:-1]
    return _GUARD.sub("", text) if "'" in text else text


def _rows(source: Source, dialect: Dialect) -> Iterator[Row]:
    place, text = source.place, source.text
    if declared := _DECLARATION.match(text):
        text = "\n" + text[declared.end() :]
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    number, room, clean = 0, MAX_CELLS, cache(_clean)
    try:
        for number, raw in enumerate(dialect.records(lines), 1):
            room -= len(raw)
            if len(raw) > MAX_COLUMNS or room < 0:
                limits = f"{MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
                raise place._replace(row=number).error(f"the table is past the limit of {limits}")
            cells: list[Cell] = list(map(clean, raw))
            if any(cells) and not (dialect.separator == "|" and _RULE.fullmatch("".join(raw))):
                yield Row(number, cells)
    except csv.Error as error:
        fault = f"a quotation mark is not closed, or a cell is past the limit on length ({error})"
        raise place._replace(row=number + 1).error(fault) from None


def _headings(row: Row) -> int:
    return sum(map(is_known_heading, row.cells[:100]))


def _plausibility(rows: list[Row], separator: str) -> tuple[bool, bool, int, int, bool]:
    """Rate a separator by the headings that it uncovers and the columns that it makes."""
    if not rows:
        return False, False, 0, 0, False
    width = median_low(len(row.cells) for row in rows[len(rows) // 2 :])
    headings = max(map(_headings, rows))
    # A comma in a label such as O1,1 also makes two columns, but no table has so few.
    is_sure = separator not in " ," or (separator == "," and (headings > 1 or _are_cells(rows)))
    return width > 2, is_sure, headings, width, separator != "," or not _cuts_numbers(rows)


def _are_cells(rows: list[Row]) -> bool:
    """Say whether commas have parted a grid, and not the numbers or lists of a spaced table."""
    unparted = (Row(0, [*str(row.cells[0]).split()]) for row in rows if len(row.cells) == 1)
    if any(2 * _headings(row) > len(row.cells) > 2 for row in unparted):
        return False
    widths = [len(row.cells) for row in rows[len(rows) // 2 :]]
    return min(widths) == max(widths) > 2 and not _cuts_numbers(rows)


def _cuts_numbers(rows: list[Row]) -> bool:
    cells = (cell for row in rows[len(rows) // 2 :] for cell in row.cells[1:])
    return any(_TAIL_OF_NUMBER.match(str(cell)) for cell in cells)


def _regularity(rows: list[Row]) -> tuple[int, int]:
    """Count the headings of the likeliest header, and the rows that are as wide as it is."""
    full = [row for row in rows if len(row.cells) > 2]
    if (header := max(full, key=_headings, default=None)) is None:
        return 0, 0
    return _headings(header), sum(len(row.cells) == len(header.cells) for row in full)
