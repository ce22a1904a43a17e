"""Which of a workbook's formulas rest on some cells."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from openpyxl.formula import Tokenizer
from openpyxl.utils.cell import range_boundaries

_LAST = 2**20


class _Area(NamedTuple):
    """Some cells of a sheet. Without a title it stands for any cell of the workbook."""

    title: str | None = None
    rows: range = range(_LAST + 1)
    columns: range = range(_LAST + 1)


def first_affected(book: Any, changed: Iterable[Any], wanted: Container[Any]) -> Iterator[Any]:
    """Yield the wanted cells whose formulas a change reaches, not by way of other wanted cells."""
    users: dict[object, dict[_Area, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for cell in (cell for page in book.worksheets for row in page.iter_rows() for cell in row):
        for area in _areas_in(cell) if cell.data_type == "f" else ():
            users[area.title, area.rows[0] if len(area.rows) == 1 else None][area].append(cell)
    seen = set(queue := list(changed))
    for cell in queue:  # It grows on the way.
        title = cell.parent.title.casefold()
        for areas in (users[title, cell.row], users[title, None], users[None, None]):
            for area in [a for a in areas if cell.row in a.rows and cell.column in a.columns]:
                for user in (user for user in areas.pop(area) if user not in seen):
                    seen.add(user)
                    if user in wanted:
                        yield user
                    else:
                        queue.append(user)


def _areas_in(cell: Any) -> Iterator[_Area]:
    for token in Tokenizer(str(getattr(cell.value, "text", cell.value))).items:
        if token.subtype == token.RANGE or token.value.upper() in ("INDIRECT(", "OFFSET("):
            sheet, _, cells = token.value.rpartition("!")
            title = sheet.strip("'").replace("''", "'") or cell.parent.title
            area = _Area()  # That of a name, or of a column of an Excel table.
            with suppress(ValueError):
                left, top, right, bottom = range_boundaries(cells)
                if top or ":" in cells:
                    rows = range(top or 1, (bottom or _LAST) + 1)
                    area = _Area(title.casefold(), rows, range(left or 1, (right or _LAST) + 1))
            yield area
