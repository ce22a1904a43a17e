import pickle
from threading import Event

import pytest

from fjsp import (
    Breakdown,
    ExtraHours,
    ExtraMachine,
    ExtraResource,
    FjspError,
    Instance,
    Job,
    Machine,
    Operation,
    Resource,
    Rush,
    Shift,
    generate,
    remedies,
    reschedule,
    solve,
    what_if,
)
from tests.shops import changed, op, two_jobs_plan

BRIEFLY = {"iterations": 300, "workers": 1}
DAY = [Shift(start="8:00", end="16:00")]


def friday(**more):
    """Two days of turning are due on Saturday night, and only Friday is worked."""
    steps = [op(saw=1), Operation(durations={"lathe": 7}, resumable=True)]
    fields = {
        "machines": [Machine(name=name, shifts=DAY) for name in ("saw", "lathe")],
        "jobs": [Job(name=name, operations=steps, due="2027-03-06") for name in "ab"],
    }
    shop = Instance(**fields | more, start="2027-03-05T08:00", time_unit="hour")
    return solve(shop, **BRIEFLY).schedule


def test_a_saturday_brings_a_late_order_in_on_time():
    plan = friday()
    found = what_if(plan, ExtraHours(date="2027-03-06", start="8:00", end="16:00"), **BRIEFLY)
    assert (found.objective, found.schedule.makespan) == (0, 31)
    assert ([*found.became_on_time], found.became_late) == (plan.late_jobs(), ())
    assert found.name == "all also work 08:00 to 16:00 on Sat 2027-03-06"
    assert pickle.loads(pickle.dumps(found)) == found


def test_extra_hours_bring_in_the_people_and_cut_a_holiday_but_no_breakdown():
    holiday, broken = (16, 40), (30, 32)
    machines = [
        Machine(name="saw", shifts=DAY, downtime=[holiday], needs="bob"),
        Machine(name="lathe", shifts=DAY, downtime=[holiday, broken], needs="ann"),
    ]
    people = [Resource(name=name, shifts=DAY) for name in ("ann", "bob")]
    hours = ExtraHours(date="2027-03-06", start="8:00", end="16:00", machines=["lathe"])
    shop = hours.apply(friday(machines=machines, resources=people).instance)
    assert {*shop.machine("lathe").downtime} == {broken, (16, 24), (32, 40)}
    assert [len(each.shifts) for each in (*shop.machines, *shop.resources)] == [1, 2, 2, 1]


def test_a_breakdown_makes_orders_late_and_leaves_the_past():
    plan = friday()
    [on_time] = {"a", "b"} - {*plan.late_jobs()}
    down = Breakdown(machine="lathe", start="2027-03-05T12:00", end="2027-03-05")
    found = what_if(plan, down, now=3, **BRIEFLY)
    assert (found.became_late, found.schedule[on_time, "O2"].start) == ((on_time,), 1)
    assert found.name == "lathe is down from Fri 2027-03-05 12:00 to Fri 2027-03-05"
    repair = reschedule(plan, down.apply(plan.instance), 3, **BRIEFLY)
    assert (repair.became_late, repair.became_on_time) == ((on_time,), ())


def test_a_rushed_order_goes_first():
    plan = friday()
    [late] = plan.late_jobs()
    found = what_if(plan, Rush(job=late, due="2027-03-05"), **BRIEFLY)
    assert (found.became_on_time, len(found.became_late)) == ((late,), 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_copy_of_a_machine_can_take_over_all_its_work(seed):
    fields = ["setups", "shifts", "needs", "travel", "costs", "rate"]
    plan = solve(generate(6, 3, fields=fields, seed=seed), "dispatch").schedule
    old = plan.operations[0].machine
    shop = ExtraMachine(like=old, name="twin").apply(plan.instance)
    lines = [o.replace(machine="twin") if o.machine == old else o for o in plan]
    moved = plan.replace(instance=shop, operations=lines)
    assert moved.check()
    assert moved.evaluate("total_cost") == plan.evaluate("total_cost")


def test_an_infeasible_plan_is_searched_on_around_its_pins():
    plan = changed(two_jobs_plan(), ("shaft", "keyway"), start=3, end=5)
    pinned = plan.instance.replace_operation(("shaft", "keyway"), pin={"start": 3})
    found = what_if(plan.replace(instance=pinned), **BRIEFLY)
    assert (found.schedule["shaft", "keyway"].start, found.objective) == (3, 10)


def test_remedies_are_ranked_by_what_they_gain_over_a_plain_search():
    found = remedies(friday(), **BRIEFLY)
    assert found[0].name == "lathe also works 08:00 to 16:00 on Sat 2027-03-06"
    assert (found[0].bottleneck, found[0].baseline, found[0].gain) == ("lathe", 39, 39)
    gains = {each.name: each.gain for each in found}
    assert (gains["another machine like lathe"], gains["another machine like saw"]) == (6, 0)
    assert [*gains.values()] == sorted(gains.values(), reverse=True)


def test_remedies_try_more_hours_for_all_that_follow_the_usual_day():
    shifts = [*DAY, Shift(date="2027-03-09", start="16:00", end="22:00")]
    plan = friday(machines=[Machine(name=name, shifts=shifts) for name in ("saw", "lathe")])
    found = [each for each in remedies(plan, **BRIEFLY) if each.bottleneck == "all"]
    assert [each.name[:28] for each in found] == [
        "all also work 08:00 to 16:00",
        "all also work 16:00 to 18:00",
    ]
    assert found[0].gain == 39


def test_a_person_can_be_the_bottleneck():
    jobs = [Job(operations=[Operation(durations={name: 5}, needs="ann")]) for name in "xy"]
    plan = solve(Instance(jobs=jobs, resources=["ann"]), "dispatch").schedule
    best = remedies(plan, **BRIEFLY)[0]
    assert (best.assumptions, best.gain) == ((ExtraResource(like="ann"),), 5)


def test_a_plan_that_only_needs_a_search_has_no_remedies():
    jobs = [Job(operations=[op(m=5)], due=due) for due in (10, 5)]
    plan = solve(Instance(jobs=jobs), "dispatch:rule=fifo").schedule
    assert plan.late_jobs()
    assert remedies(plan, **BRIEFLY) == []


@pytest.mark.parametrize(
    ("assumption", "message"),
    [
        (ExtraMachine(like="lath"), 'unknown machine "lath"'),
        (ExtraMachine(like="lathe", name="mill"), "already"),
        (ExtraHours(start="6:00", end="8:00"), "need the shop's start"),
        (Rush(job="gear", due=3), "unknown job"),
        ("lathe", "expected Assumption"),
    ],
)
def test_a_wrong_assumption_is_refused(assumption, message):
    with pytest.raises(FjspError, match=message):
        what_if(two_jobs_plan(), assumption)


@pytest.mark.parametrize("fields", [(), ("due", "max_wait"), ("due", "routes")])
def test_an_event_stops_a_search_that_has_no_other_end(fields):
    stop = Event()
    result = solve(
        generate(30, 5, fields=fields), time_limit=1e6, stop=stop, on_progress=lambda _: stop.set()
    )
    assert result.interrupted
    assert reschedule(
        result.schedule, result.schedule.instance, 5, time_limit=1e6, stop=stop
    ).interrupted


def test_remedies_try_a_late_jobs_machines_before_busier_ones_that_it_never_meets():
    late = Job(due=1, operations=[Operation(durations={name: 5}) for name in ("saw", "drill")])
    others = [Job(operations=[Operation(durations={name: 50})]) for name in "abc"]
    plan = solve(Instance(jobs=[late, *others]), "dispatch").schedule
    assert {"saw", "drill"} <= {each.bottleneck for each in remedies(plan, iterations=20)}


def test_more_hours_name_the_people_who_work_them_and_remedies_try_another_of_them():
    days = [Shift(days="mon-fri", start="8:00", end="16:00")]
    step = Operation(durations={"saw": 8}, needs="ann")
    shop = Instance(
        start="2027-03-01",
        time_unit="hour",
        machines=[Machine(name="saw", shifts=days)],
        resources=[{"name": "ann", "shifts": days}],
        jobs=[Job(operations=[step], due=20)] * 2,
    )
    names = {each.name for each in remedies(solve(shop, "dispatch").schedule, iterations=20)}
    assert {
        "saw also works 08:00 to 16:00 on Sat 2027-03-06, with ann",
        "one more like ann",
    } <= names
