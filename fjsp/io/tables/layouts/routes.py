"""The `routes` layout: a grid of machines and a grid of times, each with a row for each job.

They are two sheets, or share one. The nth time belongs to the nth machine of the route,
unless the columns of times are headed by machines.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from fjsp.io.options import Options
from fjsp.io.tables import series
from fjsp.io.tables.binding import table_at
from fjsp.io.tables.cells import is_duration
from fjsp.io.tables.layouts.by_machine import common_heading, in_route_order, time_columns
from fjsp.io.tables.layouts.grids import Grid, Match, grids_in, spread, take_apart
from fjsp.io.tables.layouts.halves import holds_totals
from fjsp.io.tables.layouts.layout import SLOTLESS, Layout, Slot
from fjsp.io.tables.layouts.turned import Turned
from fjsp.io.tables.series import counts_from_start
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.table import Column

_TIMES = re.compile(r"time|duration|processing|\bp?t\b|zeit|dauer|tiempo|temps|时间|工时")
_ROUTES = re.compile(r"machine|sequence|rout|\bm[s]?\b|maschine|maquina|机器|设备|顺序|路线")
_UNTITLED = re.compile(r"(sheet|tabelle|feuil|hoja|table)? ?[0-9 ]*")
_PLAIN_WORDS = re.compile(
    r"\b(times?|durations?|processing|process|run|operations?|machining|machines?|jobs?|p|pt|t|of|"
    r"each|per|in|matrix|data|min|minutes|h|hours|s|zeiten|bearbeitungszeiten|dauer|tiempos?|temps)\b"
    r"|加工|时间|工时"
)
_MOST_SHEETS = 20


def find(sheets: Sequence[Sheet], options: Options) -> list[Layout]:
    """Return each table that two grids among some sheets make."""
    if len(sheets) > _MOST_SHEETS:
        return []
    grids = [grid for sheet in sheets for grid in grids_in(sheet, len(sheets) > 1, options)]
    matches = [
        Match(*parts)
        for routes, times in permutations(grids, 2)
        if (parts := take_apart(spread(routes, times), times))
        and _belong_together(Match(*parts), options)
    ]
    if (plain := list(filter(_is_plain, matches))) or options.layout or not matches:
        return [_layout(match, options) for match in plain or matches]
    raise matches[0].times.grid.sheet.place.ask(
        "no title says that these are the times of the routes in another grid; title the grids "
        '"Machines" and "Times", leave one out, or answer',
        ("layout",),
        {"routes": "they are"},
        suggestion="routes",
    )


def _is_plain(match: Match) -> bool:
    """Say whether words, and not just the look of the numbers, show which grid is which."""
    routes, times = match
    title = _PLAIN_WORDS.sub("", times.grid.title).strip()
    is_titled = _title_says(times.grid) == "times" or _title_says(routes.grid) == "routes"
    has_names = not any(map(_is_times, routes.filled))
    return bool(_UNTITLED.fullmatch(title)) and (is_titled or has_names)


def _note_totals(match: Match) -> None:
    for sheet in {parts.grid.sheet.place: parts.grid.sheet for parts in match}.values():
        for row in filter(holds_totals, sheet.rows):
            sheet.at(row.number).note("ignored this row of totals")


def _may_belong_together(match: Match) -> bool:
    """Say whether the one grid could hold machines and the other their times."""
    routes, times = match
    machines, values = routes.filled, times.filled
    if not machines or not values:
        return False
    # Where the titles leave no doubt, a word among the times is a fault to point at.
    is_titled = (_title_says(routes.grid), _title_says(times.grid)) == ("routes", "times")
    if sum(map(_is_times, values)) < (len(values) / 2 if is_titled else len(values)):
        return False
    if any("." in cell and is_duration(cell) for cell in machines):
        return False
    has_steps = len(routes.labels[0]) > 1
    if machines <= {"0", "1"} and (has_steps or len(routes.headings) > 2):
        return False  # It says which machines qualify.
    return _title_says(routes.grid) != "times" and _title_says(times.grid) != "routes"


def _belong_together(match: Match, options: Options) -> bool:
    """Say whether titles, names or the look of the numbers show that they do."""
    if not _may_belong_together(match):
        return False
    routes, times = match
    machines, values = routes.filled, times.filled
    said = [_title_says(routes.grid) == "routes", _title_says(times.grid) == "times"]
    if all(said) or not any(map(_is_times, machines)):
        return True
    if routes.are_orders and not times.are_orders:
        return True
    are_numbers = counts_from_start(list(machines - {"-1"})) and not counts_from_start(list(values))
    if options.layout == "routes":
        return any(said) or are_numbers
    return any(said) and (are_numbers or routes.are_orders)


def _title_says(grid: Grid) -> str:
    """Return what a grid's title calls it. "Machine times" are times."""
    for text in (grid.title, grid.corner):
        if _TIMES.search(text):
            return "times"
        if _ROUTES.search(text):
            return "routes"
    return ""


def _is_times(text: str) -> bool:
    """Say whether a cell is a time or a list of them. A word that slipped in is not."""
    return is_duration(text) or re.fullmatch(r"[0-9.,;|/ \[\]()]+", text) is not None


def _require_jobs_in_rows(match: Match) -> None:
    """Refuse the order of the jobs on each machine, which is a plan and no routing."""
    routes, times = (parts.grid.sheet for parts in match)
    if not isinstance(routes, Turned) or isinstance(times, Turned):
        return
    has_jobs = all(series.is_job_label(row.cells[0]) for row in routes.rows[1:])
    if all(map(series.is_machine_label, match.routes.headings)) and not has_jobs:
        raise routes.place.error(
            "its rows are machines, but routes need a row for each job and a column for each step"
        )


def _layout(match: Match, options: Options) -> Layout:
    routes, times = match
    _require_jobs_in_rows(match)
    by_machine = time_columns(match, options)
    _note_totals(match)
    width, skip = len(routes.headings), len(times.labels[0])
    slots = [
        Slot(
            Column(skip + n, routes.headings[n]),
            Column(skip + width + n, common_heading(match) if by_machine else times.headings[n]),
        )
        for n in range(width)
    ]

    def further(route: Row, row: Row) -> list[Cell]:
        return [*routes.grid.further[route.number], *times.grid.further[row.number]]

    top = times.grid.rows[0]
    headings = [
        *("job", "operation")[:skip],
        *[""] * (2 * width),
        *further(routes.grid.rows[0], top),
    ]
    rows = [Row(top.number, headings)]
    for names, route, row in zip(times.labels, routes.rows, times.rows, strict=True):
        cells = in_route_order(match, route, row, by_machine) if by_machine else row.cells
        rows.append(Row(row.number, [*names, *route.cells, *cells, *further(route, row)]))
    table = table_at(replace(times.grid.sheet, rows=rows), 0, SLOTLESS, options)
    table.fields.setdefault("job", Column(0, "job"))
    table.times = [slot.time for slot in slots]
    table.others = [column for column in table.others if column.number >= skip + 2 * width]
    table.put_answers("duration", table.times)
    return Layout("routes", table, slots, in_turn=skip == 1, routes=routes.grid.sheet)
