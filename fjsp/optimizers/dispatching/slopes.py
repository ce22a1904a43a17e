"""First plans for a shop whose jobs all flow one way, from early machines to late ones.

There the makespan depends most on the order of whole jobs, which local search changes slowly. As in
the rules of Johnson and Palmer for flow shops, a job goes first if its work leans towards the late
machines, which would otherwise stand idle at the start.
"""

import numpy as np

from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import Rules

# The deviation of the machines' stages is 0.29 in a flow shop, and near 0 with random routes.
_LEAST_DEVIATION = 0.15
# The busiest machines count most, by this power of their load.
_LOAD_POWER = 4
# The blur on each job's slope, in standard deviations of the slopes.
_BLUR = 0.6


class Slopes:
    """How far each job's work leans towards the late machines.

    Attributes:
        has_flow: Whether the machines differ in how early in their jobs they are needed.
    """

    def __init__(self, encoding: Encoding, rules: Rules) -> None:
        shop, work, self._rules = encoding.shop, encoding.fastest + 1e-9, rules
        job, operation, machine = shop.operations.job, shop.options.operation, shop.options.machine
        total = np.bincount(job, work)
        # From the middle of each job to the middle of each of its operations.
        self._offset = np.cumsum(work) - work / 2 - (np.cumsum(total) - total / 2)[job]
        share = (work / np.bincount(operation))[operation]
        load = np.bincount(machine, share) + 1e-9
        stage = np.bincount(machine, share * (self._offset / total[job])[operation]) / load
        self.has_flow = bool(np.average(stage**2, weights=load) > _LEAST_DEVIATION**2)
        lean = stage * (load / load.max()) ** _LOAD_POWER
        slope = np.bincount(job[operation], share * lean[machine])
        self._slope, self._job, self._span = slope / (slope.std() + 1e-9), job, load.max()

    def random_plan(self, rng: np.random.Generator) -> Plan:
        """Return a plan that spreads the jobs over time by their blurred slopes."""
        rank = rng.normal(-self._slope, _BLUR).argsort().argsort()
        middle = self._span * rank / len(rank)
        return self._rules.plan_by(middle[self._job] + self._offset, rng)
