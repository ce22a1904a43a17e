"""Local search as an optimizer, and the choice of search for a shop."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from fjsp.domain.support.model import Model
from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.back_arcs import strain
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.placing import time_plan
from fjsp.optimizers.dispatching.priorities import run_by_priority
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.dispatching.simulation import run_events
from fjsp.optimizers.jit.compiler import Kernel
from fjsp.optimizers.run import Run, context_of
from fjsp.optimizers.search.annealing.annealer import Annealer, anneal
from fjsp.optimizers.search.annealing.pricing import flow_back
from fjsp.optimizers.search.black_box import anneal_functions
from fjsp.optimizers.search.cooling import cool_until_feasible, cooling_cycles, repair
from fjsp.optimizers.search.flow.beam import extend, rank_children
from fjsp.optimizers.search.flow.insertion import Inserter, reorder
from fjsp.optimizers.search.flow.line import FlowLine, is_flow_line
from fjsp.optimizers.search.flow.rounds import first_order, order_jobs
from fjsp.optimizers.search.lists.rounds import search_lists
from fjsp.optimizers.search.paths import searcher
from fjsp.optimizers.search.paths.problem import as_path_problem
from fjsp.optimizers.search.paths.searcher import TabuSearcher
from fjsp.optimizers.search.prioritizing import prioritize
from fjsp.optimizers.search.reinsertion.encoding import Frame
from fjsp.optimizers.search.reinsertion.kernel import work
from fjsp.optimizers.search.reinsertion.reinserter import Reinserter
from fjsp.optimizers.search.reinsertion.starting import first_plan
from fjsp.optimizers.search.rigid import is_rigid, resequence, sequence_rigid_jobs
from fjsp.optimizers.search.surrogates import head_start, is_near
from fjsp.optimizers.search.sweeps import is_large, sweep
from fjsp.optimizers.search.team import Budget, Task, Team
from fjsp.optimizers.search.variants import through_variants
from fjsp.optimizers.support import BACK_ARCS, BASICS, SIDE_CONSTRAINTS, STATE, Feature

SUPPORTED = BASICS | SIDE_CONSTRAINTS | BACK_ARCS | STATE | Feature.LATEST_ENDS | Feature.EARLINESS
SUPPORTED |= Feature.RELATIONS | Feature.OVERLAPS

# The steps of a round are this over the number of operations, within limits.
_ROUND = 100_000_000
_PRIORITY_SHARE = 0.08


class Tabu(Model):
    """Local search from the initial schedule or the best dispatching rule, on every worker.

    Where the objective is a longest path, that is tabu search. Elsewhere heads and tails cannot
    judge a move, so moves are tried exactly and accepted as in annealing. Where work must wait on
    purpose, a move reinserts whole jobs. An iteration is one step of each worker.
    """

    def optimize(self, run: Run) -> None:
        """Search until a limit."""
        through_variants(search_anew, search_anew)(context_of(run))


@contextmanager
def started(context: Context) -> Iterator[tuple[Team, Rules]]:
    """Yield a team at its starting plan, and the shop's rules."""
    context.require(SUPPORTED)
    encoding, rules = context.encoding, Rules(context.encoding)
    expected = Kernel.expecting(*(each.serving(encoding.shop) for each in _kernels_for(encoding)))
    with expected, team_for(context, _first_plan(context, rules)) as team:
        yield team, rules
        if encoding.earliness and team.best.value < BREACH:
            plan = team.searchers_of(Reinserter)[0].postponed(team.best.plan)
            team.consider(team.best._replace(value=encoding.value(plan), plan=plan))


def _first_plan(context: Context, rules: Rules) -> Plan:
    if context.initial is not None or not is_flow_line(context.encoding):
        return first_plan(context, rules)
    context.offer_plan(plan := first_order(FlowLine(context.encoding)))
    return plan


def _kernels_for(encoding: Encoding) -> list[Kernel[..., Any]]:
    """Return what a search will call, the slowest to compile at either end."""
    if as_path_problem(encoding, int(encoding.fastest.sum() / len(encoding.index.machines))):
        return [searcher.search, time_plan, run_events]
    if is_flow_line(encoding):
        return [reorder, rank_children, extend, time_plan, strain]
    annealing: list[Kernel[..., Any]] = [anneal, time_plan, run_events, run_by_priority, flow_back]
    if not encoding.may_wait:
        return annealing
    if is_near(encoding):
        return [*annealing, strain, work]
    return [work, strain, *[resequence] * is_rigid(encoding), run_events, time_plan]


def team_for(context: Context, start: Plan) -> Team:
    """Return a team with the kind of search that suits the shop."""
    encoding = context.encoding
    if is_flow_line(encoding):
        return Team(context, start, partial(Inserter, FlowLine(encoding)))
    if encoding.may_wait:
        frame = Frame(encoding)
        return Team(context, start, lambda: Reinserter(encoding, frame))
    if problem := as_path_problem(encoding, int(encoding.timetable(start).end.max())):
        return Team(context, start, lambda: TabuSearcher(encoding, problem))
    return Team(context, start, lambda: Annealer(encoding))


def follows_paths(team: Team) -> bool:
    """Say whether a team's search is tabu search, and not annealing."""
    return bool(team.searchers_of(TabuSearcher))


def search(team: Team, steps: float = math.inf) -> None:
    """Search from the team's best plan, for some steps or until the run stops."""
    if follows_paths(team):
        tabu_rounds(team, steps)
    elif team.searchers_of(Inserter):
        order_jobs(team, steps)
    else:
        cooling_cycles(team, steps)


def search_alone(team: Team, rules: Rules) -> None:
    """Search without a population until the run stops."""
    context = team.context
    if context.encoding.is_repair:
        repair(team)
        return
    if not team.searchers_of(Inserter):
        head_start(team, search_anew)
        sequence_rigid_jobs(team)
        if context.encoding.has_relations:
            search_lists(team)
    if follows_paths(team) or context.encoding.may_wait or not is_large(context.encoding):
        search(team)
    else:
        cool_until_feasible(team)
        tuned = prioritize(team, rules, Budget(team, _PRIORITY_SHARE)).setting.candidate
        search_lists(team)
        # Windows make room for held starts at a far lower cost than mending does.
        if tuned.value < team.best.value and not context.should_stop():
            sweep(team, rules.reserver, tuned.plan)
        while not context.should_stop():
            sweep(team, rules.reserver)


def search_anew(context: Context) -> None:
    """Search from a starting plan, without a population, until the run stops."""
    if context.objective.functions:
        anneal_functions(context, search_anew)
        return
    with started(context) as (team, rules):
        search_alone(team, rules)


def tabu_rounds(team: Team, steps: float) -> None:
    """After each round, the worker that made progress carries on and the others join it."""
    context, leader = team.context, None
    length = min(50_000, max(500, _ROUND // len(team.best.plan.order)))
    end = context.iterations + steps
    while context.iterations < end and not context.should_stop():
        before = team.best
        tasks = [
            Task(None if each is leader else before.plan, before.inherited(team.rng), each)
            for each in team.searchers
        ]
        found = team.work(tasks, math.ceil(min(length, end - context.iterations)))
        ranks = [candidate.rank() for candidate in found]
        leader = team.searchers[ranks.index(min(ranks))] if min(ranks) < before.rank() else None
