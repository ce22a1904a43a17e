"""Progress, pins, repairs, quotes and rolling on, where there are people, batches and travel."""

import random
import warnings

import pytest

from fjsp import (
    FjspError,
    FjspWarning,
    InfeasibleError,
    Job,
    Schedule,
    quote,
    reschedule,
    roll,
    solve,
)
from tests.domain.test_batches import furnace, together
from tests.domain.test_resources import WEEK, A, B, one_setter, plan_for, step
from tests.sharing import NEVER_PAUSING, sharing_shop
from tests.shops import changed, kinds, op, shop_of

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
QUICK = {"iterations": 1_500, "workers": 1}


def under_way(seed, **fields):
    shop, rng = sharing_shop(seed, jobs=7, **fields), random.Random(seed)
    plan = solve(shop, "tabu", iterations=200).schedule
    return shop, plan, rng.choice(plan.operations).start + rng.choice([0, 1]), rng


@pytest.mark.parametrize("seed", range(40))
def test_an_unchanged_shop_loses_nothing(seed):
    shop, plan, now, _ = under_way(seed)
    with warnings.catch_warnings(action="error"):
        repair = reschedule(plan, shop, now, **QUICK)
    assert repair.objective < plan.evaluate(repair.minimized) or repair.changes == ()
    assert all(change.before.start >= now for change in repair.changes)


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
@pytest.mark.parametrize("seed", range(40))
def test_a_repair_keeps_its_limits_when_someone_falls_ill(seed, algorithm):
    shop, plan, now, rng = under_way(seed)
    person = rng.choice(shop.resources)
    ill = shop.replace_resource(person.name, downtime=[*person.downtime, (now + 6, now + 20)])
    calm = rng.choice([{"freeze": 5}, {"max_changes": 1}, {"freeze": 9, "max_changes": 0}, {}])
    repair = reschedule(plan, ill, now, algorithm, **calm, **QUICK)
    assert repair.schedule.check()
    if not any(change.kind == "restarted" for change in repair.changes):
        assert len(repair.reordered) <= calm.get("max_changes", 99)
    if "freeze" in calm and all(o.end <= now + 6 for o in plan.operations if o.start < now + 5):
        assert all(c.before.start >= now + 5 for c in repair.changes)


@pytest.mark.parametrize("seed", range(40))
def test_pins_from_a_plan_are_kept(seed):
    shop, plan, _, rng = under_way(seed, zeros=0)
    for line in rng.sample(plan.operations, min(3, len(plan.operations))):
        shop = shop.replace_operation(line.key, pin={"machine": line.machine, "start": line.start})
    assert solve(shop, iterations=20_000, workers=1).schedule.check()


@pytest.mark.parametrize("seed", range(40))
def test_a_rolled_shop_carries_on_where_the_plan_was(seed):
    shop = sharing_shop(seed, NEVER_PAUSING, jobs=7, zeros=0).replace(**WEEK)
    plan = solve(shop, "tabu", iterations=200).schedule
    now = max(line.start for line in plan.operations) // 2
    rolled = roll(shop, shop.date_of(now), plan)
    assert (
        reschedule(plan, rolled, 0, objective="makespan", **QUICK).objective <= plan.makespan - now
    )
    assert solve(rolled, "cpsat", workers=1, iterations=300).schedule.check()
    assert solve(rolled, "tabu", **QUICK).schedule.check()


@pytest.mark.parametrize("seed", range(30))
def test_a_quote_makes_no_other_job_later(seed):
    shop, plan, now, _ = under_way(seed)
    model = shop.jobs[0].operations[0].replace(after=None)
    answer = quote(
        plan,
        shop.replace(jobs=[*shop.jobs, Job(name="rush", operations=[model])]),
        "rush",
        now,
        **QUICK,
    )
    before, after = plan.job_summaries(), answer.schedule.job_summaries()
    assert all(after[job].tardiness <= before[job].tardiness for job in before)


def either_of_two():
    routes = [step([["ann", "bob"]], lathe=10)], [step([["ann", "bob"]], lathe=8)]
    shop = shop_of(*routes, resources=["ann", "bob"])
    return shop, plan_for(shop, ("lathe", 0, 10, "bob"), ("lathe", 10, 18, "bob"))


def test_a_stand_in_takes_over_and_nothing_else_changes():
    shop, plan = either_of_two()
    ill = shop.replace_resource("bob", downtime=[(10, 99)])
    [change] = reschedule(plan, ill, 5, max_changes=0, **QUICK).changes
    assert (change.kind, change.after.resources) == ("reassigned", ("ann",))


def test_running_work_keeps_the_person_that_the_old_plan_gave_it():
    plan = plan_for(one_setter(), ("lathe", 0, 10, "setter"), ("mill", 10, 18, "setter"))
    late = one_setter().replace(now=9)
    late = late.replace_operation(A, actual={"machine": "lathe", "start": 0, "remaining": 6})
    assert reschedule(plan, late, **QUICK).schedule[B].start == 15
    with pytest.warns(FjspWarning, match="took setter to be on J1/O1"):
        assert solve(late).schedule[B].start == 15


@pytest.mark.parametrize("algorithm", ["auto", "dispatch", "cpsat"])
def test_two_people_never_run_three_jobs(algorithm):
    def work(machine, *able, **actual):
        begun = {"machine": machine, "start": 0, **actual} if actual else None
        return [op(**{machine: 9}).replace(needs=[able], actual=begun)]

    routes = work("a", "ann", "bob", remaining=5), work("b", "ann", remaining=7)
    shop = shop_of(*routes, work("c", "ann", "bob"), resources=["ann", "bob"], now=1)
    plan = solve(shop, algorithm).schedule
    assert [(o.start, *o.resources) for o in plan.operations] == [
        (0, "bob"),
        (0, "ann"),
        (6, "bob"),
    ]
    unnamed = changed(changed(plan, A, resources=[]), B, resources=[])
    assert (kinds(unnamed), kinds(changed(unnamed, ("J3", "O1"), start=5, end=14))) == (
        [],
        ["shortage"],
    )


def test_a_report_of_part_of_a_crew_is_completed_by_the_old_plan():
    work = op(m=4).replace(needs=[{"any_of": ["die"]}, {"any_of": ["ann", "bob"]}])
    shop = shop_of([work], resources=[{"name": name} for name in ("die", "ann", "bob")])
    plan = solve(shop, "dispatch").schedule
    actual = {"machine": "m", "start": 0, "remaining": 3, "resources": ["die"]}
    repair = reschedule(plan, shop.replace_operation(("J1", "O1"), actual=actual), 1, **QUICK)
    assert repair.schedule.operations == plan.operations


def test_an_instant_step_holds_no_units():
    work = op(m=0).replace(needs=[{"any_of": ["ann", "bob"]}] * 2)
    plan = solve(shop_of([work], resources=[{"name": "ann"}, {"name": "bob"}]), "dispatch").schedule
    assert kinds(changed(plan, ("J1", "O1"), resources=["ann", "ann"])) == []


def test_a_step_that_takes_time_only_with_its_second_resource_waits_for_the_first():
    long = op(m=4).replace(needs=[{"any_of": ["ann"]}])
    timed = {"any_of": ["bob", "cy"], "durations": {"bob": 2}}
    short = op(n=0).replace(needs=[{"any_of": ["ann"]}, timed])
    shop = shop_of([long], [short], resources=[{"name": name} for name in ("ann", "bob", "cy")])
    lines = [("J1", "m", 0, 4, ["ann"]), ("J2", "n", 4, 6, ["ann", "bob"])]
    fields = "job", "machine", "start", "end", "resources"
    rows = [dict(zip(fields, line, strict=True), operation="O1") for line in lines]
    plan = Schedule(instance=shop, operations=rows)
    assert reschedule(plan, shop, 0, "dispatch", max_changes=0).schedule == plan


def test_a_report_on_one_member_holds_for_its_batch():
    plan = together(furnace(8, 8), 8)
    late = plan.instance.replace_operation(A, actual={"machine": "furnace", "start": 1, "end": 11})
    assert {(o.start, o.end) for o in reschedule(plan, late, 12, **QUICK).schedule.operations} == {
        (1, 11)
    }


@pytest.mark.parametrize("now", [5, 12])
def test_begun_work_without_its_people_is_not_quietly_done_again(now):
    plan = plan_for(one_setter(), ("lathe", 0, 10), ("mill", 10, 18))
    with pytest.raises(FjspError, match=r"names no resources for J1/O1.*--assign"):
        reschedule(plan, one_setter(), now)


def test_running_work_that_its_machine_can_no_longer_do_starts_again_with_a_warning():
    plan = plan_for(shop_of([op(lathe=10, mill=10)]), ("lathe", 0, 10))
    with pytest.warns(FjspWarning, match="J1/O1 where the shop says that it cannot have run"):
        repair = reschedule(
            plan, plan.instance.replace_operation(A, durations={"mill": 10}), 5, "dispatch"
        )
    assert repair.schedule.makespan == 15


def test_pins_at_one_time_make_a_batch_if_they_can():
    pinned = (5, {"pin": {"start": 3}})
    assert solve(furnace(pinned, pinned, 5), "dispatch").schedule[B].start == 3
    with pytest.raises(InfeasibleError) as error:
        solve(furnace(pinned, pinned, pinned))
    assert error.value.proven
