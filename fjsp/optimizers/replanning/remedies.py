"""What would help most: more hours, a machine or a person at one of the bottlenecks."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from threading import Event

from fjsp.domain.analysis.explainer import Explainer
from fjsp.domain.analysis.work_centres import work_centres
from fjsp.domain.errors import require_kind
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.shift import DAYS, days_of, is_for_one_day
from fjsp.domain.support.model import fields_of
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.errors import InfeasibleError
from fjsp.optimizers.replanning.assumptions import (
    Assumption,
    ExtraHours,
    ExtraMachine,
    ExtraResource,
)
from fjsp.optimizers.replanning.scenarios import Scenario, what_if
from fjsp.optimizers.solve import objective_for, validated_controls
from fjsp.optimizers.stopwatch import Call

_DEFAULT_SECONDS = 30
_WORK_CENTRES, _RESOURCES, _JOBS_EXPLAINED = 3, 2, 50
# Of the budget, for improving the plan before anything is tried.
_FIRST_SHARE = 0.25
_LONGER_DAY = timedelta(hours=2)
_WHOLE_SHOP = "all"


class Remedy(Scenario):
    """A `Scenario` that adds capacity, and what that is worth.

    Attributes:
        bottleneck: The work centre or the resource that it relieves, or `"all"`.
        baseline: The objective after as long a search without it.
    """

    bottleneck: str
    baseline: int | float

    @property
    def gain(self) -> float:
        """By how much it lowers the objective."""
        return from_ticks(to_ticks(self.baseline) - to_ticks(self.objective))


def remedies(
    schedule: Schedule,
    now: float | date | str | None = None,
    *,
    objective: "ObjectiveLike | None" = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_scenario: Callable[[Scenario], object] | None = None,
    stop: Event | None = None,
) -> list[Remedy]:
    """Try more capacity at each of a plan's bottlenecks, and rank the remedies by their gain.

    The plan is improved first, and each remedy is held against an equally long search without it,
    so a gain is the remedy's. A small one may still be the search's luck. If that first search
    leaves nothing to gain, there are no remedies.

    Args:
        schedule: The plan.
        now: Until when it has been followed, as for `reschedule`.
        objective: As for `solve`.
        time_limit: In seconds, for all searches together. By default 30.
        iterations: A limit for each search, which repeats exactly.
        seed: The source of all randomness.
        workers: How many threads to use.
        on_scenario: Called with the result of each search. Two without assumptions come first.
        stop: A `threading.Event`. Once it is set, the remedies so far are returned.

    Raises:
        InfeasibleError: No schedule was found for the shop as it is.
    """
    require_kind(schedule, Schedule)
    validated_controls(time_limit=time_limit, iterations=iterations)
    call, goal = Call(stop), objective_for(schedule.instance, objective)
    seconds = _DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit

    def search(plan: Schedule, limit: float | None, *assumed: Assumption) -> Scenario:
        found = what_if(
            plan,
            *assumed,
            now=now,
            objective=goal,
            time_limit=limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            stop=stop,
        )
        if on_scenario and not found.interrupted:
            on_scenario(found)
        return found

    first = search(schedule, seconds and _FIRST_SHARE * seconds)
    if first.interrupted or not first.objective:
        return []
    trials = [*_candidates(first.schedule, now)]
    each = seconds and max(0, seconds - call.seconds) / (len(trials) + 1)
    control, found = search(first.schedule, each), []
    for bottleneck, assumption in () if control.interrupted else trials:
        try:
            tried = search(first.schedule, each, assumption)
        except InfeasibleError:  # Other hours may not suit a pin.
            continue
        if tried.interrupted:
            break
        found.append(Remedy(**fields_of(tried), bottleneck=bottleneck, baseline=control.objective))
    return sorted(found, key=lambda remedy: -remedy.gain)


def _candidates(plan: Schedule, now: float | date | str | None) -> Iterator[tuple[str, Assumption]]:
    shop = schedule_index(plan).shop
    present, centres = shop.present(now), work_centres(shop)
    able = Counter(machine for step in shop.operations.values() for machine in step.durations)
    ranked = [*_bottlenecks(plan, present, centres)]
    for name in [name for name, is_resource in ranked if is_resource][:_RESOURCES]:
        yield name, ExtraResource(like=name)
    for name in [name for name, is_resource in ranked if not is_resource][:_WORK_CENTRES]:
        yield name, ExtraMachine(like=max(centres[name], key=able.__getitem__))
        yield from ((name, each) for each in _more_hours(shop, centres[name], present or 0))
    # A job may pause over a night or a weekend on any machine.
    if len(centres) > 1:
        for hours in _more_hours(shop, [*shop.machines], present or 0):
            yield _WHOLE_SHOP, hours.replace(machines=())


def _bottlenecks(
    plan: Schedule, now: float | None, centres: dict[str, tuple[str, ...]]
) -> Iterator[tuple[str, bool]]:
    """Yield what holds the late jobs or the last one, and whether it is a resource.

    Their bottlenecks come first, then the other machines on their chains, and then the busiest.
    """
    index, summaries = schedule_index(plan), plan.job_summaries()
    explainer, blame = Explainer(index, plan.check(), now), Counter[str]()
    on_chains = Counter[str]()
    for job in plan.late_jobs()[:_JOBS_EXPLAINED] or [explainer.explain(None).job]:
        cost = summaries[job].tardiness * index.shop.jobs[job].weight
        blame[(why := explainer.explain(job)).bottleneck] += to_ticks(cost) or 1
        on_chains.update({step.machine: to_ticks(cost) or 1 for step in why.steps})
    use = plan.utilization()
    ranks = {
        (name, False): (
            sum(blame[machine] for machine in own),
            max(on_chains[machine] for machine in own),
            max(use[machine] for machine in own),
        )
        for name, own in centres.items()
        if index.shop.unlimited.isdisjoint(own)
    }
    for name, summary in plan.resource_summaries().items():
        ranks[name, True] = blame[name], 0, summary.utilization
    return (each for each in sorted(ranks, key=ranks.__getitem__, reverse=True) if ranks[each][2])


def _more_hours(shop: ShopIndex, machines: Sequence[str], now: float) -> Iterator[ExtraHours]:
    """Yield a first shift on the next free day, and days that are two hours longer."""
    shifts = next(filter(None, (shop.machines[name].shifts for name in machines)), ())
    if not (clock := shop.clock) or not shifts:
        return
    tomorrow = clock.date_of(now).date() + timedelta(days=1)
    week = [tomorrow + timedelta(days=number) for number in range(7)]
    worked = {shift: {*days_of(shift, week[0], week[-1])} for shift in shifts}
    if not (usual := [shift for shift, days in worked.items() if days]):
        return
    working_days = set[date]().union(*worked.values())
    usual = [shift for shift in usual if not is_for_one_day(shift)] or usual
    first = min(usual, key=lambda shift: shift.start)
    if free := next((day for day in week if day not in working_days), None):
        yield ExtraHours(date=free, start=first.start, end=first.end, machines=machines)
    closes = max((shift.end for shift in usual if shift.start < shift.end), default=None)
    if closes and all(shift.start < shift.end or shift.start > closes for shift in usual):
        yield ExtraHours(
            days=[DAYS[day.weekday()] for day in working_days],
            start=closes,
            end=_later(closes, _LONGER_DAY),
            valid_from=tomorrow,
            machines=machines,
        )


def _later(moment: time, by: timedelta) -> time:
    return (datetime.combine(date.min, moment) + by).time()
