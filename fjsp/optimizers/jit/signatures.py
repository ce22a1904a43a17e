"""The types of a kernel's arguments, read off its annotations."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np

# Marks a field that is `None` unless the shop has resources, batches or travel.
WITH_SIDE = "with side constraints"


def signature_of(function: Callable[..., Any], has_side_constraints: bool) -> tuple[Any, ...]:
    """Return the one signature that a kernel is compiled for, for all shops of a kind."""
    return tuple(map(numba.typeof, _examples(function, has_side_constraints)))


def _examples(annotated: Any, has_side_constraints: bool) -> list[Any]:
    hints = get_type_hints(annotated, include_extras=True)
    return [
        _example(hint, has_side_constraints) for name, hint in hints.items() if name != "return"
    ]


def _example(hint: Any, has_side_constraints: bool) -> Any:
    if get_origin(hint) is Annotated and get_args(hint)[1] is WITH_SIDE:
        return _example(get_args(hint)[0], has_side_constraints) if has_side_constraints else None
    if get_origin(hint) is Annotated:  # Records, with their type.
        return np.zeros(0, get_args(hint)[1])
    if get_origin(hint) is np.ndarray:
        shape, kind = get_args(hint)
        return np.zeros([0] * (len(get_args(shape)) or 1), get_args(kind)[0])
    return hint(*_examples(hint, has_side_constraints)) if issubclass(hint, tuple) else hint()
