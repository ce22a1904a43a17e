"""From a vector to a schedule.

A vector has a coordinate for each operation, from 0.5 to k + 0.5, which rounds to one of its k
machines. It says nothing of order, so the decoder decides that.
"""

import numpy as np

from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, Plan, Shop
from fjsp.optimizers.core.frontier import Frontier, open_frontier, release_successors
from fjsp.optimizers.core.placing import clear, cost_of, earliest, place
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.dispatching.floor import begun_plan
from fjsp.optimizers.jit.compiler import (
    Floats,
    Indices,
    Integers,
    Matrix,
    inline,
    kernel,
    signed,
)
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.support import BASICS, Feature


class Decoder:
    """Decodes whole populations for one run."""

    def __init__(self, context: Context, rule: str) -> None:
        side = Feature.RESOURCES | Feature.MACHINE_LAGS
        context.require(BASICS | side | Feature.LATEST_ENDS | Feature.PROGRESS | Feature.FUNCTIONS)
        self._shop = shop = context.encoding.shop
        self._is_over, self._encoding = context.is_over, context.encoding
        self._by_rounds = rule == "paper"
        count = len(shop.operations.job)
        self.lower = np.full(count, 0.5)
        self.upper = np.diff(shop.operations.first_option) + self.lower
        self._plan = Plan(*begun_plan(shop)[:2])
        self._work = Timetable.empty(shop), Frontier(*np.zeros((2, count), np.int64))

    def evaluate(self, vectors: Floats) -> Floats:
        """Return the objective of each row, or infinity for those that the time limit cuts off."""
        vectors, values = np.array(vectors, float, order="C"), np.full(len(vectors), np.inf)
        # In slices, so that neither Ctrl-C nor the limit is kept waiting on a large shop.
        has_functions = bool(self._encoding.objective.functions)
        rows = 1 if has_functions else max(1, 100_000 // vectors.shape[1])
        for first in range(0, len(vectors), rows):
            part = vectors[first : first + rows], values[first : first + rows]
            decode(self._shop, self._by_rounds, *part, self._plan, *self._work)
            if has_functions and values[first] < BREACH:
                values[first] = self._encoding.value(self._plan.copy())
            if first + rows < len(vectors) and self._is_over():
                break
        return values

    def plan(self, vector: Floats) -> Plan:
        """Return the plan that a vector stands for."""
        row = np.array([vector], float), np.zeros(1)
        decode(self._shop, self._by_rounds, *row, self._plan, *self._work)
        return self._plan.copy()

    def vector(self, plan: Plan) -> Floats:
        """Return a vector with a plan's choice of machines."""
        return plan.option - self._shop.operations.first_option[:-1] + 1.0


@kernel(twin=True)
def decode(
    shop: Shop,
    by_rounds: bool,
    vectors: Matrix,
    values: Floats,
    plan: Plan,
    table: Timetable,
    frontier: Frontier,
) -> None:
    """Put the objective of each vector in `values`, leaving the last one's plan in `plan`."""
    shop, table = by_reference(shop), by_reference(table)
    order = plan.order
    for row in range(len(vectors)):
        clear(shop, table)
        choose_machines(shop, vectors[row], plan.option)
        waiting, round_end = open_frontier(shop, frontier, order), len(shop.past.fixed)
        for position in range(round_end, len(order)):
            if not by_rounds:
                bring_earliest_end_first(shop, table, frontier, plan, position, waiting)
            elif position == round_end:
                round_end = waiting
                sort_by_readiness(order, position, round_end, frontier.ready)
            option = signed(plan.option[order[position]])
            start, end = earliest(shop, table, option, frontier.ready[order[position]])
            place(shop, table, option, start, end)
            waiting = release_successors(shop, table, frontier, order, position, waiting)
        values[row] = cost_of(shop, table)


@inline
def choose_machines(shop: Shop, vector: Floats, option: Indices) -> None:
    """Round each coordinate to one of its operation's options."""
    first = shop.operations.first_option
    for operation in range(len(option)):
        chosen = first[operation] + max(0, int(vector[operation] - 0.5))
        option[operation] = min(chosen, first[operation + 1] - 1)


@inline
def sort_by_readiness(order: Indices, first: int, last: int, ready: Integers) -> None:
    """Sort one round by when its jobs are ready, ties in job order. It is nearly sorted already."""
    for position in range(first + 1, last):
        operation = order[position]
        while position > first and (ready[order[position - 1]], order[position - 1]) > (
            ready[operation],
            operation,
        ):
            order[position] = order[position - 1]
            position -= 1
        order[position] = operation


@inline
def bring_earliest_end_first(
    shop: Shop, table: Timetable, frontier: Frontier, plan: Plan, first: int, last: int
) -> None:
    """Swap the waiting operation that would end first to the front, ties in job order."""
    order, best, best_end = plan.order, first, NEVER
    for position in range(first, last):
        operation = order[position]
        _, end = earliest(shop, table, signed(plan.option[operation]), frontier.ready[operation])
        if end < best_end or (end == best_end and operation < order[best]):
            best, best_end = position, end
    order[first], order[best] = order[best], order[first]
