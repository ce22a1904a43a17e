"""How much a machine takes at once, and how much of that each step fills."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import as_duration
from fjsp.io.errors import quoted
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, is_duration, is_not_possible
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import loosely

OUR_SIZE = schema.OPERATIONS.by_name["size"].heading
_PIECES = re.compile(r"\b(pcs?|pieces?|parts|stk|stuck|件)\b")
_ORDERS = re.compile(r"\b(jobs?|orders?|lots?|operations?|ops)\b")


class Batches:
    """The columns of capacities and sizes in one file.

    Attributes:
        capacities: That of each machine which has one, once the rows are read.
        of_jobs: The size of each job that has one in the sheet of jobs.
    """

    def __init__(self, main: Table, sides: Mapping[str, Table]) -> None:
        self._main, self._jobs = main, sides.get("orders")
        self.capacities: dict[str, float] = {}
        self.of_jobs: dict[str, float] = {}
        tables = filter(None, (sides.get("machines"), main))
        self._stated = [(t, column) for t in tables if (column := t.filled("batch_capacity"))]
        for table in filter(None, (main, self._jobs)):
            for column in table.columns("size", "size_per_piece"):
                # Without batches, or if it is no number, a size may be anything.
                has_numbers = any(map(is_duration, table.cells(column)))
                if column.told or column.label == OUR_SIZE or (has_numbers and self._stated):
                    continue
                if not has_numbers and column.heading.whole == "size":
                    table.labels.append(table.fields.pop("size"))
                table.release(column)

    def read_capacity(self, table: Table, row: Row, machines: Iterable[str], cells: Cells) -> None:
        """Take what a row says of some machines."""
        column = table.fields.get("batch_capacity")
        if column and (capacity := table.read(row, column, partial(_amount, cells))):
            for machine in machines:
                if (before := self.capacities.setdefault(machine, capacity)) != capacity:
                    fault = f'"{machine}" had the capacity {before} before'
                    table.problems.add(table.at(row, column), fault)

    def read_sizes(self, steps: Sequence[Draft], groups: Groups, cells: Cells) -> None:
        """Give steps their sizes, and let go of each capacity that only says "one at a time"."""
        main, amount = self._main, partial(_amount, cells)
        readers: dict[str, Callable[[Cell], Any]] = {
            name: amount for name in ("size", "size_per_piece") if name in main.fields
        }
        for step in steps if readers else ():
            for row in step.rows or [step.row]:
                step.take(main, row, readers)
        if (jobs := self._jobs) and (column := jobs.fields.get("size")):
            if (named := jobs.fields.get("job")) is None:
                raise jobs.at(jobs.header, column).error('a size needs a column "order" beside it')
            sizes = {
                loosely(str(named.of(row))): jobs.read(row, column, amount) for row in jobs.rows
            }
            self.of_jobs = {name: size for name, size in sizes.items() if size is not None}
            jobs.problems.raise_any()
        given = [
            *self.of_jobs.values(),
            *(s.fields[n] for s in steps for n in readers if n in s.fields),
        ]
        is_ours = "size" in main.fields and main.fields["size"].label == OUR_SIZE
        if not is_ours and min(given, default=1) >= 1:
            self.capacities = {m: most for m, most in self.capacities.items() if most != 1}
        if not self._has_sizes() and any(_PIECES.search(c.heading.words) for _, c in self._stated):
            for step in steps:
                if any(m in self.capacities for n in step.durations for m in groups.get(n, [n])):
                    step.fields["size_per_piece"] = 1

    def _has_sizes(self) -> bool:
        return bool(self.of_jobs or self._main.fields.keys() & {"size", "size_per_piece"})

    @property
    def are_stated(self) -> bool:
        """Whether any column gives capacities."""
        return bool(self._stated)

    def complete(self, job: str, operation: dict[str, Any], step: Draft, pieces: float) -> None:
        """Give an operation its step's size, or on a machine with batches its job's."""
        operation.pop("size_per_piece", None)
        if each := step.fields.get("size_per_piece"):
            operation["size"] = as_duration(step.fields.get("size", 0) + each * pieces)
        elif "size" not in step.fields and not self.capacities.keys().isdisjoint(
            operation["durations"]
        ):
            operation["size"] = self.of_jobs.get(loosely(job), 1)

    def require_clear_unit(self, quantities: Sequence[float]) -> None:
        """Without sizes a capacity counts orders. Refuse one that may count something else."""
        if self._has_sizes() or not self.capacities:
            return
        table, column = self._stated[0]
        words = column.heading.words
        if _ORDERS.search(words) or _PIECES.search(words):
            return
        choices = {f"batch_capacity ({unit})": f"it counts {unit}" for unit in ("pieces", "orders")}
        if column.heading.aside:
            doubt = f'it is in {quoted(column.heading.aside)}, but no step has a column "size"'
            table.ask_of_column(column, doubt, choices)
        elif max(quantities) > 1 and max(self.capacities.values()) >= min(quantities):
            table.ask_of_column(column, "beside quantities, it fits more than one shop", choices)
        table.problems.raise_any()


def _amount(cells: Cells, cell: Cell) -> float | None:
    if is_not_possible(cell) and str(cell).strip("-–—").casefold() in ("", "n/a", "na", "nan"):
        return None
    if is_not_possible(cell):
        raise FjspError(f"{quoted(cell)} is not an amount; give a number, or leave it empty")
    return as_duration(cells.number(cell))
