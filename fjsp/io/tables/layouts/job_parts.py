"""Jobs that two columns name together, such as an order and each of its lines."""

from fjsp.io.tables.series import counts_from_start
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import HARMLESS


def join_lines(table: Table) -> None:
    """Make each line of an order a job, where an order has several."""
    if (job := table.fields.get("job")) is None:
        return
    parts = [column for column in table.others if column.told == "job"]
    if line := table.fields.pop("line", None):
        lines: dict[Cell, set[Cell]] = {}
        for row, name in table.filled_down("job"):
            lines.setdefault(name, set()).update({line.of(row)} - {""})
        if all(len(each) < 2 for each in lines.values()):
            table.labels.append(line)
        elif line.told or table.schema.name == "orders":
            parts.append(line)
        else:  # It may as well number the steps, or name where the machines stand.
            choices = {"line": "each is a job of its own", "step": "it numbers the steps"}
            is_counted = all(counts_from_start(list(each)) for each in lines.values())
            suggestion = "line" if is_counted else "label"
            doubt = "a job has several values here"
            table.ask_of_column(line, doubt, choices | HARMLESS, suggestion=suggestion)
            table.problems.raise_any()
    if parts:
        _join(table, sorted([job, *parts]))


def _join(table: Table, parts: list[Column]) -> None:
    above = dict.fromkeys(parts, "")

    def name(row: Row) -> list[Cell]:
        above.update({column: str(cell) for column in parts if (cell := column.of(row)) != ""})
        return [" ".join(filter(None, above.values()))]

    [table.fields["job"]] = table.add_columns([" ".join(part.label for part in parts)], name)
    table.others = [column for column in table.others if column not in parts]
