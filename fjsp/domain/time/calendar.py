"""When a machine or a resource works. All times here are in ticks."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, islice
from operator import attrgetter, itemgetter
from typing import NamedTuple, Self

from fjsp.domain.support.size_limits import require_within
from fjsp.domain.time.zones import STEADY, Change, WallClock

Period = tuple[int, int]

FOREVER = 10**30
_MOST_MISSED = 100_000
_UNTIL, _START, _END = attrgetter("until"), itemgetter(0), itemgetter(1)


class DatedHours(NamedTuple):
    """The shifts before a time, from which the weekly hours hold.

    Attributes:
        periods: Sorted, and neither overlapping nor touching.
        is_all: Whether no shift follows. The weekly hours are then made up, so that any work can
            be timed, and lie so far ahead that no plan may reach them.
    """

    periods: Sequence[Period]
    until: int
    is_all: bool = False


class Calendar:
    """A machine's shifts, less its downtime.

    Attributes:
        downtime: Sorted periods that neither overlap nor touch.
        week: The length of a week, or 0 if the machine works around the clock.
        hours: The working periods of the week that begins at time 0, on the wall clock.
        wall: That clock.
        dated: The shifts that come before the weekly ones, if any depend on their dates.
        longest_shift: The longest working stretch that recurs every week.
        has_breaks: Whether the machine ever stops.
    """

    def __init__(
        self,
        downtime: Iterable[Period],
        week: int,
        hours: list[Period],
        wall: WallClock = STEADY,
        dated: DatedHours | None = None,
    ) -> None:
        self.dated = dated
        self._dated_time = [0, *accumulate(b - a for a, b in (dated.periods if dated else ()))]
        self.downtime, self.week, self.hours = merged(downtime), week, hours
        self.wall = wall if week else STEADY
        self._worked = [0, *accumulate(end - start for start, end in self.hours)]
        self._shifts = hours  # With one that runs on into the next week joined up.
        if hours and hours[0][0] == 0 and hours[-1][1] == week:
            self._shifts = [*hours[1:-1], (hours[-1][0], week + hours[0][1])]
        self._closes = [closes for _, closes in self._shifts]
        self.has_breaks = bool(week or self.downtime or dated)
        self.longest_shift = FOREVER
        if self.week:
            fortnight = self._on_the_wall(0, 2 * self.week)
            self.longest_shift = max((end - start for start, end in fortnight), default=0)
        self._lost = [0]
        self._gained = [0, *accumulate(self._gain(each, FOREVER) for each in self.wall.changes)]

    @classmethod
    def common(cls, calendars: Collection["Calendar"]) -> Self:
        """Return the times at which all of some calendars work. There may be none."""
        week, wall = max(((each.week, each.wall) for each in calendars), key=itemgetter(0))
        off = (gap for each in calendars if each.week for gap in _gaps(each.hours, 0, week))
        downtime = (period for calendar in calendars for period in calendar.downtime)
        dated = max((each.dated for each in calendars if each.dated), key=_UNTIL, default=None)
        if dated:
            periods = dated.periods
            for each in (other for other in calendars if other.dated is not dated):
                periods = [part for period in periods for part in each.on_shift(*period)]
            dated = dated._replace(periods=periods)
        return cls(downtime, week, list(_gaps(merged(off), 0, week)), wall, dated)

    @classmethod
    def union(cls, calendars: Collection["Calendar"]) -> Self:
        """Return the times at which any of some calendars works."""
        week, wall = max(((each.week, each.wall) for each in calendars), key=itemgetter(0))
        hours = merged(period for each in calendars for period in each.hours)
        if hours == [(0, week)] or not all(each.week for each in calendars):
            week, hours = 0, []
        dated = max((each.dated for each in calendars if each.dated), key=_UNTIL, default=None)
        if dated:
            since = min([0, *(start for start, _ in dated.periods[:1])])
            periods = (period for each in calendars for period in each.on_shift(since, dated.until))
            dated = dated._replace(periods=merged(periods))
        missed = (
            part for each in calendars for stop in each.downtime for part in each.on_shift(*stop)
        )
        missed_shifts = [*islice(missed, _MOST_MISSED + 1)]
        require_within(len(missed_shifts), _MOST_MISSED, "shifts missed by people who hand over")
        downtime = [
            gap
            for span in missed_shifts
            for gap in _gaps(merged(w for each in calendars for w in each.windows(*span)), *span)
        ]
        return cls(downtime, week, hours, wall, dated)

    @property
    def settled(self) -> int:
        """The time from which every week is the same."""
        changes = (each.time + abs(each.before) for each in self.wall.changes[-1:])
        dated = self.dated.until if self.dated else 0
        return max([0, dated, *changes, *(end for _, end in self.downtime[-1:])])

    @property
    def weekly_time(self) -> int:
        """The working time in a week without downtime."""
        return self._worked[-1]

    def can_run(self, duration: int, may_pause: bool) -> bool:
        """Say whether the shifts will always have room for an operation, sooner or later."""
        return duration <= self.longest_shift or (may_pause and self.longest_shift > 0)

    def working_time(self, start: int, end: int) -> int:
        """Return how long the machine works between two times."""
        if not self.has_breaks or start == end:
            return end - start
        return self._worked_by(end) - self._worked_by(start)

    @lru_cache(2**16)  # noqa: B019  # A report asks about the same times again and again.
    def _worked_by(self, time: int) -> int:
        return self._shift_time_by(time) - self._lost_by(time)

    def windows(self, start: int, end: int = FOREVER, shortest: int = 0) -> Iterator[Period]:
        """Yield the unbroken working periods between two times. Short ones may be left out."""
        first = bisect_right(self.downtime, start, key=_END)
        for index in range(first, len(self.downtime)):
            stop, resume = self.downtime[index]
            if stop >= end:
                break
            if stop - start >= shortest:
                yield from self.on_shift(start, stop)
            start = resume
        yield from self.on_shift(start, end)

    def breaks(self, start: int, end: int) -> Iterator[Period]:
        """Yield the periods between two times in which the machine does not work."""
        return _gaps(self.windows(start, end), start, end)

    def worst_downtime(self, start: int, end: int) -> Period | None:
        """Return the period that takes the most shift time between two times, if any takes some."""
        first = bisect_right(self.downtime, start, key=_END)
        periods = self.downtime[first : bisect_left(self.downtime, end, key=_START)]
        lost = {(a, b): self._shift_time(max(a, start), min(b, end)) for a, b in periods}
        return max(filter(lost.get, lost), key=lost.__getitem__, default=None)

    def earliest(self, ready: int, duration: int, may_pause: bool) -> Period:
        """Return the first start and end, from `ready` on, of work that `can_run`."""
        if not duration or not self.has_breaks:
            return ready, ready + duration
        if not may_pause:
            start = next(a for a, b in self.windows(ready, shortest=duration) if b - a >= duration)
            return start, start + duration
        start, closes = next(windows := self.windows(ready))
        opens = start
        while closes - opens < duration:
            duration -= closes - opens
            opens, closes = next(windows)
        return start, opens + duration

    def latest(self, deadline: int, duration: int, may_pause: bool, floor: int = 0) -> int:
        """Return the last start of work that ends by `deadline`, or failing one the `floor`."""
        if not duration or not self.has_breaks:
            return deadline - duration
        reach = duration
        while reach == duration or deadline - reach > floor:
            reach *= 4
            left = duration
            for opens, closes in reversed(list(self.windows(deadline - reach, deadline))):
                if closes - opens >= left:
                    return closes - left
                left -= (closes - opens) * may_pause
        return floor

    def on_shift(self, start: int, end: int) -> Iterator[Period]:
        """Yield the shifts between two times, whatever the downtime."""
        if self.dated and start < self.dated.until:
            return self._with_dated(self.dated, start, end)
        return self._weekly(start, end)

    def _with_dated(self, dated: DatedHours, start: int, end: int) -> Iterator[Period]:
        weekly = self._weekly(dated.until, end)
        first = bisect_right(dated.periods, start, key=_END)
        for opens, closes in map(dated.periods.__getitem__, range(first, len(dated.periods))):
            if max(start, opens) >= end:
                return
            if closes == dated.until and (following := next(weekly, None)):
                is_joined = following[0] == closes
                closes = following[1] if is_joined else closes
                weekly = weekly if is_joined else chain([following], weekly)
            yield max(start, opens), min(end, closes)
        yield from weekly

    def _weekly(self, start: int, end: int) -> Iterator[Period]:
        return (
            self._with_changes(start, end) if self.wall.changes else self._on_the_wall(start, end)
        )

    def _with_changes(self, start: int, end: int) -> Iterator[Period]:
        wall, (since, until) = self.wall, (start, start)
        for shift in self._on_the_wall(wall.reading(start) - 1, wall.reading(end) + 1):
            opens, closes = max(start, wall.time(shift[0])), min(end, wall.time(shift[1]))
            if opens > until:  # A break within a lost hour is none.
                yield from [(since, until)] * (since < until)
                since = opens
            until = closes
        yield from [(since, until)] * (since < until)

    def _on_the_wall(self, start: int, end: int) -> Iterator[Period]:
        """Yield the shifts between two readings, joined where one runs on into the next week."""
        if not self.week:
            yield from [(start, end)] if start < end else []
            return
        for base in range((start // self.week - 1) * self.week, end, self.week):
            for opens, closes in self._shifts[bisect_right(self._closes, start - base) :]:
                if (begin := max(start, base + opens)) >= end:
                    return
                yield begin, min(end, base + closes)

    def _shift_time(self, start: int, end: int) -> int:
        if not (self.week or self.dated):
            return end - start
        return self._shift_time_by(end) - self._shift_time_by(start)

    def _shift_time_by(self, time: int) -> int:
        if not self.dated:
            return self._weekly_time_by(time)
        periods, until, _ = self.dated
        if time > until:
            return self._dated_time[-1] + self._weekly_time_by(time) - self._weekly_time_by(until)
        begun = bisect_left(periods, time, key=_START)
        return self._dated_time[begun] - (max(0, periods[begun - 1][1] - time) if begun else 0)

    def _weekly_time_by(self, time: int) -> int:
        if not self.week:
            return time
        if not self.wall.changes or not (passed := self.wall.passed(time)):
            return self._wall_time_by(time)
        gained = self._gained[passed - 1] + self._gain(self.wall.changes[passed - 1], time)
        return self._wall_time_by(self.wall.reading(time)) + gained

    def _gain(self, change: Change, until: int) -> int:
        """Return the shift time that a change of the clocks has added by some time after it."""
        worked, jump = self._wall_time_by(change.reading), change.after - change.before
        if jump > 0:
            return worked - self._wall_time_by(change.reading + jump)
        is_on_shift = worked - self._wall_time_by(change.reading - 1)
        return is_on_shift * min(-jump, until - change.time)

    def _wall_time_by(self, reading: int) -> int:
        weeks, rest = divmod(reading, self.week)
        begun = bisect_left(self.hours, (rest, 0))
        unfinished = max(0, self.hours[begun - 1][1] - rest) if begun else 0
        return weeks * self._worked[-1] + self._worked[begun] - unfinished

    def _lost_by(self, time: int) -> int:
        """Return the shift time that downtime has taken before a time."""
        begun = bisect_left(self.downtime, time, key=_START)
        if begun >= len(lost := self._lost):  # Most plans end long before the last downtime.
            periods = self.downtime[: 2 * begun]
            lost = self._lost = [0, *accumulate(self._shift_time(*each) for each in periods)]
        if begun and (resume := self.downtime[begun - 1][1]) > time:
            return lost[begun] - self._shift_time(time, resume)
        return lost[begun]


def merged(periods: Iterable[Period]) -> list[Period]:
    """Return the same times as sorted periods that neither overlap nor touch."""
    joined: list[Period] = []
    for start, end in sorted(periods):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


def _gaps(periods: Iterable[Period], start: int, end: int) -> Iterator[Period]:
    """Yield the times between two others that some sorted periods leave out."""
    for opens, closes in chain(periods, [(end, end)]):
        if start < opens:
            yield start, opens
        start = closes
