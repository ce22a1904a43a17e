"""One limit, shared out among many short searches."""

import math

from fjsp.optimizers.solve import Controls
from fjsp.optimizers.stopwatch import SEARCH_TIME

# Without any limit, shares are of this.
_UNLIMITED_SECONDS = 60
# However long a search would like, it leaves time for each objective and a gap.
_MOST_SHARE = 0.2


class Budget:
    """The time and the iterations of a search for a front.

    Attributes:
        controls: As the user gave them.
        used: The iterations so far. Whoever makes some adds them.
    """

    def __init__(self, controls: Controls) -> None:
        self.controls, self.used = controls, 0
        self._began, self._parts = SEARCH_TIME.now(), 0
        self._seconds = math.inf if controls.seconds is None else controls.seconds

    @property
    def elapsed(self) -> float:
        """The seconds so far."""
        return SEARCH_TIME.now() - self._began

    def is_over(self) -> bool:
        """Say whether a limit has been reached."""
        most = self.controls.iterations
        return self.elapsed >= self._seconds or (most is not None and self.used >= most)

    def part(self, share: float, least_seconds: float = 0) -> Controls:
        """Return the controls for a share of the whole, or for what is left, with a new seed."""
        whole, seconds, iterations = self.controls, max(0, self._seconds - self.elapsed), None
        if whole.iterations is None:
            span = self._seconds if math.isfinite(self._seconds) else _UNLIMITED_SECONDS
            seconds = min(seconds, max(min(least_seconds, _MOST_SHARE * span), share * span))
        else:
            iterations = max(1, min(whole.iterations - self.used, int(share * whole.iterations)))
        self._parts += 1
        seed = whole.seed * 1_000_003 + self._parts
        return whole.replace(time_limit=seconds, iterations=iterations, seed=seed)
