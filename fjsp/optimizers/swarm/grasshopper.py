"""The grasshopper algorithm of Saremi et al. (2017), and DOLGOA of Feng et al. (2020)."""

import math
from typing import Literal

import numpy as np

from fjsp.optimizers.jit.compiler import Floats, Matrix, inline, kernel
from fjsp.optimizers.swarm.base import SwarmOptimizer
from fjsp.optimizers.swarm.opposition import Opposition
from fjsp.optimizers.swarm.population import Positive, Swarm

# Sums may be reordered, so that they use the processor's vector instructions.
_VECTOR_MATH = {"reassoc", "contract", "nsz"}


@inline
def social_force(distance: float, attraction: float, length_scale: float) -> float:
    """Equation 8: negative where two grasshoppers repel each other, positive where they attract."""
    return attraction * math.exp(-distance / length_scale) - math.exp(-distance)


@inline
def mapped(distance: float) -> float:
    """Fold a distance into [2, 4), as GOA's authors do. Further out, the force would vanish."""
    return 2 + distance - 2 * math.floor(distance / 2)


def comfort_coefficient(progress: float, c_max: float, c_min: float) -> float:
    """Equation 13, where `progress` is l / L."""
    return c_max - progress * (c_max - c_min)


@kernel(fastmath=_VECTOR_MATH)
def add_social_pull(
    positions: Matrix, attraction: float, length_scale: float, pull: Matrix, scratch: Floats
) -> None:
    """Equation 7: add to each row the forces of all others, along the unit vectors to them.

    Distances, forces and sums each have their own loop, so that none waits for the one before.
    """
    size, dimensions = positions.shape
    for i in range(size):
        for j in range(i):
            squares = 0.0
            for d in range(dimensions):
                squares += (positions[j, d] - positions[i, d]) ** 2
            scratch[j] = squares
        for j in range(i):
            if scratch[j] > 0:
                distance = math.sqrt(scratch[j])
                scratch[j] = social_force(mapped(distance), attraction, length_scale) / distance
        for j in range(i):
            force = scratch[j]
            for d in range(dimensions):
                pull[i, d] += force * (positions[j, d] - positions[i, d])
            for d in range(dimensions):
                pull[j, d] -= force * (positions[j, d] - positions[i, d])


def next_positions(pull: Floats, target: Floats, lower: Floats, upper: Floats, c: float) -> Floats:
    """Equation 12, given each grasshopper's social pull."""
    return c * (c * (upper - lower) / 2 * pull) + target


class Goa(SwarmOptimizer):
    """The grasshopper optimization algorithm, with the settings of Table 2.

    Attributes:
        c_max: The coefficient c at the start.
        c_min: The same at the end.
        attraction: The strength f of the social force.
        length_scale: Its length scale l.
        distance: Whether distances are taken over the whole `"vector"`, or over `"pairs"` of
            coordinates. GOA's authors have published both.
    """

    c_max: Positive = 1
    c_min: Positive = 0.00001
    attraction: Positive = 0.5
    length_scale: Positive = 1.5
    distance: Literal["vector", "pairs"] = "vector"

    def move(self, swarm: Swarm) -> None:
        """Place every grasshopper around the best point so far (equations 12 and 13)."""
        positions = swarm.positions
        cuts = range(2, positions.shape[1], 2) if self.distance == "pairs" else ()
        pull = np.hstack([self._pull(part) for part in np.hsplit(positions, cuts)])
        c = comfort_coefficient(swarm.progress, self.c_max, self.c_min)
        swarm.move_to(next_positions(pull, swarm.best, swarm.lower, swarm.upper, c))

    def _pull(self, positions: Floats) -> Floats:
        pull = np.zeros((len(positions), positions.shape[1]))
        force = float(self.attraction), float(self.length_scale)
        add_social_pull(np.array(positions, float, order="C"), *force, pull, np.zeros(len(pull)))
        return pull


class Dolgoa(Goa):
    """GOA with dynamic opposite learning. The defaults are the paper's."""

    opposition: Opposition | None = Opposition()
