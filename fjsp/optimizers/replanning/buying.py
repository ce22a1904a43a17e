"""What new jobs are short of cannot have been bought before they were known."""

from fjsp.domain.errors import warn
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import spell_quantity
from fjsp.domain.names import listed
from fjsp.domain.time.ticks import from_ticks, to_ticks


def with_new_purchases(instance: Instance, old: ScheduleIndex, now: float) -> Instance:
    """Return a shop in which that is on order from now, given the plan that lacks those jobs."""
    if not (instance.materials and now):
        return instance
    shop = shop_index(instance).along(shop_index(instance).skipped_like(old.by_key))
    known = {key.job for key in (*old.by_key, *shop.reported)}
    materials, orders = dict(shop.materials), []
    for name, ledger in shop.ledgers.items():
        flows = ({k: n for k, n in each.items() if k.job in known} for each in ledger[1:])
        before = Ledger(material := ledger.material, *flows).shortfall
        if ledger.purchase and (more := from_ticks(ledger.shortfall - before)) > 0:
            due = from_ticks(to_ticks(now) + ledger.purchase[0])
            materials[name] = material.replace(receipts=[*material.receipts, (due, more)])
            orders.append(f"{spell_quantity(material, more)} (there at {shop.at(due)})")
    if not orders:
        return instance
    warn(f"for the new jobs, buy {listed(orders)} now, and add that to the purchase orders")
    return instance.replace(materials=[*materials.values()])
