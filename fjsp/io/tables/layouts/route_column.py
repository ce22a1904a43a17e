"""A column for each machine, and one more that gives each job's route among them, as M2-M1-M3."""

import re
from collections.abc import Iterator

from fjsp.io.errors import quoted
from fjsp.io.tables.cells import is_not_possible, may_be_duration
from fjsp.io.tables.layouts.layout import Layout, Slot
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import Column, Table

_HEADING = re.compile(r"\b(seq|sequence|route|routing|path|order|reihenfolge)\b|顺序|路线")
_ARROW = re.compile("[>→]")
_BETWEEN = " ,;|/>→–-[]()'"


def with_routes(wide: Layout) -> Layout | None:
    """Return a table of times by machine as routes, if one of its columns gives them."""
    table = wide.table
    steps = [table.fields[name] for name in ("operation", "step") if name in table.fields]
    for column in [*steps, *table.others]:
        texts = [str(cell) for cell in table.cells(column)]
        if not (_HEADING.search(column.heading.words) or any(map(_ARROW.search, texts))):
            continue
        for names in _spellings(table.times):
            routes = {text: _route(text, names) for text in texts}
            if all(routes.values()) and any(len(route) > 1 for route in routes.values()):
                return _layout(table, column, routes)
        if any(_ARROW.search(text) or len(re.findall(r"\w+", text)) > 2 for text in texts):
            raise table.at(table.header, column).error(
                "it seems to hold routes, but they do not name the machines as their columns do; "
                "mend them, or remove the column"
            )
    return None


def _spellings(machines: list[Column]) -> Iterator[dict[str, Column]]:
    """Yield the machines by name, by the numbers in their names, and else by their places."""
    yield {machine.label.casefold(): machine for machine in machines}
    numbers = [re.sub("[^0-9]", "", machine.label) for machine in machines]
    if all(numbers) and len(set(numbers)) == len(numbers):
        yield dict(zip(numbers, machines, strict=True))
    if not any(numbers) or numbers == [str(n + 1) for n in range(len(numbers))]:
        for first in (1, 0):
            yield {str(place): machine for place, machine in enumerate(machines, first)}


def _route(text: str, names: dict[str, Column]) -> list[Column]:
    """Return the machines that a cell lists, or none if it holds anything else."""
    longest_first = sorted(names, key=len, reverse=True)
    name = re.compile(rf"(?:{'|'.join(map(re.escape, longest_first))})(?![0-9])")
    if name.sub("", text.casefold()).strip(_BETWEEN):
        return []
    return [names[each] for each in name.findall(text.casefold())]


def _layout(table: Table, column: Column, routes: dict[str, list[Column]]) -> Layout:
    longest, machines = max(map(len, routes.values())), table.times

    def steps(row: Row) -> list[Cell]:
        route = routes.get(text := str(column.of(row)), [])
        timed = {m for m in machines if not is_not_possible(m.of(row)) and str(m.of(row)) != "0"}
        if len(set(route)) < len(route) or not timed <= set(route):
            raise table.at(row, column).error(
                f"{quoted(text)} must name each machine that has a time in this row, and only once"
            )
        for machine in route:
            if not may_be_duration(cell := machine.of(row)):
                raise table.at(row, machine).error(
                    f"{quoted(cell)} is no time, but the job's route visits this machine"
                )
        cells = [cell for machine in route for cell in (machine.label, machine.of(row))]
        return cells + [""] * (2 * longest - len(cells))

    added = table.add_columns([column.label] * (2 * longest), steps)
    table.fields = {name: each for name, each in table.fields.items() if each != column}
    table.others = [each for each in table.others if each != column]
    table.times = added[1::2]
    table.sheet.place.note(f"took {quoted(column.label)} for the order of each job's machines")
    return Layout("routes", table, list(map(Slot, added[::2], added[1::2])), in_turn=True)
