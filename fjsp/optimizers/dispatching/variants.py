"""A *variant* is a shop with something settled that no kernel decides, so that any can take it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np

from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.schedule import Schedule
from fjsp.optimizers.context import Context

C = TypeVar("C", bound=Hashable)


class Variants(ABC, Generic[C]):
    """The choices that a search may make, each of which gives a variant.

    Attributes:
        is_only_one: Whether there is no other choice, so that its proofs hold for the shop.
        fewest_trials: With time for fewer, trying neighbours at random is not worth it.
        rounds: How often the last search begins, each time in the choice that is `fitted` anew.
        promising: First choices that each get such a round as they are, whatever their first plans.
    """

    is_only_one, fewest_trials, rounds = False, 0, 1

    def __init__(self, context: Context) -> None:
        self._context, self._encoding = context, context.encoding
        self._shop, self._past = self._encoding.index, self._encoding.past
        self.promising: list[C] = []

    @abstractmethod
    def first(self) -> Iterable[C]:
        """Return a few choices to begin with, of which the first has a shop."""

    @abstractmethod
    def shop(self, choice: C) -> Instance | None:
        """Return a choice's shop, unless that would contradict itself."""

    @abstractmethod
    def near(self, choice: C, schedule: Schedule, rng: np.random.Generator) -> C | None:
        """Draw a choice near one that has some schedule, if there is any other."""

    def fitted(self, choice: C, schedule: Schedule) -> C:
        """Return the choice that suits a schedule best, of those that it keeps."""
        return choice

    def search_of(
        self, shop: Instance, seconds: float, steps: int | None, seed: int | None = None
    ) -> Context:
        """Return a search of a variant, with what is settled for the shop."""
        context = self._context
        other = context.for_another(shop, context.objective, seconds, steps, seed)
        other.commitments = context.commitments and context.commitments.within(shop_index(shop))
        return other
