import numpy as np
import pytest
from numpy.testing import assert_allclose

from fjsp import FjspError, generate, solve
from fjsp.optimizers.registry import resolve
from fjsp.optimizers.swarm import (
    De,
    Dolgoa,
    Goa,
    Gwo,
    Jaya,
    Opposition,
    Pso,
    Swarm,
    SwarmOptimizer,
    Tlbo,
)
from fjsp.optimizers.swarm.baselines import distinct_others

METHODS = [Dolgoa, Goa, Pso, Jaya, De, Gwo, Tlbo]
KINDS = ["dynamic", "opposite", "quasi_opposite", "quasi_reflected"]


def bowl(points):
    return ((points - 1.5) ** 2).sum(axis=-1)


class Loaded:
    """Dice that always give a quarter, or the least whole number."""

    def random(self, shape=None):
        return np.full(shape, 0.25)

    def integers(self, low, high=None, size=None):
        return np.full(size, 0 if high is None else low)

    def uniform(self, low, high, shape):
        return np.array([[1.0], [3.0], [6.0], [10.0]])


def loaded_swarm():
    """Four points on a line, the first the best, with a tenth of the budget spent."""
    return Swarm(bowl, np.array([-50.0]), np.array([50.0]), 4, 40, Loaded())


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (Pso(), [1, 2, 3.5, 5.5]),  # x + 2 * 0.25 * (1 - x)
        (Jaya(), [1, 0.75, 3.75, 7.75]),  # x + 0.25 * (1 - x) - 0.25 * (10 - x), if that is better
        (De(), [1, 3, -2.5, -0.5]),  # The first three others a, b, c give a + 0.5 * (b - c).
        (
            Gwo(),
            [127 / 30, 136 / 30, 217 / 30, 325 / 30],
        ),  # The mean of L + 0.9 |L / 2 - x|, L = 1, 3, 6
    ],
    ids=lambda value: type(value).__name__,
)
def test_one_move_follows_the_methods_equation(method, expected):
    swarm = loaded_swarm()
    method.move(swarm)
    assert_allclose(swarm.positions.ravel(), expected)


def test_tlbo_learns_from_the_teacher_and_then_from_a_peer():
    # The teacher moves each by 0.25 * (1 - 5) = -1, which suits all but the first: 1, 2, 5, 9.
    # The first ties with its peer and steps away, which is worse. The second ties and steps away
    # too; the others go a quarter of the way to the first.
    swarm = loaded_swarm()
    Tlbo().move(swarm)
    assert_allclose(swarm.positions.ravel(), [1, 2, 4, 7])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("opposite", [10, 8, 5, 1]),
        ("quasi_opposite", [6.625, 6.125, 5.375, 4.375]),
        ("quasi_reflected", [4.375, 4.875, 5.625, 6.625]),
    ],
)
def test_each_opposition_draws_its_own_rivals(kind, expected):
    rivals = []
    swarm = loaded_swarm()
    swarm.keep_fittest = rivals.append
    Opposition(kind=kind).jump(swarm)
    assert_allclose(rivals[0].ravel(), expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", [None, *KINDS])
def test_any_method_with_any_opposition_spends_exactly_its_budget_inside_the_box(method, kind):
    seen = []

    def function(points):
        seen.extend(points)
        return bowl(points)

    optimizer = method(population=20, opposition=kind and Opposition(kind=kind, jump_rate=0.3))
    minimum = optimizer.minimize(
        function, [-5, 0, -8], [5, 10, 2], evaluations=3007, vectorized=True
    )
    assert len(seen) == minimum.evaluations == 3007
    assert (np.array(seen) == np.clip(seen, [-5, 0, -8], [5, 10, 2])).all()
    assert minimum.value == bowl(np.array(seen)).min() == bowl(minimum.x) < 0.01


@pytest.mark.parametrize("method", METHODS)
def test_a_function_may_take_one_vector_or_all(method):
    one, whole = (
        method(generations=5).minimize(bowl, [0, 0], 3, seed=2, vectorized=v) for v in (False, True)
    )
    assert one.history == whole.history


def test_nan_counts_as_the_worst():
    assert Gwo(generations=20).minimize(lambda x: np.nan if x[0] < 1 else x[0], [0], [3]).value >= 1


@pytest.mark.parametrize(
    ("lower", "upper"), [([0, 0], [1, 1, 1]), ([1], [0]), ([0], [np.inf]), ([], [])]
)
def test_a_bad_box_is_refused(lower, upper):
    with pytest.raises(FjspError):
        De().minimize(bowl, lower, upper)


def test_partners_are_distinct_and_drawn_from_everyone():
    rng = np.random.default_rng(0)
    draws = np.array([distinct_others(5, 3, rng) for _ in range(200)])
    for own in range(5):
        assert all(len({own, *column}) == 4 for column in draws[:, :, own])
        assert set(draws[:, 2, own]) == set(range(5)) - {own}


def test_a_new_method_needs_only_a_move():
    class Jitter(SwarmOptimizer):
        def move(self, swarm):
            swarm.move_if_better(swarm.best + swarm.rng.normal(size=swarm.positions.shape))

    result = solve(generate(8, 4, 4, fields=()), Jitter(generations=30, opposition=Opposition()))
    assert (result.algorithm, result.iterations) == ("jitter", 30)
    assert result.objective < result.history[0].objective


def test_settings_can_be_given_as_text():
    assert resolve("pso:population=30,opposition.kind=opposite") == Pso(
        population=30, opposition=Opposition(kind="opposite")
    )
    assert resolve("fjsp.optimizers.swarm.Dolgoa:opposition=none") == Dolgoa(opposition=None)
    for text in ("pso:population=1", "pso:colour=red", "pso:population", "no.such.Thing"):
        with pytest.raises(FjspError, match=r"population|colour|no\.such"):
            resolve(text)


@pytest.mark.parametrize("algorithm", ["its", "isa", "hts"])
@pytest.mark.filterwarnings("ignore:the default of 20,000 evaluations")
def test_fattahis_methods_improve_on_their_start_within_their_budget(algorithm):
    result = solve(generate(8, 4, 4, fields=(), seed=1), algorithm)
    assert result.objective < result.history[0].objective
    assert result.iterations == 20_000
