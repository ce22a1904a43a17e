"""From the tables of one file to the fields of a shop."""

from typing import Any

from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey, require_unique, unknown
from fjsp.domain.orders.linking import link_orders
from fjsp.domain.orders.order import Urgent
from fjsp.domain.orders.stages import WAITING, has_waits
from fjsp.domain.orders.work_centre import machines_by_name
from fjsp.domain.support.size_limits import MAX_OPERATIONS, require_within
from fjsp.io.options import Options
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.series import natural_order
from fjsp.io.tables.shop import (
    doubtful_times,
    job_rows,
    label_cells,
    machine_sheets,
    orders,
    piece_columns,
    settings,
    setups,
    slips,
    statuses,
    work_centres,
)
from fjsp.io.tables.shop.closed import require_counted
from fjsp.io.tables.shop.constraint_rows import with_constraints
from fjsp.io.tables.shop.doubtful_dates import ask_about_dates
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.jobs import JobMaker
from fjsp.io.tables.shop.machine_lists import find_lists, parts_of
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.materials import Materials
from fjsp.io.tables.shop.piece_times import PieceTimes
from fjsp.io.tables.shop.route_rows import add_routes
from fjsp.io.tables.shop.routing import Routing
from fjsp.io.tables.shop.sheet_roles import Sorted, side_table
from fjsp.io.tables.shop.side_constraints.reader import SCHEMAS as SIDE_SHEETS
from fjsp.io.tables.shop.side_constraints.reader import SideConstraints
from fjsp.io.tables.shop.state import with_state
from fjsp.io.tables.shop.state_rows import Steps
from fjsp.io.tables.shop.times import Times
from fjsp.io.tables.unknown import ask_about, keep_included
from fjsp.io.text.spelling import Spellings


class Assembler:
    """The tables of one file, with every column accounted for.

    Attributes:
        cells: How their cells are read.
        closed: The orders that are left out.
        side_tables: Every table but that of the operations.
        steps: Each job's operations, once they have been read.
    """

    def __init__(self, layout: Layout, sheets: Sorted, options: Options) -> None:
        self._layout, self._main, self._options = layout, layout.table, options
        self.steps: Steps = {}
        main = layout.table
        self._sides = sides = {
            role.name: (settings.as_table if role is schema.SHOP else side_table)(s, role, options)
            for s, role in sheets
            if role not in SIDE_SHEETS
        }
        for table in sides.values():
            keep_included(table)
        self._orders = orders.of_routings(main, sides.get("orders"))
        self._forbid_what_it_cannot_hold()
        named = layout.named_machines()
        work_centres.settle_columns(sides.get("machines"), Spellings(named))
        work_centres.drop_total(sides.get("machines"), Spellings(named))
        self._centres = work_centres.read_centres(sides.get("machines"))
        names = (part for name in named for part in (name, *parts_of(name)))
        machines = Spellings([*machines_by_name(self._centres), *names])
        shared = [(sheet, role) for sheet, role in sheets if role in SIDE_SHEETS]
        self._side = SideConstraints(main, sides, shared, machines, options)
        self.side_tables = [*sides.values(), *self._side.tables]
        piece_columns.settle_units(layout)
        for table in (main, *self.side_tables):
            ask_about(table)
        self.closed = statuses.drop_closed(
            main, sides, is_routing=bool(self._orders), in_turn=layout.in_turn
        )
        of_jobs = [*[main] * (not self._orders), *filter(None, [sides.get("orders")])]
        self._pieces = piece_columns.find(layout, of_jobs, bool(self._orders))
        self.cells = Cells([main, *self.side_tables], options)
        if self._is_for_planners:
            self.cells.bare_date = options.bare_date or "end"

    @property
    def _is_for_planners(self) -> bool:
        is_per_piece = (
            self._pieces.per_piece if self._pieces else self._options.times_for == "piece"
        )
        return bool(self._orders or is_per_piece)

    def _forbid_what_it_cannot_hold(self) -> None:
        main, layout = self._main, self._layout
        state = ("status", *schema.ACTUALS, *schema.PINNED)
        if self._orders:
            main.forbid(*schema.OF_JOBS, *state, *schema.WINDOW, "machine_cost", "job_data")
            main.forbid(*schema.FLOWS, "pieces")
        else:
            main.forbid(*schema.OF_ROUTINGS)
        if (table := self._sides.get("orders")) and not main.filled("route"):
            table.forbid("route")
        if layout.name != "long":
            main.forbid("setup", "per_piece", "unit", "base_quantity", "cycle", "included_setup")
            main.forbid("machine_cost")
        if layout.in_turn:
            main.forbid("step", "after", *state[1:], *schema.WINDOW, *schema.FLOWS, "route")
            main.labels += filter(None, [main.fields.pop("operation", None)])
        if layout.name not in ("wide", "flow"):
            main.forbid("machine_time")

    def read_settings(self) -> dict[str, Any]:
        """Return the shop's settings, with its start and unit wherever they are given."""
        fields = settings.read(self._sides.get("shop"), self._main, self._pieces, self.cells)
        has_shifts = bool((shifts := self._sides.get("shifts")) and shifts.rows)
        doubtful_times.ask_about_units(self._layout, self._pieces, self.cells.unit, has_shifts)
        for table in filter(None, [self._main, self._sides.get("orders")] * self.cells.has_clock):
            ask_about_dates(table)
        self._side.hands_over = fields.pop("hand_over")
        return fields

    def with_state(self, shop: Instance) -> Instance:
        """Return the shop of those fields with its progress and pins."""
        if progress := self._sides.get("progress"):
            with progress.sheet.place.blamed():
                require_counted(
                    [*self.closed.reported_since(progress, shop_index(shop), self.cells)]
                )
        groups = machines_by_name(self._centres)
        return with_state(
            shop, self._main, self._sides, self.steps, groups, self.cells, self._times_for
        )

    def _times_for(self, key: OperationKey, pieces: float) -> dict[str, float] | None:
        """Return an operation's times for so many pieces, if its order follows a routing."""
        step = next(each for each in self.steps[key.job] if each.name == key.operation)
        if not (self._orders and step.durations):
            return None
        return dict(self._maker.operation(self._jobs[key.job], step, pieces)["durations"])

    def with_constraints(self, shop: Instance) -> Instance:
        """Return it with its constraints, which ask less of work that has begun."""
        if (table := self._sides.get("constraints")) is None:
            return shop
        groups = machines_by_name(self._centres)
        return with_constraints(shop, table, self.steps, groups, self.closed.names, self.cells)

    def read_jobs_and_machines(self, urgent: Urgent | None) -> dict[str, Any]:
        """Return those two fields of the shop, with its resources and travel."""
        layout, main, cells, sides = self._layout, self._main, self.cells, self._sides
        groups = machines_by_name(self._centres)
        routing = self._read_rows([*groups], urgent)
        if not (steps := routing.steps()):
            raise main.sheet.place.error("there are no operations below the headings")
        drafts = [step for each in steps.values() for step in each]
        doubtful_times.ask_about_times(layout, drafts)
        names = work_centres.machine_order(sides.get("machines"), self._centres)
        names = names or _machines(layout, drafts)
        every = groups or {name: (name,) for name in names}
        table = self._orders
        products = map(str, table.cells(table.fields["product"])) if table else steps
        ordered = {name: steps[name] for name in map(Spellings(steps).find, products) if name}
        slips.ask_about_names(main, steps, ordered, has_machines=bool(groups))
        own = work_centres.OwnFields(sides.get("machines"), cells, groups)
        self._side.read_steps(drafts, every, cells, own.unlimited)
        self._require_machines(ordered, groups)
        machines: dict[str, dict[str, Any]] = {name: {"name": name} for name in names}
        hours = machine_sheets.Hours(sides, cells, groups, own.calendars)
        shared = self._side.shop_fields(machines, every, cells, hours.overtime_for_all)
        self._jobs = routing.jobs
        if table:
            orders.require_routings(main, steps)
            self._jobs = orders.read_orders(table, routing.jobs, steps, cells, urgent)
        materials = self._read_materials(steps)
        may_pause = self._is_for_planners
        parts = main, groups, self._side, materials, own.efficiencies, may_pause, cells.unit
        self._maker = JobMaker(*parts)
        jobs = self._make_jobs(steps)
        work_centres.add_data(sides.get("machines"), machines, groups)
        waiting = hours.add_to(machines, has_waits(jobs) and WAITING not in machines)
        if "setups" in sides:
            setups.add_setups(sides["setups"], main, cells, machines, groups, drafts)
        own.add_to(machines)
        fields = {"jobs": jobs, "machines": [*machines.values(), *waiting], **shared}
        return fields | {"materials": materials.shop_field()}

    def _read_materials(self, steps: dict[str, list[Draft]]) -> Materials:
        made = {name: job.fields.get("product") or name for name, job in self._jobs.items()}
        routings = steps if self._orders else {made[name]: own for name, own in steps.items()}
        materials = Materials(self._sides, routings, dict.fromkeys(made.values()), self.cells)
        materials.settle(self._main, (step for own in steps.values() for step in own))
        return materials

    def _make_jobs(self, steps: dict[str, list[Draft]]) -> list[dict[str, Any]]:
        table = self._sides.get("orders")
        pairs = orders.read_links(table, self._jobs, self.closed.names)
        awaited, jobs, size = {first for first, _ in pairs}, [], 0
        self._side.require_clear_sizes([j.fields.get("quantity") or 1 for j in self._jobs.values()])
        self.steps = made = dict[str, list[Draft]]()
        for name, job in self._jobs.items():
            own = steps[job.fields["product"] if self._orders else name]
            fields, made[name] = self._maker.job(job, own, name in awaited)
            require_within(size := size + len(made[name]), MAX_OPERATIONS, "operations")
            jobs.append(fields)
        self._main.problems.raise_any()
        if routes := self._sides.get(schema.ROUTES.name):
            add_routes(routes, jobs, self.steps)
        if table:
            with table.sheet.place.blamed():
                link_orders(jobs, pairs)
        return jobs

    def _read_rows(self, declared: list[str], urgent: Urgent | None) -> Routing:
        layout, main, cells = self._layout, self._main, self.cells
        with main.at(main.header).blamed():
            require_unique("machine", layout.machines)
        parts = layout, cells, Spellings(declared or layout.machines), find_lists(layout, declared)
        times = PieceTimes(*parts, self._pieces) if self._pieces else Times(*parts)
        about_jobs = None if self._orders else self._sides.get("orders")
        names = map(str, about_jobs.cells(about_jobs.fields["job"])) if about_jobs else ()
        labels = label_cells.split_labels(layout, counts_pieces=self._is_for_planners)
        routing = Routing(layout, cells, Spellings(names), times, self._side.columns, labels)
        if not self._orders:
            job_rows.add_fields(main, about_jobs, cells, routing.jobs, urgent)
        return routing

    def _require_machines(self, steps: dict[str, list[Draft]], groups: Groups) -> None:
        """Refuse a machine that the sheet of machines lacks, if there is one."""
        main = self._main
        for step in (step for each in steps.values() for step in each) if groups else ():
            for name in step.durations.keys() - groups.keys():
                main.problems.add(main.at(step.row, "machine"), unknown("machine", name, groups))
        main.problems.raise_any()


def _machines(layout: Layout, steps: list[Draft]) -> list[str]:
    """Return the machines in the order of their columns, their rows, or else their numbers."""
    used = dict.fromkeys(machine for step in steps for machine in step.durations)
    if layout.name in ("pairs", "routes"):
        return sorted(used, key=natural_order)
    return [*layout.machines, *used]
