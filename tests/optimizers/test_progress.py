"""Rescheduling with facts: what was reported beats what was planned."""

import pytest

from fjsp import (
    Actual,
    FjspError,
    FjspWarning,
    InfeasibleError,
    Machine,
    Operation,
    Schedule,
    reschedule,
)
from tests.optimizers.test_reschedule import BORE, FACE, KEYWAY, TURN, changes, repair, where
from tests.shops import changed, shop_of, two_jobs, two_jobs_plan

pytestmark = pytest.mark.filterwarnings("error::fjsp.FjspWarning", "ignore:took the progress")
UNKNOWN = ["machine", "start", "end"]


def reported(key, shop=None, **actual):
    return (shop or two_jobs()).replace_operation(key, actual=Actual(**actual))


def test_work_that_finished_early_is_not_made_again():
    result = repair(two_jobs_plan(), reported(FACE, machine="mill", start=0, end=2), 2)
    assert where(result, FACE) == ("mill", 0, 2)
    assert where(result, TURN) == ("lathe", 0, 3)
    assert (result.objective, changes(result)[FACE]) == (5, "reported")


def test_work_that_overruns_is_not_cut_back():
    shop = reported(TURN, machine="lathe", start=0, remaining=2)
    with pytest.warns(FjspWarning, match="shaft/turn finished by now, but it is reported as run"):
        result = repair(two_jobs_plan(), shop, 3.5)
    assert (where(result, TURN), result.schedule[KEYWAY].start) == (("lathe", 0, 5.5), 5.5)


def test_a_shop_with_a_now_has_all_its_progress_reported():
    shop = reported(TURN, two_jobs().replace(now=3), machine="lathe", start=0, end=3)
    with pytest.warns(FjspWarning, match='plate/face before now, 3, but no progress.*"progress"'):
        result = reschedule(two_jobs_plan(), shop, iterations=500)
    assert (result.now, changes(result)[FACE]) == (3, "restarted")
    with pytest.raises(FjspError, match="now: 2 is too early: the shop is at 3"):
        repair(two_jobs_plan(), shop, 2)
    with pytest.raises(FjspError, match="the shop has no now"):
        reschedule(two_jobs_plan(), two_jobs())


def test_the_plan_is_followed_from_the_shops_now_to_a_later_one():
    shop = reported(TURN, two_jobs().replace(now=1), machine="lathe", start=0, remaining=2)
    shop = reported(FACE, shop, machine="mill", start=0, remaining=3)
    assert repair(two_jobs_plan(), shop, 4.5).changes == ()


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (changed(two_jobs_plan(), FACE, end=2), "plate/face with other times than the shop's"),
        (changed(two_jobs_plan(), BORE, start=3, end=4), "plate/bore where the shop says"),
    ],
)
def test_a_plan_that_contradicts_the_shop_points_to_the_progress_sheet(plan, words):
    with pytest.warns(FjspWarning, match=f'{words}.*sheet "progress"'):
        repair(plan, two_jobs(), 4)


def test_work_that_is_said_not_to_have_begun_is_planned_again():
    with pytest.warns(FjspWarning, match="shaft/turn begun by now, but it is reported as open"):
        result = repair(two_jobs_plan(), two_jobs().replace_operation(TURN, not_begun=True), 3.5)
    assert where(result, TURN) == ("lathe", 3.5, 6.5)


def test_an_estimate_takes_no_room_from_other_work():
    steps = [[Operation(durations={"m": 2}, family=family, lag=1)] for family in "aab"]
    shop = shop_of(*steps, machines=[Machine(name="m", setups={"b": {"a": 9}})])
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    for fields in ({"end": 0, "estimated": UNKNOWN}, {"end": 2, "estimated": ["start"]}):
        result = repair(plan, reported(("J3", "O1"), shop, machine="m", start=0, **fields), 3)
        assert changes(result) == {("J3", "O1"): "reported"}


def test_an_estimated_end_lies_before_what_followed():
    shop = reported(TURN, machine="lathe", start=0, end=0, estimated=UNKNOWN)
    result = repair(two_jobs_plan(), reported(KEYWAY, shop, machine="lathe", start=1, end=2), 3)
    assert where(result, TURN) == ("lathe", 0, 1)


def test_a_plain_breakdown_needs_no_warning():
    repair(two_jobs_plan(), two_jobs().replace_machine("mill", downtime=[(2, 5)]), 2)


def test_planned_work_cannot_be_running_where_other_work_has_begun():
    shop = reported(TURN, machine="mill", start=1, remaining=4)
    with pytest.warns(FjspWarning, match="plate/face where the shop says"):
        assert repair(two_jobs_plan(), shop, 2).schedule[FACE].start >= 6


def test_the_old_plan_fills_in_what_was_not_reported():
    shop = reported(TURN, machine="mill", start=0, end=0, estimated=UNKNOWN)
    shop = reported(
        FACE, shop, machine="mill", start=0, remaining=4, estimated=["start", "remaining"]
    )
    result = repair(two_jobs_plan(), shop, 2)
    assert (where(result, TURN), where(result, FACE)) == (("lathe", 0, 2), ("mill", 0, 4))


def test_an_overrun_of_unknown_length_is_asked_about():
    shop = reported(TURN, machine="lathe", start=0, remaining=3, estimated=["remaining"])
    with pytest.raises(FjspError, match="longer than it takes; give its end"):
        repair(two_jobs_plan(), shop, 3.5)


def test_a_new_pin_moves_what_is_in_its_way_or_is_refused():
    result = repair(two_jobs_plan(), two_jobs().replace_operation(KEYWAY, pin={"start": 3}), 0)
    assert (where(result, KEYWAY), where(result, FACE)) == (("mill", 3, 5), ("mill", 5, 9))
    with pytest.raises(InfeasibleError, match="shaft/keyway is pinned to 3, but mill is busy"):
        repair(two_jobs_plan(), two_jobs().replace_operation(KEYWAY, pin={"start": 3}), 1)


def test_a_plan_without_ends_gives_finished_work_of_unknown_times_its_length():
    shop = reported(TURN, machine="lathe", start=0, end=0, estimated=UNKNOWN)
    assert Schedule.from_starts(shop, {TURN: ("lathe", 1)})[TURN].end == 4
