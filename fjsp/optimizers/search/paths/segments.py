"""The longest path through a run of operations on one machine, in constant time.

Balas and Vazacopoulos estimate a move by working out new heads and tails along the run that it
reorders. Those passes are sums and maxima, so a run can be summarized in four numbers, and two
summaries can be joined. Growing a summary by one operation at a time judges all the moves of a
block in time linear in its length.
"""

from typing import NamedTuple

from fjsp.optimizers.jit.compiler import inline
from fjsp.optimizers.search.paths.graph import Graph
from fjsp.optimizers.search.paths.lengths import job_head, job_tail


class Segment(NamedTuple):
    """The longest paths through a run, by how they enter and leave it.

    Attributes:
        work: In and out by the machine.
        finish: In by a job, from the source, and out by the machine.
        remaining: In by the machine and out by a job, to the sink.
        through: In and out by jobs, from the source to the sink.
    """

    work: int
    finish: int
    remaining: int
    through: int


@inline
def single(graph: Graph, operation: int) -> Segment:
    """Return the summary of one operation."""
    work = graph.duration[operation]
    head = job_head(graph, operation)
    tail = job_tail(graph, operation)
    return Segment(work, head + work, work + tail, head + work + tail)


@inline
def join(first: Segment, setup: int, second: Segment) -> Segment:
    """Return the summary of one run followed by another."""
    work, finish = first.work + setup, first.finish + setup
    return Segment(
        work + second.work,
        max(finish + second.work, second.finish),
        max(first.remaining, work + second.remaining),
        max(first.through, second.through, finish + second.remaining),
    )


@inline
def longest_path(run: Segment, head: int, tail: int) -> int:
    """Return the longest path through a run, given its machine's head before and tail after."""
    return max(run.through, head + run.remaining, max(run.finish, head + run.work) + tail)
