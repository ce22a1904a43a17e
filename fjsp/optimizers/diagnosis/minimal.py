"""Leaving out of a conflict whatever it does not need."""

from collections.abc import Callable, Sequence

from fjsp.optimizers.hard_limits import Limit


def minimal(limits: Sequence[Limit], conflict: Callable[[list[Limit]], bool]) -> list[Limit]:
    """Return a part of some conflicting limits from which none can go, by Junker's QuickXplain.

    Earlier limits are preferred. If `conflict` misses some conflicts, the part still is one.
    """

    def needed(kept: list[Limit], rest: list[Limit], is_new: bool) -> list[Limit]:
        if is_new and conflict(kept):
            return []
        if len(rest) < 2:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        second = needed(kept + first, second, True)
        return needed(kept + second, first, bool(second)) + second

    return needed([], list(limits), False)
