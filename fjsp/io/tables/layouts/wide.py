"""The `wide` layout: a column for each machine, of which an operation needs one.

Only its heading, a mark such as X or the user makes a column a machine, and never its numbers.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from fjsp.domain.names import listed
from fjsp.io.errors import quoted
from fjsp.io.options import IGNORE, Options
from fjsp.io.tables.binding import MOST_TITLE_ROWS, find_header, table_at
from fjsp.io.tables.cells import is_duration, is_not_possible, may_be_duration
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.labels import is_label
from fjsp.io.tables.layouts import long
from fjsp.io.tables.layouts.layout import Layout, Slot, has_only_jobs
from fjsp.io.tables.schema import LAYOUT, MACHINES, OPERATIONS
from fjsp.io.tables.series import counts_from_start, in_series, is_equipment, is_machine_label
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.table import Column, Table, is_total
from fjsp.io.tables.unknown import HARMLESS, ask_for_missing

_WORKPLACE = re.compile(
    r"(operator|worker|employee|technician|crew|tool) ([0-9]+|[a-z])|.+ station"
)
_DIGIT = re.compile("[0-9]")
_MOST_KINDS = 4


def find_table(sheet: Sheet, options: Options) -> Table | None:
    """Return the table under a header that has a job, but no column of machines or of times."""
    index = find_header(sheet, LAYOUT, options, lambda f: "job" in f and "machine" not in f)
    if index is None:
        return _with_any_corner(sheet, options)
    table = table_at(_with_one_header_row(sheet, index), index, LAYOUT, options)
    if not has_only_jobs(table):
        return None
    unheaded = [c for c in table.others if not c.label and c.number > table.fields["job"].number]
    return None if any(map(table.has_cells, unheaded)) else table


def arrange(table: Table, options: Options) -> Layout | None:
    """Find which columns of a table are machines. Where that is not clear, ask."""
    long.settle_steps(table)
    # A title or a job's name on a line of its own says nothing of a column.
    body = replace(table, rows=[r for r in table.rows if sum(c != "" for c in r.cells) > 1])
    numeric = [column for column in table.others if _may_be_a_machine(body, column)]
    series = in_series(column.label for column in numeric)
    columns = [column for column in numeric if _is_a_machine(body, column, series)]
    unnamed = [c for c in numeric if c not in columns and not is_total(c.heading.words[:5])]
    if not any(may_be_duration(cell) for c in (*columns, *unnamed) for cell in body.cells(c)):
        return None
    if all(column.told for column in columns) and options.layout:
        columns, unnamed = sorted(columns + unnamed), []
    elif not columns:
        _ask_what_they_are(table, unnamed)
    for column in filter(table.has_cells, unnamed):
        choices = {"machine_time": "it holds the times on a machine", **HARMLESS}
        is_gapped = any(column.of(row) == "" for row in body.rows)
        suggestion = "machine_time" if is_gapped else None
        table.ask_of_column(column, "is this column a machine?", choices, suggestion=suggestion)
    table.problems.raise_any()
    table.times, table.others = columns, sorted(set(table.others) - set(columns))
    table.drop_remarks()
    table.put_answers("duration", columns)
    _set_sums_aside(table)
    _ask_about_rows(table)
    return Layout("wide", table, [Slot(column.label, column) for column in columns])


def _with_any_corner(sheet: Sheet, options: Options) -> Table | None:
    """Return a table in which names, under any heading, are followed by M1, M2 and so on."""
    for index, (header, below) in enumerate(pairwise(sheet.rows[:MOST_TITLE_ROWS])):
        corner, *rest = header.cells
        is_free = corner != "" and not OPERATIONS.field_for(corner)
        if not is_free or is_machine_label(corner) or is_duration(below.cells[0]):
            continue
        if len(rest) > 1 and all(map(is_machine_label, rest[:2])):
            table = table_at(sheet, index, LAYOUT, options)
            table.take("job", Column(0, str(corner)))
            table.others = [column for column in table.others if column.number]
            table.put_answers("job", table.columns("job"))
            return table if has_only_jobs(table) else None
    return None


def _with_one_header_row(sheet: Sheet, index: int) -> Sheet:
    """Join a header to the row below it, if that names the machines under a common heading."""
    header, *below = sheet.rows[index : index + 2]
    upper = header.cells + [""] * (len(below[0].cells) if below else 0)
    names = {n: c for row in below for n, c in enumerate(row.cells) if c not in ("", upper[n])}
    spanned = [upper[n] for n in names]
    if len(names) < 2 or any(cell not in ("", spanned[0]) for cell in spanned):
        return sheet
    if OPERATIONS.field_for(spanned[0]) not in ("", "machine", "duration"):
        return sheet
    cells = [names.get(n, upper[n]) for n in range(max(len(header.cells), len(below[0].cells)))]
    joined = Row(below[0].number, cells)
    return replace(sheet, rows=[*sheet.rows[:index], joined, *sheet.rows[index + 2 :]])


def _may_be_a_machine(table: Table, column: Column) -> bool:
    label = column.label
    if column.told or is_machine_label(label):
        return column.told in ("", "machine_time")
    if _WORKPLACE.fullmatch(column.heading.words):  # Beside M1, "Worker 2" is something else.
        return not any(is_machine_label(other.label) for other in table.others)
    if (
        not label
        or OPERATIONS.field_for(label)
        or is_label(label)
        or (column.number == 0 and not is_equipment(label))
    ):
        return False
    cells = (cell for cell in table.cells(column) if not is_not_possible(cell))
    if (first := next(cells, None)) is None:
        return True
    return may_be_duration(first) or label.isdigit() or any(map(may_be_duration, cells))


def _is_a_machine(table: Table, column: Column, series: set[str]) -> bool:
    """Say whether a column is named as machines are, or marks the steps that it cannot do."""
    label, words = column.label, column.heading.words.split()
    if column.told or label.isdigit() or label in series or is_machine_label(" ".join(words[:2])):
        return True
    is_named = is_machine_label(label) or _WORKPLACE.fullmatch(column.heading.words)
    is_marked = any(str(cell).casefold() in ("x", "inf", "∞") for cell in table.cells(column))
    return bool(is_named) or is_equipment(label) or is_marked


def _ask_what_they_are(table: Table, columns: list[Column]) -> None:
    """Ask about columns of which none is named as a machine. They may be those of a long table."""
    has_gaps = any(column.of(row) == "" for column in columns for row in table.rows)
    has_ids = any(counts_from_start(list(table.cells(column))) for column in columns)
    has_names = any(
        table.has_cells(c) and not is_label(c.label) for c in {*table.others} - {*columns}
    )
    if len(columns) == 1 or has_names or (not has_gaps and (has_ids or len(columns) == 2)):
        ask_for_missing(table)
    names = listed([quoted(column.label) for column in columns])
    choices = {"flow": "each job visits them in turn", "wide": "each step needs one of them"}
    suggestion = "wide" if has_gaps or "operation" in table.fields else "flow"
    doubt = f"no column is headed as the machine; are {names} machines?"
    raise table.at(table.header).ask(doubt, ("layout",), choices, suggestion=suggestion)


def _set_sums_aside(table: Table) -> None:
    for column in [column for column in table.others if is_total(column.heading.words[:5])]:
        if all(_is_sum(column.of(r), (c.of(r) for c in table.times)) for r in table.rows):
            table.others.remove(column)
            table.ignored.append(column)


def _is_sum(total: Cell, parts: Iterable[Cell]) -> bool:
    def number(cell: Cell) -> float:
        return 0 if is_not_possible(cell) else float(str(cell).replace(",", "."))

    try:
        return math.isclose(number(total), sum(map(number, parts)))
    except ValueError:
        return False


def _ask_about_rows(table: Table) -> None:
    """Ask about a row that is unlike the others: one of due dates, counts, setups or sums."""
    jobs = table.fields["job"]
    names = {str(cell) for cell in table.cells(jobs)}
    series = in_series(names)
    numbered = sum(bool(_DIGIT.search(name)) for name in series)
    for row in table.rows:
        if (name := str(jobs.of(row))) in series or not name or table.answer("job", name):
            continue
        is_field = not name[-1].isdigit() and _names_a_number(name)
        is_odd = 2 * numbered > len(names) and len(name) > 1 and not _DIGIT.search(name)
        is_last = row is table.rows[-1] and len(table.rows) > 2 and len(table.times) > 1
        is_sum = is_last and all(
            _is_sum(c.of(row), map(c.of, table.rows[:-1])) for c in table.times
        )
        if table.cell(row, "operation") == "" and (is_field or is_odd or is_sum):
            choices = {name: "it is one", IGNORE: "the row is to be left out"}
            table.ask_of_value(row, jobs, f"is {quoted(name)} a job?", choices)
    if column := table.fields.get("operation"):
        _ask_about_kinds(table, column)
    table.problems.raise_any()


def _names_a_number(label: str) -> bool:
    fields = (schema.by_name.get(schema.field_for(label)) for schema in (OPERATIONS, MACHINES))
    is_plural = parse_heading(label).whole in ("machines", "capacity", "average", "mean")
    return is_plural or any(f and (f.kind != "name" or f.name == "count") for f in fields)


def _ask_about_kinds(table: Table, column: Column) -> None:
    """Ask about rows that take turns with those of the processing times, such as costs."""
    rows = {str(column.of(row)): row for row in reversed(table.rows)}
    times = [name for name in rows if LAYOUT.field_for(name) == "duration" and "ime" in name]
    for name in rows if times and len(rows) <= _MOST_KINDS else ():
        if name not in times and not table.answer("operation", name):
            choices = {name: "it is one", IGNORE: "its rows are to be left out"}
            table.ask_of_value(rows[name], column, f"is {quoted(name)} an operation?", choices)
