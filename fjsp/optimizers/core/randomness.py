"""A small random generator for kernels. Each search has its own, so threads do not interfere."""

from typing import Any

import numpy as np

from fjsp.optimizers.jit.compiler import inline, signed

Dice = np.ndarray[Any, np.dtype[np.uint64]]

# Knuth's linear congruential generator for MMIX. Only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HIGH_BITS = np.uint64(33)
_RANGE = 2**31


def new_dice(rng: np.random.Generator) -> Dice:
    """Return a generator's state."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inline
def below(dice: Dice, limit: int) -> int:
    """Return a whole number from 0 to `limit` - 1."""
    dice[0] = dice[0] * _MULTIPLIER + _INCREMENT
    return signed(dice[0] >> _HIGH_BITS) * limit >> 31


@inline
def uniform(dice: Dice) -> float:
    """Return a number between 0 and 1, and never either."""
    return (below(dice, _RANGE) + 0.5) / _RANGE
