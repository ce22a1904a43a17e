import itertools

import pytest

from fjsp import Objective, generate, load_benchmark, solve
from fjsp.domain.instance import shop_index
from fjsp.io import benchmarks
from fjsp.optimizers import bounding
from fjsp.optimizers.result import has_weak_bound
from tests.shops import op, shop_of

UNEVEN = shop_of(*[[op(fast=1, slow=3)]] * 12)


def tightening(time_limit):
    return bounding.Tightening(shop_index(UNEVEN), Objective.of("makespan"), time_limit)


def test_a_search_by_the_clock_gets_its_bound_once_and_not_at_the_start():
    search = tightening(10)
    assert [search.during(elapsed, 12) for elapsed in (0.5, 1, 2)] == [0, 9, 0]
    assert search.after(10, None, 12) == 0


@pytest.mark.parametrize("time_limit", [0, 0.01, 10, None])
def test_a_small_shop_gets_its_bound_however_soon_the_search_ends(time_limit, monkeypatch):
    monkeypatch.setattr(bounding, "thread_time", itertools.count().__next__)
    assert tightening(time_limit).after(0.0001, None, 12) == 9


def test_a_search_that_is_cancelled_gives_up_its_bound():
    assert tightening(10).during(1, 12, is_over=lambda: True) == 0


def test_after_ctrl_c_no_time_goes_to_the_bound():
    class Impatient:
        def optimize(self, run):
            run.submit(solve(UNEVEN, "dispatch").schedule)
            raise KeyboardInterrupt

    result = solve(UNEVEN, Impatient(), iterations=10)
    assert (result.interrupted, result.lower_bound) == (True, UNEVEN.lower_bound())


def test_ctrl_c_in_the_last_bound_keeps_the_schedule(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(bounding, "tight_bound", interrupt)
    result = solve(UNEVEN, "dispatch", iterations=10)
    assert (result.interrupted, result.schedule.check().feasible) == (True, True)


@pytest.mark.parametrize(("name", "least"), [("mk06", 47), ("mk13", 378)])
def test_public_instances_get_their_bounds(archive, name, least):
    search = bounding.Tightening(shop_index(load_benchmark(name)), Objective.of("makespan"), 10)
    assert least <= search.after(10, 10**6, 1_000) <= benchmarks()[name].best_known


def test_a_search_stops_at_the_tighter_bound(monkeypatch):
    monkeypatch.setattr(bounding, "_MOST_SECONDS", 0.05)
    result = solve(UNEVEN, "tabu", time_limit=float("inf"))
    assert (result.lower_bound, result.status) == (9, "optimal")


@pytest.mark.parametrize("objective", ["makespan", "total_flow_time"])
def test_with_an_iteration_limit_the_bound_repeats(objective):
    shop = generate(20, 5, 5, fields=["weight"], seed=2)
    first, second = (solve(shop, "tabu", objective=objective, iterations=500) for _ in range(2))
    assert shop.lower_bound(objective) < first.lower_bound == second.lower_bound <= first.objective


def test_a_bound_below_half_of_the_value_is_weak():
    result = solve(UNEVEN, "dispatch").replace(objective=10)
    assert [has_weak_bound(result.replace(lower_bound=b)) for b in (0, 4, 5)] == [True, True, False]
    assert not has_weak_bound(result.replace(objective=0, lower_bound=0))
