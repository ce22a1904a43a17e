"""Deciding the order of whole jobs, by searching over dispatching priorities.

Moves of a few operations cannot carry a job across a large shop, but a priority can. The search is
an evolution strategy, first over the terms of one rule and then also over a bonus for each job.
"""

import math
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.dispatching.floor import Floor, begun_plan
from fjsp.optimizers.dispatching.priorities import Priorities, run_by_priority
from fjsp.optimizers.dispatching.rules import Rules, dearness
from fjsp.optimizers.jit.compiler import Floats
from fjsp.optimizers.search.annealing.annealer import cost_of_a_step
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.team import Budget, Task, Team

_ROUNDS, _LONGEST_NOTICE = 12, 100
# On its way to a pinned start, a step is taken to need so many times its work.
_STRETCH = 4
# The terms get the first tries, this many for each job, and ever fewer after that.
_TERM_TRIES = 0.5
# The chance that a try changes a term, and the spread of the change in its logarithm.
_TERM_CHANCE, _TERM_SPREAD = 0.4, 0.6
# How many jobs' bonuses a try changes at most, and the spread of a change and of a founder's.
_MOST_JOBS, _BONUS_SPREAD, _FOUNDER_SPREAD = 5, 0.7, 0.3


class Terms(NamedTuple):
    """What a rule prefers. The first four weigh logarithms, and the rest mean durations."""

    heavy: float = 1.0
    little_remaining: float = 0.5
    short: float = 0.07
    small_job: float = 0.3
    fast_machine: float = 2.5
    lead: float = 2.5  # A job is urgent from this many times its remaining work before it is due.
    no_slack: float = 0.15
    no_setup: float = 1.5
    no_wait: float = 0.7
    notice: float = 3.0


class Setting(NamedTuple):
    """A rule with a bonus for each job, and what it gives."""

    terms: Floats
    bonus: Floats
    candidate: Candidate


def prioritize(team: Team, rules: Rules, budget: Budget) -> "Tuner":
    """Search on every thread, regrouping after each round. Return the search that did best."""
    rules.reserver.learn(team.best.plan)
    tuners = [Tuner(team.context.encoding, rules) for _ in team.searchers]
    leader = tuners[0]
    for number in range(_ROUNDS):
        if team.context.should_stop() or budget.steps_left() <= 0:
            break
        for tuner in tuners:
            tuner.setting = leader.setting
        steps = max(leader.cost, math.ceil(budget.steps_left() / (_ROUNDS - number)))
        team.work([Task(team.best.plan, searcher=tuner) for tuner in tuners], steps)
        leader = min(tuners, key=lambda tuner: tuner.setting.candidate.value)
    return leader


class Tuner:
    """One thread's search. A simulation counts as the annealing steps that take as long."""

    size, stages = 300, 1

    def __init__(self, encoding: Encoding, rules: Rules) -> None:
        self._encoding, self._reserver = encoding, rules.reserver
        self._shop = shop = rules.reserver.unheld() if encoding.held else encoding.shop
        self._expires = rules.reserver.latest_starts(_STRETCH)
        self._price = cost_of_a_step(encoding)
        self._gives_notice = bool(encoding.held or shop.soft_lags.price)
        goal, job, work = shop.goal, shop.operations.job, encoding.fastest
        self._mean, self._remaining = work.mean() + 1e-3, rules.remaining
        of_job = np.bincount(job, work)[job]
        features = (
            np.maximum(goal.weight[job], goal.weight[rules.served]) + 1e-9,
            rules.remaining + 1,
            work + 1,
            of_job + 1,
        )
        self._features = np.log(features) * [[-1], [1], [1], [1]]
        slower = shop.options.duration - work[shop.options.operation]
        self._slower = (slower + dearness(encoding)) / self._mean
        # A job without a due date is less urgent than any with one.
        latest = goal.due[goal.due < NEVER].max(initial=0) + work.sum()
        has_dates = goal.total_tardiness or goal.tardy_jobs or goal.max_tardiness
        self._due = np.minimum(goal.due, latest)[rules.served] * bool(has_dates)
        self._floor, self._table = Floor.empty(shop), Timetable.empty(shop)
        self._waits_for = self._floor.waits_for.copy()
        self.cost, self._credit, self._tries = 100 + len(job) // 3, 0, 0
        by_job = goal.total_tardiness or goal.tardy_jobs or goal.total_flow_time
        terms = Terms() if by_job else Terms(0, -2, 0.07, 0.07, no_slack=1 if has_dates else 0)
        unknown = Candidate(math.inf, math.inf, begun_plan(shop))
        self._mended = unknown, unknown
        self.setting = Setting(np.array(terms), np.zeros(len(goal.due)), unknown)

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return run_by_priority.serving(self._shop).is_ready

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Carry on from the `setting`. Plans say nothing of priorities."""
        self._rng, self._credit = rng, 0

    def advance(self, steps: int, since: float, until: float) -> None:
        """Try as many settings as the steps pay for."""
        self._credit += steps
        while self._credit >= self.cost:
            self._credit -= self.cost
            tried = self._simulate(*self._neighbour())
            if tried.candidate.value <= self.setting.candidate.value:
                self.setting = tried

    def best(self) -> Candidate:
        """Return the best plan so far. The search only prices held starts, so it is mended."""
        if (found := self.setting.candidate) is not self._mended[0]:
            self._mended = found, found
            if self._encoding.held and found.value < math.inf:
                plan = self._reserver.mended(found.plan)
                self._mended = found, Candidate(self._encoding.value(plan), math.inf, plan)
        return self._mended[1]

    def random_plan(self, rng: np.random.Generator) -> Plan:
        """Return the plan of a setting near the best, to start a population."""
        terms, bonus, _ = self.setting
        near = self._simulate(terms, bonus + rng.normal(0, _FOUNDER_SPREAD, len(bonus)))
        return self._reserver.mended(near.candidate.plan)

    def _neighbour(self) -> tuple[Floats, Floats]:
        rng, (terms, bonus, candidate) = self._rng, self.setting
        self._tries += 1
        if candidate.value == math.inf:
            return terms, bonus
        if rng.random() * self._tries < _TERM_TRIES * len(bonus):
            count = len(terms) - (not self._gives_notice)
            factors = rng.lognormal(0, _TERM_SPREAD * (rng.random(count) < _TERM_CHANCE))
            return terms * np.append(factors, [1] * (len(terms) - count)), bonus
        bonus = bonus.copy()
        jobs = rng.integers(len(bonus), size=rng.integers(1, _MOST_JOBS + 1))
        bonus[jobs] += rng.normal(0, _BONUS_SPREAD, len(jobs))
        return terms, bonus

    def _simulate(self, terms: Floats, bonus: Floats) -> Setting:
        shop, rule, plan = self._shop, Terms(*terms), begun_plan(self._shop)
        key = (terms[:4, None] * self._features).sum(axis=0) - bonus[shop.operations.job]
        priorities = Priorities(
            key[shop.options.operation] + rule.fast_machine * self._slower,
            self._due - rule.lead * self._remaining,
            0.1 + 0.8 * self._slower / (1 + self._slower),
            slack_price=rule.no_slack / self._mean,
            setup_price=rule.no_setup / self._mean,
            wait_price=rule.no_wait / self._mean,
            expires=self._expires,
            notice=self._gives_notice * (1 + int(min(rule.notice, _LONGEST_NOTICE) * self._mean)),
        )
        self._floor.waits_for[:] = self._waits_for
        value = run_by_priority(shop, priorities, self._floor, self._table, plan)
        if self._encoding.held:
            value += self._price * self._reserver.lateness(self._table)
        return Setting(terms, bonus, Candidate(value, math.inf, plan))
