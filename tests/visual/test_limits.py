"""Deadlines, greatest waits and blocking, in the charts and on the page."""

import pytest

from fjsp import Actual, Machine, Schedule, generate
from fjsp.domain.generator import OPTIONS, known_plan
from fjsp.visual import html_report, plot_gantt, plot_graph, plot_utilization
from tests.domain.test_limits import plan_of, shop_of, step
from tests.visual.test_batches import heights
from tests.visual.test_gantt import layer, spans, texts
from tests.visual.test_page import counts, point_at


def line(most=4, deadline=10):
    machines = [Machine(name="M", setups={"x": {"y": 2}}), "N"]
    first = [step("M", 2, blocking=True, max_wait=most, family="x"), step("N", 3)]
    shop = shop_of(first, [step("M", 1, family="y")], machines=machines)
    return shop.replace_job("a", due=9, deadline=deadline)


def overruns(ax):
    times = next(each for each in ax.lines if each.get_label() == "over the limit").get_xdata()
    return list(zip(times[::3], times[1::3], strict=True))


@pytest.mark.parametrize("by", ["machine", "job"])
def test_a_machine_is_drawn_as_blocked_until_the_work_moves_on(by):
    ax = plot_gantt(plan_of(line(), 0, 5, 7), by=by)
    assert spans(ax, "blocked") == [(2, 5)]
    assert heights(ax, "blocked") == heights(ax, "operations")[:1]
    assert "blocked" in texts(ax.get_legend().get_texts())
    assert layer(plot_gantt(plan_of(line(), 0, 2, 7), by=by), "blocked") is None


def test_a_setup_is_not_drawn_on_a_blocked_machine():
    assert spans(plot_gantt(plan_of(line(), 0, 5, 6)), "setup") == [(5, 6)]


def test_a_batch_blocks_as_a_whole_but_each_job_only_for_itself():
    routes = [[step("M", 2, blocking=blocks), step("N", 1)] for blocks in (True, True, False)]
    shop = shop_of(*routes, machines=[Machine(name="M", batch_capacity=3), "N"])
    plan = plan_of(shop, 0, 3, 0, 4, 0, 5)
    assert spans(plot_gantt(plan), "blocked") == [(2, 4)]
    assert spans(plot_gantt(plan, by="job"), "blocked") == [(2, 3), (2, 4)]


@pytest.mark.parametrize("by", ["machine", "job"])
def test_a_deadline_differs_from_a_due_date(by):
    ax = plot_gantt(plan_of(line(), 0, 5, 7), by=by)
    [(due, high)], [(deadline, low)] = (
        layer(ax, n).get_offsets() for n in ("due date", "deadline")
    )
    assert (due, deadline) == (9, 10)
    assert high < 0 < low
    assert texts(ax.get_legend().get_texts())[-2:] == ["due date", "deadline"]


def test_among_many_deadlines_only_the_missed_are_marked():
    shop = generate(40, 1, 1, fields=())
    shop = shop.replace(jobs=[job.replace(deadline=4000) for job in shop.jobs])
    plan = Schedule.from_sequences(shop.replace_job("J2", deadline=1), {"M1": [*shop.operations]})
    assert layer(plot_gantt(plan), "deadline").get_offsets()[:, 0].tolist() == [1]


def test_each_broken_limit_is_drawn_for_as_long_as_it_is_passed():
    ax = plot_gantt(plan_of(line(most=3, deadline=8), 0, 6, 4))
    assert overruns(ax) == [(8, 9), (5, 6), (4, 6)]
    assert "1 deadline missed" in ax.get_title("left")
    assert texts(ax.get_legend().get_texts())[0] == "a (past deadline)"
    [(_, bottom)], (top, _) = heights(ax, "blocked"), heights(ax, "operations")[1]
    assert bottom <= top


def test_a_deadline_that_reported_work_missed_is_named_but_is_no_fault():
    done = step("M", 2, actual=Actual(machine="M", start=0, end=9))
    ax = plot_gantt(plan_of(shop_of([done]).replace_job("a", deadline=5), 0))
    assert ax.get_title("left").endswith("1 deadline missed")
    assert layer(ax, "violation") is None


def test_blocked_time_is_neither_busy_nor_idle_in_the_load():
    ax = plot_utilization(plan_of(line(), 0, 5, 8))
    first = {bars.get_label(): bars[0].get_width() for bars in ax.containers}
    assert first == {"busy": 3, "setup": 2, "blocked": 3, "idle": 1}
    assert ax.texts[0].get_text() == " 33%"


def test_the_graphs_have_an_arc_back_for_a_greatest_wait():
    plan = plan_of(line(), 0, 5, 7)
    for source, blocking_arcs in ((plan.instance, 0), (plan, 1)):
        ax = plot_graph(source)
        ax.figure.canvas.draw()
        [arc] = [arrow for arrow in ax.patches if arrow.get_gid() == "max_wait"]
        start, _, end = arc.get_path().vertices[:3, 0]
        assert 2 > start > end > 1
        assert "≤ 4" in texts(ax.texts)
        assert "blocks its machine" in texts(ax.get_legend().get_texts())
        assert sum(arrow.get_gid() == "blocking" for arrow in ax.patches) == blocking_arcs


def test_the_page_draws_and_names_the_limits(show):
    page = show(plan_of(line(), 0, 5, 7))
    assert counts(page).keys() >= {"blocked", "deadline", "due date"}
    point_at(page, 0)
    assert "then waits at most 4M is blocked until 5deadline 10" in page.text_content(".hovertext")
    point_at(page, 0, "blocked")
    page.wait_for_selector(".hovertext >> text=a/O1 waits for a/O2 to start on N")
    assert page.inner_text("#deadlines tbody").split() == ["a", "10", "8", "2"]
    assert page.inner_text("#load tbody tr").split() == ["M", "3", "2", "3", "0", "38%"]
    assert "Weighted earliness\n1" in page.inner_text("#figures")
    cells = page.locator("#lists table").first.locator("tr").nth(1).locator("td")
    assert cells.all_text_contents()[-5:-1] == ["5", "6", "10", "9"]


def test_the_page_shows_broken_limits_and_explains_a_missed_deadline_first(show):
    shop = line(most=3, deadline=8).replace_job("b", due=0)
    page = show(plan_of(shop, 0, 6, 4), by="job")
    assert counts(page)["over the limit"] == 3
    assert "missed by 1" in page.inner_text("#deadlines")
    assert page.inner_text("#summary").startswith("a ends at 9")


def test_a_damaged_plan_with_every_field_can_still_be_drawn():
    known = known_plan(8, 3, 3, fields=OPTIONS, seed=2)
    shop, lines = known.instance, known.operations
    moved = [o.replace(start=o.start + 900, end=o.end + 900) for o in lines[::3]]
    strange = lines[1].replace(job="nobody"), lines[2].replace(machine="nowhere")
    plan = Schedule(instance=shop, operations=[*strange, *moved, *lines[4:]])
    assert overruns(plot_gantt(plan, by="resource", fold=True))
    assert 'id="deadlines"' in html_report(plan)
