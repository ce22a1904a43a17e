"""The sheets of materials: bills, stock and purchase orders."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.names import listed
from fjsp.domain.orders.linking import require_an_end_to
from fjsp.domain.orders.product import Component
from fjsp.domain.time.ticks import as_duration
from fjsp.io.errors import Place, quoted
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.drafts import Draft, field_readers
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.member_lists import says_nothing
from fjsp.io.tables.shop.slips import MOST_COMPARED, ask_if_a_slip, nearest
from fjsp.io.tables.shop.state_rows import steps_called
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings, loosely

# Nothing is bought in so few minutes or seconds.
_TOO_SHORT = 45
_PIECES = ("ea", "each", "pc", "pcs", "piece", "pieces", "unit", "units", "st", "stk")


class Materials:
    """Reads the materials of one file.

    Args:
        sides: Its tables.
        routings: The steps of each product.
        ordered: The products that are to be made.
        cells: How its cells are read.

    Attributes:
        bills: The components of each product that is ordered.
    """

    def __init__(
        self,
        sides: Mapping[str, Table],
        routings: Mapping[str, Sequence[Draft]],
        ordered: Collection[str],
        cells: Cells,
    ) -> None:
        bill, stock, purchases = (
            table if (table := sides.get(each.name)) and table.rows else None
            for each in (schema.BILL, schema.STOCK, schema.PURCHASES)
        )
        self._cells, self._names = cells, Spellings(routings)
        self._fields: dict[str, dict[str, Any]] = {}
        self._units: dict[str, tuple[str, Place]] = {}
        self.bills: dict[str, list[Component]] = {}
        self._has_bill = bill is not None
        if bill:
            self._read_bill(bill, routings, ordered)
        self._parts = dict.fromkeys(c.material for own in self.bills.values() for c in own)
        for table, read in ((stock, self._read_stock), (purchases, self._read_purchases)):
            if table:
                table.drop_remarks()
                read(table)
                table.finish()

    def is_part(self, product: str | None) -> bool:
        """Say whether a product goes into another that is ordered."""
        return product in self._parts

    def is_stocked(self, product: str | None) -> bool:
        """Say whether orders add a product to stock. Without a bill, only `produces` does."""
        return self.is_part(product) or (self._has_bill and product in self._fields)

    def settle(self, table: Table, steps: Iterable[Draft]) -> None:
        """Take note of the materials that some steps name by themselves."""
        for step in steps if table.columns(*schema.FLOWS) else ():
            for field in (each for each in schema.FLOWS if each in step.fields):
                place, flows = table.sheet.place, step.fields[field].items()
                step.fields[field] = {self._names.settle(name, place): n for name, n in flows}
                self._parts |= dict.fromkeys(step.fields[field])

    def shop_field(self) -> list[dict[str, Any]]:
        """Return the fields of every material."""
        units = {name: unit for name, (unit, _) in self._units.items()}
        names = self._fields | self._parts
        return [{"name": n, "unit": units.get(n), **self._fields.get(n, {})} for n in names]

    def _read_bill(
        self, table: Table, routings: Mapping[str, Sequence[Draft]], ordered: Collection[str]
    ) -> None:
        table.drop_remarks()
        bills, rows = defaultdict[str, list[Component]](list), dict[object, Row]()
        amount, place = self._cells.reader(table, "quantity_per"), table.sheet.place
        product = None
        for row in table.rows:
            if table.cell(row, "product") != "" or product is None:
                product = self._name(table, row, "product")
            part = self._name(table, row, "component")
            quantity = table.read(row, table.fields["quantity_per"], amount, required=True)
            columns = (c for c in table.columns("step", "operation") if c.of(row) != "")
            step = None
            if (column := next(columns, None)) and product and product in ordered:
                step = table.read(row, column, partial(_step, product, routings[product]))
            if not (product and part) or (quantity is None and table.problems):
                continue
            rows.setdefault(product, row)
            self._take_unit(table, row, part)
            if quantity is None:
                table.problems.add(table.at(row, "quantity_per"), "it needs a quantity")
            elif (first := rows.setdefault((product, part, step), row)) is not row:
                fault = f'"{product}" also takes "{part}" in row {first.number}; add the two up'
                table.problems.add(table.at(row), fault)
            elif quantity:
                bills[product].append(Component(material=part, quantity=quantity, step=step))
        strangers = [name for name in bills if name not in routings]
        for name in islice(strangers, MOST_COMPARED):
            meant = nearest(name, ordered, 0.85)
            ask_if_a_slip(
                table, rows[name], "product", name, meant, f"{quoted(name)} has no routing"
            )
        table.finish()
        if strangers:
            place.note(f"left out the bills of {listed(strangers)}, for which there is no order")
        with place.blamed():
            require_an_end_to(bills)
        self.bills = {name: own for name, own in bills.items() if name in ordered}

    def _read_stock(self, table: Table) -> None:
        _ask_for_the_unit_of_lead_times(table, self._cells)
        readers = field_readers(table, self._cells, ["lead_time"])
        drafts = self._drafts(table)
        column, count = table.fields.get("on_hand"), self._cells.amount
        for name, draft in drafts.items():
            for row in draft.rows:
                draft.take(table, row, readers)
                self._take_unit(table, row, name)
            amounts = [
                table.read(r, column, count)
                for r in draft.rows
                if column and not says_nothing(column.of(r))
            ]
            self._fields[name] = {
                "stock": as_duration(sum(filter(None, amounts))),
                "lead_time": draft.fields.get("lead_time"),
                "data": data_in(table, draft.rows),
            }
        if several := [name for name, draft in drafts.items() if draft.rows[1:]]:
            table.sheet.place.note(f"added up the rows of {listed(several)}")

    def _read_purchases(self, table: Table) -> None:
        records = self._cells.records(table, "quantity", "arrival")
        receipts = {row.number: (time, size) for row, (size, time) in records if size}
        for name, draft in self._drafts(table).items():
            own = self._fields.setdefault(name, {})
            own["receipts"] = [receipts[r.number] for r in draft.rows if r.number in receipts]
            for row in draft.rows:
                self._take_unit(table, row, name)

    def _take_unit(self, table: Table, row: Row, name: str) -> None:
        """No unit is converted, so all rows of a material must have the same."""
        if unit := str(table.cell(row, "measure")):
            first, place = self._units.setdefault(name, (unit, table.at(row)))
            if (
                len({word if word not in _PIECES else "" for word in map(loosely, (first, unit))})
                > 1
            ):
                where = f'row {place.row} of "{place.sheet}"'
                fault = f'"{name}" is counted in {first} in {where}; use one unit for it'
                table.problems.add(table.at(row, "measure"), fault)

    def _drafts(self, table: Table) -> dict[str, Draft]:
        """Return the rows of each material. Ask about one that is nearly a component."""
        drafts: dict[str, Draft] = {}
        for row in table.rows:
            if name := self._name(table, row, "material"):
                drafts.setdefault(name, Draft(name, row)).rows.append(row)
        unused = [name for name in drafts if name not in self._parts]
        for part in islice((name for name in self._parts if name not in drafts), MOST_COMPARED):
            for name in nearest(part, unused, 0.85):
                doubt = f"no order takes {quoted(name)}"
                ask_if_a_slip(table, drafts[name].row, "material", name, [part], doubt)
        return drafts

    def _name(self, table: Table, row: Row, field: str) -> str | None:
        name = table.read(row, table.fields[field], read_name, required=True)
        return name and self._names.settle(name, table.sheet.place)


def _step(product: str, steps: Sequence[Draft], cell: Cell) -> str:
    names = {step.name for step in steps_called(product, steps, True, cell)}
    if len(names) > 1:
        raise FjspError(f'the routes of "{product}" have other names for this step; use one name')
    return names.pop()


def _ask_for_the_unit_of_lead_times(table: Table, cells: Cells) -> None:
    column = table.filled("lead_time")
    if not column or column.heading.unit or column.told or cells.unit not in ("minute", "second"):
        return
    texts = [text for text in map(str, table.cells(column)) if text.strip("0-")]
    if texts and all(text.isdecimal() and int(text[:9]) <= _TOO_SHORT for text in texts):
        choices = {"lead_time (d)": "it counts days", "lead_time": f"it counts {cells.unit}s"}
        table.ask_of_column(column, "it names no unit", choices, suggestion="lead_time (d)")
        table.problems.raise_any()
