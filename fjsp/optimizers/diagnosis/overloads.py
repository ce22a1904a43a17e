"""More work than some machines or resources have time for. Times are in ticks."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from operator import attrgetter

from fjsp.domain.constraints.rules import Rule
from fjsp.domain.names import listed
from fjsp.domain.time.calendar import FOREVER, Calendar
from fjsp.optimizers.diagnosis.demands import Demand, Demands, Pool, demands
from fjsp.optimizers.diagnosis.earliest import Facts
from fjsp.optimizers.hard_limits import Conflict, spell_conflict

# Pools overlap, so there is a budget for the demands that are looked at in all of them together.
_MOST_DEMANDS = 30_000
_MOST_CALENDAR_LOOKUPS = 1_000
_FEWEST_TIMES = 50

# How many units have each calendar and are free from each time.
Units = Counter[tuple[Calendar, int]]


def overloads(facts: Facts) -> Iterator[Conflict]:
    """Yield a conflict for each pool of machines or resources that has too little time."""
    shop, (on_machines, on_resources) = facts.shop, demands(facts)

    def machines(pool: Pool) -> Units:
        return Counter((shop.calendars[name], facts.free[name]) for name in pool)

    def resources(pool: Pool) -> Units:
        units: Units = Counter()
        for name in pool:
            units[shop.resource_calendars[name], 0] += shop.resources[name].count
        return units

    yield from _in_pools(facts, on_machines, machines)
    yield from _in_pools(facts, on_resources, resources)


def _in_pools(facts: Facts, wanted: Demands, units: Callable[[Pool], Units]) -> Iterator[Conflict]:
    budget = _MOST_DEMANDS
    for pool in _pools(wanted):
        parts = [each for each in wanted if each <= pool] if len(pool) > 1 else [pool]
        own = [each for part in parts for each in wanted[part] if each.work]
        if conflict := _overload(facts, pool, own, units(pool)):
            yield conflict
        budget -= len(own) + len(wanted) // 20 * (len(pool) > 1)
        if budget < 0 and len(pool) > 1:
            return


def _pools(wanted: Demands) -> list[Pool]:
    """Return the single names, the groups that stand in for each other, and the most wanted."""
    group: dict[str, Pool] = {}
    for pool in wanted:
        if not pool <= group.get(min(pool), frozenset()):
            joined = pool.union(*(group.get(name, ()) for name in pool))
            group |= dict.fromkeys(joined, joined)
    singles = (pool for pool in wanted if len(pool) == 1)
    groups = sorted(set(group.values()), key=sorted)
    return [*dict.fromkeys([*singles, *groups, *sorted(wanted, key=lambda p: -len(wanted[p]))])]


def _overload(facts: Facts, pool: Pool, wanted: list[Demand], units: Units) -> Conflict | None:
    wanted = _coarsened(wanted, max(_FEWEST_TIMES, _MOST_CALENDAR_LOOKUPS // len(units)))
    worked = {
        time: sum(n * own.working_time(free, max(free, time)) for (own, free), n in units.items())
        for time in {time for each in wanted for time in (each.since, each.until)}
    }
    if (until := _first_missed(wanted, worked)) is None:
        return None
    inside, work = [], 0
    for each in sorted(wanted, key=attrgetter("since"), reverse=True):
        if each.until <= until:
            inside.append(each)
            work += each.work
            if work > (room := max(0, worked[until] - worked[each.since])):
                return _conflict(facts, pool, _essential(inside, work - room), worked)
    return None


def _coarsened(wanted: list[Demand], most: int) -> list[Demand]:
    """Widen the demands to at most about so many different times."""
    times = sorted({time for each in wanted for time in (each.since, each.until)})
    if len(times) <= most:
        return wanted
    times = [*times[:: len(times) // most + 1], times[-1]]
    return [
        Demand(times[bisect_right(times, since) - 1], times[bisect_left(times, until)], work, why)
        for since, until, work, why in wanted
    ]


def _first_missed(wanted: list[Demand], worked: Mapping[int, int]) -> int | None:
    """Return the first time that is missed if all units always serve the most urgent demand.

    No way of sharing them out does better. The clock here counts their working time.
    """
    arrivals = sorted((worked[each.since], each.until, each.work) for each in wanted)
    clock, waiting = 0, list[tuple[int, int]]()
    for arrival, *demand in [*arrivals, (FOREVER, 0, 0)]:
        while waiting and clock < arrival:
            until, work = heappop(waiting)
            if clock + work > worked[until]:
                return until
            if clock + work > arrival:
                heappush(waiting, (until, clock + work - arrival))
            clock += work
        clock = arrival
        heappush(waiting, (demand[0], demand[1]))
    return None


def _essential(inside: list[Demand], surplus: int) -> list[Demand]:
    """Give up the limits that ask for least, for as long as too much work remains."""
    asked = defaultdict[Rule, list[int]](list)
    for number, each in enumerate(inside):
        for limit in sorted(each.limits):
            asked[limit].append(number)
    left = dict(enumerate(inside))

    def work_of(numbers: Iterable[int]) -> int:
        return sum(left[number].work for number in numbers if number in left)

    for numbers in sorted(asked.values(), key=work_of):
        if (work := work_of(numbers)) < surplus:
            surplus -= work
            for number in numbers:
                left.pop(number, None)
    return list(left.values())


def _conflict(
    facts: Facts, pool: Pool, wanted: list[Demand], worked: Mapping[int, int]
) -> Conflict:
    shop, found = facts.shop, frozenset[Rule]().union(*(each.limits for each in wanted))
    limits = tuple(limit for limit in facts.limits if limit in found)
    since, until = min(each.since for each in wanted), max(each.until for each in wanted)
    when = f"by {facts.at(until)}"
    if worked[since] and since > facts.now:
        when = f"between {facts.at(since)} and {facts.at(until)}"
    work, room = sum(each.work for each in wanted), max(0, worked[until] - worked[since])
    return Conflict(
        limits,
        f"{spell_conflict(limits)}: {'together they need' if limits[1:] else 'it needs'} "
        f"{shop.lasting(work)} of {listed(sorted(pool), joiner='or')} {when}, "
        f"and {'they have' if len(pool) > 1 else 'that has'} only {shop.lasting(room)}",
    )
