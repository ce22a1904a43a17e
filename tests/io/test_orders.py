import csv
from datetime import date, datetime

import pytest

from fjsp import FjspWarning, ReadError, read, solve, write
from fjsp.io import instance_from_rows
from tests.io.files import questions, workbook

pytestmark = pytest.mark.filterwarnings("error::fjsp.FjspWarning")

ROUTING = [
    ["Product", "Step", "Work Centre", "Setup (min)", "Run (min/pc)"],
    ["shaft", 10, "saw", 10, 0.5],
    ["shaft", 20, "lathe", 30, 2],
    ["spare", 10, "laser", 5, 5],
]
ORDERS = [["Order", "Product", "Quantity"], ["A", "shaft", 40], ["B", "SHAFT", 10]]
CENTRES = [["Work Centre", "Machines"], ["saw", 1], ["lathe", 2]]
START = {"start": "2027-03-01T06:00"}


@pytest.fixture
def shop_of(tmp_path):
    def read_it(options=None, **sheets):
        usual = {"Routing": ROUTING, "Orders": ORDERS, "Work centres": CENTRES}
        sheets = {title.replace("_", " "): rows for title, rows in sheets.items()}
        return read(
            workbook(tmp_path, {t: r for t, r in (usual | sheets).items() if r}), **options or {}
        )

    return read_it


def beside(rows, heading, cell):
    return [[*rows[0], heading], *([*row, cell] for row in rows[1:])]


def times(shop, job):
    return [dict(step.durations) for step in shop.job(job).operations]


def flat(file, text, **options):
    return read(file(text.replace(" | ", "\n"), "shop.csv"), **options)


def test_orders_follow_the_routings_of_their_products(shop_of):
    shop = shop_of()
    assert times(shop, "A") == [{"saw": 30}, {"lathe 1": 110, "lathe 2": 110}]
    assert [(job.product, job.quantity) for job in shop.jobs] == [("shaft", 40), ("shaft", 10)]
    assert shop.time_unit == "minute"
    assert all(step.resumable for step in shop.operations.values())


@pytest.mark.parametrize(
    ("heading", "cell", "time"),
    [
        ("Time per piece (s)", 20, 10 + 40 / 3),
        ("Cycle time (min)", 2, 90),
        ("Run hrs/unit", 0.25, 610),
        ("Unit time (min)", 2, 90),
        ("Run (min/100 pcs)", 50, 30),
        ("Pieces per hour", 120, 30),
        ("UPH", 120, 30),
        ("Run hrs per 1,000 pcs", 5, 22),
        ("Mins each", 2, 90),
        ("Run (min/pc)", "0:00:45", 40),
        ("Run (min/pc)", "-", 10),
    ],
)
def test_a_time_per_piece_has_many_headings(shop_of, heading, cell, time):
    routing = [["Part No", "Work Center", "Setup Time (min)", heading], ["shaft", "saw", 10, cell]]
    orders = [["WO", "Part No", "Qty"], ["A", "shaft", 40]]
    assert times(shop_of(Routing=routing, Orders=orders), "A") == [{"saw": round(time, 6)}]


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("heading", ["Run time (min)", "Duration (min)", "Run (min)"])
def test_a_routings_plain_time_is_asked_about(shop_of, heading):
    routing = [[*ROUTING[0][:4], heading], ROUTING[1]]
    with pytest.raises(ReadError, match=r"one piece, use --column per_piece=.*\n.*whole order"):
        shop_of(Routing=routing)
    for field, time in [("per_piece", 30), ("duration", 10.5)]:
        assert times(shop_of({"columns": {field: heading}}, Routing=routing), "A") == [
            {"saw": time}
        ]


@pytest.mark.parametrize(
    "centres",
    [
        [["Work centre", "Machines"], ["saw", "saw"], ["lathe", "L1, L2"]],
        [["Work centre", "Machine"], ["lathe", "L1"], ["saw", None], ["lathe", "L2"]],
    ],
)
def test_a_work_centre_may_list_its_machines(shop_of, centres):
    assert times(shop_of(Work_centres=centres), "B") == [{"saw": 15}, {"L1": 50, "L2": 50}]


def test_calendars_may_name_work_centres_and_holidays_include_their_last_day(shop_of):
    shop = shop_of(
        START | {"own_shifts": "replace"},
        Orders=[["Order", "Product", "Quantity", "Due"], ["A", "shaft", 1, date(2027, 3, 2)]],
        Shifts=[
            ["Work centre", "Days", "Start", "End"],
            ["lathe", "mon-fri", "6:00", "22:00"],
            ["lathe 2", "mon", "6:00", "14:00"],
        ],
        Holidays=[["From", "To"], [date(2027, 3, 3), None], [date(2027, 3, 5), date(2027, 3, 8)]],
    )
    assert [[shift.end.hour for shift in m.shifts] for m in shop.machines] == [[], [22], [14]]
    days = [shop.date_of(t) for t in (shop.jobs[0].due, *sum(shop.machines[0].downtime, ()))]
    assert days == [datetime(2027, 3, day) for day in (3, 3, 4, 5, 9)]


def test_a_numeric_priority_must_be_told_which_end_is_urgent(shop_of):
    orders = [[*row, priority] for row, priority in zip(ORDERS, ["Priority", 1, 3], strict=True)]
    with pytest.raises(ReadError, match=r'"Priority".*\n.*1 is the most urgent, use --urgent low'):
        shop_of(Orders=orders)
    assert [job.weight for job in shop_of({"urgent": "low"}, Orders=orders).jobs] == [3, 1]
    told = shop_of(Orders=orders, Shop=[["urgent priority", "high"]])
    assert [job.weight for job in told.jobs] == [1, 3]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Orders": [*ORDERS, ["C", "shft", 1]]}, 'sheet "Orders", row 4, .*no routing.*"shaft"'),
        (
            {"Orders": [*ORDERS, ["C", "spare", 1]]},
            'sheet "Routing", row 4, .*unknown machine "laser"',
        ),
        ({"Orders": [*ORDERS, ["A", "shaft", 1]]}, 'row 4, .*"A" is also in row 2'),
        ({"Orders": [*ORDERS, ["C", "shaft", 0]]}, "row 4, .*quantity above 0"),
        ({"Orders": [*ORDERS, ["C", "shaft", None]]}, "row 4, .*quantity above 0"),
        ({"Orders": [*ORDERS, ["C", "shaft", "many"]]}, 'row 4, .*"many" is not a number'),
        ({"Orders": [row[:2] for row in ORDERS]}, 'no column is headed "quantity"'),
        ({"Routing": [*ROUTING, ["shaft", 30, "saw", None, None]]}, "row 5, .*has no time"),
        ({"Routing": [*ROUTING, ["shaft", 30, "saw", 1, -2]]}, "row 5, .*negative"),
        ({"Routing": [*ROUTING, ["shaft", 30, "saw", 1, "n/a"]]}, "row 5, .*not a number"),
        ({"Routing": beside(ROUTING, "Efficiency %", 50)}, '"Efficiency %": what does'),
        ({"Routing": beside(ROUTING, "Active", "No")}, "no operations"),
        ({"Routing": beside(ROUTING, "Lot size", 5)}, "--column base_quantity="),
        ({"Orders": beside(ORDERS, "Open qty", 5)}, "--column quantity="),
        ({"Orders": beside(ORDERS, "Status", "On hold")}, "row 2, .*On hold"),
        ({"Orders": beside(ORDERS, "Customer wish", "2027-03-09")}, '"Customer wish": what does'),
        ({"Work_centres": beside(CENTRES, "Status", "Out of service")}, "include=Status"),
        ({"Plant_closures": [["Date", "Days"], ["2027-03-09", 3]]}, "what does this sheet hold"),
        ({"Routing": [[*ROUTING[0][:4], "Per piece"], ROUTING[1]]}, "names no unit"),
        ({"Work_centres": [*CENTRES, ["mill", 0]]}, "row 4, .*not a number of machines"),
    ],
)
def test_bad_rows_get_their_sheet_row_and_cause(shop_of, sheets, message):
    with pytest.raises(ReadError, match=message):
        shop_of(**sheets)


def test_units_and_base_quantities_may_have_columns_of_their_own(shop_of):
    header = ["Material", "Resource group", "Setup", "Unit", "Run time", "Unit", "Base qty"]
    routing = [
        header,
        ["shaft", "saw", 0.25, "H", 30, "MIN", 10],
        ["shaft", "saw", 5, "MIN", 3, "S", 1],
    ]
    assert times(shop_of(Routing=routing), "A") == [{"saw": 135}, {"saw": 7}]


def test_an_export_has_order_lines_closed_orders_and_compact_dates(shop_of):
    orders = [
        ["Prod. Order", "Line", "Item number", "Target quantity", "Basic finish date", "Status"],
        ["A", 1, "shaft", "40 pcs", 20270309, "REL"],
        ["A", 2, "shaft", 9, 20270309, "Cancelled"],
    ]
    with pytest.warns(FjspWarning, match="left out the finished or cancelled orders in row 3"):
        shop = shop_of(START, Orders=orders)
    [job] = shop.jobs
    assert (job.name, job.quantity, shop.date_of(job.due)) == ("A 1", 40, datetime(2027, 3, 10))


def test_several_csv_files_are_read_like_one_workbook(shop_of, tmp_path):
    (folder := tmp_path / "export").mkdir()
    for name, rows in {
        "routings": ROUTING,
        "open_orders_2027": ORDERS,
        "work-centres": CENTRES,
    }.items():
        (folder / f"{name}.csv").write_text("\n".join(";".join(map(str, row)) for row in rows))
    assert read(folder).jobs == read([*folder.iterdir()]).jobs == shop_of().jobs
    (folder / "shop.csv").write_text("setting,value\nstart,2027-03-01 07:00")
    assert read(folder).start == datetime(2027, 3, 1, 7)
    (folder / "progress.csv").write_text("order,step,status\nA,99,done")
    with pytest.raises(ReadError, match=r'progress.csv, row 2, column "step"'):
        read(folder)


def test_a_flat_table_has_a_quantity_a_setup_and_a_time_per_piece(file):
    header = "order,product,machine,qty,setup,cycle time,priority"
    shop = flat(file, f"{header} | A,gear,saw,10,5,2,high | A,,mill,8,0,3,")
    job = shop.job("A")
    assert times(shop, "A") == [{"saw": 25}, {"mill": 24}]
    assert (job.product, job.quantity, job.weight) == ("gear", 10, 2)
    rows = [{"job": "A", "machine": "saw", "quantity": 3, "time per piece": 2}]
    assert times(instance_from_rows(rows), "A") == [{"saw": 6}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,machine,time per piece | A,saw,2", "has no quantity"),
        ("job,machine,qty,setup,run time | A,saw,9,5,2", "--column per_piece="),
        ("job,machine,qty,duration,time per piece | A,saw,9,5,2", "it is their total"),
        ("job,machine,setup code,duration | A,saw,5,2", "what does this column hold"),
    ],
)
def test_a_flat_table_in_doubt_is_refused(file, text, message):
    with pytest.raises(ReadError, match=message):
        flat(file, text)


def test_a_job_has_one_quantity_beside_whole_times(file):
    path = file("job,machine,duration,quantity\nA,saw,5,10\nA,mill,5,9")
    assert questions(path).keys() == {"duration", "quantity"}
    shop = read(path, columns={"label": "quantity"})
    assert shop.job("A").quantity is None


@pytest.mark.parametrize("name", ["copy.xlsx", "copy.csv"])
def test_labels_are_written(shop_of, tmp_path, name):
    write(shop := shop_of(), tmp_path / name)
    assert read(tmp_path / name).jobs == shop.jobs


def test_the_shared_orders_have_their_optima(shared):
    folder = shared / "inputs" / "orders"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        options = {"start": row["options"].split()[1]} if row["options"] else {}
        shop = read(folder / row["file"], **options)
        found = (
            len(shop.jobs),
            len(shop.machines),
            len(shop.operations),
            solve(shop, objective="makespan", iterations=9000).objective,
        )
        assert found == tuple(
            int(row[name]) for name in ("jobs", "machines", "operations", "optimum")
        )
        if options:
            with pytest.raises(ReadError, match="--start"):
                read(folder / row["file"])


@pytest.mark.usefixtures("recwarn")
def test_parts_with_plain_durations_and_a_row_each_are_still_the_jobs(shop_of):
    shop = shop_of(
        Routing=[["Part", "Machine", "Duration"], ["shaft", "saw", 5]],
        Orders=[["Part", "Name", "Qty", "Due"], ["shaft", "Drive shaft", 1, 9]],
    )
    assert (times(shop, "shaft"), shop.jobs[0].operations[0].resumable) == ([{"saw": 5}], False)
