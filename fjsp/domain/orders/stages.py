"""From the steps of an order to the operations of its job: routes, lots, waits and components."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.orders import lots
from fjsp.domain.orders.product import Component
from fjsp.domain.support.size_limits import MAX_OPERATIONS, require_within
from fjsp.domain.time.clock import SECONDS, TimeUnit
from fjsp.domain.time.ticks import as_duration

Fields = dict[str, Any]

# The unlimited machine of the operations that only wait. It works all of each working day.
WAITING = "(waiting)"
_INTO_STOCK = "into stock"


@dataclass(frozen=True, eq=False)
class Stage:
    """A step of an order. Its other fields are those of a `RoutingStep`.

    Attributes:
        operation: Returns the fields of its operation, for so many pieces.
    """

    name: str
    operation: Callable[[float], Fields]
    after: Sequence[Any] | None = None
    route: str | None = None
    transfer_batch: float | None = None
    max_lot: float | None = None
    scrap: float = 0
    lag_days: float = 0
    cycle: float | None = None


class Setting(NamedTuple):
    """What an order's operations depend on besides its steps.

    Attributes:
        quantity: How many good pieces it makes.
        components: Its product's bill of materials.
        output: Its product, if the shop keeps a stock of that.
        is_awaited: Whether another order may wait for it.
        time_unit: The shop's.
    """

    quantity: float
    components: Sequence[Component] = ()
    output: str | None = None
    is_awaited: bool = False
    time_unit: TimeUnit | None = None


class Expansion(NamedTuple):
    """A job's operations and routes, and for each operation the stage that it is a lot of."""

    operations: list[Fields]
    routes: list[list[str]]
    stages: list[Stage | None]


class _Task(NamedTuple):
    """What a stage comes to on one route."""

    pieces: float
    components: tuple[Component, ...]
    overlap: float
    waits: bool
    produces: bool


def expand(stages: Sequence[Stage], setting: Setting, route: str | None = None) -> Expansion:
    """Return the operations of an order, which may have to take one route."""
    known = dict.fromkeys(stage.name for stage in stages)
    for name in (c.step for c in setting.components if c.step and c.step not in known):
        raise FjspError(f"a component is for an {unknown('step', name, known)}")
    stages = [stage for stage in stages if not route or stage.route in (None, route)]
    is_plain = not any(s.transfer_batch or s.max_lot or s.scrap or s.lag_days for s in stages)
    routes = [*dict.fromkeys(stage.route for stage in stages if stage.route)]
    if is_plain and not (routes[1:] or setting.components or setting.output):
        return Expansion([stage.operation(setting.quantity) for stage in stages], [], [*stages])
    paths = {
        name: _Path([stage for stage in stages if stage.route in (None, name)], setting)
        for name in routes or [""]
    }
    # In a chain, what a route skips hands its predecessors on, so routes can share operations.
    is_chain = all(stage.after is None for stage in stages)
    job = _Job(setting, [*paths])
    for stage in [*stages, _CLOSING]:
        tasks = {name: path.tasks[stage] for name, path in paths.items() if stage in path.tasks}
        if is_chain and len(tasks) == len(paths) and len({*tasks.values()}) == 1:
            job.add(stage, next(iter(tasks.values())), None)
        else:
            for name, task in tasks.items():
                job.add(stage, task, name)
    job.link(None if is_chain else paths)
    return Expansion(job.operations, job.routes, job.stages)


def has_waits(jobs: Sequence[Fields]) -> bool:
    """Say whether any operation is on the machine for waiting."""
    return any(WAITING in step["durations"] for job in jobs for step in job["operations"])


def _only_waiting(name: str, time: float) -> Fields:
    return {"name": name, "durations": {WAITING: time}, "resumable": True}


# Where a job has no single last operation, this one tells when its product is there.
_CLOSING = Stage(_INTO_STOCK, lambda _: _only_waiting(_INTO_STOCK, 0))


class _Path:
    """The stages of one route.

    Attributes:
        before: The stages that each follows.
        tasks: What each comes to.
    """

    def __init__(self, stages: Sequence[Stage], setting: Setting) -> None:
        self._setting, self._first = setting, stages[0]
        named = {stage.name: stage for stage in stages}
        self._named = named
        self.before: dict[Stage, list[Stage]] = {}
        for number, stage in enumerate(stages):
            own = [name for name in stage.after or () if isinstance(name, str)]
            for name in (each for each in own if each not in named):
                raise FjspError(f'step "{stage.name}" is after "{name}", which its route lacks')
            previous = [*stages[max(0, number - 1) : number]]
            self.before[stage] = previous if stage.after is None else [named[n] for n in own]
        followed = {other for others in self.before.values() for other in others}
        if setting.output and not self._tells_the_end(lasts := [*self.before.keys() - followed]):
            self.before[_CLOSING] = sorted(lasts, key=stages.index)
        self._later = defaultdict[Stage, list[Stage]](list)
        for stage, others in self.before.items():
            for other in others:
                self._later[other].append(stage)
        self.tasks: dict[Stage, _Task] = {}
        try:
            for stage in TopologicalSorter({s: self._later[s] for s in self.before}).static_order():
                self.tasks[stage] = self._task(stage)
        except CycleError as error:
            names = " -> ".join(stage.name for stage in error.args[1])
            raise FjspError(f"its steps wait for each other in a cycle: {names}") from None

    def _tells_the_end(self, lasts: Sequence[Stage]) -> bool:
        if len(lasts) != 1:
            return False
        pieces = lots.before_scrap(self._setting.quantity, (last := lasts[0]).scrap)
        is_one = (last.lag_days and self._setting.is_awaited) or pieces <= (last.max_lot or pieces)
        return bool(is_one) and not (self._setting.is_awaited and last.operation(pieces).get("lag"))

    def _task(self, stage: Stage) -> _Task:
        setting, later = self._setting, self._later[stage]
        good = max((self.tasks[other].pieces for other in later), default=setting.quantity)
        pieces = lots.before_scrap(good, stage.scrap)
        # What is for a step of another route is needed all the same, and so is taken first.
        own = (c for c in setting.components if self._named.get(c.step or "", self._first) is stage)
        waits = bool(stage.lag_days and (later or setting.is_awaited))
        overlaps = (self._overlap(stage, pieces, other) for other in later if not waits)
        produces = bool(setting.output and not later)
        return _Task(pieces, tuple(own), min(overlaps, default=0), waits, produces)

    def _overlap(self, stage: Stage, pieces: float, taker: Stage) -> float:
        if not stage.transfer_batch:
            return 0
        takers = lots.lot_sizes(self.tasks[taker].pieces, taker.max_lot)
        found = (
            lots.overlap(
                partial(_times, stage),
                partial(_times, taker),
                size,
                stage.transfer_batch,
                scrap=stage.scrap,
                cycles=(stage.cycle, taker.cycle),
                takers=len(takers),
            )
            for size in {*lots.lot_sizes(pieces, stage.max_lot)}
        )
        return min(*found, *_times(taker, takers[-1]))


def _times(stage: Stage, pieces: float) -> list[float]:
    fields = stage.operation(pieces)
    by_crew = (time for need in fields.get("needs", ()) for time in need.durations.values())
    return [*fields["durations"].values(), *by_crew]


class _Node(NamedTuple):
    """The lots of a stage on one route or on all, and any wait after them."""

    lots: list[Fields]
    wait: list[Fields]

    @property
    def names(self) -> list[str]:
        return [each["name"] for each in (*self.lots, *self.wait)]


class _Job:
    """Collects the operations of a job."""

    def __init__(self, setting: Setting, routes: Sequence[str]) -> None:
        self._setting, self._routes = setting, routes
        self._nodes: dict[tuple[Stage, str | None], _Node] = {}
        self.operations: list[Fields] = []
        self.stages: list[Stage | None] = []

    @property
    def routes(self) -> list[list[str]]:
        return [
            [name for (_, own), node in self._nodes.items() if own == route for name in node.names]
            for route in (self._routes if self._routes[1:] else ())
        ]

    def add(self, stage: Stage, task: _Task, route: str | None) -> None:
        name, sizes = stage.name, lots.lot_sizes(task.pieces, stage.max_lot)
        if route and self._routes[1:]:
            name += f" ({'route ' * (len(route) < 3)}{route})"
        node = self._nodes[stage, route] = _Node([], [])
        for number, size in enumerate(sizes, 1):
            own = {"name": f"{name} lot {number}" if sizes[1:] else name}
            node.lots.append(self._lot(stage, task, size) | own)
        if task.waits:
            node.wait.append(_only_waiting(f"{name} wait", self._length_of(stage.lag_days)))
        if task.produces:
            last = (node.wait or node.lots)[0]
            made = {self._setting.output: self._setting.quantity}
            last["produces"] = {**last.get("produces", {}), **made}
        self.operations += (*node.lots, *node.wait)
        self.stages += [None if stage is _CLOSING else stage] * len(sizes) + [None] * task.waits

    def link(self, paths: Mapping[str, _Path] | None) -> None:
        """Give the operations their predecessors: in a chain, or else as on each route."""
        previous: list[str] = []
        for operation, after in self._predecessors(paths):
            operation["after"] = None if after == previous else after
            previous = [operation["name"]]

    def _predecessors(self, paths: Mapping[str, _Path] | None) -> Iterator[tuple[Fields, Any]]:
        after: list[Any] = []
        for (stage, route), node in self._nodes.items():
            if paths:
                before = (self._nodes[other, route] for other in paths[route or ""].before[stage])
                after = [name for other in before for name in other.names]
                after += (pair for pair in stage.after or () if not isinstance(pair, str))
            require_within(len(after) * len(node.lots), MAX_OPERATIONS, "pairs of lots in a row")
            yield from ((lot, after) for lot in node.lots)
            yield from ((wait, node.names[:-1]) for wait in node.wait)
            after = node.names

    def _lot(self, stage: Stage, task: _Task, size: float) -> Fields:
        fields = stage.operation(size)
        taken = Counter[str](fields.get("consumes", {}))
        for each in task.components:
            taken.update({each.material: each.quantity * size})
        if taken:
            fields["consumes"] = {name: as_duration(amount) for name, amount in taken.items()}
        if task.overlap:
            fields["overlap"] = task.overlap
        return fields | ({} if size == self._setting.quantity else {"pieces": size})

    def _length_of(self, days: float) -> float:
        if (unit := self._setting.time_unit) is None:
            raise FjspError("a lag in working days needs the shop's start and time unit")
        return as_duration(days * SECONDS["day"] / SECONDS[unit])
