"""Working hours, and the periods that interrupt them."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.clock import since_midnight
from fjsp.domain.time.iso import as_datetime, as_time_of_day
from fjsp.domain.time.ticks import AnyMoment, Until

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAYS = tuple(name[:3] for name in _DAY_NAMES)

# `Any` lets a type checker accept text going in and still treat what comes out as a time.
_TimeOfDay = Annotated[
    time | Any, WithJsonSchema({"type": "string", "description": "A time of day such as 06:30"})
]


def as_day(value: Any) -> date:
    """Validate a date without a time of day."""
    if (moment := as_datetime(value)).time() != time():
        raise FjspError(f"{moment} has a time of day; give only the date")
    return moment.date()


_Day = Annotated[date, BeforeValidator(as_day)]


def _running_forwards(periods: Sequence[tuple[Any, Any]]) -> Any:
    for start, end in periods:
        # Dates are compared later, once the instance has turned them into numbers.
        if not isinstance(start, datetime) and not isinstance(end, datetime) and end <= start:
            raise FjspError(f"the downtime from {start} to {end} must end after it starts")
    return periods


Downtime = Annotated[Items[tuple[AnyMoment, Until]], AfterValidator(_running_forwards)]


class Shift(Model):
    """Working hours: `Shift(days="mon-fri", start="6:00", end="14:00")`.

    For a single day, such as a Saturday's overtime, give its `date` in place of `days`.

    Attributes:
        days: The days on which it begins, as a list or as text such as `"mon-thu, sat"`.
        start: The time of day at which it begins.
        end: The time of day at which it ends. If that is not after `start`, it is on the next day.
        valid_from: The first date on which it may begin.
        valid_to: The last.
    """

    days: Items[str] = DAYS[:5]
    start: _TimeOfDay
    end: _TimeOfDay
    valid_from: _Day | None = None
    valid_to: _Day | None = None

    if TYPE_CHECKING:  # It takes more kinds of value than it keeps.

        def __init__(
            self,
            *,
            days: Sequence[str] = DAYS[:5],
            start: time | str,
            end: time | str,
            valid_from: date | str | None = None,
            valid_to: date | str | None = None,
            date: date | str | None = None,
        ) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _a_date_stands_for_its_day(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or "date" not in given:
            return given
        if others := [name for name in ("days", "valid_from", "valid_to") if name in given]:
            raise FjspError(f"a shift with a date can have no {others[0]}")
        day, hours = as_day(given["date"]), {k: v for k, v in given.items() if k != "date"}
        return hours | {"days": [DAYS[day.weekday()]], "valid_from": day, "valid_to": day}

    @model_validator(mode="after")
    def _has_a_day(self) -> Self:
        first, last = self.valid_from, self.valid_to
        if first and last and next(days_of(self, first, last), None) is None:
            raise FjspError(f"the shift has none of its days from {first} to {last}")
        return self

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


def _on_dates(shifts: Sequence[Shift]) -> Sequence[Shift]:
    if not all(shift.valid_from and shift.valid_to for shift in shifts):
        raise FjspError("overtime needs a date, or both valid_from and valid_to")
    return shifts


Overtime = Annotated[Items[Shift], AfterValidator(_on_dates)]


def days_of(shift: Shift, first: date, last: date) -> Iterator[date]:
    """Yield the dates from one to another on which a shift begins."""
    first, last = max(first, shift.valid_from or first), min(last, shift.valid_to or last)
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return (day for day in days if DAYS[day.weekday()] in shift.days)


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


def is_for_one_day(shift: Shift) -> bool:
    """Say whether a shift holds on a single date."""
    return shift.valid_from is not None and shift.valid_from == shift.valid_to
