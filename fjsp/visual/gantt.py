"""The Gantt chart, in matplotlib."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from operator import itemgetter
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fjsp.domain.errors import FjspError
from fjsp.domain.schedule import Schedule
from fjsp.visual import canvas
from fjsp.visual.colouring import ColourBy, Colours, colouring
from fjsp.visual.fonts import with_fonts_for_names
from fjsp.visual.labels import BarLabels, Labels
from fjsp.visual.layout import Layout, Moment, View
from fjsp.visual.look import Look, in_grey
from fjsp.visual.markers import Markers
from fjsp.visual.overruns import blocked
from fjsp.visual.palette import (
    ALERT,
    CATEGORIES,
    DOWN,
    FOLD,
    INK,
    MOST_CATEGORIES,
    SETUP,
    TRAVEL,
    blend,
)
from fjsp.visual.rows import Box, Row
from fjsp.visual.time_axis import TimeAxis

_SAMPLED_JOBS = 12

_STYLES: dict[str, dict[str, Any]] = {
    "setup": {"facecolor": SETUP, "linewidth": 0},
    "blocked": {
        "facecolor": "white",
        "edgecolor": SETUP,
        "linewidth": 0.5,
        "hatch": "xxxx",
        "zorder": 0.8,
    },
    "travel": {"facecolor": TRAVEL, "linewidth": 0, "zorder": 0.9},
    "batch": {"facecolor": "none", "edgecolor": SETUP, "linewidth": 0.9, "zorder": 1.2},
    "not working": {"facecolor": DOWN, "linewidth": 0, "alpha": 0.88, "zorder": 1.5},
    "done": {"facecolor": "none", "edgecolor": (1, 1, 1, 0.75), "linewidth": 0, "hatch": "////"},
    "running": {
        "facecolor": "none",
        "edgecolor": INK,
        "linewidth": 1.4,
        "linestyle": ":",
        "zorder": 2,
    },
    "units in use": {"facecolor": CATEGORIES[0], "linewidth": 0, "antialiased": False},
    "units short": {"facecolor": ALERT, "linewidth": 0, "antialiased": False, "zorder": 2.5},
    "past due": {"facecolor": ALERT, "linewidth": 0},
    "critical path": {"facecolor": "none", "edgecolor": INK, "linewidth": 1.3, "zorder": 2},
    "violation": {
        "facecolor": "none",
        "edgecolor": ALERT,
        "linewidth": 2,
        "hatch": "///",
        "zorder": 2.5,
    },
}
_HATCHED: dict[str, Any] = {"edgecolor": INK, "linewidth": 0.6, "hatch_linewidth": 0.5}
_IN_LEGEND: dict[str, dict[str, Any]] = {
    "done": {"facecolor": CATEGORIES[0]},
    "batch": {"hatch": "----"},
}


@with_fonts_for_names
def plot_gantt(
    schedule: Schedule,
    ax: Axes | None = None,
    *,
    by: View = "machine",
    critical_path: bool = False,
    legend: bool = True,
    title: str | None = None,
    now: Moment = None,
    fold: bool = False,
    color_by: ColourBy = "job",
    colors: Colours = None,
    labels: BarLabels = True,
    greyscale: bool = False,
    math: bool = False,
) -> Axes:
    """Draw a schedule, with its setups, downtime, due dates, hard limits, state and violations.

    Args:
        schedule: It may be infeasible.
        ax: Where to draw. By default, a new figure of a size that suits the schedule.
        by: Whether there is a row for each `"machine"`, each `"job"` or each `"resource"`.
        critical_path: Whether to outline the critical path and fade the rest.
        legend: Whether to add one.
        title: By default, the shop's name and the makespan.
        now: Until when the plan has been followed, if the shop does not say.
        fold: Whether to leave out the times at which no machine works, such as nights.
        color_by: `"job"`, `"lateness"`, `"product"`, `"family"`, `"machine"`, the name of a label,
            or a function that gives a line's category.
        colors: Those of some categories by name, a list to take in turn, or a colour map's name.
        labels: What bars say, where it fits: a format such as `"{job}/{operation}"`, a function
            of a line, or `False` for nothing.
        greyscale: Whether greys and hatching take the place of colours, for print.
        math: Whether to typeset what names, labels and the title have between dollar signs.

    Raises:
        FjspError: The view is by resource and the shop has none, or an option is wrong.
    """
    layout = Layout(schedule, by, now)
    if greyscale and colors is not None:
        raise FjspError("give either colors or greyscale")
    look = Look.of(colouring(layout.plan, color_by, colors), color_by == "job", greyscale)
    ax = canvas.axes_or_new(ax, figure_size(layout))
    chart = Gantt(layout, ax, look, fold)
    with canvas.typesetting(math), in_grey(ax) if greyscale else nullcontext():
        chart.draw(layout.critical if critical_path else set(), "critical path", title)
        if legend:
            chart.add_legend()
        chart.add_labels(labels)
    return ax


def figure_size(layout: Layout) -> tuple[float, float]:
    """Return a width and height in inches that suit a chart."""
    rows = layout.depth
    # Breaks take room too, and squeeze the bars between them.
    per_row = (len(layout.loads) + sum(1 for _ in layout.breaks())) / rows
    width = min(20, max(9, 7 + 0.5 * per_row + 0.1 * min(len(layout.jobs), 30)))
    return width, min(14, 1.5 + 0.42 * min(rows, 12) + 0.2 * max(0, rows - 12))


class Gantt:
    """Draws a layout. Labels come last, when the legend has taken its room."""

    def __init__(self, layout: Layout, ax: Axes, look: Look, fold: bool = False) -> None:
        self.layout, self.ax, self._look = layout, ax, look
        self._x = TimeAxis(layout, fold)
        self._fills: list[str] = []
        self._marks: list[tuple[Artist, str]] = []

    def draw(self, outlined: set[Any], outline_label: str, title: str | None) -> None:
        """Draw everything but the legend and the labels, with some operations picked out."""
        layout, ax = self.layout, self.ax
        category, colours, hatches, is_by_job = self._look
        faded = {name: blend(colour, "white", 0.55) for name, colour in colours.items()}
        self._fills = [
            (faded if outlined and line.key not in outlined else colours)[category(line)]
            for line, _ in layout.bars
        ]
        crowded = len(layout.bars) > 150 * layout.depth
        # No seam runs between the stripes of a batch, so that it reads as one bar.
        seams = [self._seam(box) * (len(load) == 1) for load, box in layout.loads for _ in load]
        edges = {"edgecolor": "white", "linewidth": 0 if crowded else seams or 0}
        self._add(
            [box for _, box in layout.bars], facecolor=self._fills, label="operations", **edges
        )
        for name, hatch in hatches.items():
            own = [box for line, box in layout.bars if category(line) == name]
            self._add(own, facecolor="none", hatch=hatch, **_HATCHED)
        for row, steps, excess in layout.profiles():
            self._mark("units in use", steps)
            self._mark("units short", excess)
            self._add_peak(row, steps)
        if instants := [box for _, box in layout.bars if box.start == box.end]:
            self._add(instants, edgecolor=INK, linewidth=1.2)
        frame = blend(SETUP, "white", 0.55 * bool(outlined))
        self._mark("batch", [box for _, box in layout.batches], edgecolor=frame)
        self._mark("done", layout.marked("done"))
        self._mark("running", layout.marked("running"))
        stays = [*blocked(layout)]
        inks = [(faded if outlined else colours)[category(line)] for line, _ in stays]
        self._mark("blocked", [box for _, box in stays], edgecolor=inks)
        self._mark("setup", layout.setups())
        self._mark("travel", layout.trips())
        self._mark("not working", layout.breaks())
        self._mark("past due", layout.overdue())
        if outlined:
            self._mark("critical path", layout.boxes(lambda o: o.key in outlined), outline_label)
        self._mark("violation", layout.faults())
        self._marks += Markers(layout, ax, self._x, colours if is_by_job else {}).add()
        if layout.now is not None:
            self.add_now(layout.now)

        for height in layout.borders():
            ax.axhline(height, color=FOLD, linewidth=0.5, zorder=1.6)
        canvas.label_rows(ax, layout.rows, layout.edges)
        self._x.draw(ax)
        name = canvas.shortened(layout.schedule.instance.name, 50)
        canvas.finish(ax, f"{name or 'Schedule'}: {layout.summary}" if title is None else title)

    def add_now(self, now: float) -> None:
        """Draw a line at the present."""
        line = self.ax.axvline(self._x(now), color=INK, linestyle="--", linewidth=1, zorder=5)
        self._marks.append((line, "now"))

    def add_legend(self) -> None:
        """List the categories, or a sample of the ramp if they are many, and the marks in use."""
        layout, look, title = self.layout, self._look, None
        names = [*look.colours] if layout.bars else []
        if len(names) > MOST_CATEGORIES:
            title = f"{_SAMPLED_JOBS} of {len(names):,}{' jobs' * look.is_by_job}"
            names = [
                names[i * (len(names) - 1) // (_SAMPLED_JOBS - 1)] for i in range(_SAMPLED_JOBS)
            ]
        notes = dict.fromkeys(layout.late_jobs, " (late)")
        notes |= dict.fromkeys(layout.missed, " (past deadline)")

        def entry(name: str) -> tuple[Artist, str]:
            style: dict[str, Any] = _HATCHED | {"hatch": look.hatches[name]} if look.hatches else {}
            note = notes.get(name, "") * look.is_by_job
            return Patch(facecolor=look.colours[name], **style), canvas.shortened(name, 20) + note

        if entries := [*map(entry, names), *self._marks]:
            canvas.add_legend(self.ax, entries, title)

    def add_labels(self, labels: BarLabels = True) -> None:
        """Give each bar the longest of its labels that fits inside it."""
        if labels is not False:
            Labels(self.layout, self.ax, self._x, labels).add(self._fills, bool(self._look.hatches))

    def _add_peak(self, row: Row, steps: Sequence[Box]) -> None:
        peak, top = max(level.units for level in row.profile), min(box.top for box in steps)
        place, size = self._x(self.layout.span[1]), canvas.points(7.5)
        self.ax.text(place, top, f"peak {peak:,} ", ha="right", va="top", size=size, zorder=4)

    def _seam(self, box: Box) -> float:
        """Return the width of a bar's white edge in points, which must not cover a thin lane."""
        if not self.layout.in_lane(box):
            return 0.5
        points = self.ax.bbox.height * 72 / self.ax.figure.dpi / self.layout.depth
        return min(0.5, (box.bottom - box.top) * points / 5)

    def _add(self, boxes: Iterable[Box], **style: Any) -> None:
        corners = [
            [(self._x(a), top), (self._x(b), top), (self._x(b), bottom), (self._x(a), bottom)]
            for a, b, top, bottom in boxes
        ]
        self.ax.add_collection(PolyCollection(corners, **style), autolim=False)

    def _mark(
        self, kind: str, boxes: Iterable[Box], label: str | None = None, **style: Any
    ) -> None:
        is_break = kind == "not working"  # It may be folded away.
        if found := [box for box in boxes if not is_break or self._x(box.start) < self._x(box.end)]:
            self._add(found, label=kind, **_STYLES[kind] | style)
            sample: dict[str, Any] = _STYLES[kind] | _IN_LEGEND.get(kind, {})
            if (label or kind) not in map(itemgetter(1), self._marks):
                strip = Line2D([], [], color=ALERT, linewidth=2.5)
                self._marks.append(
                    (strip if kind == "past due" else Patch(**sample), label or kind)
                )
