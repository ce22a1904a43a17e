"""The sheet of machines, which may group them in work centres or count them."""

from collections import defaultdict

from fjsp.domain.errors import FjspError
from fjsp.domain.machine import Machine
from fjsp.domain.orders.work_centre import MOST_EFFICIENT, WorkCentre
from fjsp.domain.support.size_limits import MAX_MACHINES, require_within
from fjsp.io.errors import Place, quoted
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.costs import rate_reader
from fjsp.io.tables.shop.drafts import MACHINE_COLUMNS, Draft, field_readers
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.machine_lists import parts_of
from fjsp.io.tables.shop.machine_sheets import Groups, Machines
from fjsp.io.tables.shop.member_lists import says_nothing
from fjsp.io.tables.table import Column, Table, is_total
from fjsp.io.tables.unknown import HARMLESS
from fjsp.io.text.spelling import Spellings

# Less than this is a share that stands under a heading of percentages.
_LEAST_EFFICIENT = 0.02


def settle_columns(table: Table | None, used: Spellings) -> None:
    """Tell a count of "Machines" from their names. Of a code and a name, take the one in use."""
    if table is None:
        return
    fields, names = table.fields, table.fields["machine"]
    are_numbers = all(_is_count(cell) and not used.find(str(cell)) for cell in table.cells(names))
    if names.heading.whole == "machines" and are_numbers and "count" not in fields:
        rivals = (c for c in table.others if table.schema.field_for(c.label) == "machine")
        if other := fields.pop("work_centre", None) or next(rivals, None):
            fields["count"] = fields.pop("machine")
            table.take("machine", other)

    def is_used(column: Column) -> bool:
        return any(used.find(str(cell)) for cell in table.cells(column))

    codes = next(filter(is_used, table.others), None)
    if codes and not any(map(is_used, table.columns("machine", "work_centre"))):
        table.labels.append(fields.pop("machine"))
        table.take("machine", codes)


def drop_total(table: Table | None, used: Spellings) -> None:
    """Leave out a last row that sums the rates, and would else be a machine that nothing uses."""
    if table and table.filled("rate") and table.rows[2:]:
        name = str(table.cell(row := table.rows[-1], "machine"))
        if is_total(name) and not used.find(name) and table.cell(row, "work_centre") == "":
            table.at(table.rows.pop()).note(f"ignored the row that begins {quoted(name)}")


def read_centres(table: Table | None) -> list[WorkCentre]:
    """Return a work centre for each group or count, and one of its own for any other machine."""
    if table is None:
        return []
    fields, listed = table.fields, defaultdict[str, list[str]](list)
    counts: dict[str, int | None] = {}
    group = None
    for row in table.rows:
        if "work_centre" in fields:
            group = table.read(row, fields["work_centre"], read_name)
        name = table.read(row, fields["machine"], read_name, required=group is None)
        count = table.read(row, fields["count"], _count) if "count" in fields else None
        is_list = group and fields["machine"].heading.whole.endswith(("machines", "names", "list"))
        names = [*filter(None, parts_of(name) if name and is_list else [name])]
        if len(names) == 1 and (count or 1) > 1:  # The row counts machines of one kind.
            names = [*WorkCentre(name=names[0], count=count).machine_names]
            listed[name or ""] += names if name != group else []
        if (own := group or name) and counts.setdefault(own, count) != count and not group:
            table.problems.add(table.at(row, "count"), f'"{own}" was given another count before')
        elif group and len(names) > 1 and count not in (None, len(names)):
            table.problems.add(table.at(row, "count"), f"the row lists {len(names)} machines")
        listed[own or ""] += names
    table.problems.raise_any()
    with table.sheet.place.blamed():
        require_within(sum(map(len, listed.values())), 2 * MAX_MACHINES, "machines")
        return [
            WorkCentre(
                name=name, machines=[*dict.fromkeys(names)], count=None if names else counts[name]
            )
            for name, names in listed.items()
        ]


def machine_order(table: Table | None, centres: list[WorkCentre]) -> list[str]:
    """Return the machines, in the order of their rows."""
    machines = dict.fromkeys(name for centre in centres for name in centre.machine_names)
    rows = [str(table.cell(row, "machine")) for row in table.rows] if table else []
    return [*dict.fromkeys(rows)] if machines.keys() == set(rows) else [*machines]


def machines_in(table: Table, row: Row, known: Spellings, groups: Groups) -> list[str]:
    """Return the machines that a row of their sheet is about."""
    text = str(table.cell(row, "machine") or table.cell(row, "work_centre"))
    names = filter(None, map(known.find, [text] if known.find(text) else parts_of(text)))
    return [machine for name in names for machine in groups[name]]


def add_data(table: Table | None, machines: Machines, groups: Groups) -> None:
    """Give machines their labels. Two rows of one machine must agree in those."""
    if table is None or not (table.labels or "data" in table.fields):
        return
    known, rows = Spellings(groups), defaultdict[str, list[Row]](list)
    for row in table.rows:
        for name in machines_in(table, row, known, groups):
            rows[name].append(row)
    for name, own in rows.items():
        machines[name]["data"] = data_in(table, own)
        for column in (c for c in table.labels if not c.told and "work_centre" not in table.fields):
            if len({column.of(row) for row in own} - {""}) > 1:
                doubt = f"{quoted(name)} has several values here; if those are two, name them apart"
                table.ask_of_column(column, doubt, HARMLESS)
    table.problems.raise_any()


class OwnFields:
    """The plain columns of the sheet of machines.

    Attributes:
        efficiencies: That of each machine which has one.
        calendars: The calendar that each machine names, with the place where it does.
    """

    def __init__(self, table: Table | None, cells: Cells, groups: Groups) -> None:
        self._table, self._drafts = table, dict[str, Draft]()
        self.efficiencies: dict[str, float] = {}
        self.calendars: dict[str, tuple[str, Place]] = {}
        every = (*MACHINE_COLUMNS, "efficiency", "calendar")
        if table is None or not (names := [name for name in every if table.filled(name)]):
            return
        readers, known = field_readers(table, cells, names), Spellings(groups)
        if "rate" in names:
            readers["rate"] = rate_reader(table, cells)
        for row in table.rows:
            for name in machines_in(table, row, known, groups):
                self._drafts.setdefault(name, Draft(name, row)).take(table, row, readers)
        for name, draft in self._drafts.items():
            if (
                not _LEAST_EFFICIENT
                < (share := draft.fields.pop("efficiency", 1))
                <= MOST_EFFICIENT
            ):
                fault = (
                    f"{share:.2%} is no efficiency; write the usual speed as 100, and half as 50"
                )
                table.problems.add(table.at(draft.row, "efficiency"), fault)
            self.efficiencies |= {name: share} if share != 1 else {}
            if not says_nothing(calendar := draft.fields.pop("calendar", "")):
                self.calendars[name] = calendar, table.at(draft.row, "calendar")
        table.problems.raise_any()

    @property
    def unlimited(self) -> set[str]:
        """The machines that are."""
        return {name for name, draft in self._drafts.items() if draft.fields.get("unlimited")}

    def add_to(self, machines: Machines) -> None:
        """Say which machines are unlimited or never idle, and give them their rates."""
        for name, draft in self._drafts.items():
            machines[name] |= draft.fields
            if self._table and draft.fields.get("unlimited"):
                with self._table.at(draft.row, "unlimited").blamed():
                    Machine.model_validate(machines[name])


def _is_count(cell: Cell) -> bool:
    return str(cell).isdecimal()


def _count(cell: Cell) -> int:
    if not _is_count(text := read_name(cell)) or not 0 < int(text[:9]) <= MAX_MACHINES:
        cure = '; for no limit, put yes in a column "unlimited"' * (not _is_count(text))
        raise FjspError(f'"{text}" is not a number of machines from 1 to {MAX_MACHINES:,}' + cure)
    return int(text)
