"""People and tools, in the charts and on the page."""

import pytest

from fjsp import FjspError, Machine, Resource, solve
from fjsp.visual import html_report, plot_gantt, plot_graph, plot_utilization
from tests.domain.test_batches import furnace, together
from tests.domain.test_resources import A, one_setter, plan_for, step
from tests.sharing import sharing_shop
from tests.shops import changed, shop_of, two_jobs_plan
from tests.visual.test_gantt import layer, spans, texts
from tests.visual.test_page import point_at


def set_in_turn():
    return plan_for(one_setter(first=3), ("lathe", 0, 10, "setter"), ("mill", 3, 11, "setter"))


def paused():
    shop = shop_of(
        [step("ann", resumable=True, saw=7)],
        machines=[Machine(name="saw", downtime=[(3, 5)])],
        resources=[Resource(name="ann", downtime=[(2, 4)])],
    )
    return plan_for(shop, ("saw", 0, 10, "ann"))


@pytest.mark.parametrize(("by", "pauses"), [("job", [(2, 5)]), ("machine", [(2, 3), (3, 5)])])
def test_an_operation_pauses_while_its_crew_is_away(by, pauses):
    assert paused().check()
    ax = plot_gantt(paused(), by=by)
    assert spans(ax, "not working") == pauses
    assert ax.texts[0].get_position()[0] == 7.5


def test_the_page_says_who_is_on_each_operation(show):
    page = show(set_in_turn())
    point_at(page, 0)
    assert "with setter (first 3)" in page.text_content(".hovertext")
    assert "setter (first 3)" in page.locator("#lists details").first.text_content()
    assert "J2/O1 runs on mill with setter" in page.inner_text("#steps")


def test_a_change_of_crew_says_who_was_and_is_on_the_line():
    shop = shop_of([step([["ann", "bob"]], saw=2)], resources=["ann", "bob"])
    old, new = (plan_for(shop, ("saw", 0, 2, name)) for name in ("ann", "bob"))
    cells = "<td>reassigned</td><td>saw with ann, 0 to 2</td><td>saw with bob, 0 to 2</td>"
    assert cells in html_report(new, before=old)


def rows(ax, name="operations"):
    """Each row's name, with the times of its boxes."""
    names = texts(ax.get_yticklabels())
    found = {each: [] for each in names}
    for path in layer(ax, name).get_paths():
        (start, top), (end, bottom) = path.vertices.min(0), path.vertices.max(0)
        found[names[round((top + bottom) / 2)]].append((start, end))
    return found


def jigs(*times):
    steps = [[step("jig", **{f"m{n}": end - start})] for n, (start, end) in enumerate(times)]
    shop = shop_of(*steps, resources=[Resource(name="jig", count=3), "spare"])
    return plan_for(shop, *((f"m{n}", *time, "jig") for n, time in enumerate(times)))


def test_each_unit_in_use_has_a_row():
    ax = plot_gantt(jigs((0, 4), (1, 3), (3, 6)), by="resource")
    assert rows(ax) == {"jig #1": [(0, 4)], "jig #2": [(1, 3), (3, 6)], "spare": []}
    assert texts(ax.texts) == ["J1\nm0", "J2\nm1", "J3\nm2"]


def test_a_brief_hold_is_drawn_only_as_long_as_it_lasts():
    ax = plot_gantt(set_in_turn(), by="resource")
    assert rows(ax) == {"setter": [(0, 3), (3, 6)]}
    assert [text.get_position()[0] for text in ax.texts] == [1.5, 4.5]
    assert ax.get_xlim() == plot_gantt(set_in_turn()).get_xlim()


def test_a_resource_has_its_time_off_and_waits_for_its_machine():
    assert spans(plot_gantt(paused(), by="resource"), "not working") == [(2, 4), (4, 5)]


def test_a_shortage_is_marked_on_the_resource_that_is_short():
    shop = shop_of([step(["ann", "die"], a=4)], [step("die", b=4)], resources=["ann", "die"])
    ax = plot_gantt(plan_for(shop, ("a", 0, 4, "ann", "die"), ("b", 2, 6, "die")), by="resource")
    assert rows(ax, "violation") == {"ann": [], "die": [(0, 4), (2, 6)]}


def test_a_batch_shares_its_machines_crew_but_not_its_own():
    own, jig = (5, {"needs": "jig"}), Resource(name="jig", count=2)
    plan = together(furnace(own, own, needs="ann", resources=["ann", jig]), 5, "ann", "jig")
    ax = plot_gantt(plan, by="resource")
    assert rows(ax, "batch") == {"ann": [(0, 5)], "jig #1": [], "jig #2": []}
    assert [text[:2] for text in texts(ax.texts)] == ["J1", "J2", "J1", "J2"]


@pytest.mark.parametrize(("crew", "row"), [(["nobody"], "nobody"), ([], "(not assigned)")])
def test_work_with_an_unknown_or_no_resource_stays_in_sight(crew, row):
    ax = plot_gantt(changed(set_in_turn(), A, resources=crew), by="resource")
    assert rows(ax, "violation") == {"setter": [], row: [(0, 10)]}


@pytest.mark.parametrize("draw", [plot_gantt, html_report])
def test_a_shop_without_resources_has_no_such_view(draw):
    with pytest.raises(FjspError, match="the shop has no resources"):
        draw(two_jobs_plan(), by="resource")
    assert 'value="resource"' not in html_report(two_jobs_plan())


def test_the_page_has_a_view_by_resource(show):
    page = show(set_in_turn())
    page.check("[value=resource]")
    page.wait_for_selector("#overlay >> text=J2 mill")
    assert page.evaluate("gantt.view.bars.map(bar => bar[2] - bar[1])") == [3, 3]
    page.mouse.click(*point_at(page, 0))
    assert "needed here until 3" in page.text_content(".hovertext")
    widths = "[document.querySelector('.picked').offsetWidth, gantt.x(3) - gantt.x(0)]"
    picked, bar = page.evaluate(widths)
    assert picked == pytest.approx(bar, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_any_crews_can_be_drawn(seed):
    plan = solve(sharing_shop(seed), "dispatch").schedule
    faults = [{"resources": []}, {"resources": ["?", "ann", "ann"]}, {"start": 0, "end": 5}]
    lines = [line.replace(**faults[seed % 3]) for line in plan.operations]
    stray = lines[0].replace(job="?", machine="?", start=-3, resources=["bob"])
    broken = plan.replace(operations=[stray, *lines, lines[-1]])
    assert layer(plot_gantt(plan, by="resource"), "violation") is None
    assert layer(plot_gantt(broken, by="resource", critical_path=True, fold=True), "violation")
    assert plot_graph(plan).patches
    assert "Infeasible" in html_report(broken, before=plan)


def test_the_load_of_a_resource_is_that_of_its_mean_unit():
    ax = plot_utilization(jigs((0, 4), (1, 3), (3, 6)))
    assert texts(ax.get_yticklabels())[3:] == ["3 × jig", "spare"]
    assert [list(bars.datavalues)[3:] for bars in ax.containers] == [[3, 0], [3, 6]]
    assert texts(ax.texts)[3:] == [" 50%", " 0%"]


def test_the_page_has_each_resources_load_and_work_list(show):
    page = show(set_in_turn())
    assert page.inner_text("#resource-load tbody").split() == ["setter", "6", "5", "55%"]
    page.click(".resource summary")
    assert [row.split() for row in page.locator(".resource tbody tr").all_inner_texts()] == [
        ["0", "3", "3", "lathe", "J1", "O1"],
        ["3", "6", "3", "mill", "J2", "O1"],
    ]


@pytest.mark.parametrize("source", [set_in_turn(), set_in_turn().instance])
def test_the_graph_has_the_arcs_of_resources(source):
    ax = plot_graph(source)
    assert [arrow.get_linestyle() for arrow in ax.patches].count(":") == 1
    assert "setter" in texts(ax.get_legend().get_texts())


def test_the_arcs_of_resources_count_towards_the_graphs_limit():
    shop = shop_of(*([step("ann", **{f"m{n}": 1})] for n in range(120)), resources=["ann"])
    with pytest.raises(FjspError, match="limit"):
        plot_graph(shop)


def test_hours_without_people_fold_away_but_for_setups():
    steps = [[step(saw=2).replace(family=family)] for family in "ab"]
    saw, ann = (
        Machine(name="saw", needs="ann", setups={"a": {"b": 1}}),
        Resource(name="ann", downtime=[(2, 9)]),
    )
    shop = shop_of(*steps, machines=[saw], resources=[ann])
    plan = plan_for(shop, ("saw", 0, 2, "ann"), ("saw", 9, 11, "ann"))
    assert spans(plot_gantt(plan, by="resource", fold=True), "operations") == [(0, 2), (3, 5)]
