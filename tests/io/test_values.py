"""Values are held to their columns: each is read right, or asked about."""

from datetime import datetime

import openpyxl
import pytest
from openpyxl.styles import Font

from fjsp import Order, OrderBook, Product, RoutingStep, Shift, read, solve, write
from tests.io.files import book, questions, times, workbook

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

SHOP = {"shop": "start,2027-03-01 08:00\ntime unit,minute"}
ROUTING = "product,step,work centre,setup (min),run (min/pc)\np,10,saw,5,1\np,20,mill,0,2"
WEEK = {"orders": "order,product,quantity\nA,p,100\nB,p,10", "routing": ROUTING, **SHOP}
LONG = "job,op,machine,time"


def answered(path, name, answer, **options):
    """Read a file with an answer to its only question."""
    asked = questions(path, **options)
    assert [*asked] == [name]
    assert answer in asked[name].choices
    answers = answer
    for part in reversed(asked[name].key):
        answers = {part: answers}
    return read(path, answers=answers, **options)


def steps(shop):
    return [step for job in times(shop) for step in job]


@pytest.mark.parametrize(
    ("content", "name", "answer", "expected"),
    [
        (f"{LONG} (min)\na,1,m,75:00", "time (min)", "duration (minute mm:ss)", [{"m": 75}]),
        (f"{LONG}\na,1,m,75:00", "time", "duration (mm:ss)", [{"m": 1.25}]),
        (f"{LONG},Fixed Time\na,1,m,5,1\na,2,m,5,0", "Fixed Time", "ignore", [{"m": 5}] * 2),
        ("job,op,M1,M2\na,1,5,999\na,2,7,8", "999", "cannot", [{"M1": 5}, {"M1": 7, "M2": 8}]),
        (f"{LONG}\na,1,m,5\na,1,n,9999", "9999", "9999", [{"m": 5, "n": 9999}]),
        (f"{LONG}\na,1,m,5\na,1,n,1000000", "1000000", "cannot", [{"m": 5}]),
        ("job,Stage 1,Stage 2\na,0,4", "zero", "cannot", [{"Stage 2": 4}]),
        ("job,op,machine,qty,setup,time per piece\na,1,m,9,5,", "", "0", [{"m": 5}]),
        (f"{LONG},qty\na,1,m,5,40", "time", "per_piece", [{"m": 200}]),
        (f"{LONG},qty\na,1,m,5,40", "time", "duration", [{"m": 5}]),
        ("job,op,qty,M1,M2\na,1,10,5,7", "times_for", "piece", [{"M1": 50, "M2": 70}]),
        (
            f"{LONG}\na,cut,m,1\na,bend,n,2\na,cut,o,3",
            "repeated_step",
            "again",
            [{"m": 1}, {"n": 2}, {"o": 3}],
        ),
        (
            f"{LONG}\na,cut,m,1\na,bend,n,2\na,cut,o,3",
            "repeated_step",
            "same",
            [{"m": 1, "o": 3}, {"n": 2}],
        ),
        (f"{LONG}\na,1,m,1\na,1,m,1", "repeated_step", "same", [{"m": 1}]),
        (f"{LONG}\na,1,Mill,1\na,2,Mill,1\na,3,Mil,1", "Mil", "Mill", [{"Mill": 1}] * 3),
        (f"{LONG} (h)\na,1,m,3 working days", "3 working days", "3 hours", [{"m": 3}]),
        (f"{LONG} (IM)\na,1,m,3", "time (IM)", "duration (h)", [{"m": 3}]),
        (
            "job,op,machine,qty,run (min/pc)\na,1,m,200,5\nAll run times are per 100 pieces.",
            "run (min/pc)",
            "per_piece (minute/100 pcs)",
            [{"m": 10}],
        ),
    ],
)
def test_a_time_in_doubt_is_a_question(file, content, name, answer, expected):
    assert steps(answered(file(content), name, answer)) == expected


@pytest.mark.parametrize(
    ("answer", "makespan"), [("choices", 5), ("parallel", 7), ("sequence", 10)]
)
@pytest.mark.parametrize("heading", ["operation", "description"])
def test_two_different_steps_have_one_number(file, heading, answer, makespan):
    path = file(f"job,seq,{heading},machine,time\na,1,cut,m,5\na,1,print,n,3\na,2,glue,o,2")
    assert solve(answered(path, "same_step", answer), "dispatch").objective == makespan


@pytest.mark.parametrize(("unit", "lag"), [("weeks", 10_080), ("8 h", 480), ("days", 1440)])
def test_a_lag_has_its_unit(file, unit, lag):
    shop = read(file(f"{LONG} (min),lag ({unit})\na,1,m,5,1\na,2,m,5,"))
    assert shop.operations["a", "1"].lag == lag
    assert "lag (shifts)" in questions(file(f"{LONG},lag (shifts)\na,1,m,5,3"))


def test_a_day_of_work_is_a_question_where_there_are_shifts(file):
    sheets = {"operations": f"{LONG} (days)\na,1,m,0.5", "shifts": "days,start,end\nmon,8:00,16:00"}
    assert steps(answered(file(book(**sheets, **SHOP)), "time (days)", "duration (8 h)")) == [
        {"m": 240}
    ]


def test_a_part_of_a_cycle_takes_a_whole_one(file):
    routing = "product,step,work centre,cycle time (min),parts per cycle\np,10,oven,90,12"
    assert steps(read(file(book(**WEEK | {"routing": routing})))) == [{"oven": 810}, {"oven": 90}]
    flat = "job,op,machine,qty,cycle time,cavities\na,1,press,25,3,12"
    assert steps(read(file(flat))) == [{"press": 9}]
    product = Product(name="p", routing=[RoutingStep(work_centre="oven", per_piece=7.5, cycle=12)])
    orders = OrderBook(products=[product], orders=[Order(product="p", quantity=25)])
    assert steps(orders.to_instance()) == [{"oven": 270}]


@pytest.mark.parametrize("status", ["Shipped", "cancel", "REL TECO PRT", "已取消"])
def test_closed_orders_are_left_out_with_their_progress(file, status):
    orders = f"order,product,quantity,status\nA,p,1,{status}\nB,p,1,released"
    shop = read(file(book(**WEEK | {"orders": orders, "progress": "order,status\nA,done"})))
    assert [job.name for job in shop.jobs] == ["B"]
    flat = f"{LONG},order status\nA,1,m,5,{status}\n,2,m,5,\nB,1,m,5,open"
    assert [job.name for job in read(file(flat)).jobs] == ["B"]


@pytest.mark.parametrize(
    ("status", "answer", "count"),
    [
        ("confirmed", "open", 2),
        ("On hold", "cancelled", 1),
        ("REL LKD", "cancelled", 1),
        ("in progress", "open", 2),
    ],
)
def test_any_other_status_is_a_question(file, status, answer, count):
    orders = f"order,product,quantity,status\nA,p,1,{status}\nB,p,1,"
    assert len(answered(file(book(**WEEK | {"orders": orders})), status, answer).jobs) == count


def test_an_order_in_progress_needs_only_its_rows(file):
    orders, progress = (
        "order,product,quantity,status\nA,p,1,in progress",
        "order,step,status\nA,10,done",
    )
    assert (
        read(file(book(**WEEK | {"orders": orders, "progress": progress})))
        .jobs[0]
        .operations[0]
        .actual
    )
    assert "in progress" in questions(
        file(f"{LONG},status\na,1,m,5,in progress\na,2,n,5,in progress")
    )


@pytest.mark.parametrize(
    ("row", "name", "answer", "remaining"),
    [
        ("done,60,", "done_in_part", "running", 40),
        ("done,60,", "done_in_part", "done", None),
        ("open,,25", "open_with_time", "running", 25),
    ],
)
def test_a_status_that_its_figures_deny_is_a_question(file, row, name, answer, remaining):
    progress = f"order,step,status,quantity done,time remaining\nA,10,{row}"
    shop = answered(file(book(**WEEK, progress=progress)), name, answer)
    assert shop.operations["A", "10"].actual.remaining == remaining


def test_an_open_step_may_have_all_its_time_remaining(file):
    progress = "order,step,status,time remaining\nA,10,open,105"
    assert read(file(book(**WEEK, progress=progress))).operations["A", "10"].actual is None


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        (
            "Morning,mon,8:00,12:00\nLunch,mon,12:00,13:00\nAfternoon,mon,13:00,17:00",
            ["mon 8 12", "mon 13 17"],
        ),
        ("Day,mon,8:00,17:00\nLunch break,mon-fri,12:00,13:00", ["mon 8 12", "mon 13 17"]),
        ("Night,sun,22:00,6:00\nBreak,mon,2:00,3:00", ["sun 22 2", "mon 3 6"]),
    ],
)
def test_a_break_is_no_working_time(file, rows, hours):
    shifts = [Shift(days=d, start=f"{a}:00", end=f"{b}:00") for d, a, b in map(str.split, hours)]
    shop = read(file(book(**WEEK, shifts=f"shift,days,start,end\n{rows}")))
    assert shop.machine("saw").shifts == tuple(shifts)


def test_a_shift_in_doubt_is_a_question(file):
    path = file(book(**WEEK, shifts="days,start,end\nmon,8,5\ntue,22,5"))
    shop = answered(path, "08:00 to 05:00", "17:00")
    assert [shift.end.hour for shift in shop.machines[0].shifts] == [17, 5]
    assert "Siesta" in questions(file(book(**WEEK, shifts="name,days,start,end\nSiesta,mon,13,15")))


@pytest.mark.parametrize(("family", "setup"), [("whte", "white"), ("white", "whte")])
def test_a_misspelt_family_loses_no_setup(file, family, setup):
    operations = f"{LONG},family\na,1,m,5,black\nb,1,m,5,white\nc,1,m,5,{family}"
    setups = f"machine,from,to,setup\nm,black,{setup},60\nm,white,black,20"
    shop = answered(file(book(operations=operations, setups=setups)), "whte", "white")
    assert shop.machine("m").setup_time("black", shop.operations["c", "1"].family) == 60


def test_a_misspelt_product_loses_no_step(file):
    routing = "product,step,work centre,run (min/pc)\nshaft,10,saw,1\nshafft,20,mill,2"
    path = file(book(orders="order,product,quantity\nA,shaft,1", routing=routing))
    assert len(answered(path, "shafft", "shaft").operations) == 2


def test_two_orders_for_one_product_are_not_merged_for_lack_of_a_column(file):
    rows = "W1,soap,mix,m,5\n,,fill,n,5\nW2,soap,mix,m,5\n,,fill,n,5"
    assert len(answered(file(f"ID,item,operation,machine,time\n{rows}"), "ID", "job").jobs) == 2
    assert "repeated_step" in questions(file("item,op,machine,time\nsoap,1,m,5\nsoap,1,m,5"))


@pytest.mark.parametrize(
    ("heading", "cells", "name"),
    [
        ("priority,weight", ["low,850", "urgent,2"], "weight"),
        ("weight", ["850", "2"], "weight"),
        ("priority", ["A", "low"], "A"),
        ("due date", ["9999-12-31", "2027-03-02"], "9999-12-31"),
        ("due date", ["2709", "2710"], "due date"),
        ("due (week)", ["9", "10"], "due (week)"),
        ("Remarks", ["cancelled by phone", ""], "A"),
    ],
)
def test_a_field_of_an_order_in_doubt_is_a_question(file, heading, cells, name):
    orders = f"order,product,quantity,{heading}\nA,p,1,{cells[0]}\nB,p,2,{cells[1]}"
    assert [*questions(file(book(**WEEK | {"orders": orders})))] == [name]


def test_a_row_that_is_struck_through_is_a_question(tmp_path):
    path = workbook(tmp_path, {"operations": [LONG.split(","), ["a", 1, "m", 5], ["b", 1, "m", 5]]})
    (made := openpyxl.load_workbook(path)).active["A2"].font = Font(strike=True)
    made.save(path)
    assert [job.name for job in answered(path, "a", "ignore").jobs] == ["b"]


def test_dates_of_which_a_spreadsheet_took_only_some_are_a_question(tmp_path):
    rows = [
        ["job", "machine", "time (h)", "due"],
        ["a", "m", 1, datetime(2027, 4, 3)],
        ["b", "m", 1, "15/03/2027"],
    ]
    assert "due" in questions(workbook(tmp_path, {"operations": rows}), start="2027-03-01")


def test_what_we_wrote_is_never_asked_about_until_it_is_edited(file, tmp_path):
    shop = read(
        file(f"{LONG},qty\na,1,Mill,5,9\na,1,Mil,999,9\na,1,n,0,9"),
        zero="instant",
        columns={"duration": "time"},
        answers={"values": {"operations": {"duration": {"999": "999"}, "machine": {"Mil": "Mil"}}}},
    )
    for name in ("shop.csv", "shop.xlsx"):
        write(shop, tmp_path / name)
        assert read(tmp_path / name) == shop
    (made := openpyxl.load_workbook(tmp_path / "shop.xlsx")).active["E2"] = 6
    made.save(tmp_path / "shop.xlsx")
    assert [*questions(tmp_path / "shop.xlsx")] == ["999"]
