"""The methods that Feng et al. (2020) compare DOLGOA with, at the settings of their Table 2."""

import numpy as np

from fjsp.optimizers.jit.compiler import Floats, Integers
from fjsp.optimizers.swarm.base import SwarmOptimizer
from fjsp.optimizers.swarm.population import Positive, Share, Swarm


class Pso(SwarmOptimizer):
    """Particle swarm optimization (Kennedy and Eberhart, 1995).

    Attributes:
        first_inertia: The inertia weight at the start.
        last_inertia: The same at the end. Table 2 has 0.9 - 0.4 G / Gm.
        cognitive: The pull of a particle's own best. The paper gives none.
        social: The pull of the swarm's best. Likewise.
        speed_limit: As a share of the box's width. Likewise.
    """

    first_inertia: Share = 0.9
    last_inertia: Share = 0.5
    cognitive: Positive = 2
    social: Positive = 2
    speed_limit: Positive = 0.2

    def move(self, swarm: Swarm) -> None:
        """Accelerate each particle towards its own best and the swarm's."""
        x, memory = swarm.positions, swarm.memory
        improved = swarm.fitness <= memory.get("own_fitness", np.inf)
        memory["own_best"] = np.where(improved[:, None], x, memory.get("own_best", x))
        memory["own_fitness"] = np.minimum(swarm.fitness, memory.get("own_fitness", np.inf))

        inertia = self.first_inertia + swarm.progress * (self.last_inertia - self.first_inertia)
        own, shared = _random(swarm), _random(swarm)
        pull = self.cognitive * own * (memory["own_best"] - x) + self.social * shared * (
            swarm.best - x
        )
        limit = self.speed_limit * (swarm.upper - swarm.lower)
        memory["velocity"] = (inertia * memory.get("velocity", 0 * x) + pull).clip(-limit, limit)
        swarm.move_to(x + memory["velocity"])


class Jaya(SwarmOptimizer):
    """Jaya (Rao, 2016). It has no settings of its own."""

    def move(self, swarm: Swarm) -> None:
        """Step towards the best individual and away from the worst."""
        x = swarm.positions
        best, worst = x[swarm.fitness.argmin()], x[swarm.fitness.argmax()]
        swarm.move_if_better(
            x + _random(swarm) * (best - abs(x)) - _random(swarm) * (worst - abs(x))
        )


class De(SwarmOptimizer):
    """Differential evolution, DE/rand/1/bin (Storn and Price, 1997).

    Attributes:
        scale: The factor F on the difference of two individuals.
        crossover: The chance CR that a coordinate comes from the mutant.
    """

    scale: Positive = 0.5
    crossover: Share = 0.5

    def move(self, swarm: Swarm) -> None:
        """Cross each individual with a mutant made of three others."""
        x = swarm.positions
        base, plus, minus = x[distinct_others(len(x), 3, swarm.rng)]
        crosses = _random(swarm) < self.crossover
        crosses[np.arange(len(x)), swarm.rng.integers(x.shape[1], size=len(x))] = True
        swarm.move_if_better(np.where(crosses, base + self.scale * (plus - minus), x))


class Gwo(SwarmOptimizer):
    """The grey wolf optimizer (Mirjalili et al., 2014). It has no settings of its own."""

    def move(self, swarm: Swarm) -> None:
        """Move each wolf to the mean of three points, one around each of the best ever found."""
        x, reach = swarm.positions, 2 * (1 - swarm.progress)
        around = (
            leader - reach * (2 * _random(swarm) - 1) * abs(2 * _random(swarm) * leader - x)
            for leader in swarm.leaders
        )
        swarm.move_to(sum(around, 0 * x) / len(swarm.leaders))


class Tlbo(SwarmOptimizer):
    """Teaching-learning-based optimization (Rao et al., 2011). A move costs two generations."""

    def move(self, swarm: Swarm) -> None:
        """Learn from the best individual, and then from a random other."""
        x = swarm.positions
        teacher, factor = x[swarm.fitness.argmin()], swarm.rng.integers(1, 3, (len(x), 1))
        swarm.move_if_better(x + _random(swarm) * (teacher - factor * x.mean(axis=0)))

        [peer] = distinct_others(len(x), 1, swarm.rng)
        towards = np.where(swarm.fitness[peer] < swarm.fitness, 1, -1)[:, None]
        swarm.move_if_better(x + _random(swarm) * towards * (x[peer] - x))


def distinct_others(size: int, count: int, rng: np.random.Generator) -> Integers:
    """Return `count` rows of indices. No column repeats one or holds its own number."""
    taken = np.arange(size)[np.newaxis]
    for _ in range(count):
        drawn = rng.integers(size - len(taken), size=size)
        for skipped in np.sort(taken, axis=0):
            drawn += drawn >= skipped
        taken = np.vstack([taken, drawn])
    return taken[1:]


def _random(swarm: Swarm) -> Floats:
    return np.asarray(swarm.rng.random(swarm.positions.shape))
