"""A plan for a shop, as a model and as a graph. Both hand their work to the folders below."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from itertools import groupby
from math import inf
from typing import TYPE_CHECKING, Any, Final, Self

from pydantic import model_validator

from fjsp.domain.analysis import vectors
from fjsp.domain.analysis.differences import changes_between, on_clock_of
from fjsp.domain.analysis.editing import with_move
from fjsp.domain.analysis.explainer import Explainer
from fjsp.domain.analysis.export import to_networkx
from fjsp.domain.analysis.lateness import how_many_late, late_jobs
from fjsp.domain.analysis.measures import evaluate
from fjsp.domain.analysis.network import has_more_orders
from fjsp.domain.analysis.oriented_graph import OrientedGraph
from fjsp.domain.analysis.supply import pegs_in, purchases_for, stock_levels
from fjsp.domain.analysis.time_use import summarize_jobs, summarize_machines, summarize_resources
from fjsp.domain.analysis.unsolved_graph import SINK, SOURCE, Node
from fjsp.domain.analysis.vectors import Vector
from fjsp.domain.analysis.work_centres import weekly_loads
from fjsp.domain.change import Change
from fjsp.domain.checking.checker import check
from fjsp.domain.errors import FjspError
from fjsp.domain.explanation import Explanation
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import ends_from
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.material import Peg, Purchase
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective, ObjectiveLike
from fjsp.domain.report import Report, Violation
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.summaries import JobSummary, MachineSummary, ResourceSummary, WeeklyLoad
from fjsp.domain.support.model import Items, Model, kept_with_model
from fjsp.domain.support.notebook import html_table
from fjsp.domain.time.ticks import Time, as_time, from_ticks, to_ticks

if TYPE_CHECKING:
    import networkx as nx


class Schedule(Model):
    """When and where each operation runs. It may be infeasible; `check` says how.

    It is a collection of its lines, for `for`, `len` and `in`. Even an empty one is true.

    Attributes:
        instance: The shop that it is for.
        operations: Its lines, in any order. Steps of no duration at one moment count in the order
            given, if their precedences and setups allow it.
        stated_makespan: The makespan that its source claims, if that is not the true one.
    """

    instance: Instance
    operations: Items[ScheduledOperation]
    stated_makespan: Time | None = None

    @model_validator(mode="after")
    def _forget_a_true_claim(self) -> Self:
        stated = self.stated_makespan
        if stated is not None and stated == max([0, *(line.end for line in self.operations)]):
            self._complete(stated_makespan=None)
        return self

    @classmethod
    def from_starts(
        cls, instance: Instance, starts: Mapping[tuple[str, str], tuple[str, float]]
    ) -> Self:
        """Build a schedule from `{(job, operation): (machine, start)}`, working out the ends.

        It names no resources. Operations that start together on a batch machine end together.

        Raises:
            FjspError: A name is unknown, or a machine cannot do its operation.
        """
        shop, places = shop_index(instance), {}
        for operation, (machine, time) in starts.items():
            places[shop.key(operation)] = machine, to_ticks(as_time(time))
        ends = ends_from(shop.followed_by(places), places)
        lines = [scheduled(key, *place, ends[key]) for key, place in places.items()]
        return cls(instance=instance, operations=lines)

    @classmethod
    def from_sequences(
        cls, instance: Instance, sequences: Mapping[str, Iterable[tuple[str, str]]]
    ) -> "Schedule":
        """Build the earliest schedule from `{machine: [(job, operation), ...]}`.

        Each operation runs alone, with the resources that are free first. It is held back
        where a lag, blocking or a ban on idling needs that. Pins, deadlines and the constraints on
        machines and their orders may be missed: see `check`.

        Raises:
            CycleError: The orders contradict the jobs' own, or lags, blocking or a ban on idling.
            FjspError: An operation is unknown, missing, repeated or on a machine that cannot do it.
        """
        return ScheduleGraph(instance, sequences).left_shifted()

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed. For a shop with another start, dates are kept."""
        shop = changes.get("instance")
        if isinstance(shop, Instance) and "operations" not in changes:
            plan = schedule_index(self)
            if (moved := on_clock_of(shop_index(shop), plan)) is not plan:
                changes = {"operations": moved.lines, "stated_makespan": None} | changes
        return super().replace(**changes)

    @property
    def makespan(self) -> float:
        """When the last operation ends."""
        return schedule_index(self).makespan

    @cached_property
    def starts(self) -> Vector:
        """A NumPy array in the order of `instance.operations`, with NaN for any that is not run."""
        return vectors.times_of(schedule_index(self), "start")

    @cached_property
    def ends(self) -> Vector:
        """An array like `starts`."""
        return vectors.times_of(schedule_index(self), "end")

    @cached_property
    def machine_indices(self) -> Vector:
        """Likewise, where each operation's machine is in `instance.machines`, or -1."""
        return vectors.machine_indices(schedule_index(self))

    @cached_property
    def completions(self) -> Vector:
        """An array of when each job ends, in the order of `instance.jobs`."""
        return vectors.completions(schedule_index(self))

    def __getitem__(self, operation: tuple[str, str]) -> ScheduledOperation:
        """Return the line of an operation: `schedule["shaft", "turn"]`."""
        if isinstance(operation, int | slice):
            raise FjspError(
                f"{operation!r} is not a (job, operation) pair; by position, use .operations[...]"
            )
        plan = schedule_index(self)
        if (key := plan.shop.key(operation)) not in plan.by_key:
            raise FjspError(f"{key} is not in the schedule")
        return plan.by_key[key]

    def __contains__(self, item: object) -> bool:
        """Say whether it has a line, a `(job, operation)` pair, or any operation of a job."""
        if isinstance(item, str):
            return item in schedule_index(self).completions
        if isinstance(item, tuple | list):
            return all(isinstance(n, str) for n in item) and (*item,) in schedule_index(self).by_key
        return item in self.operations

    def __iter__(self) -> Iterator[ScheduledOperation]:  # type: ignore[override]
        return iter(self.operations)

    def __reversed__(self) -> Iterator[ScheduledOperation]:
        return reversed(self.operations)

    def __len__(self) -> int:
        return len(self.operations)

    def __bool__(self) -> bool:
        """`if schedule:` asks whether there is one, and an empty one must not pass for `None`."""
        return True

    def on(self, machine: str) -> tuple[ScheduledOperation, ...]:
        """Return what a machine does, in order of time."""
        return tuple(schedule_index(self).on(self.instance.machine(machine).name))

    def using(self, resource: str) -> tuple[ScheduledOperation, ...]:
        """Return the operations that have a resource, in order of time."""
        return tuple(schedule_index(self).using(self.instance.resource(resource).name))

    def batch_of(self, operation: tuple[str, str]) -> tuple[ScheduledOperation, ...]:
        """Return the operations that run together with one, itself included."""
        return tuple(schedule_index(self).load_of(self[operation]))

    def of(self, job: str) -> tuple[ScheduledOperation, ...]:
        """Return a job's operations, in order of time."""
        return tuple(schedule_index(self).of(job))

    def check(self) -> Report:
        """Test every rule of the shop, and report all that are broken."""
        return self._report

    def evaluate(self, objective: ObjectiveLike) -> float:
        """Return the value of an objective, such as `"total_tardiness"` or a function."""
        value = evaluate(schedule_index(self), goal := Objective.of(objective))
        if not goal.functions:
            return value
        is_its_own = goal.shop is None or goal.shop is self.instance
        return value + goal.of_functions(self if is_its_own else self.replace(instance=goal.shop))

    def job_summaries(self) -> dict[str, JobSummary]:
        """Return each scheduled job's completion, lateness and waiting."""
        return summarize_jobs(schedule_index(self))

    def late_jobs(self) -> list[str]:
        """Return the names of the jobs that end after their due dates, the most late first."""
        return late_jobs(schedule_index(self))

    def machine_summaries(self) -> dict[str, MachineSummary]:
        """Return each machine's busy, setup and idle time, up to the makespan."""
        return summarize_machines(schedule_index(self))

    def resource_summaries(self) -> dict[str, ResourceSummary]:
        """Return each resource's busy and idle time, up to the makespan."""
        return summarize_resources(schedule_index(self))

    def weekly_loads(self) -> list[WeeklyLoad]:
        """Return the load of each work centre in each week.

        Raises:
            FjspError: The shop has no `time_unit`.
        """
        return [*weekly_loads(schedule_index(self))]

    def utilization(self) -> dict[str, float]:
        """Return the share of each machine's working time that it spends on operations."""
        return {name: each.utilization for name, each in self.machine_summaries().items()}

    def explain(
        self, job: str | None = None, *, now: float | date | str | None = None
    ) -> Explanation:
        """Say why a job ends when it does.

        Args:
            job: By default, the one that ends last.
            now: Until when the plan has been followed, if the shop does not say.

        Raises:
            FjspError: The job is unknown, or none of its operations is scheduled.
        """
        plan = schedule_index(self)
        return Explainer(plan, self.check(), plan.shop.present(now)).explain(job)

    def pegs(self) -> tuple[Peg, ...]:
        """Return which stock, delivery or operation feeds which operation: first in, first out."""
        plan = schedule_index(self)
        return tuple(pegs_in(plan, plan.shop.ledgers.values()))

    def purchases(self) -> tuple[Purchase, ...]:
        """Return what must be bought at time 0, because the shop is short of it."""
        return tuple(purchases_for(schedule_index(self)))

    def stock(self, material: str) -> list[tuple[float, float]]:
        """Return a material's stock as `(time, quantity)` pairs: at time 0 and each change."""
        plan = schedule_index(self)
        return stock_levels(plan, plan.shop.ledgers[self.instance.material(material).name])

    def move(
        self,
        operation: tuple[str, str],
        machine: str | None = None,
        start: float | date | str | None = None,
        *,
        now: float | date | str | None = None,
    ) -> "Move":
        """Put an operation exactly somewhere, and push later only what must then follow.

        That is its successors, by their jobs or by constraints, and the work that it overlaps. What
        is pushed joins its queues at its new time, and may push other work in turn. Work that has
        begun or has a pinned start stays, and so does all that the operation must wait for. Any
        rule that is then broken is reported, not raised.

        Args:
            operation: What to move. It keeps its resources where it can, and leaves its batch. It
                joins one that starts just then, if that has room.
            machine: Where to. By default it stays on its machine.
            start: A time, or a date if the shop has a start. By default it keeps its own.
            now: Until when the plan has been followed. What starts before then has begun.

        Raises:
            FjspError: A name is unknown, the operation is not in the schedule, or `start` is no
                time. With `now`: the operation has begun, or `start` is before then.
        """
        plan, line = schedule_index(self), self[operation]
        machine = line.machine if machine is None else plan.shop.machine(machine).name
        try:
            time = line.start if start is None else plan.shop.time(start)
        except FjspError as error:
            raise FjspError(f"start: {error}") from None
        present = None if now is None else plan.shop.present(now)
        lines = with_move(plan, line.key, machine, to_ticks(time), present)
        moved = self.replace(operations=lines, stated_makespan=None)
        changes = changes_between(plan, schedule_index(moved).learn_from(plan), now=-inf)
        return Move(schedule=moved, changes=sorted(changes, key=lambda c: c.operation != line.key))

    def graph(self) -> "ScheduleGraph":
        """Return the disjunctive graph, oriented as this schedule orders each machine.

        Raises:
            CycleError: The machines' orders contradict the jobs' own, or lags, blocking or a ban
                on idling.
            FjspError: An operation is unknown, missing, repeated or on a machine that cannot do it.
        """
        plan = schedule_index(self)
        begun = [plan.by_key[key] for key in plan.shop.reported if key in plan.by_key]
        return ScheduleGraph(self.instance, plan.sequences(), begun=begun, like=self.operations)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        if self.instance.name:
            yield "instance", self.instance.name
        yield "operations", len(self.operations)
        yield "makespan", self.makespan

    def _repr_html_(self) -> str:
        shop = shop_index(self.instance)
        rows = [
            (
                o.job,
                o.operation,
                " + ".join([o.machine, *o.resources]),
                *map(shop.at, (o.start, o.end)),
            )
            for o in self.operations
        ]
        caption = ", ".join(filter(None, [repr(self), how_many_late(schedule_index(self))]))
        return html_table(caption, ("job", "operation", "machine", "start", "end"), rows)

    @cached_property
    def _report(self) -> Report:
        return check(schedule_index(self))


class Move(Model):
    """What came of `Schedule.move`.

    Attributes:
        schedule: The new schedule.
        changes: Each operation that differs from before, the moved one first.
    """

    schedule: Schedule
    changes: Items[Change]

    @property
    def violations(self) -> tuple[Violation, ...]:
        """Every rule that the new schedule breaks, whether or not the old one did."""
        return tuple(self.schedule.check().violations)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield "makespan", self.schedule.makespan
        yield "changes", len(self.changes)
        yield "violations", len(self.violations)


@kept_with_model
def schedule_index(schedule: Schedule) -> ScheduleIndex:
    """Return what the rest of the package works on."""
    shop = shop_index(schedule.instance).followed_by(line.key for line in schedule.operations)
    return ScheduleIndex(shop, schedule.operations, schedule.stated_makespan)


class ScheduleGraph:
    """The jobs' precedences, and an arc from each operation to the next on its machine.

    The graph keeps a schedule's order but not its times: all its figures describe the left-shifted
    schedule, in which every operation starts as early as that order allows. Operations are given
    as `(job, operation)` pairs. Work with an `actual` stays as reported, or as `begun` has it.
    Batches, crews and the turns at resources and under `NoOverlap` are those of the lines that it
    is `like`.

    A greatest wait is an arc back from each successor. After blocking work, a machine's next
    operation has an arc from each of that work's successors. A `Precedence` is an arc, and its
    `max_lag` another back. On a machine that may not idle, an arc leads back from each operation to
    the one before. An unlimited machine has no arcs.
    """

    source: Final = SOURCE
    sink: Final = SINK

    def __init__(
        self,
        instance: Instance,
        sequences: Mapping[str, Iterable[tuple[str, str]]],
        *,
        begun: Iterable[ScheduledOperation] = (),
        like: Iterable[ScheduledOperation] = (),
    ) -> None:
        self.instance, whole, self._begun = instance, shop_index(instance), tuple(begun)
        keys = {machine: list(map(whole.key, each)) for machine, each in sequences.items()}
        self._shop = whole.followed_by(key for queue in keys.values() for key in queue)
        self._like = tuple(like) if has_more_orders(self._shop) else ()
        self._graph = OrientedGraph(self._shop, keys, self._begun, self._like)

    @property
    def makespan(self) -> float:
        """The length of the longest path."""
        return from_ticks(self._graph.makespan)

    def head(self, operation: tuple[str, str]) -> float:
        """Return an operation's earliest start: the longest path from the source to it."""
        return from_ticks(self._graph.times[self._shop.key(operation)][0])

    def tail(self, operation: tuple[str, str]) -> float:
        """Return the time that must remain after it ends: the longest path from it to the sink."""
        return from_ticks(self._graph.tail(self._shop.key(operation)))

    def slack(self, operation: tuple[str, str]) -> float:
        """Return how much later it could start without delaying the makespan or a deadline."""
        return from_ticks(self._graph.slack(self._shop.key(operation)))

    def critical_path(self) -> tuple[OperationKey, ...]:
        """Return a chain of operations that fixes the makespan: each waits for the one before."""
        return tuple(self._graph.critical_path())

    def critical_blocks(self) -> tuple[tuple[OperationKey, ...], ...]:
        """Return the critical path cut into runs of operations on one machine."""
        runs = groupby(self.critical_path(), key=self._graph.machine.__getitem__)
        return tuple(tuple(block) for _, block in runs)

    def left_shifted(self) -> Schedule:
        """Return the schedule in which every operation starts at its head."""
        return Schedule(instance=self.instance, operations=self._graph.lines())

    def move(
        self, operation: tuple[str, str], machine: str | None = None, position: int | None = None
    ) -> Schedule:
        """Move an operation, and return the new left-shifted schedule.

        Args:
            operation: What to move.
            machine: Where to. By default it stays on its machine.
            position: How many operations precede it there. By default it keeps its place in time,
                which makes no cycle unless the shop has greatest waits, blocking or constraints.

        Raises:
            CycleError: It would have to run both before and after another operation.
            FjspError: The machine cannot do it, or has no such position.
        """
        key = self._shop.key(operation)
        machine = self._graph.machine[key] if machine is None else machine
        sequences = self._graph.moved(key, machine, position)
        like = (
            [line for line in self._graph.lines() if line.key != key]
            if has_more_orders(self._shop)
            else ()
        )
        return ScheduleGraph(self.instance, sequences, begun=self._begun, like=like).left_shifted()

    def to_networkx(self) -> "nx.DiGraph[Node]":
        """Return a new networkx graph with O(n) arcs, if its batches are small.

        Operations have `machine`, `duration`, `head`, `tail` and `slack`. Arcs have a `kind`
        (conjunctive, disjunctive, resource, batch, max_wait, blocking, no_idle or a constraint's
        type) and a `weight`: the least time from the start of one node to the start of the next.
        The last four may close cycles. Without downtime or shifts, none has a positive length, and
        the longest path is the makespan.
        """
        return to_networkx(self._graph)

    def __repr__(self) -> str:
        return f"ScheduleGraph(operations={len(self._graph.order)}, makespan={self.makespan})"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "_sequences": self._graph.sequences,
            "_begun": self._begun,
            "_like": self._like,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        lines = {name: state.get(f"_{name}", ()) for name in ("begun", "like")}
        ScheduleGraph.__init__(self, state["instance"], state["_sequences"], **lines)


def with_report_of(checked: Schedule, same: Schedule) -> Schedule:
    """Spare a schedule its check, if its shop differs from another's only in what no rule reads."""
    vars(same)["_report"] = checked.check()
    return same
