"""Precedences and releases in the form that local searches time fastest.

Nearly every operation waits for just one thing: a predecessor and its lag, or its release. A
release is a wait after an *origin* that ends at 0. Read backwards, the same holds for successors.
"""

from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import indices, integers
from fjsp.optimizers.jit.compiler import Indices, Integers


class Links(NamedTuple):
    """What each operation waits for, and for how long after it.

    Attributes:
        node: The first thing.
        first_join: Where any others are in `join_node`, up to the next operation's.
    """

    node: Indices
    wait: Integers
    first_join: Indices
    join_node: Indices
    join_wait: Integers

    @classmethod
    def of(
        cls, waiting: Integers, awaited: Integers, lag: Integers, release: Integers, origin: int
    ) -> tuple["Links", Integers]:
        """Arrange some arcs, and a release for each operation.

        Also return which arc each link is, with the joins last. Past the arcs come the releases.
        """
        needed = np.ones(len(release), bool)  # It is not if a predecessor has one that is as late.
        needed[waiting[release[awaited] >= release[waiting]]] = False
        owner = np.append(waiting, np.flatnonzero(needed))
        by_owner = np.argsort(owner, kind="stable")
        node = indices(np.append(awaited, np.full(needed.sum(), origin))[by_owner])
        wait = integers(np.append(lag, release[needed])[by_owner])
        is_first = np.diff(owner[by_owner], prepend=-1) > 0
        first_join = np.searchsorted(owner[by_owner][~is_first], np.arange(len(release) + 1))
        joins = indices(first_join), node[~is_first], wait[~is_first]
        sources = np.append(by_owner[is_first], by_owner[~is_first])
        return cls(node[is_first], wait[is_first], *joins), sources
