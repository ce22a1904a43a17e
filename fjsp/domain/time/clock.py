"""The tie between a shop's times and the clock on its wall."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Literal

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, to_ticks

TimeUnit = Literal["second", "minute", "hour", "day"]

SECONDS: dict[TimeUnit, int] = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400}


def since_midnight(moment: time) -> timedelta:
    """Return how far into its day a time of day is."""
    return timedelta(0, moment.second, moment.microsecond, 0, moment.minute, moment.hour)


@dataclass(frozen=True)
class Clock:
    """Converts between times and dates. Every day has 24 hours: clock changes are not modelled."""

    start: datetime
    unit: TimeUnit

    def ticks(self, span: timedelta) -> int:
        """Return a length of time in ticks."""
        return round(Fraction(span // timedelta(microseconds=1), SECONDS[self.unit]))

    @property
    def into_week(self) -> timedelta:
        """How long after Monday at midnight time 0 is."""
        return timedelta(days=self.start.weekday()) + since_midnight(self.start.time())

    def time_of(self, moment: datetime) -> float:
        """Return the time of a date. One without a time zone is read on the shop's clock."""
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.start.tzinfo)
        elif self.start.tzinfo is None:
            raise FjspError(
                f"{moment} has a time zone, but the shop's start has none; "
                "give both one, or neither"
            )
        return from_ticks(self.ticks(moment - self.start))

    def date_of(self, time: float) -> datetime:
        """Return the date of a time, on a whole second if that stands for the same time."""
        seconds, rest = divmod(to_ticks(time) * SECONDS[self.unit], TICKS_PER_UNIT)
        try:
            if not rest:  # Nearly all times are such, and fractions are slow.
                return self.start + timedelta(seconds=seconds)
            exact = seconds + Fraction(rest, TICKS_PER_UNIT)
            rounded = timedelta(seconds=round(exact))
            if self.ticks(rounded) == to_ticks(time):
                return self.start + rounded
            return self.start + timedelta(microseconds=int(exact * 1_000_000))
        except OverflowError:
            raise FjspError(f"time {time} is past the limit of the calendar, year 9999") from None

    def second_of(self, time: float) -> datetime:
        """Return the date of a time to the nearest second, as people are shown it."""
        half = from_ticks(self.ticks(timedelta(seconds=0.5)))
        exact = self.date_of(time)
        return self.date_of(time + half).replace(microsecond=0) if exact.microsecond else exact

    def day_ending_at(self, time: float) -> date | None:
        """Return the day that ends at a time, if that is a midnight."""
        day = self.date_of(time).date()
        is_midnight = self.time_of(datetime(day.year, day.month, day.day)) == time
        return day - timedelta(days=1) if is_midnight and day > date.min else None


def require_clock(clock: Clock | None) -> Clock:
    """Return a shop's clock, or say what the shop lacks."""
    if clock is None:
        raise FjspError("dates and shifts need the shop's start and time_unit")
    return clock
