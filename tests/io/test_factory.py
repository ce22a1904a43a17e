"""A factory's workbook: materials, lots, routes, calendars and hand-overs."""

import csv
import io

import openpyxl
import pytest
from typer.testing import CliRunner

import fjsp
from fjsp import FjspWarning, ReadError, read, solve
from fjsp.cli.app import app
from tests.io.files import book, questions

ORDERS = "order,product,quantity\nA,pin,100"
ROUTING = "product,step,work centre,setup (min),run (min/pc)\npin,10,lathe,30,5\npin,20,mill,0,1"
SHOP = "start,2027-03-01 08:00\ntime unit,minute"
DAYS = "machine,days,start,end\nall,mon-fri,8:00,16:00"
BILL = "product,component,quantity per\npin,bar,0.5"
PEOPLE = "name,skills,shift\nann,all,mon-fri 8:00-12:00\nbob,all,mon-fri 12:00-16:00"


@pytest.fixture
def factory(file):
    def write(**sheets):
        return file(book(**{"orders": ORDERS, "routing": ROUTING, "shop": SHOP} | sheets))

    return write


def with_column(table, *cells):
    return "\n".join(f"{a},{b}" for a, b in zip(table.splitlines(), cells, strict=True))


def end_of(path):
    shop = read(path)
    return f"{shop.date_of(solve(shop, iterations=200, workers=1).objective):%a %H:%M}"


def test_each_sample_has_its_optimum(shared, tmp_path):
    folder = shared / "inputs" / "factory"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        if row["error_mentions"]:
            with pytest.raises(ReadError, match=row["error_mentions"]):
                read(folder / row["file"])
            continue
        shop = read(folder / row["file"])
        assert solve(shop, iterations=500, workers=1).objective == int(row["optimum"]), row["file"]
        fjsp.write(shop, tmp_path / "copy.xlsx")
        assert read(tmp_path / "copy.xlsx") == shop


def test_materials_are_read_as_an_export_has_them(factory):
    with pytest.warns(FjspWarning):
        shop = read(
            factory(
                BOM="Parent Item,Component,Qty Per,Op No,UoM\nPIN,Bar,0.5,,kg\n,nut,2,20,ea",
                Inventory="Item,Qty on hand,Lead time (d),Unit\nbar,10,2,kg\nbar,5,,kg\nnut,200,,",
                Purchase_Orders="PO,Item,Open Qty,ETA\n7,BAR,20,2.3.2027 08:00\n8,bar,0,13.3.2027",
            )
        )
    bar = shop.material("Bar")
    assert (bar.stock, bar.receipts, bar.lead_time, bar.unit) == (15, ((1440, 20),), 2880, "kg")
    assert [dict(step.consumes) for step in shop["A"]] == [{"Bar": 50}, {"nut": 200}]


def test_a_bill_serves_jobs_that_have_their_own_rows(file):
    rows = "job,product,quantity,step,machine,run (min/pc)\nA,axle,4,1,lathe,5\nB,cart,2,1,bench,1"
    shop = read(file(book(operations=rows, bom="product,component,quantity per\ncart,axle,2")))
    assert solve(shop, iterations=10).objective == 22


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"bom": f"{BILL}\nbar,pin,1"}, r'"bom": the bill of materials goes round in a circle'),
        ({"bom": f"{BILL}\npin,bar,1"}, 'row 3: "pin" also takes "bar" in row 2'),
        ({"bom": BILL[:-3] + "some"}, 'row 2, column "quantity per"'),
        ({"bom": with_column(BILL, "step", "30")}, 'row 2, column "step": .*unknown step "30"'),
        ({"bom": BILL, "stock": "material,on hand\nbar,-5"}, 'row 2, column "on hand"'),
        ({"bom": with_column(BILL, "unit", "g"), "stock": "material,unit\nbar,kg"}, "counted in g"),
        ({"stock": "material,on hand\nbar,inf"}, 'row 2, column "on hand"'),
        ({"bom": BILL}, "short by 50 of bar, which A needs"),
        (
            {"stock": "material,unit\nbar,kg", "receipts": "material,qty,date,unit\nbar,1,0,t"},
            "counted in kg",
        ),
        ({"orders": with_column(ORDERS, "after", "B")}, 'column "after": unknown order "B"'),
        ({"orders": with_column(ORDERS, "parent order", "A")}, 'circle: "A" is after "A"'),
        ({"routing": with_column(ROUTING, "scrap %", 100, "")}, "row 2.*must be below 100%"),
        ({"routing": with_column(ROUTING, "scrap", 5, "")}, "row 2.*put a % in its heading"),
        ({"routing": with_column(ROUTING, "max lot", 0.01, "")}, "10,000 lots of one step"),
        ({"machines": "machine,efficiency %\nlathe,0.8\nmill,100"}, "row 2.*is no efficiency"),
        ({"machines": "machine,calendar\nlathe,long\nmill,"}, 'row 2.*unknown calendar "long"'),
        (
            {"shifts": "calendar,days,start,end\na,mon,8:00,9:00\nb,tue,8:00,9:00"},
            "no machine has a calendar",
        ),
        (
            {"shifts": "days,date,start,end\nmon-fri,,8:00,16:00\n,2027-03-02,8:00,12:00"},
            "row 3: these hours lie within",
        ),
        ({"shifts": "days,date,start,end\nmon,2027-03-02,8:00,16:00"}, "row 2.*can have no days"),
        (
            {"overtime": "date,start,end,machine\n2027-03-06,8:00,12:00,lath"},
            'did you mean "lathe"',
        ),
        ({"progress": "order,step,status\nA,10,interrupted"}, "row 2.*give the quantity done"),
        (
            {
                "routing": with_column(ROUTING, "max lot", 50, ""),
                "progress": "order,step,status\nA,10,running",
            },
            "name one of 10 lot 1 or 10 lot 2",
        ),
    ],
)
def test_a_bad_row_gets_its_place_and_its_cause(factory, sheets, fault):
    with pytest.raises(ReadError, match=fault):
        read(factory(**sheets))


@pytest.mark.parametrize(
    ("sheets", "asked"),
    [
        ({"bom": BILL, "stock": "material,lead time\nbar,5"}, "lead time"),
        (
            {"bom": BILL.replace("bar", "round bar"), "stock": "material,on hand\nround barr,90"},
            "round barr",
        ),
    ],
)
def test_a_likely_slip_is_a_question(factory, sheets, asked):
    assert asked in questions(factory(**sheets))


def test_a_cell_that_is_formatted_as_a_percentage_is_one(file):
    made = openpyxl.load_workbook(
        io.BytesIO(book(orders=ORDERS, routing=with_column(ROUTING, "scrap %", "", "")))
    )
    made["routing"]["F2"].value, made["routing"]["F2"].number_format = 0.2, "0%"
    made.save(buffer := io.BytesIO())
    assert read(file(buffer.getvalue()))["A", "10"].pieces == 125


ROUTES = with_column(
    "product,step,machine,run (min/pc)\npin,5,saw,1\npin,10,lathe,2\npin,10,mill,3",
    "route",
    "all",
    1,
    2,
)


def test_an_order_may_name_its_route_and_progress_may_show_it(factory):
    named = read(factory(routing=ROUTES, orders=with_column(ORDERS, "route", 2)))
    assert [(step.name, step.machines) for step in named["A"]] == [
        ("5", ("saw",)),
        ("10", ("mill",)),
    ]
    rows = "order,step,status,machine,start\nA,5,done,,\nA,10,running,mill,2027-03-01 09:00"
    shop = read(factory(routing=ROUTES, progress=rows, shop=f"{SHOP}\nnow,2027-03-01 10:00"))
    assert shop["A", "10 (route 2)"].actual.remaining == 240
    with pytest.raises(ReadError, match="several routes have this step"):
        read(factory(routing=ROUTES, progress="order,step,status\nA,10,done"))


@pytest.mark.parametrize(
    ("sheets", "end"),
    [
        ({"shifts": DAYS}, "Tue 10:30"),
        ({"shifts": DAYS, "overtime": "date,start,end\n2027-03-01,16:00,20:00"}, "Mon 18:30"),
        (
            {"shifts": DAYS, "overtime": "date,start,end,machine\n2027-03-01,16:00,20:00,lathe"},
            "Tue 09:40",
        ),
        (
            {
                "shifts": DAYS,
                "holidays": "date\n2027-03-01",
                "overtime": "date,start,end\n2027-03-01,8:00,12:00",
            },
            "Tue 14:30",
        ),
        ({"shifts": "calendar,days,start,end\nusual,mon-fri,8:00,16:00"}, "Tue 10:30"),
        (
            {
                "machines": "machine,calendar\nlathe,Long\nmill,",
                "shifts": "calendar,days,start,end\nall,mon-fri,8:00,16:00\n"
                "long,mon-fri,8:00,22:00",
            },
            "Tue 09:40",
        ),
        (
            {
                "shifts": "shift,days,start,end,valid to\n"
                "day,mon-fri,8:00,16:00,\nlunch,mon-fri,12:00,13:00,2027-03-01"
            },
            "Tue 11:30",
        ),
        (
            {
                "shifts": "shift,days,start,end,valid from\n"
                "night,mon-fri,22:00,6:00,2027-03-02\nbreak,mon-sun,2:00,3:00,"
            },
            "Thu 01:30",
        ),
        ({"operators": PEOPLE}, "Tue 10:30"),
        ({"operators": PEOPLE, "machines": "machine,unlimited\nlathe,yes\nmill,no"}, "Tue 09:40"),
        (
            {
                "shifts": DAYS,
                "operators": PEOPLE,
                "overtime": "date,start,end,machine,operator\n2027-03-01,16:00,20:00,lathe,bob",
            },
            "Tue 09:40",
        ),
        ({"operators": PEOPLE, "overtime": "date,start,end\n2027-03-01,16:00,20:00"}, "Mon 18:30"),
        ({"operators": PEOPLE, "shop": f"{SHOP}\nhand-over,no"}, "Wed 10:30"),
        (
            {"operators": PEOPLE, "routing": with_column(ROUTING, "hand-over", "no", "")},
            "Wed 10:30",
        ),
    ],
)
def test_hours(factory, sheets, end):
    assert end_of(factory(**sheets)) == end


@pytest.mark.parametrize("setting", ["yes", "no"])
def test_whether_work_is_handed_over_is_written_too(factory, tmp_path, setting):
    shop = read(factory(operators=PEOPLE, shop=f"{SHOP}\nhand-over,{setting}"))
    fjsp.write(shop, tmp_path / "copy.xlsx")
    assert read(tmp_path / "copy.xlsx") == shop
    assert shop.machine("lathe").needs[0].hand_over == (setting == "yes")


@pytest.mark.parametrize(("now", "end"), [("02 12:00", "Thu 10:40"), ("05 08:00", "Fri 09:40")])
def test_a_wait_counts_from_the_reported_end_of_its_step(factory, now, end):
    routing = with_column(ROUTING, "lag (working days)", 3, "")
    done = "order,step,start,end\nA,10,2027-03-01 08:00,2027-03-01 09:00"
    path = factory(routing=routing, shifts=DAYS, progress=done, shop=f"{SHOP}\nnow,2027-03-{now}")
    assert end_of(path) == end


def test_the_rest_of_interrupted_work_has_progress_of_its_own(factory):
    rows = (
        "order,step,status,start,end,quantity done\n"
        "A,10,interrupted,2027-03-01 08:00,2027-03-01 10:00,18\n"
        "A,10,interrupted,2027-03-01 11:00,2027-03-01 13:00,22\n"
        "A,10,running,2027-03-01 14:00,,15"
    )
    shop = read(factory(progress=rows, shop=f"{SHOP}\nnow,2027-03-01 16:00"))
    assert [(o.name, o.pieces) for o in shop["A"]][:3] == [
        ("10 part 1", 18),
        ("10 part 2", 22),
        ("10", 60),
    ]
    assert (shop["A", "10"].min_duration, shop["A", "10"].actual.remaining) == (330, 225)


def test_a_plan_says_what_to_buy_and_what_feeds_what(factory, tmp_path):
    shop = read(factory(bom=BILL, stock="material,on hand,lead time (h),unit\nbar,20,2,kg"))
    plan = solve(shop, iterations=10).schedule
    for _ in range(2):  # A plan may replace a plan.
        fjsp.write_schedule(plan, path := tmp_path / "plan.xlsx")
    sheets = {sheet.title: [*sheet.values][1:] for sheet in openpyxl.load_workbook(path)}
    assert [row[:3] for row in sheets["to buy"]] == [("bar", 30, "kg")]
    assert [(row[1], row[3], row[5]) for row in sheets["feeds"]] == [
        (20, "stock", "A/10"),
        (30, "to be bought", "A/10"),
    ]
    assert fjsp.read_schedule(path, shop) == plan


@pytest.mark.parametrize(
    "start", ["2027-03-01 15:00", "2027-03-02 12:00", "2027-03-03 09:00", "2027-03-04 15:00"]
)
def test_a_rolled_workbook_keeps_its_sheets_and_counts_its_stock(factory, tmp_path, start):
    routing = with_column(with_column(ROUTING, "max lot", 60, ""), "lag (working days)", 1, "")
    path = factory(
        orders="order,product,quantity,after\nA,pin,100,\nB,pin,10,A\nC,set,5,B",
        routing=f"{routing}\nset,10,mill,0,200,,",
        bom=f"{BILL}\nset,pin,20\nset,box,1",
        stock="material,on hand,lead time (d)\nbar,40,\nbox,0,2",
        purchase_orders="material,quantity,date\nbar,20,2027-03-01 09:00\nbar,7,2027-03-09",
        shifts=DAYS,
        operators=PEOPLE,
        progress="order,step,status,start,end,quantity done\n"
        "A,10 lot 1,interrupted,2027-03-01 08:00,2027-03-01 09:00,6",
        shop=f"{SHOP}\nnow,2027-03-01 09:00",
    )
    plan = solve(read(path), iterations=100, workers=1).schedule
    fjsp.write_schedule(plan, old := tmp_path / "plan.json")
    new = tmp_path / "next.xlsx"
    result = CliRunner().invoke(app, [*map(str, ["roll", path, old, "--to", start, "--out", new])])
    assert (result.exit_code, "own sheets" in result.output) == (0, False), result.output
    rolled = fjsp.roll(read(path), start, plan)
    assert {*read(new).materials} == {*rolled.materials}
    assert read(new).date_of(solve(read(new), iterations=100).objective) <= plan.instance.date_of(
        plan.makespan
    )


@pytest.mark.parametrize(
    ("sheets", "note"),
    [
        (
            {
                "shifts": DAYS,
                "operators": PEOPLE,
                "overtime": "date,start,end,machine\n2027-03-06,8:00,12:00,lathe",
            },
            "nobody is there to run lathe on 2027-03-06",
        ),
        (
            {
                "bom": BILL,
                "progress": "order,step,status\nA,10,done",
                "shop": f"{SHOP}\nnow,2027-03-02",
            },
            "no times are given for A/10",
        ),
    ],
)
def test_what_may_surprise_a_planner_is_noted(factory, sheets, note):
    with pytest.warns(FjspWarning, match=note):
        read(factory(**sheets))


def test_overtime_is_unstaffed_too_where_it_is_the_steps_that_need_people(tmp_path):
    tables = {
        "operations": "job,operation,machine,duration (min),operator\nA,turn,lathe,30,ann",
        "operators": "name,shift\nann,mon-fri 7:00-15:00",
        "shifts": "machine,days,start,end\nall,mon-fri,7:00,15:00",
        "overtime": "date,start,end,machine\n2027-03-06,8:00,12:00,lathe",
    }
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text(rows)
    with pytest.warns(UserWarning, match="tables: nobody is there to run lathe on 2027-03-06"):
        read(tmp_path, start="2027-03-01T07:00")


@pytest.fixture
def week(factory, tmp_path):
    """Return a way to roll on from a plan of two orders, of which A has since got some status."""
    sheets = {"bom": BILL, "stock": "material,on hand\nbar,80", "shifts": DAYS}
    orders = "order,product,quantity,status,due date\nA,pin,100,{},2027-03-02\nB,pin,40,open,"
    shop = read(factory(orders=orders.format("open"), **sheets))
    fjsp.write_schedule(solve(shop, "dispatch").schedule, plan := tmp_path / "plan.json")

    def roll(status, *, has_plan=True, **more):
        path = factory(orders=orders.format(status), **sheets | more)
        words = [
            path,
            *[plan] * has_plan,
            "--to",
            "2027-03-02 11:00",
            "--out",
            tmp_path / "new.xlsx",
        ]
        return CliRunner().invoke(app, ["roll", *map(str, words)])

    return roll


def test_a_finished_order_does_not_give_back_what_the_plan_had_it_take(week, tmp_path):
    refused = week("finished")
    assert (refused.exit_code, "A ran after the stock was counted" in refused.output) == (2, True)
    assert week("open", progress="order,status\nA,done").exit_code == 0
    assert read(tmp_path / "new.xlsx").material("bar").stock == 10


@pytest.mark.parametrize(("end", "status"), [("2027-03-01 12:00", 2), ("2027-02-26 12:00", 0)])
def test_nor_what_its_progress_says_that_it_took_since_the_start(week, end, status):
    progress = f"order,step,status,end\nA,20,done,{end}"
    assert week("finished", has_plan=not status, progress=progress).exit_code == status


@pytest.mark.parametrize(("status", "more"), [("cancelled", {}), ("finished", {"bom": BILL[:30]})])
def test_an_order_that_took_nothing_can_be_closed(week, status, more):
    result = week(status, **more)
    assert result.exit_code == 0
    assert "stock was counted" not in result.output
    assert "finished or cancelled" in result.output


SETS = {
    "orders": f"{ORDERS}\nB,set,5",
    "bom": "product,component,quantity per\nset,pin,2",
}


@pytest.mark.parametrize(
    ("columns", "rows", "made"),
    [
        ({}, "A,20,done,,,80", 80),
        ({}, "A,10,done,,,90\nA,20,done,,,80", 80),
        ({}, "A,10,done,,,90", 90),
        ({"max lot": ("", 50)}, "A,20 lot 1,done,,,45\nA,20 lot 2,done,,,40", 85),
        ({"scrap %": (20, "")}, "A,10,done,,,100", 100),
        ({}, "A,20,interrupted,2027-03-01 09:00,2027-03-01 10:00,30\nA,20,done,,,60", 90),
    ],
)
def test_an_order_that_ends_short_makes_only_what_is_done(factory, columns, rows, made):
    routing = f"{ROUTING}\nset,10,mill,0,1"
    for heading, cells in columns.items():
        routing = with_column(routing, heading, *cells, "")
    progress = f"order,step,status,start,end,quantity done\n{rows}"
    path = factory(routing=routing, progress=progress, stock="material,on hand\npin,10", **SETS)
    shop = read(path, answers={"done_in_part": "done"})
    assert sum(step.produces.get("pin", 0) for step in shop["A"]) == made


def test_a_component_that_is_done_at_no_known_time_is_asked_for_its_end(factory):
    path = factory(routing=f"{ROUTING}\nset,10,mill,0,1", progress="order,status\nA,done", **SETS)
    with pytest.raises(ReadError, match=r"A/20 has no end.*give its end"):
        read(path)
