"""Cutting a shop into the strands that are inserted at once, and putting those in order."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, arc_heads, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Integers


class Strands:
    """A job is one strand. Where jobs wait for each other, only what back arcs tie together is.

    Attributes:
        bundles: For each operation, the least of those that precedences link it with.
        of: Likewise, the least of its strand.
    """

    def __init__(self, encoding: Encoding) -> None:
        operations, count = encoding.shop.operations, len(encoding.keys)
        first, second = integers(operations.predecessors), arc_heads(operations)
        self.bundles = _components(count, first, second)
        shared = self.bundles[first[operations.job[first] != operations.job[second]]]
        nodes = encoding.back_arcs.nodes[first]
        is_tied = (
            nodes["blocking"] | (nodes["max_lag"] < NEVER) | ~np.isin(self.bundles[first], shared)
        )
        self.of = _components(count, first[is_tied], second[is_tied])
        while True:  # Strands that wait for each other become one.
            self._awaited = defaultdict[int, list[int]](list)
            for before, after in np.unique(
                self.of[np.stack([first, second])[:, ~is_tied]], axis=1
            ).T.tolist():
                self._awaited[after] += [before] * (before != after)
            try:
                TopologicalSorter(self._awaited).prepare()
                return
            except CycleError as error:
                self.of[np.isin(self.of, error.args[1])] = min(error.args[1])

    def in_turn(self, wished: list[int]) -> Iterator[int]:
        """Yield some strands in their order, but each after those of them that it waits for."""
        left, stack = {*wished}, wished[::-1]
        while stack:
            if stack[-1] not in left:
                stack.pop()
            elif before := [each for each in self._awaited.get(stack[-1], ()) if each in left]:
                stack += before
            else:
                left.remove(stack[-1])
                yield stack.pop()


def _components(count: int, first: Integers, second: Integers) -> Integers:
    least = np.arange(count)
    while (least[first] != least[second]).any():
        lower = np.minimum(least[first], least[second])
        for ends in (first, second):
            np.minimum.at(least, least[ends], lower)
        while (least[least] != least).any():
            least = least[least]
    return least
