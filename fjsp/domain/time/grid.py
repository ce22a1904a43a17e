"""The whole numbers that a shop's times can be scaled to."""

from typing import NamedTuple, Self

from fjsp.domain.errors import FjspError
from fjsp.domain.support.size_limits import MAX_TIME_STEPS


class TimeGrid(NamedTuple):
    """In ticks: a shop's times are multiples of `step`, and every plan can end by `horizon`."""

    step: int
    horizon: int

    def validated(self) -> Self:
        """Return the grid, unless a time on it could need more than 15 digits."""
        last_place = next(10**power for power in range(6, -1, -1) if self.step % 10**power == 0)
        if self.horizon >= MAX_TIME_STEPS * last_place:
            raise FjspError(
                "the shop's times add up past the limit of 15 digits, decimal places included; "
                "use a larger unit or fewer decimal places"
            )
        return self
