"""What each person or tool does, unit by unit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from fjsp.domain.index.pool import Pool
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.visual.lanes import assign_lanes


class Duty(NamedTuple):
    """The time that some units of a resource, counted from 0, give to an operation or a batch."""

    start: float
    end: float
    lines: Load
    units: Sequence[range] = ()

    @property
    def size(self) -> int:
        """How many units it takes."""
        return sum(map(len, self.units))

    def work(self, plan: ScheduleIndex) -> float:
        """Return how long it takes, less its pauses."""
        if (self.start, self.end) == (self.lines[0].start, self.lines[0].end):
            return plan.work(self.lines[0])
        return from_ticks(plan.worked(self.lines[0], to_ticks(self.start), to_ticks(self.end)))


def pools_of(shop: ShopIndex) -> set[str]:
    """Return the resources of which some need takes several units."""
    return {name for need in shop.all_needs if need.count > 1 for name in need.any_of}


def duties_of(plan: ScheduleIndex) -> dict[str, list[Duty]]:
    """Return each resource's duties in order of time, with any that the shop lacks at the end."""
    resources, pools = plan.shop.resources, pools_of(plan.shop)
    duties = defaultdict[str, list[Duty]](list, {name: [] for name in resources})
    for machine in plan.by_machine:
        for load in plan.loads(machine):
            for name, duty in _duties_in(plan, load):
                duties[name].append(duty)
    for name, own in duties.items():
        assign = _in_blocks if name in pools else _on_units
        duties[name] = [*assign(own, resources[name].count if name in resources else 1)]
    return dict(duties)


def _duties_in(plan: ScheduleIndex, load: Load) -> Iterator[tuple[str, Duty]]:
    """Yield what a load holds, and then what it only names, such as an unknown resource."""
    holds = plan.holds_of(load)
    # The members of a batch all name what their machine needs, but only one of them holds it.
    shared = {(id(o), name): n for o in load for name, n in plan.units_of(o).items()}
    for hold in holds:
        unit = id(hold.line), hold.resource
        shared[unit] = shared.get(unit, 0) - 1

    def sharing(name: str, holder: ScheduledOperation | None = None) -> Load:
        lines = [line for line in load if line is holder or shared.get((id(line), name), 0) > 0]
        for line in lines:
            shared[id(line), name] -= line is not holder
        return lines

    for start, end, name, holder, _ in holds:
        yield name, Duty(from_ticks(start), from_ticks(end), sharing(name, holder))
    for name in dict.fromkeys(name for (_, name), units in shared.items() if units > 0):
        yield name, Duty(load[0].start, load[0].end, sharing(name))


def _on_units(duties: Sequence[Duty], count: int) -> Iterator[Duty]:
    """Use as few units as possible. In a shortage, the one that is free first has two duties."""
    pool, units, used = Pool[int](count), dict[int, int](), 0
    for number, duty in enumerate(sorted(duties, key=attrgetter("start", "end"))):
        if duty.start < duty.end:
            former = pool.take(to_ticks(duty.start), to_ticks(duty.end), number)
            units[number] = used if former is None else units[former]
            used += former is None
        unit = units.get(number, 0)
        yield Duty(duty.start, duty.end, duty.lines, [range(unit, unit + 1)])


def _in_blocks(duties: Sequence[Duty], count: int) -> Iterator[Duty]:
    """Join the units that work together. In a shortage, some get numbers past the count."""
    alike = defaultdict[object, list[Duty]](list)
    for duty in sorted(duties, key=attrgetter("start", "end")):
        alike[duty.start, duty.end, *map(id, duty.lines)].append(duty)
    demands = ((same[0].start, same[0].end, len(same)) for same in alike.values())
    for (duty, *_), units in zip(alike.values(), assign_lanes(demands, count), strict=True):
        yield duty._replace(units=units)
