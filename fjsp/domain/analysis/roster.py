"""Who passes a resource on to whom, and who is away. Times are in ticks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from fjsp.domain.index.crews import Claim, Crew, least_time, possible_crews
from fjsp.domain.index.pool import Pool
from fjsp.domain.index.schedule import Hold, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import to_ticks


class Handover(NamedTuple):
    """A unit that is given back at a time, by a claim."""

    time: int
    claim: Claim


class Roster:
    """The resources of a shop, as loads take them one after another."""

    def __init__(self, shop: ShopIndex) -> None:
        self._shop = shop
        self._pools = {name: Pool[Handover](each.count) for name, each in shop.resources.items()}

    def add(self, holds: Iterable[Hold]) -> None:
        """Take note of holds, in order of time."""
        for start, end, name, line, is_brief in holds:
            self.take([Claim(name, line.key, end - start if is_brief else None)], start, end)

    def waits(self, claims: Sequence[Claim]) -> Iterator[Handover]:
        """Yield what must be given back before a load can have its units."""
        for name, units in Counter(claim.resource for claim in claims).items():
            if handover := self._pools[name].free(units)[1]:
                yield handover

    def take(self, claims: Sequence[Claim], start: int, end: int) -> list[Handover]:
        """Give a load its units, and return who had them before."""
        handovers = []
        for claim in claims:
            until = claim.until(start, end)
            handovers.append(self._pools[claim.resource].take(start, until, Handover(until, claim)))
        return [each for each in handovers if each]

    def free_crew(self, key: OperationKey, machine: str, ready: int) -> Crew:
        """Return a possible crew for an operation, of those that have time for it first."""
        shop, ticks = self._shop, max(1, least_time(self._shop, key, machine))
        holds = {
            name: (ticks, shop.operations[key].resumable)
            if need.first is None
            else (min(ticks, to_ticks(need.first)), False)
            for need in shop.needs(key, machine)
            for name in shop.candidates(need)
        }

        def delay(name: str) -> int:
            calendar, (length, may_pause) = shop.resource_calendars[name], holds[name]
            if not calendar.can_run(length, may_pause):
                return FOREVER
            since = max(ready, *(self._pools[each].free()[0] for each in shop.members(name)))
            return calendar.earliest(since, length, may_pause)[1] - length

        return next(possible_crews(shop, key, machine, delay))


def waits_in(plan: ScheduleIndex) -> dict[OperationKey, list[Handover]]:
    """Return what each operation of a schedule had to have given back."""
    roster, waits = Roster(plan.shop), dict[OperationKey, list[Handover]]()
    for name, holds in plan.holds.items():
        for key, group in groupby(holds, lambda hold: hold.line.key):
            units = [*group]
            at_once = sum(hold.start == to_ticks(hold.line.start) for hold in units)
            waits.setdefault(key, []).extend(roster.waits([Claim(name, key, None)] * at_once))
            roster.add(units)
    return waits


def absentee(
    plan: ScheduleIndex, line: ScheduledOperation, since: int, until: int
) -> tuple[str, int]:
    """Return which of a line's machine and crew works least between two ticks, and how long."""
    shop = plan.shop
    calendars = [(line.machine, shop.calendars[line.machine])]
    for claim in plan.staffing(line).claims:
        calendars.append((claim.name, shop.resource_calendars[claim.name]))
    return min(
        ((name, each.working_time(since, until)) for name, each in calendars), key=itemgetter(1)
    )
