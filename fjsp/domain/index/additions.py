"""The fields of a shop once some jobs, constraints or other things are added to it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import count, islice
from typing import Any

from fjsp.domain.constraint_types import Constraint
from fjsp.domain.errors import FjspError, warn
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Resource
from fjsp.domain.support.model import Model

Addition = Job | Constraint | Machine | Resource | Material

# Comparing names is slow, and a slip needs no more than a few to be noticed.
_MOST_COMPARED, _MOST_CHECKED = 2_000, 20


def with_additions(shop: ShopIndex, things: Iterable[object]) -> dict[str, Any]:
    """Return the fields that additions change. Machines that only new jobs name are added too."""
    added = [*_one_by_one(things)]
    jobs = [*_named(shop, [each for each in added if isinstance(each, Job)])]
    machines = [each for each in added if isinstance(each, Machine)]
    resources = [each for each in added if isinstance(each, Resource)]
    materials = [each for each in added if isinstance(each, Material)]
    _require_new("material", materials, shop.materials)
    _require_new("job", jobs, shop.jobs)
    _require_new("machine", machines, shop.machines)
    _require_new("resource", resources, shop.resources)
    known = shop.machines | {machine.name: machine for machine in machines}
    used = dict.fromkeys(name for job in jobs for step in job for name in step.durations)
    unlisted = [name for name in used if name not in known]
    for name in unlisted[:_MOST_CHECKED]:
        _warn_of_a_slip(name, known)
    constraints = (each for each in added if isinstance(each, Constraint))
    return {
        "jobs": [*shop.jobs.values(), *jobs],
        "machines": [*shop.machines.values(), *machines, *unlisted],
        "resources": [*shop.resources.values(), *resources],
        "constraints": [*shop.stated_constraints, *constraints],
        "materials": [*shop.materials.values(), *materials],
    }


def _one_by_one(things: Iterable[object]) -> Iterator[Addition]:
    for thing in things:
        is_several = isinstance(thing, Iterable) and not isinstance(thing, str | Mapping | Model)
        for each in thing if is_several else [thing]:  # type: ignore[attr-defined]
            if not isinstance(each, Addition):
                cure = "; put it in a Job, or use replace_job" * isinstance(each, Operation)
                raise FjspError(
                    f"a shop can add jobs, constraints, machines, resources and materials, not "
                    f"{each!r:.60}{cure}"
                )
            yield each


def _named(shop: ShopIndex, jobs: Sequence[Job]) -> Iterator[Job]:
    """Name a job after its position, as a new shop does, or else after the next that is free."""
    taken = {*shop.jobs, *(job.name for job in jobs)}
    for position, job in enumerate(jobs, len(shop.jobs) + 1):
        name = job.name or next(f"J{n}" for n in count(position) if f"J{n}" not in taken)
        taken.add(name)
        yield job if job.name else job.replace(name=name)


def _require_new(
    kind: str, things: Iterable[Job | Machine | Resource | Material], known: Mapping[str, object]
) -> None:
    for name in (each.name for each in things if each.name in known):
        raise FjspError(f'the shop has a {kind} "{name}" already; to change it, use replace_{kind}')


def _warn_of_a_slip(name: str, known: Iterable[str]) -> None:
    """Names that differ in a number, such as "mill 1" and "mill 2", are meant to differ."""
    numbers = re.findall(r"\d+", name)
    alike = (each for each in known if re.findall(r"\d+", each) == numbers)
    names = {each.casefold(): each for each in islice(alike, _MOST_COMPARED)}
    for nearest in get_close_matches(name.casefold(), names, n=1, cutoff=0.75):
        warn(
            f'"{name}" is added as a new machine; did you mean "{names[nearest]}"? '
            f'If it is new, add Machine(name="{name}") with the job'
        )
