"""When can this order be ready?"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from math import inf
from typing import Any

from pydantic import Field

from fjsp.domain.constraints.primitives import LatestEnd
from fjsp.domain.explanation import Explanation
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.schedule import Schedule, schedule_index, with_report_of
from fjsp.domain.subshops import without
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.diagnosis.arguments import find_conflicts
from fjsp.optimizers.diagnosis.relaxations import relaxations, spell_relaxation
from fjsp.optimizers.errors import InfeasibleError
from fjsp.optimizers.hard_limits import limits_that_are, operations_of
from fjsp.optimizers.registry import resolve
from fjsp.optimizers.replanning.repair import Repair, repair, under_way, within_limits
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.run import Optimizer, context_of
from fjsp.optimizers.solve import Controls, begin, finish, validated_controls
from fjsp.optimizers.stopwatch import Call

# Of the budget, for repairing the plan before the quote.
_REPAIR_SHARE = 0.4


class Quote(Repair):
    """A `Repair` that ends one job as early as it could. Its objective and bound are that end.

    Attributes:
        job: The job's name.
        explanation: What holds it.
    """

    job: str
    explanation: Explanation = Field(repr=False)

    @property
    def end(self) -> float:
        """When the job is ready."""
        return self.objective

    @property
    def date(self) -> datetime:
        """The same as a date. The shop needs a `start`."""
        return self.schedule.instance.date_of(self.end)


@seldom_collecting()
def quote(
    schedule: Schedule,
    instance: Instance,
    job: str,
    now: float | date | str | None = None,
    *,
    algorithm: str | Optimizer = "auto",
    freeze: float | timedelta | None = None,
    max_changes: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Quote:
    """Find the earliest end of a job that makes no other job late, or later if it is late already.

    A job is late already if the old plan has it late. If the changed shop makes any job later than
    that, the plan is repaired first, and the repaired plan counts. Jobs without a due date
    may be delayed at will.

    Args:
        schedule: The plan that is under way.
        instance: The shop as it is now, with the job in it.
        job: The job's name. It need not be in the plan.
        now: As for `reschedule`, like all that follow.
        algorithm: `"auto"`, `"tabu"` or `"dispatch"`.
        freeze: For how long after now the plan stays as it is.
        max_changes: How many operations may change their machine or their place in its queue.
        time_limit: In seconds. By default 10, or no limit if `iterations` is given.
        iterations: A limit that repeats exactly.
        seed: The source of all randomness.
        workers: How many threads to use.
        on_progress: Called with each earlier end. Returning `True` stops the search.

    Raises:
        InfeasibleError: No schedule was found that keeps the shop's hard limits and pins, or
            the job's own deadline can only be met by making another job late.
        FjspError: The job is unknown, or an argument is wrong.
    """
    call, given = Call(), {"time_limit": time_limit, "iterations": iterations}
    controls, optimizer = (
        validated_controls(**given, seed=seed, workers=workers),
        resolve(algorithm),
    )
    known, instance, old, past = under_way(schedule, instance, now)
    release = to_ticks(instance.job(job).release)
    # The search ends the job as early as it can, so its deadline could only force others aside.
    free = _without_deadlines(instance, job)
    free = instance if free is instance or find_conflicts(shop_index(instance), past) else free
    past = within_limits(free, past._replace(new_work_last=True), freeze, max_changes)
    ends, start, first = _without_it(old, instance, job, past, controls, optimizer)
    past = past._replace(deadlines=_allowances(instance, job, ends))

    def as_end(flow_time: float) -> float:
        return from_ticks(to_ticks(flow_time) + release)

    def ending(progress: Progress) -> Progress:
        return progress._replace(objective=as_end(progress.objective))

    # With all other weights 0, the flow time is this job's alone.
    focused = free.replace(jobs=[j.replace(weight=int(j.name == job)) for j in free.jobs])
    report = on_progress and (lambda progress: on_progress(ending(progress)))
    run = begin(focused, "total_flow_time", _left_after(first, controls), report, past, call)
    # That plan knew nothing of the job's pins. With it, no time goes to looking for conflicts.
    if not any(step.pin for step in instance.job(job).operations):
        start = start.replace(instance=focused)
        run.initial = start if first else None
        context_of(run).offer_plan(context_of(run).encoding.plan(start))
    try:
        found = repair(old, run, past, optimizer)
    except InfeasibleError as error:
        error.closest = error.closest.replace(instance=instance)
        raise
    plan = found.schedule.replace(instance=instance)
    plan = with_report_of(found.schedule, plan) if free is instance else plan
    if not plan.check():
        raise _too_late(plan, as_end(found.lower_bound))
    plan = plan if known is instance else plan.replace(instance=known)
    figures: dict[str, Any] = dict(found) | {
        "schedule": plan,
        "objective": as_end(found.objective),
        "lower_bound": as_end(found.lower_bound),
        "iterations": found.iterations + (first.iterations if first else 0),
        "interrupted": found.interrupted or bool(first and first.interrupted),
        "minimized": f"the end of {job}",
        "history": [ending(progress) for progress in found.history],
    }
    figures |= {"job": job, "explanation": plan.explain(job, now=past.now)}
    figures["runtime"] = call.seconds
    return Quote(**figures)


def _without_it(
    old: ScheduleIndex,
    instance: Instance,
    job: str,
    past: Commitments,
    controls: Controls,
    optimizer: Optimizer,
) -> tuple[dict[str, int], Schedule, Result | None]:
    """Return when the jobs end if this one asks nothing, in which plan, and any repair it took."""
    from fjsp.optimizers.replanning.stability import slid

    own = instance.job(job)
    steps = [step.replace(pin=None) for step in own.operations]
    is_modest = own.due is None and steps == [*own.operations]
    modest = instance if is_modest else instance.replace_job(job, due=None, operations=steps)
    modest = _without_deadlines(modest, job)
    ends, before = schedule_index(plan := slid(modest, past)).completions, old.completions
    if any(ends[name] > before.get(name, -inf) for name in plan.late_jobs()):
        seconds, count = controls.seconds, controls.iterations
        share = controls.replace(
            time_limit=seconds and _REPAIR_SHARE * seconds,
            iterations=count and int(_REPAIR_SHARE * count),
        )
        with suppress(InfeasibleError):  # The quote's own search says why.
            first = finish(begin(modest, "total_tardiness", share, None, past), optimizer)
            return schedule_index(first.schedule).completions, first.schedule, first
    return {name: max(end, before.get(name, end)) for name, end in ends.items()}, plan, None


def _without_deadlines(instance: Instance, job: str) -> Instance:
    shop = shop_index(instance)
    ends = (each.rule for each in limits_that_are(LatestEnd, shop, shop.constraints.limits))
    own = [rule for rule in ends if rule.job == job]
    return without(instance, own) if own else instance


def _left_after(first: Result | None, controls: Controls) -> Controls:
    if first is None:
        return controls
    seconds, count = 0 if first.interrupted else controls.seconds, controls.iterations
    return controls.replace(
        time_limit=seconds,
        iterations=count and max(0, count - first.iterations),
    )


def _allowances(instance: Instance, job: str, ends: Mapping[str, int]) -> dict[str, float]:
    """Return when each other job may end: when it is due, or when it would end anyway."""
    return {
        other.name: from_ticks(max(to_ticks(other.due), ends[other.name]))
        for other in instance.jobs
        if other.due is not None and other.name != job
    }


def _too_late(plan: Schedule, soonest: float) -> InfeasibleError:
    """Return the refusal of a job whose earliest end is after its own deadline."""
    missed, *_ = relaxations(schedule_index(plan))
    shop, limit = shop_index(plan.instance), missed.limit
    is_proven = any(
        soonest > from_ticks(e.ticks) for e in limits_that_are(LatestEnd, shop, [limit])
    )
    way_out = ", or use reschedule, which may make other jobs late to meet it"
    verdict = (
        f"{limit} cannot be met. That is proven"
        if is_proven
        else f"found no way to meet {limit} that makes no other job late"
    )
    message = (
        f"{verdict}. To quote it, {spell_relaxation(shop, missed)}{way_out * (not is_proven)}."
    )
    limits = [limit] * is_proven
    return InfeasibleError(message, is_proven, operations_of(shop, [limit]), plan, limits, [missed])
