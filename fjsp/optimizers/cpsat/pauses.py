"""How long work takes from its start to its end, if it pauses over breaks. Times are in steps."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from fjsp.domain.time.calendar import Period
from fjsp.optimizers.core.arrays import NEVER


def starts_by_span(breaks: Sequence[Period], work: int) -> dict[int, list[list[int]]]:
    """Return each time that some work can take with its pauses, and the ranges of starts for it.

    Work starts in working time, and ends as soon as it is done. A calendar repeats, so there are
    few such times: with no pause, with a night, with a weekend.
    """
    opens, closes = [0, *(end for _, end in breaks)], [*(begin for begin, _ in breaks), NEVER]
    lost = [0, *accumulate(end - begin for begin, end in breaks)]
    worked = [close - gone for close, gone in zip(closes, lost, strict=True)]
    starts = defaultdict(list)
    for first, (start, close) in enumerate(zip(opens, closes, strict=True)):
        while start < close:
            last = min(len(breaks), bisect_right(worked, start - lost[first] + work - 1))
            until = (
                close if last == len(breaks) else min(close, worked[last] + lost[first] - work + 1)
            )
            starts[work + lost[last] - lost[first]].append([start, until - 1])
            start = until
    return starts
