"""A shop whose work mostly flows one way, as a table of stages by jobs."""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.domain.constraints.relations import CommonSequence
from fjsp.optimizers.core.arrays import NONE, integers, record, records
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Integers, Records
from fjsp.optimizers.support import BASICS, Feature

# The least share of the work that must flow with the rest, and of the table that must be filled.
_LEAST_FLOW, _LEAST_FILL = 0.85, 0.2

# What a job does at a stage: its options, of which there may be none, and the lag before it.
_CELL = record(first=np.uint32, last=np.uint32, operation=np.int64, release=np.int64, lag=np.int64)


class Stages(NamedTuple):
    """Each job passes the stages in order. A machine that serves several counts as free in each.

    Attributes:
        cells: Stage by stage, one for each job.
        machines: Those of each stage.
        keeps_order: Whether no job may overtake another.
        is_plain: Whether work takes nothing but its duration, and costs nothing but time.
    """

    cells: Annotated[Records, _CELL]
    first_machine: Integers
    machines: Integers
    keeps_order: bool
    is_plain: bool


def stages_in(encoding: Encoding) -> Stages | None:
    """Return the stages, if the order of whole jobs says most of what there is to decide."""
    shop, index, operations = encoding.shop, encoding.index, encoding.shop.operations
    relations, jobs = index.constraints.all_relations, len(index.jobs)
    if not (
        encoding.is_within(BASICS | Feature.OVERLAPS | Feature.RELATIONS)
        and all(isinstance(each, CommonSequence) for each in relations)
        and all(step.after is None for step in index.operations.values())
        and not shop.goal.max_workload
    ):
        return None
    stage, flows = _stage_of_each(encoding)
    count, size = int(stage.max()) + 1, len(stage)
    if encoding.fastest[flows].sum() < _LEAST_FLOW * encoding.fastest.sum():
        return None
    if jobs < 3 or size < _LEAST_FILL * count * jobs:
        return None
    cells, place = records(_CELL, count * jobs, operation=NONE), stage * jobs + operations.job
    cells["first"][place], cells["last"][place] = (
        operations.first_option[:-1],
        operations.first_option[1:],
    )
    cells["operation"][place], cells["release"][place] = np.arange(size), operations.release
    cells["lag"][place[np.diff(operations.first_predecessor) > 0]] = operations.lags
    used = np.unique(np.stack([stage[shop.options.operation], shop.options.machine]), axis=1)
    goal = shop.goal
    is_plain = not (
        len(shop.calendars.week)
        or shop.machines.setups.any()
        or goal.total_cost
        or goal.total_workload
    )
    first = integers(np.searchsorted(used[0], np.arange(count + 1)))
    return Stages(cells, first, integers(used[1]), bool(relations), bool(is_plain))


def mirrored(encoding: Encoding, stages: Stages) -> Stages | None:
    """Return the stages from the last to the first, if time can run backwards in the shop."""
    cells = stages.cells
    if (
        not (encoding.is_for_makespan and stages.is_plain)
        or cells["release"].any()
        or cells["lag"].any()
    ):
        return None
    return stages._replace(
        cells=cells.reshape(len(stages.first_machine) - 1, -1)[::-1].flatten(),
        first_machine=stages.first_machine[-1] - stages.first_machine[::-1],
        machines=stages.machines[::-1].copy(),
    )


def _stage_of_each(encoding: Encoding) -> tuple[Integers, np.ndarray]:
    """Return each operation's stage, and whether that is its work centre's own.

    One that goes against the flow gets a stage of its own kind, just after its predecessor's.
    """
    job, centre = encoding.shop.operations.job, _work_centres(encoding)
    first = np.searchsorted(job, job)
    position = (np.arange(len(job)) - first + 0.5) / np.bincount(job)[job]
    rank = (np.bincount(centre, position) / np.bincount(centre)).argsort(kind="stable").argsort()
    places: list[tuple[int, int]] = []
    for number, own in enumerate(rank[centre].tolist()):
        is_ahead = number == first[number] or own > places[-1][0]
        places.append((own, 0) if is_ahead else (places[-1][0], places[-1][1] + 1))
    table = integers(places)
    return integers(np.unique(table, axis=0, return_inverse=True)[1].ravel()), table[:, 1] == 0


def _work_centres(encoding: Encoding) -> Integers:
    """Return a number for each operation, which it shares with all that share a machine with it."""
    shop = encoding.shop
    machine, first = (
        shop.machines.owner[shop.options.machine],
        integers(shop.operations.first_option[:-1]),
    )
    centre = np.arange(machine.max() + 1)
    while True:
        least = np.minimum.reduceat(centre[machine], first)
        if (least[shop.options.operation] == centre[machine]).all():
            return integers(np.unique(least, return_inverse=True)[1])
        np.minimum.at(centre, machine, least[shop.options.operation])
