"""Stock, receipts and purchases: in the checker, in explanations and in replanning."""

import numpy as np
import pytest
from pydantic import ValidationError

from fjsp import (
    Actual,
    Dispatcher,
    FjspWarning,
    Instance,
    Job,
    Material,
    Operation,
    Peg,
    Precedence,
    Purchase,
    Schedule,
    ScheduledOperation,
    quote,
    reschedule,
    roll,
    simulate,
    solve,
)
from fjsp.domain.constraints.pegging import pegging_by
from fjsp.domain.instance import shop_index
from fjsp.optimizers.dispatching.pegging import Peggings
from fjsp.optimizers.replanning.repair import under_way
from fjsp.optimizers.run import context_of
from fjsp.optimizers.solve import Controls, begin

QUICK = {"iterations": 300, "workers": 1}


def job(name, due=None, time=60, **flows):
    return Job(
        name=name, due=due, operations=[Operation(name="cut", durations={"saw": time}, **flows)]
    )


def bar_shop(**bar):
    jobs = [job("calm", 5000, consumes={"bar": 40}), job("rush", 60, consumes={"bar": 40})]
    material = Material(name="bar", unit="kg", stock=40, **bar)
    return Instance(jobs=jobs, materials=[material], start="2027-03-01T08:00", time_unit="minute")


def plan_of(shop, **starts):
    lines = [
        ScheduledOperation(job=name, operation="cut", machine="saw", start=start, end=start + 60)
        for name, start in starts.items()
    ]
    return Schedule(instance=shop, operations=lines)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat", "dispatch"])
def test_scarce_stock_goes_to_the_job_that_needs_it_most(algorithm):
    plan = solve(bar_shop(receipts=[("2027-03-02T08:00", 40)]), algorithm, **QUICK).schedule
    assert plan.pegs() == (
        Peg("bar", 40, ("rush", "cut"), "stock", 0),
        Peg("bar", 40, ("calm", "cut"), "receipt", 1440),
    )
    assert "waits for 40 kg of bar" in str(plan.explain("calm"))
    assert plan.purchases() == ()


def test_what_is_short_is_bought_or_refused():
    plan = plan_of(bar_shop(lead_time=100), rush=0, calm=120)
    assert plan.purchases() == (Purchase("bar", 40, 100, 120),)
    assert plan.stock("bar") == [(0, 0), (100, 40), (120, 0)]
    with pytest.raises(ValidationError, match="short by 40 kg of bar, which calm and rush need"):
        bar_shop()


@pytest.mark.parametrize(("start", "kinds"), [(99, ["material"]), (100, [])])
def test_what_arrives_can_be_used_at_that_moment_and_no_sooner(start, kinds):
    report = plan_of(bar_shop(receipts=[(100, 40)]), rush=0, calm=start).check()
    assert [(each.kind, each.operations) for each in report.violations] == [
        (kind, (("calm", "cut"),)) for kind in kinds
    ]


def test_moving_a_maker_pushes_what_it_feeds():
    taker = Job(name="b", operations=[Operation(durations={"bench": 5}, consumes={"axle": 2})])
    shop = Instance(jobs=[job("a", produces={"axle": 2}), taker], materials=["axle"])
    moved = solve(shop, **QUICK).schedule.move(("a", "cut"), start=10).schedule
    assert moved["b", "O1"].start == 70


def test_a_late_delivery_delays_only_what_it_feeds():
    plan = plan_of(shop := bar_shop(receipts=[(100, 40)]), rush=0, calm=100)
    repair = reschedule(plan, shop.replace_material("bar", receipts=[(300, 40)]), 30, **QUICK)
    assert [(each.operation.job, each.after.start) for each in repair.changes] == [("calm", 300)]


def test_what_a_new_job_is_short_of_is_bought_now_and_not_at_the_start():
    plan = plan_of(shop := bar_shop(lead_time=100), rush=0, calm=100)
    with pytest.warns(FjspWarning, match="buy 5 kg of bar"):
        offer = quote(plan, shop.add(job("new", consumes={"bar": 5})), "new", 500, **QUICK)
    assert offer.end == 660
    assert offer.schedule.purchases()[0].quantity == 45
    again = reschedule(offer.schedule, offer.schedule.instance, 510, objective="makespan", **QUICK)
    assert again.schedule["new", "cut"].start == 600


def test_the_explanation_of_a_repair_names_what_is_bought_now():
    plan = plan_of(shop := bar_shop(lead_time=100), rush=0, calm=100)
    with pytest.warns(FjspWarning, match="buy 5 kg of bar"):
        repair = reschedule(plan, shop.add(job("new", consumes={"bar": 5})), 500, **QUICK)
    why = repair.schedule.explain("new", now=500)
    assert [(step.kind, step.end) for step in why.steps] == [("material", 600), ("operation", 660)]
    assert "Apart from materials, the bottleneck is saw" in why.summary


@pytest.mark.parametrize("state", [{"remaining": 30}, {"end": 0}])
def test_work_that_is_reported_without_times_takes_its_material_as_planned(state):
    plan = plan_of(shop := bar_shop(lead_time=100), rush=0, calm=100)
    actual = Actual(machine="saw", start=0, estimated=["start", *state], **state)
    shop = shop.replace_operation(("rush", "cut"), actual=actual)
    assert reschedule(plan, shop, 60, **QUICK).schedule["calm", "cut"].start == 100
    assert roll(shop, shop.date_of(60), plan).material("bar").stock == 0


@pytest.mark.parametrize(
    ("now", "stock", "receipts"), [(10, 0, ((100, 40),)), (70, 0, ((50, 40),)), (120, 40, ())]
)
def test_rolling_counts_the_stock_and_puts_purchases_on_order(now, stock, receipts):
    plan = plan_of(shop := bar_shop(lead_time=100), rush=0, calm=120)
    bar = roll(shop, shop.date_of(now), plan).material("bar")
    assert (bar.stock, bar.receipts) == (stock, receipts)


@pytest.mark.filterwarnings("error")
def test_a_report_of_later_work_takes_no_stock_from_work_that_is_done():
    plan = plan_of(shop := bar_shop(receipts=[(100, 40)]), rush=0, calm=100)
    shop = shop.replace_operation(("calm", "cut"), actual=Actual(machine="saw", start=100, end=160))
    assert not reschedule(plan, shop, 200, **QUICK).changes


def test_reported_work_that_took_the_only_stock_goes_first():
    plan = plan_of(shop := bar_shop(receipts=[(300, 40)]), rush=0, calm=300)
    shop = shop.replace_operation(("calm", "cut"), actual=Actual(machine="saw", start=70, end=130))
    with pytest.warns(FjspWarning, match="rush/cut where the shop says that it cannot have run"):
        assert reschedule(plan, shop, 200, **QUICK).schedule["rush", "cut"].start == 300


def test_a_purchase_is_needed_only_once_all_other_supplies_are_used_up():
    shop = bar_shop(receipts=[(200, 40)], lead_time=100).add(job("new", consumes={"bar": 40}))
    plan = plan_of(shop, rush=0, calm=200, new=400)
    assert plan.purchases()[0].needed == 400
    again = reschedule(plan, shop, 150, objective="makespan", **QUICK).schedule
    assert again["new", "cut"].start == 260
    with pytest.warns(FjspWarning, match="short of bar to be bought in time"):
        assert roll(shop, shop.date_of(190), plan).material("bar").receipts == ((10, 40), (100, 40))


def test_a_rush_order_gets_the_stock_of_one_that_can_wait():
    calm = [job(f"calm {n}", due=9000, consumes={"bar": 10}) for n in range(30)]
    bar = Material(name="bar", stock=300, receipts=[(5000, 10)])
    plan = solve(shop := Instance(jobs=calm, materials=[bar]), **QUICK).schedule
    broken = shop.replace_machine("saw", downtime=[(3000, 3001)]).replace_job("calm 0", due=10)
    offer = quote(plan, broken.add(job("new", consumes={"bar": 10})), "new", 0, **QUICK)
    assert offer.end <= 120


@pytest.mark.parametrize("calm", [{}, {"freeze": 1}, {"max_changes": 1}])
def test_begun_work_may_supply_a_route_that_a_constraint_would_have_put_before_it(calm):
    take = Operation(name="take", durations={"saw": 2}, consumes={"bar": 1})
    ways = [
        Operation(name=name, durations={"saw": time}) for name, time in [("slow", 9), ("fast", 1)]
    ]
    make = Operation(name="make", durations={"mill": 5}, produces={"bar": 1})
    shop = Instance(
        jobs=[
            Job(name="A", operations=[take, *ways], routes=[["slow"], ["fast"]]),
            Job(name="B", operations=[make]),
        ],
        materials=[Material(name="bar")],
        constraints=[Precedence(before=("A", "fast"), after=("B", "make"))],
    )
    starts = {("B", "make"): ("mill", 0), ("A", "take"): ("saw", 5), ("A", "slow"): ("saw", 7)}
    repair = reschedule(Schedule.from_starts(shop, starts), shop, 3, **calm, **QUICK)
    assert repair.schedule.check()
    assert repair.schedule["A", "take"].start == 5


@pytest.mark.parametrize("calm", [{}, {"freeze": 9}, {"max_changes": 0}])
def test_begun_work_supplies_a_step_that_a_new_constraint_would_have_put_before_it(calm):
    take = Operation(name="take", durations={"saw": 2}, consumes={"bar": 1})
    make = Operation(name="make", durations={"mill": 5}, produces={"bar": 1})
    jobs = [Job(name="A", operations=[take]), Job(name="B", operations=[make])]
    shop = Instance(jobs=jobs, materials=[Material(name="bar")])
    plan = Schedule.from_starts(shop, {("B", "make"): ("mill", 0), ("A", "take"): ("saw", 5)})
    begun = Actual(machine="mill", start=0, remaining=2)
    shop = shop.replace(now=3).replace_operation(("B", "make"), actual=begun)
    shop = shop.replace(constraints=[Precedence(before=("A", "take"), after=("B", "make"))])
    repaired = reschedule(plan, shop, **calm, **QUICK).schedule
    assert repaired["A", "take"].start == 5
    assert simulate(repaired, runs=2, variation=0).values == (7, 7)
    assert len(Dispatcher(shop, like=repaired).ready()) == 1


def test_what_begun_work_has_taken_is_not_given_out_again():
    def order(name, machine, **flows):
        return Job(name=name, operations=[Operation(durations={machine: 10}, **flows)])

    jobs = [order(f"legs {n}", "lathe", produces={"leg": 4}) for n in (1, 2)]
    jobs += [order(f"chair {n}", "bench", consumes={"leg": 4}) for n in (1, 2)]
    shop = Instance(jobs=jobs, materials=[Material(name="leg")])
    places = ("lathe", 0), ("lathe", 15), ("bench", 10), ("bench", 25)
    plan = Schedule.from_starts(shop, dict(zip(shop.operations, places, strict=True)))
    past = under_way(plan, shop, 12)[-1]
    peggings = Peggings(context_of(begin(shop, "makespan", Controls(), None, past)))
    first, rng = next(peggings.first()), np.random.default_rng(0)
    drawn = {peggings.near(first, plan, rng).arcs for _ in range(50)}
    assert drawn == {frozenset([(("legs 2", "O1"), ("chair 2", "O1"))])}


def test_a_debt_of_begun_work_holds_back_all_who_take_that_material():
    jobs = [job("begun", consumes={"bar": 1}), job("next", consumes={"bar": 1})]
    jobs += [job(name, produces={"bar": 1}) for name in ("first", "second")]
    shop = shop_index(Instance(jobs=jobs, materials=[Material(name="bar")]))
    begun, following, first, second = keys = [*shop.operations]
    found = pegging_by(
        shop.constraints.stocks, shop.forerunners, keys.index, keys.index, begun.__eq__
    )
    assert found.arcs == {(first, following), (second, following)}
