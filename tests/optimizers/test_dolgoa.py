"""The expected values were worked out from the paper's equations, without this package's code."""

from statistics import mean

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fjsp import load_benchmark, solve
from fjsp.optimizers.swarm import Dolgoa, Goa, Opposition, Swarm, grasshopper, opposition
from tests.shops import mixed_shop, shop_of

LOW, HIGH = np.array([0.0, 2.0]), np.array([10.0, 6.0])


def sphere(points):
    return ((points - 1) ** 2).sum(axis=-1)


def swarm_at(positions, budget=1000):
    swarm = Swarm(sphere, LOW, HIGH, len(positions), budget, np.random.default_rng(0))
    swarm.leader_fitness[:] = np.inf
    swarm.move_to(np.array(positions, float))
    return swarm


def test_equation_8_repels_when_near_and_attracts_when_far():
    # 0.5 e^-2 - e^-3 = 0.0676676 - 0.0497871, and the two terms are equal at 3 ln 2.
    forces = [grasshopper.social_force(r, 0.5, 1.5) for r in (0, 2.0794415, 3)]
    assert_allclose(forces, [-0.5, 0, 0.0178806], atol=1e-7)


def test_equation_12_places_grasshoppers_around_the_target():
    # They are 5 apart, which maps to 3, along (0.6, 0.8). With c = 0.5 the step is
    # 0.25 * (5, 2) * 0.0178806 * (0.6, 0.8) = (0.0134104, 0.0071522).
    swarm = swarm_at([[1, 2], [4, 6]])
    swarm.leaders[0] = 5, 4
    Goa(c_max=0.5, c_min=0.5).move(swarm)
    assert_allclose(swarm.positions, [[5.0134104, 4.0071522], [4.9865896, 3.9928478]], atol=1e-7)


def test_coincident_grasshoppers_go_to_the_target():
    swarm = swarm_at([[3, 3], [3, 3]])
    Goa().move(swarm)
    assert_allclose(swarm.positions, [[3, 3], [3, 3]])


def test_equation_13_shrinks_c_linearly():
    values = [grasshopper.comfort_coefficient(done / 200, 1, 0.00001) for done in (0, 50, 200)]
    assert_allclose(values, [1, 0.7500025, 0.00001])


@pytest.mark.parametrize(("weight", "expected"), [(1, [2, 2.125]), (4, [2, -0.5])])
def test_equations_18_and_20_step_towards_a_scaled_opposite(weight, expected):
    # The opposite of (2, 3) is (8, 5). A quarter of it, less the point, is (0, -1.75).
    point, step, scale = np.array([[2.0, 3.0]]), np.array([[0.5]]), np.array([[0.25]])
    assert_allclose(opposition.dynamic_opposite(point, LOW, HIGH, weight, step, scale), [expected])


def test_equation_19_redraws_only_what_is_outside():
    points = np.array([[11.0, 3.0], [10.0, 1.0]])
    assert_allclose(
        opposition.redraw_outside(points, LOW, HIGH, np.full((2, 2), 0.25)), [[2.5, 3], [10, 3]]
    )


def test_equation_21_is_the_range_of_each_coordinate():
    assert_allclose(
        opposition.population_range(np.array([[1, 9], [4, 2], [3, 5]])), [[1, 2], [4, 9]]
    )


def test_selection_keeps_the_fittest_of_both_populations():
    swarm = swarm_at([[1, 2], [9, 6]])
    swarm.memory["tag"] = np.array([10, 20])
    swarm.keep_fittest(np.array([[2.0, 2.0], [8.0, 6.0]]))
    assert swarm.positions.tolist() == [[1, 2], [2, 2]]
    assert swarm.fitness.tolist() == [1, 2]
    assert swarm.memory["tag"].tolist() == [10, 10]


@pytest.mark.parametrize(("redraw", "stays_inside"), [("population", True), ("bounds", False)])
def test_only_the_literal_redraw_confines_a_jump_to_the_population(redraw, stays_inside):
    swarm = swarm_at([[4, 4], [5, 5]] * 20)
    Opposition(redraw=redraw).jump(swarm)
    assert ((swarm.positions >= 4) & (swarm.positions <= 5)).all() == stays_inside


def test_a_jump_counts_as_a_generation():
    moves = []

    class Counting(Dolgoa):
        def move(self, swarm):
            moves.append(swarm.evaluations)
            super().move(swarm)

    minimum = Counting().minimize(sphere, [-5] * 3, [5] * 3, vectorized=True)
    assert moves == list(range(200, 20_000, 200))
    assert minimum.evaluations == 20_000
    assert_allclose(minimum.x, 1, atol=0.01)


@pytest.mark.parametrize(
    ("decoder", "starts"), [("paper", [0, 6, 0, 2, 9]), ("earliest_completion", [0, 6, 0, 2, 3])]
)
def test_each_decoder_orders_operations_by_its_own_rule(decoder, starts):
    # J2's third operation fits before J1's second, but belongs to a later round.
    shop = shop_of([{"a": 6}, {"c": 3}], [{"b": 2}, {"c": 1}, {"c": 1}])
    schedule = solve(shop, Dolgoa(decoder=decoder), iterations=1).schedule
    assert [line.start for line in schedule.operations] == starts


@pytest.mark.parametrize("decoder", ["paper", "earliest_completion"])
def test_any_vector_decodes_to_a_feasible_schedule(decoder):
    from fjsp.optimizers.run import context_of
    from fjsp.optimizers.swarm.decoders import Decoder

    class Sampler:
        def optimize(self, run):
            decoding, rng = Decoder(context_of(run), decoder), np.random.default_rng(run.seed)
            corners = [decoding.lower, decoding.upper]
            for vector in [*corners, *rng.uniform(*corners, (3, len(decoding.lower)))]:
                schedule = context_of(run).encoding.schedule(decoding.plan(vector))
                assert schedule.check().feasible
                assert decoding.evaluate(vector[None])[0] == pytest.approx(schedule.makespan)
                run.submit(schedule)

    for seed in range(100):
        solve(mixed_shop(seed), Sampler(), objective="makespan", seed=seed)


def test_a_seed_fixes_the_result():
    shop = shop_of(*[[{"a": j + 3, "b": 9 - j, "c": 5}] * 4 for j in range(8)])
    first, again, other = (solve(shop, "dolgoa", seed=s, iterations=9).schedule for s in (1, 1, 2))
    assert first == again != other


def test_table_8_is_reproduced(archive):
    def best(name):
        shop = load_benchmark(name)
        return min(solve(shop, "dolgoa", iterations=200, seed=seed).objective for seed in range(10))

    small = [66, 107, 221, 355, 119, 320, 397, 253, 210, 533]
    medium = [481, 456, 491, 653, 593, 643, 1093, 997, 1263, 1517]
    assert [best(f"sfjs{n:02}") for n in range(1, 11)] == small
    assert mean(best(f"mfjs{n:02}") / paper for n, paper in enumerate(medium, 1)) <= 1
    assert best("kacem4") <= 31
