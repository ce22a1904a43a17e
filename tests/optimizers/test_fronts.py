import csv
import random
from itertools import product
from operator import le

import pytest

from fjsp import (
    FjspError,
    InfeasibleError,
    Instance,
    Job,
    Pin,
    front,
    generate,
    load_benchmark,
    solve,
)
from fjsp.domain.objective import MEASURES
from fjsp.optimizers.pareto import finding
from fjsp.optimizers.pareto.archive import Archive
from fjsp.optimizers.pareto.searching import Searcher
from tests import limits_oracle, oracle, sharing
from tests.limited_shops import limited_shop
from tests.shops import op, random_shop, shop_of, with_state

LATHES = shop_of(*[[op(new=2, old=3)]] * 5)
REGULAR = [name for name in MEASURES if name != "total_earliness"]
TWO = ["makespan", "total_workload"]


def values(found):
    return [tuple(point.values.values()) for point in found.points]


def efficient(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and all(map(le, q, p)) for q in points))


def assert_is_a_front(found):
    assert values(found) == efficient(values(found))
    for point in found.points:
        assert point.schedule.check().feasible
        assert point.values == {name: point.schedule.evaluate(name) for name in found.objectives}


def assert_is_brute_forces(shop, every, seed):
    names = random.Random(seed).sample(REGULAR, 2 + seed % 2)
    found = front(shop, names, iterations=10**6, workers=1 + seed % 2)
    exact = (tuple(oracle.least([each], {name: 1}) for name in names) for each in every)
    assert (values(found), found.complete) == (efficient(exact), True)
    assert_is_a_front(found)


@pytest.mark.parametrize("seed", range(24))
def test_a_small_shops_front_is_that_of_brute_force(seed):
    shop = random_shop(seed, sharing.NEVER_PAUSING, jobs=3, steps=2, fine=seed % 4 == 0)
    shop = with_state(shop, seed, pins=0) if seed % 4 == 1 else shop
    assert_is_brute_forces(shop, oracle.all_values(shop), seed)


@pytest.mark.parametrize("seed", range(10))
def test_so_it_is_with_resources_batches_and_travel(seed):
    shop = sharing.sharing_shop(seed, sharing.NEVER_PAUSING, jobs=2, steps=2, machines=2, zeros=0)
    assert_is_brute_forces(shop, sharing.all_values(shop), seed)


@pytest.mark.filterwarnings("ignore:nobody is reported")
@pytest.mark.parametrize("reach", [100, 0], ids=["exact", "searched"])
@pytest.mark.parametrize("seed", range(16))
def test_with_every_field_a_complete_front_holds_the_optimum_of_any_sum(seed, reach, monkeypatch):
    monkeypatch.setattr(finding, "_REACH", reach)
    shop, names = limited_shop(seed), ["total_earliness", REGULAR[seed % len(REGULAR)]]
    if not limits_oracle.has_schedule(shop):
        with pytest.raises(InfeasibleError):
            front(shop, names, iterations=5_000)
        return
    found = front(shop, names, iterations=20_000 if reach else 300, workers=1)
    assert_is_a_front(found)
    for factors in [(1, 1), (1, 5), (5, 1)]:
        weights = dict(zip(names, factors, strict=True))
        least = limits_oracle.optimum(shop, weights, lenient=True)
        value = found.best(weights).schedule.evaluate(weights)
        assert value == least if found.complete else value >= least


def test_earliness_in_small_units_of_time_does_not_keep_a_front_from_its_proof():
    routes = {"a": op(new=2000, old=3000), "b": op(new=2001, old=3000)}
    jobs = [Job(name=n, operations=[o, op(press=1000)], due=20_000) for n, o in routes.items()]
    names = ["total_workload", "total_earliness + total_tardiness"]
    found = front(Instance(jobs=jobs), names, iterations=2000, workers=1)
    assert (values(found), found.complete) == ([(6001, 1000)], True)


def test_kacems_first_front_is_the_published_one(archive, shared):
    names = ["makespan", "max_workload", "total_workload"]
    rows = csv.DictReader((shared / "benchmarks" / "fronts.csv").read_text().splitlines())
    known = [tuple(int(row[name]) for name in names) for row in rows if row["name"] == "kacem1"]
    found = front(load_benchmark("kacem1"), names, iterations=10**7)
    assert (values(found), found.complete) == (known, True)


def test_search_alone_finds_the_points_but_claims_no_proof(monkeypatch):
    monkeypatch.setattr(finding, "_REACH", 0)
    found = front(LATHES, TWO, iterations=5_000, workers=1)
    assert (values(found), found.complete) == ([(6, 12), (8, 11), (10, 10)], False)


def test_a_searched_front_has_many_points_and_repeats_exactly():
    shop = generate(22, 5, 5, fields=["due", "setups", "shifts", "resumable"], seed=1)
    names = ["total_tardiness", "total_setup_time"]
    first, second = (front(shop, names, iterations=30_000, workers=2) for _ in range(2))
    assert_is_a_front(first)
    assert (first.points, first.complete) == (second.points, False)
    assert len(first.points) >= 5


def test_a_sum_can_be_an_objective_and_any_objective_can_pick_a_point():
    found = front(LATHES, ["makespan + 0.5*max_workload", {"total_workload": 2}])
    assert found.objectives == ("makespan + 0.5*max_workload", "2*total_workload")
    assert values(found) == [(9, 24), (12, 22), (15, 20)]
    assert found.best("total_workload") == found.points[-1]


def test_no_time_still_gives_a_point():
    found = front(LATHES, TWO, time_limit=0)
    assert (len(found.points), found.complete) == (1, False)


def test_ctrl_c_keeps_the_points_so_far(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(finding, "_REACH", 0)
    monkeypatch.setattr(Searcher, "step", interrupt)
    found = front(LATHES, TWO)
    assert (len(found.points), found.interrupted, found.complete) == (1, True, False)


def test_an_impossible_shop_has_no_front():
    job = Job(operations=[op(saw=3).replace(pin=Pin(start=0))])
    with pytest.raises(InfeasibleError) as caught:
        front(Instance(jobs=[job, job]), TWO)
    assert caught.value.proven


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        ("makespan", "two or three"),
        (["makespan"], "two or three"),
        ({"makespan": 1, "tardy_jobs": 1}, "two or three"),
        (REGULAR[:4], "two or three"),
        (["makespan", "Makespan"], "makespan"),
        (["makespan", "lateness"], "unknown objective"),
    ],
)
def test_wrong_objectives_are_refused(objectives, words):
    with pytest.raises(FjspError, match=words):
        front(LATHES, objectives)


class Stated(tuple):
    """Stands for a schedule with some values."""

    evaluate = tuple.__getitem__


@pytest.mark.parametrize("seed", range(10))
def test_the_gaps_hold_just_the_values_that_no_point_matches(seed):
    rng, size = random.Random(seed), 2 + seed % 2
    archive = Archive(range(size))
    offered = [Stated(rng.choices(range(6), k=size)) for _ in range(8)]
    for schedule in offered:
        archive.offer(schedule)
    assert sorted(archive.points) == efficient(offered)
    corners = [gap.below for gap in archive.gaps()]
    for place in product(range(-1, 7), repeat=size):
        is_open = any(all(a < b for a, b in zip(place, c, strict=True)) for c in corners)
        assert is_open != any(all(map(le, point, place)) for point in offered)


def test_a_front_without_time_is_still_as_good_as_the_rules():
    shop = generate(12, 4, seed=2)
    found = front(shop, ["total_tardiness", "makespan"], time_limit=0)
    best = solve(shop, "dispatch", objective="total_tardiness").objective
    assert values(found)[0][0] <= best
