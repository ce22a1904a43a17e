"""Several objectives as one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from fjsp.domain.objective import Objective

_HEAVIEST = 1_000


def weighted_sum(objectives: Sequence[Objective], weights: Sequence[float]) -> Objective:
    """Return a sum of objectives, scaled so that six decimal places hold its weights."""
    total: defaultdict[Any, float] = defaultdict(float)
    for objective, weight in zip(objectives, weights, strict=True):
        for term, own in (*objective.weights.items(), *objective.functions):
            total[term] += weight * own
    scale = _HEAVIEST / max(total.values())
    scaled = ((term, weight * scale) for term, weight in total.items() if weight)
    return Objective.of({t: w if callable(t) else max(round(w, 3), 0.001) for t, w in scaled})
