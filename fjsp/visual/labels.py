"""The names on the bars of a Gantt chart, in matplotlib."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.visual import canvas
from fjsp.visual.captions import batch_labels
from fjsp.visual.layout import Layout
from fjsp.visual.palette import INK, ink_on
from fjsp.visual.rows import Box, stripes
from fjsp.visual.time_axis import TimeAxis

_POINTS = 7.5
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "clip_on": True, "in_layout": False}
_TAG = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.88, "linewidth": 0}


class Labels:
    """Measures a chart that is otherwise finished, and writes on its bars."""

    def __init__(self, layout: Layout, ax: Axes, x: TimeAxis) -> None:
        self._layout, self._ax, self._x = layout, ax, x
        figure = ax.get_figure(root=True)
        if figure and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        points = 72 / ax.figure.dpi
        self._across = ax.bbox.width * points * x.scale / (ax.get_xlim()[1] - ax.get_xlim()[0])
        self._down = ax.bbox.height * points / layout.depth

    def add(self, fills: Sequence[str]) -> None:
        """Give each bar the longest of its labels that fits inside it."""
        layout = self._layout
        for load, box in layout.batches:
            if self._lines_in(box) and not self._lines_in(stripes(load, box)[0][1]):
                self._write(load[0], box, batch_labels(load), color=INK, bbox=_TAG)
        for (line, box), fill in zip(layout.bars, fills, strict=True):
            if lines := self._lines_in(box):
                main, step = map(canvas.shortened, layout.names(line))
                full = f"{main} {layout.units[box]}" if box in layout.units else main
                texts = f"{full}\n{step}" if lines > 1 else f"{full} {step}", full, main
                self._write(line, box, texts, color=ink_on(fill))

    def _lines_in(self, box: Box) -> int:
        """Return how many lines of text a box has room for."""
        if (box.end - box.start) * self._across < _POINTS:
            return 0
        return int((box.bottom - box.top) * self._down / (1.2 * _POINTS))

    def _write(
        self, line: ScheduledOperation, box: Box, texts: Iterable[str], **style: Any
    ) -> None:
        start, end = self._layout.stretches(line, box.start, box.end)[0]
        for text in texts:
            if _width(text) + 3 <= (end - start) * self._across:
                x, y = self._x((start + end) / 2), box.middle
                self._ax.text(x, y, canvas.literal(text), size=_POINTS, **_CENTRED, **style)
                return


@lru_cache(maxsize=8192)
def _width(text: str) -> float:
    """Return the width of a label in points."""
    font = FontProperties(size=_POINTS)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, ismath=False)[0] for line in text.split("\n"))
