"""The places where the operations of a strand could go."""

import math

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.randomness import uniform
from fjsp.optimizers.core.timetable import setup_time
from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.reinsertion.board import (
    HOME,
    JUST_IN_TIME,
    SOONEST,
    Board,
    behind,
    last_ahead,
    leader_of,
)
from fjsp.optimizers.search.reinsertion.placements import allows, bound_sequences, keeps_neighbours
from fjsp.optimizers.search.reinsertion.pushing import arrival, leaves_at
from fjsp.optimizers.search.reinsertion.slack import end_by, latest_of, leave_by, start_by
from fjsp.optimizers.search.reinsertion.staffing import has_room, release_of, run_alone
from fjsp.optimizers.search.reinsertion.time_lags import least_times

# An operation has about this many gaps at most, and at least two for each machine.
MOST_GAPS = 48
# Hardly any operation takes longer than so many mean durations, with its pauses.
_LONG_RUN = 30


@inline
def is_predecessor(board: Board, first: int, second: int) -> bool:
    """Say whether an operation waits directly for another."""
    back_arcs, found = board.back_arcs, False
    for arc in range(back_arcs.nodes[second].first_before, back_arcs.nodes[second].first_after):
        found |= back_arcs.linked[arc] == first
    return found


@inline
def is_banned(board: Board, operation: int, option: int, after: int, joins: bool) -> bool:
    """Say whether a place is the one that an operation must not go back to."""
    old = board.kept.nodes[operation]
    is_same = old.option == option and old.joined == joins
    return bool(operation == board.taste[0].banned and is_same and old.previous == after)


@inline
def list_gaps_of(
    board: Board, operation: int, option: int, ready: int, count: int, most: int
) -> int:
    """List an option's first gaps and its last, up to `most` entries. Return the new count."""
    nodes, shop, status = board.now.nodes, board.shop, board.status[0]
    head, work = len(board.facts) + shop.options.machine[option], shop.options.duration[option]
    ready = max(ready, release_of(board, operation, option), arrival(board, operation, option))
    last_start, last_end = start_by(board, operation), end_by(board, operation, option)
    is_related = board.relations.nodes[operation].is_related and not nodes[operation].waived
    if is_related:
        least_start, least_end = least_times(board, operation, False)
        ready = max(ready, least_start, least_end - longest_run(board, option))
    after, stays = nodes[head].previous, nodes[operation].stays
    while after != head and not board.taste[0].is_safe:
        if nodes[after].start < status.since or latest_of(board, after) < max(ready + work, stays):
            break
        after = nodes[leader_of(nodes, after)].previous
    while True:
        follower = nodes[after].next
        leaves = leave_by(board, option, follower)
        free = leaves_at(board, after) + setup_time(shop, nodes[after].option, option)
        may_join = has_room(board, after, option) and not board.taste[0].is_safe
        for joins in range(1 + may_join):
            late = min(last_start, min(leaves, last_end) - work)
            late = min(late, latest_of(board, after)) if joins else late
            early = max(ready, nodes[after].start if joins else free)
            if (
                early <= late
                and stays <= leaves
                and not is_banned(board, operation, option, after, joins == 1)
            ):
                if is_related and not keeps_neighbours(board, operation, option, after, joins == 1):
                    continue
                early, end = run_alone(board, option, early, work)
                if early <= late and end <= min(leaves, last_end):
                    count = min(count + 1, most)
                    gap = board.gaps[count - 1]
                    gap.option, gap.after, gap.joins = option, after, joins == 1
                    gap.early, gap.late, gap.leaves = early, late, leaves
        if follower == head or nodes[follower].start > min(last_start, last_end, status.until):
            return count
        after = nodes[behind(nodes, follower)].previous


@inline
def longest_run(board: Board, option: int) -> int:
    """Return how long an option can take at most, or `NEVER` if a pause or a crew decides."""
    options = board.shop.options
    is_open = len(board.now.crews) or (options.resumable[option] and len(board.shop.calendars.week))
    return NEVER if is_open else signed(options.duration[option])


@inline
def narrow(board: Board, level: int, operation: int, successor: int) -> None:
    """Leave in an operation's gaps only the starts from which the next one's can be reached."""
    gaps, first_gap, bounds = board.gaps, board.first_gap, board.back_arcs.nodes[operation]
    is_tied = not board.now.nodes[successor].waived
    most = bounds.max_lag if is_tied else NEVER
    for index in range(first_gap[level], first_gap[level + 1]):
        gap = gaps[index]
        least = board.shop.options.duration[gap.option] + bounds.lag
        longest = min(NEVER, longest_run(board, gap.option) + most)
        by = min(gap.leaves if bounds.blocking and is_tied else NEVER, gap.late + longest)
        early, late = NEVER, -NEVER
        for other in range(first_gap[level + 1], first_gap[level + 2]):
            since, until = max(gaps[other].early, gap.early + least), min(gaps[other].late, by)
            if since <= until:
                early, late = min(early, since - longest), max(late, until - least)
        gap.early, gap.late = max(gap.early, early), min(gap.late, late)


@inline
def bound_strand(board: Board, first: int, last: int) -> None:
    """Work out until when each operation must be on its machine, for its successors to be in time.

    Otherwise all the gaps that are listed for it could be too early.
    """
    nodes, back_arcs, shop = board.now.nodes, board.back_arcs, board.shop
    for place in range(first, last):
        operation = board.lifted[place]
        own, soonest = back_arcs.nodes[operation], shop.operations.release[operation]
        for arc in range(own.first_before, own.first_after):
            before, lag = nodes[back_arcs.linked[arc]], back_arcs.nodes[back_arcs.linked[arc]].lag
            soonest = max(soonest, lag + (before.soonest if before.option == NONE else before.end))
        nodes[operation].soonest = soonest
    for place in range(last - 1, first - 1, -1):
        node, own = nodes[board.lifted[place]], back_arcs.nodes[board.lifted[place]]
        needed = -NEVER
        for arc in range(own.first_after, own.last_after):
            other = nodes[back_arcs.linked[arc]]
            if not other.waived:
                needed = max(needed, other.soonest if other.option == NONE else other.start)
        node.stays = needed if own.blocking else needed - own.max_lag
        if own.max_lag < NEVER:  # That is a guess where breaks or crews could make it far longer.
            node.soonest = max(node.soonest, needed - own.max_lag - _LONG_RUN * board.mean)


@inline
def list_gaps(board: Board, first: int, size: int) -> bool:
    """List the gaps of each operation of a strand. Say whether all have some."""
    options, lifted, count, reached = board.shop.operations.first_option, board.lifted, 0, 0
    bound_strand(board, first, first + size)
    for level in range(size):
        operation, ready = lifted[first + level], board.status[0].floor
        if level and is_predecessor(board, lifted[first + level - 1], operation):
            ready = max(ready, reached + board.back_arcs.nodes[lifted[first + level - 1]].lag)
        low, high = signed(options[operation]), signed(options[operation + 1])
        for option in range(low, high):
            most = count + max(2, MOST_GAPS // (high - low))
            count = list_gaps_of(board, operation, option, ready, count, most)
        board.first_gap[level + 1], reached = count, NEVER
        for index in range(board.first_gap[level], count):
            gap = board.gaps[index]
            reached = min(reached, gap.early + board.shop.options.duration[gap.option])
        if reached == NEVER:
            break
    for level in range(size):
        board.now.nodes[lifted[first + level]].soonest = 0
    if reached == NEVER:
        return False
    for level in range(size - 2, -1, -1):
        if is_predecessor(board, lifted[first + level], lifted[first + level + 1]):
            narrow(board, level, lifted[first + level], lifted[first + level + 1])
    return True


@inline
def seen_at(board: Board, node: int) -> int:
    """Return a node's start in the plan that the insertion goes by."""
    is_old = board.taste[0].aim == HOME and board.shop.past.start[node] != NONE
    return signed(board.shop.past.start[node] if is_old else board.kept.nodes[node].start)


@inline
def distance_from_aim(board: Board, operation: int, index: int) -> int:
    """Return how far a gap is from where the insertion would like an operation."""
    gap, taste, fact, shop = board.gaps[index], board.taste[0], board.facts[operation], board.shop
    wished = shop.past.option[operation] if taste.aim == HOME else gap.option
    time = seen_at(board, operation) + taste.shift
    if taste.aim == JUST_IN_TIME and shop.goal.due[fact.job] < NEVER:
        lead = fact.tail + shop.options.duration[gap.option]
        time = shop.goal.due[fact.job] - lead + taste.shift * (fact.tail > 0)
    follower, distance = behind(board.now.nodes, gap.after), 0
    if gap.joins:
        distance = abs(seen_at(board, gap.after) - time) - 1
    else:
        if gap.after < len(board.facts):
            distance += max(0, seen_at(board, gap.after) - time)
        if follower < len(board.facts):
            distance += max(0, time - seen_at(board, follower))
    return signed(distance + 3 * board.mean * (wished != gap.option))


@inline
def rank_gaps(board: Board, level: int, operation: int) -> None:
    """Give an operation's gaps their keys, now that its predecessors are placed."""
    nodes, shop, taste = board.now.nodes, board.shop, board.taste[0]
    last_start, has_relations = start_by(board, operation), board.relations.exist
    if board.relations.nodes[operation].is_related:
        bound_sequences(board, operation)
    for index in range(board.first_gap[level], board.first_gap[level + 1]):
        gap = board.gaps[index]
        start, gap.key = max(gap.early, arrival(board, operation, gap.option)), math.inf
        if start > min(gap.late, last_start):
            continue
        if has_relations:
            after = last_ahead(nodes, gap.after, gap.joins)
            if not allows(board, operation, gap.option, after, gap.joins):
                continue
        work, previous = shop.options.duration[gap.option], nodes[gap.after]
        start, end = run_alone(board, gap.option, start, work)
        follower, setups = behind(nodes, gap.after), setup_time(shop, previous.option, gap.option)
        pushed = 0
        if follower < len(board.facts):
            setup = setup_time(shop, gap.option, nodes[follower].option)
            pushed = max(0, end + setup - nodes[follower].start)
            setups += setup - setup_time(shop, previous.option, nodes[follower].option)
        if gap.joins:
            work, setups = max(0, work - previous.end + previous.start), 0
            pushed = max(pushed, start - previous.start)
        key = end + taste.aversion * pushed
        if taste.aim != SOONEST:
            key = distance_from_aim(board, operation, index)
        if start <= min(gap.late, last_start) and end <= gap.leaves:
            gap.key = key + taste.thrift * (work + setups) + taste.noise * uniform(board.dice)


@inline
def next_gap(board: Board, level: int) -> int:
    """Return the best of an operation's gaps that has not been tried, or `NONE`."""
    gaps, best, least = board.gaps, NONE, math.inf
    for index in range(board.first_gap[level], board.first_gap[level + 1]):
        if gaps[index].key < least:
            best, least = index, gaps[index].key
    if best != NONE:
        gaps[best].key = math.inf
    return best
