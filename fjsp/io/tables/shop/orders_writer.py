"""Writing a planner's workbook: orders, routings and work centres, with the state of the shop."""

from datetime import date, datetime, time

from fjsp.domain.instance import Instance
from fjsp.domain.orders.book import OrderBook, centres_of
from fjsp.domain.orders.order import WEIGHTS
from fjsp.domain.orders.product import RoutingStep
from fjsp.domain.orders.work_centre import WorkCentre
from fjsp.domain.time.ticks import as_duration
from fjsp.domain.time.wording import SHORT_UNITS
from fjsp.io.tables import schema
from fjsp.io.tables.grid import Grid, Record, grid_of, moment, until
from fjsp.io.tables.sheets import workbook
from fjsp.io.tables.shop import writer
from fjsp.io.tables.shop.need_cells import spell_needs


def write_orders(shop: Instance, book: OrderBook) -> bytes:
    """Write a shop whose jobs are orders for a book's products."""
    holidays, machines = _holidays(shop), {machine.name: machine for machine in shop.machines}
    is_common = len({machine.shifts for machine in shop.machines}) == 1
    shifts = {"all": shop.machines[0]} if is_common else machines
    sheets: dict[str, Grid] = {
        "orders": _orders(shop),
        "routing": _routing(shop, book),
        "work centres": _centres(shop, book),
        "shifts": writer.shifts_sheet(schema.SHIFTS, shop, shifts),
        "holidays": [grid_of(schema.HOLIDAYS, shop, [], "start end")[0], *holidays.values()],
        "downtime": writer.downtime_sheet(schema.DOWNTIME, shop, shop.machines, holidays.keys()),
        "setups": writer.setups_sheet(shop),
        "overtime": grid_of(schema.OVERTIME, shop, [], "date start end machine"),
        schema.BILL.name: _bill(shop, book),
        **writer.material_sheets(shop),
        **(
            {}
            if shop.materials
            else {schema.STOCK.name: [["material", "on hand", "unit", "lead time (d)"]]}
        ),
        **({} if shop.resources else {schema.OPERATORS.name: [["name", "skills", "shift"]]}),
        **writer.side_sheets(shop),
        "constraints": writer.constraints_sheet(shop),
        **writer.state_sheets(shop, {"job": "order", "operation": "step"}),
        "shop": writer.settings_sheet(shop),
    }
    return workbook.write(sheets)


def _orders(shop: Instance) -> Grid:
    records, words = [*writer.job_records(shop)], {weight: w for w, weight in WEIGHTS.items()}
    has_words = all(job.weight in words for job in shop.jobs)
    for record in records if has_words else ():
        record["priority"] = words[record.pop("weight", 1)]
    usual = f"job product quantity release due {'priority' if has_words else 'weight'}"
    return grid_of(schema.ORDERS, shop, records, usual, {"job": "order", "due": "due date"})


def _routing(shop: Instance, book: OrderBook) -> Grid:
    steps = [(product.name, step) for product in book.products for step in product.routing]
    has_sizes = any(m.batch_capacity for m in shop.machines) or any(
        s.size is not None for _, s in steps
    )

    def record(product: str, step: RoutingStep) -> Record:
        # A step's number is written as one, so that a spreadsheet does not flag it.
        is_number = step.name.isdecimal() and str(int(step.name[:9])) == step.name
        return {
            "job": product,
            "step": int(step.name) if is_number else step.name,
            "machine": step.work_centre,
            "setup": step.setup,
            "per_piece": step.per_piece,
            **writer.fields_of(step, ("lag", "family", "max_wait", "blocking")),
            "resumable": None if step.resumable else "no",
            "size": step.size_for(0) if has_sizes else None,
            "size_per_piece": step.size_per_piece or None,
            **{name: getattr(step, name) for name in ("route", "transfer_batch", "max_lot")},
            "scrap": as_duration(100 * step.scrap) or None,
            "lag_days": step.lag_days or None,
            "after": None if step.after is None else "; ".join(step.after) or "none",
            "needs": spell_needs(step.needs),
            **writer.data_of(step.data, schema.OPERATIONS, is_of_job=False),
        }

    headings = {"job": "product", "machine": "work centre"}
    headings |= {"per_piece": f"run ({SHORT_UNITS[shop.time_unit]}/pc)"} if shop.time_unit else {}
    usual = "job step machine setup per_piece resumable lag family transfer_batch max_lot scrap"
    return grid_of(schema.OPERATIONS, shop, (record(*each) for each in steps), usual, headings)


def _bill(shop: Instance, book: OrderBook) -> Grid:
    records = (
        {"product": each.name, "component": c.material, "quantity_per": c.quantity, "step": c.step}
        for each in book.products
        for c in each.components
    )
    return grid_of(schema.BILL, shop, records, "product component quantity_per step")


def _centres(shop: Instance, book: OrderBook) -> Grid:
    """Return a row for each work centre, or where its machines differ, for each of those."""
    centres, own = centres_of(book), {m.name: writer.machine_record(m) for m in shop.machines}

    def is_counted(centre: WorkCentre) -> bool:
        names = centre.machine_names
        are_alike = all(own[name] == own[names[0]] for name in names)
        return are_alike and names == centre.replace(machines=(), count=len(names)).machine_names

    if all(map(is_counted, centres)):
        rows = [(c.name, "count", len(c.machine_names), c.machine_names[0]) for c in centres]
    else:
        rows = [(c.name, "machine", name, name) for c in centres for name in c.machine_names]  # type: ignore[misc]
    records = ({"work_centre": name, field: cell, **own[m]} for name, field, cell, m in rows)
    return grid_of(schema.MACHINES, shop, records, "")


def _holidays(shop: Instance) -> dict[object, list[object]]:
    """Return the first and the last day of each period of whole days on which all stop."""
    days: dict[object, list[object]] = {}
    for period in shop.machines[0].downtime:
        first, last = moment(shop, period[0]), until(shop, period[1])
        is_common = all(period in machine.downtime for machine in shop.machines)
        if (
            is_common
            and isinstance(first, datetime)
            and first.time() == time()
            and type(last) is date
        ):
            days[period] = [first.date(), last]
    return days
