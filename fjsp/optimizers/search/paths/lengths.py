"""Heads and tails: the longest paths to and from each operation."""

from fjsp.optimizers.core.links import Links
from fjsp.optimizers.jit.compiler import Integers, inline, signed, unsigned
from fjsp.optimizers.search.paths.graph import Graph


@inline
def longest_by_job(
    graph: Graph, links: Links, lengths: Integers, operation: int
) -> tuple[int, int]:
    """Return the longest path that meets an operation along the jobs, and the node it comes by."""
    node = links.node[operation]
    longest = lengths[node] + links.wait[operation]
    if graph.has_joins:
        for join in range(links.first_join[operation], links.first_join[operation + 1]):
            length = lengths[links.join_node[join]] + links.join_wait[join]
            if length > longest:
                longest, node = length, links.join_node[join]
    return longest, signed(node)


@inline
def job_head(graph: Graph, operation: int) -> int:
    """Return an operation's head, were it alone on its machine."""
    return longest_by_job(graph, graph.before, graph.finish, operation)[0]


@inline
def job_tail(graph: Graph, operation: int) -> int:
    """Return its tail, likewise."""
    return longest_by_job(graph, graph.after, graph.remaining, operation)[0]


@inline
def update_heads(graph: Graph, first: int) -> None:
    """Work out `finish` from a position of the order on."""
    finish, previous = graph.finish, graph.machine_predecessor
    if graph.is_plain:
        for operation in graph.order[first:]:
            head = max(finish[graph.before.node[operation]], finish[previous[operation]])
            finish[operation] = head + graph.duration[operation]
    else:
        for operation in graph.order[first:]:
            by_machine = finish[previous[operation]] + graph.setup[operation]
            finish[operation] = (
                max(job_head(graph, operation), by_machine) + graph.duration[operation]
            )


@inline
def update_tails(graph: Graph, last: int) -> None:
    """Work out `remaining` from a position of the order back."""
    remaining, following = graph.remaining, graph.machine_successor
    if graph.is_plain:
        for position in range(last, -1, -1):
            operation = graph.order[unsigned(position)]
            tail = max(remaining[graph.after.node[operation]], remaining[following[operation]])
            remaining[operation] = tail + graph.duration[operation]
    else:
        for position in range(last, -1, -1):
            operation = graph.order[unsigned(position)]
            by_machine = remaining[following[operation]] + graph.setup[following[operation]]
            tail = max(job_tail(graph, operation), by_machine)
            remaining[operation] = tail + graph.duration[operation]


@inline
def longest_path_of(graph: Graph) -> int:
    """Return the time of the last delivery."""
    longest = 0
    for index, operation in enumerate(graph.finals):
        longest = max(longest, graph.finish[operation] + graph.deliveries[index])
    return longest


@inline
def may_lead_to(graph: Graph, first: int, second: int) -> bool:
    """Say whether a path may lead from one operation to another. If not, none does."""
    none = len(graph.order)
    return first == second or bool(
        (first != none)
        & (graph.position[first] < graph.position[second])
        & (graph.finish[first] + graph.duration[second] <= graph.finish[second])
        & (graph.remaining[first] - graph.duration[first] >= graph.remaining[second])
    )


@inline
def may_precede_job(graph: Graph, other: int, operation: int) -> bool:
    """Say whether a path may lead from another operation to a predecessor of one."""
    links = graph.before
    found = may_lead_to(graph, other, links.node[operation])
    if graph.has_joins:
        for join in range(links.first_join[operation], links.first_join[operation + 1]):
            found |= may_lead_to(graph, other, links.join_node[join])
    return found


@inline
def may_follow_job(graph: Graph, other: int, operation: int) -> bool:
    """Say whether a path may lead from a successor of an operation to another."""
    links = graph.after
    found = may_lead_to(graph, links.node[operation], other)
    if graph.has_joins:
        for join in range(links.first_join[operation], links.first_join[operation + 1]):
            found |= may_lead_to(graph, links.join_node[join], other)
    return found
