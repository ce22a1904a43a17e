import random

import pytest

from fjsp import FjspError, Job, Machine, Operation, Schedule, UnsupportedError, reschedule, solve
from fjsp.domain.objective import MEASURES
from tests import oracle
from tests.shops import (
    FIELDS,
    changed,
    mixed_shop,
    op,
    random_schedule,
    random_shop,
    shop_of,
    two_jobs,
    two_jobs_plan,
)

TURN, KEYWAY, FACE, BORE = two_jobs().operations


def repair(plan, shop, now, **options):
    return reschedule(plan, shop, now, **{"iterations": 20_000, "workers": 2} | options)


def where(result, key):
    line = result.schedule[key]
    return line.machine, line.start, line.end


def changes(result):
    return {change.operation: change.kind for change in result.changes}


def test_a_running_operation_starts_again_after_a_breakdown():
    result = repair(two_jobs_plan(), two_jobs().replace_machine("mill", downtime=[(2, 5)]), 2)
    assert where(result, TURN) == ("lathe", 0, 3)
    assert where(result, FACE) == ("mill", 5, 9)
    assert changes(result) == {FACE: "restarted", KEYWAY: "moved", BORE: "moved"}


def test_a_resumable_one_pauses():
    shop = two_jobs().replace_operation(FACE, resumable=True)
    result = repair(two_jobs_plan(), shop.replace_machine("mill", downtime=[(2, 5)]), 2)
    assert where(result, FACE) == ("mill", 0, 7)
    assert changes(result)[FACE] == "resized"


def test_a_longer_time_keeps_its_start():
    shop = two_jobs().replace_operation(TURN, durations={"lathe": 4.5})
    result = repair(two_jobs_plan(), shop, 1)
    assert where(result, TURN) == ("lathe", 0, 4.5)
    assert result.objective == 6.5


def test_a_rush_order_and_a_cancelled_job():
    rush = Job(name="rush", operations=[op("cut", lathe=1)], due=3)
    shop = two_jobs().replace(jobs=[two_jobs().job("plate"), rush])
    result = repair(two_jobs_plan(), shop, 1.5, objective="total_tardiness")
    assert where(result, ("rush", "cut")) == ("lathe", 1.5, 2.5)
    assert changes(result) == {("rush", "cut"): "added", TURN: "removed", KEYWAY: "removed"}


def test_nothing_moves_for_nothing():
    shop = shop_of([{"a": 20}], [{"b": 2, "c": 2}], [{"b": 2, "c": 1}], [{"b": 3}])
    starts = [("a", 0), ("c", 7), ("b", 11.5), ("b", 4)]
    loose = Schedule.from_starts(shop, dict(zip(shop.operations, starts, strict=True)))
    for algorithm in ("auto", "tabu", "dispatch"):
        assert repair(loose, shop, 1, algorithm=algorithm).schedule == loose
    result = repair(loose, shop.replace_machine("c", downtime=[(2, 30)]), 1)
    assert changes(result) == {("J2", "O1"): "moved"}


@pytest.mark.filterwarnings("ignore:no operation has the family")
def test_a_new_setup_cannot_have_been_done_in_the_past():
    steps = [Operation(durations={"m": 1}, family=family) for family in "ab"]
    machine = Machine(name="m", setups={"a": {"b": 5}})
    shop = shop_of(steps[:1], steps[1:], machines=[machine])
    before = Schedule.from_sequences(shop.replace(jobs=shop.jobs[:1]), {"m": [("J1", "O1")]})
    assert where(repair(before, shop, 4), ("J2", "O1")) == ("m", 9, 10)
    planned = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    assert not repair(planned, shop, 4).changes


def test_now_may_be_a_date_or_past_the_end():
    shop = two_jobs().replace(start="2027-03-01T06:00", time_unit="hour")
    result = repair(two_jobs_plan(), shop, "2027-03-02T06:30")
    assert (result.now, result.changes) == (24.5, ())


@pytest.mark.parametrize(
    ("shop", "now", "message"),
    [
        (two_jobs(), -1, "now: -1 is negative"),
        (two_jobs(), "2027-03-01", "now: dates"),
        (two_jobs().replace_operation(TURN, durations={"mill": 5}), 3, "give it downtime"),
    ],
)
def test_bad_input_is_refused(shop, now, message):
    with pytest.raises(FjspError, match=message):
        repair(two_jobs_plan(), shop, now)


@pytest.mark.parametrize("algorithm", ["cpsat", "dolgoa", "its"])
def test_other_algorithms_refuse(algorithm):
    with pytest.raises(UnsupportedError, match="use auto"):
        repair(two_jobs_plan(), two_jobs(), 1, algorithm=algorithm)


@pytest.mark.parametrize("seed", range(80))
def test_the_past_stays_and_nothing_else_starts_before_now(seed):
    shop, rng = mixed_shop(seed, jobs=6), random.Random(seed)
    objective = rng.choice(
        ["makespan", "total_tardiness", "tardy_jobs", "max_tardiness", "max_workload"]
    )
    plan = random_schedule(shop, seed) if seed % 2 else solve(shop, "tabu", iterations=99).schedule
    now, machine = round(rng.uniform(0, plan.makespan), 1), rng.choice(shop.machines)
    broken = shop.replace_machine(machine.name, downtime=[*machine.downtime, (now, now + 6)])
    result = repair(plan, broken, now, objective=objective, iterations=1000)
    assert result.schedule.check().feasible
    assert result.objective == result.history[-1].objective
    for old in plan.operations:
        new, hit = result.schedule[old.key], old.machine == machine.name and old.end > now
        if old.start < now and not hit:
            assert new == old
        elif old.start < now and shop.operations[old.key].resumable:
            assert (new.machine, new.start) == (old.machine, old.start)
        else:
            assert new.start >= now
        assert (new != old) == (old.key in changes(result))


def test_late_work_stays_where_it_is():
    shop = shop_of([{"m": 2}], [{"m": 1}], [{"m": 3}])
    shop = shop.replace(jobs=[job.replace(due=0) for job in shop.jobs])
    starts = [("m", 11), ("m", 10), ("m", 15)]
    plan = Schedule.from_starts(shop, dict(zip(shop.operations, starts, strict=True)))
    assert repair(plan, shop, 0, objective="tardy_jobs").changes == ()
    elsewhere = shop.replace(machines=["m", "n"], jobs=[*shop.jobs, Job(operations=[op(n=1)])])
    assert changes(repair(plan, elsewhere, 0, objective="tardy_jobs")) == {("J4", "O1"): "added"}


@pytest.mark.parametrize(("now", "start"), [(3, 8), (4.5, 9.5), (7, 10)])
@pytest.mark.filterwarnings("ignore:no operation has the family")
def test_no_setup_was_done_while_the_machine_served_a_cancelled_job(now, start):
    steps = [[Operation(durations={"m": 1}, family=family)] for family in "abc"]
    shop = shop_of(*steps, machines=[Machine(name="m", setups={"a": {"b": 3, "c": 5}})])
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    plan = changed(plan, ("J3", "O1"), start=7, end=8)
    result = repair(plan, shop.replace(jobs=shop.jobs[::2]), now)
    assert where(result, ("J3", "O1")) == ("m", start, start + 1)


def test_an_instant_step_at_now_that_gains_a_duration_has_not_begun():
    shop = shop_of([{"a": 5}, {"b": 0}], [{"a": 0}])
    plan = Schedule.from_sequences(shop, {"a": [("J1", "O1"), ("J2", "O1")], "b": [("J1", "O2")]})
    longer = shop.replace_operation(("J1", "O2"), durations={"b": 4})
    rush = Job(name="rush", operations=[op(b=0), op(b=1)], due=6)
    result = repair(plan, longer.replace(jobs=[*longer.jobs, rush]), 5, objective="total_tardiness")
    assert where(result, ("rush", "O2")) == ("b", 5, 6)
    assert where(result, ("J1", "O2")) == ("b", 6, 10)


def loosened(plan, rng):
    """Return a plan with the same order, in which jobs begin later than they need to."""
    shop = plan.instance
    jobs = [job.replace(release=job.release + rng.choice([0, 3, 20])) for job in shop.jobs]
    queues = {m.name: [line.key for line in plan.on(m.name)] for m in shop.machines}
    return Schedule.from_sequences(shop.replace(jobs=jobs), queues).replace(instance=shop)


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.filterwarnings("ignore:the old plan has")
def test_repairs_agree_with_brute_force(seed):
    rng, objective = random.Random(seed), MEASURES[seed % 8]
    fields = [field for field in FIELDS if field != "shifts" and rng.random() < 0.7]
    shop = random_shop(seed, fields, jobs=3, steps=2, machines=2, zeros=0.4, fine=seed % 3 == 0)
    plan = loosened(random_schedule(shop, seed), rng)
    now = rng.choice([time for line in plan.operations for time in (line.start, line.end)])

    same = repair(plan, shop, now, objective=objective, iterations=3000)
    assert same.objective < plan.evaluate(objective) or same.changes == ()

    key = rng.choice(list(shop.operations))
    durations = {m: rng.choice([0, 2, 2 * t]) for m, t in shop.operations[key].durations.items()}
    rush = Job(name="rush", operations=[Operation(durations={"M1": rng.choice([0, 1])})])
    other = shop.replace_operation(key, durations=durations)
    other = other.replace(jobs=[*other.jobs, rush])
    result = repair(plan, other, now, objective=objective, iterations=3000)
    assert oracle.is_feasible(result.schedule)
    for line in result.schedule.operations:
        if line.start < now:
            assert (line.machine, line.start >= plan[line.key].start) == (
                plan[line.key].machine,
                True,
            )

    # Before anything has begun, a repair is as free as a new plan.
    if all(line.end > 0 for line in plan.operations):
        fresh = repair(plan, other, 0, objective=objective, iterations=6000)
        assert fresh.objective == oracle.optimum(other, {objective: 1})
