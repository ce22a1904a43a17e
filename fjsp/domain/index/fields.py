"""The shop-floor fields: all that the models have beyond the textbook problem.

They are read off the models, so a new field is known here at once. Whatever cannot deal with every
field lists those that it can, and so refuses a new one until it has been taught.
"""

from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter
from typing import get_args

from fjsp.domain.constraint_types import Constraint
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.operation import Operation
from fjsp.domain.support.model import Model, any_differs, kept_with_model

_TEXTBOOK = ("name", "operations", "durations")


def _defaults(model: type[Model]) -> dict[str, object]:
    return {name: f.default for name, f in model.model_fields.items() if name not in _TEXTBOOK}


# Each with the value that says nothing.
JOB_FIELDS = _defaults(Job)
OPERATION_FIELDS = _defaults(Operation)
MACHINE_FIELDS = _defaults(Machine)
RESOURCE_FIELDS = {name: MACHINE_FIELDS[name] for name in ("downtime", "shifts", "data")}
SHOP_FIELDS: dict[str, object] = {
    "start": None,
    "time_unit": None,
    "time_zone": None,
    "now": None,
    "resources": {},
    "travel": {},
    "data": {},
    "materials": {},
}
NEED_FIELDS: dict[str, object] = {"count": 1, "hand_over": False}
SHIFT_FIELDS: dict[str, object] = {"valid_from": None, "valid_to": None}
# Each type of constraint counts as a field.
CONSTRAINT_FIELDS = tuple(kind.model_fields["type"].default for kind in get_args(Constraint))

# No schedule depends on these.
JOB_LABELS = ("product", "quantity")
LABELS = (*JOB_LABELS, "included_setup", "data", "pieces")

ALL_FIELDS = (
    *JOB_FIELDS | OPERATION_FIELDS | MACHINE_FIELDS | SHOP_FIELDS | NEED_FIELDS | SHIFT_FIELDS,
    *CONSTRAINT_FIELDS,
)


@kept_with_model
def fields_in_use(shop: ShopIndex) -> Sequence[str]:
    """Return the names of the fields that say something about a shop."""
    owners: list[tuple[dict[str, object], Iterable[object]]] = [
        (JOB_FIELDS, shop.jobs.values()),
        (OPERATION_FIELDS, shop.operations.values()),
        (MACHINE_FIELDS, shop.machines.values()),
        (RESOURCE_FIELDS, shop.resources.values()),
        (SHOP_FIELDS, [shop]),
        (NEED_FIELDS, shop.all_needs),
        (SHIFT_FIELDS, shop.all_shifts),
    ]
    used = (
        name
        for fields, things in owners
        for name, default in fields.items()
        if any_differs(map(attrgetter(name), things), default)
    )
    return tuple(dict.fromkeys([*used, *(each.type for each in shop.stated_constraints)]))


def fields_beyond(shop: ShopIndex, known: Collection[str]) -> list[str]:
    """Return the fields that a shop uses besides some."""
    return [name for name in fields_in_use(shop) if name not in known]
