"""The moves: passing others in a queue, relocating, exchanging, and shifting part of a job."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NONE, record, records
from fjsp.optimizers.core.randomness import Dice, below, uniform
from fjsp.optimizers.jit.compiler import Integers, Records, inline, signed
from fjsp.optimizers.search.annealing.aim import cause_of_start
from fjsp.optimizers.search.annealing.graph import (
    MOST_RELOCATIONS,
    Journal,
    job_ready,
    relocate,
)
from fjsp.optimizers.search.annealing.piece import Piece, Time

# An operation goes to an `option`, behind the node `before`. If the first is `NONE`, a few are
# tried, and if the second is, it goes to where it would start at about the `time`. It joins a
# `batch`, or if that is `NONE`, may join one there.
_PART = record(operation=Time, option=Time, before=Time, time=Time, batch=Time)

# The chances that passing reaches one operation further, that a job is advanced and not the one in
# its way delayed, that its stretch takes in one more operation or all, and that it goes not far.
FURTHER, _ADVANCE, _LONGER, _WHOLE, _NEAR = 0.45, 0.58, 0.3, 0.2, 0.7
# In guessing a place's harm, a step of work and one of waiting for it, against one of delay.
WORK_HARM, WAIT_HARM = 1.5, 0.6


class Mix(NamedTuple):
    """The chance of each kind of move. What is left over relocates one operation.

    Attributes:
        aimed: Of moving an operation that the objective blames, whatever the kind.
        passing: Of passing those that it queues behind, or letting one of them fall behind it.
        restore: Of putting an operation back where an old plan had it.
        reach: The scale of how far in time a relocation goes.
        tries: The most places that a relocation compares.
        same_machines: Whether relocations must keep their machines.
        batching: That a relocation is between batches, or of a whole batch, where it can be.
        recrewing: That it changes a crew instead, where it can.
    """

    aimed: float = 0.0
    passing: float = 0.0
    job_shift: float = 0.0
    exchange: float = 0.0
    restore: float = 0.0
    reach: float = 1.0
    tries: int = 1
    same_machines: bool = False
    batching: float = 0.0
    recrewing: float = 0.0


class Move(NamedTuple):
    """Relocations, to be made from the last to the first."""

    size: Integers
    parts: Annotated[Records, _PART]

    @classmethod
    def empty(cls) -> "Move":
        """Return a move that moves nothing."""
        return cls(np.zeros(1, np.int64), records(_PART, MOST_RELOCATIONS))


@inline
def add(move: Move, operation: int, option: int, before: int, time: int) -> None:
    """Add a relocation, to be made before those that there are."""
    part = move.parts[move.size[0]]
    part.operation, part.option, part.before, part.time = operation, option, before, time
    part.batch = NONE
    move.size[0] += 1


@inline
def start_of(piece: Piece, operation: int) -> int:
    """Return when an operation would start if it did not pause."""
    return signed(piece.end[operation] - piece.nodes[operation].duration)


@inline
def leap(piece: Piece, reach: float, share: float) -> int:
    """Return a length of time, a share of the way to the piece's length in orders of magnitude."""
    length = abs(piece.end[piece.order[len(piece.order) - 1]] - start_of(piece, piece.order[0]))
    return signed(0.5 * reach * math.exp(share * math.log(2 + length / reach)) + 1)


@inline
def option_at(piece: Piece, operation: int, head: int) -> int:
    """Return an operation's option on a machine, or `NONE`."""
    first = signed(piece.nodes[operation].first_option)
    for option in range(first, first + piece.nodes[operation].options):
        if piece.options[option].head == head:
            return option
    return NONE


@inline
def propose_passing(piece: Piece, move: Move, operation: int, dice: Dice) -> None:
    """Reverse an operation and one in the unbroken run that it waits for on its machine."""
    nodes, count = piece.nodes, len(piece.order)
    other = signed(nodes[operation].previous)
    while (
        uniform(dice) < FURTHER
        and nodes[other].previous < count
        and cause_of_start(piece, other) == nodes[other].previous
    ):
        other = signed(nodes[other].previous)
    if below(dice, 2):
        add(move, operation, nodes[operation].option, nodes[other].previous, 0)
    else:
        add(move, other, nodes[other].option, operation, 0)


@inline
def propose_exchange(piece: Piece, move: Move, operation: int, time: int, dice: Dice) -> None:
    """Let an operation take the place of the one at a time, and that one take its own if it can."""
    node = piece.nodes[operation]
    option = signed(node.first_option + below(dice, node.options))
    before = place_at(piece, operation, option, time)
    other = signed(piece.nodes[before].next)
    if other < len(piece.order) and other != operation:
        in_return = option_at(piece, other, node.head)
        if in_return == NONE:
            add(move, other, NONE, NONE, start_of(piece, other))
        elif node.previous != other:
            add(move, other, in_return, node.previous, 0)
    add(move, operation, option, before, 0)


@inline
def propose_advance(piece: Piece, move: Move, operation: int, distance: int) -> None:
    """Start an operation sooner, with as many before it in its job as are in the way."""
    start = start_of(piece, operation) - distance
    for _ in range(MOST_RELOCATIONS):
        add(move, operation, NONE, NONE, start)
        ready, operation = start - piece.nodes[operation].wait, piece.nodes[operation].predecessor
        if operation >= len(piece.order) or piece.end[operation] <= ready:
            return
        start = ready - piece.nodes[operation].duration


@inline
def propose_delay(piece: Piece, move: Move, operation: int, distance: int) -> None:
    """Start an operation later, with as many after it in its job as are in the way."""
    start = start_of(piece, operation) + distance
    for _ in range(MOST_RELOCATIONS):
        add(move, operation, NONE, NONE, start)
        start, operation = start + piece.nodes[operation].duration, piece.nodes[operation].successor
        if operation >= len(piece.order) or start_of(piece, operation) >= start:
            return


@inline
def propose_job_shift(piece: Piece, move: Move, operation: int, mix: Mix, dice: Dice) -> None:
    """Advance a stretch of an operation's job, or delay one of the job that it follows."""
    nodes, count = piece.nodes, len(piece.order)
    share = uniform(dice) * (uniform(dice) if uniform(dice) < _NEAR else 1.0)
    other, distance = signed(nodes[operation].previous), leap(piece, mix.reach, share)
    onwards = 1.0 if uniform(dice) < _WHOLE else _LONGER
    if uniform(dice) < _ADVANCE or other >= count:
        while nodes[operation].successor < count and uniform(dice) < onwards:
            operation = signed(nodes[operation].successor)
        propose_advance(piece, move, operation, distance)
    else:
        while nodes[other].predecessor < count and uniform(dice) < onwards:
            other = signed(nodes[other].predecessor)
        propose_delay(piece, move, other, distance)


@inline
def propose_restoration(piece: Piece, move: Move, operation: int, dice: Dice) -> None:
    """Put an operation, and perhaps some before it, back at their old machines and times."""
    for _ in range(1 + below(dice, 3) ** 2):
        if operation >= len(piece.order) or piece.former[operation].option == NONE:
            return
        old = piece.former[operation]
        before = signed(piece.options[old.option].head)
        other = signed(piece.nodes[before].next)
        while other < len(piece.order):
            if other != operation and NONE < piece.former[other].start < old.start:
                before = other
            other = signed(piece.nodes[other].next)
        add(move, operation, old.option, before, 0)
        operation = signed(piece.nodes[operation].predecessor)


@inline
def is_half_done(piece: Piece, operation: int, time: int) -> bool:
    """Say whether an operation is past its middle by a time."""
    return bool(2 * piece.end[operation] - piece.nodes[operation].duration <= 2 * time)


@inline
def place_at(piece: Piece, operation: int, option: int, time: int) -> int:
    """Return the last node of an option's machine that is half done by a time."""
    nodes = piece.nodes
    head = signed(piece.options[option].head)
    before = operation if nodes[operation].head == head else head
    while before != head and not is_half_done(piece, before, time):
        before = signed(nodes[before].previous)
    while nodes[before].next != head and is_half_done(piece, nodes[before].next, time):
        before = signed(nodes[before].next)
    return signed(nodes[before].previous) if before == operation else before


@inline
def harm(piece: Piece, operation: int, option: int, before: int, ready: int) -> float:
    """Guess how much time a place costs: work, setups, and waits for it and by the next."""
    chosen, first, after = piece.options[option], piece.nodes[before], piece.nodes[before].next
    if after == operation:
        after = piece.nodes[after].next
    setups, column = piece.setups, piece.nodes[after].column
    into, out_of = setups[first.row + chosen.column], setups[chosen.row + column]
    work = chosen.duration + into + out_of - setups[first.row + column]
    end = max(ready, piece.end[before] + into) + chosen.duration
    delay = max(0, end + out_of - start_of(piece, after)) if after < len(piece.order) else 0
    return float(WORK_HARM * work + delay + WAIT_HARM * (end - ready))


@inline
def make(piece: Piece, journal: Journal, move: Move, mix: Mix, dice: Dice) -> bool:
    """Make a move, settling what it leaves open. Say whether it is a change, with no cycle."""
    changed, tries, alone = False, 1 + below(dice, mix.tries), move.size[0] == 1
    for index in range(move.size[0] - 1, -1, -1):
        part = move.parts[index]
        if part.option == NONE:
            settle(piece, move, index, tries, alone, mix, dice)
        node = piece.nodes[part.operation]
        if part.option != node.option or part.before != node.previous:
            changed = True
            fits = piece.nodes[part.before].head == piece.options[part.option].head
            if not fits or not relocate(piece, journal, part.option, part.before):
                return False
    return changed


@inline
def settle(
    piece: Piece, move: Move, index: int, tries: int, alone: bool, mix: Mix, dice: Dice
) -> None:
    """Take the least harmful of a few places near a relocation's time.

    An operation that moves alone must find a new place. One in a chain may keep its own.
    """
    part, least = move.parts[index], math.inf
    operation, node = part.operation, piece.nodes[part.operation]
    ready = job_ready(piece, operation) if alone else part.time
    part.option, part.before = node.option, node.previous
    for trial in range(tries):
        option, time = signed(node.option), part.time
        if not mix.same_machines and (alone or trial):
            option = signed(node.first_option + below(dice, node.options))
        if trial:
            time += signed((2 * uniform(dice) - 1) * mix.reach)
        before = place_at(piece, operation, option, max(time, ready) if alone else time)
        cost = harm(piece, operation, option, before, ready) if tries > 1 else 0.0
        if cost < least and not (alone and option == node.option and before == node.previous):
            least, part.option, part.before = cost, option, before
