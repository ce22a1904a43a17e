"""The report on narrow screens and on paper, and finding one's way in a large one."""

import io
from datetime import datetime
from itertools import pairwise

import pytest
from pypdf import PdfReader

from fjsp import Breakdown, Instance, Job, Machine, Operation, Shift, generate, reschedule, solve
from tests.shops import changed
from tests.visual.test_page import counts, point_at

FIELDS = ("due", "setups", "shifts", "resumable", "needs")
CUSTOMER = "Consolidated Hydraulics and Pneumatics of Northumberland"
BOXES = "each => each.map(one => one.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def week():
    shop = generate(20, 4, 4, fields=FIELDS, seed=1)
    own = {"product": "GEAR-200", "quantity": 40, "data": {"customer": CUSTOMER}}
    jobs = [job.replace(name=f"WO-10{n:02}", **own) for n, job in enumerate(shop)]
    return solve(shop.replace(jobs=jobs), "dispatch:rule=spt").schedule


def pages_of(page):
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert {(round(p.mediabox.width), round(p.mediabox.height)) for p in pages} == {(842, 595)}
    return [" ".join(each.extract_text().split()) for each in pages]


def assert_readable_axis(page):
    labels = sorted(page.locator(".xtick text").evaluate_all(BOXES), key=lambda box: box["left"])
    frame = page.locator("#gantt").bounding_box()
    assert len(labels) >= 2
    assert frame["x"] <= labels[0]["left"] < labels[-1]["right"] <= frame["x"] + frame["width"]
    assert all(a["right"] < b["left"] for a, b in pairwise(labels))


@pytest.mark.parametrize("width", [390, 768])
def test_a_narrow_screen_has_whole_names_all_columns_and_a_readable_axis(show, week, width):
    page = show(week, width, fold=True)
    page.click("#lists summary")
    page.wait_for_selector("#lists .cards")
    cells = page.locator("td:visible, th:visible").evaluate_all(BOXES)
    assert max(box["right"] for box in cells) <= width
    assert page.evaluate("document.documentElement.scrollWidth") == width
    lines = """each => each.map(cell => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return range.getClientRects().length;
    })"""
    assert {*page.locator("td:visible:text-matches('^WO-')").evaluate_all(lines)} == {1}
    assert_readable_axis(page)
    for _ in range(4):
        page.click("[aria-label='Zoom in']")
    assert_readable_axis(page)
    assert ":00" in "".join(page.locator(".xtick").all_text_contents())


def test_a_finger_on_the_chart_scrolls_the_page(show, week):
    page = show(week, 390)
    page.locator("#gantt").scroll_into_view_if_needed()
    box, before = page.locator("#gantt").bounding_box(), page.evaluate("scrollY")
    x, y, touch = 200, box["y"] + box["height"] - 30, page.context.new_cdp_session(page)
    for kind, rise in [("Start", 0), ("Move", 30), ("Move", 60), ("Move", 120)]:
        points = [{"x": x, "y": y - rise}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function(f"() => scrollY > {before + 50}")
    assert not page.evaluate("gantt.isZoomed")


def test_one_machine_for_one_day_is_one_sheet_without_notes_or_finished_work(show, week):
    done, *rest = week.on("M1")
    page = show(week, now=done.end, notes=["Ignored a column"], made=datetime(2027, 1, 4, 5, 30))
    day = f"{week.instance.date_of(rest[0].start):%a %Y-%m-%d}"
    page.select_option("[name=what]", label="M1")
    page.select_option("[name=day]", label=day)
    [sheet] = pages_of(page)
    assert sheet.startswith(f"M1 {day}")
    assert all(text in sheet for text in ("made Mon 2027-01-04 05:30", "Due", "Changeover"))
    today = [o for o in rest if f"{week.instance.date_of(o.start):%a %Y-%m-%d}" == day]
    assert (sheet.count("GEAR-200"), "Ignored" in sheet) == (len(today), False)
    assert "infeasible" not in sheet


def test_every_sheet_of_an_infeasible_plan_says_so_and_the_overview_has_the_chart(show, week):
    page = show(changed(week, week.operations[0].key, machine="M9"), fold=True)
    sheets = pages_of(page)
    assert 4 <= len(sheets) <= 5 + len(week.instance.resources)
    assert [sheet for sheet in sheets if "This plan is infeasible" not in sheet] == []
    assert page.locator("summary", has_text="M9 (not in the shop)").count() == 1
    page.select_option("[name=what]", "overview")
    (first, *_), month = pages_of(page), f"{week.instance.start:%b}"
    assert [text for text in ("Infeasible", "M9", "violation", month) if text not in first] == []


def test_a_fault_at_night_lies_over_the_shading_and_its_row_leads_to_it(show, week):
    line, gone = week.on("M1")[:2]
    night = week.instance.time_of(week.instance.date_of(line.start).replace(hour=23))
    plan = changed(week, line.key, start=night)
    page = show(plan.replace(operations=[o for o in plan if o != gone]))
    layers = [*counts(page)]
    assert layers.index("not working") < layers.index("violation") < layers.index("missing")
    page.click("#violations tr:has-text('downtime')")
    number = page.evaluate("gantt.view.bars.findIndex(([number]) => number === gantt.selected)")
    point_at(page, number)
    assert page.inner_text(".hovertext b") == f"{line.job} / {line.operation}"
    assert "off shift" in page.inner_text(".hovertext")
    page.press("#violations tr:has-text('missing')", "Enter")
    assert page.inner_text("#route-title").endswith(gone.job)


def test_one_of_many_orders_is_found_by_a_part_of_its_name_with_its_route(show):
    plan = solve(generate(150, 12, 3, fields=FIELDS), "dispatch:rule=spt").schedule
    page = show(plan, by="job")
    assert page.locator("#late tbody tr").first.bounding_box()["y"] < 400
    assert page.locator(".ytick").count() == 150
    page.fill("[name=find]", "14")
    assert page.locator("#matches button").all_inner_texts()[:3] == ["J14", "J114", "J140"]
    page.fill("[name=find]", "137")
    machines = page.locator("#route td:nth-child(2)").all_inner_texts()
    assert machines == [line.machine for line in plan.of("J137")]
    page.select_option("[name=colouring]", "lateness")
    assert page.inner_text("#legend").split("\n")[:2] == ["late", "on time"]


def test_a_repair_leads_with_what_became_late_and_marks_what_moved(show, week):
    shop = Breakdown(machine="M1", start=0, end=4_000).apply(week.instance)
    repair = reschedule(week, shop, 0, "dispatch", max_changes=0)
    page = show(repair.schedule, before=week)
    late, later = len(repair.became_late), len(repair.became_later)
    headline = f"{late} jobs became late, and {later} late jobs became later"
    assert page.locator("h2").first.inner_text() == headline
    listed = page.locator("#lateness td:first-child").all_inner_texts()
    assert listed == [*repair.became_late, *repair.became_later]
    assert counts(page)["changed"] == len(repair.changes)
    load = repair.schedule.weekly_loads()[0]
    assert page.inner_text("#weeks td.number") == f"{load.utilization:.0%}"
    page.click("#weeks tbody tr")
    assert page.locator("#overlay .row").count() == len(load.machines)


def test_fewer_colours_leave_no_shapes_behind(show, week):
    page = show(week)
    page.select_option("[name=colouring]", "customer")
    assert page.locator(".shapelayer path").count() == page.evaluate(
        "gantt.plot.layout.shapes.length"
    )


def test_a_sheet_says_when_yesterdays_work_resumes(show):
    job = Job(operations=[Operation(durations={"mill": 10}, resumable=True)])
    mill = Machine(name="mill", shifts=[Shift(days="mon-fri", start="9:30", end="16:30")])
    shop = Instance(start="2027-03-01", time_unit="hour", machines=[mill], jobs=[job])
    page = show(solve(shop, "dispatch").schedule)
    page.select_option("[name=day]", "all")
    assert ["resumes 09:30" in sheet for sheet in pages_of(page)] == [False, True]
