"""Building a plan strand by strand, each in the gaps that the others have left."""

import math

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.jit.compiler import inline, routine, signed
from fjsp.optimizers.search.reinsertion.board import HOME, SOONEST, Board
from fjsp.optimizers.search.reinsertion.inserting import insert

# Gaps are looked for this many mean durations before the cursor, which moves on by a share of that.
_LOOK_BACK, _STRIDE = 40, 8
_TRIES, _TRIES_PER_OPERATION = 100, 20
# Unless nothing else helps, others are pushed by at most this many mean durations.
_GIVE = 4


@routine
def attempt(board: Board, first: int, last: int, may_break: bool, give: int) -> bool:
    """Insert a strand where it breaks no limit unless it may, and pushes nothing further."""
    status, totals = board.status[0], board.totals[0]
    status.most_excess = NEVER if may_break else totals.excess
    status.give = give
    if not insert(board, first, last):
        return False
    for index in range(totals.trail):
        node = board.now.nodes[board.trail[index].node]
        node.latest, node.latest_end = node.start, node.end
    return True


@inline
def is_limited(board: Board, first: int, last: int) -> bool:
    """Say whether any operation of a strand must start or end by some time."""
    found, shop = False, board.shop
    for operation in board.lifted[first:last]:
        limit = shop.options.limit[shop.operations.first_option[operation]]
        found |= min(limit, board.facts[operation].last_start) < NEVER
    return found


@inline
def find_room(board: Board, first: int, last: int) -> bool:
    """Insert a strand as gently as can be done. Say whether its back arcs could be kept."""
    status, stride = board.status[0], board.mean
    for turn in range(4):
        if turn == 2 and status.since > -NEVER and is_limited(board, first, last):
            status.since, status.floor = -NEVER, 0
            if attempt(board, first, last, False, 0) or attempt(board, first, last, False, NEVER):
                return True
        is_far = turn == 3 or (turn == 1 and status.since == -NEVER)
        give = NEVER if is_far else (turn == 1) * _GIVE * board.mean
        status.floor = 0
        while not attempt(board, first, last, turn >= 2, give):
            # Where crews or breaks are the obstacle, the gaps say nothing of when to try again.
            if turn != 2 or status.floor > board.totals[0].makespan:
                status.floor = NONE
                break
            status.floor, stride = (
                max(status.floor, status.cursor) + stride,
                stride + stride // 2 + 1,
            )
        if status.floor != NONE:
            return True
    return False


@inline
def build(board: Board, since: int, until: int, noise: float) -> None:
    """Insert some of the strands. An operation whose back arcs cannot be kept has them waived."""
    status, taste, nodes = board.status[0], board.taste[0], board.now.nodes
    status.threshold, status.until = math.inf, NEVER
    taste.aversion, taste.thrift, taste.noise, taste.shift, taste.banned = 1.0, 0.5, noise, 0, NONE
    for number in range(len(board.jobs)):
        board.jobs[number].latest = NEVER
    for strand in range(since, until):
        first, last = board.cuts[strand], board.cuts[strand + 1]
        is_old = board.shop.past.option[board.lifted[first]] != NONE
        taste.aim, taste.tries = (
            HOME if is_old else SOONEST,
            _TRIES + _TRIES_PER_OPERATION * (last - first),
        )
        status.since, place, size = status.cursor - _LOOK_BACK * board.mean, first, last - first
        for index in range(first, last):  # What it is tied to may be far away.
            if board.relations.nodes[board.lifted[index]].is_related:
                status.since = -NEVER
        while place < last:
            if find_room(board, place, place + size):
                place, taste.is_safe = place + size, False
            elif size == 1:
                nodes[board.lifted[place]].waived = taste.is_safe = True
            else:
                size = 1
        step = signed(_LOOK_BACK * board.mean // _STRIDE)
        status.cursor = min(nodes[board.lifted[first]].start, status.cursor + step)
