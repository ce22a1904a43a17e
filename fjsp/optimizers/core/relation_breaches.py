"""How far a timed plan breaks a shop's relations, and which operations are at fault."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise
from typing import NamedTuple

import numpy as np

from fjsp.domain.constraints.relations import (
    Adjacency,
    CommonSequence,
    Disjunction,
    MachineLink,
    NoIdle,
    TimeLag,
)
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.arrays import Plan, Shop, integers
from fjsp.optimizers.core.state_encoding import fixed_times
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Indices, Integers

# By how many steps something is broken, and the operations that must move to mend it.
Breach = tuple[int, Integers]


# In mean durations.
_MISPLACEMENT = 20


class _Times(NamedTuple):
    """Each operation's machine and times. Loads that start and end together have one `turn`."""

    machine: Integers
    start: Integers
    end: Integers
    turn: Integers
    order: Indices


class RelationBreaches:
    """Judges the plans of one shop. An operation in a wrong place counts as many steps.

    Attributes:
        operations: Those that any relation binds.
    """

    def __init__(
        self,
        shop: ShopIndex,
        past: Commitments,
        numbers: Mapping[OperationKey, int],
        arrays: Shop,
        step: int,
    ) -> None:
        self._shop, self._numbers, self._keys = shop, numbers, [*numbers]
        self._arrays, self._step, relations = arrays, step, shop.constraints.all_relations
        self._relations = [
            (e, self._numbered(e.operations)) for e in relations if not isinstance(e, TimeLag)
        ]
        self.operations = np.unique(
            self._numbered(key for each in relations for key in each.operations)
        )
        lags = shop.constraints.all_of(TimeLag)
        rows = [
            (numbers[e.before], numbers[e.after], e.from_end, e.to_end, e.ticks // step)
            for e in lags
        ]
        self._lags = integers(rows).reshape(-1, 5).T
        self._fixed = fixed_times(past, step)
        self._misplacement = 1 + _MISPLACEMENT * int(arrays.options.duration.mean())
        self._is_reported = np.zeros(len(numbers), bool)
        self._is_reported[self._numbered(shop.reported)] = True
        self._placeless = {
            numbers[key] for key, line in past.fixed.items() if shop.is_placeless(line)
        }

    def excess(self, plan: Plan, table: Timetable) -> int:
        """Return the sum of a plan's breaches."""
        times = self._times(plan, table)
        return sum(size for size, _ in chain(self._in_time(times), self._in_queues(times)))

    def at_fault(self, plan: Plan, table: Timetable, *, in_time: bool) -> Integers:
        """Return the operations that are in wrong places, and perhaps those at wrong times."""
        times = self._times(plan, table)
        breaches = chain(self._in_queues(times), self._in_time(times) if in_time else ())
        return np.concatenate(
            [integers([]), *(operations for size, operations in breaches if size)]
        )

    def _numbered(self, keys: Iterable[OperationKey]) -> Integers:
        return integers([self._numbers[key] for key in keys])

    def _times(self, plan: Plan, table: Timetable) -> _Times:
        arrays, times = self._arrays, np.stack([table.start, table.end])
        times[:, arrays.past.fixed] = self._fixed
        by_time, turn = np.lexsort(times[::-1]), np.zeros(len(plan.order), np.int64)
        turn[by_time[1:]] = np.diff(times[:, by_time]).any(axis=0).cumsum()
        machine = arrays.machines.owner[arrays.options.machine[plan.option]]
        return _Times(machine, times[0], times[1], turn, plan.order)

    def _in_time(self, times: _Times) -> Iterator[Breach]:
        """Yield the breaches that starting later may mend."""
        before, after, from_end, to_end, lag = self._lags
        points = np.stack([times.start, times.end])
        short = np.maximum(0, points[from_end, before] + lag - points[to_end, after])
        yield int(short.sum()), after[short > 0]
        for relation, operations in self._relations:
            if isinstance(relation, Disjunction):
                yield self._overlaps(relation, operations, times)
            elif isinstance(relation, NoIdle):
                yield self._idle_time(relation.machine, times), integers([])

    def _in_queues(self, times: _Times) -> Iterator[Breach]:
        for relation, operations in self._relations:
            match relation:
                case MachineLink():
                    wrong = self._misplaced(relation.is_same, operations, times)
                case Adjacency():
                    wrong = self._parted(operations, times)
                case CommonSequence():
                    wrong = self._out_of_sequence(relation.machines, operations, times)
                case _:
                    continue
            yield self._misplacement * len(wrong), wrong

    def _misplaced(self, is_same: bool, operations: Integers, times: _Times) -> Integers:
        machine = times.machine[operations]
        is_wrong = (machine != machine[0]).any() if is_same else np.bincount(machine)[machine] > 1
        return operations[is_wrong & ~self._is_reported[operations]]

    def _parted(self, operations: Integers, times: _Times) -> Integers:
        turn, wrong, head = times.turn, list[int](), operations[0]
        rivals = turn[(times.machine == times.machine[head]) & ~self._is_reported]
        for first, second in pairwise(operations.tolist()):
            is_instant = times.start[first] == times.end[first]
            is_behind = turn[first] < turn[second] + is_instant
            has_mates = first != head and not is_instant and (rivals == turn[first]).sum() > 1
            is_parted = ((turn[first] < rivals) & (rivals < turn[second])).any()
            if not is_behind or has_mates or is_parted:
                wrong += first, second
        return integers(wrong)

    def _overlaps(self, relation: Disjunction, operations: Integers, times: _Times) -> Breach:
        sizes = integers([*map(len, relation.groups)])
        first = sizes.cumsum() - sizes
        start = np.minimum.reduceat(times.start[operations], first)
        end = np.maximum.reduceat(times.end[operations], first)
        has_begun = np.logical_or.reduceat(self._is_reported[operations], first)
        reach = end[:, None] - start
        overlap = np.triu(np.minimum(reach, reach.T).clip(0) * ~(has_begun[:, None] & has_begun), 1)
        return int(overlap.sum()), operations[overlap.any(axis=0).repeat(sizes)]

    def _idle_time(self, machine: str, times: _Times) -> int:
        shop, step, keys, idle = self._shop, self._step, self._keys, 0
        own = times.order[times.machine[times.order] == [*shop.machines].index(machine)].tolist()
        free = to_ticks(shop.known_until)
        for first, second in pairwise(each for each in own if each not in self._placeless):
            awaited = self._numbered(shop.constraints.blocking.get(keys[first], ()))
            free = max(free, step * int(times.start[awaited].max(initial=times.end[first])))
            if (start := step * int(times.start[second])) > free and not self._is_reported[second]:
                setup = setup_between(shop, machine, keys[first], keys[second])
                idle += max(0, shop.calendars[machine].working_time(free, start) - setup)
        return idle // step

    def _out_of_sequence(
        self, machines: Sequence[str], operations: Integers, times: _Times
    ) -> Integers:
        """Return the operations of the jobs without which the rest have one sequence."""
        job, names = self._arrays.operations.job[operations], [*self._shop.machines]
        queues: dict[bytes, tuple[Integers, Integers]] = {}  # Most are alike.
        for machine in map(names.index, machines):
            here = np.flatnonzero(times.machine[operations] == machine)
            here = here[np.lexsort((times.turn[operations[here]], job[here]))]
            visits = (
                integers(job[here]),
                np.unique(times.turn[operations[here]], return_inverse=True)[1],
            )
            queues[np.concatenate(visits).tobytes()] = visits
        is_wrong = np.zeros(len(self._shop.jobs), bool)
        for (jobs, turns), (others, later) in combinations(queues.values(), 2):
            one, other = (np.bincount(each, minlength=len(is_wrong)) for each in (jobs, others))
            is_wrong |= (one != other) & (one * other > 0)
            in_both, matches = (one == other)[jobs], later[(one == other)[others]]
            order = np.lexsort((matches, turns[in_both]))[::-1]
            is_wrong[
                jobs[in_both][order][np.minimum.accumulate(matches[order]) < matches[order]]
            ] = True
        return operations[is_wrong[job]]
