"""Finding trade-offs with CP-SAT, and proving that there are no others."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import le
from threading import Event

from ortools.sat.python import cp_model

from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.building import build
from fjsp.optimizers.cpsat.objective import Total
from fjsp.optimizers.cpsat.solver import Solver
from fjsp.optimizers.pareto.archive import Archive, Gap, Values
from fjsp.optimizers.pareto.budget import Budget
from fjsp.optimizers.stopwatch import SEARCH_TIME

# A gap gets this share of the budget, and twice as much after each failure.
_FIRST_SHARE = 0.04
# With an iteration limit, one of CP-SAT's deterministic seconds is worth this many iterations.
_ITERATIONS_PER_EFFORT = 200_000
_COUNTS = range(-(2**61), 2**61)
_HEAVIEST = 100
# Linear programs pay for themselves from so many machines for an operation, on average, and
# in any proof without presolve.
_MANY_OPTIONS = 4


class _Question:
    """One call of CP-SAT, and what came of it."""

    def __init__(self, solver: Solver, seconds: float, effort: float) -> None:
        self.solver, self._deadline, self._effort = solver, SEARCH_TIME.now() + seconds, effort
        self.solutions: list[Sequence[int]] = []
        self.is_cut_short = False

    def answer(self, cancelled: Event) -> None:
        def is_over() -> bool:
            return cancelled.is_set() or SEARCH_TIME.now() > self._deadline

        self.solutions += self.solver.solutions(is_over)
        self.is_cut_short = is_over() or self.solver.effort >= self._effort


def _answer_at_once(questions: Sequence[_Question]) -> None:
    cancelled = Event()
    with ThreadPoolExecutor(len(questions)) as pool:
        try:
            for answer in [pool.submit(question.answer, cancelled) for question in questions]:
                answer.result()
        finally:
            cancelled.set()


class Enumerator:
    """Asks of one gap after another for its best schedule, or a proof that it has none.

    A gap that seems empty is asked about again without presolve, once no other is left. So new
    points do not wait for that proof.

    Raises:
        UnsupportedError: The exact model cannot express the shop.
        OutOfTimeError: The budget ran out while the model was built.
    """

    def __init__(self, encoding: Encoding, archive: Archive, budget: Budget) -> None:
        self._encoding, self._archive, self._budget = encoding, archive, budget
        hint = encoding.plan(next(iter(archive.points.values())))
        self._shop, self._totals, _ = build(encoding, archive.objectives, hint, budget.is_over)
        self._is_flexible = len(encoding.shop.options.machine) >= _MANY_OPTIONS * len(encoding.keys)
        self._failures: Counter[Values] = Counter()
        self._doubted: set[Values] = set()

    def step(self) -> int:
        """Try the widest of the least tried gaps, one for each worker.

        Return 0 if that settles any, and otherwise the fewest failures that one of them has had.
        """
        archive, failures = self._archive, self._failures
        gaps = [gap for gap in archive.gaps() if not self._seems_empty(gap)] or archive.gaps()
        gaps.sort(key=lambda gap: (failures[gap.below], -gap.size))
        gaps = gaps[: self._budget.controls.workers]
        questions, known = [*map(self._question, gaps)], {*archive.points}
        try:
            _answer_at_once(questions)
        finally:  # Ctrl-C keeps what has been found.
            for solution in (each for question in questions for each in question.solutions[::-1]):
                archive.offer(self._encoding.schedule(self._shop.plan(solution)))
        for gap, question in zip(gaps, questions, strict=True):
            if question.solver.is_infeasible:
                archive.rule_out(gap.below)
            elif question.solver.seems_infeasible:
                self._doubted.add(gap.below)
                del failures[gap.below]
            elif question.is_cut_short or known == archive.points.keys():
                failures[gap.below] += 1
            else:
                del failures[gap.below]
        effort = max(question.solver.effort for question in questions)
        self._budget.used += max(1, round(effort * _ITERATIONS_PER_EFFORT))
        return min(failures[gap.below] for gap in gaps)

    def _seems_empty(self, gap: Gap) -> bool:
        return any(all(map(le, gap.below, other)) for other in self._doubted)

    def _question(self, gap: Gap) -> _Question:
        failures = self._failures[gap.below]
        controls = self._budget.part(_FIRST_SHARE * 2 ** min(failures, 10))
        effort = controls.iterations and controls.iterations / _ITERATIONS_PER_EFFORT
        solver = Solver(self._model_of(gap), controls.seed, 1, effort)
        is_second_opinion = self._seems_empty(gap)
        (solver.forgo_presolve if is_second_opinion else solver.confirm_later)()
        if failures % 2 == 0:  # Most gaps close sooner so. A second try is made the other way.
            solver.go_light(linear_programs=self._is_flexible or is_second_opinion)
        if self._encoding.earliness:
            solver.relax_fully()  # Or it gains one unit of time per solution.
        return _Question(solver, controls.time_limit or 0, effort or math.inf)

    def _model_of(self, gap: Gap) -> cp_model.CpModel:
        model = self._shop.model.clone()
        model.clear_hints()  # type: ignore[no-untyped-call]
        for total, limit in zip(self._totals, gap.below, strict=True):
            if math.isfinite(limit):
                model.add(total.expression <= _last_count_below(total, limit))
        # Any weights above 0 give a point of the front. These give one in the middle of the gap.
        worths = [w * float(total.unit) for w, total in zip(gap.weights, self._totals, strict=True)]
        factors = [math.ceil(_HEAVIEST * worth / max(worths)) for worth in worths]
        expressions = [total.expression for total in self._totals]
        model.minimize(cp_model.LinearExpr.weighted_sum(expressions, factors))
        return model


def _last_count_below(total: Total, limit: float) -> int:
    return _COUNTS.start + bisect_left(_COUNTS, limit, key=total.value) - 1
