"""Placing a plan's operations around those that have reserved their times."""

from typing import NamedTuple

from fjsp.optimizers.core.arrays import NONE, Plan, Shop
from fjsp.optimizers.core.placing import clear, earliest, place
from fjsp.optimizers.core.timetable import Timetable, job_ready, machine_ready
from fjsp.optimizers.dispatching.heap import Heaps, pop, push
from fjsp.optimizers.jit.compiler import Integers, inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference


class Reservations(NamedTuple):
    """The core as a witness has it.

    Attributes:
        option: Of each operation, or `NONE` outside the core.
        start: Its latest start, or `NEVER` outside the core.
        end: Its latest end.
        following: The next operation of the core on its machine, or `NONE`.
        upcoming: The first on each machine that is still to be placed, or `NONE`.
    """

    option: Integers
    start: Integers
    end: Integers
    following: Integers
    upcoming: Integers


class Turns(NamedTuple):
    """When operations are placed.

    Attributes:
        wanted: The start of each in the plan that is being mended.
        behind: The operation that may not overtake it on its machine, or `NONE`.
        waits_for: How many it still waits for, or `NONE` once it is placed.
        free: Those that wait for no other, by the time of their turn.
    """

    wanted: Integers
    behind: Integers
    waits_for: Integers
    free: Heaps


@kernel(visits=lambda shop, *rest: 40 * len(rest[-1].order))
def make_room(shop: Shop, core: Reservations, turns: Turns, table: Timetable, plan: Plan) -> None:
    """Place a plan's operations in order of time. One that would delay the core waits for it."""
    shop, table = by_reference(shop), by_reference(table)
    clear(shop, table)
    placed, first = len(shop.past.fixed), shop.operations.first_successor
    for operation in range(len(plan.order)):
        announce(shop, core, turns, table, operation)
    while turns.free.size[0]:
        now = turns.free.keys[0]
        operation = pop(turns.free, 0, 0)
        option, reserved = signed(plan.option[operation]), core.option[operation]
        start, end = earliest(shop, table, option, job_ready(shop, table.end, operation))
        delayed = delayed_by(shop, core, turns, option, end)
        is_late = end > min(core.end[operation], shop.options.limit[option])
        if reserved != NONE and reserved != option and (is_late or delayed != NONE):
            plan.option[operation] = reserved
            push(turns.free, 0, now, operation)
        elif delayed != NONE and now <= core.start[delayed]:
            push(turns.free, 0, core.start[delayed] + 0.5, operation)
        else:
            place(shop, table, option, start, end)
            plan.order[placed], turns.waits_for[operation] = operation, NONE
            placed += 1
            for arc in range(signed(first[operation]), signed(first[operation + 1]) + 1):
                is_arc = arc < first[operation + 1]
                other = (
                    signed(shop.operations.successors[arc]) if is_arc else turns.behind[operation]
                )
                if other != NONE:
                    turns.waits_for[other] -= 1
                    announce(shop, core, turns, table, other)


@inline
def announce(
    shop: Shop, core: Reservations, turns: Turns, table: Timetable, operation: int
) -> None:
    """Give an operation its turn, if it waits for no other."""
    if turns.waits_for[operation] == 0:
        wanted = max(turns.wanted[operation], job_ready(shop, table.end, operation))
        push(turns.free, 0, float(min(wanted, core.start[operation])), operation)


@inline
def delayed_by(shop: Shop, core: Reservations, turns: Turns, option: int, end: int) -> int:
    """Return the next operation of the core on an option's machine, if that would delay it."""
    machine = shop.options.machine[option]
    while core.upcoming[machine] != NONE and turns.waits_for[core.upcoming[machine]] == NONE:
        core.upcoming[machine] = core.following[core.upcoming[machine]]
    first = core.upcoming[machine]
    if first == NONE or first == shop.options.operation[option]:
        return NONE
    is_delayed = machine_ready(shop, option, end, core.option[first]) > core.start[first]
    return signed(first) if is_delayed else NONE
