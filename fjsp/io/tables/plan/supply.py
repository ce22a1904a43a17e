"""The sheets of a plan that say what must be bought, and what feeds what."""

from collections.abc import Callable

from fjsp.domain.material import spell_source
from fjsp.domain.schedule import Schedule
from fjsp.io.tables.grid import Grid

HEADERS = {
    "to buy": ["material", "quantity", "unit", "arrives if bought at the start", "first needed"],
    "feeds": ["material", "quantity", "unit", "comes from", "there at", "goes to", "taken at"],
}


def supply_sheets(schedule: Schedule, at: Callable[[float], object]) -> dict[str, Grid]:
    """Return those that have rows, given what makes a cell of a time."""
    units = {material.name: material.unit for material in schedule.instance.materials}
    rows: dict[str, Grid] = {
        "to buy": [
            [name, quantity, units[name], at(arrives), at(needed)]
            for name, quantity, arrives, needed in schedule.purchases()
        ],
        "feeds": [
            [
                *(peg.material, peg.quantity, units[peg.material], spell_source(peg), at(peg.time)),
                *(str(peg.operation), at(schedule[peg.operation].start)),
            ]
            for peg in schedule.pegs()
        ],
    }
    return {title: [HEADERS[title], *own] for title, own in rows.items() if own}
