"""Making room in any plan for the operations whose starts are pinned or frozen.

Those operations and all that they wait for are the *core*. A *witness* is a plan that keeps the
starts. Any other plan keeps them too, if no operation of the core starts later than it could in the
witness's order.
"""

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NO_SIDE, NONE, Plan, Shop, indices, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.placing import clear, earliest, place
from fjsp.optimizers.core.timetable import Timetable, job_ready, setup_time
from fjsp.optimizers.dispatching.gap_filling import Reservations, Turns, make_room
from fjsp.optimizers.dispatching.heap import Heaps
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.pins import leading_to


class Reserver:
    """Mends the plans of one shop. Without held starts it does nothing."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._shop = encoding, encoding.shop._replace(side=NO_SIDE)
        core = leading_to(encoding.index, encoding.held, encoding.past)
        self._core = integers([encoding.numbers[key] for key in core])
        self._held = integers([encoding.numbers[key] for key in encoding.held])
        self._calendars = [encoding.index.calendars[name] for name in encoding.lanes]
        self._witness: Plan | None = None

    def excess(self, plan: Plan) -> int:
        """Return by how much a plan misses the held starts."""
        if not len(self._held):
            return 0
        return int(np.maximum(0, self._delays(plan, self._encoding.timetable(plan))).sum())

    def learn(self, plan: Plan) -> None:
        """Take a plan for the witness, if it keeps the starts."""
        if len(self._held) and not self.excess(plan):
            self._witness = plan

    def mended(self, plan: Plan) -> Plan:
        """Return a plan much like another that keeps the starts, or failing that comes nearer."""
        if not self.excess(plan):
            return plan
        # Mostly other work is in the way, and the plan's own core would do.
        is_core = np.zeros(len(plan.order), bool)
        is_core[self._core] = is_core[self._shop.past.fixed] = True
        witness = plan._replace(order=plan.order[np.argsort(~is_core[plan.order], kind="stable")])
        if self.excess(witness):
            witness = self._witness = self._witness or self._first_witness()
        in_line = self._encoding.past.most_changes is not None
        return min(self._merged(plan, witness, in_line), witness, plan, key=self.excess)

    def latest_starts(self, stretch: float) -> Integers:
        """Return when the core should start, or `NEVER`, if each step takes some times its work."""
        encoding, shop, step = self._encoding, self._shop, self._encoding.step
        latest = np.full(len(encoding.keys), NEVER)
        latest[self._held] = shop.operations.release[self._held]
        for each in self._core[::-1].tolist():
            if (end := self._needed_by(each, latest)) < NEVER // 2:
                calendar = self._calendars[shop.options.machine[shop.operations.first_option[each]]]
                work = step * int(stretch * encoding.fastest[each])
                latest[each] = min(latest[each], calendar.latest(step * end, work, True) // step)
        return latest

    def unheld(self) -> Shop:
        """Return the shop in which held starts are only releases."""
        shop = self._encoding.shop
        is_held = np.isin(shop.options.operation, self._held)
        shop = shop._replace(
            options=shop.options._replace(limit=np.where(is_held, NEVER, shop.options.limit))
        )
        if shop.side is None:
            return shop
        (traits := shop.side.traits.copy())["last_start"] = NEVER
        return shop._replace(side=shop.side._replace(traits=traits))

    def lateness(self, table: Timetable) -> int:
        """Return by how much a timetable misses the held starts."""
        return int((table.start - self._shop.operations.release)[self._held].sum())

    def _delays(self, plan: Plan, table: Timetable) -> Integers:
        return integers(table.end[self._held] - self._shop.options.limit[plan.option[self._held]])

    def _merged(self, plan: Plan, witness: Plan, in_line: bool) -> Plan:
        """Return a plan's operations around a witness's core. `in_line`, none overtakes."""
        merged, core = plan.copy(), self._reservations(witness)
        turns = self._turns(plan, core, in_line)
        make_room(self._shop, core, turns, Timetable.empty(self._shop), merged)
        return merged

    def _first_witness(self) -> Plan:
        serial = [self._core_first(by_end) for by_end in (0, 1)]
        return min([*map(self._as_soon_as_ready, serial), *serial], key=self.excess)

    def _as_soon_as_ready(self, plan: Plan) -> Plan:
        """Return a plan's core in the order in which it becomes ready, around the held starts."""
        shop, option = self._shop, np.full(len(plan.order), NONE, np.int64)
        option[self._held] = plan.option[self._held]
        start = np.where(option == NONE, NEVER, shop.operations.release)
        held = Reservations(
            option, start, shop.options.limit[option], *self._queues(plan, option != NONE)
        )
        turns = self._turns(plan, held, in_line=False)
        turns.wanted[:] = NEVER
        turns.wanted[self._core] = 0
        make_room(shop, held, turns, Timetable.empty(shop), sooner := plan.copy())
        return sooner

    def _reservations(self, witness: Plan) -> Reservations:
        """Return the latest times that a witness's machines and order allow the core."""
        encoding, shop, step = self._encoding, self._shop, self._encoding.step
        table = encoding.timetable(witness)
        option = np.full(len(witness.order), NONE, np.int64)
        option[self._core] = witness.option[self._core]
        following, upcoming = self._queues(witness, option != NONE)
        start, end = np.full((2, len(option)), NEVER)
        start[self._held], end[self._held] = table.start[self._held], table.end[self._held]
        is_open = (option != NONE) & (start == NEVER)
        for each in witness.order[is_open[witness.order]][::-1].tolist():
            calendar = self._calendars[shop.options.machine[option[each]]]
            last = self._needed_by(each, start)
            if (other := following[each]) != NONE:
                setup = step * int(setup_time(shop, option[each], option[other]))
                last = min(last, calendar.latest(step * int(start[other]), setup, True) // step)
            end[each] = last = max(last, int(table.end[each]))
            work = step * int(shop.options.duration[option[each]])
            start[each] = (
                calendar.latest(step * last, work, bool(shop.options.resumable[option[each]]))
                // step
            )
        return Reservations(option, start, end, following, upcoming)

    def _needed_by(self, operation: int, starts: Integers) -> int:
        """Return when an operation must end, for its successors to have some starts."""
        operations = self._shop.operations
        out = slice(*operations.first_successor[operation : operation + 2])
        ends = starts[operations.successors[out]] - operations.lags[operations.arcs_out[out]]
        return int(ends.min(initial=NEVER))

    def _turns(self, plan: Plan, core: Reservations, in_line: bool) -> Turns:
        """Return turns for a plan. `in_line`, the rest keeps its order however it is delayed."""
        shop, is_member = self._shop, (core.option == NONE) & in_line
        is_member[shop.past.fixed] = False
        behind, _ = self._queues(plan, is_member)
        waits_for = integers(np.diff(shop.operations.first_predecessor))
        waits_for[behind[behind != NONE]] += 1
        waits_for[shop.past.fixed] = NONE
        free = Heaps.with_room(integers([len(behind)]))
        return Turns(self._encoding.timetable(plan).start, behind, waits_for, free)

    def _queues(self, plan: Plan, is_member: np.ndarray) -> tuple[Integers, Integers]:
        """Return what follows each of some operations on its machine, and each one's first."""
        following = np.full(len(plan.order), NONE, np.int64)
        first = np.full(len(self._shop.machines.calendar), NONE, np.int64)
        members = plan.order[is_member[plan.order]][::-1]
        machines = self._shop.options.machine[plan.option[members]]
        for operation, machine in zip(members.tolist(), machines.tolist(), strict=True):
            following[operation], first[machine] = first[machine], operation
        return following, first

    def _core_first(self, by_end: int) -> Plan:
        """Return a plan that begins with the core, in the order of its latest starts or ends."""
        encoding, shop = self._encoding, self._shop
        operations, work = shop.operations, integers(encoding.fastest)
        latest = np.full(len(work), NEVER)
        latest[self._held] = operations.release[self._held]
        for each in self._core[::-1].tolist():
            latest[each] = min(latest[each], self._needed_by(each, latest) - work[each])
        work[self._held] = 0
        core = self._core[np.argsort((latest + by_end * work)[self._core], kind="stable")]
        option, table = operations.first_option[:-1].copy(), Timetable.empty(shop)
        clear(shop, table)
        for each in core.tolist():
            ready, choices = job_ready(shop, table.end, each), []
            for choice in range(*operations.first_option[each : each + 2].tolist()):
                start, end = earliest(shop, table, choice, ready)
                choices.append((max(0, end - shop.options.limit[choice]), end, choice, start))
            _, end, option[each], start = min(choices)
            place(shop, table, int(option[each]), start, end)
        order = encoding.topological_order()
        rest = order[~np.isin(order, [*shop.past.fixed, *core])]
        return Plan(option, indices([*shop.past.fixed, *core, *rest]))
