"""Shops and plans with people, tools, batches, travel and limits read back as they were written."""

import openpyxl
import pytest
from typer.testing import CliRunner

import fjsp
from fjsp import FjspError, Instance, Job, Machine, Need, Operation, Resource
from fjsp.cli.app import app
from fjsp.io import instance_from_rows, to_rows
from tests.io.files import book
from tests.limited_shops import limited_shop
from tests.sharing import sharing_shop
from tests.shops import random_schedule

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

PEOPLE = ["ann", "bob"]
AWKWARD = ["Smith, J", "a + b", "none", "any", "0", "7", "x (first 2)", "M8/1.25", "W1 W2", "saw"]


def small_shop(names=PEOPLE, **fields):
    steps = [
        Operation(name="cut", durations={"saw": 5}, needs=Need(durations={names[0]: 4}), size=2),
        Operation(name="bake", durations={"oven": 9}, needs=[names], max_wait=3, blocking=True),
    ]
    machines = ["saw", Machine(name="oven", batch_capacity=2)]
    jobs = [Job(name="a", operations=steps, deadline=40)]
    return Instance(
        **{"name": "s", "machines": machines, "resources": names, "jobs": jobs} | fields
    )


@pytest.mark.parametrize("make", [sharing_shop, limited_shop])
def test_a_workbook_holds_every_such_shop(tmp_path, make):
    for seed in range(25):
        fjsp.write(shop := make(seed), tmp_path / "s.xlsx")
        assert fjsp.read(tmp_path / "s.xlsx") == shop, seed


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("name", AWKWARD)
def test_any_name_of_a_resource_reads_back(tmp_path, name, ending):
    fjsp.write(shop := small_shop([name, "bob"]), tmp_path / f"s.{ending}")
    assert fjsp.read(tmp_path / f"s.{ending}") == shop
    fjsp.write_schedule(plan := random_schedule(shop, 0), tmp_path / f"p.{ending}")
    assert fjsp.read_schedule(tmp_path / f"p.{ending}", shop) == plan


def test_one_table_holds_what_a_machine_needs():
    shop = small_shop().replace_machine("oven", needs=Need(any_of="ann", first=1))
    assert instance_from_rows(to_rows(shop)) == shop.replace(name="")


@pytest.mark.parametrize(
    ("fields", "what"),
    [
        ({"travel": {"saw": {"oven": 1}}}, "travel"),
        ({"resources": [Resource(name="ann", count=2), "bob"]}, "the count of a resource"),
        ({"resources": [Resource(name="ann", downtime=[(1, 2)]), "bob"]}, "downtime"),
        ({"resources": [*PEOPLE, "cy"]}, "a resource that nothing needs"),
    ],
)
def test_one_table_says_what_it_cannot_hold(tmp_path, fields, what):
    with pytest.raises(FjspError, match=f"one CSV file cannot hold {what}; write .json or .xlsx"):
        fjsp.write(small_shop(**fields), tmp_path / "s.csv")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_plan_keeps_its_crews(tmp_path, ending):
    for seed in range(10):
        plan = random_schedule(sharing_shop(seed), seed)
        fjsp.write_schedule(plan, tmp_path / f"p.{ending}")
        assert fjsp.read_schedule(tmp_path / f"p.{ending}", plan.instance) == plan


def test_each_person_has_a_work_list_on_which_an_edit_is_noticed(tmp_path):
    plan, path = random_schedule(small_shop(), 0), tmp_path / "p.xlsx"
    fjsp.write_schedule(plan, path)
    workbook = openpyxl.load_workbook(path)
    assert list(workbook["ann"].values)[1] == ("ann", "a", "cut", "saw", 0, 4, "ann")
    workbook["ann"]["G2"] = "bob"
    workbook.save(path)
    with pytest.raises(fjsp.ReadError, match=r'sheet "ann": it differs .* in row 2'):
        fjsp.read_schedule(path, plan.instance)


@pytest.mark.filterwarnings("error")
def test_a_plans_workbook_shows_the_hard_limits(tmp_path):
    steps = [
        Operation(durations={"saw": 5}, blocking=True, max_wait=4),
        Operation(durations={"mill": 2}),
    ]
    shop = Instance(jobs=[Job(name="a", operations=steps, due=9, deadline=40)])
    plan = fjsp.Schedule.from_starts(shop, {("a", "O1"): ("saw", 0), ("a", "O2"): ("mill", 8)})
    fjsp.write_schedule(plan, path := tmp_path / "p.xlsx")
    rows = {s.title: dict(zip(*list(s.values)[:2], strict=True)) for s in openpyxl.open(path)}
    assert (rows["jobs"]["due"], rows["jobs"]["hard deadline"]) == (9, 40)
    assert (rows["saw"]["blocks until"], rows["saw"]["next step by"]) == (8, 9)
    assert "blocks until" not in rows["mill"]
    assert fjsp.read_schedule(path, shop) == plan


def test_another_tools_plan_names_people_and_tools_in_any_order(file):
    needs = [Need(durations={"W1": 4, "W2": 6}), "die"]
    step = Operation(name="cut", durations={"saw": 4}, needs=needs)
    shop = Instance(resources=["W1", "W2", "die"], jobs=[Job(name="a", operations=[step])])
    plan = fjsp.read_schedule(file("job,op,machine,start,tool,worker\na,cut,saw,1,DIE,w2"), shop)
    assert (plan["a", "cut"].resources, plan["a", "cut"].end) == (("W2", "die"), 7)


WEEK = {
    "Routing": "product,step,work centre,setup (min),run (min/pc),tool,max wait,operator\n"
    "p,10,lathe,5,1,jig,600,\np,20,oven,60,0,,,\nq,10,lathe,9,2,,,Bob",
    "Orders": "order,product,quantity,hard deadline\nA,p,40,2027-03-09\nB,p,5,",
    "Work_centres": "work centre,count,batch capacity (pcs)\nlathe,2,\noven,1,50",
    "Operators": "name,skills,shift\nAnn,lathe,mon-fri 6:00-14:00\nBob,lathe 2,",
    "Tools": "tool,count\njig,2",
    "Absences": "name,from,to\nBob,2027-03-03,2027-03-04",
    "Travel": ",lathe,oven\nlathe,0,5\noven,6,0",
    "Shop": "start,2027-03-01 06:00",
}


@pytest.mark.parametrize("more", ["", "\np,30,lathe 2,1,1,,,Ann\np,30,lathe 2,1,2,,,Bob"])
def test_rolling_on_keeps_it_all(tmp_path, more):
    old, new = tmp_path / "old.xlsx", tmp_path / "new.xlsx"
    old.write_bytes(book(**WEEK | {"Routing": WEEK["Routing"] + more}))
    words = ["roll", str(old), "--to", "2027-03-02 06:00", "--out", str(new)]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert fjsp.read(new) == fjsp.roll(fjsp.read(old), "2027-03-02 06:00")
    assert openpyxl.load_workbook(new).sheetnames == [title.replace("_", " ") for title in WEEK]


def test_a_rolled_day_off_still_lasts_a_day(file, tmp_path):
    sheets = book(
        Routing="product,step,work centre,run (h/pc),operator\np,1,saw,1,bob\np,2,mill,1,",
        Orders="order,product,quantity\nA,p,3",
        Absences="operator,date\nbob,2027-03-04",
        Downtime="machine,start,end\nsaw,2027-03-05 00:00,2027-03-06 00:00",
    )
    path, out = file(sheets), tmp_path / "next.xlsx"
    words = ["roll", str(path), "--start", "2027-03-01", "--to", "2027-03-02", "--out", str(out)]
    result = CliRunner().invoke(app, words)
    assert result.exit_code == 0, result.output
    shop = fjsp.read(out)
    assert (shop.resources[0].downtime, shop.machines[0].downtime) == (((48, 72),), ((72, 96),))
