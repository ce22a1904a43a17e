"""Several objectives as one."""

from collections import Counter
from collections.abc import Sequence

from fjsp.domain.objective import Objective

_HEAVIEST = 1_000


def weighted_sum(objectives: Sequence[Objective], weights: Sequence[float]) -> Objective:
    """Return a sum of objectives, scaled so that six decimal places hold its weights."""
    total: Counter[str] = Counter()
    for objective, weight in zip(objectives, weights, strict=True):
        total.update({name: weight * own for name, own in objective.weights.items()})
    scale = _HEAVIEST / max(total.values())
    return Objective.of({name: max(round(w * scale, 3), 0.001) for name, w in total.items() if w})
