"""Order books with scrap, lots, transfer batches, routes and waits."""

import itertools
import math
import random

import pytest
from pydantic import ValidationError

from fjsp import (
    Component,
    FjspError,
    Material,
    Order,
    OrderBook,
    Product,
    RoutingStep,
    Shift,
    WorkCentre,
    reschedule,
    roll,
    solve,
)

CLOCK = {"start": "2027-03-01T08:00", "time_unit": "minute"}
DAYS = [Shift(start="8:00", end="16:00")]


def step(centre, per_piece=1, **fields):
    return RoutingStep(work_centre=centre, per_piece=per_piece, **fields)


def shop_of(*routing, quantity=100, components=(), **fields):
    product = Product(name="pin", routing=routing, components=components)
    orders = [Order(name="A", product="pin", quantity=quantity)]
    return OrderBook(products=[product], orders=orders, **fields).to_instance()


def times(shop):
    return {step.name: step.min_duration for step in shop["A"]}


def best(shop):
    return solve(shop, iterations=200, workers=1).schedule


@pytest.mark.parametrize(
    ("quantity", "scraps", "pieces"),
    [(100, [0.2, 0], [125, 100]), (100, [0, 0.03], [104, 104]), (90, [0.1, 0.1], [112, 100])],
)
def test_earlier_steps_make_enough_for_scrap(quantity, scraps, pieces):
    routing = [step(name, scrap=scrap) for name, scrap in zip("ab", scraps, strict=True)]
    bar = Material(name="bar", lead_time=0)
    shop = shop_of(*routing, quantity=quantity, components={"bar": 0.5}, materials=[bar])
    assert [*times(shop).values()] == pieces
    assert shop["A", "10"].consumes == {"bar": pieces[0] / 2}


@pytest.mark.parametrize(
    ("quantity", "most", "sizes"),
    [(100, 100, [100]), (100, 30, [25] * 4), (100, 40, [34, 33, 33]), (2.5, 1.5, [1.25, 1.25])],
)
def test_an_order_is_cut_into_the_fewest_equal_lots(quantity, most, sizes):
    shop = shop_of(step("a", setup=7, max_lot=most), step("b"), quantity=quantity)
    *lots, last = shop["A"]
    assert [lot.min_duration for lot in lots] == [7 + size for size in sizes]
    assert [key.operation for key in shop.predecessors(("A", last.name))] == [o.name for o in lots]
    assert not any(shop.predecessors(("A", lot.name)) for lot in lots)


def test_too_many_lots_are_refused():
    with pytest.raises(FjspError, match="1,000,000 lots of one step"):
        shop_of(step("a", max_lot=1), quantity=10**6)


@pytest.mark.parametrize("seed", range(40))
def test_the_next_step_starts_as_early_as_it_can_without_running_out_of_pieces(seed):
    rng = random.Random(seed)
    quantity, batch = rng.randint(1, 60), rng.randint(1, 25)
    (s, a), (t, b) = ((rng.randint(0, 9), rng.randint(1, 6)) for _ in "ab")
    plan = best(
        shop_of(
            step("a", a, setup=s, transfer_batch=batch), step("b", b, setup=t), quantity=quantity
        )
    )
    arrivals = [s + a * min(quantity, (n // batch + 1) * batch) for n in range(quantity)]
    least = max(arrivals[0], *(time - t - n * b for n, time in enumerate(arrivals)))
    assert plan["A", "20"].start == least


@pytest.mark.parametrize("seed", range(40))
def test_no_lot_runs_out_of_pieces_with_scrap_cycles_and_lots(seed):
    rng = random.Random(seed)
    batch, scrap, cycle = rng.randint(1, 9), rng.choice([0, 0.2]), rng.choice([None, 4])
    first = step(
        "a", 3, transfer_batch=batch, scrap=scrap, cycle=cycle, max_lot=rng.choice([None, 20])
    )
    centres = [WorkCentre(name=name, count=3) for name in "ab"]
    second = step("b", rng.randint(1, 5), max_lot=rng.choice([None, 15]))
    shop = shop_of(first, second, quantity=40, work_centres=centres)
    arrivals, wanted = [], []
    for line in best(shop):
        pieces = shop[line.key].pieces or 40
        if line.machine[0] == "b":
            wanted += [line.start + n * second.per_piece for n in range(pieces)]
        else:
            moved = ((n // batch + 1) * batch / (1 - scrap) for n in range(pieces))
            each = [line.start + first.time_for(min(pieces, count)) for count in moved]
            arrivals += each[: round(pieces * (1 - scrap))]
    assert all(a <= b for a, b in zip(sorted(arrivals), sorted(wanted), strict=False))


def test_efficiency_divides_the_run_and_not_the_setup():
    centres = [WorkCentre(name="old", efficiency=0.8), WorkCentre(name="new", efficiency=1.25)]
    routing = (step(each.name, name="turn", setup=10) for each in centres)
    assert shop_of(*routing, work_centres=centres)["A", "turn"].durations == {"old": 135, "new": 90}
    with pytest.raises(ValidationError, match="less than or equal to 10"):
        WorkCentre(name="old", efficiency=80)


def test_routes_share_a_step_unless_it_differs_between_them():
    def names(scrap):
        routing = (
            step("saw"),
            step("a", route="1", scrap=scrap),
            step("b", route="alt"),
            step("pack"),
        )
        return [*times(shop_of(*routing))]

    assert names(0) == ["10", "20 (route 1)", "30 (alt)", "40"]
    assert names(0.1) == ["10 (route 1)", "10 (alt)", "20 (route 1)", "30 (alt)", "40"]


def test_each_route_takes_its_components_once_and_makes_the_product_once():
    routing = (
        step("a", 5, route="slow"),
        step("b", route="fast", max_lot=50),
        step("c", route="fast"),
    )
    parts = [Component(material="bar"), Component(material="nut", quantity=2, step="30")]
    stock = [Material(name="bar", stock=100), Material(name="nut", stock=200), Material(name="pin")]
    shop = shop_of(*routing, components=parts, materials=stock)
    for route in shop["A"].routes:
        steps = [shop["A", name] for name in route]
        totals = [sum(o.consumes.get(name, 0) for o in steps) for name in ("bar", "nut")]
        assert (totals, [o.produces for o in steps if o.produces]) == ([100, 200], [{"pin": 100}])
    assert best(shop).makespan == 200


def test_a_short_step_on_another_route_does_not_limit_an_overlap():
    first = step("a", 2, transfer_batch=10, route="1"), step("b", 3, route="1")
    assert shop_of(*first, step("c", 0.1, route="2"))["A", "10 (route 1)"].overlap == 180


def test_a_product_is_there_once_its_last_lot_has_dried():
    products = [
        Product(name="pin", routing=[step("paint", max_lot=5, lag=30)]),
        Product(name="set", routing=[step("bench")], components={"pin": 5}),
    ]
    orders = [Order(name="A", product="pin", quantity=10), Order(name="B", product="set")]
    assert best(OrderBook(products=products, orders=orders).to_instance())["B", "10"].start == 40


@pytest.mark.parametrize(
    ("holidays", "overtime", "starts"),
    [
        ([], [], "Mon 08 09:40"),
        (["2027-03-03"], [], "Tue 09 09:40"),
        ([], ["2027-03-06"], "Mon 08 09:40"),
    ],
)
def test_a_lag_counts_the_usual_working_days(holidays, overtime, starts):
    extra = [Shift(date=day, start="8:00", end="12:00") for day in overtime]
    routing = step("a", lag_days=5), step("b")
    shop = shop_of(*routing, shifts=DAYS, holidays=holidays, overtime=extra, **CLOCK)
    assert f"{shop.date_of(best(shop)['A', '20'].start):%a %d %H:%M}" == starts


def test_overtime_is_worked_on_a_holiday_and_a_calendar_replaces_the_usual_shifts():
    centres = [WorkCentre(name="a"), WorkCentre(name="b", calendar="nights")]
    shop = shop_of(
        step("a"),
        step("b"),
        work_centres=centres,
        shifts=DAYS,
        calendars={"nights": [Shift(start="22:00", end="6:00")]},
        holidays=["2027-03-01"],
        overtime=[Shift(date="2027-03-01", start="10:00", end="12:00")],
        **CLOCK,
    )
    assert [(line.start, line.end) for line in best(shop)] == [(120, 220), (220, 16 * 60 + 80)]


def test_orders_wait_for_their_parts_and_for_those_that_they_are_after():
    products = [Product(name="pin", routing=[step("a", max_lot=2), step("b")])]
    orders = [
        Order(name="top", product="pin", quantity=4),
        Order(name="part", product="pin", parent="top", after="first"),
        Order(name="first", product="pin"),
    ]
    shop = OrderBook(products=products, orders=orders).to_instance()
    assert shop.predecessors(("top", "10 lot 2")) == (("part", "20"),)
    assert shop.predecessors(("part", "10")) == (("first", "20"),)
    orders[2] = orders[2].replace(after=["top"])
    with pytest.raises(FjspError, match=r'in a circle: "\w+" is after "\w+", which is after'):
        OrderBook(products=products, orders=orders).to_instance()


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"components": {"pin": 1}}, 'goes round in a circle: "pin" takes "pin"'),
        ({"components": {"bar": 2}}, "short by 200 of bar, which A needs"),
        ({"components": [Component(material="bar", step="99")]}, 'unknown step "99"'),
        ({"work_centres": [WorkCentre(name="a", calendar="x")]}, 'unknown calendar "x"'),
        ({"overtime": DAYS}, "overtime needs a date"),
    ],
)
def test_a_book_that_cannot_be_planned_says_why(fields, fault):
    with pytest.raises((ValidationError, FjspError), match=fault):
        shop_of(step("a"), **fields)


def test_the_rest_of_interrupted_work_is_set_up_again_and_takes_no_more_material():
    centres, bar = (
        [WorkCentre(name="a", count=2), WorkCentre(name="b")],
        Material(name="bar", stock=100),
    )
    routing = step("a", 5, setup=30), step("b")
    shop = shop_of(*routing, work_centres=centres, components={"bar": 1}, materials=[bar])
    shop = shop.replace(now=360).interrupt(("A", "10"), machine="a 1", start=0, end=330, done=60)
    plan = best(shop)
    assert [(o.operation, o.start, o.end) for o in plan.of("A")] == [
        ("10 part 1", 0, 330),
        ("10", 360, 590),
        ("20", 590, 690),
    ]
    assert plan.stock("bar") == [(0, 0)]
    with pytest.raises(FjspError, match="mark it as finished"):
        shop.interrupt(("A", "10"), machine="a 1", start=0, end=1, done=40)


@pytest.mark.filterwarnings("error")
def test_a_plan_from_before_an_interruption_is_not_taken_to_have_begun_the_rest():
    centres = [WorkCentre(name="a", count=2)]
    plan = best(shop := shop_of(step("a", 5, setup=30), work_centres=centres, **CLOCK))
    shop = shop.interrupt(("A", "10"), machine=plan["A", "10"].machine, start=0, end=330, done=60)
    with pytest.raises(FjspError, match="reschedule first"):
        roll(shop, shop.date_of(400), plan)
    repaired = reschedule(plan, shop, 360, iterations=50).schedule
    assert repaired["A", "10"].start == 360
    assert roll(shop, shop.date_of(400), repaired)["A", "10"].actual.remaining == 190


def random_book(seed):
    """Two orders of two steps. A step is cut into lots, or moves its pieces on in batches."""
    rng = random.Random(seed)

    def routing():
        ways = (
            [{"max_lot": 4}, {}],
            [{}, {"max_lot": 5}],
            [{"transfer_batch": rng.randint(1, 3)}, {}],
        )
        return [
            step(centre, rng.randint(1, 4), setup=rng.randint(0, 5), scrap=scrap, **way)
            for centre, scrap, way in zip(
                rng.sample("abc", 2), [0, rng.choice([0, 0.25])], rng.choice(ways), strict=True
            )
        ]

    return OrderBook(
        work_centres=[WorkCentre(name=name, count=rng.randint(1, 2)) for name in "abc"],
        products=[Product(name=name, routing=routing()) for name in "pq"],
        orders=[Order(name=name, product=name, quantity=rng.randint(2, 6)) for name in "pq"],
    )


def least_makespan(book):
    """Cut the lots afresh, and try them in every order, each on the machine that is free first."""
    lots = []
    for order, product in zip(book.orders, book.products, strict=True):
        pieces = math.ceil(order.quantity / (1 - product.routing[1].scrap))
        for place, each in enumerate(product.routing):
            count = math.ceil(pieces / (each.max_lot or pieces))
            sizes = (pieces // count + (n < pieces % count) for n in range(count))
            lots += [(order.name, place, each, size) for size in sizes]

    def fed_by(first, start, size, second):
        batch = first.transfer_batch or size
        made = (min(size, (n // batch + 1) * batch) for n in range(size))
        arrivals = [start + first.setup + first.per_piece * count for count in made]
        return max(
            arrivals[0], *(t - second.setup - n * second.per_piece for n, t in enumerate(arrivals))
        )

    def makespan(sequence):
        free, begun = {each.name: [0] * each.count for each in book.work_centres}, []
        for position, (name, place, each, size) in enumerate(sequence):
            if place and any(lot[:2] == (name, 0) for lot in sequence[position:]):
                return math.inf
            machines = free[each.work_centre]
            feeds = [fed_by(*lot, each) for own, *lot in begun if place and own == (name, 0)]
            start = max([machines.pop(machines.index(min(machines))), *feeds])
            machines.append(start + each.setup + each.per_piece * size)
            begun.append(((name, place), each, start, size))
        return max(map(max, free.values()))

    return min(map(makespan, itertools.permutations(lots)))


@pytest.mark.parametrize("seed", range(12))
def test_small_books_have_the_optimum_of_brute_force(seed):
    book = random_book(seed)
    result = solve(book.to_instance(), iterations=200, workers=1)
    assert (result.objective, result.status) == (least_makespan(book), "optimal")
