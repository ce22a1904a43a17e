import os
import pickle
import random
from itertools import combinations

import pytest

from fjsp import (
    FjspWarning,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Schedule,
    generate,
    quote,
    reschedule,
    solve,
)
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.instance import shop_index
from fjsp.domain.schedule import schedule_index
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.diagnosis.arguments import find_conflicts
from fjsp.optimizers.diagnosis.relaxations import relaxations
from fjsp.optimizers.hard_limits import limits_of
from tests.limited_shops import EVERYTHING, limited_shop
from tests.limits_oracle import has_schedule, is_feasible
from tests.optimizers.test_exact_limits import NEVER_PAUSING
from tests.shops import op

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

SEEDS = range(int(os.environ.get("FJSP_SEEDS", "40")))


def changed(shop, values):
    for (kind, job, operation), value in values:
        if kind == "deadline":
            shop = shop.replace_job(job, deadline=value)
        else:
            shop = shop.replace_operation((job, operation), **{kind: value})
    return shop


def keeping(shop, limits):
    others = [limit for limit in limits_of(shop_index(shop)) if limit not in limits]
    return changed(shop, [(each, False if each.kind == "blocking" else None) for each in others])


def relaxed(shop, error):
    return changed(shop, [(limit, value) for limit, value, _ in error.relaxation])


def refusal(shop, algorithm="cpsat", **controls):
    with pytest.raises(InfeasibleError) as caught:
        solve(shop, algorithm, **{"iterations": 5000} | controls)
    return pickle.loads(pickle.dumps(caught.value))


def impossible_shop(seed, fields):
    """Return a shop without a schedule. In most, no job is impossible on its own."""
    for attempt in range(200):
        shop = limited_shop(f"{seed}/{attempt}", fields)
        if not has_schedule(shop, lenient=True) and (seed % 4 == 0 or not simple_conflicts(shop)):
            return shop
    raise AssertionError("every shop had a schedule")


def simple_conflicts(shop):
    return find_conflicts(shop_index(shop), Commitments.of_shop(shop_index(shop)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fewest_limits_that_conflict_are_named_and_the_relaxation_is_enough(seed):
    shop, algorithm = impossible_shop(seed, NEVER_PAUSING), ["cpsat", "auto", "tabu"][seed % 3]
    error = refusal(shop, algorithm, iterations=5000 if algorithm == "cpsat" else 20, workers=1)
    assert error.proven
    assert not has_schedule(keeping(shop, error.limits))
    for fewer in combinations(limits_of(shop_index(shop)), len(error.limits) - 1):
        assert has_schedule(keeping(shop, fewer))
    looser = relaxed(shop, error)
    assert is_feasible(error.closest.replace(instance=looser))
    assert error.closest.replace(instance=looser).check().feasible
    for spared in error.relaxation:
        rest = [(each.limit, each.value) for each in error.relaxation if each != spared]
        assert not has_schedule(changed(shop, rest))
    for limit, value, by in error.relaxation:
        if by and limit.kind != "pin":
            assert not has_schedule(changed(looser, [(limit, value - 1)]))


@pytest.mark.parametrize("seed", SEEDS)
def test_simple_arguments_are_never_wrong(seed):
    for attempt in range(8):
        shop = limited_shop(f"{seed}:{attempt}", EVERYTHING)
        if attempt % 2:  # Tight deadlines make for overloads.
            deadline = random.Random(seed + attempt).randint(4, 9)
            shop = shop.replace(jobs=[job.replace(deadline=deadline) for job in shop.jobs])
        for conflict in simple_conflicts(shop):
            assert not has_schedule(keeping(shop, conflict.limits), lenient=True), conflict


def job(name, deadline, *steps, **fields):
    operations = [op(**step) if isinstance(step, dict) else step for step in steps]
    return Job(name=name, deadline=deadline, operations=operations, **fields)


def at_the_saw():
    """Both need the saw from 0 to 6, or from 6 to 12."""
    return [job("alpha", 11, {"saw": 6}), job("beta", 11, {"saw": 6})]


def deadlines(*names):
    return tuple(Rule("deadline", name) for name in names)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "dispatch", "cpsat"])
def test_the_error_gives_the_reason_and_the_cure_and_blames_no_other_job(algorithm):
    jobs = [job("gamma", 13, {"saw": 1}), *at_the_saw()]
    error = refusal(Instance(jobs=jobs, time_unit="hour"), algorithm)
    assert str(error).startswith(
        "the deadlines of alpha and beta cannot both be met: together they need 12 h of saw by 11"
    )
    assert "That is proven. " in str(error)
    assert "gamma" not in str(error)
    assert (error.limits, [each.by for each in error.relaxation]) == (
        deadlines("alpha", "beta"),
        [1],
    )


def test_a_conflict_that_only_a_search_finds_is_named_before_a_larger_one():
    trio = [job(name, 5, {"drill": 2}) for name in "abc"]
    # The short job must run in the middle of the long one.
    pair = [job("long", 4, {"saw": 3}), job("short", 3, {"saw": 1}, release=1)]
    shop = Instance(jobs=[*trio, *pair])
    assert [conflict.limits for conflict in simple_conflicts(shop)] == [deadlines(*"abc")]
    error = refusal(shop)
    assert error.limits == deadlines("long", "short")
    assert "one of at least 2 separate conflicts" in str(error)


def test_a_conflict_is_found_among_a_thousand_operations():
    others = [each.replace(deadline=10**6) for each in generate(200, 20, fields=()).jobs]
    error = refusal(shop := Instance(jobs=[*others, *at_the_saw()]), "auto")
    assert (error.proven, error.limits) == (True, deadlines("alpha", "beta"))
    assert error.closest.replace(instance=relaxed(shop, error)).check().feasible


def test_a_large_conflict_is_not_passed_off_as_the_smallest():
    jobs = [job(name, 300, *[{"saw": 1}] * 160) for name in "ab"]
    assert "though fewer of them may conflict" in str(refusal(Instance(jobs=jobs), "auto"))


def in_turn(shop):
    """Return the plan in which each machine takes the jobs in their order."""
    queues = {}
    for key, operation in shop.operations.items():
        queues.setdefault(next(iter(operation.durations)), []).append(key)
    return Schedule.from_sequences(shop, queues)


def failed_repair(plan, shop, now, **controls):
    with pytest.raises(InfeasibleError) as caught:
        reschedule(plan, shop, now, iterations=2000, **controls)
    return caught.value


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        (Rule("deadline", "second"), 6),
        (Rule("max_wait", "second", "O1"), 1),
    ],
)
@pytest.mark.parametrize("now", [4, 6])
def test_followed_work_that_breaks_a_limit_points_to_the_progress_sheet(limit, value, now):
    route = {"saw": 1}, {"oven": 4}
    shop = Instance(jobs=[job(name, None, *route) for name in ("first", "second", "third")])
    error = failed_repair(in_turn(shop), changed(shop, [(limit, value)]), now)
    assert (error.proven, error.limits) == (True, (limit,))
    assert str(error).count('the sheet "progress"') == 1
    assert "--freeze" not in str(error)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_repair_is_feasible_or_its_relaxation_is_enough(seed):
    shop = limited_shop(seed, [field for field in EVERYTHING if field != "actual"])
    old = solve(keeping(shop, []), "tabu", iterations=10, workers=1).schedule
    try:
        plan = reschedule(old, shop, 1 + seed % 5, iterations=20, workers=1).schedule
    except InfeasibleError as error:
        plan = error.closest.replace(instance=relaxed(shop, error))
    assert plan.check().feasible


def test_an_instant_step_that_is_planned_for_now_waits_for_a_blocked_machine():
    steps = op(saw=2), op(oven=1)
    shop = Instance(jobs=[job("held", None, *steps), job("instant", None, {"saw": 0})])
    old = in_turn(shop)
    shop = shop.replace_operation(("held", "O1"), blocking=True)
    shop = shop.replace_machine("oven", downtime=[(2, 5)])
    assert reschedule(old, shop, 2, iterations=100).schedule["instant", "O1"].start == 5


def test_a_proof_that_rests_on_the_old_plan_says_so():
    shop = Instance(jobs=[job("first", None, {"saw": 5}), job("rush", None, {"saw": 2})])
    plan, shop = in_turn(shop), shop.replace_job("rush", deadline=4)
    assert "followed the old plan until 1" in str(error := failed_repair(plan, shop, 1))
    assert error.proven
    assert reschedule(plan, shop, 0, iterations=2000).schedule["rush", "O1"].end == 2


def test_work_on_a_machine_that_was_still_blocked_is_planned_again():
    steps = op(saw=2).replace(blocking=True), op(oven=1)
    shop = Instance(jobs=[job("held", None, *steps), job("next", None, {"saw": 1})])
    late = shop.replace_operation(("held", "O1"), actual={"machine": "saw", "start": 0, "end": 2})
    late = late.replace_operation(("held", "O2"), not_begun=True)
    with pytest.warns(FjspWarning) as notes:
        repaired = reschedule(in_turn(shop), late, 3, iterations=100).schedule
    assert any("next/O1 where the shop says" in str(note.message) for note in notes)
    assert repaired["next", "O1"].start == repaired["held", "O2"].start == 3


def test_an_interruption_is_named_with_the_step_to_do_again():
    shop = Instance(jobs=[job("part", None, op(wash=1).replace(max_wait=0), op(bath=4))])
    plan, shop = in_turn(shop), shop.replace_machine("bath", downtime=[(2, 3)])
    message = str(failed_repair(plan, shop, 2))
    assert "the downtime of bath interrupts it" in message
    assert "to do part/O1 again, mark that open" in message
    with pytest.warns(FjspWarning, match="reported as open"):
        assert (
            reschedule(
                plan, shop.replace_operation(("part", "O1"), not_begun=True), 2, iterations=100
            ).objective
            == 7
        )


def test_the_step_that_holds_a_chain_back_is_named():
    steps = [op(bath=2).replace(max_wait=0), op(rinse=1).replace(max_wait=0), op(oven=1)]
    shop = Instance(jobs=[job("part", None, *steps)])
    error = failed_repair(in_turn(shop), shop.replace_machine("oven", downtime=[(3, 9)]), 1)
    assert "too long for part/O3, which cannot start on oven before 9" in str(error)


def test_limits_on_a_last_step_bind_nothing_so_a_rule_may_ignore_them():
    shop = Instance(jobs=[job("part", None, op(saw=2).replace(max_wait=0, blocking=True))])
    assert solve(shop, "dispatch").objective == 2


def test_a_freeze_that_stands_in_the_way_is_named_and_proves_nothing():
    shop = Instance(jobs=[job("first", None, {"saw": 5})])
    rushed = shop.replace(jobs=[*shop.jobs, job("rush", 4, {"saw": 2})])
    error = failed_repair(in_turn(shop), rushed, 0, freeze=3, max_changes=0)
    assert not error.proven
    assert "held to --freeze and --max-changes; without that, there may be" in str(error)


def test_the_closest_plan_of_a_quote_is_for_the_shop_as_given():
    shop = Instance(jobs=at_the_saw())
    with pytest.raises(InfeasibleError) as caught:
        quote(in_turn(shop.replace(jobs=shop.jobs[:1])), shop, "beta", 0, iterations=2000)
    assert pickle.loads(pickle.dumps(caught.value)).closest.instance == shop


def test_blocking_gives_where_it_leaves_instant_steps_no_order():
    steps = [
        op("lone", saw=0).replace(family="a"),
        op("held", saw=0).replace(family="b", after=[], blocking=True),
        op("next", saw=0).replace(family="b"),
    ]
    saw = Machine(name="saw", setups={"a": {"b": 3}, "b": {"b": 3}})
    shop = Instance(jobs=[job("J", None, *steps)], machines=[saw])
    starts = {("J", "held"): ("saw", 0), ("J", "next"): ("saw", 3), ("J", "lone"): ("saw", 3)}
    needed = relaxations(schedule_index(Schedule.from_starts(shop, starts)))
    assert [each.limit for each in needed] == [Rule("blocking", "J", "held")]


def test_running_work_in_the_way_of_a_deadline_is_named():
    running = op(bath=9).replace(actual={"machine": "bath", "start": 0, "remaining": 8})
    jobs = [Job(name="A", operations=[running]), Job(name="R", deadline=6, operations=[op(bath=2)])]
    with pytest.raises(InfeasibleError, match="to itself after A/O1, which cannot be stopped"):
        solve(Instance(jobs=jobs, now=1), iterations=10)
