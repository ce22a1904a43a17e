import os

import pytest

from fjsp import InfeasibleError, Machine, Operation, Shift, UnsupportedError, solve
from fjsp.domain.objective import MEASURES
from tests import limits_oracle
from tests.limited_shops import EVERYTHING, limited_shop
from tests.shops import shop_of, two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

NEVER_PAUSING = [field for field in EVERYTHING if field != "resumable"]
WEEK = {"start": "2027-03-01T00:00", "time_unit": "hour"}


def least(shop, objective):
    try:
        result = solve(shop, "cpsat", objective=objective, iterations=5000)
    except InfeasibleError as error:
        assert error.proven  # noqa: PT017
        return None
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("seed", range(int(os.environ.get("FJSP_SEEDS", "45"))))
def test_verdicts_and_optima_are_those_of_brute_force(seed):
    shop, weights = limited_shop(seed, NEVER_PAUSING), {MEASURES[seed % len(MEASURES)]: 1}
    weights |= {"total_earliness": 0.5} if seed % 4 == 0 else {}
    assert least(shop, weights) == limits_oracle.optimum(shop, weights)


def test_no_wait_work_lets_shifts_go_by_until_two_of_them_meet():
    mixer = Machine(name="mixer", shifts=[Shift(days="mon-sun", start="6:00", end="8:00")])
    late = [
        Shift(days="mon-sat", start="9:00", end="10:00"),
        Shift(days="sun", start="8:00", end="9:00"),
    ]
    route = [Operation(durations={"mixer": 2}, max_wait=0), {"oven": 1}]
    shop = shop_of(*[route] * 3, machines=[mixer, Machine(name="oven", shifts=late)], **WEEK)
    assert least(shop, "makespan") == 20 * 24 + 9


def test_earliness_waits_for_a_due_date_far_beyond_the_work():
    shop = two_jobs().replace_job("shaft", due=10**6).replace_job("plate", due=10**6)
    result = solve(shop, "cpsat", objective="total_earliness + total_tardiness", iterations=100)
    assert (result.objective, result.status) == (0, "optimal")


def test_two_jobs_swap_their_machines():
    def route(first, second):
        return [Operation(durations={first: 2}, blocking=True), {second: 3}]

    assert least(shop_of(route("a", "b"), route("b", "a")), "makespan") == 5


def test_a_setup_begins_when_finished_work_leaves_and_pauses_in_a_break():
    done = {"machine": "oven", "start": -4, "end": -2}
    first = Operation(durations={"oven": 2}, family="a", blocking=True, actual=done)
    oven = Machine(name="oven", setups={"a": {"b": 3}}, downtime=[(6, 10)])
    shop = shop_of(
        [first, {"press": 1}],
        [Operation(durations={"oven": 1}, family="b")],
        machines=[oven, Machine(name="press", downtime=[(0, 5)])],
        now=0,
    )
    assert least(shop, "makespan") == 13


@pytest.mark.parametrize("algorithm", ["dolgoa", "hts"])
def test_methods_that_never_wait_refuse_by_name(algorithm):
    for field, value in (("max_wait", 1), ("blocking", True)):
        with pytest.raises(UnsupportedError, match=f"{field}; use auto"):
            solve(two_jobs().replace_operation(("shaft", "turn"), **{field: value}), algorithm)
    with pytest.raises(UnsupportedError, match="total_earliness; use auto"):
        solve(two_jobs(), algorithm, objective="makespan + total_earliness")
