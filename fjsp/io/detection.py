"""Finding a file's format from its content."""

import re
from itertools import pairwise
from typing import NamedTuple

from fjsp.domain.instance import Instance
from fjsp.domain.support.bulk import in_bulk
from fjsp.io.errors import ReadError
from fjsp.io.formats import collection, json_format, numbers_only, taillard
from fjsp.io.formats.number_lines import NumberLines
from fjsp.io.source import Source
from fjsp.io.tables.binding import meanings
from fjsp.io.tables.schema import LAYOUT, is_known_heading
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.sheets import delimited, workbook
from fjsp.io.tables.sheets.oversize import require_few_operations
from fjsp.io.tables.shop import reader
from fjsp.io.tables.shop.oversize_routes import require_short_routes
from fjsp.io.text.numbers import is_number

_SAMPLE_CHARACTERS = 20_000


class Account(NamedTuple):
    """How a file was read.

    Attributes:
        format: The name of its format.
        layout: How its operations are laid out, if it is a table.
        reading: Its tables, likewise.
    """

    format: str
    layout: str | None = None
    reading: reader.Reading | None = None


@in_bulk()
def read_instance(source: Source, format: str | None) -> tuple[Instance, Account]:
    """Read a shop, and return it with an account of the reading."""
    require_few_operations(source)
    if format == "json" or (format is None and source.is_json):
        return _without_table(source, json_format.read_instance(source), "json")
    if format in numbers_only.READERS:
        return _read_numbers(collection.pick(source) or source, format)
    if format != "table" and not source.is_workbook:
        part = collection.pick(source)
        if part or _is_only_numbers(source):
            return _read_numbers(part or source, "fattahi" if format == "kacem" else None)
    require_short_routes(source)
    shop, layout, *_ = reading = reader.read(sheets_of(source), source.stem, source.options)
    as_printed = layout.name == "wide" and layout.table.sheet.separator in (" ", "\t")
    return shop, Account(format or ("kacem" if as_printed else "table"), layout.name, reading)


def sheets_of(source: Source) -> list[Sheet]:
    """Return the sheets of a workbook, or the one sheet of a text file."""
    return workbook.read_sheets(source) if source.is_workbook else [delimited.read_sheet(source)]


def _read_numbers(source: Source, format: str | None) -> tuple[Instance, Account]:
    return _without_table(source, *numbers_only.read(source, format))


def _without_table(source: Source, shop: Instance, format: str) -> tuple[Instance, Account]:
    """Refuse an option that the format has no use for, because its user expects another shop."""
    options = source.options
    unused = {
        "column": options.columns,
        "layout": options.layout == "long" or (options.layout and format == "json"),
        "instance": options.instance
        and not shop.name.casefold().endswith(options.instance.casefold()),
        "zero": options.zero == "cannot" and format != "taillard",
    }
    if flags := [f"--{flag}" for flag, given in unused.items() if given]:
        raise source.place.error(
            f"it is in the {format} format, and {flags[0]} matches nothing in it"
        )
    return shop, Account(format)


def _is_only_numbers(source: Source) -> bool:
    """Say whether, below any title, a file has a short header of numbers and then more numbers."""
    text, options = source.text[:_SAMPLE_CHARACTERS], source.options
    if taillard.is_announced(text):
        return True
    if _has_headings_over_cells(text) or options.columns or options.answers:
        return False
    try:
        file = NumberLines(Source(source.place.file, text.encode(), options.replace(encoding=None)))
    except ReadError:
        return False
    header, rows = file.header.words, [line.words for line in file.body]
    if len(header) < 2 or not all(map(is_number, header[:2])):
        return False
    if header[0] == "0" and rows and len(rows[0]) == len(header) + 1:
        return False  # These are the numbers of a data frame's columns.
    if taillard.has_routes(file):
        return True
    if taillard.lacks_header(file):
        return False
    if sum(is_number(row[0]) for row in rows) < len(rows) / 2:
        return False
    # A table may also begin its rows with numbers, but they are about as long as its headings.
    is_grid = len(header) > 3 or all(len(row) <= len(header) + 1 for row in rows)
    if is_grid and any(_are_headings(line.words) for line in file.title):
        return False
    if all(len(row) == len(header) for row in rows[:-1]) and rows:
        return len(header) <= 3 and (options.layout is None or taillard.fits(file))
    return True


def _has_headings_over_cells(text: str) -> bool:
    """Say whether a line heads a job's steps and has no more cells than the line below it."""
    lines = [re.split("[,;\t]", line) for line in text.split("\n", 20)[:20] if line.strip()]
    return any(
        len(above) > 2 and len(above) <= len(below) and above[0][:1] != "#" and _heads_steps(above)
        for above, below in pairwise(lines)
    )


def _heads_steps(cells: list[str]) -> bool:
    fields = meanings(Row(0, list(cells)), LAYOUT)
    return "job" in fields and not fields.isdisjoint({"operation", "step", "duration"})


def _are_headings(words: list[str]) -> bool:
    return len(words) > 1 and any(is_known_heading(word) or word == "M1" for word in words)
