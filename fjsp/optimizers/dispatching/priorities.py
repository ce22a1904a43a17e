"""Dispatching by priorities that a search can tune.

A ready operation waits at every machine that can do it, and goes to the first that takes it. So a
machine can prefer what it is fast at and what it is set up for.
"""

import math
from typing import NamedTuple

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop
from fjsp.optimizers.core.calendars import fit
from fjsp.optimizers.core.placing import clear, cost_of, earliest
from fjsp.optimizers.core.timetable import Timetable, setup_time
from fjsp.optimizers.dispatching.floor import (
    EVENTS,
    Floor,
    announce_if_free,
    carry_out,
    visits_in_a_run,
    wake,
)
from fjsp.optimizers.dispatching.heap import pop, push
from fjsp.optimizers.jit.compiler import Floats, Integers, inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference

# Only the front of a long queue is looked at.
_CANDIDATES = 63
# More than any keys differ by.
_URGENT = 1e3


class Priorities(NamedTuple):
    """A machine takes the option with the least sum of its key and some prices per step.

    Attributes:
        key: Of each option.
        urgent_from: When each operation's slack ends.
        reluctance: From 0 to 1. Of idle machines, those for which an option has less go first.
        expires: When each operation should have started, for a pinned start that it leads to.
        notice: An operation goes first once that, or a soft lag, is within this working time.
    """

    key: Floats
    urgent_from: Floats
    reluctance: Floats
    slack_price: float
    setup_price: float
    wait_price: float
    expires: Integers
    notice: int


@kernel(visits=visits_in_a_run, twin=True)
def run_by_priority(
    shop: Shop, priorities: Priorities, floor: Floor, table: Timetable, plan: Plan
) -> float:
    """Fill in a plan, event by event, and return its objective."""
    shop, floor, table = by_reference(shop), by_reference(floor), by_reference(table)
    clear(shop, table)
    count, placed, first = len(plan.order), len(shop.past.fixed), shop.operations.first_option
    for operation in range(count):
        announce_if_free(shop, floor, table, operation)
    while floor.events.size[EVENTS]:
        now = signed(floor.events.keys[0])
        event = pop(floor.events, EVENTS, 0)
        if event < count:
            for option in range(signed(first[event]), signed(first[event + 1])):
                machine = signed(shop.options.machine[option])
                push(floor.queues, machine, priorities.key[option], option)
                wake(
                    floor,
                    machine,
                    at_work(shop, table, machine, now) + priorities.reluctance[option],
                )
            continue
        machine = event - count
        floor.expected[machine] = 0
        option = most_pressing(shop, priorities, floor, table, machine, now)
        if option != NONE:
            placed += carry_out(shop, floor, table, plan, placed, option)
            wake(floor, machine, at_work(shop, table, machine, now))
    return cost_of(shop, table)


@inline
def at_work(shop: Shop, table: Timetable, machine: int, now: int) -> float:
    """Return when a machine is next free and working."""
    free = max(now, table.free[machine])
    return float(fit(shop.calendars, shop.machines.calendar[machine], free, 1, True)[0])


@inline
def expiry_of(shop: Shop, table: Timetable, operation: int) -> int:
    """Return when the first soft lag before an operation ends."""
    operations, most, time = shop.operations, shop.soft_lags.most, NEVER
    first = operations.first_predecessor
    for arc in range(signed(first[operation]), signed(first[operation + 1]) if len(most) else 0):
        time = min(time, table.end[operations.predecessors[arc]] + most[arc])
    return time


@inline
def most_pressing(
    shop: Shop, priorities: Priorities, floor: Floor, table: Timetable, machine: int, now: int
) -> int:
    """Return the option that a free machine takes, or `NONE`. Drop those that others took."""
    queues, best, least, index = floor.queues, NONE, math.inf, 0
    soon = -NEVER
    if priorities.notice:
        soon = fit(shop.calendars, shop.machines.calendar[machine], now, priorities.notice, True)[1]
    while index < min(queues.size[machine], _CANDIDATES):
        slot = queues.first[machine] + index
        option = queues.items[slot]
        operation = shop.options.operation[option]
        if floor.waits_for[operation] == NONE:
            pop(queues, machine, index)
            continue
        rank = queues.keys[slot] + priorities.setup_price * setup_time(
            shop, table.last[machine], option
        )
        rank += priorities.slack_price * max(0.0, priorities.urgent_from[operation] - now)
        if priorities.notice:
            expiry = min(priorities.expires[operation], expiry_of(shop, table, operation))
            rank = (expiry - soon) / priorities.notice - _URGENT if expiry < soon else rank
        if rank < least:
            rank += priorities.wait_price * (earliest(shop, table, option, now)[0] - now)
            if rank < least:
                best, least = option, rank
        index += 1
    return best
