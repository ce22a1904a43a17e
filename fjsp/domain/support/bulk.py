"""Building very many small objects at once."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_PER_PASS = 300_000


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pause the garbage collector. Its passes over objects that all survive double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Do nearly the same for work that may go on for long, and leaves garbage on the way."""
    young, *older = former = gc.get_threshold()
    gc.set_threshold(young and max(young, _OBJECTS_PER_PASS), *older)
    try:
        yield
    finally:
        if young < _OBJECTS_PER_PASS:
            gc.set_threshold(*former)
