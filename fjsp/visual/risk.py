"""What a simulation says of a plan's risks."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fjsp.domain.errors import FjspError
from fjsp.visual import canvas
from fjsp.visual.fonts import fonts_for
from fjsp.visual.palette import INK, LATENESS

_MOST_JOBS = 25


def plot_simulation(simulation: Any, axes: Sequence[Axes] | None = None) -> tuple[Axes, Axes]:
    """Draw the spread of the objective, and beside it the chances of the jobs most at risk.

    Args:
        simulation: What `fjsp.simulate` returns.
        axes: Two axes to draw on. By default, a new figure.
    """
    if not hasattr(simulation, "on_time"):
        raise FjspError(f"expected Simulation, not {type(simulation).__name__}; call fjsp.simulate")
    chances = dict(islice(simulation.on_time.items(), _MOST_JOBS))
    with fonts_for([*chances, simulation.minimized]):
        if axes is None:
            axes = list(canvas.new_figure((10, max(3.5, 1.2 + 0.2 * len(chances)))).subplots(1, 2))
        spread, jobs = axes
        count = len(simulation.values)
        spread.hist(simulation.values, 30, weights=[1 / count] * count, color=LATENESS["on time"])
        marks = {
            "planned": simulation.planned,
            "mean": simulation.mean,
            "9 in 10": simulation.quantile(0.9),
        }
        for (name, value), style in zip(marks.items(), ("-", "--", ":"), strict=True):
            spread.axvline(value, color=INK, linestyle=style, label=f"{name}: {value:,.6g}")
        spread.legend(framealpha=1, edgecolor="none", fontsize=canvas.points(8, "legend.fontsize"))
        spread.set_xlabel(canvas.literal(simulation.minimized))
        spread.yaxis.set_major_formatter(PercentFormatter(1))
        canvas.finish(spread, f"The objective in {count:,} replays")

        late = jobs.barh(range(len(chances)), 1, 0.72, color=LATENESS["late"])
        kept = jobs.barh(range(len(chances)), [*chances.values()], 0.72, color=LATENESS["on time"])
        if chances:
            canvas.add_legend(jobs, [(kept[0], "on time"), (late[0], "late")])
        canvas.label_rows(jobs, [*chances])
        jobs.set_xlim(0, 1)
        jobs.xaxis.set_major_formatter(PercentFormatter(1))
        some = f", for the {_MOST_JOBS} most at risk" * (len(simulation.on_time) > _MOST_JOBS)
        canvas.finish(
            jobs, f"The chance to be on time{some}" if chances else "No job has a due date"
        )
    return spread, jobs
