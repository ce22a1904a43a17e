"""The exact search that a long run for the makespan has beside its local search."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from threading import Event

from fjsp.domain.schedule import Schedule
from fjsp.domain.state import Pin
from fjsp.domain.subshops import with_pins
from fjsp.optimizers.context import Context
from fjsp.optimizers.cpsat.balancing import Assignment, drawn, rebalanced
from fjsp.optimizers.cpsat.bottleneck import Bottleneck
from fjsp.optimizers.search.tabu import search_anew

# It waits for this share of the time, or so many seconds, since until then the best plan is poor.
_PATIENCE, _LONGEST_WAIT, _POLL_SECONDS = 0.5, 30, 0.05
# For the local search with each choice of machines.
_LEAST_SECONDS, _SECONDS_PER_OPERATION = 0.8, 0.002
# It gives up on a value after so many draws in a row without a choice.
_MOST_BLANKS = 10


@contextmanager
def exact_search_beside(context: Context) -> Iterator[None]:
    """Enclose a search for the makespan that has a plan. A proof raises its bound, and ends it."""
    has_ended = Event()
    exact = _ExactSearch(context, has_ended)
    with ThreadPoolExecutor(2, "fjsp-exact") as pool:
        searches = [pool.submit(exact.keep_trying, each) for each in (exact.prove, exact.plan)]
        try:
            yield
        finally:
            has_ended.set()
    for search in searches:
        search.result()


class _ExactSearch:
    """Asks whether the busy pools could end one step sooner: for a proof, and for a plan."""

    def __init__(self, context: Context, has_ended: Event) -> None:
        self._context, self._has_ended, self._seeds = context, has_ended, count(context.seed)
        self._unit = context.encoding.shop.goal.makespan
        self._bottleneck = Bottleneck(context.encoding, round(context.best / self._unit))

    def keep_trying(self, attempt: Callable[[float, Callable[[], bool]], None]) -> None:
        """Make an attempt on each best value in turn."""
        context, has_ended = self._context, self._has_ended

        def is_over() -> bool:
            return has_ended.is_set() or context.best < value

        has_ended.wait(min(_LONGEST_WAIT, _PATIENCE * (context.time_limit or _LONGEST_WAIT)))
        while self._bottleneck.is_small and not has_ended.is_set():
            attempt(value := context.best, is_over)
            while not is_over():
                has_ended.wait(_POLL_SECONDS)

    def prove(self, value: float, is_over: Callable[[], bool]) -> None:
        """Try to show that no plan is below a value."""
        if self._bottleneck.rules_out(round(value / self._unit) - 1, is_over, self._context.seed):
            self._context.raise_bound(value)

    def plan(self, value: float, is_over: Callable[[], bool]) -> None:
        """Try to find one that is."""
        blanks, pools, makespan = 0, self._bottleneck, round(value / self._unit) - 1
        while blanks < _MOST_BLANKS and not is_over():
            machines = drawn(pools, makespan, is_over, next(self._seeds))
            blanks = 0 if machines else blanks + 1
            plan = self._sequenced(machines, makespan) if machines else None
            if plan and not is_over() and (more := rebalanced(pools, plan, makespan, is_over)):
                self._sequenced(more, makespan)

    def _sequenced(self, machines: Assignment, makespan: int) -> Schedule | None:
        """Search briefly with some operations' machines pinned. Offer the plan, and return it."""
        context, encoding = self._context, self._context.encoding
        pins = {encoding.keys[own]: Pin(machine=encoding.lanes[m]) for own, m in machines.items()}
        seconds = max(_LEAST_SECONDS, _SECONDS_PER_OPERATION * encoding.free)
        shop = with_pins(context.instance, pins)
        other = context.for_another(shop, context.objective, seconds, None)
        other.workers, other.target, other.call.stop = 1, makespan * self._unit, self._has_ended
        search_anew(other)
        context.offer_from(other)
        return other.closest()
