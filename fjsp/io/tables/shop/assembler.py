"""From the tables of one file to the fields of a shop."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from fjsp.domain.instance import Instance
from fjsp.domain.names import require_unique, unknown
from fjsp.domain.orders.book import OrderBook
from fjsp.domain.orders.book import job_fields as order_fields
from fjsp.domain.orders.order import Urgent
from fjsp.domain.orders.work_centre import machines_by_name
from fjsp.io.errors import quoted
from fjsp.io.options import Options, how_to_name
from fjsp.io.tables import labels, unread
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.headings import as_told
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.planner_headings import ORDERS, PRIORITY
from fjsp.io.tables.sheets.sheet import Sheet
from fjsp.io.tables.shop import (
    book,
    job_rows,
    machine_sheets,
    orders,
    piece_columns,
    planner_columns,
    settings,
    side_tables,
)
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_lists import find_lists, parts_of
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.piece_times import PieceTimes
from fjsp.io.tables.shop.routing import Routing
from fjsp.io.tables.shop.sharing.reader import Sharing
from fjsp.io.tables.shop.sharing.titles import sort_sheets
from fjsp.io.tables.shop.state import with_state
from fjsp.io.tables.shop.state_rows import adopt_state
from fjsp.io.tables.shop.times import Times
from fjsp.io.tables.shop.work_centres import machine_order, read_centres
from fjsp.io.tables.shop.zeros import require_clear_zeros
from fjsp.io.tables.table import Column, Table, lack_of_columns
from fjsp.io.text.spelling import Spellings


class Assembler:
    """The tables of one file, with every column accounted for.

    Attributes:
        sides: The tables beside the operations, by their role.
        book: The orders and routings, once they have been read, if the file has them.
        is_book_whole: Whether it holds all that the file says of its steps.
    """

    def __init__(self, layout: Layout, sheets: Sequence[Sheet], options: Options) -> None:
        self._layout, self._main, self._options = layout, layout.table, options
        self.book: OrderBook | None = None
        self.is_book_whole = True
        shared, sheets = sort_sheets(sheets, Spellings(_named(layout)))
        self._orders = orders.find_orders(layout, sheets, options)
        self.sides = _sides(layout, sheets, self._orders, options)
        self._centres = read_centres(self.sides.get("machines"), Spellings(_named(layout)), options)
        names = (part for name in _named(layout) for part in (name, *parts_of(name)))
        machines = Spellings([*machines_by_name(self._centres), *names])
        self._sharing = Sharing(self._main, self.sides, shared, machines, options)
        # The tables that may say something of each job.
        self._of_jobs = [
            *[self._main] * (not self._orders),
            *filter(None, [self.sides.get("jobs")]),
        ]
        if self._orders:
            orders.drop_closed(self._orders)
        else:
            adopt_state(layout, options)
            for table in self._of_jobs:
                job_rows.adopt_labels(table, options)
        quantity = next(self._quantities(), None)
        self._pieces = piece_columns.find(layout, bool(quantity), bool(self._orders), options)
        self._has_pieces = bool(self._pieces and self._pieces.per_piece)
        self._is_for_planners = bool(self._orders) or self._has_pieces
        self._account_for_columns(quantity)
        self._cells = Cells([self._main, *self.side_tables], options)
        if self._is_for_planners:
            self._cells.bare_date = options.bare_date or "end"

    @property
    def side_tables(self) -> list[Table]:
        """Every table but that of the operations."""
        return [*self.sides.values(), *self._sharing.tables]

    def _quantities(self) -> Iterator[tuple[Table, Column]]:
        """Yield the columns that count more or less than one piece for some job."""
        for table in self._of_jobs:
            own = [column for column in table.others if labels.is_quantity(column.label)]
            for column in filter(None, [table.fields.get("quantity"), *own]):
                has_words = any(
                    re.match(r"[0-9.,]+ ?[a-zA-Z]", str(c)) for c in table.cells(column)
                )
                yield from [(table, column)] * (has_words or unread.counts_several(table, column))

    def _account_for_columns(self, quantity: tuple[Table, Column] | None) -> None:
        """Refuse the columns that would change the plan, and say what became of a quantity."""
        options, table = self._options, self._orders
        for each in self._of_jobs if self._has_pieces else ():
            each.adopt("priority", as_told(PRIORITY, options.columns))
        for role, each in {"operations": self._main, **self.sides}.items():
            if role not in ("downtime", "holidays", "progress", "pins"):
                unread.refuse_unread(each, role, options, bool(quantity))
            if self._is_for_planners and not each.problems:
                planner_columns.refuse_unread(each, role)
            each.problems.raise_any()
        if table and self._has_pieces and "quantity" not in table.fields:
            cure = how_to_name(quantity=quantity[1].label if quantity else "HEADING")
            lack = lack_of_columns(table.header, ORDERS, ["quantity"])
            raise table.at(table.header).error(f"{lack}; name it with {cure}")
        if quantity and not (self._has_pieces or self._layout.is_ours):
            unread.require_whole_orders(self._main, quantity[1])
            label = quoted(quantity[1].label)
            quantity[0].sheet.place.note(
                f"took the times for those of whole orders, and {label} for a label"
            )

    def read_clock(self, sheet: Sheet | None) -> dict[str, Any]:
        """Return the shop's settings, with its start and unit wherever they are given."""
        main, cells, options = self._main, self._cells, self._options
        fields = settings.read_settings(sheet, cells) if sheet else {}
        stated = options.time_unit, fields.get("time_unit")
        cells.unit = fields["time_unit"] = settings.time_unit(main, cells, *stated, self._pieces)
        fields["start"] = settings.start(main, cells, options, fields.get("start"))
        fields["time_zone"] = settings.time_zone(main, options, fields.get("time_zone"))
        cells.has_clock = fields["start"] is not None
        if "now" in fields:
            place, cell = fields["now"]
            with place.blamed():
                fields["now"] = cells.moment(cell, Column(0, "now"))
        return fields

    def with_state(self, shop: Instance) -> Instance:
        """Return the shop of those fields with its progress and pins."""
        steps = self._steps
        if self.book:
            steps = {order.name: steps[order.product] for order in self.book.orders}
        groups = machines_by_name(self._centres)
        return with_state(shop, self._main, self.sides, steps, groups, self._cells, self._options)

    def read_jobs_and_machines(self, urgent: Urgent | None) -> dict[str, Any]:
        """Return those two fields of the shop, with its resources and travel."""
        layout, main, cells, options = self._layout, self._main, self._cells, self._options
        groups = machines_by_name(self._centres)
        routing = self._read_rows([*groups], urgent)
        self._steps = steps = routing.steps()
        if not steps:
            raise main.sheet.place.error("there are no operations below the headings")
        require_clear_zeros(layout, routing.jobs.values(), options)
        drafts = [step for each in steps.values() for step in each]
        names = machine_order(self.sides.get("machines"), self._centres) or _machines(
            layout, drafts
        )
        every = groups or {name: (name,) for name in names}
        self._sharing.read_steps(drafts, every, cells)
        if table := self._orders:
            ordered = set(
                map(Spellings(steps).find, map(str, table.cells(table.fields["product"])))
            )
            self._require_machines({n: s for n, s in steps.items() if n in ordered}, groups)
            self.book = orders.read_book(table, main, steps, self._centres, cells, urgent)
            jobs = order_fields(self.book)
            self.is_book_whole = orders.fit_a_book(steps) and not self._sharing.has_sizes_by_order
        else:
            self._require_machines(steps, groups)
            jobs = job_rows.job_fields(main, routing.jobs, steps, groups, self._is_for_planners)
        of_jobs = [steps[job["product" if self.book else "name"]] for job in jobs]
        job_rows.add_included_setups(jobs, of_jobs, groups)
        self._sharing.complete_jobs(jobs, of_jobs, groups)
        machines = {name: {"name": name} for name in names}
        families = {step.fields["family"] for step in drafts if "family" in step.fields}
        machine_sheets.add_to_machines(self.sides, cells, machines, groups, families, options)
        shared = self._sharing.shop_fields(machines, every, cells)
        return {"jobs": jobs, "machines": [*machines.values()], **shared}

    def _read_rows(self, declared: list[str], urgent: Urgent | None) -> Routing:
        layout, main, cells, options = self._layout, self._main, self._cells, self._options
        with main.at(main.header).blamed():
            require_unique("machine", layout.machines)
        parts = (
            layout,
            cells,
            Spellings(declared or layout.machines),
            find_lists(layout, declared, options),
            options,
        )
        times = PieceTimes(*parts, self._pieces) if self._pieces else Times(*parts)
        about_jobs = None if self._orders else self.sides.get("jobs")
        known = Spellings(side_tables.names(about_jobs, "job"))
        routing = Routing(layout, cells, known, times, self._sharing.columns)
        for table in self._of_jobs if not self._orders else ():
            job_rows.add_labels(table, cells, routing.jobs, needs_quantity=self._has_pieces)
            job_rows.add_priorities(table, cells, routing.jobs, urgent)
        if about_jobs:
            main.problems.raise_any()
            side_tables.add_jobs(about_jobs, cells, routing.jobs)
        return routing

    def _require_machines(self, steps: dict[str, list[Draft]], groups: Groups) -> None:
        """Refuse a machine that the sheet of machines lacks, if there is one."""
        main = self._main
        for step in (step for each in steps.values() for step in each) if groups else ():
            for name in step.durations.keys() - groups.keys():
                main.problems.add(main.at(step.row, "machine"), unknown("machine", name, groups))
        main.problems.raise_any()


def _named(layout: Layout) -> set[str]:
    """Return what a table of operations names as machines."""
    cells = {column.of(row) for column, _ in layout.paired_columns for row in layout.table.rows}
    return {*layout.machines, *map(str, cells - {""})}


def _sides(
    layout: Layout, sheets: Sequence[Sheet], orders: Table | None, options: Options
) -> dict[str, Table]:
    """Return the tables beside the operations by their role, and account for any other sheet."""
    main, machines = layout.table, _named(layout)
    roles = [(s, side_tables.role(s)) for s in sheets if not orders or s is not orders.sheet]
    if orders:
        taken, known = {role for _, role in roles}, Spellings(machines)
        guesses = ((s, role, role or side_tables.planners_role(s, known)) for s, role in roles)
        roles = [(s, role or (None if guess in taken else guess)) for s, role, guess in guesses]
    sides = side_tables.find(roles, options)
    if orders and sides.setdefault("jobs", orders) is not orders:
        title = orders.sheet.place.sheet
        raise sides["jobs"].sheet.place.error(
            f'the sheet "{title}" also holds orders; put them together'
        )
    if not (others := [sheet for sheet, role in roles if role is None]):
        return sides
    jobs = {str(cell) for cell in main.cells(main.fields["job"])}
    for sheet in others:
        table = None if "jobs" in sides else side_tables.about_jobs(sheet, Spellings(jobs), options)
        if table:
            sheet.place.note("read this sheet as the fields of the jobs")
            sides["jobs"] = table
        else:
            book.account_for(sheet, jobs, machines, options)
    return sides


def _machines(layout: Layout, steps: list[Draft]) -> list[str]:
    """Return the machines in the order of their columns, their rows, or else their numbers."""
    used = dict.fromkeys(machine for step in steps for machine in step.durations)
    if layout.name in ("pairs", "routes"):
        return sorted(used, key=labels.natural_order)
    return [*layout.machines, *used]
