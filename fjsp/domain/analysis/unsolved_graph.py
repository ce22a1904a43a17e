"""The disjunctive graph of a shop, before any choice is made."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import TYPE_CHECKING, Final, Literal, TypeAlias

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import from_ticks

if TYPE_CHECKING:
    import networkx as nx

Node: TypeAlias = OperationKey | Literal["source", "sink"]
Edge: TypeAlias = tuple[OperationKey, OperationKey, str]

SOURCE: Final = "source"
SINK: Final = "sink"


def conjunctive_arcs(shop: ShopIndex) -> Iterator[tuple[Node, Node]]:
    """Yield the precedences, the arcs out of the source, and those into the sink."""
    # Work that has begun waits for nothing any more.
    waits = shop.predecessors | dict.fromkeys(shop.reported, ())
    release = shop.constraints.release
    followed = {other for before in waits.values() for other in before}
    for key, before in waits.items():
        # The source's arc carries the job's release, the present and a pinned start, which
        # another job's operation does not, nor one that has begun.
        is_held = any(o.job == key.job and o not in shop.reported for o in before)
        is_later = release(key) > max(map(release, before), default=0)
        if key in shop.pinned_starts or is_later or not is_held:
            yield SOURCE, key
        yield from ((other, key) for other in before)
        if key not in followed:
            yield key, SINK


def disjunctive_edges(shop: ShopIndex) -> Iterator[Edge]:
    """Yield each pair of operations with a machine that can do both, or a resource for both."""
    yield from _machine_edges(shop)
    yield from _resource_edges(shop)


def waiting_arcs(shop: ShopIndex) -> Iterator[tuple[OperationKey, OperationKey, float]]:
    """Yield each maximum lag to work that has not begun: the arc back from there, and its time."""
    for key, lags in shop.constraints.max_lags.items():
        for other, lag in lags.items():
            if other not in shop.reported:
                yield other, key, from_ticks(lag.ticks)


def _blocking_arcs(
    shop: ShopIndex, first: OperationKey, second: OperationKey
) -> Iterator[tuple[Node, Node]]:
    """Yield what else an operation waits for if it follows another on a machine."""
    successors = shop.successors[first] if first in shop.blocking else ()
    return ((other, second) for other in successors if other != second)


def _machine_edges(shop: ShopIndex) -> Iterator[Edge]:
    return _edges(shop, shop.choices)


def _resource_edges(shop: ShopIndex) -> Iterator[Edge]:
    def wanted(key: OperationKey) -> Iterable[str]:
        needs = (need for machine in shop.choices(key) for need in shop.needs(key, machine))
        return dict.fromkeys(name for need in needs for name in need.any_of)

    return _edges(shop, wanted)


def _edges(shop: ShopIndex, wanted: Callable[[OperationKey], Iterable[str]]) -> Iterator[Edge]:
    users = defaultdict(list)
    for key in shop.operations:
        for name in wanted(key) if key not in shop.reported else ():
            users[name].append(key)
    for name, keys in users.items():
        yield from ((first, second, name) for first, second in combinations(keys, 2))


def to_networkx(shop: ShopIndex) -> "nx.MultiDiGraph[Node]":
    """Return the whole graph, in which a disjunctive edge is a pair of opposite arcs."""
    import networkx as nx

    graph: nx.MultiDiGraph[Node] = nx.MultiDiGraph()
    graph.add_nodes_from([SOURCE, SINK], durations="{}")
    for key, operation in shop.operations.items():
        graph.add_node(key, durations=json.dumps(dict(operation.durations), ensure_ascii=False))
    graph.add_edges_from(conjunctive_arcs(shop), kind="conjunctive")
    for successor, key, most in waiting_arcs(shop):
        graph.add_edge(successor, key, kind="max_wait", max_wait=most)
    for first, second, machine in _machine_edges(shop):
        arcs = [(first, second), (second, first)]
        graph.add_edges_from(arcs, kind="disjunctive", machine=machine)
        for blocker, blocked in arcs:
            further = _blocking_arcs(shop, blocker, blocked)
            graph.add_edges_from(further, kind="blocking", machine=machine, blocker=str(blocker))
    for first, second, name in _resource_edges(shop):
        graph.add_edges_from([(first, second), (second, first)], kind="resource", resource=name)
    return graph
