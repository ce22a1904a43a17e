"""The value of an objective."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from fjsp.domain.analysis.time_use import setup_time_of
from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.objective import JOB_MEASURES, Objective
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, to_ticks
from fjsp.domain.time.wording import SHORT_UNITS

_WEIGHTED_BY_JOB = {"total_tardiness", "tardy_jobs", "total_flow_time", "total_earliness"}


def evaluate(plan: ScheduleIndex, objective: Objective) -> float:
    """Return a schedule's value."""
    return weighted_total(objective, lambda name: _measure(name, plan))


def with_unit(objective: str, shop: ShopIndex) -> str:
    """Add to an objective the unit of its values, if they have one."""
    try:
        weights = Objective.of(objective).weights
    except FjspError:  # It names a user's function.
        return objective
    is_weighted = set(weights.values()) != {1} or (
        not _WEIGHTED_BY_JOB.isdisjoint(weights) and any(j.weight != 1 for j in shop.jobs.values())
    )
    is_a_time = weights.keys().isdisjoint(["tardy_jobs", "total_cost"])
    unit = SHORT_UNITS[shop.time_unit] if shop.time_unit and is_a_time else ""
    words = f"{'weighted' * is_weighted} {unit}".strip()
    return f"{objective} ({words})" if words else objective


def weighted_total(objective: Objective, measure: Callable[[str], Fraction | int]) -> float:
    """Return the weighted sum of measures that are given in ticks."""
    total = sum(to_ticks(weight) * measure(name) for name, weight in objective.weights.items())
    return from_ticks(round(Fraction(total) / TICKS_PER_UNIT))


def _measure(name: str, plan: ScheduleIndex) -> Fraction | int:
    """Return one measure of a schedule, in ticks."""
    if name == "makespan":
        return to_ticks(plan.makespan)
    if name in JOB_MEASURES or name == "total_earliness":
        return measure_jobs(name, plan.shop, plan.completions)
    if name == "total_setup_time":
        return sum(setup_time_of(plan, machine) for machine in plan.shop.machines)
    loads = [
        sum(plan.worked(o, to_ticks(o.start), to_ticks(o.end)) for o, *_ in plan.loads(machine))
        for machine in plan.shop.machines
    ]
    if name == "total_cost":
        rates, fees = plan.shop.constraints.rates, plan.shop.constraints.fees
        timed = sum(rates[m] * load for m, load in zip(plan.shop.machines, loads, strict=True))
        return Fraction(timed, TICKS_PER_UNIT) + sum(fees[o.key, o.machine] for o in plan.lines)
    return max(loads) if name == "max_workload" else sum(loads)


def measure_jobs(name: str, shop: ShopIndex, completions: Mapping[str, int]) -> Fraction | int:
    """Return a measure that depends only on when the jobs end. All times are in ticks."""

    def costs() -> Iterator[tuple[int, int]]:
        for job in shop.jobs.values():
            if (end := completions.get(job.name)) is None:
                continue
            if name == "total_flow_time":
                yield to_ticks(job.weight), end - to_ticks(job.release)
            elif job.due is None:
                continue
            elif name == "total_earliness":
                yield to_ticks(job.weight), max(0, to_ticks(job.due) - end)
            elif (late := end - to_ticks(job.due)) > 0:
                yield to_ticks(job.weight), TICKS_PER_UNIT if name == "tardy_jobs" else late

    if name == "max_tardiness":
        return max((cost for _, cost in costs()), default=0)
    return Fraction(sum(weight * cost for weight, cost in costs()), TICKS_PER_UNIT)
