"""Bring the tables of columns.md up to date with the schema. A test says when that is needed."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from fjsp.io.tables.fields import Field
from fjsp.io.tables.schema import SHEETS

PAGE = Path(__file__).with_name("columns.md")


def up_to_date(page: str) -> str:
    """Return the page with a table of the operations' columns, and one of the other sheets."""
    tables = "".join(f"{line}\n" for line in _lines())
    return re.sub(r"(?s)(<!-- schema -->\n).*(<!-- end -->)", lambda m: m[1] + tables + m[2], page)


def _lines() -> Iterator[str]:
    first, *others = SHEETS.values()
    described = [field for field in first.fields if field.about]
    yield from ["", f"## The sheet `{first.name}`", "", "| Column | Holds |", "| --- | --- |"]
    yield from (f"| {_name(field)} | {field.about} |" for field in described)
    yield from [
        "",
        "## Other sheets",
        "",
        "A column that is described above means the same here.",
        "",
    ]
    yield from ["| Sheet | A row is | Columns |", "| --- | --- | --- |"]
    shown = {(field.name, field.about) for field in described}
    for before, sheet in pairwise([first, *others]):
        new = [
            field
            for field in sheet.fields
            if field.about and (field.name, field.about) not in shown
        ]
        shown.update((field.name, field.about) for field in new)
        names = [", ".join(map(_name, sheet.fields)), *(f"{_name(f)}: {f.about}" for f in new)]
        is_like = [*map(_name, sheet.fields)] == [*map(_name, before.fields)]
        columns = "The same" if is_like else "<br>".join(names)
        yield f"| `{sheet.name}` | {sheet.about} | {columns} |"
    yield ""


def _name(field: Field) -> str:
    return f"`{field.heading or field.name}`"


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text("utf-8")), "utf-8")
