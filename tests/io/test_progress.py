from datetime import datetime

import pytest

from fjsp import Actual, FjspError, FjspWarning, Pin, ReadError, read, solve, write
from tests.io.files import workbook
from tests.io.test_orders import CENTRES, ORDERS, ROUTING
from tests.shops import mixed_shop, with_state

pytestmark = pytest.mark.filterwarnings("error::fjsp.FjspWarning")
HEADER = ["Order", "Step", "Status", "Machine", "Start", "End", "Qty done", "Remaining (min)"]
SAW, LATHE = ("A", "10"), ("A", "20")
SAWN = ["A", 10, "done", None, 0, 25]


@pytest.fixture
def shop_of(tmp_path):
    def read_it(*progress, pins=(), now=datetime(2027, 3, 1, 8), header=HEADER):
        sheets = {"Routing": ROUTING, "Orders": ORDERS, "Work centres": CENTRES}
        sheets |= {
            "Progress": [header, *progress],
            "Pins": [["Order", "Step", "Machine", "Start"], *pins],
        }
        return read(
            workbook(tmp_path, sheets | {"Shop": [["start", "2027-03-01 06:00"], ["now", now]]})
        )

    return read_it


def test_times_may_be_dates_and_may_lie_before_the_start(shop_of):
    shop = shop_of(["A", 10, None, None, datetime(2027, 2, 28, 6), "2027-03-01 06:30"])
    assert (shop.now, shop.operations[SAW].actual) == (
        120,
        Actual(machine="saw", start=-1440, end=30),
    )


@pytest.mark.parametrize(
    ("cells", "remaining"),
    [
        (["running", "lathe 2", 30, None, None, 45], 45),
        (
            ["In progress", "LATHE 2", 30, None, 15],
            50,
        ),  # The setup is done, and 25 pieces are left.
        ([None, "lathe 2", 30, None, "25%"], 60),
        (["running", "lathe 2", 30, None, 0], 110),
        (["running", "lathe 2", 30], 20),  # It has had 90 of its 110 minutes.
    ],
)
def test_the_time_left_follows_from_what_is_reported(shop_of, cells, remaining):
    shop = shop_of(SAWN, ["A", 20, *cells])
    line = solve(shop, "dispatch").schedule[LATHE]
    assert (line.machine, line.start, line.end) == ("lathe 2", 30, 120 + remaining)


def test_a_status_alone_is_enough_and_earlier_steps_are_done(shop_of):
    with pytest.warns(FjspWarning) as notes:
        shop = shop_of(
            ["A", 20, "running", None, None, None, 30], ["B", 20, "running", "lathe 1", 9, None, 5]
        )
    assert "took A/10 and B/10 to be done" in str(notes[0].message)
    assert shop.operations[LATHE].actual.estimated == ("machine", "start")
    with pytest.warns(FjspWarning, match='put A/20 on "lathe 2"'):
        assert solve(shop).objective == 140


def test_a_row_without_a_step_finishes_or_pins_its_job(shop_of):
    shop = shop_of(["B", None, "finished"], pins=[["A", None, "saw", 200], ["A", 20, "Lathe 2"]])
    assert all(step.actual.end is not None for step in shop.job("B").operations)
    assert [step.pin for step in shop.job("A").operations] == [
        Pin(machine="saw", start=200),
        Pin(machine="lathe 2"),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Z", 10, "done"], 'column "Order": unknown job "Z"'),
        (["A", 30, "done"], 'column "Step": job "A": unknown step "30"'),
        (["A", 20, "on hold"], "is not a status"),
        (["A", 20, "done", "lath"], 'did you mean "lathe"'),
        (["A", 20, "done", "lathe 1", 50, 40], "A/20 ended at .* before it started"),
        (["A", 20, "done", "lathe 1", 50, 400], "which is after now"),
        (["A", 20, "running", "lathe 1", 50, 60], "running, but has an end"),
        (["A", 20, "running", "lathe 1", 1], "longer than it takes"),
        (["A", 20, "open", None, None, None, 5], "has not begun"),
        (["A", 20, None, "lathe 1", 30, 60, 10], "not all of its quantity is done"),
        (["B", None, "running"], "names no step"),
        (["A", 10, "done"], "A/10 is also in row 2"),
    ],
)
def test_bad_rows_get_their_sheet_row_and_cause(shop_of, row, message):
    with pytest.raises(ReadError, match=f'sheet "Progress", row 3.*{message}'):
        shop_of(SAWN, row)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", 20, "saw"], "choose from lathe 1, lathe 2"),
        (["A", 20, "lathe"], "one machine, of lathe 1, lathe 2"),
    ],
)
def test_a_bad_pin_is_refused(shop_of, row, message):
    with pytest.raises(ReadError, match=f'sheet "Pins", row 2.*{message}'):
        shop_of(pins=[row])


def test_progress_under_an_unknown_heading_is_not_dropped(shop_of):
    with pytest.raises(ReadError, match='"Hours done": what does'):
        shop_of(["A", 10, 3], header=["Order", "Step", "Hours done"])


def test_a_step_that_is_said_to_be_open_is_marked_unless_the_shop_has_a_now(shop_of):
    rows = ["A", 10, "open"], ["B", 10, None, None, None, None, 0], ["B", 20]
    assert [o.not_begun for o in shop_of(*rows, now=None).operations.values()] == [
        True,
        False,
        True,
        False,
    ]
    assert not any(step.not_begun for step in shop_of(*rows).operations.values())


def test_a_step_that_was_skipped_is_written_as_open(shop_of, tmp_path):
    shop = shop_of().replace_operation(LATHE, actual=Actual(machine="lathe 1", start=0, end=9))
    write(shop, tmp_path / "copy.xlsx")
    assert read(tmp_path / "copy.xlsx").job(LATHE[0]).operations[0].actual.end == 0
    shop = shop.replace_operation((LATHE[0], "10"), not_begun=True)
    write(shop, tmp_path / "copy.xlsx")
    assert read(tmp_path / "copy.xlsx") == shop


def test_a_bare_remaining_may_be_time_or_pieces(shop_of):
    with pytest.raises(ReadError, match="this may count pieces"):
        shop_of(["A", 10, 30], header=["Order", "Step", "Remaining"])


def test_an_erps_own_words_are_understood(shop_of):
    header = ["MO Number", "Opr Seq", "System Status", "Confirmed yield"]
    shop = shop_of(["A", 10, "CNF REL", 40], ["A", 20, "PCNF REL", 30], header=header)
    assert [step.actual.remaining for step in shop.job("A").operations] == [None, 20]


def test_running_work_needs_a_now_to_be_solved(shop_of):
    shop = shop_of(SAWN, ["A", 20, "running", "lathe 1", 30, None, 5], now=None)
    with pytest.raises(FjspError, match='no now; give it in the sheet "shop" or with --now'):
        solve(shop)


def test_a_table_of_operations_may_hold_its_own_state(file):
    text = "job,machine,duration,status,actual start,actual end,fixed start\n"
    text += "A,m,5,done,0,4,\nA,m,5,,,,9\n"
    first, second = read(file(text, "shop.csv")).operations.values()
    assert (first.actual, second.pin) == (Actual(machine="m", start=0, end=4), Pin(start=9))


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("seed", range(25))
def test_a_workbook_holds_the_whole_state(seed, tmp_path):
    write(shop := with_state(mixed_shop(seed), seed), tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx") == shop


@pytest.mark.usefixtures("recwarn")
def test_estimates_are_written_as_such_and_one_table_refuses_the_state(shop_of, tmp_path):
    write(shop := shop_of(["A", 20, "running"]), tmp_path / "copy.xlsx")
    assert read(tmp_path / "copy.xlsx") == shop
    with pytest.raises(FjspError, match="cannot hold actual, now"):
        write(shop, tmp_path / "copy.csv")


def test_more_than_the_whole_quantity_never_ends_work_in_silence(shop_of):
    with pytest.raises(ReadError, match=r"row 3.*more than its whole quantity"):
        shop_of(SAWN, ["A", 20, "running", "lathe 2", 30, None, 500])
    with pytest.warns(FjspWarning, match=r"row 3.*took it to be finished"):
        shop = shop_of(SAWN, ["A", 20, None, "lathe 2", 30, None, 42])
    assert shop.operations[LATHE].actual.end is not None
