"""Beginning work as late as it can without any job ending later, so that little stock waits.

Earliness counts only the end of a job, so a search leaves the steps before it wherever they fit.
"""

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.jit.compiler import inline, routine, signed
from fjsp.optimizers.search.reinsertion.board import NEARBY, Board, behind, leader_of
from fjsp.optimizers.search.reinsertion.inserting import insert, sort_by_time, take_off
from fjsp.optimizers.search.reinsertion.judging import copy_layout, cost_of
from fjsp.optimizers.search.reinsertion.pushing import push
from fjsp.optimizers.search.reinsertion.totals import cost_of_ends, recount
from fjsp.optimizers.search.reinsertion.waiting import delay, find_free_delays

# In mean durations: the least wait that is worth a new place, and how far back one is looked for.
_LEAST_WAIT, _LOOK_BACK = 2, 40
# So many operations, over the number that there are, may try for a new place.
_VISITS = 2_000_000
_TRIES = 8


@inline
def may_postpone(board: Board, operation: int) -> bool:
    """Say whether an operation is new work of a job whose earliness counts."""
    job, goal = board.facts[operation].job, board.shop.goal
    is_new = board.shop.past.start[operation] == NONE
    return bool(is_new and goal.due[job] < NEVER and goal.weight[job] > 0)


@routine
def slide_later(board: Board) -> None:
    """Postpone what can be, keeping every queue's order."""
    nodes, order = board.now.nodes, board.now.order
    for number in range(len(board.jobs)):
        board.jobs[number].latest = board.jobs[number].completion
    find_free_delays(board)
    for position in range(len(order) - 1, -1, -1):
        if may_postpone(board, order[position]):
            leader = leader_of(nodes, order[position])
            delay(board, leader, nodes[leader].latest, False)
    sort_by_time(board)


@inline
def wait_after(board: Board, operation: int) -> int:
    """Return how long an operation's work waits needlessly for its first successor, or 0."""
    nodes, back_arcs, wait = board.now.nodes, board.back_arcs, NEVER
    bounds = back_arcs.nodes[operation]
    for arc in range(bounds.first_after, bounds.last_after):
        wait = min(wait, nodes[back_arcs.linked[arc]].start - nodes[operation].end - bounds.lag)
    return signed(wait if wait < NEVER else 0)


@inline
def move_later(board: Board, operation: int, wait: int) -> bool:
    """Put an operation in a gap near its successors. Say whether that worked, at no cost."""
    nodes, status, taste = board.now.nodes, board.status[0], board.taste[0]
    cost, start, follower = cost_of(board), nodes[operation].start, behind(nodes, operation)
    for other in board.now.order:
        nodes[other].latest, nodes[other].latest_end = nodes[other].start, nodes[other].end
    status.threshold, status.give = cost_of_ends(board) * (1 + 1e-12), 0
    status.until, status.floor = start + wait, start + board.mean
    status.since = status.until - _LOOK_BACK * board.mean
    taste.aim, taste.shift, taste.banned, taste.tries = NEARBY, wait, operation, _TRIES
    taste.aversion, taste.thrift, taste.noise = 0.0, 0.0, 0.0
    take_off(board, operation)
    board.lifted[0] = operation
    if not insert(board, 0, 1):
        return False
    # The setup may have grown where it stood.
    if follower < len(board.facts) and not push(board, leader_of(nodes, follower), 0, 0, NEVER):
        return False
    leader = leader_of(nodes, operation)
    delay(board, leader, nodes[leader].latest, False)
    return cost_of(board) <= cost * (1 + 1e-12)


@inline
def postpone(board: Board) -> None:
    """Slide work later, and let what still waits long pass the work that is in its way."""
    slide_later(board)
    copy_layout(board.now, board.kept)
    order, tries = board.now.order, _VISITS // len(board.facts)
    for position in range(len(order) - 1, -1, -1):
        operation = order[position]
        wait = wait_after(board, operation)
        if tries and wait > _LEAST_WAIT * board.mean and may_postpone(board, operation):
            tries -= 1
            if move_later(board, operation, wait):
                copy_layout(board.now, board.kept)
            else:
                copy_layout(board.kept, board.now)
            recount(board)
    sort_by_time(board)
    slide_later(board)
