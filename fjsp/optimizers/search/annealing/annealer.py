"""Simulated annealing over pieces."""

import math
from typing import Any

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, surcharges
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import kernel
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.annealing.energy import Guide, leaves_by
from fjsp.optimizers.search.annealing.graph import Journal, load
from fjsp.optimizers.search.annealing.heat import Heat, accepts, is_resting
from fjsp.optimizers.search.annealing.moves import Mix
from fjsp.optimizers.search.annealing.penalties import repriced
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.steps import keep, make, sort_by_time, undo
from fjsp.optimizers.search.annealing.walk import Walk, judge, propose
from fjsp.optimizers.search.annealing.walker import Walker

_STEPS_PER_SORT = 256
# The first and last shares of `Heat`. Breaks make the typical harm greater, and so the end colder.
_HOT, _COLD, _COLD_WITH_BREAKS = 0.35, 0.03, 0.02
# Crews and batches like more heat, unless crews have breaks, which make the harm greater still.
_HOT_WITH_SIDE, _WITH_CREWS_ON_SHIFTS = 0.45, (0.2, 0.004)
_LONGEST_REST = 12
# A search with fewer steps than this for each operation could not cool from the full heat.
_FULL_EFFORT = 3_000
# A cycle of cooling has at most this many steps, times the square of the number of operations.
_CYCLE = 100
# As `Mix` has them. Where there is a choice, most moves that shift no job relocate or exchange.
_AIMED, _JOB_SHIFT, _MORE_JOB_SHIFT, _RESTORE = 0.8, 0.12, 0.05, 0.2
_RELOCATING, _EXCHANGING, _TRIES = 0.7, 0.45, 4
_BATCHING, _RECREWING = 0.8, 0.25
# In mean durations.
_REACH, _SOFTNESS = 1.3, 1.3
# The prices of `Guide` at first, as shares of what a step of time costs.
_WORK_PRICE, _ONWARD_PRICE, _COMPLETION_PRICE, _PEAK_PRICE = 0.15, 0.22, 0.8, 0.1
_EXCESS_PRICE, _CHANGE_PRICE = 4.0, 1.0
# In a window the exits already draw work forward.
_COMPLETION_PRICE_IN_WINDOWS = 0.3
# By the end, soft lags cost so many times more.
_STRICTNESS = 8.0


def affordable_heat(effort: float, full: float = _FULL_EFFORT) -> float:
    """Return a temperament for a search with so many steps per operation to cool in."""
    return math.pow(min(1.0, effort / full), 0.7)


def cost_of_a_step(encoding: Encoding) -> float:
    """Return roughly what a step of time costs, if it falls on a job or a machine that matters."""
    goal, mean = encoding.shop.goal, float(encoding.fastest.mean()) + 1e-3
    by_job = goal.total_tardiness + goal.total_flow_time + goal.tardy_jobs / (5 * mean)
    by_machine = goal.total_setup_time + goal.max_workload + goal.total_workload
    if goal.total_cost:
        by_machine += goal.total_cost * float(surcharges(encoding.shop).mean()) / mean
    weight = goal.weight.sum() / max(1, int(np.count_nonzero(goal.weight)))
    by_job += encoding.earliness
    return float(goal.makespan + goal.max_tardiness + by_machine + by_job * weight) or 1.0


class Annealer(Walker):
    """One thread's annealing. Its temperament scales the temperature that it begins at.

    Args:
        encoding: The shop and the objective.
        plain: A mix for annealing by the book, which nothing guides.

    Attributes:
        softness: The delay over which an exit's price grows about e times.
    """

    def __init__(self, encoding: Encoding, plain: Mix | None = None) -> None:
        super().__init__(encoding)
        self._repairs, self._is_plain = encoding.is_repair, plain is not None
        self._mean = float(encoding.fastest.mean()) + 1e-3
        self._mix = (plain or _mix_for(encoding))._replace(reach=_REACH * self._mean)
        # Only passing moves are drawn again and again.
        self._rest = _LONGEST_REST if self._mix.passing > 0.5 and not encoding.side else 0
        self.softness = _SOFTNESS * self._mean
        self._unit, self.cycle = cost_of_a_step(encoding), _CYCLE * len(encoding.keys) ** 2 + 1_000
        self._hot, self._cold = _heats_for(encoding)

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return anneal.serving(self._encoding.shop).is_ready

    def affordable_heat(self, steps: float) -> float:
        """Return a temperament for a search with so many steps to cool in."""
        return affordable_heat(steps / len(self._encoding.keys))

    def advance(self, steps: int, since: float, until: float) -> None:
        """Make some steps at the temperature of their stage."""
        stage = (since + until) / 2
        guide, most = self._guide(stage), math.inf
        if self._repairs:  # It must end cold enough to feel the drift.
            most = self._mean * (3 * self._unit) ** (1 - stage) * (0.1 * guide.drift) ** stage
        hot = max(self._cold, self._hot * self._temperament)
        heat = Heat(float(hot * (self._cold / hot) ** stage), float(most), self._rest)
        anneal(self._piece, self._journal, self._walk, self._mix, guide, heat, steps)

    def return_within_limits(self, stage: float, rng: np.random.Generator) -> None:
        """Go back to the best state, if the walk has ended further past the limits than that."""
        if self._status["excess"] > self._status["best_breach"]:
            self.begin_on(self._cut, self._temperament, rng, self._cut.plan(self._walk.best))
            self.advance(0, stage, stage)

    def _guide(self, stage: float) -> Guide:
        """Return prices that fade as the search cools, so that it ends on the objective itself."""
        if self._is_plain:
            return Guide()
        piece, fade = self._piece, 1 - 0.9 * float(stage)
        # When repairing, nothing may draw operations away from their places but the objective.
        tidiness = 0.0 if self._repairs else fade * self._unit
        # Exits say too little of how work moves on between machines, so all share their price.
        onward = float(piece.exits["slope"].sum()) / (len(piece.nodes) - self.size)
        completion = _COMPLETION_PRICE_IN_WINDOWS if self._cut.is_partial else _COMPLETION_PRICE
        return Guide(
            work=_WORK_PRICE * tidiness + _ONWARD_PRICE * onward * fade,
            completion=completion * tidiness / (len(piece.jobs) + 1),
            peak=_PEAK_PRICE * fade,
            tardy=fade,
            drift=self._repairs * self._unit / (50 + self.size),
            mean_duration=self._mean,
            softness=self.softness,
            excess=_EXCESS_PRICE * self._unit,
            change=_CHANGE_PRICE * self._unit * self._mean,
            strictness=_STRICTNESS * float(stage) ** 2,
        )


def _heats_for(encoding: Encoding) -> tuple[float, float]:
    shop = encoding.shop
    if encoding.side and (shop.side.choices["calendar"] != NONE).any():
        return _WITH_CREWS_ON_SHIFTS
    cold = _COLD_WITH_BREAKS if len(shop.calendars.week) else _COLD
    return _HOT_WITH_SIDE if encoding.side else _HOT, cold


def _mix_for(encoding: Encoding) -> Mix:
    """Without a choice of machines or of setups, relocating can do nothing that passing cannot."""
    shop = encoding.shop
    flexible = float((np.diff(shop.operations.first_option) > 1).mean())
    choice = 1.0 if shop.machines.setups.any() or encoding.side else flexible
    job_shift = _JOB_SHIFT + _MORE_JOB_SHIFT * (choice + bool(encoding.side))
    relocating = (1 - job_shift) * _RELOCATING * min(1, 3 * choice)
    return Mix(
        aimed=_AIMED,
        passing=1 - job_shift - relocating,
        job_shift=job_shift,
        exchange=_EXCHANGING * relocating,
        restore=_RESTORE * encoding.is_repair,
        tries=_TRIES if choice else 1,
        batching=_BATCHING,
        recrewing=_RECREWING,
    )


def _visits(piece: Piece, *rest: Any) -> int:
    return int(rest[-1] + 1) * (60 + 2 * len(piece.order)) * (1 if piece.side is None else 8)


@kernel(visits=_visits, twin=True)
def anneal(
    piece: Piece, journal: Journal, walk: Walk, mix: Mix, guide: Guide, heat: Heat, steps: int
) -> None:
    """Try moves, keeping those that lower the energy, and others by the Metropolis rule."""
    piece, journal, walk = by_reference(piece), by_reference(journal), by_reference(walk)
    status = walk.status[0]
    if not status.records:
        load(piece, journal)
        status.excess_price, status.change_price = guide.excess, guide.change
    is_limited, excess, changes = len(piece.limited) > 0 or piece.most_changes < NEVER, 0, 0
    energy = math.inf  # The first step moves nothing, and so finds the energy by this guide.
    for step in range(steps + 1):
        if step:
            if status.step % _STEPS_PER_SORT == 0:
                sort_by_time(piece, journal)
            status.step += 1
            while True:
                propose(piece, walk, mix)
                if not is_resting(walk):
                    break
        is_change = not step or make(piece, journal, walk.move, mix, walk.dice)
        new_energy = judge(piece, journal, walk, guide) if is_change else math.inf
        rise = new_energy - energy
        if is_limited:
            is_over = changes > piece.most_changes
            status.excess_price = repriced(piece, status.excess_price, guide.excess, excess > 0)
            status.change_price = repriced(piece, status.change_price, guide.change, is_over)
            rise += status.excess_price * (status.excess - excess)
            rise += status.change_price * (status.changes - changes)
        if accepts(walk, heat, rise):
            energy, excess, changes = new_energy, status.excess, status.changes
            status.draws -= 3
            keep(piece, journal)
        else:
            undo(piece, journal, is_change)
    status.excess = excess
    surplus = max(0, changes - piece.most_changes)
    status.energy = energy + status.excess_price * excess + status.change_price * surplus
    for index in range(len(piece.exits)):
        piece.exits[index].reached = leaves_by(piece, index)[0]
