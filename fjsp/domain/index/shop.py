"""A shop arranged for look-up."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType
from typing import Final

from fjsp.domain.constraint_types import Constraint
from fjsp.domain.constraints.primitives import Constraints
from fjsp.domain.constraints.relations import Adjacency, TimeLag
from fjsp.domain.constraints.translation import translate
from fjsp.domain.errors import FjspError
from fjsp.domain.index.horizon import measure_grid
from fjsp.domain.index.precedence import (
    describe_unknown,
    find_predecessors,
    successors_of,
    topological_order,
)
from fjsp.domain.index.relays import (
    THEN,
    Relays,
    ResourceCalendars,
    Turn,
    members_of,
    relays_for,
    turns_of,
)
from fjsp.domain.index.routes import (
    Skipped,
    handed_on,
    jobs_without,
    leading_up_to,
    nearest,
    skipped_by_routes,
    still_open,
)
from fjsp.domain.index.working_hours import calendar_of
from fjsp.domain.job import Job
from fjsp.domain.ledger import Ledger, ledgers_of
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material
from fjsp.domain.names import OperationKey, listed, unknown
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Need, Resource
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.shift import Shift
from fjsp.domain.state import Actual, Pin, is_carried_over
from fjsp.domain.time.calendar import FOREVER, Calendar
from fjsp.domain.time.clock import Clock, TimeUnit, require_clock
from fjsp.domain.time.grid import TimeGrid
from fjsp.domain.time.iso import as_datetime, is_meant_as_date
from fjsp.domain.time.ticks import as_duration, as_time
from fjsp.domain.time.wording import spell_length, spell_moment, spell_until

_UNKNOWN: Final = ("machine", "start", "end")


class ShopIndex:
    """All that checkers, analyses and optimizers may ask of a shop. None of it may be changed.

    Attributes:
        jobs: By name, in the shop's order.
        machines: Likewise.
        start: The date of time 0, if there is one.
        time_unit: What one unit of time is, if that is known.
        clock: The two together, if there are both.
        time_zone: The name of its zone, if it has one.
        now: The present, if the shop states it.
        resources: By name.
        materials: Likewise.
        travel: The times between machines.
        data: The shop's own.
        stated_constraints: As the user gave them. They may name operations that are skipped.
        whole: The shop with all its routes. That is this one, unless it came from `along`.
        known_crews: What `crews.py` has worked out so far.
    """

    def __init__(
        self,
        jobs: Sequence[Job],
        machines: Sequence[Machine],
        start: datetime | None,
        time_unit: TimeUnit | None,
        now: float | None = None,
        resources: Sequence[Resource] = (),
        travel: Mapping[str, Mapping[str, float]] = MappingProxyType({}),
        data: Mapping[str, object] = MappingProxyType({}),
        constraints: Sequence[Constraint] = (),
        materials: Sequence[Material] = (),
    ) -> None:
        self.materials = {material.name: material for material in materials}
        self.data, self.stated_constraints, self.whole = data, constraints, self
        self.jobs = {job.name: job for job in jobs}
        self.machines = {machine.name: machine for machine in machines}
        self.start, self.time_unit, self.now = start, time_unit, now
        self.resources, self.travel = {resource.name: resource for resource in resources}, travel
        self.clock = Clock(start, time_unit, self.has_shifts) if start and time_unit else None
        self.time_zone = self.clock and self.clock.zone
        self.known_crews: dict[object, tuple[str, ...] | None] = {}
        self._last_along: tuple[object, ShopIndex] | None = None
        self._own_calendars: dict[object, Calendar] = {}
        self._common_calendars: dict[frozenset[Calendar], Calendar] = {}

    @cached_property
    def operations(self) -> dict[OperationKey, Operation]:
        """Every operation by its key, job by job."""
        operations = (operation for job in self.jobs.values() for operation in job.operations)
        return dict(zip(self.predecessors, operations, strict=True))

    @cached_property
    def predecessors(self) -> dict[OperationKey, tuple[OperationKey, ...]]:
        """The operations that each one directly waits for."""
        return find_predecessors(self.jobs)

    @cached_property
    def successors(self) -> dict[OperationKey, list[OperationKey]]:
        """The operations that directly wait for each one."""
        return successors_of(self.predecessors)

    @cached_property
    def precedences(self) -> dict[OperationKey, list[TimeLag]]:
        """The time lags by which an operation waits for others to end, as for a predecessor."""
        found: dict[OperationKey, list[TimeLag]] = {}
        for lag in self.constraints.all_of(TimeLag):
            if lag.is_plain:
                found.setdefault(lag.after, []).append(lag)
        return found

    @cached_property
    def awaited(self) -> dict[OperationKey, tuple[OperationKey, ...]]:
        """Each operation's predecessors, and those others."""
        return self.predecessors | {
            key: (*self.predecessors[key], *(lag.before for lag in lags))
            for key, lags in self.precedences.items()
        }

    @cached_property
    def forerunners(self) -> dict[OperationKey, list[OperationKey]]:
        """What must be over before each operation, by its job or a constraint, on any route."""
        before = {key: [*others] for key, others in self.predecessors.items()}
        chains = [each.operations for each in self.constraints.all_of(Adjacency)]
        chains += (lag.operations for lags in self.precedences.values() for lag in lags)
        for chain in chains:
            for first, second in pairwise(key for key in chain if key not in self.optional):
                before[second].append(first)
        return before

    @cached_property
    def routes(self) -> dict[str, list[Skipped]]:
        """For each job with routes, those that progress leaves it, by what each skips."""
        if not (jobs := [job for job in self.jobs.values() if job.routes]):
            return {}
        begun = {key for key, step in self.operations.items() if step.actual}
        passed = leading_up_to(begun, self.predecessors)
        passed = {key for key in passed if not self.operations[key].not_begun}
        return {job.name: still_open(skipped_by_routes(job), begun, passed) for job in jobs}

    @cached_property
    def optional(self) -> set[OperationKey]:
        """The operations that one of those routes skips."""
        return {key for routes in self.routes.values() for route in routes for key in route}

    @cached_property
    def possible_successors(self) -> dict[OperationKey, list[OperationKey]]:
        """The operations that may directly wait for each one, whichever are skipped."""
        if not self.optional:
            return self.successors
        return successors_of(handed_on(self.predecessors, self.order, self.optional, may_run=True))

    @cached_property
    def order(self) -> list[OperationKey]:
        """The operations, each after its predecessors."""
        return topological_order(self.predecessors)

    @cached_property
    def reported(self) -> dict[OperationKey, Actual]:
        """What has happened to the operations that have begun, and to those before them."""
        begun = {key: each.actual for key, each in self.operations.items() if each.actual}
        for key in reversed(self.order) if begun else ():
            step, later = (
                self.operations[key],
                [*filter(None, map(begun.get, self.possible_successors[key]))],
            )
            if later and not (step.actual or step.not_begun or key in self.optional):
                time, machine = min(each.start for each in later), step.machines[0]
                begun[key] = Actual(machine=machine, start=time, end=time, estimated=_UNKNOWN)
        return {key: begun[key] for key in self.operations if key in begun} if begun else {}

    @cached_property
    def known_until(self) -> float:
        """The shop's `now`, or else the last time that an `actual` names, or else 0."""
        times = (a.start if a.end is None else a.end for a in self.reported.values())
        return max([0, *times]) if self.now is None else self.now

    @property
    def has_history(self) -> bool:
        """Whether any work is reported to have begun before the start."""
        return any(actual.start < 0 for actual in self.reported.values())

    @cached_property
    def is_as_rolled(self) -> bool:
        """Whether nothing has been reported since time 0, by which some work may have begun."""

        def is_earlier(actual: Actual) -> bool:
            if actual.end is None:
                return is_carried_over(actual) and actual.start <= 0
            return actual.end < 0 or (actual.end == 0 and not actual.estimated)

        is_open = any(step.not_begun for step in self.operations.values())
        return not is_open and all(map(is_earlier, self.reported.values()))

    @property
    def pins(self) -> dict[OperationKey, Pin]:
        """The pins that count: those of operations that have not begun."""
        return self.constraints.pins

    @cached_property
    def pinned_starts(self) -> dict[OperationKey, float]:
        """The start of each operation that is pinned to one."""
        return {key: pin.start for key, pin in self.pins.items() if pin.start is not None}

    @cached_property
    def constraints(self) -> Constraints:
        """Its rules, as primitives."""
        return translate(self)

    @cached_property
    def ledgers(self) -> dict[str, Ledger]:
        """What takes from each material and what adds to it, if all operations are run."""
        return ledgers_of(self.materials.values(), self.operations, self.reported)

    @property
    def has_variants(self) -> bool:
        """Whether a plan decides more than kernels can: the routes, or who gets which supply."""
        return bool(self.routes or self.constraints.stocks)

    @cached_property
    def blocking(self) -> set[OperationKey]:
        """The blocking operations that count: those with a successor."""
        return {*self.constraints.blocking}

    @cached_property
    def calendars(self) -> dict[str, Calendar]:
        """When each machine works."""
        return {name: self._calendar_of(machine) for name, machine in self.machines.items()}

    @cached_property
    def resource_calendars(self) -> dict[str, Calendar]:
        """When each resource works. A relay can be looked up too."""
        return ResourceCalendars({n: self._calendar_of(each) for n, each in self.resources.items()})

    @cached_property
    def relays(self) -> Relays:
        """The relays that searches try."""
        if not (needs := {need.any_of: need for need in self.all_needs if need.hand_over}):
            return {}
        wanted = {need.any_of for need in self.all_needs}
        skills = {
            name: frozenset(each for each in wanted if name in each) for name in self.resources
        }
        parts = self.resources, self.resource_calendars, skills
        return {names: relays_for(need, *parts) for names, need in needs.items()}

    @cached_property
    def last_moment(self) -> int:
        """The tick that no plan may pass, if the shifts of some machine or resource end."""
        calendars = (*self.calendars.values(), *self.resource_calendars.values())
        return min(
            (c.dated.until for c in calendars if c.dated and c.dated.is_all), default=FOREVER
        )

    @cached_property
    def all_shifts(self) -> set[Shift]:
        """Those of the machines and of the resources."""
        owners: list[Machine | Resource] = [*self.machines.values(), *self.resources.values()]
        return {shift for owner in owners for shift in owner.shifts}

    @cached_property
    def all_needs(self) -> list[Need]:
        """The needs of the machines and of the operations."""
        owners: list[Machine | Operation] = [*self.machines.values(), *self.operations.values()]
        return [need for owner in owners for need in owner.needs]

    @cached_property
    def has_shifts(self) -> bool:
        """Whether any machine or resource has shifts."""
        return bool(self.all_shifts)

    @cached_property
    def has_due_dates(self) -> bool:
        """Whether any job could be late."""
        return any(job.due is not None for job in self.jobs.values())

    @cached_property
    def has_batches(self) -> bool:
        """Whether any machine takes batches."""
        return any(machine.batch_capacity for machine in self.machines.values())

    @cached_property
    def unlimited(self) -> set[str]:
        """The machines on which operations do not take turns."""
        return {name for name, machine in self.machines.items() if machine.unlimited}

    @cached_property
    def has_side_constraints(self) -> bool:
        """Whether operations are bound by resources, batches or travel."""
        return bool(self.all_needs or self.has_batches or self.constraints.machine_lags)

    @cached_property
    def grid(self) -> TimeGrid:
        """The step that all the shop's times are multiples of, and how long a plan can be."""
        facts = (t for a in self.reported.values() for t in (a.start, a.end, a.remaining) if t)
        state = [self.now or 0, *facts, *self.pinned_starts.values()]
        calendars = [*self.calendars.values(), *self.resource_calendars.values()]
        things = self.jobs.values(), self.machines.values(), calendars
        return measure_grid(*things, state, self.all_needs, self.constraints)

    def skipped_like(self, keys: Iterable[OperationKey]) -> set[OperationKey]:
        """Return what the routes skip that progress leaves, and that come nearest to a plan."""
        run = {*keys} if self.routes else set()
        return {key for routes in self.routes.values() for key in nearest(routes, run)}

    def along(self, skipped: Set[OperationKey], *, has_travel: bool = True) -> "ShopIndex":
        """Return the shop that has no routes, and lacks some operations."""
        if not self.routes:
            return self
        if (last := self._last_along) and last[0] == (skipped, has_travel):
            return last[1]  # The plans of a search mostly share their routes.
        before = handed_on(self.predecessors, self.order, skipped)
        jobs = jobs_without(self.jobs.values(), skipped, before)
        shop = ShopIndex(
            jobs,
            [*self.machines.values()],
            self.start,
            self.time_unit,
            self.now,
            [*self.resources.values()],
            self.travel if has_travel else {},
            self.data,
            self.stated_constraints,
            [*self.materials.values()],
        )
        shop.whole, shop.known_crews = self, self.known_crews
        shared = "calendars", "resource_calendars", "relays", "grid"
        vars(shop).update((name, getattr(self, name)) for name in shared)
        self._last_along = (frozenset(skipped), has_travel), shop
        return shop

    def followed_by(self, keys: Iterable[OperationKey]) -> "ShopIndex":
        """Return the shop along the routes nearest to what a plan runs, with all of that."""
        if not self.routes:
            return self
        run = {*keys, *(key for key, step in self.operations.items() if step.actual)}
        routes = (nearest(skipped_by_routes(self.jobs[name]), run) for name in self.routes)
        return self.along({key for route in routes for key in route if key not in run})

    def needs(self, key: OperationKey, machine: str) -> Sequence[Need]:
        """Return what an operation needs on a machine: the machine's needs, and then its own."""
        common, own = self.machines[machine].needs, self.operations[key].needs
        for need in own:
            if need.machine in (None, machine):
                common = *common, need
        return common

    def members(self, name: str) -> tuple[str, ...]:
        """Return the resources that a name in a crew stands for, which may be a relay's."""
        return members_of(self.resources, name)

    def everyone_in(self, crew: Iterable[str]) -> list[str]:
        """Return those of each name."""
        return [member for name in crew for member in self.members(name)]

    def qualifies(self, name: str, need: Need) -> bool:
        """Say whether a resource or a relay meets a need."""
        return name in need.any_of or (need.hand_over and {*self.members(name)} <= {*need.any_of})

    def candidates(self, need: Need) -> Sequence[str]:
        """Return the resources that meet a need, and then the relays that are tried for it."""
        return (*need.any_of, *self.relays[need.any_of]) if need.hand_over else need.any_of

    def turns(self, relay: str, machine: str, start: int, end: int) -> list[Turn]:
        """Return who of a relay has some work when."""
        return turns_of(
            {n: self.calendar_with(machine, [n]) for n in self.members(relay)}, start, end
        )

    def as_worked(self, name: str, machine: str, start: int, end: int) -> str:
        """Return a name of a crew. Of a relay, keep those who get a turn, in that order."""
        if name in self.resources:
            return name
        workers = dict.fromkeys(turn.resource for turn in self.turns(name, machine, start, end))
        return THEN.join(workers or self.members(name)[:1])

    def calendar_with(self, machine: str, resources: Iterable[str]) -> Calendar:
        """Return when a machine and some resources all work."""
        calendars = self.calendars[machine], *(self.resource_calendars[name] for name in resources)
        if len(distinct := frozenset(each for each in calendars if each.has_breaks)) < 2:
            return next(iter(distinct), calendars[0])
        if distinct not in self._common_calendars:
            self._common_calendars[distinct] = Calendar.common(distinct)
        return self._common_calendars[distinct]

    def choices(self, key: OperationKey) -> Collection[str]:
        """Return the machines that an operation may be on, given its state."""
        operation = self.operations[key]
        state = self.reported.get(key) or self.pins.get(key)
        return [state.machine] if state and state.machine else operation.durations.keys()

    def is_placeless(self, line: ScheduledOperation) -> bool:
        """Say whether a line stands for finished work that had an unknown place in its queue."""
        actual = self.reported.get(line.key) if line.start == line.end else None
        return actual is not None and actual.end is not None and "start" in actual.estimated

    def job(self, name: str) -> Job:
        """Return the job that a user has named, or raise `FjspError`."""
        if name not in self.jobs:
            raise FjspError(unknown("job", name, self.jobs))
        return self.jobs[name]

    def machine(self, name: str) -> Machine:
        """Return the machine that a user has named, or raise `FjspError`."""
        if name not in self.machines:
            raise FjspError(unknown("machine", name, self.machines))
        return self.machines[name]

    def resource(self, name: str) -> Resource:
        """Return the resource that a user has named, or raise `FjspError`."""
        if name not in self.resources:
            raise FjspError(unknown("resource", name, self.resources))
        return self.resources[name]

    def key(self, operation: tuple[str, str]) -> OperationKey:
        """Return the key of the operation that a user has named, or raise `FjspError`."""
        if isinstance(operation, str) or len(operation) != 2:
            raise FjspError(f"{operation!r} is not a (job, operation) pair")
        if not all(isinstance(name, str) for name in operation):
            raise FjspError(f'{operation!r}: a name must be text; write a number as "1"')
        key = OperationKey(*operation)
        if key not in self.whole.operations:
            raise FjspError(describe_unknown(key, self.whole.jobs))
        if key not in self.operations:
            raise FjspError(f"{key} is not run: its job takes another route")
        return key

    def time(self, moment: float | date | str) -> float:
        """Return a time that a user has given as a number or a date."""
        if is_meant_as_date(moment):
            return require_clock(self.clock).time_of(as_datetime(moment))
        return as_time(moment)

    def present(self, now: float | date | str | None) -> float | None:
        """Return the present as a user has given it, or else the shop's own."""
        if now is None:
            return self.now
        try:
            time = as_duration(self.time(now))
            if time < (known := self.known_until):
                later = [key for key, a in self.reported.items() if known in (a.start, a.end)]
                why = f", by the report on {listed(later)}" * (self.now is None)
                raise FjspError(
                    f"{self.at(time)} is too early: the shop is at {self.at(known)}{why}"
                )
        except FjspError as error:
            raise FjspError(f"now: {error}") from None
        return time

    def at(self, time: float) -> str:
        """Spell out a moment: its date if the shop has a clock, and otherwise its number."""
        return spell_moment(time, self.clock)

    def until(self, time: float) -> str:
        """Spell out a due date, a deadline or the end of a downtime."""
        return spell_until(time, self.clock)

    def lasting(self, ticks: int) -> str:
        """Spell out a length of time, with its unit if the shop has one."""
        return spell_length(ticks, self.time_unit)

    def _calendar_of(self, owner: Machine | Resource) -> Calendar:
        """Return one object for all that have the same hours."""
        if (hours := (owner.downtime, owner.shifts)) not in self._own_calendars:
            self._own_calendars[hours] = calendar_of(*hours, self.clock)
        return self._own_calendars[hours]
