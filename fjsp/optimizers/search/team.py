"""Searches on several threads, in rounds, so that their timing cannot affect the result."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple, Self, TypeVar

import numpy as np

from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.search.bulletin import Bulletin
from fjsp.optimizers.search.candidate import Candidate, Searcher

S = TypeVar("S")

# The steps between two looks at the clock are this over the number of operations.
_STRETCH = 1_500_000
_FIRST_STRETCH = 20
_GRACE_SECONDS = 0.5
_MEMORY_SECONDS = 1
# Without any limit, a search is paced as a series of runs of this length.
_UNLIMITED_SECONDS = 120


class Task(NamedTuple):
    """A stretch of search.

    Attributes:
        start: The plan to begin from, or `None` to carry on.
        temperament: See `Candidate`.
        searcher: Who must do it. By default, any that is free.
        stage: The shares of a whole search at which this stretch begins and ends.
    """

    start: Plan | None
    temperament: float = 1.0
    searcher: Searcher | None = None
    stage: tuple[float, float] = 0.0, 1.0


class Team:
    """The threads of one run.

    Attributes:
        context: The search that they work for.
        searchers: One for each worker.
        rng: For decisions between rounds.
        best: The best plan so far.
        pace: How fast the workers are.
    """

    def __init__(self, context: Context, start: Plan, new_searcher: Callable[[], Searcher]) -> None:
        self.context = context
        self.searchers = [new_searcher() for _ in range(context.workers)]
        self.rng = np.random.default_rng(context.seed)
        self.best = Candidate(context.encoding.value(start), math.inf, start)
        self._free: SimpleQueue[Searcher] = SimpleQueue()
        for searcher in self.searchers:
            self._free.put(searcher)
        self._pool = ThreadPoolExecutor(context.workers, "fjsp")
        self.pace = Pace(50 * _STRETCH / (self.searchers[0].size + 100))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def searchers_of(self, kind: type[S]) -> list[S]:
        """Return the searchers if they are of a kind, and otherwise none."""
        return [each for each in self.searchers if isinstance(each, kind)]

    def steps_left(self) -> float:
        """Return how many more steps each worker can make. An iteration limit makes this exact."""
        context = self.context
        if context.iteration_limit is not None:
            return context.iteration_limit - context.iterations
        return max(1, self.pace.speed * self.seconds_left())

    def seconds_left(self) -> float:
        """Return the time to plan for."""
        limit = self.context.time_limit
        if limit is None or math.isinf(limit):
            return _UNLIMITED_SECONDS
        return limit - self.context.elapsed

    def work(self, tasks: Sequence[Task], steps: int, *, counts: bool = True) -> list[Candidate]:
        """Give each task some steps, report improvements meanwhile, and return each one's best.

        Unless the steps count as the search's iterations, its iteration limit does not bind them.
        """
        context, workers = self.context, self.context.workers
        began, first = context.elapsed, context.iterations
        if context.iteration_limit is not None and counts:
            steps = min(steps, math.ceil(self.steps_left() / math.ceil(len(tasks) / workers)))
        bulletin = Bulletin(context, [n // workers * steps for n in range(len(tasks))], counts)
        futures: list[Future[tuple[Candidate, int]]] = []
        seeds = self.rng.spawn(len(tasks))
        try:
            for number, task in enumerate(tasks):
                job = partial(self._do, task, seeds[number], steps, bulletin, number)
                is_compiled = (task.searcher or self.searchers[0]).is_compiled
                futures.append(self._pool.submit(job) if is_compiled else _done_here(job))
            while wait(futures, 0.1).not_done:  # An endless wait ignores Ctrl-C on Windows.
                pass
        except KeyboardInterrupt:
            context.cancel()
            wait(futures, _GRACE_SECONDS)
            raise
        finally:
            outcomes = [future.result() for future in futures if future.done()]
            made = math.ceil(sum(done for _, done in outcomes) / min(workers, len(tasks) or 1))
            context.iterations = max(context.iterations, first + counts * made)
            self.pace.add(made, context.elapsed - began)
            for candidate, _ in outcomes:
                self.consider(candidate)
        return [candidate for candidate, _ in outcomes]

    def consider(self, candidate: Candidate) -> None:
        """Keep a plan if it is at least as good as the best."""
        if candidate.rank() <= self.best.rank():
            self.best = candidate
            self.context.offer_plan(candidate.plan, candidate.value, wins_ties=True)

    def _do(
        self, task: Task, rng: np.random.Generator, steps: int, bulletin: Bulletin, number: int
    ) -> tuple[Candidate, int]:
        searcher = task.searcher or self._free.get()
        try:
            if task.start is not None:
                searcher.begin(task.start, task.temperament, rng)
            (since, until), done = task.stage, 0
            while done < steps and not self._is_pointless(searcher):
                # Improvements come fastest at the start, so the stretches are shortest there.
                wanted = min(bulletin.iterations(number, done) // 2, steps // searcher.stages)
                longest = 1 + _STRETCH // (searcher.size + 100)
                stretch = min(max(_FIRST_STRETCH, wanted + 1), longest, steps - done)
                stages = (since + (until - since) * n / steps for n in (done, done + stretch))
                searcher.advance(stretch, *stages)
                done += stretch
                bulletin.post(number, done, searcher.best())
            return searcher.best(), done
        except BaseException:
            self.context.cancel()
            raise
        finally:
            if task.searcher is None:
                self._free.put(searcher)
            bulletin.close(number)

    def _is_pointless(self, searcher: Searcher) -> bool:
        context = self.context
        if context.commitments:  # Once the goal is met, a repair still has changes to take back.
            return context.is_over()
        # With an iteration limit, what another thread has found by now must not matter.
        has_ended = context.must_stop() if context.iteration_limit is None else context.is_over()
        return has_ended or searcher.best().value <= context.goal


def _done_here(job: Callable[[], S]) -> Future[S]:
    """Plain Python and the compiler gain nothing from a thread, where Ctrl-C cannot stop them."""
    future: Future[S] = Future()
    future.set_result(job())
    return future


class Budget:
    """A share of what a team has left: of its iterations if they are limited, or else of time."""

    def __init__(self, team: Team, share: float = 1) -> None:
        self._team, context = team, team.context
        self._last_iteration = context.iterations + share * team.steps_left()
        self._deadline = context.elapsed + share * team.seconds_left()

    def steps_left(self) -> float:
        """Return how many more steps each worker can make within it."""
        team, context = self._team, self._team.context
        if context.iteration_limit is not None:
            return max(0, self._last_iteration - context.iterations)
        return max(0, self._deadline - context.elapsed) * team.pace.speed


class Pace:
    """The steps that a worker makes in a second, as measured lately."""

    def __init__(self, guess: float) -> None:
        self._steps, self._seconds = guess * 1e-4, 1e-4

    @property
    def speed(self) -> float:
        """The steps in a second."""
        return self._steps / self._seconds

    def add(self, steps: int, seconds: float) -> None:
        """Take note of a round."""
        kept = math.exp(-seconds / _MEMORY_SECONDS)
        self._steps, self._seconds = kept * self._steps + steps, kept * self._seconds + seconds
