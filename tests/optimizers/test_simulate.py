import math

import numpy as np
import pytest
from matplotlib import pyplot

from fjsp import FjspError, Instance, Job, Machine, NoOverlap, Shift, generate, simulate, solve
from fjsp.domain.generator import FIELDS
from fjsp.domain.index.fields import CONSTRAINT_FIELDS
from fjsp.visual import plot_simulation
from tests.domain.test_state import plan_for, under_way
from tests.sharing import sharing_shop
from tests.shops import changed, op, shop_of, two_jobs_plan


def one_step(due=100):
    return solve(Instance(jobs=[Job(name="a", due=due, operations=[op(m=100)])])).schedule


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "fields",
    [
        FIELDS,
        ("blocking", "max_wait", "setups"),
        (*CONSTRAINT_FIELDS, "due"),
        ("routes", "materials"),
        None,
    ],
)
def test_without_chance_every_replay_is_the_plan(fields, seed):
    shop = sharing_shop(seed) if fields is None else generate(5, 3, 3, fields=fields, seed=seed)
    plan = solve(shop, "tabu", iterations=20, workers=1).schedule
    found = simulate(plan, 2, variation=0, objective="makespan + total_tardiness + total_earliness")
    assert found.values == (pytest.approx(found.planned),) * 2
    assert [ends[0] for ends in found.completions.values()] == plan.completions.tolist()
    assert min(simulate(plan, 20, variation=1, mtbf=50, mttr=500).values) >= 0


def test_times_are_lognormal_with_the_planned_mean():
    found = simulate(one_step(110), 20_000, variation=0.2, objective="makespan")
    sigma = math.sqrt(math.log(1.04))
    chance = (1 + math.erf((math.log(1.1) / sigma + sigma / 2) / math.sqrt(2))) / 2
    assert (found.mean, found.std) == pytest.approx((100, 20), abs=0.4)
    assert found.on_time["a"] == pytest.approx(chance, abs=0.01)
    assert found.quantile(0.5, "a") == pytest.approx(100 / math.sqrt(1.04), abs=0.5)


def test_breakdowns_come_at_their_rate_and_repeat_with_the_seed():
    options = {"variation": 0, "mtbf": {"m": 200}, "mttr": 30}
    found = simulate(one_step(), 20_000, **options)
    assert found.on_time["a"] == pytest.approx(math.exp(-0.5), abs=0.01)
    assert found.mean == pytest.approx(15, abs=0.7)
    assert simulate(one_step(), 50, **options).values == found.values[:50]


def ends_with(plan, times, **options):
    found = simulate(plan, 1, variation=lambda rng, planned: times, **options)
    return [end for [end] in found.completions.values()]


def test_a_delay_passes_on_and_work_starts_early_only_if_asked():
    assert ends_with(two_jobs_plan(), [3, 2, 6, 1]) == [8, 7]
    assert ends_with(two_jobs_plan(), [1, 2, 2, 1]) == [6, 5]
    assert ends_with(two_jobs_plan(), [1, 2, 2, 1], early_starts=True) == [4, 3]
    assert ends_with(plan := plan_for(under_way()), [50, 2, 50, 1]) == plan.completions.tolist()


def test_a_delay_passes_through_blocking_and_bans_on_overlap():
    shop = shop_of([op(x=1).replace(blocking=True), op(y=1)], [op(y=1)], [op(x=1)])
    starts = dict(zip(shop.operations, [("x", 0), ("y", 1), ("y", 0), ("x", 1)], strict=True))
    assert ends_with(two_jobs_plan().from_starts(shop, starts), [1, 1, 5, 1]) == [6, 5, 6]
    apart = shop_of([op(x=1)], [op(y=1)]).add(NoOverlap(jobs=["J1", "J2"]))
    assert sorted(ends_with(solve(apart).schedule, [4, 4])) == [4, 8]


def test_work_that_outgrows_every_shift_pauses():
    machine = Machine(name="m", shifts=[Shift(start="8:00", end="16:00")])
    shop = shop_of([op(m=8)], machines=[machine], start="2027-03-01T08:00", time_unit="hour")
    assert ends_with(solve(shop).schedule, [9]) == [25]


def test_the_objective_may_be_a_function():
    assert simulate(one_step(), 5, objective=lambda plan: -plan.ends[0]).values == pytest.approx(
        -np.array(simulate(one_step(), 5).completions["a"])
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs"),
        ({"runs": 10**9}, "limit"),
        ({"variation": -1}, "variation"),
        ({"variation": lambda rng, planned: [1]}, "must return 4 times"),
        ({"mtbf": 10}, "both"),
        ({"mtbf": {"saw": 1}, "mttr": 1}, "unknown machine"),
        ({"mtbf": 1, "mttr": {"mill": 1}}, "no mttr"),
    ],
)
def test_wrong_settings_are_refused(options, message):
    with pytest.raises(FjspError, match=message):
        simulate(two_jobs_plan(), **options)


def test_an_infeasible_plan_is_refused():
    with pytest.raises(FjspError, match="infeasible"):
        simulate(changed(two_jobs_plan(), ("shaft", "keyway"), start=0))


def test_the_plot_has_the_spread_and_the_chances():
    found = simulate(one_step(), 200)
    spread, jobs = plot_simulation(found)
    assert sum(bar.get_height() for bar in spread.patches) == pytest.approx(1)
    assert jobs.patches[-1].get_width() == found.on_time["a"]
    assert [text.get_text() for text in jobs.get_legend().get_texts()] == ["on time", "late"]
    pyplot.close("all")
