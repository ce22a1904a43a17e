"""Annealing a large shop window by window."""

from collections import deque
from itertools import pairwise

import pytest

from fjsp import Objective, generate, solve
from fjsp.optimizers.core.arrays import REGULAR_MEASURES
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.search import sweeps
from fjsp.optimizers.search.sweeps import _rounds, _spliced, _Sweep
from fjsp.optimizers.search.team import Team
from tests.shops import FIELDS, mixed_shop


@pytest.fixture
def narrow_windows(monkeypatch):
    monkeypatch.setattr(sweeps, "_WIDTH", 8)
    monkeypatch.setattr(sweeps, "_WIDTH_PER_MACHINE", 0)


@pytest.mark.parametrize("objective", REGULAR_MEASURES)
def test_windows_improve_a_large_shop_for_every_objective(objective):
    shop = generate(130, 8, 5, seed=5, fields=[*FIELDS, "rate", "costs"])
    objective += " + total_tardiness" * (objective == "total_cost")  # Alone, a rule settles it.
    rule = solve(shop, "dispatch", objective=objective).objective
    result = solve(shop, objective=objective, iterations=40_000, workers=2)
    assert result.objective < rule
    assert result.iterations == 40_000


@pytest.mark.parametrize("seed", range(12))
def test_windows_keep_an_awkward_shop_feasible(narrow_windows, seed):
    shop, objective = (
        mixed_shop(seed, jobs=40, zeros=0.3),
        REGULAR_MEASURES[seed % len(REGULAR_MEASURES)],
    )
    result = solve(shop, "tabu", objective=objective, iterations=5_000, workers=1 + seed % 3)
    assert result.schedule.check().feasible
    assert result.objective <= solve(shop, "dispatch", objective=objective).objective


def test_a_window_that_the_clock_cuts_off_leaves_the_plan_alone(monkeypatch):
    work, reports = Team.work, []

    def out_of_time(team, tasks, steps, **options):
        if tasks[0].start is None:
            team.context.cancel()
        return work(team, tasks, steps, **options)

    def check(team, candidate):
        reports.append(team.context.encoding.schedule(candidate.plan).check())

    monkeypatch.setattr(Team, "work", out_of_time)
    monkeypatch.setattr(Team, "consider", check)
    solve(generate(130, 8, 5, seed=5), objective="total_tardiness", iterations=2_000, workers=1)
    assert reports[-1].feasible


@pytest.mark.parametrize("workers", [1, 2, 3, 8])
def test_windows_that_are_annealed_at_once_never_overlap(workers):
    firsts = [range(start, 100, 10) for start in (0, -9, -1, -4, 0)]
    passes = [_Sweep((n, n + 1), deque(each)) for n, each in enumerate(firsts)]
    rounds = list(_rounds(passes, 30, workers))
    assert all(0 < len(windows) <= workers for windows in rounds)
    assert all(behind.stop <= ahead.first for each in rounds for ahead, behind in pairwise(each))
    for each, wanted in zip(passes, firsts, strict=True):
        assert [w.first for windows in rounds for w in windows if w.sweep is each] == [*wanted]


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_of_each_sweep_keeps_its_batches_and_crews(monkeypatch, narrow_windows, seed):
    plans = []
    monkeypatch.setattr(sweeps, "_SWEEP_EFFORT", 5)
    monkeypatch.setattr(sweeps, "_spliced", lambda *a: plans.append(_spliced(*a)) or plans[-1])
    shop = generate(25, 10, 4, fields=[*FIELDS, "needs", "batch_capacity", "size"], seed=seed)
    solve(shop, "tabu", objective="total_flow_time", iterations=3_000, workers=2)
    encoding = Encoding(shop, Objective.of("total_flow_time"))
    assert plans
    assert all(encoding.schedule(plan).check().feasible for plan in plans[:: 1 + len(plans) // 20])


def test_a_long_search_has_better_plans_to_show_before_its_last_sweep():
    shop = generate(200, 20, 5, seed=3)
    jobs = [job.replace(release=job.release // 2, due=job.due // 2) for job in shop.jobs]
    options = {"objective": "total_tardiness", "iterations": 1_500_000, "workers": 2}
    history = solve(shop.replace(jobs=jobs), **options).history
    early, middle = (min(p.objective for p in history if p.iteration <= n) for n in (3e5, 9e5))
    assert middle < 0.95 * early


def test_loose_greatest_waits_cost_a_large_shop_little():
    shop = generate(120, 8, seed=3)
    known = solve(shop, "dispatch").schedule

    def limited(job):
        lines = [known[job.name, step.name] for step in job]
        waits = [max(o.start for o in lines) - line.end + 600 for line in lines]
        steps = [o.replace(max_wait=max(600, wait)) for o, wait in zip(job, waits, strict=True)]
        return job.replace(operations=[*steps[:-1], job.operations[-1]])

    plain = solve(shop, iterations=150_000, workers=1).objective
    waiting = solve(shop.replace(jobs=[*map(limited, shop)]), iterations=5_500, workers=1).objective
    assert waiting < 1.15 * plain < 0.85 * known.evaluate("total_tardiness")


BUDGET = {"objective": "total_flow_time", "iterations": 150_000, "workers": 1}


@pytest.fixture(scope="module")
def pinned():
    """Return a shop with pins from a good plan, and that plan's objective."""
    good = solve(shop := generate(120, 12, seed=4), seed=1, **BUDGET)
    for line in good.schedule.operations[::40]:
        shop = shop.replace_operation(line.key, pin={"start": line.start})
    return shop, good.objective


def test_pins_from_a_good_plan_cost_a_large_shop_little(pinned):
    shop, good = pinned
    assert solve(shop, **BUDGET).objective < 1.06 * good


def test_each_sweep_leaves_a_plan_that_keeps_the_pins(monkeypatch, pinned):
    shop, made = pinned[0], []
    monkeypatch.setattr(sweeps, "_Sweep", lambda *a: made.append(_Sweep(*a)) or made[-1])
    for seed in range(3):
        solve(shop, seed=seed, **BUDGET)
    encoding = Encoding(shop, Objective.of(BUDGET["objective"]))
    assert {encoding.schedule(each.plan).check().feasible for each in made} == {True}
