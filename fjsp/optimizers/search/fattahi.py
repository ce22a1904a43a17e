"""Our reading of the three methods of Fattahi et al. (2007) that Feng et al. quote in Table 8.

Feng et al. name them without describing them. These keep the structure that the names state, on
this package's moves, without the aiming and guidance of its own search.
"""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field

from fjsp.domain.support.model import Model
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.default_budgets import mention_time_left
from fjsp.optimizers.dispatching.dispatch import starting_plan
from fjsp.optimizers.run import Run, context_of
from fjsp.optimizers.search.annealing.annealer import Annealer
from fjsp.optimizers.search.annealing.moves import Mix
from fjsp.optimizers.search.annealing.sampled_tabu import SampledTabu
from fjsp.optimizers.search.candidate import Candidate, Searcher
from fjsp.optimizers.search.cooling import cool, cooling_cycles
from fjsp.optimizers.search.team import Task, Team
from fjsp.optimizers.support import BASICS, Feature

Count = Annotated[int, Field(ge=1, le=10**12)]

_BOTH = Mix(exchange=0.3)
_SEQUENCES_ONLY = Mix(same_machines=True)
_ROUND, _EVALUATIONS = 2_000, 20_000


class _Method(Model):
    """One thread, from the best dispatching rule. An iteration is one evaluated move.

    Attributes:
        evaluations: The budget, or `None` for all the time. `solve`'s `iterations` replaces it.
    """

    evaluations: Count | None = _EVALUATIONS

    def optimize(self, run: Run) -> None:
        """Search until the budget is spent."""
        context = context_of(run)
        context.require(BASICS | Feature.LATEST_ENDS | Feature.PROGRESS)
        context.workers = 1
        by_default = context.iteration_limit is None and self.evaluations == _EVALUATIONS
        if context.iteration_limit is None:
            context.iteration_limit = self.evaluations
        with Team(
            context, starting_plan(context), lambda: self._searcher(context.encoding)
        ) as team:
            self._search(team)
        if by_default:
            mention_time_left(context, self, "evaluations")

    @abstractmethod
    def _searcher(self, encoding: Encoding) -> Searcher: ...

    @abstractmethod
    def _search(self, team: Team) -> None: ...


class Isa(_Method):
    """Integrated simulated annealing: one cooling, whose moves change machine or order alike.

    With time for more than a shop needs, and no count, it cools again and again.
    """

    def _searcher(self, encoding: Encoding) -> Searcher:
        return Annealer(encoding, _BOTH)

    def _search(self, team: Team) -> None:
        if team.context.iteration_limit is None:
            cooling_cycles(team)
        else:
            cool(team, team.steps_left())


class Its(_Method):
    """Integrated tabu search: each step takes the best of a sample of moves of both kinds.

    Attributes:
        neighbours: The size of that sample.
        tenure: For how many steps a moved operation stays put.
    """

    neighbours: Count = 20
    tenure: Count = 5

    def _searcher(self, encoding: Encoding) -> Searcher:
        return SampledTabu(encoding, _BOTH, self.neighbours, self.tenure)

    def _search(self, team: Team) -> None:
        start: Plan | None = team.best.plan
        while not team.context.should_stop():
            team.work([Task(start, searcher=team.searchers[0])], _ROUND)
            start = None


class Hts(_Method):
    """Hierarchical tabu search: over assignments, each judged by a tabu search over sequences.

    Attributes:
        neighbours: How many changes of one operation's machine each outer step tries.
        inner_evaluations: The budget for sequencing each of them.
        tenure: For how many steps a moved operation stays put, at either level.
    """

    neighbours: Count = 5
    inner_evaluations: Count = 100
    tenure: Count = 5

    def _searcher(self, encoding: Encoding) -> Searcher:
        return SampledTabu(encoding, _SEQUENCES_ONLY, 10, self.tenure)

    def _search(self, team: Team) -> None:
        owner = team.context.encoding.shop.options.operation
        current, recent = team.best.plan, list[int]()
        while not team.context.should_stop():
            others = np.setdiff1d(np.arange(len(owner)), current.option)
            sample = (
                team.rng.permutation(others)[: self.neighbours]
                if len(others)
                else current.option[:1]
            )
            record = team.best.value
            tasks = [Task(_with_option(current, int(owner[option]), option)) for option in sample]
            found: list[Candidate] = team.work(tasks, self.inner_evaluations)
            moves = [(c, int(owner[option])) for c, option in zip(found, sample, strict=True)]
            allowed = [(c, moved) for c, moved in moves if moved not in recent or c.value < record]
            best, moved = min(allowed or moves, key=lambda move: move[0].value)
            current, recent = best.plan, [*recent, moved][-self.tenure :]


def _with_option(plan: Plan, operation: int, option: int) -> Plan:
    changed = plan.copy()
    changed.option[operation] = option
    return changed
