"""Which operation each row of progress or of pins is about."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, listed, unknown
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

    @property
    def names_a_step(self) -> bool:
        """Whether it does. A step may have several operations, in lots or on several routes."""
        return any(self.table.cell(self.row, name) != "" for name in ("step", "operation"))

    @property
    def which_one(self) -> str:
        """What to say if it must name one of them."""
        return f"name one of {listed([key.operation for key in self.keys], joiner='or')}"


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
            find = partial(steps_called, job, steps[job], named[0] == "step")
            names = [each.name for each in table.read(row, table.fields[named[0]], find) or ()]
        if names:
            yield Entry(table, row, [OperationKey(job, name) for name in names])


def steps_called(
    job: str, drafts: Sequence[Draft], prefers_number: bool, cell: Cell
) -> list[Draft]:
    """Return the operation with a name, or those of a step with a name, a number or a place."""
    text, steps = read_name(cell), [*{id(s): s for s in (d.origin or d for d in drafts)}.values()]
    name = Spellings(each.name for each in (*steps, *drafts)).find(text)
    found = [
        [d for d in drafts if d.name == name] or [d for d in drafts if (d.origin or d).name == name]
    ]
    with suppress(FjspError):
        number, rowed = step_number(cell), (step for step in steps if step.durations)
        own = {id(step) for place, step in enumerate(rowed, 1) if (step.number or place) == number}
        numbered = [draft for draft in drafts if id(draft.origin or draft) in own]
        is_shared = any(draft.origin or draft.route for draft in numbered)
        found.insert(not prefers_number, numbered if is_shared else numbered[-1:])
    if called := next(filter(None, found), None):
        return called
    raise FjspError(f'job "{job}": {unknown("step", text, (draft.name for draft in drafts))}')
