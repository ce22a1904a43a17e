"""Which shops the exact model can express, and of which it can prove anything."""

from typing import Any

import numpy as np

from fjsp.domain.constraints.relations import NoIdle
from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.support import BACK_ARCS, BASICS, SIDE_CONSTRAINTS, Feature, lacking

Flags = np.ndarray[Any, np.dtype[np.bool_]]

_WITHOUT_WAITING = BASICS | SIDE_CONSTRAINTS | Feature.LATEST_ENDS | Feature.PROGRESS
_WITHOUT_WAITING |= Feature.ROUTES | Feature.STOCKS | Feature.OVERLAPS
SUPPORTED = _WITHOUT_WAITING | BACK_ARCS | Feature.PINNED_STARTS | Feature.EARLINESS
SUPPORTED |= Feature.UNEVEN_LAGS | Feature.RELATIONS


def beyond_the_model(encoding: Encoding) -> str:
    """Say what the model cannot do for a shop. That may be nothing."""
    if encoding.side:
        traits = encoding.shop.side.traits[_is_open(encoding)]
        if ((traits["capacity"] > 0) & (traits["kind"] == NONE)).any():
            return "honour steps of no duration on a batch machine"
    return lacking(encoding.demands, SUPPORTED)


def can_prove(encoding: Encoding) -> bool:
    """Say whether the model holds a best schedule of a shop, if there is any schedule.

    It starts work that may pause in working time, and ends it as soon as it is done. The checker
    also lets such work start or end within a break. That can help where work is tied to a moment,
    or needs somebody at first. And a batch pauses only where its members' own calendars agree.
    Where a machine may not idle, the model counts no time in which a batch blocks it. And
    it knows only some relays, and keeps all their members for the whole of an operation.
    """
    shop = encoding.index
    busy = (shop.machines[each.machine] for each in shop.constraints.all_of(NoIdle))
    if beyond_the_model(encoding) or (shop.blocking and any(m.batch_capacity for m in busy)):
        return False
    if any(
        shop.resource_calendars[name].has_breaks
        for names in shop.relays
        for name in names
        if names[1:]
    ):
        return False
    if not (pausing := may_pause(encoding)).any():
        return True
    if encoding.side:
        traits, needs = encoding.shop.side.traits[pausing], encoding.shop.side.needs
        is_mixed = (traits["kind"] != NONE) & (traits["needs"] > traits["common"])
        if is_mixed.any() or _has_any(traits, needs["first"] < NEVER).any():
            return False
    return encoding.is_within(_WITHOUT_WAITING)


def may_pause(encoding: Encoding) -> Flags:
    """Say of each option whether a break can stretch it."""
    shop = encoding.shop
    has_breaks = shop.machines.calendar[shop.options.machine] != NONE
    takes_time = shop.options.duration > 0
    if encoding.side:
        stops = np.append(0, np.cumsum(shop.side.choices["calendar"] != NONE))
        needs = shop.side.needs
        can_stop = stops[needs["last_choice"]] > stops[needs["first_choice"]]
        has_breaks |= _has_any(shop.side.traits, can_stop & (needs["first"] == NEVER))
        takes_time |= _has_any(shop.side.traits, needs["sets_time"])
    pausing: Flags = has_breaks & takes_time & (shop.options.resumable > 0) & _is_open(encoding)
    return pausing


def _is_open(encoding: Encoding) -> Flags:
    return ~np.isin(encoding.shop.options.operation, encoding.shop.past.fixed)


def _has_any(traits: Any, needs: Flags) -> Flags:
    """Say of some options whether they have any of some needs."""
    count = np.append(0, np.cumsum(needs))
    found: Flags = count[traits["first_need"] + traits["needs"]] > count[traits["first_need"]]
    return found
