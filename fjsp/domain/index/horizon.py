"""How fine and how long a shop's time can be."""

from collections.abc import Collection
from math import gcd

from fjsp.domain.constraints.primitives import Constraints, MinLag
from fjsp.domain.constraints.relations import TimeLag
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.resource import Need
from fjsp.domain.support.size_limits import MAX_WEEKS, require_within
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.grid import TimeGrid
from fjsp.domain.time.ticks import TICKS_PER_UNIT, to_ticks


def measure_grid(
    jobs: Collection[Job],
    machines: Collection[Machine],
    calendars: Collection[Calendar],
    state: Collection[float],
    needs: Collection[Need],
    constraints: Constraints,
) -> TimeGrid:
    """Measure a shop, with all the times of its state. Refuse it if they cannot be kept exactly."""
    operations = [operation for job in jobs for operation in job.operations]
    setups = {t for m in machines for row in m.setups.values() for t in row.values()}
    times = {time for operation in operations for time in operation.durations.values()}
    times |= setups | {job.due or 0 for job in jobs} | set(state)
    stated = {getattr(each, "ticks", 0) for each in constraints.primitives}
    for ledger in constraints.stocks:
        stated.update([to_ticks(ledger.material.lead_time or 0)], dict(ledger.receipts))
    by_resource = {time for need in needs for time in need.durations.values()}
    times |= by_resource.union(need.first or 0 for need in needs)
    edges = {edge for c in calendars for period in c.downtime + c.hours for edge in period}
    for dated in filter(None, (calendar.dated for calendar in calendars)):
        edges.update([dated.until], *dated.periods)
    changes = {time for c in calendars for change in c.wall.changes for time in change}
    step = gcd(*map(to_ticks, times), *edges, *changes, *(c.week for c in calendars))
    step = gcd(step, *stated, *constraints.trips) or TICKS_PER_UNIT

    # At worst the operations run one by one, after the last release and the last downtime.
    work = sum(to_ticks(max(o.durations.values())) for o in operations)
    work += sum(max(0, each.ticks) for each in constraints.primitives if isinstance(each, MinLag))
    work += sum(abs(each.ticks) for each in constraints.all_of(TimeLag))
    work += len(operations) * max(constraints.trips, default=0)
    remaining = [o.actual.remaining for o in operations if o.actual and o.actual.remaining]
    work += sum(map(to_ticks, remaining))
    work += len(operations) * sum(to_ticks(max([0, *each])) for each in (setups, by_resource))
    if weekly := [calendar for calendar in calendars if calendar.hours]:
        lengths = {t for o in operations for t in o.durations.values()}
        lengths = lengths.union(setups, remaining, by_resource)
        longest = to_ticks(max(lengths))
        least = min(calendar.weekly_time for calendar in weekly)
        require_within(longest // least, MAX_WEEKS, "weeks of shifts for one operation or setup")
        weeks = work // least + 3 * len(operations)
        work += weeks * weekly[0].week
    horizon = work + max(map(abs, [*edges, *stated, *map(to_ticks, state)]))
    return TimeGrid(step, horizon).validated()
