"""The errors that bad input raises."""

import inspect
import warnings
from collections.abc import Sequence
from os import PathLike

from pydantic import ValidationError

_MOST_NAMED = 30


class FjspError(ValueError):
    """Input that the toolkit cannot accept. The message says where, what and how to mend it."""


class CycleError(FjspError):
    """Operations wait for each other, so none of them can start.

    Attributes:
        cycle: The (job, operation) pairs. Each precedes the next, and the last the first.
        reason: What else makes the cycle impossible, if the order alone does not.
    """

    def __init__(self, cycle: Sequence[tuple[str, str]], reason: str = "") -> None:
        super().__init__(cycle)
        self.cycle, self.reason = tuple(cycle), reason

    def __str__(self) -> str:
        names = ["/".join(key) for key in self.cycle]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
        steps = " -> ".join([*names, names[0]])
        reason = f"; {self.reason}" * bool(self.reason)
        return f"these operations wait for each other in a cycle: {steps}{reason}"


class FjspWarning(UserWarning):
    """Something in the input was assumed or left out."""


_INNER = "fjsp.", "pydantic.", "contextlib"


def warn(message: str) -> None:
    """Give an `FjspWarning` at the user's own line, above this package and pydantic."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_INNER):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, FjspWarning, stacklevel=depth)


def explain(error: FjspError | ValidationError) -> list[str]:
    """Return one plain message for each fault in an error."""
    if not isinstance(error, ValidationError):
        return [str(error)]
    messages = []
    for fault in error.errors(include_url=False):
        path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "extra_forbidden":
            message = "there is no such field"
        elif fault["type"] == "tuple_type":
            message = "this must be a list"
        messages.append(f"{path.lstrip('.')}: {message}" if path else message)
    return messages


def require_kind(value: object, kind: type) -> None:
    """Refuse an argument of the wrong class, with a hint for the usual slips."""
    if not isinstance(value, kind):
        hint = ""
        if isinstance(getattr(value, "schedule", None), kind):
            hint = "; pass its .schedule"
        elif isinstance(value, str | PathLike):
            hint = "; read the file first"
        raise FjspError(f"expected {kind.__name__}, not {type(value).__name__}{hint}")
