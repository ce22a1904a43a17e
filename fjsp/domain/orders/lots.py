"""The arithmetic of lots: scrap, cutting an order up, and passing pieces on."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil

from fjsp.domain.orders.product import in_whole_cycles
from fjsp.domain.support.size_limits import MAX_LOTS, require_within
from fjsp.domain.time.ticks import from_ticks, to_ticks

# A step's time for so many pieces, in each way that it can be done, with its setup.
Times = Callable[[float], Sequence[float]]


def before_scrap(good: float, scrap: float) -> float:
    """Return how many pieces a step must begin with, so that some are left after its scrap."""
    if not scrap:
        return good
    return ceil(Fraction(to_ticks(good), to_ticks(1) - to_ticks(scrap)))


def lot_sizes(pieces: float, max_lot: float | None) -> list[float]:
    """Return the fewest equal lots that fit. Whole pieces stay whole, so some may have one more."""
    if max_lot is None or pieces <= max_lot:
        return [pieces]
    unit = to_ticks(1) if pieces % 1 == 0 and max_lot >= 1 else 1
    units = to_ticks(pieces) // unit
    require_within(count := -(-units // (to_ticks(max_lot) // unit)), MAX_LOTS, "lots of one step")
    size, larger = divmod(units, count)
    return [from_ticks(unit * (size + (number < larger))) for number in range(count)]


def overlap(
    giver: Times,
    taker: Times,
    pieces: float,
    batch: float,
    *,
    scrap: float = 0,
    cycles: tuple[float | None, float | None] = (None, None),
    takers: int = 1,
) -> float:
    """Return how long before a lot's end the next step may start, and never run out of pieces.

    Args:
        giver: The times of the step that passes pieces on.
        taker: Those of the next.
        pieces: The size of the lot.
        batch: How many good pieces move at once.
        scrap: The share that the giver loses.
        cycles: How many pieces each of the two makes at once.
        takers: Into how many lots the next step is cut. All may run at once.
    """
    batch = in_whole_cycles(batch, cycles[1]) * takers
    count, whole = ceil(round(pieces * (1 - scrap) / batch, 9)), giver(pieces)
    # Where batches and cycles do not line up, a batch may wait for one more cycle.
    late = cycles[0] if cycles[0] and (scrap or batch % cycles[0]) else 0

    def leeway(number: int) -> int:
        made = giver(min(pieces, number * batch / (1 - scrap) + late))
        left = min(to_ticks(a) - to_ticks(b) for a, b in zip(whole, made, strict=True))
        return left + (to_ticks(min(taker((number - 1) * batch / takers))) if number > 1 else 0)

    # Between the second batch and the last but one it changes evenly.
    numbers = {1, 2, count - 1, count}
    return from_ticks(min(leeway(n) for n in numbers if 1 <= n <= max(1, count)))
