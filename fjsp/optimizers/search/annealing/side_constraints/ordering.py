"""Mending the order after a move.

Resources serve loads in that order, and never fill a gap. So a load must not only follow what
it waits for: the order must also stay close to that of time. Where the move has been, the starts
are guessed without resources, and the loads are sorted by them.
"""

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.annealing.graph import Journal, job_ready
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.side_constraints.members import (
    cover,
    first_of,
    last_of,
    next_mate,
)


@inline
def mend_order(piece: Piece, journal: Journal) -> bool:
    """Put the loads that a move has crossed in order, members together. Say no after a cycle."""
    company, trial, count = piece.side, journal.trial[0], len(piece.order)
    places, stack, done = company.places, company.stack, 2 * company.tally[0].move
    horizon = find_stretch(piece, journal)
    first = position = placed = signed(trial.first)
    while position <= trial.last or (
        position < count
        and company.rules.width
        and company.seats[journal.order[position]].start <= horizon
    ):
        pending, depth = signed(journal.order[position]), 0
        position += 1
        while places[pending].mark != done or depth:  # Depth first, through what each waits for.
            if places[pending].mark != done:
                stack[depth] = leader = first_of(piece, pending)
                if places[leader].mark == done - 1:
                    return False
                places[leader].mark, depth = done - 1, depth + 1
            leader = stack[depth - 1]
            pending = awaited_by(piece, leader, first)
            if pending == NONE:
                placed, pending, depth = (
                    put_in_order(piece, journal, leader, placed),
                    leader,
                    depth - 1,
                )
                if places[leader].touched == company.tally[0].move:
                    horizon = max(horizon, piece.end[leader])
    return True


@inline
def find_stretch(piece: Piece, journal: Journal) -> int:
    """Cover all that a move has put out of order. Return when the last of what it moved ended."""
    nodes, count, horizon = piece.nodes, len(piece.order), 0
    for index in range(piece.side.tally[0].touches):
        operation = piece.side.touches[index].operation
        horizon = max(horizon, piece.end[operation])
        cover(piece, journal, operation)
        before = signed(nodes[first_of(piece, operation)].previous)
        after = signed(nodes[last_of(piece, operation)].next)
        if before < count and nodes[before].position > journal.trial[0].last:
            cover(piece, journal, before)
        if after < count and nodes[after].position < journal.trial[0].first:
            cover(piece, journal, after)
    return horizon


@inline
def is_pending(piece: Piece, node: int, first: int) -> bool:
    """Say whether a node is still to be put in order, in a stretch that begins at a position."""
    is_done = piece.side.places[node].mark == 2 * piece.side.tally[0].move
    return bool(node < len(piece.order) and piece.nodes[node].position >= first and not is_done)


@inline
def awaited_by(piece: Piece, leader: int, first: int) -> int:
    """Return a pending operation that a load waits for, or `NONE`."""
    if is_pending(piece, piece.nodes[leader].previous, first):
        return signed(piece.nodes[leader].previous)
    member = leader
    while member != NONE:
        node = piece.nodes[member]
        if is_pending(piece, node.predecessor, first):
            return signed(node.predecessor)
        for index in range(node.first_join, node.last_join):
            if is_pending(piece, piece.joins[index].predecessor, first):
                return signed(piece.joins[index].predecessor)
        member = next_mate(piece, member)
    return NONE


@inline
def guess_run(piece: Piece, leader: int) -> tuple[int, int]:
    """Guess a load's start and end. One that had to wait for a resource keeps its turn."""
    company, member, length = piece.side, leader, 0
    start = piece.end[piece.nodes[leader].previous] + piece.nodes[leader].gap
    while member != NONE:
        seat, place = company.seats[member], company.places[member]
        start = max(start, job_ready(piece, member))
        if place.touched == company.tally[0].move:
            start, length = max(start, place.wish), max(length, piece.nodes[member].duration)
        else:
            start = max(start, seat.start * (seat.start > seat.ready))
            length = max(length, piece.end[member] - seat.start)
        member = next_mate(piece, member)
    return start, start + length


@inline
def put_in_order(piece: Piece, journal: Journal, leader: int, placed: int) -> int:
    """Sort a load in among the first few of the order. Return how many they then are."""
    company, order, trial, member = piece.side, piece.order, journal.trial[0], leader
    done, (start, end) = 2 * company.tally[0].move, guess_run(piece, leader)
    while member != NONE:
        trial.last, position = max(trial.last, signed(piece.nodes[member].position)), placed
        while position:
            other = order[position - 1]
            place = company.places[other]
            if place.mark != done:
                place.mark, place.key = done, company.seats[other].start
            if place.key <= start:
                break
            order[position], piece.nodes[other].position = other, position
            position -= 1
        order[position], piece.nodes[member].position, piece.end[member] = member, position, end
        company.places[member].mark, company.places[member].key = done, start
        trial.first, placed, member = (
            min(trial.first, position),
            placed + 1,
            next_mate(piece, member),
        )
    return placed
