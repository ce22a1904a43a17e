"""Shifts that hold only for some dates."""

import random
from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest
from pydantic import ValidationError

from fjsp import InfeasibleError, Instance, Job, Machine, Resource, Schedule, Shift, solve
from fjsp.domain.instance import shop_index
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.ticks import TICKS_PER_UNIT
from tests.shops import op

START = datetime(2027, 3, 1, 8)
DAYS = Shift(start="8:00", end="16:00")


def shop_with(shifts, *hours, **more):
    jobs = [Job(operations=op(saw=each).replace(resumable=True)) for each in hours]
    machines = [Machine(name="saw", shifts=shifts)]
    return Instance(jobs=jobs, machines=machines, start=START, time_unit="hour", **more)


def random_shift(rng):
    first, last = (START.date() + timedelta(rng.randint(*span)) for span in [(-3, 8), (15, 20)])
    hours = {"start": f"{rng.randrange(24)}:00", "end": f"{rng.randrange(24)}:00"}
    if rng.random() < 0.3:
        return Shift(date=first, **hours)
    dates = {"valid_from": rng.choice([None, first]), "valid_to": rng.choice([None, last])}
    return Shift(days=rng.choice(["mon-fri", "mon-sun", "sat"]), **hours, **dates)


def worked_hours(shifts):
    """Go through the days one by one."""
    hours = set()
    for day in (START.date() + timedelta(n) for n in range(-1, 41)):
        for s in shifts:
            if f"{day:%a}".lower() in s.days and (s.valid_from or day) <= day <= (
                s.valid_to or day
            ):
                first = (day - START.date()).days * 24 + s.start.hour - START.hour
                hours.update(range(first, first + ((s.end.hour - s.start.hour) % 24 or 24)))
    return {hour for hour in hours if 0 <= hour < 24 * 40}


def hours_in(calendar):
    windows = [*calendar.windows(0, 24 * 40 * TICKS_PER_UNIT)]
    assert all(a[1] < b[0] for a, b in pairwise(windows))
    return {h for a, b in windows for h in range(a // TICKS_PER_UNIT, b // TICKS_PER_UNIT)}


@pytest.mark.parametrize("seed", range(25))
def test_a_calendar_has_just_the_hours_of_its_shifts(seed):
    rng = random.Random(seed)
    both = [[random_shift(rng) for _ in range(rng.randint(1, 3))] for _ in range(2)]
    calendars = [shop_index(shop_with(shifts, 1)).calendars["saw"] for shifts in both]
    expected = [*map(worked_hours, both)]
    cases = zip(
        [*calendars, Calendar.common(calendars)],
        [*expected, set.intersection(*expected)],
        strict=True,
    )
    for calendar, hours in cases:
        assert hours_in(calendar) == hours
        since, until = sorted(rng.sample(range(24 * 40), 2))
        worked = calendar.working_time(since * TICKS_PER_UNIT, until * TICKS_PER_UNIT)
        assert worked == len(hours.intersection(range(since, until))) * TICKS_PER_UNIT


@pytest.mark.parametrize("algorithm", ["auto", "dispatch", "cpsat", "tabu"])
def test_overtime_on_a_saturday_is_worked_once(algorithm):
    shop = shop_with([DAYS, Shift(date="2027-03-06", start="8:00", end="12:00")], 44, 41)
    plan = solve(shop, algorithm, iterations=100).schedule
    assert shop.date_of(plan.makespan) == datetime(2027, 3, 15, 9)


def test_dated_shifts_follow_a_change_of_the_clocks():
    night = Shift(date="2027-03-27", start="22:00", end="6:00")
    shop = shop_with([night, DAYS.replace(valid_from="2027-03-29")], 8, time_zone="Europe/Berlin")
    end = shop.date_of(solve(shop, iterations=10).objective)
    assert end.replace(tzinfo=None) == datetime(2027, 3, 29, 9)


def test_a_last_date_far_ahead_is_no_end():
    shop = shop_with([DAYS.replace(valid_from="1900-01-01", valid_to="9999-12-31")], 9)
    assert shop_index(shop).calendars["saw"].dated is None


@pytest.mark.parametrize("algorithm", ["auto", "dispatch", "cpsat"])
def test_work_that_outlasts_the_shifts_is_refused_with_their_end(algorithm):
    shop = shop_with([DAYS.replace(valid_to="2027-03-02")], 10, 10)
    with pytest.raises(
        InfeasibleError, match=r"shifts of saw, of which the last ends at Tue .*16:00"
    ):
        solve(shop, algorithm, iterations=100)


def test_work_avoids_a_person_who_leaves_whatever_the_objective():
    need = {"any_of": ["temp", "ann"], "durations": {"temp": 6, "ann": 7}}
    shop = Instance(
        jobs=[Job(operations=op(saw=7).replace(needs=[need]))] * 3,
        resources=[
            "ann",
            Resource(name="temp", shifts=[Shift(date=START.date(), start="8:00", end="16:00")]),
        ],
        start=START,
        time_unit="hour",
    )
    plan = solve(shop, objective="total_workload", iterations=500).schedule
    assert sorted(line.resources[0] for line in plan) == ["ann", "ann", "temp"]


def test_a_line_long_after_the_last_shift_is_a_violation():
    shop = shop_with([DAYS.replace(valid_to="2027-03-02")], 1)
    for start, kind in [(48, "downtime"), (24 * 4000, "valid_to")]:
        line = {"job": "J1", "operation": "O1", "machine": "saw", "start": start, "end": start + 1}
        assert [f.kind for f in Schedule(instance=shop, operations=[line]).check().violations] == [
            kind
        ]


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"date": date(2027, 3, 6), "days": "sat"}, "with a date can have no days"),
        ({"valid_from": "2027-03-06", "valid_to": "2027-03-07"}, "none of its days"),
        ({"valid_from": "2027-03-06T08:00"}, "only the date"),
    ],
)
def test_a_shift_that_contradicts_itself_is_refused(fields, fault):
    with pytest.raises(ValidationError, match=fault):
        Shift(start="8:00", end="9:00", **fields)
