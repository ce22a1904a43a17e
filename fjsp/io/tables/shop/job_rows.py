"""The jobs of a table in which each has rows of its own, with their fields and whole times."""

from typing import Any

from fjsp.domain.names import unknown
from fjsp.domain.orders.book import add_choices
from fjsp.domain.orders.order import Urgent
from fjsp.io.options import how_to_name
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, Draft, field_readers
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.orders import read_priorities
from fjsp.io.tables.shop.work import Work, whole_time
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


def add_fields(
    main: Table, own: Table | None, cells: Cells, jobs: dict[str, Draft], urgent: Urgent | None
) -> None:
    """Give jobs their products, quantities and priorities, and all that their `own` sheet has."""
    known = Spellings(jobs)
    for table in filter(None, (main, own)):
        main.problems.raise_any()
        readers = field_readers(table, cells, ["product", *JOB_COLUMNS * (table is own)])
        counters = field_readers(table, cells, ["quantity"])
        weights = read_priorities(table, cells, urgent)
        if table is main and not (readers or counters or any(weights)):
            continue
        for (row, name), weight in zip(table.filled_down("job"), weights, strict=True):
            if (job := jobs.get(known.find(str(name)) or "")) is None:
                fault = f"this job has no operations: {unknown('job', str(name), jobs)}"
                table.problems.add(table.at(row, "job"), fault)
                continue
            is_counted = table is main and "quantity" in job.fields  # A step may have its own.
            job.take(table, row, readers if is_counted else readers | counters)
            if weight is not None and job.fields.setdefault("weight", weight) != weight:
                table.problems.add(
                    table.at(row, "priority"), f'"{name}" had another priority before'
                )
            if table is own and (data := data_in(table, [row])):
                job.fields["data"] = job.fields.get("data", {}) | data
        table.finish()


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
