"""Our shops in PyJobShop (pip install pyjobshop==0.0.9). Times must be whole numbers."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import combinations, pairwise, permutations

import pyjobshop
from common import WORKERS

from fjsp import (
    Consecutive,
    DifferentMachines,
    Instance,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
    Schedule,
    ScheduledOperation,
)
from fjsp.domain.instance import shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import from_ticks, to_ticks


def solve_with_pyjobshop(
    shop: Instance,
    time_limit: float,
    objective: str = "makespan",
    horizon: int | None = None,
    seed: int = 1,
) -> int | None:
    """Return PyJobShop's objective, or `None` if it finds no schedule.

    Shifts become breaks up to the horizon. Its setups may pass during breaks, so with both it has
    an easier problem than ours. Building the model is not charged to its time. Of needs,
    this knows one person with a time on each machine, or else units of named pools.
    A plan for a shop with hard limits, constraints or routes must pass our check.
    """
    model, index = pyjobshop.Model(), shop_index(shop)
    machines = {}
    for name, calendar in index.calendars.items():
        breaks = calendar.breaks(0, to_ticks(horizon or 0))
        machines[name] = model.add_machine([(from_ticks(a), from_ticks(b)) for a, b in breaks])
    jobs = {}
    for job in shop.jobs:
        deadline = {} if job.deadline is None else {"deadline": job.deadline}
        jobs[job.name] = model.add_job(job.weight, job.release, due_date=job.due, **deadline)
    people = {
        each.name: model.add_machine() if each.count == 1 else model.add_renewable(each.count)
        for each in shop.resources
    }
    machines |= {name: model.add_renewable(len(shop.operations)) for name in index.unlimited}
    locks = {each: model.add_machine() for each in shop.constraints if isinstance(each, NoOverlap)}
    tasks, users = {}, defaultdict(list)
    limit = {"latest_end": horizon} if horizon else {}
    for key, operation in shop.operations.items():
        stretch = {"allow_breaks": operation.resumable, "allow_idle": key in index.blocking}
        is_optional = any(key[1] in route for route in shop.job(key[0]).routes)
        tasks[key] = model.add_task(jobs[key[0]], **stretch, **limit, optional=is_optional)
        for name, duration in operation.durations.items():
            needs = index.needs(key, name)
            used = [machines[name], *(locks[each] for each in locks if key in each.operations)]
            if needs and needs[0].durations:
                for person, time in needs[0].durations.items():
                    model.add_mode(tasks[key], [machines[name], people[person]], time)
            else:
                pools = [(people[pool], need.count) for need in needs for [pool] in [need.any_of]]
                demands = [0] * len(used) + [count for _, count in pools]
                model.add_mode(tasks[key], [*used, *(pool for pool, _ in pools)], duration, demands)
            users[name].append((tasks[key], operation.family))
    _link(model, shop, tasks)
    _choose_routes(model, shop, tasks)
    _constrain(model, shop, tasks, machines)
    for machine in (each for each in shop.machines if each.setups):
        for (first, before), (second, after) in permutations(users[machine.name], 2):
            if setup := machine.setup_time(before, after):
                model.add_setup_time(machines[machine.name], first, second, setup)
    model.set_objective(**{f"weight_{objective}": 1})
    result = model.solve(
        time_limit=time_limit, display=False, num_workers=WORKERS, random_seed=seed
    )
    if result.objective == float("inf"):
        return None
    if index.constraints.limits or index.blocking or shop.constraints or index.routes:
        _require_feasible(shop, result.best)
    return round(result.objective)


def _link(
    model: pyjobshop.Model, shop: Instance, tasks: Mapping[OperationKey, pyjobshop.Task]
) -> None:
    """Add the precedences. A blocking task idles on its machine until its successor starts."""
    links = [(before, key) for key in tasks for before in shop.predecessors(key)]
    successors = Counter(before for before, _ in links)
    for before, key in links:
        operation = shop.operations[before]
        model.add_end_before_start(tasks[before], tasks[key], operation.lag)
        if operation.blocking:
            # Each of these counts from the end of the work, which an idling task does not show.
            if operation.lag or operation.max_wait is not None or successors[before] > 1:
                raise ValueError(f"{before} blocks, so it needs one successor, and no lag or wait")
            model.add_start_before_end(tasks[key], tasks[before])
        elif operation.max_wait is not None:
            model.add_start_before_end(tasks[key], tasks[before], -operation.max_wait)


def _choose_routes(
    model: pyjobshop.Model, shop: Instance, tasks: Mapping[OperationKey, pyjobshop.Task]
) -> None:
    """Add a task of no length for each route, which selects its operations."""
    nowhere = model.add_renewable(0) if shop_index(shop).routes else None
    for job in (each for each in shop.jobs if each.routes):
        marks = [model.add_task(optional=True) for _ in job.routes]
        own = {step.name: tasks[job.name, step.name] for step in job.operations}
        model.add_select_exactly_one(marks)
        for mark, route in zip(marks, job.routes, strict=True):
            model.add_mode(mark, nowhere, 0, 0)
            model.add_select_all_or_none([mark, *map(own.get, route)], mark)
        for name, task in own.items():
            if users := [m for m, route in zip(marks, job.routes, strict=True) if name in route]:
                model.add_select_at_least_one(users, task)
        for first, second in combinations(own.values(), 2):
            model.add_end_before_start(first, second)


def _constrain(
    model: pyjobshop.Model,
    shop: Instance,
    tasks: Mapping[OperationKey, pyjobshop.Task],
    machines: Mapping[str, pyjobshop.Machine],
) -> None:
    """Add the shop's constraints. `same_order` needs a flow shop, and `no_overlap` operations."""
    for each in shop.constraints:
        own = [tasks[key] for key in each.named_operations]
        if isinstance(each, Precedence):
            first, second = each.points
            getattr(model, f"add_{first}_before_{second}")(*own, each.min_lag)
            if each.max_lag is not None:
                getattr(model, f"add_{second}_before_{first}")(*own[::-1], -each.max_lag)
        for pair in pairwise(own) if isinstance(each, SameMachine | Consecutive) else ():
            model.add_identical_resources(*pair)
            if isinstance(each, Consecutive):
                model.add_end_before_start(*pair)
                model.add_consecutive(*pair)
        for pair in combinations(own, 2) if isinstance(each, DifferentMachines) else ():
            model.add_different_resources(*pair)
        for names in pairwise(each.machines) if isinstance(each, SameOrder) else ():
            model.add_same_sequence(*map(machines.get, names))


def _require_feasible(shop: Instance, solution: pyjobshop.Solution) -> None:
    machines, lines = [*shop_index(shop).calendars], []
    for (job, operation), task in zip(shop.operations, solution.tasks, strict=False):
        if not task.present:
            continue
        place = {"machine": machines[task.resources[0]], "start": task.start}
        lines += [
            ScheduledOperation(job=job, operation=operation, end=task.end - task.idle, **place)
        ]
    report = Schedule(instance=shop, operations=lines).check()
    if not report.feasible:
        raise ValueError(f"PyJobShop was given an easier shop than ours: {report}")
