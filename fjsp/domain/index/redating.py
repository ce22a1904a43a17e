"""A shop's moments as dates again, so that they survive a change of its clock."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.moments import Restate, with_moments, with_receipt_times
from fjsp.domain.index.validation import Owner
from fjsp.domain.job import Job
from fjsp.domain.material import Material
from fjsp.domain.state import is_carried_over


def with_dates(fields: Mapping[str, Any], date_of: Callable[[float], datetime]) -> dict[str, Any]:
    """Return those of a shop's fields that hold moments, with dates in place of times."""

    def restate(moment: Any) -> Any:
        return moment if moment is None or isinstance(moment, datetime) else date_of(moment)

    restaters: dict[str, Callable[[Any, Restate], Any]] = {
        "jobs": _job,
        "machines": _hours,
        "resources": _hours,
        "materials": _material,
    }
    dated = {
        n: [restaters[n](each, restate) for each in fields[n]] for n in fields.keys() & restaters
    }
    return dated | ({"now": restate(fields["now"])} if "now" in fields else {})


def _job(job: Job, restate: Restate) -> Job:
    if not isinstance(job, Job):  # It has yet to be built, so it was never on the old clock.
        return job
    if any(step.actual and is_carried_over(step.actual) for step in job.operations):
        raise FjspError("the shop has work that was carried over its start; use fjsp.roll")
    return with_moments(job, restate)


def _hours(owner: Owner, restate: Restate) -> Owner:
    if not (periods := getattr(owner, "downtime", ())):
        return owner
    return owner.replace(downtime=[(restate(start), restate(end)) for start, end in periods])


def _material(material: Material, restate: Restate) -> Material:
    return with_receipt_times(material, restate) if isinstance(material, Material) else material
