"""Dispatching as an optimizer."""

import math
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any, Literal, get_args

from pydantic import field_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.support.model import Model
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.dispatching.pegging import Peggings
from fjsp.optimizers.dispatching.priority_function import Priority, plan_by_function
from fjsp.optimizers.dispatching.routing import RouteChoices
from fjsp.optimizers.dispatching.rules import RULES, Rule, Rules
from fjsp.optimizers.dispatching.variants import Variants
from fjsp.optimizers.run import Run, context_of
from fjsp.optimizers.support import BASICS, SIDE_CONSTRAINTS, STATE, Feature

SUPPORTED = BASICS | SIDE_CONSTRAINTS | STATE | Feature.LATEST_ENDS | Feature.EARLINESS
SUPPORTED |= Feature.OVERLAPS | Feature.FUNCTIONS


class Dispatch(Model):
    """Builds a schedule in one pass: a free machine takes the first in its queue by a rule.

    Attributes:
        rule: `"mwkr"` (most work remaining), `"spt"` (shortest processing time), `"fifo"`,
            `"earliest_completion"` (setups and breaks included), `"edd"` (earliest due date),
            `"atc"` (apparent tardiness cost), or the `"best"` of those six. Also `"lpt"` (longest
            processing time), `"mor"` (most operations remaining), `"cr"` (critical ratio) and
            `"random"`. Or a function of a `Candidate` that returns a number or a tuple, of which
            the least goes first.
    """

    rule: Rule | Literal["best"] | Priority = "best"

    @field_validator("rule", mode="before")
    @classmethod
    def _is_a_rule(cls, rule: object) -> object:
        if not callable(rule) and rule not in (names := (*get_args(Rule), "best")):
            raise FjspError(unknown("rule", str(rule), names))
        return rule

    def optimize(self, run: Run) -> None:
        """Apply the rule, or all of them."""
        self._apply(context_of(run))

    def _apply(self, context: Context) -> None:
        if context.encoding.index.has_variants:
            in_first_variants(context, self._apply)
            return
        context.require(SUPPORTED)
        rules = Rules(context.encoding)
        if context.encoding.is_repair:
            context.offer_plan(rules.old_order())
        if context.encoding.past.most_changes is not None:
            return  # A rule forgets the old plan.
        if callable(self.rule):
            context.offer_plan(plan_by_function(context.encoding, rules, self.rule))
        elif self.rule == "best":
            best_by_rules(context, rules)
        else:
            context.offer_plan(rules.plan(self.rule, context.seed))


def starting_plan(context: Context, rules: Rules | None = None) -> Plan:
    """Return the plan that a search starts from: the given or the old one, or the best rule's."""
    if context.initial is not None:
        plan = context.encoding.plan(context.initial)
        context.offer_plan(plan)
        return plan
    if context.encoding.index.has_variants:
        in_first_variants(context, starting_plan)
        found = context.closest()
        assert found is not None
        return context.encoding.plan(found)
    rules = rules or Rules(context.encoding)
    if not context.encoding.is_repair:
        return best_by_rules(context, rules)
    plan = rules.old_order()
    context.offer_plan(plan)
    return plan


def variants_of(context: Context) -> Variants[Any]:
    """Return a shop's variants. Routes come first, since they decide what is consumed."""
    return RouteChoices(context) if context.encoding.index.routes else Peggings(context)


def in_first_variants(context: Context, search: Callable[[Context], object]) -> None:
    """Offer what a quick search finds in each of a few variants of a shop."""
    variants = variants_of(context)
    for shop in filter(None, map(variants.shop, variants.first())):
        search(other := variants.search_of(shop, math.inf, 0))
        context.offer_from(other)
        if context.must_stop():
            break


def best_by_rules(context: Context, rules: Rules) -> Plan:
    """Offer each rule's plan while there is time, and return the best."""
    return best_offered(context, map(rules.plan, RULES))


def best_offered(context: Context, plans: Iterable[Plan]) -> Plan:
    """Offer one plan after another while there is time, and return the best."""
    offered = []
    for plan in plans:
        offered.append((context.offer_plan(plan), plan))
        if context.must_stop():
            break
    return min(offered, key=itemgetter(0))[1]
