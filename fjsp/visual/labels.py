"""The names on the bars of a Gantt chart, in matplotlib."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.visual import canvas
from fjsp.visual.captions import batch_labels
from fjsp.visual.layout import Layout
from fjsp.visual.palette import INK, ink_on
from fjsp.visual.rows import Box, stripes
from fjsp.visual.time_axis import TimeAxis

BarLabels = bool | str | Callable[[ScheduledOperation], object]

_POINTS = 7.5
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "clip_on": True, "in_layout": False}
_TAG = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.88, "linewidth": 0}


class Labels:
    """Measures a chart that is otherwise finished, and writes on its bars."""

    def __init__(self, layout: Layout, ax: Axes, x: TimeAxis, own: BarLabels = True) -> None:
        self._layout, self._ax, self._x, self._own = layout, ax, x, own
        self._points = canvas.points(_POINTS)
        figure = ax.get_figure(root=True)
        if figure and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        points = 72 / ax.figure.dpi
        self._across = ax.bbox.width * points * x.scale / (ax.get_xlim()[1] - ax.get_xlim()[0])
        self._down = ax.bbox.height * points / layout.depth

    def add(self, fills: Sequence[str], is_hatched: bool = False) -> None:
        """Give each bar the longest of its labels that fits inside it."""
        layout = self._layout
        for load, box in layout.batches if self._own is True else ():
            if self._lines_in(box) and not self._lines_in(stripes(load, box)[0][1]):
                self._write(load[0], box, batch_labels(load), color=INK, bbox=_TAG)
        for (line, box), fill in zip(layout.bars, fills, strict=True):
            if lines := self._lines_in(box):
                style = {"color": INK, "bbox": _TAG} if is_hatched else {"color": ink_on(fill)}
                self._write(line, box, self._texts(line, box, lines), **style)

    def _texts(self, line: ScheduledOperation, box: Box, lines: int) -> Sequence[str]:
        """Return what a bar may say, the longest first."""
        layout, own = self._layout, self._own
        if not isinstance(own, bool):
            text = own(line) if callable(own) else _filled_in(own, line, layout)
            texts = [] if text is None else str(text).split("\n")
            return ["\n".join(texts[:count]) for count in range(min(lines, len(texts)), 0, -1)]
        main, step = map(canvas.shortened, layout.names(line))
        full = f"{main} {layout.units[box]}" if box in layout.units else main
        return f"{full}\n{step}" if lines > 1 else f"{full} {step}", full, main

    def _lines_in(self, box: Box) -> int:
        """Return how many lines of text a box has room for."""
        if (box.end - box.start) * self._across < self._points:
            return 0
        return int((box.bottom - box.top) * self._down / (1.2 * self._points))

    def _write(
        self, line: ScheduledOperation, box: Box, texts: Iterable[str], **style: Any
    ) -> None:
        start, end = self._layout.stretches(line, box.start, box.end)[0]
        for text in texts:
            shown, room = canvas.literal(text), (end - start) * self._across
            if _width(text, self._points, canvas.is_mathematics(text)) + 3 <= room:
                x, y = self._x((start + end) / 2), box.middle
                self._ax.text(x, y, shown, size=self._points, **_CENTRED, **style)
                return


def _filled_in(pattern: str, line: ScheduledOperation, layout: Layout) -> str:
    """Put in a line's fields, its job's product and quantity, and its labels."""
    job = layout.shop.jobs.get(line.job)
    fields = {name: layout.labels.text(name, *line.key) for name in layout.labels.of_lines}
    fields |= {name: getattr(job, name, None) or "" for name in ("product", "quantity")}
    known = fields | dict(line.items()) | {"duration": line.duration}
    try:
        return pattern.format_map(known)
    except KeyError as error:
        raise FjspError(f"labels: {unknown('field', error.args[0], known)}") from None
    except (ValueError, IndexError, AttributeError) as error:
        raise FjspError(f'labels: "{pattern}" is no format such as "{{job}}": {error}') from None


@lru_cache(maxsize=8192)
def _width(text: str, points: float, is_mathematics: bool) -> float:
    """Return the width of a label in points."""
    font = FontProperties(size=points)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, ismath=is_mathematics)[0] for line in text.split("\n"))
