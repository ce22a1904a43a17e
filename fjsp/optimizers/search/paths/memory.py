"""What a tabu search remembers: its best, what is tabu, and the best move of the current step."""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import Shop, record
from fjsp.optimizers.core.randomness import Dice, uniform
from fjsp.optimizers.jit.compiler import Indices, Integers, Records, inline, signed

_ARC_SLOTS = 2**14

_STATUS = record(
    step=np.int64,
    best_length=np.int64,
    best_work=np.int64,
    reach=np.int64,  # How many slots a move inside a block may pass.
    workload_price=np.float64,
    setup_price=np.float64,
    transfer_price=np.float64,
    noise=np.float64,
)
_MOVE = record(score=np.float64, option=np.int64, slot=np.int64)

ALLOWED, TABU = 0, 1


class Memory(NamedTuple):
    """The state of one search, apart from its graph.

    Attributes:
        status: One record. The prices and the noise are terms in the score of a move.
        moves: The best `ALLOWED` move of this step, and a random `TABU` one in case there is none.
        operation_tabu: The step until which each operation stays put.
        option_tabu: The step until which an operation may not return to a machine.
        arc_tabu: The step until which one operation may not go back in front of another. It is a
            hash table; a collision only makes one more move tabu for a few steps.
        path: A critical path, from its end back.
    """

    status: Annotated[Records, _STATUS]
    moves: Annotated[Records, _MOVE]
    operation_tabu: Integers
    option_tabu: Integers
    arc_tabu: Integers
    path: Indices
    dice: Dice

    @classmethod
    def empty(cls, shop: Shop) -> "Memory":
        """Return a memory with room for a shop."""
        operations, options = len(shop.operations.job), len(shop.options.machine)
        return cls(
            status=np.zeros(1, _STATUS),
            moves=np.zeros(2, _MOVE),
            operation_tabu=np.zeros(operations, np.int64),
            option_tabu=np.zeros(options, np.int64),
            arc_tabu=np.zeros(_ARC_SLOTS, np.int64),
            path=np.zeros(operations, np.uint32),
            dice=np.zeros(1, np.uint64),
        )


@inline
def arc_slot(first: int, second: int) -> int:
    """Return the place in `arc_tabu` of one operation going before another."""
    return (signed(first) * 40503 + signed(second)) & (_ARC_SLOTS - 1)


@inline
def nominate(memory: Memory, is_tabu: bool, score: float, option: int, slot: int) -> None:
    """Let a move compete with the others of this step."""
    move = memory.moves[TABU if is_tabu else ALLOWED]
    score = (
        uniform(memory.dice) if is_tabu else score + uniform(memory.dice) * memory.status[0].noise
    )
    if score < move.score:
        move.score, move.option, move.slot = score, option, slot
