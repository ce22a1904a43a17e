"""The rows of a Gantt chart, and the bars in each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from math import inf
from operator import attrgetter
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.calendar import Calendar
from fjsp.visual.captions import units
from fjsp.visual.duties import Duty, pools_of
from fjsp.visual.lanes import assign_lanes

_BAR_HEIGHT = 0.76
_MARGIN = (1 - _BAR_HEIGHT) / 2
# A row of lanes grows so that its thinnest bar has room for a line of text, up to a limit.
_LANE_HEIGHT, _TALLEST_ROW = 0.5, 12
# A resource with more units in use than this, and more bars, is drawn as a usage profile.
_MOST_UNITS, _PROFILE_HEIGHT = 8, 2.5


class Box(NamedTuple):
    """A rectangle: times across, and rows down. An ordinary row is 1 high, the first about 0."""

    start: float
    end: float
    top: float
    bottom: float

    @property
    def middle(self) -> float:
        """Half way from its top to its bottom."""
        return (self.top + self.bottom) / 2


class Stint(NamedTuple):
    """The time that an operation, or a batch, takes up in a row. It may stay after its end.

    Attributes:
        lanes: Where it lies, if its row has lanes.
        units: How many of a pool's it holds. They may be spread over several stints.
    """

    start: float
    end: float
    lines: Load
    leaves: float = -inf
    lanes: range = range(0)
    units: int = 0


class Level(NamedTuple):
    """How many units of a resource are in use for some time."""

    start: float
    end: float
    units: int


class Row(NamedTuple):
    """A name on the axis, and what lies beside it.

    Attributes:
        calendar: When its machine or resource works.
        resource: What it is a unit of, or all of.
        lanes: How many lanes of one height it has. Without any, bars are stacked where they meet.
        capacity: How many of those a pool has units for.
        profile: What it shows in place of bars. Its lanes then count from the bottom.
    """

    name: str
    stints: Sequence[Stint]
    calendar: Calendar | None = None
    resource: str | None = None
    lanes: int = 0
    capacity: int | None = None
    profile: Sequence[Level] = ()

    @property
    def height(self) -> float:
        """Its height, where an ordinary row has 1."""
        if not self.lanes or self.profile:
            return _PROFILE_HEIGHT if self.profile else 1
        thinnest = min((len(each.lanes) for each in self.stints), default=self.lanes)
        return max(1, min(_TALLEST_ROW, 2 * _MARGIN + _LANE_HEIGHT * self.lanes / thinnest))

    def lane_edge(self, top: float, lane: int) -> float:
        """Return where a lane begins, given where the row does."""
        lane = self.lanes - lane if self.profile else lane
        return top + _MARGIN + lane * (self.height - 2 * _MARGIN) / self.lanes


def machine_rows(plan: ScheduleIndex) -> list[Row]:
    """Return a row for each machine, with any that the shop lacks at the end."""
    names = dict.fromkeys([*plan.shop.machines, *(line.machine for line in plan.lines)])
    stints = {n: [_whole(load, plan.leaves(load[0])) for load in plan.loads(n)] for n in names}
    rows = (Row(name, own, plan.shop.calendars.get(name)) for name, own in stints.items())
    return [_with_lanes(row) if row.name in plan.shop.unlimited else row for row in rows]


def job_rows(plan: ScheduleIndex) -> list[Row]:
    """Return a row for each job, with any that the shop lacks at the end."""
    stints = defaultdict[str, list[Stint]](list, {name: [] for name in plan.shop.jobs})
    for line in plan.lines:
        stints[line.job].append(_whole((line,), stays_until(plan, line)))
    return [Row(name, own) for name, own in stints.items()]


def resource_rows(plan: ScheduleIndex, all_duties: Mapping[str, Sequence[Duty]]) -> list[Row]:
    """Return a row for each unit in use, or one if none is, and a last for work without a crew.

    A pool has one row, with a lane for each unit. With many units in use, that is a profile.
    """
    shop, rows, pools = plan.shop, list[Row](), pools_of(plan.shop)
    if not shop.resources:
        raise FjspError("the shop has no resources to draw rows for; draw it by machine or by job")
    for name, duties in all_duties.items():
        levels = [*_levels(duties)] if len(duties) > _MOST_UNITS and name in shop.resources else []
        if (peak := max((level.units for level in levels), default=0)) > _MOST_UNITS:
            rows.append(_row_of_units(shop, name, [], peak)._replace(profile=levels))
            continue
        if name in pools:
            rows.append(_pool_row(shop, name, duties))
            continue
        by_unit = defaultdict[int, list[Stint]](list, {0: []})
        for start, end, lines, [[unit]] in duties:
            by_unit[unit] += [Stint(start, end, lines)] * (start < end)
        has_several = name in shop.resources and shop.resources[name].count > 1
        for unit, stints in by_unit.items():
            label = f"{name} #{unit + 1}" if has_several else name
            rows.append(Row(label, stints, shop.resource_calendars.get(name), name))
    loads = (load for machine in shop.machines for load in plan.loads(machine))
    wanting = ([line for line in load if _lacks_crew(shop, line)] for load in loads)
    if stints := [_whole(lines) for lines in wanting if lines]:
        rows.append(Row("(not assigned)", stints))
    return rows


def stays_until(plan: ScheduleIndex, line: ScheduledOperation) -> float:
    """Return until when a line itself blocks its machine, whatever the rest of its batch does."""
    if not plan.blockage(line) or line.key not in plan.shop.blocking:
        return line.end
    successors = (plan.by_key.get(key) for key in plan.shop.successors[line.key])
    return max([line.end, *(each.start for each in successors if each)])


def place(row: Row, top: float) -> Iterator[tuple[Stint, Box]]:
    """Give each stint of a row a box that hides no other."""
    if not row.lanes:
        yield from _stacked(top + 0.5, row.stints)
        return
    first = row.lane_edge(top, 0)
    height = row.lane_edge(top, 1) - first
    for stint in row.stints:
        edges = (first + lane * height for lane in (stint.lanes.start, stint.lanes.stop))
        yield stint, Box(stint.start, stint.end, *edges)


def stripes(load: Load, box: Box) -> list[tuple[ScheduledOperation, Box]]:
    """Share a bar's height among the operations that run in it."""
    if len(load) == 1:
        return [(load[0], box)]
    height = (box.bottom - box.top) / len(load)
    return [
        (line, box._replace(top=box.top + n * height, bottom=box.top + (n + 1) * height))
        for n, line in enumerate(load)
    ]


def _stacked(middle: float, stints: Iterable[Stint]) -> Iterator[tuple[Stint, Box]]:
    """Share the height of an ordinary row among bars, where they overlap."""
    clusters: list[list[tuple[Stint, int]]] = []
    lanes: list[tuple[float, int]] = []
    reached = float("-inf")
    for stint in sorted(stints, key=attrgetter("start", "end")):
        if stint.start >= reached:
            clusters.append([])
            lanes = []
        lane = heappop(lanes)[1] if lanes and lanes[0][0] <= stint.start else len(lanes)
        heappush(lanes, (leaves := max(stint.end, stint.leaves), lane))
        clusters[-1].append((stint, lane))
        reached = max(reached, leaves)
    for cluster in clusters:
        height = _BAR_HEIGHT / (1 + max(lane for _, lane in cluster))
        for stint, lane in cluster:
            top = middle - _BAR_HEIGHT / 2 + lane * height
            yield stint, Box(stint.start, stint.end, top, top + height)


def _with_lanes(row: Row) -> Row:
    """Give the row of an unlimited machine as many lanes as it has work at once."""
    stints = sorted(row.stints, key=attrgetter("start", "end"))
    lanes = assign_lanes((each.start, max(each.end, each.leaves), 1) for each in stints)
    stints = [each._replace(lanes=lane) for each, [lane] in zip(stints, lanes, strict=True)]
    count = max((each.lanes.stop for each in stints), default=0)
    return row._replace(stints=stints, lanes=count) if count > 1 else row


def _pool_row(shop: ShopIndex, name: str, duties: Iterable[Duty]) -> Row:
    stints = [
        Stint(duty.start, duty.end, duty.lines, lanes=block, units=duty.size)
        for duty in duties
        for block in duty.units
        if duty.start < duty.end
    ]
    return _row_of_units(shop, name, stints, max((s.lanes.stop for s in stints), default=0))


def _levels(duties: Iterable[Duty]) -> Iterator[Level]:
    changes = defaultdict[float, int](int)
    for duty in duties:
        changes[duty.start] += duty.size
        changes[duty.end] -= duty.size
    times = sorted(time for time, change in changes.items() if change)
    levels = zip(pairwise(times), accumulate(map(changes.__getitem__, times)), strict=False)
    return (Level(*span, count) for span, count in levels if count)


def _row_of_units(shop: ShopIndex, name: str, stints: Sequence[Stint], used: int) -> Row:
    count = shop.resources[name].count
    # Idle units are shown too, unless they would dwarf the work.
    lanes = max(used, count) if count <= 4 * used else used
    return Row(units(name, count), stints, shop.resource_calendars[name], name, lanes, count)


def _lacks_crew(shop: ShopIndex, line: ScheduledOperation) -> bool:
    is_planned = line.key in shop.operations and line.key not in shop.reported
    return is_planned and len(line.resources) < len(shop.needs(line.key, line.machine))


def _whole(load: Load, leaves: float = -inf) -> Stint:
    return Stint(load[0].start, load[0].end, load, leaves)
