"""How matplotlib fills the bars of a Gantt chart: in colour, or in greys and hatching for print."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fjsp.visual.colouring import Category, Colouring
from fjsp.visual.palette import hatchings

_LUMINANCE = 0.299, 0.587, 0.114


class Look(NamedTuple):
    """Each line's category, and each category's colour and pattern, if it has one."""

    category: Category
    colours: dict[str, str]
    hatches: dict[str, str]
    is_by_job: bool

    @classmethod
    def of(cls, colouring: Colouring, is_by_job: bool = True, is_grey: bool = False) -> Self:
        """Return the look of some colours, or the greys that stand for them."""
        if not is_grey:
            return cls(*colouring, {}, is_by_job)
        pairs = hatchings([*colouring.colours])
        greys, hatches = ({name: pair[n] for name, pair in pairs.items()} for n in (0, 1))
        return cls(colouring.category, greys, hatches, is_by_job)


@contextmanager
def in_grey(ax: Axes) -> Iterator[None]:
    """Take the colour out of all that is drawn meanwhile."""
    earlier = {*ax.findobj()}
    yield
    for artist in {*ax.findobj()} - earlier:
        if isinstance(artist, Line2D):
            artist.set_color(_grey(artist.get_color())[0])
        elif isinstance(artist, Collection):
            artist.set(
                facecolor=_grey(artist.get_facecolor()), edgecolor=_grey(artist.get_edgecolor())
            )
        elif isinstance(artist, Patch):
            faces, edges = _grey(artist.get_facecolor()), _grey(artist.get_edgecolor())
            artist.set(facecolor=faces[0], edgecolor=edges[0])


def _grey(colours: Any) -> Any:
    greys = to_rgba_array(colours).copy()
    greys[:, :3] = np.round(greys[:, :3] @ _LUMINANCE, 6)[:, None]
    return greys
