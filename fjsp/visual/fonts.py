"""Fonts that have the letters of a shop's names, such as Chinese ones."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from matplotlib import font_manager, rc_context, rcParams
from matplotlib.ft2font import FT2Font

from fjsp.domain.errors import warn
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import listed, printable
from fjsp.domain.schedule import Schedule

P = ParamSpec("P")
R = TypeVar("R")


@contextmanager
def fonts_for(texts: Iterable[str]) -> Iterator[None]:
    """Let new text fall back on installed fonts for the letters that the user's fonts lack."""
    letters = frozenset(printable("".join(text for text in texts if not text.isascii())))
    families = rcParams["font.family"]
    fallbacks, missing = (
        _fallbacks(tuple(map(_file_of, families)), letters) if letters else ((), ())
    )
    if missing:
        warn(
            f"no installed font has the letters {listed(missing)}, so the chart shows boxes; "
            "install a font that has them, such as Noto Sans CJK, or use the HTML report"
        )
    with rc_context({"font.family": [*families, *fallbacks]}) if fallbacks else nullcontext():
        yield


def with_fonts_for_names(plot: Callable[P, R]) -> Callable[P, R]:
    """Do that for the names in the shops and schedules that a function is given."""

    @wraps(plot)
    def plot_with_fonts(*arguments: P.args, **options: P.kwargs) -> R:
        given = (*arguments, *options.values())
        with fonts_for(name for each in given for name in _names_in(each)):
            return plot(*arguments, **options)

    return plot_with_fonts


def _names_in(source: Any) -> Iterator[str]:
    if isinstance(source, str):  # A title.
        yield source
    elif isinstance(source, Schedule):
        yield from (name for o in source.operations for name in (*o.key, o.machine, *o.resources))
        yield from _names_in(source.instance)
    elif isinstance(source, Instance):
        index = shop_index(source)
        yield from (source.name, *index.machines, *index.resources)
        yield from (name for key in source.operations for name in key)


def _file_of(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


@cache
def _fallbacks(
    own_files: tuple[str, ...], letters: frozenset[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the families that add the most letters, and the letters that none has."""
    missing = letters.difference(*(_letters_in(file, letters) for file in own_files))
    # Matplotlib's own list is cached, and lacks any font that was installed since.
    files = sorted(font_manager.findSystemFonts()) if missing else []
    offers = {file: found for file in files if (found := _letters_in(file, missing))}
    families = []
    while offers := {file: found & missing for file, found in offers.items() if found & missing}:
        best = max(offers, key=lambda file: (len(offers[file]), _is_plain(file)))
        found = offers.pop(best)
        with suppress(NotImplementedError):  # It has only bitmaps.
            font_manager.fontManager.addfont(best)
            families.append(FT2Font(best).family_name)
            missing -= found
    return tuple(families), tuple(sorted(missing))


def _is_plain(file: str) -> tuple[bool, bool]:
    font = FT2Font(file)
    return font.style_name in ("Regular", "Book"), "Sans" in font.family_name


def _letters_in(file: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):  # It is damaged.
        return frozenset()
    return frozenset(letter for letter in letters if font.get_char_index(ord(letter)))
