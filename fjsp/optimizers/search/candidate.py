"""A plan that a search has found, and what a search must offer."""

from typing import NamedTuple, Protocol

import numpy as np

from fjsp.optimizers.core.arrays import Plan


class Candidate(NamedTuple):
    """A plan with its merits.

    Attributes:
        value: Its objective.
        tie_break: Of two plans with one value, the one with less of this is better.
        plan: It must not be changed.
        temperament: The one setting of the tabu search that found it. No value suits every shop,
            so searches inherit it, slightly changed, from the plans that they start from. Annealing
            passes none on, since the coldest search stays nearest its start and would always win.
    """

    value: float
    tie_break: float
    plan: Plan
    temperament: float = 1.0

    def rank(self) -> tuple[float, float]:
        """Return what candidates are sorted by."""
        return round(self.value, 6), self.tie_break

    def inherited(self, rng: np.random.Generator) -> float:
        """Return a temperament for a search that builds on this plan."""
        return min(6.0, max(0.1, self.temperament * rng.lognormal(sigma=0.4)))


class Searcher(Protocol):
    """One thread's search, which runs in short stretches so that it can be stopped between them.

    Attributes:
        size: How many operations it works on. A step takes about that long.
        stages: Into how many stretches a task must be cut at least, for its stage to move.
    """

    size: int
    stages: int

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan. Nothing of an earlier search affects what follows."""

    def advance(self, steps: int, since: float, until: float) -> None:
        """Make some steps, which take the search from one share of its length to another."""

    def best(self) -> Candidate:
        """Return the best plan since `begin`. That is quick if it has not changed."""
