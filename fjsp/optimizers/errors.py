"""How an optimizer refuses."""

from collections.abc import Sequence

from fjsp.domain.constraints.rules import Rule
from fjsp.domain.errors import FjspError
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule
from fjsp.optimizers.hard_limits import Relaxation


class UnsupportedError(FjspError):
    """An optimizer cannot honour something that it was given. The message names it."""


class InfeasibleError(FjspError):
    """No schedule was found that keeps the shop's deadlines, greatest waits, blocking and pins.

    Attributes:
        proven: Whether there is certainly none.
        limits: The fewest that were found to conflict for certain. Empty if none are known to.
        relaxation: The least change to the limits that was found to be enough.
        closest: A schedule that is feasible after that change. Its `check` says what it breaks.
        operations: The `(job, operation)` pairs that `limits` bind, or else `relaxation`.
    """

    def __init__(
        self,
        message: str,
        proven: bool,
        operations: Sequence[OperationKey],
        closest: Schedule,
        limits: Sequence[Rule] = (),
        relaxation: Sequence[Relaxation] = (),
    ) -> None:
        super().__init__(message, proven, operations, closest, limits, relaxation)
        self.proven, self.operations, self.closest = proven, tuple(operations), closest
        self.limits, self.relaxation = tuple(limits), tuple(relaxation)

    def __str__(self) -> str:
        return str(self.args[0])
