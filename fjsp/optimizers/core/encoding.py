"""From an instance to arrays, and from a plan back to a schedule."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np

from fjsp.domain.index.crews import Crew
from fjsp.domain.index.instant_steps import listed_as_run
from fjsp.domain.index.precedence import topological_order
from fjsp.domain.index.relays import Relays
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.time.grid import TimeGrid
from fjsp.domain.time.ticks import TICKS_PER_UNIT, to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core import BREACH, arrays
from fjsp.optimizers.core.arc_encoding import encode_operations, lags_are_arcs
from fjsp.optimizers.core.arrays import NEVER, NO_SIDE, NONE, Plan, indices, integers
from fjsp.optimizers.core.back_arc_encoding import Strain, encode_back_arcs
from fjsp.optimizers.core.back_arcs import BackArcs
from fjsp.optimizers.core.calendar_encoding import encode_calendars
from fjsp.optimizers.core.goal_encoding import earliness_of, encode_goal, weight_of
from fjsp.optimizers.core.machine_encoding import encode_machines
from fjsp.optimizers.core.option_encoding import NOT_RUN, Option, lanes_of, list_options
from fjsp.optimizers.core.placing import time_plan
from fjsp.optimizers.core.rare_constraints import RareConstraints
from fjsp.optimizers.core.relation_breaches import RelationBreaches
from fjsp.optimizers.core.side_encoding import SideEncoding, crew_calendars
from fjsp.optimizers.core.state_encoding import encode_past
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.core.view import ScheduleView, Viewer
from fjsp.optimizers.jit.compiler import Floats, Indices, Integers
from fjsp.optimizers.support import Demands, Feature, demands_of


class Encoding:
    """One shop and objective in array form.

    With routes or scarce materials, only the exact model can search the arrays, and a plan states
    its starts. They hold every operation, and a plan skips one by an option that takes no time.

    Args:
        commitments: Those of a repair.
        past: Without a repair, what is settled in place of the shop's own reports.
        grain: Ticks that must be a whole number of steps, besides the shop's own times.
        relays: Those to try in place of the shop's usual ones.

    Attributes:
        index: The shop, by names.
        is_repair: Whether a plan that is under way is being repaired.
        past: What is settled.
        keys: The operations, by number.
        numbers: The reverse.
        held: The starts that are pinned or frozen.
        step: The ticks in one step of the arrays' times.
        side: Its resources, batches and travel, if it has any.
        shop: The arrays.
        earliness: The objective's weight for that, per step.
        lanes: The name of each machine in the arrays.
        has_relations: Whether the shop has relations that are no arcs of the arrays.
        has_back_arcs: Whether it has those, maximum lags or blocking.
        rare: The constraints that the arrays leave out.
    """

    @in_bulk()
    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        commitments: Commitments | None = None,
        *,
        past: Commitments | None = None,
        grain: int = 0,
        relays: Relays | None = None,
    ) -> None:
        self.instance, self.index = instance, shop_index(instance)
        self.objective = objective
        self.is_repair = commitments is not None
        self.keys = list(self.index.operations)
        self.numbers = {key: number for number, key in enumerate(self.keys)}
        self.past = past = commitments or past or Commitments.of_shop(self.index)
        self.held = past.held_starts(self.index)
        old = [*past.fixed.values(), *past.former.values()]
        edges = (time for line in old for time in (line.start, line.end))
        moments = past.now, *past.set_up_since.values(), *past.deadlines.values(), *edges
        times = [abs(to_ticks(time)) for time in moments]
        step, horizon = self.index.grid
        self.step = TimeGrid(gcd(step, grain, *times), horizon + max(times)).validated().step

        self._options = [*list_options(self.index, past, self.step)]
        self.lanes, lanes = lanes_of(self.index, self._options)
        used = ((option.machine, option.family) for option in self._options)
        hours = [*self.index.calendars.values()]
        relays = relays or self.index.relays
        hours += crew_calendars(self.index, past, relays) if self.index.has_side_constraints else ()
        calendars, numbers = encode_calendars(hours, self.step)
        machines, families = encode_machines(self.index, self.step, self.lanes, [*used], numbers)
        self.side: SideEncoding | None = None
        if self.index.has_side_constraints:
            places = [(o.operation, self.keys[o.operation], o.machine) for o in self._options]
            self.side = SideEncoding(self.index, past, relays, places, numbers, self.step)
        options = self._option_numbers if old else {}
        self.has_relations = bool(self.index.constraints.relations) and not lags_are_arcs(
            self.index, past
        )
        self._precedences = {} if self.has_relations else self.index.precedences
        first = indices([0, *np.bincount([each.operation for each in self._options]).cumsum()])
        self.shop = arrays.Shop(
            encode_operations(self.index, past, self.numbers, first, self.step, self._precedences),
            self._encode_options(lanes, families),
            machines,
            calendars,
            encode_goal(self.index, objective, past, self.step),
            encode_past(
                self.index, past, self.numbers, options, lanes, self.lanes, self.step, self.side
            ),
            arrays.SoftLags(integers([]), 0.0),
            self.side.arrays if self.side else NO_SIDE,
        )
        self.earliness = weight_of(objective, "total_earliness", self.step)
        self.has_back_arcs = bool(
            self.index.constraints.max_lags or self.index.blocking or self.has_relations
        )
        self.rare = RareConstraints(self.index, past, self.numbers, self.step)

    @property
    def may_wait(self) -> bool:
        """Whether an operation may have to start later than it could."""
        return (
            self.has_back_arcs or self.earliness > 0 or bool(self.rare or self.index.has_variants)
        )

    @property
    def is_for_makespan(self) -> bool:
        """Whether the objective is that alone."""
        return [*self.objective.weights] == ["makespan"] and not self.objective.functions

    @cached_property
    def is_anchored(self) -> Integers:
        """For each operation, 1 if it may break a rule by starting as early as it can."""
        anchored = np.full(len(self.keys), bool(self.earliness or self.index.blocking), np.int64)
        for key, lags in self.index.constraints.max_lags.items():
            anchored[[self.numbers[each] for each in (key, *lags)]] = 1
        anchored[self.rare.operations] = anchored[self.relations.operations] = 1
        return anchored

    @cached_property
    def demands(self) -> Demands:
        """What an engine must support."""
        return demands_of(self.index, self.objective, self.is_repair, not self.has_relations)

    def is_within(self, supported: Feature) -> bool:
        """Say whether an engine that supports some features can take it."""
        return all(feature in supported for feature in self.demands.values())

    @cached_property
    def back_arcs(self) -> BackArcs:
        """The arcs with their greatest waits and blocking."""
        return encode_back_arcs(self.index, self.past, self.numbers, self.lanes, self.step)

    @cached_property
    def relations(self) -> RelationBreaches:
        """The judge of the shop's relations."""
        return RelationBreaches(self.index, self.past, self.numbers, self.shop, self.step)

    @cached_property
    def links_jobs(self) -> bool:
        """Whether any operation waits for one of another job."""
        predecessors = self.index.awaited.items()
        return any(other.job != key.job for key, before in predecessors for other in before)

    @property
    def free(self) -> int:
        """How many operations have not begun."""
        return len(self.keys) - len(self.past.fixed)

    @cached_property
    def fastest(self) -> Floats:
        """Each operation's duration on its fastest machine."""
        first = self.shop.operations.first_option[:-1].astype(int)
        return np.minimum.reduceat(self.shop.options.duration.astype(float), first)

    def price_lags(self, most: Integers, price: float) -> None:
        """Before any search, price the steps that each operation's successors wait too long."""
        arcs = most[self.shop.operations.predecessors]
        self.shop = self.shop._replace(soft_lags=arrays.SoftLags(arcs, price))

    def timetable(self, plan: Plan) -> Timetable:
        """Work out when each operation of a plan runs."""
        time_plan(self._held_by(plan), plan, table := Timetable.empty(self.shop))
        return table

    def value(self, plan: Plan) -> float:
        """Return a plan's objective, in the user's units, or else its breach."""
        return self.judged(plan)[0]

    def judged(self, plan: Plan) -> tuple[float, Timetable]:
        """Return the same, with its timetable."""
        value = time_plan(self._held_by(plan), plan, table := Timetable.empty(self.shop))
        if self.index.has_variants:  # The arrays lack the arcs that depend on them.
            faults = (schedule := self.schedule_at(plan, table)).check().violations
            return BREACH * len(faults) or schedule.evaluate(self.objective), table
        strain = self._strain.of(plan, table) if self.has_back_arcs else 0
        if self.may_wait and self.index.constraints.relations:
            strain += self.relations.excess(plan, table)
        if strain := strain + (self.rare.excess(self.shop, plan, table) if self.rare else 0):
            return max(value, BREACH) + BREACH * strain, table
        return value if value >= BREACH else value + self.beyond_kernels(plan, table), table

    def beyond_kernels(self, plan: Plan, table: Timetable) -> float:
        """Return the part of the objective that no kernel adds up: earliness, and functions."""
        value = self.earliness and self.earliness * earliness_of(self.shop.goal, table.completion)
        if self.objective.functions:
            value += self.objective.of_functions(ScheduleView(self._viewer, plan, table))
        return value

    @in_bulk()
    def schedule(self, plan: Plan) -> Schedule:
        """Return the schedule that a plan stands for."""
        shop, table = self._held_by(plan), Timetable.empty(self.shop)
        time_plan.at_once(shop, plan, table)  # Ctrl-C may have stopped the compiler.
        return self.schedule_at(plan, table)

    def schedule_at(self, plan: Plan, table: Timetable) -> Schedule:
        """Return the schedule of a plan that has been timed."""
        lanes = self.shop.options.machine[plan.option]
        is_run = np.array([name != NOT_RUN for name in self.lanes])[lanes]
        along = self.index.along({self.keys[number] for number in np.flatnonzero(~is_run)})
        order = map(self.keys.__getitem__, plan.order[is_run[plan.order]])
        lines = listed_as_run(
            along, self.lines(plan, table, np.flatnonzero(is_run).tolist()), order
        )
        return Schedule(instance=self.instance, operations=lines)

    def lines(
        self, plan: Plan, table: Timetable, operations: Sequence[int]
    ) -> list[ScheduledOperation]:
        """Return the lines of some operations of a plan that has been timed."""
        some = integers(operations)
        options, crews = plan.option[some].tolist(), list[Crew]([()] * len(some))
        if self.side:
            rows = table.side.crews.reshape(len(self.keys), self.side.arrays.width)
            crews = self.side.names(options, rows[some])
        return [
            *map(self._line, options, table.start[some].tolist(), table.end[some].tolist(), crews)
        ]

    def option_of(self, line: ScheduledOperation) -> int:
        """Return the option that a line stands for."""
        return self._option_numbers[self.numbers[line.key], line.machine]

    def plan(self, schedule: Schedule, *, keeps_starts: bool = False) -> Plan:
        """Return the plan with the machines, order, crews and batches of a schedule.

        Whole jobs that it lacks go last.
        """
        option, order = self.shop.operations.first_option[:-1].copy(), self.shop.past.fixed.tolist()
        plan = schedule_index(schedule)
        for number in sorted(self.numbers[key] for key in self.index.optional - plan.by_key.keys()):
            order.append(number)
            option[number] = self._option_numbers[number, NOT_RUN]
        placed = len(order)
        for line in plan.running_order():
            if line.key not in self.past.fixed:
                order.append(number := self.numbers[line.key])
                option[number] = self.option_of(line)
        everything = self.topological_order().tolist() if len(order) < len(option) else []
        whole = indices([*dict.fromkeys(order + everything)] if everything else order)
        keeps_starts |= self.may_wait
        own = map(plan.by_key.get, self.keys if keeps_starts else ())
        starts = (max(0, line.start) if line else 0 for line in own)
        start = integers(self._steps(starts))
        if not self.side:
            return Plan(option, whole, start=start)
        lines = [(n, int(option[n]), plan.by_key[self.keys[n]]) for n in order[placed:]]
        crews = self.side.crews(len(option), lines)
        return Plan(option, whole, crews, self.batches(plan), start)

    def batches(self, plan: ScheduleIndex) -> Integers:
        """Return a number for each batch of some lines, as in a `Plan`."""
        batch = np.full(len(self.keys), NONE, np.int64)
        for line in plan.lines:
            batch[self.numbers[line.key]] = self.numbers[plan.load_of(line)[0].key]
        return batch

    def settled(self, plan: Plan, table: Timetable) -> Plan:
        """Return a plan with the crews and batches that it has in its timetable."""
        if not self.side:
            return plan
        return plan._replace(crews=table.side.crews.copy(), batch=table.side.leader.copy())

    def topological_order(self) -> Indices:
        """Return the operations, each after its predecessors."""
        order = topological_order(self.index.awaited) if self._precedences else self.index.order
        return indices([self.numbers[key] for key in order])

    @cached_property
    def _option_numbers(self) -> dict[tuple[int, str], int]:
        return {option[:2]: number for number, option in enumerate(self._options)}

    @cached_property
    def _viewer(self) -> Viewer:
        shop, machines = self.objective.shop or self.instance, [o.machine for o in self._options]
        return Viewer(shop, self.keys, machines, self.past.fixed, self.step, self.schedule_at)

    @cached_property
    def _strain(self) -> Strain:
        return Strain(self.shop, self.back_arcs)

    def _held_by(self, plan: Plan) -> arrays.Shop:
        """Return the shop with a plan's starts as releases."""
        if not np.count_nonzero(plan.start):
            return self.shop
        parts: Any = self.shop
        (job, release, *others), *rest = parts  # `_replace` would take as long as the timing.
        return arrays.Shop(arrays.Operations(job, np.maximum(release, plan.start), *others), *rest)

    def _line(self, option: int, start: int, end: int, crew: Crew) -> ScheduledOperation:
        operation, machine, *_ = self._options[option]
        key, run = self.keys[operation], (start * self.step, end * self.step)
        if crew and self.index.relays and key not in self.past.frozen:
            crew = [self.index.as_worked(name, machine, *run) for name in crew]
        return self.past.fixed.get(key) or scheduled(key, machine, *run, crew)

    def _steps(self, times: Iterable[float]) -> list[int]:
        return [to_ticks(time) // self.step for time in times]

    def _encode_options(self, lanes: Indices, families: Sequence[int]) -> arrays.Options:
        options, fees = self._options, self.index.constraints.fees
        charged = [fees[self.keys[o.operation], o.machine] for o in options] if fees else 0
        return arrays.Options(
            operation=indices([option.operation for option in options]),
            machine=lanes,
            duration=integers([option.ticks // self.step for option in options]),
            resumable=indices([option.resumable for option in options]),
            family=indices(families),
            setup_from=integers(list(map(self._setup_from, options))),
            limit=integers([option.limit for option in options]),
            fee=np.full(len(options), charged, float) / TICKS_PER_UNIT,
        )

    def _setup_from(self, option: Option) -> int:
        if not self.is_repair or (key := self.keys[option.operation]) in self.index.pinned_starts:
            return -NEVER
        past = self.past
        is_next_up = key in past.set_up_since and past.former[key].machine == option.machine
        if is_next_up and not past.set_up_since[key]:  # Also before time 0.
            return -NEVER
        return to_ticks(past.set_up_since[key] if is_next_up else past.now) // self.step
