"""Writing a schedule as rows, or as a workbook with work lists."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property, partial
from itertools import repeat
from operator import attrgetter

from fjsp.domain.analysis.labels import Labels
from fjsp.domain.analysis.time_use import changeovers, included_setup
from fjsp.domain.index.fields import JOB_LABELS
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.clock import on_the_wall, require_clock
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.domain.time.wording import spell_roughly
from fjsp.io.options import LABEL
from fjsp.io.tables.grid import Grid
from fjsp.io.tables.labels import marked
from fjsp.io.tables.plan.names import NAMES
from fjsp.io.tables.plan.supply import supply_sheets
from fjsp.io.tables.plan.work_lists import LIMIT_HEADINGS, RESOURCE
from fjsp.io.tables.schema import ORDERS, PLAN
from fjsp.io.tables.sheets import workbook
from fjsp.io.tables.shop.side_constraints.held import spell_held

_MOST_WORK_LISTS = 200


def to_grid(schedule: Schedule) -> Grid:
    """Return a header and a row for each line, with dates and labels if the shop has those."""
    shop = schedule.instance
    dated, labels = shop.start is not None, _Labels(schedule)
    has_crews = _has_crews(schedule)

    def row(line: ScheduledOperation) -> list[object]:
        times = [line.start, line.end]
        dates = (_date(shop, each) for each in times if dated)
        held = [spell_held(line.resources)] if has_crews else []
        return [
            *line.key,
            line.machine,
            *times,
            *dates,
            *held,
            *labels.of(*line.key),
            *labels.data(*line.key),
        ]

    header = [*NAMES, "start", "end", *(["start date", "end date"] if dated else [])]
    return [
        [*header, *["resources"] * has_crews, *labels.names, *labels.of_lines],
        *map(row, schedule.operations),
    ]


def write_workbook(schedule: Schedule, now: float | None = None) -> bytes:
    """Write a schedule, its jobs' figures, and a work list for each machine and resource."""
    sheets: dict[str, Grid] = {"schedule": to_grid(schedule), "jobs": _jobs(schedule)}
    sheets |= supply_sheets(schedule, partial(_when, schedule.instance))
    in_time = partial(sorted, key=attrgetter("start"))
    machines = (machine.name for machine in schedule.instance.machines)
    queues = {name: queue for name in machines if (queue := in_time(schedule.on(name)))}
    if len(queues) > _MOST_WORK_LISTS:
        queues = {"work lists": [line for queue in queues.values() for line in queue]}
    labels, now = _Labels(schedule), schedule.instance.now if now is None else now
    for name, queue in queues.items():
        sheets[_sheet_title(name, sheets)] = _work_list(schedule, queue, labels, now)
    names = [each.name for each in schedule.instance.resources if schedule.using(each.name)]
    groups = {"resources": names} if len(names) > _MOST_WORK_LISTS else {n: [n] for n in names}
    for title, group in groups.items():
        sheets[_sheet_title(title, sheets)] = _resource_list(schedule, group, labels, now)
    return workbook.write(sheets)


def _has_crews(schedule: Schedule) -> bool:
    return bool(schedule.instance.resources) or any(line.resources for line in schedule.operations)


class _Labels:
    """The labels that a plan's jobs have, and the changeovers before its lines."""

    def __init__(self, schedule: Schedule) -> None:
        self._plan, shop = schedule_index(schedule), schedule.instance
        self._jobs = shop_index(shop).jobs
        self.names = [
            n for n in JOB_LABELS if any(getattr(job, n) is not None for job in shop.jobs)
        ]
        self._data = Labels(shop_index(shop))
        self.of_jobs, self.of_lines = (
            [*map(_heading, each)] for each in (self._data.of_jobs, self._data.of_lines)
        )

    def data(self, job: str, operation: str = "") -> list[object]:
        names = self._data.of_lines if operation else self._data.of_jobs
        return [self._data.value(name, job, operation) for name in names]

    @cached_property
    def changeovers(self) -> dict[OperationKey, int]:
        return changeovers(self._plan)

    def of(self, job: str, operation: str = "") -> list[object]:
        """Return a job's labels. An operation may have a quantity of its own."""
        step = self._plan.shop.operations.get(OperationKey(job, operation))
        own = {"quantity": step.pieces} if step and step.pieces else {}
        return [own.get(name) or getattr(self._jobs.get(job), name, None) for name in self.names]


def _heading(name: str) -> str:
    return f"{name} ({LABEL})" if PLAN.field_for(name) else marked(name)


def _jobs(schedule: Schedule) -> Grid:
    """Return each job's figures: as people say them, or without a unit of time as numbers."""
    shop, labels = schedule.instance, _Labels(schedule)
    summaries, unit = schedule.job_summaries().items(), shop.time_unit
    clock = shop_index(shop).clock
    dates = ["due", *["deadline"] * any(job.deadline is not None for job in shop.jobs)]
    headings = [ORDERS.by_name[name].heading for name in dates]

    def dates_of(job: str) -> list[float | None]:
        return [getattr(shop.job(job), name) for name in dates]

    if unit is None:
        rows = (
            [
                name,
                *labels.of(name),
                job.completion,
                *dates_of(name),
                job.lateness,
                job.waiting,
                *labels.data(name),
            ]
            for name, job in summaries
        )
        return [
            ["job", *labels.names, "completion", *headings, "lateness", "waiting", *labels.of_jobs],
            *rows,
        ]

    def at(time: float | None) -> object:
        if time is None:
            return None
        return _date(shop, time) if shop.start else spell_roughly(time, unit)

    def until(time: float | None) -> object:
        return (time is not None and clock and clock.day_ending_at(time)) or at(time)

    def verdict(lateness: float | None) -> str | None:
        if not lateness:
            return None if lateness is None else "on time"
        return f"{spell_roughly(abs(lateness), unit)} {'late' if lateness > 0 else 'early'}"

    return [
        [
            "job",
            *labels.names,
            "start",
            "completion",
            *headings,
            "lateness",
            "waiting",
            *labels.of_jobs,
        ],
        *(
            [
                name,
                *labels.of(name),
                *map(at, (job.start, job.completion)),
                *map(until, dates_of(name)),
                verdict(job.lateness),
                spell_roughly(job.waiting, unit),
                *labels.data(name),
            ]
            for name, job in summaries
        ),
    ]


def _resource_list(
    schedule: Schedule, names: Sequence[str], labels: _Labels, now: float | None
) -> Grid:
    plan = schedule_index(schedule)
    owners = [name for name in names for _ in schedule.using(name)]
    lines = [line for name in names for line in schedule.using(name)]
    ends = [end for name in names for end in _held_until(plan, name)]
    header, *rows = _work_list(schedule, lines, labels, now, ends, owners)
    grid = [[RESOURCE, *header], *([name, *row] for name, row in zip(owners, rows, strict=True))]
    units = [plan.units_of(line)[name] for name, line in zip(owners, lines, strict=True)]
    if max(units) > 1:
        grid = [[*row, cell] for row, cell in zip(grid, ["units", *units], strict=True)]
    if any(name not in plan.shop.resources for line in lines for name in line.resources):
        turns = [_turns(plan, line, name) for name, line in zip(owners, lines, strict=True)]
        grid = [[*row, cell] for row, cell in zip(grid, ["own turns", *turns], strict=True)]
    return [*grid]


def _turns(plan: ScheduleIndex, line: ScheduledOperation, name: str) -> str | None:
    """Say when somebody has work that is handed over."""
    if name in line.resources:
        return None
    holds = (each for each in plan.holds_of(plan.load_of(line)) if each.resource == name)
    return "; ".join(" to ".join(plan.shop.at(from_ticks(t)) for t in hold[:2]) for hold in holds)


def _held_until(plan: ScheduleIndex, resource: str) -> list[float]:
    """Return when each line gives a resource back. One member of a batch may hold it for all."""
    by_line, by_load = dict[OperationKey, float](), dict[tuple[str, float], float]()
    for hold in plan.holds[resource]:  # Of those that start together, the longest comes last.
        line = hold.line
        by_line[line.key] = by_load[line.machine, line.start] = from_ticks(hold.end)
    return [
        by_line.get(line.key, by_load.get((line.machine, line.start), line.end))
        for line in plan.using(resource)
    ]


def _work_list(
    schedule: Schedule,
    lines: Sequence[ScheduledOperation],
    labels: _Labels,
    now: float | None,
    ends: Sequence[float] = (),
    owners: Sequence[str] = (),
) -> Grid:
    """Return a list of lines. Resources give their names, and may be free before the ends."""
    shop, plan = schedule.instance, schedule_index(schedule)
    edges = ["start date", "end date"] if shop.start else ["start", "end"]
    own_ends = [line.end for line in lines]
    if (ends := list(ends) or own_ends) != own_ends:
        edges[1] = "held until"
    changes = labels.changeovers
    extras = {
        "resources": bool(shop.resources),
        "changeover": any(changes.get(line.key) for line in lines),
        "takes": bool(shop.time_unit),
        "of which setup": any(included_setup(plan, line) for line in lines),
        "state": bool(plan.shop.reported or plan.shop.pins or now != shop.now),
    }

    limits = [_limits(plan, line) for line in lines]
    shown = [n for n in range(len(LIMIT_HEADINGS)) if any(each[n] is not None for each in limits)]

    def lasting(ticks: int) -> str | None:
        return spell_roughly(from_ticks(ticks), shop.time_unit) if ticks else None

    def row(
        line: ScheduledOperation, end: float, own: Sequence[float | None], owner: str
    ) -> list[object]:
        work = plan.work(line)
        if end != line.end or (owner and owner not in line.resources):
            holds = {h[:2] for h in plan.holds_of(plan.load_of(line)) if h.resource == owner}
            work = from_ticks(sum(plan.worked(line, *hold) for hold in holds))
        times = (_when(shop, time) for time in (line.start, end, *(own[n] for n in shown)))
        cells = [line.job, line.operation, *labels.of(*line.key), line.machine, *times]
        cells += [spell_held(line.resources)] if extras["resources"] else []
        cells += [lasting(changes.get(line.key, 0))] * extras["changeover"]
        cells += [spell_roughly(work, shop.time_unit)] * extras["takes"]
        cells += [lasting(included_setup(plan, line, owner))] * extras["of which setup"]
        return [
            *cells,
            *[plan.remark(line, now) or None] * extras["state"],
            *labels.data(*line.key),
        ]

    header = ["job", "operation", *labels.names, "machine", *edges]
    header += [*(LIMIT_HEADINGS[n] for n in shown), *filter(extras.get, extras), *labels.of_lines]
    return [header, *map(row, lines, ends, limits, owners or repeat(""))]


def _limits(plan: ScheduleIndex, line: ScheduledOperation) -> tuple[float | None, ...]:
    """Return until when a line blocks, by when its next step must start, and its own deadline."""
    step = plan.shop.operations.get(line.key)
    wait = plan.shop.constraints.tightest_max_lag(line.key)
    return (
        plan.leaves(line) if plan.blockage(line) else None,
        None if wait is None else from_ticks(to_ticks(line.end) + wait),
        step.deadline if step else None,
    )


def _when(shop: Instance, time: float | None) -> object:
    return _date(shop, time) if shop.start and time is not None else time


def _date(shop: Instance, time: float) -> datetime:
    return on_the_wall(require_clock(shop_index(shop).clock).second_of(time))


def _sheet_title(name: str, taken: Iterable[str]) -> str:
    title = stem = re.sub(r"[\x00-\x1f\[\]:*?/\\'\ufffe\uffff]", "_", name)[:26]
    used, number = {"history", *(each.casefold() for each in taken)}, 1
    while title.casefold() in used:
        number += 1
        title = f"{stem} {number}"
    return title
