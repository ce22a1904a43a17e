"""Which moves annealing keeps, and which it does not bother to try.

The temperature is a share of what a harmful move typically costs, as observed, so it suits any shop
and objective. Most moves are refused, and one that did much harm would do about as much a little
later. So it rests: its next few draws are passed over, which is far cheaper than timing them.
"""

import math
from typing import NamedTuple

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.randomness import below, uniform
from fjsp.optimizers.jit.compiler import inline
from fjsp.optimizers.search.annealing.walk import Walk

# The typical harm is this quantile, which is followed at this rate.
_QUANTILE, _RATE = 0.3, 0.01
# A move rests for one draw for each time that its harm holds so many temperatures.
_TEMPERATURES_PER_REST = 3


class Heat(NamedTuple):
    """The temperature, as a share of the typical harm and up to a limit."""

    share: float
    most: float
    longest_rest: int


@inline
def is_resting(walk: Walk) -> bool:
    """Say whether the move that was drawn sits this draw out. Only a fully settled one can."""
    status, part = walk.status[0], walk.move.parts[0]
    status.slot = 0
    if walk.move.size[0] == 1 and part.option != NONE:
        status.slot = 1 + (part.option * 2654435761 + part.before * 40503 >> 3) % (
            len(walk.rests) - 1
        )
    if not walk.rests[status.slot]:
        return False
    walk.rests[status.slot] -= 1
    status.draws += below(walk.dice, 4) > 0
    return True


@inline
def accepts(walk: Walk, heat: Heat, rise: float) -> bool:
    """Apply the Metropolis rule. The rise of a move that cannot be made is infinite."""
    status = walk.status[0]
    if rise <= 0:
        return True
    temperature = min(heat.most, heat.share * status.uphill)
    is_kept, rest = rise < -temperature * math.log(uniform(walk.dice)), 0
    if status.slot and not is_kept:
        rest = int(min(heat.longest_rest, rise / (_TEMPERATURES_PER_REST * temperature + 1e-300)))
        walk.rests[status.slot] = rest
    if rise < math.inf:  # It also stands for the draws that it will sit out.
        rate = min(1.0, (1 + rest) * max(_RATE, 1 / (1 + 0.1 * status.step)))
        status.uphill = (status.uphill or rise) * (1 + rate * (_QUANTILE - (rise < status.uphill)))
    return bool(is_kept)
