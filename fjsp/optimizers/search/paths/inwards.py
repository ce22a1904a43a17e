"""Moves of the operation at an end of a critical block to a place inside it.

They widen the neighbourhood to the one known as N7. Passing one operation is a move of that one to
the end, so they pass at least two. They are for machines on which no order saves setups.
"""

from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.paths.graph import Graph, setup_between
from fjsp.optimizers.search.paths.lengths import may_follow_job, may_precede_job
from fjsp.optimizers.search.paths.memory import ALLOWED, Memory, arc_slot, nominate
from fjsp.optimizers.search.paths.segments import join, longest_path, single


@inline
def judge_delays(graph: Graph, memory: Memory, first: int, last: int) -> None:
    """Judge moving the operation in slot `first` behind each of those up to `last`."""
    if last < first + 2:
        return
    queue, status = graph.queue, memory.status[0]
    before, operation, follower = queue[first - 1], queue[first], queue[first + 1]
    moved, passed = single(graph, operation), single(graph, follower)
    head = graph.finish[before] + setup_between(graph, before, follower)
    until = max(memory.operation_tabu[operation], memory.arc_tabu[arc_slot(follower, operation)])
    for slot in range(first + 2, last + 1):
        other, after = queue[slot], queue[slot + 1]
        if may_follow_job(graph, other, operation):
            return
        passed = join(passed, graph.setup[other], single(graph, other))
        until = max(until, memory.arc_tabu[arc_slot(other, operation)])
        run = join(passed, setup_between(graph, other, operation), moved)
        tail = setup_between(graph, operation, after) + graph.remaining[after]
        estimate = longest_path(run, head, tail)
        if estimate < memory.moves[ALLOWED].score:
            is_tabu = until > status.step and estimate >= status.best_length
            nominate(memory, is_tabu, float(estimate), signed(graph.option[operation]), slot)


@inline
def judge_advances(graph: Graph, memory: Memory, first: int, last: int) -> None:
    """Judge moving the operation in slot `last` in front of each of those from `first` on."""
    if last < first + 2:
        return
    queue, status = graph.queue, memory.status[0]
    leader, operation, after = queue[last - 1], queue[last], queue[last + 1]
    moved, passed = single(graph, operation), single(graph, leader)
    tail = setup_between(graph, leader, after) + graph.remaining[after]
    until = max(memory.operation_tabu[operation], memory.arc_tabu[arc_slot(operation, leader)])
    for slot in range(last - 2, first - 1, -1):
        before, other = queue[slot - 1], queue[slot]
        if may_precede_job(graph, other, operation):
            return
        passed = join(single(graph, other), graph.setup[queue[slot + 1]], passed)
        until = max(until, memory.arc_tabu[arc_slot(operation, other)])
        run = join(moved, setup_between(graph, operation, other), passed)
        head = graph.finish[before] + setup_between(graph, before, operation)
        estimate = longest_path(run, head, tail)
        if estimate < memory.moves[ALLOWED].score:
            is_tabu = until > status.step and estimate >= status.best_length
            nominate(memory, is_tabu, float(estimate), signed(graph.option[operation]), slot)
