"""What work costs: an operation's cost on each machine, and a machine's rate."""

from collections.abc import Callable, Iterable, Sequence

from fjsp.domain.orders.choices import add_choices
from fjsp.domain.time.clock import SECONDS, TimeUnit
from fjsp.domain.time.ticks import as_duration
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.tables.cells import UNITS, Cells
from fjsp.io.tables.headings import UNIT_OF, words_less_currency
from fjsp.io.tables.labels import is_marked
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import HARMLESS

_PER = {"min": "minute", "d": "24 hours", "h": "hour"}


class StepCosts:
    """Reads the column of costs in a table with a row for each machine of a step."""

    def __init__(self, table: Table, cells: Cells) -> None:
        self._table, self._column = table, table.fields["machine_cost"]
        self._read = cells.reader(table, "machine_cost")
        if not (
            self._column.told or table.schema.by_name["machine_cost"].is_meant(self._column.label)
        ):
            choices = HARMLESS | {"machine_cost": "it is the cost of the whole step"}
            table.ask_of_column(self._column, "its heading says more than a currency", choices)
        _mention_a_currency(table, self._column)

    def take(self, step: Draft, row: Row, machines: Sequence[str]) -> None:
        """Give a step the cost in a row, on the machines or work centres that the row names."""
        table, cell = self._table, self._column.of(row)
        if machines[1:] and "," in str(cell) and not table.options.decimal:
            fault = f"{quoted(cell)} may be one cost or a list; give each machine a row"
            table.problems.add(table.at(row, self._column), fault)
        cost = table.read(row, self._column, self._read)
        for machine in machines:
            if step.costs.get(machine) is None:
                step.costs[machine] = cost
            elif cost not in (None, step.costs[machine]):
                fault = f'"{step.name}" had another cost on "{machine}" before; it can have one'
                table.problems.add(table.at(row, self._column), fault)


def costs_of(step: Draft, machines: Iterable[str], groups: Groups) -> dict[str, float]:
    """Return a step's cost on each of some machines that has one."""
    costs: dict[str, float | None] = {}
    for name, cost in step.costs.items():
        add_choices(costs, name, cost, groups)
    return {machine: cost for machine in machines if (cost := costs.get(machine)) is not None}


def rate_reader(table: Table, cells: Cells) -> Callable[[Cell], float | None]:
    """Return what reads a rate for the shop's unit of time. Ask what time it is given for."""
    column = table.fields["rate"]
    unit = _unit_of_rate(column.text)
    # A day may be a working day, and rates are mostly by the hour whatever the times are in.
    is_open = unit == "day" and cells.unit != "day" and not column.alias
    if is_open or (unit is None and (cells.unit or "per" in column.heading.words.split())):
        choices = {f"rate (per {short})": f"it is for each {time}" for short, time in _PER.items()}
        table.ask_of_column(column, "for how much processing time is this the cost?", choices)
        table.problems.raise_any()
    _mention_a_currency(table, column)

    def read(cell: Cell) -> float | None:
        if (amount := cells.money(cell)) is None or unit is None:
            return amount
        if cells.unit is None:
            raise DoubtError(f"a cost per {unit} needs the unit of the times", "time_unit", UNITS)
        return as_duration(amount * SECONDS[cells.unit] / SECONDS[unit])

    return read


def _unit_of_rate(heading: str) -> TimeUnit | None:
    """Return the time that a rate is for, as in "Hourly rate" or "Rate (EUR/h)"."""
    *others, last = words_less_currency(heading).split() or [""]
    is_plain = not any(word.isdigit() for word in others)
    return "hour" if "hourly" in others else UNIT_OF.get(last) if is_plain else None


def _mention_a_currency(table: Table, column: Column) -> None:
    """Any other column with a currency is a label, so its user may expect that of this one."""
    if is_marked(column.label) and not column.told:
        table.at(table.header, column).note(
            'took it to count towards total_cost; if it only describes, end it in "(label)"'
        )
