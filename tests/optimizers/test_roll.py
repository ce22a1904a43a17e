import random
from datetime import datetime, timedelta

import pytest

import fjsp
from fjsp import FjspError, FjspWarning, Job, Machine, Operation, generate, reschedule, roll, solve
from fjsp.domain.generator import FIELDS
from tests.limited_shops import EVERYTHING, limited_shop
from tests.shops import op, shop_of

pytestmark = pytest.mark.filterwarnings("error::fjsp.FjspWarning")
MONDAY, CLOCK = datetime(2027, 3, 1, 6), {"start": "2027-03-01T06:00", "time_unit": "hour"}


def dates(plan):
    date_of = plan.instance.date_of
    return {o.key: (o.machine, date_of(o.start), date_of(o.end)) for o in plan.operations}


def test_a_plan_rolls_on_for_weeks_and_no_date_shifts():
    shop = generate(60, 2, seed=3)
    due = {job.name: shop.date_of(job.due) for job in shop.jobs}
    plan = solve(shop, "dispatch", objective="total_tardiness").schedule
    for week in (1, 2):
        start, before = MONDAY + timedelta(weeks=week, hours=3), dates(plan)
        shop = roll(shop, start, plan)
        due[f"new {week}"] = start + timedelta(days=5)
        order = Job(name=f"new {week}", operations=[op(M1=60)], due=due[f"new {week}"])
        shop = shop.replace(jobs=[*shop.jobs, order])
        result = reschedule(plan, shop, objective="total_tardiness", freeze=10**6, iterations=500)
        plan = result.schedule
        assert [change.kind for change in result.changes] == ["added"]
        assert {
            key: line for key, line in dates(plan).items() if key in before
        }.items() <= before.items()
        assert all(shop.date_of(job.due) == due[job.name] for job in shop.jobs)
        assert {key.job for key, (*_, end) in before.items() if end > start} < {
            j.name for j in shop.jobs
        }
    assert len(shop.jobs) < 50


def test_without_a_plan_only_reported_work_is_done():
    done, running = (
        {"machine": "m", "start": 0, "end": 1},
        {"machine": "m", "start": 1, "remaining": 30},
    )
    steps = [Operation(durations={"m": 5}, actual=actual) for actual in (done, running)]
    later = Operation(durations={"m": 1}, after=[("J1", "O1")], pin={"start": 50})
    machine = Machine(name="m", downtime=[(3, 4), (20, 30)])
    shop = roll(
        shop_of(steps[:1], steps[1:], [later], machines=[machine], now=2, **CLOCK),
        "2027-03-02T06:00",
    )
    first, second = shop.operations.values()
    assert (first.actual.start, first.actual.remaining, shop.now) == (-23, 13, 0)
    assert (second.after, second.pin.start, shop.machines[0].downtime) == (
        (),
        26,
        ((-21, -20), (-4, 6)),
    )


def test_a_finished_job_stays_while_the_next_setup_depends_on_it():
    steps = [[Operation(durations={"m": 1}, family=family)] for family in "aab"]
    shop = shop_of(*steps, machines=[Machine(name="m", setups={"a": {"b": 9}})], **CLOCK)
    plan = fjsp.Schedule.from_sequences(shop, {"m": list(shop.operations)})
    assert [job.name for job in roll(shop, "2027-03-01T09:00", plan).jobs] == ["J2", "J3"]


@pytest.mark.parametrize(
    ("shop", "message"),
    [(shop_of([{"m": 1}]), "need the shop's start"), (shop_of([{"m": 1}], **CLOCK), "every job")],
)
def test_a_shop_that_cannot_roll_is_refused(shop, message):
    with pytest.raises(FjspError, match=message):
        roll(shop, "2027-03-08", solve(shop).schedule)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_stored_plan_keeps_its_dates_under_a_moved_start(name, tmp_path):
    shop = generate(8, fields=[*FIELDS, "product"])
    plan = solve(shop, "dispatch").schedule
    fjsp.write_schedule(plan, tmp_path / name)
    with pytest.warns(FjspWarning, match="count from 2027-03-01 06:00"):
        copy = fjsp.read_schedule(tmp_path / name, roll(shop, "2027-03-01T08:00"))
    assert dates(copy) == dates(plan)


def test_a_plan_without_dates_can_be_told_its_start(tmp_path):
    plan = solve(shop := generate(8), "dispatch").schedule
    fjsp.write_schedule(
        plan.replace(instance=generate(8, fields=())), path := tmp_path / "plan.json"
    )
    assert '"version": 1' in path.read_text()
    assert dates(fjsp.read_schedule(path, roll(shop, "2027-03-02"), start=MONDAY)) == dates(plan)


def test_a_report_that_may_be_out_of_date_is_not_rolled_on():
    plan = solve(shop := shop_of([{"m": 2}, {"m": 900}], **CLOCK)).schedule
    shop = shop.replace_operation(("J1", "O1"), actual={"machine": "m", "start": 0, "remaining": 1})
    with pytest.raises(FjspError, match=r"further with J1/O1 by then.*mark that work done"):
        roll(shop, "2027-03-08", plan)


def test_a_setter_is_free_after_his_first_hours_also_in_a_rolled_shop():
    machines = [Machine(name=name, needs=[{"any_of": ["sam"], "first": 2}]) for name in "ab"]
    shop = shop_of([{"a": 10}], [{"b": 3}], machines=machines, resources=["sam"], **CLOCK)
    plan = solve(shop := shop.replace_job("J2", release=3, deadline=6)).schedule
    rolled = roll(shop, MONDAY + timedelta(hours=1), plan)
    assert (rolled.now, reschedule(plan, rolled).changes, solve(rolled).objective) == (0, (), 9)


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("seed", range(40))
def test_the_plan_that_was_followed_stays_feasible(seed, tmp_path):
    fields = [field for field in EVERYTHING if field != "actual"]
    shop = (
        limited_shop(seed, fields, 12).replace(**CLOCK) if seed % 2 else generate(9, 3, seed=seed)
    )
    try:
        plan = solve(shop, "tabu", iterations=200, workers=1).schedule
    except fjsp.InfeasibleError:
        return
    if not (now := random.Random(seed).randint(1, int(plan.makespan) + 1)) < plan.makespan:
        return
    rolled = roll(shop, shop.date_of(now), plan)
    assert (rolled.now, plan.replace(instance=rolled).check().violations) == (0, ())
    fjsp.write(rolled, tmp_path / "next.xlsx")


def test_the_downtime_that_running_work_has_paused_over_is_kept(tmp_path):
    machine = Machine(name="m", downtime=[(0, 1), (3, 5)])
    shop = shop_of([op(m=9).replace(resumable=True)], machines=[machine], name="shop", **CLOCK)
    rolled = roll(shop, MONDAY + timedelta(hours=6), solve(shop).schedule)
    assert rolled.machines[0].downtime == ((-3, -1),)
    for name in ("next.json", "next.xlsx"):
        fjsp.write(rolled, tmp_path / name)
        assert fjsp.read(tmp_path / name) == rolled
