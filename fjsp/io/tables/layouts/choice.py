"""Finding the operations in a sheet, and how they are laid out."""

from fjsp.io.errors import ReadError
from fjsp.io.options import Options, how_to_name, how_to_set
from fjsp.io.tables.binding import find_header, lack_of_columns, likeliest_header, table_at
from fjsp.io.tables.layouts import flow, kacem, long, own_kacem, pairs, wide
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.layouts.route_column import with_routes
from fjsp.io.tables.schema import LAYOUT, OPERATIONS
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.table import Table
from fjsp.io.tables.unknown import ask_for_missing

_NEEDS = {
    "pairs": "a job and then machines and times by turns in each row",
    "routes": "a grid of machines and a grid of times, of one size and for the same jobs",
    **dict.fromkeys(("wide", "flow"), "a job in each row and a column of times for each machine"),
}


def find_layout(sheet: Sheet, options: Options) -> Layout:
    """Return a sheet's table of operations, or say what it lacks or leaves open."""
    asked, layout = options.layout, own_kacem.as_written(sheet, options)
    if layout is None and asked in (None, "long", "pairs", "routes"):
        layout = pairs.find(sheet, options) if asked != "long" else None
        layout = layout or (long.find(sheet, options) if asked != "pairs" else None)
    if layout is None and asked != "long":
        layout = _without_machine_column(sheet, options)
    if layout is None:
        raise _what_it_lacks(sheet, options)
    return layout


def has_long_header(sheet: Sheet, options: Options) -> bool:
    """Say whether a sheet has columns headed as the job, the machine and the duration."""
    return find_header(sheet, LAYOUT, options) is not None


def _without_machine_column(sheet: Sheet, options: Options) -> Layout | None:
    table = wide.find_table(sheet, options) if sheet.separator != " " else None
    may_be_pairs = options.layout not in ("wide", "flow")
    if table and may_be_pairs and (layout := pairs.in_cells(table, options)):
        return layout
    if options.layout in ("pairs", "routes"):
        return pairs.by_position(sheet, options) if options.layout == "pairs" else None
    layout = wide.arrange(table, options) if table else None
    if layout is None and (table := _as_printed(sheet, options)):
        layout = wide.arrange(table, options)
    return layout and (with_routes(layout) or flow.flow_or_wide(layout, options))


def _as_printed(sheet: Sheet, options: Options) -> Table | None:
    """Return a Kacem table, unless the sheet is more likely a long one that lacks a heading."""
    nearly_long = find_header(sheet, LAYOUT, options, lambda f: len([*LAYOUT.lacks(f)]) < 2)
    try:
        table = kacem.find_table(sheet, options)
    except ReadError:
        if nearly_long is not None:
            return None
        raise
    lacks_header = table and (not table.rows or table.header.number == table.rows[0].number)
    return None if nearly_long is not None and lacks_header else table


def _what_it_lacks(sheet: Sheet, options: Options) -> ReadError:
    if not sheet.rows:
        return sheet.place.error("it is empty")
    if options.layout in _NEEDS:
        option = how_to_set("layout", options.layout)
        return sheet.place.error(f"it does not fit {option}, which needs {_NEEDS[options.layout]}")
    table = table_at(sheet, likeliest_header(sheet, OPERATIONS, options), OPERATIONS, options)
    if not (missing := dict.fromkeys(LAYOUT.lacks(table.fields), "HEADING")):
        return table.at(table.header).error("its headings fit no layout")
    ask_for_missing(table)
    cure = f"add one, or say which it is with {how_to_name(**missing)}"
    return table.at(table.header).error(f"{lack_of_columns(table)}; {cure}")
