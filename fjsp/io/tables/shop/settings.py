"""A shop's name, start and unit of time, from its sheet of settings or from its operations."""

from datetime import datetime
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.time.clock import SECONDS, TimeUnit
from fjsp.domain.time.zones import as_zone_name
from fjsp.io.errors import quoted
from fjsp.io.options import Options, how_to_set
from fjsp.io.tables.cells import Cells, is_duration, read_name
from fjsp.io.tables.changes import changes_named
from fjsp.io.tables.headings import UNIT_OF, parse_heading
from fjsp.io.tables.sheets.sheet import Cell, Sheet
from fjsp.io.tables.shop.piece_columns import PieceColumns
from fjsp.io.tables.table import Table

_SETTINGS = {
    "name": "name",
    "start": "start",
    "startdate": "start",
    "shopstart": "start",
    "timeunit": "time_unit",
    "unit": "time_unit",
    "timezone": "time_zone",
    "zone": "time_zone",
    "tz": "time_zone",
    "now": "now",
    "asof": "now",
    "today": "now",
    "rolledonto": "rolled",
    "urgent": "urgent",
    "urgentpriority": "urgent",
}


def read_settings(sheet: Sheet, cells: Cells) -> dict[str, Any]:
    """Read a sheet that has a setting's name in one column and its value in the next."""
    settings: dict[str, Any] = {}
    for row in sheet.rows:
        label, value, *_ = [*(cell for cell in row.cells if cell != ""), ""]
        key = parse_heading(str(label)).whole
        with sheet.at(row.number).blamed():
            if key not in _SETTINGS:
                if change := next(changes_named(str(label)), None):
                    raise FjspError(
                        f"{quoted(label)} gives {change.what}, which is not read; remove the row"
                    )
                if key != "setting":
                    sheet.at(row.number).note(f"ignored the setting {quoted(label)}")
            elif key == "name":
                settings["name"] = read_name(value)
            elif value != "" and _SETTINGS[key] == "now":  # It is read once the clock is known.
                settings["now"] = sheet.at(row.number), value
            elif value != "" and _SETTINGS[key] == "urgent":
                if (end := str(value).casefold()) not in ("low", "high"):
                    raise FjspError(f"{quoted(value)} is neither low nor high")
                settings["urgent"] = end
            elif value != "" and _SETTINGS[key] == "time_zone":
                settings["time_zone"] = as_zone_name(value)
            elif value != "":
                is_date = _SETTINGS[key] in ("start", "rolled")
                settings[_SETTINGS[key]] = cells.date(value) if is_date else _unit(value)
    return settings


def _unit(cell: Cell) -> TimeUnit:
    if (word := str(cell).casefold()) not in UNIT_OF:
        raise FjspError(unknown("time unit", str(cell), SECONDS))
    return UNIT_OF[word]


def time_unit(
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
        columns = [*pieces.fixed, *filter(None, [pieces.per_piece])]
        setting = setting or pieces.unit(main, option)
    else:
        columns = main.times or [main.fields["duration"]]
    for column in columns:
        if column.heading.aside and not (main.times or pieces or option or setting):
            main.at(main.header, column).note(f'"{column.heading.aside}" is not a unit of time')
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


def start(main: Table, cells: Cells, options: Options, setting: datetime | None) -> datetime | None:
    """Find the date of time 0: as the user gives it, from the settings, or from a column."""
    starts = [setting]
    if column := main.fields.get("shop_start"):
        starts += (main.read(row, column, cells.date) for row in main.rows)
        main.problems.raise_any()
    with main.sheet.place.blamed():
        if options.start is not None:
            starts = [cells.date(str(options.start))]
        stated = [*dict.fromkeys(filter(None, starts))]
        if len(stated) > 1:
            raise FjspError(f"the shop has two starts, {stated[0]} and {stated[1]}")
        if stated and not cells.unit:
            raise FjspError(
                "a shop with a start needs a time unit; put it in the heading, "
                f"as in Duration (min), or give {how_to_set('time_unit', 'minute')}"
            )
    return stated[0] if stated else None


def time_zone(main: Table, options: Options, setting: str | None) -> str | None:
    """Find the shop's zone likewise."""
    zones, column = [options.time_zone, setting], main.fields.get("time_zone")
    with main.sheet.place.blamed():
        zones += map(as_zone_name, dict.fromkeys(main.cells(column)) if column else ())
        if len(stated := [*dict.fromkeys(filter(None, zones))]) > 1:
            raise FjspError(f"the shop has two time zones, {stated[0]} and {stated[1]}")
    return stated[0] if stated else None
