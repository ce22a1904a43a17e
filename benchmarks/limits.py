"""Blocking, no waiting and deadlines: python benchmarks/limits.py [PART ...]."""

import math

import cases
from common import WORKERS, header, main, row
from peer import solve_with_pyjobshop

from fjsp import InfeasibleError, Instance, generate, solve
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


def _makespan(shop: Instance, seed: int) -> float | None:
    try:
        return solve(
            shop, objective="makespan", time_limit=cases.SECONDS, workers=WORKERS, seed=seed
        ).objective
    except InfeasibleError:
        return None


if __name__ == "__main__":
    compile_ahead()
    main(blocking, no_wait, deadlines)
