"""When operations run, and what that costs: the timing rules that all optimizers share."""

from fjsp.optimizers.core import BREACH, loads
from fjsp.optimizers.core.arrays import Goal, Plan, Shop
from fjsp.optimizers.core.calendars import fit
from fjsp.optimizers.core.timetable import (
    Timetable,
    calendar_of,
    enter,
    job_ready,
    machine_ready,
    occupy,
    rewind,
)
from fjsp.optimizers.jit.compiler import inline, kernel, signed, with_side_constraints
from fjsp.optimizers.jit.references import by_reference


@with_side_constraints(loads.clear)
def clear(shop: Shop, table: Timetable) -> None:
    """Take everything off a timetable but the operations that are fixed."""
    rewind(shop, table)


@with_side_constraints(loads.earliest)
def earliest(shop: Shop, table: Timetable, option: int, ready: int) -> tuple[int, int]:
    """Return the start and end of an option that goes last on its machine."""
    options, machine = shop.options, shop.options.machine[option]
    ready = max(ready, machine_ready(shop, table.last[machine], table.free[machine], option))
    resumable = options.resumable[option] != 0
    return fit(
        shop.calendars, calendar_of(shop, option), ready, options.duration[option], resumable
    )


@with_side_constraints(loads.place)
def place(shop: Shop, table: Timetable, option: int, start: int, end: int) -> None:
    """Put the option that was timed last on its machine."""
    enter(shop, table, option, start, end)
    occupy(shop, table, option, end, shop.options.duration[option])


@with_side_constraints(loads.place_all)
def place_all(shop: Shop, plan: Plan, table: Timetable) -> None:
    """Place the operations of a plan that are not fixed."""
    for position in range(len(shop.past.fixed), len(plan.order)):
        operation = plan.order[position]
        option = signed(plan.option[operation])
        start, end = earliest(shop, table, option, job_ready(shop, table.end, operation))
        place(shop, table, option, start, end)


@inline
def job_cost(goal: Goal, job: int, completion: int) -> float:
    """Return a job's part in the measures that are sums over jobs."""
    cost = goal.total_flow_time * (completion - goal.release[job])
    if completion > goal.due[job]:
        cost += goal.total_tardiness * (completion - goal.due[job]) + goal.tardy_jobs
    return float(goal.weight[job] * cost)


@inline
def overdue_waits(shop: Shop, table: Timetable) -> int:
    """Return the steps by which a full timetable exceeds its soft lags."""
    operations, most, total = shop.operations, shop.soft_lags.most, 0
    for after in range(len(table.start) if len(most) else 0):
        for arc in range(
            operations.first_predecessor[after], operations.first_predecessor[after + 1]
        ):
            total += max(
                0, table.start[after] - table.end[operations.predecessors[arc]] - most[arc]
            )
    return total


@inline
def cost_of(shop: Shop, table: Timetable) -> float:
    """Return the objective of a full timetable, in the user's units, or else its breach."""
    if table.excess[0]:
        return float(BREACH * (1 + table.excess[0]))
    goal, machines = shop.goal, shop.machines
    cost, makespan, latest, heaviest, workload = goal.total_cost * table.fees[0], 0, 0, 0, 0
    for job, completion in enumerate(table.completion):
        cost += job_cost(goal, job, completion)
        makespan = max(makespan, completion)
        latest = max(latest, completion - goal.due[job])
    for machine, load in enumerate(table.load):
        cost += goal.total_workload * load + goal.total_setup_time * table.setup[machine]
        cost += goal.total_cost * machines.rate[machine] * load
        is_further_lane = machine > 0 and machines.owner[machine] == machines.owner[machine - 1]
        workload = load + workload * is_further_lane
        heaviest = max(heaviest, workload)
    peaks = goal.makespan * makespan + goal.max_tardiness * latest + goal.max_workload * heaviest
    return float(cost + peaks + shop.soft_lags.price * overdue_waits(shop, table))


@kernel(
    visits=lambda shop, plan, table: (8 if shop.side is None else 40) * len(plan.order),
    twin=True,
)
def time_plan(shop: Shop, plan: Plan, table: Timetable) -> float:
    """Fill a timetable with a plan, and return its objective."""
    shop, table = by_reference(shop), by_reference(table)
    clear(shop, table)
    place_all(shop, plan, table)
    return cost_of(shop, table)
