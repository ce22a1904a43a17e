"""Work and breaks, for kernels. No call walks through the windows one by one."""

from fjsp.optimizers.core.arrays import NEVER, NONE, SLICES, Calendars
from fjsp.optimizers.jit.compiler import Integers, inline, routine, signed


@inline
def first_above(values: Integers, low: int, high: int, value: int) -> int:
    """Return the first index from `low` whose entry exceeds a value, or `high` if none before."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def locate(calendars: Calendars, calendar: int, time: int) -> tuple[int, int]:
    """Return the window that is open at a time, or else the next, and how many weeks on it is."""
    weeks, week = 0, calendars.week[calendar]
    if week and time >= calendars.repeats_from[calendar] + week:
        weeks = (time - calendars.repeats_from[calendar]) // week
        time -= weeks * week
    row, part = calendar * (SLICES + 1), min(time >> calendars.slice_bits[calendar], SLICES - 1)
    low, high = calendars.lookup[row + part], calendars.lookup[row + part + 1]
    return first_above(calendars.closes, signed(low), signed(high), time), weeks


@inline
def fit(
    calendars: Calendars, calendar: int, ready: int, work: int, may_pause: bool
) -> tuple[int, int]:
    """Return the first start and end of some work, from `ready` on."""
    if calendar == NONE or work == 0:
        return ready, ready + work
    return fit_by_call(calendars, calendar, ready, work, may_pause)


@routine
def fit_by_call(
    calendars: Calendars, calendar: int, ready: int, work: int, may_pause: bool
) -> tuple[int, int]:
    """Do as `fit`, in one copy for all callers."""
    return fit_in_place(calendars, calendar, ready, work, may_pause)


@inline
def fit_in_place(
    calendars: Calendars, calendar: int, ready: int, work: int, may_pause: bool
) -> tuple[int, int]:
    """Do as `fit`, without a call. That is slower to compile, so it is for the hottest loop."""
    if calendar == NONE or work == 0:
        return ready, ready + work
    if ready < 0:  # A setup after work that ended before time 0.
        ready, work = 0, work + ready
        if work <= 0:
            return 0, 0
    opens, closes, week = calendars.opens, calendars.closes, calendars.week[calendar]
    window, weeks = locate(calendars, calendar, ready)
    start = max(ready, opens[window] + weeks * week)
    left = work - (closes[window] + weeks * week - start)
    if left <= 0:
        return start, start + work
    if not may_pause:
        window += 1
        while closes[window] - opens[window] < work:
            window = signed(calendars.next_longer[window])
        return opens[window] + weeks * week, opens[window] + weeks * week + work
    goal = calendars.worked[window] + left
    last = signed(calendars.lookup[calendar * (SLICES + 1) + SLICES])
    if goal > calendars.worked[last]:
        more = (goal - calendars.worked[last] - 1) // calendars.weekly_time[calendar] + 1
        goal, weeks = goal - more * calendars.weekly_time[calendar], weeks + more
    window = first_above(calendars.worked, window, last, goal - 1)
    return start, closes[window] - (calendars.worked[window] - goal) + weeks * week


@routine
def window_until(calendars: Calendars, calendar: int, time: int) -> tuple[int, int, int]:
    """Return the open and close of the first window that closes at a time or later.

    The third number is the time lost to breaks before that window.
    """
    if calendar == NONE:
        return 0, NEVER, 0
    window, weeks = locate(calendars, calendar, max(0, time - 1))
    skipped = weeks * calendars.week[calendar]
    closes = calendars.closes[window] + skipped
    worked = calendars.worked[window] + weeks * calendars.weekly_time[calendar]
    return calendars.opens[window] + skipped, closes, closes - worked


@inline
def worked_by(calendars: Calendars, calendar: int, time: int) -> int:
    """Return the working time up to a time."""
    opens, _, lost = window_until(calendars, calendar, time)
    return max(time, opens) - lost
