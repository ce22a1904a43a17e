"""The state that every swarm method works on."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from fjsp.optimizers.jit.compiler import Floats

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Swarm:
    """A population in a box, with the best point so far and a budget of evaluations.

    Where the budget is time, a `clock` gives the share of it that is spent.

    Attributes:
        lower: The box's lower corner.
        upper: Its upper corner.
        rng: The source of all randomness.
        positions: A row for each individual.
        fitness: Each individual's value.
        memory: A method's own arrays, with a row for each individual. They follow the individuals
            when a jump selects among them.
        leaders: The three best points ever evaluated, the best first.
        leader_fitness: Their values.
        evaluations: How many points have been evaluated.
        history: The count of evaluations and the best value, after each batch.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        lower: Floats,
        upper: Floats,
        size: int,
        budget: int,
        rng: np.random.Generator,
        clock: Callable[[], float] = float,
    ) -> None:
        self._function, self._budget, self._clock = function, budget, clock
        self.lower, self.upper, self.rng = lower, upper, rng
        self.memory: dict[str, Floats] = {}
        self.evaluations = 0
        self.history: list[tuple[int, float]] = []
        self.positions = rng.uniform(lower, upper, (size, len(lower)))
        self.leaders, self.leader_fitness = self.positions[:0], np.zeros(0)
        self.fitness = self.evaluate(self.positions)

    @property
    def best(self) -> Floats:
        """The best point ever evaluated."""
        return np.asarray(self.leaders[0])

    @property
    def best_fitness(self) -> float:
        """Its value."""
        return float(self.leader_fitness[0])

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return max(self.evaluations / self._budget, min(1, self._clock()))

    def evaluate(self, points: Floats) -> Floats:
        """Return the values of points. Those past the budget get infinity, unevaluated."""
        values = np.full(len(points), np.inf)
        if count := min(len(points), self._budget - self.evaluations):
            values[:count] = self._function(points[:count])
            values[np.isnan(values)] = np.inf
            self.evaluations += count
            self.admit_leaders(points[:count], values[:count])
            self.history.append((self.evaluations, self.best_fitness))
        return values

    def admit_leaders(self, points: Floats, values: Floats) -> None:
        """Let points whose values are known replace leaders that are worse."""
        if len(self.leaders) < 3 or values.min() < self.leader_fitness[-1]:
            values = np.concatenate([self.leader_fitness, values])
            top = np.argsort(values, kind="stable")[:3]
            self.leaders, self.leader_fitness = np.vstack([self.leaders, points])[top], values[top]

    def move_to(self, points: Floats) -> None:
        """Move every individual to its point, clipped to the box."""
        self.positions = points.clip(self.lower, self.upper)
        self.fitness = self.evaluate(self.positions)

    def move_if_better(self, points: Floats) -> None:
        """Move each individual to its point, clipped to the box, unless that is worse."""
        points = points.clip(self.lower, self.upper)
        values = self.evaluate(points)
        moves = values <= self.fitness
        self.positions[moves], self.fitness[moves] = points[moves], values[moves]

    def keep_fittest(self, rivals: Floats) -> None:
        """Keep the better half of the individuals and their rivals."""
        size = len(self.positions)
        values = np.concatenate([self.fitness, self.evaluate(rivals)])
        kept = np.argsort(values, kind="stable")[:size]
        self.positions, self.fitness = np.concatenate([self.positions, rivals])[kept], values[kept]
        self.memory = {name: rows[kept % size] for name, rows in self.memory.items()}
