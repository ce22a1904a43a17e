"""Time zones, and how a change of the clocks parts the wall clock from elapsed time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.time.iso import as_datetime

ZONE_CURE = (
    'name the time zone: time_zone="Europe/Berlin" in Python and JSON, a row "time zone" in the '
    'sheet "shop", or --time-zone'
)
# Shifts follow the changes within these weeks of the start, and keep its offset beyond them.
_WEEKS = range(-53, 523)
_WEEK_SECONDS = 7 * 86_400


def as_zone_name(zone: Any) -> str:
    """Validate a zone of the IANA database, or its name in any letter case."""
    name = str(getattr(zone, "key", None) or getattr(zone, "zone", zone)).strip()
    with suppress(LookupError, ValueError, OSError):
        return ZoneInfo(name).key
    known = {each.casefold(): each for each in available_timezones()}
    if name.casefold() not in known:
        fault = unknown("time zone", name, known.values())
        raise FjspError(f"{fault} (a zone is named like Europe/Berlin)")
    return known[name.casefold()]


ZoneName = Annotated[str, BeforeValidator(as_zone_name)]


def as_start(value: Any) -> datetime:
    """Validate a shop's start. It keeps its zone, if that is more than a fixed offset."""
    moment, zone = as_datetime(value), getattr(value, "tzinfo", None)
    if zone is None or zone.utcoffset(None) is not None:
        return moment
    if not (hasattr(zone, "key") or hasattr(zone, "zone")):
        raise FjspError(f"the zone {zone} has no name; use one from zoneinfo")
    return moment.astimezone(ZoneInfo(as_zone_name(zone)))


def in_zone(start: datetime, name: str | None) -> datetime:
    """Return a start in the zone of some name. One without a zone is read on that wall clock."""
    if name is None:
        return start
    aware = start if start.tzinfo else start.replace(tzinfo=ZoneInfo(name))
    try:
        return aware.astimezone(UTC).astimezone(ZoneInfo(name))
    except OverflowError:
        raise FjspError(f"{start} is past the limit of the calendar") from None


def offsets_around(start: datetime) -> Iterator[tuple[timedelta, timedelta]]:
    """Yield how long after a start each change comes, with the offset from the start's own."""
    zero = start.replace(microsecond=0).astimezone(UTC)

    def offset(seconds: int) -> timedelta:
        with suppress(OverflowError):
            moment = (zero + timedelta(seconds=seconds)).astimezone(start.tzinfo)
            if _WEEKS[0] < seconds / _WEEK_SECONDS < _WEEKS[-1]:
                return moment.utcoffset() - start.utcoffset()  # type: ignore[operator]
        return timedelta(0)

    for since, until in pairwise(week * _WEEK_SECONDS for week in _WEEKS):
        if (new := offset(until)) != offset(since):
            week = range(since, until + 1)
            at = week[bisect_left(week, True, key=lambda seconds: offset(seconds) == new)]
            yield timedelta(seconds=at, microseconds=-start.microsecond), new


class Change(NamedTuple):
    """A change of the clocks, in ticks.

    Attributes:
        time: When it happens.
        before: How far the wall clock is ahead of elapsed time until then.
        after: Likewise from then on.
    """

    time: int
    before: int
    after: int

    @property
    def reading(self) -> int:
        """What the wall clock has come to."""
        return self.time + self.before


class WallClock:
    """Maps elapsed ticks to a wall clock's, which are the same at time 0. Neither runs backwards.

    The wall clock jumps over a lost hour, and stands still while an hour is repeated.
    """

    def __init__(self, changes: Sequence[Change] = ()) -> None:
        self.changes = changes
        self._times = [change.time for change in changes]
        self._readings = [change.reading for change in changes]

    def passed(self, time: int) -> int:
        """Return how many changes there have been by a time."""
        return bisect_right(self._times, time)

    def reading(self, time: int) -> int:
        """Return what it shows at a time."""
        if not (passed := self.passed(time)):
            return time
        change = self.changes[passed - 1]
        return max(change.reading, time + change.after)

    def time(self, reading: int) -> int:
        """Return when it shows something. A reading within a lost hour is that hour's end."""
        if not (passed := bisect_right(self._readings, reading)):
            return reading
        change = self.changes[passed - 1]
        return max(change.time, reading - change.after)


STEADY = WallClock()
