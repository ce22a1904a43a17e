"""Loads and their crews. Times are in ticks.

A *load* is what a machine runs at once: an operation, or a batch. An operation's *crew* has a
resource for each of its needs.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.index.matching import match
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.resource import Need
from fjsp.domain.support.size_limits import MAX_WEEKS, require_within
from fjsp.domain.time.calendar import Calendar, Period
from fjsp.domain.time.ticks import to_ticks

Crew = Sequence[str]

_MOST_CREWS_TRIED = 200_000


class Claim(NamedTuple):
    """A unit of a resource that a member of a load holds: for the `first` ticks, or to the end.

    Planning claims all who are in a `relay` throughout. Checking goes by their turns.
    """

    resource: str
    key: OperationKey
    first: int | None
    relay: str = ""

    @property
    def name(self) -> str:
        """What the crew has for it. The load keeps to the hours of that."""
        return self.relay or self.resource

    def until(self, start: int, end: int) -> int:
        """Return when a load that runs between two times gives it back."""
        return end if self.first is None else min(end, start + self.first)


class Work(NamedTuple):
    """What it takes to run a load.

    Attributes:
        calendar: When the machine works, and all that are held to the end.
        ticks: The working time.
        may_pause: Whether it may pause over breaks.
        helpers: The calendar of each resource that is held only at first, and for how long.
    """

    calendar: Calendar
    ticks: int
    may_pause: bool
    helpers: Sequence[tuple[Calendar, int]] = ()

    @property
    def is_possible(self) -> bool:
        """Whether the shifts will always have room for it, sooner or later."""
        return self.calendar.can_run(self.ticks, self.may_pause) and (
            not self.helpers or self._first_run(self._settled()) is not None
        )

    def earliest(self, ready: int) -> Period:
        """Return the first start and end, from `ready` on, of work that `is_possible`."""
        if not self.helpers:
            return self.calendar.earliest(ready, self.ticks, self.may_pause)
        run = self._first_run(ready)
        assert run is not None
        return run

    def latest(self, deadline: int, soonest: int, step: int) -> int:
        """Return the last start on a grid that ends by a deadline. The `soonest` must be one."""
        start = self.calendar.latest(deadline, self.ticks, self.may_pause)
        return self.start_by(start, soonest, step) if self.helpers else start

    def start_by(self, time: int, soonest: int, step: int) -> int:
        """Return the last start on a grid up to a time, or else the `soonest`."""
        head = min(step, self.ticks) if self.may_pause else self.ticks
        while (start := self.calendar.latest(time + head, head, False, soonest)) > soonest:
            length = self.calendar.earliest(start, self.ticks, self.may_pause)[1] - start
            holds = [(calendar, min(first, length)) for calendar, first in self.helpers]
            time = min([start, *(each.latest(start + n, n, False, soonest) for each, n in holds)])
            if time == start:
                return start
        return soonest

    def start_to_reach(self, end: int, step: int) -> int:
        """Return the time on a grid from which every run lasts until an end, at least."""
        if not self.may_pause:
            return end - self.ticks
        return self.calendar.latest(end - step, self.ticks, may_pause=True, floor=-step) + step

    def _settled(self) -> int:
        return max(self.calendar.settled, *(calendar.settled for calendar, _ in self.helpers))

    def _first_run(self, ready: int) -> Period | None:
        week = max(self.calendar.week, *(calendar.week for calendar, _ in self.helpers))
        if self.calendar.week:
            weeks = self.ticks // max(self.calendar.weekly_time, 1)
            require_within(weeks, MAX_WEEKS, "weeks of shifts for one operation or setup")
        last = max(ready, self._settled()) + 2 * week
        while not week or ready <= last:
            start, end = self.calendar.earliest(ready, self.ticks, self.may_pause)
            ready = start
            for calendar, first in self.helpers if start < end else ():
                opens, closes = next(calendar.windows(start))
                if opens > start or closes < min(end, start + first):
                    ready = max(ready, opens if opens > start else closes)
            if ready == start:
                return start, end
        return None


def meets_needs(shop: ShopIndex, key: OperationKey, machine: str, crew: Crew) -> bool:
    """Say whether a crew has a resource that qualifies for each need, and no other."""
    if key not in shop.operations or machine not in shop.machines:
        return False
    needs = shop.needs(key, machine)
    return len(needs) == len(crew) and all(map(shop.qualifies, crew, needs))


def cast_of(shop: ShopIndex, key: OperationKey, machine: str, names: Crew) -> list[str | None]:
    """Return who meets each need, given names that may be too few or in any order."""
    if meets_needs(shop, key, machine, names):
        return [*names]
    needs = sorted(enumerate(shop.needs(key, machine)), key=lambda each: each[1].first is not None)
    able = [[n for n, name in enumerate(names) if shop.qualifies(name, need)] for _, need in needs]
    places = dict(zip((number for number, _ in needs), match(able), strict=True))
    return [None if places[n] is None else names[places[n] or 0] for n in range(len(needs))]


def claims_for(shop: ShopIndex, key: OperationKey, need: Need, name: str) -> list[Claim]:
    """Return each unit that a resource or a relay gives to one need."""
    first = None if need.first is None else to_ticks(need.first)
    if name in shop.resources:
        return [Claim(name, key, first)] * need.count
    return [Claim(each, key, first, name) for each in shop.members(name) if each in shop.resources]


def claims_of(shop: ShopIndex, machine: str, crews: Mapping[OperationKey, Crew]) -> list[Claim]:
    """Return each unit that a load holds. A crew may lack its end. The machine's count once."""
    claims: dict[object, list[Claim]] = {}
    common = len(shop.machines[machine].needs)
    for key, crew in crews.items():
        for number, (need, name) in enumerate(zip(shop.needs(key, machine), crew, strict=False)):
            units = claims_for(shop, key, need, name)
            claims.setdefault((number, name if number < common else key), units)
    return [claim for units in claims.values() for claim in units]


def time_with(shop: ShopIndex, key: OperationKey, machine: str, crew: Crew) -> int:
    """Return an operation's processing time on one of its machines, with a crew."""
    for need, name in zip(shop.needs(key, machine), crew, strict=False) if crew else ():
        if name in need.durations:
            return to_ticks(need.durations[name])
    return to_ticks(shop.operations[key].durations[machine])


def least_time(shop: ShopIndex, key: OperationKey, machine: str) -> int:
    """Return its processing time there with the fastest crew."""
    time = shop.operations[key].durations[machine]
    for need in shop.needs(key, machine) if shop.resources else ():
        if need.durations:
            has_others = len(need.durations) < len(need.any_of)
            time = min([*need.durations.values(), *[time] * has_others])
    return to_ticks(time)


def work_of(shop: ShopIndex, machine: str, crews: Mapping[OperationKey, Crew]) -> Work:
    """Return the work of a load, given each member's crew."""
    ticks = max(time_with(shop, key, machine, crew) for key, crew in crews.items())
    return _work(shop, machine, crews, ticks)


def _work(shop: ShopIndex, machine: str, crews: Mapping[OperationKey, Crew], ticks: int) -> Work:
    may_pause = all(shop.operations[key].resumable for key in crews)
    if not any(crews.values()):
        return Work(shop.calendars[machine], ticks, may_pause)
    claims, calendars = claims_of(shop, machine, crews), shop.resource_calendars
    calendar = shop.calendar_with(machine, (c.name for c in claims if c.first is None))
    helpers = [(calendars[c.resource], c.first) for c in claims if c.first is not None]
    return Work(calendar, ticks, may_pause, [each for each in helpers if each[0].has_breaks])


def least_work(shop: ShopIndex, key: OperationKey, machine: str) -> Work:
    """Return an operation's work with a crew that is the fastest, and never away."""
    may_pause = shop.operations[key].resumable
    return Work(shop.calendars[machine], least_time(shop, key, machine), may_pause)


def can_serve(shop: ShopIndex, machine: str, crews: Mapping[OperationKey, Crew]) -> bool:
    """Say whether some crews could run a load, if nothing else needed them."""
    for key, crew in crews.items():
        if (
            not meets_needs(shop, key, machine, crew)
            or machine not in shop.operations[key].durations
        ):
            return False
    wanted = Counter(claim.resource for claim in claims_of(shop, machine, crews))
    has_units = all(units <= shop.resources[name].count for name, units in wanted.items())
    return has_units and work_of(shop, machine, crews).is_possible


def possible_crews(
    shop: ShopIndex, key: OperationKey, machine: str, order: Callable[[str], object] | None = None
) -> Iterator[tuple[str, ...]]:
    """Yield the crews with which an operation can run alone, trying resources in some order."""
    needs, tries = shop.needs(key, machine), count()
    names = [sorted(each, key=order) if order else each for each in map(shop.candidates, needs)]  # type: ignore[arg-type]
    least = least_time(shop, key, machine)
    stack: list[tuple[str, ...]] = [()]
    while stack:
        if next(tries) > _MOST_CREWS_TRIED:
            raise FjspError(f'{key} has too many ways to meet its needs on "{machine}" to try')
        crew = stack.pop()
        is_whole = len(crew) == len(needs)
        ticks = time_with(shop, key, machine, crew) if is_whole else least
        units = Counter(claim.resource for claim in claims_of(shop, machine, {key: crew}))
        if any(taken > shop.resources[name].count for name, taken in units.items()):
            continue
        if _work(shop, machine, {key: crew}, ticks).is_possible:
            yield from [crew] * is_whole
            stack += [] if is_whole else [(*crew, name) for name in reversed(names[len(crew)])]


def possible_crew(shop: ShopIndex, key: OperationKey, machine: str) -> tuple[str, ...] | None:
    """Return a crew with which an operation can run alone on a machine, if there is one."""
    operation, calendar = shop.operations[key], shop.calendars[machine]
    needs = shop.needs(key, machine)
    if not shop.has_shifts and len(needs) == 1 == needs[0].count:
        return (needs[0].any_of[0],)
    work = (operation.durations[machine], operation.resumable) if shop.has_shifts else None
    if (case := (calendar, needs, work)) not in shop.known_crews:
        shop.known_crews[case] = next(possible_crews(shop, key, machine), None)
    return shop.known_crews[case]
