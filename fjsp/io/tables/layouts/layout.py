"""What every layout comes to: a table, and where its rows have their machines and times."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fjsp.io.options import LayoutName
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.sheet import Cell, Sheet
from fjsp.io.tables.table import Column, Table

_SLOTS = ("machine", "machines", "duration", "per_piece")
# For tables in which several columns may be headed as machines and as times.
SLOTLESS = LAYOUT.without(*_SLOTS)


class Slot(NamedTuple):
    """The place of one time in every row, with its machine's name or the column that has it."""

    machine: Column | str
    time: Column


class Role(NamedTuple):
    """What a column was taken for."""

    sheet: str | None
    heading: str
    role: str


@dataclass
class Layout:
    """A table of operations.

    Attributes:
        name: What `--layout` calls it.
        table: Its rows and fields.
        slots: Where a row's times are.
        in_turn: Whether a row is a whole job, which visits its slots in turn. Otherwise it is an
            operation or a part of one, and its slots are alternatives.
        routes: The sheet that its machines come from, if they have a table of their own.
    """

    name: LayoutName
    table: Table
    slots: list[Slot]
    in_turn: bool = False
    routes: Sheet | None = None

    @property
    def machines(self) -> list[str]:
        """The machines that have a column each."""
        return [slot.machine for slot in self.slots if isinstance(slot.machine, str)]

    @property
    def paired_columns(self) -> list[tuple[Column, Column]]:
        """Each column of machines, with the column of its times."""
        return [(machine, time) for machine, time in self.slots if isinstance(machine, Column)]

    def named_machines(self) -> set[str]:
        """Return what its headings and its cells name as machines."""
        cells = {column.of(row) for column, _ in self.paired_columns for row in self.table.rows}
        return {*self.machines, *map(str, cells - {""})}

    def roles(self) -> Iterator[Role]:
        """Yield the role of each column, from left to right."""
        roles, sheets = {}, {}
        for number, (machine, time) in enumerate(self.slots, 1):
            which = f" of {'step' if self.in_turn else 'choice'} {number}" * (len(self.slots) > 1)
            if isinstance(machine, str):
                roles[time._replace(label=time.label or machine)] = "time on this machine"
            else:
                roles[machine] = f"machine{which}"
                if which or time not in self.table.fields.values():
                    roles[time] = f"duration{which}"
                sheets[machine] = (self.routes or self.table.sheet).place.sheet
        for column, role in roles_in(self.table, roles):
            yield role._replace(sheet=sheets.get(column, role.sheet))


def roles_in(table: Table, known: dict[Column, str] | None = None) -> list[tuple[Column, Role]]:
    """Return the columns of any table that have something in them, with their roles."""
    roles = {
        column: "ignored" for column in table.others + table.ignored if table.has_cells(column)
    }
    roles |= {column: "label" for column in table.labels if table.has_cells(column)}
    roles |= {column: name.replace("_", " ") for name, column in table.fields.items()}
    return [
        (column, Role(table.sheet.place.sheet, column.name, role))
        for column, role in sorted((roles | (known or {})).items())
    ]


def has_only_jobs(table: Table) -> bool:
    """Say whether a table has a column of jobs, but none of machines or of durations."""
    return table.fields.keys() & {"job", *_SLOTS} == {"job"}


def has_a_row_per_job(table: Table) -> bool:
    """Say whether nothing in a table tells a job's operations apart, and no job has two rows."""
    if "operation" in table.fields or "step" in table.fields:
        return False
    jobs = [table.cell(row, "job") for row in table.rows]
    return "" not in jobs and len(set(jobs)) == len(jobs)


def trimmed(cells: list[Cell]) -> list[Cell]:
    """Return cells without the empty ones at their end."""
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell != ""), default=0)]
