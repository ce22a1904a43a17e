"""A plan before and after rescheduling."""

from collections.abc import Sequence
from operator import attrgetter

from matplotlib.axes import Axes

from fjsp.domain.schedule import Schedule
from fjsp.domain.time.ticks import as_time
from fjsp.visual.canvas import new_figure
from fjsp.visual.fonts import with_fonts_for_names
from fjsp.visual.gantt import Gantt, figure_size
from fjsp.visual.layout import Layout
from fjsp.visual.look import Look
from fjsp.visual.palette import colours


@with_fonts_for_names
def plot_changes(
    before: Schedule,
    after: Schedule,
    axes: Sequence[Axes] | None = None,
    *,
    now: float | None = None,
) -> tuple[Axes, Axes]:
    """Draw two plans on one time scale, with the operations that differ picked out.

    Args:
        before: The old plan.
        after: The new one.
        axes: Two axes to draw on. By default, a new figure with one above the other.
        now: Where to draw a line for the present.
    """
    old, new = Layout(before, "machine"), Layout(after, "machine")
    # Both get the one line, and neither the marks of progress, which would hide what changed.
    now, old.now, new.now = new.now if now is None else as_time(now), None, None
    look = Look(attrgetter("job"), colours([*dict.fromkeys(old.jobs + new.jobs)]), {}, True)
    old.span = new.span = min(old.span[0], new.span[0]), max(old.span[1], new.span[1])
    if axes is None:
        width, height = figure_size(new)
        axes = list(new_figure((width, min(16, 2 * height - 1))).subplots(2, sharex=True))
    upper, lower = axes
    changed = {line.key for line in set(before.operations) ^ set(after.operations)}
    charts = Gantt(old, upper, look), Gantt(new, lower, look)
    for chart, word in zip(charts, ("Before", "After"), strict=True):
        chart.draw(changed, "changed", f"{word}: {chart.layout.summary}")
        if now is not None:
            chart.add_now(now)
    charts[1].add_legend()
    for chart in charts:
        chart.add_labels()
    return upper, lower
