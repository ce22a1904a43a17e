"""The list format (`.fjs`) of Fattahi, Brandimarte, Hurink and others.

The header is `jobs machines [mean flexibility]`. Each job is its number of operations, then for
each operation a count of `machine time` pairs. One setup matrix per machine may follow, with a row
and a column for every operation of the shop.
"""

from collections.abc import Iterator
from typing import Any

from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS, require_within
from fjsp.domain.time.ticks import show_time
from fjsp.io.file_limits import MAX_CELLS
from fjsp.io.formats.number_lines import Alternatives, Cursor, operation_fields, write_pairs

_CANNOT_OCCUR = 1_000_000


def read(cursor: Cursor) -> Instance:
    """Read a shop in the list format."""
    job_count = cursor.count("the number of jobs", limit=MAX_OPERATIONS)
    cursor.take_machine_count()
    if cursor.left and not cursor.word("the mean flexibility")[0].isdigit():
        raise cursor.error("the mean flexibility is not a number")
    cursor.finish("the header")

    routes = list(_routes(cursor, job_count))
    names = cursor.machine_names(usual_first=1)
    jobs: list[dict[str, Any]] = [
        {
            "name": f"J{j}",
            "operations": [operation_fields(o, times, names) for o, times in enumerate(route, 1)],
        }
        for j, route in enumerate(routes, 1)
    ]
    machines: list[dict[str, Any]] = [{"name": name} for name in names.values()]
    if cursor.left:
        _add_setups(cursor, jobs, machines)
    return cursor.instance(machines, jobs)


def write(shop: Instance) -> str:
    """Write a shop in the list format, with setup matrices if it has setups."""
    numbers = {machine.name: number for number, machine in enumerate(shop.machines, 1)}
    operations = shop.operations.values()
    flexibility = sum(len(operation.durations) for operation in operations) / len(operations)
    lines = [f"{len(shop.jobs)} {len(shop.machines)} {round(flexibility, 2):g}"]
    for job in shop.jobs:
        steps = (
            f"{len(step.durations)} {write_pairs(step.durations.items(), numbers)}"
            for step in job.operations
        )
        lines.append(f"{len(job.operations)} {' '.join(steps)}")
    if any(machine.setups for machine in shop.machines):
        require_within(len(numbers) * len(operations) ** 2, MAX_CELLS, "cells of setup matrices")
        lines.append("")
        lines += (
            " ".join(
                show_time(machine.setup_time(first.family, second.family))
                if machine.name in first.durations and machine.name in second.durations
                else str(_CANNOT_OCCUR)
                for second in operations
            )
            for machine in shop.machines
            for first in operations
        )
    return "\n".join(lines) + "\n"


def _routes(cursor: Cursor, job_count: int) -> Iterator[list[Alternatives]]:
    """Read the jobs. With a line for each, a fault on one line cannot spill into the next."""
    body = cursor.file.body
    line_per_job = len(body) == job_count
    cursor.within(body)
    room = MAX_OPERATIONS
    for index in range(job_count):
        if line_per_job:
            cursor.within([body[index]])
        count = cursor.count(f"the number of operations of job {index + 1}")
        if (room := room - count) < 0:
            raise cursor.error(TOO_MANY_OPERATIONS)
        yield [cursor.alternatives() for _ in range(count)]
        if line_per_job:
            cursor.finish(f"the last operation of job {index + 1}")


def _add_setups(cursor: Cursor, jobs: list[dict[str, Any]], machines: list[dict[str, Any]]) -> None:
    """Read the matrices. Each operation becomes a family of its own."""
    operations = []
    for job in jobs:
        for operation in job["operations"]:
            operation["family"] = f"{job['name']}/{operation['name']}"
            operations.append(operation)
    if cursor.left != (needed := len(machines) * len(operations) ** 2):
        cursor.finish(
            f"the header's {len(jobs)} jobs, with {cursor.left - 1:,} more numbers "
            f"(setup matrices would be {needed:,} in all)"
        )
    for machine in machines:
        name, machine["setups"] = machine["name"], {}
        for first in operations:
            row = [(second, cursor.time("a setup time")) for second in operations]
            if name in first["durations"]:
                possible = {o["family"]: time for o, time in row if name in o["durations"]}
                machine["setups"][first["family"]] = possible
