"""What an instance infers, and the rules that make it valid."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from fjsp.domain.errors import FjspError
from fjsp.domain.index.capacity import require_known_names, require_room
from fjsp.domain.index.contradictions import require_no_contradiction
from fjsp.domain.index.crews import least_time
from fjsp.domain.index.moments import with_moments, with_receipt_times
from fjsp.domain.index.routes import Skipped
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.shortages import require_known_materials, require_no_shortage
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material
from fjsp.domain.names import OperationKey, require_unique, unknown
from fjsp.domain.resource import Resource
from fjsp.domain.state import Actual
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.support.size_limits import MAX_MACHINES, MAX_OPERATIONS, require_within
from fjsp.domain.time.clock import Clock, TimeUnit, require_clock
from fjsp.domain.time.ticks import to_ticks

Owner = TypeVar("Owner", Machine, Resource)


def inferred_fields(
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    resources: Sequence[Resource],
    materials: Sequence[Material],
    start: datetime | None,
    unit: TimeUnit | None,
    now: float | datetime | None,
) -> dict[str, Any]:
    """Return a shop's fields with unique names filled in and dates turned into times."""
    if not jobs:
        raise FjspError("a shop needs at least one job")
    if start and not unit:
        raise FjspError('start needs a time_unit: "second", "minute", "hour" or "day"')
    require_within(sum(len(job.operations) for job in jobs), MAX_OPERATIONS, "operations")
    has_shifts = any(each.shifts for owners in (machines, resources) for each in owners)
    clock = Clock(start, unit, has_shifts) if start and unit else None
    jobs = tuple(_completed_job(clock, job, number) for number, job in enumerate(jobs, 1))
    # Downtime before the start only counts for work that has paused over it.
    since = min([0, *(step.actual.start for j in jobs for step in j.operations if step.actual)])
    if machines:
        machines = tuple(_completed_hours(clock, machine, since) for machine in machines)
    else:
        used = (name for job in jobs for step in job.operations for name in step.durations)
        machines = tuple(Machine(name=name) for name in dict.fromkeys(used))
    require_within(len(machines), MAX_MACHINES, "machines")
    require_unique("job", (job.name for job in jobs))
    require_unique("machine", (machine.name for machine in machines))
    require_within(len(resources), MAX_MACHINES, "resources")
    require_unique("resource", (resource.name for resource in resources))
    resources = tuple(_completed_hours(clock, resource, since) for resource in resources)
    require_unique("material", (material.name for material in materials))
    materials = tuple(with_receipt_times(each, partial(_as_time, clock)) for each in materials)
    things = {"jobs": jobs, "machines": machines, "resources": resources, "materials": materials}
    return things | {"now": _as_time(clock, now)}


@in_bulk()
def enforce(shop: ShopIndex) -> None:
    """Refuse a shop that is inconsistent or cannot be scheduled."""
    for key, operation in shop.operations.items():
        for name in operation.durations:
            if name not in shop.machines:
                raise FjspError(f"{key}: {unknown('machine', name, shop.machines)}")
    _require_possible_state(shop)
    require_known_materials(shop)
    require_no_contradiction(shop)
    require_known_names(shop)
    require_no_shortage(shop)
    _require_short_overlaps(shop)
    if shop.has_shifts:
        require_clock(shop.clock)
    if shop.has_shifts or shop.has_side_constraints:
        require_room(shop)
    # Working these out refuses a cycle of precedences, and times that are too large.
    _ = shop.order, shop.grid


def _completed_job(clock: Clock | None, job: Job, number: int) -> Job:
    job = with_moments(job, partial(_as_time, clock))
    return job if job.name else job.replace(name=f"J{number}")


def _as_time(clock: Clock | None, moment: Any) -> Any:
    return require_clock(clock).time_of(moment) if isinstance(moment, datetime) else moment


def _completed_hours(clock: Clock | None, owner: Owner, since: float) -> Owner:
    edges = (edge for period in owner.downtime for edge in period)
    if not any(isinstance(edge, datetime) or edge < since for edge in edges):
        return owner
    periods = []
    for period in owner.downtime:
        start, end = (_as_time(clock, edge) for edge in period)
        if end <= start:
            raise FjspError(
                f'{type(owner).__name__.lower()} "{owner.name}": the downtime from {period[0]} to '
                f"{period[1]} must end after it starts"
            )
        if end > since:
            periods.append((max(since, start), end))
    return owner.replace(downtime=periods)


def _require_possible_state(shop: ShopIndex) -> None:
    if shop.now is not None and shop.now < 0:
        raise FjspError(f"now, {shop.at(shop.now)}, is before the shop's start, {shop.at(0)}")
    for key, actual in shop.reported.items():
        if actual.machine not in shop.machines:
            raise FjspError(f"{key} ran on an {unknown('machine', actual.machine, shop.machines)}")
        if fault := fault_in_actual(shop, actual):
            raise FjspError(f"{key} {fault}")
    for key, pin in ((key, step.pin) for key, step in shop.operations.items() if step.pin):
        able = shop.operations[key].durations
        if pin.machine and pin.machine not in able and key not in shop.reported:
            raise FjspError(f'{key} is pinned to "{pin.machine}", but needs {" or ".join(able)}')


def _require_short_overlaps(shop: ShopIndex) -> None:
    """Every successor then still starts later, and ends no sooner."""

    def shortest(key: OperationKey) -> int:
        return min(least_time(shop, key, name) for name in shop.operations[key].durations)

    def can_follow(key: OperationKey, after: OperationKey) -> bool:
        if after.job != key.job or key.job not in shop.routes:
            return True
        routes = (skipped for skipped in shop.routes[key.job] if skipped.isdisjoint([key, after]))
        return any(key in _nearest_run(shop, after, skipped) for skipped in routes)

    for key, step in shop.operations.items():
        for after in shop.possible_successors[key] if step.overlap else ():
            ticks, what = to_ticks(step.overlap), f"{key} has an overlap of {step.overlap}"
            if ticks >= shortest(key):
                raise FjspError(f"{what}, which must be less than its own least time")
            if ticks > shortest(after) and can_follow(key, after):
                raise FjspError(f"{what}, so {after}, which takes less, could end before it")


def _nearest_run(shop: ShopIndex, key: OperationKey, skipped: Skipped) -> set[OperationKey]:
    """Return the predecessors of an operation on a route, and those that hand them on."""
    found, stack = set[OperationKey](), [key]
    while stack:
        found.update(new := {*shop.predecessors[stack.pop()]} - found)
        stack += new & skipped
    return found


def fault_in_actual(shop: ShopIndex, actual: Actual) -> str | None:
    """Say why some times cannot have happened, if they cannot."""
    verb, last = ("started", actual.start) if actual.end is None else ("ended", actual.end)
    if last < actual.start:
        return f"ended at {shop.at(last)}, before it started at {shop.at(actual.start)}"
    if shop.now is not None and last > shop.now:
        return f"{verb} at {shop.at(last)}, which is after now, {shop.at(shop.now)}; move now on"
    return None
