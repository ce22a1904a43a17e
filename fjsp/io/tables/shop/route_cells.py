"""The column `route` of a routing."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from fjsp.io.tables.cells import read_name
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

EVERY_ROUTE = ("all", "*")


class Routes:
    """Reads which route each row is on."""

    def __init__(self, table: Table) -> None:
        self._table, self._column = table, table.filled("route")
        self._names = defaultdict[str, Spellings](Spellings)

    def of(self, product: str, row: Row) -> str | None:
        """Return a row's route, or `None` if it is on all."""
        name = self._column and self._table.read(row, self._column, read_name)
        if not name or name.casefold() in EVERY_ROUTE:
            return None
        return self._names[product].settle(name, self._table.sheet.place)

    def require_clear(self, product: str, steps: Sequence[Draft]) -> None:
        """Refuse an empty cell that may stand for the one above, or for a route of its own."""
        if not (column := self._column) or not any(step.route for step in steps):
            return
        listed = sorted(steps, key=lambda step: step.row.number)
        is_repeated = any(a.route and a.route == b.route for a, b in pairwise(listed))
        first = next(step for step in listed if step.route)
        numbers = {step.number or step.name for step in steps if step.route}
        is_only_one = len({step.route for step in steps} - {None}) == 1
        for step in (step for step in listed if not step.route):
            is_empty, is_below = column.of(step.row) == "", step.row.number > first.row.number
            if (step.number or step.name) in numbers or (
                is_empty and (is_only_one or (is_below and not is_repeated))
            ):
                fault = (
                    f'it is not clear which routes of "{product}" have this step; name the route '
                    'in each row, or write "all" for a step that no route has by itself'
                )
                self._table.problems.add(self._table.at(step.row, column), fault)
                return
