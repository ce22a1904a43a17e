"""Every column and sheet is read, mentioned or refused, by what it would do to the plan."""

import warnings

import pytest

from fjsp import FjspWarning, ReadError, read
from tests.io.files import book, times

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
        ("Base qty", 1),
        ("UoM", "min/pc"),
        ("Basis", "per piece"),
        ("Eligible", 0),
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
def test_a_column_that_would_change_the_plan_is_refused_until_it_is_left_out(file, heading, cell):
    path = file(with_column(heading, cell))
    with pytest.raises(ReadError, match=r"would change the plan.*--column ignore="):
        read(path)
    with warnings.catch_warnings(action="error"):
        assert times(read(path, columns={"ignore": [heading]})) == SHOP


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Setup Time", 0),
        ("Eligible", "yes"),
        ("Cooling", "water"),
        ("Spindle speed", 900),
        ("Setup notes", "see sheet 2"),
        ("No. of machines", 1),
        ("Status", "released"),
        ("Finish", "matt"),
        ("Delivery", "courier"),
        ("UoM", "EA"),
        ("Remarks", "one label per piece"),
        ("Price per piece", 3),
        ("Length (m)", 3),
        ("Lead time (days)", 3),
        ("Order date", "2027-01-01"),
        ("Priority", 2),
        ("Drawing", 4711),
        ("Total time", 5),
        ("Weight (kg)", 80),
        ("Weight [lbs]", 80),
    ],
)
def test_a_harmless_column_passes_with_a_note(file, heading, cell):
    with pytest.warns(FjspWarning, match="ignored the column"):
        shop = read(file(with_column(heading, cell)))
    assert shop == read(file(OPERATIONS))


@pytest.mark.parametrize(
    "heading", ["Setup Time", "S/U", "SetupMin", "Time (setup)", "Rüstzeit", "准备时间"]
)
def test_a_setup_is_added_to_the_duration_with_a_note(file, heading):
    with pytest.warns(FjspWarning, match="added it to each duration"):
        shop = read(file(with_column(heading, 10)), time_unit="minute")
    assert times(shop) == [[{"saw": 15}], [{"mill": 7}]]


def test_a_quantity_beside_a_plain_duration_is_a_label(file):
    with pytest.warns(FjspWarning, match='whole orders, and "Qty" for a label'):
        assert times(read(file(with_column("Qty", 40)))) == SHOP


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


def test_a_count_of_machines_beside_an_operation_is_refused(file):
    with pytest.raises(ReadError, match=r'a count of machines.*sheet "work centres"'):
        read(file("job,op,work centre,machines,duration\na,cut,saw,2,5\n"))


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
def test_a_sheet_that_may_change_the_plan_is_refused_until_it_is_left_out(file, title, text):
    path = file(book(Week=OPERATIONS, **{title: text}))
    with pytest.raises(ReadError, match=f"--ignore-sheet {title}"):
        read(path)
    assert times(read(path, ignore_sheets=title)) == SHOP


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("Prices", "job,each,all\na,3,120\nb,2,60"),
        ("Sheet2", "job,price\na,3"),
        ("Contacts", "who,phone\nAnn,5551234"),
        ("Last schedule", "job,op,machine,start,end\na,cut,saw,0,5"),
    ],
)
def test_a_harmless_sheet_passes_with_a_note(file, title, text):
    with pytest.warns(FjspWarning, match="ignored this sheet"):
        assert times(read(file(book(Week=OPERATIONS, **{title: text})))) == SHOP


def test_a_sheet_of_due_dates_is_read_under_any_title(file):
    shop = read(file(book(Week=OPERATIONS, Urgency=",priority,due date\na,2,9\nb,1,20")))
    assert [job.due for job in shop.jobs] == [9, 20]


@pytest.mark.parametrize("heading", ["Promise Date", "Ship Date", "Required Date", "交货期"])
def test_promised_dates_are_due_dates(file, heading):
    assert read(file(with_column(heading, "2027-03-02 10:00")), **CLOCK).jobs[0].due == 34


def test_a_due_date_wins_over_a_ship_date(file):
    assert read(file(with_column("Ship Date,Due Date", "9,5"))).jobs[0].due == 5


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


def test_a_column_of_several_units_is_refused(file):
    with pytest.raises(ReadError, match="several units of time"):
        read(file("job,op,machine,duration,UoM\na,cut,saw,5,HRS\nb,cut,mill,7,MIN"))


def test_a_number_beside_each_machine_is_a_count_unless_it_runs_on(file):
    def with_numbers(first, second):
        machines = f"Resource,Number\nsaw,{first}\nmill,{second}"
        return file(book(Operations=OPERATIONS, Resources=machines), "shop.xlsx")

    assert times(read(with_numbers(1, 2))) == times(read(with_numbers(412, 307))) == SHOP
    assert times(read(with_numbers(2, 1))) == [[{"saw 1": 5, "saw 2": 5}], [{"mill": 7}]]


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
    with pytest.raises(ReadError, match=f"--column job=Order --column job={heading}"):
        read(path)
    shop = read(path, columns={"job": ["Order", heading]})
    assert times(shop) == [[{"saw": 5}, {"mill": 7}], [{"laser": 3}]]


def test_an_item_is_a_label_where_the_steps_are_numbered_across_it(file):
    shop = read(file("Order,Item,Op,Machine,Time\nA,bar,10,saw,5\nA,blank,20,mill,7"))
    assert times(shop) == [[{"saw": 5}, {"mill": 7}]]


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_a_row_of_totals_may_add_up_the_steps_too(file):
    shop = read(file("job,op,machine,time\na,1,saw,5\na,2,mill,6\nTotal,3,,11"))
    assert times(shop) == [[{"saw": 5}, {"mill": 6}]]


def test_a_title_may_say_that_the_times_are_per_piece(file):
    path = file("Processing time per unit\njob,qty,saw,mill\na,10,5,7\nb,20,3,9\n")
    with pytest.raises(ReadError, match=r"for one piece.*--column ignore=qty"):
        read(path, layout="flow")
    assert times(read(path, layout="flow", columns={"ignore": "qty"}))[0] == [
        {"saw": 5},
        {"mill": 7},
    ]


def test_the_numbers_of_machines_on_their_sheet_are_not_dropped(file):
    sheets = book(operations=OPERATIONS, machines="machine,Nos\nsaw,2\nmill,1")
    with pytest.raises(ReadError, match="--column count=Nos"):
        read(file(sheets, "shop.xlsx"))
