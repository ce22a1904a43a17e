"""Drawing and making moves where there are crews and batches."""

import math

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.crews import AVOIDING_WAITS, INSISTING, SEEKING_SPEED
from fjsp.optimizers.core.randomness import Dice, below, uniform
from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.annealing.graph import Journal, job_ready
from fjsp.optimizers.search.annealing.moves import (
    WAIT_HARM,
    WORK_HARM,
    Mix,
    Move,
    harm,
    place_at,
)
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.side_constraints.batching import (
    kin_near,
    propose_batching,
    propose_passing_loads,
)
from fjsp.optimizers.search.annealing.side_constraints.members import (
    first_of,
    last_of,
    new_batch,
    reseat,
    room_in,
)
from fjsp.optimizers.search.annealing.side_constraints.ordering import mend_order
from fjsp.optimizers.search.annealing.side_constraints.recrewing import overtake, recrew

# The chances that passing happens at a resource where it can, and that a relocated operation takes
# its turn at resources when it was aimed to start, and not as soon as it is ready.
_OVERTAKING, _KEEPING_TURNS = 0.7, 0.6
# Those that the loads that are timed afresh keep their crews, and that they seek faster ones.
_INSISTING, _SEEKING_SPEED = 0.05, 0.2
# They reach up to so many loads for each machine past the move.
_KEEN_REACH = 4.0


def propose_passing(piece: Piece, move: Move, operation: int, dice: Dice) -> None:
    """Let a load pass what it waits for: at a resource, or on its machine."""
    if piece.side.seats[operation].blocker != NONE and uniform(dice) < _OVERTAKING:
        overtake(piece, operation, dice)
    else:
        propose_passing_loads(piece, move, operation, dice)


def propose_regrouping(
    piece: Piece, move: Move, operation: int, time: int, mix: Mix, dice: Dice
) -> bool:
    """Perhaps change an operation's crew or batch, in place of a relocation. Say whether."""
    if uniform(dice) < mix.recrewing and recrew(piece, operation, dice):
        return True
    if piece.side.places[operation].kind != NONE and uniform(dice) < mix.batching:
        propose_batching(piece, move, operation, time, dice)
    return bool(move.size[0])


def make(piece: Piece, journal: Journal, move: Move, mix: Mix, dice: Dice) -> bool:
    """Make a move, settling what it leaves open. Say whether it is a change, with no cycle."""
    company, tries, keeps_turn = (
        piece.side,
        1 + below(dice, mix.tries),
        uniform(dice) < _KEEPING_TURNS,
    )
    for index in range(move.size[0] - 1, -1, -1):
        part = move.parts[index]
        if part.batch == NONE:
            settle(piece, move, index, tries, mix, dice)
        node, place = piece.nodes[part.operation], company.places[part.operation]
        if part.option == node.option and part.before == node.previous:
            is_alone = first_of(piece, part.operation) == last_of(piece, part.operation)
            joins = part.batch in (
                company.places[node.previous].batch,
                company.places[node.next].batch,
            )
            if part.batch == place.batch or (is_alone and not joins):
                continue
        if (
            part.before == part.operation
            or piece.nodes[part.before].head != piece.options[part.option].head
        ):
            return False
        reseat(piece, journal, part.option, part.before, part.batch, part.time * keeps_turn)
    tally = company.tally[0]
    if not tally.touches or not mend_order(piece, journal):
        return False
    share = uniform(dice)
    tally.keenness = (
        INSISTING
        if share < _INSISTING
        else SEEKING_SPEED
        if share < _INSISTING + _SEEKING_SPEED
        else AVOIDING_WAITS
    )
    reach = int(_KEEN_REACH * len(company.loads) * uniform(dice))
    is_keen = company.rules.width and tally.keenness != INSISTING
    tally.last_keen = journal.trial[0].last + reach if is_keen else NONE
    return True


@inline
def settle(piece: Piece, move: Move, index: int, tries: int, mix: Mix, dice: Dice) -> None:
    """Take the least harmful of a few places near a relocation's time, alone or in a batch.

    An operation that moves alone must find a new place. One in a chain may keep its own.
    """
    part, least, places = move.parts[index], math.inf, piece.side.places
    operation, node, alone = part.operation, piece.nodes[part.operation], move.size[0] == 1
    wanted, behind = part.option, part.before
    if wanted != NONE and piece.nodes[behind].head != piece.options[wanted].head:
        return  # Another part has moved that node away, so the move is refused.
    ready = job_ready(piece, operation) if alone or wanted != NONE else part.time
    part.option, part.before, part.batch = node.option, node.previous, places[operation].batch
    for trial in range(tries if wanted == NONE else 1):
        option, before, time = wanted, behind, part.time
        if wanted == NONE:
            option = signed(
                node.first_option + below(dice, node.options) if alone or trial else node.option
            )
            time += signed((2 * uniform(dice) - 1) * mix.reach * (trial > 0))
            before = place_at(piece, operation, option, max(time, ready) if alone else time)
        cost, before, batch = best_company(piece, operation, option, before, ready)
        is_same = option == node.option and before == node.previous and batch == NONE
        is_same = is_same and first_of(piece, operation) == last_of(piece, operation)
        if cost < least and not (alone and is_same):
            least, part.option, part.before = cost, option, before
            part.batch = new_batch(piece) if batch == NONE else batch


@inline
def best_company(
    piece: Piece, operation: int, option: int, before: int, ready: int
) -> tuple[float, int, int]:
    """Return the harm, the node before and the batch or `NONE`, of the best way in near a node."""
    company, traits = piece.side, piece.side.rules.traits[option]
    last = last_of(piece, before)
    last = signed(piece.nodes[last].previous) if last == operation else last
    cost = harm(piece, operation, option, last, ready)
    kin = NONE if traits.kind == NONE else kin_near(piece, operation, option, last, True, True)
    if kin != NONE:
        start, end, members = company.seats[kin].start, piece.end[kin], room_in(piece, kin)[1]
        longer = max(0, traits.least - piece.nodes[kin].duration)
        delay = max(0, ready - start) + longer
        joined = WORK_HARM * longer + members * delay + WAIT_HARM * (end + delay - ready)
        if joined < cost:
            return joined, kin, signed(company.places[kin].batch)
    return cost, last, NONE
