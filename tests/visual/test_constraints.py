"""Constraints, routes and costs, in the charts and on the page."""

import json
import re

import pytest

from fjsp import (
    Consecutive,
    DifferentMachines,
    Instance,
    Job,
    Machine,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
    Schedule,
)
from fjsp.domain.generator import OPTIONS, known_plan
from fjsp.visual import html_report, plot_gantt, plot_graph, plot_utilization
from tests.domain.test_constraints import BORE, FACE, KEYWAY, TURN
from tests.shops import op, two_jobs, two_jobs_plan
from tests.visual.test_gantt import layer, spans, texts
from tests.visual.test_lanes import drying


def constrained(*constraints, **changes):
    """lathe: turn 0-3, bore 4-5. mill: face 0-4, keyway 4-6."""
    return two_jobs_plan().replace(instance=two_jobs().replace(constraints=constraints, **changes))


def routed(*run, constraints=()):
    steps = [
        op("turn", lathe=3),
        op("key", mill=2),
        op("both", centre=4).replace(costs={"centre": 9}),
    ]
    shaft = Job(
        name="A", operations=[*steps, op("wash", sink=1)], routes=[["turn", "key"], ["both"]]
    )
    shop = Instance(jobs=[shaft], constraints=constraints)
    places = {("A", n): (shaft.operation(n).machines[0], 4 * i) for i, n in enumerate(run)}
    return Schedule.from_starts(shop, places)


def table(page, name):
    """The text of each cell, row by row."""
    section = page.partition(f'id="{name}"')[2].partition("</section>")[0]
    rows = (re.findall("<td.*?>(.*?)</td>", row) for row in section.split("<tr"))
    return [*filter(None, rows)]


def details(page):
    chart = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    return {each["name"]: each.get("details", []) for each in chart["operations"]}


NO_IDLE = {"machines": [Machine(name="lathe", no_idle=True), "mill"]}


@pytest.mark.parametrize(
    ("plan", "kind", "bars"),
    [
        (
            constrained(Precedence(before=TURN, after=BORE, min_lag=2)),
            "precedence",
            [(0, 3), (4, 5)],
        ),
        (constrained(SameMachine(operations=[TURN, FACE])), "same_machine", [(0, 3), (0, 4)]),
        (
            constrained(DifferentMachines(operations=[TURN, BORE])),
            "different_machines",
            [(0, 3), (4, 5)],
        ),
        (constrained(Consecutive(operations=[BORE, TURN])), "consecutive", [(0, 3), (4, 5)]),
        (constrained(NoOverlap(operations=[KEYWAY, BORE])), "no_overlap", [(4, 5), (4, 6)]),
        (
            constrained(SameOrder(machines=["lathe", "mill"])),
            "same_order",
            [(0, 3), (0, 4), (4, 5), (4, 6)],
        ),
        (constrained(**NO_IDLE), "no_idle", [(0, 3), (4, 5)]),
        (routed("turn", "key", "both", "wash"), "routes", [(0, 3), (4, 6), (8, 12)]),
    ],
)
def test_each_kind_of_violation_marks_its_bars_and_is_listed(plan, kind, bars):
    assert spans(plot_gantt(plan, critical_path=True), "violation") == bars
    page = html_report(plan)
    assert [row[0] for row in table(page, "violations")] == [kind]
    assert [row[1] for row in table(page, "constraints")] == ["broken"] * (kind != "routes")


def test_the_report_lists_the_constraints_with_the_broken_first():
    kept, broken = SameMachine(operations=[TURN, BORE]), NoOverlap(jobs=["shaft", "plate"])
    page = html_report(constrained(kept, broken))
    assert table(page, "constraints") == [[str(broken), "broken"], [str(kept), ""]]


def test_a_bar_names_the_constraints_that_bind_it_where_it_runs():
    lag = Precedence(before=FACE, after=BORE, max_lag=3)
    assert details(html_report(constrained(lag, **NO_IDLE))) == {
        "turn": ["lathe may not idle"],
        "bore": ["lathe may not idle", str(lag)],
        "face": [str(lag)],
        "keyway": [],
    }


def test_a_skipped_operation_is_neither_drawn_nor_missed():
    rule = Precedence(before=("A", "turn"), after=("A", "wash"), min_lag=50)
    plan = routed("both", "wash", constraints=[rule])
    ax, page = plot_gantt(plan, by="job", critical_path=True), html_report(plan)
    assert (ax.get_title("left"), layer(ax, "violation")) == ("Schedule: makespan 5", None)
    assert table(page, "routes") == [["A", "2 of 2", "both, wash", "turn, key"]]
    assert table(page, "constraints") == [[str(rule), "not on these routes"]]
    assert details(page)["wash"] == ["route: 2 of 2"]
    assert "<dt>Operations</dt><dd>2</dd>" in page


@pytest.mark.parametrize("run", [("turn", "wash"), ("turn", "both"), ()])
def test_no_route_is_claimed_for_a_job_that_follows_none(run):
    assert table(html_report(routed(*run)), "routes")[0][1] == "none of 2"


def test_the_report_has_the_total_cost_if_there_are_costs():
    rated = constrained(machines=[Machine(name="lathe", rate=2.5), "mill"])
    plans = rated, routed("both", "wash"), routed("turn", "key", "wash"), two_jobs_plan()
    costs = [re.findall("Total cost</dt><dd>(.*?)<", html_report(plan)) for plan in plans]
    assert costs == [["10"], ["9"], ["0"], []]


def test_an_unlimited_machine_is_busy_once_and_says_how_much_it_has_at_once():
    plan = drying((0, 4), (1, 3), (3, 4), (6, 8))
    ax = plot_utilization(plan)
    assert texts(ax.get_yticklabels()) == ["floor (peak: 2 at once)", "saw"]
    assert ax.texts[0].get_text() == " 75%"
    assert "peak: 2 at once" in table(html_report(plan), "load")[0][0]


def test_a_work_list_names_an_operation_before_its_labels():
    shop = two_jobs().replace_operation(TURN, data={"tool": "T7"})
    page = html_report(two_jobs_plan().replace(instance=shop))
    assert "<th>Job</th><th>Operation</th><th>tool</th>" in page
    assert table(page, "lists")[0][3:6] == ["shaft", "turn", "T7"]


def arcs(ax, gid):
    return [arrow for arrow in ax.patches if arrow.get_gid() == gid]


def test_the_graphs_have_an_arc_for_each_side_of_a_time_lag():
    lag = Precedence(before=TURN, after=BORE, kind="start_to_end", min_lag=2, max_lag=9)
    plan = constrained(lag, Precedence(before=FACE, after=KEYWAY, min_lag=-1))
    for ax in map(plot_graph, (plan, plan.instance)):
        ax.figure.canvas.draw()
        assert len(arcs(ax, "time lag")) == 3
        assert {"SE ≥ 2", "SE ≤ 9", "≥ -1"} <= {*texts(ax.texts)}


def test_the_graphs_have_the_turns_of_a_ban_on_overlap():
    plan = constrained(NoOverlap(operations=[TURN, BORE]), NoOverlap(operations=[BORE, KEYWAY]))
    for ax in map(plot_graph, (plan, plan.instance)):
        assert "ban on overlap" in texts(ax.get_legend().get_texts())
    assert len(arcs(ax, "no_overlap")) == 2


def test_a_plans_graph_lacks_what_it_skips_and_the_shops_rings_it():
    plan = routed("both", "wash")
    assert texts(plot_graph(plan).texts) == ["source", "sink", "both\n4", "wash\n1"]
    rings = layer(plot_graph(plan.instance), "optional").get_offsets()
    assert rings[:, 0].tolist() == [1, 2, 3]


def test_an_unlimited_machine_adds_nothing_to_the_graphs_limit():
    shop = drying(*[(0, 1)] * 101).instance
    assert len(plot_graph(shop).patches) == 2 * len(shop.jobs)


@pytest.mark.parametrize("by", ["machine", "job", "resource"])
def test_a_plan_with_every_rule_can_be_drawn_however_it_is_damaged(by):
    plan = known_plan(6, 5, 3, fields=OPTIONS, seed=len(by))
    lines, run = plan.operations, {line.key for line in plan.operations}
    moved = [line.replace(start=line.start + 900, end=line.end + 900) for line in lines[::3]]
    skipped = [
        lines[0].replace(job=j, operation=o) for j, o in plan.instance.operations.keys() - run
    ]
    damaged = plan.replace(operations=[*moved, *sorted(skipped, key=str), *lines[2:]])
    assert layer(plot_gantt(plan, by=by), "violation") is None
    assert layer(plot_gantt(damaged, by=by, critical_path=True, fold=True), "violation")
    assert len(table(html_report(damaged, before=plan), "violations")) == len(
        damaged.check().violations
    )
