"""Choosing one shop from a file of several."""

from collections.abc import Mapping
from typing import TypeVar

from fjsp.domain.names import unknown
from fjsp.io.errors import Place
from fjsp.io.text.spelling import Spellings

T = TypeVar("T")

_MOST_NAMES_SHOWN = 12


def choose(shops: Mapping[str, T], name: str | None, place: Place) -> tuple[str, T]:
    """Return the shop that the user has named, or ask for one."""
    if name is None and len(shops) > 1:
        names = list(shops)
        shown = ", ".join(names[:_MOST_NAMES_SHOWN]) + ", ..." * (len(names) > _MOST_NAMES_SHOWN)
        choices = {names[0]: "the first is meant"}
        raise place.ask(f"it holds {len(names)} shops ({shown})", ("instance",), choices)
    if (found := next(iter(shops)) if name is None else Spellings(shops).find(name)) is None:
        raise place.error(unknown("instance", str(name), shops))
    return found, shops[found]
