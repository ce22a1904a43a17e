"""Solving shops with the constraints, windows, counts, kinds of machine and costs of version 3."""

import json
import math
from decimal import Decimal

import pytest

from fjsp import (
    Consecutive,
    DifferentMachines,
    FjspError,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
    Schedule,
    UnsupportedError,
    front,
    generate,
    read,
    solve,
)
from fjsp.domain.constraints.rules import rule_of
from fjsp.domain.generator import FIELDS, known_plan
from fjsp.domain.index.fields import CONSTRAINT_FIELDS
from fjsp.domain.objective import MEASURES
from fjsp.io.formats.json_format import write_instance, write_schedule
from fjsp.optimizers import CpSat
from tests.related_shops import FACTORY, NEWER, OLDER, optimum, related_shop
from tests.shops import op, shop_of, two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
UNBATCHED = NEWER + tuple(field for field in OLDER if field != "batch")
TURN, KEYWAY, FACE, BORE = two_jobs().operations
SAMPLES = [*NEWER[:4], "apart", *NEWER[4:8], "pool", *NEWER[9:], "materials"]


def outcome(shop, algorithm, objective, iterations=1_000):
    """Return the value, whether it is proven, and the lower bound."""
    try:
        result = solve(shop, algorithm, objective=objective, iterations=iterations, workers=1)
    except InfeasibleError as error:
        assert error.relaxation  # noqa: PT017
        return math.inf, error.proven, 0
    except FjspError as error:
        assert "found no routes" in str(error)  # noqa: PT017
        return math.inf, True, 0
    assert result.schedule.check()
    return result.objective, result.status == "optimal", result.lower_bound


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_has_its_optimum_and_its_verdicts(shared, file, name):
    rows = map(json.loads, (shared / "inputs" / "constraints.jsonl").read_text().splitlines())
    row = next(each for each in rows if each["name"] == name)
    shop = read(file(json.dumps(row["shop"]), "shop.json"))
    assert outcome(shop, "auto", row["objective"])[:2] == (row["optimum"], True)
    best = Schedule(instance=shop, operations=row["optimal"])
    assert (best.check().feasible, best.evaluate(row["objective"])) == (True, row["optimum"])
    assert not Schedule(instance=shop, operations=row["infeasible"] or []).check()


@pytest.mark.parametrize("seed", range(30))
def test_tiny_shops_have_the_verdict_and_optimum_of_brute_force(seed):
    shop, objective = related_shop(seed, UNBATCHED, 2, 2, 3, 7), MEASURES[seed % len(MEASURES)]
    best = optimum(shop, objective, 7)
    value, is_proven, bound = outcome(shop, "auto", objective)
    assert (value, is_proven) == (best, True)
    assert bound <= best


@pytest.mark.parametrize("seed", range(16))
def test_so_do_those_with_materials_and_overlaps(seed):
    shop = related_shop(seed, (*FACTORY * 2, "downtime", "routes"), 2, 2, 3, 8)
    best = optimum(shop, objective := MEASURES[seed % len(MEASURES)], 8)
    value, _, bound = outcome(shop, "auto", objective)
    assert bound <= value == best


@pytest.mark.parametrize("seed", range(20))
def test_the_local_search_never_beats_a_proof_nor_claims_a_false_one(seed):
    shop, objective = related_shop(seed, NEWER + OLDER), MEASURES[seed % len(MEASURES)]
    best, is_proven, _ = outcome(shop, "cpsat", objective)
    value, claims, bound = outcome(shop, "tabu", objective, 200)
    assert is_proven
    assert bound <= best <= value
    assert value == best or not claims


def test_the_independent_checker_accepts_our_plans_and_agrees_on_their_values(verifier):
    checked = 0
    for seed in range(20):
        shop = related_shop(seed, (*UNBATCHED, "resumable"))
        try:
            plan = solve(shop, "tabu", iterations=50, workers=1).schedule
        except FjspError:
            continue
        texts = write_instance(shop), write_schedule(plan)
        values = verifier.verify(*(json.loads(text, parse_float=Decimal) for text in texts))
        for measure in ("makespan", "total_tardiness", "total_cost"):
            assert float(values[measure]) == pytest.approx(plan.evaluate(measure))
        checked += 1
    assert checked >= 10


@pytest.mark.parametrize("fields", [(), (*FIELDS, "needs", "travel")], ids=["plain", "staffed"])
def test_a_few_planted_constraints_of_each_kind_are_kept_in_a_large_shop(fields):
    shop = generate(60, 10, 5, fields=(*CONSTRAINT_FIELDS, *fields), seed=1)
    assert {each.type for each in shop.constraints} == {*CONSTRAINT_FIELDS}
    assert solve(shop, iterations=200_000, workers=2, on_progress=lambda _: True).schedule.check()


def test_windows_of_the_general_engine_keep_constraints_and_improve():
    known = known_plan(10, 4, 4, fields=(*CONSTRAINT_FIELDS, "no_idle", "windows"), seed=2)
    options = {"objective": "total_flow_time", "initial": known, "iterations": 10}
    result = solve(known.instance, CpSat(window=10), **options)
    assert result.schedule.check()
    assert result.objective < known.evaluate("total_flow_time")


@pytest.mark.parametrize("algorithm", ["dispatch", "dolgoa", "its"])
@pytest.mark.parametrize(
    "constraint",
    [
        Precedence(before=TURN, after=FACE, max_lag=3),
        SameMachine(operations=[TURN, BORE]),
        DifferentMachines(operations=[TURN, BORE]),
        Consecutive(operations=[TURN, BORE]),
        NoOverlap(jobs=["shaft", "plate"]),
        SameOrder(machines=["lathe", "mill"]),
    ],
    ids=lambda each: each.type,
)
def test_other_algorithms_refuse_a_constraint_by_name(algorithm, constraint):
    with pytest.raises(UnsupportedError, match=f"cannot honour {constraint.type}"):
        solve(two_jobs().add(constraint), algorithm)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat", "dispatch", "dolgoa"])
def test_a_least_lag_between_jobs_is_kept_by_all(algorithm):
    shop = two_jobs().add(Precedence(before=KEYWAY, after=FACE, min_lag=7))
    plan = solve(shop, algorithm, iterations=5).schedule
    assert plan[FACE].start == plan[KEYWAY].end + 7


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat", "dispatch"])
def test_an_unlimited_machine_runs_all_at_once_but_for_a_pool(algorithm):
    floor = {"machines": [Machine(name="floor", unlimited=True)]}
    assert solve(shop_of(*[[{"floor": 5}]] * 4, **floor), algorithm, iterations=50).objective == 5
    step = op(floor=5).replace(needs=[{"any_of": ["crew"], "count": 2}])
    shop = shop_of(*[[step]] * 4, **floor, resources=[{"name": "crew", "count": 5}])
    assert solve(shop, algorithm, iterations=50).objective == 10


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat"])
def test_cost_is_the_rate_for_the_time_and_the_fee(algorithm):
    machines = [Machine(name="own", rate=3), Machine(name="hired", rate=1)]
    steps = [op(own=2, hired=4).replace(costs={"hired": fee}) for fee in (1, 5)]
    shop = shop_of(*([step] for step in steps), machines=machines)
    result = solve(shop, algorithm, objective="total_cost", iterations=200)
    assert (result.objective, [o.machine for o in result.schedule.of("J1")]) == (5 + 6, ["hired"])


def test_a_front_trades_cost_for_time_across_routes():
    steps = [op("turn", lathe=3), op("key", mill=3), op("both", centre=4)]
    job = Job(name="A", operations=steps, routes=[["turn", "key"], ["both"]])
    rates = {"lathe": 1, "mill": 1, "centre": 5}
    shop = Instance(jobs=[job], machines=[Machine(name=n, rate=r) for n, r in rates.items()])
    found = front(shop, ["makespan", "total_cost"], iterations=200)
    assert sorted(tuple(point.values.values()) for point in found.points) == [(4, 20), (6, 6)]


def test_constraints_that_clash_with_a_deadline_are_named_and_no_other():
    apart, idle = NoOverlap(jobs=["shaft", "plate"]), SameOrder(machines=["lathe", "mill"])
    shop = two_jobs().add(apart, idle)
    shop = shop.replace(jobs=[job.replace(deadline=9) for job in shop.jobs])
    with pytest.raises(InfeasibleError) as caught:
        solve(shop, iterations=500)
    named = caught.value.limits
    assert caught.value.proven
    assert rule_of(apart) in named
    assert rule_of(idle) not in named
    assert [(each.limit.kind, each.by) for each in caught.value.relaxation] == [("deadline", 1)]


@pytest.mark.parametrize("algorithm", ["tabu", "cpsat"])
def test_a_batch_mate_of_a_middle_operation_lies_between_the_others(algorithm):
    jobs = [
        Job(name=name, operations=op("o", oven=time))
        for name, time in zip("ABCD", (1, 5, 1, 5), strict=True)
    ]
    free = Instance(jobs=jobs, machines=[Machine(name="oven", batch_capacity=2)])
    shop = free.add(Consecutive(operations=[(name, "o") for name in "ABC"]))
    starts = {
        (name, "o"): ("oven", start) for name, start in zip("ABCD", (0, 1, 6, 1), strict=True)
    }
    assert Schedule.from_starts(free, starts).check()
    [fault] = Schedule.from_starts(shop, starts).check().violations
    assert "D/o runs between them" in fault.message
    assert solve(shop, algorithm, iterations=500, workers=1).objective == 11


def test_batch_mates_are_listed_in_the_order_that_their_jobs_have_elsewhere():
    first = Job(name="Z", operations=[op("cut", saw=1), op("bake", oven=5), op("end", mill=9)])
    second = Job(name="A", operations=[op("cut", saw=2).replace(release=1), op("bake", oven=5)])
    shop = Instance(
        jobs=[second, first],
        machines=["saw", "mill", Machine(name="oven", batch_capacity=2)],
        constraints=[SameOrder(machines=["saw", "oven", "mill"])],
    ).replace_operation(("Z", "bake"), release=3)
    plan = solve(shop, objective="total_flow_time", iterations=500, workers=1).schedule
    assert [(o.job, o.start) for o in plan if o.machine == "oven"] == [("Z", 3), ("A", 3)]


def test_batch_mates_are_listed_as_a_direct_succession_would_have_them():
    first, mate, second = [op(oven=2)], [op(oven=2)], [op(oven=3)]
    shop = shop_of(first, mate, second, machines=[Machine(name="oven", batch_capacity=2)])
    shop = shop.replace_job("J2", deadline=2).add(
        Consecutive(operations=[("J1", "O1"), ("J3", "O1")])
    )
    assert [line.job for line in solve(shop, iterations=200).schedule] == ["J2", "J1", "J3"]
