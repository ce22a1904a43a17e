"""A schedule arranged for look-up."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Literal, NamedTuple, Self

from fjsp.domain.index.blockages import Blockage, find_blockages
from fjsp.domain.index.crews import Claim, Crew, cast_of, claims_for, claims_of, meets_needs
from fjsp.domain.index.instant_steps import Ties, break_ties
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.resource import Need
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.state import is_carried_over
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.ticks import from_ticks, to_ticks

Load = Sequence[ScheduledOperation]


class Hold(NamedTuple):
    """A unit of a resource that a line holds for some time, in ticks."""

    start: int
    end: int
    resource: str
    line: ScheduledOperation
    is_brief: bool


class Staffing(NamedTuple):
    """The crews of a load as planned, what they claim, and when the load can work with them."""

    load: Load
    crews: Mapping[OperationKey, Crew]
    claims: Sequence[Claim]
    calendar: Calendar | None


class Vacancy(NamedTuple):
    """A need of running work that somebody meets until a tick, though nobody is named."""

    line: ScheduledOperation
    need: int
    able: Sequence[str]
    until: int


class ScheduleIndex:
    """All that checkers and analyses may ask of a schedule. None of it may be changed.

    Attributes:
        shop: What it is for.
        lines: As they were given. They may name things that the shop lacks, or repeat.
        stated_makespan: The makespan that its source claims, if that is not the true one.
    """

    def __init__(
        self,
        shop: ShopIndex,
        lines: Sequence[ScheduledOperation],
        stated_makespan: float | None = None,
    ) -> None:
        self.shop, self.lines, self.stated_makespan = shop, lines, stated_makespan
        # By the identities of lines, which are kept so that no other line can take theirs.
        self._known_holds: dict[tuple[int, ...], tuple[Load, list[Hold]]] = {}
        self._known_staffing: dict[tuple[int, ...], Staffing] = {}
        self._staffing_of_line: dict[int, Staffing] = {}

    def learn_from(self, other: "ScheduleIndex") -> Self:
        """Take over what another plan has worked out of single loads, since most are the same."""
        if other.shop is self.shop:
            self._known_holds |= other._known_holds  # noqa: SLF001
            self._known_staffing |= other._known_staffing  # noqa: SLF001
        return self

    @cached_property
    def makespan(self) -> float:
        """When the last line ends."""
        last = max((line.end for line in self.lines), default=0)
        return max(0, last) if self.shop.reported else last

    @cached_property
    def by_key(self) -> dict[OperationKey, ScheduledOperation]:
        """The first line of each operation."""
        return {line.key: line for line in reversed(self.lines)}

    @cached_property
    def by_machine(self) -> dict[str, list[ScheduledOperation]]:
        """Each machine's lines, in the order in which it runs them."""
        if all(line.start != line.end for line in self.lines):
            return self._queues
        return {machine: self._as_run(queue) for machine, queue in self._queues.items()}

    @cached_property
    def holds(self) -> dict[str, list[Hold]]:
        """What holds each resource, in order of time."""
        holds: dict[str, list[Hold]] = {name: [] for name in self.shop.resources}
        for machine in self.by_machine if holds else ():
            for load in self.loads(machine):
                for hold in self.holds_of(load):
                    holds[hold.resource].append(hold)
        return {name: sorted(each, key=attrgetter("start", "end")) for name, each in holds.items()}

    @cached_property
    def ties(self) -> Ties:
        """The order of lines that have the same times."""
        return break_ties(self.shop, self._queues, self.leaves)

    @cached_property
    def completions(self) -> dict[str, int]:
        """When each job ends, in ticks."""
        ends: dict[str, float] = {}
        for line in self.lines:
            ends[line.job] = max(line.end, ends.get(line.job, line.end))
        return {job: to_ticks(end) for job, end in ends.items()}

    def on(self, machine: str) -> Sequence[ScheduledOperation]:
        """Return what a machine does, in order of time."""
        return self.by_machine.get(machine, ())

    def using(self, resource: str) -> Sequence[ScheduledOperation]:
        """Return the lines that have a resource, in order of time."""
        return self._by_resource.get(resource, ())

    @cached_property
    def turns(self) -> dict[str, list[ScheduledOperation]]:
        """The same for the machines on which lines must take turns."""
        return {m: queue for m, queue in self.by_machine.items() if m not in self.shop.unlimited}

    def loads(self, machine: str) -> list[Load]:
        """Return what a machine does, with the lines of each batch together. A batch takes time."""
        own = self.shop.machines.get(machine)
        if not (own and own.batch_capacity):
            return [(line,) for line in self.on(machine)]
        times = groupby(self.on(machine), lambda o: (o.start, o.end) if o.start < o.end else id(o))
        return [tuple(lines) for _, lines in times]

    def load_of(self, line: ScheduledOperation) -> Load:
        """Return a line's batch, or the line alone."""
        return self._batches.get(id(line), (line,))

    def leaves(self, line: ScheduledOperation) -> float:
        """Return when a line frees its machine: at its end, or once its load has moved on."""
        blockage = self.blockage(line)
        return blockage.awaited.start if blockage else line.end

    def blockage(self, line: ScheduledOperation) -> Blockage | None:
        """Return what keeps a line on its machine after its end, if anything does."""
        return self._blockages.get(id(line))

    def crews(self, load: Load) -> dict[OperationKey, Crew]:
        """Return the crews of a load's operations. One that does not meet its needs is empty."""
        shop = self.shop
        return {
            o.key: o.resources if meets_needs(shop, o.key, o.machine, o.resources) else ()
            for o in load
            if o.key in shop.operations
        }

    def staffing(self, line: ScheduledOperation) -> Staffing:
        """Return that of a line's load."""
        if (found := self._staffing_of_line.get(id(line))) is None:
            found = self._staffing_of_line[id(line)] = self._staffing(self.load_of(line))
        return found

    def is_staffed(self, line: ScheduledOperation) -> bool:
        """Say whether a line names a crew, and that meets its needs."""
        return bool(line.resources) and self.staffing(line).crews.get(line.key) == line.resources

    def _staffing(self, load: Load) -> Staffing:
        if (found := self._known_staffing.get(lines := tuple(map(id, load)))) is None:
            shop, machine, crews = self.shop, load[0].machine, self.crews(load)
            claims, calendar = [], shop.calendars.get(machine)
            if any(crews.values()):
                claims = claims_of(shop, machine, crews)
                calendar = shop.calendar_with(machine, (c.name for c in claims if c.first is None))
            found = self._known_staffing[lines] = Staffing(load, crews, claims, calendar)
        return found

    def crew_of(self, line: ScheduledOperation) -> Crew:
        """Return the resources that a line has: as planned, unless a report says otherwise."""
        actual = self.shop.reported.get(line.key)
        everyone = self.shop.everyone_in
        is_overruled = actual and not Counter(everyone(actual.resources)) <= Counter(
            everyone(line.resources)
        )
        return actual.resources if actual and is_overruled else line.resources

    def units_of(self, line: ScheduledOperation) -> Counter[str]:
        """Return how many units a line has of each resource. It names one once for each need."""
        shop, names = self.shop, self.crew_of(line)
        units = Counter(shop.everyone_in(names))
        is_reported = line.key in shop.reported and line.machine in shop.machines
        if names and (is_reported or meets_needs(shop, line.key, line.machine, names)):
            cast = cast_of(shop, line.key, line.machine, names)
            for need, name in zip(shop.needs(line.key, line.machine), cast, strict=True):
                if name and need.count > 1:
                    units[name] += need.count - 1
        return units

    def holds_of(self, load: Load) -> Sequence[Hold]:
        """Return what a load holds. What meets no need is held to the end."""
        if (lines := tuple(map(id, load))) not in self._known_holds:
            self._known_holds[lines] = load, self._find_holds(load)
        return self._known_holds[lines][1]

    def _find_holds(self, load: Load) -> list[Hold]:
        shop, machine = self.shop, load[0].machine
        start, end = to_ticks(load[0].start), to_ticks(load[0].end)
        if start >= end or not shop.resources or machine not in shop.machines:
            return []
        if not any(map(self.crew_of, load)):
            return []
        lines = {line.key: line for line in load}
        claims = self._claims_as_run(lines, self._staffing(load))
        holds = [
            Hold(start, c.until(start, end), c.resource, lines[c.key], c.first is not None)
            for c in claims
            if not c.relay
        ]
        for claim in (each for each in claims if each.relay):
            turns = shop.turns(claim.relay, machine, start, end)
            holds += (
                Hold(*t, lines[claim.key], False) for t in turns if t.resource == claim.resource
            )
        return holds

    def _claims_as_run(
        self, lines: Mapping[OperationKey, ScheduledOperation], staffing: Staffing
    ) -> Sequence[Claim]:
        """Return a load's claims, given that a crew may be reported, or not meet its needs."""
        odd = [
            line
            for key, line in lines.items()
            if self.crew_of(line) is not line.resources or not staffing.crews.get(key)
        ]
        if not odd:
            return staffing.claims
        shop, machine, crews = self.shop, odd[0].machine, dict(staffing.crews)
        common = {n for need in shop.machines[machine].needs for n in need.any_of}
        named, others = Counter[str](), list[Claim]()
        for line in odd:
            crews.pop(line.key, None)
            crew = self.crew_of(line)
            names, met = Counter(crew) - named, self._needs_met(line, crew)
            # The members of a batch all name what their machine needs, which is held once.
            named |= Counter(n for n in names.elements() if n in common)
            for name in names.elements():
                need = met[name].pop() if met[name] else Need(any_of=[name])
                others += claims_for(shop, line.key, need, name)
        return [c for c in claims_of(shop, machine, crews) if c.resource not in named] + others

    def vacancies(self, now: float) -> list[Vacancy]:
        """Return the needs that running work has at a time, and that no name answers."""
        shop, found = self.shop, dict[object, Vacancy | None]()
        for key, actual in shop.reported.items() if shop.all_needs else ():
            if (
                actual.end is None
                and (line := self.by_key.get(key))
                and line.machine in shop.machines
                and line.end > now  # What was carried over ends by itself.
            ):
                cast = cast_of(shop, key, line.machine, self.crew_of(line))
                for number, need in enumerate(shop.needs(key, line.machine)):
                    first = None if need.first is None else to_ticks(need.first)
                    until = Claim("", key, first).until(to_ticks(line.start), to_ticks(line.end))
                    is_common = number < len(shop.machines[line.machine].needs)
                    post = number, (line.machine if is_common else key)
                    if cast[number]:
                        found[post] = None
                    elif until > to_ticks(now):
                        found.setdefault(post, Vacancy(line, number, need.any_of, until))
        return [*filter(None, found.values())]

    def calendar_of(self, line: ScheduledOperation) -> Calendar | None:
        """Return when a line can work: when its machine does, and all that it needs to the end."""
        shop = self.shop
        if not shop.all_needs or (shop.reported and line.key in shop.reported):
            return shop.calendars.get(line.machine)
        return self.staffing(line).calendar

    def of(self, job: str) -> list[ScheduledOperation]:
        """Return a job's operations, in order of time."""
        keys = (OperationKey(job, each.name) for each in self.shop.job(job).operations)
        lines = (self.by_key[key] for key in keys if key in self.by_key)
        return sorted(lines, key=attrgetter("start", "end"))

    def status(self, line: ScheduledOperation, now: float | None) -> Literal["done", "running", ""]:
        """Say how far a line has come, by its `actual` or else by the plan until a time."""
        if actual := self.shop.reported.get(line.key):
            has_ended = now is not None and line.end < now
            return "done" if actual.end is not None or has_ended else "running"
        if now is None or not (self.shop.now or 0) <= line.start < now:
            return ""
        return "done" if line.end <= now else "running"

    def state(self, line: ScheduledOperation, now: float | None) -> str:
        """Return a line's status, or that it is pinned, or nothing."""
        return self.status(line, now) or "pinned" * (line.key in self.shop.pins)

    def remark(self, line: ScheduledOperation, now: float | None) -> str:
        """Return its state for a list, which tells what is reported from what is only assumed."""
        step, status = self.shop.operations.get(line.key), self.status(line, now)
        actual = step.actual if step and step.actual and not is_carried_over(step.actual) else None
        is_reported = actual and (actual.end is None) == (status == "running")
        return f"{status} (assumed)" if status and not is_reported else self.state(line, now)

    def work(self, line: ScheduledOperation) -> float:
        """Return how long a line takes, less its pauses."""
        return from_ticks(self.worked(line, to_ticks(line.start), to_ticks(line.end)))

    def worked(self, line: ScheduledOperation, start: int, end: int) -> int:
        """Return for how long a line can work between two times, in ticks."""
        calendar = self.calendar_of(line)
        return calendar.working_time(start, end) if calendar else end - start

    def sequences(self) -> dict[str, list[OperationKey]]:
        """Return each machine's order."""
        return {name: [line.key for line in queue] for name, queue in self.by_machine.items()}

    def running_order(self) -> list[ScheduledOperation]:
        """Return the lines in order of time. In a feasible schedule none precedes its cause."""
        return self._as_run(self.lines)

    def _needs_met(self, line: ScheduledOperation, crew: Crew) -> defaultdict[str, list[Need]]:
        """Return the needs of reported work that each of a crew meets."""
        met = defaultdict(list)
        if line.key in self.shop.reported:
            cast = cast_of(self.shop, line.key, line.machine, crew)
            for need, name in zip(self.shop.needs(line.key, line.machine), cast, strict=True):
                if name:
                    met[name].append(need)
        return met

    @cached_property
    def _by_resource(self) -> dict[str, list[ScheduledOperation]]:
        users = defaultdict(list)
        for line in self.running_order():
            for name in dict.fromkeys(self.shop.everyone_in(self.crew_of(line))):
                users[name].append(line)
        return users

    @cached_property
    def _batches(self) -> dict[int, Load]:
        machines = self.by_machine if self.shop.has_batches else ()
        loads = (load for machine in machines for load in self.loads(machine) if len(load) > 1)
        return {id(line): load for load in loads for line in load}

    @cached_property
    def _blockages(self) -> dict[int, Blockage]:
        return find_blockages(self.shop, self.by_key, self._queues) if self.shop.blocking else {}

    @cached_property
    def _queues(self) -> dict[str, list[ScheduledOperation]]:
        queues = defaultdict(list)
        reported = self.shop.reported
        # Of lines with the same times, those that have happened come first.
        for line in (
            sorted(self.lines, key=lambda o: o.key not in reported) if reported else self.lines
        ):
            queues[line.machine].append(line)
        return {
            name: self._placeless_first(sorted(queue, key=attrgetter("start", "end")))
            for name, queue in queues.items()
        }

    def _as_run(self, lines: Sequence[ScheduledOperation]) -> list[ScheduledOperation]:
        rank = self.ties.rank
        ordered = sorted(lines, key=lambda line: (line.start, line.end, rank.get(line.key, 0)))
        if self.shop.has_batches:  # The members of a batch stay together.
            ordered.sort(key=lambda o: (o.start, o.end, o.machine if o.start < o.end else ""))
        return self._placeless_first(ordered)

    def _placeless_first(self, lines: list[ScheduledOperation]) -> list[ScheduledOperation]:
        """Work of unknown time must not come between others, and say what they are set up from."""
        return (
            sorted(lines, key=self.shop.is_placeless, reverse=True) if self.shop.reported else lines
        )
