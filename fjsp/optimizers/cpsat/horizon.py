"""How far the exact model must look. Every break before that time costs it variables."""

import math
from collections.abc import Sequence

from fjsp.domain.objective import Objective
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, NONE, Plan
from fjsp.optimizers.core.encoding import Encoding

_MOST_CALENDAR_LOOKUPS = 20_000


def horizon(encoding: Encoding, objectives: Sequence[Objective], hint: Plan) -> int:
    """Return a step by which the hint ends, and so does a schedule for each best trade-off."""
    goal, value = encoding.shop.goal, encoding.value(hint)
    last = int(encoding.timetable(hint).end.max())
    longest = any_horizon(encoding, objectives, hint)
    is_a_yardstick = value < BREACH and [*objectives] == [encoding.objective]
    # A job that was finished before its release has a negative flow time.
    if not is_a_yardstick or (encoding.past.fixed and goal.total_flow_time):
        return longest
    # No part of a better schedule's objective can exceed the whole of the hint's.
    limits = [value / goal.makespan] if goal.makespan else []
    if goal.total_flow_time and goal.weight.all():
        limits.append((goal.release + value / goal.total_flow_time / goal.weight).max())
    if goal.total_tardiness and goal.weight.all():
        limits.append((goal.due + value / goal.total_tardiness / goal.weight).max())
    if goal.max_tardiness:
        limits.append(goal.due.max() + value / goal.max_tardiness)
    margin = 1 + 1e-12 * max([0.0, *limits, -float(goal.due.min())])  # For the error in floats.
    tightest = min([longest, *(math.ceil(limit + margin) for limit in limits)])
    return max(tightest, last)


def any_horizon(encoding: Encoding, objectives: Sequence[Objective], hint: Plan) -> int:
    """Return a step by which the hint ends, and any order of the operations can be made to."""
    chain = _longest_chain(encoding, _last_reason_to_wait(encoding, objectives))
    return max(min(chain, _last_limit(encoding)), int(encoding.timetable(hint).end.max()))


def likely_horizon(encoding: Encoding, objectives: Sequence[Objective], hint: Plan) -> int:
    """Return `any_horizon`, but with shifts one that does not allow a week for each operation."""
    longest = any_horizon(encoding, objectives, hint)
    if not len(encoding.shop.calendars.week):
        return longest
    return min(longest, _last_reason_to_wait(encoding, objectives) + short_horizon(encoding, hint))


def short_horizon(encoding: Encoding, hint: Plan) -> int:
    """Return a step by which a schedule is likely to exist if any does, though not certain."""
    week = int(encoding.shop.calendars.week.max(initial=0))
    return 2 * int(encoding.timetable(hint).end.max()) + 2 * week


def _last_limit(encoding: Encoding) -> int:
    """Return the step by which all work that has not begun must end, or `NEVER`."""
    options = encoding.shop.options
    return int(options.limit[encoding.shop.past.option[options.operation] == NONE].max(initial=0))


def _last_reason_to_wait(encoding: Encoding, objectives: Sequence[Objective]) -> int:
    """Return the last due date if earliness costs anything, and otherwise 0."""
    if not any("total_earliness" in objective.weights for objective in objectives):
        return 0
    due = encoding.shop.goal.due
    return int(due[due < NEVER].max(initial=0))


def _longest_chain(encoding: Encoding, since: int) -> int:
    """Return a step by which any schedule can be made to end, if nothing moves before `since`.

    It is the end of a chain of all operations, were each the worst that any machine can be given.
    A greatest wait or a swap may have to let several shifts go by, which that chain would use. The
    grid's horizon allows for it: an idle week can be cut out of any schedule, and leaves each
    operation less than a week to wait.
    """
    shop, arrays, step = encoding.index, encoding.shop, encoding.step
    count, safe = len(encoding.keys), since + shop.grid.horizon // step
    lookups = count * len(shop.machines) + len(arrays.calendars.opens)
    if encoding.has_back_arcs or encoding.rare or encoding.side or shop.has_variants:
        return safe
    if not len(arrays.calendars.week) or lookups > _MOST_CALENDAR_LOOKUPS:
        return safe
    options = arrays.options
    is_open = arrays.past.option[options.operation] == NONE
    owner = arrays.machines.owner[options.machine]
    is_of_kind = [is_open & (options.resumable == each) for each in (False, True)]
    longest = [
        (calendar, step * int(durations.max()), may_pause)
        for number, calendar in enumerate(shop.calendars.values())
        for may_pause in (False, True)
        if len(durations := options.duration[is_of_kind[may_pause] & (owner == number)])
    ]
    lag = step * int(arrays.operations.lags.max(initial=0))
    setup = step * int(arrays.machines.setups.max())
    time = step * max(since, int(arrays.operations.release.max()), int(arrays.past.free.max()))
    for _ in range(count):
        ready = time + lag
        for calendar, work, may_pause in longest:
            _, set_up = calendar.earliest(ready, setup, may_pause=True)
            time = max(time, calendar.earliest(set_up, work, may_pause)[1])
    return min(time // step, safe)
