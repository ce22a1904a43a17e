"""What has happened and what is settled, in array form."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from fjsp.domain.analysis.time_use import setup_time_of
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.arrays import NEVER, NONE, Past, indices, integers
from fjsp.optimizers.core.side_encoding import SideEncoding
from fjsp.optimizers.jit.compiler import Indices, Integers


def fixed_times(past: Commitments, step: int) -> Integers:
    """Return the starts and the ends of the fixed lines. Timetables hold no times before 0."""
    times = [(to_ticks(o.start) // step, to_ticks(o.end) // step) for o in past.fixed.values()]
    return integers(times).reshape(-1, 2).T


def encode_past(
    shop: ShopIndex,
    past: Commitments,
    numbers: Mapping[OperationKey, int],
    options: Mapping[tuple[int, str], int],
    option_lanes: Indices,
    lanes: Sequence[str],
    step: int,
    side: SideEncoding | None,
) -> Past:
    """Encode the fixed and the former lines, given the numbers of operations and options."""
    start, end, option, rank = (np.full(len(numbers), NONE, np.int64) for _ in range(4))
    for place, (key, line) in enumerate(chain(past.fixed.items(), past.former.items())):
        number = numbers[key]
        start[number], end[number] = (to_ticks(max(0, t)) // step for t in (line.start, line.end))
        option[number] = options.get((number, line.machine), NONE)
        rank[number] = NONE if key in past.uncounted or option[number] == NONE else place
    free = np.full(len(lanes), -NEVER)
    begun = ScheduleIndex(shop, [*past.fixed.values()])
    for key, line in past.fixed.items():
        end[numbers[key]] = _worked_to(shop, line.machine, line.end) // step
        leaves = _worked_to(shop, line.machine, begun.leaves(line)) // step
        lane = option_lanes[option[numbers[key]]]
        free[lane] = max(free[lane], leaves)
    fixed = indices([numbers[key] for key in past.fixed])
    most = NEVER if past.most_changes is None else min(NEVER, past.most_changes)
    setup = [setup_time_of(begun, machine) // step for machine in shop.machines]
    setup += [0] * (len(lanes) - len(setup))
    former = ((numbers[key], line) for key, line in past.former.items())
    old = ((n, int(option[n]), line) for n, line in former if option[n] != NONE)
    crews = side.crews(len(numbers), old) if side else integers([])
    return Past(fixed, start, end, option, rank, free, integers(setup), crews, most)


def _worked_to(shop: ShopIndex, machine: str, time: float) -> int:
    """Return a time in ticks. Before time 0, only a machine's working time is counted."""
    ticks = to_ticks(time)
    return ticks if ticks >= 0 else -shop.calendars[machine].working_time(ticks, 0)
