"""Leaving out of a chart the times at which no machine works."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import accumulate, islice

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.time.calendar import Calendar, merged
from fjsp.domain.time.clock import Clock
from fjsp.domain.time.ticks import from_ticks, to_ticks

_MOST_WINDOWS = 2_000
_MOST_HOURS = 16
_STEPS = [timedelta(minutes=n) for n in (5, 15, 30, 60, 120, 180, 240, 360, 720)]


class Folding:
    """Maps times onto an axis from which some gaps are cut out.

    Attributes:
        gaps: The periods that are left out, in order.
    """

    def __init__(self, gaps: Iterable[tuple[float, float]] = ()) -> None:
        self.gaps = list(gaps)
        self._lost = [0, *accumulate(end - start for start, end in self.gaps)]

    @classmethod
    def of(
        cls, shop: ShopIndex, span: tuple[float, float], kept: Iterable[tuple[float, float]]
    ) -> "Folding":
        """Fold away all that lies within a span, but for working hours and some periods."""
        first, last = map(to_ticks, span)
        shown = [(to_ticks(start), to_ticks(end)) for start, end in kept]
        for calendar in dict.fromkeys(_staffed_hours(shop)):
            shown += (windows := [*islice(calendar.windows(first, last), _MOST_WINDOWS)])
            shown += [(windows[-1][1], last)] if len(windows) == _MOST_WINDOWS else []
        edges = [first, *(edge for period in merged(shown) for edge in period), last]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        return cls((from_ticks(a), from_ticks(b)) for a, b in gaps if a < b and edges[2:])

    def __call__(self, time: float) -> float:
        """Return where a time lies on the axis."""
        if not (begun := bisect_right(self.gaps, time, key=lambda gap: gap[0])):
            return time
        return max(time, self.gaps[begun - 1][1]) - self._lost[begun]

    def hours(self, span: tuple[float, float], clock: Clock | None) -> list[tuple[float, str]]:
        """Return round times of day to mark between the folds, with their names, if any fit."""
        first, last = span
        room = to_ticks(self(last) - self(first)) // _MOST_HOURS
        if not clock or not (steps := [n for n in map(clock.ticks, _STEPS) if n >= room > 0]):
            return []
        step, offset, times = steps[0], clock.ticks(clock.into_week), list[int]()
        edges = [*map(to_ticks, (first, *(edge for gap in self.gaps for edge in gap), last))]
        for opens, closes in zip(edges[::2], edges[1::2], strict=True):
            since = opens + room  # A fold has a label of its own.
            past = clock.wall.reading(since) + offset
            times += range(since + -past % step, closes - room * 3 // 4, step)
        dates = {time: clock.date_of(time) for time in map(from_ticks, times)}
        return [(t, f"{d:%H:%M}" if d.hour or d.minute else f"{d:%a}") for t, d in dates.items()]


def _staffed_hours(shop: ShopIndex) -> Iterator[Calendar]:
    """Yield when each machine works: with each that could tend it, if it cannot run alone.

    An unlimited one counts only if there is no other, as waits and outside work go on at night.
    """
    own = {name: each for name, each in shop.machines.items() if not each.unlimited}
    for name, machine in (own or shop.machines).items():
        needs = [need for need in machine.needs if need.first is None]
        away = (n for n in needs if all(shop.resource_calendars[r].has_breaks for r in n.any_of))
        if need := next(away, None):
            yield from (shop.calendar_with(name, [resource]) for resource in need.any_of)
        else:
            yield shop.calendars[name]
