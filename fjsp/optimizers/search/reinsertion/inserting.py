"""Taking operations off the board, and putting a strand back by a search over its gaps."""

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.jit.compiler import inline, routine
from fjsp.optimizers.search.reinsertion.board import Board, last_ahead, leader_of, link, unlink
from fjsp.optimizers.search.reinsertion.gaps import (
    list_gaps,
    longest_run,
    next_gap,
    rank_gaps,
)
from fjsp.optimizers.search.reinsertion.hiring import hire
from fjsp.optimizers.search.reinsertion.pushing import arrival, push
from fjsp.optimizers.search.reinsertion.slack import start_by
from fjsp.optimizers.search.reinsertion.staffing import dismiss_crew, has_room, release_of
from fjsp.optimizers.search.reinsertion.time_lags import note_turns, take_turns
from fjsp.optimizers.search.reinsertion.totals import copy_totals, cost_of_ends, go_back

# Without breaks, a load that pushes itself is on a cycle. With them, it may yet come to rest.
_LAPS_WITH_BREAKS = 24
# A push can go round the whole shop, so that counts as further tries.
_PUSHES_PER_TRY = 500


@inline
def laps_of(board: Board) -> int:
    """Return how often a load may push itself."""
    return _LAPS_WITH_BREAKS if len(board.shop.calendars.week) else 0


@routine
def take_off(board: Board, operation: int) -> None:
    """Take an operation off the board. No time changes."""
    nodes, node = board.now.nodes, board.now.nodes[operation]
    dismiss_crew(board, operation)
    unlink(nodes, operation)
    nodes[node.next].joined &= node.joined
    node.option, node.joined, node.overrun = NONE, False, 0


@inline
def put(board: Board, operation: int, index: int) -> bool:
    """Put an operation in a gap, and say whether the plan is still within the step's limits."""
    nodes, node, gap = board.now.nodes, board.now.nodes[operation], board.gaps[index]
    status, after = board.status[0], last_ahead(nodes, gap.after, gap.joins)
    if board.relations.exist:
        take_turns(board, operation, 2 * gap.early + board.shop.options.duration[gap.option])
    fits = not gap.joins or has_room(board, after, gap.option)
    node.latest = min(gap.late, start_by(board, operation))
    node.latest_end = min(NEVER, gap.leaves, node.latest + longest_run(board, gap.option))
    node.start = node.end = max(status.floor, release_of(board, operation, gap.option))
    node.option, node.joined, node.rank, node.is_loose = gap.option, gap.joins, 0, True
    link(nodes, operation, after)
    ready = max(gap.early, arrival(board, operation, gap.option))
    if not (fits and hire(board, operation, ready)):
        return False
    if not push(board, leader_of(nodes, operation), 0, laps_of(board), NEVER):
        return False
    is_cheap = cost_of_ends(board) <= status.threshold
    return bool(is_cheap and board.totals[0].excess <= status.most_excess)


@routine
def insert(board: Board, first: int, last: int) -> bool:
    """Put some of the lifted operations back, within the step's limits. Say whether that worked."""
    if not list_gaps(board, first, last - first):
        return False
    level, tries, is_fresh = 0, board.taste[0].tries, True
    board.totals[0].trail = 0
    while 0 <= level < last - first:
        operation = board.lifted[first + level]
        node = board.now.nodes[operation]
        if is_fresh:
            rank_gaps(board, level, operation)
            copy_totals(board, 0, level + 1)
        elif node.option != NONE:
            go_back(board, level + 1)
            take_off(board, operation)
        index = next_gap(board, level) if tries > 0 else NONE
        node.is_new, tries = index != NONE, tries - (index != NONE)
        is_fresh = index != NONE and put(board, operation, index)
        if index != NONE:
            tries -= (board.totals[0].trail - board.totals[level + 1].trail) // _PUSHES_PER_TRY
        level += 1 if is_fresh else -1 if index == NONE else 0
    for place in range(first, last):
        board.now.nodes[board.lifted[place]].is_new = False
    return level > 0


@routine
def sort_by_time(board: Board) -> None:
    """Sort the order again. Little of it has moved."""
    nodes, order = board.now.nodes, board.now.order
    for position in range(1, len(order)):
        operation, start = order[position], nodes[order[position]].start
        while position and nodes[order[position - 1]].start > start:
            order[position] = order[position - 1]
            position -= 1
        order[position] = operation


@routine
def retime_loose(board: Board, from_scratch: bool) -> bool:
    """Retime the loose loads, if need be from their releases. Say whether there is no cycle."""
    nodes, is_sound = board.now.nodes, True
    board.status[0].give = NEVER
    note_turns(board)
    for operation in board.now.order:
        node = nodes[operation]
        if node.is_loose and node.option != NONE:
            node.is_queued, node.rank = not node.joined, 0
            if from_scratch:
                node.start = node.end = release_of(board, operation, node.option)
    for operation in board.now.order:
        if nodes[operation].is_queued:
            nodes[operation].is_queued, board.totals[0].trail = False, 0
            is_sound = is_sound and push(board, operation, 0, NEVER, NEVER)
    return is_sound
