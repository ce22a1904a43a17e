"""Repairing a plan that is under way."""

from collections.abc import Callable
from datetime import date, timedelta
from math import inf
from numbers import Integral
from threading import Event

from pydantic import Field

from fjsp.domain.analysis.differences import changes_between, lifted_out, on_clock_of
from fjsp.domain.analysis.lateness import changes_of_lateness, later_still
from fjsp.domain.change import Change
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.domain.support.model import Items
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import as_duration
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.registry import resolve
from fjsp.optimizers.replanning.progress import mention_contradictions, progress_of, shop_as_planned
from fjsp.optimizers.replanning.supplies import buying_from, with_planned_times
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.run import Optimizer, Run, context_of
from fjsp.optimizers.solve import begin, finish, validated_controls
from fjsp.optimizers.stopwatch import Call

# Holding more operations to their old starts would keep a user waiting after Ctrl-C.
_MOST_HELD_IN_A_HURRY = 2_000


class Repair(Result):
    """A `Result` that also says what changed.

    Attributes:
        now: The time from which the plan was free to change.
        changes: Every operation that differs from the old plan.
        reordered: The fewest operations without which the rest keep their machines and order.
        became_late: The jobs that are late and were not, the most late first.
        became_later: Those that were late, and now end later.
        became_on_time: Those that were late and are not.
    """

    now: int | float
    changes: Items[Change] = Field(repr=False)
    reordered: Items[OperationKey] = Field(default=(), repr=False)
    became_late: Items[str] = ()
    became_later: Items[str] = ()
    became_on_time: Items[str] = ()


@seldom_collecting()
def reschedule(
    schedule: Schedule,
    instance: Instance,
    now: float | date | str | None = None,
    algorithm: str | Optimizer = "auto",
    *,
    objective: "ObjectiveLike | None" = None,
    freeze: float | timedelta | None = None,
    max_changes: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: Event | None = None,
) -> Repair:
    """Repair a plan after the shop has changed.

    Work with an `actual` stays as reported. Other work is taken to have followed the plan until
    `now`, but not before the shop's own `now`, until which all progress must be reported. Between
    equally good plans, the one closest to the old is kept. What is short counts as bought now,
    unless the old plan needs it sooner.

    Args:
        schedule: The plan that is under way.
        instance: The shop as it is now: with a breakdown, a rush order, a cancelled job or a
            longer time.
        now: A time, or a date if the shop has a start. By default, the shop's own.
        algorithm: `"auto"`, `"tabu"` or `"dispatch"`.
        objective: What to minimize. Give the one that the plan was made for. By default as in
            `solve`, but a plan that still holds is not given up for the makespan alone.
        freeze: For how long after now the plan stays as it is, where the changed shop allows.
        max_changes: How many operations may change their machine or their place in its queue,
            besides those that the shop forces to. Sliding in time is no change.
        time_limit: In seconds. By default 10, or no limit if `iterations` is given.
        iterations: A limit that repeats exactly.
        target: Stop at a schedule whose value is this or less.
        seed: The source of all randomness.
        workers: How many threads to use. By default, one for each available core.
        on_progress: Called with each improvement. Returning `True` stops the search.
        stop: A `threading.Event` that ends the search, as in `solve`.

    Raises:
        InfeasibleError: No schedule was found that keeps the shop's hard limits and pins.
        UnsupportedError: The algorithm is not `auto`, `tabu` or `dispatch`.
        FjspError: An argument is wrong, or the shop contradicts work that is finished.

    Warns:
        FjspWarning: The shop contradicts the old plan's past, or something must be bought now.
    """
    call, given = Call(stop), {"time_limit": time_limit, "iterations": iterations, "target": target}
    controls = validated_controls(**given, seed=seed, workers=workers)
    optimizer = resolve(algorithm)
    known, instance, old, past = under_way(schedule, instance, now)
    past = within_limits(instance, past, freeze, max_changes)
    run = begin(instance, objective, controls, on_progress, past, call)
    found = repair(old, run, past, optimizer)
    plan = found.schedule if known is instance else found.schedule.replace(instance=known)
    return found.replace(schedule=plan, runtime=call.seconds)


def under_way(
    schedule: Schedule, instance: Instance, now: float | date | str | None
) -> tuple[Instance, Instance, ScheduleIndex, Commitments]:
    """Return a changed shop, the one to plan, an old plan in its times, and what has happened.

    The two shops differ in when purchases arrive.
    """
    require_kind(schedule, Schedule)
    require_kind(instance, Instance)
    shop = shop_index(instance)
    if (time := shop.present(now)) is None:
        raise FjspError("the shop has no now; give it with --now (in Python, now=...)")
    old = on_clock_of(shop, schedule_index(schedule))
    known = with_planned_times(instance, old, time)
    shop = shop_as_planned(instance := buying_from(known, old, time), old, time)
    past = progress_of(old, shop, time)
    mention_contradictions(old, shop, past)
    return known, instance, old, past


def within_limits(
    instance: Instance, past: Commitments, freeze: float | timedelta | None, most: int | None
) -> Commitments:
    """Add the limits on change that a user has given."""
    if freeze is None and most is None:
        return past
    from fjsp.optimizers.replanning.stability import stabilized

    if most is not None and (not isinstance(most, Integral) or isinstance(most, bool) or most < 0):
        raise FjspError(f"max_changes: {most!r} is not a whole number from 0")
    try:
        if isinstance(freeze, timedelta):
            if instance.time_unit is None:
                raise FjspError("the shop has no time_unit, so give a plain number")
            freeze = freeze.total_seconds() / SECONDS[instance.time_unit]
        length = None if freeze is None else as_duration(freeze)
    except FjspError as error:
        raise FjspError(f"freeze: {error}") from None
    return stabilized(instance, past, length, None if most is None else int(most))


def repair(old: ScheduleIndex, run: Run, past: Commitments, optimizer: Optimizer) -> Repair:
    """Let an optimizer repair a plan, and say what changed."""
    from fjsp.optimizers.replanning.right_shift import held_to_old_starts

    objective, same = run.objective, _still_holding(old, run.instance, past)
    standing = inf if same is None else same.evaluate(objective)
    measures = {*objective.weights, *["makespan"] * context_of(run).breaks_ties}

    def calmed(found: Schedule) -> Schedule:
        if same is not None and standing <= found.evaluate(objective):
            return same
        is_hurried = context_of(run).is_interrupted and len(found) > _MOST_HELD_IN_A_HURRY
        return (
            found
            if is_hurried or objective.functions
            else held_to_old_starts(found, measures, past)
        )

    result = finish(run, optimizer, standing, calmed)
    new = schedule_index(result.schedule)
    changes = list(changes_between(old, new, past.now))
    late, on_time = changes_of_lateness(old, new)
    return Repair(
        **dict(result),
        now=past.now,
        changes=changes,
        reordered=lifted_out(past.former, new),
        became_late=late,
        became_later=later_still(old, new),
        became_on_time=on_time,
    )


def _still_holding(old: ScheduleIndex, instance: Instance, past: Commitments) -> Schedule | None:
    """Return the old plan for the changed shop, if it can go on just as it is."""
    if {line.job for line in old.lines} != shop_index(instance).jobs.keys():
        return None
    same = Schedule(instance=instance, operations=old.lines)
    is_followed = all(old.by_key.get(key) == line for key, line in past.fixed.items())
    is_ahead = all(line.start >= past.now for line in past.former.values())
    return same if is_followed and is_ahead and same.check() else None
