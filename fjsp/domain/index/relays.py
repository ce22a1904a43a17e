"""Relays: people who hand one operation over as their shifts end. Times are in ticks.

A relay has a name like a resource's, such as "ann then bob", and works whenever any of them does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, islice, permutations
from typing import NamedTuple

from fjsp.domain.resource import Need, Resource
from fjsp.domain.time.calendar import Calendar

THEN = " then "
# Names of relays, by the `any_of` of each need that may be handed over.
Relays = Mapping[Sequence[str], Sequence[str]]

# The searches try relays of up to so many people, and for each need about so many relays.
_MOST_MEMBERS, _MOST_RELAYS, _FEW_SHIFTS = 4, 24, 5
_FEW_PEOPLE, _WEEKS_COMPARED = 6, 8


class Turn(NamedTuple):
    """A time for which one member of a relay has the work."""

    start: int
    end: int
    resource: str


class ResourceCalendars(dict[str, Calendar]):
    """When each resource works. A relay can be looked up too, but is not listed."""

    def __init__(self, calendars: Mapping[str, Calendar]) -> None:
        super().__init__(calendars)
        self._unions: dict[frozenset[Calendar], Calendar] = {}

    def __missing__(self, relay: str) -> Calendar:
        if THEN not in relay:
            raise KeyError(relay)
        if (own := frozenset(self[name] for name in relay.split(THEN))) not in self._unions:
            self._unions[own] = Calendar.union(own)
        return self._unions[own]


def members_of(resources: Mapping[str, Resource], name: str) -> tuple[str, ...]:
    """Return the resources that a name stands for. One that is unknown stands for itself."""
    if name in resources or THEN not in name:
        return (name,)
    members = tuple(dict.fromkeys(name.split(THEN)))
    return members if all(member in resources for member in members) else (name,)


def turns_of(hours: Mapping[str, Calendar], start: int, end: int) -> list[Turn]:
    """Return who has the work when, given the hours of a relay's members on its machine.

    Each keeps it for as long as they are there. Then it goes to the next of those who come first.
    """
    names, turns = [*hours], list[Turn]()
    while start < end:
        windows = ((next(hours[name].windows(start, end), None), name) for name in names)
        if not (coming := [(*window, name) for window, name in windows if window]):
            break
        turn = Turn(*min(coming, key=lambda each: each[0]))
        if turns and turns[-1].resource == turn.resource:
            turn = turn._replace(start=turns.pop().start)
        turns.append(turn)
        place, start = names.index(turn.resource), turn.end
        names = names[place:] + names[:place]
    return turns


def relays_for(
    need: Need,
    resources: Mapping[str, Resource],
    calendars: Mapping[str, Calendar],
    skills: Mapping[str, object],
) -> list[str]:
    """Return the relays that are worth trying for a need, the longest first.

    Args:
        need: One that may be handed over.
        resources: Those of the shop.
        calendars: Their hours.
        skills: Equal for those who can stand in for each other everywhere.
    """
    shifts = defaultdict[object, list[str]](list)
    for name in (n for n in resources if n in need.any_of and THEN not in n):
        shifts[frozenset(resources[name].shifts)] += [name] * bool(resources[name].shifts)
    groups = [names for names in shifts.values() if names]
    chains = {_chain(groups, first, calendars) for first in range(len(groups))}
    chains |= {pair for chain in chains for pair in combinations(chain, 2)}
    # Where there are few shifts, even one that ends only a little later is worth trying.
    chains |= {*combinations(range(len(groups) * (len(groups) <= _FEW_SHIFTS)), 2)}
    found: list[tuple[str, ...]] = []
    for chain in sorted((each for each in chains if each[1:]), key=lambda c: (-len(c), c)):
        own = [groups[number] for number in chain]
        size = max(map(len, own))
        # Among equals, it does not matter who relieves whom.
        is_even = all(len(g) == size and len({skills[name] for name in g}) == 1 for g in own)
        ways = (
            tuple(group[(n + turn * bool(place)) % len(group)] for place, group in enumerate(own))
            for turn in range(1 if is_even else size)
            for n in range(size)
        )
        is_new = any(all(group[0] not in relay for relay in found) for group in own)
        room = max(_MOST_RELAYS - len(found), size * is_new)
        found += islice(dict.fromkeys(islice(ways, 2 * room)), room)
    return [*map(THEN.join, found)]


def every_relay(names: Sequence[str], calendars: Mapping[str, Calendar]) -> list[str]:
    """Return each relay of two or three of a few people, no two of whom have the same hours."""
    people = [name for name in names if THEN not in name] * (len(names) <= _FEW_PEOPLE)
    ways = (way for size in (3, 2) for way in permutations(people, size))
    return [THEN.join(way) for way in ways if len({calendars[name] for name in way}) == len(way)]


def _chain(
    groups: Sequence[Sequence[str]], first: int, calendars: Mapping[str, Calendar]
) -> tuple[int, ...]:
    """Return a group of people with others, no two of which are mostly there together."""
    chain = [first]
    for other in (*range(first + 1, len(groups)), *range(first)):
        own = calendars[groups[other][0]]
        if len(chain) < _MOST_MEMBERS and all(
            _relieves(own, calendars[groups[n][0]]) for n in chain
        ):
            chain.append(other)
    return tuple(sorted(chain))


def _relieves(one: Calendar, other: Calendar) -> bool:
    """Say whether each works for a good part of its time while the other does not."""
    dated = (
        each.dated.periods[-1][1] for each in (one, other) if each.dated and each.dated.periods
    )
    span = _WEEKS_COMPARED * max(one.week, other.week) or max(dated, default=0)
    times = [sum(b - a for a, b in each.on_shift(0, span)) for each in (one, other)]
    shared = sum(d - c for period in one.on_shift(0, span) for c, d in other.on_shift(*period))
    return 4 * shared <= 3 * min(times)
