"""What every search over these moves shares: drawing a move, and judging the outcome."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, record, records
from fjsp.optimizers.core.randomness import Dice, below, new_dice, uniform
from fjsp.optimizers.jit.compiler import Bytes, Indices, Records, inline, signed
from fjsp.optimizers.search.annealing import moves
from fjsp.optimizers.search.annealing.aim import find_suspects, queues
from fjsp.optimizers.search.annealing.energy import Guide, merit_of, open_exits
from fjsp.optimizers.search.annealing.graph import Journal
from fjsp.optimizers.search.annealing.moves import Mix, Move
from fjsp.optimizers.search.annealing.penalties import changes_of, excess_of
from fjsp.optimizers.search.annealing.piece import Cost, Piece, Time
from fjsp.optimizers.search.annealing.steps import (
    plan_of,
    propose_passing,
    propose_regrouping,
    retime,
    write_down,
)

# A job is also worth shifting when it is not blamed, to make room.
_AIM_OF_SHIFTS = 0.75
_REST_SLOTS_PER_OPERATION = 37

_STATUS = record(
    step=Time,
    suspects=Time,  # How many there are.
    draws=Time,  # How many more moves they are good for.
    records=Time,  # How often the best has been improved.
    best_breach=Time,  # How far the best is past its limits, which counts before its cost.
    best_cost=Cost,
    best_drift=Cost,
    energy=Cost,
    excess=Time,  # Of the piece as it was last judged, and its changes.
    changes=Time,
    excess_price=Cost,
    change_price=Cost,
    uphill=Cost,  # What a move that does harm typically costs.
    slot=Time,  # Of the current move in `rests`, or 0.
)


class Walk(NamedTuple):
    """The state of one search, apart from its piece.

    Attributes:
        status: One record.
        suspects: Operations that the objective blames.
        rests: How many draws each move sits out. Moves that share a slot share their rest.
    """

    status: Annotated[Records, _STATUS]
    best: Plan
    suspects: Indices
    move: Move
    rests: Bytes
    dice: Dice

    @classmethod
    def of(cls, piece: Piece, rng: np.random.Generator) -> "Walk":
        """Return a walk with room for a piece."""
        count = len(piece.order)
        return cls(
            records(_STATUS, 1, best_cost=np.inf, best_breach=NEVER),
            plan_of(piece),
            np.zeros(count, np.uint32),
            Move.empty(),
            np.zeros(_REST_SLOTS_PER_OPERATION * count + 2, np.uint8),
            new_dice(rng),
        )


@inline
def propose(piece: Piece, walk: Walk, mix: Mix) -> None:
    """Draw a move."""
    dice, move, status, count = walk.dice, walk.move, walk.status[0], len(piece.order)
    operation, kind, move.size[0] = below(dice, count), uniform(dice), 0
    if mix.restore and len(piece.former) and uniform(dice) < mix.restore:
        moves.propose_restoration(piece, move, operation, dice)
        return
    shifts = mix.passing <= kind < mix.passing + mix.job_shift
    if uniform(dice) < mix.aimed * (_AIM_OF_SHIFTS if shifts else 1.0):
        if status.draws <= 0:
            status.suspects = find_suspects(piece, walk.suspects, dice)
            status.draws = 2 + status.suspects // 2
        status.draws -= 1
        for _ in range(4 if status.suspects else 0):
            operation = signed(walk.suspects[below(dice, status.suspects)])
            if kind > mix.passing + mix.job_shift or queues(piece, operation):
                break
    if kind < mix.passing and piece.nodes[operation].previous < count:
        propose_passing(piece, move, operation, dice)
    elif shifts:
        moves.propose_job_shift(piece, move, operation, mix, dice)
    else:
        distance = signed((2 * uniform(dice) - 1) * moves.leap(piece, mix.reach, uniform(dice)))
        time = moves.start_of(piece, operation) + distance
        if propose_regrouping(piece, move, operation, time, mix, dice):
            return
        if kind < mix.passing + mix.job_shift + mix.exchange:
            moves.propose_exchange(piece, move, operation, time, dice)
        else:
            moves.add(move, operation, NONE, NONE, time)


@inline
def judge(piece: Piece, journal: Journal, walk: Walk, guide: Guide) -> float:
    """Time the piece, record it if it is the best so far, and return its energy without limits."""
    if not retime(piece, journal):
        return math.inf
    status = walk.status[0]
    if not status.records:
        open_exits(piece, guide.softness)
    cost, guidance, drift = merit_of(piece, journal, guide)
    status.excess, status.changes = excess_of(piece), changes_of(piece, journal.lifted)
    breach, tolerance = (
        status.excess + max(0, status.changes - piece.most_changes),
        1e-13 * abs(cost),
    )
    is_better = cost < status.best_cost - tolerance or (
        cost <= status.best_cost + tolerance and drift < status.best_drift
    )
    if breach < status.best_breach or (breach == status.best_breach and is_better):
        status.best_breach, status.best_cost, status.best_drift = breach, cost, drift
        status.records += 1
        write_down(piece, walk.best)
    return cost + guidance + guide.drift * drift
