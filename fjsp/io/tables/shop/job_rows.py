"""The jobs of a table in which each has rows of its own, with their labels and quantities."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.orders.book import add_choices
from fjsp.domain.orders.order import Urgent
from fjsp.domain.time.ticks import as_duration
from fjsp.io.options import Options, how_to_name
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.headings import as_told
from fjsp.io.tables.planner_headings import LABELS
from fjsp.io.tables.sheets.sheet import Cell
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.orders import read_priorities
from fjsp.io.tables.shop.piece_times import Work, whole_time
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


def adopt_labels(table: Table, options: Options) -> None:
    """Take note of the columns for a product and a quantity, if there are any."""
    for name in ("product", "quantity"):
        table.adopt(name, as_told(LABELS, options.columns))


def add_labels(table: Table, cells: Cells, jobs: dict[str, Draft], *, needs_quantity: bool) -> None:
    """Give jobs their labels. A column that is unreadable, or varies within a job, is let go."""
    known = Spellings(jobs)
    for name in [n for n in ("product", "quantity") if n in table.fields]:
        read = read_name if name == "product" else lambda cell: as_duration(cells.number(cell))
        is_needed, found = needs_quantity and name == "quantity", defaultdict[str, list[Any]](list)
        job: Cell = ""
        with suppress(FjspError):
            for row in table.rows:
                job, column = table.cell(row, "job") or job, table.fields[name]
                if column.of(row) != "":
                    value = table.read(row, column, read) if is_needed else read(column.of(row))
                    found[known.find(read_name(job)) or ""].append(value)
            if is_needed or all(len(set(values)) == 1 for values in found.values()):
                for each in found.keys() & jobs.keys():
                    jobs[each].fields[name] = found[each][0]
                continue
        table.others.append(table.fields.pop(name))


def add_priorities(
    table: Table, cells: Cells, jobs: dict[str, Draft], urgent: Urgent | None
) -> None:
    """Give jobs the weights of their priorities."""
    known, job = Spellings(jobs), None
    for row, weight in zip(
        table.rows, read_priorities(table, table.rows, cells, urgent), strict=True
    ):
        job = known.find(str(table.cell(row, "job"))) or job
        if job and weight is not None and jobs[job].fields.setdefault("weight", weight) != weight:
            table.problems.add(table.at(row, "priority"), f'"{job}" had another priority before')


def job_fields(
    main: Table, jobs: dict[str, Draft], steps: dict[str, list[Draft]], groups: Groups, pause: bool
) -> list[dict[str, Any]]:
    """Return the fields of every job. Its steps `pause` over breaks unless they say otherwise."""
    usual = {"resumable": True} if pause else {}

    def durations(job: Draft, step: Draft) -> dict[str, float]:
        if not groups and not any(isinstance(time, Work) for time in step.durations.values()):
            return step.durations
        whole: dict[str, float] = {}
        for name, time in step.durations.items():
            if isinstance(time, Work):
                if (
                    quantity := time.quantity or job.fields.get("quantity")
                ) is None and time.per_piece:
                    cure = f"give one, or name its column with {how_to_name(quantity='HEADING')}"
                    fault = f'its time is for a piece, but "{job.name}" has no quantity'
                    main.problems.add(main.at(step.row), f"{fault}; {cure}")
                time = whole_time(time, quantity or 0)
            add_choices(whole, name, time, groups)
        return whole

    fields = [
        {
            "name": name,
            "operations": [
                {"name": s.name, "durations": durations(jobs[name], s), **usual, **s.fields}
                for s in drafts
            ],
            **jobs[name].fields,
        }
        for name, drafts in steps.items()
    ]
    main.problems.raise_any()
    return fields


def add_included_setups(
    jobs: list[dict[str, Any]], steps: list[list[Draft]], groups: Groups
) -> None:
    """Say how much of each operation's time is a setup, given each job's steps."""
    for job, drafts in zip(jobs, steps, strict=True):
        for operation, draft in zip(job["operations"], drafts, strict=True):
            if operation.pop("included_setup", None) or any(draft.setups.values()):
                setups: dict[str, float] = {}
                for name, time in draft.setups.items():
                    add_choices(setups, name, time, groups)
                operation["included_setup"] = {name: time for name, time in setups.items() if time}
