"""How each machine and resource spends its time."""

from itertools import accumulate

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from fjsp.domain.errors import require_kind
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.summaries import MachineSummary
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.visual import canvas
from fjsp.visual.captions import units
from fjsp.visual.fonts import with_fonts_for_names
from fjsp.visual.palette import INK, TIME_USE

_MOST_LABELLED = 60


@with_fonts_for_names
def plot_utilization(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw each machine's busy, setup, blocked, idle and down time, and its utilization.

    Resources follow the machines. One of several units is drawn as their mean. An unlimited
    machine is busy while it has any work, and its row says how much it has at once.

    Args:
        schedule: The schedule.
        ax: Where to draw. By default, a new figure.
    """
    require_kind(schedule, Schedule)
    machines, resources = schedule.machine_summaries(), _per_unit(schedule)
    notes = {
        m: f" (peak: {n:,} at once)" for m, n in most_at_once(schedule_index(schedule)).items()
    }
    names, summaries = [*machines, *resources], [*machines.values(), *resources.values()]
    ax = canvas.axes_or_new(ax, (8, min(14, 1.6 + 0.28 * len(summaries))))
    rows, left = np.arange(len(summaries)), np.zeros(len(summaries))
    entries: list[tuple[Artist, str]] = []
    shares = [*map(time_parts, summaries)]
    for part, colour in TIME_USE.items():
        if any(times := [each[part] for each in shares]):
            ax.barh(rows, times, left=left, height=0.72, color=colour, label=part)
            entries.append(
                (Patch(facecolor=colour), "down or away" if resources and part == "down" else part)
            )
            left = left + times
    if len(summaries) <= _MOST_LABELLED:
        for row, summary in enumerate(summaries):
            ax.text(
                left.max(), row, f" {summary.utilization:.0%}", va="center", size=canvas.points(8)
            )
    canvas.label_rows(ax, names, notes=notes)
    unit = schedule.instance.time_unit
    ax.set(xlim=(0, 1.08 * left.max() or 1), xlabel=f"Time ({unit}s)" if unit else "Time")
    if resources:
        ax.axhline(len(machines) - 0.5, color=INK, linewidth=0.8)
    what = "Machine and resource" if resources else "Machine"
    canvas.finish(ax, f"{what} time, and the share of working time that is busy")
    if entries:
        canvas.add_legend(ax, entries)
    return ax


def time_parts(summary: MachineSummary) -> dict[str, float]:
    """Return a machine's time in parts that add up, so with blocked time taken out of idle."""
    free = from_ticks(to_ticks(summary.idle) - to_ticks(summary.blocked))
    return {part: getattr(summary, part) for part in TIME_USE} | {"idle": free}


def most_at_once(plan: ScheduleIndex) -> dict[str, int]:
    """Return how many operations each unlimited machine has at its peak, if that is several."""

    def peak(machine: str) -> int:
        stays = ((line.start, plan.leaves(line)) for line in plan.on(machine))
        changes = sorted(each for a, b in stays if a < b for each in ((a, 1), (b, -1)))
        return max(accumulate(change for _, change in changes), default=0)

    return {name: most for name in plan.shop.unlimited if (most := peak(name)) > 1}


def _per_unit(schedule: Schedule) -> dict[str, MachineSummary]:
    """Return the time of each resource's mean unit, in the parts that a machine's has."""
    summaries = {}
    for name, (busy, idle, away) in schedule.resource_summaries().items():
        count = schedule.instance.resource(name).count
        summaries[units(name, count)] = MachineSummary(busy / count, 0, idle / count, away / count)
    return summaries
