import pytest

from fjsp import (
    FjspError,
    InfeasibleError,
    Instance,
    Job,
    Operation,
    UnsupportedError,
    generate,
    solve,
)
from fjsp.optimizers import CpSatModel
from tests.domain.test_state import under_way
from tests.shops import two_jobs

TURN, KEYWAY, FACE, BORE = two_jobs().operations


@pytest.mark.parametrize(
    "fields",
    [("due", "setups"), ("needs", "batch_capacity", "travel"), ("routes",), ("blocking",), None],
)
def test_by_itself_it_has_the_optimum_and_the_starts_of_its_variables(fields):
    shop = under_way() if fields is None else generate(3, 2, 3, fields=fields, seed=1)
    result = (exact := CpSatModel(shop)).solve(workers=1)
    assert (result.status, result.objective) == ("optimal", solve(shop, "cpsat").objective)
    for line in (each for each in result.schedule if not shop[each.key].actual):
        variables = exact.start(line.key), exact.end(line.key), exact.on(line.key, line.machine)
        assert [*map(exact.value, variables)] == [line.start, line.end, 1]


def test_a_users_constraints_are_kept_even_if_work_must_wait_for_them():
    exact = CpSatModel(two_jobs())
    exact.model.add(exact.on(TURN, "mill") + exact.on(FACE, "lathe") == 1)
    exact.model.add(exact.start(BORE) >= exact.end(KEYWAY) + 2)
    result = exact.solve()
    assert (result.objective, result.status, result.schedule[TURN].machine) == (
        12,
        "optimal",
        "mill",
    )
    assert result.schedule[BORE].start >= result.schedule[KEYWAY].end + 2
    exact.model.add(exact.start(BORE) >= 99)
    with pytest.raises(InfeasibleError, match="ends by its horizon") as caught:
        exact.solve()
    assert not caught.value.proven
    longer = CpSatModel(two_jobs(), horizon=200)
    longer.model.add(longer.start(BORE) >= 99)
    assert longer.solve().objective == 100


def test_two_operations_can_be_given_the_same_person():
    jobs = [Job(operations=[Operation(durations={m: 4}, needs=[["ann", "bob"]])]) for m in "xy"]
    exact = CpSatModel(shop := Instance(jobs=jobs, resources=["ann", "bob"]))
    first, second = (exact.has(key, "ann") for key in shop.operations)
    exact.model.add(first == second)
    assert exact.solve().objective == 8


@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_users_objective_is_the_results(factor):
    exact = CpSatModel(two_jobs())
    exact.model.minimize(factor * exact.end(KEYWAY) - 20)
    result = exact.solve()
    assert (result.objective, result.status) == (5 * factor - 20, "optimal")
    assert result.minimized == "the model's own objective"
    exact.model.maximize(exact.end(KEYWAY))
    with pytest.raises(FjspError, match="minimize the negative"):
        exact.solve()


def test_variables_count_the_shops_unit_unless_the_user_says_otherwise():
    shop = two_jobs().replace_operation(TURN, durations={"lathe": 2.5})
    with pytest.raises(FjspError, match=r"give step=0\.5"):
        CpSatModel(shop)
    exact = CpSatModel(shop, step=0.25)
    exact.model.add(exact.start(FACE) == exact.steps(0.75))
    assert exact.solve().schedule[FACE].start == 0.75
    with pytest.raises(FjspError, match="no whole number"):
        exact.steps(0.1)


def test_the_log_and_the_parameters_are_the_solvers():
    exact, lines = CpSatModel(generate(12, 6, fields=())), []
    result = exact.solve(log=lines.append, parameters={"relative_gap_limit": 0.9, "num_workers": 1})
    assert any("relative_gap_limit: 0.9" in line for line in lines)
    assert result.status == "feasible"
    for parameters, message in [
        ({"num_worker": 1}, "num_workers"),
        ({"num_workers": "x"}, "cannot be"),
    ]:
        with pytest.raises(FjspError, match=message):
            exact.solve(parameters=parameters)


def test_what_it_cannot_take_is_refused():
    with pytest.raises(UnsupportedError, match="minimize a function"):
        CpSatModel(two_jobs(), lambda plan: 0)
    with pytest.raises(FjspError, match="unknown machine"):
        CpSatModel(two_jobs()).on(TURN, "saw")


def test_any_expression_has_a_value_and_choices_go_by_name():
    shop = two_jobs()
    exact, key = CpSatModel(shop, "total_flow_time"), ("shaft", "turn")
    result = exact.solve(parameters={"search_branching": "FIXED_SEARCH"})
    line = result.schedule[key]
    assert exact.value(0.5 * exact.end(key) - exact.start(key) + 1) == line.end / 2 - line.start + 1
    assert (
        exact.value(~exact.on(key, line.machine)) == exact.value(exact.model.new_constant(0)) == 0
    )
    exact.model.add(exact.objective <= exact.value(exact.objective))
    exact.model.minimize(exact.start(key))
    assert exact.solve().schedule.evaluate("total_flow_time") == result.objective
    with pytest.raises(FjspError, match="FIXED_SEARCH"):
        exact.solve(parameters={"search_branching": "fixed"})


def test_the_horizon_that_shifts_shorten_proves_nothing_beyond_it():
    shop = generate(4, 3, 3, fields=["shifts", "needs", "setups"], seed=3)
    exact = CpSatModel(shop, "makespan")
    assert exact.horizon < 3 * 7 * 24 * 60
    assert exact.solve().status == "optimal"
    exact.model.minimize(-exact.end(next(iter(shop.operations))))
    assert exact.solve(time_limit=1).status == "feasible"
