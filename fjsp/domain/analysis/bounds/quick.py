"""Bounds from one pass over a shop: its longest jobs and its machines' loads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from heapq import nlargest, nsmallest
from itertools import accumulate, chain
from math import inf

from fjsp.domain.analysis.bounds.routes import least_ends, least_on_routes
from fjsp.domain.analysis.measures import measure_jobs, weighted_total
from fjsp.domain.index.crews import least_time
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import released_at
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.state import Actual, is_carried_over
from fjsp.domain.time.ticks import TICKS_PER_UNIT, to_ticks

# The measures of jobs that never fall when a job ends later.
GROWING = ("total_tardiness", "tardy_jobs", "total_flow_time", "max_tardiness")
# Groups are compared with each other, so only the most loaded are looked at.
MOST_GROUPS = 64


def lower_bound(shop: ShopIndex, objective: Objective) -> float:
    """Return the weighted sum of the bounds on an objective's measures. A function has none."""
    if objective.functions:
        return -inf
    return weighted_total(objective, Relaxation(shop).bound)


def share(shop: ShopIndex, key: OperationKey, machine: str, time: int) -> int:
    """Return the part of a time on a machine that an operation cannot share with its batch."""
    capacity = shop.machines[machine].batch_capacity
    return time * to_ticks(shop.operations[key].size) // to_ticks(capacity) if capacity else time


def takes_turns(shop: ShopIndex, key: OperationKey) -> bool:
    """Say whether an operation must queue, whichever machine it gets."""
    return not shop.unlimited or shop.unlimited.isdisjoint(shop.choices(key))


def least_use(shop: ShopIndex, key: OperationKey) -> int:
    """Return the least that an operation adds to a machine's workload."""
    return min(share(shop, key, m, least_time(shop, key, m)) for m in shop.choices(key))


def least_cost(shop: ShopIndex, key: OperationKey) -> int:
    """Return the least that it costs, in ticks of ticks."""
    rates, fees = shop.constraints.rates, shop.constraints.fees
    return min(
        rates[m] * share(shop, key, m, least_time(shop, key, m)) + fees[key, m] * TICKS_PER_UNIT
        for m in shop.choices(key)
    )


def least_end(shop: ShopIndex, actual: Actual) -> int:
    """Return an end that no schedule can beat, whatever it makes of the estimated fields."""
    start = min(0, actual.start) if "start" in actual.estimated else actual.start
    if actual.remaining is None:
        return to_ticks(start if actual.end is None or "end" in actual.estimated else actual.end)
    since = 0 if is_carried_over(actual) else start if shop.now is None else shop.now
    return to_ticks(since) + to_ticks(actual.remaining) * ("remaining" not in actual.estimated)


class Relaxation:
    """The shop with every operation on its fastest machine, and no setups or breaks.

    Work that has begun counts only by its end. In a batch, an operation takes the share of its
    machine's time that it has of the capacity. Of work that may be skipped, only each job's least
    counts, and only towards sums.

    Attributes:
        shop: That of the work which is always run.
    """

    def __init__(self, shop: ShopIndex) -> None:
        self._whole, self.shop = shop, (shop := shop.along(shop.optional, has_travel=False))
        order = [key for key in shop.order if key not in shop.reported]
        self.work = {
            key: to_ticks(min(map(shop.operations[key].durations.__getitem__, shop.choices(key))))
            for key in order
        }
        self.use = self.work
        if shop.has_side_constraints:
            times = {key: {m: least_time(shop, key, m) for m in shop.choices(key)} for key in order}
            self.work = {key: min(each.values()) for key, each in times.items()}
            self.use = {key: min(share(shop, key, *o) for o in times[key].items()) for key in order}
        self.heads: dict[OperationKey, int] = {}
        self.ends = {key: least_end(shop, actual) for key, actual in shop.reported.items()}
        self.tails = dict.fromkeys(order, 0)
        lag = shop.constraints.lag
        for key in order:
            ready = (self.ends[other] + lag(other, key) for other in shop.predecessors[key])
            self.heads[key] = max([released_at(shop, key), *ready])
            self.ends[key] = self.heads[key] + self.work[key]
        for key in reversed(order):
            for other in shop.predecessors[key]:
                if other in self.tails:
                    tail = lag(other, key) + self.work[key] + self.tails[key]
                    self.tails[other] = max(self.tails[other], tail)

    def bound(self, measure: str) -> Fraction | int:
        """Return a value of a measure that no schedule can beat."""
        shop, whole = self.shop, self._whole
        if measure in GROWING:
            return measure_jobs(measure, whole, self.completions)
        if measure == "makespan":
            queuing = [key for key in self.work if takes_turns(shop, key)]
            loads = [self._load_with_waits(size, keys) for size, keys in self._groups(queuing)]
            if whole.optional and (size := len(shop.machines) - len(shop.unlimited)):
                more = least_on_routes(
                    whole, lambda key: least_use(whole, key) * takes_turns(whole, key)
                )
                loads.append(Fraction(self._load(queuing) + more, size))
            return max([0, *self.completions.values(), *map(self._round_up, loads)])
        if measure == "max_workload":
            loads = [Fraction(self._load(keys), size) for size, keys in self._groups(self.work)]
            return max([0, *self.work.values(), *map(self._round_up, loads)])
        if measure == "total_workload":
            return sum(self.use.values()) + least_on_routes(whole, partial(least_use, whole))
        if measure == "total_cost":
            cost = partial(least_cost, whole)
            return Fraction(
                sum(map(cost, self.work)) + least_on_routes(whole, cost), TICKS_PER_UNIT
            )
        return 0

    @cached_property
    def completions(self) -> dict[str, int]:
        """When each job could end if it had the shop to itself."""
        completions: dict[str, int] = {}
        for key, end in chain(self.ends.items(), least_ends(self._whole)):
            completions[key.job] = max(completions.get(key.job, end), end)
        return completions

    def _groups(self, keys: Iterable[OperationKey]) -> Iterator[tuple[int, list[OperationKey]]]:
        """Yield the sizes of groups of machines, with the operations that only they can do."""
        users = defaultdict(list)
        for key in keys:
            users[frozenset(self.shop.choices(key))].append(key)
        yield from ((1, keys) for machines, keys in users.items() if len(machines) == 1)
        shared = (machines for machines in users if len(machines) > 1)
        heaviest = nlargest(MOST_GROUPS, shared, key=lambda m: self._load(users[m]) // len(m))
        for group in {*heaviest, frozenset().union(*users)} - {frozenset()}:
            yield len(group), [key for own, keys in users.items() if own <= group for key in keys]

    def _load(self, keys: list[OperationKey]) -> int:
        return sum(map(self.use.__getitem__, keys))

    def _load_with_waits(self, size: int, keys: list[OperationKey]) -> Fraction:
        """Each machine in use also waits for its first operation, and its last has a tail."""
        heads = accumulate(nsmallest(size, map(self.heads.__getitem__, keys)))
        tails = accumulate(nsmallest(size, map(self.tails.__getitem__, keys)))
        load = self._load(keys)
        waits = enumerate(zip(heads, tails, strict=True), 1)
        return min(Fraction(load + head + tail, used) for used, (head, tail) in waits)

    def _round_up(self, ticks: Fraction | int) -> int:
        step = self.shop.grid.step
        return -(-ticks // step) * step
