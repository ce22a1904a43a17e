"""Choosing the crew of a load, timing it, and holding its units.

A *load* is an operation or a batch. Each unit of a resource serves its loads in the order in which
they are placed. A load takes the unit that has been idle least, so a plan in order of time loses
nothing by not naming units.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Calendars, SideConstraints, record, records
from fjsp.optimizers.core.calendars import window_until
from fjsp.optimizers.jit.compiler import Integers, Records, inline, signed, unsigned

# How readily a load gives up the crew that it has been given.
INSISTING, AVOIDING_WAITS, SEEKING_SPEED = range(3)

_LOAD = record(
    claims=np.int64,  # How many it has.
    work=np.int64,  # With the fastest crew, and once it is timed with its own.
    calendar=np.int64,
    may_pause=np.bool_,
    blocker=np.int64,  # The operation whose unit it had to wait for, or `NONE`.
    banned_slot=np.int64,  # That place in the crews must not have this resource.
    banned=np.int64,
)
# A need of the load, at a `slot` of the crews. It may set the time, which `otherwise` is this.
_CLAIM = record(need=np.int64, slot=np.int64, choice=np.int64, first=np.int64, otherwise=np.int64)
_UNIT = record(free=np.int64, holder=np.int64)
# A calendar's next window, for any time from `since` until it closes.
_WINDOW = record(since=np.int64, opens=np.int64, closes=np.int64)


class Roster(NamedTuple):
    """The resources, as the loads placed so far have left them, and the load that is being timed.

    Attributes:
        load: One record.
        units: Those of one resource are in order of when they are free.
        windows: The one that was last looked up in each calendar.
    """

    load: Annotated[Records, _LOAD]
    claims: Annotated[Records, _CLAIM]
    units: Annotated[Records, _UNIT]
    windows: Annotated[Records, _WINDOW]

    @classmethod
    def empty(cls, side: SideConstraints, calendars: Calendars, operations: int) -> "Roster":
        """Return a roster with room for some operations."""
        return cls(
            records(_LOAD, 1, banned_slot=NONE),
            records(_CLAIM, operations * side.width),
            records(_UNIT, len(side.free)),
            records(_WINDOW, len(calendars.week)),
        )


@inline
def free_all(side: SideConstraints, roster: Roster) -> None:
    """Take every load off the resources."""
    for unit in range(len(side.free)):
        roster.units[unit].free, roster.units[unit].holder = side.free[unit], NONE


@inline
def enlist(
    side: SideConstraints, roster: Roster, option: int, is_first: bool, crews: Integers, row: int
) -> None:
    """Add a member to the load, or begin one. It wishes for the crew in a row of some crews."""
    load, traits = roster.load[0], side.traits[option]
    if is_first:
        load.claims, load.work, load.calendar, load.may_pause = 0, 0, traits.calendar, True
    load.work, load.may_pause = max(load.work, traits.least), load.may_pause and traits.resumable
    for index in range(traits.needs):
        need = side.needs[traits.first_need + index]
        otherwise = traits.duration if need.sets_time else 0
        if index < traits.common and not is_first:
            roster.claims[index].otherwise = max(roster.claims[index].otherwise, otherwise)
        else:
            claim = roster.claims[load.claims]
            claim.need, claim.first, claim.otherwise = (
                traits.first_need + index,
                need.first,
                otherwise,
            )
            claim.slot = traits.operation * side.width + index
            claim.choice = crews[row * side.width + index]
            load.claims += 1


@inline
def window_at(calendars: Calendars, roster: Roster, calendar: int, time: int) -> tuple[int, int]:
    """Return the open and close of the window that is open at a time, or else of the next."""
    window = roster.windows[calendar]
    if not window.since <= time < window.closes:
        window.opens, window.closes, _ = window_until(calendars, calendar, time + 1)
        window.since = min(time, window.opens)
    return window.opens, window.closes


@inline
def fit_load(
    side: SideConstraints,
    calendars: Calendars,
    roster: Roster,
    claims: int,
    ready: int,
    work: int,
    limit: int,
) -> tuple[int, int]:
    """Return when the load can first run with its first few claims, or `NEVER` past a limit."""
    if not len(calendars.week) or not work:
        return ready, ready + work
    load, start, time, left, leaves = roster.load[0], ready, ready, work, NEVER
    # Hours that have not met in two ordinary weeks never will.
    last = max(ready, side.settled) + 2 * side.week
    while time + left < limit and (time <= last or left < work):
        if left == work:
            start, leaves = time, NEVER
        opens, closes = time, NEVER
        for index in range(-1, claims):
            calendar, first = load.calendar, NEVER
            if index >= 0:
                claim = roster.claims[index]
                calendar, first = side.choices[claim.choice].calendar, claim.first
            if calendar != NONE and (first == NEVER or left == work):
                since, until = window_at(calendars, roster, calendar, time)
                opens = max(opens, since)
                if first == NEVER:
                    closes = min(closes, until)
                elif until < time + first:  # It leaves too soon, unless the load ends first.
                    leaves = min(leaves, until)
        if opens > time:
            time = opens
        elif time + left > leaves:
            time, left = leaves, work
        elif time + left <= closes:
            return start, time + left
        else:
            time, left = closes, left - (closes - time) * load.may_pause
    return NEVER, NEVER


@inline
def unit_for(side: SideConstraints, roster: Roster, index: int) -> int:
    """Return the last unit that a claim waits for, of those that the claims before it leave."""
    choice = side.choices[roster.claims[index].choice]
    unit = signed(choice.first_unit + max(0, side.needs[roster.claims[index].need].count - 1))
    for earlier in range(index):
        unit += side.choices[roster.claims[earlier].choice].resource == choice.resource
    return unit


@inline
def last_of_relay(side: SideConstraints, roster: Roster, index: int, unit: int) -> int:
    """Return the unit that a relay waits for longest, given its first, or `NONE` if one lacks."""
    member, last = signed(roster.claims[index].choice), unit
    while side.choices[member].follower != member and last != NONE:
        member = signed(side.choices[member].follower)
        choice = side.choices[member]
        other = signed(choice.first_unit)
        for earlier in range(index):
            other += side.choices[roster.claims[earlier].choice].resource == choice.resource
        if other >= choice.last_unit:
            last = NONE
        elif roster.units[other].free > roster.units[last].free:
            last = other
    return last


@inline
def choose(
    side: SideConstraints,
    calendars: Calendars,
    roster: Roster,
    index: int,
    ready: int,
    keenness: int,
) -> tuple[int, int]:
    """Settle a claim, given those before it. Return the load's start and end so far."""
    load, claim = roster.load[0], roster.claims[index]
    need, wish, least = side.needs[claim.need], claim.choice, load.work
    best, best_start, best_end, blocker = NONE, NEVER, NEVER, load.blocker
    # These are read once, since the compiler must assume that any store may change them.
    first, further, has_relays, otherwise = (
        need.first_choice,
        need.count - 1,
        need.relays > 0,
        claim.otherwise,
    )
    banned = load.banned if claim.slot == load.banned_slot else NONE
    for turn in range(first - (first <= wish < need.last_choice), need.last_choice):
        claim.choice = own = wish if turn < first else turn
        choice = side.choices[unsigned(own)]
        work = max(least, otherwise if choice.duration == NONE else choice.duration)
        if ready + max(least, choice.duration) >= best_end:
            break
        unit = unit_for(side, roster, index) if index else signed(choice.first_unit + further)
        if unit >= choice.last_unit or choice.resource == banned:
            continue
        if has_relays:
            unit = last_of_relay(side, roster, index, unit)
            if unit == NONE:
                continue
        # The earlier claims have not waited for their units if the load took no time so far.
        for earlier in range(index if work and not least else 0):
            other = unit_for(side, roster, earlier)
            unit = other if roster.units[other].free > roster.units[unit].free else unit
        free = roster.units[unsigned(unit)].free if work else ready
        start, end = fit_load(side, calendars, roster, index + 1, max(ready, free), work, best_end)
        if end < best_end:
            best, best_start, best_end, load.work = own, start, end, work
            load.blocker = roster.units[unsigned(unit)].holder if free > ready else blocker
            is_content = keenness == INSISTING or (keenness == AVOIDING_WAITS and start == ready)
            if has_relays and keenness != INSISTING and end > start + work:
                is_content = False  # Somebody may be there to take over.
            if turn < first and is_content:
                break
    claim.choice = best
    return best_start, best_end


@inline
def time_load(
    side: SideConstraints, calendars: Calendars, roster: Roster, ready: int, keenness: int
) -> tuple[int, int]:
    """Give the load its crew, and return its start and end, or `NEVER` if it finds none."""
    load = roster.load[0]
    load.blocker, start, end = NONE, ready, ready
    if not load.claims:
        return fit_load(side, calendars, roster, 0, ready, load.work, NEVER)
    for index in range(load.claims):
        if index and not side.needs[roster.claims[index].need].count:
            roster.claims[index].choice = side.choices[roster.claims[index - 1].choice].follower
            continue
        start, end = choose(side, calendars, roster, index, start, keenness)
        if end == NEVER:
            break
    return start, end


@inline
def hold(
    side: SideConstraints, roster: Roster, choice: int, start: int, until: int, holder: int
) -> None:
    """Take a unit of a choice's resource between two times."""
    own, units = side.choices[unsigned(choice)], roster.units
    unit, last = own.first_unit, own.last_unit - 1
    while unit < last and units[unit + 1].free <= start:
        unit += 1
    while unit < last and units[unit + 1].free < until:
        units[unit].free, units[unit].holder = units[unit + 1].free, units[unit + 1].holder
        unit += 1
    units[unsigned(unit)].free, units[unsigned(unit)].holder = until, holder


@inline
def take_units(
    side: SideConstraints, roster: Roster, start: int, end: int, holder: int, crews: Integers
) -> None:
    """Let the load that was timed last hold its units, and write down its crew."""
    for index in range(roster.load[0].claims):
        claim = roster.claims[index]
        crews[claim.slot] = claim.choice
        if start < end:
            hold(side, roster, signed(claim.choice), start, min(end, start + claim.first), holder)


@inline
def share_crew(side: SideConstraints, roster: Roster, option: int, crews: Integers) -> None:
    """Write down for a further member of that load what it has in common with the first."""
    traits = side.traits[option]
    for index in range(traits.common):
        crews[traits.operation * side.width + index] = roster.claims[index].choice
