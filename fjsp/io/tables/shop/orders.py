"""Orders on one sheet, which follow the routings of their products on another."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.operation import including_lag
from fjsp.domain.orders.order import WEIGHTS, Urgent, as_priority, weights_of
from fjsp.domain.support.size_limits import MAX_OPERATIONS, require_within
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.options import LABEL
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, is_duration, is_not_possible, read_name
from fjsp.io.tables.layouts.job_parts import join_lines
from fjsp.io.tables.piece_headings import is_cycle_time
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, Draft, field_readers
from fjsp.io.tables.shop.label_cells import data_in
from fjsp.io.tables.shop.member_lists import Member, name_among, read_members, says_nothing
from fjsp.io.tables.shop.route_cells import EVERY_ROUTE
from fjsp.io.tables.table import Column, Table
from fjsp.io.tables.unknown import HARMLESS, examples
from fjsp.io.text.spelling import Spellings


def of_routings(main: Table, table: Table | None) -> Table | None:
    """Return a table of orders if the operations are the routings of their products.

    Otherwise its rows are about the jobs of those operations.
    """
    if table is None:
        return None
    join_lines(table)
    key, product = main.fields["job"], table.fields.get("product")
    names = Spellings(map(str, main.cells(key)))

    def are_keys(column: Column | None) -> bool:
        return column is not None and any(names.find(str(cell)) for cell in table.cells(column))

    is_by_product = schema.ORDERS.by_name["product"].rank(key.label) is not None
    if not product or not (
        is_by_product or (are_keys(product) and not are_keys(table.fields.get("job")))
    ):
        if "job" not in table.fields:
            table.fields["job"] = table.fields.pop("product")
        return None
    # A column such as "Name" may only describe the products.
    if (order := table.fields.get("job")) and order.heading.whole not in ("name", "id", "no"):
        table.drop_remarks()
        return table
    # With a row for each product and plain durations, the products are themselves the jobs.
    time = main.fields.get("duration")
    has_pieces = "per_piece" in main.fields
    has_pieces |= bool("quantity" in table.fields and time and is_cycle_time(time.text))
    if has_pieces or max(Counter(table.cells(product)).values(), default=0) > 1:
        table.drop_remarks()
        return table
    table.labels += filter(None, [order])
    table.fields["job"] = table.fields.pop("product")
    return None


def read_orders(
    table: Table,
    products: Mapping[str, Draft],
    routings: Mapping[str, Sequence[Draft]],
    cells: Cells,
    urgent: Urgent | None,
) -> dict[str, Draft]:
    """Return the orders by name, each with its product among its fields."""
    readers = field_readers(table, cells, [*JOB_COLUMNS, "quantity"])
    known, orders = Spellings(routings), dict[str, Draft]()
    weights = read_priorities(table, cells, urgent)
    for row, name, weight in zip(table.rows, _names(table), weights, strict=True):
        order = Draft(name, row, fields={} if weight is None else {"weight": weight})
        order.take(table, row, readers)
        if "quantity" in table.fields and not order.fields.get("quantity"):
            cell = table.cell(row, "quantity")
            if is_not_possible(cell) or order.fields.get("quantity") == 0:
                fault = "an order needs a quantity above 0; remove the row if it is cancelled"
                table.problems.add(table.at(row, "quantity"), fault)
        given = table.read(row, table.fields["product"], read_name, required=True)
        if product := given and known.find(given):
            data = products[product].fields.get("data", {}) | data_in(table, [row])
            order.fields = {"quantity": 1, "product": product, "data": data} | order.fields
            if column := table.fields.get("route"):
                order.route = table.read(row, column, partial(_route, product, routings[product]))
        elif given:
            fault = f'order "{name}" has no routing: {unknown("product", given, routings)}'
            table.problems.add(table.at(row, "product"), fault)
        if name and (first := orders.setdefault(name, order)) is not order:
            fault = f'order "{name}" is also in row {first.row.number}; give each line its own name'
            table.problems.add(table.at(row, "job"), fault)
    table.finish()
    if not orders:
        raise table.sheet.place.error("there are no orders below the headings")
    with table.sheet.place.blamed():
        size = sum(len(routings[order.fields["product"]]) for order in orders.values())
        require_within(size, MAX_OPERATIONS, "operations")
    return orders


def require_routings(main: Table, routings: Mapping[str, Sequence[Draft]]) -> None:
    """Refuse a step that no order could follow."""
    for step in (step for steps in routings.values() for step in steps):
        with main.at(step.row).blamed():
            including_lag(step.fields.get("max_wait"), step.fields.get("lag", 0))
            if not all(isinstance(name, str) for name in step.fields.get("after", ())):
                raise FjspError(
                    'a step can only be after its own routing\'s; give the order an "after"'
                )


def read_links(
    table: Table | None, jobs: Collection[str], closed: Spellings
) -> list[tuple[str, str]]:
    """Return each order that another waits for, with that other. A `closed` one holds none up."""
    if table is None or not (table.filled("after") or table.filled("parent")):
        return []
    known, names, pairs = Spellings(jobs), [*jobs], list[tuple[str, str]]()

    def find(member: Member) -> str | None:
        is_closed = not known.find(str(member)) and closed.find(str(member))
        return None if is_closed else name_among("order", known, names, member)

    for row, name in zip(table.rows, _names(table), strict=True):
        own = known.find(name) or name
        for field in (each for each in ("after", "parent") if each in table.fields):
            others = table.read(row, table.fields[field], partial(read_members, find)) or ()
            pairs += ((o, own) if field == "after" else (own, o) for o in others if o)
    table.problems.raise_any()
    return pairs


def _route(product: str, steps: Sequence[Draft], cell: Cell) -> str | None:
    routes = [*dict.fromkeys(step.route for step in steps if step.route)]
    if found := Spellings(routes).find(name := read_name(cell)):
        return found
    if says_nothing(cell) or name.casefold() in ("any", *EVERY_ROUTE):
        return None
    raise FjspError(f'"{product}" has an {unknown("route", name, routes)}')


def read_priorities(table: Table, cells: Cells, urgent: Urgent | None) -> list[float | None]:
    """Return the weight that each row's priority gives, if it has one."""
    _ask_about_weights(table)
    if (column := table.filled("priority")) is None:
        return [None] * len(table.rows)

    def read(cell: Cell) -> float | str:
        if is_duration(cell):
            return as_priority(cells.number(cell))
        word = re.sub(r"^[0-9]+ ?[-.:)]? ?(?=[^\W\d]{3})", "", read_name(cell))  # As "1 - High".
        try:
            return as_priority(word)
        except FjspError as error:
            choices = {name: f"it weighs {weight}" for name, weight in WEIGHTS.items()}
            choices["normal"] = choices.pop("normal")
            raise DoubtError(str(error), "values", choices) from None

    priorities = [table.read(row, column, read) for row in table.rows]
    place = table.at(table.header, column)
    numbers = sorted({p for p in priorities if isinstance(p, int | float)})
    if urgent is None and len(numbers) > 1:
        ends = {"low": f"{numbers[0]} is the most urgent", "high": f"{numbers[-1]} is"}
        raise place.ask("a number for a priority fits more than one shop", ("urgent",), ends)
    with place.blamed():
        weights = weights_of(priorities, urgent)
    return [None if p is None else weight for p, weight in zip(priorities, weights, strict=True)]


def _ask_about_weights(table: Table) -> None:
    """A column "weight" may be a mass, where a priority or a quantity stands beside it."""
    if (column := table.filled("weight")) is None:
        return
    is_plain = column.heading.whole == "weight" and not column.told
    is_large = "quantity" in table.fields and any(
        re.match("[1-9][0-9]", str(cell)) and str(cell) != "10" for cell in table.cells(column)
    )
    choices = {"weight": "it is how much a job counts", LABEL: "it is a mass"}
    if (priority := table.filled("priority")) and not is_plain:
        table.ask_of_column(priority, f"{quoted(column.label)} gives weights too", HARMLESS)
    elif is_plain and (priority or is_large):
        doubt = f"is this urgency or a mass? It has {examples(table, column)}"
        table.ask_of_column(column, doubt, choices, suggestion=LABEL, as_written="weight")
    table.problems.raise_any()


def _names(table: Table) -> Iterator[str]:
    """Yield each order's name. Without a column for it, that is its product's."""
    if column := table.fields.get("job"):
        yield from (table.read(row, column, read_name, required=True) or "" for row in table.rows)
        return
    products = [str(table.cell(row, "product")) for row in table.rows]
    totals, seen = Counter(products), Counter[str]()
    for product in products:
        seen[product] += 1
        yield f"{product} ({seen[product]})" if totals[product] > 1 else product
