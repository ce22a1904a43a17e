"""Quantities of materials in one cell: `bar: 10; nut: 4`, or the same as JSON."""

import json
import re
from collections.abc import Mapping

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import as_duration, show_time
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells, read_json, read_name
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.shop.member_lists import says_nothing
from fjsp.io.text.decoding import tidy


def read_flows(cells: Cells, cell: Cell) -> dict[str, float] | None:
    """Return the quantity of each material."""
    if says_nothing(cell):
        return None
    if (text := read_name(cell)).startswith("{"):
        return {name: as_duration(amount) for name, amount in read_json(text).items()}
    flows: dict[str, float] = {}
    for part in filter(None, map(str.strip, re.split("[;\n]", text))):
        name, _, amount = map(str.strip, part.rpartition(":"))
        if not name or ":" in name or name in flows:
            raise FjspError(f'{quoted(cell)} is not like "bar: 10; nut: 4"')
        flows[name] = cells.amount(amount)
    return {name: amount for name, amount in flows.items() if amount}


def spell_flows(flows: Mapping[str, float]) -> str | None:
    """Return the cell of some quantities: in words, or as JSON where they would be misread."""
    is_whole = all(amount % 1 == 0 for amount in flows.values())
    if is_whole and not any(re.search("[;:{\n]", name) or tidy(name) != name for name in flows):
        return "; ".join(f"{name}: {show_time(amount)}" for name, amount in flows.items()) or None
    return json.dumps(dict(flows), ensure_ascii=False)
