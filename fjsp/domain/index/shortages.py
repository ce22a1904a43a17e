"""Refusing materials that a shop does not list, or will never have enough of."""

from collections import Counter

from fjsp.domain.errors import FjspError
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import spell_quantity
from fjsp.domain.names import OperationKey, listed, unknown
from fjsp.domain.time.ticks import from_ticks, show_time

_MOST_NAMED = 5
_CURE = "Add stock, a receipt, an order that makes it, or a lead time in which it can be bought"


def require_known_materials(shop: ShopIndex) -> None:
    """Refuse an operation that consumes or produces what the shop lacks."""
    for key, step in shop.operations.items():
        for name in (*step.consumes, *step.produces) if step.consumes or step.produces else ():
            if name not in shop.materials:
                cure = "" if shop.materials else "; list it in the shop's materials"
                raise FjspError(f"{key}: {unknown('material', name, shop.materials)}{cure}")


def require_no_shortage(shop: ShopIndex) -> None:
    """Refuse a shop that takes more of some material than it can get, whichever routes it takes."""
    short = [(each, text) for each in shop.constraints.stocks if (text := _shortage(shop, each))]
    if faults := [text for _, text in short]:
        more = f"; {len(faults) - _MOST_NAMED:,} more are short" * (len(faults) > _MOST_NAMED)
        cure = _CURE
        if any(_made_at_no_known_time(shop, each) for each, _ in short):
            cure = "If that work ended after the start, give its end. Otherwise correct the stock"
        raise FjspError(f"{'; '.join(faults[:_MOST_NAMED])}{more}. {cure}")


def _shortage(shop: ShopIndex, ledger: Ledger) -> str:
    planned = [key for key in ledger.takers if key not in shop.reported]
    if ledger.material.lead_time is not None or not planned:
        return ""
    net = Counter[OperationKey](ledger.takers)
    net.subtract(ledger.givers)
    skips = (shop.routes[job] for job in {key.job for key in net} if job in shop.routes)
    saved = sum(max(sum(net[key] for key in route) for route in routes) for routes in skips)
    if (short := net.total() - saved - ledger.from_outside) <= 0:
        return ""
    jobs = [*dict.fromkeys(key.job for key in planned)]
    jobs = jobs[::-1] if jobs[_MOST_NAMED:] else jobs  # The newest are the likeliest cause.
    what = spell_quantity(ledger.material, from_ticks(short))
    have = show_time(from_ticks(ledger.from_outside + sum(ledger.givers.values())))
    need = "need" if jobs[1:] else "needs"
    if early := _made_at_no_known_time(shop, ledger):
        have += f", as {listed(early)} has no end, and so counts as being in the stock already"
    return f"the shop is short by {what}, which {listed(jobs)} {need}: there will only be {have}"


def _made_at_no_known_time(shop: ShopIndex, ledger: Ledger) -> list[OperationKey]:
    name, operations = ledger.material.name, shop.operations
    early = [k for k in shop.reported if name in operations[k].produces and k not in ledger.givers]
    return [key for key in early if "end" in shop.reported[key].estimated]
