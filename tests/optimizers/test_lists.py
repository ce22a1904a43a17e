"""The searches over the order of whole jobs, and over lists of activities."""

import random

import numpy as np
import pytest

from fjsp import (
    Instance,
    Job,
    Machine,
    Need,
    Operation,
    Resource,
    SameOrder,
    Shift,
    generate,
    solve,
)
from fjsp.domain.objective import Objective
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.jit.compiler import Kernel
from fjsp.optimizers.search.lists.activity_list import ActivityList
from fjsp.optimizers.search.lists.job_order import JobOrder
from fjsp.optimizers.search.lists.pools import pools_in
from fjsp.optimizers.search.lists.stages import mirrored, stages_in
from tests.optimizers.test_kernels import compiled, interpreted

OBJECTIVES = "makespan", "total_tardiness + total_setup_time", "max_tardiness", "tardy_jobs"


def hybrid_shop(seed, jobs=8, stages=3, is_plain=True):
    rng = random.Random(seed)
    centres = [[f"S{s}M{n}" for n in range(rng.randint(1, 3))] for s in range(stages)]

    def step(machines):
        time = rng.randint(1, 99)
        if is_plain:
            return Operation(durations=dict.fromkeys(machines, time))
        times = {name: time + rng.randint(0, 9) for name in machines}
        more = {"lag": rng.choice([0, 7]), "family": rng.choice("ab"), "resumable": time > 50}
        return Operation(durations=times, **more)

    own = [Job(operations=[*map(step, centres)], due=rng.randint(50, 500)) for _ in range(jobs)]
    if is_plain:
        return Instance(jobs=own)
    hours = {"shifts": [Shift(start="6:00", end="9:00")], "setups": {"a": {"b": 20}, "b": {"a": 9}}}
    return Instance(
        jobs=[job.replace(release=rng.randint(0, 99)) for job in own],
        machines=[Machine(name=name, **hours) for centre in centres for name in centre],
        start="2027-03-01T06:00",
        time_unit="minute",
    )


def project(seed, size=12, kinds=3):
    rng = random.Random(seed)
    pools = [Resource(name=f"R{n}", count=rng.randint(5, 9)) for n in range(kinds)]
    steps = [
        Operation(
            name=f"O{number}",
            durations={"site": rng.choice([0, *range(1, 10)])},
            after=[f"O{n}" for n in range(number) if rng.random() < 1 / size],
            needs=[Need(any_of=[each.name], count=rng.randint(1, 5)) for each in pools],
            lag=rng.choice([0, 0, 2]),
            release=rng.choice([0, 0, 5]),
        )
        for number in range(size)
    ]
    site = Machine(name="site", unlimited=True)
    return Instance(jobs=[Job(operations=steps, due=9)], machines=[site], resources=pools)


def searched(encoding, searcher, steps=300):
    """Return what a search takes its best list to cost, and the checked value of that plan."""
    searcher.begin(Rules(encoding).plan("spt"), 1, np.random.default_rng(0))
    for stage in range(4):
        searcher.advance(steps, stage / 4, (stage + 1) / 4)
    schedule = encoding.schedule(searcher.best().plan)
    assert schedule.check()
    return searcher.cost, schedule.evaluate(encoding.objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(4))
def test_a_pass_over_the_stages_times_a_plan_as_the_checker_does(seed, objective):
    encoding = Encoding(hybrid_shop(seed, is_plain=seed == 0), Objective.of(objective))
    cost, value = searched(encoding, JobOrder(encoding, stages_in(encoding)), 50)
    assert cost == pytest.approx(value)


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_either_direction_finds_the_optimum_of_a_small_shop(is_mirrored):
    encoding = Encoding(shop := hybrid_shop(1, jobs=6), Objective.of("makespan"))
    stages = mirrored(encoding, stages_in(encoding)) if is_mirrored else stages_in(encoding)
    found = searched(encoding, JobOrder(encoding, stages, is_mirrored=is_mirrored))
    assert found == (solve(shop, "cpsat", objective="makespan", iterations=5000).lower_bound,) * 2


def test_only_shops_that_mostly_flow_one_way_have_stages():
    def stages(shop):
        return stages_in(Encoding(shop, Objective.of("makespan")))

    shop = hybrid_shop(0, jobs=12, stages=4)
    first, *rest = shop["J1"].operations
    shop = shop.replace_job("J1", operations=[*rest, first]).replace_job("J2", operations=rest)
    encoding = Encoding(shop, Objective.of("makespan"))
    cost, value = searched(encoding, JobOrder(encoding, stages(shop)))
    assert cost <= value < 1.2 * cost
    assert not stages(generate(12, 6, fields=(), layout="job_shop"))


@pytest.mark.parametrize("seed", range(8))
def test_a_small_project_ends_at_its_optimum(seed):
    shop = project(seed) if seed else project(seed, size=6, kinds=20)
    encoding = Encoding(shop, Objective.of("makespan"))
    assert len((pools := pools_in(encoding)).guards) == (1 if seed else 2)
    best = solve(shop, "cpsat", objective="makespan", iterations=5000)
    assert (best.status, searched(encoding, ActivityList(encoding, pools), 3_000)) == (
        "optimal",
        (best.objective,) * 2,
    )


@pytest.mark.parametrize("objective", [*OBJECTIVES, "total_flow_time + total_workload"])
def test_people_who_can_stand_in_for_each_other_are_one_pool(objective):
    shop, people = generate(8, 5, 3, fields=["due", "release", "lag"], seed=2), ["ann", "bob"]
    machines = [each.replace(needs=[Need(any_of=people)]) for each in shop.machines]
    shop = shop.replace(machines=machines, resources=[Resource(name=name) for name in people])
    encoding = Encoding(shop, Objective.of(objective))
    cost, value = searched(encoding, ActivityList(encoding, pools_in(encoding)))
    assert cost == pytest.approx(value)
    assert value < solve(shop, "dispatch", objective=objective).objective
    special = shop.replace_machine(machines[0].name, needs=["ann"])
    assert not pools_in(Encoding(special, Objective.of(objective)))


@pytest.mark.parametrize(
    ("shop", "objective"),
    [(project(1, 104, 2), "makespan"), (hybrid_shop(2, 30, 5), "total_tardiness")],
    ids=["project", "hybrid"],
)
def test_the_default_search_gains_by_them_and_repeats(shop, objective):
    budget = {"objective": objective, "iterations": 3_000, "workers": 2}
    first, second, alone = (solve(shop, name, **budget) for name in ("auto", "auto", "tabu"))
    assert first.schedule == second.schedule
    assert first.objective < 0.97 * alone.objective


def test_with_one_order_on_all_machines_no_job_overtakes():
    shop = hybrid_shop(3, 20, 4, is_plain=False)
    shop = shop.add(SameOrder(machines=[each.name for each in shop.machines]))
    encoding = Encoding(shop, Objective.of("total_tardiness"))
    cost, value = searched(encoding, JobOrder(encoding, stages_in(encoding)), 50)
    assert cost == pytest.approx(value)


def test_neither_depends_on_what_is_compiled(monkeypatch):
    flow, pooled = (
        Encoding(shop, Objective.of("makespan"))
        for shop in (hybrid_shop(1, is_plain=False), project(1))
    )

    def search():
        searchers = JobOrder(flow, stages_in(flow)), ActivityList(pooled, pools_in(pooled))
        values = [searched(*each, 10) for each in zip((flow, pooled), searchers, strict=True)]
        return values, [each.energy for each in searchers]

    monkeypatch.setattr(Kernel, "__call__", interpreted)
    slowly = search()
    monkeypatch.setattr(Kernel, "__call__", compiled)
    assert search() == slowly
