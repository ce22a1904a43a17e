import os
import random

import numpy as np
import pytest

from fjsp import (
    InfeasibleError,
    Instance,
    Job,
    Objective,
    Operation,
    UnsupportedError,
    generate,
    solve,
)
from fjsp.domain.generator import FIELDS, OPTIONS
from fjsp.domain.objective import MEASURES
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.search.rigid import RigidShop, Sequencer, is_rigid
from tests import limits_oracle
from tests.limited_shops import limited_shop
from tests.related_shops import NEWER
from tests.shops import two_jobs

OF_FACTORIES = {"materials", "overlap", "hand_over", "valid_from", "valid_to"}

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")


def least(shop, algorithm, objective):
    try:
        return solve(shop, algorithm, objective=objective, iterations=3000, workers=1).objective
    except InfeasibleError:
        return None


@pytest.mark.parametrize("seed", range(100, 100 + int(os.environ.get("FJSP_SEEDS", "40"))))
def test_verdicts_and_optima_are_those_of_brute_force(seed):
    shop, weights = limited_shop(seed), {MEASURES[seed % len(MEASURES)]: 1}
    weights |= {"total_earliness": 0.5} if seed % 4 == 0 else {}
    assert least(shop, "tabu", weights) == limits_oracle.optimum(shop, weights)


def tied(shop, **tie):
    def job_with_ties(job):
        return job.replace(operations=[step.replace(**tie) for step in job.operations])

    return shop.replace(jobs=[*map(job_with_ties, shop.jobs)])


def job_shop(jobs, machines, seed, **fields):
    rng = random.Random(seed)
    names = [f"M{number}" for number in range(machines)]
    routes = [rng.sample(names, machines) for _ in range(jobs)]
    steps = [[Operation(durations={m: rng.randint(1, 30)}) for m in route] for route in routes]
    return Instance(jobs=[Job(operations=each, **fields) for each in steps])


@pytest.mark.parametrize("tie", [{"blocking": True}, {"max_wait": 0}, {"max_wait": 10}], ids=str)
def test_a_job_shop_with_ties_reaches_the_proven_optimum(tie):
    shop = tied(job_shop(8, 3, seed=1), **tie)
    exact = solve(shop, "cpsat", iterations=20_000, workers=1)
    assert exact.status == "optimal"
    assert (
        solve(shop, "tabu", iterations=20_000, target=exact.objective).objective == exact.objective
    )


@pytest.mark.parametrize("objective", ["makespan", "total_flow_time", "max_tardiness + tardy_jobs"])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_sequences_of_rigid_jobs_cost_what_their_plans_do(objective, is_mirrored):
    shop = tied(job_shop(9, 4, seed=2, due=120), max_wait=3, lag=3)
    encoding = Encoding(shop, Objective.of("makespan" if is_mirrored else objective))
    assert is_rigid(encoding)
    sequencer = Sequencer(RigidShop(encoding, is_mirrored=is_mirrored))
    sequencer.begin(Rules(encoding).plan("spt"), 1, np.random.default_rng(0))
    values = []
    for _ in range(2):
        sequencer.advance(1 + 50 * len(values), 0, 1)
        plan = encoding.schedule(sequencer.best().plan)
        assert plan.check().feasible
        values.append(plan.evaluate(encoding.objective))
        assert values[-1] == sequencer.best().value
    assert values[1] < values[0]


def test_jobs_that_may_wait_or_choose_are_not_rigid():
    flexible = generate(9, 4, 3, fields=(), seed=1)
    for shop in tied(job_shop(9, 4, seed=2), max_wait=1), tied(flexible, max_wait=0):
        assert not is_rigid(Encoding(shop, Objective.of("makespan")))


@pytest.mark.parametrize("seed", range(6))
def test_a_shop_with_every_field_gets_a_plan_that_the_search_improves(seed):
    fields = [field for field in OPTIONS if field not in NEWER] if seed > 1 else OPTIONS
    shop = generate(25, 6, 4, fields={*fields} - OF_FACTORIES, seed=seed)
    objective = MEASURES[seed] + " + 0.1*total_earliness" * (seed % 2)
    result = solve(shop, "tabu", objective=objective, iterations=1_500, workers=2)
    assert result.schedule.check().feasible
    assert result.history[0].objective >= result.objective


@pytest.mark.parametrize("seed", [2, 3, 5])
def test_so_does_a_factory_whose_materials_come_just_in_time(seed):
    shop = generate(25, 6, 4, fields=[field for field in OPTIONS if field not in NEWER], seed=seed)
    assert solve(shop, "tabu", objective="makespan", iterations=1_500, workers=2).schedule.check()


@pytest.mark.parametrize("fields", [(), FIELDS], ids=["plain", "all"])
def test_deadlines_near_a_known_schedule_are_met_in_a_large_shop(fields):
    shop = generate(120, 10, 5, fields=fields, seed=4)
    known = solve(shop, objective="total_flow_time", iterations=3_000, workers=2).schedule
    ends = {job.name: max(line.end for line in known.of(job.name)) for job in shop.jobs}
    shop = shop.replace(jobs=[j.replace(deadline=int(1.1 * ends[j.name])) for j in shop.jobs])
    with pytest.raises(InfeasibleError):
        solve(shop, "dispatch")
    assert solve(shop, iterations=400_000, workers=2, on_progress=lambda _: True).schedule.check()


def test_earliness_begins_all_of_a_job_just_in_time():
    shop = two_jobs().replace_job("shaft", due=10_000).replace_job("plate", due=20_000)
    result = solve(shop, objective="total_tardiness + 0.2*total_earliness", iterations=500)
    assert result.objective == 0
    assert min(line.start for line in result.schedule.of("plate")) > 19_900


def test_earliness_falls_in_a_large_shop_at_little_tardiness():
    shop, options = generate(60, 8, 5, seed=2), {"iterations": 3_000, "workers": 2}
    objective = "total_tardiness + 0.2*total_earliness"
    hasty = solve(shop, objective="total_tardiness", **options).schedule
    timely = solve(shop, objective=objective, **options).schedule
    assert timely.evaluate(objective) < 0.6 * hasty.evaluate(objective)


def test_a_few_ties_cost_a_large_shop_little():
    shop, options = generate(150, 12, 5, seed=3), {"objective": "total_flow_time", "workers": 2}
    rule = solve(shop, "dispatch", **options).objective
    shop = shop.replace_operation(("J7", "O2"), blocking=True)
    assert solve(shop, iterations=3_000, **options).objective < rule


def test_a_seed_repeats():
    shop = generate(20, 5, 4, fields=(*FIELDS, "max_wait", "blocking", "deadline"), seed=1)
    first, second = (solve(shop, iterations=1_000, workers=2, seed=3) for _ in range(2))
    assert first.schedule == second.schedule


def test_a_rule_refuses_ties_by_name():
    with pytest.raises(UnsupportedError, match="blocking; use auto"):
        solve(tied(two_jobs(), blocking=True), "dispatch")
