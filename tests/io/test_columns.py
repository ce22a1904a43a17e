"""Every column and sheet is read, carried as a label, or asked about."""

import csv
import io
import random
import warnings
from contextlib import suppress

import openpyxl
import pytest

from fjsp import (
    FjspWarning,
    Instance,
    Job,
    ReadError,
    read,
    read_schedule,
    solve,
    write,
    write_schedule,
)
from fjsp.io.tables.schema import OPERATIONS as OPERATIONS_SCHEMA
from tests.io.files import book, questions, times
from tests.io.parsing import BOOKS
from tests.shops import op

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

OPERATIONS = "job,op,machine,duration\na,cut,saw,5\nb,cut,mill,7"
SHOP = [[{"saw": 5}], [{"mill": 7}]]
CLOCK = {"start": "2027-03-01", "time_unit": "hour"}


def with_column(heading, cell):
    return f"job,op,machine,duration,{heading}\na,cut,saw,5,{cell}\nb,cut,mill,7,\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Setup code", 10),
        ("Labour (min/pc)", 2),
        ("Cycle Time", 2),
        ("No. of machines", 2),
        ("Operators", 2),
        ("Skill", "welding"),
        ("Tool life", 70),
        ("Capacity", 4),
        ("Planned Start", "2027-03-01 06:00"),
        ("Latest finish", 9),
        ("Max wait before", 0),
        ("Travel", 3),
        ("Queue (h)", 3),
        ("Total time", 50),
        ("Hours done", 3),
        ("Successor", "pack"),
        ("Customer due", 9),
        ("Delivery", 9),
        ("Move", 3),
        ("No. of M/c", 2),
        ("Per", 100),
        ("Base qty", 10),
        ("UoM", "min/pc"),
        ("Basis", "per piece"),
        ("Customer date", "2027-03-01"),
        ("Status description", "on hold"),
        ("Late cost", 5),
        ("Setup %", 5),
        ("UoM", "dozen"),
        ("prec", "mill"),
        ("Can process", "N"),
        ("Efficiency", 0.8),
        ("Alt WC", "mill"),
        ("ST", 3),
        ("Cooling", 3),
        ("rj", 3),
        ("dj", 30),
        ("Machines available", 2),
        ("Available machines", 2),
    ],
)
def test_any_other_column_is_a_question_until_it_is_left_out(file, heading, cell):
    path = file(with_column(heading, cell))
    assert heading in questions(path)
    with warnings.catch_warnings(action="error"):
        assert times(read(path, columns={"ignore": [heading]})) == SHOP


@pytest.mark.parametrize(
    "heading", ["Setup Time", "S/U", "SetupMin", "Time (setup)", "Rüstzeit", "准备时间"]
)
def test_a_setup_is_added_to_the_duration_with_a_note(file, heading):
    with pytest.warns(FjspWarning, match="added it to each duration"):
        shop = read(file(with_column(heading, 10)), time_unit="minute")
    assert times(shop) == [[{"saw": 15}], [{"mill": 7}]]


def test_a_time_per_piece_is_no_duration(file):
    cycle = OPERATIONS.replace("duration", "Cycle time")
    assert times(read(file(cycle))) == SHOP
    for content in (
        OPERATIONS.replace("duration", "Time (min/pc)"),
        with_column("Qty", 40).replace("duration", "Cycle time"),
        book(operations=cycle, jobs="job,quantity\na,40"),
        "job,op,machine,Run (min/pc)\na,cut,saw,5\n",
    ):
        with pytest.raises(ReadError, match=r"for a piece, but .* has no quantity"):
            read(file(content))


@pytest.mark.parametrize("header", ["machine,count", "work centre,machines", "resource,qty"])
def test_a_count_in_the_sheet_of_machines_is_read(file, header):
    shop = read(file(book(operations=OPERATIONS, machines=f"{header}\nsaw,2\nmill,1")))
    assert times(shop) == [[{"saw 1": 5, "saw 2": 5}], [{"mill": 7}]]


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("Travel", "what,time\nsaw,2"),
        ("Distances", ",saw,mill\nsaw,0,2\nmill,3,0"),
        ("Sheet2", ",saw,mill\nsaw,0,2\nmill,3,0"),
        ("Operators", "name\nAnn"),
        ("Progress", "what,status\na,done"),
        ("Sheet3", "machine,factor\nsaw,2"),
        ("Holidays", "week,name\n9,fair"),
    ],
)
def test_a_sheet_that_may_change_the_plan_is_a_question_until_it_is_left_out(file, title, text):
    path = file(book(Week=OPERATIONS, **{title: text}))
    assert title in {question.place.sheet for question in questions(path).values()}
    assert times(read(path, ignore_sheets=title)) == SHOP


def test_a_sheet_of_due_dates_is_read_under_any_title(file):
    shop = read(file(book(Week=OPERATIONS, Urgency="job,due date\na,9\nb,20")))
    assert [job.due for job in shop.jobs] == [9, 20]


@pytest.mark.parametrize("heading", ["Promise Date", "Ship Date", "Required Date", "交货期"])
def test_promised_dates_are_due_dates(file, heading):
    assert read(file(with_column(heading, "2027-03-02 10:00")), **CLOCK).jobs[0].due == 34


def test_a_due_date_wins_over_a_ship_date(file):
    path = file(with_column("Ship Date,Due Date", "9,5"))
    assert questions(path)["Ship Date"].suggestion == "label"
    assert read(path, columns={"label": "Ship Date"}).jobs[0].due == 5


def test_a_date_alone_is_the_end_of_its_day_unless_its_start_is_asked_for(file):
    path = file(
        book(
            operations=OPERATIONS,
            jobs="job,release,due\na,2027-03-02,2027-03-03\nb,,2027-03-03 00:00",
            downtime="machine,from,to\nsaw,2027-03-04,2027-03-05",
        )
    )

    def dates(**options):
        shop = read(path, **CLOCK, **options)
        return shop.jobs[0].release, [job.due for job in shop.jobs], shop.machine("saw").downtime

    with warnings.catch_warnings(action="error"):
        assert dates(bare_date="start") == (24, [48, 48], ((72, 96),))
        assert dates() == (24, [72, 48], ((72, 120),))


def test_a_machines_own_shifts_do_not_silently_add_to_those_for_all(file):
    def hours(days, **options):
        shifts = f"machine,days,start,end\nall,mon-fri,6:00,14:00\nsaw,{days},14:00,20:00"
        shop = read(file(book(operations=OPERATIONS, shifts=shifts)), **CLOCK, **options)
        return [[shift.start.hour for shift in machine.shifts] for machine in shop.machines]

    with pytest.raises(ReadError, match=r"(?s)--own-shifts replace.*--own-shifts add"):
        hours("mon-fri")
    assert hours("mon-fri", own_shifts="replace") == [[14], [6]]
    assert hours("mon-fri", own_shifts="add") == [[6, 14], [6]]
    with pytest.warns(FjspWarning, match="its own shifts and those for all"):
        assert hours("sat") == [[6, 14], [6]]


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Item", "A,shaft,10,saw,5\nA,shaft,20,mill,7\nA,plate,10,laser,3"),
        ("Item", "A,shaft,cut,saw,5\n,,face,mill,7\n,plate,burn,laser,3"),
        ("Line", "A,1,cut,saw,5\nA,1,face,mill,7\nA,2,cut,laser,3"),
    ],
)
def test_the_items_of_an_order_are_not_merged(file, heading, rows):
    path = file(f"Order,{heading},Op,Machine,Time\n{rows}")
    assert "line" in questions(path)[heading].choices
    assert read(path, columns={"line": heading}) == read(path, columns={"job": ["Order", heading]})
    shop = read(path, columns={"job": ["Order", heading]})
    assert times(shop) == [[{"saw": 5}, {"mill": 7}], [{"laser": 3}]]


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_a_row_of_totals_may_add_up_the_steps_too(file):
    shop = read(file("job,op,machine,time\na,1,saw,5\na,2,mill,6\nTotal,3,,11"))
    assert times(shop) == [[{"saw": 5}, {"mill": 6}]]


def test_the_numbers_of_machines_on_their_sheet_are_not_dropped(file):
    sheets = book(operations=OPERATIONS, machines="machine,Nos\nsaw,2\nmill,1")
    with pytest.raises(ReadError, match="--column count=Nos"):
        read(file(sheets, "shop.xlsx"))


def test_each_row_may_have_a_unit(file):
    text = "job,op,machine,duration,UoM\na,cut,saw,5,HRS\nb,cut,mill,7,{}"
    assert times(read(file(text.format("MIN")), time_unit="minute")) == [[{"saw": 300}], SHOP[1]]
    assert "IM" in questions(file(text.format("IM")))


def test_labels_pass_unasked_and_reach_the_plan(file, tmp_path):
    path = file(
        book(
            orders="order,product,quantity,Customer,Unit price,Weight (kg),UoM,Slot (label)\n"
            "A,p,2,Acme,4,80,EA,north",
            routing="product,step,work centre,run (min/pc),Description,Drawing\np,10,saw,1,cut,D-7",
            machines="machine,Remarks\nsaw,old",
            Notes="Ask Ann first.",
        )
    )
    shop = read(path)
    own = {"Customer": "Acme", "Unit price": 4, "Weight (kg)": 80, "UoM": "EA", "Slot": "north"}
    assert shop.job("A").data == own | {"Drawing": "D-7"}
    assert (shop.operations["A", "10"].data, shop.machines[0].data) == (
        {"Description": "cut"},
        {"Remarks": "old"},
    )
    plan = solve(shop, "dispatch").schedule
    for name in ("plan.xlsx", "plan.csv") * 2:
        write_schedule(plan, tmp_path / name)
        with warnings.catch_warnings(action="error"):
            assert read_schedule(tmp_path / name, shop) == plan
    for title in ("schedule", "saw"):
        line = dict(zip(*openpyxl.load_workbook(tmp_path / "plan.xlsx")[title].values, strict=True))
        assert (line["Customer"], line["Description"], line["Slot (label)"]) == (
            "Acme",
            "cut",
            "north",
        )


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
@pytest.mark.filterwarnings("error")
def test_any_data_of_jobs_and_steps_survives_a_table(tmp_path, ending):
    data = {
        "Customer": "Acme",
        "Remarks": "soon",
        "start": "x",
        "Price": 4.5,
        "tags": [" a"],
        "name": "",
    }
    job = Job(name="A", operations=[op(saw=1).replace(data=data), op(saw=2)], data=data)
    write(shop := Instance(name="shop", jobs=[job]), tmp_path / f"shop.{ending}")
    assert read(tmp_path / f"shop.{ending}") == shop


def test_rows_that_are_merged_must_agree_in_their_labels(file):
    assert "Customer" in questions(file("job,op,machine,time,Customer\na,1,m,5,Ann\na,2,m,5,Bob"))
    machines = "machine,Location\nsaw,north\nsaw,south\nmill,"
    assert "Location" in questions(file(book(operations=OPERATIONS, machines=machines)))


@pytest.mark.parametrize("seed", range(90))
def test_nothing_that_is_added_to_a_workbook_goes_unasked(file, seed):
    rng = random.Random(seed)
    sheets = dict(rng.choice([*BOOKS.values()]))
    sheets |= {"travel": "from,to,time\nlathe,oven,5\noven,lathe,6"} if "travel" in sheets else {}
    read(file(book(**sheets)))

    def word():
        made_up = "".join(rng.choices("bcdfgklmnprstvz", k=5))
        known = rng.choice(["customer", "setup", "due", "time", "notes", "machine", "total"])
        return rng.choice([made_up, f"{known} {made_up}", f"{made_up} {known}", f"{made_up} (min)"])

    cell = rng.choice(["0", "1", "17", "x", "no", "2027-03-02", word()])
    title, kind = rng.choice([*sheets]), rng.choice(["column", "column", "sheet", "status"])
    if kind == "sheet":
        sheets[word()] = rng.choice([cell, f"{word()},{word()}\n{cell},", sheets[title]])
    else:
        title = next(t for t in sheets if t.casefold() == "orders") if kind == "status" else title
        header, *rows = csv.reader(sheets[title].splitlines())
        heading, cell = ("State", word()) if kind == "status" else (word(), cell)
        filled = rng.randrange(len(rows))
        grid = [
            [*row, *[""] * (len(header) - len(row)), cell * (n == filled)]
            for n, row in enumerate(rows)
        ]
        grid = (
            [header, *rows, [heading, cell]]
            if title.casefold() == "shop"
            else [[*header, heading], *grid]
        )
        csv.writer(buffer := io.StringIO()).writerows(grid)
        sheets[title] = buffer.getvalue()
    assert questions(file(book(**sheets)))


@pytest.mark.parametrize(
    "field", OPERATIONS_SCHEMA.without("instance", "format").fields, ids=lambda field: field.name
)
@pytest.mark.parametrize(
    ("table", "layout"),
    [
        ("job,op,machine,time,{}\na,1,saw,5,{}\na,2,mill,6,", None),
        ("job,op,M1,M2,{}\na,1,5,7,{}\na,2,3,4,", None),
        ("job,M1,M2,{}\na,5,7,{}\nb,3,4,", "flow"),
        ("job,machine 1,time 1,machine 2,time 2,{}\na,x,5,y,7,{}", None),
    ],
)
def test_no_layout_drops_a_field_that_it_has_bound(file, table, layout, field):
    cell = {"flag": "no" if field.name == "include" else "yes", "name": "k2"}.get(field.kind, 3)
    plain = read(file(table.format("Notes", "")), layout=layout)
    with suppress(ReadError):
        path = file(table.format("Z", cell))
        assert read(path, layout=layout, columns={field.name: "Z"}) != plain
