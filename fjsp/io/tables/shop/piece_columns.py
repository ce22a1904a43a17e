"""Finding the columns of a setup and of a time for each piece."""

import re
import string
from collections.abc import Sequence
from dataclasses import dataclass

from fjsp.domain.time.clock import TimeUnit
from fjsp.io.errors import quoted
from fjsp.io.options import IGNORE, how_to_name
from fjsp.io.tables.cells import UNITS_OF_A_WORD
from fjsp.io.tables.headings import UNIT_OF
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.piece_headings import (
    is_cycle_time,
    is_per_other,
    is_run_time,
    unit_in,
)
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import HARMLESS


@dataclass
class PieceColumns:
    """The columns that an order's time is made up from.

    Attributes:
        fixed: Times that do not depend on the quantity.
        per_piece: The time of a piece, if there is one.
        units: For each time that has one, the column that gives its unit row by row.
    """

    fixed: list[Column]
    per_piece: Column | None
    units: dict[Column, Column]

    @property
    def times(self) -> list[Column]:
        """All of those times."""
        return [*self.fixed, *filter(None, [self.per_piece])]

    def unit(self, table: Table, stated: TimeUnit | None) -> TimeUnit | None:
        """Return the unit that the headings name. Ask if only some do, and none is stated."""
        units = {column: unit_in(column.text) for column in self.times}
        for time, column in self.units.items():
            units[time] = units[time] or UNIT_OF[str(next(table.cells(column))).casefold()]
        named = [unit for unit in units.values() if unit]
        for column in units if named and not stated else ():
            plain = (str(c)[-1].isdigit() and ":" not in str(c) for c in table.cells(column))
            if not units[column] and any(plain):
                doubt = f"it names no unit, while another time is in {named[0]}s"
                choices = {str(unit): f"it is in {unit}s" for unit in (named[0], "hour", "minute")}
                place = table.at(table.header, column)
                raise place.ask(doubt, ("time_unit",), choices, suggestion=named[0])
        return "minute" if "minute" in named else next(iter(named), None)


def settle_units(layout: Layout) -> None:
    """Tell the columns that give a time's unit from those that give a product's."""
    table = layout.table
    for column in table.others if layout.name == "long" else ():
        cells = {str(cell).casefold() for cell in table.cells(column)}
        if cells and cells <= UNIT_OF.keys() - {*string.ascii_lowercase} and not column.told:
            table.take("unit", column)
    for column in table.columns("unit"):
        known = {row.number: str(column.of(row)).casefold() in UNIT_OF for row in table.rows}
        is_metres = {str(cell).casefold() for cell in table.cells(column)} & UNIT_OF.keys() == {"m"}
        is_of_time = column.told or re.search("time|zeit|set|run", column.heading.whole)
        if not table.has_cells(column) or not (
            is_of_time or (any(known.values()) and not is_metres)
        ):
            table.release(column)
            continue
        for row in (r for r in table.rows if column.of(r) != "" and not known[r.number]):
            doubt = f"{quoted(column.of(row))} is no unit of time"
            table.ask_of_value(row, column, doubt, UNITS_OF_A_WORD)


def find(layout: Layout, of_jobs: Sequence[Table], is_routing: bool) -> PieceColumns | None:
    """Return the parts of a long table's times, or `None` if its durations are all there is.

    Args:
        layout: The table.
        of_jobs: The tables that may have quantities.
        is_routing: Whether its rows are routings, which orders of any quantity follow.
    """
    table, quantity = layout.table, _quantity(of_jobs)
    if layout.name != "long":
        _ask_what_a_time_is_for(table, quantity)
        return None
    plain, per_piece = table.fields.get("duration"), table.fields.get("per_piece")
    if plain and per_piece and not table.has_cells(plain):
        plain = None
    elif plain and per_piece and not table.has_cells(per_piece):
        per_piece = None
    bases = [*filter(table.has_cells, table.columns("base_quantity", "cycle"))]
    if (
        plain
        and not per_piece
        and not plain.told
        and quantity
        and (bases or is_cycle_time(plain.text))
    ):
        plain, per_piece = None, plain
        table.fields["per_piece"] = table.fields.pop("duration")
    fixed = [column for column in table.columns("setup") if _has_times(table, column)]
    _ask_about_parts(table, plain, per_piece, quantity, bases)
    if is_routing and per_piece and not any("quantity" in each.fields for each in of_jobs):
        cure = f"add one, or name it with {how_to_name(quantity='HEADING')}"
        raise of_jobs[0].at(of_jobs[0].header).error(f'no column is headed "quantity"; {cure}')
    if not (fixed or per_piece or is_routing or "unit" in table.fields):
        return None
    for column in fixed if plain and not is_routing else ():
        table.at(table.header, column).note("added it to each duration, whatever runs before")
    times = [*fixed, *filter(None, [plain, per_piece])]
    return PieceColumns([*fixed, *filter(None, [plain])], per_piece, _units_of(table, times))


def _quantity(tables: Sequence[Table]) -> Column | None:
    """Return a column that counts more or less than one piece for some job."""
    for table in tables:
        column = table.fields.get("quantity")
        if column and not set(map(str, table.cells(column))) <= {"1", "1.0", "1,0", "1.00", "1,00"}:
            return column
    return None


def _has_times(table: Table, column: Column) -> bool:
    return any(str(cell).strip("0.,:-–—") for cell in set(table.cells(column)))


def _ask_what_a_time_is_for(table: Table, quantity: Column | None) -> None:
    if quantity and table.options.times_for is None:
        choices = {"piece": "each is for one piece", "order": "each is for a whole order"}
        doubt = f"beside the quantity {quoted(quantity.label)}, the times fit more than one shop"
        raise table.at(table.header).ask(doubt, ("times_for",), choices)


def _ask_about_parts(
    table: Table,
    plain: Column | None,
    per_piece: Column | None,
    quantity: Column | None,
    bases: list[Column],
) -> None:
    if plain and per_piece:
        choices = {"setup": "it adds to the time of the pieces", IGNORE: "it is their total"}
        table.ask_of_column(plain, f"what is it, beside {quoted(per_piece.label)}?", choices)
    elif plain and quantity and not plain.told:
        choices = {"per_piece": "it is for one piece", "duration": "it is for a whole order"}
        doubt = f"beside the quantity {quoted(quantity.label)}, the time fits more than one shop"
        suggestion = "per_piece" if is_run_time(plain.text) else None
        table.ask_of_column(plain, doubt, choices, suggestion=suggestion, as_written="duration")
    elif per_piece and is_per_other(per_piece.text):
        forms = {"per_piece (min/100 pcs)": "it is minutes for 100", "per_piece (min)": "for one"}
        table.ask_of_column(per_piece, "it is not clear how many pieces that is for", forms)
    is_for_one = not per_piece or ("per" in per_piece.heading.words.split() and not per_piece.told)
    for base in (base for base in bases if is_for_one or bases[1:]):
        is_one = set(map(str, table.cells(base))) == {"1"}
        if not (is_one or (per_piece and base.told)):
            own = {table.field_of(base): "the time is for so many pieces"} if per_piece else {}
            doubt = "it may count pieces, but no column is known as the time per piece"
            table.ask_of_column(
                base, "is the time for so many pieces?" if own else doubt, own | HARMLESS
            )
    table.problems.raise_any()


def _units_of(table: Table, times: list[Column]) -> dict[Column, Column]:
    """Give each time the column of units after it. A single one is for all that name none."""
    columns, units = table.columns("unit"), dict[Column, Column]()
    for column in columns:
        every = sorted({*times, *table.columns("setup", "lag", "max_wait")})
        own = [time for time in every if time.number < column.number][-1:]
        if len(columns) == 1 and not re.search("set|run|rust|cycle", column.heading.whole):
            own = [time for time in times if not unit_in(time.text)] or own
        if own and own[0] in table.columns("setup") and own[0] not in times:
            continue  # All its setups are 0.
        if not own or not set(own) <= set(times) or units.keys() & set(own):
            table.ask_of_column(column, "it is not clear which time has these units", HARMLESS)
        units |= dict.fromkeys(own, column)
    table.problems.raise_any()
    return units
