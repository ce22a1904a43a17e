"""The table of Kacem's papers: a row for each operation and a column for each machine.

Copies lack the regularity of a spreadsheet. They may have no headings, name a job only once, or
leave the job to a label such as O2,3. This module gives them the usual columns.
"""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import takewhile

from fjsp.io.errors import ReadError
from fjsp.io.options import Options
from fjsp.io.tables.binding import MOST_TITLE_ROWS, meanings, table_at
from fjsp.io.tables.cells import is_duration, is_not_possible
from fjsp.io.tables.layouts.codes import PAPER_CODE, paper_codes
from fjsp.io.tables.layouts.layout import has_only_jobs, trimmed
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import counts_from_start, is_machine_label
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.table import Table

_Split = tuple[list[Cell], list[Cell]]

_STEP = re.compile(r"Op?[0-9]", re.IGNORECASE)


def find_table(sheet: Sheet, options: Options) -> Table | None:
    """Return the table in a sheet whose label columns may lack headings, if there is one."""
    sheet = _with_job_corner(_without_margin(sheet))
    top = sheet.rows[:MOST_TITLE_ROWS]
    index = next((i for i, row in enumerate(top) if _is_header(row, sheet)), None)
    if index is not None:
        header = sheet.rows[index]
        rows = [row for row in sheet.rows[index + 1 :] if row.cells != header.cells]
        cells = trimmed(header.cells)
        skip = len(list(takewhile(_heads_labels, cells)))
        machines = [str(cell) for cell in cells[skip:]]
    else:
        index = next((i for i, row in enumerate(top) if _times_at_end(row.cells) > 1), None)
        if index is None or _may_be_long(sheet, index):
            return None
        header, rows = sheet.rows[index], sheet.rows[index:]
        if len(header.cells) > 2 and rows[1:] and _counts_from_zero(header.cells):
            sheet.at(header.number).note("took this row to number the columns")
            rows = rows[1:]
        count = _times_at_end(header.cells)
        skip, machines = len(header.cells) - count, [f"M{n + 1}" for n in range(count)]
    rows = [row for row in rows if not str(row.cells[0]).startswith("#")]
    if rows and sheet.separator != " ":
        if not skip or max(len(trimmed(row.cells)) for row in rows) > skip + len(machines):
            skip = max(skip, _label_count(rows))
    elif rows:
        skip = max(skip, len(rows[0].cells) - len(machines))
    split = [_split(sheet, row, len(machines), skip) for row in rows]
    if not any(label != "" for labels, _ in split for label in labels):
        if options.layout != "flow" or not rows:
            raise sheet.place.ask(
                "the table does not say which job each row belongs to; begin each row with its "
                "job and operation, as in J1 O1, or answer",
                ("layout",),
                {
                    "pairs": "machines and times take turns",
                    "flow": "each row is a job that visits every column in turn",
                },
            )
        split = [([f"J{number}"], times) for number, (_, times) in enumerate(split, 1)]
    _require_whole_rows(sheet, rows, split)

    names = _jobs_and_operations([labels for labels, _ in split], meanings(header, LAYOUT))
    has_steps = _name_steps(names, meanings(header, LAYOUT))
    if (
        not has_steps
        and all(name for _, name in names)
        and counts_from_start([n for n, _ in names])
    ):
        names = [(name, "") for _, name in names]  # The first labels only count the rows.
    headings = Row(header.number, ["job", "operation" if has_steps else "description", *machines])
    body = [
        Row(row.number, [*name, *times])
        for row, name, (_, times) in zip(rows, names, split, strict=True)
    ]
    table = table_at(replace(sheet, rows=[headings, *body]), 0, LAYOUT, options)
    if not has_only_jobs(table):
        return None
    if rows[0] is header and options.layout is None:
        _require_times(table)
    return table


def _counts_from_zero(cells: list[Cell]) -> bool:
    return all(str(cell) == str(number) for number, cell in enumerate(cells))


def _without_margin(sheet: Sheet) -> Sheet:
    """Return a sheet less the empty columns to the left of its table."""
    rows = (row.cells for row in sheet.rows if sum(cell != "" for cell in row.cells) > 1)
    left = min((len(list(takewhile(lambda cell: cell == "", cells))) for cells in rows), default=0)
    moved = (Row(row.number, row.cells[left:]) for row in sheet.rows)
    return replace(sheet, rows=[row for row in moved if trimmed(row.cells)]) if left else sheet


def _with_job_corner(sheet: Sheet) -> Sheet:
    """Take a first row such as "Book,1,2,3" for headings, and not for a job with those times."""
    if not sheet.rows or sheet.separator == " ":
        return sheet
    (number, (corner, *rest)), rows = sheet.rows[0], sheet.rows[1:]
    counts = len(rest) > 2 and list(map(str, rest)) == [str(n + 1) for n in range(len(rest))]
    if not counts or not re.fullmatch(r"\D{2,}", str(corner)) or _heads_labels(corner):
        return sheet
    return replace(sheet, rows=[Row(number, ["job", *rest]), *rows])


def _name_steps(names: list[tuple[Cell, Cell]], headed: set[str]) -> bool:
    """Say whether the second labels are operations. Where jobs have one row, they need not be."""
    jobs, steps = [job for job, _ in names], [str(step) for _, step in names if step != ""]
    if "" in jobs or len(set(jobs)) < len(jobs) or headed & {"operation", "step"}:
        return bool(steps)
    return bool(steps) and all(map(_STEP.match, steps))


def _require_times(table: Table) -> None:
    """Without headings, a first column that counts may be one of steps or of machines' numbers."""
    numbers = [row.cells[2] for row in table.rows if len(row.cells) > 2]
    jobs = {row.cells[0] for row in table.rows}
    is_full = not any(is_not_possible(cell) for row in table.rows for cell in row.cells[2:])
    counts = counts_from_start(numbers) and 1 < len(set(numbers)) < len(numbers)
    if counts and len(jobs) < len(numbers) and (is_full or "operation" not in table.fields):
        raise table.sheet.place.ask(
            "the table has no headings; if its first numbers count steps or machines, add a first "
            "row that heads the columns",
            ("layout",),
            {"wide": "every number is a time on a machine"},
        )


def _may_be_long(sheet: Sheet, first: int) -> bool:
    """Say whether rows that end in numbers could be a table whose headings we do not know."""
    cells = sheet.rows[first].cells
    if first and sheet.separator != " ":
        above = sheet.rows[first - 1].cells
        if len(above) == len(cells) and above[-1] != "":
            return True
    pairs = _times_at_end(cells) == 2  # They could be a machine's number and a time.
    return pairs and not any(PAPER_CODE.fullmatch(str(cell)) for cell in cells)


def _require_whole_rows(sheet: Sheet, rows: list[Row], split: list[_Split]) -> None:
    """Notice a line that lacks a time, and so seems to have its job for its operation."""
    labels, _ = split[0]
    if len(labels) == 2 and sheet.separator == " ":
        stem = str(labels[0]).rstrip("0123456789")
        for row, (own, times) in zip(rows, split, strict=True):
            if len(own) == 1 and str(own[0]).rstrip("0123456789") == stem:
                raise _wrong_length(sheet, row, len(times))


def _wrong_length(sheet: Sheet, row: Row, machines: int) -> ReadError:
    return sheet.at(row.number).error(
        f"expected a job, an operation and {machines} times, but the line has {len(row.cells)} "
        "entries; write X where a machine cannot do the operation"
    )


def _heads_labels(cell: Cell) -> bool:
    return cell == "" or LAYOUT.field_for(cell) in ("job", "operation", "step")


def _is_header(row: Row, sheet: Sheet) -> bool:
    cells = trimmed(row.cells)
    labels = list(takewhile(_heads_labels, cells))
    machines = cells[len(labels) :]
    if not machines or meanings(row, LAYOUT) & {"machine", "duration", "per_piece"}:
        return False
    if all(map(is_machine_label, machines)):
        return True
    if sheet.separator == " ":
        return len(labels) == 2 or (len(labels) == 1 and all(map(is_duration, machines)))
    numbered = [str(cell) for cell in machines] in (
        [str(first + n) for n in range(len(machines))] for first in (0, 1)
    )
    named = all(isinstance(cell, str) and cell and not _is_time(cell) for cell in machines)
    return bool(labels) and len(machines) > 1 and (numbered or named)


def _is_time(cell: Cell) -> bool:
    return is_duration(cell) or is_not_possible(cell)


def _times_at_end(cells: list[Cell]) -> int:
    times = list(takewhile(_is_time, reversed(cells)))
    return len(times) if any(map(is_duration, times)) else 0


def _label_count(rows: list[Row]) -> int:
    """Count the label columns, which a pasted header may not leave room for."""
    return min(2, max(len(list(takewhile(lambda c: not _is_time(c), r.cells))) for r in rows))


def _split(sheet: Sheet, row: Row, machines: int, skip: int) -> _Split:
    """Part a row into labels and times. Where spaces part the cells, count from the right."""
    cells = row.cells
    if len(cells) == 1 and not _is_time(cells[0]):
        return [cells[0], ""], []
    if sheet.separator != " ":
        skip -= len(cells) == machines + skip - 1 and bool(PAPER_CODE.fullmatch(str(cells[0])))
        return cells[:skip], cells[skip:]
    labels, times = cells[:-machines], cells[-machines:]
    stray = len(labels) > 1 and is_duration(labels[-1]) and not is_duration(labels[0]) and skip < 2
    if len(cells) < machines or len(labels) > 2 or stray or PAPER_CODE.fullmatch(str(times[0])):
        raise _wrong_length(sheet, row, machines)
    if len(labels) == 2 and PAPER_CODE.fullmatch(str(labels[0])) and _is_time(labels[1]):
        raise sheet.at(row.number).error(f"the line has more than {machines} times")
    return labels, times


def _jobs_and_operations(labels: list[list[Cell]], headed: set[str]) -> list[tuple[Cell, Cell]]:
    """Return the job and the operation of each row. An empty job stands for the one above."""
    pairs: list[tuple[Cell, Cell]]
    coded = all(each and PAPER_CODE.fullmatch(str(each[-1])) for each in labels)
    if coded or max(map(len, labels)) > 1:
        pairs = [(["", "", *each][-2], ["", *each][-1]) for each in labels]
    elif "job" not in headed and all(each and _STEP.fullmatch(str(each[0])) for each in labels):
        pairs = [("", each[0]) for each in labels]
    else:
        pairs = [(each[0] if each else "", "") for each in labels]
    if not coded or all(job != "" for job, _ in pairs):
        return pairs

    # A paper may print the job's name beside any of its rows, or not at all.
    numbers = [number for number, _ in paper_codes([str(operation) for _, operation in pairs])]
    names: dict[str, Cell] = defaultdict(str)
    for number, (job, _) in zip(numbers, pairs, strict=True):
        names[number] = names[number] or job
    return [
        (job or names[number] or f"J{number}", operation)
        for number, (job, operation) in zip(numbers, pairs, strict=True)
    ]
