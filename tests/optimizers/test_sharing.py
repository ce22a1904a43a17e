"""Searches on shops with people, batches and travel, against brute force and other checkers."""

import json
import random
from itertools import pairwise

import networkx as nx
import pytest

from fjsp import Schedule, UnsupportedError, generate, solve
from fjsp.domain.generator import FIELDS as OLDER_FIELDS
from fjsp.io.formats import json_format
from fjsp.optimizers.core.arrays import REGULAR_MEASURES
from tests.sharing import NEVER_PAUSING, WITHOUT_SHIFTS, optimum, sharing_shop
from tests.shops import changed

SHARING = ("needs", "batch_capacity", "size", "travel")
TINY = {"jobs": 3, "steps": 2, "machines": 2}


def verdict_of(verifier, schedule):
    texts = json_format.write_instance(schedule.instance), json_format.write_schedule(schedule)
    try:
        return verifier.verify(*map(json.loads, texts))
    except verifier.Infeasible:
        return None


def some_objective(seed):
    rng = random.Random(seed)
    return dict.fromkeys(rng.sample(REGULAR_MEASURES, rng.choice([1, 1, 2])), 1)


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_model_agrees_with_brute_force(seed):
    shop, weights = (
        sharing_shop(seed, NEVER_PAUSING, **TINY, zeros=0.1 * (seed % 2)),
        some_objective(seed),
    )
    if any(0 in o.durations.values() for o in shop.operations.values()):
        shop = shop.replace(machines=[m.replace(batch_capacity=None) for m in shop.machines])
    result, least = solve(shop, "cpsat", objective=weights, workers=1), optimum(shop, weights)
    assert (result.status, result.objective) == ("optimal", least)
    assert shop.lower_bound(weights) <= least


@pytest.mark.parametrize("seed", range(100, 132))
def test_the_search_finds_what_brute_force_does(seed):
    shop, weights = sharing_shop(seed, WITHOUT_SHIFTS, **TINY, zeros=0), some_objective(seed)
    result = solve(shop, "tabu", objective=weights, iterations=20_000, workers=2)
    assert result.objective == optimum(shop, weights)


@pytest.mark.parametrize("seed", range(60))
def test_the_checker_agrees_with_the_independent_one(verifier, seed):
    shop, rng = sharing_shop(seed, WITHOUT_SHIFTS, jobs=5, zeros=0), random.Random(seed)
    plan = solve(shop, "tabu", iterations=300).schedule
    for name, value in verdict_of(verifier, plan).items():
        assert plan.evaluate(name) == pytest.approx(value)
    for _ in range(30):
        line, other = rng.choice(plan.operations), rng.choice(plan.operations)
        shift = rng.randint(-min(3, line.start), 3)
        edits = [
            {"start": line.start + shift, "end": line.end + shift},
            {"start": other.start, "end": other.end},
            {"end": line.end + 1},
            {"machine": other.machine},
        ]
        if len(plan.batch_of(line.key)) == 1:  # The other checker counts one member's people only.
            edits.append({"resources": [rng.choice(shop.resources).name for _ in line.resources]})
        edited = changed(plan, line.key, **rng.choice(edits))
        crews = {
            o.resources[: len(shop.machine(o.machine).needs)] for o in edited.batch_of(line.key)
        }
        if len(crews) == 1:
            assert edited.check().feasible == bool(verdict_of(verifier, edited)), edited.check()


@pytest.mark.parametrize("seed", range(80))
def test_every_view_of_a_plan_agrees_on_its_times(seed):
    shop = sharing_shop(seed, jobs=7)
    plan = solve(
        shop, ["dispatch", "tabu"][seed % 2], objective=some_objective(seed), iterations=400
    ).schedule
    graph = plan.graph()
    shifted = graph.left_shifted()
    assert shifted.check()
    assert all(shifted[key].end <= plan[key].end for key in shop.operations)
    assert all(graph.slack(key) >= 0 for key in shop.operations)
    assert nx.dag_longest_path_length(graph.to_networkx()) <= graph.makespan
    assert graph.move(next(iter(shop.operations))).check()
    assert (
        solve(shop, "tabu", objective="makespan", initial=plan, iterations=1).objective
        <= plan.makespan
    )
    for job in shop.jobs:
        steps = shifted.explain(job.name).steps
        assert all(a.end == b.start for a, b in pairwise(steps))
        assert "violation" not in {step.kind for step in steps}
    queues = {m.name: [line.key for line in plan.on(m.name)] for m in shop.machines}
    assert Schedule.from_sequences(shop, queues).check()


@pytest.mark.parametrize("algorithm", ["dolgoa", "pso:decoder=earliest_completion"])
def test_swarms_leave_people_and_travel_to_their_decoder(algorithm):
    shop = generate(6, 4, 3, fields=[*OLDER_FIELDS, "needs", "travel"])
    assert solve(shop, algorithm, iterations=3).schedule.operations[0].resources
    with pytest.raises(UnsupportedError, match="batch_capacity"):
        solve(generate(6, 4, 3, fields=SHARING), algorithm)


@pytest.mark.parametrize("algorithm", ["its", "isa", "hts"])
def test_fattahis_methods_refuse_by_name(algorithm):
    with pytest.raises(UnsupportedError, match="needs, travel"):
        solve(generate(6, 4, 3, fields=["needs", "travel"]), algorithm)


def test_a_large_shop_is_searched_window_by_window_far_below_the_rules():
    shop = generate(120, 10, 5, fields=[*OLDER_FIELDS, *SHARING])
    rule = solve(shop, "dispatch", objective="total_tardiness")
    found = solve(shop, objective="total_tardiness", iterations=150_000, workers=2)
    assert found.objective < 0.75 * rule.objective
