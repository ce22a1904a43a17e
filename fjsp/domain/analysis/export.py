"""An oriented graph for networkx."""

import json
from itertools import chain, permutations
from typing import TYPE_CHECKING

from fjsp.domain.analysis.oriented_graph import OrientedGraph
from fjsp.domain.analysis.unsolved_graph import SINK, SOURCE, Node, conjunctive_arcs
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import from_ticks

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(oriented: OrientedGraph) -> "nx.DiGraph[Node]":
    """Return a graph with its figures in the shop's unit. Of parallel arcs, the longest is kept."""
    import networkx as nx

    shop, machines, loads = oriented.shop, oriented.machine, oriented.loads
    lengths = {key: oriented.length(key) for key in machines}
    graph: nx.DiGraph[Node] = nx.DiGraph()

    def add(first: Node, second: Node, ticks: int, **facts: str) -> None:
        weight = from_ticks(ticks)
        parallel = graph.get_edge_data(first, second, {"weight": weight})["weight"]
        graph.add_edge(first, second, **facts, weight=max(weight, parallel))

    graph.add_nodes_from([SOURCE, SINK], duration=0)
    for key, machine in machines.items():
        graph.add_node(
            key,
            machine=machine,
            duration=from_ticks(lengths[key]),
            head=from_ticks(oriented.times[key][0]),
            tail=from_ticks(oriented.tail(key)),
            slack=from_ticks(oriented.slack(key)),
        )
        if shop.resources:
            crew = oriented.crews.get(key, ())
            graph.nodes[key]["resources"] = json.dumps(crew, ensure_ascii=False)
    for key in machines:
        for arc in oriented.waiting_arcs(key, shop.grid.step):
            add(arc.cause, key, lengths[arc.cause] + arc.gap, kind="max_wait")
        for arc in oriented.blocking_arcs(key):
            add(arc.cause, key, lengths[arc.cause] + arc.gap, kind="blocking")
        for arc in chain(oriented.constraint_arcs(key, shop.grid.step), oriented.own_arcs(key)):
            if arc.rule:
                add(arc.cause, key, lengths[arc.cause] + arc.gap, kind=arc.rule.kind)
    for key, handovers in oriented.handovers.items():
        for _, claim in handovers:
            held = claim.until(0, lengths[claim.key])
            add(claim.key, key, held, kind="resource", resource=claim.resource)
    for key, before in oriented.previous.items():
        add(before, key, lengths[before] + oriented.setup_before(key), kind="disjunctive")
    for first, second in conjunctive_arcs(shop):
        if not isinstance(second, OperationKey):
            weight = lengths[shop.key(first)]  # type: ignore[arg-type]
        elif isinstance(first, OperationKey):
            weight = lengths[first] + oriented.wait(first, second)
        else:
            weight = (
                oriented.begun[second][0] if second in oriented.begun else oriented.release(second)
            )
        add(first, second, weight, kind="conjunctive")
    # A batch starts when all of its members can. Arcs between them would make cycles.
    for members in dict.fromkeys(each for each in loads.values() if each[1:]):
        arcs = {
            key: {a: graph[a][key]["weight"] for a in graph.predecessors(key)} for key in members
        }
        for key, other in permutations(members, 2):
            for first, weight in arcs[other].items():
                if graph.get_edge_data(first, key, {"weight": -1})["weight"] < weight:
                    kind = graph.get_edge_data(first, key, {"kind": "batch"})["kind"]
                    graph.add_edge(first, key, kind=kind, weight=weight)
    return graph
