"""Which operations can be placed next, while a plan is built one operation at a time."""

from typing import NamedTuple

from fjsp.optimizers.core.arrays import NONE, Shop
from fjsp.optimizers.core.timetable import Timetable, job_ready
from fjsp.optimizers.jit.compiler import Indices, Integers, inline


class Frontier(NamedTuple):
    """The operations whose predecessors are all placed.

    They wait in the plan's order, just behind those that have been placed.

    Attributes:
        waits_for: How many predecessors of each operation are still to be placed.
        ready: When those let it start.
    """

    waits_for: Integers
    ready: Integers


@inline
def open_frontier(shop: Shop, frontier: Frontier, order: Indices) -> int:
    """List the operations that have no predecessors, after the fixed ones. Return the end."""
    first, waiting = shop.operations.first_predecessor, len(shop.past.fixed)
    for operation in range(len(order)):
        frontier.waits_for[operation] = first[operation + 1] - first[operation]
        if frontier.waits_for[operation] == 0 and shop.past.option[operation] == NONE:
            frontier.ready[operation] = shop.operations.release[operation]
            order[waiting] = operation
            waiting += 1
    return waiting


@inline
def release_successors(
    shop: Shop, table: Timetable, frontier: Frontier, order: Indices, position: int, waiting: int
) -> int:
    """List the operations that waited only for the one just placed; return the list's new end."""
    operations, placed = shop.operations, order[position]
    for arc in range(operations.first_successor[placed], operations.first_successor[placed + 1]):
        successor = operations.successors[arc]
        frontier.waits_for[successor] -= 1
        if frontier.waits_for[successor] == 0:
            frontier.ready[successor] = job_ready(shop, table.end, successor)
            order[waiting] = successor
            waiting += 1
    return waiting
