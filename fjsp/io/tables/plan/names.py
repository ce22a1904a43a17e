"""Matching the jobs, operations and machines in a schedule's table to those of the shop."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import repeat

from fjsp.domain.instance import Instance
from fjsp.io.tables.cells import read_name
from fjsp.io.tables.plan.numbering import Group, find_numbering, refuse_unknown_base, whole_number
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

NAMES = ("job", "operation", "machine")

# A name as it is written, after its group: an operation's job, and otherwise "".
_Written = tuple[str, str]


def read_names(table: Table, shop: Instance) -> list[tuple[Row, str, str, str]]:
    """Return each line's row, job, operation and machine. A name that the shop lacks is kept."""
    rows, written = _as_written(table)

    def matched(
        field: str, known: Mapping[str, list[str]], groups: Sequence[str] = ()
    ) -> list[str]:
        cells = list(zip(groups or repeat(""), written[field], strict=False))
        return _matched(table, field, known, cells)

    routes = {job.name: [step.name for step in job.operations] for job in shop.jobs}
    jobs = matched("job", {"": list(routes)})
    operations = matched("operation", routes, jobs)
    machines = matched("machine", {"": [machine.name for machine in shop.machines]})
    return list(zip(rows, jobs, operations, machines, strict=True))


def matched_names(table: Table, field: str, known: list[str], written: list[str]) -> dict[str, str]:
    """Return the shop's name for each of some others, which may all be numbers."""
    found = (
        _matched(table, field, {"": known}, [("", name) for name in written]) if known else written
    )
    return dict(zip(written, found, strict=True))


def _as_written(table: Table) -> tuple[list[Row], dict[str, list[str]]]:
    """Read the names. An empty job or machine stands for the one above, as in merged cells."""
    rows: list[Row] = []
    written: dict[str, list[str]] = {field: [] for field in NAMES}
    above: dict[str, str] = {}
    filled = set()
    for row in table.rows:
        if table.is_remark(row):
            continue
        for field in NAMES:
            needed = field == "operation" or field not in above
            if name := table.read(row, table.fields[field], read_name, required=needed):
                above[field] = name
            elif not needed and field not in filled:
                filled.add(field)
                table.at(row, field).note(f"took an empty {field} to be the one above")
        if len(above) == len(NAMES):
            rows.append(row)
            for field, name in above.items():
                written[field].append(name)
    return rows, written


def _matched(
    table: Table, field: str, known: Mapping[str, list[str]], cells: list[_Written]
) -> list[str]:
    spellings = {group: Spellings(names) for group, names in known.items()}
    found = {
        (group, text): spellings[group].find(text) for group, text in cells if group in spellings
    }
    if None in found.values() and all(whole_number(text) is not None for _, text in found):
        found = _by_number(table, field, known, found)
    return [found.get(cell) or cell[1] for cell in cells]


def _by_number(
    table: Table, field: str, known: Mapping[str, list[str]], found: dict[_Written, str | None]
) -> dict[_Written, str | None]:
    """Return the name that each number stands for, and tell the user how it was found."""
    numbers = {cell: whole_number(cell[1]) or 0 for cell in found}
    used = defaultdict(set)
    for (group, _), number in numbers.items():
        used[group].add(number)
    groups = {each: Group(known[each], used[each]) for each in used}
    place = table.at(table.header, field)
    with place.blamed():
        numbering = find_numbering(field, groups)
        # A whole plan shows its first job and step, but it may leave the first machine idle.
        if field == "machine" and 0 not in used[""] and _counts_from_zero(table):
            refuse_unknown_base(field, groups[""], numbering.names[""])
    names = {cell: numbering.names[cell[0]].get(number) for cell, number in numbers.items()}
    if example := next((cell for cell in found if names[cell]), None):
        rule = (
            "be those in the names" if numbering.first is None else f"count from {numbering.first}"
        )
        place.note(f'took the {field} numbers to {rule}, so {example[1]} is "{names[example]}"')
    if numbering.first is None:
        return {cell: name or names[cell] for cell, name in found.items()}
    return names


def _counts_from_zero(table: Table) -> bool:
    return any(cell in (0, "0") for field in NAMES for cell in table.cells(table.fields[field]))
