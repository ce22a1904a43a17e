"""Timing a plan again with other durations, in its own order and with its own crews."""

import copy
from collections.abc import Iterator
from itertools import pairwise, product
from math import gcd

import numpy as np

from fjsp.domain.constraints.relations import Disjunction, TimeLag
from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.subshops import as_planned
from fjsp.domain.time.ticks import TICKS_PER_UNIT, to_ticks
from fjsp.optimizers.core.arrays import NEVER, NONE, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.placing import time_plan
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Floats, Integers

# The grid is made so much finer, or short durations could hardly vary.
_FINER = 100

# Two operations, whether the lag counts from the first's end and to the second's, and its ticks.
Arc = tuple[OperationKey, OperationKey, bool, bool, int]


class Replayer:
    """Replays one feasible plan. Deadlines, pins and greatest waits hold nothing back.

    Attributes:
        work: The planned working time of each operation's load, in steps, or 0 if it has begun.
        leader: The first operation of that load.
        machines: The name of each operation's machine.
    """

    def __init__(self, schedule: Schedule, objective: Objective, keeps_starts: bool) -> None:
        lines, index = schedule_index(schedule).by_key, schedule_index(schedule).shop
        shop = as_planned(schedule.instance, lines, index.reported)
        times = (to_ticks(time) for line in schedule for time in (line.start, line.end))
        grain = max(1, gcd(index.grid.step, TICKS_PER_UNIT, *times) // _FINER)
        self.encoding = encoding = Encoding(shop, objective, grain=gcd(grain, index.grid.step))
        plan = schedule_index(settled := schedule.replace(instance=shop))
        self._plan = encoding.plan(settled, keeps_starts=True)
        own = [plan.by_key[key] for key in encoding.keys]
        self.machines = [line.machine for line in own]
        self.leader = integers([encoding.numbers[plan.load_of(line)[0].key] for line in own])
        work = (0 if o.key in encoding.past.fixed else to_ticks(plan.work(o)) for o in own)
        self.work = integers([ticks // encoding.step for ticks in work])
        shifts = (getattr(plan.calendar_of(line), "longest_shift", NEVER) for line in own)
        self._room = integers([min(NEVER, ticks // encoding.step) for ticks in shifts])
        self._varies = np.flatnonzero(self.work)
        self._release = encoding.shop.operations.release
        if keeps_starts:
            self._release = np.maximum(self._release, self._plan.start)
        numbers, step = encoding.numbers, encoding.step
        arcs = (arc for arc in _further_arcs(plan) if arc[1] not in encoding.past.fixed)
        rows = [(numbers[a], numbers[b], c, d, ticks // step) for a, b, c, d, ticks in arcs]
        self._arcs = integers(rows).reshape(-1, 5).T
        self._prepare()

    def _prepare(self) -> None:
        shop = self.encoding.shop
        options = shop.options._replace(
            duration=shop.options.duration.copy(),
            resumable=shop.options.resumable.copy(),
            limit=np.full_like(shop.options.limit, NEVER),
        )
        operations = shop.operations._replace(release=self._release.copy())
        self._shop = shop._replace(options=options, operations=operations)
        if shop.side is not None:  # The crews are known, and with them the times.
            traits, choices = shop.side.traits.copy(), shop.side.choices.copy()
            traits["last_start"], choices["duration"] = NEVER, NONE
            self._shop = self._shop._replace(
                side=shop.side._replace(traits=traits, choices=choices)
            )
        self._table = Timetable.empty(shop)
        self._time = time_plan.bound(self._shop, self._plan, self._table)

    def replay(self, work: Floats) -> tuple[float, Integers]:
        """Return the objective and the jobs' ends, given each operation's working time in steps."""
        varies, steps = self._varies, np.maximum(1, work[self._varies].round()).astype(np.int64)
        options = self._plan.option[varies]
        may_pause = self.encoding.shop.options.resumable[options] > 0
        # Work that has outgrown every shift can only pause.
        for pauses in may_pause | (steps > self._room[varies]), np.ones(len(varies), bool):
            self._shop.options.duration[options], self._shop.options.resumable[options] = (
                steps,
                pauses,
            )
            if (side := self._shop.side) is not None:
                side.traits["duration"][options] = side.traits["least"][options] = steps
                side.traits["resumable"][options] = pauses
            self._shop.operations.release[:] = self._release
            value = self._settled()
            if self._table.end.max() < NEVER // 2:
                break
        table = self._table
        if self.encoding.objective.functions:  # They may keep what they are given.
            table = copy.deepcopy(table)
        return value + self.encoding.beyond_kernels(self._plan, table), table.completion

    def _settled(self) -> float:
        """Time the plan, again and again while an arc that the arrays lack holds something back."""
        (before, after, from_end, to_end, lag), table = self._arcs, self._table
        for _ in range(2 * len(self.work) + 2):
            value = self._time()
            since = np.where(from_end, table.end[before], table.start[before])
            short = since + lag - np.where(to_end, table.end[after], table.start[after])
            if not (late := short > 0).any():
                return value
            np.maximum.at(
                self._shop.operations.release, after[late], (table.start[after] + short)[late]
            )
        raise FjspError(
            "with these times, no replay in the plan's order keeps the shop's time lags"
        )


def _further_arcs(plan: ScheduleIndex) -> Iterator[Arc]:
    """Yield the least lags that blocking and the relations give to a plan's order."""
    shop = plan.shop
    for lag in shop.constraints.all_of(TimeLag):
        if not lag.is_reversed:
            yield lag.before, lag.after, lag.from_end, lag.to_end, lag.ticks
    for ban in shop.constraints.all_of(Disjunction):
        spans = (([plan.by_key[key] for key in group], group) for group in ban.groups if group)
        groups = sorted((min(o.start for o in own), max(o.end for o in own), g) for own, g in spans)
        for (*_, first), (*_, second) in pairwise(groups):
            yield from ((a, b, True, False, 0) for a, b in product(first, second))
    for machine in plan.turns if shop.blocking else ():
        for load, (following, *_) in pairwise(plan.loads(machine)):
            setup = setup_between(shop, machine, load[0].key, following.key)
            for line in (each for each in load if each.key in shop.blocking):
                for key in (each for each in shop.successors[line.key] if each != following.key):
                    yield key, following.key, False, False, setup
