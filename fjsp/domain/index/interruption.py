"""Work that has stopped halfway, and goes on afresh."""

from collections.abc import Mapping
from itertools import count

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import OPERATION_FIELDS
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.job import Job
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.time.ticks import as_duration

_OF_THE_REST = (
    *("lag", "overlap", "max_wait", "blocking", "deadline", "produces", "costs"),
    *("pin", "actual", "not_begun"),
)


def part_name(job: Job, operation: str) -> str:
    """Return the name that an operation's next finished part gets."""
    return next(name for n in count(1) if (name := f"{operation} part {n}") not in job)


def is_part_of(part: OperationKey, rest: OperationKey) -> bool:
    """Say whether one operation has the name of a finished part of another."""
    return part.job == rest.job and part.operation.rstrip("0123456789") == f"{rest.operation} part "


def pieces_of(shop: ShopIndex, key: OperationKey) -> float | None:
    """Return how many pieces an operation works on, if that is known."""
    return shop.operations[key].pieces or shop.jobs[key.job].quantity


def interrupted(
    shop: ShopIndex, key: OperationKey, share: float, times: Mapping[str, float] | None = None
) -> Job:
    """Return a job in which a share of an operation is one of its own, before the rest.

    The rest keeps the name, so all that waits for the operation now waits for the rest.

    Args:
        shop: The shop.
        key: The operation.
        share: How much of it is done.
        times: Those of the rest, if they are not simply its setup and its share of the run.
    """
    if not 0 <= share < 1:
        raise FjspError(f"{key} cannot be interrupted with all of it done; mark it as finished")
    job, old = shop.jobs[key.job], shop.operations[key]
    name, before = part_name(job, key.operation), shop.predecessors[key]
    part = _share_of(shop, key, share).replace(
        name=name, **{n: OPERATION_FIELDS[n] for n in _OF_THE_REST}
    )
    # Pieces that are still on their way must not run out.
    feeders = [other for other in before if shop.operations[other].overlap]
    rest = _share_of(shop, key, 1 - share).replace(
        consumes={}, actual=None, pin=None, not_begun=False
    )
    rest = rest.replace(durations=times or rest.durations)
    rest = rest.replace(
        after=[name, *(o.operation if o.job == key.job else o for o in feeders)]
        if feeders
        else None,
        overlap=old.overlap if old.overlap < _least_time(rest) else 0,
    )
    pair = part, rest
    routes = [
        [n for each in r for n in ([name, each] if each == old.name else [each])]
        for r in job.routes
    ]
    steps = [each for step in job.operations for each in (pair if step is old else [step])]
    # Their first pieces have moved on already, and the others are there by their end.
    steps = [s.replace(overlap=0) if (job.name, s.name) in feeders else s for s in steps]
    return job.replace(operations=steps, routes=routes)


def _share_of(shop: ShopIndex, key: OperationKey, share: float) -> Operation:
    step, pieces = shop.operations[key], pieces_of(shop, key)

    def shortened(time: float, machine: str | None) -> float:
        setups = step.included_setup
        setup = min(time, setups.get(machine, 0) if machine else max(setups.values(), default=0))
        return as_duration(setup + (time - setup) * share)

    return step.replace(
        durations={machine: shortened(time, machine) for machine, time in step.durations.items()},
        needs=[
            need.replace(
                durations={n: shortened(t, need.machine) for n, t in need.durations.items()}
            )
            for need in step.needs
        ],
        pieces=as_duration((pieces or 0) * share) or None,
    )


def _least_time(step: Operation) -> float:
    return min([step.min_duration, *(t for need in step.needs for t in need.durations.values())])
