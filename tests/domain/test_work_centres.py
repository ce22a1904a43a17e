import pytest

from fjsp import FjspError, Machine, Operation, Schedule, Shift, generate, solve
from fjsp.domain.analysis.work_centres import work_centres
from fjsp.domain.instance import shop_index
from tests.shops import shop_of, two_jobs_plan


def centres(*choices):
    return work_centres(shop_index(shop_of([dict.fromkeys(each, 1) for each in choices])))


def test_machines_that_share_their_work_are_a_centre_named_after_them():
    lathes, mills = ("lathe 9", "lathe 10"), ("Mazak", "Makino")
    assert centres(lathes, lathes, lathes[:1], mills, ["saw"]) == {
        "lathe": lathes,
        "Mazak, Makino": mills,
        "saw": ("saw",),
    }


def test_machines_with_ever_other_partners_stand_alone():
    assert [*centres("ab", "bc", "cd", "da")] == [*"abcd"]


def test_centres_with_one_stem_are_told_apart():
    assert [*centres(["CNC1", "CNC2"], ["CNC3", "CNC4"])] == ["CNC1, CNC2", "CNC3, CNC4"]


def test_work_counts_in_the_weeks_in_which_it_is_done():
    machine = Machine(name="m", shifts=[Shift(start="8:00", end="16:00")], setups={"a": {"b": 2}})
    steps = [Operation(durations={"m": 11}, resumable=True, family=family) for family in "ab"]
    shop = shop_of(steps, machines=[machine], start="2027-03-04T08:00", time_unit="hour")
    plan = Schedule.from_sequences(shop, {"m": shop.operations})
    assert plan.weekly_loads() == [("m", ("m",), 0, 88, 16, 16), ("m", ("m",), 88, 256, 8, 40)]
    assert plan.weekly_loads()[1].utilization == 0.2


@pytest.mark.parametrize("seed", range(3))
def test_the_weeks_add_up_to_the_machines_summaries(seed):
    plan = solve(generate(40, 3, seed=seed), "dispatch").schedule
    loads, summaries = plan.weekly_loads(), plan.machine_summaries().values()
    assert len({load.start for load in loads}) > 1
    assert sum(load.busy for load in loads) == sum(each.busy + each.setup for each in summaries)


def test_a_shop_without_a_unit_has_no_weeks():
    with pytest.raises(FjspError, match="no time_unit"):
        two_jobs_plan().weekly_loads()
