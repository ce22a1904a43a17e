"""The shop as a simulation of events, in O(n log n).

An operation that becomes ready joins the queue of the machine that could finish it first. A
machine that becomes free takes the best operation in its queue.
"""

import math
from typing import NamedTuple

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop
from fjsp.optimizers.core.placing import clear, earliest
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.dispatching.floor import (
    EVENTS,
    Floor,
    announce_if_free,
    begun_plan,
    burden,
    carry_out,
    visits_in_a_run,
    wake,
)
from fjsp.optimizers.dispatching.heap import pop, push
from fjsp.optimizers.jit.compiler import Floats, inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference

BY_KEY, BY_ARRIVAL, BY_COMPLETION, BY_TARDINESS_COST, BY_CRITICAL_RATIO = range(5)

# A priority that changes with time is worked out for only the front of a long queue.
_CANDIDATES = 127


class Policy(NamedTuple):
    """A rule in array form.

    Attributes:
        kind: One of the `BY_` constants.
        key: The rank of each option in its queue, the least first.
        latest_start: For tardiness cost, the last start that keeps each operation's job on time.
        remaining: For the critical ratio, the work from each operation on. Its key is the due date.
        mean_duration: The scale of slack and of delay in that cost.
        surcharge: Added to an option's expected end when a machine is chosen.
    """

    kind: int
    key: Floats
    latest_start: Floats
    remaining: Floats
    mean_duration: float
    surcharge: Floats


def simulate(shop: Shop, policy: Policy) -> Plan:
    """Return the plan that a rule gives."""
    run_events(shop, policy, Floor.empty(shop), Timetable.empty(shop), plan := begun_plan(shop))
    return plan


@kernel(visits=visits_in_a_run, twin=True)
def run_events(shop: Shop, policy: Policy, floor: Floor, table: Timetable, plan: Plan) -> None:
    """Fill in a plan, event by event."""
    shop, floor, table = by_reference(shop), by_reference(floor), by_reference(table)
    clear(shop, table)
    count, placed = len(plan.order), len(shop.past.fixed)
    for operation in range(count):
        announce_if_free(shop, floor, table, operation)
    while floor.events.size[EVENTS]:
        now = signed(floor.events.keys[0])
        event = pop(floor.events, EVENTS, 0)
        if event < count:
            join_queue(shop, policy, floor, table, event, now)
            continue
        machine = event - count
        floor.expected[machine] = 0
        index = best_in_queue(shop, policy, floor, table, machine, now)
        if index != NONE:
            placed += carry_out(shop, floor, table, plan, placed, pop(floor.queues, machine, index))
            wake(floor, machine, float(table.free[machine]))


@inline
def join_queue(
    shop: Shop, policy: Policy, floor: Floor, table: Timetable, operation: int, now: int
) -> None:
    """Send a ready operation to the machine that could finish it first, counting its queue."""
    first = shop.operations.first_option
    best, best_end = signed(first[operation]), float(NEVER)
    for option in range(best, signed(first[operation + 1])):
        end = earliest(shop, table, option, now)[1] + policy.surcharge[option]
        end += floor.backlog[shop.options.machine[option]]
        if end < best_end:
            best, best_end = option, end
    machine = signed(shop.options.machine[best])
    push(floor.queues, machine, float(now) if policy.kind == BY_ARRIVAL else policy.key[best], best)
    floor.backlog[machine] += burden(shop, best)
    wake(floor, machine, float(max(now, table.free[machine])))


@inline
def best_in_queue(
    shop: Shop, policy: Policy, floor: Floor, table: Timetable, machine: int, now: int
) -> int:
    """Return the index of the option that a free machine takes, or `NONE`. Drop any placed."""
    queues, best, best_rank, index = floor.queues, NONE, math.inf, 0
    while index < min(queues.size[machine], _CANDIDATES):
        option = queues.items[queues.first[machine] + index]
        if floor.waits_for[shop.options.operation[option]] == NONE:
            pop(queues, machine, index)
            continue
        if policy.kind < BY_COMPLETION:
            return index
        start, end = earliest(shop, table, option, now)
        rank = float(end)
        if policy.kind == BY_TARDINESS_COST:
            rank = -log_tardiness_cost(shop, policy, option, now, start)
        elif policy.kind == BY_CRITICAL_RATIO:
            work = policy.remaining[shop.options.operation[option]]
            rank = (policy.key[option] - now) / (work + 1e-3)
        if rank < best_rank:
            best, best_rank = index, rank
        index += 1
    return best


@inline
def log_tardiness_cost(shop: Shop, policy: Policy, option: int, now: int, start: int) -> float:
    """The ATC index: weight per unit of work, discounted for slack and for the wait to start."""
    operation = shop.options.operation[option]
    weight = shop.goal.weight[shop.operations.job[operation]] + 1e-9
    slack = max(0.0, policy.latest_start[operation] - now)
    discount = (slack / 3 + (start - now)) / policy.mean_duration
    return float(math.log(weight / (shop.options.duration[option] + 1e-3)) - discount)
