"""Annealing a list of activities, with forward-backward improvement.

A pass is the serial schedule generation scheme: each operation of the list starts as early as its
resources allow, in any gap. A trial shifts an operation in the list, plans backwards from the jobs'
ends, and then forwards in the order that results, as in the justification of Valls et al. (2005).
"""

from typing import Annotated, NamedTuple, Self

import numpy as np

from fjsp.optimizers.core.arrays import (
    NEVER,
    NO_SIDE,
    NONE,
    Plan,
    Shop,
    indices,
    integers,
    record,
    records,
)
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.placing import job_cost
from fjsp.optimizers.core.randomness import Dice, below, uniform
from fjsp.optimizers.jit.compiler import (
    Indices,
    Integers,
    Records,
    inline,
    kernel,
    routine,
    signed,
    unsigned,
)
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.lists.pools import Pools
from fjsp.optimizers.search.lists.walk import ListSearcher, Walk, copy_list, draw_threshold

# A shift goes up to so many places. Its operation has the least slack of a few that are drawn.
_REACH, _DRAWS = 80, 4
# The chances of a further shift, and that an operation with a choice changes its machine.
_MORE, _RELOCATING = 0.2, 0.4
# The chance of a shift between the passes. Not every good order results from a backward one.
_AFTERWARDS = 0.05
# What ends within so many mean durations of the makespan adds up to this share of one to it.
_NEAR, _CROWDING = 2, 0.05
# A backward pass that is longer by this share of a mean duration is not followed up.
_HOPELESS = 0.3

# A time at which amounts change. Those of the last, at `NEVER`, are never read.
_EVENT = record(time=np.int64, next=np.uint32, ending=np.int32)
_ACTIVITY = record(
    end=np.int64,
    tail=np.int64,  # Its end in the backward pass.
    slack=np.int64,  # In the list `now`.
    event=np.uint32,  # Of its end.
    sibling=np.int32,  # The next that ends there.
    is_dragged=np.bool_,
)


class Direction(NamedTuple):
    """The shop as one of the passes sees it."""

    first_awaited: Indices
    awaited: Indices
    lags: Integers
    release: Integers


class Profile(NamedTuple):
    """The state of a pass.

    Attributes:
        events: A list in order of time, from the first to the second.
        free: For each, the words of the amounts that are left from then on.
        order: The operations, for a forward pass.
        dragged: Those that are being shifted.
        completion: Of each job.
    """

    events: Annotated[Records, _EVENT]
    free: Integers
    activities: Annotated[Records, _ACTIVITY]
    order: Integers
    dragged: Integers
    completion: Integers
    forwards: Direction
    backwards: Direction


class ActivityList(ListSearcher):
    """One thread's search.

    Its lists have the operations from the last end to the first, and then each one's option. The
    best is in the order of a forward pass instead.
    """

    heats, sums = (0.1, 0.03), 8

    def __init__(self, encoding: Encoding, pools: Pools) -> None:
        super().__init__(encoding, len(encoding.keys))
        self._shop, self._pools = encoding.shop._replace(side=NO_SIDE), pools
        own, events = self._shop.operations, 2 * self.size + 2
        self._profile = Profile(
            records(_EVENT, events),
            np.zeros(events * len(pools.guards), np.int64),
            records(_ACTIVITY, self.size),
            np.zeros(self.size, np.int64),
            np.zeros(self.size, np.int64),
            np.zeros(len(self._shop.goal.due), np.int64),
            Direction(own.first_predecessor, own.predecessors, own.lags, own.release),
            Direction(own.first_successor, own.successors, own.lags[own.arcs_out], 0 * own.release),
        )

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return order_activities.is_ready

    def follow(self, other: Self) -> None:
        """Go on from where another search is."""
        super().follow(other)
        self._profile.backwards.release[:] = other._profile.backwards.release

    def _list_of(self, plan: Plan) -> Integers:
        ends = self._encoding.timetable(plan).end[plan.order]
        self._profile.backwards.release[:] = 0
        return integers([*plan.order[np.argsort(ends, kind="stable")][::-1], *plan.option])

    def _anneal(self, temperature: float) -> None:
        order_activities(
            self._shop, self._pools, self._profile, self._walk, temperature, self._mean
        )

    def _best_plan(self) -> Plan:
        self._anneal(0.0)
        order, option = self._walk.best.reshape(2, -1)
        ends = self._profile.activities["end"]
        starts = ends - self._shop.options.duration[option]
        return Plan(indices(option), indices(order[np.lexsort((ends[order], starts[order]))]))


@inline
def split(profile: Profile, words: int, event: int, new: int, time: int) -> None:
    """Put a new event after another, with the same amounts."""
    before, after = profile.events[event], profile.events[new]
    after.time, after.next, after.ending, before.next = time, before.next, NONE, new
    for word in range(words):
        profile.free[new * words + word] = profile.free[event * words + word]


@inline
def first_room(
    pools: Pools, profile: Profile, row: int, event: int, start: int, work: int
) -> tuple[int, int, int]:
    """Return the first start from a time on, its event, and how many events were looked at."""
    events, free, words, first, seen = (
        profile.events,
        profile.free,
        unsigned(len(pools.guards)),
        event,
        0,
    )
    guard, demand = pools.guards[0], pools.demand[row]
    while events[event].time < start + work:
        lacks = ~(free[event * words] - demand) & guard
        for word in range(unsigned(1), words):
            lacks |= ~(free[event * words + word] - pools.demand[row + word]) & pools.guards[word]
        event, seen = unsigned(events[event].next), seen + 1
        first, start = event if lacks else first, events[event].time if lacks else start
    return start, first, seen


@routine
def run_pass(
    shop: Shop, pools: Pools, profile: Profile, way: Direction, order: Integers, lists: Integers
) -> int:
    """Place the operations in an order, on the options of some lists. Return the effort."""
    events, activities, words = profile.events, profile.activities, unsigned(len(pools.guards))
    events[0].time, events[0].next, events[0].ending, events[1].time = 0, 1, NONE, NEVER
    copy_list(pools.capacity, profile.free)
    count, used, effort = len(activities), unsigned(2), 0
    for place in range(count):
        operation = unsigned(order[place])
        option = unsigned(lists[unsigned(count) + operation])
        ready, event, row, work = (
            way.release[operation],
            unsigned(0),
            option * words,
            shop.options.duration[option],
        )
        for arc in range(way.first_awaited[operation], way.first_awaited[operation + unsigned(1)]):
            other = activities[way.awaited[arc]]
            ready = max(ready, other.end + way.lags[arc])
            event = unsigned(other.event) if other.end > events[event].time else event
        while events[events[event].next].time <= ready:
            event = unsigned(events[event].next)
        start, seen = ready, 0
        if work:
            start, event, seen = first_room(pools, profile, row, event, ready, work)
        if events[event].time < start:
            split(profile, words, event, used, start)
            event, used = used, used + unsigned(1)
        while events[event].time < start + work:
            if events[events[event].next].time > start + work:
                split(profile, words, event, used, start + work)
                used += unsigned(1)
            profile.free[event * words] -= pools.demand[row]
            for word in range(unsigned(1), words):
                profile.free[event * words + word] -= pools.demand[row + word]
            event = unsigned(events[event].next)
        own = activities[operation]
        own.end, own.event, own.sibling = start + work, event, events[event].ending
        events[event].ending, effort = operation, effort + seen
    return 2 * count + effort // 8


@inline
def list_by_ends(profile: Profile, order: Integers) -> int:
    """List the operations from the last end to the first, and return the last end."""
    events, activities, event, beyond = (
        profile.events,
        profile.activities,
        0,
        len(profile.activities),
    )
    while beyond:
        operation, count = events[event].ending, 0
        while operation != NONE:
            operation, count = activities[operation].sibling, count + 1
        beyond, operation = beyond - count, events[event].ending
        for place in range(beyond, beyond + count):  # Of instant steps, successors go first.
            order[place], operation = operation, activities[operation].sibling
        event = signed(events[event].next)
    return signed(activities[order[0]].end)


@routine
def shift(profile: Profile, order: Integers, place: int, reach: int, dice: Dice, sign: int) -> None:
    """Move an operation either way, with those that it must not pass. Time runs by a sign."""
    activities, step = profile.activities, 2 * below(dice, 2) - 1
    way = profile.forwards if step * sign < 0 else profile.backwards
    last, dragged, hole = min(len(activities) - 1, max(0, place + step * reach)), 0, place
    for index in range(place, last + step, step):
        operation = order[index]
        if index == place or activities[operation].is_dragged:
            profile.dragged[dragged], dragged = operation, dragged + 1
            for arc in range(way.first_awaited[operation], way.first_awaited[operation + 1]):
                activities[way.awaited[arc]].is_dragged = True
        else:
            order[hole], hole = operation, hole + step
    for index in range(dragged):
        operation = order[hole + step * index] = profile.dragged[index]
        for arc in range(way.first_awaited[operation], way.first_awaited[operation + 1]):
            activities[way.awaited[arc]].is_dragged = False


@inline
def move(shop: Shop, profile: Profile, walk: Walk) -> None:
    """Shift an operation of the trial, and perhaps give it another machine."""
    activities, lists, dice = profile.activities, walk.trial, walk.dice
    place = below(dice, len(activities))
    for _ in range(_DRAWS - 1):
        other = below(dice, len(activities))
        place = other if activities[lists[other]].slack < activities[lists[place]].slack else place
    first, last = (
        shop.operations.first_option[lists[place]],
        shop.operations.first_option[lists[place] + 1],
    )
    reach = 1 + below(dice, min(_REACH, len(activities)))
    if last - first > 1 and uniform(dice) < _RELOCATING:
        lists[len(activities) + lists[place]] = first + below(dice, signed(last - first))
        reach *= below(dice, 2)
    shift(profile, lists, place, reach, dice, -1)


@inline
def judge(shop: Shop, profile: Profile, lists: Integers, mean: float) -> tuple[float, float]:
    """Return the cost and the energy of a forward pass, once it has been listed."""
    goal, options, activities, completion = (
        shop.goal,
        shop.options,
        profile.activities,
        profile.completion,
    )
    makespan, cost, latest, crowd = activities[lists[0]].end, 0.0, 0, 0.0
    for job in range(len(completion)):
        completion[job] = 0
    for operation in range(len(activities)):
        job = shop.operations.job[operation]
        completion[job] = max(completion[job], activities[operation].end)
    for operation in range(len(activities) if goal.total_cost or goal.total_workload else 0):
        option = lists[len(activities) + operation]
        price = goal.total_workload + goal.total_cost * shop.machines.rate[options.machine[option]]
        cost += price * options.duration[option] + goal.total_cost * options.fee[option]
    for job in range(len(completion)):
        cost += job_cost(goal, job, completion[job])
        latest = max(latest, completion[job] - goal.due[job])
    for place in range(len(activities) // 8):
        crowd += max(0.0, 1 - (makespan - activities[lists[place]].end) / (_NEAR * mean)) ** 2
    cost += goal.makespan * makespan + goal.max_tardiness * latest
    return cost, cost + goal.makespan * _CROWDING * mean * crowd


@inline
def aim_backwards(shop: Shop, profile: Profile, makespan: int) -> None:
    """Let backward passes end each job as late as costs no more than in the last forward one."""
    goal, activities = shop.goal, profile.activities
    minds_dates = goal.total_tardiness or goal.tardy_jobs or goal.max_tardiness
    for operation in range(len(activities)):
        job, own = shop.operations.job[operation], activities[operation]
        by = min(makespan, goal.due[job]) if minds_dates else makespan
        by = max(profile.completion[job], 0 if goal.total_flow_time else by)
        profile.backwards.release[operation], own.slack = makespan - by, -own.end - own.tail


@kernel(
    visits=lambda shop, pools, profile, walk, *rest: (
        12 * max(0, walk.status[0]["credit"]) + 40 * len(walk.now)
    )
)
def order_activities(
    shop: Shop, pools: Pools, profile: Profile, walk: Walk, temperature: float, mean: float
) -> None:
    """Try lists until the credit is spent. With no temperature, only place the best."""
    shop, pools, profile = by_reference(shop), by_reference(pools), by_reference(profile)
    status, activities, lists, goal = walk.status[0], profile.activities, walk.trial, shop.goal
    dice, count = walk.dice, len(activities)
    if not temperature:
        run_pass(shop, pools, profile, profile.forwards, walk.best, walk.best)
    while status.credit > 0 and temperature:
        copy_list(walk.now, lists)
        is_moving = status.energy < np.inf
        while is_moving:
            move(shop, profile, walk)
            is_moving = uniform(dice) < _MORE
        status.credit -= 20 + run_pass(shop, pools, profile, profile.backwards, lists, lists)
        threshold = draw_threshold(walk, temperature)
        if goal.makespan * (list_by_ends(profile, profile.order) - _HOPELESS * mean) > threshold:
            continue
        for operation in range(len(activities)):
            work = shop.options.duration[lists[len(activities) + operation]]
            activities[operation].tail = activities[operation].end - work
        if uniform(dice) < _AFTERWARDS:
            shift(profile, profile.order, below(dice, count), below(dice, _REACH) % count, dice, 1)
        status.credit -= run_pass(shop, pools, profile, profile.forwards, profile.order, lists)
        makespan = list_by_ends(profile, lists)
        cost, energy = judge(shop, profile, lists, mean)
        if cost < status.best:
            status.best = cost
            copy_list(lists, walk.best)
            copy_list(profile.order, walk.best)
        if energy <= threshold:
            status.energy = energy
            copy_list(lists, walk.now)
            aim_backwards(shop, profile, makespan)
