import random

import pytest

from fjsp import FjspError, InfeasibleError, Instance, Job, Schedule, quote
from tests.shops import all_schedules, op, random_schedule, random_shop, shop_of


def queue(*due_dates):
    shop = shop_of(*[[{"m": 4}]] * len(due_dates), start="2027-03-01T06:00", time_unit="hour")
    shop = shop.replace(
        jobs=[j.replace(due=due) for j, due in zip(shop.jobs, due_dates, strict=True)]
    )
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    return plan, shop.replace(jobs=[*shop.jobs, Job(name="rush", operations=[op(m=2)], release=1)])


@pytest.mark.parametrize(
    ("due_dates", "end"),
    [
        ((4, 10, 14), 6),
        ((4, 9, 14), 10),
        ((4, 8, 13), 14),
        ((4, 1, None), 10),  # The second is late already, and may not be later.
        ((4, 20, 12), 6),  # The others change places to make room.
    ],
)
def test_a_job_goes_as_early_as_the_other_due_dates_allow(due_dates, end):
    plan, shop = queue(*due_dates)
    result = quote(plan, shop, "rush", 1, iterations=5000)
    assert (result.end, result.schedule["rush", "O1"].end, result.date.hour) == (end, end, 6 + end)
    assert result.schedule.instance is shop
    assert result.explanation.steps[-1].end == result.history[-1].objective == end


def test_a_quote_can_be_calm():
    plan, shop = queue(4, 20, 12)
    assert quote(plan, shop, "rush", 1, iterations=5000, max_changes=0).end == 14
    assert quote(plan, shop, "rush", 1, iterations=5000, freeze=5).end == 14


@pytest.mark.parametrize("ties", [{}, {"blocking": True}])
def test_its_own_deadline_is_no_reason_to_make_others_late(ties):
    plan, shop = queue(4, 8, 13)
    steps = [op(m=1).replace(**ties), op(m=1)]
    assert quote(plan, shop.replace_job("rush", deadline=14), "rush", 1, iterations=500).end == 14
    hard = shop.replace_job("rush", deadline=10, operations=steps)
    with pytest.raises(InfeasibleError, match="move the deadline of rush by 4 h") as caught:
        quote(plan, hard, "rush", 1, iterations=500)
    assert not caught.value.proven
    assert not caught.value.closest.late_jobs()


def test_its_own_pin_is_no_reason_either():
    plan, shop = queue(4, 8, 13)
    shop = shop.replace_operation(("rush", "O1"), pin={"start": 4})
    with pytest.raises(InfeasibleError, match="makes no other job late"):
        quote(plan, shop, "rush", 1, iterations=500)


def test_a_pin_that_holds_a_quote_is_named():
    plan, shop = queue(4)
    answer = quote(
        plan, shop.replace_operation(("rush", "O1"), pin={"start": 9}), "rush", 1, iterations=50
    )
    assert "waits for its pinned start" in str(answer.explanation)


def test_an_unknown_job_is_refused():
    with pytest.raises(FjspError, match='did you mean "rush"'):
        quote(*queue(4), "rash", 1)


@pytest.mark.parametrize("seed", range(40))
def test_quotes_agree_with_brute_force(seed):
    fields = ["release", "due", "weight", "lag", "downtime", "resumable"]
    shop = random_shop(seed, fields, jobs=2, steps=2, machines=2, zeros=0)
    plan, rng = random_schedule(shop, seed), random.Random(seed)
    steps = [op(**{rng.choice(shop.machines).name: rng.randint(1, 5)}) for _ in range(2)]
    shop = shop.replace(jobs=[*shop.jobs, Job(name="rush", operations=steps)])
    allowed = {name: job.tardiness for name, job in plan.job_summaries().items()}

    def harms_none(schedule):
        return all(schedule.job_summaries()[name].tardiness <= by for name, by in allowed.items())

    best = min(each["rush", "O2"].end for each in all_schedules(shop) if harms_none(each))
    result = quote(plan, shop, "rush", 0, iterations=6000, workers=1)
    assert harms_none(result.schedule)
    assert result.lower_bound <= result.end == best


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
def test_a_quote_is_against_the_repaired_plan(algorithm):
    jobs = [Job(name=name, operations=[op("turn", a=4, b=4)], due=10) for name in "AB"]
    plan = Schedule.from_sequences(
        Instance(jobs=jobs), {"a": [("A", "turn")], "b": [("B", "turn")]}
    )
    shop = plan.instance.replace(jobs=[*jobs, jobs[0].replace(name="rush", due=None)])
    broken = shop.replace_machine("b", downtime=[(0, 24)])
    answer = quote(plan, broken, "rush", 0, algorithm=algorithm, iterations=2_000)
    assert (answer.end, answer.schedule.late_jobs()) == (12, [])


def test_a_pinned_job_is_quoted_after_a_repair_that_would_put_it_elsewhere():
    plan, shop = queue(4, 8)
    step = op(m=2, n=9).replace(pin={"machine": "n"})
    shop = shop.replace(machines=["m", "n"]).replace_job("rush", operations=[step])
    shop = shop.replace_machine("m", downtime=[(4, 6)])
    quoted = quote(plan, shop, "rush", 1, iterations=200, workers=1)
    assert (quoted.end, quoted.schedule["rush", "O1"].machine) == (10, "n")
