"""The marks of a Gantt chart that are no boxes, in matplotlib."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import copysign, inf, nan
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fjsp.visual.layout import Layout
from fjsp.visual.overruns import overruns
from fjsp.visual.palette import ALERT, INK
from fjsp.visual.time_axis import TimeAxis

Entry = tuple[Artist, str]

# As a share of the axis, and in rows.
_MARK_WIDTH, _MARK_HEIGHT = 0.006, 0.18


class Markers:
    """Each of its steps draws one kind of mark, if there are any, and yields its legend entry."""

    def __init__(self, layout: Layout, ax: Axes, x: TimeAxis, of_jobs: Mapping[str, str]) -> None:
        self._layout, self._ax, self._x, self._of_jobs = layout, ax, x, of_jobs

    def add(self) -> list[Entry]:
        """Draw them all, and return what the legend must list."""
        return [
            *self._overruns(),
            *self._due_dates(),
            *self._deadlines(),
            *self._windows(),
            *self._pins(),
            *self._missing(),
            *self._capacities(),
        ]

    def _overruns(self) -> Iterator[Entry]:
        if found := [*overruns(self._layout)]:
            xs = [x for each in found for x in (self._x(each.start), self._x(each.end), nan)]
            ys = [each.height for each in found for _ in range(3)]
            style = {"color": ALERT, "linewidth": 1.8, "marker": "|", "markeredgewidth": 1.8}
            yield self._plot("over the limit", xs, ys, **style, markersize=7)

    def _due_dates(self) -> Iterator[Entry]:
        """Mark each on top of its job's row, or in the other views along the top."""
        if due := self._in_sight(self._layout.marked_due_dates):
            yield self._scatter("due date", due.items(), self._heights(due, -0.4, -0.5), "v")

    def _deadlines(self) -> Iterator[Entry]:
        """Mark each with a wall across its job's row, or in the other views along the bottom."""
        layout = self._layout
        if not (deadlines := self._in_sight(layout.marked_deadlines)):
            return
        feet = self._heights(deadlines, 0.4, layout.edges[-1])
        if layout.by == "job":
            places = [*map(self._x, deadlines.values())]
            self._ax.vlines(places, [foot - 0.8 for foot in feet], feet, INK, zorder=3, lw=1.6)
        yield self._scatter("deadline", deadlines.items(), feet, "s")

    def _windows(self) -> Iterator[Entry]:
        """Mark an operation's own limits at the foot of its bar, and tie them to it."""
        for kind, marker in (("release", ">"), ("deadline", "<")):
            if marks := self._layout.marked_windows(kind):
                places = [self._x(window.time) for window, _ in marks]
                edges = [self._x(window.edge) for window, _ in marks]
                feet = [foot for _, foot in marks]
                self._ax.hlines(feet, places, edges, INK, ":", lw=0.9, zorder=3)
                times = [(window.line.job, window.time) for window, _ in marks]
                yield self._scatter(f"operation's {kind}", times, feet, marker)

    def _pins(self) -> Iterator[Entry]:
        if boxes := self._layout.marked("pinned"):
            xs, ys = [self._x(box.start) for box in boxes], [box.top for box in boxes]
            style = {"marker": "D", "color": INK, "markeredgecolor": "white", "linestyle": ""}
            yield self._plot("pinned", xs, ys, **style, markersize=6)

    def _missing(self) -> Iterator[Entry]:
        if places := self._layout.missing():
            xs, ys = [self._x(time) for time, _ in places], [height for _, height in places]
            style = {"marker": "X", "color": ALERT, "markeredgecolor": "white", "linestyle": ""}
            yield self._plot("missing", xs, ys, **style, markersize=10, clip_on=False)

    def _capacities(self) -> Iterator[Entry]:
        if heights := [*self._layout.capacities()]:
            xs = [*map(self._x, self._layout.span), nan] * len(heights)
            ys = [height for height in heights for _ in range(3)]
            yield self._plot("all units", xs, ys, color=INK, linewidth=0.9, linestyle="-.")

    def _in_sight(self, times: Mapping[str, float]) -> dict[str, float]:
        first, last = self._layout.span
        return {job: time for job, time in times.items() if first <= time <= last}

    def _heights(self, times: Mapping[str, float], in_row: float, edge: float) -> list[float]:
        """Along an edge, marks that would hide each other are stacked inwards."""
        layout = self._layout
        if layout.by == "job":
            rows = {name: row + in_row for row, name in enumerate(layout.rows)}
            return [rows.get(job, edge) for job in times]
        first, last = map(self._x, layout.span)
        places = [*map(self._x, times.values())]
        levels = _levels(places, _MARK_WIDTH * (last - first))
        step = min(_MARK_HEIGHT * max(1, layout.depth / 20), layout.depth / len(places))
        return [edge - copysign(step, in_row) * level for level in levels]

    def _plot(self, label: str, xs: list[float], ys: list[float], **style: Any) -> Entry:
        [line] = self._ax.plot(xs, ys, **style, zorder=4, label=label, scalex=False, scaley=False)
        return line, label

    def _scatter(
        self, label: str, times: Collection[tuple[str, float]], heights: list[float], marker: str
    ) -> Entry:
        self._ax.scatter(
            [self._x(time) for _, time in times],
            heights,
            c=[self._of_jobs.get(job, "white") for job, _ in times],
            marker=marker,
            s=30,
            edgecolors=INK,
            linewidths=0.6,
            zorder=4,
            clip_on=False,
            label=label,
        )
        return Line2D([], [], marker=marker, linestyle="", color=INK, mfc="white"), label


def _levels(places: Sequence[float], width: float) -> list[int]:
    """Give each place the lowest level on which no other lies within a width of it."""
    levels, rightmost = [0] * len(places), [-inf] * len(places)
    for number in sorted(range(len(places)), key=places.__getitem__):
        level = next(n for n, taken in enumerate(rightmost) if places[number] - taken >= width)
        levels[number], rightmost[level] = level, places[number]
    return levels
