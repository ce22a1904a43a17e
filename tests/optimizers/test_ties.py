"""A plan's value counts its waiting, its earliness, and the limits that it breaks."""

import pytest

from fjsp import Instance, Job, Objective, Operation
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import Plan, indices, integers
from fjsp.optimizers.core.encoding import Encoding


def value(starts, objective="makespan", job=None, **first):
    """Two jobs go from the saw to the oven, in order. The second has these fields."""

    def steps(**fields):
        return [Operation(durations={"saw": 1}, **fields), Operation(durations={"oven": 5})]

    jobs = [Job(operations=steps()), Job(operations=steps(**first), **job or {})]
    shop = Instance(jobs=[*jobs, Job(operations=[Operation(durations={"saw": 1})])])
    plan = Plan(indices(range(5)), indices(range(5)), start=integers(starts))
    return Encoding(shop, Objective.of(objective)).value(plan)


@pytest.mark.parametrize(
    ("fields", "excess", "starts"),
    [({"max_wait": 1}, 3, [0, 0, 4, 0, 0]), ({"blocking": True}, 4, [0, 0, 0, 0, 6])],
)
def test_a_tie_is_broken_until_the_plan_waits(fields, excess, starts):
    assert value([], **fields) == pytest.approx(BREACH * (1 + excess))
    assert value(starts, **fields) == 11


def test_a_deadline_is_a_limit():
    assert value([], job={"deadline": 11}) == 11
    assert value([], job={"deadline": 9}) == pytest.approx(3 * BREACH)


def test_waiting_takes_earliness_away():
    job = {"due": 20, "weight": 2}
    assert value([], "makespan + total_earliness", job) == 11 + 18
    assert value([0, 0, 0, 15, 0], "makespan + total_earliness", job) == 20
