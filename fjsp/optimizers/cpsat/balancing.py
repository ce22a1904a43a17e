"""Sharing out the work of busy pools so that each machine's load fits a makespan.

Near an optimum that is like packing bins without a gap, which no move of one operation improves.
These models choose machines and leave all orders to a local search. They prove nothing.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import closing

from ortools.sat.python import cp_model

from fjsp.domain.schedule import Schedule
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.cpsat.bottleneck import Bottleneck, Loads
from fjsp.optimizers.cpsat.solver import Solver

# The machine of each operation.
Assignment = dict[int, int]

# In CP-SAT's deterministic seconds.
_DRAWING_EFFORT, _REBALANCING_EFFORT = 2.5, 0.4
# So many operations stay at each end of a machine's queue.
_EDGE = 2
# A plan is near if, rebalanced, its machines are at most so many steps too long in all.
_NEAR = 2


def drawn(
    bottleneck: Bottleneck, makespan: int, is_over: Callable[[], bool], seed: int
) -> Assignment | None:
    """Return machines whose loads fit between the head of one operation and the tail of one."""
    loads, (heads, tails, lags) = Loads(bottleneck, bottleneck.kept), bottleneck.paths
    before, after = (
        {own: lags[own] for own in bottleneck.kept},
        defaultdict[int, dict[int, int]](dict),
    )
    for own, earlier in before.items():
        for other, lag in earlier.items():
            after[other][own] = lag
    first, last = (_margins(loads, *each, makespan) for each in ((heads, before), (tails, after)))
    for machine in loads.uses:
        loads.model.add(first[machine] + loads.of(machine) + last[machine] <= makespan)
    return _solved(loads, is_over, seed, _DRAWING_EFFORT)


def _margins(
    loads: Loads, least: list[int], beyond: dict[int, dict[int, int]], makespan: int
) -> dict[int, cp_model.IntVar]:
    """Return each machine's head, or its tail, as that of one of its operations."""
    model, margins = loads.model, {}
    for machine in loads.uses:
        picked, time = loads.one_of(machine, least)
        margins[machine] = margin = model.new_int_var(0, makespan, "")
        model.add(margin >= time)
        for own, is_picked in picked.items():
            for other, lag in beyond[own].items():
                path = least[other] + loads.duration(other) + lag
                model.add(margin >= path).only_enforce_if(is_picked)
    return margins


def rebalanced(
    bottleneck: Bottleneck, plan: Schedule, makespan: int, is_over: Callable[[], bool]
) -> Assignment | None:
    """Return machines that nearly fit with a plan's own heads and tails, if there are any."""
    encoding, graph, times = bottleneck.encoding, plan.graph(), bottleneck.times
    lines = {own: plan[encoding.keys[own]] for own in bottleneck.kept}
    queues = defaultdict[int, list[int]](list)
    for own in sorted(lines, key=lambda each: lines[each].start):
        (lane,) = (each for each in times[own] if encoding.lanes[each] == lines[own].machine)
        queues[lane].append(own)
    if any(len(queue) < 2 * _EDGE for queue in queues.values()):
        return None
    jobs = {lines[own].job for queue in queues.values() for own in queue[:_EDGE] + queue[-_EDGE:]}
    free = {own for own, line in lines.items() if line.job not in jobs}
    loads, excesses = Loads(bottleneck, free), []
    for machine, queue in queues.items():
        first, last = lines[queue[_EDGE - 1]], lines[queue[-_EDGE]]
        steps = to_ticks(first.end + last.duration + graph.tail(last.key)) // encoding.step
        steps += sum(times[own][machine] for own in queue[_EDGE:-_EDGE] if own not in free)
        excesses.append(loads.model.new_int_var(0, _NEAR, ""))
        loads.model.add(steps + loads.of(machine) <= makespan + excesses[-1])
    loads.model.add(sum(excesses) <= _NEAR)
    loads.model.minimize(sum(excesses))
    found = _solved(loads, is_over, 0, _REBALANCING_EFFORT)
    return found and {own: machine for machine, queue in queues.items() for own in queue} | found


def _solved(
    loads: Loads, is_over: Callable[[], bool], seed: int, effort: float
) -> Assignment | None:
    solver = Solver(loads.model, seed, workers=1, effort=effort)
    solver.shuffle()
    if seed % 2:  # That is mostly slower, but some loads fit no other way.
        solver.relax_fully()
    solver.confirm_later()
    with closing(solver.solutions(is_over)) as solutions:
        if not (found := [*solutions]):
            return None
    pairs = ((own, machine, on) for machine, of in loads.uses.items() for own, on in of.items())
    return {own: machine for own, machine, on in pairs if found[-1][on.index]}
