"""The Python side of a search by reinsertion."""

import math

import numpy as np

from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, NONE, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.randomness import new_dice
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.search.annealing.annealer import affordable_heat, cost_of_a_step
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.reinsertion.board import Layout
from fjsp.optimizers.search.reinsertion.encoding import Frame
from fjsp.optimizers.search.reinsertion.kernel import (
    ANNEAL,
    BUILD,
    MEND,
    POSTPONE,
    RETIME,
    WAIT,
    Prices,
    work,
)
from fjsp.optimizers.search.reinsertion.moves import Mix

# Temperatures, as shares of what a mean duration costs, and what it adds if no step may wait.
_HOT, _COLD, _WARMER = 0.3, 0.05, 0.12
# A search with fewer steps than this for each operation could not cool from the full heat.
_FULL_EFFORT = 300
# A cycle of cooling has at most this many steps, times the square of the number of operations.
_CYCLE = 20
# A shop with more operations than this has no time to lift several jobs often.
_LARGE = 400
# A step takes as long as this many of annealing.
STEP_WEIGHT = 30
_STRANDS_PER_CALL = 50
# The most that chance adds to the key of a gap when a plan is rebuilt, in mean durations.
_NOISE = 4
# After some bundles have been found on cycles, a plan is built anew: this over its operations.
_CYCLE_VISITS = 60_000


class Reinserter:
    """One thread's search. Its temperament scales the temperature that it begins at."""

    stages = 8

    def __init__(self, encoding: Encoding, frame: Frame) -> None:
        self._encoding, self._frame, self._board = encoding, frame, frame.board()
        self._status, tautness = self._board.status[0], _tautness_of(encoding)
        self._mix, self._cold = _mix_for(encoding, tautness), _COLD + _WARMER * tautness
        self._unit = cost_of_a_step(encoding)
        self.size = STEP_WEIGHT * len(encoding.keys)
        self.cycle = _CYCLE * encoding.free**2 + 200

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return work.serving(self._board).is_ready

    def affordable_heat(self, steps: float) -> float:
        """Return a temperament for a search with so many steps to cool in."""
        return affordable_heat(steps / max(1, self._encoding.free), _FULL_EFFORT)

    def built(self, guide: Plan | None = None) -> Plan:
        """Return a plan with jobs inserted as a guide has them. It keeps back arcs if it can."""
        self._build_anew(guide and self._encoding.timetable(guide).start)
        return self._frame.plan(self._board.now)

    def rebuilt(self, blame: Integers, rng: np.random.Generator) -> Plan:
        """Return a plan that begins with the most blamed work, and blame what breaks a limit."""
        self._take(self._frame.empty_layout())
        self._board.dice[:], noise = new_dice(rng), _NOISE * self._board.mean * rng.random() ** 2
        self._build(self._frame.bundles != NONE, blame=blame, noise=noise)
        blame += self._board.now.nodes["overrun"][: len(blame)] > 0
        return self._frame.plan(self._board.now)

    def following(self, guide: Plan, is_missing: np.ndarray, *, keeps_starts: bool) -> Plan:
        """Return a plan that follows a guide but for some work. It keeps back arcs if it can."""
        self._lay_out(guide, is_missing, MEND if keeps_starts else RETIME)
        return self._frame.plan(self._board.now)

    def mended(self, plan: Plan) -> Plan:
        """Return a plan in which the jobs whose back arcs another breaks are inserted anew."""
        strained = self._frame.strained(table := self._encoding.timetable(plan))
        if self._encoding.has_relations:
            strained[self._encoding.relations.at_fault(plan, table, in_time=True)] = True
        return self.following(plan, strained, keeps_starts=True)

    def waiting(self, plan: Plan) -> Plan:
        """Return a plan in which the early jobs of another wait for their due dates."""
        self._lay_out(plan, None, MEND)
        self._do(WAIT)
        return self._frame.plan(self._board.now)

    def postponed(self, plan: Plan) -> Plan:
        """Return a plan whose jobs end as in another, and begin as late as that allows."""
        self._lay_out(plan, None, MEND)
        self._do(POSTPONE)
        return self._frame.plan(self._board.now)

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan."""
        self._board.dice[:], self._temperament = new_dice(rng), temperament
        self._lay_out(plan, None, MEND)
        self._status["records"], self._status["best_breach"] = 0, NEVER
        self._records, self._best = 0, Candidate(self._encoding.value(plan), math.inf, plan)

    def advance(self, steps: int, since: float, until: float) -> None:
        """Make some steps at the temperature of their stage."""
        stage, mean, repairs = (since + until) / 2, self._board.mean, self._encoding.is_repair
        hot = max(self._cold, (_HOT - _COLD + self._cold) * self._temperament)
        share, fade = hot * (self._cold / hot) ** stage, 1 - 0.9 * stage
        drift = repairs * self._unit / (50 + self._encoding.free)
        if repairs:  # It must end cold enough to feel the drift.
            share *= (0.1 * drift / self._unit / self._cold) ** stage**2
        prices = Prices(
            temperature=float(share * mean * self._unit),
            laxity=float(share * mean),
            drift=float(drift),
            change=float(0.3 * fade * mean * self._unit),
        )
        self._do(ANNEAL, 0, steps if self._encoding.free else 0, prices)

    def best(self) -> Candidate:
        """Return the best plan since `begin`."""
        if self._records < self._status["records"]:
            plan, self._records = self._frame.plan(self._board.best), self._status["records"]
            value = self._encoding.value(plan)
            if self._status["best_breach"] and self._encoding.past.most_changes is not None:
                value = max(value, BREACH)  # Timing a plan does not count its changes.
            found = Candidate(value, float(self._status["best_drift"]), plan)
            self._best = min(found, self._best, key=Candidate.rank)
        return self._best

    def current(self) -> tuple[float, Plan]:
        """Return where the search is now, with its energy."""
        energy = BREACH * self._status["breach"] or self._status["energy"]
        return float(energy), self._frame.plan(self._board.now)

    def _do(self, task: int, since: int = 0, until: int = 0, prices: Prices | None = None) -> bool:
        return work(self._board, self._mix, prices or Prices(), task, since, until)

    def _lay_out(self, plan: Plan, is_missing: np.ndarray | None, task: int) -> None:
        """Put a plan on the board. Bundles that are missing or on a cycle are inserted anew."""
        bundles = self._frame.bundles
        is_out = np.isin(bundles, [] if is_missing is None else bundles[is_missing])
        table = self._encoding.timetable(plan)
        if self._encoding.has_relations:
            misplaced = self._encoding.relations.at_fault(plan, table, in_time=False)
            is_out |= np.isin(bundles, bundles[misplaced])
        for _ in range(2 + _CYCLE_VISITS // (len(bundles) + 500)):
            self._take(self._frame.layout(plan, table, is_out))
            if self._do(task):
                self._build(is_out)
                return
            is_out |= bundles == bundles[self._status["culprit"]]
        self._build_anew(table.start)

    def _build_anew(self, starts: Integers | None) -> None:
        self._take(self._frame.empty_layout())
        self._build(self._frame.bundles != NONE, starts)

    def _take(self, layout: Layout) -> None:
        for array, values in zip(self._board.now, layout, strict=True):
            array[:] = values

    def _build(
        self,
        is_missing: np.ndarray,
        starts: Integers | None = None,
        blame: Integers | None = None,
        noise: float = 0,
    ) -> None:
        board, (lifted, cuts) = self._board, self._frame.strands(is_missing, starts, blame)
        board.lifted[: len(lifted)], board.cuts[: len(cuts)] = lifted, cuts
        nodes, order = board.now.nodes[: len(is_missing)], board.now.order
        nodes["latest"], nodes["latest_end"] = nodes["start"], nodes["end"]
        board.kept.nodes["start"], self._status["cursor"] = board.now.nodes["start"], 0
        for first in range(0, len(cuts) - 1, _STRANDS_PER_CALL):
            self._do(
                BUILD,
                first,
                min(first + _STRANDS_PER_CALL, len(cuts) - 1),
                Prices(laxity=float(noise)),
            )
        order[:] = order[np.argsort(nodes["start"][order], kind="stable")]


def _mix_for(encoding: Encoding, tautness: float) -> Mix:
    """The less that steps may wait, the more jobs interlock, so that they must move together."""
    is_early = encoding.earliness > 0
    return Mix(
        more=(0.3 if encoding.free > _LARGE else 0.5) + 0.2 * tautness,
        related=0.5 + 0.4 * tautness,
        partial=0.2 - 0.15 * tautness,
        nearby=0.1 + 0.2 * tautness,
        home=0.3 * encoding.is_repair,
        just_in_time=0.3 * is_early,
        settling=0.5 * is_early,
        blind=min(0.3, 20 / (1 + encoding.free**2)),
        window=200,
        noise=2 + 4 * tautness,
        aversion=2.0,
        tries=4 + 4 * tautness,
        sweeps=2,
        trust=3.0,
    )


def _tautness_of(encoding: Encoding) -> float:
    """Return the share of the steps with successors that may wait less than a mean duration."""
    back_arcs = encoding.back_arcs.nodes[: len(encoding.keys)]
    leeway = (back_arcs["max_lag"] - back_arcs["lag"])[
        back_arcs["first_after"] < back_arcs["last_after"]
    ]
    return float((leeway < encoding.fastest.mean()).sum() / max(1, len(leeway)))
