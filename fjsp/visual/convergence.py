"""How searches improve over time."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, Literal, Protocol

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fjsp.domain.errors import FjspError
from fjsp.visual import canvas
from fjsp.visual.fonts import fonts_for
from fjsp.visual.palette import colours

Curve = Sequence[tuple[float, float]]

_POINTS = 400


class Search(Protocol):
    """What is needed of a `Result`."""

    @property
    def history(self) -> Sequence[Any]: ...  # noqa: D102

    @property
    def runtime(self) -> float: ...  # noqa: D102

    @property
    def iterations(self) -> int: ...  # noqa: D102

    @property
    def algorithm(self) -> str: ...  # noqa: D102


def plot_convergence(
    results: Search | Sequence[Search] | Mapping[str, Sequence[Search]],
    ax: Axes | None = None,
    *,
    x: Literal["runtime", "iteration"] = "runtime",
) -> Axes:
    """Draw the best objective so far. Several runs of one algorithm give their mean and range.

    Args:
        results: What `solve` returned, once or several times, or lists of that by a label.
        ax: Where to draw. By default, a new figure.
        x: Whether to count seconds or iterations.
    """
    if not isinstance(results, Mapping):
        runs = results if isinstance(results, Sequence) else [results]
        results = {run.algorithm: [r for r in runs if r.algorithm == run.algorithm] for run in runs}

    def curve(run: Search) -> Curve:
        points = [(getattr(point, x), point.objective) for point in run.history]
        return [*points, (run.runtime if x == "runtime" else run.iterations, points[-1][1])]

    curves = {label: [curve(run) for run in runs] for label, runs in results.items()}
    with fonts_for(curves):
        ax = canvas.axes_or_new(ax, (8, 4.5))
        draw_curves(ax, curves, "Seconds" if x == "runtime" else "Iterations", "Objective")
        canvas.finish(ax, "Convergence")
    return ax


def draw_curves(
    ax: Axes, curves: Mapping[str, Sequence[Curve]], across: str, up: str, *, legend: bool = True
) -> None:
    """Draw the mean and the range of each group of step curves."""
    if not curves or not all(curves.values()):
        raise FjspError("there are no runs to draw")
    end = max(curve[-1][0] for group in curves.values() for curve in group)
    entries: list[tuple[Artist, str]] = []
    dashes = cycle(["-", "--", "-.", ":"])
    for (label, group), colour in zip(curves.items(), colours(list(curves)).values(), strict=True):
        points = [np.array(curve, float).T for curve in group]
        grid = np.linspace(max(xs[0] for xs, _ in points), end, _POINTS)
        values = np.array([ys[np.searchsorted(xs, grid, "right") - 1] for xs, ys in points])
        [line] = ax.step(grid, values.mean(axis=0), next(dashes), where="post", color=colour)
        if len(group) > 1:
            band = grid, values.min(axis=0), values.max(axis=0)
            ax.fill_between(*band, step="post", color=colour, alpha=0.12, linewidth=0)
        entries.append((line, canvas.shortened(label, 40)))
    ax.set(xlabel=across, ylabel=up)
    ax.margins(x=0)
    ax.grid(color="#ececec")
    if legend:
        canvas.add_legend(ax, entries)
