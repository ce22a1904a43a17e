"""Reading what each row says that a step or a machine needs."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells, is_flag, is_not_possible, read_flag, read_name
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.need_cells import (
    MOST_AT_ONCE,
    Grammar,
    Want,
    has_list,
    says_nobody,
)
from fjsp.io.tables.shop.side_constraints.need_columns import NeedColumn
from fjsp.io.tables.shop.side_constraints.roster import Roster
from fjsp.io.tables.table import Column, Table

_SURNAME_FIRST = re.compile(r"([^\W\d][^\d,;|/+&]*), ([^\W\d][^\d,;|/+&]*)")


class Said(NamedTuple):
    """What a row says.

    Attributes:
        wants: Its needs.
        names_crew: Whether it says who runs the machine, even if that is nobody.
    """

    wants: tuple[Want, ...] = ()
    names_crew: bool = False


class NeedRows:
    """Reads the columns of needs in one table, and records their faults in it."""

    def __init__(
        self, table: Table, columns: Sequence[NeedColumn], roster: Roster, cells: Cells
    ) -> None:
        self._table, self._roster, self._cells = table, roster, cells
        self._size = next((c.column for c in columns if c.heading.field == "crew_size"), None)
        self._first = table.fields.get("first") if columns or roster.people else None
        named = [each for each in columns if each.column != self._size]
        self._readers = {each: self._reader(each) for each in named}
        self._columns = [*(each.column for each in columns), *filter(None, [self._first])]
        self._hand_over = table.fields.get("hand_over") if columns or roster.people else None
        self._columns += filter(None, [self._hand_over])
        self._said: dict[object, Said] = {}
        if self._first and "first" not in self._first.heading.whole:
            table.at(table.header, self._first).note("took it to count from the start of the step")

    def of(self, row: Row, setup: float | None = None) -> Said:
        """Return what a row says. A setter with no time of their own stays for its `setup`."""
        key = setup, *(column.of(row) for column in self._columns)
        if key not in self._said:
            self._said[key] = self._read(row, setup)
        return self._said[key]

    def _read(self, row: Row, setup: float | None) -> Said:
        table = self._table
        read = {
            each: table.read(row, each.column, reader) for each, reader in self._readers.items()
        }
        filled = {each: wants for each, wants in read.items() if wants is not None}
        if any(
            each.heading.field == "operator" for each in filled
        ):  # A name says more than a skill.
            filled = {
                each: wants for each, wants in filled.items() if each.heading.field != "skill"
            }
        wants = _with_spares(filled)
        size = table.read(row, self._size, _crew_size) if self._size else None
        first = (
            table.read(row, self._first, partial(self._length, self._first))
            if self._first
            else None
        )
        names_crew = size is not None or any(w.kind == "operator" for w in wants)
        names_crew |= any(e.kind == "operator" and str(e.column.of(row)).isalpha() for e in filled)
        if size is not None:
            wants = self._of_size(row, wants, size)
        is_kept = self._hand_over and table.read(row, self._hand_over, read_flag) is False
        if (first is not None and not wants and not names_crew) or (
            is_kept and not names_crew and self._roster.people and not wants
        ):
            wants, names_crew = [Want("operator")], True
        wants = [want._replace(hand_over=False) for want in wants] if is_kept else wants
        return Said(tuple(self._timed(row, wants, first, setup)), names_crew)

    def _of_size(self, row: Row, wants: list[Want], size: int) -> list[Want]:
        crew = [want for want in wants if want.kind == "operator"] or [Want("operator")]
        if len(crew) not in (1, size):
            self._table.problems.add(self._table.at(row, self._size), f"the row names {len(crew)}")
        rest = [want for want in wants if want.kind != "operator"]
        return [*(crew * size if len(crew) == 1 else crew), *rest]

    def _timed(
        self, row: Row, wants: list[Want], first: float | None, setup: float | None
    ) -> list[Want]:
        """Give the time to the setter, or else to the operator, or else to whatever is needed."""
        kinds = {want.kind for want in wants}
        held = next((k for k in ("setter", "operator", "needs", "tool") if k in kinds), None)
        first = setup if first is None and held == "setter" else first
        if first is None and any(w.kind == "setter" and w.first is None for w in wants):
            self._table.problems.add(
                self._table.at(row, "setter"),
                'it does not say for how long; add a column "setter time", or write it like '
                '"ann (first 10)"',
            )
        timed = (
            w._replace(first=first) if w.kind == held and w.first is None else w for w in wants
        )
        return [want for want in timed if want.first != 0]

    def _length(self, column: Column, cell: Cell) -> float | None:
        return None if is_not_possible(cell) else self._cells.duration(cell, column)

    def _reader(self, each: NeedColumn) -> Callable[[Cell], list[Want]]:
        roster, place = self._roster, self._table.sheet.place
        whole = self._names_with_commas(each)
        grammar = Grammar(
            each.kind,
            lambda text: text in whole or roster.knows(text),
            partial(self._cells.duration, column=Column(0, "")),
            each.lists_all,
        )
        self._ask_about_lists(each, grammar)

        def resolved(want: Want) -> Want:
            members = {name: roster.members(name, want.kind, place) for name in want.names}
            names = tuple(dict.fromkeys(m for group in members.values() for m in group))
            times = tuple((m, time) for name, time in want.times for m in members[name])
            if not names and want.kind != "operator":
                raise FjspError('only an operator can be "any"; list those that will do')
            counts = [roster.resources[name].get("count", 1) for name in names]
            if counts and want.units > max(counts):
                raise FjspError(
                    f"it needs {want.units} units of one resource, but there are at most "
                    f'{max(counts)}; raise the count in a sheet "resources", or write '
                    f'"{want.units} x ..." for several of them'
                )
            return want._replace(names=names, times=times)

        def read(cell: Cell) -> list[Want]:
            is_zero = (
                cell in (0, "0") and not roster.knows("0") and not self._has_codes(each.column)
            )
            return [] if is_zero else [resolved(want) for want in grammar.wants(read_name(cell))]

        return read

    def _has_codes(self, column: Column) -> bool:
        return any(str(c)[0].isdecimal() and c not in (0, "0") for c in self._table.cells(column))

    def _texts(self, column: Column) -> list[str]:
        cells = dict.fromkeys(map(str, self._table.cells(column)))
        return [text for text in cells if not says_nobody(text)]

    def _names_with_commas(self, each: NeedColumn) -> set[str]:
        """Return the cells that are like "Smith, J"."""
        texts = self._texts(each.column)
        if each.kind not in ("operator", "setter") or self._roster.lists(each.kind):
            return set()
        pairs = {text: m.groups() for text in texts if (m := _SURNAME_FIRST.fullmatch(text))}
        return {
            text
            for text, (_, given) in pairs.items()
            if re.fullmatch(r"(\w\. ?)+|\w", given) and len(text) > 5
        }

    def _ask_about_lists(self, each: NeedColumn, grammar: Grammar) -> None:
        """A list may be a choice or all be needed, unless its heading says."""
        texts = self._texts(each.column)
        text = next((t for t in texts if has_list(t) and not grammar.is_name(t)), None)
        if text and not (each.is_told or each.heading.is_choice):
            field = each.heading.field
            self._table.ask_of_column(
                each.column,
                f"{quoted(text)} may be a choice, or all be needed; a sheet can list it as a name",
                {field: "one of them will do", "all_of": "each is needed"},
                suggestion="all_of" if each.kind == "tool" else field,
            )


def _with_spares(columns: dict[NeedColumn, list[Want]]) -> list[Want]:
    """Return a row's needs, with the stand-ins of one column added to the need of another."""
    wants = [want for each, own in columns.items() if not each.heading.is_spare for want in own]
    for spare in (want for each, own in columns.items() if each.heading.is_spare for want in own):
        place = next((n for n, want in enumerate(wants) if want.kind == spare.kind), None)
        if place is None:
            wants.append(spare)
        else:
            names = dict.fromkeys(wants[place].names + spare.names)
            wants[place] = wants[place]._replace(names=tuple(names))
    return wants


def _crew_size(cell: Cell) -> int:
    if (text := read_name(cell)).isdecimal() and len(text) < 4 and int(text) <= MOST_AT_ONCE:
        return int(text)
    if is_flag(text) or says_nobody(text):
        return int(is_flag(text) and read_flag(text))
    raise FjspError(
        f"{quoted(cell)} is not a whole number of people; for one who only starts the machine, "
        'write 1 and add a column "first (min)"'
    )
