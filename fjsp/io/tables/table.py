"""A table: the rows below a header, and which of its columns holds which field."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple, TypeVar

from pydantic import ValidationError

from fjsp.domain.errors import FjspError
from fjsp.io.errors import DoubtError, Place, Problems, Question, quoted
from fjsp.io.options import IGNORE, Options
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.headings import Heading, parse_heading
from fjsp.io.tables.schema import PLAN
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.text.spelling import loosely

T = TypeVar("T")

_TOTALS = ("total", "totals", "sum", "grandtotal", "makespan", "合计", "总计")
_SUBTOTAL = re.compile(r"\b(sub ?)?total$|小计|汇总", re.IGNORECASE)


class Column(NamedTuple):
    """A column.

    Attributes:
        number: Counted from 0.
        label: The heading that its user sees.
        told: The field that the user has said it holds, or `"label"` or `"ignore"`.
        alias: That answer in full, if it has a unit, as in "setup (min)".
    """

    number: int
    label: str
    told: str = ""
    alias: str = ""

    @property
    def text(self) -> str:
        """The heading by which its cells are read."""
        return self.alias or self.label

    @property
    def heading(self) -> Heading:
        """That heading, taken apart."""
        return parse_heading(self.text)

    @property
    def name(self) -> str:
        """What a mapping calls it."""
        return self.label or f"column {self.number + 1}"

    def of(self, row: Row) -> Cell:
        """Return its cell in a row."""
        return row.cells[self.number] if self.number < len(row.cells) else ""


@dataclass
class Table:
    """The rows below a header.

    A reader takes the fields that it understands. Any other column must end up among `others`,
    where `unknown.ask_about` finds it.

    Attributes:
        sheet: Where it is.
        schema: What kind of table it is.
        options: The user's answers.
        header: The row of headings.
        rows: The rows below it.
        fields: The column of each field that it has. Repeats are numbered from the second.
        others: The columns that stand for no field.
        times: The columns of processing times, where there is one for each machine or step.
        labels: The columns that only describe.
        ignored: The columns that are left out.
        problems: The faults and questions found in it so far.
    """

    sheet: Sheet
    schema: Schema
    options: Options
    header: Row
    rows: list[Row]
    fields: dict[str, Column] = field(default_factory=dict)
    others: list[Column] = field(default_factory=list)
    times: list[Column] = field(default_factory=list)
    labels: list[Column] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    def cell(self, row: Row, name: str) -> Cell:
        """Return a field's cell in a row, which is empty if the table lacks the field."""
        column = self.fields.get(name)
        return column.of(row) if column else ""

    def cells(self, column: Column) -> Iterator[Cell]:
        """Yield the cells of a column that are not empty."""
        n = column.number
        return (cells[n] for _, cells in self.rows if n < len(cells) and cells[n] != "")

    def has_cells(self, column: Column) -> bool:
        """Say whether there is anything in a column."""
        return next(self.cells(column), None) is not None

    def filled(self, name: str) -> Column | None:
        """Return a field's column, if it has anything in it."""
        return column if (column := self.fields.get(name)) and self.has_cells(column) else None

    def columns(self, *names: str) -> list[Column]:
        """Return every column of some fields, from left to right."""
        return sorted(c for name, c in self.fields.items() if name.split(" ")[0] in names)

    def field_of(self, column: Column) -> str:
        """Return the field that a column holds, which is empty if there is none."""
        found = (name.split(" ")[0] for name, each in self.fields.items() if each == column)
        return next(found, "duration" if column in self.times else "")

    def filled_down(self, name: str) -> Iterator[tuple[Row, Cell]]:
        """Yield each row with its cell of a field, or if that is empty with the one above."""
        above: Cell = ""
        for row in self.rows:
            above = above if (cell := self.cell(row, name)) == "" else cell
            yield row, above

    def add_columns(
        self, labels: Sequence[str], cells_of: Callable[[Row], Sequence[Cell]]
    ) -> list[Column]:
        """Add columns that are worked out from each row, and return them."""
        width = max(len(row.cells) for row in [self.header, *self.rows])

        def extended(row: Row, cells: Sequence[Cell]) -> Row:
            return Row(row.number, [*row.cells, *[""] * (width - len(row.cells)), *cells])

        self.rows = [extended(row, cells_of(row)) for row in self.rows]
        self.header = extended(self.header, labels)
        return [Column(number, label) for number, label in enumerate(labels, width)]

    def take(self, name: str, column: Column) -> None:
        """Take a column for a field."""
        names = chain([name], (f"{name} {number}" for number in count(2)))
        self.fields[next(each for each in names if each not in self.fields)] = column
        self.others = [other for other in self.others if other != column]

    def release(self, *which: str | Column) -> None:
        """Give up some fields or columns that will not be read, so that they are asked about."""
        for name, column in list(self.fields.items()):
            if name.split(" ")[0] in which or column in which:
                self.others = sorted([*self.others, self.fields.pop(name)])

    def forbid(self, *names: str) -> None:
        """Give up some fields that this table cannot have, whatever the user answers."""
        self.release(*names)
        self.schema = self.schema.without(*names)

    def value_columns(self) -> list[Column]:
        """Return the columns that hold numbers or dates."""
        texts = ("name", "flag", "days", "json")
        names = (each.name for each in self.schema.fields if each.kind not in texts)
        return self.columns(*names) + self.times

    def drop_rows(self, dropped: Iterable[Row]) -> None:
        """Leave some rows out. A name that only such a row has passes to the next that is kept."""
        if not (numbers := {id(row) for row in dropped}):
            return
        columns, rows, passed = self.columns(*self.schema.filled_down), [], dict[Column, Cell]()
        for row in self.rows:
            if id(row) in numbers:
                passed |= {column: cell for column in columns if (cell := column.of(row)) != ""}
            else:
                rows.append(with_cells(row, {c: v for c, v in passed.items() if c.of(row) == ""}))
                passed.clear()
        self.rows = rows

    def answer(self, name: str, cell: Cell) -> str | None:
        """Return what the user has said of a value of some field."""
        return self.options.answers.get(("values", self.schema.name, name, loosely(str(cell))))

    def put_answers(self, name: str, columns: Iterable[Column]) -> None:
        """Put the user's answers in place of a field's values, and drop the rows to ignore."""
        if not any(key[:3] == ("values", self.schema.name, name) for key in self.options.answers):
            return
        for column in columns:
            cells = {column.of(row) for row in self.rows}
            said = {c: new for c in cells if (new := self.answer(name, c)) not in (None, str(c))}
            self.drop_rows(row for row in self.rows if said.get(column.of(row)) == IGNORE)
            self.rows = [
                with_cells(row, {column: new}) if (new := said.get(column.of(row))) else row
                for row in self.rows
            ]

    def at(self, row: Row, column: Column | str | None = None) -> Place:
        """Return the place of a row, or of a column's or a field's cell in it."""
        found = self.fields.get(column) if isinstance(column, str) else column
        return self.sheet.at(row.number, found.name if found else None)

    def ask_of_column(
        self, column: Column, text: str, choices: Mapping[str, str], **answers: str | None
    ) -> None:
        """Record a question about what a column holds."""
        key = "columns", self.schema.name, column.name
        self.problems.ask(Question(self.at(self.header, column), text, key, choices, **answers))

    def ask_of_value(
        self,
        row: Row,
        column: Column,
        text: str,
        choices: Mapping[str, str],
        value: Cell | None = None,
        **answers: str | None,
    ) -> None:
        """Record a question about what a cell means, or some `value` in it."""
        spelt = str(column.of(row) if value is None else value)
        key = "values", self.schema.name, self.field_of(column), spelt
        self.problems.ask(Question(self.at(row, column), text, key, choices, **answers))

    def read(
        self, row: Row, column: Column, convert: Callable[[Cell], T], *, required: bool = False
    ) -> T | None:
        """Convert a cell. If it is empty, wrong or in doubt, return `None` and record why."""
        cell = column.of(row)
        try:
            if cell != "":
                return convert(cell)
            if required:
                raise FjspError("the cell is empty")
        except DoubtError as doubt:
            self._ask(row, column, doubt)
        except (FjspError, ValidationError) as error:
            self.problems.add(self.at(row, column), error)
        return None

    def _ask(self, row: Row, column: Column, doubt: DoubtError) -> None:
        question, name = doubt.at(self.at(row, column)), self.field_of(column)
        if doubt.is_whole or not name or self.schema is PLAN:
            self.problems.add(question.place, doubt)
        elif question.key == ("values",):
            key = "values", self.schema.name, name, str(column.of(row))
            self.problems.ask(question._replace(key=key))
        else:  # Its choices are units.
            name = "machine_time" if column in self.times else name
            choices = {f"{name} ({unit})": meaning for unit, meaning in question.choices.items()}
            key_ = "columns", self.schema.name, column.name
            self.problems.ask(question._replace(key=key_, choices=choices))

    def is_remark(self, row: Row) -> bool:
        """Say whether a row is a comment, a footer or a total, and tell the user if it is."""
        if self.cell(row, "machine") != "" and self.cell(row, "job") != "":
            return False
        first, *rest = [str(cell) for cell in row.cells if cell != ""] or [""]
        if first.startswith("#") and not any(
            column.of(row) != "" for column in self.value_columns()
        ):
            return True
        lacks_machine = "machine" in self.fields and self.cell(row, "machine") == ""
        is_sum = is_total(first) and (lacks_machine or self.cell(row, "operation") in ("", first))
        is_sum |= lacks_machine and _SUBTOTAL.search(first) is not None
        is_footer = not rest and first.count(" ") > 1 and row.number > self._last_full_row
        if is_sum or is_footer:
            self.at(row).note(f"ignored the row that begins {quoted(first)}")
        return is_sum or is_footer

    def drop_remarks(self) -> None:
        """Keep only the rows that are no remarks."""
        self.rows = [row for row in self.rows if not self.is_remark(row)]

    @cached_property
    def _last_full_row(self) -> int:
        full = (row for row in reversed(self.rows) if sum(cell != "" for cell in row.cells) > 1)
        return next((row.number for row in full), 0)

    def finish(self) -> None:
        """Raise any faults and questions."""
        width = len(self.header.cells)
        for row in self.rows if self.sheet.separator else ():
            if extra := next((cell for cell in row.cells[width:] if cell != ""), None):
                message = (
                    f"{quoted(extra)} is beyond the last heading; "
                    "a cell that holds the separator must be in quotation marks"
                )
                self.problems.add(self.at(row), message)
        self.problems.raise_any()


def with_cells(row: Row, cells: Mapping[Column, Cell]) -> Row:
    """Return a row in which some columns have other cells."""
    if not cells:
        return row
    changed = row.cells + [""] * (max(cells).number + 1 - len(row.cells))
    for column, cell in cells.items():
        changed[column.number] = cell
    return Row(row.number, changed)


def is_total(label: str) -> bool:
    """Say whether a label is that of a row of totals."""
    return parse_heading(label).whole in _TOTALS
