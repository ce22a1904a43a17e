"""Feasible plans for random shops with every field, and with constraints planted on them."""

import random
from contextlib import suppress
from itertools import pairwise

from fjsp import (
    Consecutive,
    DifferentMachines,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
    Schedule,
)
from fjsp.domain.analysis.oriented_graph import OrientedGraph
from fjsp.domain.index.families import expecting_unused
from fjsp.domain.schedule import schedule_index
from fjsp.domain.time.ticks import to_ticks
from tests.sharing import sharing_shop
from tests.shops import random_schedule

KINDS = ("end_to_start", "start_to_start", "end_to_end", "start_to_end")


def graph_of(plan, not_before=None):
    index = schedule_index(plan)
    begun = [index.by_key[key] for key in index.shop.reported]
    graph = OrientedGraph(index.shop, index.sequences(), begun, index.lines)
    if not_before:
        graph.delay(not_before)
    return graph


def constrained_plan(seed, rules=8):
    """Return a plan that is often loose. A rule stays if the plan keeps it, or can by waiting."""
    rng = random.Random(seed)
    with expecting_unused("abc"):
        plan = _loose_plan(rng, seed)
        for change in [*rng.choices(_CHANGES, k=rules), *[_begin] * (rng.random() < 0.3)]:
            with suppress(ValueError):  # The shop or its order cannot have that.
                other = plan.replace(instance=change(rng, plan))
                if not other.check().feasible:
                    starts = {line.key: to_ticks(line.start) for line in plan.operations}
                    other = other.replace(operations=graph_of(other, starts).lines())
                plan = other if other.check().feasible else plan
    return plan


def _loose_plan(rng, seed):
    shop = sharing_shop(seed, jobs=5, steps=3, zeros=rng.choice([0, 0.1, 0.4]))
    with suppress(ValueError):
        shop = _with_counts(rng, shop) if rng.random() < 0.5 else shop
    if rng.random() < 0.3:
        free = shop.machines[0].replace(unlimited=True, setups={}, batch_capacity=None)
        shop = shop.replace(machines=[free, *shop.machines[1:]])
    while True:
        with suppress(ValueError):  # A machine that was drawn has no room.
            plan = random_schedule(shop, rng.random())
            break
    for machine in (each for each in shop.machines if each.batch_capacity):
        for first, second in pairwise(plan.on(machine.name)):
            joined = second.replace(start=first.start, end=first.end)
            lines = [joined if line.key == second.key else line for line in plan.operations]
            with suppress(ValueError):
                plan = Schedule(instance=shop, operations=lines).graph().left_shifted()
    late = [key for key in shop.operations if rng.random() < 0.2]
    floors = {key: to_ticks(plan[key].start + rng.randint(1, 5)) for key in late}
    return plan.replace(operations=graph_of(plan, floors).lines())


def _with_counts(rng, shop):
    def counted(step):
        return step.replace(needs=[need.replace(count=rng.randint(1, 2)) for need in step.needs])

    return shop.replace(
        resources=[each.replace(count=rng.randint(2, 4)) for each in shop.resources],
        jobs=[job.replace(operations=[*map(counted, job.operations)]) for job in shop.jobs],
    )


def _with(plan, constraint):
    return plan.instance.replace(constraints=[*plan.instance.constraints, constraint])


def _some(rng, things, most=4):
    return rng.sample([*things], rng.randint(2, max(2, min(most, len(things)))))


def _precedence(rng, plan):
    (before, after), kind = rng.sample(plan.operations, 2), rng.choice(KINDS)
    first, second = kind.split("_to_")
    least = getattr(after, second) - getattr(before, first) + rng.choice([-9, -2, 0, 0, 0, 2])
    lags = {"min_lag": least, "max_lag": rng.choice([None, least, least + 3])}
    return _with(plan, Precedence(before=before.key, after=after.key, kind=kind, **lags))


def _no_overlap(rng, plan):
    shop = plan.instance
    if rng.random() < 0.5:
        return _with(plan, NoOverlap(operations=_some(rng, shop.operations)))
    return _with(plan, NoOverlap(jobs=_some(rng, [job.name for job in shop.jobs], most=3)))


def _on_machines(rng, plan):
    kind = rng.choice([SameMachine, DifferentMachines])
    return _with(plan, kind(operations=_some(rng, plan.instance.operations, most=2)))


def _consecutive(rng, plan):
    queue = sorted(plan.on(rng.choice(plan.operations).machine), key=lambda o: rng.random())
    queue = sorted(queue, key=lambda line: (line.start, line.end))[rng.randrange(len(queue)) :]
    return _with(plan, Consecutive(operations=[line.key for line in queue[: rng.randint(2, 3)]]))


def _same_order(rng, plan):
    return _with(plan, SameOrder(machines=_some(rng, [m.name for m in plan.instance.machines])))


def _no_idle(rng, plan):
    machines = [*plan.instance.machines]
    number = rng.randrange(len(machines))
    machines[number] = machines[number].replace(no_idle=True)
    return plan.instance.replace(machines=machines)


def _own_limit(rng, plan):
    line = rng.choice(plan.operations)
    limits = [
        {"blocking": True},
        {"blocking": True},
        {"max_wait": rng.randint(0, 6)},
        {"release": line.start},
        {"deadline": line.end + rng.randint(0, 3)},
    ]
    return plan.instance.replace_operation(line.key, **rng.choice(limits))


def _begin(rng, plan):
    index = schedule_index(plan)
    shop = plan.instance.replace(now=(now := rng.choice(plan.operations).start + rng.randint(0, 1)))
    for line in sorted(plan.operations, key=lambda line: line.start):
        if line.start < now:
            left = index.worked(line, to_ticks(now), to_ticks(line.end)) / to_ticks(1)
            actual = {"machine": line.machine, "start": line.start, "resources": line.resources}
            actual |= {"end": line.end} if line.end <= now else {"remaining": left}
            shop = shop.replace_operation(line.key, actual=actual)
    return shop


_CHANGES = (
    *[_precedence, _no_overlap, _own_limit] * 2,
    _on_machines,
    _consecutive,
    _same_order,
    _no_idle,
)
