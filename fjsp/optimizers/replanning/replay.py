"""Going through an old plan until now. What has to wait for reported work slides behind it."""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush
from itertools import count
from math import inf

from fjsp.domain.errors import FjspError
from fjsp.domain.index.crews import meets_needs, time_with, work_of
from fjsp.domain.index.interruption import is_part_of
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.commitments import PROGRESS, Lines
from fjsp.optimizers.replanning.partial_plan import PartialPlan, as_it_runs, loads_in_order


class Replay:
    """One pass through a plan, in order of time.

    Args:
        plan: The old plan, in the shop's times.
        shop: As it is now.
        facts: The reported lines.
        now: Work that would start then or later has not begun.
        delays: When the steps start that an earlier pass trusted in vain.

    Attributes:
        floor: What has begun.
        trusted: A step may free a blocked machine at the very moment when other work takes it.
            These are the steps that were trusted to, with that moment.
    """

    def __init__(
        self,
        plan: ScheduleIndex,
        shop: ShopIndex,
        facts: Lines,
        now: float,
        delays: Mapping[OperationKey, float],
    ) -> None:
        self._plan, self._shop, self._facts, self._now = plan, shop, facts, now
        self._delays = delays
        self.floor, self.trusted = PartialPlan(shop), dict[OperationKey, float]()
        placed = (
            line
            for line in facts.values()
            if not (shop.is_placeless(line) or line.machine in shop.unlimited)
        )
        self._last_fact = {o.machine: o.start for o in sorted(placed, key=lambda o: o.start)}
        self._held = ScheduleIndex(shop, [*facts.values()]).holds
        self._cancelled = {o.machine for o in plan.lines if o.key not in shop.operations}
        unreported = (o for o in plan.lines if o.key in shop.operations and o.key not in facts)
        lines = [*facts.values(), *(_with_its_batch(plan, facts, line) for line in unreported)]
        self.loads = [*loads_in_order(ScheduleIndex(shop, lines))]
        # The start that each undecided line has come to, and what waits for the decision.
        self._open = {line.key: line.start for line in lines}
        self._waiting = defaultdict[OperationKey, list[Load]](list)
        # The planned line before each on its machine, and those that have slid past now.
        self._ahead, last = dict[OperationKey, OperationKey](), dict[str, OperationKey]()
        self._behind = set[OperationKey]()
        self._tickets, self._queue = count(), list[tuple[float, int, Load]]()
        for load in self.loads:
            if (
                facts.keys().isdisjoint(line.key for line in load)
                and load[0].machine not in shop.unlimited
            ):
                if ahead := last.get(load[0].machine):
                    self._ahead |= dict.fromkeys((line.key for line in load), ahead)
                last[load[0].machine] = load[0].key
            self._put(load, -inf if shop.is_placeless(load[0]) else load[0].start)
        while self._queue:
            time, _, load = heappop(self._queue)
            self._decide(load, time)

    def _put(self, load: Load, time: float) -> None:
        heappush(self._queue, (time, next(self._tickets), load))

    def _decide(self, load: Load, time: float) -> None:
        shop, floor = self._shop, self.floor
        planned = [line for line in load if line.key not in self._facts]
        began = [line for line in planned if _has_begun(shop, line, self._now)]
        began = [line for line in began if not stopped_since(self._plan, shop, line.key)]
        for line in began:
            _require_a_crew(shop, line)
            if line.end <= self._now:
                _require_still_able(shop, line)
        if len(planned) < len(load):  # What shares a batch with a fact needs little more proof.
            last = floor.last.get(load[0].machine)
            began = began if last is None or last.end <= load[0].start else []
            mates = [
                o for o in load if o.key in self._facts or (o in began and floor.job_allows(o))
            ]
            self._settle(load, mates, time)
            return
        before = [key for o in began for key in (*shop.awaited[o.key], self._ahead.get(o.key))]
        if awaited := next((key for key in before if key in self._open), None):
            self._waiting[awaited].append(load)
        elif not self._behind.isdisjoint(before) or (not began and self._has_slid(load[0])):
            self._behind.update(line.key for line in load)
            self._settle(load, (), time)
        elif kept := as_it_runs(shop, [line for line in began if self._could_follow(line)]):
            self._place(load, kept, time)
        else:
            self._settle(load, (), time)

    def _place(self, load: Load, kept: Load, time: float) -> None:
        """Settle what could run of a load, or else put it back for when it can."""
        floor, line = self.floor, kept[0]
        is_hindered = line.machine in self._cancelled and not floor.machine_allows(line)
        if is_hindered and load[0].end <= self._now:
            _require_cancelled_setups(self._plan, floor.last[line.machine], line)
        awaited = {key: self._start_of(key) for key in floor.awaited_on(line.machine)}
        leaves = max(awaited.values(), default=None)
        if leaves == inf:
            self._settle(load, (), time)
        elif (ready := floor.ready(kept, leaves)) > to_ticks(line.start):
            work = work_of(self._shop, line.machine, {o.key: o.resources for o in kept})
            start, end = map(from_ticks, work.earliest(ready))
            self._open |= {o.key: start for o in load}
            self._put([o.replace(start=start, end=end) for o in load], max(time, start))
        elif line.end > self._now and self._last_fact.get(line.machine, line.start) > line.start:
            self._settle(load, (), time)  # Other work has begun there since.
        elif self._is_crew_elsewhere(kept):
            self._settle(load, (), time)
        else:
            self.trusted |= {key: start for key, start in awaited.items() if key in self._open}
            self._settle(load, kept, time)

    def _is_crew_elsewhere(self, load: Load) -> bool:
        """Say whether reported work has somebody who is still on a load, or takes it over."""
        shop, now = self._shop, to_ticks(self._now)
        for start, end, name, line, _ in (
            ScheduleIndex(shop, load).holds_of(load) if self._facts else ()
        ):
            since = start if start > to_ticks(line.start) else now
            edges = (
                max(since, o.start) for o in self._held[name] if since < o.end and o.start < end
            )
            taken = (sum(o.start <= time < o.end for o in self._held[name]) for time in edges)
            if since < end and max(taken, default=0) >= shop.resources[name].count:
                return True
        return False

    def _start_of(self, key: OperationKey) -> float:
        """Return when a step that frees a machine starts, as far as is known."""
        if settled := self.floor.lines.get(key):
            return settled.start
        return max(self._open.get(key, inf), self._delays.get(key, -inf))

    def _could_follow(self, line: ScheduledOperation) -> bool:
        """Say whether nothing but waiting for other work can keep a line from its start."""
        is_next = all(key in self.floor.lines for key in self._shop.awaited[line.key])
        return is_next and self.floor.own_limits_allow(line)

    def _has_slid(self, line: ScheduledOperation) -> bool:
        return line.start != self._plan.by_key[line.key].start

    def _settle(self, load: Load, kept: Load, time: float) -> None:
        if kept:
            self.floor.add(kept)
        for line in load:
            del self._open[line.key]
            for other in self._waiting.pop(line.key, ()):
                self._put(other, max(time, other[0].start))


def _with_its_batch(
    plan: ScheduleIndex, facts: Lines, line: ScheduledOperation
) -> ScheduledOperation:
    """What is reported of one member of a batch holds for those that have no report."""
    for mate in plan.load_of(line):
        if (fact := facts.get(mate.key)) and fact.machine == line.machine and fact.start < fact.end:
            return line.replace(start=fact.start, end=fact.end)
    return line


def stopped_since(plan: ScheduleIndex, shop: ShopIndex, key: OperationKey) -> bool:
    """Say whether an operation is the rest of one that was interrupted after a plan was made."""
    parts = (other for other in shop.predecessors[key] if is_part_of(other, key))
    return key not in shop.reported and any(part not in plan.by_key for part in parts)


def has_its_crew(shop: ShopIndex, line: ScheduledOperation) -> bool:
    """Say whether a line's resources still meet its needs."""
    return not shop.resources or meets_needs(shop, line.key, line.machine, line.resources)


def _require_a_crew(shop: ShopIndex, line: ScheduledOperation) -> None:
    is_able = line.machine in shop.operations[line.key].durations
    if is_able and not line.resources and not has_its_crew(shop, line):
        raise FjspError(
            f"the old plan names no resources for {line.key}, which it has begun; assign "
            f"them with `fjsp check --assign FILE`, or report that work in {PROGRESS}"
        )


def _require_still_able(shop: ShopIndex, line: ScheduledOperation) -> None:
    if line.machine not in shop.operations[line.key].durations:
        raise FjspError(
            f'{line.key} was finished on "{line.machine}", which can no longer do it; '
            "to take a machine out of service, give it downtime"
        )
    if has_its_crew(shop, line):
        return
    raise FjspError(
        f"{line.key} was finished with {listed(line.resources)}, which no longer meets its needs; "
        f"to take a resource out of service, give it downtime, or report that work in {PROGRESS}"
    )


def _require_cancelled_setups(
    plan: ScheduleIndex, previous: ScheduledOperation, line: ScheduledOperation
) -> None:
    if previous == plan.by_key.get(previous.key):
        raise FjspError(
            f"{line.key} is finished, but without a cancelled operation before it, "
            f'"{line.machine}" had no time to set up; keep the finished operations '
            "of a cancelled job in the shop"
        )


def _has_begun(shop: ShopIndex, line: ScheduledOperation, now: float) -> bool:
    """A step at `now` itself is done if it takes no time, and no machine can be blocked."""
    operation, machine = shop.operations[line.key], line.machine
    if operation.not_begun or line.start < (shop.now or 0):
        return False
    if line.start < now or line.end > now or machine not in operation.durations:
        return line.start < now
    return not shop.blocking and not time_with(shop, line.key, machine, line.resources)
