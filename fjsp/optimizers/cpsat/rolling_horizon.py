"""The general engine: CP-SAT over one window of a plan after another, at any size of shop.

It needs no kernel for a rule: it first mends a plan, and then improves it. What follows a window
counts by estimates, and the whole plan, timed afresh, decides whether a change is kept.
"""

import math
from collections.abc import Sequence
from contextlib import closing, suppress

from ortools.sat.python import cp_model

from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.cpsat.model import OutOfTimeError
from fjsp.optimizers.cpsat.solver import Solver
from fjsp.optimizers.cpsat.window import Window
from fjsp.optimizers.cpsat.window_model import WindowModel

_FIRST_SIZE, _LEAST_SIZE, _GROWTH = 20, 8, 1.15
_MOST_TRIES = 5
# A window gets a share of the budget for two sweeps, within so many seconds, or CP-SAT's own.
_SECONDS, _EFFORT = (0.1, 2), 0.05


def sweep_windows(context: Context, plan: Plan, iteration: float, size: int | None = None) -> None:
    """Search from a plan until the run stops.

    Args:
        context: The search.
        plan: It may break limits.
        iteration: How many of CP-SAT's deterministic seconds count as one.
        size: How many operations a window has. By default that adapts.
    """
    horizon = _Horizon(context, plan, iteration, size)
    while context.encoding.free and not context.should_stop():
        horizon.mend()
        horizon.sweep()


def mended(context: Context, plan: Plan, iteration: float) -> Plan:
    """Search likewise until the plan keeps every rule or the run stops, and return it then."""
    horizon = _Horizon(context, plan, iteration, None)
    horizon.mend()
    while horizon.value >= BREACH and context.encoding.free and not context.should_stop():
        horizon.sweep()
        horizon.mend()
    return horizon.plan


class _Horizon:
    """A plan, and windows on it. Each begins at a place in the plan's order of time."""

    def __init__(self, context: Context, plan: Plan, iteration: float, size: int | None) -> None:
        self._iteration = iteration
        self._context, self._encoding = context, context.encoding
        self.plan, self.value = plan, context.offer_plan(plan)
        self._size, self._adapts, self._patience = float(size or _FIRST_SIZE), size is None, 1.0
        self._first = len(self._encoding.past.fixed)

    def mend(self) -> None:
        """Solve the window at the first broken rule, for as long as that moves on."""
        furthest, tries = -1, 0
        while self.value >= BREACH and tries < _MOST_TRIES and not self._context.should_stop():
            place = self._first_breach()
            furthest, tries = (place, 0) if place > furthest else (furthest, tries + 1)
            self._solve(max(self._first, place - round(self._size / 4)), 2 ** (tries / 2))

    def sweep(self) -> None:
        """Solve windows that overlap by half, from the first operation to the last."""
        place, end = self._first, 0
        while end < len(self._encoding.keys) and not self._context.should_stop():
            end = place + round(self._size)
            self._solve(place)
            place = math.ceil((place + end) / 2)

    def _first_breach(self) -> int:
        schedule = self._encoding.schedule(self.plan)
        faults = (key for each in schedule.check().violations for key in each.operations)
        moment = min((schedule[key].start for key in faults), default=0)
        return sum(line.start < moment for line in schedule.operations)

    def _solve(self, place: int, urgency: float = 1) -> None:
        context, is_breached = self._context, self.value >= BREACH
        window = Window(
            self._encoding, self.plan, slice(place, place + round(self._size)), is_breached
        )
        context.iterations += 1
        with suppress(OutOfTimeError):
            model = WindowModel(context, window)
            solution, is_proven = self._best(model.model, urgency * self._patience)
            self._patience = max(1, self._patience / _GROWTH) if solution else 2 * self._patience
            if self._adapts:
                size = self._size * (_GROWTH if is_proven else 1 / _GROWTH)
                self._size = max(_LEAST_SIZE, min(size, self._encoding.free))
            if solution:
                value = context.offer_plan(plan := window.spliced(model.schedule(solution)))
                if value <= self.value or (is_breached and model.is_mended(solution)):
                    self.plan, self.value = plan, value

    def _best(self, model: cp_model.CpModel, factor: float) -> tuple[Sequence[int], bool]:
        """Return the best solution in a multiple of a window's share, and whether it is proven."""
        context, end, effort = self._context, math.inf, None
        if context.iteration_limit is None:
            share = (context.time_limit or 0) * self._size / (4 * self._encoding.free)
            end = context.elapsed + factor * min(_SECONDS[1], max(_SECONDS[0], share))
        else:
            effort = min(
                factor * _EFFORT, (context.iteration_limit - context.iterations) * self._iteration
            )
        solver = Solver(model, context.seed + context.iterations, context.workers, effort)
        solver.go_light(linear_programs=False)
        with closing(solver.solutions(lambda: context.is_over() or context.elapsed > end)) as found:
            solutions = [(), *found]
        context.iterations += round(solver.effort / self._iteration)
        return solutions[-1], solver.is_optimal
