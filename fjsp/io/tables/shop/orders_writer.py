"""Writing a planner's workbook: orders, routings and work centres, with the state of the shop."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import Any

from fjsp.domain.instance import Instance
from fjsp.domain.orders.book import OrderBook, centres_of
from fjsp.domain.orders.order import WEIGHTS
from fjsp.domain.orders.work_centre import WorkCentre
from fjsp.domain.time.wording import SHORT_UNITS
from fjsp.io.tables.sheets import workbook
from fjsp.io.tables.shop import writer
from fjsp.io.tables.shop.need_cells import spell_needs
from fjsp.io.tables.shop.sharing.words import OUR_SIZE
from fjsp.io.tables.shop.sharing.writer import machine_columns
from fjsp.io.tables.shop.writer import Grid, moment, until, with_unit

_Columns = dict[str, Sequence[object]]

_NAMES = "order", "step"


def write_orders(shop: Instance, book: OrderBook) -> bytes:
    """Write a shop whose jobs are orders for a book's products."""
    holidays, downtime = _breaks(shop)
    machines = shop.machines
    is_common = len({machine.shifts for machine in machines}) == 1
    shifts = [("all", machines[0])] if is_common else [(each.name, each) for each in machines]
    sheets: dict[str, Grid] = {
        "orders": _orders(shop),
        "routing": _routing(shop, book),
        "work centres": _centres(shop, book),
        "shifts": [
            ["machine", "days", "start", "end"],
            *(r for s in shifts for r in writer.shift_rows(*s)),
        ],
        "holidays": [["first day", "last day"], *holidays],
        "downtime": [["machine", "start", "end"], *downtime],
        "setups": writer.setups_sheet(shop),
        **writer.sharing_sheets(shop),
        "progress": writer.progress_sheet(shop, _NAMES),
        "pins": writer.pins_sheet(shop, _NAMES),
        "shop": writer.settings_sheet(shop),
    }
    return workbook.write(sheets)


def _orders(shop: Instance) -> Grid:
    jobs, words = shop.jobs, {weight: word for word, weight in WEIGHTS.items()}
    has_words = all(job.weight in words for job in jobs)

    def dates(ends: Iterable[Any]) -> list[object]:
        return [None if end is None else until(shop, end) for end in ends]

    always: _Columns = {
        "order": [job.name for job in jobs],
        "product": [job.product for job in jobs],
        "quantity": [job.quantity for job in jobs],
        "release": [moment(shop, job.release) if job.release else None for job in jobs],
        "due date": dates(job.due for job in jobs),
        "priority" if has_words else "weight": [
            words[job.weight] if has_words else job.weight for job in jobs
        ],
    }
    return _grid(always, {"hard deadline": dates(job.deadline for job in jobs)})


def _routing(shop: Instance, book: OrderBook) -> Grid:
    unit = f"{SHORT_UNITS[shop.time_unit]}/pc" if shop.time_unit else None
    steps = [step for product in book.products for step in product.routing]
    always: _Columns = {
        "product": [product.name for product in book.products for _ in product.routing],
        "step": [step.name for step in steps],
        "work centre": [step.work_centre for step in steps],
        with_unit(shop, "setup"): [step.setup for step in steps],
        f"run ({unit})" if unit else "time per piece": [step.per_piece for step in steps],
        "resumable": [None if step.resumable else "no" for step in steps],
        with_unit(shop, "lag"): [step.lag or None for step in steps],
        "family": [step.family for step in steps],
    }
    if any(m.batch_capacity for m in shop.machines) or any(s.size is not None for s in steps):
        always[OUR_SIZE] = [step.size_for(0) for step in steps]
    if_used: _Columns = {
        "size per piece": [step.size_per_piece or None for step in steps],
        "after": [None if s.after is None else "; ".join(s.after) or "none" for s in steps],
        with_unit(shop, "max wait"): [step.max_wait for step in steps],
        "blocking": ["yes" if step.blocking else None for step in steps],
        "needs": [spell_needs(step.needs) for step in steps],
    }
    return [[_plain(cell) for cell in row] for row in _grid(always, if_used)]


def _grid(always: _Columns, if_used: _Columns) -> Grid:
    used = {h: cells for h, cells in if_used.items() if any(cell is not None for cell in cells)}
    return [[*always, *used], *zip(*always.values(), *used.values(), strict=True)]


def _plain(cell: object) -> object:
    """A step's number is written as one, so that a spreadsheet does not flag it."""
    return (
        int(cell)
        if isinstance(cell, str) and cell.isdecimal() and str(int(cell)) == cell[:9]
        else cell
    )


def _centres(shop: Instance, book: OrderBook) -> Grid:
    """Return a row for each work centre, or where its machines differ, for each of those."""
    centres, columns = centres_of(book), machine_columns(shop.machines)

    def is_counted(centre: WorkCentre) -> bool:
        names = centre.machine_names
        are_alike = all(len({cells.get(name) for name in names}) == 1 for cells in columns.values())
        return are_alike and names == centre.replace(machines=(), count=len(names)).machine_names

    def own(machine: str) -> list[object]:
        return [cells.get(machine) for cells in columns.values()]

    if all(map(is_counted, centres)):
        rows = ([c.name, len(c.machine_names), *own(c.machine_names[0])] for c in centres)
        return [["work centre", "count", *columns], *rows]
    rows = ([c.name, name, *own(name)] for c in centres for name in c.machine_names)
    return [["work centre", "machine", *columns], *rows]


def _breaks(shop: Instance) -> tuple[Grid, Grid]:
    """Part the downtime into whole days on which every machine stops, and the rest."""
    days: dict[tuple[float, float], list[object]] = {}
    for period in shop.machines[0].downtime:
        first, last = moment(shop, period[0]), until(shop, period[1])
        is_whole = isinstance(first, datetime) and first.time() == time() and type(last) is date
        if is_whole and all(period in machine.downtime for machine in shop.machines):
            days[period] = [first.date(), last]  # type: ignore[union-attr]
    rest = ((m.name, period) for m in shop.machines for period in m.downtime if period not in days)
    return [*days.values()], [[name, moment(shop, a), until(shop, b)] for name, (a, b) in rest]
