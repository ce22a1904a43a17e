"""Weekly working hours, and the periods that interrupt them."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, WithJsonSchema, field_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.clock import since_midnight
from fjsp.domain.time.iso import as_time_of_day
from fjsp.domain.time.ticks import AnyMoment, Until

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAYS = tuple(name[:3] for name in _DAY_NAMES)

# `Any` lets a type checker accept text going in and still treat what comes out as a time.
_TimeOfDay = Annotated[
    time | Any, WithJsonSchema({"type": "string", "description": "A time of day such as 06:30"})
]


def _running_forwards(periods: Sequence[tuple[Any, Any]]) -> Any:
    for start, end in periods:
        # Dates are compared later, once the instance has turned them into numbers.
        if not isinstance(start, datetime) and not isinstance(end, datetime) and end <= start:
            raise FjspError(f"the downtime from {start} to {end} must end after it starts")
    return periods


Downtime = Annotated[Items[tuple[AnyMoment, Until]], AfterValidator(_running_forwards)]


class Shift(Model):
    """Weekly working hours: `Shift(days="mon-fri", start="6:00", end="14:00")`.

    Attributes:
        days: The days on which it begins, as a list or as text such as `"mon-thu, sat"`.
        start: The time of day at which it begins.
        end: The time of day at which it ends. If that is not after `start`, it is on the next day.
    """

    days: Items[str] = DAYS[:5]
    start: _TimeOfDay
    end: _TimeOfDay

    @field_validator("days", mode="before")
    @classmethod
    def _spell_out_days(cls, days: Any) -> tuple[str, ...]:
        if isinstance(days, str):
            days = " ".join(days.replace(",", " ").split()).replace(" -", "-").replace("- ", "-")
            days = days.split()
        if not isinstance(days, list | tuple | set | frozenset) or not days:
            raise FjspError('a shift needs at least one day, such as "mon-fri"')
        numbers: set[int] = set()
        for span in days:
            first, _, last = str(span).partition("-")
            begin, end = _day_number(first), _day_number(last or first)
            numbers.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
        return tuple(DAYS[number] for number in sorted(numbers))

    @field_validator("start", "end", mode="before")
    @classmethod
    def _read_time_of_day(cls, value: Any) -> time:
        if isinstance(value, str):
            value = as_time_of_day(value)
        if not isinstance(value, time) or value.tzinfo is not None:
            raise FjspError(f'{value!r} is not a time of day on the shop\'s clock, such as "06:30"')
        return value


def weekly_spans(shift: Shift) -> list[tuple[timedelta, timedelta]]:
    """Return when a shift begins and ends on each of its days, counted from Monday at midnight."""
    start, end = since_midnight(shift.start), since_midnight(shift.end)
    if end <= start:
        end += timedelta(days=1)
    midnights = (timedelta(days=DAYS.index(day)) for day in shift.days)
    return [(midnight + start, midnight + end) for midnight in midnights]


def _day_number(day: str) -> int:
    word = day.strip().casefold()
    for number, name in enumerate(_DAY_NAMES):
        if len(word) >= 2 and name.startswith(word):
            return number
    raise FjspError(unknown("day", day, DAYS))
