"""The format of Birgin et al. for shops with assembly.

The header is `operations arcs machines`. A line for each arc follows: two operations, counted
from 0, and in some copies the number or name of their job. Then comes a line for each operation:
a count of `machine time` pairs. Operations that arcs connect make one job.
"""

from collections import defaultdict
from collections.abc import Sequence

from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_OPERATIONS
from fjsp.io.formats.number_lines import (
    SAMPLE_LINES,
    Alternatives,
    Cursor,
    Line,
    operation_fields,
    write_pairs,
)

Arc = tuple[int, int, int | str | None]


def read(cursor: Cursor) -> Instance:
    """Read a shop with assembly."""
    count = cursor.count("the number of operations")
    arc_count = cursor.count("the number of arcs", least=0)
    cursor.take_machine_count()
    cursor.finish("the header")

    body = cursor.file.body
    if count > MAX_OPERATIONS:
        raise cursor.too_many_operations(
            lambda: _arcs_and_operations(cursor, body[:SAMPLE_LINES], arc_count, count)
        )
    arcs, alternatives = _arcs_and_operations(cursor, body, arc_count, count)
    if len(alternatives) < count:
        raise cursor.error(f"it ends after {len(alternatives)} of the header's {count} operations")
    cursor.within(body[arc_count + count :])
    cursor.finish(f"the header's {count} operations")

    names = cursor.machine_names(usual_first=0)
    return cursor.instance(names.values(), job_fields(alternatives, arcs, names))


def job_fields(
    alternatives: Sequence[Alternatives], arcs: Sequence[Arc], names: dict[int, str]
) -> list[dict[str, object]]:
    """Return the fields of the jobs that arcs make of some operations."""
    groups = _jobs(len(alternatives), arcs)
    keys = {
        node: (job, f"O{o}") for job, group in groups.items() for o, node in enumerate(group, 1)
    }
    before = defaultdict(list)
    for first, second, _ in arcs:
        before[second].append(keys[first])
    jobs: list[dict[str, object]] = []
    for job, group in groups.items():
        operations = []
        for index, node in enumerate(group):
            fields = operation_fields(index + 1, alternatives[node], names)
            if before[node] != ([keys[group[index - 1]]] if index else []):
                fields["after"] = [k[1] if k[0] == job else k for k in before[node]]
            operations.append(fields)
        jobs.append({"name": job, "operations": operations})
    return jobs


def write(shop: Instance) -> str:
    """Write a shop, with two columns to an arc."""
    nodes = {key: number for number, key in enumerate(shop.operations)}
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}
    arcs = [(nodes[other], nodes[key]) for key in nodes for other in shop.predecessors(key)]
    lines = [f"{len(nodes)} {len(arcs)} {len(numbers)}", *(f"{a} {b}" for a, b in arcs)]
    lines += (
        f"{len(operation.durations)} {write_pairs(operation.durations.items(), numbers)}"
        for operation in shop.operations.values()
    )
    return "\n".join(lines) + "\n"


def _arcs_and_operations(
    cursor: Cursor, body: Sequence[Line], arc_count: int, count: int
) -> tuple[list[Arc], list[Alternatives]]:
    arcs = [_arc(cursor, line, count) for line in body[:arc_count]]
    alternatives = []
    for line in body[arc_count : arc_count + count]:
        cursor.within([line])
        alternatives.append(cursor.alternatives())
        cursor.finish("an operation's machines and times")
    return arcs, alternatives


def _arc(cursor: Cursor, line: Line, count: int) -> Arc:
    cursor.within([line])
    first, second = (cursor.count("an arc's operation", least=0) for _ in range(2))
    if max(first, second) >= count:
        raise cursor.error(f"there is no operation {max(first, second)}: they are 0 to {count - 1}")
    job: int | str | None = None
    if cursor.left:
        what = "an arc's job"
        job = cursor.word(what) if line.words[2][0].isalpha() else cursor.count(what, least=0)
    cursor.finish("an arc")
    return first, second, job


def _jobs(count: int, arcs: Sequence[Arc]) -> dict[str, list[int]]:
    """Group the operations by their arcs' jobs, or else by what the arcs connect, and name them."""
    from networkx.utils import UnionFind

    stated = {first: job for first, _, job in arcs} | {second: job for _, second, job in arcs}
    connected: UnionFind[int] = UnionFind()
    for first, second, _ in arcs:
        connected.union(first, second)
    groups: dict[tuple[str, int | str], list[int]] = defaultdict(list)
    for node in range(count):
        job = stated.get(node)
        groups[("connected", connected[node]) if job is None else ("stated", job)].append(node)
    if all(isinstance(label, str) for _, label in groups):
        return {str(label): group for (_, label), group in groups.items()}
    return {f"J{number}": group for number, group in enumerate(groups.values(), 1)}
