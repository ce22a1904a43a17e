"""The parts of a step that differ where a shop has side constraints."""

import numpy as np

from fjsp.optimizers.core.arrays import NONE, Plan
from fjsp.optimizers.core.randomness import Dice
from fjsp.optimizers.jit.compiler import with_side_constraints
from fjsp.optimizers.search.annealing import graph, moves
from fjsp.optimizers.search.annealing.moves import Mix, Move
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.side_constraints import moves as shared_moves
from fjsp.optimizers.search.annealing.side_constraints import timing

propose_passing = with_side_constraints(shared_moves.propose_passing)(moves.propose_passing)
make = with_side_constraints(shared_moves.make)(moves.make)
retime = with_side_constraints(timing.retime)(graph.retime)
write_down = with_side_constraints(timing.write_down)(graph.write_down)
keep = with_side_constraints(timing.keep)(graph.keep)
undo = with_side_constraints(timing.undo)(graph.undo)
sort_by_time = with_side_constraints(timing.stay_sorted)(graph.sort_by_time)


@with_side_constraints(shared_moves.propose_regrouping)
def propose_regrouping(
    piece: Piece, move: Move, operation: int, time: int, mix: Mix, dice: Dice
) -> bool:
    """Perhaps change an operation's crew or batch, in place of a relocation. Say whether."""
    return False


def plan_of(piece: Piece) -> Plan:
    """Return a piece as it is between two moves, in its own numbers."""
    count, order = len(piece.order), piece.order.copy()
    plan = Plan(piece.nodes["option"][:count].copy(), order)
    if (company := piece.side) is None:
        return plan
    places, batch = company.places[order], np.zeros(count, np.int64)
    is_first = np.diff(places["batch"], prepend=NONE) | np.diff(places["kind"], prepend=NONE) != 0
    is_first |= places["kind"] == NONE
    batch[order] = order[np.maximum.accumulate(np.where(is_first, np.arange(count), 0))]
    return plan._replace(crews=company.crews.copy(), batch=batch)
