"""Overtime, and the shop's working days."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from fjsp.domain.orders.stages import WAITING, Fields
from fjsp.domain.shift import Shift, days_of


def without_overtime(holidays: Iterable[Sequence[Any]], overtime: Sequence[Shift]) -> list[Any]:
    """Return what is left of some holidays, which are pairs of moments."""
    periods = [*holidays]
    for opens, closes in (period for shift in overtime for period in _periods(shift)):
        periods = [part for period in periods for part in _without(period, opens, closes)]
    return periods


def with_overtime(shifts: Sequence[Shift], overtime: Sequence[Shift]) -> list[Shift]:
    """Return some shifts and further ones. Without any, all hours are worked already."""
    return [*shifts, *overtime] if shifts else []


def waiting_machine(shifts: Iterable[Shift], closures: Iterable[Sequence[Any]]) -> Fields:
    """Return a machine that works all of each day on which a shift begins, unless all is closed."""
    days = (shift.replace(start=time(), end=time()) for shift in shifts)
    whole = [
        period
        for period in closures
        if all(isinstance(edge, datetime) and edge.time() == time() for edge in period)
    ]
    return {"name": WAITING, "unlimited": True, "shifts": [*dict.fromkeys(days)], "downtime": whole}


def whole_days(first: date, last: date) -> tuple[datetime, datetime]:
    """Return the period from the start of one day to the end of another."""
    days = first, min(last, date.max - timedelta(days=1)) + timedelta(days=1)
    return datetime.combine(days[0], time()), datetime.combine(days[1], time())


def _periods(shift: Shift) -> Iterator[tuple[datetime, datetime]]:
    assert shift.valid_from
    assert shift.valid_to
    for day in days_of(shift, shift.valid_from, shift.valid_to):
        opens, closes = (datetime.combine(day, edge) for edge in (shift.start, shift.end))
        yield opens, closes + timedelta(days=closes <= opens)


def _without(period: Sequence[Any], opens: datetime, closes: datetime) -> list[Any]:
    start, end = period
    if not all(isinstance(edge, datetime) and edge.tzinfo is None for edge in period):
        return [period]
    return [(a, b) for a, b in ((start, min(end, opens)), (max(start, closes), end)) if a < b]
