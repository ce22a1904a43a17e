"""The plans that a search by reinsertion begins with."""

from collections.abc import Iterable

import numpy as np

from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import NONE, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.dispatch import best_offered, starting_plan
from fjsp.optimizers.dispatching.rules import Rule, Rules
from fjsp.optimizers.search.reinsertion.encoding import Frame
from fjsp.optimizers.search.reinsertion.reinserter import Reinserter

# Jobs are inserted by their urgency, or in the order in which a rule has them. No rule knows of
# relations. Nor does one know of limits, and in a large shop it takes seconds to miss them.
_LARGE = 500
_ORDERS: tuple[Rule | None, ...] = None, "atc", "mwkr"


def first_plan(context: Context, rules: Rules | None = None) -> Plan:
    """Do as `starting_plan`, for any shop. No rule keeps back arcs, so jobs are inserted."""
    encoding = context.encoding
    if not encoding.may_wait or context.initial is not None:
        return starting_plan(context, rules)
    rules, builder = rules or Rules(encoding), Reinserter(encoding, Frame(encoding))
    plans: Iterable[Plan]
    if encoding.is_repair:
        plans = (_slid(encoding, rules, builder, keeps_starts=each) for each in (True, False))
    elif encoding.has_back_arcs:
        has_limits = encoding.held or encoding.index.constraints.latest_ends
        is_futile = encoding.has_relations or (has_limits and encoding.free > _LARGE)
        orders = _ORDERS[:1] if is_futile else _ORDERS
        plans = (builder.built(rule and rules.plan(rule)) for rule in orders)
    else:
        plans = [starting_plan(context, rules)]
    best = best_offered(context, plans)
    if encoding.earliness and not encoding.is_repair:
        best = best_offered(context, [builder.waiting(best), best])
    return best


def old_order(encoding: Encoding) -> Plan:
    """Return the plan that keeps an old one's order where it can, as early as the shop allows."""
    rules = Rules(encoding)
    if not encoding.has_back_arcs:
        return rules.old_order()
    return _slid(encoding, rules, Reinserter(encoding, Frame(encoding)), keeps_starts=False)


def _slid(encoding: Encoding, rules: Rules, builder: Reinserter, *, keeps_starts: bool) -> Plan:
    past = encoding.shop.past
    is_new = (past.option == NONE) & encoding.has_back_arcs
    guide = rules.old_order()._replace(start=np.maximum(0, past.start))
    return builder.following(guide, is_new, keeps_starts=keeps_starts)
