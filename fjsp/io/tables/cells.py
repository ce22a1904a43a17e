"""From a cell to a value: a name, a number, a duration, a moment or a yes or no."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from typing import Any

from pydantic import ValidationError

from fjsp.domain.errors import FjspError, explain
from fjsp.domain.names import listed
from fjsp.domain.shift import Shift, as_day
from fjsp.domain.time.clock import SECONDS, TimeUnit, since_midnight
from fjsp.domain.time.iso import as_datetime
from fjsp.domain.time.ticks import as_duration, as_time, show_time
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.options import Options
from fjsp.io.tables.headings import CURRENCIES, UNIT_OF, Heading
from fjsp.io.tables.sheet import Cell, Row, Unusable, WrittenMidnight
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.dates import Dates, is_date, time_of_day
from fjsp.io.text.numbers import Numbers, is_number

_CLOCK_SPAN = re.compile(
    r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?"
)
_WITH_UNIT = re.compile(r"([0-9.,]+) ?([a-z]+)\.? ?")
_TIME_IN_DATE = re.compile(
    r":|[0-9] ?(h|uhr|[ap]\.?m)|[0-9]T[0-9]|[0-9]{2}[ ,]+(0?0|24)(\.?00)?$", re.IGNORECASE
)
_COMPACT_DATE = re.compile(r"20[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
_OTHER_UNIT = re.compile(r"([0-9][0-9.,]{0,12}) ?[^\W\d][^\d]{0,30}")
_PIECES = re.compile(r" ?(pcs?|pieces?|ea|each|stk|st|units?)\.?$", re.IGNORECASE)
_CURRENCY = re.compile(rf"^(?:[$€£¥]|{CURRENCIES})\s?|\s?(?:[$€£¥]|{CURRENCIES})$", re.IGNORECASE)
UNITS = {"hour": "plain numbers are hours", "minute": "they are minutes"}
UNITS_OF_A_WORD = {unit: f"it means {unit}s" for unit in ("second", "hour", "minute")}
_YES = {"yes", "y", "true", "t", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "✓", "active"}
_NO = {"no", "n", "false", "f", "0", "-", "nein", "falsch", "non", "faux", "inactive"}
_NO_AMOUNT = re.compile(r"[-–—]+|n/?a|nan", re.IGNORECASE)
_NOT_POSSIBLE = re.compile(r"[-‐‑‒–—―−]*|x|×|/|\+?inf(inity)?|∞|n/?a|nan|cannot", re.IGNORECASE)

# Spreadsheets count days from 1900; these are the years 1982 to 2091.
_DAY_COUNTS = range(30_000, 70_000)


def is_not_possible(cell: Cell) -> bool:
    """Say whether a cell is empty, or marks that a machine cannot do an operation."""
    return isinstance(cell, str) and _NOT_POSSIBLE.fullmatch(cell) is not None


def is_duration(cell: Cell) -> bool:
    """Say whether a cell looks like a length of time."""
    if not isinstance(cell, str):
        return True
    return is_number(cell) or bool(_CLOCK_SPAN.fullmatch(cell) or _unit_parts(cell))


def may_be_duration(cell: Cell) -> bool:
    """Say whether a cell looks like a length of time, or is a formula that could give one."""
    return isinstance(cell, Unusable) or is_duration(cell)


def is_flag(cell: Cell) -> bool:
    """Say whether a cell is a yes or a no."""
    return str(cell).casefold() in _YES | _NO


def read_name(cell: Cell) -> str:
    """Return a cell as text."""
    if type(cell) is str:
        return cell
    _require_usable(cell)
    if isinstance(cell, date | time | timedelta):
        raise FjspError(f'"{cell}" is stored as a date or time; if it is a name, format it as text')
    return show_time(float(cell)) if isinstance(cell, float) else str(cell)


def read_flag(cell: Cell) -> bool:
    """Return a yes or a no."""
    word = read_name(cell).casefold()
    if not is_flag(word):
        choices = {"no": "it means no", "yes": "it means yes"}
        raise DoubtError(f"{quoted(cell)} is neither yes nor no", "values", choices)
    return word in _YES


def read_time_of_day(cell: Cell) -> time:
    """Return a time of day."""
    if isinstance(cell, int | float) and 0 <= cell <= 24:
        cell = _number_on_the_clock(cell)
    if isinstance(cell, timedelta) and timedelta(0) <= cell <= timedelta(days=1):
        return (datetime.min + cell).time()
    if isinstance(cell, datetime) and cell.year <= 1904:
        return cell.time()
    return cell if isinstance(cell, time) else time_of_day(str(cell))


def read_days(cell: Cell) -> Sequence[str]:
    """Return the days of the week in a cell."""
    days = read_name(cell).replace("–", "-").replace(";", ",").replace(" to ", "-")
    try:
        return Shift.model_validate({"days": days, "start": "0:00", "end": "0:00"}).days
    except ValidationError as error:
        choices = {"mon-sun": "it means every day", "mon-fri": "it means weekdays"}
        raise DoubtError(explain(error)[0].removeprefix("days: "), "values", choices) from None


def read_json(cell: Cell) -> dict[str, Any]:
    """Return the JSON object in a cell."""
    with suppress(ValueError, RecursionError):
        if isinstance(members := json.loads(read_name(cell)), dict):
            return members
    raise FjspError(f"{quoted(cell)} is no JSON object; if it only describes, rename the column")


class Cells:
    """Reads times by the conventions of one file, in the unit of its shop.

    Attributes:
        unit: The shop's unit of time, if it is known.
        has_clock: Whether the shop has a start, so that dates mean something.
        bare_date: Which end of its day a due date without a time is, if that is settled.
    """

    def __init__(self, tables: Sequence[Table], options: Options) -> None:
        self.unit: TimeUnit | None = options.time_unit
        self.has_clock = False
        # Semicolons part the cells where commas are decimal marks, and there 1.250 is 1250.
        usual = all(table.sheet.separator != ";" for table in tables)
        self._numbers = Numbers(options.decimal, _samples(tables), point_by_default=usual)
        self._dates = Dates(options.date_order, _samples(tables))
        self.bare_date = options.bare_date

    def number(self, cell: Cell) -> float:
        """Return a plain number."""
        _require_usable(cell)
        if isinstance(cell, date | time | timedelta):
            raise FjspError(f'"{cell}" is stored as a date or time, not as a number')
        return self._numbers.read(cell) if isinstance(cell, str) else as_time(cell)

    def count_of_time(self, cell: Cell) -> float:
        """Return the plain number in a column of times. Ask about a unit that is not known."""
        if type(cell) is str and (match := _OTHER_UNIT.fullmatch(cell)):
            choices = {f"{match[1]} {unit}": f"it is so many {unit}" for unit in ("days", "hours")}
            if match[1].isdecimal() and re.search("(?i)w(ee)?ks?$|wochen?$", cell):
                choices = {f"{7 * int(match[1])} days": "it is so many weeks of seven days"}
            raise DoubtError(f"{quoted(cell)} has a unit that is not known", "values", choices)
        return self.number(cell)

    def reader(self, table: Table, name: str) -> Callable[[Cell], Any]:
        """Return what reads a field's cells, going by its kind. A dash is no value."""
        kind, column = table.schema.by_name[name].kind, table.fields[name]
        texts: dict[str, Callable[[Cell], Any]] = {
            "name": read_name,
            "flag": read_flag,
            "days": read_days,
            "time of day": read_time_of_day,
            "json": read_json,
            "money": self.money,
        }
        numbers: dict[str, Callable[[Cell], Any]] = {
            "duration": partial(self.duration, column=column),
            "moment": partial(self.moment, column=column),
            "until": partial(self.last_moment, column=column),
            "date": lambda cell: as_day(self.date(cell)),
            "share": partial(self.share, column=column),
        }
        number = numbers.get(kind, self.amount)
        read = texts.get(kind, lambda cell: None if is_not_possible(cell) else number(cell))
        return lru_cache(maxsize=None, typed=True)(read)  # Most cells repeat.

    def records(self, table: Table, *names: str) -> Iterator[tuple[Row, list[Any]]]:
        """Yield each row with its values of some fields, all of which it needs."""
        readers = {table.fields[name]: self.reader(table, name) for name in names}
        for row in table.rows:
            values = [table.read(row, c, read, required=True) for c, read in readers.items()]
            if not any(value is None for value in values):
                yield row, values
            elif not table.problems:
                table.problems.add(table.at(row), f"the row needs its {listed(names)}")

    def amount(self, cell: Cell) -> float:
        """Return a number that is not negative, and may be followed by a word such as "pcs"."""
        return as_duration(self.number(_PIECES.sub("", cell) if type(cell) is str else cell))

    def share(self, cell: Cell, column: Column) -> float:
        """Return a percentage as a share."""
        text = cell.rstrip("% ") if type(cell) is str else cell
        number = as_duration(self.number(text))
        is_marked = text != cell or re.search("%|percent|pct", column.text, re.IGNORECASE)
        if number and not is_marked and (number <= 2 or column.heading.whole == "scrap"):
            raise FjspError(f"{quoted(cell)} may not be a percentage; put a % in its heading")
        return as_duration(number / 100)

    def money(self, cell: Cell) -> float | None:
        """Return a number that is not negative, and may have a currency. A dash is no value."""
        if isinstance(cell, str) and _NO_AMOUNT.fullmatch(cell):  # But "inf" is not for free.
            return None
        return as_duration(self.number(_CURRENCY.sub("", cell) if type(cell) is str else cell))

    def date(self, cell: Cell) -> datetime:
        """Return a date."""
        return as_datetime(cell) if isinstance(cell, date) else self._dates.read(str(cell))

    def duration(self, cell: Cell, column: Column) -> float:
        """Return a length of time that is not negative."""
        return as_duration(self._length(cell, column.heading))

    def signed_duration(self, cell: Cell, column: Column) -> float:
        """Return a length of time that may be negative, as in "-90 min"."""
        if type(cell) is str and cell[1:] and cell[0] in "-−–":
            return -self.duration(cell[1:].strip(), column)
        return self._length(cell, column.heading)

    def moment(self, cell: Cell, column: Column) -> float | datetime:
        """Return a time, or a date for the shop to turn into one."""
        if isinstance(cell, date) or (isinstance(cell, str) and is_date(cell)):
            moment = self.date(cell)
            if not self.has_clock:
                choices = {
                    f"{moment:%Y-%m-%d}T06:00": "the plan starts at some such date",
                    "today": "it starts on the day that the file is read",
                }
                fault = f"{quoted(cell)} is a date, but the shop has no start"
                raise DoubtError(fault, "start", choices, suggestion="today")
            return moment
        if self.has_clock and self.span(cell, column.heading) is not None and ":" in str(cell):
            raise FjspError(f'"{cell}" needs its date, as in 2027-03-01 06:00')
        # As a time, 20270309 would be decades away, unless it counts seconds.
        is_far = self.unit != "second" or "date" in column.heading.whole
        if self.has_clock and is_far and _COMPACT_DATE.fullmatch(str(cell)):
            return as_datetime(str(cell))
        length = self._length(cell, column.heading)
        if self.has_clock and "date" in column.heading.whole and int(length) in _DAY_COUNTS:
            raise FjspError(f"{quoted(cell)} looks like a date that has lost its format")
        return length

    def last_moment(self, cell: Cell, column: Column, *, all_day: bool = False) -> float | datetime:
        """Return a due date or the end of a period, where a date alone means all that day."""
        moment = self.moment(cell, column)
        if not isinstance(moment, datetime) or moment.time() != time():
            return moment
        if isinstance(cell, str) and _TIME_IN_DATE.search(cell):
            return moment
        bare_date = self.bare_date or ("start" if isinstance(cell, WrittenMidnight) else "end")
        is_whole = (all_day or bare_date == "end") and moment.date() < date.max
        return moment + timedelta(days=1) if is_whole else moment

    def span(self, cell: Cell, heading: Heading) -> timedelta | None:
        """Return the length in a cell that brings its own unit, such as 1:30 or 90 min."""
        if isinstance(cell, time):
            return since_midnight(cell)
        if isinstance(cell, datetime) and cell.year == 1900:  # 24 hours or more, formatted h:mm.
            return cell - datetime(1899, 12, 31)
        if not isinstance(cell, str) or len(cell) > 64:
            return cell if isinstance(cell, timedelta) else None
        try:
            if match := _CLOCK_SPAN.fullmatch(cell):
                days, first, second, third = (float(part or 0) for part in match.groups())
                if heading.minutes_first and match[4] is None:
                    return timedelta(days, minutes=first, seconds=second)
                is_open = heading.unit in ("minute", "second") and ":" not in heading.text
                if is_open and match[4] is None and not days:
                    raise DoubtError(
                        f"{quoted(cell)} may be hours and minutes, or minutes and seconds; end "
                        "the heading in (h:mm) or (mm:ss)",
                        "columns",
                        {
                            f"{heading.unit} h:mm": "it is hours and minutes",
                            f"{heading.unit} mm:ss": "it is minutes and seconds",
                        },
                    )
                return timedelta(days, hours=first, minutes=second, seconds=third)
            if parts := _unit_parts(cell):
                return timedelta(seconds=sum(self.number(n) * SECONDS[u] for n, u in parts))
        except OverflowError:
            raise FjspError(f"{quoted(cell)} is past the limit on times") from None
        return None

    def _length(self, cell: Cell, heading: Heading) -> float:
        plain = isinstance(cell, str) and cell.isdigit()
        if plain or (span := self.span(cell, heading)) is None:
            number = self.count_of_time(cell) * heading.scale
            if heading.unit is None or self.unit in (None, heading.unit):
                return as_time(number)
            seconds = number * SECONDS[heading.unit]
        else:
            seconds = span.total_seconds()
        if self.unit is None:
            raise DoubtError(f'"{cell}" needs the unit of the plain numbers', "time_unit", UNITS)
        return as_time(seconds / SECONDS[self.unit])


def _number_on_the_clock(number: float) -> timedelta:
    """Read a number as hours, as a share of a day if it is below 1, or as 14.30 typed in a cell.

    Where two readings fit, the dotted one wins only if it alone is a multiple of five minutes.
    """
    counted = timedelta(seconds=round(number * (86_400 if number < 1 else 3_600)))
    hours, minutes = divmod(round(number * 100), 100)
    if abs(number - round(number, 2)) > 1e-9 or not 0 < minutes < 60 or number in (0.25, 0.5):
        return counted
    if minutes % 5 == 0 and counted % timedelta(minutes=5) and number > 1:
        return timedelta(hours=hours, minutes=minutes)
    raise FjspError(
        f"{number:g} could be {hours:02}:{minutes:02} or {datetime.min + counted:%H:%M}; "
        "write the time of day with a colon"
    )


def _unit_parts(text: str) -> list[tuple[str, TimeUnit]]:
    """Split "1 h 30 min", "1h30" or "PT1H30M" into numbers and units."""
    text = re.sub(
        r"^pt|(?<=[0-9]h)([0-5][0-9])$", lambda m: f"{m[1]}m" if m[1] else "", text.lower()
    )
    if len(text) > 64 or _WITH_UNIT.sub("", text):
        return []
    parts = _WITH_UNIT.findall(text)
    return [(n, UNIT_OF[u]) for n, u in parts] if all(u in UNIT_OF for _, u in parts) else []


def _samples(tables: Sequence[Table]) -> Iterator[str]:
    for table in tables:
        for column in table.value_columns():
            for cell in table.cells(column):
                if isinstance(cell, str):
                    yield from [n for n, _ in _unit_parts(cell)] or [
                        _CURRENCY.sub("", cell).rstrip("% ")
                    ]


def _require_usable(cell: Cell) -> None:
    if isinstance(cell, Unusable):
        raise FjspError(str(cell))
