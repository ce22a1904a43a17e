"""The time axis of a Gantt chart in matplotlib: of numbers, of dates, or folded."""

from matplotlib import dates
from matplotlib.axes import Axes

from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import show_time
from fjsp.visual.canvas import points
from fjsp.visual.folding import Folding
from fjsp.visual.layout import Layout
from fjsp.visual.palette import FOLD

_MOST_FOLD_LABELS = 18
# The width of a day's label and of an hour's, in font sizes.
_DAY_WIDTH, _HOUR_WIDTH = 6.6, 3.1


class TimeAxis:
    """Turns a time into a place on the axis.

    Attributes:
        scale: The length of one unit of time.
    """

    def __init__(self, layout: Layout, fold: bool) -> None:
        self._layout, self._clock = layout, layout.shop.clock
        self._fold = layout.folding if fold else Folding()
        self._origin, self.scale = 0.0, 1.0
        if clock := self._clock:
            self._origin = dates.date2num(
                clock.start if clock.zone else clock.start.replace(tzinfo=None)
            )  # type: ignore[no-untyped-call]
            self.scale = SECONDS[clock.unit] / SECONDS["day"]

    def __call__(self, time: float) -> float:
        """Return where a time lies."""
        return self._origin + self.scale * self._fold(time)

    def draw(self, ax: Axes) -> None:
        """Set the limits, ticks and grid."""
        layout = self._layout
        ax.set_xlim(*map(self, layout.span))
        ax.grid(axis="x", color="#ececec", linewidth=0.7)
        ax.tick_params(axis="x", labelsize=points(9, "xtick.labelsize"))
        if self._fold.gaps:
            self._draw_folds(ax)
        elif self._clock:
            self._clock.date_of(layout.span[1])  # Says so if the calendar does not reach that far.
            zone = self._clock.start.tzinfo if self._clock.zone else "UTC"
            locator = dates.AutoDateLocator(tz=zone, maxticks=14)  # type: ignore[no-untyped-call]
            days = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%H:%M:%S"]
            firsts = ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"]
            formatter = dates.ConciseDateFormatter(locator, zone, days, zero_formats=firsts)  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(formatter)
        else:
            unit = layout.shop.time_unit
            ax.set_xlabel(f"Time ({unit}s)" if unit else "Time")

    def _draw_folds(self, ax: Axes) -> None:
        """Draw a line at each fold, and say when work resumes there as far as there is room."""
        first, last = self._layout.span
        times = [time for time in (first, *(end for _, end in self._fold.gaps)) if time < last]
        rows = self._layout.edges[0], self._layout.edges[-1]
        ax.vlines([*map(self, times)], *rows, color=FOLD, linewidth=0.8, zorder=1.6, label="fold")
        length, width = self(last) - self(first), ax.bbox.width / ax.figure.dpi * 72
        em = length * points(9, "xtick.labelsize") / width
        room, shown = max(length / _MOST_FOLD_LABELS, _DAY_WIDTH * em), times[-1:]
        for time in reversed(times):
            shown += [time] if self(shown[-1]) - self(time) >= room else []
        ax.set_xticks([*map(self, shown)], [*map(self._name, shown)], ha="left")
        # A day's label begins at its tick, and an hour's is centred on it.
        taken, hours = [self(time) + _HOUR_WIDTH * em / 2 for time in shown], []
        # An hour would seem to be of the last day that has a label.
        is_every_day = {*shown} >= {*times[1:]}
        for time, name in self._fold.hours((first, last), self._clock) if is_every_day else ():
            if all(abs(self(time) - other) >= _HOUR_WIDTH * em for other in taken):
                taken.append(self(time))
                hours.append((time, name))
        ax.set_xticks([self(t) for t, _ in hours], [f"\n{name}" for _, name in hours], minor=True)
        ax.tick_params(
            axis="x", which="minor", labelsize=points(9, "xtick.labelsize"), length=3.5, pad=3.5
        )
        ax.grid(axis="x", which="minor", color="#ececec", linewidth=0.7)
        ax.set_xlabel("Working time only", size=points(8, "axes.labelsize"))

    def _name(self, time: float) -> str:
        clock = self._clock
        return clock.date_of(time).strftime("%a %d %b\n%H:%M") if clock else show_time(time)
