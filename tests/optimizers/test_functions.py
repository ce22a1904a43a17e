"""Objectives that are a user's own functions."""

import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib import pyplot

from fjsp import (
    FjspError,
    Instance,
    Job,
    Operation,
    Schedule,
    UnsupportedError,
    front,
    generate,
    reschedule,
    solve,
)
from fjsp.domain.generator import FIELDS
from fjsp.domain.index.fields import CONSTRAINT_FIELDS
from fjsp.experiments import bench
from fjsp.optimizers import Dispatch
from fjsp.visual import plot_front
from tests.domain.test_state import under_way
from tests.shops import op, two_jobs, two_jobs_plan


def energy(plan):
    """Each unit of time costs 5 until 10, and then 1."""
    dear = np.minimum(plan.ends, 10) - np.minimum(plan.starts, 10)
    return (plan.ends - plan.starts + 4 * dear).sum()


def shortest(candidate):
    return candidate.duration


def test_a_schedule_has_arrays_in_the_order_of_its_shop():
    plan = two_jobs_plan()
    part = plan.replace(operations=[o for o in reversed(plan) if o.job == "shaft"])
    assert [each.tolist() for each in (plan.starts, plan.ends, plan.machine_indices)] == [
        [0, 4, 0, 4],
        [3, 6, 4, 5],
        [0, 1, 1, 0],
    ]
    np.testing.assert_equal([*part.starts, *part.completions], [0, 4, np.nan, np.nan, 6, np.nan])
    assert plan.evaluate({energy: 0.5, "makespan": 1}) == 31
    assert plan == pickle.loads(pickle.dumps(plan)) == plan.replace(operations=[*plan])
    with pytest.raises(ValueError, match="read-only"):
        plan.starts[0] = 1


@pytest.mark.parametrize("algorithm", ["auto", "tabu"])
def test_work_waits_for_a_cheap_tariff_and_no_longer(algorithm):
    result = solve(two_jobs(), algorithm, objective={energy: 1, "makespan": 0.1}, iterations=4_000)
    assert (result.objective, result.schedule.makespan) == (pytest.approx(11.6), 16)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", -math.inf, math.inf)
    assert result.minimized == "0.1*makespan + energy"


def test_the_best_order_is_found_and_nothing_waits_for_no_gain():
    times, weights = [3, 1, 4, 2, 6], np.array([1, 2, 9, 1, 5])
    shop = Instance(jobs=[Job(operations=[op(m=time)]) for time in times])
    orders = (
        Schedule.from_sequences(shop, {"m": o}) for o in itertools.permutations(shop.operations)
    )

    def squares(plan):
        return -1e-9 / (weights @ plan.completions**2)

    result = solve(shop, objective=squares, iterations=3_000)
    assert result.objective == min(map(squares, orders))
    assert result.schedule.makespan == sum(times)


@pytest.mark.parametrize(
    "fields",
    [
        FIELDS,
        ("needs", "batch_capacity", "size", "travel", "shifts"),
        ("max_wait", "blocking", "deadline"),
        ("routes", "due"),
        ("materials",),
        CONSTRAINT_FIELDS,
        None,
    ],
)
def test_the_view_is_the_schedule_that_it_stands_for_and_can_be_kept(fields):
    shop, seen = under_way() if fields is None else generate(5, 3, 3, fields=fields, seed=2), []

    def spread(plan):
        seen.append(plan)
        return np.nanstd(plan.starts) + plan.machine_indices.sum()

    result = solve(shop, objective=spread, iterations=300)
    assert result.objective == pytest.approx(min(map(spread, [*seen])))
    assert result.objective < result.history[0].objective or fields is None
    for view in seen[:: len(seen) // 12]:
        real = Schedule(instance=shop, operations=[*view])
        assert (isinstance(view, Schedule), view.instance, real.check().violations) == (
            True,
            shop,
            (),
        )
        for name in ("starts", "ends", "machine_indices", "completions", "makespan"):
            np.testing.assert_equal(getattr(view, name), getattr(real, name))


def test_a_function_may_read_lines_and_choose_routes_and_people():
    steps = [
        op("by hand", bench=9),
        Operation(name="cnc", durations={"mill": 1}, needs=[["ann", "bob"]]),
    ]
    shop = Instance(
        jobs=[Job(operations=steps, routes=[["by hand"], ["cnc"]])], resources=["ann", "bob"]
    )
    for prices, wanted in [({"ann": 9, "bob": 1}, ("bob",)), ({"ann": 9, "bob": 9}, ())]:

        def wages(plan, prices=prices):
            return sum(prices[line.resources[0]] if line.resources else 5 for line in plan)

        assert (
            solve(shop, objective=wages, iterations=500).schedule.operations[0].resources == wanted
        )


@pytest.mark.parametrize("algorithm", ["dolgoa", "pso", "de"])
def test_swarms_minimize_a_function(algorithm):
    result = solve(two_jobs(), algorithm, objective=lambda plan: -plan.makespan, iterations=3)
    assert result.objective == -13


def test_a_users_optimizer_and_a_repair_minimize_a_function():
    class Two:
        def optimize(self, run):
            for machine in "lathe", "mill":
                run.submit(two_jobs_plan().move(("plate", "bore"), machine, 20).schedule)

    assert solve(two_jobs(), Two(), objective=lambda plan: -plan.makespan).objective == -22
    repair = reschedule(two_jobs_plan(), two_jobs(), 1, objective=energy, iterations=2_000)
    assert (repair.objective, repair.schedule["shaft", "turn"].start) == (38, 0)


def test_a_front_trades_a_function_off_and_is_not_called_complete():
    found = front(two_jobs(), ["makespan", energy], iterations=30_000)
    values = [tuple(point.values.values()) for point in found.points]
    assert (values[0], values[-1][1], found.complete) == ((6, 50), 10, False)
    assert (len(values) > 2, found.objectives) == (True, ("makespan", "energy"))


@pytest.mark.parametrize("kind", [ZeroDivisionError, FjspError, UnsupportedError, KeyError])
@pytest.mark.parametrize("calls", [0, 30])
def test_its_exceptions_reach_the_caller_unchanged(kind, calls):
    error = kind("mine")
    for call in [
        lambda f: solve(two_jobs(), objective=f, iterations=200),
        lambda f: solve(two_jobs(), objective=f, iterations=200, initial=two_jobs_plan()),
        lambda f: solve(two_jobs(), "gwo", objective=f),
        lambda f: solve(generate(3, 2, 3, fields=["routes"]), objective=f, iterations=200),
        lambda f: front(two_jobs(), ["makespan", f], iterations=2_000),
    ]:
        count = itertools.count()

        def faulty(plan, count=count):
            if next(count) == calls:
                raise error
            return -plan.makespan

        with pytest.raises(kind) as caught:
            call(faulty)
        assert caught.value is error


@pytest.mark.parametrize("value", [None, math.nan, math.inf, "3", np.ones(2)])
def test_a_function_must_return_a_number(value):
    with pytest.raises(FjspError, match=r"<lambda> returned .* one finite number"):
        solve(two_jobs(), objective=lambda _: value)


@pytest.mark.parametrize("algorithm", ["cpsat", "its", "dolgoa:local_search=10"])
def test_algorithms_that_cannot_call_it_say_so(algorithm):
    with pytest.raises(UnsupportedError, match="minimize a function"):
        solve(two_jobs(), algorithm, objective=energy)


def test_an_experiment_takes_functions_and_resumes(tmp_path):
    def run(rule):
        with ThreadPoolExecutor(1) as pool:
            options = {"seeds": 1, "objective": energy, "executor": pool}
            return bench([two_jobs()], {"mine": Dispatch(rule=rule)}, tmp_path, **options)

    assert run(shortest).runs == run(shortest).runs
    assert run(shortest).runs[0]["value"] == 50
    with pytest.raises(FjspError, match="top of a module"):
        run(lambda candidate: 0)


def test_a_front_with_a_function_is_drawn():
    def spread(plan):
        return np.ptp(plan.completions)

    ax = plot_front(front(generate(3, 2, 2), ["makespan", spread], iterations=200))
    assert ax.get_ylabel() == "spread"
    pyplot.close(ax.figure)


RATE = 1


def priced(plan):
    return RATE * plan.makespan


def test_bench_does_not_pass_off_a_run_under_other_globals(tmp_path, monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        options = {"seeds": 1, "objective": priced, "executor": pool}
        assert not bench([two_jobs()], ["dispatch"], tmp_path, **options).failures
        monkeypatch.setitem(globals(), "RATE", 10)
        with pytest.raises(FjspError, match=r"functools\.partial"):
            bench([two_jobs()], ["dispatch"], tmp_path, **options)


def test_rounding_errors_make_no_point_of_a_front():
    found = front(two_jobs(), ["makespan", lambda plan: 73 - 1e-14 * plan.makespan], iterations=200)
    assert len(found.points) == 1
