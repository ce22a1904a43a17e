"""A job is never given a route that its table does not mean."""

import pytest

import fjsp
from fjsp import ReadError, read
from tests.io.files import book, questions, times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

TWO_PLANS = "a,1,10,saw,5\na,1,20,mill,6\na,2,10,laser,4\na,2,20,drill,3\na,2,30,mill,2"


@pytest.mark.parametrize("heading", ["Process Plan", "Route No", "Variant", "Option", "工藝路線"])
def test_two_process_plans_are_not_mixed(file, heading):
    path = file(f"job,{heading},op,machine,time\n{TWO_PLANS}")
    assert heading in questions(path)
    only = {
        "columns": {"operations": {heading: "include"}},
        "values": {"operations": {"include": {"2": "no"}}},
    }
    assert times(read(path, answers=only)) == [[{"saw": 5}, {"mill": 6}]]


def test_two_routings_of_a_product_are_not_mixed(file):
    routing = "product,routing,step,machine,run (min/pc)\np,main,1,a,1\np,,2,b,2\np,alt,1,c,3"
    with pytest.raises(fjsp.ReadError, match=r'row 3, column "routing": it is not clear which'):
        read(file(book(Routing=routing, Orders="order,product,quantity\nA,p,4")))


def test_one_plan_for_each_job_is_harmless(file):
    shop = read(file("job,route,op,machine,time\na,R1,1,saw,5\na,R1,2,mill,6\nb,R2,1,saw,3"))
    assert times(shop) == [[{"saw": 5}, {"mill": 6}], [{"saw": 3}]]


@pytest.mark.parametrize("heading", ["Successor", "Next Op", "Followed by", "紧后工序"])
def test_successors_are_not_dropped(file, heading):
    text = f"job,op,machine,time,{heading}\nj,a,saw,5,b\nj,b,mill,6,c\nj,c,saw,4,"
    assert heading in questions(file(text))


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("job,machine 1,time 1,machine 2,time 2\na,saw,inf,mill,3\nb,mill,4,saw,6", None),
        ("job,M1,M2\na,5,inf\nb,2,4", "flow"),
        ("Machines\n,O1,O2\na,2,1\nb,1,2\nTimes\n,O1,O2\na,∞,6\nb,7,8", None),
    ],
)
def test_a_step_without_end_is_not_dropped(file, content, layout):
    with pytest.raises(ReadError, match="would never end"):
        read(file(content), layout=layout)


@pytest.mark.parametrize("encoding", ["utf-8", "cp950"])
def test_traditional_chinese_headings_mean_the_same(file, encoding):
    text = "訂單編號,製程,機台,加工時間(分鐘),交貨期\nA,1,車床,5,30\nA,2,銑床,6,30"
    shop = read(file(text.encode(encoding)))
    assert times(shop) == [[{"車床": 5}, {"銑床": 6}]]
    assert (shop.time_unit, shop.job("A").due) == ("minute", 30)


def test_two_scenarios_are_not_mixed(file):
    path = file("job,op,machine,time,Scenario\na,1,saw,5,1\na,1,mill,3,2\n")
    with pytest.raises(ReadError, match="--column instance=Scenario"):
        read(path)
    assert times(read(path, columns={"instance": "Scenario"}, instance="2")) == [[{"mill": 3}]]


def test_work_orders_may_be_the_steps_of_an_order(file):
    rows = "A,cut,saw,6\nA,bore,drill,3\nB,cut,saw,1\nB,bore,drill,5\n"
    path = file(f"Manufacturing Order,Work Order,Work Center,Duration\n{rows}")
    assert questions(path)["Work Order"].suggestion == "operation"
    shop = read(path, columns={"job": "Manufacturing Order", "operation": "Work Order"})
    assert times(shop) == [[{"saw": 6}, {"drill": 3}], [{"saw": 1}, {"drill": 5}]]


@pytest.mark.parametrize(
    "table",
    [
        "job,Process No,machine,time\na,2,mill,6\na,1,saw,5",
        "job,Process No,machine,time,operation\na,20,mill,6,bore\na,10,saw,5,cut",
    ],
)
def test_numbers_that_would_reorder_the_steps_are_not_dropped(file, table):
    assert "Process No" in questions(file(table))
    assert times(read(file(table), columns={"step": "Process No"})) == [[{"saw": 5}, {"mill": 6}]]


def test_the_code_of_an_operation_reorders_nothing(file):
    shop = read(file("job,Operation code,machine,time,operation\na,20,mill,6,bore\na,10,saw,5,cut"))
    assert times(shop) == [[{"mill": 6}, {"saw": 5}]]


def test_the_workpieces_of_an_order_are_not_chained(file):
    path = file("order,workpiece,process,machine,time\no1,w1,p11,saw,2\no1,w2,p21,mill,3\n")
    assert "workpiece" in questions(path)
    assert len(read(path, columns={"line": "workpiece"}).jobs) == 2
