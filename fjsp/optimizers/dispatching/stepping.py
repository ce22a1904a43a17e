"""Building a plan one load at a time, where somebody else chooses each."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop, integers
from fjsp.optimizers.core.frontier import Frontier, open_frontier, release_successors
from fjsp.optimizers.core.loads import may_join, time_members
from fjsp.optimizers.core.placing import clear, cost_of, earliest, place
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.dispatching.floor import begun_plan
from fjsp.optimizers.jit.compiler import Integers, inline, kernel, signed, with_side_constraints
from fjsp.optimizers.jit.references import by_reference

Singles = Annotated[np.ndarray[Any, Any], np.float32]
Flags = Annotated[np.ndarray[Any, Any], np.int8]

# The numbers in `Steps.counts`. The size is that of the load to place: 0 begins anew, and -1 is
# the answer to a batch that cannot run.
PLACED, WAITING, SIZE = range(3)
# The first columns of `Steps.features`.
IS_PLACED, IS_READY, START, END = range(4)


class Steps(NamedTuple):
    """A plan so far, and what could come next. The kernel keeps all of it up to date.

    Attributes:
        counts: How many operations are placed, where the ready ones end in the order, and a size.
        load: The options to place next.
        is_ready: For each option, 1 if its operation can be placed.
        times: Likewise, when it would start and end, in turn.
        features: A row for each operation. Times are its earliest, once it is ready, in `unit`s.
        width: The length of those rows.
        option_features: The same as `times`, in units, and 0 unless it is ready.
        previous: For each placed operation, the one before it on its machine, or `NONE`.
    """

    counts: Integers
    load: Integers
    frontier: Frontier
    is_ready: Flags
    times: Integers
    features: Singles
    width: int
    unit: float
    option_features: Singles
    previous: Integers


class Stepper:
    """The arrays of a plan that is being built.

    Attributes:
        advance: Places the load, and returns the measures that kernels know, for the plan so far.
    """

    def __init__(self, shop: Shop, unit: float = 1, width: int = END + 1) -> None:
        count, options = len(shop.operations.job), len(shop.options.machine)
        self.plan, self.table = begun_plan(shop), Timetable.empty(shop)
        self.plan.option[shop.past.fixed] = shop.past.option[shop.past.fixed]
        self.steps = Steps(
            integers([0, 0, 0]),
            np.zeros(count, np.int64),
            Frontier(*np.zeros((2, count), np.int64)),
            np.zeros(options, np.int8),
            np.zeros(2 * options, np.int64),
            np.zeros(count * width, np.float32),
            width,
            float(unit),
            np.zeros(2 * options, np.float32),
            np.zeros(count, np.int64),
        )
        self.advance = advance.bound(shop, self.table, self.plan, self.steps)
        self.advance()

    def reset(self) -> None:
        """Take off all that has been placed."""
        self.steps.counts[SIZE] = 0
        self.advance()

    def place(self, *options: int) -> bool:
        """Place some options that are ready, as one load. Say whether they can run together."""
        self.steps.load[: len(options)], self.steps.counts[SIZE] = options, len(options)
        self.advance()
        return bool(self.steps.counts[SIZE] > 0)

    def __len__(self) -> int:
        """Return how many operations are placed."""
        return int(self.steps.counts[PLACED])


def _time_batch(shop: Shop, table: Timetable, steps: Steps) -> tuple[int, int]:
    size = signed(steps.counts[SIZE])
    for index in range(size):
        table.side.members[index] = steps.load[index]
        if index and not may_join(shop, table, index, signed(steps.load[index])):
            return NEVER, NEVER
    return time_members(shop, table, size, signed(0))


@with_side_constraints(_time_batch)
def time_load(shop: Shop, table: Timetable, steps: Steps) -> tuple[int, int]:
    """Return when the load would start and end, or `NEVER`."""
    if steps.counts[SIZE] > 1:
        return NEVER, NEVER
    return signed(steps.times[2 * steps.load[0]]), signed(steps.times[2 * steps.load[0] + 1])


@inline
def describe(steps: Steps, operation: int, is_ready: bool, start: int, end: int) -> None:
    """Write the row of an operation that is ready or else placed."""
    row = operation * steps.width
    steps.features[row + IS_PLACED], steps.features[row + IS_READY] = not is_ready, is_ready
    steps.features[row + START], steps.features[row + END] = start / steps.unit, end / steps.unit


@inline
def withdraw(shop: Shop, steps: Steps, operation: int) -> None:
    """Take an operation's options off offer."""
    first = shop.operations.first_option
    for option in range(first[operation], first[operation + 1]):
        steps.is_ready[option] = 0
        steps.option_features[2 * option] = steps.option_features[2 * option + 1] = 0


@inline
def begin(shop: Shop, table: Timetable, plan: Plan, steps: Steps) -> None:
    """Leave only the work that has begun."""
    clear(shop, table)
    for operation in range(len(plan.order)):
        withdraw(shop, steps, operation)
        steps.previous[operation] = NONE
        for column in range(END + 1):
            steps.features[operation * steps.width + column] = 0
    for fixed in shop.past.fixed:
        describe(steps, signed(fixed), False, table.start[fixed], table.end[fixed])
    steps.counts[PLACED] = len(shop.past.fixed)
    steps.counts[WAITING] = open_frontier(shop, steps.frontier, plan.order)


@inline
def take(shop: Shop, table: Timetable, plan: Plan, steps: Steps, start: int, end: int) -> None:
    """Place the load that has been timed, and add what it frees to the frontier."""
    leader, order, counts = signed(steps.load[0]), plan.order, steps.counts
    last = table.last[shop.options.machine[leader]]
    place(shop, table, leader, start, end)
    for index in range(counts[SIZE]):
        option, position = steps.load[index], signed(counts[PLACED])
        operation, found = signed(shop.options.operation[option]), position
        while order[found] != operation:
            found += 1
        order[found], order[position], plan.option[operation] = order[position], operation, option
        if len(plan.batch):
            plan.batch[operation] = shop.options.operation[leader]
        steps.previous[operation] = NONE if last == NONE else signed(shop.options.operation[last])
        withdraw(shop, steps, operation)
        describe(steps, operation, False, start, end)
        waiting = signed(counts[WAITING])
        counts[WAITING] = release_successors(shop, table, steps.frontier, order, position, waiting)
        counts[PLACED] += 1


@inline
def offer(shop: Shop, table: Timetable, steps: Steps, operation: int) -> None:
    """Time each option of an operation that is ready."""
    first, best_start, best_end = shop.operations.first_option, NEVER, NEVER
    for option in range(signed(first[operation]), signed(first[operation + 1])):
        start, end = earliest(shop, table, option, steps.frontier.ready[operation])
        steps.is_ready[option], steps.times[2 * option], steps.times[2 * option + 1] = 1, start, end
        steps.option_features[2 * option] = start / steps.unit
        steps.option_features[2 * option + 1] = end / steps.unit
        if end < best_end:
            best_start, best_end = start, end
    describe(steps, operation, True, best_start, best_end)


@kernel(twin=True)
def advance(shop: Shop, table: Timetable, plan: Plan, steps: Steps) -> float:
    """Place the load or begin anew, and time what is ready. Limits do not count in the value."""
    shop, table, steps = by_reference(shop), by_reference(table), by_reference(steps)
    if steps.counts[SIZE]:
        start, end = time_load(shop, table, steps)
        if end < NEVER:
            take(shop, table, plan, steps, start, end)
        else:
            steps.counts[SIZE] = NONE
    else:
        begin(shop, table, plan, steps)
    for position in range(steps.counts[PLACED], steps.counts[WAITING]):
        offer(shop, table, steps, signed(plan.order[position]))
    table.excess[0] = 0
    return cost_of(shop, table)
