"""Stating a shop and its objective as a longest path, where that can be done."""

from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, SLICES, Shop, integers
from fjsp.optimizers.core.calendars import worked_by
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.support import BASICS


class PathProblem(NamedTuple):
    """A shop without breaks, in which the last delivery is to be as early as possible.

    Attributes:
        release: Of each operation.
        delivery: How long after its end each operation is delivered.
    """

    release: Integers
    delivery: Integers


def as_path_problem(encoding: Encoding, end: int) -> PathProblem | None:
    """Return the problem that has the same best plans, among those that end by a time."""
    shop, measures = encoding.shop, [*encoding.objective.weights]
    if measures not in (["makespan"], ["max_tardiness"]) or not encoding.is_within(BASICS):
        return None
    if shop.soft_lags.price:
        return None
    release = shop.operations.release
    if measures == ["max_tardiness"]:
        # A better plan may be longer, though not by much. Its value is timed exactly either way.
        if _first_break(shop) < 2 * end:
            return None
        due = shop.goal.due[shop.operations.job]
        return PathProblem(release, np.maximum(0, _longest_plan(shop) - due))
    if _first_break(shop) < end:
        if not _pauses_as_one(shop):
            return None
        times, each = np.unique(release, return_inverse=True)
        release = integers([worked_by(shop.calendars, 0, time) for time in times.tolist()])[each]
    return PathProblem(release, 0 * release)


def _first_break(shop: Shop) -> int:
    calendars = shop.calendars
    first = calendars.lookup[:: SLICES + 1]
    return int(np.where(calendars.opens[first], 0, calendars.closes[first]).min(initial=NEVER))


def _longest_plan(shop: Shop) -> int:
    """Return a time by which any plan ends, were there no breaks."""
    operations = shop.operations
    longest = (
        shop.options.duration.max() + shop.machines.setups.max() + operations.lags.max(initial=0)
    )
    return int(operations.release.max()) + int(longest) * len(operations.job)


def _pauses_as_one(shop: Shop) -> bool:
    """Say whether everything stands still in every break. Breaks are then a change of clock."""
    options = shop.options
    calendars = shop.machines.calendar[options.machine]
    return bool(
        len(shop.calendars.week) == 1
        and (calendars != NONE).all()
        and (options.resumable | (options.duration == 0)).all()
        and not shop.operations.lags.any()
    )
