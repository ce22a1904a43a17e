"""A grid of times whose columns are machines, and not the steps of the routes beside it."""

import re
from collections.abc import Iterator, Sequence, Set

from fjsp.io.errors import quoted
from fjsp.io.options import Options, how_to_set
from fjsp.io.tables import series
from fjsp.io.tables.cells import is_not_possible
from fjsp.io.tables.headings import UNIT_OF, parse_heading
from fjsp.io.tables.layouts.grids import Match
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import machine_number
from fjsp.io.tables.sheet import Cell, Row

_OF_TIME = re.compile(r"^((processing|process|run) )?(time|duration)s? (on |at |in )?|( time)$")
_MACHINE = re.compile(r"(machine|mach|mc|m|maschine|maquina|机器|设备|机床) ?(?=[0-9]|\b[a-z]$)")
_ACROSS = re.compile(r"[\\/|].*(machine|机器|设备)")  # A corner such as "Job \ Machine".


def time_columns(match: Match, options: Options) -> dict[str, int]:
    """Return the column of each machine's times, if they go by machine and not by step."""
    routes, times = match
    machines, headings = routes.filled, times.headings
    columns = _by_name(machines, headings)
    if not columns and (all(map(_is_numbered, headings)) or _corner_says_so(match)):
        columns = _by_number(machines, headings)
    if not columns:
        _require_steps(match, options)
        return {}
    if routes.headings == headings or all(map(series.is_machine_label, routes.headings)):
        if options.layout == "routes":
            return {}
        if not _corner_says_so(match):
            raise times.grid.sheet.place.error(
                "both grids are headed by machines, so a time may belong to the machine above it "
                "or to the one in the same place of the route; for the first, head the routes by "
                f"their steps (Step 1, Step 2), and for the second, use "
                f"{how_to_set('layout', 'routes')}"
            )
    times.grid.sheet.place.note("took each time to belong to the machine that heads its column")
    return columns


def common_heading(match: Match) -> str:
    """Return a heading for times that have been put in the order of their routes."""
    times = match.times
    units = {parse_heading(heading).unit for heading in times.headings} - {None}
    if len(units) > 1:
        raise times.grid.sheet.place.error(
            "its columns are in different units; put each beside its time, as in 90 min"
        )
    return f"time ({units.pop()})" if units else ""


def in_route_order(match: Match, route: Row, times: Row, columns: dict[str, int]) -> Iterator[Cell]:
    """Yield a job's time on each machine of its route."""
    visited = set()
    for machine in map(machine_number, map(str, route.cells)):
        if machine not in columns and not (is_not_possible(machine) or machine in ("0", "-1")):
            raise match.routes.grid.sheet.at(route.number).error(
                f'no column of times is headed "{machine}"'
            )
        visited.add(columns.get(machine))
        yield times.cells[columns[machine]] if machine in columns else ""
    for n, cell in enumerate(times.cells):
        if n not in visited and not is_not_possible(cell) and str(cell) != "0":
            place = match.times.grid.sheet.at(times.number, match.times.headings[n])
            raise place.error("there is a time, but the job's route does not visit this machine")


def _by_name(machines: Set[str], headings: Sequence[str]) -> dict[str, int]:
    """Find "lathe" under "Lathe (min)", and "A" under "Time on machine A"."""
    if all(map(str.isdigit, headings)):
        return {}
    if machines <= set(headings):
        return {heading: n for n, heading in enumerate(headings)}
    if all(map(_is_numbered, headings)) or all(map(series.is_step_label, headings)):
        return {}
    known = {_bare(heading): n for n, heading in enumerate(headings)}
    found = {machine: known[name] for machine in machines if (name := _bare(machine)) in known}
    # A few machines may happen to be called as the steps are, but not most of them.
    return found if len(known) == len(headings) and 2 * len(found) > len(machines) else {}


def _by_number(machines: Set[str], headings: Sequence[str]) -> dict[str, int]:
    numbers = [_number(heading) for heading in headings]
    if not set(map(_number, machines)) <= set(numbers):
        first = 0 if "0" in machines else 1
        numbers = [str(first + n) for n in range(len(headings))]
    known = {number: n for n, number in enumerate(numbers)}
    return {machine: known[n] for machine in machines if (n := _number(machine)) in known}


def _require_steps(match: Match, options: Options) -> None:
    """Refuse columns that are named like machines, beside routes that only number theirs."""
    routes, times = match
    names = [_bare(heading) for heading in times.headings]
    are_machines = all(len(n) == 1 and n.isalpha() for n in names) or (
        2 * sum(map(series.is_equipment, names)) > len(names)
    )
    is_doubtful = routes.are_orders or routes.headings != times.headings
    are_numbers = all(map(str.isdigit, routes.filled))
    if are_machines and are_numbers and is_doubtful and options.layout is None:
        raise times.grid.sheet.at(times.grid.rows[0].number).ask(
            f"is the column {quoted(times.headings[0])} a machine? Then write these headings in "
            "the routes, in place of numbers",
            ("layout",),
            {"routes": "it holds the times of each job's first step"},
        )


def _corner_says_so(match: Match) -> bool:
    routes, times = (_ACROSS.search(parts.grid.corner) for parts in match)
    return bool(times) and not routes and all(map(str.isdigit, match.times.headings))


def _is_numbered(heading: str) -> bool:
    """Say whether a heading is like M2, Station 2 or "Time on machine 2"."""
    kind, _, number = _without_time(heading).rpartition(" ")
    is_machine = series.is_machine_label(kind + number) or (
        number.isdigit() and LAYOUT.field_for(kind) == "machine"
    )
    return is_machine or series.is_machine_label(heading)


def _number(name: str) -> str:
    match = re.fullmatch(r"[^0-9]*0*([0-9]+)[^0-9]*", name)
    return match[1] if match else name


def _without_time(name: str) -> str:
    heading = parse_heading(name)
    words = heading.words.split()
    if heading.unit and words[-1] in UNIT_OF:
        words.pop()
    return _OF_TIME.sub("", " ".join(words))


def _bare(name: str) -> str:
    """Return what is left of a name without its case, its unit and words such as "machine"."""
    words = _without_time(name)
    return words[prefix.end() :] if (prefix := _MACHINE.match(words)) else words
