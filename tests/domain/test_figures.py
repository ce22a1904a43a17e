"""Figures and explanations say what a planner would."""

import openpyxl
import pytest

from fjsp import (
    Instance,
    Job,
    Machine,
    Order,
    OrderBook,
    Product,
    RoutingStep,
    Schedule,
    Shift,
    read,
    solve,
    write,
    write_schedule,
)
from fjsp.visual import html_report
from tests.io.files import book
from tests.shops import op, shop_of

CLOCK = {"start": "2027-03-01T06:00", "time_unit": "hour"}
DAYS = [Shift(days="mon-fri", start="6:00", end="14:00")]


def test_a_person_is_busy_only_while_the_work_goes_on():
    step = op(grinder=20).replace(resumable=True, needs="gus")
    machines = [Machine(name="grinder", shifts=DAYS), Machine(name="oven")]
    plan = solve(shop_of([step], machines=machines, resources=["gus"], **CLOCK)).schedule
    assert (plan.makespan, plan.resource_summaries()["gus"]) == (52, (20, 0, 32))


@pytest.mark.parametrize("ending", ["json", "xlsx", "csv"])
def test_a_routings_setup_counts_as_setup(tmp_path, file, ending):
    routing = [RoutingStep(work_centre="saw", setup=2, per_piece=1)]
    products, orders = (
        [Product(name="P", routing=routing)],
        [Order(name="A", product="P", quantity=5)],
    )
    shop = OrderBook(name="shop", products=products, orders=orders, time_unit="hour").to_instance()
    sheets = book(
        orders="order,product,quantity\nA,P,5",
        routing="product,step,work centre,setup (h),run (h/pc)\nP,10,saw,2,1",
    )
    assert read(file(sheets, "shop.xlsx")) == shop
    write(shop, tmp_path / f"shop.{ending}")
    plan = solve(read(tmp_path / f"shop.{ending}")).schedule
    assert (plan.machine_summaries()["saw"], plan.evaluate("total_setup_time")) == ((5, 2, 0, 0), 0)


def test_work_lists_have_the_changeovers_and_the_setups(tmp_path):
    steps = [[op(m=5).replace(family=family, included_setup={"m": 1})] for family in "ab"]
    shop = shop_of(*steps, machines=[Machine(name="m", setups={"a": {"b": 3}})], **CLOCK)
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    write_schedule(plan, tmp_path / "plan.xlsx")
    assert [row[-3:] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["m"].values] == [
        ("changeover", "takes", "of which setup"),
        (None, "5 h", "1 h"),
        ("3 h", "5 h", "1 h"),
    ]
    assert "<td>3 h</td><td>1 h</td>" in html_report(plan)


def test_a_job_is_not_blamed_on_a_queue_that_it_was_never_in():
    own = Job(name="A", operations=[op("mill", mill=100), op("turn", lathe=2)], due=50)
    shop = Instance(jobs=[own, Job(name="B", operations=[op("turn", lathe=101)])])
    queues = {"mill": [("A", "mill")], "lathe": [("B", "turn"), ("A", "turn")]}
    assert Schedule.from_sequences(shop, queues).explain("A").bottleneck == "mill"


@pytest.mark.parametrize("resumable", [False, True])
def test_a_breakdown_is_named(resumable):
    machine = Machine(name="m", shifts=DAYS, downtime=[(2, 5)])
    shop = shop_of([op(m=3).replace(resumable=resumable)], machines=[machine], **CLOCK)
    words = "downtime for m from Mon 2027-03-01 08:00 until Mon 2027-03-01 11:00"
    assert words in str(solve(shop).schedule.explain())


def test_a_repair_for_tardiness_does_not_wait_so_as_not_to_end_early():
    shop = shop_of([{"a": 2}], [{"a": 2}], [{"b": 2}])
    dues = zip(shop.jobs, (20, 10, 30), strict=True)
    shop = shop.replace(jobs=[job.replace(due=due) for job, due in dues])
    starts = dict(zip(shop.operations, [("a", 7), ("a", 9), ("b", 3)], strict=True))
    plan = Schedule.from_starts(shop, starts)
    assert all("early" not in str(plan.explain("J1", now=now)) for now in (None, 1))


def test_a_furnaces_fixed_time_is_no_setup():
    plan = solve(shop_of([op(furnace=4).replace(included_setup={"furnace": 4})])).schedule
    assert plan.utilization() == {"furnace": 1}
