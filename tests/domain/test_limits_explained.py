"""What explanations and summaries say about hard limits and earliness."""

import pickle
from itertools import pairwise

import pytest

from fjsp import Machine
from tests.domain.test_limits import plan_of, shop_of, step
from tests.domain.test_limits_graph import loose_plans
from tests.domain.test_limits_oracle import plans_near_the_edge
from tests.limited_shops import EVERYTHING, limited_shop


def texts(explanation, kind):
    return [each.text for each in explanation.steps if each.kind == kind]


def blocked_line():
    routes = [step("M", 1, blocking=True), step("N", 1)], [step("N", 9)], [step("M", 4)]
    shop = shop_of(*routes, machines=[Machine(name="M", downtime=[(3, 5)]), "N"])
    return plan_of(shop, 0, 9, 0, 9)


def test_a_blocked_machine_says_what_it_waits_for():
    explanation = blocked_line().explain("c")
    assert texts(explanation, "blocked") == [
        "1: M is blocked by a/O1, which waits for a/O2 to start on N (8)."
    ]
    assert explanation.bottleneck == "N"
    assert "loose" not in explanation.summary


def test_blocked_time_is_a_part_of_idle_time():
    summary = blocked_line().machine_summaries()["M"]
    assert (*summary, summary.blocked) == (5, 0, 6, 2, 6)
    assert repr(summary) == "MachineSummary(busy=5, setup=0, idle=6, down=2, blocked=6)"
    assert pickle.loads(pickle.dumps(summary)).blocked == 6


def test_work_is_held_back_for_its_greatest_wait():
    shop = shop_of([step("M", 2, max_wait=1), step("N", 1)], [step("N", 6)], [step("M", 3)])
    explanation = plan_of(shop, 3, 6, 0, 5).explain("c")
    assert [each.text for each in explanation.steps] == [
        "0: b/O1 runs on N (6).",
        "6: a/O2 cannot start on N before then, so a greatest wait holds a/O1 back until 3 "
        "(3 earlier).",
        "3: a/O1 runs on M (2).",
        "5: c/O1 runs on M (3).",
    ]
    assert "3 on its own operations, 8 on other jobs' operations, less 3 by" in explanation.summary
    assert explanation.bottleneck == "N"
    assert "loose" not in explanation.summary
    assert "loose" in plan_of(shop, 5, 8, 0, 7).explain("c").summary


def plating(**fields):
    rack = [step("M", 1, max_wait=0), step("bath", 2, max_wait=1), step("oven", 3)]
    return shop_of(rack, [step("oven", 8)], [step("M", 1)], **fields)


def test_greatest_waits_are_followed_to_the_last_step_that_is_held():
    explanation = plan_of(plating(), 4, 5, 8, 0, 5).explain("c")
    assert texts(explanation, "max_wait")[0].startswith("8: a/O3 cannot start on oven before then")
    assert explanation.bottleneck == "oven"


def test_a_long_step_that_is_timed_to_suit_is_not_the_bottleneck():
    rack = [step("bath", 7, max_wait=0), step("oven", 1)]
    shop = shop_of(rack, [step("oven", 8)], [step("bath", 3)])
    assert plan_of(shop, 1, 8, 0, 8).explain("c").bottleneck == "oven"


def test_work_that_does_not_fit_before_a_break_waits_for_the_break():
    shop = plating(machines=[Machine(name=n, downtime=[(10, 30)]) for n in ("M", "bath", "oven")])
    explanation = plan_of(shop, 30, 31, 33, 0, 31).explain("c")
    assert texts(explanation, "downtime") == [
        "8: a/O3 waits, because oven has no time for it before a break (22). "
        "There is downtime for oven from 10 until 30."
    ]
    assert explanation.summary.endswith(
        "22 waiting for machines to work. The bottleneck is oven, which accounts for 10."
    )


def test_a_break_alone_may_hold_work_back():
    oven = Machine(name="oven", downtime=[(5, 20)])
    explanation = plan_of(plating(machines=["M", "bath", oven]), 16, 17, 20, 23, 17).explain("c")
    assert [(each.kind, each.machine, each.end) for each in explanation.steps[:2]] == [
        ("downtime", "oven", 20),
        ("max_wait", "M", 16),
    ]


@pytest.mark.parametrize("limit", [{"max_wait": 0}, {"blocking": True}])
def test_a_job_whose_step_is_timed_to_suit_is_explained_by_what_holds_the_next(limit):
    shop = shop_of([step("M", 2, **limit), step("N", 1)], [step("N", 6)])
    steps = plan_of(shop, 4, 6, 0).explain("a").steps
    assert [str(each.operation) for each in steps] == ["b/O1", "a/O2"]


def test_waiting_so_as_not_to_end_early_is_not_idle():
    shop = shop_of([step("M", 2)], [step("M", 3)]).replace_job("a", due=20)
    shop = shop.replace_job("b", due=20, deadline=24)
    explanation = plan_of(shop, 15, 17).explain()
    assert texts(explanation, "early") == [
        "0: a/O1 waits, so that a does not end earlier still (15)."
    ]
    assert "b does not end early (" in texts(plan_of(shop, 0, 17).explain(), "early")[0]
    assert explanation.summary.startswith("b ends at 20, just when it is due and 4 before its")
    assert "loose" not in explanation.summary
    assert "idle for no reason" in plan_of(shop, 5, 7).explain().summary


def test_every_chain_is_unbroken_even_in_an_infeasible_plan():
    for seed in range(25):
        for plan in plans_near_the_edge(limited_shop(seed), seed):
            explanation = plan.explain()
            assert all(a.end == b.start for a, b in pairwise(explanation.steps))
            assert explanation.steps[-1].end == explanation.completion


def test_no_operation_of_a_left_shifted_plan_is_idle():
    fields = [field for field in EVERYTHING if field != "needs"]  # Units may be shared otherwise.
    for plan in loose_plans(fields, range(60)):
        shifted = plan.graph().left_shifted()
        for job in plan.instance.jobs:
            explanation = shifted.explain(job.name)
            assert explanation.steps[0].start <= 0  # It does not go round in a circle.
            assert not {"idle", "held", "early"} & {each.kind for each in explanation.steps}
            assert "loose" not in explanation.summary
