"""Work that passes from one person to the next as their shifts end."""

import itertools
import random

import openpyxl
import pytest
from pydantic import ValidationError

from fjsp import (
    Actual,
    FjspWarning,
    Instance,
    Job,
    Machine,
    Need,
    Operation,
    Resource,
    Schedule,
    ScheduledOperation,
    Shift,
    assign_resources,
    read_schedule,
    reschedule,
    roll,
    solve,
    write_schedule,
)
from fjsp.domain.instance import shop_index
from fjsp.domain.schedule import schedule_index
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.own_crews import OwnCrews

QUICK = {"iterations": 500, "workers": 1}
CLOCK = {"start": "2027-03-01T06:00", "time_unit": "hour"}
HOURS = {"ann": (6, 14), "bob": (14, 22), "cat": (6, 14), "dan": (22, 6), "eve": (13, 21)}


def person(name, **fields):
    start, end = (f"{hour}:00" for hour in HOURS[name])
    return Resource(name=name, shifts=[Shift(days="mon-sun", start=start, end=end)], **fields)


def shop_of(*times, people=("ann", "bob", "cat"), hand_over=True, resumable=True):
    need = Need(any_of=people, hand_over=hand_over)
    steps = (Operation(durations={f"M{n}": t}, resumable=resumable) for n, t in enumerate(times, 1))
    return Instance(
        machines=[Machine(name=f"M{n}", needs=[need]) for n in range(1, len(times) + 1)],
        jobs=[Job(operations=[step]) for step in steps],
        resources=[*map(person, people)],
        **CLOCK,
    )


def plan_of(shop, *runs):
    lines = [
        ScheduledOperation(
            job=f"J{n}", operation="O1", machine=f"M{n}", start=a, end=b, resources=who
        )
        for n, (a, b, *who) in enumerate(runs, 1)
    ]
    return Schedule(instance=shop, operations=lines)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat", "dispatch"])
@pytest.mark.parametrize("resumable", [True, False])
def test_the_late_shift_takes_over(algorithm, resumable):
    shop = shop_of(12, people=("ann", "bob"), resumable=resumable)
    [line] = solve(shop, algorithm, **QUICK).schedule
    assert (line.end, line.resources) == (12, ("ann then bob",))


def test_a_need_can_forbid_it():
    shop = shop_of(12, hand_over=False)
    assert solve(shop, **QUICK).objective == 28
    [fault] = (v for v in plan_of(shop, (0, 12, "ann then bob")).check().violations)
    assert fault.message == "J1/O1 has ann then bob on M1, but it cannot be handed over."
    with pytest.raises(ValidationError, match="cannot be handed over"):
        Need(any_of=["ann", "bob"], first=1, hand_over=True)


def test_one_who_stays_late_takes_over_only_one_machine():
    plan = solve(shop_of(12, 14), objective="total_flow_time", **QUICK).schedule
    assert sum(line.end for line in plan) == 42


@pytest.mark.parametrize(
    ("runs", "fault"),
    [
        ([(0, 12, "ann then bob"), (0, 28, "cat")], None),
        ([(12, 32, "bob then ann"), (26, 38, "cat then bob")], None),
        ([(0, 12, "ann then bob"), (0, 12, "cat then bob")], "needs bob at Mon 2027-03-01 14:00"),
        ([(0, 12, "ann then bob"), (6, 18, "cat then bob")], "cat and bob are away for 2 h"),
        ([(0, 12, "ann then bop"), (0, 28, "cat")], 'unknown resource "bop"'),
    ],
)
def test_the_checker_goes_by_turns(runs, fault):
    messages = [each.message for each in plan_of(shop_of(12, 12), *runs).check().violations]
    assert any(fault in each for each in messages) if fault else not messages


def test_a_relay_pauses_while_one_of_it_is_on_leave():
    shop = shop_of(12, people=("ann", "bob")).replace_resource("bob", downtime=[(0, 10)])
    plan = solve(shop, **QUICK).schedule
    holds = schedule_index(plan).holds
    assert [(h.start / 1e6, h.end / 1e6) for h in holds["ann"] + holds["bob"]] == [(0, 8), (10, 14)]
    assert [each.busy for each in plan.resource_summaries().values()] == [8, 4]


def test_people_are_found_for_a_plan_that_names_nobody():
    plan = assign_resources(plan_of(shop_of(12, 6), (0, 12), (1, 7)))
    assert not plan.check().violations
    assert plan["J1", "O1"].resources[0].endswith(" then bob")


def test_moved_work_gets_those_who_are_there():
    moved = plan_of(shop_of(4), (0, 4, "ann")).move(("J1", "O1"), start=6)
    assert [(o.end, o.resources) for o in moved.schedule] == [(10, ("ann then bob",))]


def test_running_work_keeps_the_one_who_will_take_it_over():
    running = Actual(machine="M1", start=0, remaining=10, resources=["ann"])
    shop = shop_of(12, 12).replace(now=2).replace_operation(("J1", "O1"), actual=running)
    plan = solve(shop, **QUICK).schedule
    assert plan["J1", "O1"].resources == ("ann then bob",)
    assert plan.makespan > 14


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_relay_is_written_and_read_back(tmp_path, ending):
    plan = plan_of(shop_of(12, 3), (0, 12, "ann then bob"), (0, 3, "cat"))
    write_schedule(plan, path := tmp_path / f"plan.{ending}")
    assert read_schedule(path, plan.instance) == plan


def test_only_the_one_who_begins_has_the_setup_on_a_work_list(tmp_path):
    shop = shop_of(12).replace_operation(("J1", "O1"), included_setup={"M1": 2})
    write_schedule(plan_of(shop, (0, 12, "ann then bob")), path := tmp_path / "plan.xlsx")
    sheets = ([*page.values] for page in openpyxl.load_workbook(path))
    lists = (dict(zip(*sheet, strict=True)) for sheet in sheets if "own turns" in sheet[0])
    assert [each["of which setup"] for each in lists] == ["2 h", None]


def random_shop(seed, jobs):
    rng = random.Random(seed)
    people = rng.sample([*HOURS], rng.randint(2, 5))
    needs = [
        Need(any_of=rng.sample(people, rng.randint(2, len(people))), hand_over=True) for _ in "AB"
    ]
    steps = [
        [
            Operation(durations={rng.choice("AB"): rng.randint(1, 8)}, resumable=rng.random() < 0.7)
            for _ in range(rng.randint(1, 2))
        ]
        for _ in range(jobs)
    ]
    return Instance(
        machines=[Machine(name=m, needs=[need]) for m, need in zip("AB", needs, strict=True)],
        jobs=[Job(operations=own, release=rng.randint(0, 9), due=12) for own in steps],
        resources=[person(n, downtime=[(20, 30)] * (rng.random() < 0.2)) for n in people],
        **CLOCK,
    )


def is_there(shop, name, hour):
    start, end = HOURS[name]
    is_away = any(a <= hour < b for a, b in shop.resource(name).downtime)
    return (hour + 6 - start) % 24 < (end - start) % 24 and not is_away


@pytest.mark.parametrize("seed", range(24))
def test_hour_by_hour_everybody_is_in_one_place_and_all_work_is_done(seed):
    shop = random_shop(seed, 5)
    plan = solve(shop, ["auto", "tabu", "dispatch"][seed % 3], **QUICK).schedule
    now = plan.makespan // 3
    broken = shop.replace_machine("A", downtime=[(plan.makespan // 2, plan.makespan // 2 + 1)])
    assert reschedule(plan, broken, now, freeze=seed % 5, **QUICK).schedule.check()
    rolled = roll(shop, shop.date_of(now), plan)
    assert reschedule(plan, rolled, **QUICK).schedule.check()
    assert plan.graph().left_shifted().check()
    assert all(plan.explain(job.name).completion == plan.of(job.name)[-1].end for job in shop)
    worked = dict.fromkeys(shop.operations, 0)
    for hour in range(plan.makespan):
        crews = {
            line.key: [n for n in line.resources[0].split(" then ") if is_there(shop, n, hour)]
            for line in plan
            if line.start <= hour < line.end
        }
        running = [key for key in crews if crews[key]]
        ways = itertools.product(*map(crews.get, running))
        assert any(len({*way}) == len(way) for way in ways)
        worked |= {key: worked[key] + 1 for key in running}
    assert worked == {key: step.min_duration for key, step in shop.operations.items()}


@pytest.mark.parametrize(("away", "posts"), [([], 2), ([(200, 230)], 0)])
def test_machines_with_people_of_their_own_are_searched_without_them(away, posts):
    shop = shop_of(12, 14).replace(
        resources=[*(person(n).replace(count=2) for n in ("ann", "bob")), person("cat")]
    )
    for name in ("M1", "M2"):
        shop = shop.replace_machine(name, shifts=[Shift(start="6:00", end="22:00")])
    shop = shop.replace_resource("bob", downtime=away)
    assert len(OwnCrews(shop_index(shop), Commitments(0, {})).names) == posts
    assert solve(shop, **QUICK).objective == 14


def least_flow_time(shop):
    """Try every start and every relay of two for two operations, with the checker as the judge."""

    def lines(key, step):
        [machine], release = step.machines, shop[key.job].release
        able = shop.machine(machine).needs[0].any_of
        crews = [*itertools.permutations(able, 1), *itertools.permutations(able, 2)]
        for start, crew in itertools.product(range(release, 60), crews):
            hours = (h for h in range(start, 99) if any(is_there(shop, n, h) for n in crew))
            worked = [*itertools.islice(hours, step.min_duration)]
            if worked[0] == start and (step.resumable or worked[-1] < start + len(worked)):
                fields = {"start": start, "end": worked[-1] + 1, "resources": [" then ".join(crew)]}
                yield ScheduledOperation(**key._asdict(), machine=machine, **fields)

    pairs = itertools.product(*itertools.starmap(lines, shop.operations.items()))
    plans = (
        Schedule(instance=shop, operations=p)
        for p in sorted(pairs, key=lambda p: p[0].end + p[1].end)
    )
    return next(plan for plan in plans if plan.check()).evaluate("total_flow_time")


# In 275 a shift begins before the other ends, and in 315 one of two on a shift takes leave.
@pytest.mark.parametrize("seed", [*range(4), 275, 315])
def test_small_shops_have_the_optimum_of_brute_force(seed):
    shop = random_shop(seed, 2)
    shop = shop.replace(jobs=[job.replace(operations=job.operations[:1]) for job in shop])
    assert solve(shop, objective="total_flow_time", **QUICK).objective == least_flow_time(shop)


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("seed", [*range(20), 73, 99, 211, 321])
def test_work_that_overruns_is_relieved_by_somebody_who_is_free(seed):
    plan = solve(shop := random_shop(seed, 5), "dispatch").schedule
    line = random.Random(seed).choice(plan.operations)
    now = line.start + 0.5
    named = shop.machine(line.machine).needs[0].any_of[: seed % 2]
    actual = Actual(machine=line.machine, start=line.start, remaining=9, resources=named)
    repair = reschedule(plan, shop.replace_operation(line.key, actual=actual), now, **QUICK)
    assert all(each.resources for each in repair.schedule)
    for each in (o for o in repair.schedule if o.start >= now):
        assert is_there(shop, each.resources[0].split(" then ")[0], each.start)


@pytest.mark.filterwarnings("ignore:took the progress")
def test_work_that_was_carried_over_and_has_ended_holds_nobody():
    carried = Actual(machine="M1", start=-1, remaining=1, estimated=["end"], resources=["ann"])
    shop = shop_of(2, 2).replace_operation(("J1", "O1"), actual=carried)
    shop = shop.replace_operation(("J2", "O1"), durations={"M1": 4})
    plan = solve(shop, **QUICK).schedule
    shop = shop.replace_operation(("J2", "O1"), actual=Actual(machine="M1", start=1, remaining=3))
    assert reschedule(plan, shop, 2, **QUICK).schedule["J2", "O1"].resources == ("ann",)


def test_a_work_list_has_each_ones_own_time(tmp_path):
    write_schedule(plan_of(shop_of(20), (0, 28, "ann then bob")), path := tmp_path / "plan.xlsx")
    sheets = ([*page.values] for page in openpyxl.load_workbook(path))
    lists = (dict(zip(*sheet, strict=True)) for sheet in sheets if "own turns" in sheet[0])
    assert [each["takes"] for each in lists] == ["12 h", "8 h"]


def test_work_does_not_go_on_with_somebody_who_is_reported_on_other_work():
    shop = shop_of(6, 2, people=("ann", "cat"), hand_over=False)
    plan = plan_of(shop, (0, 6, "ann"), (1, 3, "cat"))
    actual = Actual(machine="M2", start=1, remaining=1, resources=["ann"])
    with pytest.warns(FjspWarning):
        repair = reschedule(plan, shop.replace_operation(("J2", "O1"), actual=actual), 2, **QUICK)
    assert (repair.schedule["J1", "O1"].start, repair.schedule["J1", "O1"].resources) == (
        2,
        ("cat",),
    )
