"""A shop as a table of times, with a row for each job and a column for each stage."""

import math

import numpy as np

from fjsp.domain.constraints.relations import CommonSequence
from fjsp.domain.support.model import kept_with_model
from fjsp.optimizers.core.arrays import Plan, indices, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.support import BASICS, Feature

# Kernels count in 32 bits, so that the processor judges several places at once.
_LONGEST = 2**32
# The table entries that a step of either search visits.
STEP = 2_000


class FlowLine:
    """A shop whose jobs all pass the same machines in one order, and may not overtake.

    Attributes:
        times: By job and stage.
    """

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self.times = indices(encoding.shop.options.duration).reshape(len(encoding.index.jobs), -1)

    def plan(self, jobs: Integers) -> Plan:
        """Return the plan with the jobs in some order."""
        operations = np.arange(self.times.size).reshape(self.times.shape)
        return Plan(indices(operations.ravel()), indices(operations[jobs].ravel()))

    def jobs(self, plan: Plan) -> Integers:
        """Return the order in which a plan begins its jobs."""
        stages = self.times.shape[1]
        return integers(plan.order[plan.order % stages == 0] // stages)

    def candidate(self, jobs: Integers, makespan: int) -> Candidate:
        """Return an order whose makespan is known, in steps."""
        return Candidate(self._encoding.shop.goal.makespan * makespan, math.inf, self.plan(jobs))


@kept_with_model
def is_flow_line(encoding: Encoding) -> bool:
    """Say whether a shop is a permutation flow shop with nothing more, and the makespan counts."""
    relations = encoding.index.constraints.all_relations
    if len(relations) != 1 or not isinstance(relations[0], CommonSequence):
        return False
    stages = stages_of(encoding)
    return bool(stages) and {*stages} <= {*relations[0].machines}


def stages_of(encoding: Encoding) -> list[str]:
    """Return the machines, if but for its relations a shop is a plain flow shop. Else none."""
    shop, index = encoding.shop, encoding.index
    is_plain = encoding.is_within(BASICS | Feature.RELATIONS) and not (
        len(shop.calendars.week)
        or shop.machines.setups.any()
        or shop.operations.lags.any()
        or shop.operations.release.any()
        or index.unlimited
    )
    if not is_plain or not encoding.is_for_makespan:
        return []
    routes = {tuple(step.machines for step in job.operations) for job in index.jobs.values()}
    stages = [name for machines in next(iter(routes)) for name in machines]
    is_line = (
        len(routes) == 1 < len(index.jobs)
        and len({*stages}) == len(stages) == len(next(iter(routes)))
        and all(step.after is None for step in index.operations.values())
        and shop.options.duration.sum() * len(stages) < _LONGEST
    )
    return stages if is_line else []
