"""A shop's moments as dates again, so that they survive a change of its clock."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.validation import Owner
from fjsp.domain.job import Job
from fjsp.domain.operation import Operation
from fjsp.domain.state import is_carried_over

_Restate = Callable[[Any], Any]


def with_dates(fields: Mapping[str, Any], date_of: Callable[[float], datetime]) -> dict[str, Any]:
    """Return those of a shop's fields that hold moments, with dates in place of times."""

    def restate(moment: Any) -> Any:
        return moment if moment is None or isinstance(moment, datetime) else date_of(moment)

    restaters: dict[str, Callable[[Any, _Restate], Any]] = {
        "jobs": _job,
        "machines": _hours,
        "resources": _hours,
    }
    dated = {
        n: [restaters[n](each, restate) for each in fields[n]] for n in fields.keys() & restaters
    }
    return dated | ({"now": restate(fields["now"])} if "now" in fields else {})


def _job(job: Job, restate: _Restate) -> Job:
    if not isinstance(job, Job):  # It has yet to be built, so it was never on the old clock.
        return job
    return job.replace(
        release=job.release and restate(job.release),
        due=restate(job.due),
        deadline=restate(job.deadline),
        operations=[_operation(step, restate) for step in job.operations],
    )


def _operation(step: Operation, restate: _Restate) -> Operation:
    if actual := step.actual:
        if is_carried_over(actual):
            raise FjspError("the shop has work that was carried over its start; use fjsp.roll")
        step = step.replace(
            actual=actual.replace(start=restate(actual.start), end=restate(actual.end))
        )
    return step.replace(pin=step.pin.replace(start=restate(step.pin.start))) if step.pin else step


def _hours(owner: Owner, restate: _Restate) -> Owner:
    if not (periods := getattr(owner, "downtime", ())):
        return owner
    return owner.replace(downtime=[(restate(start), restate(end)) for start, end in periods])
