import pytest

from fjsp import (
    Actual,
    FjspError,
    Instance,
    Job,
    Machine,
    Pin,
    Resource,
    read_schedule,
    roll,
    solve,
    write_schedule,
)
from tests.shops import op

STOP = [("2027-03-04T08:00", "2027-03-04T10:00")]
DONE = Actual(machine="saw", start="2027-03-01T06:00", end="2027-03-01T07:00")
FIELDS = {
    "jobs": [
        Job(name="A", operations=[op(saw=1).replace(actual=DONE), op(saw=1)], due="2027-03-05"),
        Job(
            name="B",
            operations=[op(saw=1).replace(pin=Pin(start="2027-03-03T09:00"))],
            release="2027-03-03",
            deadline="2027-03-09T12:00",
        ),
    ],
    "machines": [Machine(name="saw", downtime=STOP)],
    "resources": [Resource(name="ann", downtime=STOP)],
    "now": "2027-03-02T12:00",
    "time_unit": "hour",
}
SHOP = Instance(start="2027-03-01T06:00", **FIELDS)


@pytest.mark.parametrize("start", ["2027-02-20", "2027-03-02T11:30"])
def test_a_new_start_keeps_every_date(start):
    assert SHOP.replace(start=start) == Instance(start=start, **FIELDS)


def test_times_that_come_with_a_new_start_are_refused_and_dates_are_not():
    with pytest.raises(FjspError, match="could count from the old start or the new"):
        SHOP.replace(start="2027-03-02", jobs=SHOP.jobs)
    assert SHOP.replace(start="2027-03-02", jobs=FIELDS["jobs"]) == SHOP.replace(start="2027-03-02")


def test_a_start_after_now_is_refused():
    with pytest.raises(ValueError, match="is before the shop's start"):
        SHOP.replace(start="2027-03-03")


def test_a_plan_keeps_its_dates_in_a_shop_with_another_start():
    plan, later = solve(SHOP).schedule, SHOP.replace(start="2027-03-02")
    assert plan.replace(instance=later).check()
    assert solve(later, initial=plan).schedule["B", "O1"].start == 33


def test_a_json_plan_of_the_plainest_shop_keeps_its_dates_when_that_rolls_on(tmp_path):
    shop = Instance(
        jobs=[Job(operations=[op(saw=40), op(saw=2)])], start="2027-03-01", time_unit="hour"
    )
    write_schedule(plan := solve(shop).schedule, tmp_path / "plan.json")
    later = roll(shop, "2027-03-02T06:00", plan)
    with pytest.warns(UserWarning, match="kept its dates"):
        assert read_schedule(tmp_path / "plan.json", later)["J1", "O2"].start == 10


def test_running_work_ends_at_the_same_date_under_an_earlier_start():
    step = op(saw=9).replace(actual=Actual(machine="saw", start=-2, remaining=3))
    shop = Instance(jobs=[Job(operations=[step])], start="2027-03-02", time_unit="hour")
    assert solve(shop.replace(start="2027-03-01")).schedule.makespan == 27
