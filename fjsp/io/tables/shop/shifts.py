"""Rows of shifts: their hours, and the breaks among them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from fjsp.domain.shift import DAYS, Shift, weekly_spans
from fjsp.io.errors import quoted
from fjsp.io.options import IGNORE
from fjsp.io.tables.cells import read_days, read_time_of_day
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import Column, Table

_BREAK = re.compile(
    r"((lunch|meal|tea|coffee|morning|afternoon) )?(break|pause)s?( [0-9])?|lunch( time)?"
    r"|mittagspause|mittag|午休|休息"
)
_WORKING = re.compile(
    r"((early|late|nights?|days?|morning|afternoon|evening|weekdays?|weekend|first|second|third|st|"
    r"nd|rd|standard|normal|regular|general|main|overtime|work|working|shift|[0-9]+|[a-z]|am|pm|"
    r"(fruh|spat|nacht|tag)(schicht)?|[早中晚白夜]班) )*"
)
_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)


def read_shift(table: Table, row: Row) -> Shift | None:
    """Return the shift in a row, or record what is wrong with it."""
    days = table.read(row, table.fields["days"], read_days, required=True)
    hours = read_hours(table, row)
    return Shift(days=days, start=hours[0], end=hours[1]) if days and hours else None


def read_hours(table: Table, row: Row) -> tuple[time, time] | None:
    """Return the start and the end in a row."""
    columns = table.fields["start"], table.fields["end"]
    start, end = (table.read(row, each, read_time_of_day, required=True) for each in columns)
    if start is None or end is None:
        return None
    return start, settled_end(table, row, columns[1], start, end, columns[1].of(row))


def settled_end(table: Table, row: Row, column: Column, start: time, end: time, cell: Cell) -> time:
    """Return a shift's end. Ask about one from 8 to 5, which may end that day or the next."""
    is_plain = isinstance(cell, str) and re.search("^0|m", cell, re.IGNORECASE)
    if is_plain or not 0 < end.hour < start.hour <= 12:
        return end
    span, late = f"{start:%H:%M} to {end:%H:%M}", end.replace(hour=end.hour + 12)
    if answer := table.answer(table.field_of(column), span):
        with table.at(row, column).blamed():
            return read_time_of_day(answer)
    same, following = f"{late:%H:%M}", f"{end:%H:%M}"
    choices = {same: "it ends that day", following: "it ends the next morning"}
    doubt = f"this could be {same} or {end.hour}:{end:%M} the next morning"
    table.ask_of_value(row, column, doubt, choices, span, suggestion=same, as_written=following)
    return end


def is_break(table: Table, row: Row) -> bool:
    """Say whether a row is named as a break. Ask about a name that is no usual one for a shift."""
    cells = (str(column.of(row)) for column in (*table.columns("shift"), *table.labels))
    if any(_BREAK.fullmatch(parse_heading(cell).words) for cell in cells):
        return True
    name = str(table.cell(row, "shift"))
    is_usual = not name or _WORKING.fullmatch(f"{parse_heading(name).words} ")
    if not (is_usual or table.answer("shift", name)):
        choices = {"break": "it is a break", IGNORE: "it does not hold now", name: "it is one"}
        doubt = f"is {quoted(name)} a shift that is worked?"
        table.ask_of_value(row, table.fields["shift"], doubt, choices, suggestion=name)
    return False


def without_breaks(shifts: Sequence[Shift], breaks: Sequence[Shift]) -> list[Shift]:
    """Return some shifts, or without any the whole week, less some breaks."""
    gaps = sorted(
        (a + n * _WEEK, b + n * _WEEK)
        for each in breaks
        for a, b in weekly_spans(each)
        for n in (-1, 0, 1)
    )
    days: dict[tuple[time, time], list[str]] = defaultdict(list)
    for shift in shifts or [Shift(days=DAYS, start="0:00", end="0:00")]:
        for start, end in weekly_spans(shift):
            for first, last in [*((a, b) for a, b in gaps if a < end and b > start), (end, end)]:
                if start < first:
                    edges = ((datetime.min + edge % _DAY).time() for edge in (start, first))
                    days[next(edges), next(edges)].append(DAYS[start.days % 7])
                start = max(start, last)
    return [Shift(days=[*dict.fromkeys(own)], start=a, end=b) for (a, b), own in days.items()]
