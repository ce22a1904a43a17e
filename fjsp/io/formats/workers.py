"""The format of FJSSP-W (`.fjsw`), in which an operation takes a machine and a worker.

The header is `jobs machines workers`. It goes on like the list format, with a count of
`worker time` pairs in place of each time.
"""

from typing import Any

from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_MACHINES, MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.formats.number_lines import Cursor

_Times = dict[int, dict[int, float]]  # By machine, and then by worker.


def read(cursor: Cursor) -> Instance:
    """Read a shop with workers."""
    job_count = cursor.count("the number of jobs", limit=MAX_OPERATIONS)
    cursor.take_machine_count()
    worker_count = cursor.count("the number of workers", limit=MAX_MACHINES)
    cursor.finish("the header")

    cursor.within(cursor.file.body)
    routes, room = [], MAX_OPERATIONS
    for job in range(1, job_count + 1):
        count = cursor.count(f"the number of operations of job {job}")
        if (room := room - count) < 0:
            raise cursor.error(TOO_MANY_OPERATIONS)
        routes.append([_times(cursor, worker_count) for _ in range(count)])
    cursor.finish(f"the header's {job_count} jobs")

    machines = cursor.machine_names(usual_first=1)
    workers = _worker_names(cursor, worker_count, routes)
    jobs = [{"operations": [_operation(t, machines, workers) for t in route]} for route in routes]
    return cursor.instance(machines.values(), jobs, resources=list(workers.values()))


def _times(cursor: Cursor, worker_count: int) -> _Times:
    times: _Times = {}
    for _ in range(cursor.count("an operation's number of machines")):
        if (machine := cursor.machine()) in times:
            raise cursor.error(f"an operation has machine {machine} twice")
        own = times[machine] = {}
        for _ in range(cursor.count("a machine's number of workers")):
            if (worker := cursor.count("a worker", least=0)) > worker_count:
                raise cursor.error(f"there is no worker {worker}: the header has {worker_count}")
            if worker in own:
                raise cursor.error(f"an operation has worker {worker} twice on machine {machine}")
            own[worker] = cursor.time("a processing time")
    return times


def _worker_names(cursor: Cursor, count: int, routes: list[list[_Times]]) -> dict[int, str]:
    """Name them `W1`, `W2` and so on, whichever number the file counts from."""
    used = {
        worker for route in routes for times in route for own in times.values() for worker in own
    }
    if {0, count} <= used:
        raise cursor.error(f"workers 0 and {count} are both used, but the header has only {count}")
    return {index + (0 not in used): f"W{index + 1}" for index in range(count)}


def _operation(times: _Times, machines: dict[int, str], workers: dict[int, str]) -> dict[str, Any]:
    return {
        "durations": {machines[machine]: min(own.values()) for machine, own in times.items()},
        "needs": [
            {"machine": machines[machine], "durations": {workers[w]: t for w, t in own.items()}}
            for machine, own in times.items()
        ],
    }
