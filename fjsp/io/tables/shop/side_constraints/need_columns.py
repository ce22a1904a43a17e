"""Finding the columns that say what a step or a machine needs."""

import re
from typing import NamedTuple

from fjsp.io.tables import schema
from fjsp.io.tables.cells import is_flag
from fjsp.io.tables.need_headings import NeedHeading, need_heading
from fjsp.io.tables.shop.need_cells import Kind, says_nobody, tokens
from fjsp.io.tables.shop.side_constraints.roster import Roster
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import is_one_to_one
from fjsp.io.text.numbers import is_number
from fjsp.io.text.spelling import Spellings

_KINDS: dict[str, Kind] = {
    "operator": "operator",
    "skill": "operator",
    "setter": "setter",
    "tool": "tool",
}
_FIELDS = tuple(name for name in schema.NEEDS if name != "first")
_VAGUE = re.compile(r"(requires?|required)?(resource)?(s|name|id|[0-9]|required|needed)?")


class NeedColumn(NamedTuple):
    """A column of needs.

    Attributes:
        is_told: Whether the user has said what it holds.
        lists_all: Whether the user has said that all of a list are needed.
    """

    column: Column
    heading: NeedHeading
    is_told: bool = False
    lists_all: bool = False

    @property
    def kind(self) -> Kind:
        """What it names."""
        return _KINDS.get(self.heading.field, "needs")


def need_columns(table: Table, roster: Roster, machines: Spellings) -> list[NeedColumn]:
    """Return a table's columns of needs. One that is in doubt is given up, and so asked about."""
    for column in table.others if roster.sheets else ():
        if column.heading.whole and _VAGUE.fullmatch(column.heading.whole) and not column.told:
            cells = {str(cell) for cell in table.cells(column)}
            if _knows_any(roster, cells) and not any(map(machines.find, cells)):
                table.take("needs", column)
    found: list[NeedColumn] = []
    for column in filter(table.has_cells, table.columns(*_FIELDS)):
        field, own = table.field_of(column), need_heading(column.label) or NeedHeading("needs")
        if column.told or field == "all_of":
            heading = own if field == "all_of" else NeedHeading(field, column.label)
            found.append(NeedColumn(column, heading, True, field == "all_of"))
            continue
        guess = _by_cells(table, column, own, roster, machines)
        twins = [each for each in found if guess and _is_twin(each.heading, guess)]
        if guess and (not twins or guess.is_spare):
            found.append(NeedColumn(column, guess))
        elif guess and _say_the_same(table, twins[0].column, column):
            _keep_the_better(table, found, twins[0], NeedColumn(column, guess), roster)
        else:
            table.release(column)
    if not (found or roster.people):
        table.release("first")
    return found


def _is_twin(one: NeedHeading, other: NeedHeading) -> bool:
    return one.field == other.field and (one.field != "tool" or one.noun == other.noun)


def _say_the_same(table: Table, one: Column, other: Column) -> bool:
    """Say whether two columns are a code and a name."""
    pairs = {(one.of(row), other.of(row)) for row in table.rows}
    is_labelled = any((need_heading(c.label) or NeedHeading("")).is_label for c in (one, other))
    return is_labelled and is_one_to_one(pairs)


def _keep_the_better(
    table: Table, found: list[NeedColumn], old: NeedColumn, new: NeedColumn, roster: Roster
) -> None:
    def rank(each: NeedColumn) -> tuple[bool, bool]:
        is_known = any(roster.knows(str(cell)) for cell in table.cells(each.column))
        return is_known, "name" in each.column.heading.words

    kept, spare = (new, old) if rank(new) > rank(old) else (old, new)
    found[found.index(old)] = kept
    table.release(spare.column)
    table.others.remove(spare.column)
    table.ignored.append(spare.column)


def _knows_any(roster: Roster, cells: set[str]) -> bool:
    return any(roster.knows(name) for cell in cells for name in tokens(cell))


def _by_cells(
    table: Table, column: Column, heading: NeedHeading, roster: Roster, machines: Spellings
) -> NeedHeading | None:
    """Return what a column holds, if its cells bear its heading out."""
    cells = {str(cell) for cell in table.cells(column)}
    if heading.field == "needs" and (column.label == "needs" or _knows_any(roster, cells)):
        return heading
    if heading.field == "needs":
        return None if any(machines.find(n) for cell in cells for n in tokens(cell)) else heading
    filled = {cell for cell in cells if not says_nobody(cell)}
    if heading.field == "crew_size" or (filled and all(is_number(c) or is_flag(c) for c in filled)):
        return _of_numbers(table, heading, filled, roster)
    return None if heading.field == "skill" and not roster.lists("operator") else heading


def _of_numbers(
    table: Table, heading: NeedHeading, cells: set[str], roster: Roster
) -> NeedHeading | None:
    """Numbers and ticks may name people, count them or only say that one is needed."""
    are_listed = all(map(roster.knows, cells))
    is_count = heading.field == "operator" and not heading.is_label
    is_count &= heading.is_plural or heading.is_demand or not any(map(is_number, cells))
    if heading.field == "crew_size":
        return heading if roster.resources or "operator" in table.fields else None
    if is_count:
        return NeedHeading("crew_size") if roster.resources and not are_listed else None
    are_codes = all(cell.isdecimal() for cell in cells) and heading.field != "skill"
    return heading if are_listed or (are_codes and heading.is_label) else None
