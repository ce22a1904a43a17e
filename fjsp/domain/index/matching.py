"""Giving each of some claimants a thing of its own."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def match(choices: Sequence[Sequence[T]]) -> list[T | None]:
    """Serve as many as possible, the earlier claimants and their earlier choices first."""
    taken: list[T | None] = [None] * len(choices)
    owners: dict[T, int] = {}
    for claimant in range(len(choices)):
        wanted_by: dict[T, int] = {}
        waiting, free = [claimant], None
        for asking in waiting:  # Each that is in the way is asked to take something else.
            new = [thing for thing in choices[asking] if thing not in wanted_by]
            wanted_by |= dict.fromkeys(new, asking)
            if (free := next((thing for thing in new if thing not in owners), None)) is not None:
                break
            waiting += (owners[thing] for thing in new)
        while free is not None:
            owners[free] = asking = wanted_by[free]
            taken[asking], free = free, taken[asking]
    return taken
