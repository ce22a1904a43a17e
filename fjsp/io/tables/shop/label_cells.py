"""From the cells of labels to the `data` of jobs, steps, machines and resources."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from fjsp.io.errors import quoted
from fjsp.io.options import IGNORE, LABEL
from fjsp.io.tables.cells import read_json
from fjsp.io.tables.labels import describes_a_job, name_in
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.sheet import Cell, Row, Unusable
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import HARMLESS
from fjsp.io.text.spelling import loosely


class StepLabels(NamedTuple):
    """The labels in a table of operations, by what they describe."""

    of_jobs: list[Column]
    of_steps: list[Column]


def split_labels(layout: Layout, counts_pieces: bool) -> StepLabels:
    """Sort a table's labels. Ask where the rows of one job differ in what it can have only once."""
    table, labels = layout.table, StepLabels([], [])
    # Where times are per piece, each step may have a quantity of its own.
    for column in [*table.labels, *table.columns("product", *["quantity"] * (not counts_pieces))]:
        is_label, is_told = column in table.labels, column.told == LABEL
        if not (layout.in_turn or is_told or not is_label or describes_a_job(column.label)):
            labels.of_steps.append(column)
        elif (job := _job_that_differs(table, column)) is None:
            labels.of_jobs.extend([column] * is_label)
        elif is_told:
            labels.of_steps.append(column)
        else:
            choices = {"line": "each is a job of its own"} if "line" in table.schema.by_name else {}
            choices |= {LABEL: "they only describe its steps", IGNORE: HARMLESS[IGNORE]}
            table.ask_of_column(column, f"{quoted(job)} has several values here", choices)
    table.problems.raise_any()
    return labels


def data_in(
    table: Table, rows: Sequence[Row], labels: Sequence[Column] | None = None, field: str = "data"
) -> dict[str, Any]:
    """Return what the rows of one thing say of it: in some labels, and in a field of JSON."""
    data: dict[str, Any] = {}
    for column in table.labels if labels is None else labels:
        cells = dict.fromkeys(column.of(row) for row in rows)
        values = [_plain(cell) for cell in cells if cell != "" and not isinstance(cell, Unusable)]
        if values:
            name = name_in(column.name)
            name = f"{name} ({column.number + 1})" if name in data else name
            data[name] = "; ".join(map(str, values)) if values[1:] else values[0]
    if own := table.fields.get(field):
        for row in rows:
            data |= table.read(row, own, read_json) or {}
    return data


def _job_that_differs(table: Table, column: Column) -> Cell | None:
    values: dict[str, set[str]] = defaultdict(set)
    for row, job in table.filled_down("job"):
        if (cell := column.of(row)) != "":
            (own := values[loosely(str(job))]).add(loosely(str(cell)))
            if len(own) > 1:
                return job
    return None


def _plain(cell: Cell) -> str | float:
    if isinstance(cell, datetime):
        return f"{cell:%F}" if cell.time() == time() else cell.isoformat(" ", "minutes")
    return cell if isinstance(cell, str | int | float) else str(cell)
