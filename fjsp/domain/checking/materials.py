"""The rule that no stock falls below 0. What arrives at a moment may be used at that moment."""

from collections.abc import Iterator
from itertools import islice
from operator import itemgetter

from fjsp.domain.checking.violation import violation
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import spell_quantity
from fjsp.domain.report import Violation
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, show_time, to_ticks


def stocks(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report each operation that takes more of a material than is left. Work that has begun did."""
    for ledger in plan.shop.ledgers.values():
        yield from _stockouts(plan, ledger)


def _stockouts(plan: ScheduleIndex, ledger: Ledger) -> Iterator[Violation]:
    shop, lines = plan.shop, plan.by_key
    made = ((to_ticks(lines[key].end), n) for key, n in ledger.givers.items() if key in lines)
    events: list[tuple[int, int, int, ScheduledOperation | None]] = [
        (time, 0, size, None) for time, size in (*ledger.deliveries, *made)
    ]
    for key, size in ledger.takers.items():
        if line := lines.get(key):
            events.append(
                (max(0, to_ticks(line.start)), 1 + (key not in shop.reported), -size, line)
            )
    events.sort(key=itemgetter(0, 1))
    level = to_ticks(ledger.material.stock)
    for place, (_, _, size, line) in enumerate(events):
        if (level := level + size) < 0 and line and line.key not in shop.reported:
            wanted = spell_quantity(ledger.material, from_ticks(-size))
            left = f"only {show_time(from_ticks(level - size))}" if level > size else "none"
            later = (time for time, _, more, _ in islice(events, place, None) if more > 0)
            more = "" if (time := next(later, None)) is None else shop.at(from_ticks(time))
            message = f"{line.key} takes {wanted} at {shop.at(line.start)}, but {left} is left"
            yield violation("material", message + f" until {more}" * bool(more) + ".", line)
