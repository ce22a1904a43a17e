"""The Python side of a search over pieces."""

import math

import numpy as np

from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.search.annealing.cutting import Cut
from fjsp.optimizers.search.annealing.graph import Journal
from fjsp.optimizers.search.annealing.steps import plan_of
from fjsp.optimizers.search.annealing.walk import Walk
from fjsp.optimizers.search.candidate import Candidate


class Walker:
    """Holds a piece and a walk through it. A subclass says how to advance."""

    stages = 8

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._whole: Cut | None = None
        self.size = len(encoding.keys)

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan, all of which may change."""
        encoding, shop = self._encoding, self._encoding.shop
        if self._whole is None or encoding.side:
            plan = encoding.settled(plan, table := encoding.timetable(plan))
            span = slice(len(shop.past.fixed), len(plan.order))
            self._whole = self._whole or Cut(shop, plan, table, span)
        self.begin_on(self._whole, temperament, rng, plan)

    def begin_on(
        self, cut: Cut, temperament: float, rng: np.random.Generator, plan: Plan | None = None
    ) -> None:
        """Start afresh from a piece of a plan."""
        self._cut, self._piece, self._temperament = cut, cut.piece(plan), temperament
        self._journal, self._walk = Journal.of(self._piece), Walk.of(self._piece, rng)
        self._status = self._walk.status[0]
        self._best: Candidate | None = None
        self._records = 0
        self.size = len(self._piece.order)

    def best(self) -> Candidate:
        """Return the best plan since `begin`. One for a piece with exits is not timed."""
        if self._best is None or (
            not self._cut.is_partial and self._records < self._status["records"]
        ):
            plan, self._records = self._cut.plan(self._walk.best), self._status["records"]
            value = math.inf if self._cut.is_partial else self._encoding.value(plan)
            if self._piece.most_changes < NEVER and self._status["best_breach"]:
                value = max(value, BREACH)  # Timing a plan does not count its changes.
            drift = float(self._status["best_drift"]) if self._records else math.inf
            self._best = Candidate(value, drift, plan)
        return self._best

    def paste(self, plan: Plan, table: Timetable) -> int:
        """Write the piece as it is now into a plan. Return how much it delays the machines."""
        if not self._status["records"]:  # The search ended before the piece was timed.
            return 0
        self._cut.paste(plan_of(self._piece), plan)
        table.end[self._cut.operations] = self._piece.end[: self.size]
        exits = self._piece.exits
        if (company := self._piece.side) is not None:
            table.start[self._cut.operations] = company.seats["start"]
            table.side.crews[:], table.side.leader[:] = plan.crews, plan.batch
            exits = exits[: len(exits) - len(company.exit_units)]
        exits = exits[exits["node"] >= self.size]
        delays = exits["reached"] - exits["due"] + exits["slack"]
        return int(np.median(delays)) if len(delays) else 0

    def current(self) -> tuple[float, Plan]:
        """Return where the search is now, with its energy."""
        return float(self._status["energy"]), self._cut.plan(plan_of(self._piece))
