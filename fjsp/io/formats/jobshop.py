"""The OR-Library format: `jobs machines`, then a line of `machine time` pairs for each job."""

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_OPERATIONS
from fjsp.io.formats.number_lines import (
    SAMPLE_LINES,
    Alternatives,
    Cursor,
    Line,
    NumberLines,
    write_pairs,
)

_END = "-1"


def read(cursor: Cursor) -> Instance:
    """Read a job shop."""
    job_count = cursor.count("the number of jobs", limit=MAX_OPERATIONS)
    cursor.take_machine_count()
    cursor.finish("the header")

    body = [_without_end_mark(line) for line in cursor.file.body]
    cursor.within(body)
    if cursor.left > 2 * MAX_OPERATIONS:
        cursor.within(body[:SAMPLE_LINES])
        raise cursor.too_many_operations(lambda: _route(cursor, min(cursor.left // 2, 10_000)))
    # Wrapped lines can only be told apart if every job visits every machine.
    if len(body) > job_count and cursor.left == 2 * job_count * cursor.machines:
        routes = [_route(cursor, cursor.machines) for _ in range(job_count)]
    else:
        routes = []
        for line in body[:job_count]:
            cursor.within([line])
            routes.append(_route(cursor, (len(line.words) + 1) // 2))
        if len(routes) < job_count:
            raise cursor.error(f"it ends after {len(routes)} of the header's {job_count} jobs")
        cursor.within(body[job_count:])
        cursor.finish(f"the header's {job_count} jobs")
    return cursor.shop_of(routes)


def marks_its_ends(file: NumberLines) -> bool:
    """Say whether a route ends in -1, as nothing does in the other formats."""
    return any(line.words[-1] == _END for line in file.body)


def write(shop: Instance) -> str:
    """Write a shop in which no operation has a choice of machines."""
    for key, operation in shop.operations.items():
        if len(operation.durations) > 1:
            raise FjspError(f"the jobshop format cannot hold the choice of machines of {key}")
    # Readers take the machines to count from 1 unless they see a 0.
    first = int(all(shop.machines[0].name not in o.durations for o in shop.operations.values()))
    numbers = {machine.name: number for number, machine in enumerate(shop.machines, first)}
    routes = (
        " ".join(write_pairs(step.durations.items(), numbers) for step in job.operations)
        for job in shop.jobs
    )
    return "\n".join([f"{len(shop.jobs)} {len(shop.machines)}", *routes]) + "\n"


def _without_end_mark(line: Line) -> Line:
    """Routes of different lengths may end in -1 -1, or be padded with that."""
    end = len(line.words)
    while end > 2 and line.words[end - 1] == _END:
        end -= 1
    return Line(line.number, line.words[:end])


def _route(cursor: Cursor, length: int) -> list[Alternatives]:
    return [cursor.alternatives(1) for _ in range(length)]
