"""The checker: constraints (1) to (5) of Feng et al. (2020), and the shop-floor rules.

It computes no start or end. It only compares the times that a schedule states, so that it can
catch a fault in any code that does compute them.
"""

from fjsp.domain.checking import (
    completeness,
    jobs,
    limits,
    lines,
    machines,
    materials,
    resources,
    state,
    stated,
)
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.report import Report
from fjsp.domain.support.bulk import in_bulk

_RULES = (
    completeness.unknown_names,
    completeness.missing_or_repeated,
    completeness.routes,
    lines.each_line,
    machines.overlaps,
    jobs.precedences,
    machines.setups,
    machines.batches,
    machines.idling,
    resources.crews,
    resources.absences,
    resources.shortages,
    resources.unnamed_holders,
    state.before_now,
    state.actuals,
    state.earlier_steps,
    state.pins,
    limits.deadlines,
    limits.own_deadlines,
    limits.waits,
    limits.blocked_machines,
    stated.constraints,
    materials.stocks,
    completeness.stated_makespan,
)


@in_bulk()
def check(plan: ScheduleIndex) -> Report:
    """Return every violation of a schedule, in O(n log n) time."""
    violations = [violation for rule in _RULES for violation in rule(plan)]
    return Report(makespan=plan.makespan, violations=violations)
