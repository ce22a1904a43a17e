"""Leaving out of a conflict whatever it does not need."""

from collections.abc import Callable, Sequence

from fjsp.domain.constraints.rules import Rule


def minimal(limits: Sequence[Rule], conflict: Callable[[list[Rule]], bool]) -> list[Rule]:
    """Return a part of some conflicting limits from which none can go, by Junker's QuickXplain.

    Earlier limits are preferred. If `conflict` misses some conflicts, the part still is one.
    """

    def needed(kept: list[Rule], rest: list[Rule], is_new: bool) -> list[Rule]:
        if is_new and conflict(kept):
            return []
        if len(rest) < 2:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        second = needed(kept + first, second, True)
        return needed(kept + second, first, bool(second)) + second

    return needed([], list(limits), False)
