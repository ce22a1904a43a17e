import random
from datetime import timedelta
from itertools import combinations

import pytest

from fjsp import FjspError, Job, Schedule, generate, solve
from tests.optimizers.test_reschedule import repair, where
from tests.shops import mixed_shop, op, random_schedule, shop_of, two_jobs, two_jobs_plan

LATE = "total_tardiness"


def lifted(old, new, now):
    """Count by brute force the fewest operations without which the queues are as they were."""
    count = 0
    for machine in old.instance.machines:
        before = [line.key for line in old.on(machine.name) if new[line.key].start >= now]
        after = [line.key for line in new.on(machine.name) if line.key in before]
        runs = (run for size in range(len(after), -1, -1) for run in combinations(after, size))
        count += len(before) - len(next(r for r in runs if [k for k in before if k in r] == [*r]))
    return count


def broken(seed, **size):
    shop, rng = mixed_shop(seed, zeros=0, **size), random.Random(seed)
    plan = random_schedule(shop, seed)
    now, machine = round(rng.uniform(0, plan.makespan / 2), 1), rng.choice(shop.machines)
    return (
        plan,
        shop.replace_machine(machine.name, downtime=[*machine.downtime, (now, now + 6)]),
        now,
    )


def queue_of_three():
    shop = shop_of([{"m": 4}], [{"m": 4}], [{"m": 4}])
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    return plan, shop.replace(jobs=[*shop.jobs, Job(name="rush", operations=[op(m=1)], due=0)])


@pytest.mark.parametrize(("freeze", "start"), [(0, 4), (3, 4), (3.5, 8), (99, 12)])
def test_a_rush_order_waits_for_the_frozen_work(freeze, start):
    result = repair(*queue_of_three(), 1, objective=LATE, freeze=freeze)
    assert where(result, ("rush", "O1")) == ("m", start, start + 1)


def test_new_work_may_fill_a_gap_in_the_frozen_plan():
    shop = two_jobs().replace(jobs=[*two_jobs().jobs, Job(operations=[op(lathe=1)], due=0)])
    result = repair(two_jobs_plan(), shop, 1, objective=LATE, freeze=9)
    assert (where(result, ("J3", "O1")), len(result.changes)) == (("lathe", 3, 4), 1)


def test_only_what_a_breakdown_hits_leaves_the_frozen_plan():
    plan, _ = queue_of_three()
    result = repair(plan, plan.instance.replace_machine("m", downtime=[(5, 6)]), 1, freeze=20)
    assert [line.start for line in result.schedule.operations] == [0, 12, 8]


@pytest.mark.parametrize(("most", "starts"), [(0, [0, 6, 10]), (1, [0, 12, 8])])
def test_a_change_is_spent_on_keeping_the_freeze(most, starts):
    plan, _ = queue_of_three()
    shop = plan.instance.replace_machine("m", downtime=[(5, 6)])
    result = repair(plan, shop, 1, freeze=20, max_changes=most)
    assert [line.start for line in result.schedule.operations] == starts


def test_thawed_work_starts_no_earlier_than_planned():
    plan, _ = queue_of_three()
    shop = plan.instance.replace(jobs=plan.instance.jobs[::2])
    shop = shop.replace_machine("m", downtime=[(9, 10)])
    assert repair(plan, shop, 1).schedule["J3", "O1"].start == 4
    assert repair(plan, shop, 1, freeze=20).schedule["J3", "O1"].start == 10
    assert repair(plan, shop.replace_job("J3", deadline=9), 1, freeze=20).objective == 8


def test_a_pin_beats_the_freeze():
    plan, shop = queue_of_three()
    result = repair(plan, shop.replace_operation(("rush", "O1"), pin={"start": 5}), 1, freeze=20)
    assert [line.start for line in result.schedule.operations] == [0, 12, 8, 5]


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
@pytest.mark.parametrize("seed", range(30))
def test_the_freeze_keeps_all_that_is_not_hit(seed, algorithm):
    plan, _, now = broken(seed, jobs=6)
    rush = Job(name="rush", operations=[op(M1=2), op(M1=1)], due=0, weight=9)
    shop = plan.instance.replace(jobs=[*plan.instance.jobs, rush])
    result = repair(plan, shop, now, algorithm=algorithm, objective=LATE, freeze=9, iterations=1000)
    assert all(result.schedule[o.key] == o for o in plan.operations if o.start < now + 9 - 1e-9)


@pytest.mark.parametrize("seed", range(42))
def test_no_more_operations_change_than_may(seed):
    plan, shop, now = broken(seed, jobs=6)
    options = {"objective": "total_flow_time", "iterations": 2000, "freeze": 5 * (seed % 2)}
    most = 1 + seed % 3
    options["algorithm"] = "dispatch" if seed % 10 == 9 else "auto"
    sliding, result = (repair(plan, shop, now, max_changes=n, **options) for n in (0, most))
    assert sliding.reordered == ()
    assert lifted(plan, result.schedule, now) == len(result.reordered) <= most
    if options["freeze"]:  # Changes let more freeze, which may cost more than sliding does.
        soon = [old for old in plan.operations if now <= old.start < now + 5 - 1e-9]
        assert all(result.schedule[old.key].start >= old.start for old in soon)
    else:
        assert result.objective <= sliding.objective


def test_added_work_and_forced_changes_are_not_counted():
    plan, shop = queue_of_three()
    shop = shop.replace(machines=["m", "n"]).replace_operation(("J2", "O1"), durations={"n": 4})
    result = repair(plan, shop, 1, objective=LATE, max_changes=0)
    assert (result.schedule["rush", "O1"].start, result.reordered) == (4, (("J2", "O1"),))


def test_a_few_changes_undo_most_of_a_breakdown():
    shop = generate(60, 8, seed=4)
    plan = solve(shop, objective=LATE, iterations=400_000, workers=2)
    now, machine = plan.schedule.makespan // 4, shop.machines[2]
    shop = shop.replace_machine(machine.name, downtime=[*machine.downtime, (now, now + 1500)])
    sliding, calm = (
        repair(plan.schedule, shop, now, objective=LATE, max_changes=n, iterations=150_000)
        for n in (0, 20)
    )
    assert calm.objective - plan.objective < (sliding.objective - plan.objective) / 2
    assert len(calm.reordered) <= 20


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"freeze": -1}, "freeze: -1 is negative"),
        ({"freeze": timedelta(hours=1)}, "freeze: the shop has no time_unit"),
        ({"max_changes": 1.5}, "max_changes: 1.5 is not a whole number"),
        ({"max_changes": -1}, "max_changes"),
    ],
)
def test_bad_limits_are_refused(option, message):
    with pytest.raises(FjspError, match=message):
        repair(two_jobs_plan(), two_jobs(), 1, **option)
