"""What the searches over lists share: their state, and the Metropolis rule."""

import math
from abc import ABC, abstractmethod
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np

from fjsp.optimizers.core.arrays import Plan, record, records
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.randomness import Dice, new_dice, uniform
from fjsp.optimizers.jit.compiler import Integers, Records, inline
from fjsp.optimizers.search.annealing.annealer import cost_of_a_step
from fjsp.optimizers.search.candidate import Candidate

_STATUS = record(
    energy=np.float64,  # Of the list `now`: its cost, and some guidance.
    best=np.float64,  # The least cost so far.
    credit=np.int64,  # How many operations may still be visited.
)


class Walk(NamedTuple):
    """The lists of one search: where it is, what it is trying, and the best that it has seen."""

    now: Integers
    trial: Integers
    best: Integers
    status: Annotated[Records, _STATUS]
    dice: Dice


class ListSearcher(ABC):
    """One thread's search.

    Attributes:
        heats: The first and the last temperature, as shares of what a mean duration costs.
        sums: How many times hotter it is for sums, of which a move changes many terms.
        length: How many things it puts in order.
        cost: That of its best list, as a pass has it.
    """

    stages = 8
    heats: ClassVar[tuple[float, float]]
    sums: ClassVar[float]

    def __init__(self, encoding: Encoding, length: int) -> None:
        self._encoding, self.size, self.length = encoding, len(encoding.keys), length
        self._mean = float(encoding.fastest.mean()) + 1e-3
        peak = encoding.shop.goal.makespan + encoding.shop.goal.max_tardiness
        self._unit = self._mean * (self.sums * cost_of_a_step(encoding) - (self.sums - 1) * peak)

    @property
    @abstractmethod
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""

    @property
    def energy(self) -> float:
        """That of the list where it is now."""
        return float(self._walk.status[0]["energy"])

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan."""
        own = self._list_of(plan)
        status = records(_STATUS, 1, energy=math.inf, best=math.inf)
        self._walk = Walk(own, own.copy(), own.copy(), status, new_dice(rng))
        self.cost, self._best = math.inf, Candidate(math.inf, math.inf, plan)

    def follow(self, other: Self) -> None:
        """Go on from where another search is."""
        self._walk.now[:], self._walk.status[0]["energy"] = other._walk.now, other.energy

    def advance(self, steps: int, since: float, until: float) -> None:
        """Make some steps at the temperature of their stage. A step is half a pass or so."""
        hot, cold = self.heats
        self._walk.status[0]["credit"] += steps * (50 + self.size // 2)
        self._anneal(float(self._unit * hot * (cold / hot) ** ((since + until) / 2)))

    def best(self) -> Candidate:
        """Return the best plan since `begin`. A pass may leave rules out, so it is timed anew."""
        if (cost := float(self._walk.status[0]["best"])) < self.cost:
            self.cost, plan = cost, self._best_plan()
            found = Candidate(self._encoding.value(plan), math.inf, plan)
            self._best = min(found, self._best, key=Candidate.rank)
        return self._best

    @abstractmethod
    def _list_of(self, plan: Plan) -> Integers:
        """Return the list to begin with."""

    @abstractmethod
    def _anneal(self, temperature: float) -> None:
        """Try lists until the credit is spent."""

    @abstractmethod
    def _best_plan(self) -> Plan:
        """Return the plan of the best list."""


@inline
def copy_list(source: Integers, target: Integers) -> None:
    """Copy a list."""
    for place in range(len(source)):
        target[place] = source[place]


@inline
def draw_threshold(walk: Walk, temperature: float) -> float:
    """Draw the most energy that the next trial may have."""
    return float(walk.status[0].energy - temperature * math.log(uniform(walk.dice)))
