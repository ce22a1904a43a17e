"""Names that may be slips for others, and would then be things of their own."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice

from fjsp.io.errors import quoted
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.table import Table

MOST_COMPARED = 200
_DITTO = ('"', "''", "〃", "ditto", "dito", "do.", "同上")


def nearest(name: str, others: Collection[str], cutoff: float) -> list[str]:
    """Return the likest other name, unless the two are a series such as "lathe 1" and "lathe 2"."""
    own, marks = name.casefold(), _marks(name)
    folded = {o.casefold(): o for o in islice(others, 2_000) if o != name and _marks(o) == marks}
    # Two letters that have changed places make two names look less alike than they are.
    turned = (other for other in folded if len(other) > 4 and sorted(other) == sorted(own))
    return [folded[each] for each in [*get_close_matches(own, folded, 1, cutoff), *turned][:1]]


def ask_if_a_slip(
    table: Table, row: Row, field: str, name: str, meant: Sequence[str], doubt: str
) -> None:
    """Ask whether a name of some field stands for the one that may be `meant`, if any."""
    if meant and not table.answer(field, name):
        choices = {meant[0]: f"it means {quoted(meant[0])}", name: "it is a name of its own"}
        column = table.fields[field]
        table.ask_of_value(row, column, doubt, choices, name, suggestion=meant[0], as_written=name)


def ask_about_names(
    table: Table, steps: Mapping[str, Sequence[Draft]], ordered: Collection[str], has_machines: bool
) -> None:
    """Ask about a ditto mark, a stray row of a routing, and a machine that is nearly another.

    Args:
        table: The operations.
        steps: Those of each job or product.
        ordered: The jobs or products that are to be planned.
        has_machines: Whether a sheet lists the machines, so that a slip is an error anyway.
    """
    for name in steps:
        if name.casefold() in _DITTO and not table.answer("job", name):
            doubt = f"if {quoted(name)} stands for the name above, empty the cell"
            row, column = steps[name][0].row, table.fields["job"]
            table.ask_of_value(row, column, doubt, {name: "it is a name"}, as_written=name)
    for name in islice((name for name in steps if name not in ordered), MOST_COMPARED):
        own = {step.name for step in steps[name]}
        meant = [
            o for o in nearest(name, ordered, 0.85) if own.isdisjoint(s.name for s in steps[o])
        ]
        ask_if_a_slip(
            table, steps[name][0].row, "job", name, meant, f"no order is for {quoted(name)}"
        )
    if "machine" in table.fields and not has_machines:
        rows: dict[str, list[Row]] = {}
        for row in table.rows:
            rows.setdefault(str(table.cell(row, "machine")), []).append(row)
        used = {machine for each in steps.values() for step in each for machine in step.durations}
        names = sorted((name for name in rows if name in used), key=lambda name: -len(rows[name]))
        for number, name in enumerate(names[:MOST_COMPARED]):
            meant = nearest(name, names[:number], 0.85)
            ask_if_a_slip(
                table, rows[name][0], "machine", name, meant, f"is {quoted(name)} a slip?"
            )
    table.problems.raise_any()


@lru_cache(maxsize=4096)
def _marks(name: str) -> list[str]:
    """Return the numbers and single letters that tell the members of a series apart."""
    marks = re.findall(r"[0-9]+|\b(?:[a-z]|[ivx]+)\b|(?<=[0-9])[a-z]", name.casefold())
    return [mark.lstrip("0") for mark in marks]
