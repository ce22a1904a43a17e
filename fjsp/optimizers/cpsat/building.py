"""The one way to an exact model."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fjsp.domain.constraints.primitives import LatestEnd, Pinned
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.objective import Objective
from fjsp.domain.time.calendar import Period
from fjsp.optimizers.core.arrays import NEVER, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.excesses import Excesses
from fjsp.optimizers.cpsat.horizon import horizon
from fjsp.optimizers.cpsat.model import ShopModel
from fjsp.optimizers.cpsat.objective import Measures, Total
from fjsp.optimizers.cpsat.reach import beyond_the_model
from fjsp.optimizers.cpsat.side_constraints import SideModel
from fjsp.optimizers.cpsat.stocks import keep_stocks
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.hard_limits import limits_of


class Built(NamedTuple):
    """A shop's model, which minimizes the first of its totals.

    Attributes:
        totals: One for each objective that was asked for.
        excesses: Of the limits.
    """

    shop: ShopModel
    totals: list[Total]
    excesses: Excesses


def require_within_the_model(encoding: Encoding) -> None:
    """Raise `UnsupportedError` if the model cannot express a shop."""
    if reason := beyond_the_model(encoding):
        raise UnsupportedError(f"cpsat cannot {reason}; use auto")


def build(
    encoding: Encoding,
    objectives: Sequence[Objective],
    hint: Plan,
    is_over: Callable[[], bool],
    *,
    until: int | None = None,
    with_breaks: Period = (0, NEVER),
    limited: ShopIndex | None = None,
    kind: type[ShopModel] | None = None,
) -> Built:
    """Return a model that holds every best trade-off between some objectives.

    Args:
        encoding: The shop.
        objectives: What to measure.
        hint: The plan to start from. It may break limits.
        is_over: Says when to give up.
        until: A horizon to use instead. The model then proves nothing of longer schedules.
        with_breaks: Leaves out the breaks before and after these steps.
        limited: The same shop with limits, which the encoded one lacks, for the caller to weigh.
        kind: The class of the model, if not the shop's usual one.

    Raises:
        UnsupportedError: The model cannot express the shop, or its numbers.
        OutOfTimeError: `is_over` said so.
    """
    require_within_the_model(encoding)
    kind = kind or (SideModel if encoding.side else ShopModel)
    until = horizon(encoding, objectives, hint) if until is None else until
    try:
        shop = kind(encoding, until, with_breaks, limited or encoding.index, hint, is_over)
        excesses = Excesses(shop, encoding, limited or encoding.index)
        _keep_limits(shop, encoding.index, excesses)
        keep_stocks(shop, encoding)
        totals = list(map(Measures(shop, encoding).total, objectives))
        if _can_hold(shop, totals):
            return Built(shop, totals, excesses)
    except (OverflowError, TypeError):  # What OR-Tools raises for a number past 64 bits.
        pass
    raise UnsupportedError("cpsat cannot hold times and weights with so many digits; use auto")


def _keep_limits(model: ShopModel, shop: ShopIndex, excesses: Excesses) -> None:
    """Latest ends and pins are in the arrays already."""
    for rule in limits_of(shop):
        if not isinstance(shop.constraints.limits.get(rule), LatestEnd | Pinned):
            for excess in excesses.of(rule):
                model.model.add(excess <= 0)


def _can_hold(shop: ShopModel, totals: Sequence[Total]) -> bool:
    """Say whether no sum can overflow. OR-Tools tests a total only while it is the objective."""
    for total in reversed(totals):
        shop.model.minimize(total.expression)
        if shop.model.validate():
            return False
    return bool(totals) or not shop.model.validate()
