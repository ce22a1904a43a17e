"""The people and tools that a row of progress or of a plan names: all of them, not a choice."""

import json
import re
from collections.abc import Sequence

from fjsp.domain.errors import FjspError
from fjsp.domain.index.relays import THEN
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import read_name
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.shop.need_cells import is_plain, says_nobody
from fjsp.io.text.spelling import Spellings


def read_held(known: Spellings, cell: Cell) -> list[str]:
    """Return the names in a cell, in the shop's spelling where it has them."""
    if found := known.find(text := read_name(cell)):
        return [found]
    if says_nobody(text):
        return []
    if text.startswith('["'):
        return [known.find(name) or name for name in _from_json(text)]
    names: list[str] = []
    for part in re.split(r" ?[;+|\n] ?", text.strip("[]()")):
        parts = [part] if known.find(part) else re.split(r" ?[,/&] ?| and ", part)
        names += filter(None, (each.strip("'\" ") for each in parts))
    return [known.find(name) or _as_relay(known, name) for name in names]


def _as_relay(known: Spellings, name: str) -> str:
    members = [known.find(part) for part in re.split(r"(?i) then | ?(?:->|→|>) ?", name)]
    return THEN.join(filter(None, members)) if all(members) else name


def spell_held(names: Sequence[str]) -> str | None:
    """Return the cell of some names."""
    if all(map(is_plain, names)):
        return "; ".join(names) or None
    return json.dumps(list(names), ensure_ascii=False)


def _from_json(text: str) -> list[str]:
    try:
        return [str(name) for name in json.loads(text)]
    except (ValueError, RecursionError):
        raise FjspError(f"{quoted(text)} is not a list of names") from None
