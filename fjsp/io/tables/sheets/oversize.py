"""Refusing a text table that is past the limit on operations, before its cells are stored."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby, islice
from operator import itemgetter

from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import ReadError
from fjsp.io.source import Source
from fjsp.io.tables.binding import likeliest_header, table_at
from fjsp.io.tables.schema import OPERATIONS
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.sheets import delimited
from fjsp.io.text.numbers import is_number
from fjsp.io.text.records import Dialect

_NO_TIME = re.compile("[-xX]?")


def require_few_operations(source: Source) -> None:
    """Refuse a shop or a schedule that surely has too many. Any other is left to its reader."""
    if source.is_workbook or not source.has_more_lines_than(MAX_OPERATIONS):
        return
    is_too_long = False
    with suppress(ReadError, csv.Error, LookupError, UnicodeError):  # The reader reports these.
        is_too_long = not (head := source.head()).is_json and _is_too_long(source, head)
    if is_too_long:
        raise source.place.error(TOO_MANY_OPERATIONS)


def _is_too_long(source: Source, head: Source) -> bool:
    dialect = delimited.find_dialect(head)
    if not (top := delimited.first_rows(head, dialect)):
        return False
    sheet, options = Sheet(source.place, top, dialect.separator), source.options
    table = table_at(sheet, likeliest_header(sheet, OPERATIONS, options), OPERATIONS, options)
    header, columns = table.header, {name: each.number for name, each in table.fields.items()}
    if "instance" in columns:  # Only one of its shops is read.
        return False
    job, step = columns.get("job"), columns.get("step", columns.get("operation"))
    if job is not None and step is not None:
        rows = rows_below(source, dialect, header.number, width=max(job, step) + 1)
        return _too_many_distinct(map(itemgetter(job, step), rows), str(header.cells[step]))
    # Where no column names the operations, each row holds at least one.
    if job is not None:
        above = header.number
    elif all(map(_is_labelled_times, top[len(top) // 2 :])):
        above = next(filter(_is_labelled_times, top)).number - 1
    else:
        return False
    rows = rows_below(source, dialect, above, 2)
    corner = None if job is None else str(header.cells[0]) or None
    filled = (row for row in rows if (row[0].strip() or row[1].strip()) and row[0] != corner)
    return next(islice(filled, MAX_OPERATIONS, None), None) is not None


def rows_below(
    source: Source, dialect: Dialect, skip: int, width: int, *, whole: bool = False
) -> Iterator[list[str]]:
    """Yield the rows that have so many cells. Unless `whole`, the rest may be left as one."""
    if whole or b'"' in source.data:
        records = dialect.records(source.lines())
    else:
        records = dialect.beginnings(source.lines(), width)
    return (each for each in islice(records, skip, None) if len(each) >= width)


def _is_labelled_times(row: Row) -> bool:
    """Say whether a row is as in Kacem's tables: a label first, and times at the end."""
    label, times = str(row.cells[0]), map(str, row.cells[-2:])
    return not is_number(label) and all(is_number(t) or _NO_TIME.fullmatch(t) for t in times)


def _too_many_distinct(labels: Iterable[tuple[str, str]], heading: str) -> bool:
    """Count pairs of a job and a step. Only their hashes are kept, which can only err low."""
    seen: set[int] = set()
    above, heading = "", heading.casefold()
    for (job, step), _ in groupby(labels):
        above = job.strip().casefold() or above
        if (step := step.strip().casefold()) and step != heading:
            seen.add(hash((above, step)))
            if len(seen) > MAX_OPERATIONS:
                return True
    return False
