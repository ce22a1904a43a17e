"""Proofs of a makespan, and plans for one, from the busiest machines alone."""

import random
import time
from collections import Counter

import pytest

from fjsp import Instance, Job, Operation, generate, solve
from fjsp.domain.objective import Objective
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.balancing import drawn, rebalanced
from fjsp.optimizers.cpsat.bottleneck import Bottleneck
from fjsp.optimizers.search import auto, long_runs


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
    return [Bottleneck(encoding, steps).rules_out(each, bool) for each in (steps, steps - 1)]


@pytest.mark.parametrize("seed", range(6))
def test_it_is_exact_where_nothing_else_is_shared(seed):
    assert verdicts(narrow_at_the_ends(seed, 9, scale=0.5 + seed)) == [False, True]


@pytest.mark.parametrize("seed", range(12))
def test_it_never_rules_out_an_optimum(seed):
    fields = ["release", "after", "lag", "setups", "downtime"][: seed % 6]
    assert not verdicts(generate(5, 3, 3, fields=fields, seed=seed))[0]


def test_a_long_run_ends_with_its_proof(monkeypatch):
    monkeypatch.setattr(auto, "_REACH", (0, 0))
    monkeypatch.setattr(long_runs, "_LONGEST_WAIT", 0)
    shop = narrow_at_the_ends(1, 10)
    alone = solve(shop, "tabu", iterations=20_000, workers=1)
    result = solve(shop, time_limit=300, workers=1)
    assert (alone.status, result.status, result.objective) == (
        "feasible",
        "optimal",
        alone.objective,
    )


def at_its_optimum(seed):
    shop = narrow_at_the_ends(seed, 14)
    best = solve(shop, "cpsat", objective="makespan", iterations=20_000)
    encoding = Encoding(shop, Objective.of("makespan"))
    steps = round(best.objective / encoding.shop.goal.makespan)
    return Bottleneck(encoding, steps), best.schedule, steps


@pytest.mark.parametrize("seed", range(2))
def test_the_loads_of_a_choice_of_machines_fit_the_makespan(seed):
    pools, plan, steps = at_its_optimum(seed)
    for choice in drawn(pools, steps, bool, 0), rebalanced(pools, plan, steps, bool):
        assert choice.keys() == pools.kept
        loads = Counter()
        for own, machine in choice.items():
            loads[machine] += pools.times[own][machine]
        assert max(loads.values()) <= steps - 3 * 5
    assert drawn(pools, steps // 2, bool, 0) is rebalanced(pools, plan, steps // 2, bool) is None


def test_the_exact_search_finds_a_plan_and_proves_it_with_no_other_search(monkeypatch):
    def wait_for_the_proof(team, *_):
        assert team.context.best > optimum
        while not team.context.should_stop():
            time.sleep(0.01)

    for name, value in [("_REACH", (0, 0)), ("_breed", wait_for_the_proof)]:
        monkeypatch.setattr(auto, name, value)
    monkeypatch.setattr(auto, "search", lambda *_: None)
    for name, value in [("_LONGEST_WAIT", 0.2), ("_LEAST_SECONDS", 0.1)]:
        monkeypatch.setattr(long_runs, name, value)
    shop = narrow_at_the_ends(1, 10)
    optimum = solve(shop, "cpsat", iterations=5_000).objective
    result = solve(shop, time_limit=60, workers=1)
    assert (result.status, result.objective) == ("optimal", optimum)
