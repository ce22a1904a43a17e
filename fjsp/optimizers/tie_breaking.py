"""Finding the shortest plan among the least late, as the default objective asks."""

from contextlib import suppress
from math import ceil, gcd

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, to_ticks
from fjsp.optimizers.context import Context
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.own_crews import search_without_own_crews
from fjsp.optimizers.registry import name_of
from fjsp.optimizers.run import Optimizer, Run, context_of

# These search on from a plan, so a share of their budget is kept for the tie. On a shop of more
# operations, that share would go on setting up.
_SEARCHES, _KEPT_SHARE, _MOST_OPERATIONS = ("auto", "tabu", "cpsat"), 0.05, 5_000
# Up to this size, a search can find other plans that are exactly as late in all.
_SMALL = 100
_GREATEST_VALUE = 10**12


def search_and_break_ties(run: Run, optimizer: Optimizer, *, below: float) -> None:
    """Search, and if the value is `below` some other, search again for a lower makespan."""
    context, name = context_of(run), name_of(optimizer)
    limits = seconds, steps = context.time_limit, context.iteration_limit
    if name in _SEARCHES and len(run.instance.operations) <= _MOST_OPERATIONS:
        context.time_limit = seconds and seconds * (1 - _KEPT_SHARE)
        context.iteration_limit = steps and ceil(steps * (1 - _KEPT_SHARE))
    try:
        search(run, optimizer)
    finally:
        context.time_limit, context.iteration_limit = limits
    is_enough = context.target is not None and context.best <= context.target
    has_more = name in (*_SEARCHES, "dispatch") or context.best <= context.goal
    if context.best < below and has_more and not is_enough and _can_begin_again(context):
        with suppress(UnsupportedError):
            _shorten(context, optimizer)


def search(run: Run, optimizer: Optimizer) -> None:
    """Let an optimizer search. Only ours may be given a simpler shop than the user's."""

    def optimize(run: Run) -> None:
        if (schedule := optimizer.optimize(run)) is not None:
            run.submit(schedule)

    if name_of(optimizer) in (*_SEARCHES, "dispatch"):
        search_without_own_crews(run, optimize)
    else:
        optimize(run)


def _can_begin_again(context: Context) -> bool:
    if context.is_over():
        return False
    if context.iteration_limit is not None:
        return context.iterations < context.iteration_limit
    assert context.time_limit is not None
    is_small = len(context.instance.operations) <= _MOST_OPERATIONS
    return is_small or context.elapsed + 2 * context.history[0].runtime < context.time_limit


def _shorten(context: Context, optimizer: Optimizer) -> None:
    """Search on a stand-in. Its plan counts only if it is better by the true measures."""
    assert context.build_best is not None
    best, shop = context.build_best(), context.instance
    if (room := best.makespan - shop.lower_bound()) <= 0:
        return
    is_large = len(shop.operations) > _SMALL
    if name_of(optimizer) in _SEARCHES and (is_large or not context.best):
        other, weight = _no_later_than(best), 0
    else:
        other, weight = shop, _outweighing(shop_index(shop), room, context.best)
    seconds, steps = context.time_limit, context.iteration_limit
    run = Run(
        other,
        Objective.of({"total_tardiness": weight, "makespan": 1}),
        seed=context.seed,
        workers=context.workers,
        time_limit=seconds and max(0, seconds - context.elapsed),
        iteration_limit=steps and steps - context.iterations,
        target=None,
        on_progress=None,
        commitments=context.commitments,
    )
    second = context_of(run)
    second.call.stop = context.call.stop
    if context.best <= context.goal:
        second.raise_bound(weight * context.best + shop.lower_bound())
    if name_of(optimizer) != "dispatch":
        second.initial = start = best.replace(instance=other)
        second.offer(start.evaluate(second.objective), lambda: start)
    try:
        search(run, optimizer)
    finally:  # Ctrl-C must not lose it.
        second.cancel()
        context.iterations += second.iterations
        if second.build_best:
            found = second.build_best().replace(instance=shop)
            is_shorter = found.makespan < best.makespan
            context.offer(found.evaluate(context.objective), lambda: found, wins_ties=is_shorter)


def _no_later_than(plan: Schedule) -> Instance:
    """Return the shop with deadlines that let no job be later than in a plan."""
    ends, jobs = schedule_index(plan).completions, [*plan.instance.jobs]
    for number, job in enumerate(jobs):
        if job.due is not None and job.weight:
            limit = max(job.due, from_ticks(ends[job.name]))
            if limit < plan.makespan and (job.deadline is None or limit < job.deadline):
                jobs[number] = job.replace(deadline=limit)
    return plan.instance.replace(jobs=jobs)


def _outweighing(shop: ShopIndex, room: float, tardiness: float) -> int:
    """Return a weight by which the least tardiness is worth more than some makespan."""
    weight = gcd(*(to_ticks(job.weight) for job in shop.jobs.values())) or TICKS_PER_UNIT
    dues = (to_ticks(job.due) for job in shop.jobs.values() if job.due is not None)
    exact = to_ticks(room) * TICKS_PER_UNIT // (weight * gcd(shop.grid.step, *dues)) + 1
    return max(1, min(exact, int(_GREATEST_VALUE / (tardiness + room + 1))))
