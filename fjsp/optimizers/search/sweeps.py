"""Annealing a large shop window by window, so that a step's cost does not grow with the shop.

A sweep goes from early to late, in windows that overlap. What follows a window is priced and not
timed: until the sweep reaches it, it keeps the times of the sweep before, which fit the breaks.
Each sweep is cooler than the last, and follows it at a distance, on another worker. So the plan
as it stands is a patchwork, which can be poor when timed exactly, and each sweep keeps its own.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.reserving import Reserver
from fjsp.optimizers.search.annealing.annealer import Annealer, affordable_heat
from fjsp.optimizers.search.annealing.cutting import Cut
from fjsp.optimizers.search.annealing.pricing import prices_of
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.team import Budget, Task, Team

# A window's operations: at least so many, and so many for each machine.
_WIDTH, _WIDTH_PER_MACHINE = 290, 6
# A shop is large if it fills more windows than this.
_LEAST_WINDOWS = 1.6
# With this many steps for each operation there is one sweep, and with four times as many, two.
_SWEEP_EFFORT = 120
# A sweep anneals each operation in so many windows.
_OVERLAP = 3
# The share that windows get of the heat that a whole shop could afford.
_HEAT = 0.7
# In mean durations, how far all sweeps together may draw work forward. Were a window held to the
# maximum waits of successors that have yet to move, no job could advance.
_ADVANCE = 100


def is_large(encoding: Encoding) -> bool:
    """Say whether annealing is better done window by window."""
    return encoding.free > _LEAST_WINDOWS * _window_width(encoding)


def _window_width(encoding: Encoding) -> int:
    machines = encoding.shop.machines.owner[encoding.shop.options.machine]
    return int(max(_WIDTH, _WIDTH_PER_MACHINE * len(np.unique(machines))))


@dataclass
class _Sweep:
    """One pass over the shop.

    Attributes:
        stage: The shares of the cooling at which each of its windows begins and ends.
        firsts: Where the windows that it has yet to be given begin.
        delay: How much later it runs than the sweep before.
        plan: What it has left behind, untouched by the sweeps that follow.
    """

    stage: tuple[float, float]
    firsts: deque[int]
    delay: int = 0
    plan: Plan | None = None


class _Window(NamedTuple):
    """Positions among the operations that have not begun. Either end may lie outside the shop."""

    sweep: _Sweep
    first: int
    stop: int


def sweep(team: Team, reserver: Reserver, start: Plan | None = None) -> None:
    """Sweep from the best plan or another, until the budget that is left has been spent."""
    context, budget = team.context, Budget(team)
    count, width = context.encoding.free, _window_width(context.encoding)
    effort = budget.steps_left() * context.workers / count
    lanes = max(1, min(context.workers, count // width))
    total = lanes * max(1, round(math.sqrt(effort / _SWEEP_EFFORT) / lanes))
    stride = width // _OVERLAP
    starts = -team.rng.integers(stride, size=total)
    sweeps = [
        _Sweep((n / total, (n + 1) / total), deque(range(start, count - width + stride, stride)))
        for n, start in enumerate(starts)
    ]
    rounds = list(_rounds(sweeps, width, context.workers))
    draft = _Draft(team, start or team.best.plan, _HEAT * affordable_heat(effort), reserver)
    for number, windows in enumerate(rounds):
        if context.should_stop():
            return
        draft.anneal(windows, math.ceil(budget.steps_left() / (len(rounds) - number)))
        draft.offer(windows)


def _rounds(sweeps: list[_Sweep], width: int, workers: int) -> Iterator[list[_Window]]:
    """Yield the windows to anneal at once. A sweep waits until the one ahead has made room."""
    while sweeps := [each for each in sweeps if each.firsts]:
        windows: list[_Window] = []
        for each in sweeps[:workers]:
            if windows and each.firsts[0] + width > windows[-1].first:
                break
            first = each.firsts.popleft()
            windows.append(_Window(each, first, first + width))
        yield windows


class _Draft:
    """A plan whose times are those at which each operation was last annealed."""

    def __init__(self, team: Team, start: Plan, heat: float, reserver: Reserver) -> None:
        self._team, self._encoding, self._heat = team, team.context.encoding, heat
        self._table = self._encoding.timetable(start)
        self._plan = self._encoding.settled(start.copy(), self._table)
        self._reserver, self._begun = reserver, len(self._encoding.past.fixed)
        self._sort(slice(self._begun, None))

    def anneal(self, windows: list[_Window], steps: int) -> None:
        """Anneal some windows at once."""
        team, shop, plan, table = self._team, self._encoding.shop, self._plan, self._table
        walkers = team.searchers_of(Annealer)
        prices = prices_of(shop, plan, table, walkers[0].softness)
        spans = [(each.sweep, slice(*map(self._edge, (each.first, each.stop)))) for each in windows]
        spans = [(each, span) for each, span in spans if span.start < span.stop]
        tasks = []
        for (each, span), walker in zip(spans, walkers, strict=False):
            advance = int(_ADVANCE * self._encoding.fastest.mean() * (1 - each.stage[1]))
            own = prices._replace(ready=prices.ready + each.delay, advance=advance)
            cut = Cut(shop, plan, table, span, own)
            walker.begin_on(cut, self._heat, team.rng.spawn(1)[0])
            tasks.append(Task(None, searcher=walker, stage=each.stage))
        team.work(tasks, steps)
        for (each, span), walker in zip(spans, walkers, strict=False):
            walker.return_within_limits(each.stage[1], team.rng)
            each.delay += walker.paste(plan, table)
            self._sort(span)
            each.plan = _spliced(each.plan or plan, plan, span.start)
        table.completion[:] = table.load[:] = 0
        np.maximum.at(table.completion, shop.operations.job, table.end)
        np.add.at(table.load, shop.options.machine[plan.option], shop.options.duration[plan.option])

    def offer(self, windows: list[_Window]) -> None:
        """Time the plan exactly, with that of any sweep that has just ended, and keep the best."""
        ended = [each.sweep.plan for each in windows if each.stop >= self._encoding.free]
        self._reserver.learn(self._team.best.plan)
        for plan in filter(None, [self._plan.copy(), *ended]):
            mended = self._reserver.mended(plan)
            self._team.consider(Candidate(self._encoding.value(mended), 0, mended))

    def _edge(self, position: int) -> int:
        """Return the first place in the order, from a position on, where a window may be cut."""
        order, batch = self._plan.order, self._plan.batch
        position = min(self._begun + max(0, position), len(order))
        while position < len(batch) and batch[order[position]] != order[position]:
            position += 1
        return position

    def _sort(self, span: slice) -> None:
        """Sort by the middles of the runs. Resources must keep their order, which is by start."""
        order, durations = self._plan.order[span], self._encoding.shop.options.duration
        middle = 2 * self._table.end[order] - durations[self._plan.option[order]]
        times = self._table.start[order] if self._encoding.side else middle
        order[:] = order[np.argsort(times, kind="stable")]


def _spliced(early: Plan, late: Plan, position: int) -> Plan:
    """Return one plan up to a position and another from there on. Both must part the work alike."""
    plan, head = late.copy(), early.order[:position]
    plan.order[:position] = head
    plan.option[head] = early.option[head]
    for target, source in zip(plan[2:], early[2:], strict=True):
        if len(target):
            target.reshape(len(plan.order), -1)[head] = source.reshape(len(plan.order), -1)[head]
    return plan
