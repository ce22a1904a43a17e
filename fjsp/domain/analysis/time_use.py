"""How jobs, machines and resources spend their time."""

from collections.abc import Iterable
from functools import cache
from itertools import chain, pairwise, starmap

from fjsp.domain.index.schedule import Hold, Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.summaries import JobSummary, MachineSummary, ResourceSummary
from fjsp.domain.time.calendar import Calendar, merged
from fjsp.domain.time.ticks import from_ticks, to_ticks


def summarize_jobs(plan: ScheduleIndex) -> dict[str, JobSummary]:
    """Summarize every job that has an operation in the schedule."""
    summaries = {}
    for job in plan.shop.jobs.values():
        if lines := plan.of(job.name):
            end = plan.completions[job.name]
            flow_time = end - to_ticks(job.release)
            summaries[job.name] = JobSummary(
                start=lines[0].start,
                completion=from_ticks(end),
                flow_time=from_ticks(flow_time),
                waiting=from_ticks(max(0, flow_time - _covered(lines))),
                lateness=None if job.due is None else from_ticks(end - to_ticks(job.due)),
            )
    return summaries


def summarize_machines(plan: ScheduleIndex) -> dict[str, MachineSummary]:
    """Summarize every machine of the shop."""
    shop, makespan = plan.shop, to_ticks(plan.makespan)
    summaries = {}
    for name, calendar in shop.calendars.items():
        queue = [load[0] for load in plan.loads(name)]
        # Work from before time 0 is not a part of the time that is divided up.
        busy = sum(
            plan.worked(o, max(0, to_ticks(o.start)), max(0, to_ticks(o.end))) for o in queue
        )
        included = sum(_setup_from_0(plan, load) for load in plan.loads(name))
        if name in shop.unlimited:  # Work that runs at once counts once.
            runs = merged((max(0, to_ticks(o.start)), to_ticks(o.end)) for o in queue if o.end > 0)
            busy, included = sum(starmap(calendar.working_time, runs)), 0
        busy, setup = busy - included, included + setup_time_of(plan, name)
        working = calendar.working_time(0, makespan)
        idle = max(0, working - busy - setup)
        parts = busy, setup, idle, makespan - working, min(idle, _blocked_time(plan, name))
        summaries[name] = MachineSummary(*map(from_ticks, parts))
    return summaries


def setup_time_of(plan: ScheduleIndex, machine: str) -> int:
    """Return the ticks that a machine spends on changeovers."""
    if not plan.shop.machines[machine].setups:
        return 0
    pairs = pairwise(plan.loads(machine))
    return sum(setup_between(plan.shop, machine, a[0].key, b[0].key) for a, b in pairs)


def included_setup(plan: ScheduleIndex, line: ScheduledOperation, by: str = "") -> int:
    """Return the ticks of a line's time that go to setting up. One who takes it over has none."""
    if any(by in plan.shop.members(name)[1:] for name in line.resources if by):
        return 0
    step, actual = plan.shop.operations.get(line.key), plan.shop.reported.get(line.key)
    if not step or not (setup := step.included_setup.get(line.machine)):
        return 0
    # A time with nothing besides, such as a furnace's, is a cycle. Work of unknown start is set up.
    if setup >= step.durations.get(line.machine, 0) or (actual and "start" in actual.estimated):
        return 0
    return min(to_ticks(setup), plan.worked(line, to_ticks(line.start), to_ticks(line.end)))


def changeovers(plan: ScheduleIndex) -> dict[OperationKey, int]:
    """Return the ticks for which its machine is changed over before each load's first line."""
    machines = (name for name, machine in plan.shop.machines.items() if machine.setups)
    pairs = ((m, a[0].key, b[0].key) for m in machines for a, b in pairwise(plan.loads(m)))
    return {second: setup_between(plan.shop, m, first, second) for m, first, second in pairs}


def _setup_from_0(plan: ScheduleIndex, load: Load) -> int:
    line, setup = load[0], max(included_setup(plan, each) for each in load)
    return setup and max(0, setup - plan.worked(line, min(0, to_ticks(line.start)), 0))


def summarize_resources(plan: ScheduleIndex) -> dict[str, ResourceSummary]:
    """Summarize every resource of the shop."""
    shop, makespan = plan.shop, to_ticks(plan.makespan)
    summaries = {}
    windows = cache(lambda calendar: [*calendar.windows(0, makespan)])
    open_hours = cache(lambda calendars: merged({*chain(*map(windows, calendars))}))
    for name, machines in _workplaces(shop).items():
        calendar, count = shop.resource_calendars[name], shop.resources[name].count
        busy = sum(_time_at_work(plan, hold) for hold in plan.holds[name])
        working = count * sum(starmap(calendar.working_time, open_hours(frozenset(machines))))
        parts = busy, max(0, working - busy), count * makespan - working
        summaries[name] = ResourceSummary(*map(from_ticks, parts))
    return summaries


def _workplaces(shop: ShopIndex) -> dict[str, set[Calendar]]:
    """Return the hours of the machines at which each resource may be needed."""
    places: dict[str, set[Calendar]] = {name: set() for name in shop.resources}
    wanted = {(machine.needs, name) for name, machine in shop.machines.items()}
    wanted |= {(o.needs, m) for o in shop.operations.values() if o.needs for m in o.durations}
    for needs, machine in wanted:
        for need in (each for each in needs if each.machine in (None, machine)):
            for name in need.any_of:
                places[name].add(shop.calendars[machine])
    return {name: own or {*shop.calendars.values()} for name, own in places.items()}


def _time_at_work(plan: ScheduleIndex, hold: Hold) -> int:
    """Work that pauses keeps its resources, but does not keep them busy."""
    span = max(0, hold.start), max(0, hold.end)
    own = plan.shop.calendar_with(hold.line.machine, [hold.resource]).working_time(*span)
    return min(own, plan.worked(hold.line, *span))


def _blocked_time(plan: ScheduleIndex, machine: str) -> int:
    """Return the working time from 0 on in which finished work is on a machine."""
    lines = plan.on(machine) if plan.shop.blocking else ()
    stays = merged((max(0, to_ticks(o.end)), to_ticks(plan.leaves(o))) for o in lines)
    return sum(plan.shop.calendars[machine].working_time(*stay) for stay in stays)


def _covered(lines: Iterable[ScheduledOperation]) -> int:
    """Return the time that lines, sorted by their starts, cover between them."""
    covered = reached = 0
    for line in lines:
        start, end = max(reached, to_ticks(line.start)), to_ticks(line.end)
        if start < end:
            covered, reached = covered + end - start, end
    return covered
