"""The jobs of a table in which each has rows of its own, with their fields."""

from fjsp.domain.names import unknown
from fjsp.domain.orders.order import Urgent
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, Draft, field_readers
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.orders import read_priorities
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
