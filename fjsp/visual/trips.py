"""When work is on its way between machines."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks


class Trip(NamedTuple):
    """Work carried from a machine, as soon as its lag is over. Times are in ticks."""

    origin: str
    start: int
    end: int


def trips_to(plan: ScheduleIndex, line: ScheduledOperation) -> Iterator[Trip]:
    """Yield a trip from each predecessor of a line that takes one. What has begun has arrived."""
    shop = plan.shop
    for key in shop.predecessors.get(line.key, ()) if line.key not in shop.reported else ():
        before = plan.by_key.get(key)
        if before and (ticks := shop.constraints.trip(before.machine, line.machine)):
            leaves = to_ticks(before.end) + shop.constraints.lag(key, line.key)
            yield Trip(before.machine, leaves, leaves + ticks)
