"""A clock that stands still while code is being compiled."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from fjsp.domain.errors import require_kind


class Stopwatch:
    """Counts seconds, except while any thread has paused it. Pauses may nest."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0

    def now(self) -> float:
        """Return the seconds since some fixed moment."""
        with self._lock:
            return (self._paused_at if self._pauses else perf_counter()) - self._lost

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave something out of the count."""
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def pause(self) -> None:
        """Stop counting."""
        with self._lock:
            if not self._pauses:
                self._paused_at = perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        """Undo one pause."""
        with self._lock:
            if self._pauses == 1:
                self._lost += perf_counter() - self._paused_at
            self._pauses = max(0, self._pauses - 1)


SEARCH_TIME = Stopwatch()
# This one runs on while compiled code is loaded, and while kernels run as plain Python.
CALL_TIME = Stopwatch()


class Call:
    """The time since a user's call began.

    Attributes:
        began: On the clock that time limits go by.
        stop: Set from any thread, it ends the call's searches.
    """

    def __init__(self, stop: threading.Event | None = None) -> None:
        if stop is not None:
            require_kind(stop, threading.Event)
        self.began, self._since = SEARCH_TIME.now(), CALL_TIME.now()
        self.stop = stop or threading.Event()

    @property
    def seconds(self) -> float:
        """How long it has taken, but for compiling."""
        return CALL_TIME.now() - self._since
