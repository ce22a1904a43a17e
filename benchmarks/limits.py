"""Hard limits: python benchmarks/limits.py [PART ...]."""

import math
import random

import cases
import planted
from common import LARGE, WORKERS, header, main, row
from peer import solve_with_pyjobshop

from fjsp import InfeasibleError, Instance, Job, Operation, generate, read, solve
from fjsp.domain.instance import shop_index
from fjsp.optimizers import compile_ahead

# PyJobShop has exactly our problem with these, and a model that it builds in a moment.
FIELDS = ("release", "weight", "after", "lag")
SEEDS = range(1, 11)


def blocking() -> None:
    """Lawrence's shops without buffers."""
    cases.compare("blocking", {"PyJobShop": cases.pyjobshop})


def no_wait() -> None:
    """Lawrence's shops without waiting."""
    cases.compare("no_wait", {"PyJobShop": cases.pyjobshop})


def deadlines() -> None:
    """The makespan of 1,000 operations, where each job must end within 10% of a known schedule.

    That schedule has a short flow time, so its jobs end early and at all times. Minimizing the
    makespan does not meet such deadlines by the way.
    """
    shop = generate(200, 20, 5, fields=FIELDS, seed=1)
    known = solve(shop, objective="total_flow_time", time_limit=cases.SECONDS, workers=WORKERS)
    ends = {job.name: max(line.end for line in known.schedule.of(job.name)) for job in shop.jobs}
    jobs = [job.replace(deadline=math.floor(1.1 * ends[job.name])) for job in shop.jobs]
    shop = shop.replace(jobs=jobs)
    header("Seed", "Known schedule", "fjsp", "PyJobShop")
    found = []
    for seed in SEEDS:
        found.append((_makespan(shop, seed), solve_with_pyjobshop(shop, cases.SECONDS, seed=seed)))
        row(seed, known.schedule.makespan, *found[-1])
    counts = (sum(value is not None for value in column) for column in zip(*found, strict=True))
    row("Feasible", "", *(f"{count} of {len(SEEDS)}" for count in counts))


def tight() -> None:
    """The seconds until there is a schedule, with 1,000 operations and limits from a known plan."""
    given = {name: read(LARGE / f"{name}-1000.json") for name in ("linked", "pinned")}
    header("Shops", "With a schedule in 10 s", "Most seconds")
    for name, shop in given.items():
        _count(f"{name}-1000.json, by seed", [_first_schedule(shop, seed) for seed in SEEDS])
    for make in (planted.linked, planted.pinned):
        _count(f"planted, {make.__name__}", [_first_schedule(make(seed), 0) for seed in SEEDS])


def waits() -> None:
    """The tardiness of 5,000 operations in 30 s, with greatest waits that a rule's plan keeps."""
    shop, rng = generate(1_000, 50, 5, seed=1), random.Random(1)
    known = solve(shop, "dispatch").schedule

    def limited(job: Job, step: Operation, share: float, factor: int, more: int) -> Operation:
        later = [known[key].start for key in shop_index(shop).successors[job.name, step.name]]
        if not later or rng.random() >= share:
            return step
        return step.replace(max_wait=factor * (max(later) - known[job.name, step.name].end) + more)

    header("Steps with a limit", "Limit", "Tardiness", "Against none")
    row("0%", "", plain := solve(shop, time_limit=30, workers=WORKERS).objective, "")
    for terms in [(0.3, 2, 480), (1, 1, 1440)]:
        jobs = [job.replace(operations=[limited(job, o, *terms) for o in job]) for job in shop]
        value = solve(shop.replace(jobs=jobs), time_limit=30, workers=WORKERS).objective
        limit = f"{terms[1]} × the rule's wait + {terms[2] // 60} h"
        row(f"{terms[0]:.0%}", limit, value, f"{value / plain - 1:+.0%}")


def _count(name: str, seconds: list[float | None]) -> None:
    found = [each for each in seconds if each is not None]
    row(name, f"{len(found)} of {len(seconds)}", f"{max(found, default=math.nan):.1f}")


def _first_schedule(shop: Instance, seed: int) -> float | None:
    budget = {"time_limit": cases.SECONDS, "workers": WORKERS, "seed": seed}
    try:
        return solve(shop, on_progress=lambda _: True, **budget).runtime
    except InfeasibleError:
        return None


def _makespan(shop: Instance, seed: int) -> float | None:
    try:
        return solve(
            shop, objective="makespan", time_limit=cases.SECONDS, workers=WORKERS, seed=seed
        ).objective
    except InfeasibleError:
        return None


if __name__ == "__main__":
    compile_ahead()
    main(blocking, no_wait, deadlines, tight, waits)
