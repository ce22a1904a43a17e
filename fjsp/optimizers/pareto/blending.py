"""Schedules between two others, where no weighted sum would lead."""

from collections.abc import Iterator

import numpy as np

from fjsp.domain.schedule import Schedule
from fjsp.optimizers.core import BREACH
from fjsp.optimizers.core.arrays import Plan, indices
from fjsp.optimizers.core.encoding import Encoding


def blends(
    encoding: Encoding, first: Schedule, second: Schedule, count: int, seed: int
) -> Iterator[Schedule]:
    """Walk from one schedule to another in some steps, and yield those that keep every limit.

    Operations change machine in a random order. Their places in the order move evenly from one
    plan's to the other's, which keeps each after its predecessors.
    """
    plans = here, there = encoding.plan(first), encoding.plan(second)
    places = [np.argsort(plan.order) for plan in plans]
    changes = np.random.default_rng(seed).permutation(np.flatnonzero(here.option != there.option))
    for share in np.linspace(0, 1, count + 2)[1:-1]:
        option, made = here.option.copy(), changes[: round(share * len(changes))]
        option[made] = there.option[made]
        order = np.argsort((1 - share) * places[0] + share * places[1], kind="stable")
        plan = Plan(option, indices(order))
        if encoding.value(plan) < BREACH:
            yield encoding.schedule(plan)
