"""Searching over a shop's variants: its jobs' routes, and who gets its scarce materials.

Variants are tried briefly, each from the plan of one that differs a little. The best gets the rest
of the budget, in rounds if a better plan may suggest a better variant.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.dispatch import starting_plan, variants_of
from fjsp.optimizers.result import Progress
from fjsp.optimizers.search.reinsertion.starting import old_order

Search = Callable[[Context], None]
Choice = Hashable

# Of the budget, for the trials. Each worker makes about so many, unless they would be too short.
_TRIAL_SHARE, _TRIALS, _FEWEST_TRIALS = 0.55, 100, 8
_LEAST_SECONDS_PER_OPERATION, _LEAST_STEPS_PER_OPERATION = 3e-4, 2
# After this share, no further choice gets a first plan.
_FIRST_SHARE = 0.05
# Without any limit, the trials are paced as in a run of this length.
_MOST_SECONDS = 120
# The chance that the next best choice is the parent.
_NEXT_BEST = 0.5

Proof = Callable[[Context, Callable[[Search], None]], None]


class _Tried(NamedTuple):
    value: float
    schedule: Schedule


def through_variants(brief: Search, finish: Search, prove: Proof | None = None) -> Search:
    """Return a search that takes any shop, given those for shops that have no variants.

    Args:
        brief: The search of a trial.
        finish: The last search.
        prove: Called for a shop with variants, once there is a first schedule. It is given a way to
            improve that schedule, by a search that ends of itself.
    """

    def search(context: Context) -> None:
        if context.encoding.index.has_variants:
            inner = through_variants(brief, brief), through_variants(brief, finish)
            _search_variants(context, *inner, prove)
        else:
            finish(context)

    return search


def _search_variants(context: Context, brief: Search, finish: Search, prove: Proof | None) -> None:
    trials = _Trials(context, brief)
    if prove and not context.should_stop():
        prove(
            context, lambda own: _search_the_best(context, trials, through_variants(own, own), 0.5)
        )
    for left in range(rounds := trials.choices.rounds, 0, -1):
        # Where there are rounds, trials begin from a plan that has had some.
        if left == (rounds + 1) // 2:
            trials.run(fewest=max(_FEWEST_TRIALS, trials.choices.fewest_trials))
        if not (context.history and context.should_stop()) or (context.commitments and left == 1):
            _search_the_best(context, trials, finish, 1 / left)
    trials.run(share=1, fewest=1)  # There is time left if the best choice was soon settled.


def _search_the_best(context: Context, trials: "_Trials", finish: Search, share: float) -> None:
    seconds = max(0, (context.time_limit or math.inf) - context.elapsed) * (context.time_limit != 0)
    steps = context.iteration_limit and max(0, context.iteration_limit - context.iterations)
    seconds = seconds if share == 1 else share * min(seconds, _MOST_SECONDS)
    choice, other = trials.search_of_the_best(seconds, steps and math.ceil(share * steps))
    other.target = context.goal

    def relay(_: Progress) -> bool:
        context.offer_from(other)
        return context.is_over()

    other.on_progress = relay
    try:
        _search(other, finish)
    finally:  # Ctrl-C must not lose it.
        other.cancel()
        context.iterations += other.iterations
        context.offer_from(other)
    if share < 1:
        trials.keep(choice, other)
    if trials.choices.is_only_one:
        context.raise_bound(other.lower_bound)
        if other.is_impossible:
            context.prove_impossible()


def _search(context: Context, search: Search) -> None:
    if context.encoding.free or context.commitments:
        search(context)
    else:
        starting_plan(context)


class _Trials:
    """The choices that have been tried, each with its best schedule."""

    def __init__(self, context: Context, search: Search) -> None:
        self._context, self.choices, self._search = context, variants_of(context), search
        self._rng, self._tried = np.random.default_rng(context.seed), dict[Choice, _Tried]()
        self._hopeless: set[Choice] = set()
        for choice in self.choices.first():
            self._try([(choice, context.initial)], math.inf, 0)
            if self._tried and (context.must_stop() or self._is_late()):
                break

        self._untried = [*self._tried] if self.choices.rounds > 1 else []
        self._promising = [each for each in self.choices.promising if each in self._tried]

    def run(self, share: float = _TRIAL_SHARE, fewest: int = _FEWEST_TRIALS) -> None:
        """Spend a share of the budget, if that is enough for some trials."""
        context, size = self._context, self._context.encoding.free
        if context.iteration_limit is None:
            budget = share * min(_MOST_SECONDS, (context.time_limit or 0) - context.elapsed)
            length = max(budget / _TRIALS, _LEAST_SECONDS_PER_OPERATION * size)
        else:
            budget = share * (context.iteration_limit - context.iterations)
            length = max(budget / _TRIALS, _LEAST_STEPS_PER_OPERATION * size)
        steps = None if context.iteration_limit is None else math.ceil(length)
        end, misses = self._spent() + budget, 0
        while fewest * length <= budget and misses < _TRIALS:
            if self._spent() + length > end or context.should_stop():
                return
            drawn = dict(self._draw() for _ in range(context.workers))
            if None in drawn:
                return
            misses = 0 if self._try([*drawn.items()], length, steps) else misses + 1

    def search_of_the_best(self, seconds: float, steps: int | None) -> tuple[Choice, Context]:
        """Return the choice that suits the best schedule so far, and a search of it."""
        choice = self._ranked()[0]
        if not self._context.history and self._untried:  # A rule's breach says little of a choice.
            choice = min(self._untried, key=lambda each: self._tried[each].value)
            self._untried.remove(choice)
        fitted = self.choices.fitted(choice, self._tried[choice].schedule)
        if self._promising:
            fitted = choice = self._promising.pop()
        if (shop := self.choices.shop(fitted)) is None:
            shop = self.choices.shop(fitted := choice)
        assert shop is not None
        other = self.choices.search_of(shop, seconds, steps)
        _begin_like(other, self._tried[choice].schedule)
        return fitted, other

    def keep(self, choice: Choice, search: Context) -> None:
        """Take note of what a search of a choice has found."""
        value, build = search.nearest()
        if build and (choice not in self._tried or value <= self._tried[choice].value):
            self._tried[choice] = _Tried(value, build())

    def _is_late(self) -> bool:
        limit = self._context.time_limit if self._context.iteration_limit is None else None
        return self._context.elapsed > _FIRST_SHARE * (limit or math.inf)

    def _spent(self) -> float:
        context = self._context
        return context.elapsed if context.iteration_limit is None else context.iterations

    def _ranked(self) -> list[Choice]:
        return sorted(self._tried, key=lambda choice: self._tried[choice].value)

    def _draw(self) -> tuple[Choice, Schedule]:
        """Draw a neighbour of a good choice, with the plan to begin it from."""
        rng, ranked = self._rng, self._ranked()
        parent = ranked[min(len(ranked), rng.geometric(1 - _NEXT_BEST)) - 1]
        choice = self.choices.near(parent, self._tried[parent].schedule, rng)
        return choice, self._tried.get(choice, self._tried[parent]).schedule

    def _try(
        self, starts: Sequence[tuple[Choice, Schedule | None]], seconds: float, steps: int | None
    ) -> bool:
        """Search some variants at once. Say whether any was worth that."""
        context, searches = self._context, dict[Choice, Context]()
        for choice, start in starts:
            if choice in self._hopeless or not (shop := self.choices.shop(choice)):
                continue
            other = self.choices.search_of(shop, seconds, steps, int(self._rng.integers(2**32)))
            if self._tried and other.lower_bound >= context.best:
                self._hopeless.add(choice)
                continue
            other.workers, searches[choice] = 1, other
            if start:
                _begin_like(other, start)
        with ThreadPoolExecutor(max(1, len(searches) - 1), "fjsp") as pool:
            try:
                futures = [
                    pool.submit(_search, each, self._search) for each in [*searches.values()][1:]
                ]
                for other in [*searches.values()][:1]:  # Ctrl-C reaches only this thread.
                    _search(other, self._search)
                for future in futures:
                    future.result()
            finally:
                for other in searches.values():
                    other.cancel()
                    if other.best < context.best or not context.history:
                        context.offer_from(other)
        for choice, other in searches.items():
            self.keep(choice, other)
        context.iterations += (steps or 0) * bool(searches)
        return bool(searches)


def _begin_like(context: Context, other: Schedule) -> None:
    """Start a search from the machines and order of a plan that may be of another variant."""
    if (same := Schedule(instance=context.instance, operations=other.operations)).check():
        context.initial = same
    elif not context.commitments:
        encoding, lines = context.encoding, schedule_index(other).by_key
        former = {
            key: line
            for key, line in lines.items()
            if key in encoding.numbers and key not in encoding.past.fixed
        }
        guide = Encoding(
            context.instance, context.objective, past=encoding.past._replace(former=former)
        )
        if (plan := guide.schedule(old_order(guide))).check():
            context.initial = plan
