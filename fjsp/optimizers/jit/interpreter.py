"""Running a kernel as plain Python, with the same result as when it is compiled."""

from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np


def size_of(argument: object) -> int:
    """Return how many numbers some arrays hold."""
    if isinstance(argument, np.ndarray):
        return argument.size * len(argument.dtype.names or [0])
    return sum(map(size_of, argument)) if isinstance(argument, tuple) else 0


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a kernel on lists, which Python reads far faster than arrays, and copy them back."""
    plain = tuple(map(_as_lists, arguments))
    with np.errstate(over="ignore"):  # The dice overflow on purpose.
        result = function(*plain)
    for array, values in _pairs(arguments, plain):
        array[:] = [tuple(vars(each).values()) for each in values] if array.dtype.names else values
    return result


def _as_lists(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return type(argument)(*map(_as_lists, argument))
    if not isinstance(argument, np.ndarray) or argument.ndim > 1:
        return argument
    if names := argument.dtype.names:
        return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in argument.tolist()]
    return argument.tolist()


def _pairs(arguments: tuple[Any, ...], plain: tuple[Any, ...]) -> Iterator[tuple[Any, Any]]:
    for argument, values in zip(arguments, plain, strict=True):
        if isinstance(argument, tuple):
            yield from _pairs(argument, values)
        elif isinstance(argument, np.ndarray):
            yield argument, values
