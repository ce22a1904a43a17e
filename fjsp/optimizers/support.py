"""What a problem asks of an engine, in terms of primitives. Each engine declares what it supports.

So whatever is new is refused by name, or by `auto` sent to the general engine, and never ignored.
"""

from collections.abc import Iterator, Mapping
from enum import Flag, auto
from typing import get_args

from fjsp.domain.constraints.primitives import (
    Arc,
    Blocking,
    EarliestStart,
    Fee,
    LatestEnd,
    MachineLag,
    MaxLag,
    MinLag,
    Pinned,
    Rate,
    Stock,
)
from fjsp.domain.constraints.relations import Relation, TimeLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.constraints.translation import TRANSLATIONS
from fjsp.domain.index.fields import ALL_FIELDS, LABELS, fields_beyond
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.time.calendar import FOREVER


class Feature(Flag):
    """A kind of primitive, of state or of cost. They combine with `|`."""

    MIN_LAGS = auto()
    MACHINE_LAGS = auto()
    MAX_LAGS = auto()
    EARLIEST_STARTS = auto()
    LATEST_ENDS = auto()
    RESOURCES = auto()
    BATCHES = auto()
    BLOCKING = auto()
    PROGRESS = auto()
    PINNED_STARTS = auto()
    REPAIR = auto()
    EARLINESS = auto()
    COSTS = auto()
    FUNCTIONS = auto()  # The user's own, in the objective.
    RELATIONS = auto()  # But for time lags that can be arcs like a job's, which are `MIN_LAGS`.
    ROUTES = auto()
    STOCKS = auto()
    OVERLAPS = auto()  # Least lags below 0.
    UNEVEN_LAGS = auto()  # Between an operation's successors. Kernels keep one lag for them all.
    UNKNOWN = auto()  # A field that nothing translates. No engine supports it.


# The features of a problem, by the words that a refusal has for them.
Demands = Mapping[str, Feature]

# With these, any order of the operations gives a feasible plan, each as early as it can be.
BASICS = Feature.MIN_LAGS | Feature.EARLIEST_STARTS | Feature.COSTS
SIDE_CONSTRAINTS = Feature.RESOURCES | Feature.BATCHES | Feature.MACHINE_LAGS
BACK_ARCS = Feature.MAX_LAGS | Feature.BLOCKING
STATE = Feature.PROGRESS | Feature.PINNED_STARTS | Feature.REPAIR

_OF_PRIMITIVES: dict[type, Feature] = {
    MinLag: Feature.MIN_LAGS,
    MachineLag: Feature.MACHINE_LAGS,
    MaxLag: Feature.MAX_LAGS,
    EarliestStart: Feature.EARLIEST_STARTS,
    LatestEnd: Feature.LATEST_ENDS,
    Blocking: Feature.BLOCKING,
    Rate: Feature.COSTS,
    Fee: Feature.COSTS,
    Stock: Feature.STOCKS,
    **dict.fromkeys(get_args(Relation), Feature.RELATIONS),
}
# The array form holds the first of these for every engine, and `demands_of` knows the others.
_BUILT_IN = (
    *("due", "weight", "after", "family", "setups", "resumable", "downtime", "shifts", *LABELS),
    *("start", "time_unit", "time_zone", "now", "not_begun", "resources", "size"),
    *("needs", "count", "batch_capacity", "unlimited", "actual", "routes"),
    *("valid_from", "valid_to", "consumes", "produces", "hand_over"),
)


def demands_of(
    shop: ShopIndex, objective: Objective, is_repair: bool, lags_are_arcs: bool
) -> Demands:
    """Return what it takes to solve a shop."""
    has_overlaps = any(each.ticks < 0 for each in shop.constraints.min_lags.values())
    demands = {
        "keep operations that have started": Feature.REPAIR if is_repair else None,
        "honour a pin with a start": Feature.PINNED_STARTS if shop.pinned_starts else None,
        "honour actual": Feature.PROGRESS if shop.reported else None,
        "honour shifts that end": Feature.LATEST_ENDS if shop.last_moment < FOREVER else None,
        "honour routes": Feature.ROUTES if shop.routes else None,
        "honour overlap": Feature.OVERLAPS if has_overlaps else None,
        "honour needs": Feature.RESOURCES if shop.all_needs else None,
        "honour batch_capacity": Feature.BATCHES if shop.has_batches else None,
    }
    found = {words: feature for words, feature in demands.items() if feature}
    of_kinds = _OF_PRIMITIVES | ({TimeLag: Feature.MIN_LAGS} if lags_are_arcs else {})
    features = [
        (of_kinds.get(kind, Feature.UNKNOWN), name)
        for kind, name in _kinds_in(shop)
        if kind is not Pinned
    ]
    features += ((Feature.UNEVEN_LAGS, name) for name in {r.kind for _, r in uneven_lags(shop)})
    if not (known := {*_BUILT_IN, *TRANSLATIONS}).issuperset(ALL_FIELDS):
        features += ((Feature.UNKNOWN, name) for name in fields_beyond(shop, known))
    for feature, name in features:
        found[f"honour {name}"] = feature | found.get(f"honour {name}", feature)
    if "total_earliness" in objective.weights:
        found["minimize total_earliness"] = Feature.EARLINESS
    if objective.functions:
        found["minimize a function"] = Feature.FUNCTIONS
    return found


def lacking(demands: Demands, supported: Feature) -> str:
    """Say what an engine cannot do, as in "honour max_wait, blocking". That may be nothing."""
    by_verb: dict[str, list[str]] = {}
    for words, feature in demands.items():
        if feature not in supported:
            verb, _, what = words.partition(" ")
            by_verb.setdefault(verb, []).append(what)
    return " or ".join(f"{verb} {', '.join(what)}" for verb, what in by_verb.items())


def common_lag(shop: ShopIndex, key: OperationKey) -> int:
    """Return the least time that every successor of an operation must wait."""
    return min((shop.constraints.lag(key, after) for after in shop.successors[key]), default=0)


def common_max_lag(shop: ShopIndex, key: OperationKey) -> int | None:
    """Return the most time that any successor may wait, if each has a limit."""
    lags = [ticks for _, ticks in shop.constraints.max_lags_after(key)]
    return max(lags) if lags and len(lags) == len(shop.successors[key]) else None


def uneven_lags(shop: ShopIndex) -> Iterator[tuple[Arc, Rule]]:
    """Yield each arc whose lags are tighter than those two, with the rule that makes them so."""
    constraints = shop.constraints
    for key in (key for key, later in shop.successors.items() if len(later) > 1):
        least, most = common_lag(shop, key), common_max_lag(shop, key)
        for after in shop.successors[key]:
            if constraints.lag(key, after) != least:
                yield (key, after), constraints.min_lags[key, after].rule
            if (lag := constraints.max_lags.get(key, {}).get(after)) and lag.ticks != most:
                yield (key, after), lag.rule


def _kinds_in(shop: ShopIndex) -> dict[tuple[type, str], None]:
    return dict.fromkeys((type(each), each.rule.kind) for each in shop.constraints.primitives)
