"""Searching on from a plan, in its own shop or in one that might be."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from threading import Event
from typing import Any, TypedDict, Unpack

from pydantic import Field

from fjsp.domain.analysis.lateness import changes_of_lateness
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.support.model import Items, fields_of
from fjsp.optimizers.replanning.assumptions import Assumption
from fjsp.optimizers.replanning.repair import reschedule
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.solve import solve, validated_controls
from fjsp.optimizers.stopwatch import Call


class SearchOptions(TypedDict, total=False):
    """The options of `solve` that a scenario passes on."""

    objective: "ObjectiveLike | None"
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int | None
    on_progress: Callable[[Progress], object] | None
    stop: Event | None


class Scenario(Result):
    """A `Result` for a shop that might be. Its schedule's `instance` is that shop.

    Attributes:
        name: The assumptions in words.
        assumptions: What differs from the plan's own shop.
        became_late: The jobs that are late here and not in the plan, the most late first.
        became_on_time: Those that are late in the plan and not here.
    """

    name: str
    assumptions: Items[Assumption] = Field(default=(), repr=False)
    became_late: Items[str] = ()
    became_on_time: Items[str] = ()


def what_if(
    schedule: Schedule,
    *assumptions: Assumption,
    now: float | date | str | None = None,
    **options: Unpack[SearchOptions],
) -> Scenario:
    """Search on from a plan in a changed shop, around its pins.

    A search may gain without any change, so compare a scenario with `what_if(schedule)`.

    Args:
        schedule: The plan. It may be infeasible.
        *assumptions: Any of `Breakdown`, `ExtraMachine`, `ExtraResource`, `ExtraHours` and `Rush`.
        now: Until when the plan has been followed, as for `reschedule`.
        **options: `objective`, `time_limit`, `iterations`, `seed`, `workers`, `on_progress` and
            `stop`, as for `solve`.

    Raises:
        InfeasibleError: No schedule was found that keeps the changed shop's hard limits and pins.
        FjspError: An argument is wrong.
    """
    require_kind(schedule, Schedule)
    call, shop = Call(), schedule.instance
    for each in assumptions:
        require_kind(each, Assumption)
        shop = each.apply(shop)
    result = _search_on(schedule, shop, now, options, call)
    late, on_time = changes_of_lateness(*map(schedule_index, (schedule, result.schedule)))
    figures: dict[str, Any] = {name: fields_of(result)[name] for name in Result.model_fields}
    figures["runtime"] = call.seconds
    return Scenario(
        **figures,
        name="; ".join(each.describe(shop) for each in assumptions) or "no change",
        assumptions=assumptions,
        became_late=late,
        became_on_time=on_time,
    )


def _search_on(
    plan: Schedule,
    shop: Instance,
    now: float | date | str | None,
    options: SearchOptions,
    call: Call,
) -> Result:
    """Only a repair knows what has followed the plan. If nothing has, `solve` searches better."""
    index, start = shop_index(shop), plan if shop is plan.instance else plan.replace(instance=shop)
    limits = {name: options.get(name) for name in ("time_limit", "iterations")}
    seconds = validated_controls(**limits).seconds
    if (present := index.present(now)) is not None and present > index.known_until:
        return reschedule(plan, shop, present, **options)
    if not start.check():
        with suppress(FjspError):  # The search may find what sliding does not, or else says why.
            slid = reschedule(plan, shop, index.known_until, time_limit=0).schedule
            start = slid.replace(instance=shop)
    left: SearchOptions = {"time_limit": seconds and max(0, seconds - call.seconds)}
    return solve(shop, initial=start if start.check() else None, **options | left)
