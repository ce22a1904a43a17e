"""Maximum time lags and blocking: the *back arcs*, which lead from the start of a successor.

A plan is timed without them, from the starts that it states. This measures how far it breaks them.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop, record
from fjsp.optimizers.core.timetable import machine_ready
from fjsp.optimizers.jit.compiler import Integers, Records, inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference

ARC_NODE = record(
    first_before=np.int64,  # Its predecessors are in `linked` from here to `first_after`,
    first_after=np.int64,  # and its successors from here to `last_after`.
    last_after=np.int64,
    lag=np.int64,
    max_lag=np.int64,  # Or `NEVER`.
    last_start=np.int64,  # By the greatest waits of work that has begun, or `NEVER`.
    blocking=np.bool_,
)


class BackArcs(NamedTuple):
    """The arcs between *nodes*: the operations, and then one for each machine's past.

    Such a node is blocking, and its successors are those that the machine's last load waits for.
    """

    nodes: Annotated[Records, ARC_NODE]
    linked: Integers


class Times(NamedTuple):
    """A timed plan, and room to go through it.

    Attributes:
        last: The option that each machine did last, or `NONE`. At first, of the fixed ones.
        free: When that ended.
        leaves: When it left the machine.
    """

    start: Integers
    end: Integers
    last: Integers
    free: Integers
    leaves: Integers


@inline
def last_successor_start(back_arcs: BackArcs, start: Integers, node: int) -> int:
    """Return when a node's last successor starts."""
    time = -NEVER
    for arc in range(back_arcs.nodes[node].first_after, back_arcs.nodes[node].last_after):
        time = max(time, start[back_arcs.linked[arc]])
    return time


@kernel(visits=lambda shop, back_arcs, plan, times: 5 * len(plan.order))
def strain(shop: Shop, back_arcs: BackArcs, plan: Plan, times: Times) -> int:
    """Return by how much, in all, a plan waits too long and starts on machines that are blocked."""
    shop, total = by_reference(shop), 0
    for machine in range(len(times.last)):
        awaited = last_successor_start(back_arcs, times.start, len(plan.order) + machine)
        times.leaves[machine] = max(times.free[machine], awaited)
    for position in range(len(shop.past.fixed), len(plan.order)):
        operation = signed(plan.order[position])
        option, bounds = signed(plan.option[operation]), back_arcs.nodes[operation]
        start, end = times.start[operation], times.end[operation]
        machine = shop.options.machine[option]
        moves_on = last_successor_start(back_arcs, times.start, operation)
        total += max(0, start - bounds.last_start) + max(0, moves_on - end - bounds.max_lag)
        leaves = max(end, moves_on) if bounds.blocking else end
        if start < times.free[machine]:  # It is in a batch with the one before.
            leaves = max(leaves, times.leaves[machine])
        elif times.last[machine] != NONE:
            ready = machine_ready(shop, times.last[machine], times.leaves[machine], option)
            total += max(0, ready - start)
        times.last[machine], times.free[machine], times.leaves[machine] = option, end, leaves
    return total
