"""A shop's open work as numbered steps, with the waits between them."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from fjsp.domain.analysis.bounds.quick import least_end
from fjsp.domain.index.crews import least_time
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import released_at
from fjsp.domain.names import OperationKey


class Arc(NamedTuple):
    """One step must end some time before another starts."""

    first: int
    second: int
    wait: int


class Network:
    """The operations that have not begun, each after its predecessors. Setups are ignored.

    Attributes:
        shop: The shop.
        keys: The operation of each step.
        times: Each step's time on each of its machines, with the fastest crew.
        work: The least of those.
        arcs: In the order of their second steps.
        heads: When each step could start if nothing else needed its machines.
        ends: Likewise, when it could end, with the machines' breaks.
        completions: Likewise, when each job could end.
    """

    def __init__(self, shop: ShopIndex) -> None:
        self.shop = shop
        self.keys = [key for key in shop.order if key not in shop.reported]
        self.times = [{m: least_time(shop, key, m) for m in shop.choices(key)} for key in self.keys]
        self.work = [min(times.values()) for times in self.times]
        self.arcs = self._arcs()
        self.heads: list[int] = []
        self.ends: list[int] = []
        self.completions: dict[str, int] = {}
        self._time_alone()

    def latest_ends(self, deadlines: Mapping[str, int]) -> list[int]:
        """Return when each step must end, if every job is to end by its deadline."""
        latest, work = [deadlines[key.job] for key in self.keys], self.work
        for first, second, wait in reversed(self.arcs):
            latest[first] = min(latest[first], latest[second] - work[second] - wait)
        return latest

    def tails(self, *, within_jobs: bool = False) -> list[int]:
        """Return the least time from each step's end to that of the plan, or of its own job."""
        keys, work, tails = self.keys, self.work, [0] * len(self.keys)
        for first, second, wait in reversed(self.arcs):
            if not within_jobs or keys[first].job == keys[second].job:
                tails[first] = max(tails[first], wait + work[second] + tails[second])
        return tails

    def _arcs(self) -> list[Arc]:
        shop, steps = self.shop, {key: step for step, key in enumerate(self.keys)}

        @cache
        def least_trip(origins: tuple[str, ...], destinations: tuple[str, ...]) -> int:
            return min(shop.constraints.trip(a, b) for a in origins for b in destinations)

        def arc(first: int, second: int) -> Arc:
            wait = shop.constraints.lag(self.keys[first], self.keys[second])
            if shop.constraints.machine_lags:
                wait += least_trip(tuple(self.times[first]), tuple(self.times[second]))
            return Arc(first, second, wait)

        pairs = ((other, step) for key, step in steps.items() for other in shop.predecessors[key])
        return [arc(steps[other], step) for other, step in pairs if other in steps]

    def _time_alone(self) -> None:
        shop = self.shop
        ends = {key: least_end(shop, actual) for key, actual in shop.reported.items()}
        arrivals: list[list[Arc]] = [[] for _ in self.keys]
        for arc in self.arcs:
            arrivals[arc.second].append(arc)
        for key, times, arcs in zip(self.keys, self.times, arrivals, strict=True):
            begun = (other for other in shop.predecessors[key] if other in shop.reported)
            ready = [ends[other] + shop.constraints.lag(other, key) for other in begun]
            ready += [self.ends[first] + wait for first, _, wait in arcs]
            head, ends[key] = self._first_run(key, times, max([released_at(shop, key), *ready]))
            self.heads.append(head)
            self.ends.append(ends[key])
        for key, end in ends.items():
            self.completions[key.job] = max(self.completions.get(key.job, end), end)

    def _first_run(self, key: OperationKey, times: dict[str, int], ready: int) -> tuple[int, int]:
        calendars, may_pause = self.shop.calendars, self.shop.operations[key].resumable
        runs = [
            calendars[machine].earliest(ready, time, may_pause)
            for machine, time in times.items()
            if calendars[machine].can_run(time, may_pause)
        ]
        starts, ends = zip(*runs or [(ready, ready + min(times.values()))], strict=True)
        # Work that may pause may also start in a break, and take a person who is at work then.
        return ready if may_pause else min(starts), min(ends)
