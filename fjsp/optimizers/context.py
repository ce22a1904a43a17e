"""One search: what it is asked, when it must stop, and the best that it has found."""

import math
import threading
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.bounding import Tightening
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.stopwatch import SEARCH_TIME, Call
from fjsp.optimizers.support import Feature, lacking

if TYPE_CHECKING:
    from fjsp.optimizers.core.arrays import Plan
    from fjsp.optimizers.core.encoding import Encoding

Finishing = Callable[[Schedule], Schedule]

# Kernels add up values in floats, which may end this share below the exact ones.
_FLOAT_ERROR = 1e-13


@dataclass(eq=False)
class Context:
    """What this package's optimizers work with. Users' optimizers see a part of it, as a `Run`.

    Its methods may be called from any thread. `Run` describes the attributes that it shows.

    Attributes:
        target: A value that is good enough, or `None`.
        on_progress: Called with each improvement. Returning `True` cancels the search.
        commitments: What is settled already, if a plan is being repaired.
        call: Its time counts from the start of this.
        history: Every improvement so far.
        build_best: Builds the best schedule so far, if there is one.
        is_impossible: Whether the search has proven that no schedule keeps every limit.
        is_interrupted: Whether the user has ended the search, and waits for its result.
        breaks_ties: Whether the makespan decides between schedules of equal value.
    """

    instance: Instance
    objective: Objective
    _: KW_ONLY
    seed: int
    workers: int
    time_limit: float | None
    iteration_limit: int | None
    target: float | None
    on_progress: Callable[[Progress], object] | None
    commitments: Commitments | None

    def __post_init__(self) -> None:
        self.call = Call()
        self.initial: Schedule | None = None
        self.iterations = 0
        self.lower_bound = self._own_bound = self.instance.lower_bound(self.objective)
        self._tightening = Tightening(shop_index(self.instance), self.objective, self.time_limit)
        self.history: list[Progress] = []
        self._lock = threading.RLock()
        self.build_best: Callable[[], Schedule] | None = None
        self._closest: tuple[float, Callable[[], Schedule]] | None = None
        self._cancelled = self.is_interrupted = self.is_impossible = self.breaks_ties = False

    @cached_property
    def encoding(self) -> "Encoding":
        """The shop and the objective in array form."""
        from fjsp.optimizers.core.encoding import Encoding

        return Encoding(self.instance, self.objective, self.commitments)

    @property
    def elapsed(self) -> float:
        """The seconds of search so far."""
        return SEARCH_TIME.now() - self.call.began

    @property
    def best(self) -> float:
        """The best value so far, or infinity."""
        return self.history[-1].objective if self.history else math.inf

    @property
    def goal(self) -> float:
        """The value at which searching on is pointless."""
        bound = self._trusted_bound(self.best * (1 + _FLOAT_ERROR))
        return bound if self.target is None else max(self.target, bound)

    def for_another(
        self,
        shop: Instance,
        objective: Objective,
        seconds: float,
        steps: int | None,
        seed: int | None = None,
    ) -> "Context":
        """Return a search of another problem, for some steps or else seconds."""
        left = self.time_limit and self.time_limit - self.elapsed
        other = Context(
            shop,
            objective,
            seed=self.seed if seed is None else seed,
            workers=self.workers,
            time_limit=seconds if steps is None else left,
            iteration_limit=steps,
            target=None,
            on_progress=lambda _: self.is_over(),
            commitments=None,
        )
        other.call.stop = self.call.stop
        return other

    def offer_from(self, other: "Context") -> None:
        """Offer the best of a search of a variant of this shop, or else its closest."""
        value, build = other.nearest()
        if build:
            shop = self.instance
            self.offer(
                value,
                lambda: Schedule(instance=shop, operations=build().operations),
                wins_ties=True,
            )

    def raise_bound(self, bound: float) -> None:
        """Take note of a proof."""
        self.lower_bound = max(self.lower_bound, bound)

    def prove_impossible(self) -> None:
        """Take note of a proof that no schedule keeps every limit, and end the search."""
        self._cancelled = self.is_impossible = True

    def cancel(self) -> None:
        """End the search, on every thread."""
        self._cancelled = True

    def is_over(self) -> bool:
        """Say whether the search has been cancelled or is out of time."""
        is_late = self.time_limit is not None and self.elapsed >= self.time_limit
        return self._cancelled or is_late or self.call.stop.is_set()

    def must_stop(self) -> bool:
        """Say whether it is over, or has met its goal. A long search tightens its bound here."""
        if self.iteration_limit is None and self.best > self.goal and not self.is_over():
            self._tighten(self._tightening.during(self.elapsed, self.best, self.is_over))
        return self.is_over() or self.best <= self.goal

    def should_stop(self) -> bool:
        """Say whether it must stop, or has used its iterations."""
        limit = self.iteration_limit
        return self.must_stop() or (limit is not None and self.iterations >= limit)

    def require(self, supported: Feature) -> None:
        """Raise `UnsupportedError` if the problem has more than an engine supports."""
        if what := lacking(self.encoding.demands, supported):
            raise UnsupportedError(f"this algorithm cannot {what}; use auto")

    def offer(
        self, value: float, build: Callable[[], Schedule], *, wins_ties: bool = False
    ) -> None:
        """Keep a way to build a schedule if its value is the best so far. Building is slow."""
        if value >= BREACH:
            with self._lock:
                if self._closest is None or value < self._closest[0]:
                    self._closest = value, build
            return
        value = value if self.objective.functions else from_ticks(to_ticks(value))
        with self._lock:
            if self.is_interrupted:
                return
            if value < self.best or (wins_ties and value == self.best):
                self.build_best = build
            if value < self.best:
                self.history.append(Progress(self.elapsed, self.iterations, value))
                if self.on_progress and self.on_progress(self.history[-1]) is True:
                    self.cancel()

    def offer_plan(
        self, plan: "Plan", value: float | None = None, *, wins_ties: bool = False
    ) -> float:
        """Offer a plan, which must not be changed afterwards. Return its value."""
        encoding = self.encoding
        value = encoding.value(plan) if value is None else value
        self.offer(value, lambda: encoding.schedule(plan), wins_ties=wins_ties)
        return value

    def nearest(self) -> tuple[float, Callable[[], Schedule] | None]:
        """Return the best value, or failing a schedule the least breach, and a way to build it."""
        with self._lock:
            return (
                (self.best, self.build_best)
                if self.build_best
                else self._closest or (math.inf, None)
            )

    def closest(self) -> Schedule | None:
        """Build the best schedule so far, or failing one that which breaks the limits least."""
        _, build = self.nearest()
        return build() if build else None

    def require_feasible(self, schedule: Schedule) -> None:
        """Refuse a schedule that breaks a rule, or is for another shop."""
        if schedule.instance is not self.instance and schedule.instance != self.instance:
            raise FjspError("the schedule is for another shop")
        if not (report := schedule.check()).feasible:
            raise FjspError(f"the schedule is infeasible: {report.violations[0]}")

    def result(
        self, algorithm: str, interrupted: bool, finishing: Finishing | None = None
    ) -> Result:
        """Build the best schedule, finish and check it, and return it with the search's figures."""
        searched = self.elapsed
        with self._lock:
            build, history = self.build_best, list(self.history)
            # Ctrl-C may leave a thread running, which must not report what the result lacks.
            self.is_interrupted = interrupted
        if build is None:
            raise FjspError(f'the algorithm "{algorithm}" gave no schedule')
        schedule = finishing(build()) if finishing else build()
        self.require_feasible(schedule)
        objective = schedule.evaluate(self.objective)
        if not interrupted and objective > self._trusted_bound(objective):
            iterations = None if self.iteration_limit is None else self.iterations
            try:
                self._tighten(self._tightening.after(searched, iterations, objective))
            except KeyboardInterrupt:  # It must not cost the schedule.
                interrupted = True
        return Result(
            schedule=schedule,
            objective=objective,
            minimized=str(self.objective),
            tie_break="makespan" if self.breaks_ties else None,
            lower_bound=self._trusted_bound(objective),
            algorithm=algorithm,
            seed=self.seed,
            runtime=self.call.seconds,
            iterations=self.iterations,
            interrupted=interrupted,
            history=[*history[:-1], history[-1]._replace(objective=objective)],
        )

    def _tighten(self, bound: float) -> None:
        if bound > max(0, self._own_bound):
            self._own_bound = bound
            self.raise_bound(bound)

    def _trusted_bound(self, value: float) -> float:
        """Return the lower bound, unless a schedule's value shows that its proof was wrong."""
        return self.lower_bound if self.lower_bound <= value else self._own_bound
