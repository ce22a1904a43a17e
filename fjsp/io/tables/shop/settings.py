"""A shop's name, start and unit of time, from its sheet of settings or from its operations."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import islice
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.time.clock import SECONDS, TimeUnit
from fjsp.domain.time.zones import as_zone_name
from fjsp.io.errors import DoubtError, Place, quoted
from fjsp.io.options import Options, how_to_set
from fjsp.io.tables.binding import bind, table_at
from fjsp.io.tables.cells import UNITS, UNITS_OF_A_WORD, Cells, is_duration, read_flag, read_name
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.headings import UNIT_OF, parse_heading
from fjsp.io.tables.migrations import hands_over
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.piece_columns import PieceColumns
from fjsp.io.tables.table import Table


@dataclass(frozen=True)
class _Sideways(Sheet):
    """A sheet of settings as a table: their names are its header, and their values its one row."""

    numbers: Mapping[str, int] = field(default_factory=dict)

    def at(self, row: int, column: str | None = None) -> Place:
        """Return the place of a setting's own row."""
        return self.place._replace(row=self.numbers.get(column or ""), column=column)


def as_table(sheet: Sheet, role: Schema, options: Options) -> Table:
    """Return the table of a sheet that has each setting's name, and beside it its value."""
    pairs: list[tuple[int, str, Cell]] = []
    for row in sheet.rows:
        label, value, *rest = [*(cell for cell in row.cells if cell != ""), ""]
        if parse_heading(str(value)).whole not in ("value", "wert"):
            pairs.append((row.number, str(label), value))
            more = (cell for cell in rest if cell != "" and is_duration(cell))
            pairs += [(row.number, f"{label}, further", cell) for cell in islice(more, 1)]
    header, values = Row(0, [label for _, label, _ in pairs]), Row(1, [v for *_, v in pairs])
    own = _Sideways(sheet.place, [header], numbers={label: n for n, label, _ in pairs})
    table = table_at(own, 0, role.only(), options)
    table.rows, table.schema = [values], role
    bind(table, role)
    return table


def read(
    table: Table | None, main: Table, pieces: PieceColumns | None, cells: Cells
) -> dict[str, Any]:
    """Return the shop's settings, and tell `cells` of its clock."""
    options, fields = main.options, dict[str, Any]()
    readers: dict[str, Callable[[Cell], Any]] = {
        "name": read_name,
        "start": cells.date,
        "rolled": cells.date,
    }
    readers |= {
        "time_unit": _unit,
        "time_zone": as_zone_name,
        "urgent": _end,
        "hand_over": read_flag,
    }
    if table:
        [row] = table.rows
        for name in readers.keys() & table.fields.keys():
            fields[name] = table.read(row, table.fields[name], readers[name])
        fields |= {"name": fields["name"] or ""} if "name" in fields else {}
        fields["data"] = data_in(table, [row])
        table.problems.raise_any()
    stated = options.time_unit, fields.get("time_unit")
    cells.unit = fields["time_unit"] = _time_unit(main, cells, *stated, pieces)
    fields["start"] = _start(main, cells, options, fields.get("start"))
    fields["time_zone"] = _time_zone(main, options, fields.get("time_zone"))
    fields["urgent"] = options.urgent or fields.get("urgent")
    if fields.get("hand_over") is None:
        fields["hand_over"] = hands_over(main.sheet)
    cells.has_clock = fields["start"] is not None
    if table and (column := table.fields.get("now")):
        fields["now"] = table.read(table.rows[0], column, cells.reader(table, "now"))
        table.problems.raise_any()
    return fields


def _unit(cell: Cell) -> TimeUnit:
    if (word := str(cell).casefold()) not in UNIT_OF:
        raise DoubtError(unknown("time unit", str(cell), SECONDS), "values", UNITS_OF_A_WORD)
    return UNIT_OF[word]


def _end(cell: Cell) -> str:
    if (end := str(cell).casefold()) not in ("low", "high"):
        raise FjspError(f"{quoted(cell)} is neither low nor high")
    return end


def _time_unit(
    main: Table,
    cells: Cells,
    option: TimeUnit | None,
    setting: TimeUnit | None,
    pieces: PieceColumns | None,
) -> TimeUnit | None:
    """Find the shop's unit: as stated, from a heading, or from durations that all bring one."""
    if option and setting and option != setting:
        raise main.sheet.place.error(f"the workbook's time unit is {setting}, not {option}")
    if pieces:
        columns = pieces.times
        setting = setting or pieces.unit(main, option)
    else:
        columns = main.times or main.columns("duration", "per_piece")
    headings = (column.heading.unit for column in [*columns, *main.value_columns()])
    if unit := option or setting or next(filter(None, headings), None):
        return unit

    seconds = set()
    for column in columns:
        for cell in filter(is_duration, main.cells(column)):
            try:
                span = cells.span(cell, column.heading)
            except FjspError:
                continue  # It is reported with its place when its row is read.
            if span is None and cell not in (0, "0"):
                return None
            seconds.add(span.total_seconds() if span else 0)
    if not any(seconds):
        return None
    units: tuple[TimeUnit, ...] = ("hour", "minute")
    exact = (unit for unit in units if all(each * 100 % SECONDS[unit] == 0 for each in seconds))
    unit = next(exact, "second")
    other = "hour" if unit == "minute" else "minute"
    main.sheet.place.note(
        f"times are in {unit}s; for another unit, use {how_to_set('time_unit', other)}"
    )
    return unit


def _start(
    main: Table, cells: Cells, options: Options, setting: datetime | None
) -> datetime | None:
    """Find the date of time 0: as the user gives it, from the settings, or from a column."""
    starts = [setting]
    if column := main.fields.get("shop_start"):
        starts += (main.read(row, column, cells.date) for row in main.rows)
        main.problems.raise_any()
    with main.sheet.place.blamed():
        given = options.start or (None if any(starts) else options.default_start)
        if given is not None:
            starts = [cells.date(re.sub("(?i)^today", f"{date.today()}", str(given)))]
        stated = [*dict.fromkeys(filter(None, starts))]
        if len(stated) > 1:
            raise FjspError(f"the shop has two starts, {stated[0]} and {stated[1]}")
        if stated and not cells.unit:
            doubt = "a shop with a start needs a time unit, as in the heading Duration (min)"
            raise DoubtError(doubt, "time_unit", UNITS)
    return stated[0] if stated else None


def _time_zone(main: Table, options: Options, setting: str | None) -> str | None:
    """Find the shop's zone likewise."""
    zones, column = [options.time_zone, setting], main.fields.get("time_zone")
    with main.sheet.place.blamed():
        zones += map(as_zone_name, dict.fromkeys(main.cells(column)) if column else ())
        if len(stated := [*dict.fromkeys(filter(None, zones))]) > 1:
            raise FjspError(f"the shop has two time zones, {stated[0]} and {stated[1]}")
    return stated[0] if stated else None
