"""What the matplotlib charts share: their axes, their text and their legends."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from math import ceil, inf
from typing import Any, cast

from matplotlib import rcParams, rcParamsDefault
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import FixedFormatter, FixedLocator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import printable

_MOST_ROW_LABELS = 60
_LEGEND_ROW_INCHES = 0.2
_TYPESETS = ContextVar("typesets", default=False)


def points(usual: float, setting: str = "font.size") -> float:
    """Return a size of text: the user's setting if there is one, or else in step with font.size."""
    settings, defaults = (
        cast("Mapping[str, Any]", rcParams),
        cast("Mapping[str, Any]", rcParamsDefault),
    )
    if setting != "font.size" and settings[setting] != defaults[setting]:
        return FontProperties(size=settings[setting]).get_size_in_points()
    return float(usual * settings["font.size"] / defaults["font.size"])


@contextmanager
def typesetting(is_wanted: bool) -> Iterator[None]:
    """Have what names hold between dollar signs set as mathematics, if that is wanted."""
    token = _TYPESETS.set(is_wanted)
    try:
        yield
    finally:
        _TYPESETS.reset(token)


def is_mathematics(text: str) -> bool:
    """Say whether a text will be typeset."""
    return _TYPESETS.get() and bool(is_math_text(text))


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Return the given axes, or those of a new pyplot figure of a size in inches."""
    return new_figure(size).add_subplot() if ax is None else ax


def new_figure(size: tuple[float, float]) -> Figure:
    """Return a pyplot figure, or say why the backend cannot make one."""
    from matplotlib import pyplot

    try:
        return pyplot.figure(figsize=size, layout="constrained")
    except (ImportError, RuntimeError) as error:
        raise FjspError(
            f"matplotlib cannot use its backend ({error}); set MPLBACKEND to agg, or unset it"
        ) from None


def file_figure(size: tuple[float, float]) -> Figure:
    """Return a figure that is only to be saved, and so needs no backend."""
    return Figure(figsize=size, layout="constrained")


def shortened(name: str, length: int = 24) -> str:
    """Cut a long name in the middle, since names often differ only at the end."""
    name = printable(name)
    is_whole = len(name) <= length or is_mathematics(name)
    return name if is_whole else f"{name[: length - 8]}…{name[-7:]}"


def literal(text: str) -> str:
    """Keep matplotlib from reading dollar signs as mathematics, unless that is wanted."""
    if not is_mathematics(text):
        return text.replace("$", r"\$")
    try:
        for line in text.split("\n"):
            MathTextParser("path").parse(line)
    except ValueError as error:
        raise FjspError(f'cannot typeset "{text}": {str(error).splitlines()[-1]}') from None
    return text


def named_rows(edges: Sequence[float], most: int) -> dict[int, float]:
    """Return the middle of each row that has room for its name, by the row's number."""
    room, free, shown = ceil((edges[-1] - edges[0]) / most), -inf, {}
    for number, (top, bottom) in enumerate(pairwise(edges)):
        if (middle := (top + bottom) / 2) >= free - 1e-6:  # Sums of heights are not exact.
            shown[number], free = middle, middle + room
    return shown


def label_rows(
    ax: Axes,
    names: Sequence[str],
    edges: Sequence[float] = (),
    notes: Mapping[str, str] | None = None,
) -> None:
    """Name rows from the top, skipping some if there are very many.

    Args:
        ax: Where.
        names: The rows' names.
        edges: Where each begins, and the last ends. By default they lie about 0, 1, 2 and so on.
        notes: What follows some of the names, and is not cut.
    """
    edges = edges or [n - 0.5 for n in range(len(names) + 1)]
    shown = named_rows(edges, _MOST_ROW_LABELS)
    ax.set_ylim(max(0.5, edges[-1]), -0.5)
    ax.yaxis.set_major_locator(FixedLocator([*shown.values()]))
    texts = (shortened(names[i]) + (notes or {}).get(names[i], "") for i in shown)
    ax.yaxis.set_major_formatter(FixedFormatter([*map(literal, texts)]))
    # The labels are made only when they are drawn, and must have the fonts of this moment.
    fonts, size = rcParams["font.family"], points(9 if len(shown) <= 30 else 7.5, "ytick.labelsize")
    ax.tick_params(axis="y", length=0, labelsize=size, labelfontfamily=fonts)


def finish(ax: Axes, title: str) -> None:
    """Give a chart its title and a quiet frame."""
    size = points(11, "axes.titlesize")
    ax.set_title(literal(title), loc="left", fontsize=size, pad=9, family=rcParams["font.family"])
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)


def add_legend(ax: Axes, entries: Sequence[tuple[Artist, str]], title: str | None = None) -> None:
    """Put a legend to the right of a chart, in as many columns as its height needs."""
    size = points(8, "legend.fontsize")
    rows = max(5, int(ax.bbox.height / ax.figure.dpi / (_LEGEND_ROW_INCHES * size / 8)))
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["."] * len(entries),
        title=title,
        title_fontsize=size,
        loc="upper left",
        bbox_to_anchor=(1.005, 1),
        borderaxespad=0,
        ncols=-(-len(entries) // rows),
        frameon=False,
        fontsize=size,
        columnspacing=1,
        handlelength=1.4,
    )
    # Labels are set afterwards, because matplotlib drops any that begins with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(literal(label))
