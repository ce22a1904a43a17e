"""The rules between operations that wait for each other."""

from collections.abc import Iterator

from fjsp.domain.checking.violation import violation
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.report import Violation
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, show_time, to_ticks


def precedences(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report each operation that starts before a predecessor lets it."""
    shop = plan.shop
    # A missing operation is looked through, so that it cannot hide a fault between its neighbours.
    last_done: dict[OperationKey, ScheduledOperation] = {}
    for key in shop.order:
        earlier = [last_done[other] for other in shop.predecessors[key] if other in last_done]
        if (line := plan.by_key.get(key)) is None:
            if earlier:
                last_done[key] = max(earlier, key=lambda each: each.end)
            continue
        last_done[key] = line
        for before in earlier if key not in shop.reported else ():
            step = shop.operations[before.key]
            lag, is_plain = step.lag, not (step.lag or step.overlap)
            if line.start < before.end if is_plain else to_ticks(line.start) < _ready(step, before):
                wait = f" and its lag of {show_time(lag)} has passed" if lag else ""
                if step.overlap:
                    ready = shop.at(from_ticks(_ready(step, before)))
                    wait = f"; to have pieces throughout, it may start at {ready}"
                message = (
                    f"{key} starts at {shop.at(line.start)}, "
                    f"before {before.key} ends at {shop.at(before.end)}{wait}."
                )
                yield violation("precedence", message, before, line)
            elif shop.travel and before.key in shop.predecessors[key]:
                yield from _travel(shop, before, line)


def _ready(step: Operation, line: ScheduledOperation) -> int:
    return to_ticks(line.end) + to_ticks(step.lag) - to_ticks(step.overlap)


def _travel(
    shop: ShopIndex, before: ScheduledOperation, line: ScheduledOperation
) -> Iterator[Violation]:
    trip = to_ticks(shop.travel.get(before.machine, {}).get(line.machine, 0))
    if to_ticks(line.start) < (arrival := _ready(shop.operations[before.key], before) + trip):
        message = (
            f"{line.key} starts on {line.machine} at {shop.at(line.start)}, but the work cannot "
            f"arrive before {shop.at(from_ticks(arrival))}: it takes {shop.lasting(trip)} to "
            f"bring it from {before.key} on {before.machine}."
        )
        yield violation("travel", message, before, line)
