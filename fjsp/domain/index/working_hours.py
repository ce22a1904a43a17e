"""From the shifts and the downtime that a user states to a calendar."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from fjsp.domain.shift import Shift, days_of, weekly_spans
from fjsp.domain.time.calendar import Calendar, DatedHours, Period, merged
from fjsp.domain.time.clock import Clock, since_midnight
from fjsp.domain.time.ticks import to_ticks

# The dates of shifts count within these days of the start. One that holds longer holds for ever.
_PAST_DAYS, MOST_DAYS = 366, 3_653
_DAY = timedelta(days=1)


def calendar_of(
    downtime: Iterable[tuple[float, float]], shifts: Sequence[Shift], clock: Clock | None
) -> Calendar:
    """Return when a machine or a resource works."""
    periods = [(to_ticks(start), to_ticks(end)) for start, end in downtime]
    if not shifts or clock is None:
        return Calendar(periods, 0, [])
    today = clock.start.toordinal()
    first = date.fromordinal(max(1, today - _PAST_DAYS))
    last = date.fromordinal(min(date.max.toordinal(), today + MOST_DAYS))
    lasting = [s for s in shifts if (s.valid_from or first) <= last <= (s.valid_to or last)]
    weekly = _weekly_hours(lasting, clock)
    edges = [day for s in shifts for day in (s.valid_from, s.valid_to) if day and day < last]
    if len(lasting) == len(shifts) and max(edges, default=first) <= first:
        return Calendar(periods, *weekly, clock.wall)
    # A shift may run into the next day.
    days = max([today, *map(date.toordinal, edges)]) + 2 - today if lasting else MOST_DAYS + 2
    until = clock.wall.time(clock.ticks(days * _DAY - since_midnight(clock.start.time())))
    last = date.fromordinal(min(date.max.toordinal(), today + days))
    worked = merged(each for shift in shifts for each in _periods(shift, first, last, clock))
    dated = [(start, min(end, until)) for start, end in worked if start < until]
    return Calendar(periods, *weekly, clock.wall, DatedHours(dated, until, not lasting))


def _periods(shift: Shift, first: date, last: date, clock: Clock) -> Iterator[Period]:
    start, end = since_midnight(shift.start), since_midnight(shift.end)
    edges, into_day = (start, end + _DAY * (end <= start)), since_midnight(clock.start.time())
    for day in days_of(shift, first, last):
        midnight = day - clock.start.date() - into_day
        opens, closes = (clock.wall.time(clock.ticks(midnight + edge)) for edge in edges)
        yield opens, closes


def _weekly_hours(shifts: Sequence[Shift], clock: Clock) -> tuple[int, list[Period]]:
    week = clock.ticks(timedelta(weeks=1))
    spans = [
        (clock.ticks(start - clock.into_week), clock.ticks(end - clock.into_week))
        for shift in shifts
        for start, end in weekly_spans(shift)
    ]
    hours = merged(
        (max(start + base, 0), min(end + base, week))
        for start, end in spans
        for base in (-week, 0, week)
    )
    return (0, []) if hours in ([], [(0, week)]) else (week, hours)
