"""When a search stops to tighten its lower bound, and for how long."""

import math
import threading
from collections.abc import Callable
from time import thread_time

from fjsp.domain.analysis.bounds import Effort, tight_bound
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.objective import Objective

_SHARE_OF_TIME = 0.04
_MOST_SECONDS = 2
# This much work is counted and not timed, so a small shop's bound does not depend on the clock.
_LEAST_SECONDS = 0.02
# With an iteration limit the clock must not matter at all, so the iterations buy the effort.
_SECONDS_PER_ITERATION = 1e-6


class Tightening:
    """Tightens a search's bound once. A search that ends at once pays little for it."""

    def __init__(self, shop: ShopIndex, objective: Objective, time_limit: float | None) -> None:
        self._shop, self._objective = shop, objective
        self._seconds = _share_of(math.inf if time_limit is None else time_limit)
        self._unused = threading.Lock()

    def during(self, elapsed: float, best: float, is_over: Callable[[], bool] = bool) -> float:
        """Return a bound once a search by the clock has run for twice its cost, and otherwise 0."""
        return self._timed(self._seconds, best, is_over) if elapsed >= 2 * self._seconds else 0

    def after(self, elapsed: float, iterations: int | None, best: float) -> float:
        """Return a bound for a search that has ended without one. Give iterations if they count."""
        if iterations is None:
            return self._timed(min(self._seconds, _share_of(elapsed)), best)
        seconds = min(self._seconds, _LEAST_SECONDS + _SECONDS_PER_ITERATION * iterations)
        return self._bound(Effort(seconds), best)

    def _timed(self, seconds: float, best: float, is_over: Callable[[], bool] = bool) -> float:
        if seconds <= _LEAST_SECONDS:
            return self._bound(Effort(_LEAST_SECONDS), best)
        end = thread_time() + seconds
        return self._bound(Effort(seconds, lambda: thread_time() > end or is_over()), best)

    def _bound(self, effort: Effort, best: float) -> float:
        if self._objective.functions or not self._unused.acquire(blocking=False):
            return 0
        return tight_bound(self._shop, self._objective, effort, best)


def _share_of(seconds: float) -> float:
    return min(_MOST_SECONDS, max(_LEAST_SECONDS, _SHARE_OF_TIME * seconds))
