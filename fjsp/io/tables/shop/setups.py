"""The sheet of setups between families."""

from collections.abc import Sequence

from fjsp.domain.index.families import describe_unused
from fjsp.io.errors import quoted
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups, Machines, rows_by_owner
from fjsp.io.tables.shop.slips import MOST_COMPARED, ask_if_a_slip, nearest
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


def add_setups(
    table: Table,
    main: Table,
    cells: Cells,
    machines: Machines,
    groups: Groups,
    steps: Sequence[Draft],
) -> None:
    """Give machines their setups. Ask about a family that looks like a slip on either sheet."""
    used = {step.fields["family"]: step.row for step in steps[::-1] if "family" in step.fields}
    families, named = Spellings(used), dict[tuple[str, str], Row]()
    records = {
        row.number: values for row, values in cells.records(table, "before", "after", "duration")
    }
    for row, machine, _ in rows_by_owner(table, machines, groups):
        if values := records.get(row.number):
            before, after = (families.find(name) or name for name in values[:2])
            named.setdefault(("before", before), row)
            named.setdefault(("after", after), row)
            own = machine.setdefault("setups", {}).setdefault(before, {})
            if (given := own.setdefault(after, values[2])) != values[2]:
                fault = f'the setup from "{before}" to "{after}" was given before as {given}'
                table.problems.add(table.at(row, "duration"), fault)
    table.finish()
    listed = {name for _, name in named}
    lonely = [name for name in used if name not in listed]
    for (field, name), row in [item for item in named.items() if item[0][1] not in used][
        :MOST_COMPARED
    ]:
        doubt = f"no operation has the family {quoted(name)}"
        ask_if_a_slip(table, row, field, name, nearest(name, used, 0.6) or lonely[:1], doubt)
    table.problems.raise_any()
    for name in lonely[:MOST_COMPARED]:
        doubt = f"no setup names the family {quoted(name)}"
        ask_if_a_slip(
            main,
            used[name],
            "family",
            name,
            nearest(name, sorted(listed & used.keys()), 0.75),
            doubt,
        )
    main.problems.raise_any()
    if unused := sorted(listed - used.keys()):
        table.sheet.place.note(describe_unused(unused, used))
