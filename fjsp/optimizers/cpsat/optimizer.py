"""Solving the exact model."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Annotated

from pydantic import Field

from fjsp.domain.errors import CycleError
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.model import Model
from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.cpsat.building import build, require_within_the_model
from fjsp.optimizers.cpsat.horizon import horizon, short_horizon
from fjsp.optimizers.cpsat.model import OutOfTimeError
from fjsp.optimizers.cpsat.reach import can_prove
from fjsp.optimizers.cpsat.rolling_horizon import sweep_windows
from fjsp.optimizers.cpsat.solver import Solver
from fjsp.optimizers.cpsat.turns import hand_over_exactly
from fjsp.optimizers.dispatching.dispatch import starting_plan
from fjsp.optimizers.run import Run, context_of

# CP-SAT counts its work in "deterministic seconds". An iteration is this many of them.
_ITERATION = 0.001


class CpSat(Model):
    """An exact model, started from the initial schedule or the best dispatching rule.

    It honours everything except instant steps on batch machines, and repairs no plan. With an
    iteration limit it uses one thread, so that it repeats exactly.

    Attributes:
        most_at_once: A shop of more operations is solved in windows, which proves nothing. Their
            size adapts. A shop with routes or scarce materials is always solved whole.
        window: How many operations to solve at a time instead, in a shop of any size.
    """

    most_at_once: Annotated[int, Field(ge=0)] = 500
    window: Annotated[int, Field(ge=2)] | None = None

    def optimize(self, run: Run) -> None:
        """Search until there is a proof, or until a limit."""
        context = context_of(run)
        require_within_the_model(context.encoding)
        effort = None if context.iteration_limit is None else context.iteration_limit * _ITERATION
        hint = starting_plan(context)
        is_large = self.window or context.encoding.free > self.most_at_once
        if is_large and not context.encoding.index.has_variants:
            sweep_windows(context, hint, _ITERATION, self.window)
        elif not context.should_stop():
            _, spent = solve_exactly(context, hint, math.inf, effort)
            context.iterations = round(spent / _ITERATION)


def solve_exactly(
    context: Context, hint: Plan, seconds: float, effort: float | None
) -> tuple[Plan, float]:
    """Offer CP-SAT's schedules and raise the lower bound. Return its best plan and its effort.

    Args:
        context: The search.
        hint: The plan to start from.
        seconds: A limit on top of the run's own.
        effort: A limit in deterministic seconds. With one, the outcome repeats exactly.
    """
    encoding, deadline = context.encoding, context.elapsed + seconds

    def is_over() -> bool:
        return context.must_stop() or context.elapsed > deadline

    # With shifts, a horizon that is certainly long enough has many breaks. A schedule shortens it.
    spent = 0.0
    if encoding.index.has_shifts and encoding.value(hint) >= BREACH:
        short = short_horizon(encoding, hint)
        if short < horizon(encoding, [context.objective], hint):
            hint, spent = _search(context, hint, is_over, effort, short)
    best, more = _search(context, hint, is_over, effort and max(0, effort - spent))
    if encoding.index.relays and not is_over():
        with suppress(OutOfTimeError):
            hand_over_exactly(context, best, is_over, effort)
    return best, spent + more


def _search(
    context: Context,
    hint: Plan,
    is_over: Callable[[], bool],
    effort: float | None,
    until: int | None = None,
) -> tuple[Plan, float]:
    try:
        shop, (total,), _ = build(context.encoding, [context.objective], hint, is_over, until=until)
    except OutOfTimeError:
        return hint, 0
    solver, best = Solver(shop.model, context.seed, context.workers, effort), hint
    if until is not None:
        solver.stop_at_a_solution()
    if context.encoding.earliness:
        solver.take_turns()
    with closing(solver.solutions(is_over)) as solutions:
        for solution in solutions:
            best = shop.plan(solution)
            # Values of over 15 digits can differ and still be one float.
            _offer(context, best)
    is_whole = until is None and can_prove(context.encoding)
    if is_whole and solver.is_infeasible and math.isinf(context.best):
        context.prove_impossible()
    if is_whole and solver.bound is not None:
        context.raise_bound(total.value(solver.bound))
    return best, solver.effort


def _offer(context: Context, plan: Plan) -> None:
    """The solver leaves work wherever it does no harm. A planner wants it as early as can be."""
    encoding = context.encoding

    def build() -> Schedule:
        schedule = encoding.schedule(plan)
        with suppress(CycleError):
            if not encoding.earliness and (sooner := schedule.graph().left_shifted()).check():
                return min(sooner, schedule, key=lambda each: each.evaluate(context.objective))
        return schedule

    if (value := encoding.value(plan)) < BREACH and (
        encoding.has_relations or encoding.index.has_variants
    ):
        context.offer(value, build, wins_ties=True)
    else:
        context.offer_plan(plan, value, wins_ties=True)
