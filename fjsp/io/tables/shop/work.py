"""A time that is made up of a setup and a time for each piece."""

from typing import Self

from fjsp.domain.orders.product import in_whole_cycles


class Work(float):
    """The time of one piece with its setup, which knows its parts and its row's quantity."""

    setup: float
    per_piece: float
    quantity: float | None
    cycle: float | None = None  # How many pieces are made at once.
    setting: float | None = None  # The part of `setup` that a heading calls one.

    def __new__(cls, setup: float, per_piece: float, quantity: float | None) -> Self:
        """Add the parts up."""
        work = super().__new__(cls, setup + per_piece)
        work.setup, work.per_piece, work.quantity = setup, per_piece, quantity
        return work


def parts_of_time(time: float) -> tuple[float, float, float | None]:
    """Return a time's part for the order, that for each piece, and the pieces in a cycle."""
    return (time.setup, time.per_piece, time.cycle) if isinstance(time, Work) else (time, 0, None)


def whole_time(time: float, quantity: float) -> float:
    """Return the time of an order. A quantity in the time's own row comes first."""
    if not isinstance(time, Work):
        return time
    return time.setup + time.per_piece * in_whole_cycles(time.quantity or quantity, time.cycle)


def setup_in(time: float) -> float | None:
    """Return how much of a time is spent setting up, if its table says."""
    return time.setting if isinstance(time, Work) else None
