"""Tabu search over a sample of the annealer's moves."""

import math
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Floats, Integers, inline, kernel
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.annealing.energy import Guide
from fjsp.optimizers.search.annealing.graph import Journal, keep, load, undo
from fjsp.optimizers.search.annealing.moves import Mix, Move, add, make
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.walk import Walk, judge, propose
from fjsp.optimizers.search.annealing.walker import Walker


class Sample(NamedTuple):
    """The moves that one step compares.

    Attributes:
        size: How many they are.
        tenure: For how many evaluations a moved operation stays put.
        tabu: The evaluation until which each operation does.
        chosen: The best move so far, with its cost as the one entry of `least`.
    """

    size: int
    tenure: int
    tabu: Integers
    chosen: Move
    least: Floats


class SampledTabu(Walker):
    """One thread's tabu search. Its steps count evaluated moves."""

    stages = 1

    def __init__(self, encoding: Encoding, mix: Mix, neighbours: int, tenure: int) -> None:
        super().__init__(encoding)
        self._mix = mix._replace(reach=float(encoding.fastest.mean()) + 1e-3)
        self._settings = neighbours, min(tenure * neighbours, NEVER)

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return search.is_ready

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan."""
        super().begin(plan, temperament, rng)
        tabu = np.zeros(self.size, np.int64)
        self._sample = Sample(*self._settings, tabu, Move.empty(), np.array([math.inf]))

    def advance(self, steps: int, since: float, until: float) -> None:
        """Evaluate some moves. Tabu search is the same at every stage of a run."""
        search(self._piece, self._journal, self._walk, self._mix, Guide(), self._sample, steps)


@kernel()
def search(
    piece: Piece, journal: Journal, walk: Walk, mix: Mix, guide: Guide, sample: Sample, steps: int
) -> None:
    """Make the best of each sample of moves, unless it is tabu and sets no record."""
    piece, journal, walk = by_reference(piece), by_reference(journal), by_reference(walk)
    status, move, last = walk.status[0], walk.move, walk.status[0].step + steps
    is_final = status.records == 0  # The first move is empty, and only times the piece.
    if is_final:
        load(piece, journal)
    while is_final or status.step < last:
        if is_final:
            copy_move(sample.chosen, move)
            sample.chosen.size[0], sample.least[0] = 0, math.inf
        else:
            status.step += 1
            propose(piece, walk, mix)
        is_change, record = make(piece, journal, move, mix, walk.dice), status.best_cost
        cost = judge(piece, journal, walk, guide) if is_change or is_final else math.inf
        if is_final:
            keep(piece, journal)
            for index in range(move.size[0]):
                sample.tabu[move.parts[index].operation] = status.step + sample.tenure
        else:
            undo(piece, journal, is_change)
            is_allowed = cost < record or sample.tabu[move.parts[0].operation] < status.step
            if is_allowed and cost < sample.least[0]:
                copy_move(move, sample.chosen)
                sample.least[0] = cost
        is_final = not is_final and status.step % sample.size == 0


@inline
def copy_move(source: Move, target: Move) -> None:
    """Make one move the same as another."""
    target.size[0] = 0
    for index in range(source.size[0]):
        part = source.parts[index]
        add(target, part.operation, part.option, part.before, part.time)
