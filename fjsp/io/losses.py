"""Making sure that a written shop is the same shop, by reading it back."""

import warnings
from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import LABELS
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material
from fjsp.domain.names import listed
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Resource
from fjsp.domain.support.model import Model, any_differs
from fjsp.io.detection import read_instance
from fjsp.io.errors import Place, ReadError
from fjsp.io.options import Options
from fjsp.io.source import Source

_LISTS = ("jobs", "machines", "resources", "materials")
_CAUSE = "names that differ only in case or spacing, or a state that contradicts itself"


def require_no_loss(shop: Instance, content: str | bytes, format: str, place: Place) -> None:
    """Refuse content that reads as another problem, and mention labels that it does not keep."""
    data = content.encode() if isinstance(content, str) else content
    try:
        with warnings.catch_warnings(action="ignore"):
            copy, _ = read_instance(Source("the copy", data, Options()), format)
    except ReadError as error:
        raise FjspError(f"it would not read back ({error.problems[0]}); write .json") from None
    numbered = format in ("fattahi", "jobshop", "assembly")
    if (kept := _problem(copy, numbered)) != (meant := _problem(shop, numbered)):
        cause = listed([what for what in meant if what not in kept])
        cause = cause or ("its jobs or precedences" if numbered else _CAUSE)
        raise FjspError(f"the {format} format cannot hold {cause}; write .json")
    labels = {
        "the names of jobs and operations": lambda each: list(each.operations),
        "the names and order of the machines": lambda each: [m.name for m in each.machines],
        "the order of the resources": lambda each: [r.name for r in each.resources],
        "the names of families": lambda each: [o.family for o in each.operations.values()],
        "products and quantities": lambda each: [(j.product, j.quantity) for j in each.jobs],
        "included setups": lambda each: [o.included_setup for o in each.operations.values()],
        "the pieces of operations": lambda each: [o.pieces for o in each.operations.values()],
        "the materials' order and units": lambda each: [(m.name, m.unit) for m in each.materials],
        "the data": _data,
        "the time unit": lambda each: each.time_unit,
    }
    if lost := [what for what, of in labels.items() if of(copy) != of(shop)]:  # type: ignore[no-untyped-call]
        place.note(f"this format does not keep {', nor '.join(lost)}")


def is_same_problem(one: Instance, other: Instance) -> bool:
    """Say whether two shops differ in nothing but labels."""
    return _problem(one, numbered=False) == _problem(other, numbered=False)


def _data(shop: Instance) -> list[object]:
    owners: Any = (
        [shop],
        shop.jobs,
        shop.operations.values(),
        shop.machines,
        shop.resources,
        shop.materials,
    )
    return [
        (each.name * bool(kind), each.data)
        for kind, group in enumerate(owners)
        for each in group
        if each.data
    ]


def _problem(shop: Instance, numbered: bool) -> dict[str, object]:
    """Return what decides the schedules of a shop. Where names become numbers, go by position.

    Every field of every model counts unless it is excused here, so none can be forgotten.
    """
    index = shop_index(shop)
    # These hold names, or in the case of families, stand for the setups' rows.
    renamed = ("name", "durations", "after", "family", "setups") * numbered
    facts = {
        **_columns("shop", Instance, [shop], "name", "time_unit", *_LISTS),
        **_columns("job", Job, shop.jobs, "operations", *renamed),
        **_columns("operation", Operation, [*index.operations.values()], "actual", *renamed),
        **_by_name("machine", Machine, shop.machines, *renamed),
        **_by_name("resource", Resource, shop.resources),
        **_by_name("material", Material, shop.materials, "unit"),
        "the resources": {resource.name for resource in shop.resources},
        "the progress": index.reported,  # With what follows from the reports on others.
        "the jobs' lengths": [len(job.operations) for job in shop.jobs],
    }
    if numbered:
        numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
        nodes = {key: number for number, key in enumerate(index.operations)}
        facts["the routing"] = [
            (
                {numbers[machine]: time for machine, time in operation.durations.items()},
                {nodes[other] for other in index.predecessors[key]},
            )
            for key, operation in index.operations.items()
        ]
    return facts


def _columns(
    owner: str, kind: type[Model], things: Sequence[Model], *but: str
) -> dict[str, list[Any]]:
    """Return the values of each field that is no label, and that some of the things use."""
    fields = {name: f for name, f in kind.model_fields.items() if name not in (*LABELS, *but)}
    values = {name: [*map(attrgetter(name), things)] for name in fields}
    return {
        f"the {owner}'s {name}": own
        for name, own in values.items()
        if any_differs(own, fields[name].default)
    }


def _by_name(
    owner: str, kind: type[Model], things: Sequence[Machine | Resource | Material], *but: str
) -> dict[str, object]:
    """Do the same for things whose order is free, as is that of their periods and receipts."""
    return {
        f"the {owner}'s {name}": used
        for name, field in kind.model_fields.items()
        if name not in ("name", *LABELS, *but)
        if (
            used := {
                each.name: frozenset(value)
                if name == "downtime"
                else sorted(value)
                if name == "receipts"
                else value
                for each in things
                if (value := getattr(each, name)) != field.default
            }
        )
    }


def require_no_own_fields(whole: Model, *, but: Model | None = None) -> None:
    """Refuse models that hold something in a field that a user's subclass has added."""
    waiting = [whole] if _has_users_subclass(Model) else []
    while waiting:
        kind = type(model := waiting.pop())
        fields = {name: getattr(model, name) for name in kind.model_fields}
        own = (
            name for name in _added_fields(kind) if fields[name] != kind.model_fields[name].default
        )
        if lost := [*own, *(model.model_extra or ())]:
            raise FjspError(
                f"no format holds {listed(lost)}, which {kind.__name__} adds; build the objects "
                "from fjsp's own classes to write them, or keep them whole with pickle"
            )
        for value in (each for each in fields.values() if each and each is not but):
            parts = value if type(value) is tuple else (value,)
            waiting += parts if Model in type(parts[0]).__mro__ else ()


def _has_users_subclass(kind: type[Model]) -> bool:
    is_ours = kind.__module__.startswith("fjsp.")
    return not is_ours or any(map(_has_users_subclass, kind.__subclasses__()))


@cache
def _added_fields(kind: type[Model]) -> list[str]:
    ours: Any = next(base for base in kind.__mro__ if base.__module__.startswith("fjsp."))
    return [name for name in kind.model_fields if name not in ours.model_fields]
