"""How a plan is made, as an animation."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import ceil
from operator import attrgetter
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from fjsp._files import PathLike, require_writable, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.visual.canvas import file_figure
from fjsp.visual.gantt import figure_size, plot_gantt
from fjsp.visual.layout import Layout, View
from fjsp.visual.rows import Box
from fjsp.visual.time_axis import TimeAxis

_FORMATS = {".gif": "GIF", ".png": "PNG", ".webp": "WEBP"}
_MOST_FRAMES, _LONGEST_SECONDS, _LAST_MILLISECONDS = 100, 600, 2_000
# What is there before any operation is.
_BACKGROUND = "not working", "due date", "deadline", "fold"


def save_animation(
    schedule: Schedule,
    path: PathLike,
    *,
    order: Iterable[tuple[str, str]] | None = None,
    seconds: float = 8,
    by: View = "machine",
    **options: Any,
) -> None:
    """Write a Gantt chart whose operations appear one by one, as `.gif`, `.png` or `.webp`.

    Of more than 100 operations, several appear in each frame.

    Args:
        schedule: The finished plan.
        path: The file.
        order: The `(job, operation)` pairs as they were placed. By default they go by their starts,
            and so do any that are left out, at the end.
        seconds: How long it takes. The finished chart then stays for two more.
        by: As for `plot_gantt`.
        **options: Any other of `plot_gantt`.

    Raises:
        FjspError: The file cannot be written or has another ending, or an argument is wrong.
    """
    layout = Layout(schedule, by)
    if (kind := _FORMATS.get(Path(path).suffix.lower())) is None:
        raise FjspError(f"{path}: an animation's file must end in {', '.join(_FORMATS)}")
    if not isinstance(seconds, int | float) or not 0 < seconds <= _LONGEST_SECONDS:
        raise FjspError(f"seconds: {seconds!r} is not above 0 and at most {_LONGEST_SECONDS}")
    require_writable(path)
    turns = {schedule[key].key: number for number, key in enumerate(order or ())}
    bars = sorted(layout.bars, key=lambda bar: (turns.get(bar[0].key, len(turns)), bar[1].start))
    figure = file_figure(figure_size(layout))
    ax = plot_gantt(schedule, figure.add_subplot(), by=by, **options)
    axis = TimeAxis(Layout(schedule, by, options.get("now")), options.get("fold", False))
    first, *others = _frames(ax, axis, bars)
    times = [max(20, round(1000 * seconds / len(others)))] * len(others) + [_LAST_MILLISECONDS]
    first.save(
        buffer := io.BytesIO(), kind, save_all=True, append_images=others, duration=times, loop=0
    )
    write_file(path, buffer.getvalue())


def _frames(
    ax: Axes, axis: TimeAxis, bars: Sequence[tuple[ScheduledOperation, Box]]
) -> Iterator[Image.Image]:
    """The chart is drawn only twice, full and empty. Each bar is copied from one to the other."""
    full = _picture(ax).quantize(dither=Image.Dither.NONE)
    ax.get_figure(root=True).set_layout_engine("none")  # type: ignore[union-attr]
    for artist in (*ax.collections, *ax.lines, *ax.texts):
        artist.set_visible(artist.get_label() in _BACKGROUND)
    frame = _picture(ax).quantize(palette=full, dither=Image.Dither.NONE)
    # The time since the bar before, with its setup, appears with a bar.
    rows = sorted({box for _, box in bars}, key=attrgetter("top", "start"))
    since = {b: min(a.end, b.start) for a, b in pairwise(rows) if a[2:] == b[2:]}
    stride = ceil(len(bars) / _MOST_FRAMES) or 1
    for first, last in pairwise(range(0, max(1, len(bars)) + stride, stride)):
        yield frame.copy()
        for _, box in bars[first:last]:
            start = since.get(box, box.start)
            corners = ax.transData.transform([(axis(start), box.top), (axis(box.end), box.bottom)])
            (left, upper), (right, lower) = corners.round().astype(int).tolist()
            area = left, full.height - upper - 1, right, full.height - lower + 1
            frame.paste(full.crop(area), area)
    yield full


def _picture(ax: Axes) -> Image.Image:
    canvas: Any = FigureCanvasAgg(ax.get_figure(root=True))
    pixels, size = canvas.print_to_buffer()
    return Image.frombytes("RGBA", size, pixels).convert("RGB")
