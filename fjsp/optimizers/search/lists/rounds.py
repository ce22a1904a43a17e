"""Giving a share of a team's budget to a search over lists, where the shop suits one."""

import math
from collections.abc import Callable
from itertools import cycle
from operator import attrgetter

from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.search.lists.activity_list import ActivityList
from fjsp.optimizers.search.lists.job_order import JobOrder
from fjsp.optimizers.search.lists.pools import pools_in
from fjsp.optimizers.search.lists.stages import mirrored, stages_in
from fjsp.optimizers.search.lists.walk import ListSearcher
from fjsp.optimizers.search.team import Budget, Task, Team

# Smaller shops do as well without.
_LEAST_OPERATIONS = 60
# Of what is left of the budget: for a trial, and after one that wins. Local search adds little to
# a makespan, and more to other objectives.
_TRIAL_SHARE, _MAKESPAN_SHARE, _OTHER_SHARE = 0.05, 0.93, 0.6
# A cycle of cooling has so many rounds, and at most so many steps times the square of its list.
_ROUNDS, _CYCLE, _MOST_STALLS = 16, 600, 4
# For this share of a cycle the workers keep apart.
_APART = 0.5


def search_lists(team: Team) -> bool:
    """Try such a search, and go on with it if it beats the team's plan.

    Say whether it took its whole share. It leaves off sooner if its cycles find nothing.
    """
    context, encoding = team.context, team.context.encoding
    if encoding.free < _LEAST_OPERATIONS or context.should_stop():
        return False
    if not (new_searcher := _suited_to(encoding)):
        return False
    with Team(context, team.best.plan, new_searcher) as own:
        try:
            _cool(own, Budget(own, _TRIAL_SHARE))
            stalls = 0 if own.best.value < team.best.value else _MOST_STALLS
            budget = Budget(own, _MAKESPAN_SHARE if encoding.is_for_makespan else _OTHER_SHARE)
            while (
                stalls < _MOST_STALLS
                and budget.steps_left() >= _ROUNDS
                and not context.should_stop()
            ):
                before = own.best.value
                _cool(own, budget)
                stalls = 0 if own.best.value < before else stalls + 1
        finally:  # Ctrl-C must not lose it.
            team.consider(own.best._replace(temperament=team.best.temperament))
    return stalls < _MOST_STALLS


def _suited_to(encoding: Encoding) -> Callable[[], ListSearcher] | None:
    if pools := pools_in(encoding):
        return lambda: ActivityList(encoding, pools)
    if stages := stages_in(encoding):
        ways = cycle(filter(None, [stages, mirrored(encoding, stages)]))
        return lambda: JobOrder(encoding, own := next(ways), is_mirrored=own is not stages)
    return None


def _cool(team: Team, budget: Budget) -> None:
    """Cool once from the best plan. In the later rounds, all go on from the best list."""
    searchers = [each for each in team.searchers if isinstance(each, ListSearcher)]
    start = team.best.plan
    longest = _CYCLE * searchers[0].length ** 2 / _ROUNDS
    for number in range(_ROUNDS):
        if (left := budget.steps_left()) <= 0 or team.context.should_stop():
            return
        stage = number / _ROUNDS, (number + 1) / _ROUNDS
        if stage[0] >= _APART:
            leader = min(searchers, key=attrgetter("energy"))
            for each in searchers:
                each.follow(leader)
        tasks = [Task(None if number else start, 1, each, stage) for each in searchers]
        team.work(tasks, math.ceil(min(longest, left / (_ROUNDS - number))))
