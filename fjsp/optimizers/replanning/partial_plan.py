"""Whether lines of an old plan can stay as they are in a changed shop."""

from collections.abc import Iterator
from math import inf

from fjsp.domain.analysis.roster import Roster
from fjsp.domain.index.crews import can_serve, claims_of, work_of
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import has_room, has_time_to_set_up, setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks


class PartialPlan:
    """Loads that are settled, added in order of time. It says whether another could follow.

    Attributes:
        lines: By their keys.
        last: On each machine.
    """

    def __init__(self, shop: ShopIndex) -> None:
        self._shop, self._roster = shop, Roster(shop)
        self.lines: dict[OperationKey, ScheduledOperation] = {}
        self.last: dict[str, ScheduledOperation] = {}
        self._free: dict[str, float] = {}
        self._last_load: dict[str, Load] = {}

    def add(self, load: Load) -> None:
        """Settle a load."""
        self.lines |= {line.key: line for line in load}
        if self._shop.is_placeless(line := load[-1]):
            return
        if line.machine not in self._shop.unlimited:
            self.last[line.machine], self._last_load[line.machine] = line, load
            self._free[line.machine] = max(line.end, self._free.get(line.machine, line.end))
        self._roster.add(ScheduleIndex(self._shop, load).holds_of(load))

    def own_limits_allow(self, line: ScheduledOperation) -> bool:
        """Say whether a line keeps its pin and its earliest start."""
        pin = self._shop.pins.get(line.key)
        if pin and not (pin.machine in (None, line.machine) and pin.start in (None, line.start)):
            return False
        return to_ticks(line.start) >= self._shop.constraints.release(line.key)

    def job_allows(self, line: ScheduledOperation) -> bool:
        """Say whether a line keeps its own limits, and its predecessors are in time."""
        return self.own_limits_allow(line) and all(
            key in self.lines and self._arrival(key, line) <= to_ticks(line.start)
            for key in self._shop.awaited[line.key]
        )

    def machine_allows(self, line: ScheduledOperation, set_up_since: float | None = None) -> bool:
        """Say whether a line's machine is free and set up in time."""
        if (previous := self.last.get(line.machine)) is None:
            return True
        free = self._free[line.machine]
        if (since := max(free, set_up_since or free)) != previous.end:
            previous = previous.replace(end=since)
        return free <= line.start and has_time_to_set_up(self._shop, previous, line)

    def ready(self, load: Load, leaves: float | None = None) -> int:
        """Return the first tick at which a load's jobs, machine and resources let it start.

        Its predecessors must be settled. `leaves` is when a blocked machine is freed.
        """
        shop, line = self._shop, load[0]
        times = [to_ticks(line.start)]
        times += (self._arrival(key, each) for each in load for key in shop.awaited[each.key])
        if previous := self.last.get(line.machine):
            free = to_ticks(max(self._free[line.machine], -inf if leaves is None else leaves))
            setup = setup_between(shop, line.machine, previous.key, line.key)
            times.append(shop.calendars[line.machine].earliest(free, setup, may_pause=True)[1])
        return max([*times, *self._handovers(load)])

    def awaited_on(self, machine: str) -> list[OperationKey]:
        """Return the operations that must start before the last load leaves a machine."""
        blockers = (o.key for o in self._last_load.get(machine, ()) if o.key in self._shop.blocking)
        return [key for blocker in blockers for key in self._shop.successors[blocker]]

    def resources_allow(self, load: Load) -> bool:
        """Say whether the resources of a load that could run are free in time."""
        return all(time <= to_ticks(load[0].start) for time in self._handovers(load))

    def _arrival(self, key: OperationKey, line: ScheduledOperation) -> int:
        shop, before = self._shop, self.lines[key]
        waits = [lag.ticks for lag in shop.precedences.get(line.key, ()) if lag.before == key]
        if key in shop.predecessors[line.key]:
            waits.append(shop.constraints.wait(key, line.key, before.machine, line.machine))
        return to_ticks(before.end) + max(waits)

    def _handovers(self, load: Load) -> list[int]:
        line, crews = load[0], {each.key: each.resources for each in load}
        claims = claims_of(self._shop, line.machine, crews) if line.start < line.end else []
        return [time for time, _ in self._roster.waits(claims)]


def loads_in_order(plan: ScheduleIndex) -> Iterator[Load]:
    """Yield a plan's loads in order of time."""
    loads = {id(plan.load_of(line)[0]): plan.load_of(line) for line in plan.running_order()}
    return iter(loads.values())


def as_it_runs(shop: ShopIndex, load: Load) -> Load:
    """Return a load with its end in the changed shop, or nothing if it must start again."""
    if not load:
        return ()
    machine, start = load[0].machine, to_ticks(load[0].start)
    if not shop.resources:  # The plan may still name those that the shop once had.
        load = [line.replace(resources=()) if line.resources else line for line in load]
    crews = {line.key: line.resources for line in load}
    if not can_serve(shop, machine, crews) or not has_room(shop, machine, crews):
        return ()
    work = work_of(shop, machine, crews)
    first, end = work.earliest(start)
    if first != start and (not work.may_pause or work.helpers):
        return ()
    load = [line.replace(end=from_ticks(end)) for line in load]
    if shop.relays:  # Work that has slid may no longer meet a change of shifts.
        load = [
            o.replace(resources=[shop.as_worked(n, machine, start, end) for n in o.resources])
            for o in load
        ]
    return load
