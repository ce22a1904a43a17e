"""Annealing for an objective with a user's function, which only whole plans can be judged by.

A move gives some operations other times, and the plan's order follows from the times. Work waits
on purpose only once that has paid, so a function that gains nothing by it is searched as fast.
"""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from fjsp.domain.objective import Objective
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import TICKS_PER_UNIT
from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, arc_heads
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.dispatch import best_by_rules
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.jit.compiler import Floats, Indices, Integers

Search = Callable[[Context], None]

# For the usual search of the objective's measures, or else of the makespan: a share of the time,
# or so many of its steps for each evaluation that is allowed.
_HEAD_SHARE, _HEAD_STEPS, _MOST_HEAD_SECONDS = 0.1, 2, 30
# The first and last temperature, as shares of what a move that does harm typically costs.
_HOT, _COLD = 0.25, 0.004
# A cycle of cooling has at most so many steps for each pair of operations, so that a small shop
# gets several. Its end only drops waits.
_CYCLE, _COOLING_SHARE = 60, 0.97
_STEPS_PER_LOOK = 8


def anneal_functions(context: Context, usual: Search) -> None:
    """Begin with the usual search of a simpler objective, and anneal from its plan."""
    encoding = context.encoding
    if encoding.past.most_changes is not None:
        raise UnsupportedError("a function cannot be minimized with max_changes")
    plans = [encoding.plan(context.initial, keeps_starts=True)] if context.initial else []
    plans = plans or _first_plans(context, usual)
    value, plan = min(((context.offer_plan(each), each) for each in plans), key=lambda p: p[0])
    if value < BREACH and encoding.free:
        walker = _Walker(encoding, plan, Random(context.seed))
        while not context.should_stop():
            _cool(context, walker)


def _first_plans(context: Context, usual: Search) -> list[Plan]:
    """Return that search's best plan, and the best of the rules'. The first may take all time."""
    encoding, measures = context.encoding, Objective.of(context.objective.weights or "makespan")
    left = (context.time_limit or math.inf) - context.elapsed if context.time_limit != 0 else 0
    steps, found = context.iteration_limit and _HEAD_STEPS * context.iteration_limit, None
    for seconds, target in (left, FOREVER), (min(_MOST_HEAD_SECONDS, _HEAD_SHARE * left), None):
        other = context.for_another(context.instance, measures, seconds, steps)
        other.commitments, other.target, other.initial = context.commitments, target, found
        try:
            usual(other)
        finally:
            other.cancel()
        if (found := other.closest()) is not None:
            context.offer_plan(plan := encoding.plan(found))
        if other.is_impossible:
            context.prove_impossible()
        if not other.history or context.should_stop():
            return [plan]
    return [plan] if encoding.may_wait else [plan, best_by_rules(context, Rules(encoding))]


def _cool(context: Context, walker: "_Walker") -> None:
    """Make one cycle from the best plan, so that it is cold when the budget ends."""
    first, began, steps = context.iterations, context.elapsed, _CYCLE * context.encoding.free**2
    if context.iteration_limit is not None:
        steps, seconds = min(steps, context.iteration_limit - first), math.inf
    else:
        seconds = (context.time_limit or math.inf) - began
    stage, heat = 0.0, _HOT
    walker.return_to_the_best()
    while stage < _COOLING_SHARE and not context.should_stop():
        for _ in range(min(_STEPS_PER_LOOK, first + steps - context.iterations)):
            context.iterations += 1
            if walker.step(heat) and walker.value < context.best:
                context.offer_plan(walker.plan, walker.value)
        stage = max((context.iterations - first) / steps, (context.elapsed - began) / seconds)
        heat = _HOT * (_COLD / _HOT) ** stage
    walker.return_to_the_best()
    for operation in np.flatnonzero(walker.plan.start).tolist():
        if context.should_stop():
            return
        context.iterations += 1
        if walker.drop_wait(operation):
            context.offer_plan(walker.plan, walker.value, wins_ties=True)


class _Walker:
    """A feasible plan, and the moves that lead away from it."""

    def __init__(self, encoding: Encoding, plan: Plan, dice: Random) -> None:
        self._encoding, self._dice, (operations, *_) = encoding, dice, encoding.shop
        self._begun, count = len(encoding.past.fixed), len(encoding.keys)
        self._free = plan.order[self._begun :].tolist()
        self._first_option, self._job = operations.first_option.tolist(), operations.job.tolist()
        self._first_of_job = np.searchsorted(operations.job, np.arange(max(self._job) + 2)).tolist()
        self._arcs = operations.predecessors.astype(np.intp), arc_heads(operations)
        self._ranks, self._places = np.arange(count), np.arange(count)
        self._mean = float(encoding.fastest.mean()) + 1
        self.value, table = encoding.judged(plan)
        start = plan.start if len(plan.start) else np.zeros(count, np.int64)
        self.plan, self._starts = encoding.settled(plan, table)._replace(start=start), table.start
        self._best = self.value, self.plan, self._starts
        self._last_start, self._harm = _last_start(encoding, int(table.end.max())), 0.0
        moves = [self._pass] * 4 + [self._shift_job, self._delay, self._delay_job, self._hasten]
        moves += [self._exchange_jobs] + [self._relocate] * 4 * (
            len(encoding.shop.options.machine) > count
        )
        moves += [self._recrew] * bool(len(self.plan.crews))
        self._moves = moves + [self._regroup] * 2 * encoding.index.has_batches

    def return_to_the_best(self) -> None:
        self.value, self.plan, self._starts = self._best

    def step(self, heat: float) -> bool:
        """Try a move, and say whether it was kept."""
        dice, operation = self._dice, self._dice.choice(self._free)
        if (plan := dice.choice(self._moves)(operation)) is None:
            return False
        is_a_new_wait = plan.start[operation] > 0 == self.plan.start[operation]
        allowance = -heat * self._harm * math.log(1 - dice.random())
        return self._consider(plan, -math.ulp(self.value) if is_a_new_wait else allowance)

    def drop_wait(self, operation: int) -> bool:
        """Let an operation start as soon as it can, unless that does harm."""
        (start := self.plan.start.copy())[operation] = 0
        return self._consider(self.plan._replace(start=start), 0)

    def _consider(self, plan: Plan, allowance: float) -> bool:
        value, table = self._encoding.judged(plan)
        if 0 < (rise := value - self.value) < BREACH / 2 and allowance >= 0:
            self._harm = self._harm**0.99 * rise**0.01 if self._harm else rise
        if is_kept := rise <= allowance:
            self.value, self.plan, self._starts = value, plan, table.start
            if value <= self._best[0]:
                self._best = value, plan, table.start
        return is_kept

    def _pass(self, operation: int) -> Plan | None:
        return self._retimed(operation, operation + 1, self._leap(2), waits=False)

    def _shift_job(self, operation: int) -> Plan | None:
        return self._retimed(*self._stretch(operation), self._leap(5), waits=False)

    def _exchange_jobs(self, operation: int) -> Plan | None:
        """Each takes the other's time and any wait, so neither has to cross dear hours alone."""
        jobs = self._job[operation], self._job[self._dice.choice(self._free)]
        if jobs[0] == jobs[1]:
            return None
        times, start = self._starts.astype(float), self.plan.start.copy()
        spans = [self._first_of_job[job : job + 2] for job in jobs]
        for (first, last), (other, _) in (spans, spans[::-1]):
            leap = float(self._starts[other]) - float(self._starts[first])
            self._shift(times, start, first, last, leap, waits=False)
            start[first] = self.plan.start[other]
        return self._in_order_of(times, start, self.plan.order[self._begun :])

    def _delay(self, operation: int) -> Plan | None:
        return self._retimed(operation, operation + 1, self._any_leap(), waits=True)

    def _delay_job(self, operation: int) -> Plan | None:
        return self._retimed(*self._stretch(operation), self._any_leap(), waits=True)

    def _hasten(self, operation: int) -> Plan | None:
        own = slice(*self._stretch(operation))
        if not np.count_nonzero(self.plan.start[own]):
            return self._pass(operation)
        (start := self.plan.start.copy())[own] = 0
        return self.plan._replace(start=start)

    def _relocate(self, operation: int) -> Plan | None:
        first, last = self._first_option[operation : operation + 2]
        leap = self._leap(2) * (self._dice.random() < 0.5)
        waits = bool(self.plan.start[operation])
        if last - first < 2 or not (plan := self._retimed(operation, operation + 1, leap, waits)):
            return None
        option, other = plan.option.copy(), self._dice.randrange(first, last - 1)
        option[operation] = other + (other >= option[operation])
        return plan._replace(option=option)

    def _recrew(self, operation: int) -> Plan | None:
        """A choice that does not meet its need stands for whoever lets the work end first."""
        side, crews = self._encoding.shop.side, self.plan.crews.copy()
        traits = side.traits[self.plan.option[operation]]
        if not traits["needs"]:
            return None
        slot = self._dice.randrange(traits["needs"])
        need = side.needs[traits["first_need"] + slot]
        choices = [NONE, *range(need["first_choice"], need["last_choice"])]
        crews[operation * side.width + slot] = self._dice.choice(choices)
        return self.plan._replace(crews=crews)

    def _regroup(self, operation: int) -> Plan | None:
        """Join the batch of another operation on the same machine, or run alone."""
        kinds = self._encoding.shop.side.traits["kind"][self.plan.option]
        if kinds[operation] == NONE:
            return None
        other = self._dice.choice(np.flatnonzero(kinds == kinds[operation]).tolist())
        leap = float(self._starts[other] - self._starts[operation])
        if not (plan := self._retimed(operation, operation + 1, leap, False, behind=other)):
            return None
        batch = plan.batch.copy()
        batch[operation] = batch[other] if other != operation else batch.max() + 1
        return plan._replace(batch=batch)

    def _stretch(self, operation: int) -> tuple[int, int]:
        """Return an operation's whole job, or that from the operation on."""
        first, last = self._first_of_job[self._job[operation] : self._job[operation] + 2]
        return first if self._dice.random() < 0.5 else operation, last

    def _leap(self, doublings: float) -> float:
        size = self._mean * 2 ** self._dice.uniform(-2, doublings)
        return math.copysign(size, self._dice.random() - 0.5)

    def _any_leap(self) -> float:
        size = math.pow(self._last_start + 1, self._dice.random())
        return round(math.copysign(size, self._dice.random() - 0.5))

    def _retimed(
        self, first: int, last: int, leap: float, waits: bool, behind: int | None = None
    ) -> Plan | None:
        """Return the plan in which some operations of a job start later, and its others in turn."""
        times, start = self._starts.astype(float), self.plan.start.copy()
        self._shift(times, start, first, last, leap, waits)
        rest = self.plan.order[self._begun :]
        if behind is not None and behind != first and behind in rest:
            rest = rest[rest != first]
            rest = np.insert(rest, int((rest == behind).argmax()) + 1, first)
        return self._in_order_of(times, start, rest)

    def _shift(
        self, times: Floats, start: Integers, first: int, last: int, leap: float, waits: bool
    ) -> None:
        opens, closes = self._first_of_job[self._job[first] : self._job[first] + 2]
        # A job has few operations, and for those Python is faster than NumPy.
        own = times[opens:closes].tolist()
        moved = [time + leap for time in own[first - opens : last - opens]]
        before = [min(time, moved[0]) for time in own[: first - opens]]
        times[opens:closes] = (
            before + moved + [max(time, moved[-1]) for time in own[last - opens :]]
        )
        start[first:last] = [min(max(0, time), self._last_start) for time in moved] if waits else 0

    def _in_order_of(self, times: Floats, start: Integers, free: Indices) -> Plan | None:
        plan, order = self.plan, self.plan.order.copy()
        order[self._begun :] = free.take(times.take(free).argsort(kind="stable"))
        self._places.put(order, self._ranks)
        if np.count_nonzero(self._places[self._arcs[0]] > self._places[self._arcs[1]]):
            return None
        return Plan(plan.option, order, plan.crews, plan.batch, start)


def _last_start(encoding: Encoding, makespan: int) -> int:
    """Return until when work may be made to wait: as long again, a week, or until it is due."""
    unit, due = encoding.index.time_unit, encoding.shop.goal.due
    week = 7 * SECONDS["day"] * TICKS_PER_UNIT // (SECONDS[unit] * encoding.step) if unit else 0
    return max(makespan + max(makespan, week), int(due[due < NEVER].max(initial=0)))
