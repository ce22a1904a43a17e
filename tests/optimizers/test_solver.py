import pytest
from ortools.sat.python import cp_model

from fjsp import FjspError, InfeasibleError, front, generate, solve
from fjsp.domain.objective import Objective
from fjsp.optimizers.cpsat.solver import Solver
from tests.shops import op, shop_of


def solved(model):
    solver = Solver(model, seed=0, workers=1, effort=None)
    return solver, list(solver.solutions(bool))


def at_least(least):
    model = cp_model.CpModel()
    model.add((x := model.new_int_var(0, 5, "")) >= least)
    model.minimize(x)
    return model


@pytest.fixture
def faulty_presolve(monkeypatch):
    """Makes CP-SAT call every model infeasible, unless presolve is off."""
    honest = cp_model.CpSolver.solve

    def lie(solver, model, callback=None):
        lies = solver.parameters.cp_model_presolve
        return honest(solver, at_least(6) if lies else model, callback)

    monkeypatch.setattr(cp_model.CpSolver, "solve", lie)


@pytest.mark.usefixtures("faulty_presolve")
def test_a_verdict_of_presolve_alone_is_no_proof():
    solver, solutions = solved(at_least(3))
    assert (solver.is_infeasible, solutions[-1], solver.bound) == (False, [3], 3)
    assert solved(at_least(6))[0].is_infeasible


@pytest.mark.usefixtures("faulty_presolve")
def test_a_shop_is_called_impossible_only_if_it_is():
    shop = shop_of([op(a=5)], [op(b=1), op(a=1), op(b=3)]).replace_job("J2", deadline=5)
    assert solve(shop, "cpsat", iterations=1000).objective == 7
    with pytest.raises(InfeasibleError) as refusal:
        solve(shop.replace_job("J1", deadline=6), "cpsat", iterations=1000)
    assert refusal.value.proven


@pytest.mark.usefixtures("faulty_presolve")
def test_a_front_loses_no_point_to_such_a_verdict():
    shop = shop_of(*([op(a=2, b=3 + n)] for n in range(4)))
    found = front(shop, ["makespan", "total_workload"], iterations=500_000, workers=1)
    assert found.complete
    assert [tuple(point.values.values()) for point in found.points] == [(6, 9), (8, 8)]


def test_an_invalid_model_is_an_error():
    model = cp_model.CpModel()
    model.new_int_var(1, 0, "")
    with pytest.raises(FjspError, match="CP-SAT refused the model"):
        solved(model)


def test_an_objective_of_another_kind_is_refused():
    with pytest.raises(FjspError, match="text, a function or a dict of weights"):
        Objective.of(5)


def test_a_small_shop_with_routes_is_searched_before_a_proof_is_tried(monkeypatch):
    hints = []
    monkeypatch.setattr(
        "fjsp.optimizers.cpsat.optimizer.solve_exactly",
        lambda context, plan, *_: (hints.append(context.encoding.value(plan)), (plan, None))[1],
    )
    shop = generate(6, 3, 3, fields=["routes", "setups"], seed=1)
    solve(shop, iterations=5_000, workers=1)
    assert hints[0] < solve(shop, "dispatch").objective
