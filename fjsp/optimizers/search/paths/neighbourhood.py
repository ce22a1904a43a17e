"""The moves of critical operations, each judged by the longest path that it would make."""

from fjsp.optimizers.core.arrays import NEVER
from fjsp.optimizers.core.randomness import below
from fjsp.optimizers.jit.compiler import inline, signed, unsigned
from fjsp.optimizers.search.paths.graph import Graph, setup_between
from fjsp.optimizers.search.paths.inwards import judge_advances, judge_delays
from fjsp.optimizers.search.paths.lengths import (
    job_head,
    job_tail,
    longest_by_job,
    may_follow_job,
    may_precede_job,
)
from fjsp.optimizers.search.paths.memory import ALLOWED, Memory, arc_slot, nominate
from fjsp.optimizers.search.paths.segments import join, longest_path, single


@inline
def trace_critical_path(graph: Graph, memory: Memory, longest: int) -> int:
    """Put a random critical path in the memory, and return its length."""
    operation = seen = length = 0
    for index, final in enumerate(graph.finals):
        if graph.finish[final] + graph.deliveries[index] == longest:
            seen += 1
            if below(memory.dice, seen) == 0:
                operation = signed(final)
    while operation != len(graph.order):
        memory.path[length] = operation
        length += 1
        head = graph.finish[operation] - graph.duration[operation]
        if head == 0:
            break
        ready, by_job = longest_by_job(graph, graph.before, graph.finish, operation)
        by_machine, follows_job = signed(graph.machine_predecessor[operation]), ready == head
        if follows_job and graph.finish[by_machine] + graph.setup[operation] == head:
            follows_job = below(memory.dice, 2) == 0
        operation = by_job if follows_job else by_machine
    return length


@inline
def judge_blocks(graph: Graph, memory: Memory, length: int) -> None:
    """Judge moving each operation of a critical block to its ends, and those at its ends inwards.

    Nothing is gained at the front of a block that has no head, at the back of one that has no tail,
    or wholly inside a block, unless it saves setups.
    """
    path, back, reach = memory.path, 0, memory.status[0].reach
    while back < length:
        front = back
        while front + 1 < length and graph.machine_predecessor[path[front]] == path[front + 1]:
            front += 1
        first, last = signed(graph.slot[path[front]]), signed(graph.slot[path[back]])
        has_head = graph.finish[path[front]] > graph.duration[path[front]]
        # In a block of two, both moves are the same swap.
        has_tail = graph.remaining[path[back]] > graph.duration[path[back]]
        has_tail &= last > first + 1 or not has_head
        for inset in range(last - first if reach else 1):
            is_free = has_head and inset == 0
            if is_free or reach:
                end = last if is_free else min(last, first + inset + reach)
                judge_moves_to_front(graph, memory, first + inset, end, is_free)
            is_free = has_tail and inset == 0
            if is_free or reach:
                end = first if is_free else max(first, last - inset - reach)
                judge_moves_to_back(graph, memory, end, last - inset, is_free)
        if has_head and not reach:
            judge_delays(graph, memory, first, last - has_tail)
        if has_tail and not reach:
            judge_advances(graph, memory, first + has_head, last)
        back = front + 1


@inline
def saved_setup(graph: Graph, operation: int) -> int:
    """Return the setup time that an operation's machine would save without it."""
    before, after = graph.machine_predecessor[operation], graph.machine_successor[operation]
    return signed(graph.setup[operation] + graph.setup[after] - setup_between(graph, before, after))


@inline
def judge_moves_to_front(
    graph: Graph, memory: Memory, first: int, last: int, is_free: bool
) -> None:
    """Judge moving each operation of the slots up to `last` in front of the one in `first`.

    Unless the moves are free, only those that save setups are judged.
    """
    queue, status = graph.queue, memory.status[0]
    before, leader = queue[first - 1], queue[first]
    passed = single(graph, leader)
    for slot in range(first + 1, last + 1):
        operation, after = queue[slot], queue[slot + 1]
        moved = single(graph, operation)
        into, out_of = (
            setup_between(graph, before, operation),
            setup_between(graph, operation, leader),
        )
        closing = setup_between(graph, queue[slot - 1], after)
        added = into + out_of + closing
        added -= graph.setup[leader] + graph.setup[operation] + graph.setup[after]
        run = join(moved, out_of, passed)
        estimate = longest_path(run, graph.finish[before] + into, closing + graph.remaining[after])
        score = estimate + status.setup_price * added
        passed = join(passed, graph.setup[operation], moved)
        if (
            score < memory.moves[ALLOWED].score
            and (is_free or added < 0)
            and not may_precede_job(graph, leader, operation)
        ):
            until = memory.operation_tabu[operation]
            for other in queue[first:slot]:
                until = max(until, memory.arc_tabu[arc_slot(operation, other)])
            is_tabu = until > status.step and estimate >= status.best_length
            nominate(memory, is_tabu, score, signed(graph.option[operation]), first)


@inline
def judge_moves_to_back(graph: Graph, memory: Memory, first: int, last: int, is_free: bool) -> None:
    """Judge moving each operation of the slots from `first` on behind the one in `last`."""
    queue, status = graph.queue, memory.status[0]
    trailer, after = queue[last], queue[last + 1]
    passed = single(graph, trailer)
    for slot in range(last - 1, first - 1, -1):
        before, operation, follower = queue[slot - 1], queue[slot], queue[slot + 1]
        moved = single(graph, operation)
        into, out_of = (
            setup_between(graph, trailer, operation),
            setup_between(graph, operation, after),
        )
        closing = setup_between(graph, before, follower)
        added = into + out_of + closing
        added -= graph.setup[after] + graph.setup[operation] + graph.setup[follower]
        run = join(passed, into, moved)
        estimate = longest_path(
            run, graph.finish[before] + closing, out_of + graph.remaining[after]
        )
        score = estimate + status.setup_price * added
        passed = join(moved, graph.setup[follower], passed)
        if (
            score < memory.moves[ALLOWED].score
            and (is_free or added < 0)
            and not may_follow_job(graph, trailer, operation)
        ):
            until = memory.operation_tabu[operation]
            for other in queue[slot + 1 : last + 1]:
                until = max(until, memory.arc_tabu[arc_slot(other, operation)])
            is_tabu = until > status.step and estimate >= status.best_length
            nominate(memory, is_tabu, score, signed(graph.option[operation]), last)


@inline
def judge_transfers(graph: Graph, memory: Memory, operation: int) -> None:
    """Judge moving an operation to the best slot of each other machine that can do it.

    The score also prices the change in total work. Where machines are the bottleneck, that
    matters more than any one path.
    """
    status, choices = memory.status[0], graph.choices
    head, tail = job_head(graph, operation), job_tail(graph, operation)
    base = status.transfer_price
    if status.reach:
        base -= status.setup_price * saved_setup(graph, operation)
    for option in range(choices.first_option[operation], choices.first_option[operation + 1]):
        duration = choices.duration[option]
        price = base + status.workload_price * (duration - graph.duration[operation])
        least = head + duration + tail
        if option == graph.option[operation] or least + price >= memory.moves[ALLOWED].score:
            continue
        is_tabu = max(memory.option_tabu[option], memory.operation_tabu[operation]) > status.step
        if is_tabu and least >= status.best_length and memory.moves[ALLOWED].option >= 0:
            continue
        slot, waits, added = best_slot(graph, signed(option), head, tail)
        estimate = waits + duration
        score = estimate + price + status.setup_price * added
        if score < memory.moves[ALLOWED].score:
            is_tabu = is_tabu and estimate >= status.best_length
            nominate(memory, is_tabu, score, signed(option), slot)


@inline
def best_slot(graph: Graph, option: int, head: int, tail: int) -> tuple[int, int, int]:
    """Return the slot that gives an option the least head plus tail, that sum, and the new setups.

    It lies behind all that finish by the newcomer's head, and in front of all that fit within its
    tail. Mastrolilli and Gambardella show that no such slot makes a cycle, if times are positive.
    """
    queue, choices = graph.queue, graph.choices
    slot = graph.first_slot[choices.machine[option]] - 1
    size = graph.last_slot[choices.machine[option]] - slot
    while size > 1:  # A bisection without branches, which the processor could not predict.
        half = size >> 1
        slot += half * (graph.finish[queue[unsigned(slot + half)]] <= head)
        size -= half
    best, least, added = slot, NEVER, 0
    while True:
        before, after = queue[unsigned(slot)], queue[unsigned(slot + 1)]
        slot += 1
        into = out_of = replaced = 0
        if graph.has_setups:
            into = choices.setups[graph.row[before] + choices.column[option]]
            out_of = choices.setups[choices.row[option] + graph.column[after]]
            replaced = graph.setup[after]
        waits = max(head, graph.finish[before] + into) + max(tail, out_of + graph.remaining[after])
        if waits < least:
            best, least, added = slot, waits, into + out_of - replaced
        if graph.remaining[after] <= tail:
            return best, least, added
