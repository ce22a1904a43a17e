import threading

import pytest
from ortools.sat.python import cp_model

from fjsp import Machine, Objective, Operation, Schedule, read, solve
from fjsp.domain.objective import MEASURES
from tests import oracle, sharing
from tests.shops import FIELDS, all_schedules, random_schedule, random_shop, shop_of, two_jobs

EXACT_FIELDS = [field for field in FIELDS if field not in ("shifts", "resumable")]


def test_six_decimals_are_proven_at_their_true_optimum(shared):
    shop = read(shared / "inputs" / "verdicts" / "six-decimals.json")
    result = solve(shop, "cpsat", objective="max_workload")
    assert (result.objective, result.lower_bound) == (135050.945377, 135050.945377)


@pytest.mark.parametrize("seed", range(96))
def test_bounds_and_proofs_are_those_of_brute_force(seed):
    zeros, fine = [(0.6, False), (0, True), (0.4, True)][seed % 3]
    shop = random_shop(seed, EXACT_FIELDS, jobs=3, steps=2, machines=2, zeros=zeros, fine=fine)
    weights = {MEASURES[seed // 8 % 8]: 0.5} if seed % 5 == 0 else {}
    objective = Objective.of(weights | {MEASURES[seed % 8]: 1})
    optimum = oracle.optimum(shop, objective.weights)
    assert shop.lower_bound(objective) <= optimum
    for algorithm in ("cpsat", "auto"):
        result = solve(shop, algorithm, objective=objective, iterations=6000)
        assert (result.objective, result.lower_bound) == (optimum, optimum)


@pytest.mark.parametrize("seed", range(24))
def test_so_are_those_of_shops_that_pause(seed):
    objective = Objective.of({MEASURES[seed % 8]: 1, "total_flow_time": 0.5})
    if seed % 2:
        shop = random_shop(seed, FIELDS, jobs=3, steps=2, machines=2)
        optimum = min(plan.evaluate(objective) for plan in all_schedules(shop))
    else:
        shop = sharing.sharing_shop(
            seed, sharing.WITHOUT_SHIFTS, jobs=2, steps=2, machines=2, zeros=0
        )
        optimum = sharing.optimum(shop, objective.weights)
    result = solve(shop, "cpsat", objective=objective, iterations=6000)
    assert result.lower_bound <= result.objective == optimum
    assert result.status == "optimal" or shop.resources


def test_nothing_is_proven_where_a_start_within_a_break_could_help():
    steps = [
        Operation(durations={"a": 2}, max_wait=0),
        Operation(durations={"b": 2}, resumable=True),
    ]
    machines = [Machine(name="a", downtime=[(2, 50)]), Machine(name="b", downtime=[(0, 5)])]
    shop = shop_of(steps, machines=machines)
    lines = [("O1", "a", 0, 2), ("O2", "b", 2, 7)]
    rows = [
        {"job": "J1", "operation": o, "machine": m, "start": s, "end": e} for o, m, s, e in lines
    ]
    assert Schedule(instance=shop, operations=rows).check()
    assert solve(shop, "cpsat", iterations=100).lower_bound <= 7


@pytest.mark.parametrize("order", ["before", "after"])
def test_a_bound_that_a_schedule_beats_is_neither_trusted_nor_shown(order):
    shop = two_jobs().replace_job("shaft", release=2)
    plan = random_schedule(shop, 3)

    class Mistaken:
        def optimize(self, run):
            if order == "after":
                run.submit(plan)
            run.lower_bound = plan.makespan + 1
            run.submit(plan)
            assert not run.should_stop()

    result = solve(shop, Mistaken())
    assert (result.lower_bound, result.status) == (shop.lower_bound(), "feasible")


def test_a_solver_that_never_returns_is_left_behind(monkeypatch):
    released, entered = threading.Event(), threading.Event()

    def hang(*_):
        entered.set()
        released.wait()

    monkeypatch.setattr(cp_model.CpSolver, "solve", hang)
    try:
        result = solve(random_shop(5, jobs=6), "cpsat", objective="total_flow_time", time_limit=0.5)
    finally:
        released.set()
    assert entered.is_set()
    assert result.status == "feasible"


def test_callbacks_never_run_in_the_solvers_threads():
    shop, threads = random_shop(5, jobs=6), []
    result = solve(
        shop,
        "cpsat",
        objective="total_flow_time",
        initial=random_schedule(shop, 0),
        on_progress=lambda _: threads.append(threading.current_thread()),
    )
    assert threads == [threading.main_thread()] * len(result.history)
    assert len(threads) > 1
