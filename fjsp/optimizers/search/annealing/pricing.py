"""What a delay anywhere in a plan costs.

Each job's weight flows back from its end through whatever holds it. Paths that are nearly as long
as the longest take a share, since a search will soon make them as long. So the prices are the
slopes of the objective with every maximum softened.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import (
    NEVER,
    NONE,
    Calendars,
    Plan,
    Shop,
    arc_heads,
    plan_waits,
    record,
    records,
)
from fjsp.optimizers.core.calendars import worked_by
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Floats, Indices, Integers, Records, kernel
from fjsp.optimizers.search.annealing.side_constraints.cutting import Holds

# As multiples of an exit's softness. Whether a job will end late is far less certain than which of
# two paths will be the longer.
_PATH_SOFTNESS, _JOB_SOFTNESS = 1.6, 10
# In a sum over jobs, later windows win back the rest of what a delay would cost if the plan stayed
# as it is. A greatest end or lateness has nothing but these prices to draw a window forward.
_SUM_SHARE, _PEAK_SHARE = 0.35, 3
# The work that leads to a limit has this share of the dearest job's price.
_LIMIT_SHARE = 0.4


class Prices(NamedTuple):
    """What a delay costs the rest of a plan. Times are working times.

    Attributes:
        price: For each operation, per step by which something that it waits for is too late.
        ready: When each operation has all that it waits for.
        arc_slack: How much later each precedence could be met, as in `Operations.successors`.
        machine_slack: How much later each operation's machine could be ready.
        hold_slack: Likewise for the unit of each of the plan's `Holds`.
        advance: How much sooner the rest may yet start. Its soft lags allow for that.
    """

    price: Floats
    ready: Integers
    arc_slack: Integers
    machine_slack: Integers
    hold_slack: Integers
    advance: int = 0


# A load waits until a `time`, and then for a `setup`, because of another load or of `NONE`.
_WAIT = record(load=np.int64, cause=np.int64, time=np.int64, setup=np.int64, slack=np.int64)
_LOAD = record(
    calendar=np.int64, first_wait=np.int64, last_wait=np.int64, ready=np.int64, price=np.float64
)


def prices_of(shop: Shop, plan: Plan, table: Timetable, softness: float) -> Prices:
    """Price a plan for exits whose prices grow about e times over a delay of the softness."""
    count, calendar = len(plan.order), shop.machines.calendar[shop.options.machine[plan.option]]
    leader = np.arange(count) if shop.side is None else table.side.leader
    kinds = _waits(shop, plan, table)
    waits = np.concatenate(kinds)
    waits["load"], waits["cause"] = leader[waits["load"]], np.append(leader, NONE)[waits["cause"]]
    waits["time"][waits["cause"] == waits["load"]] = 0  # A batch does not wait for itself.
    waits["cause"][waits["cause"] == waits["load"]] = NONE
    by_load = np.argsort(waits["load"], kind="stable")
    first = np.searchsorted(waits["load"][by_load], np.arange(count + 1))
    price = np.bincount(leader, _own_prices(shop, plan, table, softness), count)
    loads = records(
        _LOAD, count, calendar=calendar, first_wait=first[:-1], last_wait=first[1:], price=price
    )
    flow_back(
        shop.calendars, plan.order, loads, ordered := waits[by_load], _PATH_SOFTNESS * softness
    )
    waits[by_load] = ordered
    _, arcs, machines, holds = np.split(
        waits["slack"], np.cumsum([len(each) for each in kinds[:-1]])
    )
    by_source = shop.operations.arcs_out
    return Prices(loads["price"][leader], loads["ready"][leader], arcs[by_source], machines, holds)


def _waits(shop: Shop, plan: Plan, table: Timetable) -> list[Records]:
    """Return the waits for releases, for predecessors, for machines and for resources."""
    operations, options, chosen, count = shop.operations, shop.options, plan.option, len(plan.order)
    each, machine, family = np.arange(count), options.machine[chosen], options.family[chosen]
    releases = records(_WAIT, count, load=each, cause=NONE, time=operations.release)
    before, after = operations.predecessors, arc_heads(operations)
    time = table.end[before] + plan_waits(shop, chosen)
    arcs = records(_WAIT, len(before), load=after, cause=before, time=time)
    queues = plan.order[np.argsort(machine[plan.order], kind="stable")]
    previous = np.full(count, NONE)
    previous[queues[1:]] = np.where(np.diff(machine[queues]) == 0, queues[:-1].astype(int), NONE)
    row = shop.machines.first_setup[machine] + shop.machines.families[machine] * family[previous]
    setup = shop.machines.setups[np.where(previous == NONE, 0, row + family)]
    time = np.append(table.end, 0)[previous]
    machines = records(_WAIT, count, load=each, cause=previous, time=time, setup=setup)
    if shop.side is None:
        return [releases, arcs, machines, records(_WAIT, 0)]
    holds = Holds.of(shop, plan, table)
    giver = np.where(holds.rank < holds.units, NONE, np.arange(len(holds.rank)) - holds.units)
    cause, time = np.append(holds.operation, NONE)[giver], np.append(holds.until, 0)[giver]
    return [
        releases,
        arcs,
        machines,
        records(_WAIT, len(giver), load=holds.operation, cause=cause, time=time),
    ]


def _own_prices(shop: Shop, plan: Plan, table: Timetable, softness: float) -> Floats:
    """Return what each operation's ending a step later costs, if nothing waited for it."""
    operations, count, machine = shop.operations, len(plan.order), shop.options.machine[plan.option]
    last = np.zeros(len(shop.goal.due), np.int64)
    ends = np.flatnonzero(table.end == table.completion[operations.job])
    last[operations.job[ends]] = ends
    # Flows are in working time, of which a step is worth more than one on the clock.
    calendars = shop.calendars
    stretch = np.append(np.maximum(1, calendars.week / np.maximum(1, calendars.weekly_time)), 1)
    stretch = stretch[shop.machines.calendar[machine[last]]]
    flow = np.zeros(count)
    flow[last] = _slopes(shop, table.completion, _JOB_SOFTNESS * softness * stretch) * stretch
    is_limited = shop.options.limit[plan.option] < NEVER
    if shop.side is not None:
        is_limited |= shop.side.traits["last_start"][plan.option] < NEVER
    flow[is_limited] += _LIMIT_SHARE * flow[last].max()
    return flow


def _slopes(shop: Shop, completion: Integers, softness: Floats) -> Floats:
    """Return what each job's ending a step later costs."""
    goal = shop.goal
    lateness = (completion - goal.due) / softness
    late = (1 + np.tanh(lateness / 2)) / 2
    slopes = goal.total_flow_time + goal.total_tardiness * late
    slopes = _SUM_SHARE * goal.weight * (slopes + goal.tardy_jobs * late * (1 - late) / softness)
    for weight, times in ((goal.makespan, completion), (goal.max_tardiness, completion - goal.due)):
        shares = np.exp((times - times.max()) / softness)
        slopes += _PEAK_SHARE * weight * shares / shares.sum()
    return np.asarray(slopes)


@kernel()
def flow_back(
    calendars: Calendars,
    order: Indices,
    loads: Annotated[Records, _LOAD],
    waits: Annotated[Records, _WAIT],
    softness: float,
) -> None:
    """Pass each load's price on to all that it waits for. A load is known by its first member."""
    for position in range(len(order) - 1, -1, -1):
        load, total = loads[order[position]], 0.0
        for wait in waits[load.first_wait : load.last_wait]:
            wait.slack = worked_by(calendars, load.calendar, wait.time) + wait.setup * (
                wait.cause != NONE
            )
            load.ready = max(load.ready, wait.slack)
        for index in range(load.first_wait, load.last_wait):
            wait = waits[index]
            wait.slack = load.ready - wait.slack
            if wait.cause != NONE or index == load.first_wait:  # The first is a release.
                total += math.exp(-wait.slack / softness)
        load.price /= max(1.0, total)
        for wait in waits[load.first_wait : load.last_wait]:
            if wait.cause != NONE:
                loads[wait.cause].price += load.price * math.exp(-wait.slack / softness)
