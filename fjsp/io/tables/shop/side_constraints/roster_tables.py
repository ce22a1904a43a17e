"""Finding what each column holds in a sheet of people or tools."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from fjsp.io.errors import asking
from fjsp.io.options import Options
from fjsp.io.tables.binding import MOST_TITLE_ROWS, lack_of_columns, table_at
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.need_headings import need_heading
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.shop.sheet_roles import question_about
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import ask_for_missing, keep_included
from fjsp.io.text.spelling import Spellings


@dataclass
class RosterTable:
    """A sheet of people or tools.

    Attributes:
        role: `"operators"`, `"tools"`, or `"resources"` where it may list both.
        names: The columns that name each row. The shop takes its names from the first.
        skills: Those that list what it can do.
        groups: Those that say what it is, by which a step may ask for it.
        matrix: Those that are each headed by one thing that it can do.
    """

    role: str
    table: Table
    names: list[Column]
    skills: list[Column]
    groups: list[Column]
    matrix: list[Column]


def find_roster(
    sheet: Sheet, role: Schema, machines: Spellings, mentioned: Spellings, options: Options
) -> RosterTable:
    """Return a sheet's table, given the shop's machines and all else that its steps mention."""
    table = table_at(_from_its_header(sheet, role, machines), 0, role, options)
    table.release(*(c for c in table.fields.values() if machines.find(c.label) and not c.told))
    table.drop_remarks()
    keep_included(table)
    _join_names(table)
    for column in table.columns("resource"):  # "Operators" beside a trade says how many it has.
        heading = need_heading(column.label)
        are_numbers = all(str(cell).isdecimal() for cell in table.cells(column))
        if heading and heading.is_plural and are_numbers and column.number and not column.told:
            table.release(column)
            if "count" not in table.fields and not heading.is_label:
                table.take("count", column)
    for column in table.others:
        if (
            column.number
            and not column.told
            and (machines.find(column.label) or mentioned.find(column.label))
        ):
            table.take("skill", column)
    table.put_answers("skill", table.columns("skill"))
    filled = ([*filter(table.has_cells, table.columns(n))] for n in ("resource", "skills", "group"))
    roster = RosterTable(
        role.name, table, next(filled), next(filled), next(filled), table.columns("skill")
    )
    _settle_names(roster, mentioned)
    return roster


def _from_its_header(sheet: Sheet, role: Schema, machines: Spellings) -> Sheet:
    """Return a sheet without its title rows, and with a row for each person or tool."""
    top = sheet.rows[:MOST_TITLE_ROWS]
    full = next((n for n, row in enumerate(top) if sum(c != "" for c in row.cells) > 1), 0)
    header, *rows = sheet.rows[full:]
    corner = str(header.cells[0])
    is_turned = any(machines.find(str(row.cells[0])) for row in rows)
    is_turned &= not any(map(role.field_for, header.cells[1:]))
    if is_turned and (not need_heading(corner) or "/" in corner):
        columns = zip_longest(["name", *header.cells[1:]], *(r.cells for r in rows), fillvalue="")
        return replace(sheet, rows=[Row(header.number, list(c)) for c in columns if c[0] != ""])
    return replace(sheet, rows=[header, *rows])


def _join_names(table: Table) -> None:
    """Make one column of first and last names. If the first names differ, they will do too."""
    parts = [table.fields[name] for name in ("first_name", "last_name") if name in table.fields]
    if len(parts) > 1 and len(set(table.cells(parts[0]))) < len(
        {(*(c.of(r) for c in parts),) for r in table.rows}
    ):
        parts = table.add_columns(["name"], lambda row: [" ".join(str(c.of(row)) for c in parts)])
    for column in parts[:1]:
        table.take("resource", column)


def _settle_names(roster: RosterTable, mentioned: Spellings) -> None:
    """Of a code and a name, go by the one that the steps use. A pool is named by its trade."""
    table = roster.table

    def rank(column: Column) -> tuple[bool, ...]:
        cells = list(table.cells(column))
        return (
            not column.told,
            len(set(cells)) < max(len(set(table.cells(each))) for each in roster.names),
            not any(mentioned.find(str(cell)) for cell in cells),
            re.search(r"\b(id|no|code)\b", column.heading.words) is not None,
        )

    roster.names = sorted(roster.names, key=rank)
    if not roster.names and "count" in table.fields:
        roster.names = [*roster.groups, *roster.skills][:1]
    if not roster.names and roster.matrix and table.others and table.others[0].number == 0:
        roster.names = table.others[:1]
        table.take("resource", table.others[0])
    if not roster.names:
        table.schema = replace(table.schema, needed=("resource",))
        table.release("resource")
        ask_for_missing(table)
        raise asking([question_about(table.sheet, None, [], lack_of_columns(table))])
