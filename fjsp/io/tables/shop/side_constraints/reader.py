"""What the tables of one file say of people, tools, batches and travel."""

from collections.abc import Callable, Collection, Iterator, Sequence, Set
from dataclasses import replace
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.names import listed
from fjsp.domain.orders.choices import add_choices, needs_by_machine
from fjsp.domain.resource import Need, could_hand_over
from fjsp.domain.shift import Shift
from fjsp.io.errors import asking
from fjsp.io.options import Options
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.need_headings import NeedHeading
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups, Machines
from fjsp.io.tables.shop.need_cells import Want, tokens
from fjsp.io.tables.shop.sheet_roles import ROSTERS, Sorted, question_about, side_table
from fjsp.io.tables.shop.side_constraints import hours, travel
from fjsp.io.tables.shop.side_constraints.batches import Batches
from fjsp.io.tables.shop.side_constraints.need_columns import NeedColumn, need_columns
from fjsp.io.tables.shop.side_constraints.need_rows import NeedRows, Said
from fjsp.io.tables.shop.side_constraints.roster import Roster
from fjsp.io.tables.shop.side_constraints.roster_tables import find_roster
from fjsp.io.tables.shop.side_constraints.skills import Skills
from fjsp.io.tables.shop.side_constraints.staffing import Staffing
from fjsp.io.tables.shop.work import whole_time
from fjsp.io.tables.shop.work_centres import machines_in
from fjsp.io.tables.table import Table
from fjsp.io.tables.unknown import keep_included
from fjsp.io.text.spelling import Spellings

SCHEMAS = (*ROSTERS, *hours.SCHEMAS, schema.TRAVEL)


class SideConstraints:
    """Takes its columns and sheets when it is made, and reads them once the steps are known.

    Attributes:
        tables: Its own sheets.
        columns: Its columns in the table of steps.
        hands_over: Whether work is handed over, unless a need says otherwise.
    """

    def __init__(
        self,
        main: Table,
        sides: dict[str, Table],
        sheets: Sorted,
        machines: Spellings,
        options: Options,
    ) -> None:
        self._main, self._of_machines = main, sides.get("machines")
        lists = [(sheet, role) for sheet, role in sheets if role in ROSTERS]
        mentioned = Spellings(self._mentioned() if lists else ())
        rosters = [find_roster(*each, machines, mentioned, options) for each in lists]
        self._roster = roster = Roster(rosters, machines)
        self._batches = Batches(main, sides)
        self._machine_needs = main.fields.get("machine_needs")
        self._step_columns = need_columns(main, roster, machines)
        table = self._of_machines
        self._machine_columns = need_columns(table, roster, machines) if table else []
        own = (*schema.NEEDS, "machine_needs", "batch_capacity", "size", "size_per_piece")
        self.columns = [*filter(main.has_cells, main.columns(*own))]
        self._hours = [side_table(s, role, options) for s, role in sheets if role in hours.SCHEMAS]
        self._travel = [
            travel.find_table(s, options) for s, role in sheets if role is schema.TRAVEL
        ]
        for each in (*self._hours, *self._travel):
            keep_included(each)
        self.tables = [*(each.table for each in rosters), *self._hours, *self._travel]
        self._hours += hours.take_rows(sides, self._is_resource(machines))
        self._shifts = sides.get("shifts")
        self.hands_over, self._made = True, dict[Want, Need]()
        self._needs: dict[str, list[Want]] = {}

    def _mentioned(self) -> Iterator[str]:
        """Yield what steps and machines may mean people, tools or skills by."""
        for table in filter(None, (self._main, self._of_machines)):
            for column in [*table.others, *table.columns("operation", *schema.NEEDS)]:
                for cell in dict.fromkeys(table.cells(column)):
                    yield from (name for name in tokens(str(cell)) if not name.isdecimal())

    def _is_resource(self, machines: Spellings) -> Callable[[str], bool]:
        tables = (self._main, self._step_columns), (self._of_machines, self._machine_columns)
        cells = {c for t, columns in tables if t for each in columns for c in t.cells(each.column)}
        named = Spellings(name for cell in cells for name in tokens(str(cell)))
        return lambda n: not machines.find(n) and bool(self._roster.knows(n) or named.find(n))

    def read_steps(
        self, steps: Sequence[Draft], groups: Groups, cells: Cells, unlimited: Set[str]
    ) -> None:
        """Give steps their needs and sizes, and work out those of the machines."""
        main, roster = self._main, self._roster
        if not (self.columns or self.tables or self._machine_columns or self._batches.are_stated):
            return
        skills = Skills(roster, groups, dict.fromkeys(step.name for step in steps), unlimited)
        staffing = Staffing(skills, groups, main, NeedRows(main, self._step_columns, roster, cells))
        told: dict[str, Said] = {}
        for table, rows, row, machines in self._machine_rows(steps, groups, cells):
            self._batches.read_capacity(table, row, machines, cells)
            for machine in machines if (said := rows.of(row)) != Said() else ():
                try:
                    if machine not in told:
                        staffing.tell_machine(machine, said)
                    if told.setdefault(machine, said) != said:
                        raise FjspError(f'"{machine}" had other needs before; give them in one row')
                except FjspError as error:
                    table.problems.add(table.at(row), error)
        for table in filter(None, (self._of_machines, main)):
            table.problems.raise_any()
        self._batches.read_sizes(steps, groups, cells)
        if self._step_columns or skills.by_step or main.columns("first", "hand_over"):
            staffing.tell_steps(steps, self._batches.capacities)
        main.problems.raise_any()
        self._needs = staffing.of_machines
        skills.account_for_the_rest()
        self._account_for_resources(steps, groups, skills, {*told, *unlimited})

    def _machine_rows(
        self, steps: Sequence[Draft], groups: Groups, cells: Cells
    ) -> Iterator[tuple[Table, NeedRows, Row, Sequence[str]]]:
        """Yield each row that may speak of machines, with its reader and those machines."""
        main, known = self._main, Spellings(groups)
        if table := self._of_machines:
            rows = NeedRows(table, self._machine_columns, self._roster, cells)
            for row in table.rows:
                yield table, rows, row, machines_in(table, row, known, groups)
        if self._machine_needs or main.filled("batch_capacity"):
            own = [NeedColumn(c, NeedHeading("needs")) for c in filter(None, [self._machine_needs])]
            rows = NeedRows(replace(main, fields={}), own, self._roster, cells)
            for name, ways in (item for step in steps for item in step.ways.items()):
                yield from ((main, rows, row, groups.get(name, [name])) for row, _ in ways)

    def _account_for_resources(
        self, steps: Sequence[Draft], groups: Groups, skills: Skills, told: Collection[str]
    ) -> None:
        """Refuse a sheet of which nothing is needed, and say what was assumed."""
        roster = self._roster
        lists = [*self._needs.values(), *(own for step in steps for own in step.needs.values())]
        needed = {name for wants in lists for want in wants for name in want.names}
        for sheet in roster.sheets:
            names = {n for n, own, _ in roster.rows if own is sheet}
            if sheet.role != "resources" and names and needed.isdisjoint(names):
                skill = 'give each their machines in a column "skills" ("all" for every one), '
                cause = (
                    f"no step or machine needs any of these; {skill * (sheet.role == 'operators')}"
                    f'name them in a column "{sheet.role[:-1]}" of the steps, or leave them out'
                )
                raise asking([question_about(sheet.table.sheet, None, [], cause)])
        machines = dict.fromkeys(machine for members in groups.values() for machine in members)
        staffed = {
            m for s in steps for n, own in s.needs.items() if own for m in groups.get(n, [n])
        }
        if skills.crews and (
            alone := [m for m in machines if m not in {*skills.crews, *staffed, *told}]
        ):
            place = roster.sheets[0].table.sheet.place
            place.note(f"nobody has a skill for {listed(alone)}, so work there needs no operator")

    def require_clear_sizes(self, quantities: Sequence[float]) -> None:
        """Refuse a capacity that may count orders or pieces, given the jobs' quantities."""
        self._batches.require_clear_unit(quantities)

    def complete(
        self, job: str, operation: dict[str, Any], step: Draft, pieces: float, groups: Groups
    ) -> None:
        """Put a step's needs and its size for so many pieces into its fields."""
        if self._batches.are_stated or self._roster.resources or self.columns:
            self._batches.complete(job, operation, step, pieces)
        if any(step.needs.values()):
            needs: dict[str, Sequence[Need]] = {}
            for name, wants in step.needs.items():
                add_choices(needs, name, [self._need(want, pieces) for want in wants], groups)
            operation["needs"] = needs_by_machine(needs)

    def _need(self, want: Want, pieces: float = 1) -> Need:
        if want.times or want not in self._made:
            need = want.as_need(lambda time: whole_time(time, pieces))
            shifts = {name: self._roster.resources[name].get("shifts", ()) for name in need.any_of}
            is_usual = want.hand_over is None and self.hands_over and could_hand_over(need, shifts)
            self._made[want] = need.replace(hand_over=True) if is_usual else need
        return self._made[want]

    def shop_fields(
        self, machines: Machines, groups: Groups, cells: Cells, overtime: Sequence[Shift]
    ) -> dict[str, Any]:
        """Give machines their needs and capacities, and return the shop's resources and travel."""
        hours.add_hours(self._roster, self._hours, self._shifts, overtime, cells)
        for name, machine in machines.items():
            machine["needs"] = [self._need(want) for want in self._needs.get(name, ())]
            machine["batch_capacity"] = self._batches.capacities.get(name)
        times = travel.read_travel(self._travel[0], groups, cells) if self._travel else {}
        self._roster.add_data()
        return {"resources": [*self._roster.resources.values()], "travel": times}
