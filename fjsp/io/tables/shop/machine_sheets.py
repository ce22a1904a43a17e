"""The sheets that give machines their downtime, holidays, shifts and setups."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time
from functools import partial
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.families import describe_unused
from fjsp.domain.names import unknown
from fjsp.domain.shift import Shift
from fjsp.io.errors import Case, Place
from fjsp.io.options import Options, how_to_set
from fjsp.io.tables.cells import Cells, read_name, read_time_of_day
from fjsp.io.tables.sheets.sheet import Cell, Row, ShownMidnight
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

Machines = dict[str, dict[str, Any]]
Groups = Mapping[str, Sequence[str]]  # The machines that each name stands for.


_EVERY_MACHINE = ("*", "all")


def add_to_machines(
    tables: dict[str, Table],
    cells: Cells,
    machines: Machines,
    groups: Groups,
    families: Iterable[str],
    options: Options,
) -> None:
    """Give machines their downtime, shifts and setups."""
    for name in ("holidays", "downtime", "shifts"):
        if table := tables.get(name):
            add_hours(name, table, cells, machines, groups, options)
    if table := tables.get("setups"):
        _add_setups(table, cells, machines, groups, sorted(families))
    for name, table in tables.items():
        if name in ("machines", "downtime", "holidays", "shifts", "setups"):
            table.finish()


def add_hours(
    role: str,
    table: Table,
    cells: Cells,
    owners: Machines,
    groups: Groups,
    options: Options,
    kind: str = "machine",
) -> None:
    """Give machines, or owners of another kind, the shifts, downtime or days off in a table."""
    if role == "shifts":
        _add_shifts(table, owners, _rows(table, owners, groups, kind=kind), options)
        return
    is_downtime = role == "downtime" or (role == "holidays" and _is_downtime(table))
    for row, owner, _ in _rows(table, owners, groups, role == "holidays" and not is_downtime, kind):
        if period := (_period if is_downtime else _holiday)(table, row, cells):
            owner.setdefault("downtime", []).append(period)


def families_in_setups(machines: Iterable[dict[str, Any]]) -> set[str]:
    """Return every family that the setups of some machines name."""
    tables = [machine.get("setups", {}) for machine in machines]
    return {family for table in tables for row in [table, *table.values()] for family in row}


def _rows(
    table: Table,
    machines: Machines,
    groups: Groups,
    is_for_all: bool = False,
    kind: str = "machine",
) -> Iterator[tuple[Row, dict[str, Any], int]]:
    """Yield each row with a machine that it is about, and 0, 1 or 2 for all, a group or just it.

    An empty machine stands for the one above, or if it `is_for_all` or has no column, for all.
    """
    known, column = Spellings([*machines, *groups]), table.fields.get("machine")
    is_for_all = column is None or is_for_all
    name = "*" if is_for_all else None
    for row in table.rows:
        own = table.read(row, column, read_name, required=name is None) if column else None
        if (name := own or ("*" if is_for_all else name)) is None:
            continue
        if found := known.find(name):
            members = [found] if found in machines else groups[found]
            yield from ((row, machines[member], 1 + (member == found)) for member in members)
        elif name.casefold() in _EVERY_MACHINE:
            yield from ((row, machine, 0) for machine in machines.values())
        else:
            table.problems.add(table.at(row, "machine"), unknown(kind, name, [*machines, *groups]))


def _values(table: Table, row: Row, **readers: Callable[[Cell], Any]) -> list[Any] | None:
    values = [table.read(row, table.fields[n], read, required=True) for n, read in readers.items()]
    return None if any(value is None for value in values) else values


def _period(table: Table, row: Row, cells: Cells) -> list[float | datetime] | None:
    first = partial(cells.moment, column=table.fields["start"])
    last = partial(cells.last_moment, column=table.fields["end"])
    if (period := _values(table, row, start=first, end=last)) is None:
        return None
    start, end = period
    if isinstance(shown := table.cell(row, "end"), ShownMidnight) and _is_later(shown, start):
        period[1] = end = cells.date(shown)
    dated = [edge.tzinfo is None if isinstance(edge, datetime) else None for edge in period]
    if (dated[0] == dated[1] and end <= start) or (dated[0] is None and start < 0):
        fault = f"the downtime from {start} to {end} must begin at 0 or later and end after that"
        table.problems.add(table.at(row), fault)
    return period


def _is_later(midnight: datetime, start: float | datetime) -> bool:
    """Say whether a period runs from a time of day to a midnight, as from 22:00 to 00:00."""
    is_timed = isinstance(start, datetime) and start.time() != time()
    return is_timed and start.replace(tzinfo=None) < midnight  # type: ignore[union-attr]


def _is_downtime(table: Table) -> bool:
    """Say whether a sheet of holidays is filled in like one of downtime, and so is read like it."""
    if not table.rows or not table.fields.keys() >= {"machine", "end"}:
        return False
    return table.cell(table.rows[0], "machine") != "" and all(
        table.cell(r, "end") != "" for r in table.rows
    )


def _holiday(table: Table, row: Row, cells: Cells) -> list[float | datetime] | None:
    """Read a day, or a first and a last one."""
    columns = (
        table.fields["start"],
        table.fields["end" if table.cell(row, "end") != "" else "start"],
    )
    last = partial(cells.last_moment, column=columns[1], all_day=True)
    start = table.read(row, columns[0], partial(cells.moment, column=columns[0]), required=True)
    end = None if start is None else table.read(row, columns[1], last)
    if start is None or end is None:
        return None
    if (
        type(start) is not type(end)
        or str(end) == str(start)
        or (isinstance(end, datetime) and str(end) < str(start))
    ):
        table.problems.add(table.at(row), "a holiday is a date, or a first and a last date")
    return [start, end]


def _add_shifts(
    table: Table,
    machines: Machines,
    rows: Iterable[tuple[Row, dict[str, Any], int]],
    options: Options,
) -> None:
    given: dict[str, list[tuple[Row, Shift, int]]] = defaultdict(list)
    for row, machine, closeness in rows:
        if shift := read_shift(table, row):
            given[machine["name"]].append((row, shift, closeness))
    for name, shifts in given.items():
        closest = max(closeness for *_, closeness in shifts)
        own = [(row, shift) for row, shift, closeness in shifts if closeness == closest]
        common = [shift for _, shift, closeness in shifts if closeness < closest]
        if common and options.own_shifts is None:
            _doubt_own_shifts(table.at(own[0][0]), name, [shift for _, shift in own], common)
        least = closest if options.own_shifts == "replace" else 0
        machines[name]["shifts"] = [shift for _, shift, closeness in shifts if closeness >= least]


def _doubt_own_shifts(place: Place, name: str, own: list[Shift], common: list[Shift]) -> None:
    """Shifts on further days are overtime. On the same days they may be meant instead."""
    instead = how_to_set("own_shifts", "replace")
    if {day for shift in own for day in shift.days} & {
        day for shift in common for day in shift.days
    }:
        raise place.either(
            f'a row for "{name}" beside those for all machines',
            Case("it works only its own shifts", instead),
            Case("it works both", how_to_set("own_shifts", "add")),
        )
    place.note(f'"{name}" works its own shifts and those for all; for only its own, use {instead}')


def read_days(cell: Cell) -> Sequence[str]:
    """Return the days of the week in a cell."""
    days = read_name(cell).replace("–", "-").replace(";", ",").replace(" to ", "-")
    return Shift.model_validate({"days": days, "start": "0:00", "end": "0:00"}).days


def read_shift(table: Table, row: Row) -> Shift | None:
    """Return the shift in a row, or record what is wrong with it."""
    values = _values(table, row, days=read_days, start=read_time_of_day, end=read_time_of_day)
    if values is None:
        return None
    days, start, end = values
    if str(table.cell(row, "end")).isdecimal() and 0 < end.hour < start.hour <= 12:
        hours = f"{end.hour + 12}:00 or {end.hour}:00 the next morning"
        table.problems.add(table.at(row, "end"), f"this could be {hours}; write it with a colon")
    return Shift(days=days, start=start, end=end)


def _add_setups(
    table: Table, cells: Cells, machines: Machines, groups: Groups, used: list[str]
) -> None:
    families = Spellings(used)
    unused: dict[str, None] = {}

    def read_family(cell: Cell) -> str:
        name = read_name(cell)
        if families.find(name) is None:
            unused[name] = None
        return families.find(name) or name

    read_time = partial(cells.duration, column=table.fields["duration"])
    for row, machine, _ in _rows(table, machines, groups):
        if values := _values(table, row, before=read_family, after=read_family, duration=read_time):
            before, after, time = values
            given = machine.setdefault("setups", {}).setdefault(before, {}).setdefault(after, time)
            if given != time:
                fault = f'the setup from "{before}" to "{after}" was given before as {given}'
                table.problems.add(table.at(row, "duration"), FjspError(fault))
    if unused:
        table.sheet.place.note(describe_unused(list(unused), used))
