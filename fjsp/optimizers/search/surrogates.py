"""Simpler problems whose plans are good places to start, since their searches are far faster."""

import math
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from itertools import chain

import numpy as np
from pydantic import ValidationError

from fjsp.domain.constraint_types import Precedence, SameOrder
from fjsp.domain.constraints.primitives import LatestEnd, Pinned
from fjsp.domain.constraints.relations import CommonSequence, MachineLink, NoIdle, TimeLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.instance import Instance
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.state import Pin
from fjsp.domain.subshops import with_jobs, with_pins, without
from fjsp.domain.support.size_limits import MAX_MEMBERS
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.context import Context
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import NEVER, Plan, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.hard_limits import limits_of, limits_that_are
from fjsp.optimizers.search.annealing.annealer import cost_of_a_step
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.cooling import cool_until_feasible
from fjsp.optimizers.search.flow.line import stages_of
from fjsp.optimizers.search.rebuilding import build_until_feasible
from fjsp.optimizers.search.reinsertion.reinserter import STEP_WEIGHT, Reinserter
from fjsp.optimizers.search.sweeps import is_large
from fjsp.optimizers.search.team import Team

Search = Callable[[Context], None]

# Smaller shops do as well without.
_LEAST_OPERATIONS = 60
# With back arcs on more of the operations than this, a plan that ignores them is no guide.
_FEW_BACK_ARCS = 0.04
# A maximum lag is loose if it leaves so many mean durations. In a large shop a price keeps it.
_LOOSE = 1.5
# Shares of what is left of the budget: for each round on the deadlines, for the search among the
# limits themselves that follows it, and for the search without waiting.
_DEADLINE_SHARES, _MENDING_SHARE, _RELAXED_SHARE = (0.1, 0.45, 0.7), 0.02, 0.35
# In a large shop, where the search without waiting pays for exceeding the maximum lags.
_PRICED_SHARE = 0.9
# The most of the jobs that may be at risk, and the most of the budget that they get alone.
_LARGEST_CORE, _CORE_SHARE = 0.6, 0.7
# The share for the order of whole jobs.
_ORDER_SHARE = 0.75
# After a round, a late job weighs so much more, and all are due so many mean durations early.
_PRESSURE, _MARGIN = 3, 0.4


def is_near(encoding: Encoding) -> bool:
    """Say whether a shop is large, and near enough to one that needs no waiting."""
    if encoding.free < _LEAST_OPERATIONS or encoding.is_repair:
        return False
    if not encoding.has_back_arcs:
        return True
    nodes = encoding.back_arcs.nodes[: len(encoding.keys)]
    loose = _LOOSE * encoding.fastest.mean() if is_large(encoding) else NEVER // 2
    tied = int((nodes["blocking"] | (nodes["max_lag"] - nodes["lag"] < loose)).sum())
    tied += len(encoding.index.constraints.relations) * encoding.has_relations
    return tied <= _FEW_BACK_ARCS * len(encoding.keys)


def head_start(team: Team, search: Search) -> None:
    """Improve a team's plan by a search for the deadlines alone, and by one without waiting."""
    context, encoding = team.context, team.context.encoding
    if encoding.has_back_arcs and not encoding.is_repair:
        build_until_feasible(team)
    if encoding.has_relations and team.best.value >= BREACH and not encoding.is_repair:
        _settle_the_core(team, search)
        cool_until_feasible(team)
    if not is_near(encoding) or context.should_stop():
        return
    shop = _without_back_arcs(encoding, team.best.plan)
    deadlines = encoding.index.constraints.job_deadlines
    found = _meet_deadlines(team, search, shop) if deadlines else None
    weights = {m: w for m, w in context.objective.weights.items() if m != "total_earliness"}
    if encoding.may_wait and weights and not context.should_stop():
        start = context.closest() if context.history else found
        is_priced = (
            is_large(encoding) and encoding.index.constraints.max_lags and not encoding.earliness
        )
        share = _PRICED_SHARE if is_priced else _RELAXED_SHARE
        _search_instead(team, search, shop, Objective.of(weights), share, start)


def order_whole_jobs(team: Team, search: Search) -> None:
    """In a flow shop, first search the plans in which no job overtakes another."""
    context, encoding = team.context, team.context.encoding
    if encoding.free < _LEAST_OPERATIONS or encoding.index.stated_constraints:
        return
    if 1 < len(stages := stages_of(encoding)) <= MAX_MEMBERS and not context.should_stop():
        shop = encoding.instance.add(SameOrder(machines=stages))
        _search_instead(team, search, shop, context.objective, _ORDER_SHARE, None)


def _settle_the_core(team: Team, search: Search) -> None:
    """Find a schedule for just the jobs that could break a limit, and fit the rest around it."""
    encoding, shop = team.context.encoding, team.context.encoding.index
    core = {key.job for key in _at_risk(encoding)}
    links = [
        {key.job, other.job}
        for key, before in shop.predecessors.items()
        for other in before
        if other.job != key.job
    ]
    while more := [jobs for jobs in links if len(jobs & core) == 1]:
        core.update(*more)
    jobs = [job for job in shop.jobs.values() if job.name in core]
    if not 0 < len(jobs) <= _LARGEST_CORE * len(shop.jobs):
        return
    part = with_jobs(encoding.instance, jobs)
    with _other_search(team, part, Objective.of("makespan"), _CORE_SHARE) as other:
        other.target = FOREVER
        search(other)
    if found := other.closest():
        builder = team.searchers_of(Reinserter)[0]
        is_missing = np.array([key.job not in core for key in encoding.keys])
        plan = builder.following(encoding.plan(found), is_missing, keeps_starts=True)
        team.consider(Candidate(encoding.value(plan), math.inf, plan))


def _at_risk(encoding: Encoding) -> Iterator[OperationKey]:
    """Yield what cannot simply go last, and the work that has begun, which may be in its way."""
    shop = encoding.index
    yield from chain(encoding.past.fixed, shop.constraints.latest_ends, shop.pinned_starts)
    for relation in shop.constraints.all_relations:
        if isinstance(relation, NoIdle):
            yield from (key for key in relation.operations if len(shop.choices(key)) == 1)
        elif not isinstance(relation, CommonSequence):
            yield from relation.operations


def _meet_deadlines(team: Team, search: Search, shop: Instance) -> Schedule | None:
    """Take the deadlines for due dates, in rounds, until they are met. Return the last plan."""
    context, encoding, found = team.context, team.context.encoding, None
    # Tabu search can take the greatest lateness, but not with breaks, side constraints or a past.
    has_breaks = len(encoding.shop.calendars.week)
    is_path = not (has_breaks or encoding.side or encoding.past.fixed or encoding.held)
    objective = Objective.of("max_tardiness" if is_path else "total_tardiness")
    deadlines, margin = encoding.index.constraints.job_deadlines, 0
    weights, limits = dict.fromkeys(deadlines, 1), limits_of(encoding.index)
    rules = [each.rule for each in limits_that_are(LatestEnd, encoding.index, limits)]
    for share in _DEADLINE_SHARES:
        if team.best.value < BREACH or context.should_stop():
            break
        dues = {job: from_ticks(to_ticks(time) - margin) for job, time in deadlines.items()}
        jobs = [
            job.replace(due=dues.get(job.name), weight=weights.get(job.name, 0))
            for job in without(shop, rules).jobs
        ]
        found = _search_instead(team, search, shop.replace(jobs=jobs), objective, share, found)
        cool_until_feasible(team, _MENDING_SHARE * team.steps_left())
        ends = schedule_index(found).completions if found else {}
        late = [job for job, time in deadlines.items() if ends.get(job, 0) > to_ticks(time)]
        weights |= {job: _PRESSURE * weights[job] for job in late}
        margin = int(_MARGIN * encoding.fastest.mean()) * encoding.step
    return found


def _search_instead(
    team: Team,
    search: Search,
    shop: Instance,
    objective: Objective,
    share: float,
    initial: Schedule | None,
) -> Schedule | None:
    """Spend a share of the budget on another problem. Consider its best plan, and return that."""
    with _other_search(team, shop, objective, share) as other:
        _price_lags(team.context.encoding, other.encoding)
        other.initial = initial and initial.replace(instance=shop)
        try:
            search(other)
        finally:  # Ctrl-C must not lose it.
            if (found := other.closest()) is not None:
                _consider(team, found)
    return found


@contextmanager
def _other_search(
    team: Team, shop: Instance, objective: Objective, share: float
) -> Iterator[Context]:
    """Yield a search of another problem, at the expense of a team's."""
    own, steps = team.context, math.ceil(share * team.steps_left())
    seconds, seed = share * team.seconds_left(), int(team.rng.integers(2**32))
    other = own.for_another(shop, objective, seconds, own.iteration_limit and steps, seed)
    weight = STEP_WEIGHT if own.encoding.may_wait and not other.encoding.may_wait else 1
    other.iteration_limit = own.iteration_limit and weight * steps
    try:
        yield other
    finally:
        other.cancel()
        own.iterations += min(steps, other.iterations // weight)


def _price_lags(own: Encoding, other: Encoding) -> None:
    """Let the same shop without its maximum lags pay for exceeding them."""
    if own.index.constraints.max_lags and not other.has_back_arcs:
        most = own.back_arcs.nodes["max_lag"][: len(own.keys)]
        steps = np.where(most < NEVER, most * (own.step / other.step), NEVER)
        other.price_lags(integers(steps.clip(max=NEVER)), cost_of_a_step(other))


def _consider(team: Team, found: Schedule) -> None:
    encoding = team.context.encoding
    plan = encoding.plan(found)
    for builder in team.searchers_of(Reinserter)[:1]:
        plan = builder.mended(plan)
        plan = builder.waiting(plan) if encoding.earliness else plan
    team.consider(Candidate(encoding.value(plan), math.inf, plan))


def _without_back_arcs(encoding: Encoding, plan: Plan) -> Instance:
    """Linked machines are settled as a plan has them, since that costs the search nothing."""
    if not encoding.has_back_arcs:
        return encoding.instance
    limits = encoding.index.constraints.limits.values()
    rules = (each.rule for each in limits if not isinstance(each, LatestEnd | Pinned))
    relations = encoding.index.constraints.relations.items()
    others = (
        r for r, own in relations if not all(isinstance(e, TimeLag) and e.is_plain for e in own)
    )
    linked = (
        key for each in encoding.index.constraints.all_of(MachineLink) for key in each.operations
    )
    lanes, starts = encoding.shop.options.machine[plan.option], encoding.index.pinned_starts
    pins = {
        key: Pin(machine=encoding.lanes[lanes[encoding.numbers[key]]], start=starts.get(key))
        for key in linked
        if key not in encoding.past.fixed
    }
    dropped = [*rules, *others]
    shop = with_pins(without(encoding.instance, dropped), pins)
    with suppress(ValidationError):  # They may form a cycle, if the shop has no schedule.
        return shop.add(*more) if (more := [*_implied_precedences(encoding, {*dropped})]) else shop
    return shop


def _implied_precedences(encoding: Encoding, rules: Container[Rule]) -> Iterator[Precedence]:
    """Yield the time lags of some rules that are so long that one operation follows the other."""
    shop = encoding.index
    for rule, before, after, from_end, to_end, ticks, _ in shop.constraints.all_of(TimeLag):
        first, second = (
            to_ticks(max(shop.operations[k].durations.values())) for k in (before, after)
        )
        lag = ticks - first * (not from_end) - second * to_end
        if rule in rules and lag >= 0 and after not in encoding.past.fixed:
            yield Precedence(before=before, after=after, min_lag=from_ticks(lag))
