"""The tie between a shop's times and the clock on its wall."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, to_ticks
from fjsp.domain.time.zones import STEADY, ZONE_CURE, Change, WallClock, offsets_around

TimeUnit = Literal["second", "minute", "hour", "day"]

SECONDS: dict[TimeUnit, int] = {"second": 1, "minute": 60, "hour": 3_600, "day": 86_400}


def since_midnight(moment: time) -> timedelta:
    """Return how far into its day a time of day is."""
    return timedelta(0, moment.second, moment.microsecond, 0, moment.minute, moment.hour)


@dataclass(frozen=True, eq=False)
class Clock:
    """Converts between dates and times, which are elapsed time even where the clocks change.

    Attributes:
        start: The date of time 0, in the shop's zone if it has one.
        unit: What one unit of time is.
        has_shifts: Whether anything follows the wall clock.
    """

    start: datetime
    unit: TimeUnit
    has_shifts: bool = False

    @property
    def zone(self) -> str | None:
        """The name of its time zone, unless it has a fixed offset or none."""
        return getattr(self.start.tzinfo, "key", None)

    @cached_property
    def wall(self) -> WallClock:
        """Its changes around the start."""
        offsets = offsets_around(self.start) if self.zone else ()
        steps = [(0, 0), *((self.ticks(at), self.ticks(offset)) for at, offset in offsets)]
        changes = [Change(at, before, after) for (_, before), (at, after) in pairwise(steps)]
        return WallClock(changes) if changes else STEADY

    @cached_property
    def _zero(self) -> datetime:
        """Python adds and subtracts within a zone as if its clocks never changed."""
        return self.start.astimezone(UTC) if self.zone else self.start

    def is_like(self, other: "Clock") -> bool:
        """Say whether every time has the same date on another clock."""
        own, others = ((c.start, c.start.utcoffset(), c.zone, c.unit) for c in (self, other))
        return own == others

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
            raise FjspError(f"{moment} has a time zone, but the shop's start has none; {ZONE_CURE}")
        elif self.has_shifts and not self.zone and moment.utcoffset() != self.start.utcoffset():
            raise FjspError(
                f"{moment} has another offset than the shop's start, {self.start}, so it is not "
                f"known which clock the shifts follow; {ZONE_CURE}"
            )
        return from_ticks(self.ticks(moment - self._zero))

    def date_of(self, time: float) -> datetime:
        """Return the date of a time, on a whole second if that stands for the same time."""
        try:
            moment = self._zero + self._span(to_ticks(time))
            return moment.astimezone(self.start.tzinfo) if self.zone else moment
        except OverflowError:
            raise FjspError(f"time {time} is past the limit of the calendar, year 9999") from None

    def _span(self, ticks: int) -> timedelta:
        seconds, rest = divmod(ticks * SECONDS[self.unit], TICKS_PER_UNIT)
        if not rest:  # Nearly all times are such, and fractions are slow.
            return timedelta(seconds=seconds)
        exact = seconds + Fraction(rest, TICKS_PER_UNIT)
        rounded = timedelta(seconds=round(exact))
        is_same = self.ticks(rounded) == ticks
        return rounded if is_same else timedelta(microseconds=int(exact * 1_000_000))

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


def on_the_wall(moment: datetime) -> datetime:
    """Return a date without its zone. In the second of two hours of one name, it needs that."""
    return moment if moment.fold else moment.replace(tzinfo=None)


def require_clock(clock: Clock | None) -> Clock:
    """Return a shop's clock, or say what the shop lacks."""
    if clock is None:
        raise FjspError("dates and shifts need the shop's start and time_unit")
    return clock
