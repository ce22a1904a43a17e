"""The members of a load, and putting an operation into one."""

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.jit.compiler import inline, signed, unsigned
from fjsp.optimizers.search.annealing.graph import Journal, shift
from fjsp.optimizers.search.annealing.piece import Piece


@inline
def are_mates(piece: Piece, first: int, second: int) -> bool:
    """Say whether two nodes run together, if they are neighbours on a machine."""
    one, other = piece.side.places[unsigned(first)], piece.side.places[unsigned(second)]
    return bool(one.kind != NONE and one.batch == other.batch and one.kind == other.kind)


@inline
def next_mate(piece: Piece, operation: int) -> int:
    """Return the next member of an operation's load, or `NONE`."""
    other = signed(piece.nodes[unsigned(operation)].next)
    return other if are_mates(piece, operation, other) else NONE


@inline
def first_of(piece: Piece, node: int) -> int:
    """Return the first member of a node's load."""
    first = signed(node)
    while are_mates(piece, first, piece.nodes[first].previous):
        first = signed(piece.nodes[first].previous)
    return first


@inline
def last_of(piece: Piece, node: int) -> int:
    """Return the last member of a node's load."""
    last = signed(node)
    while next_mate(piece, last) != NONE:
        last = signed(piece.nodes[last].next)
    return last


@inline
def room_in(piece: Piece, operation: int) -> tuple[int, int]:
    """Return the capacity that an operation's load has left, and how many members it has."""
    traits, member = piece.side.rules.traits, first_of(piece, operation)
    room, members = traits[piece.nodes[member].option].capacity, 0
    while member != NONE:
        room, members = room - traits[piece.nodes[member].option].size, members + 1
        member = next_mate(piece, member)
    return room, members


@inline
def new_batch(piece: Piece) -> int:
    """Return a number that no batch has had."""
    piece.side.tally[0].batches += 1
    return signed(piece.side.tally[0].batches)


@inline
def touch(piece: Piece, operation: int, wish: int) -> None:
    """Note how an operation is, before a move changes it. It now wants its turn at a time."""
    company, place = piece.side, piece.side.places[operation]
    tally, width, place.wish = company.tally[0], company.rules.width, wish
    if place.touched != tally.move:
        entry, place.touched = company.touches[tally.touches], tally.move
        entry.operation, entry.batch, entry.kind = operation, place.batch, place.kind
        for index in range(width):
            company.touched_crews[tally.touches * width + index] = company.crews[
                operation * width + index
            ]
        tally.touches += 1


@inline
def cover(piece: Piece, journal: Journal, operation: int) -> None:
    """Widen the stretch of the order that must be mended, to take in an operation's load."""
    trial, member = journal.trial[0], first_of(piece, operation)
    while member != NONE:
        position = signed(piece.nodes[member].position)
        trial.first, trial.last = min(trial.first, position), max(trial.last, position)
        piece.side.places[member].disturbed = piece.side.tally[0].move
        member = next_mate(piece, member)


@inline
def reseat(piece: Piece, journal: Journal, option: int, before: int, batch: int, wish: int) -> None:
    """Put an option's operation behind a node and into a batch. The order is mended later."""
    company, trial = piece.side, journal.trial[0]
    operation = signed(piece.options[option].operation)
    node, place = piece.nodes[operation], company.places[operation]
    entry, left, right = journal.relocations[trial.relocations], node.previous, node.next
    entry.option, entry.previous = node.option, left
    trial.relocations += 1
    touch(piece, operation, wish)
    cover(piece, journal, operation)
    shift(piece, journal, option, before)
    place.batch, place.kind = batch, company.rules.traits[option].kind
    company.places[right].disturbed = company.places[node.next].disturbed = company.tally[0].move
    company.places[first_of(piece, before)].disturbed = company.tally[0].move
    if are_mates(piece, left, right):
        cover(piece, journal, left)
