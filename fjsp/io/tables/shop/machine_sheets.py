"""The sheets that give machines their downtime, holidays, shifts and overtime."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from typing import Any

from fjsp.domain.names import listed, unknown
from fjsp.domain.orders.hours import waiting_machine, with_overtime, without_overtime
from fjsp.domain.orders.stages import WAITING
from fjsp.domain.shift import Shift
from fjsp.io.errors import Place, Question
from fjsp.io.options import how_to_set
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.sheet import Cell, Row, ShownMidnight
from fjsp.io.tables.shop.shifts import (
    calendar_rows,
    is_break,
    read_shift,
    require_each_to_count,
    without_breaks,
)
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings, loosely

Machines = dict[str, dict[str, Any]]
Groups = Mapping[str, Sequence[str]]  # The machines that each name stands for.


_EVERY_MACHINE = ("*", "all")


class Hours:
    """The sheets of the machines' hours in one file, and the calendar that each machine names."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        cells: Cells,
        groups: Groups,
        calendars: Mapping[str, tuple[str, Place]],
    ) -> None:
        self._tables, self._cells, self._groups, self._calendars = tables, cells, groups, calendars

    @property
    def overtime_for_all(self) -> list[Shift]:
        """The overtime that names nobody."""
        if (table := self._tables.get("overtime")) is None:
            return []
        names = ("", *_EVERY_MACHINE)
        rows = (row for row in table.rows if str(table.cell(row, "machine")).casefold() in names)
        return [*filter(None, (read_shift(table, row, self._cells) for row in rows))]

    def add_to(self, machines: Machines, with_waits: bool) -> list[dict[str, Any]]:
        """Give machines their downtime and shifts. Return the one for waiting, if it is needed."""
        tables, cells, groups = self._tables, self._cells, self._groups
        general: dict[str, Any] = {"name": WAITING}
        owners = machines | ({WAITING: general} if with_waits else {})
        for table in filter(None, map(tables.get, ("holidays", "overtime"))):
            add_hours(table, cells, owners, groups)
        for own in (each for each in machines.values() if "overtime" in each):
            own["downtime"] = without_overtime(own.get("downtime", ()), own["overtime"])
        if "downtime" in tables:
            add_hours(tables["downtime"], cells, owners, groups)
        self._add_shifts(owners)
        usual = general.get("shifts") or [s for m in machines.values() for s in m.get("shifts", ())]
        for own in (each for each in machines.values() if "overtime" in each):
            own["shifts"] = with_overtime(own.get("shifts", ()), own.pop("overtime"))
        return [waiting_machine(usual, general.get("downtime", ()))] if with_waits else []

    def _add_shifts(self, machines: Machines) -> None:
        table = self._tables.get("shifts")
        named = calendar_rows(table, self._calendars, machines.keys() - {WAITING})
        if table is None:
            return
        taken = {row.number for rows in named.values() for row in rows}
        rest = [r for r in table.rows if table.cell(r, "machine") != "" or r.number not in taken]
        own = rows_by_owner(
            replace(table, rows=rest), machines, self._groups, is_for_all=bool(named)
        )
        # A machine's calendar takes the place of the shifts for all.
        rows = [each for each in own if each[2] or each[1]["name"] not in self._calendars]
        for name, (calendar, _) in self._calendars.items():
            rows += ((row, machines[name], 1) for row in named[loosely(calendar)])
        _add_shifts(table, self._cells, machines, rows)
        table.finish()
        if named and (
            idle := [m for m in machines if m != WAITING and "shifts" not in machines[m]]
        ):
            table.sheet.place.note(f"with no calendar, {listed(idle)} will work around the clock")


def add_hours(
    table: Table, cells: Cells, owners: Machines, groups: Groups, kind: str = "machine"
) -> None:
    """Give machines, or owners of another kind, the shifts, overtime or time off in a table."""
    name = table.schema.name
    if name.endswith("shifts"):
        _add_shifts(table, cells, owners, rows_by_owner(table, owners, groups, kind=kind))
    elif name == "overtime":
        for row, owner, _ in rows_by_owner(table, owners, groups, True, kind):
            owner.setdefault("overtime", []).extend(filter(None, [read_shift(table, row, cells)]))
    else:
        is_downtime = name.endswith("downtime") or (kind == "machine" and _is_downtime(table))
        is_for_all = kind == "machine" and not is_downtime
        for row, owner, _ in rows_by_owner(table, owners, groups, is_for_all, kind):
            if period := (_period if is_downtime else _holiday)(table, row, cells):
                owner.setdefault("downtime", []).append(period)
    table.finish()


def families_in_setups(machines: Iterable[dict[str, Any]]) -> set[str]:
    """Return every family that the setups of some machines name."""
    tables = [machine.get("setups", {}) for machine in machines]
    return {family for table in tables for row in [table, *table.values()] for family in row}


def rows_by_owner(
    table: Table,
    machines: Machines,
    groups: Groups,
    is_for_all: bool = False,
    kind: str = "machine",
) -> Iterator[tuple[Row, dict[str, Any], int]]:
    """Yield each row with a machine that it is about, and 0, 1 or 2 for all, a group or just it.

    An empty machine stands for the one above, or if it `is_for_all` or has no column, for all.
    """
    known, column = Spellings([*machines, *groups]), table.fields.get(kind)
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
            table.problems.add(table.at(row, kind), unknown(kind, name, [*machines, *groups]))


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
    table: Table, cells: Cells, machines: Machines, rows: Iterable[tuple[Row, dict[str, Any], int]]
) -> None:
    given: dict[str, list[tuple[Row, Shift, int]]] = defaultdict(list)
    breaks: dict[str, list[Shift]] = defaultdict(list)
    for row, machine, closeness in rows:
        if (shift := read_shift(table, row, cells)) and is_break(table, row):
            breaks[machine["name"]].append(shift)
        elif shift:
            given[machine["name"]].append((row, shift, closeness))
    for name, shifts in given.items():
        closest = max(closeness for *_, closeness in shifts)
        own = [(row, shift) for row, shift, closeness in shifts if closeness == closest]
        common = [shift for _, shift, closeness in shifts if closeness < closest]
        if common and table.options.own_shifts is None:
            _ask_about_own_shifts(table, own[0][0], name, [shift for _, shift in own], common)
        least = closest if table.options.own_shifts == "replace" else 0
        machines[name]["shifts"] = [shift for _, shift, closeness in shifts if closeness >= least]
        require_each_to_count(table, [(row, shift) for row, shift, near in shifts if near >= least])
    for name, pauses in breaks.items():
        machines[name]["shifts"] = without_breaks(machines[name].get("shifts", ()), pauses)


def _ask_about_own_shifts(
    table: Table, row: Row, name: str, own: list[Shift], common: list[Shift]
) -> None:
    """Shifts on further days are overtime. On the same days they may be meant instead."""
    if any(set(one.days) & set(other.days) for one in own for other in common):
        doubt = f'a row for "{name}" beside those for all machines fits more than one shop'
        choices = {"replace": "it works only its own shifts", "add": "it works both"}
        table.problems.ask(Question(table.at(row), doubt, ("own_shifts",), choices))
    else:
        cure = f"for only its own, use {how_to_set('own_shifts', 'replace')}"
        table.at(row).note(f'"{name}" works its own shifts and those for all; {cure}')
