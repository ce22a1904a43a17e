"""Batch capacities, sizes and travel times in tables."""

import pytest

from fjsp import Need, ReadError, read
from tests.io.files import book, questions

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

STEPS = "job,op,machine,duration\na,1,saw,5\na,2,oven,9\nb,1,oven,9"
ORDERS = {
    "Routing": "product,step,work centre,setup,time per piece\np,1,saw,0,1\np,2,oven,60,0",
    "Orders": "order,product,quantity\nA,p,20\nB,p,30",
}


def sizes(shop):
    return [step.size for step in shop.operations.values()]


@pytest.mark.parametrize("heading", ["Batch capacity", "max_batch_size", "Batch size"])
def test_a_machine_has_a_capacity_unless_that_is_one(file, heading):
    shop = read(file(book(Week=STEPS, Machines=f"machine,{heading}\nsaw,1\noven,3")))
    assert [machine.batch_capacity for machine in shop.machines] == [None, 3]


def test_a_plain_capacity_may_count_machines_or_fill_a_batch(file):
    path = file(book(Week=STEPS, Machines="machine,capacity\nsaw,1\noven,3"))
    with pytest.raises(ReadError, match=r"(?s)count=capacity.*batch_capacity=capacity"):
        read(path)
    assert read(path, columns={"batch_capacity": "capacity"}).machine("oven").batch_capacity == 3


def test_one_table_holds_capacities_sizes_and_the_operator_of_a_batch(file):
    head = "job,op,machine,duration,batch capacity,size,operator\n"
    shop = read(file(f"{head}a,1,saw,5,,,\na,2,oven,9,4,2.5,Ann\nb,1,oven,9,,1,Ann"))
    assert (shop.machine("oven").batch_capacity, sizes(shop)) == (4, [1, 2.5, 1])
    assert shop.machine("oven").needs == (Need(any_of="Ann"),)
    with pytest.raises(ReadError, match=r"row 3.*had the capacity 4"):
        read(file(f"{head}a,2,oven,9,4,,\nb,1,oven,9,5,,"))


def test_without_batches_a_size_is_a_remark(file):
    assert sizes(read(file("job,op,machine,duration,size\na,1,saw,5,XL"))) == [1]


@pytest.mark.parametrize(
    ("heading", "changes", "expected"),
    [
        ("batch capacity (orders)", {}, [1, 1, 1, 1]),
        ("batch capacity (pcs)", {}, [1, 20, 1, 30]),
        ("batch capacity", {"Orders": "order,product,qty,size\nA,p,2,7\nB,p,3,8"}, [1, 7, 1, 8]),
        (
            "batch capacity (kg)",
            {"Routing": "product,step,work centre,time per piece,size per piece\np,1,oven,1,1.5"},
            [30, 45],
        ),
    ],
)
def test_a_capacity_counts_orders_pieces_or_sizes(file, heading, changes, expected):
    centres = f"work centre,{heading}\nsaw,\noven,50"
    assert sizes(read(file(book(**ORDERS | changes, Work_centres=centres)))) == expected


@pytest.mark.parametrize(("heading", "cure"), [("", r"\(pieces\)"), (" (kg)", 'column "size"')])
def test_a_capacity_in_a_doubtful_unit_is_refused(file, heading, cure):
    with pytest.raises(ReadError, match=cure):
        read(
            file(book(**ORDERS, Work_centres=f"work centre,batch capacity{heading}\nsaw,\noven,50"))
        )


@pytest.mark.parametrize(
    ("title", "text", "back"),
    [
        ("Travel", ",saw,oven\nsaw,0,2\noven,3,0", 3),
        ("Transport times", "Hall 2\nfrom/to,OVEN,saw\nsaw,2,-\noven,-,3", 3),
        ("Travel", "from,saw,oven\nsaw,,2\noven,,", 2),
        ("Travel (min)", ",saw,oven\nsaw,0,120\noven,180,0", 3),
        ("Travel", "from,to,time\nsaw,oven,2\noven,saw,3", 3),
        ("Transfer", "from_machine,to_machine,minutes\nsaw,oven,120\noven,saw,180", 3),
        ("Travel", "between,and,travel time\nsaw,oven,2", 2),
        ("Travel", ",saw,oven,drill\nsaw,0,2,1\noven,3,0,1\ndrill,1,1,0", 3),
    ],
)
def test_travel_is_a_matrix_or_a_list(file, title, text, back):
    shop = read(file(book(Week=STEPS, **{title: text})), time_unit="hour")
    assert shop.travel == {"saw": {"oven": 2}, "oven": {"saw": back}}


def test_travel_between_work_centres_is_that_between_their_machines(file):
    sheets = {
        "Work_centres": "work centre,count\nsaw,2\noven,1",
        "Travel": "from,to,time\nsaw,oven,2",
    }
    assert "way_back" in questions(file(book(**ORDERS, **sheets)))
    both = read(file(book(**ORDERS, **sheets)), answers={"way_back": "same"})
    assert both.travel["oven"] == {"saw 1": 2, "saw 2": 2}
    shop = read(file(book(**ORDERS, **sheets)), answers={"way_back": "none"})
    assert shop.travel == {"saw 1": {"oven": 2}, "saw 2": {"oven": 2}}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("from,to,time\nsaw,ovn,2", 'row 2.*unknown machine "ovn"'),
        (",LU,saw,oven\nLU,0,1,1\nsaw,1,0,2\noven,1,3,0", "only travel between steps"),
        ("from,to,time\nsaw,oven,2\nsaw,oven,3", "took 2 before"),
        ("from,to,time\nsaw,oven,", "empty"),
        ("from,to,time,product\nsaw,oven,2,p", "what does this column hold"),
        ("distance (m),saw,oven\nsaw,0,20\noven,30,0", "distances"),
        ("from,to,distance (m)\nsaw,oven,20", "no column is headed"),
    ],
)
def test_travel_that_cannot_be_planned_is_refused(file, text, fault):
    with pytest.raises(ReadError, match=fault):
        read(file(book(Week=STEPS, Travel=text)))
