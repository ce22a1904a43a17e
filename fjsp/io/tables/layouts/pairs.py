"""The `pairs` layout: a machine and its time, again and again along a row.

A row is a job's route, unless the table names operations: then it is the choices of one.
"""

import re
from dataclasses import replace
from itertools import takewhile

from fjsp.io.options import Options
from fjsp.io.tables.binding import MOST_TITLE_ROWS, find_header, meanings, table_at
from fjsp.io.tables.cells import is_duration, is_flag, is_not_possible
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.layouts import long
from fjsp.io.tables.layouts.cell_pairs import split_pairs
from fjsp.io.tables.layouts.layout import SLOTLESS, Layout, Slot, has_a_row_per_job
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import counts_from_start
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.table import Column, Table

_CHOICE = re.compile(r"\b(alt|alternate|alternative|option|primary|main|secondary|backup)\b")
_ORDINAL = re.compile(
    r"(工序|第) ?[0-9]+ ?(道?工序的?)?(?=\w)|[0-9]+( (st|nd|rd|th)\b)?"
    r"|\b(op|operation|step|task|stage|o)\b(?=.*[a-z])"
)
_SHORT = {"m": "machine", "t": "duration", "p": "duration", "d": "duration"}


def find(sheet: Sheet, options: Options) -> Layout | None:
    """Return the sheet's table of pairs, if its headings show one."""
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        if sum(_kind(cell)[0] == "machine" for cell in row.cells[:1000]) > 1:
            table = table_at(sheet, index, SLOTLESS, options)
            slots = _by_headings(table, options)
            return _layout(table, slots, options) if slots else None
        # Once a long table's rows have begun, words in them are names, however they sound.
        below = (cell for each in sheet.rows[index + 1 : index + 2] for cell in each.cells)
        if not any(LAYOUT.lacks(meanings(row, LAYOUT, options))) and any(map(is_duration, below)):
            break
    return None


def in_cells(table: Table, options: Options) -> Layout | None:
    """Return a table whose cells hold pairs such as M1(5) or "M1: 5, M2: 7", if it is one."""
    slots = split_pairs(table)
    return _layout(table, slots, options) if slots else None


def by_position(sheet: Sheet, options: Options) -> Layout | None:
    """Take the columns two by two, because the user says that they are pairs."""
    rows = [row for row in sheet.rows if len(row.cells) > 1 and row.cells[1] != ""]
    if (index := find_header(sheet, LAYOUT, options, lambda fields: "job" in fields)) is None:
        if not rows:
            return None
        if all(len(row.cells) % 2 == 0 and is_duration(row.cells[1]) for row in rows):
            rows = [Row(row.number, [f"J{n}", *row.cells]) for n, row in enumerate(rows, 1)]
        if any(map(is_duration, rows[0].cells[2::2])):
            rows.insert(0, Row(0, [""] * max(len(row.cells) for row in rows)))
        sheet, index = replace(sheet, rows=rows), 0
    table = table_at(sheet, index, SLOTLESS, options)
    columns = [
        c for c in table.others if table.has_cells(c) and (c.number or "job" in table.fields)
    ]
    if not columns or len(columns) % 2:
        return None
    return _layout(table, list(map(Slot, columns[::2], columns[1::2])), options)


def _kind(label: Cell) -> tuple[str, str]:
    """Return the field that a heading such as "Op 2 Machine" stands for, and its bare form."""
    heading = parse_heading(str(label))
    bare = parse_heading(_CHOICE.sub(" ", _ORDINAL.sub(" ", heading.words)))
    return _SHORT.get(bare.whole) or LAYOUT.field_for(bare.words), bare.stem or bare.whole


def _by_headings(table: Table, options: Options) -> list[Slot]:
    kinds = {column: _kind(column.label) for column in table.others}
    machines = [column for column, (kind, _) in kinds.items() if kind == "machine"]
    times = [column for column, (kind, _) in kinds.items() if kind == "duration"]
    if len(machines) < 2 or len({kinds[column][1] for column in machines}) > 1:
        return []
    if len(times) == 1:
        return (
            [Slot(machine, times[0]) for machine in machines]
            if _share_a_time(table, machines)
            else []
        )
    if len(times) != len(machines):
        return []
    machines, times = _by_number(machines), _by_number(times)
    is_short = all(kinds[column][1] in _SHORT for column in times)
    if is_short and options.layout is None and not _are_paired(table, machines, times):
        return []
    return list(map(Slot, machines, times))


def _by_number(columns: list[Column]) -> list[Column]:
    """Sort columns by the numbers in their headings, if each has one."""
    numbers = {column: re.findall("[0-9]{1,9}", column.label) for column in columns}
    return sorted(columns, key=lambda c: int(numbers[c][0])) if all(numbers.values()) else columns


def _share_a_time(table: Table, machines: list[Column]) -> bool:
    """Say whether columns name an operation's choices, and are no times or ticks of machines."""
    if any(_CHOICE.search(column.heading.words) for column in machines):
        return True
    cells = {str(cell) for c in machines for cell in table.cells(c) if not is_not_possible(cell)}
    are_names = len(cells) > 1 and not any(map(is_duration, cells)) and not any(map(is_flag, cells))
    return are_names and not table.fields.keys().isdisjoint({"operation", "step"})


def _are_paired(table: Table, machines: list[Column], times: list[Column]) -> bool:
    """M1, T1, M2, T2 may also be the times on two mills and two turning centres."""
    for machine, time in zip(machines, times, strict=True):
        if any(is_not_possible(machine.of(r)) != is_not_possible(time.of(r)) for r in table.rows):
            return False
    cells = [cell for c in machines for cell in table.cells(c) if not is_not_possible(cell)]
    if not any(map(is_duration, cells)) or (
        counts_from_start(cells) and len(set(cells)) < len(cells)
    ):
        return True
    raise table.at(table.header).ask(
        f'"{machines[0].label}" beside "{times[0].label}" fits more than one shop',
        ("layout",),
        {"pairs": "they are a machine and its time", "wide": "they are the times on two machines"},
        suggestion="wide",
    )


def _layout(table: Table, slots: list[Slot], options: Options) -> Layout | None:
    used = {column for slot in slots for column in slot}
    table.others = [column for column in table.others if column not in used]
    if "job" not in table.fields:
        leading = list(takewhile(lambda column: column.number < slots[0].time.number, table.others))
        if len(filled := list(filter(table.has_cells, leading))) != 1:
            return None
        table.fields["job"] = filled[0]
        table.others.remove(filled[0])
    long.settle_steps(table)
    table.times = list(dict.fromkeys(slot.time for slot in slots))
    are_choices = any(_CHOICE.search(c.heading.words) for c in used if isinstance(c, Column))
    table.drop_remarks()
    table.put_answers("duration", table.times)
    in_turn = options.layout == "routes" or (has_a_row_per_job(table) and not are_choices)
    return Layout("pairs", table, slots, in_turn)
