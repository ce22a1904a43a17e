"""Cells that hold a machine together with its time: M1(5), 5 (M1), M1/5 or (0, 5)."""

import re

from fjsp.io.errors import Case, quoted
from fjsp.io.tables import series
from fjsp.io.tables.cells import is_duration, is_not_possible
from fjsp.io.tables.labels import is_label
from fjsp.io.tables.layouts.layout import (
    Slot,
)
from fjsp.io.tables.schema import OPERATIONS
from fjsp.io.tables.series import (
    counts_from_start,
)
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.table import Column, Table

_TIME = r"(?P<time>[0-9]+(?:\.[0-9]+)?)"
_NUMBERS = re.compile(rf"[(\[](?P<machine>[0-9]{{1,6}}) ?, ?{_TIME}[)\]]")
# A table has one form. Those that need no brackets know a machine by its name, such as M1.
_FORMS = (
    re.compile(rf"(?P<machine>[^\s(:=,;/|][^(:=,;/|]{{0,40}}?) ?(?:\(|[:=] ?){_TIME}\)?"),
    re.compile(rf"{_TIME} ?\((?P<machine>[^\W\d][^(),;/|]{{0,40}})\)"),
    re.compile(rf"\((?P<machine>[^\W\d][^(),;/|]{{0,40}}), ?{_TIME}\)"),
    re.compile(rf"(?P<machine>[^\W\d]\w{{0,40}})\[{_TIME}\]"),
    re.compile(rf"(?P<machine>[^\W\d]\w{{0,40}})：{_TIME}；?"),
    re.compile(rf"(?P<machine>(?i:m|mc|machine ?)[0-9]{{1,6}})(?: ?[-,/] ?| ){_TIME}"),
    _NUMBERS,
)
_JOINER = "|"


def split_pairs(table: Table) -> list[Slot]:
    """Give each column of pairs one of machines and one of times, if all times are in pairs."""
    found = ((form, [c for c in table.others if _holds(table, c, form)]) for form in _FORMS)
    form, columns = max(found, key=lambda each: len(each[1]))
    if not columns or any(_holds_times(table, c) for c in table.others if c not in columns):
        return []
    if all(series.is_step_label(column.label) for column in columns):
        columns.sort(key=lambda column: series.natural_order(column.label))
    _require_machines_first(table, columns, form)
    if form is _NUMBERS:
        pairs = [m for c in columns for cell in table.cells(c) for m in form.finditer(str(cell))]
        if not counts_from_start([pair["machine"] for pair in pairs]):
            return []
        table.sheet.place.note(f"took {quoted(pairs[0][0])} for a machine and then its time")

    def parts(row: Row) -> list[str]:
        cells = (list(form.finditer(str(column.of(row)))) for column in columns)
        sides = "machine", "time"
        return [_JOINER.join(pair[side] for pair in pairs) for pairs in cells for side in sides]

    added = table.add_columns([column.label for column in columns for _ in range(2)], parts)
    table.others = [column for column in table.others if column not in columns]
    return list(map(Slot, added[::2], added[1::2]))


def _require_machines_first(table: Table, columns: list[Column], form: re.Pattern[str]) -> None:
    """Refuse pairs of two numbers, such as 13(1), if the second looks more like the machine."""
    rows = [[m for c in columns for m in form.finditer(str(c.of(row)))] for row in table.rows]
    if not all(pair["machine"].isdigit() for row in rows for pair in row):
        return

    def are_machines(side: str) -> bool:
        routes = [[pair[side] for pair in row] for row in rows]
        are_distinct = all(len(set(route)) == len(route) for route in routes)
        numbers = [number for route in routes for number in route]
        return are_distinct and len(set(numbers)) < len(numbers) and counts_from_start(numbers)

    if are_machines("time") and not are_machines("machine"):
        row, pair = next((r, pairs[0]) for r, pairs in zip(table.rows, rows, strict=True) if pairs)
        first, second = pair["machine"], pair["time"]
        raise table.at(row).either(
            quoted(pair[0]),
            Case(f"it is {first} on machine {second}", f"cells such as {first} (M{second})"),
            Case(f"it is {second} on machine {first}", f"cells such as M{first} ({second})"),
        )


def _holds(table: Table, column: Column, form: re.Pattern[str]) -> bool:
    def is_pairs(text: str) -> bool:
        return not form.sub("", text[:10_000]).strip(" ,;/|") and not is_duration(text)

    cells = (str(cell) for cell in table.cells(column) if not is_not_possible(cell))
    return (
        (first := next(cells, None)) is not None and is_pairs(first) and all(map(is_pairs, cells))
    )


def _holds_times(table: Table, column: Column) -> bool:
    is_other = is_label(column.label) or OPERATIONS.field_for(column.label)
    return not is_other and any(map(is_duration, table.cells(column)))
