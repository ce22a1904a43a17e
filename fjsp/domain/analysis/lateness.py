"""Which jobs are late, and the sentence that every summary says about it."""

from collections.abc import Mapping, Sized
from operator import itemgetter

from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.names import counted
from fjsp.domain.objective import Objective
from fjsp.domain.time.ticks import to_ticks

_MEASURES_OF_LATENESS = {"total_tardiness", "tardy_jobs", "max_tardiness"}


def late_jobs(plan: ScheduleIndex) -> list[str]:
    """Return the jobs that end after their due dates, the most late first."""
    return _ending_after(plan, {name: job.due for name, job in plan.shop.jobs.items()})


def missed_deadlines(plan: ScheduleIndex) -> list[str]:
    """Return likewise those that end after their deadlines, even by work that has begun."""
    return _ending_after(plan, plan.shop.constraints.job_deadlines)


def margins(plan: ScheduleIndex, targets: Mapping[str, float | None]) -> dict[str, int]:
    """Return how many ticks before its target each scheduled job ends, the tightest first."""
    spare = {
        name: to_ticks(target) - plan.completions[name]
        for name, target in targets.items()
        if target is not None and name in plan.completions
    }
    return dict(sorted(spare.items(), key=itemgetter(1)))


def changes_of_lateness(old: ScheduleIndex, new: ScheduleIndex) -> tuple[list[str], list[str]]:
    """Return the jobs that became late, the most late first, and those that are late no more.

    Each plan is held against its own shop's due dates. A new job that is late became so.
    """
    before, after = dict.fromkeys(late_jobs(old)), dict.fromkeys(late_jobs(new))
    on_time = (job for job in before if job not in after and job in new.completions)
    return [job for job in after if job not in before], [*on_time]


def later_still(old: ScheduleIndex, new: ScheduleIndex) -> list[str]:
    """Return the jobs that are late in both plans and end later in the new, the most late first."""
    before = set(late_jobs(old))
    return [j for j in late_jobs(new) if j in before and new.completions[j] > old.completions[j]]


def spell_changes_of_lateness(late: Sized, later: Sized, on_time: Sized) -> str:
    """Return "2 jobs became late, 3 late jobs became later, and 1 is now on time"."""
    verb = "is" if len(on_time) == 1 else "are"
    parts = [f"{counted(len(late), 'job') if late else 'No job'} became late"]
    parts += [f"{counted(len(later), 'late job')} became later"] * bool(later)
    parts += [f"{len(on_time):,} {verb} now on time"] * bool(on_time)
    return ", and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def how_many_late(plan: ScheduleIndex) -> str:
    """Return "2 of 9 jobs late", or nothing if there are no due dates."""
    jobs = counted(len(plan.shop.jobs), "job")
    return f"{len(late_jobs(plan)):,} of {jobs} late" if plan.shop.has_due_dates else ""


def ignores_lateness(plan: ScheduleIndex, objective: Objective) -> bool:
    """Say whether jobs could be late at no cost to an objective."""
    return plan.shop.has_due_dates and _MEASURES_OF_LATENESS.isdisjoint(objective.weights)


def _ending_after(plan: ScheduleIndex, targets: Mapping[str, float | None]) -> list[str]:
    return [name for name, margin in margins(plan, targets).items() if margin < 0]
