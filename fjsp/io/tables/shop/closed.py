"""Orders that are left out as closed. The stock must have been counted after their work."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import listed
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings

_TIMES = "actual_start", "actual_end"


class Closed(NamedTuple):
    """The finished and the cancelled orders.

    Attributes:
        names: Of them all.
        in_stock: Those that are finished, and took or made materials.
        reports: The rows of progress with times, before any was left out, each with its order.
    """

    names: Spellings
    in_stock: Spellings
    reports: Sequence[tuple[Row, Cell]]

    def reported_since(self, progress: Table, shop: ShopIndex, cells: Cells) -> Iterator[str]:
        """Yield those `in_stock` that a row of progress has at work after the shop's start."""
        for row, job in self.reports:
            if name := self.in_stock.find(str(job)):
                for column in progress.columns(*_TIMES):
                    with suppress(FjspError):  # Nothing else needs that cell.
                        if shop.time(cells.moment(column.of(row), column)) > 0:
                            yield name

    def untimed(self, orders: Iterable[str]) -> list[str]:
        """Return those of some orders that are `in_stock`, although no row says when they ran."""
        timed = Spellings(str(job) for _, job in self.reports)
        return [name for name in orders if self.in_stock.find(name) and not timed.find(name)]


def timed_rows(progress: Table | None) -> list[tuple[Row, Cell]]:
    """Return the rows that have a start or an end, each with its order."""
    rows = progress.filled_down("job") if progress else ()
    columns = progress.columns(*_TIMES) if progress else ()
    return [(row, job) for row, job in rows if any(each.of(row) != "" for each in columns)]


def moving_materials(
    products: Mapping[str, str], main: Table, sides: Mapping[str, Table]
) -> list[str]:
    """Return which of some orders, each with its product, may take or make materials."""
    bill = sides.get(schema.BILL.name)
    names = bill and (
        c for column in bill.columns("product", "component") for c in bill.cells(column)
    )
    billed, has_flows = Spellings(map(str, names or ())), any(map(main.filled, schema.FLOWS))
    return [order for order, product in products.items() if has_flows or billed.find(product)]


def require_counted(orders: Collection[str]) -> None:
    """Refuse finished orders that seem to have run since the stock was counted."""
    if orders:
        raise FjspError(
            f"{listed([*dict.fromkeys(orders)])} ran after the stock was counted, and a finished "
            "order is left out with all that it took and made; keep its status open and mark it "
            'done in "progress" until rolling on removes it, or if it ended before the start, '
            "give that end there"
        )
