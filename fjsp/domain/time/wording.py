"""Times in sentences."""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from fjsp.domain.errors import FjspError
from fjsp.domain.time.clock import SECONDS, Clock, TimeUnit
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, show_time, to_ticks

SHORT_UNITS = {"second": "s", "minute": "min", "hour": "h", "day": "d"}
# A report spells the same times out again and again.
_REMEMBERED = 2**13


@lru_cache(4 * _REMEMBERED, typed=True)
def spell_moment(time: float, clock: Clock | None) -> str:
    """Spell out a moment: its date if there is a clock, and otherwise its number."""
    if clock:
        with suppress(FjspError):
            date = clock.second_of(time)
            precision = "seconds" if date.second else "minutes"
            zone = f" {date:%Z}" * date.fold  # An hour that is repeated.
            return f"{date:%a %Y-%m-%d} {date.time().isoformat(precision)}{zone}"
    return show_time(time)


def spell_until(time: float, clock: Clock | None) -> str:
    """Spell out a due date or the like. A midnight is given as the day that it ends."""
    with suppress(FjspError):
        if clock and (day := clock.day_ending_at(time)):
            return f"{day:%a %Y-%m-%d}"
    return spell_moment(time, clock)


@lru_cache(_REMEMBERED)
def spell_length(ticks: int, unit: TimeUnit | None) -> str:
    """Spell out a length of time: in hours and minutes where that is exact, or else in its unit."""
    if unit is None:
        return show_time(from_ticks(ticks))
    seconds = round(Fraction(ticks * SECONDS[unit], TICKS_PER_UNIT))
    is_exact = round(Fraction(seconds * TICKS_PER_UNIT, SECONDS[unit])) == ticks
    if unit == "day" or seconds <= 0 or not is_exact:
        return f"{show_time(from_ticks(ticks))} {SHORT_UNITS[unit]}"
    parts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{count} {name}" for name, count in parts.items() if count)


@lru_cache(_REMEMBERED)
def spell_roughly(time: float, unit: TimeUnit | None) -> str:
    """Spell out a length of time to the minute, or a short one to the second."""
    ticks = to_ticks(time)
    if unit and unit != "day":
        grain = Fraction(TICKS_PER_UNIT * (60 if time * SECONDS[unit] >= 600 else 1), SECONDS[unit])
        ticks = round(round(ticks / grain) * grain) or ticks
    return spell_length(ticks, unit)
