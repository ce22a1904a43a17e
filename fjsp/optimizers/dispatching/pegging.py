"""Choosing who gets scarce stock, which leaves a shop that any engine can take."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np

from fjsp.domain.constraints.pegging import DeadlockError, Pegging, Rank, pegging_by
from fjsp.domain.index.precedence import successors_of, topological_order
from fjsp.domain.instance import Instance
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.subshops import pegged, pegging_like
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import NEVER
from fjsp.optimizers.dispatching.variants import Variants

Times = Mapping[OperationKey, float]

# Urgency passes down one level of a bill in each round.
_MOST_ROUNDS = 4
_TRIALS_PER_MATERIAL, _OPERATIONS_PER_TRIAL, _SEARCH_ROUNDS = 2, 100, 5
# The chances that a further job changes its place, and that it passes a further one.
_FURTHER, _FARTHER = 0.3, 0.5


class Peggings(Variants[Pegging]):
    """The peggings that a search may take. Times are in ticks."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._ledgers = self._shop.constraints.stocks
        self._keeps_the_old = self._past.most_changes is not None or bool(self._past.frozen)
        # In a larger shop, more of a trial's outcome is luck.
        noise = max(1, self._encoding.free // _OPERATIONS_PER_TRIAL)
        self.fewest_trials = _TRIALS_PER_MATERIAL * len(self._ledgers) * noise
        self.rounds = 1 if self._keeps_the_old else _SEARCH_ROUNDS

    def first(self) -> Iterator[Pegging]:
        """Yield the pegging of the given or the old plan, and some that go by urgency."""
        initial, past, found = self._context.initial, self._past, list[Pegging]()
        if initial is not None or past.former:
            lines = schedule_index(initial).by_key if initial else {**past.former, **past.fixed}
            found.append(pegging_like(self._shop, lines, past.fixed))
            yield found[0]
            if past.former and not self._keeps_the_old:
                self.promising = [each for each in self._new_work_first(lines) if each != found[0]]
                found += self.promising
                yield from self.promising
            if initial is not None or self._keeps_the_old:
                return
        for pegging in map(self._by_urgency, self._urgencies()):
            if pegging not in found:
                found.append(pegging)
                yield pegging

    def shop(self, choice: Pegging) -> Instance:
        """Return the shop with a pegging."""
        return pegged(self._context.instance, choice, self._past.fixed)

    def near(self, choice: Pegging, schedule: Schedule, rng: np.random.Generator) -> Pegging | None:
        """Let a job or two pass others in the queue for a material, or in making it."""
        if self._keeps_the_old:
            return None
        lines, shifts = schedule_index(schedule).by_key, dict[str, float]()
        sizes = np.array([len(each.takers) + len(each.givers) for each in self._ledgers])
        for number in rng.choice(len(sizes), rng.geometric(1 - _FURTHER), p=sizes / sizes.sum()):
            ledger = self._ledgers[number]
            own = [*ledger.takers, *ledger.givers]
            key = own[rng.integers(len(own))]
            if key in ledger.takers:
                times = [to_ticks(lines[other].start) for other in ledger.takers]
            else:
                times = [to_ticks(lines[other].end) for other in ledger.givers]
                times += (time for time, _ in ledger.deliveries)
            time = to_ticks(lines[key].start if key in ledger.takers else lines[key].end)
            times, way = sorted(times), rng.choice([-1, 1])
            place = np.clip(
                times.index(time) + way * rng.geometric(1 - _FARTHER), 0, len(times) - 1
            )
            shifts[key.job] = times[place] + way - time
        with suppress(DeadlockError):
            return self._by(
                lambda key: to_ticks(lines[key].start) + shifts.get(key.job, 0),
                lambda key: to_ticks(lines[key].end) + shifts.get(key.job, 0),
            )
        return choice

    def fitted(self, choice: Pegging, schedule: Schedule) -> Pegging:
        """Return the pegging that is first in, first out in a schedule."""
        with suppress(DeadlockError):
            return pegging_like(self._shop, schedule_index(schedule).by_key, self._past.fixed)
        return choice

    def _new_work_first(self, lines: Mapping[OperationKey, ScheduledOperation]) -> list[Pegging]:
        """Return the pegging of some lines, with the work that the old plan lacks served first."""
        old = (self._past.former.keys() | self._past.fixed.keys()) & lines.keys()
        with suppress(DeadlockError):
            return [
                self._by(
                    lambda key: (lines[key].start, lines[key].end) if key in old else (0, 0),
                    lambda key: to_ticks(lines[key].end) if key in lines else FOREVER,
                )
            ]
        return []

    def _urgencies(self) -> list[dict[str, float]]:
        """Return some values for each job, of which the least is the most urgent."""
        jobs, goal = self._shop.jobs, self._encoding.shop.goal
        work = np.bincount(self._encoding.shop.operations.job, self._encoding.fastest)
        latest = goal.due[goal.due < NEVER].max(initial=0) + work.sum()
        counts = (goal.weight > 0) & ((goal.due < NEVER) | bool(goal.total_flow_time))
        by_due = np.where(goal.weight > 0, np.minimum(goal.due, latest), 2 * latest)
        by_ratio = np.where(counts, work / (goal.weight + 1e-9), latest)
        rules = [by_due] if self._shop.has_due_dates else [0 * work]
        rules += [by_ratio] * bool(goal.total_tardiness or goal.total_flow_time or goal.tardy_jobs)
        if self._shop.constraints.job_deadlines:
            ends = (self._shop.constraints.job_deadlines.get(name) for name in jobs)
            step = self._encoding.step
            rules.append(np.array([2 * latest if e is None else to_ticks(e) / step for e in ends]))
            rules.append(goal.release + work)
        return [
            dict(zip(jobs, (self._encoding.step * 1.0 * r).tolist(), strict=True)) for r in rules
        ]

    def _by_urgency(self, urgency: Mapping[str, float]) -> Pegging:
        """Components take the urgency of what they go into, and are ready at their earliest."""
        pegging = Pegging(frozenset(), frozenset())
        for _ in range(_MOST_ROUNDS):
            ends, needed = self._passes(pegging, urgency)
            old, pegging = pegging, self._by(needed.__getitem__, ends.__getitem__)
            if pegging == old or not pegging.arcs or self._context.is_over():
                break
        return pegging

    def _passes(self, pegging: Pegging, urgency: Mapping[str, float]) -> tuple[Times, Times]:
        """Return each operation's first end and its last start, were all machines free."""
        waits = self._shop.forerunners.items()
        before = {key: [] if key in self._past.fixed else [*own] for key, own in waits}
        for supplier, taker in pegging.arcs:
            before[taker].append(supplier)
        order, after = topological_order(before), successors_of(before)
        (work, release), supplied = self._work_and_release, dict(pegging.releases)
        ends, needed = dict[OperationKey, float](), dict[OperationKey, float]()
        for key in order:
            if line := self._past.fixed.get(key):
                ends[key] = to_ticks(line.end)
            else:
                ready = max([release[key], supplied.get(key, 0), *(ends[o] for o in before[key])])
                ends[key] = ready + work[key]
        for key in reversed(order):
            needed[key] = min([urgency[key.job], *(needed[o] for o in after[key])]) - work[key]
        return ends, needed

    @cached_property
    def _work_and_release(self) -> tuple[Times, Times]:
        encoding = self._encoding
        work, release = (
            dict(zip(encoding.keys, (times * float(encoding.step)).tolist(), strict=True))
            for times in (encoding.fastest, encoding.shop.operations.release)
        )
        return work, release

    def _by(self, rank: Rank, end: Callable[[OperationKey], float]) -> Pegging:
        """However suppliers are reordered, begun work keeps what it has taken."""
        fixed, now = self._past.fixed, to_ticks(self._past.now)

        def real(key: OperationKey) -> float:
            return to_ticks(fixed[key].end) if key in fixed else max(end(key), now + bool(fixed))

        return pegging_by(self._ledgers, self._shop.forerunners, rank, real, fixed.__contains__)
