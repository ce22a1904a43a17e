"""What an old plan says of materials: when work took them, and when purchases had to be there."""

from collections import defaultdict

from fjsp.domain.analysis.supply import shortages
from fjsp.domain.errors import warn
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import spell_quantity
from fjsp.domain.names import listed
from fjsp.domain.operation import Operation
from fjsp.domain.state import Actual
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.replanning.estimates import filled_in


def with_planned_times(instance: Instance, old: ScheduleIndex, now: float) -> Instance:
    """Return a shop in which untimed work that moves materials has the old plan's times.

    Without times it would count as lying before the start, at which the stock is counted.
    """
    shop, actuals = shop_index(instance), defaultdict[str, dict[str, Actual]](dict)
    for key, actual in filled_in(old, shop, shop.now or now).items() if shop.materials else ():
        step, line = shop.operations[key], old.by_key.get(key)
        is_untimed = "start" in shop.reported[key].estimated
        if is_untimed and (step.consumes or step.produces) and line and line.start >= 0:
            is_open = actual.end is None and "start" not in actual.estimated
            kept = (n for n in actual.estimated if n == "machine" or (is_open and n == "remaining"))
            actuals[key.job][key.operation] = actual.replace(estimated=[*kept])
    if not (actuals and now):
        return instance

    def timed(job: Job) -> list[Operation]:
        own = actuals[job.name]
        return [step.replace(actual=own[step.name]) if step.name in own else step for step in job]

    return instance.replace(
        jobs=[j.replace(operations=timed(j)) if j.name in actuals else j for j in instance]
    )


def with_purchases_on_order(instance: Instance, old: ScheduleIndex, now: float) -> Instance:
    """Return a shop in which what the old plan had to buy is a receipt.

    Nothing says when it was bought. So it comes when that plan needs it, or when it would if it
    were bought now, whichever is sooner.
    """
    shop, materials = shop_index(instance), {each.name: each for each in instance.materials}
    for ledger in _known_ledgers(instance, old) if now else ():
        if not ledger.purchase:
            continue
        name, (lead, left), due = ledger.material.name, ledger.purchase, defaultdict[int, int](int)
        latest = to_ticks(now) + lead
        for needed, lacking in shortages(ScheduleIndex(shop, old.lines), ledger):
            due[min(latest, max(lead, needed))] += (size := min(left, lacking))
            left -= size
        due[lead] += left  # It is for work that the plan lacks.
        receipts = [(from_ticks(time), from_ticks(size)) for time, size in due.items() if size]
        materials[name] = materials[name].replace(receipts=[*materials[name].receipts, *receipts])
    is_same = [*materials.values()] == [*instance.materials]
    return instance if is_same else instance.replace(materials=[*materials.values()])


def buying_from(instance: Instance, old: ScheduleIndex, now: float) -> Instance:
    """Return such a shop, in which whatever else is short can only be bought now."""
    if not (now and any(each.lead_time is not None for each in instance.materials)):
        return instance
    later = [
        each
        if each.lead_time is None
        else each.replace(lead_time=from_ticks(to_ticks(each.lead_time) + to_ticks(now)))
        for each in with_purchases_on_order(instance, old, now).materials
    ]
    shop = shop_index(instance := instance.replace(materials=later))
    orders = [
        f"{spell_quantity(ledger.material, from_ticks(ledger.purchase[1]))} "
        f"(there at {shop.at(from_ticks(ledger.purchase[0]))})"
        for ledger in shop.along(shop.skipped_like(old.by_key)).ledgers.values()
        if ledger.purchase
    ]
    if orders:
        warn(f"for the new jobs, buy {listed(orders)} now")
    return instance


def _known_ledgers(instance: Instance, old: ScheduleIndex) -> list[Ledger]:
    """Return the ledgers along an old plan's routes, without the jobs that are new since."""
    shop = shop_index(instance)
    known = {key.job for key in (*old.by_key, *shop.reported)}
    return [
        Ledger(
            material, *({key: n for key, n in each.items() if key.job in known} for each in flows)
        )
        for material, *flows in (
            shop.along(shop.skipped_like(old.by_key)) if shop.materials else shop
        ).ledgers.values()
    ]
