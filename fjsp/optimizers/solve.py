"""The one way in to every optimizer."""

import os
from collections.abc import Callable
from contextlib import suppress
from math import inf
from threading import Event
from typing import Annotated

from pydantic import Field, ValidationError

from fjsp.domain.errors import FjspError, explain, require_kind
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import Objective, ObjectiveLike
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.domain.support.model import Model
from fjsp.optimizers.commitments import (
    Commitments,
    mention_guesses,
    mention_skipped_steps,
    require_a_present,
)
from fjsp.optimizers.context import Context, Finishing
from fjsp.optimizers.diagnosis.arguments import find_conflicts
from fjsp.optimizers.hard_limits import Conflict
from fjsp.optimizers.registry import name_of, resolve
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.run import Optimizer, Run, context_of
from fjsp.optimizers.stopwatch import Call
from fjsp.optimizers.tie_breaking import search, search_and_break_ties

_DEFAULT_TIME_LIMIT = 10


class Controls(Model):
    """The numbers that steer a search, validated."""

    time_limit: Annotated[float, Field(ge=0)] | None = None
    iterations: Annotated[int, Field(ge=0, lt=2**62)] | None = None
    target: Annotated[float, Field(allow_inf_nan=False)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None

    @property
    def seconds(self) -> float | None:
        """The time limit that applies."""
        unlimited = self.time_limit is None and self.iterations is None
        return _DEFAULT_TIME_LIMIT if unlimited else self.time_limit


@seldom_collecting()
def solve(
    instance: Instance,
    algorithm: str | Optimizer = "auto",
    *,
    objective: "ObjectiveLike | None" = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    initial: Schedule | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """Find a schedule for a shop. Ctrl-C ends the search and returns the best so far.

    Args:
        instance: The shop.
        algorithm: An optimizer, or the name of one, with any settings as in `"dispatch:rule=spt"`.
        objective: What to minimize: a name such as `"total_tardiness"`, a sum such as
            `"makespan + 2*total_tardiness"`, a function of a schedule, or a dict of weights for
            names and functions. By default, the total tardiness
            with the makespan breaking ties, or in a shop without due dates the makespan.
        time_limit: In seconds, not counting compilation. By default 10, or no limit if
            `iterations` is given.
        iterations: A limit in the optimizer's own unit. The same seed, workers and iterations give
            the same schedule.
        target: Stop at a schedule whose value is this or less.
        seed: The source of all randomness.
        workers: How many threads to use. By default, one for each available core.
        initial: A feasible schedule to start from. The result is never worse.
        on_progress: Called with each improvement, from any thread. Returning `True` stops the
            search.
        stop: A `threading.Event`. Set from any thread, it ends the search as Ctrl-C does.

    Raises:
        InfeasibleError: No schedule was found that keeps the shop's hard limits and pins.
        UnsupportedError: The optimizer cannot honour one of the shop's fields.
        FjspError: An argument is wrong.
    """
    call, given = Call(stop), {"time_limit": time_limit, "iterations": iterations, "target": target}
    controls = validated_controls(**given, seed=seed, workers=workers)
    optimizer = resolve(algorithm)
    run = begin(instance, objective, controls, on_progress, call=call)
    require_a_present(shop_index(instance))
    mention_guesses(shop := shop_index(instance), Commitments.of_shop(shop).fixed)
    if initial is not None:
        require_kind(initial, Schedule)
        run.initial = (
            initial if initial.instance is instance else initial.replace(instance=instance)
        )
        try:
            context_of(run).require_feasible(run.initial)
        except FjspError as error:
            raise FjspError(f"initial: {error}") from None
        run.submit(run.initial)
    return finish(run, optimizer)


def validated_controls(**controls: object) -> Controls:
    """Return the controls, or raise `FjspError`."""
    try:
        return Controls.model_validate(controls)
    except ValidationError as error:
        raise FjspError("; ".join(explain(error))) from None


def begin(
    instance: Instance,
    objective: "ObjectiveLike | None",
    controls: Controls,
    on_progress: Callable[[Progress], object] | None,
    commitments: Commitments | None = None,
    call: Call | None = None,
) -> Run:
    """Start the clock, unless it has run since some call began."""
    call = call or Call()
    require_kind(instance, Instance)
    goal = objective_for(instance, objective)
    run = Run(
        instance,
        goal.replace(shop=instance) if goal.functions else goal,
        seed=controls.seed,
        # A user's function holds the GIL, and need not be safe on threads.
        workers=1 if goal.functions else controls.workers or available_cores(),
        time_limit=controls.seconds,
        iteration_limit=controls.iterations,
        target=controls.target,
        on_progress=on_progress,
        commitments=commitments,
    )
    context_of(run).call = call
    context_of(run).breaks_ties = objective is None and "makespan" not in run.objective.weights
    return run


def objective_for(instance: Instance, objective: "ObjectiveLike | None") -> Objective:
    """Return the objective that a user has given, or else the one that a shop calls for."""
    default = "total_tardiness" if shop_index(instance).has_due_dates else "makespan"
    return Objective.of(default if objective is None else objective)


def finish(
    run: Run, optimizer: Optimizer, standing: float = inf, finishing: Finishing | None = None
) -> Result:
    """Let an optimizer search, and return its checked result.

    A plan that is under way and has the `standing` value is not given up to break a tie.
    """
    context, interrupted = context_of(run), False
    shop = shop_index(run.instance)
    past = context.commitments or Commitments.of_shop(shop)
    mention_skipped_steps(shop, past.fixed)
    conflicts = [] if context.history or standing < inf else find_conflicts(shop, past)
    try:
        if conflicts:
            from fjsp.optimizers.search.closest import closest_plan

            closest_plan(context)
        elif len(past.fixed) == len(shop.operations) and not context.commitments:
            run.submit(Schedule(instance=run.instance, operations=[*past.fixed.values()]))
            context.raise_bound(context.best)
        elif context.breaks_ties:
            search_and_break_ties(run, optimizer, below=standing)
        else:
            search(run, optimizer)
    except KeyboardInterrupt:
        if not context.history:
            raise
        interrupted = True
    finally:
        context.cancel()
    if conflicts or not context.history:
        _inquire(context, conflicts, name_of(optimizer))
    return context.result(name_of(optimizer), interrupted or context.call.stop.is_set(), finishing)


def _inquire(context: Context, conflicts: list[Conflict], algorithm: str) -> None:
    """Raise `InfeasibleError`, unless looking into the limits turns up a schedule after all."""
    if (closest := context.closest()) is None:
        return
    from fjsp.optimizers.diagnosis.inquiry import Inquiry
    from fjsp.optimizers.diagnosis.verdict import refusal, require_enough_shifts

    if not conflicts:
        require_enough_shifts(closest, context.is_impossible, algorithm)
    inquiry = Inquiry(context, conflicts, closest)
    if conflicts or algorithm != "dispatch":  # A rule is chosen for an answer at once.
        with suppress(KeyboardInterrupt):
            inquiry.ask_the_model()
    if context.commitments or not inquiry.closest.check().feasible:
        raise refusal(inquiry, context.encoding.past, algorithm)
    context.offer(inquiry.closest.evaluate(context.objective), lambda: inquiry.closest)


def available_cores() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
