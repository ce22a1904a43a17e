"""Work that followed a reported step slides with it."""

import random

import openpyxl
import pytest

from fjsp import (
    FjspWarning,
    InfeasibleError,
    Machine,
    Schedule,
    read,
    read_schedule,
    reschedule,
    solve,
    write_schedule,
)
from tests.limited_shops import PLAIN, SHARING, limited_shop
from tests.optimizers.test_progress import reported
from tests.optimizers.test_reschedule import changes, repair, where
from tests.shops import mixed_shop, shop_of

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")


def in_line():
    """lathe: 0-2, 2-4, 4-6. mill: 2-3, 4-5, 6-7."""
    shop = shop_of(*[[{"lathe": 2}, {"mill": 1}]] * 3)
    queues = {m: [(f"J{n}", step) for n in "123"] for m, step in (("lathe", "O1"), ("mill", "O2"))}
    return shop, Schedule.from_sequences(shop, queues)


@pytest.mark.parametrize("now", [30, 6.2])
def test_work_slides_behind_a_late_report_and_stays_done(now):
    shop, plan = in_line()
    result = repair(plan, reported(("J1", "O1"), shop, machine="lathe", start=0, end=2.5), now)
    assert [line.start for line in result.schedule.operations] == [0, 2.5, 2.5, 4.5, 4.5, 6.5]
    assert "restarted" not in [changes(result)[key] for key in list(shop.operations)[:-1]]


def test_work_slides_over_a_break():
    shop, plan = in_line()
    shop = shop.replace_machine("lathe", downtime=[(6, 10)])
    result = repair(plan, reported(("J1", "O1"), shop, machine="lathe", start=0, end=2.5), 11)
    assert (where(result, ("J3", "O1")), result.objective) == (("lathe", 10, 12), 13)


def test_nothing_overtakes_work_that_has_slid_past_now():
    shop = shop_of([{"lathe": 2}, {"mill": 1}], [{"mill": 1}])
    plan = Schedule.from_sequences(
        shop, {"lathe": [("J1", "O1")], "mill": [("J1", "O2"), ("J2", "O1")]}
    )
    with pytest.warns(FjspWarning):
        result = repair(
            plan, reported(("J1", "O1"), shop, machine="lathe", start=0, remaining=3), 5
        )
    assert result.schedule["J2", "O1"].start >= 5


@pytest.mark.parametrize("seed", range(36))
def test_a_late_report_makes_nothing_be_done_twice(seed):
    fields = ("blocking",) * (seed % 3 == 0) + (*PLAIN, *SHARING)
    shop = limited_shop(seed, fields, 12) if seed % 2 else mixed_shop(seed, jobs=6)
    try:
        plan = solve(shop, "tabu", iterations=99, workers=1).schedule
    except InfeasibleError:
        return
    late = random.Random(seed).choice(plan.operations)
    facts = {"machine": late.machine, "start": late.start, "end": late.end + 1}
    for line in (o for o in plan.operations if o.end <= late.start and o.key != late.key):
        shop = reported(line.key, shop, **line.model_dump(exclude={"job", "operation"}))
    shop = reported(late.key, shop, **facts, resources=late.resources)
    now = plan.makespan + 10**5
    assert repair(plan, shop, now, iterations=10).schedule.makespan < now


def test_the_shared_overrun_leaves_nothing_late(shared, tmp_path):
    shop = read(shared / "inputs/replanning/overrun.xlsx")
    plan = read_schedule(shared / "inputs/replanning/overrun-plan.xlsx", shop)
    result = reschedule(plan, shop, "2027-03-23T06:00")
    assert (result.objective, result.schedule.makespan) == (0, 475)
    write_schedule(result.schedule, tmp_path / "new.xlsx", now=result.now)
    states = [row[-1] for row in openpyxl.load_workbook(tmp_path / "new.xlsx")["lathe"].values]
    assert states == ["state", "done", "done (assumed)", "done (assumed)"]


def test_a_batch_mate_does_not_follow_a_report_onto_a_busy_machine():
    machines = [Machine(name="oven", batch_capacity=2)]
    shop = shop_of(*[[{"oven": 2}]] * 3, machines=machines)
    plan = Schedule.from_starts(
        shop, dict(zip(shop.operations, [("oven", t) for t in (0, 2, 2)], strict=True))
    )
    shop = reported(("J1", "O1"), shop, machine="oven", start=1, end=3)
    shop = reported(("J2", "O1"), shop, machine="oven", start=2, end=3)
    assert repair(plan, shop, 8).schedule["J3", "O1"].start == 8
