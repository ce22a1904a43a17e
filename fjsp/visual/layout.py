"""What a Gantt chart shows and where, whichever library draws it."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import cache, cached_property
from itertools import accumulate, islice, pairwise
from operator import attrgetter
from typing import Literal

from fjsp.domain.analysis.labels import Labels
from fjsp.domain.analysis.lateness import missed_deadlines
from fjsp.domain.analysis.oriented_graph import graph_of
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey, counted, unknown
from fjsp.domain.report import Violation
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.calendar import Calendar, Period
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.visual.duties import Duty, duties_of
from fjsp.visual.folding import Folding
from fjsp.visual.palette import MOST_CATEGORIES
from fjsp.visual.rows import Box, Row, job_rows, machine_rows, place, resource_rows, stripes
from fjsp.visual.trips import trips_to
from fjsp.visual.windows import Window, own_windows

View = Literal["machine", "job", "resource"]
Moment = float | date | str | None

_MOST_BREAKS = 2_000


class Layout:
    """A schedule arranged in rows.

    Attributes:
        shop: What the schedule is for.
        now: The present, if it is known.
        at: Spells out a moment.
        until: Likewise for a due date, which it remembers: a page names most of them often.
        rows: The names of the machines, jobs or units of resources, then any that the shop lacks.
        edges: Where each row begins, and then where the last ends.
        middles: Where each row's name goes.
        depth: The height of all rows, of which an ordinary one has 1.
        jobs: Those of the shop, and then any that it lacks.
        loads: Each operation or batch with its box. Those that overlap share their row's height.
        bars: Each line of the schedule with its box, which in a batch is a stripe of the whole.
        batches: The loads of several lines.
        units: By the box of a bar in a pool, how many units it stands for.
    """

    def __init__(self, schedule: Schedule, by: View, now: Moment = None) -> None:
        require_kind(schedule, Schedule)
        if by not in _ROWS:
            raise FjspError(unknown("view", by, _ROWS))
        self.schedule, self.by = schedule, by
        self.plan = plan = schedule_index(schedule)
        self.shop = shop = plan.shop
        self.at, self.until = shop.at, cache(shop.until)
        self.now, self._rows = shop.present(now), _ROWS[by](self)
        self.rows = [row.name for row in self._rows]
        self.jobs = [*dict.fromkeys([*shop.jobs, *(line.job for line in plan.lines)])]
        self.edges = [*accumulate((row.height for row in self._rows), initial=-0.5)]
        self.middles = [(top + bottom) / 2 for top, bottom in pairwise(self.edges)]
        self.depth = self.edges[-1] - self.edges[0]
        placed = [each for row, top, _ in self._bands() for each in place(row, top)]
        self.loads = [(stint.lines, box) for stint, box in placed]
        self.bars = [bar for load, box in self.loads for bar in stripes(load, box)]
        self.batches = [(load, box) for load, box in self.loads if len(load) > 1]
        self.units = {
            stripe: f"×{len(stint.lanes):,}"
            + f" of {stint.units:,}" * (len(stint.lanes) < stint.units)
            for stint, box in placed
            if stint.units
            for _, stripe in stripes(stint.lines, box)
        }

    @cached_property
    def duties(self) -> dict[str, list[Duty]]:
        """What each resource does."""
        return duties_of(self.plan)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The first and last time to show."""
        edges = [0, self.now or 0, *(t for o in self.plan.lines for t in (o.start, o.end))]
        first, last = min(edges), max(edges)
        targets = [*self.due_dates.values(), *self.shop.constraints.job_deadlines.values()]
        targets += (window.time for window in self.windows)
        near = (time for time in targets if time <= last + 0.25 * (last - first))
        last = max([last, *near])
        return first, last + 0.015 * (last - first) if last > first else first + 1

    @cached_property
    def folding(self) -> Folding:
        """The axis without the times at which nothing works."""
        # Work may have been reported at any hour, and a fault must stay in sight.
        odd = (o for o in self.plan.lines if o.key in self.faults_of or not self._works(o))
        kept = [(line.start, line.end) for line in odd]
        if self.shop.all_needs:  # Neither a setup nor reported work keeps to the hours of people.
            kept += [(start, end) for _, start, end in self._setups]
            reported = (line for line in self.plan.lines if line.key in self.shop.reported)
            kept += [
                part for line in reported for part in self.stretches(line, line.start, line.end)
            ]
        fold = Folding.of(self.shop, self.span, kept)
        outside = (line for name in self.shop.unlimited for line in self.plan.on(name))
        hidden = [
            (o.start, o.end) for o in outside if o.start < o.end and fold(o.start) == fold(o.end)
        ]
        return Folding.of(self.shop, self.span, kept + hidden) if hidden else fold

    @cached_property
    def due_dates(self) -> dict[str, float]:
        """The due date of each job that has one."""
        return {job.name: job.due for job in self.schedule.instance.jobs if job.due is not None}

    @property
    def marked_due_dates(self) -> Mapping[str, float]:
        """All, if they can be told apart. Outside the job view they share the top edge."""
        return self.due_dates if self._can_mark(self.due_dates) else {}

    @property
    def marked_deadlines(self) -> Mapping[str, float]:
        """Likewise, but those that are missed are always marked."""
        deadlines = self.shop.constraints.job_deadlines
        return deadlines if self._can_mark(deadlines) else {j: deadlines[j] for j in self.missed}

    @cached_property
    def labels(self) -> Labels:
        """What the user's data says of each line."""
        return Labels(self.shop)

    @cached_property
    def missed(self) -> list[str]:
        """The jobs that end after their deadlines."""
        return missed_deadlines(self.plan)

    @cached_property
    def windows(self) -> list[Window]:
        """The releases and deadlines of single operations."""
        return own_windows(self.plan)

    @cached_property
    def own_deadlines(self) -> list[Window]:
        """The deadlines among those, the tightest first."""
        deadlines = (each for each in self.windows if each.kind == "deadline")
        return sorted(deadlines, key=attrgetter("margin"))

    @property
    def deadlines_missed(self) -> int:
        """How many jobs and operations end after their deadlines."""
        return len(self.missed) + sum(each.margin < 0 for each in self.own_deadlines)

    @cached_property
    def box_of(self) -> dict[int, Box]:
        """By the `id` of a line, the last box of its load. The resource view may have none."""
        return {id(line): box for load, box in self.loads for line in load}

    @cached_property
    def late_jobs(self) -> set[str]:
        """The jobs that end after their due dates."""
        return set(self.schedule.late_jobs())

    @cached_property
    def faults_of(self) -> dict[OperationKey, list[Violation]]:
        """The violations that name each operation, if any do."""
        found = defaultdict(list)
        for fault in self.schedule.check().violations:
            for key in dict.fromkeys(fault.operations):
                found[key].append(fault)
        return dict(found)

    @cached_property
    def job_numbers(self) -> dict[str, int]:
        """Each job's place among `jobs`, by which a page refers to it."""
        return {job: number for number, job in enumerate(self.jobs)}

    @cached_property
    def line_numbers(self) -> dict[int, int]:
        """Likewise by the `id` of a line, its place in the schedule."""
        return {id(line): number for number, line in enumerate(self.plan.lines)}

    @cached_property
    def critical(self) -> set[OperationKey]:
        """The operations on the critical path. A schedule without a graph has none."""
        if self.schedule.check() and (graph := graph_of(schedule_index(self.schedule))):
            return set(graph.critical_path())
        try:
            return set(self.schedule.graph().critical_path())
        except FjspError:
            return set()

    @property
    def summary(self) -> str:
        """The makespan and anything that is amiss, for a title."""
        shop, makespan = self.shop, self.schedule.makespan
        parts = [
            f"ends {shop.at(makespan)}"
            if shop.clock
            else f"makespan {shop.lasting(to_ticks(makespan))}"
        ]
        if self.due_dates:
            parts.append(counted(len(self.late_jobs), "late job"))
        if missed := self.deadlines_missed:
            parts.append(f"{counted(missed, 'deadline')} missed")
        if violations := self.schedule.check().violations:
            missing = sum(violation.kind == "missing" for violation in violations)
            parts.append(f"infeasible: {counted(len(violations), 'violation')}")
            parts += [f"{counted(missing, 'operation')} missing"] if missing else []
        return ", ".join(parts)

    def setups(self) -> Iterator[Box]:
        """Yield each setup, just before its operation. Only the machine view has them."""
        middles = dict(zip(self.rows, self.middles, strict=True))
        for machine, start, end in self._setups if self.by == "machine" else ():
            yield Box(start, end, middles[machine] - 0.2, middles[machine] + 0.2)

    def marked_windows(self, kind: str) -> list[tuple[Window, float]]:
        """Return releases or deadlines, each with the height of its bar's foot.

        A row with too many to tell apart keeps only those that are passed.
        """
        (first, last), boxes = self.span, self.box_of if self.windows else {}
        own = (w for w in self.windows if w.kind == kind and first <= w.time <= last)
        placed = [(window, box) for window in own if (box := boxes.get(id(window.line)))]
        per_row = Counter(self.row_of(box).name for _, box in placed)
        return [
            (window, box.bottom)
            for window, box in placed
            if window.margin < 0 or per_row[self.row_of(box).name] <= MOST_CATEGORIES
        ]

    def borders(self) -> list[float]:
        """Return the heights at which a row of lanes meets another row."""
        pairs = zip(pairwise(self._rows), self.edges[1:], strict=False)
        return [edge for (upper, lower), edge in pairs if upper.lanes or lower.lanes]

    def capacities(self) -> Iterator[float]:
        """Yield the height at which each pool runs out of units, if its row reaches that far."""
        for row, top, _ in self._bands():
            if row.capacity and row.capacity <= row.lanes:
                yield row.lane_edge(top, row.capacity)

    def profiles(self) -> Iterator[tuple[Row, list[Box], list[Box]]]:
        """Yield each row that is a usage profile, its steps, and their parts that lack units."""
        for row, top, _ in self._bands():
            if row.profile and row.capacity:
                foot, limit = row.lane_edge(top, 0), row.lane_edge(top, row.capacity)
                steps = [Box(a, b, row.lane_edge(top, units), foot) for a, b, units in row.profile]
                yield row, steps, [box._replace(bottom=limit) for box in steps if box.top < limit]

    def missing(self) -> dict[tuple[float, float], list[OperationKey]]:
        """Return the operations that have no line, by the time and height at which they are ready.

        In the machine view, that is on the first machine that can do them.
        """
        shop, lines, middles = (
            self.shop,
            self.plan.by_key,
            dict(zip(self.rows, self.middles, strict=True)),
        )
        found, ready = defaultdict(list), dict[OperationKey, float]()
        faults = self.schedule.check().violations if self.by != "resource" else ()
        for key in shop.order if any(fault.kind == "missing" for fault in faults) else ():
            if key not in lines:
                ends = (lines[k].end if k in lines else ready[k] for k in shop.predecessors[key])
                ready[key] = max([from_ticks(shop.constraints.release(key)), *ends])
                row = key.job if self.by == "job" else next(iter(shop.choices(key)))
                found[min(ready[key], self.span[1]), middles[row]].append(key)
        return found

    def in_lane(self, box: Box) -> bool:
        """Say whether a box lies in a row of lanes, where others touch it above and below."""
        return bool(self.row_of(box).lanes)

    def named_rows(self) -> Iterator[tuple[Row, float]]:
        """Yield each row with the height of its name."""
        return zip(self._rows, self.middles, strict=True)

    def row_of(self, box: Box) -> Row:
        """Return the row that a box lies in."""
        return self._rows[bisect_right(self.edges, box.middle) - 1]

    def trips(self) -> Iterator[Box]:
        """Yield the travel to each operation. Only the job view has it."""
        for line, box in (
            self.bars if self.by == "job" and self.shop.constraints.machine_lags else ()
        ):
            for _, start, end in trips_to(self.plan, line):
                row = round(box.middle)
                yield Box(from_ticks(start), from_ticks(end), row - 0.08, row + 0.08)

    def breaks(self) -> Iterator[Box]:
        """Yield each row's time off, and each other pause of an operation."""
        for row, top, bottom in self._bands():
            if row.calendar:
                yield from _breaks(row.calendar, Box(*self.span, top, bottom))
        for load, box in self.loads if self.by == "job" or self.shop.all_needs else ():
            own, shaded = self.plan.calendar_of(load[0]), self.row_of(box).calendar
            # Whoever is held only at first does not pause with the rest.
            if own and own is not shaded and box.end == load[0].end:
                for pause in _breaks(own, box):
                    yield from _windows(shaded, pause) if shaded else [pause]

    def stretches(
        self, line: ScheduledOperation, since: float, until: float
    ) -> list[tuple[float, float]]:
        """Return a line's parts between two times that no break covers, the longest first."""
        calendar = self.plan.calendar_of(line)
        parts = calendar.windows(to_ticks(since), to_ticks(until)) if calendar else ()
        ranked = sorted(islice(parts, _MOST_BREAKS), key=lambda part: part[0] - part[1])
        return [(from_ticks(a), from_ticks(b)) for a, b in ranked] or [(since, until)]

    def names(self, line: ScheduledOperation) -> tuple[str, str]:
        """Return what a bar must say that its row does not, and what it may add."""
        if self.by == "resource":
            return line.job, line.machine
        return line.job if self.by == "machine" else line.machine, line.operation

    def boxes(self, is_wanted: Callable[[ScheduledOperation], bool]) -> list[Box]:
        """Return the boxes of some lines. A batch is marked as a whole."""
        return [box for load, box in self.loads if any(map(is_wanted, load))]

    def faults(self) -> list[Box]:
        """Return the bars that a violation names. One about a resource spares the others' rows."""
        if self.by != "resource":
            return self.boxes(lambda line: line.key in self.faults_of) if self.faults_of else []
        blamed = defaultdict[str | None, set[OperationKey]](set)
        for fault in self.schedule.check().violations:
            blamed[fault.resource].update(fault.operations)
        return [
            box
            for load, box in self.loads
            if any(o.key in blamed[n] for o in load for n in (None, self.row_of(box).resource))
        ]

    def marked(self, state: str) -> list[Box]:
        """Return the bars that are done, running or pinned."""
        if self.now is None and not self.shop.reported and not self.shop.pins:
            return []
        return self.boxes(lambda line: self.plan.state(line, self.now) == state)

    def overdue(self) -> Iterator[Box]:
        """Yield a strip under each part of a bar that runs after a job in it is due."""
        for load, box in self.loads if self.due_dates else ():
            if box.end > (due := min(self.due_dates.get(line.job, box.end) for line in load)):
                # The next lane begins at once, so there the strip lies on the bar.
                depth = -min(0.09, (box.bottom - box.top) / 3) if self.in_lane(box) else 0.09
                yield Box(max(due, box.start), box.end, *sorted([box.bottom, box.bottom + depth]))

    def _bands(self) -> Iterator[tuple[Row, float, float]]:
        """Yield each row with its top and its bottom."""
        return zip(self._rows, self.edges, self.edges[1:], strict=False)

    def _can_mark(self, times: Mapping[str, float]) -> bool:
        return self.by == "job" or len(times) <= MOST_CATEGORIES

    @cached_property
    def _setups(self) -> list[tuple[str, float, float]]:
        return [*self._find_setups()]

    def _find_setups(self) -> Iterator[tuple[str, float, float]]:
        shop = self.shop
        for machine in (each.name for each in shop.machines.values() if each.setups):
            calendar = shop.calendars[machine]
            for first, second in pairwise(self.plan.on(machine)):
                free, start = to_ticks(self.plan.leaves(first)), to_ticks(second.start)
                needed = setup_between(shop, machine, first.key, second.key)
                if (work := min(needed, calendar.working_time(free, start))) > 0:
                    begins = calendar.latest(start, work, True)
                    for opens, closes in calendar.windows(begins, start):
                        yield machine, from_ticks(opens), from_ticks(closes)

    def _works(self, line: ScheduledOperation) -> bool:
        return line.key not in self.shop.reported or self.plan.work(line) > 0


def _breaks(calendar: Calendar, box: Box) -> Iterator[Box]:
    return _parts(box, calendar.breaks(to_ticks(box.start), to_ticks(box.end)))


def _windows(calendar: Calendar, box: Box) -> Iterator[Box]:
    return _parts(box, calendar.windows(to_ticks(box.start), to_ticks(box.end)))


def _parts(box: Box, periods: Iterable[Period]) -> Iterator[Box]:
    for start, end in islice(periods, _MOST_BREAKS):
        yield Box(from_ticks(start), from_ticks(end), box.top, box.bottom)


_ROWS: dict[str, Callable[[Layout], list[Row]]] = {
    "machine": lambda layout: machine_rows(layout.plan),
    "job": lambda layout: job_rows(layout.plan),
    "resource": lambda layout: resource_rows(layout.plan, layout.duties),
}
