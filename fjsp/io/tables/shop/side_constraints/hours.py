"""The shifts and absences of people and tools: beside their names, or in sheets of hours."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import time
from functools import partial
from itertools import product

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.orders.hours import with_overtime
from fjsp.domain.shift import DAYS, Shift
from fjsp.io.errors import quoted
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, read_days, read_name, read_time_of_day
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop import machine_sheets
from fjsp.io.tables.shop.machine_lists import parts_of
from fjsp.io.tables.shop.shifts import read_hours, read_shift, settled_end
from fjsp.io.tables.shop.side_constraints.roster import Roster
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import loosely

SCHEMAS = schema.RESOURCE_SHIFTS, schema.RESOURCE_DOWNTIME, schema.ABSENCES
_OF_MACHINES = ("shifts", "downtime", "holidays", "overtime")
_SPAN = re.compile(
    r"(?:(\D+) )?([0-9][0-9:.]*(?: ?[ap]m)?) ?(?:[-–]|to) ?([0-9][0-9:.]*(?: ?[ap]m)?)",
    re.IGNORECASE,
)


def take_rows(sides: Mapping[str, Table], is_resource: Callable[[str], bool]) -> list[Table]:
    """Take the rows about people and tools out of the machines' sheets, as tables of their own."""
    taken = []
    for table in (sides[name] for name in _OF_MACHINES if name in sides):
        _settle_names(table, is_resource)
        person, machine = table.fields.pop("resource", None), table.fields.get("machine")
        if (column := person or machine) is None:
            continue
        shared = set[int]()
        rows, is_theirs, is_holidays = [], False, table.schema.name in ("holidays", "overtime")
        for row in table.rows:
            name = str(column.of(row))
            if name or is_holidays or (person and machine):
                is_any = person and (person.told or person.heading.whole != "name")
                is_theirs = bool(name) and bool(is_any or is_resource(name))
            is_both = is_theirs and person and machine and machine.of(row) != ""
            if is_both and table.schema is schema.OVERTIME:
                shared.add(row.number)
            elif is_both:
                table.problems.add(table.at(row), "it names a machine too; give each a row")
            rows += [row] * is_theirs
        table.problems.raise_any()
        if rows:
            taken.append(replace(table, rows=rows, fields=table.fields | {"resource": column}))
            numbers = {row.number for row in rows} - shared
            table.rows = [row for row in table.rows if row.number not in numbers]
    return taken


def _settle_names(table: Table, is_resource: Callable[[str], bool]) -> None:
    """A column "Name" may name shifts, machines or holidays. Beside each machine, who tends it?"""
    person, machine = table.fields.get("resource"), table.fields.get("machine")
    if person is None or person.told:
        return
    if person.heading.whole != "name":
        is_tending = machine and all(machine.of(row) != "" for row in table.rows)
        if is_tending and table.schema is not schema.OVERTIME:
            table.release("resource")
        return
    has_people = any(is_resource(str(name)) for name in table.cells(person))
    name = table.schema.name
    if name not in ("holidays", "overtime") and not machine and (has_people or name == "downtime"):
        table.fields["machine"] = table.fields.pop("resource")
    elif name == "shifts" and not has_people and "shift" not in table.fields:
        table.fields["shift"] = table.fields.pop("resource")
        table.put_answers("shift", [person])
    elif not has_people:
        table.labels.append(table.fields.pop("resource"))


def _named_shifts(table: Table | None, roster: Roster, cells: Cells) -> dict[str, list[Shift]]:
    """Return the shifts that have names, if any person's row may refer to one."""
    shifts: dict[str, list[Shift]] = defaultdict(list)
    if table and any("shift" in sheet.table.fields for sheet in roster.sheets):
        for row, column in product(table.rows, table.columns("shift", "calendar")):
            if shift := read_shift(table, row, cells):
                shifts[loosely(str(column.of(row)))].append(shift)
    return shifts


def add_hours(
    roster: Roster,
    tables: Sequence[Table],
    of_machines: Table | None,
    overtime: Sequence[Shift],
    cells: Cells,
) -> None:
    """Give a roster's resources their hours, given the machines' shifts and everyone's overtime."""
    named = _named_shifts(of_machines, roster, cells)
    groups = {name: list(members) for name, members in roster.groups.items()} | {
        alias: [name] for alias, name in roster.aliases.items()
    }
    for table in tables:
        hours = {name: {"name": name} for name in roster.resources}
        machine_sheets.add_hours(table, cells, hours, groups, "resource")
        for name, own in hours.items():
            for field in own.keys() - {"name"}:
                roster.resources[name].setdefault(field, []).extend(own[field])
    for name, sheet, row in roster.rows:
        shifts = roster.resources[name].setdefault("shifts", [])
        shifts += [s for s in dict.fromkeys(_shifts_in(sheet.table, row, named)) if s not in shifts]
    for each in roster.resources.values():
        further = [*overtime, *each.pop("overtime", ())]
        each["shifts"] = with_overtime(each.get("shifts", ()), further)
    for sheet in roster.sheets:
        sheet.table.finish()


def _shifts_in(table: Table, row: Row, named: dict[str, list[Shift]]) -> list[Shift]:
    """Return the shifts in a person's own row. Without days, they work when their machines do."""
    fields = table.fields
    days = table.read(row, fields["days"], read_days) if "days" in fields else None
    if any(table.cell(row, edge) != "" for edge in ("start", "end")):
        if not fields.keys() >= {"start", "end"}:
            raise table.at(table.header).error("a shift needs a column for its start and its end")
        hours = read_hours(table, row)
        return [Shift(days=days or DAYS, start=hours[0], end=hours[1])] if hours else []

    def read(cell: Cell) -> list[Shift]:
        settle = partial(settled_end, table, row, fields["shift"])
        text = read_name(cell)
        is_one = loosely(text) in named or _SPAN.fullmatch(text)
        shifts = [
            s
            for part in ([text] if is_one else parts_of(text))
            for s in _shifts(part, named, settle)
        ]
        return [shift.replace(days=days) for shift in shifts] if days else shifts

    if "shift" in fields and (shifts := table.read(row, fields["shift"], read)):
        return shifts
    return [Shift(days=days, start="0:00", end="0:00")] if days else []


def _shifts(text: str, named: dict[str, list[Shift]], settle: Callable[..., time]) -> list[Shift]:
    if loosely(text) in named:
        return named[loosely(text)]
    if match := _SPAN.fullmatch(text):
        start, end = (
            read_time_of_day(int(t) if t.isdecimal() else t) for t in (match[2], match[3])
        )
        end = settle(start, end, match[3])
        return [Shift(days=read_days(match[1]) if match[1] else DAYS, start=start, end=end)]
    if named:
        raise FjspError(unknown("shift", text, named))
    raise FjspError(
        f'the hours of {quoted(text)} are not given; write them like "mon-fri 6:00-14:00", or name '
        'the shift in a column "shift" of the sheet "shifts"'
    )
