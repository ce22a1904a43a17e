"""Greatest waits, blocking and deadlines in the graphs."""

import pickle
from itertools import pairwise

import networkx as nx
import pytest

from fjsp import CycleError, Machine, Schedule, Shift
from fjsp.domain.analysis.oriented_graph import OrientedGraph
from fjsp.domain.schedule import schedule_index
from fjsp.domain.time.ticks import to_ticks
from tests import limits_oracle
from tests.domain.test_limits import plan_of, shop_of, step
from tests.limited_shops import EVERYTHING, LIMITS, PLAIN, limited_shop
from tests.shops import random_schedule

A1, A2, A3, B1, B2 = ("a", "O1"), ("a", "O2"), ("a", "O3"), ("b", "O1"), ("b", "O2")


def starts(schedule):
    return [schedule[key].start for key in schedule.instance.operations]


def loose_plans(fields, seeds):
    """Yield feasible plans, in which work is often later than it need be."""
    for seed in seeds:
        shop = limited_shop(seed, fields)
        if plan := limits_oracle.best_schedule(shop, {"total_earliness": seed % 2}):
            yield plan


def test_work_is_held_back_so_that_it_waits_no_longer_than_it_may():
    shop = shop_of([step("M", 2, max_wait=1), step("N", 1)], [step("N", 6)], [step("M", 3)])
    plan = Schedule.from_sequences(shop, {"M": [A1, ("c", "O1")], "N": [B1, A2]})
    assert starts(plan) == [3, 6, 0, 5]
    graph = plan.graph()
    assert graph.critical_path() == (B1, A2, A1, ("c", "O1"))
    assert (graph.tail(A2), graph.slack(A2)) == (1, 0)
    assert graph.to_networkx().edges[A2, A1] == {"kind": "max_wait", "weight": -3}


def test_a_swap_is_a_cycle_of_no_length():
    routes = (
        [step("M", 2, blocking=True), step("N", 1)],
        [step("N", 5, blocking=True), step("M", 2)],
    )
    plan = Schedule.from_sequences(shop_of(*routes), {"M": [A1, B2], "N": [B1, A2]})
    assert starts(plan) == [0, 5, 0, 5]
    assert plan.graph().critical_path() == (B1, B2)
    assert plan.graph().to_networkx().edges[A2, B2] == {"kind": "blocking", "weight": 0}


def test_an_order_that_no_times_can_keep_is_refused_with_its_cycle():
    shop = shop_of([step("M", 2, max_wait=1), step("M", 1)], [step("M", 2)])
    with pytest.raises(CycleError, match="no times keep their greatest waits") as refusal:
        Schedule.from_sequences(shop, {"M": [A1, B1, A2]})
    assert set(refusal.value.cycle) == {A1, B1, A2}
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_work_that_blocks_its_own_setup_is_refused():
    route = [step("M", 1, blocking=True, family="x"), step("M", 1, family="y")]
    shop = shop_of(route, machines=[Machine(name="M", setups={"x": {"y": 1}})])
    with pytest.raises(CycleError, match="blocking"):
        Schedule.from_sequences(shop, {"M": [A1, A2]})


def test_work_that_may_not_wait_moves_on_to_a_shift_that_holds_it_all():
    days = [
        Shift(days="mon-thu", start="8:00", end="12:00"),
        Shift(days="fri", start="8:00", end="16:00"),
    ]
    fields = {
        "machines": [Machine(name="M", shifts=days)],
        "start": "2026-01-05",
        "time_unit": "hour",
    }
    shop = shop_of([step("M", 3, max_wait=0), step("M", 3)], **fields)
    assert starts(Schedule.from_sequences(shop, {"M": [A1, A2]})) == [104, 107]
    with pytest.raises(CycleError, match="within the working hours"):
        Schedule.from_sequences(shop.replace_operation(A2, durations={"M": 6}), {"M": [A1, A2]})


def test_a_pause_may_give_other_work_its_time():
    route = [step("M", 1, max_wait=0), step("N", 2, max_wait=0, resumable=True), step("M", 1)]
    shop = shop_of(route, [step("M", 4)], machines=["M", Machine(name="N", downtime=[(9, 11)])])
    assert starts(Schedule.from_sequences(shop, {"M": [A1, B1, A3], "N": [A2]})) == [7, 8, 12, 8]


def test_a_deadline_limits_slack():
    shop = shop_of([step("M", 2)], [step("N", 9)]).replace_job("a", deadline=5)
    assert plan_of(shop, 0, 0).graph().slack(A1) == 3


def test_the_unsolved_graph_has_the_arcs_of_the_limits():
    shop = shop_of([step("M", 2, max_wait=1, blocking=True), step("N", 1)], [step("M", 2)])
    graph = shop.graph().to_networkx()
    assert graph[A2][A1][0] == {"kind": "max_wait", "max_wait": 1}
    assert graph[A2][B1][0] == {"kind": "blocking", "machine": "M", "blocker": "a/O1"}


def test_shifting_a_feasible_plan_left_keeps_it_feasible():
    for plan in loose_plans(EVERYTHING, range(80)):
        graph = plan.graph()
        shifted = graph.left_shifted()
        assert shifted.check()
        assert all(shifted[line.key].start <= line.start for line in plan.operations)
        assert shifted[graph.critical_path()[-1]].end == shifted.makespan


def test_work_may_be_delayed_to_its_latest_start_and_no_further():
    for plan in loose_plans(EVERYTHING, range(80, 140)):
        index = schedule_index(plan)
        shop, order, end = index.shop, index.sequences(), plan.makespan + 2
        graph = OrientedGraph(shop, order, like=index.lines)
        latest = graph.latest_for(dict.fromkeys(shop.jobs, to_ticks(end)), shop.pinned_starts)
        for key in graph.works:
            for excess in (0, to_ticks(1)):
                floors = {key: latest[key][0] + excess}
                (graph := OrientedGraph(shop, order, like=index.lines)).delay(floors)
                lines = graph.lines()
                delayed = plan.replace(operations=lines)
                assert (delayed.check().feasible and delayed.makespan <= end) == (not excess)


def test_heads_and_tails_are_longest_paths():
    for plan in loose_plans((*LIMITS[1:], *PLAIN, "travel"), range(40)):
        graph = plan.graph()
        network = graph.to_networkx()

        def negated(first, second, arc):
            return -arc["weight"]

        heads = nx.single_source_bellman_ford_path_length(network, "source", negated)
        tails = nx.single_source_bellman_ford_path_length(network.reverse(), "sink", negated)
        for key in plan.instance.operations:
            assert graph.head(key) == -heads[key]
            assert graph.tail(key) + plan[key].duration == -tails[key]
        path = ["source", *graph.critical_path(), "sink"]
        assert sum(network.edges[arc]["weight"] for arc in pairwise(path)) == graph.makespan


def test_any_order_is_either_kept_with_its_limits_or_refused():
    refusals = 0
    for seed in range(80):
        shop = limited_shop(seed, (*LIMITS[1:], *PLAIN, "downtime", "resumable", "travel"))
        try:
            assert random_schedule(shop, seed).check()
        except CycleError:
            refusals += 1
    assert 0 < refusals < 60


def test_both_graphs_can_be_written_as_graphml(tmp_path):
    route = [step("M", 2, max_wait=1, blocking=True, needs="ann"), step("N", 1)]
    shop = shop_of(route, [step("M", 2)], resources=["ann"])
    for source in (shop, Schedule.from_sequences(shop, {"M": [A1, B1], "N": [A2]})):
        nx.write_graphml(source.graph().to_networkx(), path := tmp_path / "graph.xml")
        kinds = {kind for *_, kind in nx.read_graphml(path).edges(data="kind")}
        assert kinds >= {"max_wait", "blocking"}
