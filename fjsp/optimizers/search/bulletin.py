"""Reporting improvements as they happen, in an order that the threads' timing cannot affect."""

import math
import threading
from heapq import heappop, heappush

from fjsp.optimizers.context import Context
from fjsp.optimizers.search.candidate import Candidate


class Bulletin:
    """Passes each improvement of a round on, once every task has made as many steps as it took.

    Args:
        context: Where to.
        offsets: For each task, the iterations of the round before it begins.
        counts: Whether the steps count as the search's iterations.
    """

    def __init__(self, context: Context, offsets: list[int], counts: bool) -> None:
        self._context, self._offsets, self._counts = context, offsets, counts
        self._first = context.iterations
        self._reached: list[float] = list(offsets)
        self._waiting: list[tuple[int, int, Candidate]] = []
        self._lock = threading.Lock()

    def iterations(self, task: int, steps: int) -> int:
        """Return how far into the whole search a task is after some steps."""
        return self._first + self._offsets[task] + steps

    def post(self, task: int, steps: int, best: Candidate) -> None:
        """Take note of a task's best after some steps."""
        with self._lock:
            self._reached[task] = reached = self._offsets[task] + steps
            if best.value < self._context.best:
                heappush(self._waiting, (reached, task, best))
            self._release()

    def close(self, task: int) -> None:
        """Take note that a task has ended."""
        with self._lock:
            self._reached[task] = math.inf
            self._release()

    def _release(self) -> None:
        while self._waiting and self._waiting[0][0] <= min(self._reached):
            reached, _, best = heappop(self._waiting)
            if best.value < self._context.best:
                self._context.iterations = self._first + self._counts * reached
                self._context.offer_plan(best.plan, best.value)
