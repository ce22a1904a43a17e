"""Dispatching by a user's function."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from fjsp.domain.errors import FjspError
from fjsp.domain.job import Job
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import name_of_function
from fjsp.domain.operation import Operation
from fjsp.domain.time.ticks import from_ticks
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.dispatching.stepping import Stepper


class Candidate(NamedTuple):
    """An operation that could run next on a machine. A rule that is a function is given one.

    Attributes:
        key: Its `(job, operation)` pair.
        machine: The machine's name.
        job: Its job, with the `due`, `weight` and `data`.
        operation: The operation itself.
        ready: When its release and its predecessors let it start.
        start: When it would start there, after any setup, break or wait for a person.
        end: When it would end.
        duration: Its processing time there.
        work_remaining: The longest chain of work from it on, on the fastest machines.
        operations_remaining: How many operations the longest chain from it on has, with it.
    """

    key: OperationKey
    machine: str
    job: Job
    operation: Operation
    ready: float
    start: float
    end: float
    duration: float
    work_remaining: float
    operations_remaining: int


Priority = Callable[[Candidate], Any]


def candidate_of(encoding: Encoding, rules: Rules, stepper: Stepper, option: int) -> Candidate:
    """Describe an option that is ready."""
    options, steps = encoding.shop.options, stepper.steps
    key = encoding.keys[number := options.operation[option]]
    start, end = steps.times[2 * option : 2 * option + 2]
    times = (
        steps.frontier.ready[number],
        start,
        end,
        options.duration[option],
        rules.remaining[number],
    )
    return Candidate._make(
        [
            key,
            encoding.lanes[options.machine[option]],
            encoding.index.jobs[key.job],
            encoding.index.operations[key],
            *(from_ticks(int(time) * encoding.step) for time in times),
            int(rules.operations_remaining[number]),
        ]
    )


def plan_by_function(encoding: Encoding, rules: Rules, priority: Priority) -> Plan:
    """Each operation queues where it would end first. The machine that can start first chooses.

    It chooses among the operations that are ready by then, and fills a batch from those in turn.
    """
    options, stepper = encoding.shop.options, Stepper(encoding.shop)
    steps, (starts, ends) = stepper.steps, stepper.steps.times.reshape(-1, 2).T

    def rank(option: int) -> Any:
        value = priority(candidate_of(encoding, rules, stepper, option))
        parts = value if isinstance(value, tuple) else (value,)
        if not all(
            isinstance(each, Real | Decimal | np.bool_) and not math.isnan(each) for each in parts
        ):
            fault = f"returned {value!r:.60}; it must return a number, or a tuple of them"
            raise FjspError(f"the rule {name_of_function(priority)} {fault}")
        return parts, option

    while len(ready := np.flatnonzero(steps.is_ready)):
        ready = ready[np.lexsort((ends[ready], options.operation[ready]))]
        ready = ready[np.diff(options.operation[ready].astype(int), prepend=-1) > 0]
        first = ready[starts[ready].argmin()]
        queue = ready[options.machine[ready] == options.machine[first]]
        queue = queue[steps.frontier.ready[options.operation[queue]] <= starts[first]]
        leader, *others = sorted(queue.tolist(), key=rank)
        load = _batch_of(encoding, leader, others)
        while not stepper.place(*load):  # Together they find no crew.
            load.pop()
    return rules.reserver.mended(stepper.plan)


def _batch_of(encoding: Encoding, leader: int, others: list[int]) -> list[int]:
    if not encoding.index.has_batches or (traits := encoding.shop.side.traits)[leader]["kind"] < 0:
        return [leader]
    load, room = [], traits[leader]["capacity"]
    for option in leader, *others:
        if traits[option]["kind"] == traits[leader]["kind"] and traits[option]["size"] <= room:
            load.append(option)
            room -= traits[option]["size"]
    return load
