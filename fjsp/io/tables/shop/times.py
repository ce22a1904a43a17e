"""Reading the machines and times in a row, whatever the layout."""

from collections.abc import Iterable, Iterator
from functools import cache, partial

from fjsp.domain.errors import FjspError
from fjsp.domain.names import counted
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.tables.cells import Cells, is_duration, is_not_possible, read_name
from fjsp.io.tables.layouts.layout import Layout, Slot
from fjsp.io.tables.series import machine_number
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.machine_lists import parts_of
from fjsp.io.tables.shop.work import Work
from fjsp.io.tables.table import Column
from fjsp.io.text.spelling import Spellings

Choice = tuple[str, float]

_FILLERS = ("0", "-1")
_ENDLESS = 'this step would never end; give its time, or write "-" if the job skips it'


class Times:
    """Reads the slots of a table's rows, and records their faults in the table."""

    def __init__(
        self,
        layout: Layout,
        cells: Cells,
        machines: Spellings,
        lists: dict[str, list[str]],
    ) -> None:
        self._layout, self._table = layout, layout.table
        self._machines, self._lists, self._options = machines, lists, layout.table.options
        # Most cells repeat, so each distinct one is converted once.
        self._durations = {
            slot.time: cache(partial(cells.duration, column=slot.time)) for slot in layout.slots
        }
        self._may_be_empty = len(layout.slots) > 1
        self._minus_one_is_a_gap = self._marks_gaps_with_minus_one()
        self._has_machine_zero = self._may_be_empty and any(
            machine_number(str(machine.of(row))) == "0" and not _is_filler(time.of(row))
            for machine, time in layout.paired_columns
            for row in layout.table.rows
        )
        self._comma_lists = cache(self._commas_part_times)

    def choices(self, row: Row, slots: Iterable[Slot]) -> list[Choice]:
        """Return the machines and times in some slots of a row."""
        found: list[Choice] = []
        for machine, column in slots:
            cell = column.of(row)
            if self._layout.in_turn and self._is_endless(row, machine, cell):
                self._table.problems.add(self._table.at(row, column), _ENDLESS)
            if isinstance(machine, str):
                is_gap = is_not_possible(cell) or (self._minus_one_is_a_gap and str(cell) == "-1")
                name = None if is_gap else machine
            else:
                name = self._name(row, machine, cell)
            if name is None:
                continue
            if names := self._lists.get(name):
                read = partial(self._listed, column, len(names))
                times = self._table.read(row, column, read, required=True) or ()
                found += zip(map(self._settled, names), times, strict=False)
                continue
            time = self._table.read(row, column, self._durations[column], required=True)
            if time is not None:
                found.append((self._settled(name), time))
        if self._options.times_for == "piece":
            found = [(name, Work(0, time, None)) for name, time in found]
        return [(name, time) for name, time in found if time or self._options.zero != "cannot"]

    def route(self, row: Row) -> Iterator[list[Choice]]:
        """Yield the choices of each operation, in a row that is a whole job."""
        slots = self._layout.slots
        if len(slots) == 1:
            yield from ([choice] for choice in self.choices(row, slots))
            return
        on_zero = False
        for slot in slots:
            choices = self.choices(row, [slot])
            # Where machines count from 0, a job's first 0 is a visit and any further is padding.
            if choices and not (on_zero and choices == [("0", 0)]):
                yield choices
            on_zero |= any(machine == "0" for machine, _ in choices)

    def _is_endless(self, row: Row, machine: str | Column, time: Cell) -> bool:
        """Say whether a step of a route has a machine, and infinity for its time."""
        if str(time).casefold().lstrip("+") not in ("inf", "infinity", "∞"):
            return False
        return isinstance(machine, str) or not _is_filler(machine.of(row))

    def _name(self, row: Row, column: Column, time: Cell) -> str | None:
        """Return what a cell of machines says, unless its slot is not in use."""
        if self._may_be_empty:
            text = machine_number(str(column.of(row)))
            is_shared = len(self._table.times) == 1
            is_unused = (
                is_not_possible(text)
                or text == "-1"
                or (text == "0" and not self._has_machine_zero)
            )
            if is_unused and (is_shared or _is_filler(time)):
                return None
        name = self._table.read(row, column, read_name, required=True)
        name = machine_number(name) if name and self._may_be_empty else name
        return name if time == "" or not is_not_possible(time) or str(time)[0] in "nN" else None

    def _settled(self, name: str) -> str:
        return self._machines.settle(name, self._table.sheet.place)

    def _listed(self, column: Column, count: int, cell: Cell) -> list[float]:
        """Return the times of a list of machines: one for all of them, or one each."""
        read = self._durations[column]
        parts = parts_of(cell, self._layout.in_turn) if type(cell) is str else []
        if is_duration(cell) and not (len(parts) == count > 1 and self._comma_lists()):
            return [read(cell)] * count
        if not any(map(is_duration, parts)):
            return [read(cell)] * count
        if len(parts) not in (1, count):
            fault = (
                f"{quoted(cell)} is {counted(len(parts), 'time')} for {counted(count, 'machine')}"
            )
            raise FjspError(fault)
        return [read(part) for part in parts] * (count // len(parts))

    def _commas_part_times(self) -> bool:
        """Say whether 3,5 beside two machines is two times. The other cells decide."""
        if self._options.decimal:
            return self._options.decimal == "."
        evidence = set()
        for machine, time in self._layout.paired_columns:
            for row in self._table.rows:
                text, is_list = str(time.of(row)), str(machine.of(row)) in self._lists
                if "," in text and not is_list:
                    evidence.add("decimal")
                elif "." in text or ("," in text and not is_duration(text)):
                    evidence.add("list")
                elif is_list and text and "," not in text:
                    evidence.add("one for all")
        is_usual = not evidence and self._table.sheet.separator != ";"
        if evidence & {"decimal", "list"} or is_usual:
            return "decimal" not in evidence
        raise DoubtError(
            "a number with a comma may be one time for all the machines or a time for each",
            "decimal",
            {",": "it is one time", ".": "it is a time for each"},
        )

    def _marks_gaps_with_minus_one(self) -> bool:
        """Say whether -1 is how the table says that a machine cannot. A single one is a slip."""
        table = self._table
        cells = (
            cell for column in table.times if self._layout.machines for cell in table.cells(column)
        )
        if sum(cell in (-1, "-1") for cell in cells) < 2:
            return False
        table.sheet.place.note("took -1 to mean that a machine cannot do an operation")
        return True


def _is_filler(cell: Cell) -> bool:
    return is_not_possible(cell) or machine_number(str(cell)) in _FILLERS
