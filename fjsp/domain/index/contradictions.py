"""Refusing constraints, routes and windows that name what a shop lacks, or can never hold."""

from collections.abc import Sequence

from fjsp.domain.constraint_types import (
    Consecutive,
    Constraint,
    DifferentMachines,
    NoOverlap,
    SameMachine,
    SameOrder,
)
from fjsp.domain.errors import FjspError
from fjsp.domain.index.matching import match
from fjsp.domain.index.precedence import topological_order
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, listed


class ContradictionError(FjspError):
    """A constraint that can never hold, with the `operations` that it names."""

    def __init__(self, message: str, operations: Sequence[OperationKey] = ()) -> None:
        super().__init__(message)
        self.operations = operations


def require_no_contradiction(shop: ShopIndex) -> None:
    """Refuse what no times could mend. Anything else is for a search to find out."""
    for job in (name for name, routes in shop.routes.items() if not routes):
        begun = [step.name for step in shop.jobs[job].operations if step.actual]
        raise FjspError(f'job "{job}" has begun {listed(begun)}, but no route has them all')
    for number, constraint in enumerate(shop.stated_constraints, 1):
        try:
            _require_known_names(shop, constraint)
            _require_machines(shop, constraint)
        except FjspError as error:
            message = f"constraint {number} ({constraint.type}): {error}"
            raise ContradictionError(message, constraint.named_operations) from None
    if shop.stated_constraints:
        topological_order(shop.forerunners)  # It refuses a cycle.


def _require_known_names(shop: ShopIndex, constraint: Constraint) -> None:
    for key in constraint.named_operations:
        shop.key(key)
    for name in constraint.jobs if isinstance(constraint, NoOverlap) else ():
        shop.job(name)
    for name in constraint.machines if isinstance(constraint, SameOrder) else ():
        if shop.machine(name).unlimited:
            raise FjspError(f'"{name}" is unlimited, so jobs have no order on it')


def _require_machines(shop: ShopIndex, constraint: Constraint) -> None:
    keys = [k for k in constraint.named_operations if k not in shop.optional]
    able = {key: shop.operations[key].machines for key in keys if key not in shop.reported}
    if len(able) < 2:
        return
    if isinstance(constraint, SameMachine | Consecutive):
        if not (common := set.intersection(*map(set, able.values()))):
            each = (f"{key} runs on {listed(names, joiner='or')}" for key, names in able.items())
            raise FjspError(f"no machine can do them all: {listed([*each])}")
        if isinstance(constraint, Consecutive) and common <= shop.unlimited:
            names = listed(sorted(common))
            raise FjspError(f"they have only {names} in common, where operations do not take turns")
    if isinstance(constraint, DifferentMachines) and None in (found := match([*able.values()])):
        most = len(found) - found.count(None)
        raise FjspError(f"only {most} of {listed([*able])} can have a machine of their own")
