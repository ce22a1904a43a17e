"""Annealing on several threads, which regroup at the best state after every round."""

import math

from fjsp.optimizers.core import BREACH
from fjsp.optimizers.dispatching.dispatch import best_by_rules
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.search.annealing.annealer import Annealer
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.reinsertion.reinserter import Reinserter
from fjsp.optimizers.search.team import Task, Team

_ROUNDS, _SHORTEST_ROUND = 24, 200
# Cycles that find nothing begin ever hotter, and then start over.
_HEATS = 1, 2, 4, 8, 16
# When repairing, the last part of the budget, and of the cooling, only reduces what has moved.
_SETTLING_SHARE = 0.3
_SETTLING_STAGE = 0.7
_SETTLING_STEPS = 1_000
_RESETTLING_STAGES = 0.5, 0.3, 0.1


def cooling_cycles(team: Team, steps: float = math.inf, reserve: float = 0) -> None:
    """Cool again and again from the best plan, for some steps or until only a reserve is left."""
    context, end = team.context, team.context.iterations + steps
    kept = reserve * team.steps_left()
    longest = _coolers(team)[0].cycle
    stalls = 0
    while context.iterations < end and not context.should_stop():
        before, heat = team.best.value, _HEATS[stalls % len(_HEATS)]
        cool(team, min(longest, end - context.iterations), reserve=kept, heat=heat)
        stalls = 0 if team.best.value < before else stalls + 1
        kept = reserve * (context.iterations + team.steps_left())  # At first the pace was a guess.
        if team.steps_left() <= 1.1 * kept:
            return


def repair(team: Team) -> None:
    """Search as usual, and then draw the best plan back towards the old one."""
    context = team.context
    if context.encoding.free:
        cooling_cycles(team, reserve=_SETTLING_SHARE)
        _settle(team)
        # The rules forget the old plan, so they come last, in case the budget was too short.
        if context.encoding.past.most_changes is None and not context.encoding.has_back_arcs:
            plan = best_by_rules(context, Rules(context.encoding))
            ruled = Candidate(context.encoding.value(plan), math.inf, plan)
            if ruled.rank() < team.best.rank():
                team.consider(ruled)
                _settle(team)


def _settle(team: Team) -> None:
    """Reduce what has moved. A search that met its goal early has time to do so from more heat."""
    context, steps = team.context, _SETTLING_STEPS * len(team.best.plan.order)
    cool(team, steps, first_stage=_SETTLING_STAGE)
    stalls, has_strayed = 0, len(context.history) > 1 and context.best <= context.goal
    while has_strayed and stalls < len(_RESETTLING_STAGES):
        before = team.best.rank()
        cool(team, steps, first_stage=_RESETTLING_STAGES[stalls])
        stalls = 0 if team.best.rank() < before else stalls + 1


def cool_until_feasible(team: Team, most_steps: float = math.inf) -> None:
    """Search until a plan keeps every limit, in cycles that grow longer."""
    context, steps = team.context, _SHORTEST_ROUND * 10
    end = context.iterations + most_steps
    while team.best.value >= BREACH and context.iterations < end and not context.should_stop():
        steps *= 2
        cool(team, min(steps, end - context.iterations))


def cool(
    team: Team, steps: float, first_stage: float = 0, reserve: float = 0, heat: float = 1
) -> None:
    """Cool once from the best plan. The pace adapts, so that it is cold when the budget ends."""
    context, start, leader = team.context, team.best.plan, None
    walkers = _coolers(team)
    end = context.iterations + steps
    temperament = heat * walkers[0].affordable_heat(min(steps, team.steps_left()))
    rounds = math.ceil(min(_ROUNDS, steps / _SHORTEST_ROUND))
    for number in range(rounds):
        left = min(end - context.iterations, team.steps_left() - reserve)
        if left <= 0 or context.is_over() or (context.should_stop() and not first_stage):
            return
        since, until = (first_stage + (1 - first_stage) * n / rounds for n in (number, number + 1))
        tasks = [
            Task(None if each is leader else start, temperament, each, (since, until))
            for each in walkers
        ]
        team.work(tasks, math.ceil(left / (rounds - number)))
        leader = min(walkers, key=lambda each: each.current()[0])
        _, start = leader.current()


def _coolers(team: Team) -> list[Annealer | Reinserter]:
    return [*team.searchers_of(Annealer), *team.searchers_of(Reinserter)]
