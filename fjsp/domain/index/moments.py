"""Restating the moments in a job: from dates to times, back again, or from another start.

They are found by their fields' types, so a new field is restated with the rest.
"""

from collections.abc import Callable
from functools import cache
from operator import is_
from typing import Any, TypeVar, get_args, get_type_hints

from fjsp.domain.job import Job
from fjsp.domain.material import Material
from fjsp.domain.support.model import Model
from fjsp.domain.time.ticks import ON_THE_CLOCK, Moment

M = TypeVar("M", bound=Model)
Restate = Callable[[Any], Any]


def with_moments(job: Job, restate: Restate) -> Job:
    """Return a job with each moment restated, but for a default such as a release at 0."""
    steps = [_restated(step, restate) for step in job.operations]
    is_same = all(map(is_, steps, job.operations))
    return _restated(job, restate, **{} if is_same else {"operations": steps})


def with_receipt_times(material: Material, restate: Restate) -> Material:
    """Return a material with the time of each receipt restated."""
    receipts = tuple((restate(time), size) for time, size in material.receipts)
    is_same = all(new[0] is old[0] for new, old in zip(receipts, material.receipts, strict=True))
    return material if is_same else material.replace(receipts=receipts)


def _restated(model: M, restate: Restate, **changes: Any) -> M:
    for name, default, is_from_0 in _dated_fields(type(model)):
        if (old := getattr(model, name)) is not None and old != default:
            new = _restated(old, restate) if isinstance(old, Model) else restate(old)
            if new is not old:
                changes[name] = max(0, new) if is_from_0 and isinstance(new, int | float) else new
    return model.replace(**changes) if changes else model


@cache
def _dated_fields(kind: type[Model]) -> list[tuple[str, object, bool]]:
    """Return each field that is a moment, or a model with some: its default, and if 0 is least."""

    def is_dated(hint: Any) -> bool:
        if isinstance(hint, type) and issubclass(hint, Model):
            return bool(_dated_fields(hint))
        is_union = type(None) in get_args(hint)
        return ON_THE_CLOCK in get_args(hint) or (is_union and any(map(is_dated, get_args(hint))))

    hints = get_type_hints(kind, include_extras=True)
    return [
        (name, field.default, Moment in (hints[name], *get_args(hints[name])))
        for name, field in kind.model_fields.items()
        if is_dated(hints[name])
    ]
