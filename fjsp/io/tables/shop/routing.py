"""From a table of operations, in any layout, to the fields of jobs."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial

from fjsp.domain.errors import FjspError
from fjsp.domain.support.limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.domain.time.ticks import as_time, show_time
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.field_columns import JOB_COLUMNS, OPERATION_COLUMNS
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.sheets.sheet import Cell, Row
from fjsp.io.tables.shop.drafts import Draft, field_readers
from fjsp.io.tables.shop.piece_times import setup_in
from fjsp.io.tables.shop.times import Times
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import Spellings

NO_PREDECESSOR = ("none", "-", "–", "[]")

_NUMBERED = re.compile(
    r"(?:o|op|operation|step|s|task|t|seq)?[ ._#-]*(?:[0-9]+,)?([0-9]{1,15}(?:\.[0-9]{1,6})?)",
    re.IGNORECASE,
)


class Routing:
    """Reads the rows of a table of operations.

    Attributes:
        jobs: The jobs so far, by name.
    """

    def __init__(
        self, layout: Layout, cells: Cells, jobs: Spellings, times: Times, needs: Sequence[Column]
    ) -> None:
        self._needs = needs
        self.jobs: dict[str, Draft] = {}
        self._table = table = layout.table
        self._layout, self._job_names, self._times = layout, jobs, times
        self._operation_names: dict[str, Spellings] = defaultdict(Spellings)
        self._latest: dict[str, Draft] = {}
        self._job: Draft | None = None
        self._count, self._cells = 0, cells
        self._job_readers = field_readers(table, cells, JOB_COLUMNS)
        self._readers = field_readers(table, cells, OPERATION_COLUMNS)
        named = [table.fields[n] for n in ("operation", "step") if n in table.fields]
        self._step_columns = named + [
            c for slot in layout.slots for c in slot if isinstance(c, Column)
        ]
        # Where a row has several times, it has all those of its operation.
        self._row_is_whole = layout.name != "long"
        # Most cells repeat, so each distinct one is converted once.
        self._step_number = cache(step_number)
        for row in table.rows:
            self._read_row(row)

    def steps(self) -> dict[str, list[Draft]]:
        """Return every job's operations, in order."""
        table = self._table
        steps = {name: _in_order(table, job) for name, job in self.jobs.items()}
        keys = {(name, step.name) for name, drafts in steps.items() for step in drafts}
        for job, drafts in steps.items():
            for step in drafts:
                if not step.durations and not table.problems:
                    table.problems.add(table.at(step.row), f'no machine can do "{step.name}"')
                if "after" in step.fields:
                    try:
                        step.fields["after"] = list(_predecessors(step.fields["after"], job, keys))
                    except FjspError as error:
                        table.problems.add(table.at(step.row, "after"), error)
            if not drafts and not table.problems:
                table.problems.add(table.at(self.jobs[job].row), f'job "{job}" has no operations')
        table.finish()
        return steps

    def _read_row(self, row: Row) -> None:
        """Read one row. An empty job or operation stands for the one above, as in merged cells."""
        table, fields = self._table, self._table.fields
        if name := table.read(row, fields["job"], read_name, required=self._job is None):
            name = self._job_names.settle(name, table.sheet.place)
            self._job = self.jobs.get(name) or self.jobs.setdefault(name, Draft(name, row))
        if (job := self._job) is None:
            return
        job.take(table, row, self._job_readers)
        if self._layout.in_turn:
            self._read_route(job, row)
            return
        if "operation" in fields and not any(column.of(row) != "" for column in self._step_columns):
            return
        if (operation := self._operation(job, row)) is None:
            return
        operation.take(table, row, self._readers)
        operation.rows.append(row)
        for machine, time in self._times.choices(row, self._layout.slots):
            self._add_time(job, operation, row, machine, time)
            operation.setups[machine] = self._setup(row, time)
        self._latest[job.name] = operation

    def _setup(self, row: Row, time: float) -> float:
        if column := self._table.fields.get("included_setup"):
            return self._table.read(row, column, partial(self._cells.duration, column=column)) or 0
        return setup_in(time) or 0

    def _read_route(self, job: Draft, row: Row) -> None:
        """Read a row that holds all of a job's operations."""
        table = self._table
        if job.row is not row:
            fault = f'job "{job.name}" is also in row {job.row.number}; give each job one row'
            table.problems.add(table.at(row), fault)
            return
        for number, choices in enumerate(self._times.route(row)):
            operation = self._new_operation(job, row, number)
            operation.take(table, row, self._readers)
            for machine, time in choices:
                self._add_time(job, operation, row, machine, time)

    def _new_operation(
        self,
        job: Draft,
        row: Row,
        key: object,
        name: str | None = None,
        number: float | None = None,
    ) -> Draft:
        self._count += 1
        if self._count > MAX_OPERATIONS:
            raise self._table.at(row).error(TOO_MANY_OPERATIONS)
        operation = job.operations[key] = Draft(name or f"O{len(job.operations) + 1}", row, number)
        return operation

    def _operation(self, job: Draft, row: Row) -> Draft | None:
        table, fields = self._table, self._table.fields
        name = table.read(row, fields["operation"], read_name) if "operation" in fields else None
        number = table.read(row, fields["step"], self._step_number) if "step" in fields else None
        if "operation" in fields and name is None and number is None:
            if self._row_is_whole or job.name not in self._latest:
                table.read(row, fields["operation"], read_name, required=True)
                return None
            return self._latest[job.name]
        if name is not None and number is None:
            name = self._operation_names[job.name].settle(name, table.sheet.place)
            if "step" in fields:
                if (latest := self._latest.get(job.name)) and latest.name == name:
                    return latest
                table.read(row, fields["step"], step_number, required=True)
                return None
        key = number if number is not None else name or len(job.operations)
        if (operation := job.operations.get(key)) is None:
            operation = self._new_operation(job, row, key, name, number)
        elif self._row_is_whole:
            fault = f'"{operation.name}" of "{job.name}" is also in row {operation.row.number}'
            table.problems.add(table.at(row), f"{fault}; give each operation one row")
            return None
        elif name and name.casefold() != operation.name.casefold():
            fault = f'this step of "{job.name}" is "{name}" here, but "{operation.name}" before'
            table.problems.add(table.at(row, "operation"), fault)
        return operation

    def _add_time(self, job: Draft, operation: Draft, row: Row, machine: str, time: float) -> None:
        table = self._table
        comes_back = (
            bool(operation.durations)
            and not self._row_is_whole
            and self._latest.get(job.name, operation) is not operation
            and operation.number is None
            and not _NUMBERED.fullmatch(operation.name)
        )
        if self._needs and self._is_another_crew(operation, row, machine, time) and not comes_back:
            time = min(operation.durations[machine], time)
        elif comes_back or machine in operation.durations:
            what = f'"{operation.name}" of "{job.name}"'
            advice = 'if it is done twice, number the steps in a column "step"'
            if machine not in operation.durations:
                table.at(row).note(f'took "{machine}" as another machine for {what}; {advice}')
            elif comes_back or operation.durations[machine] != time:
                times = f"{show_time(operation.durations[machine])} and {show_time(time)}"
                fault = f'{what} is on "{machine}" twice, with the times {times}'
                table.problems.add(table.at(row, "duration"), f"{fault}; {advice}")
            else:
                table.at(row).note(f'ignored a repeat of {what} on "{machine}"; {advice}')
        operation.durations[machine] = time

    def _is_another_crew(self, operation: Draft, row: Row, machine: str, time: float) -> bool:
        """Keep a row, and say whether it gives other people or tools for a machine met before."""
        ways = operation.ways.setdefault(machine, [])
        if any(all(c.of(row) == c.of(other) for c in self._needs) for other, _ in ways):
            return False
        ways.append((row, time))
        return len(ways) > 1


def step_number(cell: Cell) -> float:
    """Return the number in a cell such as 20 or "Op 20"."""
    text = read_name(cell).replace(",", ".")
    if match := _NUMBERED.fullmatch(text):
        return float(match[1])
    with suppress(ValueError):
        return as_time(float(text))
    raise FjspError(f"{quoted(cell)} is not a step number")


def _in_order(table: Table, job: Draft) -> list[Draft]:
    """Sort a job's operations if they are numbered, and part those that share a name."""
    steps = list(job.operations.values())
    if "step" not in table.fields:
        numbers = [match for step in steps if (match := _NUMBERED.fullmatch(step.name))]
        if len(numbers) == len(steps):
            for step, number in zip(steps, numbers, strict=True):
                step.number = float(number[1])
    steps.sort(key=lambda step: step.number or 0)
    counts = Counter(step.name for step in steps)
    for step in steps:
        if counts[step.name] > 1:
            step.name = f"{step.name} ({step.number:g})"
            table.at(step.row).note(f'"{job.name}" repeats a name; this step is "{step.name}"')
    return steps


def _predecessors(
    text: str, job: str, keys: Container[tuple[str, str]]
) -> Iterator[str | tuple[str, str]]:
    """Read `turn; frame/weld`, or the same as a JSON list for names that hold those signs."""
    if (job, text) in keys:
        yield text
    elif text.startswith(('["', "[[")) and not text.startswith("[[["):
        try:
            yield from json.loads(text)
        except (ValueError, RecursionError):
            raise FjspError(f"{quoted(text)} is not a list of operations") from None
    elif text.casefold() not in NO_PREDECESSOR:
        for item in filter(None, map(str.strip, text.split(";" if ";" in text else ","))):
            cuts = (slash.start() for slash in re.finditer("/", item[:1000]))
            pairs = [(item[:cut].strip(), item[cut + 1 :].strip()) for cut in cuts]
            found = [item] if (job, item) in keys else [pair for pair in pairs if pair in keys]
            if len(found) != 1:
                raise FjspError(f'{quoted(item)} is no operation of "{job}", nor a job/operation')
            yield found[0]
