"""Proofs of a makespan from the busiest machines alone."""

import random

import pytest

from fjsp import Instance, Job, Operation, generate, solve
from fjsp.domain.objective import Objective
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat import bottleneck
from fjsp.optimizers.cpsat.bottleneck import Bottleneck
from fjsp.optimizers.search import auto


def narrow_at_the_ends(seed, jobs, scale=1):
    """Two machines for the first step and two for the last, and one of its own for each between."""
    rng = random.Random(seed)

    def step(*machines):
        return Operation(durations={name: scale * rng.randint(5, 15) for name in machines})

    routes = ([step("A", "B"), step(f"M{n}"), step(f"N{n}"), step("Y", "Z")] for n in range(jobs))
    return Instance(jobs=[Job(operations=route) for route in routes])


def verdicts(shop):
    """Say whether the optimum is ruled out, and whether one step less is."""
    best = solve(shop, "cpsat", objective="makespan", iterations=5_000)
    assert best.status == "optimal"
    encoding = Encoding(shop, Objective.of("makespan"))
    steps = round(best.objective / encoding.shop.goal.makespan)
    return [Bottleneck(encoding, steps).rules_out(time, bool) for time in (steps, steps - 1)]


@pytest.mark.parametrize("seed", range(6))
def test_it_is_exact_where_nothing_else_is_shared(seed):
    assert verdicts(narrow_at_the_ends(seed, 9, scale=0.5 + seed)) == [False, True]


@pytest.mark.parametrize("seed", range(12))
def test_it_never_rules_out_an_optimum(seed):
    fields = ["release", "after", "lag", "setups", "downtime"][: seed % 6]
    assert not verdicts(generate(5, 3, 3, fields=fields, seed=seed))[0]


def test_a_long_run_ends_with_its_proof(monkeypatch):
    monkeypatch.setattr(auto, "_REACH", (0, 0))
    monkeypatch.setattr(bottleneck, "_LONGEST_WAIT", 0)
    shop = narrow_at_the_ends(1, 10)
    alone = solve(shop, "tabu", iterations=20_000, workers=1)
    result = solve(shop, time_limit=300, workers=1)
    assert (alone.status, result.status, result.objective) == (
        "feasible",
        "optimal",
        alone.objective,
    )
