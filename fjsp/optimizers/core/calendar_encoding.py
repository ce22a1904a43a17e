"""Calendars in array form."""

from collections.abc import Iterable, Sequence

import numpy as np

from fjsp.domain.support.size_limits import require_within
from fjsp.domain.time.calendar import Calendar, Period
from fjsp.optimizers.core.arrays import NEVER, SLICES, Calendars, indices, integers
from fjsp.optimizers.jit.compiler import Integers

_MOST_WINDOWS = 1_000_000


def encode_calendars(
    calendars: Iterable[Calendar], step: int
) -> tuple[Calendars, dict[Calendar, int]]:
    """Encode the calendars that have breaks, and give those that are alike one number."""
    distinct: dict[object, tuple[int, Calendar]] = {}
    numbers = {}
    for each in (calendar for calendar in dict.fromkeys(calendars) if calendar.has_breaks):
        dated = each.dated and (each.dated.until, *each.dated.periods)
        hours = (*each.downtime, each.week, *each.hours, dated)
        numbers[each] = distinct.setdefault(hours, (len(distinct), each))[0]
    return _encode([each for _, each in distinct.values()], step), numbers


def _encode(calendars: Sequence[Calendar], step: int) -> Calendars:
    opens, closes, worked, next_longer = ([integers([])] for _ in range(4))
    repeats_from, slice_bits, lookup, first = [], [], [], 0
    for calendar in calendars:
        settled = calendar.settled // step
        own_opens, own_closes = _windows(calendar, step, settled)
        bits = ((settled + calendar.week // step) // SLICES).bit_length()
        slices = np.searchsorted(own_closes, np.arange(SLICES) << bits, side="right")
        lookup.append(first + np.append(slices, len(own_opens) - 1))
        opens.append(own_opens)
        closes.append(own_closes)
        worked.append(np.cumsum(own_closes - own_opens))
        next_longer.append(first + _next_greater((own_closes - own_opens).tolist()))
        repeats_from.append(settled)
        slice_bits.append(bits)
        first += len(own_opens)
    return Calendars(
        opens=np.concatenate(opens),
        closes=np.concatenate(closes),
        worked=np.concatenate(worked),
        next_longer=indices(np.concatenate(next_longer)),
        repeats_from=integers(repeats_from),
        week=integers([calendar.week // step for calendar in calendars]),
        weekly_time=integers([calendar.weekly_time // step for calendar in calendars]),
        slice_bits=integers(slice_bits),
        lookup=indices(lookup).ravel(),
    )


def _windows(calendar: Calendar, step: int, settled: int) -> tuple[Integers, Integers]:
    """Return when the working windows open and close, in steps."""
    shifts, stops = integers([[0, NEVER]]), _in_steps(calendar.downtime, step)
    if week := calendar.week // step:
        # Times are folded back into the first settled week. The window that such a time waits
        # for opens within a week of it, and is less than a week long.
        weeks, hours = settled // week + 4, _in_steps(calendar.hours, step)
        require_within(weeks * len(hours), _MOST_WINDOWS, "shifts before a machine's last downtime")
        shifts = (week * np.arange(weeks)[:, None, None] + hours).reshape(-1, 2)
        if changes := calendar.wall.changes:  # As in `WallClock.time`.
            table = integers(
                [(0, 0, 0), *([each // step for each in change] for change in changes)]
            )
            time, before, after = table.T
            passed = np.searchsorted((time + before)[1:], shifts, side="right")
            shifts = np.maximum(time[passed], shifts - after[passed])
    if dated := calendar.dated:
        earlier = _in_steps(dated.periods, step).clip(0)
        shifts = np.concatenate([earlier, shifts.clip(dated.until // step)])
    edges = np.unique(np.concatenate([shifts, stops]))

    def covers(periods: Integers) -> Integers:
        return np.searchsorted(periods.ravel(), edges, side="right") % 2

    change = np.diff(covers(shifts) * (1 - covers(stops)), prepend=0)
    return edges[change > 0], edges[change < 0]


def _in_steps(periods: Sequence[Period], step: int) -> Integers:
    return integers([edge // step for period in periods for edge in period]).reshape(-1, 2)


def _next_greater(values: list[int]) -> Integers:
    """Return for each value the index of the next greater one, or else of the last."""
    found, waiting = [len(values) - 1] * len(values), list[int]()
    for index, value in enumerate(values):
        while waiting and values[waiting[-1]] < value:
            found[waiting.pop()] = index
        waiting.append(index)
    return integers(found)
