"""Which shops the exact model can express."""

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.support import BACK_ARCS, BASICS, SIDE_CONSTRAINTS, Feature

SUPPORTED = (BASICS | SIDE_CONSTRAINTS | BACK_ARCS | Feature.LATEST_ENDS | Feature.UNEVEN_LAGS) | (
    Feature.PROGRESS | Feature.PINNED_STARTS | Feature.EARLINESS
)


def beyond_the_model(encoding: Encoding) -> str | None:
    """Name what the model cannot express in a shop, if there is anything."""
    if encoding.is_repair:
        return "a plan that is under way"
    options, machines = encoding.shop.options, encoding.shop.machines
    may_pause = (options.resumable > 0) & (machines.calendar[options.machine] != NONE)
    if (may_pause & (encoding.shop.past.option[options.operation] == NONE)).any():
        return "resumable operations on machines with breaks"
    if encoding.side and (reason := _beyond_with_side_constraints(encoding)):
        return reason
    return None


def _beyond_with_side_constraints(encoding: Encoding) -> str | None:
    side, past = encoding.shop.side, encoding.shop.past
    traits = side.traits[past.option[side.traits["operation"]] == NONE]
    if ((traits["capacity"] > 0) & (traits["kind"] == NONE)).any():
        return "steps of no duration on a batch machine"
    needs = side.needs.tolist()
    stops = [
        first == NEVER and (side.choices["calendar"][a:b] != NONE).any() for a, b, first, _ in needs
    ]
    demands = traits[traits["resumable"]][["first_need", "needs"]].tolist()
    if any(any(stops[first : first + count]) for first, count in set(demands)):
        return "resumable operations with resources that have breaks"
    return None
