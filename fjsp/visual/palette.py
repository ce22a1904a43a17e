"""Colours that readers with any kind of colour vision can tell apart."""

from collections.abc import Sequence

from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

# Petroff's sequence of ten (arXiv:2107.02270), with its red last, since that hue marks faults. Its
# two greys would pass for time off, so Okabe and Ito's green and pink stand in for them.
CATEGORIES = (
    "#3f90da",
    "#ffa90e",
    "#832db6",
    "#92dadd",
    "#a96b59",
    "#b9ac70",
    "#e76300",
    "#009e73",
    "#cc79a7",
    "#bd1f01",
)
INK = "#1c1c1c"
ALERT = "#d0021b"
SETUP = "#44484d"
WAIT = "#8a1c5c"
RULE = "#00695c"
DOWN = "#e8eaed"
FOLD = TRAVEL = "#80868b"
TIME_USE = {
    "busy": CATEGORIES[0],
    "setup": SETUP,
    "blocked": CATEGORIES[6],
    "idle": "#ffe2ad",
    "down": DOWN,
}
LATENESS = {"late": CATEGORIES[6], "on time": CATEGORIES[0], "no due date": CATEGORIES[5]}
RESOURCE_TIME_USE = {"busy": TIME_USE["busy"], "idle": TIME_USE["idle"], "away": DOWN}

_INSTEAD_OF_LIGHTER = {"#92dadd": "#17becf", "#a96b59": "#f0e442", "#b9ac70": "#9acd32"}

MOST_CATEGORIES = 3 * len(CATEGORIES)
# A page draws all bars of one colour at once, and no eye tells more steps of a ramp apart.
_SHADES = 48

_GREYS = "#ffffff", "#d0d0d0", "#9a9a9a"
_HATCHES = "", "////", "....", "xxxx", "\\\\\\\\", "----", "||||", "++++", "oo", "**"


def colours(names: Sequence[str]) -> dict[str, str]:
    """Give each name a colour: one of its own while there are few, and else a place on a ramp."""
    if len(names) > MOST_CATEGORIES:
        ramp = colormaps["viridis"]
        shades = [to_hex(ramp(0.08 + 0.92 * step / _SHADES)) for step in range(_SHADES)]
        return {name: shades[_SHADES * i // len(names)] for i, name in enumerate(names)}
    # Those that are pale already would fade into the colour of time off.
    lighter = [_INSTEAD_OF_LIGHTER.get(c) or blend(c, "white", 0.45) for c in CATEGORIES]
    darker = [blend(colour, "black", 0.45) for colour in CATEGORIES]
    return dict(zip(names, [*CATEGORIES, *lighter, *darker], strict=False))


def hatchings(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Give each name a grey and a pattern. Both change from name to name, 30 times over."""
    return {
        name: (_GREYS[(number + 2) % len(_GREYS)], _HATCHES[number % len(_HATCHES)])
        for number, name in enumerate(names)
    }


def blend(colour: str, other: str, share: float) -> str:
    """Mix a share of another colour into a colour."""
    red, green, blue = (
        a + share * (b - a) for a, b in zip(to_rgb(colour), to_rgb(other), strict=True)
    )
    return to_hex((red, green, blue))


def ink_on(colour: str) -> str:
    """Return the colour of text that can be read on a background."""
    red, green, blue = to_rgb(colour)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 0.55 else "#ffffff"
