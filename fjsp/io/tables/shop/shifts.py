"""Rows of shifts: their hours, their calendars, and the breaks among them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from pydantic import ValidationError

from fjsp.domain.names import unknown
from fjsp.domain.shift import DAYS, Shift, days_of, weekly_spans
from fjsp.io.errors import Place, quoted
from fjsp.io.options import IGNORE
from fjsp.io.tables.cells import Cells, read_days, read_time_of_day
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import loosely

_BREAK = re.compile(
    r"((lunch|meal|tea|coffee|morning|afternoon) )?(break|pause)s?( [0-9])?|lunch( time)?"
    r"|mittagspause|mittag|午休|休息"
)
_WORKING = re.compile(
    r"((early|late|nights?|days?|morning|afternoon|evening|weekdays?|weekend|first|second|third|st|"
    r"nd|rd|standard|normal|regular|general|main|overtime|work|working|shift|[0-9]+|[a-z]|am|pm|"
    r"(fruh|spat|nacht|tag)(schicht)?|[早中晚白夜]班) )*"
)
_WHEN = ("days", "date", "valid_from", "valid_to")
_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)


def read_shift(table: Table, row: Row, cells: Cells) -> Shift | None:
    """Return the shift in a row, or record what is wrong with it."""
    given = (name for name in _WHEN if table.cell(row, name) != "")
    read = {n: table.read(row, table.fields[n], cells.reader(table, n)) for n in given}
    if not read.keys() & {"days", "date"}:
        table.read(row, table.columns("days", "date")[0], read_days, required=True)
    when = {name: value for name, value in read.items() if value}
    if (hours := read_hours(table, row)) is None or not when.keys() & {"days", "date"}:
        if not table.problems:
            table.problems.add(table.at(row), "it needs its days or its date")
        return None
    if "date" in when and DAYS[when["date"].weekday()] in when.get("days", ()):
        del when["days"]  # The weekday stands beside its date.
    try:
        return Shift(start=hours[0], end=hours[1], **when)
    except ValidationError as error:
        table.problems.add(table.at(row), error)
        return None


def calendar_rows(
    table: Table | None, wanted: Mapping[str, tuple[str, Place]], machines: Set[str]
) -> dict[str, list[Row]]:
    """Return the rows of each calendar, by its loose name, given the machines that name one."""
    found, above = defaultdict[str, list[Row]](list), ""
    for row in table.rows if table and table.filled("calendar") else ():
        assert table is not None
        if (name := loosely(str(table.cell(row, "calendar")))) or table.cell(row, "machine") != "":
            above = name
        elif above and machines - wanted.keys():
            fault = 'this may be the calendar above, or for all; name it, or write "all"'
            table.problems.add(table.at(row, "calendar"), fault)
        found[above].append(row)
    named = {name: rows for name, rows in found.items() if name not in ("", "all", "*")}
    for calendar, place in wanted.values():
        if loosely(calendar) not in named:
            raise place.error(f'{unknown("calendar", calendar, named)}; give its hours in "shifts"')
    unused = [row for rows in named.values() for row in rows]
    if table and named and not wanted and all(table.cell(row, "machine") == "" for row in unused):
        if len(named) > 1 or len(unused) < len(table.rows):
            fault = 'no machine has a calendar; add a column "calendar" to the sheet of machines'
            raise table.at(table.header, "calendar").error(fault)
        return {}  # The only one is that of all.
    return named


def require_each_to_count(table: Table, shifts: Sequence[tuple[Row, Shift]]) -> None:
    """Refuse shorter hours for some dates beside longer ones, as they would change nothing."""
    for row, shift in ((row, s) for row, s in shifts if s.valid_from or s.valid_to):
        for other, wider in ((row, s) for row, s in shifts if not (s.valid_from or s.valid_to)):
            spans = weekly_spans(wider)
            if (shift.start, shift.end) != (wider.start, wider.end) and all(
                any(a <= start and end <= b for a, b in spans) for start, end in weekly_spans(shift)
            ):
                fault = (
                    f"these hours lie within those of row {other.number}, which always holds; give "
                    'that one a "valid to", or state the hours that are lost as downtime'
                )
                table.problems.add(table.at(row), fault)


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
    shifts = shifts or [Shift(days=DAYS, start="0:00", end="0:00")]
    if not any(each.valid_from or each.valid_to for each in (*shifts, *breaks)):
        return _weekly_without(shifts, breaks)
    pauses, found = [part for each in breaks for part in _by_day(each)], list[Shift]()
    edges = {day for each in pauses for day in _validity(each)}
    for shift in (part for each in shifts for part in _by_day(each)):
        since, until = _validity(shift)
        for first, after in pairwise(
            sorted({since, until, *(d for d in edges if since < d < until)})
        ):
            own = [each for each in pauses if _validity(each)[0] <= first < _validity(each)[1]]
            if any(days_of(shift, first, after - _DAY)):
                dates = {"valid_from": first} if first > date.min else {}
                dates |= {"valid_to": after - _DAY} if after < date.max else {}
                parts = _weekly_without([shift], own)
                found += (p.replace(**dates) for p in parts if any(days_of(p, first, after - _DAY)))
    return found


def _validity(shift: Shift) -> tuple[date, date]:
    """Return its first day, and the one after its last."""
    return shift.valid_from or date.min, min(shift.valid_to or date.max, date.max - _DAY) + _DAY


def _by_day(shift: Shift) -> list[Shift]:
    """Cut a shift at midnight."""
    if shift.end == time() or shift.start < shift.end:
        return [shift]
    days = [DAYS[(DAYS.index(day) + 1) % 7] for day in shift.days]
    first, last = (d and min(d, date.max - _DAY) + _DAY for d in (shift.valid_from, shift.valid_to))
    return [
        shift.replace(end=time()),
        shift.replace(days=days, start=time(), valid_from=first, valid_to=last),
    ]


def _weekly_without(shifts: Sequence[Shift], breaks: Sequence[Shift]) -> list[Shift]:
    gaps = sorted(
        (a + n * _WEEK, b + n * _WEEK)
        for each in breaks
        for a, b in weekly_spans(each)
        for n in (-1, 0, 1)
    )
    days: dict[tuple[time, time], list[str]] = defaultdict(list)
    for shift in shifts:
        for start, end in weekly_spans(shift):
            for first, last in [*((a, b) for a, b in gaps if a < end and b > start), (end, end)]:
                if start < first:
                    edges = ((datetime.min + edge % _DAY).time() for edge in (start, first))
                    days[next(edges), next(edges)].append(DAYS[start.days % 7])
                start = max(start, last)
    return [Shift(days=[*dict.fromkeys(own)], start=a, end=b) for (a, b), own in days.items()]
