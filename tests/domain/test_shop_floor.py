import random
from datetime import UTC, date, datetime

import pytest
from pydantic import ValidationError

from fjsp import FjspError, Instance, Job, Machine, Objective, Operation, Schedule, Shift, generate
from fjsp.domain.generator import OPTIONS
from fjsp.domain.index.fields import ALL_FIELDS, fields_in_use
from fjsp.domain.instance import shop_index
from fjsp.domain.time.ticks import to_ticks
from tests.shops import FIELDS, changed, kinds, mixed_shop, op, random_schedule, shop_of

A, B = ("J1", "O1"), ("J2", "O1")
FRIDAY_NOON = {"start": "2027-03-05T12:00", "time_unit": "hour"}
DAYS = Shift(days="mon-fri", start="8:00", end="16:00")


def one(duration, **fields):
    return Operation(durations={"m": duration}, **fields)


def in_turn(*operations, clock=(), **machine):
    shop = shop_of(
        *([o] for o in operations), machines=[Machine(name="m", **machine)], **dict(clock)
    )
    return Schedule.from_sequences(shop, {"m": list(shop.operations)})


def times(schedule):
    return [(line.start, line.end) for line in schedule.operations]


def test_an_operation_waits_for_a_gap_or_pauses_over_downtime():
    assert times(in_turn(one(3), one(4), downtime=[(5, 8), (7, 10)])) == [(0, 3), (10, 14)]
    assert times(in_turn(one(3), one(4, resumable=True), downtime=[(5, 10)])) == [(0, 3), (3, 12)]


def test_a_setup_takes_working_time_and_the_first_operation_has_none():
    steps = one(2, family="a"), one(1, family="b"), one(1, family="a")
    plan = in_turn(*steps, setups={"a": {"b": 3, "a": 9}}, downtime=[(3, 5)])
    assert times(plan) == [(0, 2), (7, 8), (8, 9)]
    assert kinds(changed(plan, B, start=6, end=7)) == ["setup"]
    assert plan.machine_summaries()["m"] == (4, 3, 0, 2)


def test_shifts_repeat_and_combine_with_holidays():
    holiday = [(date(2027, 3, 8), date(2027, 3, 8))]
    plan = in_turn(
        one(6, resumable=True),
        one(8),
        one(400, resumable=True),
        clock=FRIDAY_NOON,
        shifts=[DAYS],
        downtime=holiday,
    )
    ends = [plan.instance.date_of(line.end) for line in plan.operations]
    assert ends == [datetime(2027, 3, 9, 10), datetime(2027, 3, 10, 16), datetime(2027, 5, 19, 16)]


def test_shifts_cross_midnight_and_the_end_of_the_week():
    night = Shift(days=["Sunday"], start="22:00", end="6:00")
    clock = {"start": "2027-03-01T00:00", "time_unit": "hours"}
    assert times(in_turn(one(6), one(8), clock=clock, shifts=[night])) == [(0, 6), (166, 174)]


@pytest.mark.parametrize(
    ("resumable", "end", "expected"),
    [
        (False, 4, ["downtime"]),
        (False, 6, ["downtime"]),
        (True, 4, ["downtime"]),
        (True, 6, []),
        (True, 7, ["duration"]),
    ],
)
def test_working_through_downtime_is_caught(resumable, end, expected):
    plan = in_turn(one(4, resumable=resumable), downtime=[(1, 3)])
    assert kinds(changed(plan, A, start=0, end=end)) == expected


def test_releases_lags_and_assembly_are_checked():
    parts = [
        Operation(name="a", durations={"x": 2}, lag=3),
        Operation(name="b", durations={"y": 1}, after=[]),
    ]
    join = Operation(name="c", durations={"y": 1}, after=[("parts", "a"), ("parts", "b")])
    shop = Instance(
        jobs=[Job(name="parts", operations=parts, release=1), Job(name="whole", operations=[join])]
    )
    plan = Schedule.from_sequences(
        shop, {"x": [("parts", "a")], "y": [("parts", "b"), ("whole", "c")]}
    )
    assert times(plan) == [(1, 3), (1, 2), (6, 7)]
    assert kinds(changed(plan, ("whole", "c"), start=5, end=6)) == ["precedence"]
    assert kinds(changed(plan, ("parts", "b"), start=0, end=1)) == ["release"]
    assert plan.job_summaries()["parts"] == (1, 3, 2, 0, None)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 10),
        ("total_tardiness", 2 * 1 + 0.5 * 6),
        ("tardy_jobs", 2.5),
        ("total_flow_time", 2 * 3 + 0.5 * 9),
        ("max_tardiness", 6),
        ("total_setup_time", 2),
        ("max_workload", 8),
        ("total_workload", 8),
        ("makespan + 2*max_tardiness", 22),
        ({"makespan": 0.1, "tardy_jobs": 1}, 3.5),
    ],
)
def test_each_objective_has_its_value(objective, value):
    plan = in_turn(one(3, family="a"), one(5, family="b"), setups={"a": {"b": 2}})
    shop = plan.instance.replace_job("J1", due=2, weight=2).replace_job(
        "J2", due=4, weight=0.5, release=1
    )
    plan = plan.replace(instance=shop)
    assert plan.evaluate(objective) == value
    assert plan.job_summaries()["J2"] == (5, 10, 9, 4, 6)


@pytest.mark.parametrize(
    "objective", ["", "makespan - 1", "1..2*makespan", {}, {"makespan": 0}, {"makespan": -1}]
)
def test_a_bad_objective_is_refused(objective):
    with pytest.raises(FjspError):
        Objective.of(objective)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: shop_of([one(1, after=["O2"]), one(1)]), "cycle: J1/O1 -> J1/O2 -> J1/O1"),
        (lambda: shop_of([one(1, after=["O1"])]), "cycle: J1/O1 -> J1/O1"),
        (lambda: shop_of([op("turn", m=1), one(1, after=["trun"])]), 'did you mean "J1/turn"'),
        (
            lambda: in_turn(one(9), clock=FRIDAY_NOON, shifts=[DAYS]),
            "J1/O1 fits in no shift: it takes 9 .* is 8",
        ),
        (lambda: in_turn(one(1), shifts=[DAYS]), "start and time_unit"),
        (lambda: in_turn(one(1), downtime=[(5, 5)]), "must end after it starts"),
        (
            lambda: in_turn(one(1), clock=FRIDAY_NOON, downtime=[("2027-04-02", "2027-04-01")]),
            "must end after",
        ),
        (lambda: shop_of([one(1)]).replace_job("J1", due="2027-03-01"), "start and time_unit"),
        (lambda: shop_of([one(1)], start="2027-03-01"), "needs a time_unit"),
        (
            lambda: shop_of([one(1)], **FRIDAY_NOON).replace_job("J1", due=datetime.now(UTC)),
            "time zone",
        ),
        (lambda: Shift(days="mon-fry", start="6:00", end="7:00"), 'did you mean "fri"'),
        (lambda: Shift(start="25:00", end="7:00"), "not a time of day"),
        (
            lambda: in_turn(one(10**9, resumable=True), clock=FRIDAY_NOON, shifts=[DAYS]),
            "limit of 5,000",
        ),
        (lambda: one(1, lag=-1), "negative"),
        (lambda: Machine(name="m", setups={"a": {"b": -1}}), "negative"),
    ],
)
def test_a_shop_that_cannot_be_scheduled_is_refused_with_the_reason(build, message):
    with pytest.raises(ValidationError, match=message):
        build()


def test_dates_go_in_and_come_out():
    shop = shop_of([one(1)], **FRIDAY_NOON)
    job = shop.replace_job("J1", release=date(2027, 3, 1), due="2027-03-05T11:40").jobs[0]
    assert (job.release, job.due) == (0, -0.333333)
    assert shop.date_of(job.due) == datetime(2027, 3, 5, 11, 40)


@pytest.mark.parametrize("seed", range(25))
def test_working_time_agrees_with_counting_hours(seed):
    rng = random.Random(seed)
    days, begin, length = rng.sample(range(7), 4), rng.randrange(24), rng.randint(1, 24)
    names = [["mon", "tue", "wed", "thu", "fri", "sat", "sun"][day] for day in days]
    shift = Shift(days=names, start=f"{begin}:00", end=f"{(begin + length) % 24}:00")
    stops = [(start, start + rng.randint(1, 60)) for start in rng.sample(range(400), 3)]
    shop = in_turn(one(1), clock=FRIDAY_NOON, shifts=[shift], downtime=stops).instance
    calendar = shop_index(shop).calendars["m"]
    weekly = {(24 * day + begin + hour) % 168 for day in days for hour in range(length)}
    works = [
        (108 + h) % 168 in weekly and not any(a <= h < b for a, b in stops) for h in range(700)
    ]
    for _ in range(30):
        start, end = sorted(rng.sample(range(700), 2))
        assert calendar.working_time(to_ticks(start), to_ticks(end)) == to_ticks(
            sum(works[start:end])
        )
        lost = sum(b - a for a, b in calendar.breaks(to_ticks(start), to_ticks(end)))
        assert lost == to_ticks(works[start:end].count(False))


@pytest.mark.parametrize("seed", range(30))
def test_every_operation_can_start_as_late_as_its_slack_says(seed):
    schedule = random_schedule(mixed_shop(seed, zeros=0), seed)
    graph = schedule.graph()
    starts = {
        o.key: (o.machine, graph.head(o.key) + graph.slack(o.key)) for o in schedule.operations
    }
    latest = Schedule.from_starts(schedule.instance, starts)
    assert latest.check().feasible
    assert latest.makespan == graph.makespan


def test_the_generator_repeats_and_gives_the_fields_asked_for():
    assert generate(seed=3) == generate(seed=3) != generate(seed=4)
    assert set(fields_in_use(shop_index(generate(30)))) >= set(FIELDS)
    assert fields_in_use(shop_index(generate(fields=()))) == ()
    assert fields_in_use(shop_index(generate(fields=["due", "setups"]))) == (
        "due",
        "family",
        "setups",
    )
    assert len(generate(7, 3, 4).operations) == 28
    with pytest.raises(FjspError, match='did you mean "setups"'):
        generate(fields=["setup"])


@pytest.mark.parametrize("option", [option for option in OPTIONS if option != "windows"])
def test_the_generator_makes_each_field_that_it_offers(option):
    assert option in fields_in_use(shop_index(generate(30, fields=[option])))


def test_every_field_of_the_models_is_known_to_be_beyond_the_textbook_or_not():
    fields = {name for model in (Instance, Job, Operation, Machine) for name in model.model_fields}
    textbook = {"name", "jobs", "machines", "operations", "durations"}
    assert fields - set(ALL_FIELDS) == textbook | {"constraints"}  # Those count by their types.
