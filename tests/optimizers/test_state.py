import json
import pickle
from decimal import Decimal

import pytest

import fjsp
from fjsp import FjspError, FjspWarning, InfeasibleError, UnsupportedError, generate, solve
from fjsp.domain.generator import FIELDS
from fjsp.domain.objective import MEASURES
from tests import oracle, shops
from tests.shops import changed, kinds, mixed_shop, random_shop, shop_of, two_jobs, with_state

TURN, KEYWAY, FACE, BORE = two_jobs().operations
WITHOUT_SHIFTS = [field for field in shops.FIELDS if field != "shifts"]


def pinned(shop, pins):
    for key, pin in pins.items():
        shop = shop.replace_operation(key, pin=pin)
    return shop


@pytest.mark.parametrize("seed", range(160))
def test_verdicts_optima_and_bounds_agree_with_brute_force(seed):
    fields = [field for field in WITHOUT_SHIFTS if seed % 3 or field != "resumable"]
    shop = random_shop(seed, fields, jobs=3, steps=2, machines=2, zeros=0.1 * (seed % 2))
    shop, objective = with_state(shop, seed, pins=0.5, kept=0.4), MEASURES[seed % 8]
    best = oracle.optimum(shop, {objective: 1})
    for algorithm in ["auto", "tabu"] + ["cpsat"] * (seed % 3 == 0):
        try:
            result = solve(shop, algorithm, objective=objective, iterations=6000, workers=1)
        except InfeasibleError as error:
            result = error
        if best is None:
            assert {violation.kind for violation in result.closest.check().violations} == {"pin"}
            assert result.proven or algorithm != "cpsat"
        else:
            assert result.lower_bound <= result.objective == best == result.history[-1].objective


@pytest.mark.parametrize("algorithm", ["dispatch", "tabu", "dolgoa", "pso", "its", "isa", "hts"])
@pytest.mark.parametrize("seed", range(8))
def test_every_algorithm_honours_progress_and_pinned_machines(algorithm, seed):
    shop = with_state(mixed_shop(seed, jobs=6), seed, pins=0)
    shop = pinned(
        shop,
        {
            key: {"machine": o.machines[-1]}
            for key, o in [*shop.operations.items()][-1:]
            if not o.actual and not shop.start
        },
    )
    result = solve(shop, algorithm, objective=MEASURES[seed], iterations=5)
    assert result.schedule.check().feasible
    assert result.lower_bound <= result.objective


@pytest.mark.parametrize("seed", range(40))
def test_the_independent_checker_accepts_the_plans(seed, verifier, tmp_path):
    shop = with_state(mixed_shop(seed, WITHOUT_SHIFTS, jobs=6, zeros=0), seed)
    result = solve(shop, objective="total_flow_time", iterations=2000)
    fjsp.write(shop, tmp_path / "shop.json")
    fjsp.write_schedule(result.schedule, tmp_path / "plan.json")
    values = verifier.verify_files(tmp_path / "shop.json", tmp_path / "plan.json")
    assert round(values["total_flow_time"], 6) == Decimal(json.dumps(result.objective))


@pytest.mark.parametrize(("algorithm", "size"), [("dispatch", 40), ("auto", 40), ("auto", 150)])
def test_a_larger_shop_keeps_pins_from_a_known_plan(algorithm, size):
    shop = generate(size, 8, fields=[*FIELDS, "actual"], seed=2)
    known = solve(shop, "dispatch:rule=fifo").schedule
    lines = [line for line in known.operations if not shop.operations[line.key].actual][3::41]
    shop = pinned(shop, {o.key: {"machine": o.machine, "start": o.start} for o in lines})
    result = solve(shop, algorithm, objective="total_tardiness", iterations=30_000, workers=2)
    assert [result.schedule[line.key] for line in lines] == lines
    assert algorithm == "dispatch" or result.objective < known.evaluate("total_tardiness")


@pytest.mark.parametrize(
    ("shop", "pins", "message"),
    [
        (two_jobs().replace(now=5), {TURN: 4}, "shaft/turn is pinned to 4, but that is past"),
        (two_jobs().replace_job("shaft", release=2), {TURN: 1}, "not released until 2"),
        (two_jobs(), {KEYWAY: 2}, "waits for shaft/turn, which cannot be ready before 3"),
        (two_jobs().replace_machine("mill", downtime=[(2, 9)]), {FACE: 0}, "could start at 9"),
        (two_jobs(), {KEYWAY: 5, FACE: 3}, "plate/face, which is pinned to 3, holds mill until 7"),
        (
            two_jobs()
            .replace(now=1)
            .replace_operation(TURN, actual={"machine": "mill", "start": 0, "remaining": 4}),
            {FACE: 2},
            "mill is busy with shaft/turn",
        ),
    ],
)
def test_a_pin_that_cannot_be_kept_is_refused_by_name(shop, pins, message):
    with pytest.raises(InfeasibleError, match=message) as caught:
        solve(pinned(shop, {key: {"start": start} for key, start in pins.items()}))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.proven, set(error.operations)) == (True, set(pins))
    assert not error.closest.check().feasible


def test_a_search_says_whether_it_has_a_proof():
    shop = shop_of(*[[{"a": 5, "b": 5}]] * 3)
    shop = pinned(shop, {key: {"start": 1} for key in shop.operations})
    with pytest.raises(InfeasibleError, match=r"^no schedule keeps every pin.*is pinned to 1"):
        solve(shop, iterations=1000)
    with pytest.raises(InfeasibleError, match="there may be one; use auto"):
        solve(shop, "dispatch")


@pytest.mark.parametrize("algorithm", ["dolgoa", "hts"])
def test_other_algorithms_refuse_pinned_starts(algorithm):
    with pytest.raises(UnsupportedError, match="pin"):
        solve(pinned(two_jobs(), {TURN: {"start": 1}}), algorithm)


def test_a_missing_now_is_taken_from_finished_work_and_asked_for_with_running_work():
    shop = two_jobs().replace_operation(TURN, actual={"machine": "lathe", "start": 1, "end": 9})
    with pytest.warns(FjspWarning, match="took now to be 9"):
        assert solve(shop).schedule[FACE].start >= 9
    running = {"machine": "mill", "start": 2, "remaining": 1}
    with pytest.raises(FjspError, match="plate/face is running, but the shop has no now"):
        solve(shop.replace_operation(FACE, actual=running))


@pytest.mark.parametrize("now", [None, 4])
@pytest.mark.filterwarnings("ignore:took now")
def test_the_steps_before_one_that_has_begun_are_done(now):
    done = {"machine": "mill", "start": 3, "end": 4}
    shop = two_jobs().replace(now=now).replace_operation(KEYWAY, actual=done)
    with pytest.warns(FjspWarning, match="took shaft/turn to be done"):
        plan = solve(shop).schedule
    assert plan["shaft", "turn"].end <= 3
    assert "precedence" in kinds(changed(plan, ("shaft", "turn"), start=20, end=23))
    assert changed(plan, ("shaft", "turn"), start=0, end=3).check()
    skipped = shop.replace_operation(("shaft", "turn"), not_begun=True)
    with pytest.warns(FjspWarning, match="planned shaft/turn, although the next step has begun"):
        assert solve(skipped).schedule["shaft", "turn"].start >= 4


def test_a_shop_whose_work_is_all_done_has_its_history_for_a_plan():
    step = fjsp.Operation(durations={"m": 9}, actual={"machine": "m", "start": -5, "end": -2})
    result = solve(shop_of([step]))
    assert (result.objective, result.status, result.schedule.operations[0].end) == (
        0,
        "optimal",
        -2,
    )
