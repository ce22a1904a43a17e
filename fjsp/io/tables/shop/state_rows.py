"""Which operation each row of progress or of pins is about."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, unknown
from fjsp.io.tables.cells import read_name
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.routing import step_number
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

Steps = Mapping[str, Sequence[Draft]]  # Each job's operations, as their rows gave them.


class Entry(NamedTuple):
    """A row, with the operation that it names, or all of a job's if it names none."""

    table: Table
    row: Row
    keys: list[OperationKey]


def own_entries(table: Table, steps: Steps, fields: Sequence[str]) -> Iterator[Entry]:
    """Yield the rows of a table of operations that have any of some fields."""
    if columns := [table.fields[name] for name in fields if name in table.fields]:
        for job, drafts in steps.items():
            for draft in drafts:
                filled = [r for r in draft.rows if any(column.of(r) != "" for column in columns)]
                if len({tuple(column.of(row) for column in columns) for row in filled}) > 1:
                    fault = (
                        f'its state differs from that of "{draft.name}" in row {filled[0].number}'
                    )
                    table.problems.add(table.at(filled[-1]), fault)
                yield from (
                    Entry(table, row, [OperationKey(job, draft.name)]) for row in filled[:1]
                )


def entries(table: Table | None, shop: ShopIndex, steps: Steps) -> Iterator[Entry]:
    """Yield the rows of a sheet of their own. An empty job stands for the one above."""
    if table is None:
        return
    jobs, job = Spellings(shop.jobs), None

    def find_job(cell: Cell) -> str:
        if (found := jobs.find(name := read_name(cell))) is None:
            raise FjspError(
                f"{unknown('job', name, shop.jobs)}; if it is finished and gone, remove the row"
            )
        return found

    table.drop_remarks()
    for row in table.rows:
        if table.cell(row, "job") != "" or row is table.rows[0]:
            job = table.read(row, table.fields["job"], find_job, required=True)
        if job is None:
            continue
        named = [name for name in ("step", "operation") if table.cell(row, name) != ""]
        names = [draft.name for draft in steps[job]]
        if named:
            find = partial(_find_step, job, steps[job], named[0] == "step")
            names = [*filter(None, [table.read(row, table.fields[named[0]], find)])]
        if names:
            yield Entry(table, row, [OperationKey(job, name) for name in names])


def _find_step(job: str, drafts: Sequence[Draft], prefers_number: bool, cell: Cell) -> str:
    """Return the operation with a name, or with a number: its own, or else its place."""
    names, text = [draft.name for draft in drafts], read_name(cell)
    numbers = {draft.number or place: draft.name for place, draft in enumerate(drafts, 1)}
    found = [Spellings(names).find(text)]
    with suppress(FjspError):
        found.insert(not prefers_number, numbers.get(step_number(cell)))
    if name := next(filter(None, found), None):
        return name
    raise FjspError(f'job "{job}": {unknown("step", text, names)}')
