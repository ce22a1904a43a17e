"""Grids of cells that come in twos, and telling their labels from their values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fjsp.io.options import Options
from fjsp.io.tables.cells import is_duration, is_not_possible
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.layouts.halves import halves, whole
from fjsp.io.tables.layouts.layout import trimmed
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import (
    counts_from_start,
    is_an_order,
    is_step_label,
    machine_number,
    natural_order,
)
from fjsp.io.tables.sheet import Cell, Row, Sheet

_ROUTE = re.compile("sequence|rout|顺序|路线")
_BETWEEN_STEPS = "-*>|→", "[,;、，]", "[-–]"


class Grid(NamedTuple):
    """Rows of one length, with the title of their sheet and any lines of text above them.

    `further` has the cells to the right of its steps by the number of their row, such as due dates.
    """

    sheet: Sheet
    title: str
    rows: list[Row]
    further: dict[int, list[Cell]]

    @property
    def corner(self) -> str:
        """Its first cell, in lower case."""
        return str(self.rows[0].cells[0]).casefold()


class Parts(NamedTuple):
    """A grid taken apart: a heading for each column of values, and labels for each row of them."""

    grid: Grid
    headings: list[str]
    labels: list[list[Cell]]
    rows: list[Row]

    @property
    def filled(self) -> set[str]:
        """Its distinct values."""
        cells = {cell for row in self.rows for cell in row.cells}
        return {machine_number(str(cell)) for cell in cells if not is_not_possible(cell)}

    @property
    def are_orders(self) -> bool:
        """Whether every row names each machine once."""
        return all(is_an_order(row.cells) for row in self.rows)


class Match(NamedTuple):
    """A grid of machines and the grid of times that belongs to it."""

    routes: Parts
    times: Parts


def grids_in(sheet: Sheet, has_company: bool, options: Options) -> Iterator[Grid]:
    """Yield the two halves of a sheet that something parts, and the whole if it has company."""
    for half in halves(sheet.rows, is_told=options.layout == "routes" and not has_company):
        yield _grid(sheet, *half)
    if has_company and (block := whole(sheet.rows)).rows:
        title = parse_heading(sheet.place.sheet or "").words
        yield _grid(sheet, f"{title} {block.title}", block.rows)


def spread(routes: Grid, times: Grid) -> Grid:
    """Give each step a cell, in a grid that has a job and its whole route in each row."""
    (number, top), width = routes.rows[0], len(times.rows[0].cells) - 1
    if len(top) != 2 or not _ROUTE.search(f"{routes.title} {top[1]}".casefold()):
        return routes
    steps = [_steps(str(row.cells[1])) for row in routes.rows[1:]]
    if not 1 < max(map(len, steps), default=0) <= width:
        return routes
    rows = [
        Row(row.number, [row.cells[0], *route, *[""] * (width - len(route))])
        for row, route in zip(routes.rows[1:], steps, strict=True)
    ]
    return routes._replace(rows=[Row(number, [top[0], *[top[1]] * width]), *rows])


def _steps(route: str) -> list[Cell]:
    route = route.strip("[]()")
    between = next((each for each in _BETWEEN_STEPS if re.search(each, route)), " ")
    return [step.strip(" '") for step in re.split(between, route)]


def take_apart(routes: Grid, times: Grid) -> tuple[Parts, Parts] | None:
    """Take two grids of one shape apart. The times show which cells are labels."""
    top, other_top = times.rows[0].cells, routes.rows[0].cells
    if len(routes.rows) != len(times.rows) or len(top) != len(other_top):
        return None
    is_headed = not all(map(_is_value, top[1:])) or _are_indices(top[1:], other_top[1:])
    is_headed |= _field(top[0]) == "job" and is_an_order(top[1:])
    first, second = routes.rows[is_headed:], times.rows[is_headed:]
    if not second:
        return None
    names, other_names = ([row.cells[0] for row in rows] for rows in (second, first))
    is_labelled = not any(map(is_duration, names)) or _are_indices(names, other_names)
    skip = int(is_labelled or (is_headed and (top[0] == "" or _field(top[0]) == "job")))
    skip += is_headed and skip and len(top) > 2 and _field(top[1]) in ("operation", "step")
    if skip == 1 and set(names) == set(other_names) and len(set(names)) == len(names):
        by_name = {row.cells[0]: row for row in first}
        first = [by_name[name] for name in names]
    elif any(
        _digits(a.cells[:skip]) != _digits(b.cells[:skip])
        for a, b in zip(first, second, strict=True)
    ):
        return None
    return _parts(routes, first, is_headed, skip), _parts(times, second, is_headed, skip)


def _parts(grid: Grid, rows: list[Row], is_headed: bool, skip: int) -> Parts:
    top = grid.rows[0].cells[skip:]
    return Parts(
        grid,
        [str(cell) if is_headed else str(n) for n, cell in enumerate(top, 1)],
        [row.cells[:skip] or [f"J{n}"] for n, row in enumerate(rows, 1)],
        [Row(row.number, row.cells[skip:]) for row in rows],
    )


def _grid(sheet: Sheet, title: str, rows: list[Row]) -> Grid:
    cells = [trimmed(row.cells) for row in rows]
    left = min(next(n for n, cell in enumerate(each) if cell != "") for each in cells)
    width = max(map(len, cells))
    if sheet.separator == " " and len(cells[0]) == width - 1 and not is_duration(cells[0][0]):
        cells[0].insert(0, "")  # Spaces leave no trace of an empty corner.
    padded = [each[left:] + [""] * (width - len(each)) for each in cells]
    order = _step_columns(padded[0])
    numbers = [row.number for row in rows]
    steps = [Row(n, [each[i] for i in order]) for n, each in zip(numbers, padded, strict=True)]
    further = {n: each[len(order) :] for n, each in zip(numbers, padded, strict=True)}
    return Grid(sheet, title, steps, further)


def _step_columns(top: list[Cell]) -> list[int]:
    """Return the columns up to the last numbered step, with those steps in their order."""
    steps = [n for n, cell in enumerate(top) if is_step_label(cell)]
    if len(steps) > 1 and steps[-1] - steps[0] < len(steps):
        return [*range(steps[0]), *sorted(steps, key=lambda n: natural_order(str(top[n])))]
    return list(range(len(top)))


def _is_value(cell: Cell) -> bool:
    return is_duration(cell) or is_not_possible(cell) or str(cell).lstrip("[(")[:1].isdigit()


def _are_indices(cells: list[Cell], others: list[Cell]) -> bool:
    """Say whether two grids have the same count along an edge, as a data frame's index is."""
    names = [str(cell) for cell in cells]
    in_order = len(names) > 1 and names == sorted(set(names), key=natural_order)
    return cells == others and in_order and (len(cells) > 2 or counts_from_start(cells))


def _field(cell: Cell) -> str:
    return LAYOUT.field_for(cell)


def _digits(cells: list[Cell]) -> list[str]:
    """Return what makes "J1" and "Job 1" one label."""
    return ["".join(filter(str.isdigit, str(cell))) or str(cell).casefold() for cell in cells]
