"""Building plans anew until one keeps every limit, each time with the trouble nearer the front.

That is the squeaky wheel optimization of Joslin and Clements (1999). In a large shop, a limit that
a first plan breaks is often beyond the reach of any small move.
"""

import math

import numpy as np

from fjsp.optimizers.core import BREACH
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.reinsertion.reinserter import Reinserter
from fjsp.optimizers.search.team import Budget, Team

# Smaller shops do as well without.
_LEAST_OPERATIONS = 60
_SHARE, _MOST_STALLS = 0.7, 200
# A plan counts as a step of the search for so many of its operations.
_OPERATIONS_PER_STEP = 20


def build_until_feasible(team: Team) -> None:
    """Spend a share of the budget on that at most."""
    context, encoding, stalls = team.context, team.context.encoding, 0
    budget, blame = Budget(team, _SHARE), np.zeros(len(encoding.keys), np.int64)
    for builder in team.searchers_of(Reinserter)[: encoding.free >= _LEAST_OPERATIONS]:
        while (before := team.best.value) >= BREACH and stalls < _MOST_STALLS:
            if context.should_stop() or not budget.steps_left():
                return
            plan = builder.rebuilt(blame, team.rng)
            context.iterations += len(blame) // _OPERATIONS_PER_STEP
            team.consider(Candidate(encoding.value(plan), math.inf, plan))
            stalls = 0 if team.best.value < before else stalls + 1
