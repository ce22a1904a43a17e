"""Pushing later what must follow a line that has been moved. Times are in ticks.

A graph cannot do this: the queues change on the way, and the schedule may have no graph. So a load
that is pushed is lifted off its machine, and put back in order of time. It then waits for all that
is under way or *firm*, and lifts whatever else is in its way. Once back it is firm, and only
what it must follow can lift it again. No chain of such pushes comes to a load twice.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, pairwise, product
from math import gcd
from operator import attrgetter
from typing import NamedTuple

from fjsp.domain.constraints.relations import Adjacency, Disjunction, TimeLag
from fjsp.domain.index.crews import (
    Claim,
    Work,
    claims_of,
    work_of,
)
from fjsp.domain.index.routes import leading_up_to
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.time.calendar import FOREVER, Calendar
from fjsp.domain.time.ticks import to_ticks

Line = ScheduledOperation

# Negative lags can let a load and its own follower take each other's place without end.
_MOST_RETURNS = 20

_ALWAYS = Calendar((), 0, [])
_START = attrgetter("start")


def work_as_placed(plan: ScheduleIndex, load: Sequence[Line]) -> Work:
    """Return the work of a load. One that cannot run there at all keeps its length."""
    shop, crews, machine = plan.shop, plan.crews(load), load[0].machine
    is_able = crews and all(machine in shop.operations[key].durations for key in crews)
    if is_able and (work := work_of(shop, machine, crews)).is_possible:
        return work
    return Work(_ALWAYS, max(0, to_ticks(load[0].duration)), may_pause=False)


@dataclass(eq=False, slots=True)
class _Load:
    """The lines that run as one, and where they are now. A fixed load is never lifted.

    One that is lifted is put back in its `turn`: by its new start, and then by its old one.
    """

    lines: Sequence[Line]
    start: int
    end: int
    is_fixed: bool
    is_firm: bool
    claims: Sequence[Claim]
    queues: list["_Timeline"] = field(default_factory=list)
    is_lifted: bool = False
    returns: int = 0
    turn: tuple[int, float, int] = (-FOREVER, 0, 0)
    work: Work | None = None
    pushed_by: frozenset["_Load"] = frozenset()

    def units(self, resource: str) -> list["_Unit"]:
        """Return each unit of a resource that it holds."""
        own = (claim for claim in self.claims if claim.resource == resource)
        return [_Unit(claim.until(self.start, self.end), self) for claim in own]


class _Unit(NamedTuple):
    until: int
    holder: _Load


class _Timeline:
    """The loads of a machine, a resource or a ban on overlap, by their starts."""

    def __init__(self, machine: str | None = None) -> None:
        self.machine, self.loads, self._longest = machine, list[_Load](), 0

    def add(self, load: _Load) -> None:
        insort(self.loads, load, key=attrgetter("start", "end"))
        self._longest = max(self._longest, load.end - load.start)

    def place(self, load: _Load) -> int:
        return self.loads.index(load, bisect_left(self.loads, load.start, key=_START))

    def during(self, start: int, end: int) -> list[_Load]:
        first, last = (bisect_left(self.loads, t, key=_START) for t in (start - self._longest, end))
        return [load for load in self.loads[first:last] if load.end > start]

    def split(self, start: int) -> int:
        """Return how many loads go before one that starts at a time."""
        place = bisect_left(self.loads, start, key=_START)
        while place < len(self.loads) and self.loads[place].end <= start:
            place += 1
        return place


class Pusher:
    """Mends what a line that has been moved breaks, and what that breaks in turn."""

    def __init__(
        self,
        plan: ScheduleIndex,
        moved: OperationKey,
        lags: Iterable[TimeLag],
        begun: Iterable[OperationKey],
    ) -> None:
        self._plan, self._shop, self._moved = plan, plan.shop, moved
        self._step = gcd(plan.shop.grid.step, to_ticks(plan.by_key[moved].start))
        self._lags = defaultdict[OperationKey, list[TimeLag]](list)
        self._pools = defaultdict[str, _Timeline](_Timeline)
        self._loads: dict[OperationKey, _Load] = {}
        # Each is a load to put back, or one whose setup may have grown.
        self._events: list[tuple[tuple[int, float, int], _Load]] = []
        self._numbers = count()
        for lag in (*lags, *self._find_lags()):
            self._lags[lag.before].append(lag)
        self._all = [*self._find_loads(begun)]
        for disjunction in self._shop.constraints.all_of(Disjunction):
            self._add_disjunction(disjunction)
        for load in self._all:
            self._enter(load)

    def run(self, behind: Sequence[OperationKey]) -> list[Line]:
        """Return all lines, given what came next on the machine that the moved one has left."""
        for key in behind:
            self._look_at(self._loads[key])
        moved = self._loads[self._moved]
        self._leave(moved)
        self._settle(moved)
        self._push_followers(moved)
        while self._events:
            turn, load = heappop(self._events)
            if turn == load.turn:
                self._put_back(load)
            elif not (load.is_firm or load.is_lifted) and self._lacks_setup(load):
                self._delay(load, load.start)
        runs = {
            id(o): load
            for load in self._all
            if load.is_firm and not load.is_fixed
            for o in load.lines
        }
        return [
            scheduled(o.key, o.machine, run.start, run.end, o.resources)
            if (run := runs.get(id(o)))
            else o
            for o in self._plan.lines
        ]

    def _find_lags(self) -> Iterator[TimeLag]:
        constraints = self._shop.constraints
        yield from (lag for lag in constraints.all_of(TimeLag) if not lag.is_reversed)
        for rule, keys in constraints.all_of(Adjacency):
            for before, after in pairwise(keys):
                yield TimeLag(rule, before, after, from_end=True, to_end=False, ticks=0)

    def _find_loads(self, begun: Iterable[OperationKey]) -> Iterator[_Load]:
        """What the moved operation has to wait for is fixed: pushing that would mend nothing."""
        plan, shop = self._plan, self._shop
        before = {key: [*others] for key, others in shop.predecessors.items()}
        for lag in (lag for lags in self._lags.values() for lag in lags):
            before[lag.after] += [lag.before] * (lag.ticks >= 0 and not lag.to_end)
        fixed = {self._moved, *begun, *shop.reported, *shop.pinned_starts}
        fixed |= leading_up_to([self._moved], {key: tuple(own) for key, own in before.items()})
        for machine in plan.by_machine:
            queue = _Timeline(machine if machine in shop.machines else None)
            for lines in plan.loads(machine):
                start, end = to_ticks(lines[0].start), to_ticks(lines[0].end)
                is_fixed = any(line.key in fixed for line in lines)
                load = _Load(lines, start, end, is_fixed, is_fixed, self._claims(lines))
                if machine not in shop.unlimited and not shop.is_placeless(lines[0]):
                    load.queues.append(queue)
                self._loads |= {o.key: load for o in lines if plan.by_key[o.key] is o}
                yield load

    def _claims(self, lines: Sequence[Line]) -> Sequence[Claim]:
        plan, first = self._plan, lines[0]
        if not (holds := plan.holds_of(lines)):
            return ()
        if first.key not in self._shop.reported and all(plan.crews(lines).values()):
            return claims_of(self._shop, first.machine, plan.crews(lines))
        return [
            Claim(h.resource, h.line.key, h.end - h.start if h.is_brief else None) for h in holds
        ]

    def _add_disjunction(self, disjunction: Disjunction) -> None:
        """Operations queue as on a machine. Whole jobs go by when they can first start."""
        loads, before = self._loads, self._shop.predecessors
        groups = [own for each in disjunction.groups if (own := [k for k in each if k in loads])]
        if not any(group[1:] for group in groups):
            queue = _Timeline()
            for load in dict.fromkeys(loads[key] for (key,) in groups):
                load.queues.append(queue)
            return

        firsts = {key for group in groups for key in group if {*group}.isdisjoint(before[key])}
        moved = loads[self._moved].start if self._moved in firsts else -FOREVER

        def turn(group: list[OperationKey]) -> tuple[int, int]:
            start = min(loads[key].start for key in group if key in firsts)
            end = max(loads[key].end for key in group)
            must_yield = start <= moved < end and not any(loads[key].is_fixed for key in group)
            return (moved, FOREVER) if must_yield else (start, end)

        for first, second in pairwise(sorted(groups, key=turn)):
            for a, b in product(first, filter(firsts.__contains__, second)):
                lag = TimeLag(disjunction.rule, a, b, from_end=True, to_end=False, ticks=0)
                self._lags[a].append(lag)

    def _timelines(self, load: _Load) -> list[_Timeline]:
        return [*load.queues, *dict.fromkeys(self._pools[claim.resource] for claim in load.claims)]

    def _enter(self, load: _Load) -> None:
        load.is_lifted = False
        for timeline in self._timelines(load):
            timeline.add(load)

    def _leave(self, load: _Load) -> None:
        load.is_lifted = True
        for timeline in self._timelines(load):
            del timeline.loads[place := timeline.place(load)]
            for following in timeline.loads[place : place + 1] if timeline.machine else ():
                self._look_at(following)

    def _look_at(self, load: _Load) -> None:
        """Have a load's setup checked in its turn, because it has lost the load before it."""
        heappush(self._events, ((load.start, FOREVER, next(self._numbers)), load))

    def _work_of(self, load: _Load) -> Work:
        load.work = load.work or work_as_placed(self._plan, load.lines)
        return load.work

    def _delay(self, load: _Load, ready: int) -> None:
        """Lift a load until some time, and all that must then follow it later."""
        self._lift(load, ready)
        self._push_followers(load)

    def _lift(self, load: _Load, ready: int, cause: _Load | None = None) -> None:
        """Its turn comes after that of its cause, even if a lag lets it start sooner."""
        if not load.is_lifted:
            self._leave(load)
        load.start, load.end = self._work_of(load).earliest(ready)
        time, rank = max((load.start, load.lines[0].start), (cause or load).turn[:2])
        load.turn = time, rank, next(self._numbers)
        heappush(self._events, (load.turn, load))

    def _push_followers(self, first: _Load) -> None:
        pushed = [(first.lines[0].start, 0, first)]
        while pushed:
            load = heappop(pushed)[2]
            for other, ready in self._followers(load):
                is_free = not other.is_fixed and other.returns < _MOST_RETURNS
                if ready > other.start and is_free and other not in load.pushed_by:
                    other.pushed_by = load.pushed_by | {load}
                    self._lift(other, ready, load)
                    heappush(pushed, (other.lines[0].start, next(self._numbers), other))

    def _followers(self, load: _Load) -> Iterator[tuple[_Load, int]]:
        """Yield each other load that must follow one, with the start that this allows it."""
        shop = self._shop
        for line in load.lines:
            for key in shop.successors.get(line.key, ()):
                if (other := self._loads.get(key, load)) is not load:
                    machines = line.machine, other.lines[0].machine
                    yield other, load.end + shop.constraints.wait(line.key, key, *machines)
            for lag in self._lags.get(line.key, ()):
                if (other := self._loads.get(lag.after, load)) is load or other.is_fixed:
                    continue
                time = (load.end if lag.from_end else load.start) + lag.ticks
                if not lag.to_end:
                    yield other, time
                elif time > other.end:
                    yield other, self._work_of(other).start_to_reach(time, self._step)

    def _put_back(self, load: _Load) -> None:
        if (ready := max(self._waits(load), default=load.start)) > load.start:
            self._delay(load, ready)
        else:
            self._settle(load)

    def _waits(self, load: _Load) -> Iterator[int]:
        """Yield until when each load that is under way or firm keeps one from where it is."""
        for queue in load.queues:
            place = queue.split(load.start)
            yield from (other.end for other in queue.during(load.start, load.start))
            if place:
                yield self._set_up(queue, queue.loads[place - 1], load)
            yield from (other.end for other in self._too_soon(queue, load) if other.is_firm)
        for spare, taken in self._shortages(load):
            ends = sorted(end for end, other in taken if other.is_firm or other.start < load.start)
            if len(ends) > spare:
                yield ends[-spare - 1]

    def _settle(self, load: _Load) -> None:
        """Put a load where it is, and lift all that is in its way and is not firm."""
        lifted = list[_Load]()

        def lift(other: _Load) -> None:
            if not other.is_firm:
                self._lift(other, other.start)
                lifted.append(other)

        for queue in load.queues:
            for other in (*queue.during(load.start, load.start), *self._too_soon(queue, load)):
                lift(other)
            while place := queue.split(load.start):
                other = queue.loads[place - 1]
                if other.is_firm or self._set_up(queue, other, load) <= load.start:
                    break
                lift(other)
        for spare, taken in [*self._shortages(load)]:
            for _, other in reversed(taken):
                if not other.is_lifted and sum(not each.holder.is_lifted for each in taken) > spare:
                    lift(other)
        load.is_firm, load.returns = True, load.returns + 1
        self._enter(load)
        for other in lifted:
            self._push_followers(other)

    def _too_soon(self, queue: _Timeline, load: _Load) -> Iterator[_Load]:
        """Yield the loads after one in a queue that start before they could."""
        for place in range(queue.split(load.start), len(queue.loads)):
            if (other := queue.loads[place]).start >= self._set_up(queue, load, other):
                return
            yield other

    def _shortages(self, load: _Load) -> Iterator[tuple[int, list[_Unit]]]:
        """Yield how many units a load leaves and who wants them, whenever those are too many."""
        for name in dict.fromkeys(claim.resource for claim in load.claims):
            own, taken = load.units(name), list[_Unit]()
            for other in self._pools[name].during(load.start, load.end):
                time = max(load.start, other.start)
                taken = [unit for unit in (*taken, *other.units(name)) if unit.until > time]
                needed = sum(unit.until > time for unit in own)
                if needed and len(taken) > (spare := self._shop.resources[name].count - needed):
                    yield max(0, spare), taken

    def _lacks_setup(self, load: _Load) -> bool:
        for queue in load.queues:
            for other in queue.loads[: queue.place(load)][-1:]:
                if other.end <= load.start < self._set_up(queue, other, load):
                    return True
        return False

    def _set_up(self, queue: _Timeline, first: _Load, second: _Load) -> int:
        """Return when one load lets another start, if that follows it in a queue."""
        if not queue.machine:
            return first.end
        setup = setup_between(self._shop, queue.machine, first.lines[0].key, second.lines[0].key)
        return self._shop.calendars[queue.machine].earliest(first.end, setup, may_pause=True)[1]
