"""Routes and times, in the many ways in which people lay the two out."""

import re

import pytest

from fjsp import FjspWarning, ReadError, read
from tests.io.files import book, questions, times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

STEPS = "job,O1,O2,O3"
ROUTES, TIMES = "\na,2,1,3\nb,3,2,1", "\na,15,27,8\nb,11,9,30"
BY_MACHINE = "\na,27,15,8\nb,30,9,11"


def shop_on(one, two, three):
    return [[{two: 15}, {one: 27}, {three: 8}], [{three: 11}, {two: 9}, {one: 30}]]


def routes_on(one, two, three):
    return f"{STEPS}\na,{two},{one},{three}\nb,{three},{two},{one}"


@pytest.mark.parametrize(
    ("machines", "header"),
    [
        (("lathe", "mill", "drill"), "job,Lathe,Mill,Drill"),
        (("lathe", "mill", "drill"), "job,lathe (min),mill (min),drill (min)"),
        (("lathe", "mill", "drill"), "job,Lathe time,Mill time,Drill time"),
        ("ABC", "job,Machine A,Machine B,Machine C"),
        ("123", "job,Time on M1,Time on M2,Time on M3"),
        ("123", "job,Station 1,Station 2,Station 3"),
        ("123", "Job\\Machine,1,2,3"),
        (("M01", "M02", "M03"), "job,M1,M2,M3"),
    ],
)
def test_times_go_by_machine_however_the_headings_spell_them(file, machines, header):
    content = book(Routes=routes_on(*machines), Times=header + BY_MACHINE)
    shop = read(file(content))
    assert times(shop) == shop_on(*machines)
    assert shop.time_unit == ("minute" if "(min)" in header else None)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("job,lathe,mill,dril", 'no column of times is headed "drill"'),
        ("job,lathe (h),mill (min),drill (min)", "different units"),
    ],
)
def test_times_by_machine_never_fall_back_to_their_places(file, header, message):
    content = book(Routes=routes_on("lathe", "mill", "drill"), Times=header + BY_MACHINE)
    with pytest.raises(ReadError, match=message):
        read(file(content))


@pytest.mark.parametrize("header", ["job,A,B,C", "job,Cutting,Milling,Drilling"])
def test_named_columns_beside_numbered_machines_fit_two_shops(file, header):
    path = file(book(Routes=STEPS + ROUTES, Times=header + TIMES))
    with pytest.raises(ReadError, match="--layout routes"):
        read(path)
    assert times(read(path, layout="routes")) == shop_on(*"123")


@pytest.mark.parametrize("between", ["-", " -> ", "→", ", ", " "])
def test_a_sheet_may_give_each_route_in_one_cell(file, between):
    routes = 'job,Route\na,"M2|M1|M3"\nb,"M3|M2|M1"'.replace("|", between)
    content = book(Sheet1="job,M1,M2,M3" + BY_MACHINE, Sheet2=routes)
    assert times(read(file(content))) == shop_on("M1", "M2", "M3")


@pytest.mark.parametrize(
    "content",
    [
        f"{STEPS},,{STEPS}\na,15,27,8,,a,2,1,3\nb,11,9,30,,b,3,2,1\n",
        "Machines,,,,Times\n2,1,3,,15,27,8\n3,2,1,,11,9,30\n",
        STEPS + TIMES + ROUTES,
        "job,,1,2,3\na,machine,2,1,3\na,time,15,27,8\nb,machine,3,2,1\nb,time,11,9,30\n",
        "工件,,工序1,工序2,工序3\na,时间,15,27,8\n,机器,2,1,3\nb,时间,11,9,30\n,机器,3,2,1\n",
    ],
)
def test_the_two_grids_may_share_a_sheet(file, content):
    is_titled = re.search("(?i)machine|机器", content)
    assert times(read(file(content), layout=None if is_titled else "routes")) == shop_on(*"123")


def test_a_row_of_totals_is_left_out_with_a_note(file):
    content = book(Routes=STEPS + ROUTES, Times=f"{STEPS}{TIMES}\nTotal,26,36,38")
    with pytest.warns(FjspWarning, match='"Times", row 4: ignored this row of totals'):
        assert times(read(file(content))) == shop_on(*"123")


def test_a_word_among_the_times_is_pointed_at(file):
    content = book(Routes=STEPS + ROUTES, Times=STEPS + TIMES.replace("27", "tbd"))
    with pytest.raises(ReadError, match='row 2, column "O2": "tbd" is not a number'):
        read(file(content))


def test_the_order_of_jobs_on_each_machine_is_no_routing(file):
    order = "Machine,1,2,3\nM1,1,2,3\nM2,1,3,2\nM3,2,3,1"
    content = book(Machine_order=order, Times=f"{STEPS}\nJ1,15,27,8\nJ2,11,9,30\nJ3,4,5,6")
    with pytest.raises(ReadError, match="its rows are machines"):
        read(file(content))


@pytest.mark.parametrize("form", ["{}({})", '"({},{})"'])
def test_two_numbers_in_a_cell_are_refused_if_the_second_is_more_like_a_machine(file, form):
    rows = [(3, 1), (2, 2), (2, 3)], [(4, 2), (1, 1), (3, 3)]
    first, second = (",".join(form.format(*pair) for pair in row) for row in rows)
    with pytest.raises(ReadError, match=r"cells such as 3 \(M1\)"):
        read(file(f"{STEPS}\na,{first}\nb,{second}\n"))


@pytest.mark.parametrize(
    "label",
    ["Due date", "Machines", "No. of machines", "Average", "机器数量", "Setup", "Available from"],
)
def test_a_row_of_something_else_is_no_job(file, label):
    path = file(f"job,Stage 1,Stage 2\na,5,6\nb,3,4\n{label},2,3\n")
    assert label in questions(path)
    assert len(read(path, answers={"values": {"operations": {"job": {label: "ignore"}}}}).jobs) == 2


def test_a_last_row_of_sums_is_no_job_unless_it_is_named_like_one(file):
    table = "job,Stage 1,Stage 2\nJ1,5,6\nJ2,3,4\n{},8,10\n"
    with pytest.raises(ReadError, match='is "Σ" a job'):
        read(file(table.format("Σ")))
    assert len(read(file(table.format("J3"))).jobs) == 3


def test_a_last_column_of_sums_is_no_machine(file):
    table = "job,cut,sew,{}\na,5,3,8\nb,2,7,9\nc,1,1,2\n"
    assert "Jumlah" in questions(file(table.format("Jumlah")), layout="flow")
    shop = read(file(table.format("Sum")), layout="flow")
    assert [machine.name for machine in shop.machines] == ["cut", "sew"]


def test_subtotals_are_left_out_with_a_note(file):
    with pytest.warns(FjspWarning, match='the row that begins "a Total"'):
        shop = read(file("job,op,machine,time\na,1,saw,5\na Total,,,5\nb,1,saw,3\n"))
    assert times(shop) == [[{"saw": 5}], [{"saw": 3}]]


def test_a_job_may_be_called_after_a_tool(file):
    shop = read(file("job,Stage 1,Stage 2\nTool,5,6\nPin,3,4\n"))
    assert [job.name for job in shop.jobs] == ["Tool", "Pin"]


def test_rows_of_setups_among_the_times_are_no_operations(file):
    rows = ",M1,M2\na,Processing time,13,22\na,Setup time,2,1\n"
    assert "Type" in questions(file(f"job,Type{rows}"))
    assert "Setup time" in questions(file(f"job,operation{rows}"))


@pytest.mark.parametrize(
    ("corner", "steps"),
    [("Operation", ["Op1", "Op2"]), ("Step", "12"), ("工序", "12"), ("", ["O1", "O2"])],
)
def test_grids_with_a_row_for_each_step_have_a_column_for_each_job(file, corner, steps):
    top, (one, two) = f"{corner},shaft,gear,pin", steps
    sheets = book(
        Times=f"{top}\n{one},14,17,11\n{two},9,6,19", Machines=f"{top}\n{one},3,2,1\n{two},1,3,2"
    )
    shop = read(file(sheets, "shop.xlsx"))
    assert [job.name for job in shop.jobs] == ["shaft", "gear", "pin"]
    assert times(shop) == [[{"3": 14}, {"1": 9}], [{"2": 17}, {"3": 6}], [{"1": 11}, {"2": 19}]]


@pytest.mark.parametrize("form", ["{}\n\n{}\n", "Times\n{}\nMachines\n{}\n"])
def test_two_small_matrices_need_no_header(file, form):
    shop = read(
        file(form.format("15 27 8\n11 9 30", "2 1 3\n3 2 1")),
        layout=None if "Times" in form else "routes",
    )
    assert times(shop) == shop_on("1", "2", "3")


def test_pairs_need_no_labels_once_they_are_asked_for(file):
    path = file("2,15,1,27,3,8\n3,11,2,9,1,30\n")
    with pytest.raises(ReadError, match="take turns, use --layout pairs"):
        read(path)
    assert times(read(path, layout="pairs")) == shop_on("1", "2", "3")


@pytest.mark.parametrize("top", ["", "0,1,2\n"])
def test_a_bare_matrix_of_times_names_the_option_that_reads_it(file, top):
    path = file(f"{top}12,7,25\n9,31,14\n")
    with pytest.raises(ReadError, match="--layout flow"):
        read(path)
    assert [job.operations[0].durations["M1"] for job in read(path, layout="flow").jobs] == [12, 9]
