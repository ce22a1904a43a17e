"""Times: whole or decimal numbers, kept to six places.

Users see an `int` where a time is whole and a `float` elsewhere. All arithmetic is done in ticks,
whole millionths of the shop's unit, so that 0.1 then 0.2 ends at exactly 0.3.
"""

import math
from datetime import datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from fjsp.domain.errors import FjspError
from fjsp.domain.support.size_limits import MAX_TIME_STEPS
from fjsp.domain.time.iso import as_datetime, end_of_bare_day, is_meant_as_date, numpy_kind

TICKS_PER_UNIT = 1_000_000


def to_ticks(time: float) -> int:
    """Return a time as a whole number of millionths."""
    if isinstance(time, int):
        return time * TICKS_PER_UNIT
    if abs(time) < 1e9:
        return round(time * TICKS_PER_UNIT)
    # Up here a float's error exceeds a tick, but its shortest decimal form is still exact.
    return round(Decimal(str(time)) * TICKS_PER_UNIT)


def from_ticks(ticks: int) -> float:
    """Return the time that a number of ticks stands for, as an `int` if it is whole."""
    whole, rest = divmod(ticks, TICKS_PER_UNIT)
    return ticks / TICKS_PER_UNIT if rest else whole


def show_time(time: float) -> str:
    """Spell a time out in full, without an exponent or trailing zeros."""
    return str(time) if isinstance(time, int) else f"{Decimal(str(time)):f}"


def as_time(value: object) -> float:
    """Validate a number and round it to six places."""
    if type(value) is int and abs(value) < MAX_TIME_STEPS:
        return value
    if isinstance(value, timedelta) or numpy_kind(value) == "m":
        raise FjspError(f"{value!r} has a unit of its own; divide it by one of the shop's")
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | Real):
        raise FjspError(f"{value!r} is not a number")
    if not isinstance(value, int) and not math.isfinite(value):
        raise FjspError(f"{value} is not a finite number")
    if not -MAX_TIME_STEPS < value < MAX_TIME_STEPS:  # type: ignore[operator]
        raise FjspError(f"the number is past the limit of {MAX_TIME_STEPS:,}")
    return from_ticks(to_ticks(float(value)))


def as_duration(value: object) -> float:
    """Validate a number that cannot be negative."""
    time = as_time(value)
    if time < 0:
        raise FjspError(f"{show_time(time)} is negative; it must be 0 or more")
    return time


def _as_amount(value: object) -> float:
    if (amount := as_time(value)) <= 0:
        raise FjspError(f"{show_time(amount)} must be above 0")
    return amount


def _as_any_moment(value: object) -> float | datetime:
    return as_datetime(value) if is_meant_as_date(value) else as_time(value)


def _as_last_moment(value: object) -> float | datetime:
    return _as_any_moment(end_of_bare_day(value))


def _as_moment(value: object) -> float | datetime:
    return as_datetime(value) if is_meant_as_date(value) else as_duration(value)


def _described(*kinds: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": list(kinds)} if kinds[1:] else kinds[0])


_UNCHANGED = PlainSerializer(lambda value: value)
_NUMBER, _FROM_0 = {"type": "number"}, {"type": "number", "minimum": 0}
_ABOVE_0 = {"type": "number", "exclusiveMinimum": 0}
_DATE = {"type": "string", "description": "A date in ISO 8601 form"}

Time = Annotated[float, PlainValidator(as_time), _UNCHANGED, _described(_NUMBER)]
Duration = Annotated[float, PlainValidator(as_duration), _UNCHANGED, _described(_FROM_0)]
Amount = Annotated[float, PlainValidator(_as_amount), _UNCHANGED, _described(_ABOVE_0)]

# These also take a date, which the instance turns into a number. `Any` lets a type checker
# accept the date going in and still treat what comes out as a number.
ON_THE_CLOCK = "a time that moves with the shop's start"
_Dated = Annotated[float | Any, ON_THE_CLOCK]
Moment = Annotated[_Dated, PlainValidator(_as_moment), _UNCHANGED, _described(_FROM_0, _DATE)]
AnyMoment = Annotated[
    _Dated, PlainValidator(_as_any_moment), _UNCHANGED, _described(_NUMBER, _DATE)
]
# For what lasts until a time, so that a date alone takes in the whole of that day.
Until = Annotated[_Dated, PlainValidator(_as_last_moment), _UNCHANGED, _described(_NUMBER, _DATE)]
