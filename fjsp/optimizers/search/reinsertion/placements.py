"""The relations that rule out places: links between machines, neighbours and common sequences."""

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.randomness import below
from fjsp.optimizers.jit.compiler import inline, routine, signed
from fjsp.optimizers.search.reinsertion.board import (
    APART,
    DIFFERENT,
    ORDERED,
    SAME,
    Board,
    behind,
    leader_of,
)
from fjsp.optimizers.search.reinsertion.time_lags import binds, ties_of

_BEFORE, _AFTER = 1, 2


@inline
def lane_of(board: Board, operation: int) -> int:
    """Return the machine in the arrays of an operation that has a place."""
    option = board.now.nodes[operation].option
    return signed(
        board.shop.options.machine[board.shop.past.option[operation] if option == NONE else option]
    )


@inline
def precedes(board: Board, first: int, second: int) -> bool:
    """Say whether one operation is ahead of another of its machine, and in no batch with it."""
    one, other = board.now.nodes[first], board.now.nodes[second]
    return bool((one.start, one.end) < (other.start, other.end))


@inline
def neighbour(board: Board, node: int, is_next: bool) -> int:
    """Return the nearest node with a place, of those that must follow or precede one directly."""
    while True:
        own = board.relations.nodes[node]
        node = own.leads if is_next else own.follows
        if node == NONE or node >= len(board.facts) or binds(board, node):
            return signed(node)


@inline
def is_inside(board: Board, node: int) -> bool:
    """Say whether a node has a neighbour on each side, so that a batch mate would lie between."""
    has_both = neighbour(board, node, False) != NONE != neighbour(board, node, True)
    return bool(has_both and not board.now.nodes[node].waived)


@routine
def keeps_neighbours(board: Board, operation: int, option: int, after: int, joins: bool) -> bool:
    """Say whether a place is next to an operation's neighbours, and parts no others."""
    nodes, own = board.now.nodes, board.relations.nodes[operation]
    leader, follower = leader_of(nodes, after), behind(nodes, after)
    before, next_one = neighbour(board, operation, False), neighbour(board, operation, True)
    lane = board.shop.options.machine[option]
    if board.shop.machines.owner[lane] != lane and (own.follows != NONE or own.leads != NONE):
        return False  # An unlimited machine has no queue to be neighbours in.
    ahead = leader_of(nodes, nodes[leader].previous) if joins else leader
    if before != NONE and leader_of(nodes, before) != ahead:
        return False
    if next_one != NONE and leader_of(nodes, next_one) != follower:
        return False
    if joins and (before != NONE != next_one or is_inside(board, after)):
        return False
    while not joins:
        if after != before and not nodes[after].waived and neighbour(board, after, True) != NONE:
            return False
        if not nodes[after].joined:
            break
        after = nodes[after].previous
    return True


@routine
def bound_sequences(board: Board, operation: int) -> None:
    """Note on each machine what an operation's job must follow and precede, to keep its order."""
    relations, job, (first, last) = (
        board.relations,
        board.shop.operations.job,
        ties_of(board, operation),
    )
    room, marks = relations.room, relations.marks
    for lane in range(len(room)):
        room[lane].behind = room[lane].ahead = NONE
    for index in range(first, last):
        tie = relations.ties[index]
        if tie.kind != ORDERED:
            continue
        group = relations.groups[tie.other]
        count_visits(board, operation, tie.other)
        for number in range(len(marks)):
            marks[number] = 0
        for turn in range(2):  # It marks the other jobs, and then finds them on each machine.
            for other in relations.members[group.first : group.last]:
                if job[other] == job[operation] or not binds(board, other):
                    continue
                lane = lane_of(board, other)
                here = room[lane]
                if not relations.is_ordered[tie.term + lane]:
                    continue
                if not turn and here.own != NONE:
                    marks[job[other]] |= _BEFORE * precedes(board, other, here.own)
                    marks[job[other]] |= _AFTER * precedes(board, here.own, other)
                mark = marks[job[other]] * turn
                if mark & _BEFORE and (here.behind == NONE or precedes(board, here.behind, other)):
                    here.behind = other
                if mark & _AFTER and (here.ahead == NONE or precedes(board, other, here.ahead)):
                    here.ahead = other


@routine
def count_visits(board: Board, operation: int, group: int) -> int:
    """Note where an operation's job is in a group. Return how many more it has yet to place."""
    relations, job, missing = board.relations, board.shop.operations.job, 0
    for lane in range(len(relations.room)):
        relations.room[lane].own, relations.room[lane].visits = NONE, 0
    members, own = relations.members, relations.groups[group]
    low, high = own.first, own.last
    while low < high:  # The members are in the order of their jobs.
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if job[members[middle]] < job[operation] else (low, middle)
    while low < own.last and job[members[low]] == job[operation]:
        if binds(board, members[low]):
            here = relations.room[lane_of(board, members[low])]
            here.own, here.visits = members[low], here.visits + 1
        else:
            missing += members[low] != operation
        low += 1
    return missing


@inline
def visits_evenly(board: Board, operation: int, lane: int, group: int, row: int) -> bool:
    """Say whether a job can still come equally often to those it visits of some machines."""
    room, missing = board.relations.room, count_visits(board, operation, group)
    room[lane].visits += 1
    most = total = visited = 0
    for other in range(len(room)):
        visits = room[other].visits * board.relations.is_ordered[row + other]
        most, total, visited = max(most, visits), total + visits, visited + (visits > 0)
    return most * visited - total <= missing


@routine
def allows(board: Board, operation: int, option: int, after: int, joins: bool) -> bool:
    """Say whether an operation may go behind a node, or in its batch, after `bound_sequences`."""
    relations, nodes, owner = board.relations, board.now.nodes, board.shop.machines.owner
    if nodes[operation].waived:
        return True
    lane, (first, last) = signed(board.shop.options.machine[option]), ties_of(board, operation)
    if first < last:
        here = relations.room[lane]
        must_follow = here.behind != NONE and nodes[here.behind].option != NONE
        if must_follow and (after >= len(board.facts) or precedes(board, after, here.behind)):
            return False
        if here.ahead != NONE and nodes[here.ahead].option == NONE:
            return False
        if here.ahead != NONE and after < len(board.facts):
            is_mate = leader_of(nodes, after) == leader_of(nodes, here.ahead)
            if precedes(board, here.ahead, after) or (is_mate and not joins):
                return False
    for index in range(first, last):
        tie = relations.ties[index]
        if tie.kind in (SAME, DIFFERENT) and binds(board, tie.other):
            if (owner[lane_of(board, tie.other)] == owner[lane]) != (tie.kind == SAME):
                return False
        elif tie.kind == ORDERED and not visits_evenly(board, operation, lane, tie.other, tie.term):
            return False
    return keeps_neighbours(board, operation, option, after, joins)


@inline
def draw_partner(board: Board, operation: int) -> int:
    """Draw an operation that a relation ties to one, or return that one."""
    relations, own = board.relations, board.relations.nodes[operation]
    if own.first_tie == own.last_tie:
        return operation
    tie = relations.ties[own.first_tie + below(board.dice, own.last_tie - own.first_tie)]
    other = tie.other
    if tie.kind in (APART, ORDERED):
        group = relations.groups[other]
        other = relations.members[group.first + below(board.dice, group.last - group.first)]
    return operation if relations.nodes[other].is_fixed else signed(other)
