"""The permutation flow shop's own searches."""

import itertools

import pytest

from fjsp import SameOrder, generate, solve


def flow_shop(jobs, machines, seed, fields=()):
    shop = generate(jobs, machines, fields=fields, seed=seed, layout="flow_shop")
    return shop.add(SameOrder(machines=[machine.name for machine in shop.machines]))


def ends_in(jobs):
    free = [0] * len(jobs[0].operations)
    for job in jobs:
        end = 0
        for stage, step in enumerate(job.operations):
            end = free[stage] = max(end, free[stage]) + min(step.durations.values())
        yield end


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("workers", [1, 2])
def test_the_best_of_all_orders_is_found(seed, workers):
    shop = flow_shop(2 + seed, 7 - seed, seed)
    best = min(max(ends_in(order)) for order in itertools.permutations(shop.jobs))
    assert solve(shop, "tabu", iterations=300, workers=workers).objective == best


@pytest.mark.parametrize("seed", range(3))
def test_so_it_is_for_another_objective(seed):
    shop = flow_shop(6, 3, seed)
    best = min(sum(ends_in(order)) for order in itertools.permutations(shop.jobs))
    assert solve(shop, "tabu", objective="total_flow_time", iterations=2_000).objective == best


def test_a_larger_shop_improves_repeats_and_keeps_a_better_start():
    shop = flow_shop(40, 8, 1)
    first, second = (solve(shop, iterations=5_000, workers=2) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.objective < 0.97 * first.history[0].objective
    assert solve(shop, initial=first.schedule, iterations=1).objective <= first.objective


def test_with_releases_and_setups_no_job_overtakes():
    plan = solve(flow_shop(15, 4, 2, ["release", "setups"]), "tabu", iterations=500).schedule
    assert len({tuple(line.job for line in plan.on(f"M{n}")) for n in range(1, 5)}) == 1


def test_a_plain_flow_shop_begins_with_the_order_of_whole_jobs():
    shop = generate(40, 15, fields=(), layout="flow_shop", seed=1)
    auto, alone = (solve(shop, name, iterations=20_000, workers=1) for name in ("auto", "tabu"))
    assert auto.objective < 0.99 * alone.objective
