"""The one way in to a front."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from fjsp.domain.errors import FjspError, FjspWarning
from fjsp.domain.instance import Instance
from fjsp.domain.names import require_unique
from fjsp.domain.objective import Objective, ObjectiveLike
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.pareto.archive import Archive
from fjsp.optimizers.pareto.budget import Budget
from fjsp.optimizers.pareto.front import Front, FrontPoint
from fjsp.optimizers.pareto.weighting import weighted_sum
from fjsp.optimizers.solve import available_cores, solve, validated_controls
from fjsp.optimizers.stopwatch import Call

if TYPE_CHECKING:
    from fjsp.optimizers.core.encoding import Encoding
    from fjsp.optimizers.pareto.enumeration import Enumerator

# The exact model is tried on shops of up to this many operations that have not begun.
_REACH = 100
# Each time that it fails in a gap, so many searches follow, doubling with its failures there.
_SEARCHES_PER_FAILURE = 4


@seldom_collecting()
def front(
    instance: Instance,
    objectives: Iterable[ObjectiveLike],
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Front:
    """Find the trade-offs between objectives. Ctrl-C ends the search and returns those so far.

    Args:
        instance: The shop.
        objectives: Two or three, each as for `solve`.
        time_limit: In seconds for the whole front, not counting compilation. By default 10, or no
            limit if `iterations` is given. A proof that the front is complete ends it sooner.
        iterations: A limit in steps of the search. The same seed, workers and iterations give the
            same front.
        seed: The source of all randomness.
        workers: How many threads to use. By default, one for each available core.

    Raises:
        InfeasibleError: No schedule was found that keeps the shop's pins and hard limits.
        FjspError: An argument is wrong.
    """
    call, archive = Call(), Archive(_two_or_three(objectives))
    limits = {"time_limit": time_limit, "iterations": iterations}
    controls = validated_controls(**limits, seed=seed, workers=workers)
    budget = Budget(controls.replace(workers=workers or available_cores()))
    whole = weighted_sum(archive.objectives, [1] * len(archive.objectives))
    # A first schedule may be hard to find, so that gets the whole budget.
    first = solve(instance, objective=whole, **dict(controls), on_progress=lambda _: True)
    archive.offer(first.schedule)
    budget.used += first.iterations
    interrupted = first.interrupted
    try:
        with warnings.catch_warnings(action="ignore", category=FjspWarning):  # All have been given.
            if not interrupted:
                _fill(instance, whole, archive, budget)
    except KeyboardInterrupt:
        interrupted = True
    return _checked(archive, call, interrupted)


def _two_or_three(objectives: Iterable[ObjectiveLike]) -> list[Objective]:
    is_one = (
        isinstance(objectives, str | Objective)
        or callable(objectives)
        or hasattr(objectives, "keys")
    )
    goals = [] if is_one else [*map(Objective.of, objectives)]
    if len(goals) not in (2, 3):
        raise FjspError(
            'a front needs two or three objectives, as in ["makespan", "total_tardiness"]; '
            "on the command line, give --objective for each"
        )
    require_unique("objective", _names(goals))
    return goals


def _names(objectives: Sequence[Objective]) -> list[str]:
    """Functions may share a name, as lambdas do."""
    names = [*map(str, objectives)]
    return [
        f"{name} {number}" if each.functions and names.count(name) > 1 else name
        for number, (name, each) in enumerate(zip(names, objectives, strict=True), 1)
    ]


def _fill(shop: Instance, whole: Objective, archive: Archive, budget: Budget) -> None:
    """Enumerate for as long as that works, and search where it does not."""
    from fjsp.optimizers.core.encoding import Encoding
    from fjsp.optimizers.pareto.searching import Searcher

    for number, objective in enumerate(archive.objectives):
        archive.rule_out_below(number, shop.lower_bound(objective))

    def has_ended() -> bool:
        return archive.is_complete or budget.is_over()

    if archive.is_complete:
        return
    encoding = Encoding(shop, whole)
    searcher, searches = Searcher(encoding, archive, budget), 0
    searcher.dispatch()  # Loading the exact solver may take all of a short limit.
    enumerator = None if has_ended() else _enumerator(encoding, archive, budget)
    while not has_ended():
        if searches or not enumerator:
            searcher.step()
            searches = max(0, searches - 1)
        elif failures := enumerator.step():
            searches = _SEARCHES_PER_FAILURE * 2 ** (failures - 1)


def _enumerator(encoding: "Encoding", archive: Archive, budget: Budget) -> "Enumerator | None":
    from fjsp.optimizers.cpsat.reach import can_prove

    if encoding.free > _REACH or not can_prove(encoding):
        return None
    from fjsp.optimizers.cpsat.model import OutOfTimeError
    from fjsp.optimizers.pareto.enumeration import Enumerator

    with suppress(UnsupportedError, OutOfTimeError):
        return Enumerator(encoding, archive, budget)
    return None


def _checked(archive: Archive, call: Call, interrupted: bool) -> Front:
    names, points = _names(archive.objectives), []
    for _, schedule in sorted(archive.points.items()):
        if not (report := schedule.check()).feasible:
            raise FjspError(f"the schedule is infeasible: {report.violations[0]}")
        values = map(schedule.evaluate, archive.objectives)
        points.append(FrontPoint(values=dict(zip(names, values, strict=True)), schedule=schedule))
    return Front(
        objectives=names,
        points=points,
        complete=archive.is_complete,
        runtime=call.seconds,
        interrupted=interrupted,
    )
