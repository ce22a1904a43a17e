"""Stock over time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.material import Material, Peg
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.visual import canvas
from fjsp.visual.fonts import fonts_for
from fjsp.visual.layout import Layout
from fjsp.visual.palette import INK, colours
from fjsp.visual.time_axis import TimeAxis

_MOST_BY_DEFAULT = 10
# The box of a chart in the report.
_WIDTH, _HEIGHT = 1000, 40


class StockChart(NamedTuple):
    """A material in the report.

    Attributes:
        outline: The points of a polygon between its stock and 0, within the box.
        zero: How far down the box 0 is.
    """

    material: Material
    least: float
    most: float
    last: float
    outline: str
    zero: float
    pegs: Sequence[Peg]


def plot_stock(
    schedule: Schedule, materials: str | Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw how the stocks of some materials rise and fall.

    Args:
        schedule: The schedule.
        materials: Their names. By default, the ten that the most operations take.
        ax: Where to draw. By default, a new figure.
    """
    require_kind(schedule, Schedule)
    names = [materials] if isinstance(materials, str) else materials
    if not (names := names or _in_use(schedule)[:_MOST_BY_DEFAULT]):
        raise FjspError("no operation consumes or produces a material")
    axis, entries = TimeAxis(Layout(schedule, "machine"), fold=False), list[tuple[Artist, str]]()
    with fonts_for(names):
        ax = canvas.axes_or_new(ax, (9, 4))
        ax.axhline(0, color=INK, linewidth=0.6)
        for name, colour in colours([*names]).items():
            times, levels = zip(*_levels(schedule, name), strict=True)
            [line] = ax.step([*map(axis, times)], levels, where="post", color=colour)
            unit = schedule.instance.material(name).unit
            entries.append((line, canvas.shortened(name) + f" ({unit})" * bool(unit)))
        axis.draw(ax)
        canvas.finish(ax, "Stock")
        canvas.add_legend(ax, entries)
    return ax


def stock_charts(schedule: Schedule) -> list[StockChart]:
    """Return a chart for each material that a schedule uses, each on its own scale."""
    pegs, charts = defaultdict[str, list[Peg]](list), []
    for peg in schedule.pegs():
        pegs[peg.material].append(peg)
    for name in _in_use(schedule):
        levels = _levels(schedule, name)
        least, most = (extreme(level for _, level in levels) for extreme in (min, max))
        top = max(most, 0) if most or least else 1
        span = top - min(least, 0)
        steps = ((time, level) for (a, level), (b, _) in pairwise(levels) for time in (a, b))
        points = (
            f"{_WIDTH * time / (schedule.makespan or 1):.1f},{_HEIGHT * (top - level) / span:.1f}"
            for time, level in [(0, 0), *steps, (schedule.makespan, 0)]
        )
        own = " ".join(points), _HEIGHT * top / span, pegs[name]
        charts.append(
            StockChart(schedule.instance.material(name), least, most, levels[-1][1], *own)
        )
    return charts


def _in_use(schedule: Schedule) -> list[str]:
    ledgers = schedule_index(schedule).shop.ledgers
    used = (name for name, each in ledgers.items() if each.takers or each.givers)
    return sorted(used, key=lambda name: -len(ledgers[name].takers))


def _levels(schedule: Schedule, name: str) -> list[tuple[float, float]]:
    """Return a stock from time 0 to the schedule's end."""
    levels = [each for each in schedule.stock(name) if each[0] <= max(0, schedule.makespan)]
    return [*levels, (schedule.makespan, levels[-1][1])]
