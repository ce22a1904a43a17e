"""The searches for shops that have more than the textbook problem."""

import numpy as np
import pytest

from fjsp import Machine, Objective, generate, solve
from fjsp.optimizers.core.arrays import REGULAR_MEASURES
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.search.annealing.annealer import Annealer
from fjsp.optimizers.search.paths.problem import as_path_problem
from fjsp.optimizers.search.paths.searcher import TabuSearcher
from tests.shops import all_schedules, mixed_shop, random_schedule, random_shop

PATH_FIELDS = ("release", "due", "after", "lag", "setups")
TEXTBOOK = generate(12, 5, 6, fields=(), seed=3)


def with_downtime(shop, periods):
    return shop.replace(machines=[Machine(name=m.name, downtime=periods) for m in shop.machines])


def makespan(shop):
    return solve(shop, "tabu", iterations=3_000, workers=2).objective


def test_a_downtime_beyond_the_plan_changes_nothing():
    assert makespan(with_downtime(TEXTBOOK, [(10**6, 10**6 + 5)])) == makespan(TEXTBOOK)


def test_breaks_that_everything_shares_are_a_change_of_clock():
    jobs = [
        job.replace(operations=[step.replace(resumable=True) for step in job.operations])
        for job in TEXTBOOK.jobs
    ]
    shop = with_downtime(TEXTBOOK.replace(jobs=jobs), [(t, t + 4) for t in range(20, 3000, 24)])
    assert as_path_problem(Encoding(shop, Objective.of("makespan")), 1000)
    working_time = (found := makespan(shop)) - 4 * ((found - 1) // 24)
    assert working_time == pytest.approx(makespan(TEXTBOOK), rel=0.02)
    one_cannot_pause = shop.replace_operation(("J1", "O1"), durations={"M1": 9}, resumable=False)
    assert not as_path_problem(Encoding(one_cannot_pause, Objective.of("makespan")), 1000)


@pytest.mark.parametrize("seed", range(40))
def test_longest_paths_find_the_optimum_with_releases_lags_setups_and_assembly(seed):
    shop = random_shop(seed, PATH_FIELDS, jobs=3, steps=2, zeros=0.2)
    objective = ["makespan", "max_tardiness"][seed % 2]
    encoding = Encoding(shop, Objective.of(objective))
    searcher, found = TabuSearcher(encoding, as_path_problem(encoding, 0)), []
    for start in range(4):
        rng = np.random.default_rng(start)
        searcher.begin(encoding.plan(random_schedule(shop, start)), 1, rng)
        searcher.advance(300, 0, 1)
        found.append(encoding.schedule(searcher.best().plan))
    assert all(schedule.check().feasible for schedule in found)
    optimum = min(each.evaluate(objective) for each in all_schedules(shop))
    assert min(schedule.evaluate(objective) for schedule in found) == optimum


@pytest.mark.parametrize("seed", range(48))
def test_annealing_keeps_the_times_that_a_fresh_timetable_gives(seed):
    shop = mixed_shop(seed, jobs=10, steps=5)
    encoding = Encoding(shop, Objective.of(REGULAR_MEASURES[seed % len(REGULAR_MEASURES)]))
    annealer, plan = Annealer(encoding), encoding.plan(random_schedule(shop, seed))
    annealer.begin(plan, 5, np.random.default_rng(seed))
    table, plan = encoding.timetable(plan), plan.copy()
    for _ in range(5):
        annealer.advance(400, 0, 0)
        annealer.paste(plan, table)
        assert table.end.tolist() == encoding.timetable(plan).end.tolist()
    assert encoding.schedule(plan).check().feasible


def test_priorities_put_whole_jobs_in_order_in_an_overloaded_shop():
    shop = generate(300, 10, 5, seed=6)
    shop = shop.replace(jobs=[job.replace(release=0, due=job.due // 4) for job in shop.jobs])
    rule = solve(shop, "dispatch", objective="total_tardiness").objective
    assert (
        solve(shop, objective="total_tardiness", iterations=50_000, workers=2).objective
        < 0.9 * rule
    )
