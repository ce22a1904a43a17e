"""Moves of batches, and between them."""

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.randomness import Dice, below, uniform
from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.annealing.graph import MOST_RELOCATIONS, job_ready
from fjsp.optimizers.search.annealing.moves import FURTHER, Move, add, option_at, place_at
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.side_constraints.members import (
    first_of,
    last_of,
    new_batch,
    next_mate,
    room_in,
)

# How many operations are looked at, each way, for a batch that one could join.
_REACH = 24
# The chances that a move keeps its machine, and that it takes the whole load.
_SAME_MACHINE, _WHOLE = 0.4, 0.3
# Those that a load merges with a kindred one that has room, or else changes places with another.
_MERGING, _EXCHANGING = 0.7, 0.3
# Those that a newcomer displaces a member although there is room, and that the two change places.
_DISPLACING, _SWAPPING = 0.25, 0.75


@inline
def add_to_batch(move: Move, operation: int, option: int, before: int, batch: int) -> None:
    """Add a relocation into a batch, if the move has room for one."""
    if move.size[0] < MOST_RELOCATIONS:
        add(move, operation, option, before, 0)
        move.parts[move.size[0] - 1].batch = batch


@inline
def add_load(piece: Piece, move: Move, operation: int, before: int, batch: int) -> None:
    """Add the relocation of a load behind a node. Members that cannot run there stay."""
    member = first_of(piece, operation)
    while member != NONE:
        option = option_at(piece, member, piece.nodes[before].head)
        if option != NONE:
            add_to_batch(move, member, option, before, batch)
        member = next_mate(piece, member)


@inline
def propose_passing_loads(piece: Piece, move: Move, operation: int, dice: Dice) -> None:
    """Reverse a load and one in the unbroken run that it waits for on its machine."""
    nodes, count, seats = piece.nodes, len(piece.order), piece.side.seats
    other = first_of(piece, nodes[first_of(piece, operation)].previous)
    if other < count:
        while uniform(dice) < FURTHER and seats[other].cause == nodes[other].previous < count:
            other = first_of(piece, nodes[other].previous)
        is_forwards = below(dice, 2) == 0
        before = signed(nodes[other].previous) if is_forwards else last_of(piece, operation)
        add_load(piece, move, operation if is_forwards else other, before, new_batch(piece))


@inline
def kin_near(
    piece: Piece, operation: int, option: int, node: int, forwards: bool, needs_room: bool
) -> int:
    """Return an operation from a node on, of another batch that an option suits, or `NONE`."""
    places, traits = piece.side.places, piece.side.rules.traits[option]
    full = NONE
    for _ in range(_REACH):
        place = places[node]
        if place.kind == traits.kind and place.batch not in (places[operation].batch, full):
            if not needs_room or room_in(piece, node)[0] >= traits.size:
                return node
            full = place.batch
        node = signed(piece.nodes[node].next if forwards else piece.nodes[node].previous)
        if node >= len(piece.order):
            break
    return NONE


@inline
def propose_batching(piece: Piece, move: Move, operation: int, time: int, dice: Dice) -> None:
    """Move an operation's load to about a time, or the operation into a batch there."""
    node = piece.nodes[operation]
    option = signed(
        node.option
        if uniform(dice) < _SAME_MACHINE
        else node.first_option + below(dice, node.options)
    )
    time = max(time, job_ready(piece, operation) - node.duration // 2)
    before = place_at(piece, operation, option, time)
    is_whole, forwards = uniform(dice) < _WHOLE, below(dice, 2) == 0
    if piece.side.rules.traits[option].kind == NONE:
        return
    kin = kin_near(piece, operation, option, before, forwards, False)
    if kin == NONE:
        kin = kin_near(piece, operation, option, before, not forwards, False)
    if is_whole or kin == NONE:
        propose_load_move(piece, move, operation, last_of(piece, before), kin, dice)
    else:
        propose_joining(piece, move, operation, option, kin, dice)


@inline
def propose_load_move(
    piece: Piece, move: Move, operation: int, before: int, kin: int, dice: Dice
) -> None:
    """Put a load behind a node, perhaps in exchange for the next there, or into a kindred batch."""
    places, own = piece.side.places, first_of(piece, operation)
    left, batch = signed(piece.nodes[own].previous), new_batch(piece)
    size = piece.side.rules.traits[piece.nodes[own].option].capacity - room_in(piece, own)[0]
    other = signed(piece.nodes[before].next)
    if kin != NONE and room_in(piece, kin)[0] >= size and uniform(dice) < _MERGING:
        before, batch = kin, places[kin].batch
    elif first_of(piece, before) == own or other == own:
        return
    elif (
        other < len(piece.order) and uniform(dice) < _EXCHANGING and first_of(piece, left) != other
    ):
        add_load(piece, move, other, left, new_batch(piece))
    add_load(piece, move, own, before, batch)


@inline
def propose_joining(
    piece: Piece, move: Move, operation: int, option: int, kin: int, dice: Dice
) -> None:
    """Put an operation into another's batch. A member may make room, and take its old place."""
    company, node = piece.side, piece.nodes[operation]
    room, members = room_in(piece, kin)
    if room < company.rules.traits[option].size or uniform(dice) < _DISPLACING:
        kin = first_of(piece, kin)
        for _ in range(below(dice, members)):
            kin = signed(piece.nodes[kin].next)
        in_return = option_at(piece, kin, node.head)
        if in_return != NONE and uniform(dice) < _SWAPPING:
            before = operation if node.previous == kin else signed(node.previous)
            add_to_batch(move, kin, in_return, before, company.places[operation].batch)
        else:
            add(move, kin, NONE, NONE, company.seats[kin].start + below(dice, 2) * node.duration)
    add_to_batch(move, operation, option, kin, company.places[kin].batch)
