"""A schedule as a collection, and moving one of its operations."""

import pickle
import random
from datetime import datetime

import pytest

from fjsp import (
    FjspError,
    Instance,
    Job,
    Machine,
    Move,
    Need,
    NoOverlap,
    Precedence,
    Resource,
    Schedule,
)
from fjsp.domain.analysis.differences import changes_between
from fjsp.domain.schedule import schedule_index
from tests.constrained_plans import constrained_plan
from tests.domain.test_limits import plan_of, shop_of, step
from tests.shops import kinds, op

A1, A2, B1, B2, C1 = ("a", "O1"), ("a", "O2"), ("b", "O1"), ("b", "O2"), ("c", "O1")


def starts(move):
    assert move.violations == ()
    return [line.start for line in move.schedule]


def queue(*times):
    return plan_of(shop_of(*([step("M", 2)] for _ in times)), *times)


def test_a_schedule_is_a_collection_of_its_lines():
    plan = queue(0, 2)
    assert (len(plan), [*plan], next(reversed(plan))) == (2, [plan[A1], plan[B1]], plan[B1])
    assert all(item in plan for item in (A1, list(A1), "a", plan[A1]))
    assert not any(item in plan for item in (C1, "O1", 0, None, ("a",), ([], "O1")))
    assert plan.replace(operations=[])
    assert pickle.loads(pickle.dumps(plan)) == plan == plan.replace(operations=plan)
    with pytest.raises(FjspError, match=r"use \.operations"):
        plan[0]


def test_a_move_leaves_the_past_alone():
    plan = queue(0, 2, 6)
    assert starts(plan.move(C1, start=3)) == [0, 5, 3]
    move = plan.move(C1, start=3, now=3)
    assert [line.start for line in move.schedule] == [0, 2, 3]
    assert kinds(move.schedule) == ["overlap"]
    assert starts(plan.move(C1, start=2, now=2)) == [0, 4, 2]
    with pytest.raises(FjspError, match="b/O1 began at 2, before now"):
        plan.move(B1, start=9, now=3)
    with pytest.raises(FjspError, match="c/O1 cannot start before now, which is 5"):
        plan.move(C1, start=4, now=5)


def test_work_that_the_shop_has_not_reported_by_its_own_now_can_be_moved():
    plan = queue(0, 4)
    plan = plan.replace(instance=plan.instance.replace(now=3))
    assert starts(plan.move(A1, start=3, now=3)) == [3, 5]


def test_a_move_pushes_only_what_is_in_its_way():
    move = queue(0, 2, 5, 9).move(A1, start=2)
    assert starts(move) == [2, 4, 6, 9]
    assert [(each.kind, each.operation) for each in move.changes] == [
        ("moved", key) for key in (A1, B1, C1)
    ]
    assert isinstance(move, Move)
    assert repr(move) == "Move(makespan=11, changes=3, violations=0)"
    assert starts(queue(0, 2, 5, 9).move(C1, start=1)) == [3, 5, 1, 9]
    assert queue(0, 2).move(A1).changes == ()


def test_pushed_work_joins_its_queue_at_its_new_time():
    shop = shop_of([step("N", 1), step("M", 2)], [step("M", 2)], [step("M", 4)], [step("M", 1)])
    assert starts(plan_of(shop, 0, 1, 3, 5, 9).move(A1, start=6)) == [6, 9, 3, 5, 11]


def test_the_end_allows_for_the_machine_and_its_breaks_and_a_start_may_be_a_date():
    machines = ["M", Machine(name="N", downtime=[(4, 6)])]
    clock = {"start": "2027-03-01", "time_unit": "hour"}
    shop = shop_of([op(M=1, N=3).replace(resumable=True)], machines=machines, **clock)
    line = plan_of(shop, 0).move(A1, "N", datetime(2027, 3, 1, 3)).schedule[A1]
    assert (line.machine, line.start, line.end) == ("N", 3, 8)


def test_a_broken_rule_is_reported_and_a_wrong_argument_refused():
    plan = plan_of(shop_of([step("M", 2), step("M", 2)], [step("N", 1)]), 3, 5, 0)
    move = plan.move(A2, start=2)
    assert (kinds(move.schedule), len(move.changes)) == (["overlap", "precedence"], 1)
    assert [each.kind for each in plan.move(A1, "N").violations] == ["ineligible_machine"]
    for arguments, words in [((A1, "P"), "unknown machine"), ((A1, "M", "soon"), "start: ")]:
        with pytest.raises(FjspError, match=words):
            plan.move(*arguments)


def test_faults_elsewhere_stay_as_they_are():
    plan = queue(0, 2, 10, 11, 20)
    move = plan.replace(operations=plan.operations[:-1]).move(A1, start=1)
    assert [line.start for line in move.schedule] == [1, 3, 10, 11]
    assert kinds(move.schedule) == ["missing", "overlap"]


def test_pushed_work_goes_round_a_pinned_start():
    shop = queue(0, 2, 4).instance.replace_operation(C1, pin={"start": 4})
    assert starts(plan_of(shop, 0, 2, 4).move(A1, start=1)) == [1, 6, 4]


def test_work_that_gets_a_new_neighbour_is_set_up():
    mill = Machine(name="M", setups={"x": {"z": 5, "y": 0}})
    shop = shop_of(*([step("M", 1, family=family)] for family in "xyz"), machines=[mill])
    assert starts(plan_of(shop, 0, 1, 2).move(B1, start=9)) == [0, 9, 6]


def test_a_crew_is_kept_or_found_and_its_other_work_is_pushed():
    machines = [Machine(name="M", needs="ann"), Machine(name="N", needs=Need(any_of=["bob", "cy"]))]
    routes = [op(M=2, N=2)], [step("P", 2, needs="ann")], [step("Q", 9, needs="bob")]
    people = [Resource(name=name) for name in ("ann", "bob", "cy")]
    shop = shop_of(*routes, machines=[*machines, "P", "Q"], resources=people)
    plan = Schedule.from_sequences(shop, {"M": [A1], "P": [B1], "Q": [C1]})
    assert starts(plan.move(A1, start=1)) == [1, 3, 0]
    assert plan.move(A1, "N").schedule[A1].resources == ("cy",)


def test_an_operation_leaves_its_batch_and_joins_another():
    oven = Machine(name="M", batch_capacity=2)
    shop = shop_of(
        [step("M", 5)], [step("M", 2)], [step("M", 3), step("N", 1)], machines=[oven, "N"]
    )
    move = plan_of(shop, 0, 0, 5, 8).move(A1, start=5)
    assert starts(move) == [5, 0, 5, 10]
    assert [line.end for line in move.schedule] == [10, 2, 10, 11]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Precedence(before=A1, after=B1, kind="start_to_start", min_lag=4), [3, 5, 7, 8]),
        (Precedence(before=A2, after=B2, kind="end_to_end", min_lag=2), [3, 5, 4, 8]),
        (NoOverlap(operations=[A1, B1]), [3, 5, 5, 6]),
        (NoOverlap(jobs=["a", "b"]), [3, 5, 7, 8]),
    ],
)
def test_constraints_push_too(rule, expected):
    shop = shop_of([step("M", 2), step("M", 2)], [step("N", 1), step("N", 1)], constraints=rule)
    assert starts(plan_of(shop, 0, 2, 4, 5).move(A1, start=3)) == expected


def test_precedences_that_can_never_hold_do_not_push_for_ever():
    pairs = [(B1, C1), (C1, B1)]
    rules = [Precedence(before=a, after=b, kind="start_to_start", min_lag=1) for a, b in pairs]
    plan = plan_of(
        shop_of([step("M", 2)], [step("M", 2)], [step("N", 2)], constraints=rules), 0, 2, 3
    )
    assert kinds(plan.move(A1, start=1).schedule) == ["precedence"]


@pytest.mark.parametrize("seed", range(40, 55))
def test_a_move_breaks_no_rule_that_pushing_could_keep(seed):
    plan, rng = constrained_plan(seed), random.Random(seed)
    shop = plan.instance
    for line in rng.sample(plan.operations, min(4, len(plan))):
        machine, start = (
            rng.choice(shop.operations[line.key].machines),
            line.start + rng.randint(-2, 9),
        )
        assert shop.now is not None or plan.move(line.key).changes == ()
        move = plan.move(line.key, machine, start)
        assert (move.schedule[line.key].machine, move.schedule[line.key].start) == (machine, start)
        others = [each for each in move.changes if each.operation != line.key]
        assert all(each.after.start >= each.before.start for each in others)
        assert all(each.after.machine == each.before.machine for each in others)
        batch = {each.key for each in move.schedule.batch_of(line.key)}
        for fault in (each for each in move.violations if batch.isdisjoint(each.operations)):
            assert fault.kind not in ("overlap", "duration", "downtime", "shortage", "absence")
            # Begun work stays, maximum lags do not push, and batches can wait for each other.
            has_batches = any(each.batch_capacity for each in shop.machines)
            is_free = shop.now is None and not shop.constraints and not has_batches
            assert not (is_free and fault.kind in ("precedence", "travel"))


def test_a_change_of_route_is_told_from_new_and_cancelled_work():
    job = Job(name="a", operations=[step("M", 1), step("N", 1)], routes=[["O1"], ["O2"]])
    shop = Instance(jobs=[job])
    old, new = (Schedule.from_starts(shop, {k: (m, 0)}) for k, m in [(A1, "M"), (A2, "N")])
    changes = changes_between(schedule_index(old), schedule_index(new), 0)
    assert [each[:2] for each in changes] == [("rerouted", A2), ("skipped", A1)]


def test_work_is_put_back_before_a_follower_that_may_start_sooner():
    rule = Precedence(before=B1, after=C1, kind="start_to_start", min_lag=-2)
    shop = shop_of([step("N", 1)], [step("M", 2, after=[A1])], [step("M", 2)], constraints=rule)
    assert starts(plan_of(shop, 0, 2, 0).move(A1, start=5)) == [5, 6, 4]
