"""Shops that are made from another: with other rules, or with fewer operations."""

from collections.abc import Container, Iterable, Mapping, Sequence, Set
from math import inf
from typing import Any

from fjsp.domain.constraint_types import Precedence, narrowed
from fjsp.domain.constraints.pegging import Pegging, pegging_by
from fjsp.domain.constraints.rules import Rule, rule_of
from fjsp.domain.index.families import expecting_unused
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.material import Material
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.state import Pin
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import from_ticks, to_ticks


def without(shop: Instance, rules: Iterable[Rule]) -> Instance:
    """Return a shop in which some rules say nothing."""
    dropped, kinds = {*rules}, dict[str, dict[str | None, list[str]]]()
    for kind, job, operation in dropped:
        kinds.setdefault(job, {}).setdefault(operation, []).append(kind)

    def reset(model: Any, names: Iterable[str], **changes: object) -> Any:
        fields = type(model).model_fields
        defaults = {name: fields[name].default for name in names if name in fields}
        return model.replace(**defaults, **changes) if defaults or changes else model

    def freed(job: Job, own: dict[str | None, list[str]]) -> Any:
        steps = [reset(step, own.get(step.name, ())) for step in job.operations]
        return reset(job, own.get(None, ()), operations=steps)

    return shop.replace(
        jobs=[freed(job, kinds[job.name]) if job.name in kinds else job for job in shop.jobs],
        machines=[reset(each, kinds.get("", {}).get(each.name, ())) for each in shop.machines],
        constraints=[each for each in shop.constraints if rule_of(each) not in dropped],
    )


def with_pins(shop: Instance, pins: Mapping[OperationKey, Pin]) -> Instance:
    """Return a shop in which some operations have new pins."""
    names = {key.job for key in pins}

    def pinned(job: Job) -> Job:
        own = ((step, pins.get(OperationKey(job.name, step.name))) for step in job.operations)
        return job.replace(operations=[step.replace(pin=pin) if pin else step for step, pin in own])

    return (
        shop.replace(jobs=[pinned(j) if j.name in names else j for j in shop.jobs])
        if pins
        else shop
    )


def with_jobs(shop: Instance, jobs: Sequence[Job], **changes: Any) -> Instance:
    """Return a shop with a part of its work, and what its constraints ask of that part."""
    keys = {OperationKey(job.name, step.name) for job in jobs for step in job.operations}
    names = {job.name for job in jobs}
    left = (narrowed(each, keys, names) for each in shop.constraints)
    with expecting_unused({step.family or "" for step in shop.operations.values()}):
        return shop.replace(jobs=jobs, constraints=[*filter(None, left)], **changes)


def along(shop: Instance, skipped: Set[OperationKey]) -> Instance:
    """Return a shop with no routes, which lacks some operations."""
    if not shop_index(shop).routes:
        return shop
    return with_jobs(shop, [*shop_index(shop).along(skipped).jobs.values()])


def with_ample_stock(shop: Instance) -> list[Material]:
    """Return a shop's materials, each with as much stock as its operations could take."""
    ledgers = shop_index(shop).ledgers.values()
    return [Material(name=each.material.name, stock=from_ticks(each.demand)) for each in ledgers]


def pegged(
    shop: Instance, pegging: Pegging, begun: Mapping[OperationKey, ScheduledOperation]
) -> Instance:
    """Return a shop that has precedences and releases in place of stocks that can run out.

    What begun work makes is like a delivery. That work waits for nothing, so an arc from it could
    close a cycle that holds nobody.
    """
    releases = {key: from_ticks(ticks) for key, ticks in pegging.releases}
    arcs = sorted(arc for arc in pegging.arcs if arc[0] not in begun)
    for supplier, taker in pegging.arcs.difference(arcs):
        releases[taker] = max(releases.get(taker, 0), begun[supplier].end)
    names = {key.job for key in releases}

    def released(job: Job) -> Job:
        own = ((o, releases.get(OperationKey(job.name, o.name), 0)) for o in job.operations)
        steps = [step.replace(release=time) if time > step.release else step for step, time in own]
        return job.replace(operations=steps)

    return shop.replace(
        jobs=[released(job) if job.name in names else job for job in shop.jobs],
        constraints=[
            *shop.constraints,
            *(Precedence(before=before, after=after) for before, after in arcs),
        ],
        materials=with_ample_stock(shop),
    )


def pegging_like(
    shop: ShopIndex,
    lines: Mapping[OperationKey, ScheduledOperation],
    fixed: Container[OperationKey],
) -> Pegging:
    """Return the pegging that some lines have. Operations that they lack come last."""
    return pegging_by(
        shop.constraints.stocks,
        shop.forerunners,
        lambda key: (lines[key].start, lines[key].end) if key in lines else (inf, inf),
        lambda key: to_ticks(lines[key].end) if key in lines else FOREVER,
        fixed.__contains__,
    )


def as_planned(
    shop: Instance, lines: Mapping[OperationKey, ScheduledOperation], fixed: Container[OperationKey]
) -> Instance:
    """Return a shop with the routes and the pegging that are nearest to some lines'."""
    index = shop_index(shop := along(shop, shop_index(shop).skipped_like(lines)))
    if not index.constraints.stocks:
        return shop
    # A report has no arcs into it, and its end may be only a guess.
    begun = {key: line for key, line in lines.items() if key in fixed and key not in index.reported}
    return pegged(shop, pegging_like(index, lines, fixed), begun)
