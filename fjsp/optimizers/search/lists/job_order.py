"""Annealing the order in which whole jobs enter a flow shop.

A pass goes stage by stage. Each stage takes the jobs as they arrive, and gives each the machine on
which it ends first, as in the list scheduling of hybrid flow shops.
"""

from typing import Annotated, NamedTuple, Self

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop, indices, integers, record, records
from fjsp.optimizers.core.calendars import fit
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.placing import job_cost
from fjsp.optimizers.core.randomness import below, uniform
from fjsp.optimizers.core.timetable import calendar_of, machine_ready, setup_time
from fjsp.optimizers.jit.compiler import (
    Indices,
    Integers,
    Records,
    inline,
    kernel,
    signed,
    unsigned,
)
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.lists.stages import Stages
from fjsp.optimizers.search.lists.walk import ListSearcher, Walk, copy_list, draw_threshold

# The chance that a move exchanges two jobs, and does not shift one. It looks at least so many
# places each way, and twice as far half as often.
_EXCHANGING, _REACH = 0.7, 4
# Most orders tie in their makespans. So that counts only this much, beside the mean end of the last
# stage's machines and that of all machines.
_PEAK, _LAST_STAGE, _ALL_STAGES = 0.25, 0.5, 0.25
# Tardiness guides the measures that feel only some of it.
_TARDINESS_GUIDE = 0.2

_PLACED = record(option=np.int64, start=np.int64)


class Floor(NamedTuple):
    """The state of a pass.

    Attributes:
        queue: The jobs, as the stage takes them.
        arrival: By place in the queue, what that is sorted by.
        end: Of each job's last operation so far.
        free: Of each machine.
        last: The option that it did last.
        placed: By cell.
    """

    queue: Indices
    arrival: Integers
    end: Integers
    free: Integers
    last: Integers
    placed: Annotated[Records, _PLACED]


class JobOrder(ListSearcher):
    """One thread's search. With mirrored stages it plans from the end backwards."""

    heats, sums = (0.025, 0.005), 50

    def __init__(self, encoding: Encoding, stages: Stages, *, is_mirrored: bool = False) -> None:
        super().__init__(encoding, len(encoding.index.jobs))
        self._stages, self._sign = stages, -1 if is_mirrored else 1
        self._is_fresh = True
        jobs, machines = len(encoding.index.jobs), len(encoding.lanes)
        times = (np.zeros(size, np.int64) for size in (jobs, jobs, machines, machines))
        self._floor = Floor._make(
            [indices([0] * jobs), *times, records(_PLACED, len(stages.cells))]
        )

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return order_jobs.is_ready

    def follow(self, other: Self) -> None:
        """Go on from where another search is, in its direction."""
        super().follow(other)
        self._stages, self._sign = other._stages, other._sign

    def _list_of(self, plan: Plan) -> Integers:
        if self._is_fresh and self._encoding.is_for_makespan:
            self._is_fresh = False
            return self._by_slope()
        job, table = self._encoding.shop.operations.job, self._encoding.timetable(plan)
        first = table.start[np.searchsorted(job, np.arange(job[-1] + 1))]
        return integers(np.argsort(first if self._sign > 0 else -table.completion, kind="stable"))

    def _by_slope(self) -> Integers:
        """Return the order of Palmer's rule: first the jobs whose work leans to the late stages."""
        operation = self._stages.cells["operation"].reshape(-1, len(self._floor.queue))
        work = np.where(operation == NONE, 0, self._encoding.fastest[operation])
        return integers(np.argsort(np.linspace(1, -1, len(work)) @ work, kind="stable"))

    def _anneal(self, temperature: float) -> None:
        order_jobs(
            self._encoding.shop, self._stages, self._floor, self._walk, temperature, self._mean
        )

    def _best_plan(self) -> Plan:
        self._anneal(0.0)
        operation, placed = self._stages.cells["operation"], self._floor.placed
        operation, placed = operation[operation != NONE], placed[operation != NONE]
        option = np.empty(len(operation), np.uint32)
        option[operation] = placed["option"]
        shop, place = self._encoding.shop, self._walk.best.argsort()
        job, ends = shop.operations.job, placed["start"] + shop.options.duration[placed["option"]]
        keys = (place[job[operation]],) if self._stages.keeps_order else (ends, placed["start"])
        return Plan(option, indices(operation[np.lexsort(keys)][:: self._sign]))


@inline
def choose_plainly(shop: Shop, floor: Floor, first: int, last: int, ready: int) -> int:
    """Return the option that ends first, where a slower machine's time counts twice.

    Of idle machines it is the one that has waited longest. Or the guidance would favour idle ones.
    """
    options, best, least = shop.options, unsigned(first), NEVER
    for option in range(unsigned(first), unsigned(last)):
        free = floor.free[options.machine[option]]
        key = 16 * (max(ready, free) + 2 * options.duration[option]) + free
        best, least = option if key < least else best, min(key, least)
    return best


@inline
def run_on(shop: Shop, floor: Floor, option: int, ready: int) -> tuple[int, int]:
    """Return the start and end of an option that goes last on its machine."""
    options, machine = shop.options, shop.options.machine[option]
    ready = max(ready, machine_ready(shop, floor.last[machine], floor.free[machine], option))
    may_pause = options.resumable[option] != 0
    return fit(
        shop.calendars, calendar_of(shop, option), ready, options.duration[option], may_pause
    )


@inline
def place_fully(
    shop: Shop, floor: Floor, cell: int, job: int, first: int, last: int, ready: int
) -> float:
    """Place an operation with setups and breaks. Return what it costs besides time."""
    options, goal, best, least, placed = shop.options, shop.goal, NONE, NEVER, floor.placed[cell]
    for option in range(first, last):
        machine = options.machine[option]
        work = options.duration[option] + setup_time(shop, floor.last[machine], option)
        if max(ready + options.duration[option], floor.free[machine] + work) + work < least:
            start, end = run_on(shop, floor, option, ready)
            if end + work < least:
                best, least, placed.start, floor.end[job] = option, end + work, start, end
    machine, work = options.machine[best], options.duration[best]
    cost = goal.total_setup_time * setup_time(shop, floor.last[machine], best)
    cost += goal.total_cost * (options.fee[best] + shop.machines.rate[machine] * work)
    placed.option, floor.last[machine], floor.free[machine] = best, best, floor.end[job]
    return float(cost + goal.total_workload * work)


@inline
def sort_queue(floor: Floor) -> None:
    """Put the jobs in order of arrival. Few have moved far."""
    queue, arrival, one = floor.queue, floor.arrival, unsigned(1)
    for place in range(one, unsigned(len(queue))):
        job, time, other = queue[place], arrival[place], place
        while other and arrival[other - one] > time:
            queue[other], arrival[other] = queue[other - one], arrival[other - one]
            other -= one
        queue[other], arrival[other] = job, time


@inline
def run_stage(shop: Shop, stages: Stages, floor: Floor, row: int) -> float:
    """Pass the queue through the stage whose cells begin at a row. Return its cost besides time."""
    options, cost, latest = shop.options, 0.0, 0
    for place in range(unsigned(len(floor.queue))):
        job = floor.queue[place]
        index = unsigned(row) + job
        cell = stages.cells[index]
        if cell.operation == NONE:  # It stays with those around it.
            floor.arrival[place] = max(floor.arrival[place], latest)
            continue
        ready = max(cell.release, floor.end[job] + cell.lag)
        if stages.is_plain:
            option = choose_plainly(shop, floor, cell.first, cell.last, ready)
            start = max(ready, floor.free[options.machine[option]])
            floor.placed[index].option, floor.placed[index].start = option, start
            floor.end[job] = floor.free[options.machine[option]] = start + options.duration[option]
        else:
            cost += place_fully(
                shop, floor, index, job, signed(cell.first), signed(cell.last), ready
            )
        floor.arrival[place], latest = floor.end[job], floor.placed[index].start
    return cost


@inline
def run_pass(
    shop: Shop, stages: Stages, floor: Floor, jobs: Integers, mean: float
) -> tuple[float, float]:
    """Make the plan of an order. Return its cost and its energy."""
    goal, count, cost, ends, last = shop.goal, len(stages.first_machine) - 1, 0.0, 0.0, 0.0
    for place in range(len(jobs)):
        floor.queue[place], floor.arrival[place], floor.end[place] = jobs[place], 0, 0
    for stage in range(count):
        first, beyond, total = stages.first_machine[stage], stages.first_machine[stage + 1], 0
        for index in range(first, beyond):
            floor.free[stages.machines[index]], floor.last[stages.machines[index]] = 0, NONE
        if stage and not stages.keeps_order:
            sort_queue(floor)
        cost += run_stage(shop, stages, floor, stage * len(jobs))
        for index in range(first, beyond):
            total += floor.free[stages.machines[index]]
        last = total / (beyond - first)
        ends += last / count
    makespan, latest, tardiness = 0, 0, 0
    for job in range(len(jobs)):
        cost += job_cost(goal, job, floor.end[job])
        makespan, latest = (
            max(makespan, floor.end[job]),
            max(latest, floor.end[job] - goal.due[job]),
        )
        tardiness += max(0, floor.end[job] - goal.due[job])
    cost += goal.max_tardiness * latest
    guide = _TARDINESS_GUIDE * (goal.max_tardiness + goal.tardy_jobs / mean) * tardiness / len(jobs)
    peak = _PEAK * makespan + _LAST_STAGE * last + _ALL_STAGES * ends
    return cost + goal.makespan * makespan, cost + goal.makespan * peak + guide


@inline
def move(walk: Walk) -> None:
    """Exchange two jobs of the trial, or shift one."""
    jobs, dice = walk.trial, walk.dice
    place, reach = below(dice, len(jobs)), int(_REACH / uniform(dice))
    first, last = max(0, place - reach), min(len(jobs) - 1, place + reach)
    other = first + below(dice, last - first)
    other += other >= place
    job, step = jobs[place], 1 if other > place else -1
    if uniform(dice) < _EXCHANGING:
        jobs[place] = jobs[other]
    else:
        for index in range(place, other, step):
            jobs[index] = jobs[index + step]
    jobs[other] = job


@kernel(
    visits=lambda shop, stages, floor, walk, *rest: (
        8 * max(0, walk.status[0]["credit"]) + 8 * len(stages.cells)
    )
)
def order_jobs(
    shop: Shop, stages: Stages, floor: Floor, walk: Walk, temperature: float, mean: float
) -> None:
    """Try orders until the credit is spent. With no temperature, only place the best."""
    shop, status = by_reference(shop), walk.status[0]
    while status.credit > 0 or not temperature:
        copy_list(walk.now if temperature else walk.best, walk.trial)
        if temperature and status.energy < np.inf:
            move(walk)
        cost, energy = run_pass(shop, stages, floor, walk.trial, mean)
        if not temperature:
            return
        status.credit -= 20 + len(stages.cells) * (1 if stages.is_plain else 4)
        if cost < status.best:
            status.best = cost
            copy_list(walk.trial, walk.best)
        if energy <= draw_threshold(walk, temperature):
            status.energy = energy
            copy_list(walk.trial, walk.now)
