"""Choosing the crew of an operation that has just been put in a queue."""

import math

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.randomness import uniform
from fjsp.optimizers.jit.compiler import inline, routine, signed, with_side_constraints
from fjsp.optimizers.search.reinsertion.board import HOME, Board, leader_of, link
from fjsp.optimizers.search.reinsertion.staffing import (
    held_until,
    muster_crew,
    run_with,
    work_with,
)

# A later need may delay the start, so the needs are gone through up to this often.
_ROUNDS = 4
# How many of a unit's claims are passed in search of a pause between two.
_MOST_PASSED = 40


@inline
def last_before(board: Board, unit: int, time: int) -> int:
    """Return the last claim that has let a unit go by a time, or the unit's head."""
    claims, head = board.now.claims, len(board.now.crews) + unit
    slot = claims[head].cursor
    while slot != head and held_until(board, slot) > time:
        slot = claims[slot].previous
    while claims[slot].next != head and held_until(board, claims[slot].next) <= time:
        slot = claims[slot].next
    claims[head].cursor = slot
    return signed(slot)


@inline
def first_pause(
    board: Board, unit: int, place: int, ready: int, work: int, leeway: int
) -> tuple[int, int, int, int]:
    """Find room on a unit for a claim of the mustered load, pushing others by a leeway at most.

    Return the claim to follow, the start, the end, and how far the next claim is pushed.
    """
    claims, first = board.now.claims, board.side.claims[place].first
    after, passed = last_before(board, unit, ready), 0
    while True:
        ready = max(ready, held_until(board, after)) if work else ready
        start, end = run_with(board, place + 1, ready, work)
        other = claims[claims[after].next].operation
        if end == NEVER or other == NONE or not work:
            return after, start, end, 0
        node, until = board.now.nodes[other], min(end, start + first)
        last = min(node.latest + board.status[0].give, node.start + leeway)
        if until <= last and not board.taste[0].is_safe:
            return after, start, end, max(0, until - node.start)
        passed += 1
        is_hopeless = passed >= _MOST_PASSED
        after = claims[len(board.now.crews) + unit].previous if is_hopeless else claims[after].next


@inline
def with_relief(
    board: Board, place: int, start: int, end: int, pushed: int, leeway: int
) -> tuple[int, int]:
    """Return a claim's end and its push, once the further members of its relay have room too."""
    choices, member = board.shop.side.choices, signed(board.side.claims[place].choice)
    work, last, most = work_with(board, place + 1), end, pushed
    while choices[member].follower != member:
        member = signed(choices[member].follower)
        soonest, push = NEVER, 0
        for unit in range(choices[member].first_unit, choices[member].last_unit):
            _, _, until, by = first_pause(board, unit, place, start, work, leeway)
            if until + by < soonest + push:
                soonest, push = until, by
        last, most = max(last, soonest), max(most, push)
    return last, most


@inline
def choose(board: Board, place: int, ready: int, leeway: int) -> int:
    """Settle a claim of the mustered load, given those before it. Return its start or `NEVER`."""
    side, claims, taste = board.shop.side, board.now.claims, board.taste[0]
    wanted = board.side.claims[place]
    need, own = side.needs[wanted.need], claims[wanted.slot]
    row, best, least, best_start = own.operation * side.width, NONE, math.inf, NEVER
    sure = board.now.crews[wanted.slot]
    first, last = need.first_choice, need.last_choice
    if taste.is_safe or not need.count:
        first = sure if need.count else side.choices[board.now.crews[wanted.slot - 1]].follower
        last = first + 1
    for choice in range(first, last):
        if side.choices[choice].last_unit - side.choices[choice].first_unit < need.count:
            continue
        wanted.choice = choice
        work = work_with(board, place + 1)
        price = taste.thrift * work + taste.noise * uniform(board.dice)
        if need.relays and choice >= need.first_choice + need.relays:
            price += 0.5 + taste.noise  # A relay copes better with being pushed.
        if taste.aim == HOME and board.shop.past.crews[wanted.slot] != choice:
            price += board.mean
        for unit in range(side.choices[choice].first_unit, side.choices[choice].last_unit):
            is_taken = False
            for slot in range(row, wanted.slot):
                is_taken |= claims[slot].unit == unit
            if is_taken or ready + work + price >= least:
                continue
            after, start, end, pushed = first_pause(board, unit, place, ready, work, leeway)
            if end < NEVER and side.choices[choice].follower != choice:
                end, pushed = with_relief(board, place, start, end, pushed, leeway)
            score = end + price + taste.aversion * pushed + 1e-3 * uniform(board.dice)
            if end < NEVER and score < least:
                best, least, best_start = choice, score, start
                own.unit, own.previous, own.first = unit, after, wanted.first
    wanted.choice = board.now.crews[wanted.slot] = best
    return best_start


@routine
def hire_crew(board: Board, operation: int, ready: int) -> bool:
    """Do as `hire`, for a shop with side constraints."""
    side, claims, crews = board.shop.side, board.now.claims, board.now.crews
    node, row = board.now.nodes[operation], operation * side.width
    traits = side.traits[node.option]
    shared = traits.common * node.joined
    for index in range(traits.needs):
        crews[row + index] = side.sure_crews[node.option * side.width + index]
        if index < shared:
            mate = node.previous * side.width + index
            crews[row + index], claims[row + index].unit = crews[mate], claims[mate].unit
            claims[row + index].first, claims[row + index].previous = claims[mate].first, mate
    muster_crew(board, leader_of(board.now.nodes, operation))
    count, start = board.side.load[0].claims, ready
    leeway = NEVER if uniform(board.dice) < 0.5 else signed(board.mean * uniform(board.dice))
    for _ in range(_ROUNDS if traits.needs - shared > 1 else 1):
        ready = start
        for place in range(count - traits.needs + shared, count):
            if start < NEVER:
                start = choose(board, place, start, leeway)
        if start in (ready, NEVER):
            break
    holds = start < NEVER and work_with(board, count) > 0
    for slot in range(row, row + traits.needs):
        if holds:
            link(claims, slot, claims[slot].previous)
        else:
            claims[slot].unit = NONE
    return bool(start < NEVER)


@with_side_constraints(lambda board, operation, ready: hire_crew(board, operation, signed(ready)))
def hire(board: Board, operation: int, ready: int) -> bool:
    """Give an operation a crew for a start from a time on. Say whether there was one."""
    return True
