import json
import pickle

import networkx as nx
import pytest

from fjsp import Need, Operation, Schedule, ScheduledOperation
from tests.shops import shop_of, two_jobs, two_jobs_plan


def written(graph, tmp_path):
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    return nx.read_graphml(tmp_path / "graph.graphml")


def test_a_shops_graph_is_written_with_its_durations(tmp_path):
    graph = two_jobs().graph().to_networkx()
    back = written(pickle.loads(pickle.dumps(graph)), tmp_path)
    assert graph.nodes["shaft", "turn"] == back.nodes["shaft/turn"]
    assert json.loads(back.nodes["shaft/turn"]["durations"]) == {"lathe": 3, "mill": 5}
    assert (len(back), back.size()) == (len(graph), graph.size())


def test_a_schedules_graph_keeps_its_longest_path(tmp_path):
    back = written(two_jobs_plan().graph().to_networkx(), tmp_path)
    assert nx.dag_longest_path_length(back) == two_jobs_plan().makespan


def test_a_crew_is_written(tmp_path):
    step = Operation(durations={"saw": 2}, needs=[Need(any_of=["ann"])])
    line = ScheduledOperation(
        job="J1", operation="O1", machine="saw", start=0, end=2, resources=["ann"]
    )
    plan = Schedule(instance=shop_of([step], resources=["ann"]), operations=[line])
    assert written(plan.graph().to_networkx(), tmp_path).nodes["J1/O1"]["resources"] == '["ann"]'


def test_networkx_still_refuses_other_dicts(tmp_path):
    graph = two_jobs().graph().to_networkx()
    graph.nodes["source"]["mine"] = {}
    with pytest.raises((nx.NetworkXError, TypeError), match="does not support"):
        written(graph, tmp_path)
