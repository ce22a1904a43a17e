"""The format of Knopp, Dauzère-Pérès and Yugma (2017), for shops with batches and setups.

The header is `jobs machines families`, and the next line names an objective. Each job is its
release, due date and weight, and a count of families that are its route. Then come each machine's
capacity, each family's count of `machine time` pairs, and the setups from family to family.
Machines and families count from 0.
"""

from typing import Any

from fjsp.domain.index.families import expecting_unused
from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import quoted
from fjsp.io.formats.number_lines import Cursor, NumberLines

_OBJECTIVES = {
    "twt": "total_tardiness",
    "twc": "total_flow_time",
    "makespan": "makespan",
}


def is_announced(file: NumberLines) -> bool:
    """Say whether a header of three numbers is followed by the name of an objective."""
    below = file.body[0].words if file.body else []
    return len(file.header.words) == 3 and len(below) == 1 and below[0].casefold() in _OBJECTIVES


def read(cursor: Cursor) -> Instance:
    """Read a shop with batches."""
    job_count = cursor.count("the number of jobs", limit=MAX_OPERATIONS)
    cursor.take_machine_count()
    family_count = cursor.count("the number of families", limit=MAX_OPERATIONS)
    cursor.finish("the header")
    cursor.within(cursor.file.body)
    if (objective := (word := cursor.word("the objective")).casefold()) not in _OBJECTIVES:
        raise cursor.error(f"the objective is {quoted(word)}, and not TWT, TWC or Makespan")

    jobs = _jobs(cursor, job_count, family_count, has_due_dates=objective == "twt")
    capacities = [cursor.count("a machine's capacity") for _ in range(cursor.machines)]
    times = [_times(cursor) for _ in range(family_count)]
    setups = [[cursor.time("a setup time") for _ in times] for _ in times]
    cursor.finish("the setup times")

    used = {family for job in jobs for family in job["operations"]}
    for job in jobs:
        job["operations"] = [{"durations": times[f], "family": f"F{f}"} for f in job["operations"]]
    machines = []
    for number, capacity in enumerate(capacities, 1):
        own = [family for family in range(family_count) if f"M{number}" in times[family]]
        table = {f"F{a}": {f"F{b}": setups[a][b] for b in own if setups[a][b]} for a in own}
        batches = {"batch_capacity": capacity} if capacity > 1 else {}
        machines.append({"name": f"M{number}", "setups": table, **batches})
    if objective == "twc":  # The others are the default for their shops.
        cursor.file.source.place.note(
            f"it is meant for {word}; to minimise that, use the objective {_OBJECTIVES[objective]}"
        )
    with expecting_unused({f"F{family}" for family in range(family_count) if family not in used}):
        return cursor.instance(machines, jobs)


def _jobs(cursor: Cursor, count: int, families: int, has_due_dates: bool) -> list[dict[str, Any]]:
    """Return each job's fields, with the numbers of families for its operations."""
    jobs, room = [], MAX_OPERATIONS
    for number in range(1, count + 1):
        release, due, weight = map(cursor.time, ("a release date", "a due date", "a weight"))
        length = cursor.count(f"the number of operations of job {number}")
        if (room := room - length) < 0:
            raise cursor.error(TOO_MANY_OPERATIONS)
        route = [cursor.count("a family", least=0, limit=families - 1) for _ in range(length)]
        dates = {"release": release, "due": due if has_due_dates else None}
        jobs.append({**dates, "weight": weight, "operations": route})
    return jobs


def _times(cursor: Cursor) -> dict[str, float]:
    times = cursor.alternatives()
    if cursor.machines in times:
        raise cursor.error(f"there is no machine {cursor.machines}: they count from 0")
    return {f"M{machine + 1}": time for machine, time in times.items()}
