"""Finding trade-offs by local search on weighted sums."""

import math
from collections import Counter
from collections.abc import Callable
from operator import mul

from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import RULES, Rules
from fjsp.optimizers.pareto.archive import Archive, Gap
from fjsp.optimizers.pareto.blending import blends
from fjsp.optimizers.pareto.budget import Budget
from fjsp.optimizers.pareto.weighting import weighted_sum
from fjsp.optimizers.registry import resolve
from fjsp.optimizers.result import Result
from fjsp.optimizers.run import context_of
from fjsp.optimizers.solve import Controls, begin, finish

# Shares of the budget: for each objective by itself, and for a gap.
_END_SHARE, _GAP_SHARE = 0.07, 0.015
# A shorter search would spend most of its time on setting out and on checking its schedules.
_LEAST_SECONDS_PER_OPERATION = 3e-4
# Of one search's improvements, schedules with about this many lines in all are built.
_MOST_LINES = 6_000
_MOST_BLENDS = 6


class Searcher:
    """Searches from the archive's points, and offers it what turns up on the way."""

    def __init__(self, encoding: Encoding, archive: Archive, budget: Budget) -> None:
        self._encoding, self._shop = encoding, encoding.instance
        self._archive, self._budget = archive, budget
        self._ends = list(range(len(archive.objectives)))
        self._tries: Counter[object] = Counter()

    def step(self) -> None:
        """Search once: for each objective by itself at first, and then in the widest gap."""
        if self._ends:
            self._search_end(self._ends.pop(0))
            return
        gaps = self._archive.gaps()
        gap = max(gaps, key=lambda each: each.size / (1 + self._tries[_place_of(each)]))
        turn = self._tries[_place_of(gap)]
        self._tries[_place_of(gap)] += 1
        weights = gap.weights
        starts = sorted(gap.neighbours, key=lambda point: sum(map(mul, weights, point)))
        start = self._archive.points[starts[turn % len(starts)]]
        other = self._archive.points[starts[(turn + 1) % len(starts)]]
        self._search(weighted_sum(self._archive.objectives, weights), start, _GAP_SHARE)
        if other is not start and not self._encoding.index.has_variants:
            self._blend(start, other)

    def _blend(self, first: Schedule, second: Schedule) -> None:
        count = min(_MOST_BLENDS, _MOST_LINES // len(self._shop.operations))
        for schedule in blends(self._encoding, first, second, count, self._tries.total()):
            self._archive.offer(schedule)

    def dispatch(self) -> None:
        """Offer each rule's schedule. In a large shop they are further apart than a search gets."""
        if self._encoding.index.has_variants:
            return
        encoding, rules = self._encoding, Rules(self._encoding)
        is_cheap = len(self._shop.operations) * len(RULES) <= _MOST_LINES
        for rule in RULES:
            if not is_cheap and self._budget.is_over():
                return
            if encoding.value(plan := rules.plan(rule)) < BREACH:
                self._archive.offer(encoding.schedule(plan))

    def _search_end(self, number: int) -> None:
        archive = self._archive
        start = archive.points[min(archive.points, key=lambda point: point[number])]
        result = self._search(archive.objectives[number], start, _END_SHARE)
        archive.rule_out_below(number, result.lower_bound)

    def _search(self, objective: Objective, start: Schedule, share: float) -> Result:
        size = len(self._shop.operations)
        controls = self._budget.part(share, _LEAST_SECONDS_PER_OPERATION * size)
        result, builders = _search_from(start, objective, controls)
        self._budget.used += max(1, result.iterations, (controls.iterations or 0) // 10)
        self._archive.offer(result.schedule)
        if result.interrupted:
            raise KeyboardInterrupt
        for build in builders[-2 : 0 : -math.ceil(len(builders) * size / _MOST_LINES)]:
            if size <= _MOST_LINES:
                self._archive.offer(build())
        return result


def _search_from(
    start: Schedule, objective: Objective, controls: Controls
) -> tuple[Result, list[Callable[[], Schedule]]]:
    """Return a search's result, and a way to build each schedule that was its best for a while."""
    builders: list[Callable[[], Schedule]] = []

    def keep(_: object) -> None:
        if build := context_of(run).build_best:
            builders.append(build)

    run = begin(start.instance, objective, controls, keep)
    run.initial = start
    context_of(run).offer(start.evaluate(objective), lambda: start)
    return finish(run, resolve("tabu")), builders


def _place_of(gap: Gap) -> object:
    """Name a gap. One at an end of the front stays the same gap when that end moves."""
    limits = tuple(map(math.isfinite, gap.below))
    return limits if sum(limits) == 1 else gap.below
