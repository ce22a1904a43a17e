"""Groups of machines or of resources, each taken as one fast machine that may interrupt work."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush, nlargest
from itertools import accumulate
from math import ceil
from typing import NamedTuple

from fjsp.domain.analysis.bounds.network import Network
from fjsp.domain.analysis.bounds.quick import MOST_GROUPS, share, takes_turns
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.ticks import to_ticks

# Groups overlap. Only the busiest are kept, until they hold each demand this often on average.
_MOST_OVERLAP = 2

_Demands = dict[frozenset[str], list[tuple[int, int]]]


class Pool(NamedTuple):
    """Units that some steps cannot do without.

    Attributes:
        units: How many work to each calendar.
        steps: Those steps.
        uses: For how long each takes a unit at the least, which is above 0.
    """

    units: Mapping[Calendar, int]
    steps: Sequence[int]
    uses: Sequence[int]

    @property
    def cost(self) -> float:
        """The microseconds that `supplies` takes for a time of each step."""
        return len(self.steps) * sum(4 if each.has_breaks else 0.3 for each in self.units)

    def supplies(self, times: Sequence[int]) -> list[int]:
        """Return the work that the units can do from time 0 to each step's time."""
        totals = [0] * len(self.steps)
        for calendar, count in self.units.items():
            worked = [times[step] for step in self.steps]
            if calendar.has_breaks:
                worked = [calendar.working_time(0, time) for time in worked]
            totals = [total + count * time for total, time in zip(totals, worked, strict=True)]
        return totals

    def pace(self) -> tuple[float, float]:
        """Return a rate and a lead, such that no supply is above `rate * time + lead`."""
        rate = lead = 0.0
        for calendar, count in self.units.items():
            own = calendar.weekly_time / calendar.week if calendar.week else 1
            worked = accumulate(end - start for start, end in calendar.hours)
            leads = (by - own * end for by, (_, end) in zip(worked, calendar.hours, strict=True))
            # The wall clock may be ahead, and each hour that it repeats may be worked twice.
            gained = sum(abs(each.after - each.before) for each in calendar.wall.changes)
            if dated := calendar.dated:
                edges = (end for _, end in dated.periods if end > 0)
                gained += max([0, *(ceil(calendar.working_time(0, t) - own * t) for t in edges)])
                gained += 2 * calendar.weekly_time  # The weeks need not begin where those end.
            rate, lead = rate + count * own, lead + count * (max([0, *leads]) + gained)
        return rate, lead


def pools_of(network: Network) -> list[Pool]:
    """Return the pools that are most likely to hold work up."""
    shop = network.shop
    counts = {name: resource.count for name, resource in shop.resources.items()}
    return [
        *_pools(_machine_demands(network), shop.calendars, dict.fromkeys(shop.machines, 1)),
        *_pools(_resource_demands(network), shop.resource_calendars, counts),
    ]


def by_priority(
    releases: Sequence[int], uses: Sequence[int], ranks: Sequence[float]
) -> Iterator[tuple[int, int, int]]:
    """Yield the pieces of a machine's work as task, start and end, with the lowest rank first.

    Ranked by deadline, this keeps all deadlines if any order does (Jackson's preemptive schedule).
    """
    coming, left = sorted(range(len(uses)), key=releases.__getitem__, reverse=True), list(uses)
    waiting: list[tuple[float, int]] = []
    now = 0
    while coming or waiting:
        if not waiting:
            now = releases[coming[-1]]
        while coming and releases[coming[-1]] <= now:
            task = coming.pop()
            heappush(waiting, (ranks[task], task))
        task = waiting[0][1]
        end = now + left[task]
        if coming and releases[coming[-1]] < end:
            end = releases[coming[-1]]
            left[task] -= end - now
        else:
            heappop(waiting)
        yield task, now, end
        now = end


def _machine_demands(network: Network) -> _Demands:
    shop, demands = network.shop, defaultdict(list)
    for step, (key, times) in enumerate(zip(network.keys, network.times, strict=True)):
        use = network.work[step]
        if shop.has_batches:
            use = min(share(shop, key, *option) for option in times.items())
        if use and takes_turns(shop, key):
            demands[frozenset(times)].append((step, use))
    return demands


def _resource_demands(network: Network) -> _Demands:
    """Take an operation's first need on each of its machines as one demand, and so on."""
    shop, demands = network.shop, defaultdict(list)
    for step, key in enumerate(network.keys if shop.resources else ()):
        times = network.times[step]
        for needs in zip(*(shop.needs(key, machine) for machine in times), strict=False):
            holds = (
                share(shop, key, m, time if need.first is None else min(time, to_ticks(need.first)))
                for need, (m, time) in zip(needs, times.items(), strict=True)
            )
            if use := min(holds):
                demands[frozenset(name for n in needs for name in n.any_of)].append((step, use))
    return demands


def _pools(
    demands: _Demands, calendars: Mapping[str, Calendar], counts: Mapping[str, int]
) -> Iterator[Pool]:
    own = {group: sum(use for _, use in members) for group, members in demands.items()}

    def size(group: frozenset[str]) -> int:
        return sum(map(counts.__getitem__, group))

    shared = [group for group in demands if len(group) > 1]
    groups = nlargest(MOST_GROUPS, shared, key=lambda group: own[group] // size(group))
    groups += [frozenset().union(*demands)] if shared else []
    parts = {group: [part for part in demands if part <= group] for group in groups}
    parts |= {group: [group] for group in demands if len(group) == 1}
    room = _MOST_OVERLAP * sum(map(len, demands.values()))
    for group in sorted(parts, key=lambda g: -sum(map(own.__getitem__, parts[g])) // size(g)):
        if room > 0 or len(group) == 1:
            units: Counter[Calendar] = Counter()
            for name in sorted(group):
                units[calendars[name]] += counts[name]
            steps, uses = zip(
                *(each for part in parts[group] for each in demands[part]), strict=True
            )
            room -= len(steps)
            yield Pool(units, steps, uses)
