"""A need at a known time."""

from collections.abc import Sequence
from typing import NamedTuple


class Post(NamedTuple):
    """A unit of a resource is wanted between two times.

    Attributes:
        able: The resources that could serve.
        is_filled: Whether the only one of those has it already.
    """

    start: int
    end: int
    able: Sequence[str]
    is_filled: bool = False
