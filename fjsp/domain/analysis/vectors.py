"""A schedule's times and machines as NumPy arrays, in the order of its shop."""

from math import nan
from typing import TYPE_CHECKING, Any, TypeAlias

from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.time.ticks import from_ticks

if TYPE_CHECKING:
    import numpy as np

Vector: TypeAlias = "np.ndarray[Any, Any]"


def times_of(plan: ScheduleIndex, field: str) -> Vector:
    """Return each operation's start or end, or NaN."""
    lines = map(plan.by_key.get, plan.shop.whole.operations)
    return _frozen([line[field] if line else nan for line in lines], float)


def machine_indices(plan: ScheduleIndex) -> Vector:
    """Return the place of each operation's machine in the shop, or -1."""
    numbers = {name: number for number, name in enumerate(plan.shop.machines)}
    lines = map(plan.by_key.get, plan.shop.whole.operations)
    return _frozen([numbers.get(line.machine, -1) if line else -1 for line in lines], int)


def completions(plan: ScheduleIndex) -> Vector:
    """Return each job's end, or NaN."""
    ends = map(plan.completions.get, plan.shop.jobs)
    return _frozen([nan if end is None else from_ticks(end) for end in ends], float)


def _frozen(values: list[Any], kind: type) -> Vector:
    import numpy as np

    array: Vector = np.array(values, kind)
    array.flags.writeable = False
    return array
