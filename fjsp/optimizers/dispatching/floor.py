"""The shop floor during a simulation: its events and queues, and starting work on it."""

from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NONE, Plan, Shop, indices, integers
from fjsp.optimizers.core.loads import may_join, time_members
from fjsp.optimizers.core.placing import earliest, place
from fjsp.optimizers.core.timetable import Timetable, job_ready
from fjsp.optimizers.dispatching.heap import Heaps, push
from fjsp.optimizers.jit.compiler import Integers, inline, signed, with_side_constraints

EVENTS = 0
# A batch waits for a further member to arrive for up to this part of its own time.
_PATIENCE = 8
# Only the front of a long queue is searched for those.
_MOST_MATES_COMPARED = 1_023


class Floor(NamedTuple):
    """The state of the simulation.

    Attributes:
        events: Operations that become ready, and after them machines that become free, by time.
        queues: The options that wait at each machine.
        backlog: Their work.
        expected: Whether each machine has an event coming.
        waits_for: How many predecessors of each operation are still to be placed, or `NONE`
            once it is placed itself. Its options may then still be in queues.
    """

    events: Heaps
    queues: Heaps
    backlog: Integers
    expected: Integers
    waits_for: Integers

    @classmethod
    def empty(cls, shop: Shop) -> "Floor":
        """Return the floor before anything but the fixed operations."""
        operations = shop.operations
        count, machines = len(operations.job), len(shop.machines.calendar)
        waits_for = integers(np.diff(operations.first_predecessor))
        waits_for[shop.past.fixed] = NONE
        return cls(
            Heaps.with_room(integers([count + machines])),
            Heaps.with_room(integers(np.bincount(shop.options.machine, minlength=machines))),
            np.zeros(machines, np.int64),
            np.zeros(machines, np.int64),
            waits_for,
        )


def begun_plan(shop: Shop) -> Plan:
    """Return a plan that has only the fixed operations so far."""
    first = shop.operations.first_option[:-1]
    plan = Plan(first.copy(), indices(np.zeros(len(first))))
    plan.order[: len(shop.past.fixed)] = shop.past.fixed
    if shop.side is None:
        return plan
    return plan._replace(batch=np.full(len(first), NONE, np.int64))


def visits_in_a_run(shop: Shop, *_: object) -> int:
    """Return about how many operations a simulation looks at."""
    return (30 if shop.side is None else 150) * len(shop.options.machine)


@inline
def announce_if_free(shop: Shop, floor: Floor, table: Timetable, operation: int) -> None:
    """Give an operation its event, if it waits for no other."""
    if floor.waits_for[operation] == 0:
        push(floor.events, EVENTS, float(job_ready(shop, table.end, operation)), operation)


@inline
def wake(floor: Floor, machine: int, time: float) -> None:
    """Give a machine its event, unless it has one."""
    if not floor.expected[machine]:
        floor.expected[machine] = 1
        push(floor.events, EVENTS, time, len(floor.waits_for) + machine)


def _share_of_batch(shop: Shop, option: int) -> int:
    traits = shop.side.traits[option]
    return signed(traits.least * (traits.size / traits.capacity if traits.kind != NONE else 1.0))


@with_side_constraints(_share_of_batch)
def burden(shop: Shop, option: int) -> int:
    """Return what an option adds to its machine's backlog."""
    return signed(shop.options.duration[option])


@inline
def sign_off(
    shop: Shop, floor: Floor, table: Timetable, plan: Plan, position: int, option: int
) -> None:
    """Write a placed option into a plan, and announce the operations that it frees."""
    operation, first = signed(shop.options.operation[option]), shop.operations.first_successor
    plan.option[operation], plan.order[position] = option, operation
    floor.waits_for[operation] = NONE
    floor.backlog[shop.options.machine[option]] -= burden(shop, option)
    for arc in range(first[operation], first[operation + 1]):
        successor = signed(shop.operations.successors[arc])
        floor.waits_for[successor] -= 1
        announce_if_free(shop, floor, table, successor)


@inline
def next_mate(shop: Shop, floor: Floor, table: Timetable, size: int, last_start: int) -> int:
    """Return the first option of a queue that can join some members in time, or `NONE`."""
    queues, members, best, least = floor.queues, table.side.members, NONE, np.inf
    machine = shop.options.machine[members[0]]
    for index in range(min(queues.size[machine], _MOST_MATES_COMPARED)):
        slot = queues.first[machine] + index
        members[size] = option = queues.items[slot]
        if (
            queues.keys[slot] < least
            and floor.waits_for[shop.options.operation[option]] != NONE
            and may_join(shop, table, size, option)
            and time_members(shop, table, size + 1, signed(0))[0] <= last_start
        ):
            best, least = option, queues.keys[slot]
    return best


def _carry_out_batch(
    shop: Shop, floor: Floor, table: Timetable, plan: Plan, position: int, option: int
) -> int:
    members, traits, size, mate = table.side.members, shop.side.traits[option], 0, option
    start, end = earliest(shop, table, option, 0)
    last_start = min(start + traits.least // _PATIENCE, max(start, traits.last_start))
    while mate != NONE:
        members[size], floor.waits_for[shop.options.operation[mate]] = mate, NONE
        size += 1
        has_room = traits.kind != NONE and size < len(members)
        mate = next_mate(shop, floor, table, size, last_start) if has_room else NONE
    if traits.kind != NONE:
        start, end = time_members(shop, table, size, signed(0))
    place(shop, table, option, start, end)
    for index in range(size):
        sign_off(shop, floor, table, plan, position + index, members[index])
        plan.batch[plan.order[position + index]] = traits.operation
    return size


@with_side_constraints(_carry_out_batch)
def carry_out(
    shop: Shop, floor: Floor, table: Timetable, plan: Plan, position: int, option: int
) -> int:
    """Start an option, with any from its queue that fit into its batch. Count them."""
    ready = job_ready(shop, table.end, shop.options.operation[option])
    start, end = earliest(shop, table, option, ready)
    place(shop, table, option, start, end)
    sign_off(shop, floor, table, plan, position, option)
    return 1
