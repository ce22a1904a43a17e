"""What the report says of a shop's constraints."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp.domain.checking.stated import violations_of
from fjsp.domain.constraint_types import narrowed
from fjsp.domain.constraints.relations import CommonSequence, NoIdle, Relation
from fjsp.domain.constraints.rules import Rule, rule_of
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.report import Report


class ListedConstraint(NamedTuple):
    """A constraint in words, and how it fares. It is void if routes skip what it is about.

    Its `operation` is one that it binds, or that breaks it.
    """

    text: str
    is_broken: bool
    is_void: bool = False
    operation: OperationKey | None = None


def list_constraints(plan: ScheduleIndex, report: Report) -> Iterator[ListedConstraint]:
    """Yield the shop's constraints in its own order, and then its machines that may not idle."""
    shop = plan.shop
    for each in shop.stated_constraints:
        is_cut = any(key not in shop.operations for key in each.named_operations)
        is_void = is_cut and narrowed(each, shop.operations, shop.jobs) is None
        fault = None if report else next(violations_of(plan, each), None)
        relations = shop.constraints.relations.get(rule_of(each), ())
        bound = fault.operations if fault else (key for r in relations for key in _bound(plan, r))
        yield ListedConstraint(str(each), fault is not None, is_void, next(iter(bound), None))
    faults = {(fault.kind, fault.machine) for fault in report.violations}
    for ban in shop.constraints.all_of(NoIdle):
        is_broken, first = (ban.rule.kind, ban.machine) in faults, _bound(plan, ban)[:1]
        yield ListedConstraint(_spell_ban(ban), is_broken, False, *first)


def constraints_by_operation(plan: ScheduleIndex) -> dict[OperationKey, list[str]]:
    """Return in words the constraints that bind each operation, on the machine that it has."""
    words, found = _words(plan.shop), defaultdict[OperationKey, list[str]](list)
    for rule, relations in plan.shop.constraints.relations.items():
        text = words.get(rule) or str(rule)
        for key in dict.fromkeys(key for each in relations for key in _bound(plan, each)):
            found[key].append(text)
    return dict(found)


def _words(shop: ShopIndex) -> dict[Rule, str]:
    bans = {ban.rule: _spell_ban(ban) for ban in shop.constraints.all_of(NoIdle)}
    return bans | {rule_of(each): str(each) for each in shop.stated_constraints}


def _spell_ban(ban: NoIdle) -> str:
    return f"{ban.machine} may not idle"


def _bound(plan: ScheduleIndex, relation: Relation) -> Sequence[OperationKey]:
    """A rule about machines lists all that might be on them."""
    if not isinstance(relation, CommonSequence | NoIdle):
        return relation.operations
    machines = {relation.machine} if isinstance(relation, NoIdle) else {*relation.machines}
    lines = filter(None, map(plan.by_key.get, relation.operations))
    return [line.key for line in lines if line.machine in machines]
