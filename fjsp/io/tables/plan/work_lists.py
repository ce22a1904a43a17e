"""Noticing an edit on a work list, which only repeats the sheet of the schedule."""

from collections import defaultdict
from collections.abc import Sequence, Set
from contextlib import suppress
from itertools import pairwise
from typing import Any

from fjsp.domain.index.relays import THEN
from fjsp.domain.names import listed
from fjsp.io.options import how_to_set
from fjsp.io.tables.binding import NO_OPTIONS, find_header, table_at
from fjsp.io.tables.plan.names import NAMES
from fjsp.io.tables.schema import PLAN
from fjsp.io.tables.sheet import Cell, Row, Sheet, seal_of
from fjsp.io.tables.shop.side_constraints.held import read_held
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

# The heading of the first column in the list of a person or a tool.
RESOURCE = "resource"
LIMIT_HEADINGS = "blocks until", "next step by", "must end by"

_TIMES = "start", "end", "start_date", "end_date"


def refuse_edits(schedule: Table, sheets: Sequence[Sheet], unlimited: Set[str]) -> None:
    """Refuse a list that was edited to differ from the schedule, and mention one that is stale.

    Lines may overlap in the list of a resource, or of a machine that is `unlimited`.
    """
    others = (sheet for sheet in sheets if sheet is not schedule.sheet)
    headed = [
        (sheet, find_header(sheet, PLAN, NO_OPTIONS, set(NAMES).issubset)) for sheet in others
    ]
    if not (tables := [table_at(sheet, n, PLAN) for sheet, n in headed if n is not None]):
        return
    rows = {
        (str(schedule.cell(r, "job")), str(schedule.cell(r, "operation"))): r for r in schedule.rows
    }
    queues = defaultdict(set)
    for key, row in rows.items():
        queues[schedule.cell(row, "machine")].add(key)
    for table in tables:
        held_columns = table.columns("resources")
        owner = next((column for column in held_columns if column.label == RESOURCE), None)
        table.release("resources")
        for column in (column for column in held_columns if column.label == "resources"):
            table.take("resources", column)
        fields = [
            name
            for name in ("machine", "resources", *_TIMES)
            if name in table.fields and name in schedule.fields
        ]
        pairs = [(table.fields[name], schedule.fields[name]) for name in fields]
        keys = [
            (str(table.cell(row, "job")), str(table.cell(row, "operation"))) for row in table.rows
        ]
        edited = [
            row.number
            for key, row in zip(keys, table.rows, strict=True)
            if key not in rows or any(own.of(row) != other.of(rows[key]) for own, other in pairs)
        ]
        machines: set[Cell] = {schedule.cell(rows[key], "machine") for key in keys if key in rows}
        strays = [
            row.number
            for row in table.rows
            if len(machines) > 1
            and not owner
            and table.sheet.place.sheet in machines
            and table.cell(row, "machine") != table.sheet.place.sheet
        ]
        missing = set().union(*map(queues.__getitem__, machines)).difference(keys)
        if owner:
            held = _holders(schedule, rows, set(map(str, table.cells(owner))))
            missing = held.difference(keys)
            edited += [
                row.number
                for key, row in zip(keys, table.rows, strict=True)
                if key in rows and key not in held
            ]
        if edited := edited or strays:
            what = f"row{'s' * (len(edited) > 1)} {listed(edited)}"
        elif missing:
            what = f"lacking {listed(sorted(map('/'.join, missing)))}"
        elif not owner and not _is_in_order(table):
            what = "the order of its rows"
        else:
            continue
        title = str(schedule.sheet.place.sheet)
        fault = f'it differs from the sheet "{title}" in {what}; only that sheet is read'
        if _is_edited(table, takes_turns=not owner and unlimited.isdisjoint(machines)):
            cure = how_to_set("sheet", title, "schedule-sheet")
            raise table.sheet.place.error(
                f"{fault}, so make the change there, or leave this edit out with {cure}"
            )
        table.sheet.place.note(fault)


def _is_edited(table: Table, takes_turns: bool) -> bool:
    """Without a seal, an edit shows only as an overlap, which a written list does not have."""
    if table.sheet.seal is not None:
        return table.sheet.seal != seal_of(row.cells for row in table.sheet.rows[1:])
    names = ("start", "end") if "start" in table.fields else ("start_date", "end_date")
    runs: set[Any] = {tuple(table.cell(r, n) for n in ("machine", *names)) for r in table.rows}
    with suppress(TypeError):  # Times of several kinds say nothing of order.
        pairs = pairwise(sorted(runs))
        return takes_turns and any(m == n and start < end for (m, _, end), (n, start, _) in pairs)
    return False


def _holders(
    schedule: Table, rows: dict[tuple[str, str], Row], names: set[str]
) -> set[tuple[str, str]]:
    """Return the operations that hold any of some resources."""
    known, cells = Spellings(names), {schedule.cell(row, "resources") for row in rows.values()}
    crews = {cell: read_held(known, cell) for cell in cells - {""}}
    holding = {c for c, crew in crews.items() if any(names & {n, *n.split(THEN)} for n in crew)}
    return {key for key, row in rows.items() if schedule.cell(row, "resources") in holding}


def _is_in_order(table: Table) -> bool:
    field = "start" if "start" in table.fields else "start_date"
    starts: list[tuple[Cell, Any]] = [
        (table.cell(r, "machine"), table.cell(r, field)) for r in table.rows
    ]
    with suppress(TypeError):  # Times as text say nothing of order.
        return all(m != n or isinstance(a, str) or a <= b for (m, a), (n, b) in pairwise(starts))
    return True
