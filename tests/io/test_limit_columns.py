"""Hard deadlines, greatest waits and blocking in tables."""

import pytest

from fjsp import ReadError, read
from tests.io.files import book, questions

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")


def job_with(file, heading, cell):
    text = f"job,op,machine,duration (min),{heading}\na,1,saw,5,{cell}\na,2,mill,7,\n"
    return read(file(text)).job("a")


@pytest.mark.parametrize("heading", ["Hard deadline", "Deadline (hard)", "must_finish_by"])
def test_a_hard_deadline_is_no_due_date(file, heading):
    job = job_with(file, heading, 30)
    assert (job.deadline, job.due) == (30, None)


def test_a_plain_deadline_stays_a_due_date(file):
    job = job_with(file, "Deadline", 30)
    assert (job.deadline, job.due) == (None, 30)


@pytest.mark.parametrize(
    ("heading", "cell", "wait"),
    [
        ("Max wait", 0, 0),
        ("Max. waiting time (h)", 2, 120),
        ("Wait (max)", 3, 3),
        ("No-wait", "yes", 0),
        ("No wait", 0, None),
        ("Max wait", "none", None),
        ("Max wait", "inf", None),
    ],
)
def test_a_greatest_wait_is_no_lag(file, heading, cell, wait):
    first, second = job_with(file, heading, cell).operations
    assert (first.max_wait, first.lag, second.max_wait) == (wait, 0, None)


def test_a_step_may_block_its_machine(file):
    assert [step.blocking for step in job_with(file, "Blocking", "x").operations] == [True, False]


def test_orders_have_deadlines_and_routings_have_waits(file):
    routing = "product,step,work centre,run (h/pc),max wait,blocking\np,1,saw,1,2,y\np,2,mill,1,,"
    orders = "order,product,quantity,due date,hard deadline\nA,p,3,2027-03-01,2027-03-02"
    job = read(file(book(Routing=routing, Orders=orders)), start="2027-03-01").job("A")
    assert (job.due, job.deadline) == (24, 48)
    assert [(step.max_wait, step.blocking) for step in job.operations] == [(2, True), (None, False)]
    with pytest.raises(ReadError, match="what does this column hold"):
        read(file(book(Routing=routing, Orders="order,product,quantity,max wait\nA,p,3,1")))


@pytest.mark.parametrize("heading", ["Cut-off", "Expiry", "Use by"])
def test_what_may_be_a_limit_is_asked_about_with_a_cure_that_works(file, heading):
    path = file(f"job,op,machine,duration,{heading}\na,1,saw,5,30\na,2,mill,7,\n")
    assert heading in questions(path)
    assert read(path, columns={"deadline": heading}).job("a").deadline == 30
    assert read(path, columns={"max_wait": heading}).job("a").operations[0].max_wait == 30


def test_an_order_with_an_expiry_date_is_asked_about(file):
    routing = "product,step,work centre,run (h/pc)\np,1,saw,1"
    orders = "order,product,quantity,due date,expiry\nA,p,3,2027-03-01,2027-03-02"
    path = file(book(Routing=routing, Orders=orders))
    assert questions(path, start="2027-03-01")["expiry"].suggestion == "deadline"
    assert read(path, start="2027-03-01", columns={"deadline": "expiry"}).job("A").deadline == 48
