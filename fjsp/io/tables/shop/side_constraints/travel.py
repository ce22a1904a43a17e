"""The sheet of travel times: a list with a row for each way, or a matrix from row to column."""

import re
from collections.abc import Iterator
from functools import partial

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.orders.choices import travel_between
from fjsp.io.errors import ReadError, asking
from fjsp.io.options import Options
from fjsp.io.tables import schema
from fjsp.io.tables.binding import find_header, table_at
from fjsp.io.tables.cells import Cells, is_not_possible, read_name
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.piece_headings import unit_in
from fjsp.io.tables.series import in_series, is_equipment
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.sheet_roles import question_about, side_table
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import Spellings

Trips = dict[tuple[str, str], float]

ONE_WAY = schema.TRAVEL.by_name["travel"].heading

_STORE = re.compile(
    r"l ?(per )?u|i ?(per )?o|.*\b(load\w*|depot|stores?|storage|warehouse|dock)\b.*|m? ?0"
)
_DISTANCE = re.compile(r"\b(distances?|met(er|re)s?|km|ft|feet)\b")


def find_table(sheet: Sheet, options: Options) -> Table:
    """Return a sheet's list, or its matrix, whose columns are then its `times`."""
    index = find_header(sheet, schema.TRAVEL, options, {"origin", "destination"}.issubset)
    if index is not None and not _is_matrix(sheet.rows[index], sheet.rows[index + 1 :]):
        return side_table(sheet, schema.TRAVEL, options)
    index = next((n for n, row in enumerate(sheet.rows) if _is_full(row)), 0)
    table = table_at(sheet, index, schema.TRAVEL.only(), options)
    filled = [column for column in table.others if column.label or table.has_cells(column)]
    if filled and _is_margin(table, filled[0]):
        filled.pop(0)
    rows = [Row(row.number, [column.of(row) for column in filled]) for row in table.rows]
    if len(filled) < 2 or not _is_matrix(table.header, rows):
        return side_table(sheet, schema.TRAVEL, options)
    table.fields["origin"], *table.times = filled
    table.others = []
    return table


def _is_margin(table: Table, column: Column) -> bool:
    """Say whether a column has only the word "from" or "to", beside the machines of a matrix."""
    return {parse_heading(str(cell)).whole for cell in table.cells(column)} in ({"from"}, {"to"})


def _goes_down(table: Table) -> bool:
    """Say whether the corner or the margin of a matrix has its rows for where work goes to."""
    corner = table.fields["origin"]
    margin = table.cells(Column(corner.number - 1, "")) if corner.number else ()
    texts = [corner.label.replace("/", " "), *map(str, margin)]
    return any(re.match(r"to( from\b|$)", parse_heading(text).words) for text in texts)


def _is_full(row: Row) -> bool:
    return sum(cell != "" for cell in row.cells) > 1


def _is_matrix(header: Row, rows: list[Row]) -> bool:
    down = Spellings(str(next((c for c in row.cells if c != ""), "")) for row in rows)
    return any(down.find(str(cell)) for cell in header.cells[1:] if cell != "")


def read_travel(table: Table, groups: Groups, cells: Cells) -> dict[str, dict[str, float]]:
    """Return the travel between machines."""
    trips: Trips = {}
    name_in = partial(_machine, table, Spellings(groups), groups, set())
    read_time = partial(_time, _unit_heading(table), cells)
    for row, ends, column in _entries(table):
        names = [
            table.read(Row(row.number, [end]), Column(0, ""), name_in, required=True)
            for end in ends
        ]
        time = table.read(row, column, read_time, required=not table.times)
        if not (names[0] and names[1]) or time is None:
            continue
        if (before := trips.setdefault((names[0], names[1]), time)) != time:
            table.problems.add(table.at(row, column), f"this way took {before} before")
    table.finish()
    rows: dict[str, dict[str, float]] = {}
    for (origin, destination), time in _both_ways(table, trips).items():
        rows.setdefault(origin, {})[destination] = time
    times = travel_between(rows, groups)
    return {a: {b: t for b, t in row.items() if t or not table.times} for a, row in times.items()}


def _entries(table: Table) -> Iterator[tuple[Row, tuple[Cell, Cell], Column]]:
    origin: Cell = ""
    goes_down = bool(table.times) and _goes_down(table)
    for row in table.rows:
        origin = table.cell(row, "origin") if table.cell(row, "origin") != "" else origin
        if goes_down:
            yield from ((row, (column.label, origin), column) for column in table.times)
        elif table.times:
            yield from ((row, (origin, column.label), column) for column in table.times)
        else:
            yield row, (origin, table.cell(row, "destination")), table.fields["travel"]


def _machine(table: Table, known: Spellings, groups: Groups, noted: set[str], cell: Cell) -> str:
    """Return the machine in a cell, or nothing for one of a series that has no work."""
    if found := known.find(name := read_name(cell)):
        return found
    if _STORE.fullmatch(parse_heading(name).words):
        raise FjspError(
            f'"{name}" is no machine, and only travel between steps is planned; remove it, or make '
            "it a machine with a step in each job"
        )
    listed = Spellings(str(c) for row in [table.header, *table.rows] for c in row.cells)
    is_whole = all(listed.find(machine) for machine in groups)
    if not is_whole or not (name in in_series([name, *groups]) or is_equipment(name)):
        raise FjspError(unknown("machine", name, groups))
    if name not in noted:
        noted.add(name)
        table.sheet.place.note(f'ignored "{name}", on which no step runs')
    return ""


def _time(column: Column, cells: Cells, cell: Cell) -> float | None:
    if str(cell).strip("-–—") == "":
        return None
    if is_not_possible(cell):
        raise FjspError("a way that is closed cannot be planned; give it a long time")
    return cells.duration(cell, column)


def _unit_heading(table: Table) -> Column:
    """Return a column whose heading has the unit. A matrix has that in its corner or its title."""
    own = table.fields["origin" if table.times else "travel"]
    if not table.times and (own.heading.unit or own.heading.minutes_first):
        return own
    above = (row for row in table.sheet.rows if row.number < table.header.number)
    texts = [own.text, *(str(c) for row in above for c in row.cells), str(table.sheet.place.sheet)]
    if any(
        _DISTANCE.search(parse_heading(text).words) for text in texts[: None if table.times else 1]
    ):
        raise _not_times(table, "it holds distances; give the times that they take")
    if table.times and any(re.search(r"[(\[](in )?m[)\]]", text) for text in texts):
        raise _not_times(table, '"m" may be metres; if it holds minutes, write "min"')
    unit = next(filter(None, map(unit_in, texts)), None)
    return Column(0, f"time ({unit})" if unit else "")


def _not_times(table: Table, cause: str) -> ReadError:
    return asking([question_about(table.sheet, None, [], cause)])


def _both_ways(table: Table, trips: Trips) -> Trips:
    """Half a matrix stands for the whole. A list gives only the ways that it has."""
    ways = {(a, b): time for (a, b), time in trips.items() if a != b}
    lacking = {(b, a): time for (a, b), time in ways.items() if time and (b, a) not in ways}
    is_half = bool(lacking) and all((b, a) not in ways for a, b in ways)
    origin = table.fields["origin"]
    is_between = bool(schema.TRAVEL.by_name["origin"].rank(origin.label))
    if is_half and (table.times or is_between) and table.options.way_back is None:
        table.sheet.place.note("took each time for the way back too")
        return trips | lacking
    if lacking and table.options.way_back is None:
        start, end = next(iter(lacking))
        choices = {"same": "it takes as long as the way there", "none": "it takes no time"}
        if table.times or not table.fields["travel"].label.startswith(ONE_WAY):
            doubt = f'it lacks a way back, as from "{start}" to "{end}"'
            raise table.sheet.place.ask(doubt, ("way_back",), choices, suggestion="same")
    return trips | lacking if table.options.way_back == "same" else trips
