"""The `long` layout: a column of machines and a column of times."""

import re

from fjsp.io.errors import quoted
from fjsp.io.options import Options
from fjsp.io.tables.binding import find_header, table_at
from fjsp.io.tables.layouts.layout import Layout, Slot, has_a_row_per_job
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.table import Column, Table

_ROUTE = re.compile("sequence|order|route")
_LIST = re.compile(r"[0-9] ?[,;|/ >-] ?[0-9]")


def find(sheet: Sheet, options: Options) -> Layout | None:
    """Return the sheet's long table, if it has one."""
    if (index := find_header(sheet, LAYOUT, options)) is None:
        return None
    table = table_at(sheet, index, LAYOUT, options)
    if any(LAYOUT.lacks(table.fields)):
        return None
    settle_steps(table)
    _settle_machine_column(table)
    table.drop_remarks()
    slot = Slot(table.fields["machine"], table.fields.get("duration") or table.fields["per_piece"])
    is_route = _holds_routes(table, slot, options)
    return Layout("routes" if is_route else "long", table, [slot], in_turn=is_route)


def settle_steps(table: Table) -> None:
    """A column headed "Step" may hold numbers that order the operations, or their names."""
    if step := table.fields.get("step"):
        if "operation" not in table.fields:
            table.fields["operation"] = table.fields.pop("step")
        elif not any(str(cell)[-1].isdigit() for cell in table.cells(step)):
            table.release("step")


def _settle_machine_column(table: Table) -> None:
    """A list of the machines that qualify says more than the one that was assigned."""
    lists, single = table.fields.get("machines"), table.fields.get("machine")
    if lists and single and (single.told or _only_counts(table, lists, single)):
        table.release("machines")
    elif lists:
        table.release("machine")
        table.fields["machine"] = table.fields.pop("machines")
    elif single and not single.told and single.heading.whole == "machines":
        # Beside a column of work centres, it may say how many machines each has.
        names = (each for each in table.others if LAYOUT.field_for(each.label) == "machine")
        if (other := next(names, None)) and _only_counts(table, single, other):
            table.release("machine")
            table.take("machine", other)


def _only_counts(table: Table, lists: Column, single: Column) -> bool:
    """Say whether a column such as "Available machines" is empty, or only counts them."""
    pairs = [(str(lists.of(row)), str(single.of(row))) for row in table.rows if lists.of(row) != ""]
    are_numbers = all(number.isdecimal() for number, _ in pairs)
    return are_numbers and not (pairs and all(name.endswith(number) for number, name in pairs))


def _holds_routes(table: Table, slot: Slot, options: Options) -> bool:
    """Say whether each row lists the machines that a whole job visits, and its times there."""
    machines = table.fields["machine"]
    if options.layout or not has_a_row_per_job(table):
        return options.layout == "routes"
    if _ROUTE.search(machines.heading.whole):
        return True
    for row in table.rows:
        names, times = str(machines.of(row)), str(slot.time.of(row))
        if _LIST.search(times) and re.search("[,;|/>]", names):
            what = f"job {quoted(table.cell(row, 'job'))}"
            choices = {"routes": f"{what} visits them in turn", "long": "it needs only one of them"}
            doubt = f"{quoted(names)} may be a route or a choice"
            raise table.at(row, machines).ask(doubt, ("layout",), choices, suggestion="routes")
    return False
