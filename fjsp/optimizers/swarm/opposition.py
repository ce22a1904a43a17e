"""Opposition-based learning: each individual competes with a point on the other side."""

from typing import Literal

import numpy as np

from fjsp.domain.support.model import Model
from fjsp.optimizers.jit.compiler import Floats
from fjsp.optimizers.swarm.population import Positive, Share, Swarm


def opposite(points: Floats, low: Floats, high: Floats) -> Floats:
    """Equation 15: the mirror image of each point within a range."""
    return low + high - points


def dynamic_opposite(
    points: Floats, low: Floats, high: Floats, weight: float, step: Floats, scale: Floats
) -> Floats:
    """Equations 18 and 20: a step towards a scaled opposite.

    `step` and `scale` are columns of random numbers, one for each individual: r1 and r2 in
    equation 18, where the weight is 1, and r3 and r4 in equation 20.
    """
    return points + weight * step * (scale * opposite(points, low, high) - points)


def redraw_outside(points: Floats, low: Floats, high: Floats, random: Floats) -> Floats:
    """Equation 19: a coordinate outside its range gets a random value within it."""
    return np.where((points < low) | (points > high), low + random * (high - low), points)


def population_range(points: Floats) -> tuple[Floats, Floats]:
    """Equation 21: the least and greatest value of each coordinate."""
    return points.min(axis=0), points.max(axis=0)


class Opposition(Model):
    """Opposite points at the start, and in jumps between moves. Any swarm method can take it.

    Attributes:
        kind: `"dynamic"` is DOL, and `"opposite"` is plain OBL. `"quasi_opposite"` draws a point
            between the centre and the opposite, and `"quasi_reflected"` between the centre and
            the individual.
        jump_rate: The chance of a jump after each move: the paper's Jr.
        weight: How far a dynamic jump may reach: the paper's w.
        redraw: The range that a jump must stay in, and in which strays are drawn again: the
            problem's `"bounds"`, or the `"population"`'s own range of equation 21.
    """

    kind: Literal["dynamic", "opposite", "quasi_opposite", "quasi_reflected"] = "dynamic"
    jump_rate: Share = 1
    weight: Positive = 4
    redraw: Literal["bounds", "population"] = "bounds"

    def initialize(self, swarm: Swarm) -> None:
        """Lines 2 to 9 of Algorithm 1."""
        box = swarm.lower, swarm.upper
        self._compete(swarm, self._rivals(swarm, *box, weight=1), *box)

    def jump(self, swarm: Swarm) -> None:
        """Lines 27 to 35 of Algorithm 1."""
        spread = population_range(swarm.positions)
        limits = spread if self.redraw == "population" else (swarm.lower, swarm.upper)
        self._compete(swarm, self._rivals(swarm, *spread, self.weight), *limits)

    def _rivals(self, swarm: Swarm, low: Floats, high: Floats, weight: float) -> Floats:
        points = swarm.positions
        if self.kind == "dynamic":
            step, scale = swarm.rng.random((2, len(points), 1))
            return dynamic_opposite(points, low, high, weight, step, scale)
        if self.kind == "opposite":
            return opposite(points, low, high)
        centre = (low + high) / 2
        far = opposite(points, low, high) if self.kind == "quasi_opposite" else points
        return centre + swarm.rng.random(points.shape) * (far - centre)

    @staticmethod
    def _compete(swarm: Swarm, rivals: Floats, low: Floats, high: Floats) -> None:
        random = swarm.rng.random((len(rivals), len(low)))
        swarm.keep_fittest(redraw_outside(rivals, low, high, random))
