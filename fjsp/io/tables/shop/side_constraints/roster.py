"""The people and tools of a shop: their names, how many there are, and what each can do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.support.size_limits import MAX_OPERATIONS
from fjsp.io.errors import DoubtError, Place, quoted
from fjsp.io.tables.cells import is_flag, read_flag, read_name
from fjsp.io.tables.need_headings import SKILLS, need_heading, speaks_of
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.machine_lists import parts_of
from fjsp.io.tables.shop.need_cells import ANYONE, Kind, says_nobody
from fjsp.io.tables.shop.side_constraints.roster_tables import RosterTable
from fjsp.io.tables.table import Column
from fjsp.io.text.spelling import Spellings, loosely

_LEVELS = ("2", "3", "4", "5", "✔", "√", "●", "trained", "qualified", "certified", "expert")


class Roster:
    """What the sheets of people and tools say, and the names that only the steps mention.

    Attributes:
        resources: The fields of each, by its name.
        people: Those that may run a machine.
        skills: For each skill as it is written, who has it and where that is said.
        groups: Who has each skill or role, by its name in lower case.
        aliases: Whose each name or code is, also in lower case.
        rows: The rows of each.
        asked_for: The names, skills and roles that needs have asked for, in lower case.
    """

    def __init__(self, sheets: Sequence[RosterTable], machines: Spellings) -> None:
        self.sheets, self._machines = sheets, machines
        self.resources: dict[str, dict[str, Any]] = {}
        self.people: dict[str, None] = {}
        self.skills: dict[str, dict[str, Place]] = defaultdict(dict)
        self.groups: dict[str, dict[str, None]] = defaultdict(dict)
        self.rows: list[tuple[str, RosterTable, Row]] = []
        self.asked_for: set[str] = set()
        self.aliases: dict[str, str] = {}
        self._unlisted = Spellings()
        for sheet in sorted(sheets, key=lambda each: -len(each.names)):
            self._read(sheet)

    def find(self, name: str) -> str | None:
        """Return the listed resource that has a name or a code."""
        return self.aliases.get(name) or self.aliases.get(loosely(name))

    def knows(self, name: str) -> bool:
        """Say whether a name is that of a listed resource, a skill or a role."""
        return bool(self.find(name)) or loosely(name) in self.groups

    def lists(self, kind: Kind) -> bool:
        """Say whether a sheet lists all that there are of a kind."""
        own = {"tool": ["tools"], "needs": []}.get(kind, ["operators"])
        return any(sheet.role in ("resources", *own) for sheet in self.sheets)

    def members(self, name: str, kind: Kind, place: Place) -> list[str]:
        """Return those that a need means by a name. Where no sheet lists them, it is a new one."""
        self.asked_for.add(loosely(name))
        if found := self.find(name):
            return [found]
        if group := self.groups.get(loosely(name)):
            return list(group)
        if self.lists(kind):
            what = "resource" if kind == "needs" else kind
            raise FjspError(unknown(what, name, [*self.resources, *self.skills]))
        name = self._unlisted.settle(name, place)
        return [self.resources.setdefault(name, {"name": name})["name"]]

    def add_data(self) -> None:
        """Give each resource its labels."""
        for name, sheet, row in self.rows:
            if data := data_in(sheet.table, [row]):
                self.resources[name]["data"] = data | self.resources[name].get("data", {})

    def _read(self, sheet: RosterTable) -> None:
        table, above = sheet.table, list[str]()
        has_skills = any(speaks_of(SKILLS, c.label) for c in sheet.skills) or bool(sheet.matrix)
        for row in table.rows:
            names = self._names(sheet, row, is_required=not (above and sheet.skills))
            above = names or above
            for name in above:
                self.rows.append((name, sheet, row))
                self._read_count(sheet, row, name)
                skills = list(self._skills(sheet, row))
                for skill, column in skills:
                    self.skills[skill].setdefault(name, table.at(row, column))
                roles = (str(cell) for c in sheet.groups if (cell := c.of(row)) != "")
                for group in (*(skill for skill, _ in skills), *roles):
                    if group.casefold() not in ANYONE:
                        self.groups[loosely(group)][name] = None
                if sheet.role == "operators" or (
                    sheet.role == "resources" and has_skills and skills
                ):
                    self.people[name] = None
        table.problems.raise_any()

    def _names(self, sheet: RosterTable, row: Row, is_required: bool) -> list[str]:
        """Return whom a row is about: one, or beside a machine all who can run it."""
        main, *others = sheet.names
        if (name := sheet.table.read(row, main, read_name, required=is_required)) is None:
            return []
        heading = need_heading(main.label)
        is_list = heading and heading.is_plural and any(c < main for c in sheet.skills)
        names = parts_of(name) if is_list and not self.find(name) else [name]
        # A sheet of ours may list names that differ only in case.
        find = self.aliases.get if sheet.role == "resources" else self.find
        names = [find(each) or each for each in names]
        for each in names:
            self.resources.setdefault(each, {"name": each})
            self.aliases[each] = each
            codes = [str(cell) for column in others if (cell := column.of(row)) != ""]
            for alias in (each, *codes):
                self.aliases.setdefault(loosely(alias), each)
        return names

    def _read_count(self, sheet: RosterTable, row: Row, name: str) -> None:
        table = sheet.table
        column = table.fields.get("count")
        count = column and table.read(row, column, _count)
        if count and self.resources[name].setdefault("count", count) != count:
            table.problems.add(table.at(row, column), f'"{name}" had another count before')

    def _skills(self, sheet: RosterTable, row: Row) -> Iterator[tuple[str, Column]]:
        table = sheet.table
        if str(table.cell(row, "level")).casefold() in ("0", "no", "n", "false", "none"):
            return
        for column in sheet.skills:
            text = table.read(row, column, read_name) or ""
            if self._machines.find(text):
                yield text, column
            elif not says_nobody(text):
                parts = parts_of(text.replace(" and ", ",").replace(" + ", ",").replace(" & ", ","))
                yield from ((skill, column) for skill in parts)
        for column in sheet.matrix:
            if table.read(row, column, _is_able):
                yield column.label, column


def _count(cell: Cell) -> int:
    if not (text := read_name(cell)).isdecimal() or not 0 < int(text[:9]) <= MAX_OPERATIONS:
        raise FjspError(f"{quoted(text)} is not a count from 1; if there is none, remove the row")
    return int(text)


def _is_able(cell: Cell) -> bool:
    """Read a tick or a level. A share or a larger number would be a speed or a time."""
    if is_flag(cell):
        return read_flag(cell)
    if (text := read_name(cell).casefold()) in _LEVELS or says_nobody(text):
        return text in _LEVELS
    raise DoubtError(
        f"{quoted(cell)} is neither yes, no nor a level up to 5; for a time that depends on the "
        "person, give the step a row for each",
        "values",
        {"no": "it does not qualify", "yes": "it qualifies"},
    )
