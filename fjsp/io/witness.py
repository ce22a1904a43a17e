"""A few of a large shop's jobs, which a workbook loses something of if it would of the whole."""

import re
from collections.abc import Hashable, Iterator
from functools import cache

from fjsp.domain.index.fields import JOB_FIELDS, OPERATION_FIELDS
from fjsp.domain.instance import Instance
from fjsp.domain.job import Job
from fjsp.io.text.spelling import loosely

LARGE = 2_000

_DIGIT = re.compile("[1-9]")
_OF_JOBS = ("name", *JOB_FIELDS)
_OF_STEPS = ("name", *OPERATION_FIELDS)


def witness(shop: Instance) -> Instance | None:
    """Return a shop with each machine in use, each constraint, and each spelling of a value.

    There is none where the reading of a row depends on other jobs: through progress, or through
    names that differ only in case or spacing.
    """
    steps = shop.operations.values()
    if len(steps) < LARGE or any(step.actual or step.not_begun for step in steps):
        return None
    for names in (
        {job.name for job in shop.jobs},
        {step.name for step in steps},
        {step.family for step in steps if step.family},
    ):
        if len(set(map(loosely, names))) < len(names):
            return None

    @cache
    def form(field: str, value: Hashable) -> tuple[str, str]:
        return field, _DIGIT.sub("1", repr(value))

    seen: set[tuple[str, str]] = set()
    wanted = [key.job for each in shop.constraints for key in each.named_operations]
    wanted += (name for each in shop.constraints for name in getattr(each, "jobs", ()))
    for job in shop.jobs:
        forms = {form(*each) for each in _values(job)}
        forms.update(("machine", name) for step in job.operations for name in step.durations)
        if not forms <= seen:
            seen |= forms
            wanted.append(job.name)
    # What those jobs take need not be made by them.
    bought = [m.replace(lead_time=0) if m.lead_time is None else m for m in shop.materials]
    return shop.replace(jobs=_with_predecessors(shop, wanted), materials=bought)


def _with_predecessors(shop: Instance, wanted: list[str]) -> list[Job]:
    jobs, kept = {job.name: job for job in shop.jobs}, set[str]()
    while wanted:
        if (name := wanted.pop()) not in kept:
            kept.add(name)
            before = (other for step in jobs[name].operations for other in step.after or ())
            wanted += (other[0] for other in before if not isinstance(other, str))
    return [job for job in shop.jobs if job.name in kept]


def _values(job: Job) -> Iterator[tuple[str, Hashable]]:
    yield from ((f"job {field}", getattr(job, field)) for field in _OF_JOBS)
    for field in _OF_STEPS:
        yield from ((field, value) for value in {getattr(step, field) for step in job.operations})
    yield from (("time", time) for step in job.operations for time in step.durations.values())
