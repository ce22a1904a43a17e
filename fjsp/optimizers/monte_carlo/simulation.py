"""Replaying a plan many times, with random times and breakdowns."""

import math
from collections.abc import Callable, Mapping
from statistics import fmean, pstdev
from typing import Annotated, Any

from pydantic import Field, ValidationError

from fjsp.domain.errors import FjspError, explain, require_kind
from fjsp.domain.instance import shop_index
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.support.notebook import html_table
from fjsp.domain.support.size_limits import require_within
from fjsp.domain.time.ticks import TICKS_PER_UNIT, Amount, Duration
from fjsp.optimizers.solve import objective_for

ByMachine = float | Mapping[str, float]

_MOST_ENDS = 20_000_000
# A replayed time may be at most so many times the whole plan.
_LONGEST = 1_000


class Simulation(Model):
    """What became of a plan in many replays.

    Attributes:
        schedule: The plan.
        minimized: The objective in words.
        planned: Its value in the plan.
        values: Its value in each replay.
        on_time: The share of the replays in which each job is on time, the least first. A job
            counts by its due date, or without one by its deadline.
        completions: When each job ends in each replay.
    """

    schedule: Schedule = Field(repr=False)
    minimized: str
    planned: int | float
    values: Items[float] = Field(repr=False)
    on_time: ByName[float] = Field(repr=False)
    completions: ByName[Items[float]] = Field(repr=False)

    @property
    def mean(self) -> float:
        """The mean of the objective."""
        return fmean(self.values)

    @property
    def std(self) -> float:
        """Its standard deviation."""
        return pstdev(self.values)

    def quantile(self, share: float, job: str | None = None) -> float:
        """Return what the objective, or a job's end, stays within in some share of the replays."""
        if not 0 <= share <= 1:
            raise FjspError(f"a share is from 0 to 1, not {share}")
        shop = self.schedule.instance
        values = sorted(self.values if job is None else self.completions[shop.job(job).name])
        return values[max(0, math.ceil(share * len(values) - 1e-9) - 1)]

    def _repr_html_(self) -> str:
        at = shop_index(self.schedule.instance).at
        title = f"{self.minimized}: {self.planned} as planned, and {self.mean:g} on average"
        rows = [(j, f"{p:.0%}", at(self.quantile(0.9, j))) for j, p in self.on_time.items()]
        return html_table(title, ("job", "on time", "9 in 10 end by"), rows)


class _Settings(Model):
    runs: Annotated[int, Field(ge=1)]
    seed: Annotated[int, Field(ge=0)]
    variation: Annotated[float, Field(ge=0, le=10)]
    mtbf: ByName[Amount]
    mttr: ByName[Duration]


def simulate(
    schedule: Schedule,
    runs: int = 1_000,
    *,
    variation: float | Callable[[Any, Any], Any] = 0.1,
    mtbf: ByMachine | None = None,
    mttr: ByMachine | None = None,
    early_starts: bool = False,
    objective: "ObjectiveLike | None" = None,
    seed: int = 0,
) -> Simulation:
    """Replay a plan with varied times and breakdowns. Machines, order, crews and batches stay.

    Delays pass on through jobs, machines, people, setups, breaks and least lags. Deadlines, pins
    and greatest waits are simply missed. Work that has begun does not vary.

    Args:
        schedule: A feasible plan.
        runs: How many replays.
        variation: The standard deviation of each processing time, as a share of it. Times are
            lognormal, with the planned mean. Or a function of a NumPy generator and the planned
            times, in the order of the shop's operations that are run, which returns new times.
        mtbf: The mean processing time between failures: for every machine, or a dict for some.
        mttr: The mean working time that a repair takes, likewise. Both are exponential.
        early_starts: Whether work may start before its planned time.
        objective: As for `solve`.
        seed: The source of all randomness.

    Raises:
        FjspError: The plan is infeasible, or an argument is wrong.
    """
    import numpy as np

    from fjsp.optimizers.monte_carlo.replays import Replayer

    require_kind(schedule, Schedule)
    shop, spread = schedule.instance, 0 if callable(variation) else variation
    settings = _validated(schedule, runs=runs, seed=seed, variation=spread, mtbf=mtbf, mttr=mttr)
    if not (report := schedule.check()):
        raise FjspError(f"the schedule is infeasible: {report.violations[0]}")
    goal = objective_for(shop, objective)
    replayer = Replayer(schedule, goal.replace(shop=shop), keeps_starts=not early_starts)
    unit, rng = replayer.encoding.step / TICKS_PER_UNIT, np.random.default_rng(seed)
    planned, sigma = replayer.work * unit, math.sqrt(math.log1p(settings.variation**2))
    failures = planned / [settings.mtbf.get(name, math.inf) for name in replayer.machines]
    repair = np.array([settings.mttr.get(name, 0) for name in replayer.machines], float)

    def draw() -> Any:
        if not callable(variation):
            return planned * rng.lognormal(-(sigma**2) / 2, sigma, len(planned))
        times = np.asarray(variation(rng, planned.copy()), float)
        if times.shape != planned.shape or not (times >= 0).all():
            raise FjspError(f"variation must return {len(planned):,} times, each of 0 or more")
        return times

    values, ends = [], np.zeros((settings.runs, len(shop)))
    for row in ends:
        times = draw() + (rng.gamma(rng.poisson(failures), repair) if settings.mtbf else 0)
        if times.max() > _LONGEST * (schedule.makespan + 1):
            raise FjspError(f"a replayed time is past the limit of {_LONGEST:,} times the makespan")
        value, row[:] = replayer.replay(times[replayer.leader] / unit)
        values.append(value)
    # A job that ended before time 0 has no end in the arrays.
    ends = np.where(schedule.completions < 0, schedule.completions, (ends * unit).round(6))
    dates = ((job.name, job.deadline if job.due is None else job.due) for job in shop)
    on_time = [
        (name, float((column <= time).mean()))
        for (name, time), column in zip(dates, ends.T, strict=True)
        if time is not None
    ]
    return Simulation(
        schedule=schedule,
        minimized=str(goal),
        planned=schedule.evaluate(goal),
        values=values if goal.functions else np.round(values, 6).tolist(),
        on_time=dict(sorted(on_time, key=lambda each: each[1])),
        completions={job.name: column.tolist() for job, column in zip(shop, ends.T, strict=True)},
    )


def _validated(schedule: Schedule, **given: Any) -> _Settings:
    shop = schedule.instance
    if (given["mtbf"] is None) != (given["mttr"] is None):
        raise FjspError("breakdowns need both mtbf and mttr")
    for name in "mtbf", "mttr":
        if not isinstance(own := {} if given[name] is None else given[name], Mapping):
            own = {machine.name: own for machine in shop.machines}
        given[name] = {shop.machine(machine).name: time for machine, time in own.items()}
    if lacking := [name for name in given["mtbf"] if name not in given["mttr"]]:
        raise FjspError(f'"{lacking[0]}" has an mtbf, but no mttr')
    try:
        settings = _Settings(**given)
    except ValidationError as error:
        raise FjspError("; ".join(explain(error))) from None
    require_within(settings.runs * len(shop), _MOST_ENDS, "runs times jobs")
    return settings
