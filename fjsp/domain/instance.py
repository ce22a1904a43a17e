"""A whole shop, as a model and as a graph. Both hand their work to the folders below."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, tzinfo
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Final, Self, overload

from immutabledict import immutabledict
from pydantic import field_validator, model_validator

from fjsp.domain.analysis import unsolved_graph
from fjsp.domain.analysis.bounds import lower_bound
from fjsp.domain.analysis.shop_tables import shop_as_html
from fjsp.domain.analysis.unsolved_graph import SINK, SOURCE, Node
from fjsp.domain.constraint_types import Constraint, ConstraintList
from fjsp.domain.errors import FjspError
from fjsp.domain.index.additions import Addition, with_additions
from fjsp.domain.index.families import expecting_unused, unused_families, warn_of_unused_families
from fjsp.domain.index.interruption import interrupted, part_name, pieces_of
from fjsp.domain.index.redating import with_dates
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.validation import enforce, inferred_fields
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material
from fjsp.domain.names import OperationKey, OptionalName, require_name, unknown
from fjsp.domain.objective import Objective, ObjectiveLike
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Resource
from fjsp.domain.state import Actual
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import ByName, Items, Model, fields_of, kept_with_model, named_things
from fjsp.domain.time.clock import TimeUnit, require_clock
from fjsp.domain.time.iso import as_datetime
from fjsp.domain.time.ticks import AnyMoment, Duration, as_duration, as_time
from fjsp.domain.time.zones import ZoneName, as_start, in_zone

if TYPE_CHECKING:
    import networkx as nx

_CLOCK = ("start", "time_unit", "time_zone")


class Instance(Model):
    """Jobs and the machines that make them. Only limits and constraints can make it impossible.

    It is a collection of its jobs: `len(shop)`, `for job in shop`, `"shaft" in shop` and
    `shop["shaft"]`. A pair names an operation: `shop["shaft", "turn"]`.

    Attributes:
        name: A title for charts and reports.
        machines: Left out, they are those that the operations name, in order of appearance.
        jobs: At least one.
        start: The date of time 0. With it, dates can go in and come out.
        time_unit: What one unit of time is on the clock. `start` needs it.
        now: The present, as a time or a date. Nothing without an `actual` starts before it.
        resources: The people and tools that machines and operations need.
        travel: `travel[a][b]` is the time to carry work from machine `a` to machine `b`. It adds
            to any lag. A missing pair takes none.
        time_zone: A name such as `"Europe/Berlin"`. Left out, it is that of the `start`, if that
            has one. Shifts follow its wall clock, and durations are elapsed time.
        data: As a job's.
        constraints: Any of `Precedence`, `SameMachine`, `DifferentMachines`, `Consecutive`,
            `NoOverlap` and `SameOrder`.
        materials: What operations consume and produce. A name stands for one with no stock.
    """

    name: OptionalName = ""
    machines: Items[Machine] = ()
    jobs: Items[Job]
    start: datetime | None = None
    time_unit: TimeUnit | None = None
    now: AnyMoment | None = None
    resources: Items[Resource] = ()
    travel: ByName[ByName[Duration]] = immutabledict()
    time_zone: ZoneName | None = None
    data: Data = NO_DATA
    constraints: ConstraintList = ()
    materials: Items[Material] = ()

    if TYPE_CHECKING:  # It takes more kinds of value than it keeps.

        def __init__(
            self,
            *,
            name: str = "",
            machines: Sequence[Machine | str] = (),
            jobs: Sequence[Job],
            start: date | str | None = None,
            time_unit: str | None = None,
            now: float | date | str | None = None,
            resources: Sequence[Resource | str] = (),
            travel: Mapping[str, Mapping[str, float]] = {},
            time_zone: str | tzinfo | None = None,
            data: Mapping[str, Any] = {},
            constraints: Sequence[Constraint | Mapping[str, Any]] = (),
            materials: Sequence[Material | str] = (),
        ) -> None: ...

    @field_validator("machines", "resources", "materials", mode="before")
    @classmethod
    def _names_stand_for_things(cls, things: Any) -> Any:
        return named_things(things)

    @field_validator("jobs", mode="before")
    @classmethod
    def _one_job_is_a_list(cls, jobs: Any) -> Any:
        return [jobs] if isinstance(jobs, Job) else jobs

    @field_validator("travel")
    @classmethod
    def _drop_empty_rows(cls, travel: Any) -> Any:
        return immutabledict({machine: row for machine, row in travel.items() if row})

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, start: Any) -> datetime | None:
        return None if start is None else as_start(start)

    @field_validator("time_unit", mode="before")
    @classmethod
    def _allow_plural(cls, unit: Any) -> Any:
        return unit.lower().removesuffix("s") if isinstance(unit, str) else unit

    @model_validator(mode="after")
    def _validate(self) -> Self:
        # Pydantic runs this again whenever the instance becomes a field of a schedule.
        if "_is_valid" not in self.__dict__:
            if self.start:
                self._complete(start=(start := in_zone(self.start, self.time_zone)))
                self._complete(time_zone=getattr(start.tzinfo, "key", None))
            elif self.time_zone:
                raise FjspError("a time_zone needs the shop's start")
            clock = self.start, self.time_unit
            things = self.jobs, self.machines, self.resources, self.materials
            self._complete(**inferred_fields(*things, *clock, self.now))
            enforce(shop_index(self))
            self._complete(_is_valid=True)
            warn_of_unused_families(shop_index(self))
        return self

    def __len__(self) -> int:
        """Return the number of jobs."""
        return len(self.jobs)

    def __iter__(self) -> Iterator[Job]:  # type: ignore[override]
        """Iterate over the jobs."""
        return iter(self.jobs)

    def __reversed__(self) -> Iterator[Job]:
        return reversed(self.jobs)

    def __contains__(self, item: object) -> bool:
        """Say whether it has a job, a job of some name, or a `(job, operation)` pair."""
        shop = shop_index(self)
        if isinstance(item, Job):
            return shop.jobs.get(item.name) == item
        if isinstance(item, tuple | list):
            return all(isinstance(name, str) for name in item) and tuple(item) in shop.operations
        return isinstance(item, str) and item in shop.jobs

    @overload
    def __getitem__(self, name: str) -> Job: ...
    @overload
    def __getitem__(self, name: tuple[str, str]) -> Operation: ...
    def __getitem__(self, name: str | tuple[str, str]) -> Job | Operation:
        """Return a job by its name or an operation by its pair, or raise `FjspError`."""
        shop = shop_index(self)
        if isinstance(name, tuple | list):
            return shop.operations[shop.key(name)]
        require_name(name, "job", "shop.jobs")
        return shop.job(name)

    @property
    def operations(self) -> Mapping[tuple[str, str], Operation]:
        """Every operation by its `(job, operation)` names, job by job."""
        return MappingProxyType(shop_index(self).operations)  # type: ignore[arg-type]

    def job(self, name: str) -> Job:
        """Return the job of that name, or raise `FjspError`."""
        return shop_index(self).job(name)

    def machine(self, name: str) -> Machine:
        """Return the machine of that name, or raise `FjspError`."""
        return shop_index(self).machine(name)

    def resource(self, name: str) -> Resource:
        """Return the resource of that name, or raise `FjspError`."""
        return shop_index(self).resource(name)

    def material(self, name: str) -> Material:
        """Return the material of that name, or raise `FjspError`."""
        if name not in (materials := shop_index(self).materials):
            raise FjspError(unknown("material", name, materials))
        return materials[name]

    def predecessors(self, operation: tuple[str, str]) -> tuple[OperationKey, ...]:
        """Return the operations that must end before this one starts."""
        shop = shop_index(self)
        return shop.predecessors[shop.key(operation)]

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated like a new object.

        With a new `start`, every date stays what it was. `fjsp.roll` also records the progress.
        """
        if changes.get("start", self.start) is None:
            changes = {"time_zone": None} | changes
        elif self.start and changes.keys() & _CLOCK:
            changes = self._keeping_dates(changes)
        with expecting_unused(unused_families(shop_index(self))):
            return super().replace(**changes)

    def _keeping_dates(self, changes: dict[str, Any]) -> dict[str, Any]:
        if zone := getattr(as_start(changes.get("start", self.start)).tzinfo, "key", None):
            changes = {"time_zone": zone} | changes
        clock = {name: changes.get(name, getattr(self, name)) for name in _CLOCK}
        bare = Instance(jobs=[Job(operations=[Operation(durations={"any": 0})])], **clock)
        old, new = (require_clock(shop_index(each).clock) for each in (self, bare))
        if new.is_like(old):
            return changes

        def refuse(_: float) -> datetime:
            raise FjspError(
                "times that are given with a new clock could count from the old start or the new; "
                "give them as dates, or replace the start by itself first"
            )

        def date_of(time: float) -> datetime:
            date = old.date_of(time)
            if new.start.tzinfo and date.tzinfo:
                return date.astimezone(new.start.tzinfo)
            return date.replace(tzinfo=None)

        shop, fields = shop_index(self), fields_of(self)
        if any(actual.end is None for actual in shop.reported.values()):
            fields["now"] = shop.known_until  # The time remaining counts from then.
        kept = {name: value for name, value in fields.items() if name not in changes}
        return with_dates(kept, date_of) | changes | with_dates(changes, refuse)

    def add(self, *things: Addition | Iterable[Addition]) -> Self:
        """Return a copy with further jobs, constraints, machines, resources or materials.

        A machine that only a new job names is added too, and works around the clock. If its name
        is much like another's, there is an `FjspWarning`.

        Raises:
            FjspError: A thing is of another kind, or its name is taken.
        """
        return self.replace(**with_additions(shop_index(self), things))

    def replace_job(self, name: str, /, **changes: Any) -> Self:
        """Return a copy in which one job has some fields changed."""
        old = self.job(name)
        return self.replace(jobs=[j.replace(**changes) if j is old else j for j in self.jobs])

    def replace_machine(self, name: str, /, **changes: Any) -> Self:
        """Return a copy in which one machine has some fields changed."""
        old = self.machine(name)
        machines = [m.replace(**changes) if m is old else m for m in self.machines]
        return self.replace(machines=machines)

    def replace_resource(self, name: str, /, **changes: Any) -> Self:
        """Return a copy in which one resource has some fields changed."""
        old = self.resource(name)
        resources = [r.replace(**changes) if r is old else r for r in self.resources]
        return self.replace(resources=resources)

    def replace_material(self, name: str, /, **changes: Any) -> Self:
        """Return a copy in which one material has some fields changed."""
        old = self.material(name)
        materials = [m.replace(**changes) if m is old else m for m in self.materials]
        return self.replace(materials=materials)

    def replace_operation(self, operation: tuple[str, str], /, **changes: Any) -> Self:
        """Return a copy in which one operation has some fields changed."""
        key = shop_index(self).key(operation)
        old, steps = key.operation, self.job(key.job).operations
        changed = [step.replace(**changes) if step.name == old else step for step in steps]
        return self.replace_job(key.job, operations=changed)

    def interrupt(
        self,
        operation: tuple[str, str],
        *,
        machine: str,
        start: float | date | str,
        end: float | date | str,
        done: float,
    ) -> Self:
        """Return a copy in which an operation has stopped halfway, as at a breakdown.

        What is done becomes a finished operation, such as "10 part 1". The rest keeps the name,
        and is planned afresh on any of its machines, with its `included_setup`.

        Args:
            operation: The `(job, operation)` pair.
            machine: Where it ran.
            start: When it began.
            end: When it stopped.
            done: How many pieces are done, or in a job without a quantity what share.
        """
        shop = shop_index(self)
        key = shop.key(operation)
        name = part_name(shop.jobs[key.job], key.operation)
        job = interrupted(shop, key, as_duration(done) / (pieces_of(shop, key) or 1))
        actual = Actual.model_validate({"machine": machine, "start": start, "end": end})
        steps = [step.replace(actual=actual) if step.name == name else step for step in job]
        return self.replace_job(key.job, operations=steps, routes=job.routes)

    def date_of(self, time: float) -> datetime:
        """Return the date of a time. The shop needs a `start`."""
        return require_clock(shop_index(self).clock).date_of(as_time(time))

    def time_of(self, moment: date | str) -> float:
        """Return the time of a date. The shop needs a `start`."""
        return require_clock(shop_index(self).clock).time_of(as_datetime(moment))

    def lower_bound(self, objective: ObjectiveLike = "makespan") -> float:
        """Return a value that no schedule can beat, from the longest job and the machine loads."""
        return lower_bound(shop_index(self), Objective.of(objective))

    def graph(self) -> "DisjunctiveGraph":
        """Return the unsolved disjunctive graph."""
        return DisjunctiveGraph(self)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        if self.name:
            yield "name", self.name
        yield "jobs", len(self.jobs)
        yield "machines", len(self.machines)
        if self.resources:
            yield "resources", len(self.resources)
        yield "operations", len(self.operations)

    def _repr_html_(self) -> str:
        return shop_as_html(shop_index(self), repr(self))


@kept_with_model
def shop_index(instance: Instance) -> ShopIndex:
    """Return what the rest of the package works on."""
    clock = instance.start, instance.time_unit
    return ShopIndex(
        instance.jobs,
        instance.machines,
        *clock,
        instance.now,
        instance.resources,
        instance.travel,
        instance.data,
        instance.constraints,
        instance.materials,
    )


class DisjunctiveGraph:
    """A shop as a graph: a node per operation, between a source and a sink.

    Conjunctive arcs are the precedences of the jobs. A disjunctive edge joins two operations that
    could meet on a machine or need one resource; a schedule decides whether they do, and which goes
    first.
    """

    source: Final = SOURCE
    sink: Final = SINK

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def conjunctive_arcs(self) -> Iterator[tuple[Node, Node]]:
        """Yield the precedences, the arcs out of the source, and those into the sink."""
        return unsolved_graph.conjunctive_arcs(shop_index(self.instance))

    def disjunctive_edges(self) -> Iterator[tuple[OperationKey, OperationKey, str]]:
        """Yield each pair of operations with a machine or resource for both. There are O(n²)."""
        return unsolved_graph.disjunctive_edges(shop_index(self.instance))

    def to_networkx(self) -> "nx.MultiDiGraph[Node]":
        """Return a new networkx graph, in which a disjunctive edge is a pair of opposite arcs.

        Nodes have `durations`, as JSON text. Arcs have a `kind`: conjunctive, disjunctive with a
        `machine`, or resource with a `resource`. An arc of the kind max_wait leads back from a
        successor, with that `max_wait`. One of the kind blocking leads from a successor of its
        `blocker` to what may follow that on its `machine`. One of the kind precedence has its
        `points` and `lag`, and those of the kind no_overlap come in opposite pairs. A node is
        `optional` if only some routes run it.
        """
        return unsolved_graph.to_networkx(shop_index(self.instance))

    def __repr__(self) -> str:
        return f"DisjunctiveGraph({self.instance!r})"
