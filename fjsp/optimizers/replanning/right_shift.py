"""Leaving operations at their old starts, where starting earlier gains nothing."""

from collections.abc import Set

from fjsp.domain.analysis.oriented_graph import OrientedGraph
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments


def held_to_old_starts(schedule: Schedule, measures: Set[str], past: Commitments) -> Schedule:
    """Delay each operation towards its old start, as far as no measure grows."""
    plan = schedule_index(schedule)
    held_starts = (past := past.within(plan.shop)).held_starts(plan.shop)
    early = [
        old
        for key, old in past.former.items()
        if key not in held_starts and plan.by_key[key].start < old.start
    ]
    if not early:
        return schedule
    fixed = past.fixed.values()
    graph = OrientedGraph(plan.shop, plan.sequences(), fixed, plan.lines, as_given=True)
    latest = graph.latest_for(_deadlines(schedule, measures, past), held_starts)
    starts = {key: to_ticks(line.start) for key, line in plan.by_key.items()}
    for old in early:
        starts[old.key] = max(starts[old.key], min(to_ticks(old.start), latest[old.key][0]))
    graph.delay(starts)
    return schedule.replace(operations=graph.lines())


def _deadlines(schedule: Schedule, measures: Set[str], past: Commitments) -> dict[str, int]:
    """Return how late each job can end, in ticks, before any measure of the objective grows."""
    end = to_ticks(schedule.makespan)
    if "makespan" not in measures:
        end += to_ticks(max([0, *(line.end for line in past.former.values())]))
    worst = to_ticks(schedule.evaluate("max_tardiness"))
    deadlines = {}
    for job in schedule.instance.jobs:
        completion, limits = schedule_index(schedule).completions[job.name], [end]
        if job.name in past.deadlines:
            limits.append(max(completion, to_ticks(past.deadlines[job.name])))
        if job.weight and "total_flow_time" in measures:
            limits.append(completion)
        if job.due is not None:
            due = to_ticks(job.due)
            if job.weight and "total_tardiness" in measures:
                limits.append(max(due, completion))
            if job.weight and "tardy_jobs" in measures and completion <= due:
                limits.append(due)
            if "max_tardiness" in measures:
                limits.append(due + worst)
        deadlines[job.name] = min(limits)
    return deadlines
