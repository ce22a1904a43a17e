"""Releases and the arcs between operations in array form."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from fjsp.domain.constraints.relations import TimeLag
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.arrays import Operations, indices, integers
from fjsp.optimizers.jit.compiler import Indices, Integers


def lags_are_arcs(shop: ShopIndex, past: Commitments) -> bool:
    """Say whether all that a shop's relations ask is that some work waits for other work to end.

    Every search can then take them as arcs. Beside back arcs they stay relations, because those
    bind only the arcs of jobs.
    """
    constraints = shop.constraints
    return not (constraints.max_lags or constraints.blocking or shop.routes) and all(
        isinstance(each, TimeLag) and each.is_plain and each.after not in past.fixed
        for each in constraints.all_relations
    )


def encode_releases(
    shop: ShopIndex, past: Commitments, numbers: Mapping[OperationKey, int], step: int
) -> Integers:
    """Return when each operation may start, by the present, its window and its held start."""
    release = np.full(len(numbers), to_ticks(past.now) // step, np.int64)
    windows = ((key, each.ticks) for key, each in shop.constraints.earliest_starts.items())
    held = chain(past.held_starts(shop).items(), past.not_before.items())
    for key, ticks in chain(windows, ((key, to_ticks(start)) for key, start in held)):
        release[numbers[key]] = max(release[numbers[key]], ticks // step)
    return release


def encode_operations(
    shop: ShopIndex,
    past: Commitments,
    numbers: Mapping[OperationKey, int],
    first_option: Indices,
    step: int,
    precedences: Mapping[OperationKey, Sequence[TimeLag]],
) -> Operations:
    """Encode the operations. One that may be skipped gets neither arcs nor a release."""
    release, arcs = encode_releases(shop, past, numbers, step), []
    lag, optional = shop.constraints.lag, shop.optional
    for number, (key, others) in enumerate(shop.predecessors.items()):
        if key in optional:
            release[number] = 0
        elif key not in past.fixed:
            own = [(other, lag(other, key), True) for other in others if other not in optional]
            own += ((each.before, each.ticks, False) for each in precedences.get(key, ()))
            for other, ticks, is_carried in own:
                if line := past.fixed.get(other):
                    release[number] = max(release[number], (to_ticks(line.end) + ticks) // step)
                else:
                    arcs.append((number, numbers[other], ticks // step, is_carried))
    after, before, lags, carried = integers(arcs).reshape(-1, 4).T.copy()
    out, edges = np.argsort(before, kind="stable"), np.arange(len(numbers) + 1)
    jobs = {name: number for number, name in enumerate(shop.jobs)}
    return Operations(
        job=indices([jobs[key.job] for key in numbers]),
        release=release,
        first_option=first_option,
        first_predecessor=indices(np.searchsorted(after, edges)),
        predecessors=indices(before),
        lags=lags,
        is_carried=carried,
        first_successor=indices(np.searchsorted(before[out], edges)),
        successors=indices(after[out]),
        arcs_out=indices(out),
    )
