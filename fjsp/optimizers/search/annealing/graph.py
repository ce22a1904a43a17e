"""Changing a piece, timing it, and keeping or undoing the change."""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NONE, Plan, record, records
from fjsp.optimizers.core.calendars import fit_in_place, window_until
from fjsp.optimizers.jit.compiler import Indices, Integers, Records, inline, signed, unsigned
from fjsp.optimizers.search.annealing.piece import Index, Piece, Time

MOST_RELOCATIONS = 64

# The order has changed from position `first` to `last`. `work` and `setups` are the piece's totals.
_TRIAL = record(relocations=Time, first=Time, last=Time, mark=Time, work=Time, setups=Time)
_RELOCATION = record(option=Index, previous=Index)


class Journal(NamedTuple):
    """How to undo the move that is being tried.

    Attributes:
        trial: One record.
        relocations: Where each relocated operation was.
        order: The piece's, before the move.
        end: Likewise.
        lifted: Room for the operations that mending the order takes out.
    """

    trial: Annotated[Records, _TRIAL]
    relocations: Annotated[Records, _RELOCATION]
    order: Indices
    end: Integers
    lifted: Indices

    @classmethod
    def of(cls, piece: Piece) -> "Journal":
        """Return a journal with room for a piece."""
        relocations = records(_RELOCATION, MOST_RELOCATIONS)
        copies = piece.order.copy(), piece.end.copy(), np.zeros_like(piece.order)
        return cls(records(_TRIAL, 1), relocations, *copies)


@inline
def link(piece: Piece, journal: Journal, before: int, after: int) -> None:
    """Make two nodes neighbours on their machine."""
    first, second = piece.nodes[before], piece.nodes[after]
    first.next, second.previous = after, before
    setup = piece.setups[first.row + second.column]
    journal.trial[0].setups += setup - second.setup
    second.setup = second.gap = setup
    if setup and before >= len(piece.order):
        second.gap += piece.options[second.option].idle


@inline
def insert(piece: Piece, journal: Journal, option: int, before: int) -> None:
    """Put an option's operation behind a node of its machine."""
    chosen = piece.options[option]
    node, head = piece.nodes[chosen.operation], piece.nodes[chosen.head]
    if node.head != chosen.head:
        node.head, node.calendar, node.closes = chosen.head, head.calendar, NONE
    node.option, node.duration = option, chosen.duration
    node.row, node.column = chosen.row, chosen.column
    head.load += chosen.duration
    head.changes = NONE
    journal.trial[0].work += chosen.duration
    link(piece, journal, chosen.operation, piece.nodes[before].next)
    link(piece, journal, before, chosen.operation)


@inline
def shift(piece: Piece, journal: Journal, option: int, before: int) -> None:
    """Do as `insert`, for an operation that is on a machine."""
    node = piece.nodes[piece.options[option].operation]
    link(piece, journal, node.previous, node.next)
    piece.nodes[node.head].load -= node.duration
    piece.nodes[node.head].changes = NONE
    journal.trial[0].work -= node.duration
    insert(piece, journal, option, before)


@inline
def hoist(piece: Piece, journal: Journal, first: int, last: int) -> int:
    """Lift out the operation at `last`, and all that it waits for back to `first`. Count them."""
    nodes, order, mark = piece.nodes, piece.order, journal.trial[0].mark
    nodes[order[last]].mark, free = mark, last
    for position in range(last, first - 1, -1):
        operation = order[unsigned(position)]
        node = nodes[operation]
        if node.mark != mark:
            order[unsigned(free)], node.position = operation, free
            free -= 1
        else:
            nodes[node.predecessor].mark = nodes[node.previous].mark = mark
            for join in range(node.first_join, node.last_join):
                nodes[piece.joins[join].predecessor].mark = mark
            journal.lifted[free - position] = operation
    return free - first + 1


@inline
def sink(piece: Piece, journal: Journal, first: int, last: int) -> int:
    """Lift out the operation at `first`, and all that wait for it up to `last`. Count them."""
    nodes, order, mark, free = piece.nodes, piece.order, journal.trial[0].mark, first
    for position in range(first, last + 1):
        operation = order[unsigned(position)]
        node = nodes[operation]
        waits = (nodes[node.predecessor].mark == mark) | (nodes[node.previous].mark == mark)
        if node.first_join < node.last_join:
            for join in range(node.first_join, node.last_join):
                waits |= nodes[piece.joins[join].predecessor].mark == mark
        if waits or position == first:
            node.mark, journal.lifted[position - free] = mark, operation
        else:
            order[unsigned(free)], node.position = operation, free
            free += 1
    return last + 1 - free


@inline
def relocate(piece: Piece, journal: Journal, option: int, before: int) -> bool:
    """Make one part of a move, and mend the order. After a cycle it says no, and must be undone."""
    nodes, count, trial = piece.nodes, len(piece.order), journal.trial[0]
    node, entry = nodes[piece.options[option].operation], journal.relocations[trial.relocations]
    entry.option, entry.previous = node.option, node.previous
    trial.relocations += 1
    trial.mark += 1
    shift(piece, journal, option, before)
    first = last = signed(node.position)
    lifted, position, step, passed = 0, first, 1, node
    if before < count and nodes[before].position > last:
        passed, last = nodes[before], signed(nodes[before].position)
        lifted = sink(piece, journal, first, last)
        position = last + 1 - lifted
    elif node.next < count and nodes[node.next].position < first:
        passed, first = nodes[node.next], signed(nodes[node.next].position)
        lifted = hoist(piece, journal, first, last)
        position, step = first + lifted - 1, -1
    for operation in journal.lifted[:lifted]:
        piece.order[position], nodes[operation].position = operation, position
        position += step
    trial.first, trial.last = min(trial.first, first), max(trial.last, last)
    return bool(passed.mark != trial.mark)


@inline
def job_ready(piece: Piece, operation: int) -> int:
    """Return when an operation's release and its predecessors let it start."""
    node = piece.nodes[operation]
    ready: int = piece.end[node.predecessor] + node.wait
    if node.first_join < node.last_join:
        for index in range(node.first_join, node.last_join):
            join = piece.joins[index]
            ready = max(ready, piece.end[join.predecessor] + join.wait)
    return ready


@inline
def retime(piece: Piece, journal: Journal) -> bool:
    """Work out every end that the move may have changed. Say whether all can run: they can."""
    nodes, end, first = piece.nodes, piece.end, journal.trial[0].first
    if not len(piece.calendars.week):
        for operation in piece.order[first:]:
            node = nodes[operation]
            start = max(job_ready(piece, operation), end[node.previous] + node.gap)
            end[operation] = start + node.duration
        return True
    for operation in piece.order[first:]:
        node = nodes[operation]
        ready, free = job_ready(piece, operation), end[node.previous]
        finish = max(ready, free + node.gap) + node.duration
        if max(free, ready - node.gap) < node.opens or finish > node.closes:
            set_up = fit_in_place(piece.calendars, node.calendar, free, node.gap, True)[1]
            may_pause = piece.options[node.option].resumable
            finish = fit_in_place(
                piece.calendars, node.calendar, max(ready, set_up), node.duration, may_pause
            )[1]
            if not node.opens <= finish <= node.closes:
                node.opens, node.closes, _ = window_until(piece.calendars, node.calendar, finish)
        end[operation] = finish
    return True


@inline
def copy(source: Integers | Indices, target: Integers | Indices, first: int, last: int) -> None:
    """Copy a stretch of an array."""
    for index in range(unsigned(first), unsigned(last)):
        target[index] = source[index]


@inline
def keep(piece: Piece, journal: Journal) -> None:
    """Make the move that is being tried final."""
    trial, count = journal.trial[0], len(piece.order)
    copy(piece.order, journal.order, trial.first, trial.last + 1)
    copy(piece.end, journal.end, 0, count)
    trial.relocations, trial.first, trial.last = 0, count, NONE


@inline
def undo(piece: Piece, journal: Journal, was_timed: bool) -> None:
    """Take back the move that is being tried."""
    trial, count = journal.trial[0], len(piece.order)
    for index in range(trial.relocations - 1, -1, -1):
        entry = journal.relocations[index]
        shift(piece, journal, entry.option, entry.previous)
    for position in range(trial.first, trial.last + 1):
        piece.order[position] = operation = journal.order[position]
        piece.nodes[operation].position = position
    copy(journal.end, piece.end, 0, count * was_timed)
    trial.relocations, trial.first, trial.last = 0, count, NONE


@inline
def load(piece: Piece, journal: Journal) -> None:
    """Put each operation of a new piece on its machine."""
    nodes, trial = piece.nodes, journal.trial[0]
    for head in range(len(piece.order), len(nodes)):
        nodes[head].head = nodes[head].previous = nodes[head].next = head
    for operation in piece.order:
        option = nodes[operation].option
        nodes[operation].position = operation
        insert(piece, journal, option, nodes[piece.options[option].head].previous)
    trial.first, trial.last = 0, NONE


@inline
def sort_by_time(piece: Piece, journal: Journal) -> None:
    """Sort the order by the ends, so that moves cross short stretches of it. No time changes."""
    order, end = piece.order, piece.end
    for position in range(1, len(order)):
        operation = order[position]
        while position and end[order[position - 1]] > end[operation]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = operation
    for position, operation in enumerate(order):
        journal.order[position], piece.nodes[operation].position = operation, position


@inline
def write_down(piece: Piece, plan: Plan) -> None:
    """Make a plan that of the piece, with the move that is being tried."""
    for index in range(len(piece.order)):
        plan.order[index], plan.option[index] = piece.order[index], piece.nodes[index].option
