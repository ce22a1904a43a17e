import pytest

from fjsp import Instance, Job, Schedule, generate, reschedule, solve
from fjsp.experiments import bench
from tests.shops import all_schedules, op, random_shop, two_jobs


def measures(schedule):
    return schedule.evaluate("total_tardiness"), schedule.makespan


def test_without_due_dates_it_is_the_makespan():
    result = solve(two_jobs())
    assert (result.minimized, result.tie_break, result.objective) == ("makespan", None, 6)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cpsat", "dispatch"])
def test_a_due_date_comes_before_the_makespan(algorithm):
    urgent = Job(name="urgent", operations=[op(saw=1)], due=1)
    shop = Instance(jobs=[Job(operations=[op(saw=5), op(mill=5)]), urgent])
    result = solve(shop, algorithm, iterations=300)
    assert (result.minimized, result.tie_break) == ("total_tardiness", "makespan")
    assert (result.objective, result.status, result.schedule.makespan) == (0, "optimal", 11)
    assert solve(shop, algorithm, objective="makespan", iterations=300).schedule.makespan == 10


@pytest.mark.parametrize("seed", range(30))
def test_it_is_the_shortest_of_the_least_late_plans(seed):
    fields = ("due", "weight", "release", "setups")
    shop = random_shop(seed, fields, jobs=3, steps=2, zeros=0)
    shop = shop.replace_job(shop.jobs[0].name, due=seed % 7)
    assert measures(solve(shop).schedule) == min(map(measures, all_schedules(shop)))


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "dispatch", "dolgoa"])
def test_loose_due_dates_leave_the_makespan_to_decide(algorithm):
    free = generate(8, 4, 4, fields=())
    loose = free.replace(jobs=[job.replace(due=10**6) for job in free.jobs])
    budget = {"iterations": 100 if algorithm == "dolgoa" else 3_000}
    shortest = solve(free, algorithm, **budget).objective
    assert solve(loose, algorithm, **budget).schedule.makespan <= 1.05 * shortest


def test_the_budget_holds_for_both_searches_together():
    shop = generate(30, 5, 4, fields=["due"])
    first, second = (solve(shop, iterations=2_000, workers=2) for _ in range(2))
    assert (first.schedule, first.iterations <= 2_000) == (second.schedule, True)


def test_a_repair_breaks_ties_but_keeps_a_plan_that_holds():
    jobs = [Job(name=name, operations=[op("cut", a=2, b=2)], due=99) for name in "AB"]
    slow = Schedule.from_sequences(shop := Instance(jobs=jobs), {"a": [("A", "cut"), ("B", "cut")]})
    assert reschedule(slow, shop, 0, iterations=500).changes == ()
    broken = shop.replace_machine("a", downtime=[(0, 1)])
    assert reschedule(slow, broken, 0, iterations=500).schedule.makespan == 3


def test_an_experiment_takes_each_shops_own(tmp_path):
    shops = [two_jobs(), two_jobs().replace(name="due").replace_job("plate", due=1)]
    summary = bench(shops, ["dispatch"], tmp_path, seeds=1, processes=1).summary
    assert [(row["objective"], row["best"]) for row in summary] == [
        ("makespan", 6),
        ("total_tardiness", 4),
    ]
