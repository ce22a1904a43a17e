"""Proving a makespan from the busiest pools of machines alone.

The model keeps only the operations that must run in those pools. All others become lags of their
least times. It asks whether that relaxation can end one step before the best plan does. Redundant
constraints make the answer quick: a cumulative for each pool, and for each machine that its load
fits between the head of its first operation and the tail of its last.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import cached_property
from itertools import pairwise

from ortools.sat.python import cp_model

from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.solver import Solver

# A pool is busy if its least work fills this share of the makespan.
_BUSY = 0.4
# The relaxation may keep at most this share of the operations, with at most so many options.
_MOST_KEPT, _MOST_OPTIONS, _MOST_POOLS = 0.6, 2_000, 500

_sum = cp_model.LinearExpr.weighted_sum


class Bottleneck:
    """The busy pools of a shop without batches or routes, for a makespan of about some steps.

    Attributes:
        encoding: The shop.
        times: Of each operation, on each machine that can do it.
        kept: The operations that must run in those pools.
        is_small: Whether they are a small enough part of the shop to be worth a model.
    """

    def __init__(self, encoding: Encoding, makespan: int) -> None:
        shop, self.encoding = encoding.shop, encoding
        options = [*zip(shop.options.machine.tolist(), shop.options.duration.tolist(), strict=True)]
        self.times = [
            dict(options[a:b]) for a, b in pairwise(shop.operations.first_option.tolist())
        ]
        self._least = [min(each.values()) for each in self.times]
        work = Counter[frozenset[int]]()
        for times, least in zip(self.times, self._least, strict=True):
            work[frozenset(times)] += least
        self._pools = [
            pool
            for pool, _ in work.most_common(_MOST_POOLS)
            if sum(time for own, time in work.items() if own <= pool) > _BUSY * makespan * len(pool)
        ]
        busy = frozenset[int]().union(*self._pools)
        self.kept = {
            n for n, times in enumerate(self.times) if self._least[n] and times.keys() <= busy
        }
        self.is_small = 0 < len(self.kept) <= _MOST_KEPT * len(self.times)
        self.is_small &= sum(len(self.times[n]) for n in self.kept) <= _MOST_OPTIONS

    def rules_out(self, makespan: int, is_over: Callable[[], bool], seed: int = 0) -> bool:
        """Say whether it is proven in time that no plan ends by some steps."""
        heads, tails, _ = self.paths
        if any(heads[n] + self._least[n] + tails[n] > makespan for n in self.kept):
            return True
        solver = Solver(self._model(makespan), seed, workers=1, effort=None)
        solver.relax_fully()
        with closing(solver.solutions(is_over)) as solutions:
            return next(solutions, None) is None and solver.is_infeasible

    @cached_property
    def paths(self) -> tuple[list[int], list[int], list[dict[int, int]]]:
        """Each operation's head and tail, and its least lag after each kept one before."""
        operations, least = self.encoding.shop.operations, self._least
        first, order = (
            operations.first_predecessor.tolist(),
            self.encoding.topological_order().tolist(),
        )
        arcs = [*zip(operations.predecessors.tolist(), operations.lags.tolist(), strict=True)]
        heads, tails = operations.release.tolist(), [0] * len(least)
        lags: list[dict[int, int]] = [{} for _ in least]
        for own in order:
            for before, lag in arcs[first[own] : first[own + 1]]:
                heads[own] = max(heads[own], heads[before] + least[before] + lag)
                passed = {other: time + least[before] for other, time in lags[before].items()}
                for other, time in ({before: 0} if before in self.kept else passed).items():
                    lags[own][other] = max(lags[own].get(other, 0), time + lag)
        for own in reversed(order):
            for before, lag in arcs[first[own] : first[own + 1]]:
                tails[before] = max(tails[before], lag + least[own] + tails[own])
        return heads, tails, lags

    def _model(self, makespan: int) -> cp_model.CpModel:
        loads, (heads, tails, lags) = Loads(self, self.kept), self.paths
        model, runs = loads.model, dict[int, cp_model.IntervalVar]()
        starts, ends = dict[int, cp_model.IntVar](), dict[int, cp_model.IntVar]()
        for own in sorted(self.kept):
            start, end = (
                model.new_int_var(heads[own], makespan - tails[own], "") for _ in range(2)
            )
            starts[own], ends[own], times = start, end, self.times[own]
            length = model.new_int_var_from_domain(
                cp_model.Domain.from_values([*{*times.values()}]), ""
            )
            runs[own] = model.new_interval_var(start, length, end, "")
            model.add(length == loads.duration(own))
        for own, start in starts.items():
            for before, lag in lags[own].items():
                model.add(start >= ends[before] + lag)
        for pool in self._pools:
            members = [run for own, run in runs.items() if self.times[own].keys() <= pool]
            model.add_cumulative(members, [1] * len(members), len(pool))
        for machine, chosen in loads.uses.items():
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(
                    starts[n], self.times[n][machine], is_on, ""
                )
                for n, is_on in chosen.items()
            )
            is_idle = model.new_bool_var("")
            model.add_bool_and(~is_on for is_on in chosen.values()).only_enforce_if(is_idle)
            head, tail = (loads.one_of(machine, each, is_idle)[1] for each in (heads, tails))
            model.add(head + loads.of(machine) + tail <= makespan)
        return model


class Loads:
    """A model in which each of some operations takes one machine.

    Attributes:
        model: The model.
        uses: For each machine, whether each operation takes it.
    """

    def __init__(self, bottleneck: Bottleneck, operations: Iterable[int]) -> None:
        self.model, self._times = cp_model.CpModel(), bottleneck.times
        self.uses = defaultdict[int, dict[int, cp_model.IntVar]](dict)
        for own in sorted(operations):
            for machine in self._times[own]:
                self.uses[machine][own] = self.model.new_bool_var("")
            self.model.add_exactly_one(self.uses[machine][own] for machine in self._times[own])

    def of(self, machine: int) -> cp_model.LinearExpr:
        """Return a machine's load."""
        uses = self.uses[machine]
        return _sum([*uses.values()], [self._times[own][machine] for own in uses])

    def duration(self, own: int) -> cp_model.LinearExpr:
        """Return an operation's time on the machine that it takes."""
        times = self._times[own]
        return _sum([self.uses[machine][own] for machine in times], [*times.values()])

    def one_of(
        self, machine: int, times: list[int], *unless: cp_model.IntVar
    ) -> tuple[dict[int, cp_model.IntVar], cp_model.LinearExpr]:
        """Pick any one of a machine's operations. Return whether each is picked, and its time."""
        picked = {own: self.model.new_bool_var("") for own in self.uses[machine]}
        self.model.add_exactly_one(*picked.values(), *unless)
        for own, is_picked in picked.items():
            self.model.add_implication(is_picked, self.uses[machine][own])
        return picked, _sum([*picked.values()], [times[own] for own in picked])
