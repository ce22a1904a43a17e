"""From a table of operations, in any layout, to the fields of jobs."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import groupby, pairwise

from fjsp.domain.errors import FjspError
from fjsp.domain.orders.product import OF_LOTS
from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.domain.time.ticks import as_time, show_time
from fjsp.io.errors import Question, quoted
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.schema import FLOWS, WINDOW
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.costs import StepCosts
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, STEP_COLUMNS, Draft, field_readers
from fjsp.io.tables.shop.flow_cells import read_flows
from fjsp.io.tables.shop.label_cells import StepLabels, data_in
from fjsp.io.tables.shop.route_cells import Routes
from fjsp.io.tables.shop.times import Choice, Times
from fjsp.io.tables.shop.work import setup_in
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import Spellings, loosely

NO_PREDECESSOR = ("none", "-", "–", "[]")

_NUMBERED = re.compile(
    r"(?:o|op|operation|step|s|task|t|seq)?[ ._#-]*(?:[0-9]+,)?([0-9]{1,15}(?:\.[0-9]{1,6})?)",
    re.IGNORECASE,
)
_SAME_STEP = {
    "choices": "its rows are ways to do one step",
    "parallel": "they are steps that may run side by side",
    "sequence": "they are steps that follow each other",
}


class Routing:
    """Reads the rows of a table of operations.

    Attributes:
        jobs: The jobs so far, by name.
    """

    def __init__(
        self,
        layout: Layout,
        cells: Cells,
        jobs: Spellings,
        times: Times,
        needs: Sequence[Column],
        labels: StepLabels,
    ) -> None:
        self.jobs: dict[str, Draft] = {}
        self._table = table = layout.table
        self._layout, self._job_names, self._times = layout, jobs, times
        self._needs, self._labels = needs, labels
        self._operation_names: dict[str, Spellings] = defaultdict(Spellings)
        self._latest: dict[str, Draft] = {}
        self._current: dict[tuple[str, object], Draft] = {}  # The last with each name or number.
        self._job: Draft | None = None
        self._count, self._cells = 0, cells
        self._job_readers = field_readers(table, cells, JOB_COLUMNS)
        self._readers = field_readers(table, cells, [*STEP_COLUMNS, *WINDOW, *OF_LOTS, "no_wait"])
        self._readers |= {
            name: partial(read_flows, cells) for name in FLOWS if name in table.fields
        }
        self._routes = Routes(table)
        self._costs = StepCosts(table, cells) if table.filled("machine_cost") else None
        slots = (column for slot in layout.slots for column in slot if isinstance(column, Column))
        self._step_columns = [*table.columns("operation", "step"), *slots]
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
            self._routes.require_clear(job, drafts)
            if data := data_in(table, self.jobs[job].rows, self._labels.of_jobs, "job_data"):
                self.jobs[job].fields["data"] = data
            for step in drafts:
                if data := data_in(table, step.rows or [step.row], self._labels.of_steps):
                    step.fields["data"] = data
                for column in WINDOW.keys() & step.fields.keys():
                    step.fields[WINDOW[column]] = step.fields.pop(column)
                if step.fields.pop("no_wait", False) and step.fields.setdefault("max_wait", 0):
                    table.problems.add(table.at(step.row, "no_wait"), "it has a max wait above 0")
                if not step.durations and not table.problems:
                    table.problems.add(table.at(step.row), f'no machine can do "{step.name}"')
                if "after" in step.fields:
                    try:
                        step.fields["after"] = list(_predecessors(step.fields["after"], job, keys))
                    except FjspError as error:
                        table.problems.add(table.at(step.row, "after"), error)
            if table.options.same_step == "parallel":
                _run_side_by_side(drafts)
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
        job.rows.append(row)
        if self._layout.in_turn:
            self._read_route(job, row)
            return
        if "operation" in fields and not any(column.of(row) != "" for column in self._step_columns):
            return
        choices = self._times.choices(row, self._layout.slots)
        if (operation := self._operation(job, row, choices)) is None:
            return
        operation.take(table, row, self._readers)
        operation.rows.append(row)
        for machine, time in choices:
            self._add_time(job, operation, row, machine, time)
            operation.setups[machine] = self._setup(row, time)
        if self._costs:
            self._costs.take(operation, row, [machine for machine, _ in choices])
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
        operation = Draft(name or f"O{len(job.operations) + 1}", row, number, key)
        job.operations[len(job.operations)] = self._current[job.name, key] = operation
        return operation

    def _operation(self, job: Draft, row: Row, choices: Sequence[Choice]) -> Draft | None:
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
        key: object = number if number is not None else name or len(job.operations)
        key = (route, key) if (route := self._routes.of(job.name, row)) else key
        operation = self._current.get((job.name, key))
        if (
            operation is None
            or self._is_other_work(job, operation, row, name)
            or self._is_done_again(job, operation, row, choices)
        ):
            operation = self._new_operation(job, row, key, name, number)
            operation.route = route
            return operation
        if self._row_is_whole:
            fault = f'"{operation.name}" of "{job.name}" is also in row {operation.row.number}'
            table.problems.add(table.at(row), f"{fault}; give each operation one row")
            return None
        return operation

    def _is_other_work(self, job: Draft, step: Draft, row: Row, name: str | None) -> bool:
        """Say whether a row has a step's number, but another name or label."""
        table = self._table
        pairs = [(c, c.of(step.row), c.of(row)) for c in self._labels.of_steps]
        pairs += [(table.fields["operation"], step.name, name)] if name else []
        for column, before, own in pairs:
            if "" in (before, own) or loosely(str(before)) == loosely(str(own)):
                continue
            if table.options.same_step is None:
                key = table.fields.get("step", table.fields["operation"]).label
                doubt = f'one {quoted(key)} of "{job.name}" is {quoted(own)} here, '
                doubt += f"but {quoted(before)} before"
                table.problems.ask(
                    Question(table.at(row, column), doubt, ("same_step",), _SAME_STEP)
                )
            return table.options.same_step != "choices"
        return False

    def _is_done_again(self, job: Draft, step: Draft, row: Row, choices: Sequence[Choice]) -> bool:
        """Say whether a row repeats a step, as its machine or the steps in between suggest."""
        table = self._table
        is_numbered = step.number is not None or _NUMBERED.fullmatch(step.name)
        comes_back = not is_numbered and self._latest.get(job.name, step) is not step
        twice = [m for m, _ in choices if m in step.durations and self._has_this_crew(step, row, m)]
        if not (comes_back or twice) or (self._row_is_whole and is_numbered):
            return False
        if table.options.repeated_step is None:
            what = f'is on "{twice[0]}" twice' if twice else "comes back after another step"
            doubt = f'"{step.name}" of "{job.name}" {what}'
            doubt += "; if these are two orders, give each its own name" * bool(is_numbered)
            ways = {"same": "it is one step", "again": "it is done once more"}
            table.problems.ask(Question(table.at(row), doubt, ("repeated_step",), ways))
        return table.options.repeated_step != "same"

    def _has_this_crew(self, step: Draft, row: Row, machine: str) -> bool:
        """Say whether a machine has a row with the same people and tools already."""
        ways = step.ways.get(machine, ())
        return not self._needs or any(
            all(c.of(row) == c.of(r) for c in self._needs) for r, _ in ways
        )

    def _add_time(self, job: Draft, operation: Draft, row: Row, machine: str, time: float) -> None:
        before = operation.durations.setdefault(machine, time)
        if self._needs and not self._has_this_crew(operation, row, machine):
            operation.ways.setdefault(machine, []).append((row, time))
            operation.durations[machine] = min(before, time)
        elif before != time:
            times = f"{show_time(before)} and {show_time(time)}"
            fault = f'"{operation.name}" of "{job.name}" is on "{machine}" twice, with the times'
            self._table.problems.add(self._table.at(row, "duration"), f"{fault} {times}")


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
    # Routes may each have a step of one name, unless a step that all share has it too.
    shared = {step.name for step in steps if not step.route}

    def spot(step: Draft) -> object:
        return step.name if step.name in shared else (step.name, step.route)

    counts = Counter(map(spot, steps))
    for step in [step for step in steps if counts[spot(step)] > 1 and "step" in table.fields]:
        step.name = f"{step.name} ({step.number:g})"
        table.at(step.row).note(f'"{job.name}" repeats a name; this step is "{step.name}"')
    seen = Counter[object]()
    for step in steps:
        seen[own := spot(step)] += 1
        step.name += f" ({seen[own]})" if seen[own] > 1 else ""
    return steps


def _run_side_by_side(steps: Sequence[Draft]) -> None:
    """Let the steps that share a number follow all those of the number before."""
    stages = [[*group] for _, group in groupby(steps, key=lambda step: step.key)]
    for before, stage in pairwise([[], *stages]):
        for step in stage if len(before) > 1 or len(stage) > 1 else ():
            step.fields.setdefault("after", [each.name for each in before])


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
