"""The order of instant steps, operations of no duration, that share a moment.

Times cannot say which of them comes first, yet it matters on a machine that has setups or that one
of them blocks. They count in an order that their precedences, the setups and the blocking allow, if
there is one. The order in which they are listed is tried first, and that takes linear time. Finding
another is a Hamiltonian path problem, so the search for it has a budget.
"""

import graphlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, groupby, pairwise
from typing import NamedTuple

from fjsp.domain.constraints.relations import Adjacency, CommonSequence
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import has_time_to_set_up
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation

Lines = Sequence[ScheduledOperation]
Leaves = Callable[[ScheduledOperation], float]  # When a line frees its machine.

_MOST_TRIES = 1_000_000


class Ties(NamedTuple):
    """How a schedule's ties were broken.

    Attributes:
        rank: Of two lines with the same times, the one whose operation has the lower rank is first.
        undecided: The instant steps for which the budget ran out before an order was found.
    """

    rank: Mapping[OperationKey, int]
    undecided: frozenset[OperationKey] = frozenset()


def break_ties(shop: ShopIndex, queues: Mapping[str, Lines], leaves: Leaves) -> Ties:
    """Order a schedule's operations, given each machine's lines by time and then as listed."""
    rank = {key: number for number, key in enumerate(shop.order)} | dict.fromkeys(shop.reported, -1)
    choosy = [
        queues[name]
        for name, machine in shop.machines.items()
        if name in queues
        and (machine.setups or any(o.start == o.end < leaves(o) for o in queues[name]))
    ]
    if not any(_are_tied(*pair) for queue in choosy for pair in pairwise(queue)):
        return Ties(rank)
    instants = _Instants(shop, queues.values(), choosy, leaves)
    order = [key for knot in instants.knots() for key in instants.order(knot)]
    return Ties(rank | {key: n for n, key in enumerate(order)}, frozenset(instants.undecided))


def listed_as_run(shop: ShopIndex, lines: Lines, order: Iterable[OperationKey]) -> Lines:
    """Swap the tied lines of a machine, for a reader that takes them in turn.

    Where there are setups, instant steps are listed in a given order. Other ties are listed as the
    shop's constraints on sequence would have them.
    """
    places, in_sequence = defaultdict(list), _sequence_of_ties(shop, lines)
    for place, line in enumerate(lines):
        if in_sequence or (line.start == line.end and shop.machines[line.machine].setups):
            places[line.machine, line.start, line.end].append(place)
    rank = {key: number for number, key in enumerate(order)} if places else {}
    listed = list(lines)
    for (machine, start, end), own in places.items():
        tied = [lines[place] for place in own]
        if in_sequence and not (start == end and shop.machines[machine].setups):
            tied = in_sequence(tied)
        else:
            tied.sort(key=lambda line: rank[line.key])
        for place, line in zip(own, tied, strict=True):
            listed[place] = line
    return listed


def _sequence_of_ties(
    shop: ShopIndex, lines: Lines
) -> Callable[[Lines], list[ScheduledOperation]] | None:
    """First comes what directly follows another line, and last what is followed.

    Between those, jobs have the order that they have on the other machines of a common sequence.
    """
    chains = (each.operations for each in shop.constraints.all_of(Adjacency))
    pairs = [*chain.from_iterable(map(pairwise, chains))]
    common = {name for each in shop.constraints.all_of(CommonSequence) for name in each.machines}
    if not (pairs or common):
        return None
    leads, starts = Counter(first for first, _ in pairs), defaultdict[str, dict[str, float]](dict)
    leads.subtract(second for _, second in pairs)
    for line in sorted((o for o in lines if o.machine in common), key=lambda o: -o.start):
        starts[line.job][line.machine] = line.start

    def is_ahead(one: str, other: str) -> bool:
        return any(time < starts[other].get(machine, time) for machine, time in starts[one].items())

    def in_sequence(tied: Lines) -> list[ScheduledOperation]:
        behind = {line.job: sum(is_ahead(o.job, line.job) for o in tied) for line in tied}
        return sorted(tied, key=lambda line: (leads[line.key], behind[line.job], line.job))

    return in_sequence


def _are_tied(first: ScheduledOperation, second: ScheduledOperation) -> bool:
    return first.start == first.end == second.start == second.end


class _Instants:
    """A schedule's instant steps, with what limits their order."""

    def __init__(
        self, shop: ShopIndex, queues: Iterable[Lines], choosy: list[Lines], leaves: Leaves
    ) -> None:
        self.undecided: set[OperationKey] = set()
        self._shop, self._leaves, self._tries = shop, leaves, _MOST_TRIES
        known = (o for queue in queues for o in queue if o.key in shop.operations)
        known = (o for o in known if o.key not in shop.reported)
        self._lines = lines = {o.key: o for o in known if o.start == o.end}
        self._waits_for = {
            key: [k for k in shop.predecessors[key] if k in lines and _are_tied(lines[k], line)]
            for key, line in lines.items()
        }
        # Where order matters, each unbroken run of instant steps, and what stands around it.
        self._runs: list[list[OperationKey]] = []
        self._around: list[tuple[Lines, Lines]] = []
        for queue in choosy:
            parts = [list(part) for _, part in groupby(queue, lambda o: lines.get(o.key) is o)]
            for before, part, after in zip([[], *parts], parts, [*parts[1:], []], strict=False):
                if lines.get(part[0].key) is part[0]:
                    self._runs.append([line.key for line in part])
                    self._around.append((before[-1:], after[:1]))
        self._run_of = {key: number for number, run in enumerate(self._runs) for key in run}

    def knots(self) -> Iterator[list[OperationKey]]:
        """Yield groups whose orders do not affect each other, each by time and precedence."""
        from networkx.utils import UnionFind

        linked: UnionFind[OperationKey] = UnionFind()
        for keys in [*self._runs, *([key, *others] for key, others in self._waits_for.items())]:
            linked.union(*keys)
        knots = defaultdict(list)
        for key in self._shop.order:
            if key in self._lines:
                knots[linked[key]].append(key)
        return (sorted(knot, key=self._time) for knot in knots.values())

    def order(self, knot: list[OperationKey]) -> list[OperationKey]:
        """Return an order that leaves time for every setup, or failing that the nearest to one."""
        runs = {self._run_of[key] for key in knot if key in self._run_of}
        for arrange in (list, sorted):  # As listed, and by name as the first release wrote them.
            queues = {n: sorted(arrange(self._runs[n]), key=self._stay) for n in sorted(runs)}
            if all(self._has_time(number, queue) for number, queue in queues.items()):
                sorter = graphlib.TopologicalSorter({key: self._waits_for[key] for key in knot})
                for first, second in (
                    pair for queue in queues.values() for pair in pairwise(queue)
                ):
                    sorter.add(second, first)
                with suppress(graphlib.CycleError):
                    return list(sorter.static_order())
        return list(dict.fromkeys([*self._search(knot), *knot]))

    def _time(self, key: OperationKey) -> float:
        return self._lines[key].start

    def _stay(self, key: OperationKey) -> tuple[float, float]:
        """Sorted by this, a step that goes on blocking its machine is the last of its moment."""
        return self._time(key), self._leaves(self._lines[key])

    def _stays_on(self, key: OperationKey) -> bool:
        arrives, leaves = self._stay(key)
        return arrives < leaves

    def _are_set_up(self, lines: Lines) -> bool:
        return all(
            has_time_to_set_up(self._shop, a, b, self._leaves(a)) for a, b in pairwise(lines)
        )

    def _has_time(self, run: int, keys: Sequence[OperationKey]) -> bool:
        before, after = self._around[run]
        return self._are_set_up([*before, *map(self._lines.__getitem__, keys), *after])

    def _search(self, knot: list[OperationKey]) -> list[OperationKey]:
        """Return the longest beginning of an order that works, searching depth first."""
        moments = {time: frozenset(keys) for time, keys in groupby(knot, self._time)}
        rank = {key: number for number, key in enumerate(knot)}
        path: list[OperationKey] = []
        queues: dict[int | None, list[OperationKey]] = defaultdict(list)
        longest, seen = list(path), set[object]()
        stack = [(left := moments[self._time(knot[0])], self._choices(left, queues, rank))]
        while stack and self._tries > 0:
            left, choices = stack[-1]
            if (key := next(choices, None)) is None:
                longest = list(path) if len(path) > len(longest) else longest
                stack.pop()
                if path:
                    queues[self._run_of.get(path.pop())].pop()
                continue
            path.append(key)
            queues[self._run_of.get(key)].append(key)
            if len(path) == len(knot):
                return path
            left = left - {key} or moments[self._time(knot[len(path)])]
            self._tries -= len(left) + len(queues)
            state = left, frozenset(self._kind(queue[-1]) for queue in queues.values() if queue)
            stack.append((left, iter(()) if state in seen else self._choices(left, queues, rank)))
            seen.add(state)
        self.undecided.update(knot if stack else ())
        return longest

    def _kind(self, key: OperationKey) -> tuple[int | None, str | None]:
        return self._run_of.get(key), self._shop.operations[key].family

    def _choices(
        self,
        left: frozenset[OperationKey],
        queues: Mapping[int | None, list[OperationKey]],
        rank: Mapping[OperationKey, int],
    ) -> Iterator[OperationKey]:
        """Return the steps that are worth trying next, out of those left at a moment."""
        ready = sorted(
            (k for k in left if left.isdisjoint(self._waits_for[k])), key=rank.__getitem__
        )
        if free := [key for key in ready if key not in self._run_of]:
            return iter(free[:1])  # Its machine takes any order, so nothing is gained by waiting.
        company = Counter(map(self._run_of.get, left))
        ready = [k for k in ready if company[self._run_of[k]] == 1 or not self._stays_on(k)]
        awaited = {other for key in left for other in self._waits_for[key]}
        distinct = {key if key in awaited else self._kind(key): key for key in reversed(ready)}
        return iter([key for key in reversed(distinct.values()) if self._may_follow(key, queues)])

    def _may_follow(
        self, key: OperationKey, queues: Mapping[int | None, list[OperationKey]]
    ) -> bool:
        run = self._run_of[key]
        (before, after), queue = self._around[run], queues.get(run, [])
        lines = [
            *([self._lines[queue[-1]]] if queue else before),
            self._lines[key],
            *(after if len(queue) + 1 == len(self._runs[run]) else []),
        ]
        return self._are_set_up(lines)
