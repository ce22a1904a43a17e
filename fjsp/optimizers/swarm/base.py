"""What every swarm method shares: Algorithm 1 around one move of its own."""

import math
import sys
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from fjsp.domain.errors import FjspError
from fjsp.domain.support.model import Model
from fjsp.optimizers.context import Context
from fjsp.optimizers.default_budgets import mention_time_left
from fjsp.optimizers.jit.compiler import Floats
from fjsp.optimizers.run import Run, context_of
from fjsp.optimizers.swarm.decoders import Decoder
from fjsp.optimizers.swarm.opposition import Opposition
from fjsp.optimizers.swarm.population import Swarm

_PAPERS_GENERATIONS = 200


class Minimum(NamedTuple):
    """The best point that a minimizer found.

    Attributes:
        x: The point.
        value: The function's value there.
        evaluations: How many points were evaluated.
        history: The count of evaluations and the best value, after each generation.
    """

    x: Floats
    value: float
    evaluations: int
    history: tuple[tuple[int, float], ...]


class SwarmOptimizer(Model):
    """A minimizer over a box. A new method is a subclass with a `move`.

    The budget is `population * generations` evaluations, those of the start and of jumps included,
    so that methods compare fairly. On a shop, `solve`'s `iterations` replaces `generations`.

    Attributes:
        population: The number of individuals.
        generations: How many times a whole population is evaluated. With `None`, a shop is
            searched until the time limit, and the method's coefficients follow the clock.
        opposition: Opposition-based learning to add to the method, if any.
        decoder: How a choice of machines becomes a schedule. `"paper"` goes round by round, and
            within a round takes the job that is ready first. `"earliest_completion"` always takes
            the operation that would end first.
        local_search: On a shop, the steps of `tabu`'s search that improve the best individuals,
            one for each worker, every ten generations. 0 is the paper's method.
    """

    population: Annotated[int, Field(ge=4, le=100_000)] = 100
    generations: Annotated[int, Field(ge=1)] | None = _PAPERS_GENERATIONS
    opposition: Opposition | None = None
    decoder: Literal["paper", "earliest_completion"] = "paper"
    local_search: Annotated[int, Field(ge=0)] = 0

    @abstractmethod
    def move(self, swarm: Swarm) -> None:
        """Move the swarm once, with its `move_to` or `move_if_better`."""

    def minimize(
        self,
        function: Callable[[Floats], Any],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        seed: int = 0,
        evaluations: int | None = None,
        vectorized: bool = False,
    ) -> Minimum:
        """Minimize a function over a box.

        Args:
            function: Takes a vector and returns a number. NaN counts as infinity.
            lower: The least value of each coordinate.
            upper: The greatest.
            seed: The source of all randomness.
            evaluations: The exact budget. By default, `population * generations`.
            vectorized: Whether `function` takes a row for each point and returns all their values.

        Raises:
            FjspError: The box or the budget is empty, or the function returns the wrong shape.
        """

        def evaluate(points: Floats) -> Floats:
            points = points.copy()
            values = np.asarray(function(points) if vectorized else [*map(function, points)], float)
            if values.size != len(points):
                raise FjspError(f"the function gave {values.size} values for {len(points)} points")
            return values.ravel()

        budget = self.population * (self.generations or 0) if evaluations is None else evaluations
        if budget < 1:
            raise FjspError("evaluations must be at least 1")
        *_, swarm = self._search(evaluate, *_box(lower, upper), budget, seed)
        return Minimum(swarm.best, swarm.best_fitness, swarm.evaluations, tuple(swarm.history))

    def optimize(self, run: Run) -> None:
        """Choose a machine for every operation of a shop."""
        context = context_of(run)
        decoder = Decoder(context, self.decoder)
        swarms = self._search_shop(context, decoder)
        if self.local_search:
            from fjsp.optimizers.swarm.hybrid import with_local_search

            swarms = with_local_search(swarms, context, decoder, self.local_search)
        for _ in swarms:
            pass
        if context.iteration_limit is None and self.generations == _PAPERS_GENERATIONS:
            mention_time_left(context, self, "generations")

    def _search_shop(self, context: Context, decoder: Decoder) -> Iterator[Swarm]:
        generations = (
            self.generations if context.iteration_limit is None else context.iteration_limit
        )
        budget = sys.maxsize if generations is None else self.population * max(1, generations)
        seconds = context.time_limit if generations is None else None
        box = decoder.lower, decoder.upper
        for swarm in self._search(
            decoder.evaluate,
            *box,
            budget,
            context.seed,
            lambda: context.elapsed / (seconds or math.inf),
        ):
            context.iterations = swarm.evaluations // self.population
            if swarm.best_fitness < context.best:
                context.offer_plan(decoder.plan(swarm.best))
            yield swarm
            if context.must_stop():
                return

    def _search(
        self,
        function: Callable[[Floats], Floats],
        lower: Floats,
        upper: Floats,
        budget: int,
        seed: int,
        clock: Callable[[], float] = float,
    ) -> Iterator[Swarm]:
        """Algorithm 1 of Feng et al. (2020). Yield the swarm after each generation."""
        rng = np.random.default_rng(seed)
        swarm = Swarm(function, lower, upper, self.population, budget, rng, clock)
        yield swarm
        if self.opposition:
            self.opposition.initialize(swarm)
            yield swarm
        while (spent := swarm.evaluations) < budget:
            self.move(swarm)
            if swarm.evaluations == spent:
                raise FjspError(f"{type(self).__name__}.move evaluated no points")
            yield swarm
            if self.opposition and rng.random() < self.opposition.jump_rate:
                self.opposition.jump(swarm)
                yield swarm


def _box(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    try:
        low, high = (np.array(a, float) for a in np.broadcast_arrays(*np.atleast_1d(lower, upper)))
    except ValueError:
        raise FjspError("lower and upper must be lists of numbers of one length") from None
    if low.ndim != 1 or not low.size or not np.isfinite(high - low).all() or (low > high).any():
        raise FjspError("each coordinate needs finite bounds, the lower not above the upper")
    return low, high
