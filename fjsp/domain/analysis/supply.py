"""Where a schedule gets its materials from, and how its stocks rise and fall."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate
from math import inf

from fjsp.domain.constraints.pegging import first_in_first_out
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import Peg, Purchase
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import from_ticks, to_ticks


def pegs_in(plan: ScheduleIndex, ledgers: Iterable[Ledger]) -> Iterator[Peg]:
    """Yield the pegs of some materials, first in, first out. What has no line is left out."""
    lines, reported = plan.by_key, plan.shop.reported
    for ledger in ledgers:
        pegs = first_in_first_out(
            ledger,
            lambda k: (lines[k].start, k not in reported, lines[k].end) if k in lines else (inf,),
            lambda key: to_ticks(lines[key].end) if key in lines else FOREVER,
        )
        yield from (
            p for p in pegs if p.operation in lines and (p.supplier or p.operation) in lines
        )


def purchases_for(plan: ScheduleIndex) -> Iterator[Purchase]:
    """Yield what is short along a plan's routes, and can be bought."""
    for name, ledger in plan.shop.ledgers.items():
        if ledger.purchase:
            arrives, size = map(from_ticks, ledger.purchase)
            needed = (from_ticks(time) for time, _ in shortages(plan, ledger))
            yield Purchase(name, size, arrives, next(needed, arrives))


def shortages(plan: ScheduleIndex, ledger: Ledger) -> Iterator[tuple[int, int]]:
    """Yield each tick at which a plan lacks more than ever without the purchase, and how much."""
    lowest, unbought = 0, ledger._replace(material=ledger.material.replace(lead_time=None))
    for time, level in stock_levels(plan, unbought):
        if to_ticks(level) < lowest:
            yield to_ticks(time), lowest - to_ticks(level)
            lowest = to_ticks(level)


def stock_levels(plan: ScheduleIndex, ledger: Ledger) -> list[tuple[float, float]]:
    """Return time 0 and each later time at which a stock changes, with the stock from then on."""
    changes, lines = Counter({0: to_ticks(ledger.material.stock)}), plan.by_key
    for time, size in ledger.deliveries:
        changes[time] += size
    for key in ledger.givers.keys() & lines.keys():
        changes[max(0, to_ticks(lines[key].end))] += ledger.givers[key]
    for key in ledger.takers.keys() & lines.keys():
        changes[max(0, to_ticks(lines[key].start))] -= ledger.takers[key]
    times = sorted(changes)
    levels = accumulate(map(changes.__getitem__, times))
    return [(from_ticks(t), from_ticks(level)) for t, level in zip(times, levels, strict=True)]
