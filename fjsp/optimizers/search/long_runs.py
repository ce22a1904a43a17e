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
_PATIENCE, _LONGEST_WAIT = 0.5, 30
# Proving and planning take turns, each twice as long as the last.
_FIRST_TURN_SECONDS = 5
# For the local search with each choice of machines.
_LEAST_SECONDS, _SECONDS_PER_OPERATION = 0.8, 0.002
# It gives up planning for a turn after so many draws in a row without a choice.
_MOST_BLANKS = 5


@contextmanager
def exact_search_beside(context: Context) -> Iterator[None]:
    """Enclose a search for the makespan that has a plan. A proof raises its bound, and ends it."""
    has_ended = Event()
    with ThreadPoolExecutor(1, "fjsp-exact") as pool:
        search = pool.submit(_ExactSearch(context, has_ended).run)
        try:
            yield
        finally:
            has_ended.set()
    search.result()


class _ExactSearch:
    """Asks whether the busy pools could end one step sooner: for a proof, or else for a plan."""

    def __init__(self, context: Context, has_ended: Event) -> None:
        self._context, self._has_ended, self._seeds = context, has_ended, count(context.seed)
        self._unit = context.encoding.shop.goal.makespan
        self._bottleneck = Bottleneck(context.encoding, round(context.best / self._unit))

    def run(self) -> None:
        context = self._context
        self._has_ended.wait(min(_LONGEST_WAIT, _PATIENCE * (context.time_limit or _LONGEST_WAIT)))
        while self._bottleneck.is_small and self._is_open(value := context.best):
            makespan, seconds = round(value / self._unit) - 1, _FIRST_TURN_SECONDS
            while self._is_open(value):
                turn = self._turn(value, seconds)
                if self._bottleneck.rules_out(makespan, turn, next(self._seeds)):
                    context.raise_bound(value)
                self._plan(makespan, self._turn(value, seconds))
                seconds *= 2

    def _is_open(self, value: float) -> bool:
        return not self._has_ended.is_set() and self._context.goal < self._context.best == value

    def _turn(self, value: float, seconds: float) -> Callable[[], bool]:
        """Return a function that says whether a turn that begins now is over."""
        end = self._context.elapsed + seconds
        return lambda: self._context.elapsed > end or not self._is_open(value)

    def _plan(self, makespan: int, is_over: Callable[[], bool]) -> None:
        blanks = 0
        while blanks < _MOST_BLANKS and not is_over():
            machines = drawn(self._bottleneck, makespan, is_over, next(self._seeds))
            blanks = 0 if machines else blanks + 1
            plan = self._sequenced(machines, makespan) if machines else None
            if (
                plan
                and not is_over()
                and (more := rebalanced(self._bottleneck, plan, makespan, is_over))
            ):
                self._sequenced(more, makespan)

    def _sequenced(self, machines: Assignment, makespan: int) -> Schedule | None:
        """Search briefly with some operations' machines pinned. Offer the plan, and return it."""
        context, encoding = self._context, self._context.encoding
        pins = {encoding.keys[own]: Pin(machine=encoding.lanes[m]) for own, m in machines.items()}
        seconds = max(_LEAST_SECONDS, _SECONDS_PER_OPERATION * encoding.free)
        shop = with_pins(context.instance, pins)
        other = context.for_another(shop, context.objective, seconds, None, next(self._seeds))
        other.workers, other.target, other.call.stop = 1, makespan * self._unit, self._has_ended
        search_anew(other)
        context.offer_from(other)
        return other.closest()
