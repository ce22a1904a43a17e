"""What each person or tool does, unit by unit."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from fjsp.domain.index.pool import Pool
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks


class Duty(NamedTuple):
    """The time that a unit of a resource, counted from 0, gives to an operation or a batch."""

    start: float
    end: float
    lines: Load
    unit: int = 0

    def work(self, plan: ScheduleIndex) -> float:
        """Return how long it takes. One that ends before its operation has no pauses."""
        if self.end == self.lines[0].end:
            return plan.work(self.lines[0])
        return from_ticks(to_ticks(self.end) - to_ticks(self.start))


def duties_of(plan: ScheduleIndex) -> dict[str, list[Duty]]:
    """Return each resource's duties in order of time, with any that the shop lacks at the end."""
    resources = plan.shop.resources
    duties = defaultdict[str, list[Duty]](list, {name: [] for name in resources})
    for machine in plan.by_machine:
        for load in plan.loads(machine):
            for name, duty in _duties_in(plan, load):
                duties[name].append(duty)
    return {
        name: [*_on_units(own, resources[name].count if name in resources else 1)]
        for name, own in duties.items()
    }


def _duties_in(plan: ScheduleIndex, load: Load) -> Iterator[tuple[str, Duty]]:
    """Yield what a load holds, and then what it only names, such as an unknown resource."""
    holds = plan.holds_of(load)
    # The members of a batch all name what their machine needs, but only one of them holds it.
    shared = Counter((id(line), name) for line in load for name in plan.crew_of(line))
    shared -= Counter((id(hold.line), hold.resource) for hold in holds)

    def sharing(name: str, holder: ScheduledOperation | None = None) -> Load:
        lines = [line for line in load if line is holder or shared[id(line), name] > 0]
        shared.subtract((id(line), name) for line in lines if line is not holder)
        return lines

    for start, end, name, holder, _ in holds:
        yield name, Duty(from_ticks(start), from_ticks(end), sharing(name, holder))
    for name in dict.fromkeys(name for _, name in +shared):
        yield name, Duty(load[0].start, load[0].end, sharing(name))


def _on_units(duties: Sequence[Duty], count: int) -> Iterator[Duty]:
    """Use as few units as possible. In a shortage, the one that is free first has two duties."""
    pool, units, used = Pool[int](count), dict[int, int](), 0
    for number, duty in enumerate(sorted(duties, key=attrgetter("start", "end"))):
        if duty.start < duty.end:
            former = pool.take(to_ticks(duty.start), to_ticks(duty.end), number)
            units[number] = used if former is None else units[former]
            used += former is None
        yield duty._replace(unit=units.get(number, 0))
