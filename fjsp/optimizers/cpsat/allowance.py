"""A budget that several calls of the solver share."""

import math
from time import perf_counter


class Allowance:
    """Some seconds, or else some of CP-SAT's deterministic seconds, which repeat exactly.

    Attributes:
        effort: What is left of the latter, or `None`.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        effort: float | None = None,
        whole: "Allowance | None" = None,
    ) -> None:
        self._deadline, self.effort, self._whole = perf_counter() + seconds, effort, whole

    def is_over(self) -> bool:
        """Say whether nothing is left."""
        return perf_counter() >= self._deadline or (self.effort is not None and self.effort <= 0)

    def part(self, share: float) -> "Allowance":
        """Return a share of what is left. What it spends is spent here too."""
        effort = None if self.effort is None else share * self.effort
        return Allowance(share * (self._deadline - perf_counter()), effort, self)

    def spend(self, effort: float) -> None:
        """Take note of the solver's work."""
        if self.effort is not None:
            self.effort -= effort
        if self._whole:
            self._whole.spend(effort)
