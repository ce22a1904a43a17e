"""The HTML report, in a real browser with no network."""

from collections import Counter

import pytest

from fjsp import Instance, Job, generate, solve
from tests.shops import changed, op, random_schedule, two_jobs_plan


def counts(page):
    """How many things each layer of the chart has."""
    found = Counter()
    layers = "gantt.layers.map(l => [l.kind ?? l.name, (l.boxes ?? l.lines ?? l.marks).length])"
    for name, count in page.evaluate(layers):
        found[name] += count
    found.pop(None, None)
    return dict(found)


def spot_of(page, number, kind="bars"):
    """Where on the screen the middle of a bar is."""
    script = """([number, kind]) => {
        gantt.frame.scrollIntoView({block: "nearest"});
        const [, start, end, top, bottom] = gantt.view[kind][number];
        const [x, y] = gantt.pointOf({clientX: 0, clientY: 0});
        return [(gantt.x(start) + gantt.x(end)) / 2 - x, gantt.y((top + bottom) / 2) - y];
    }"""
    return page.evaluate(script, [number, kind])


def point_at(page, number, kind="bars"):
    page.mouse.move(*(spot := spot_of(page, number, kind)), steps=3)
    page.wait_for_selector(".hovertext")
    return spot


def test_hovering_shows_an_operation_and_clicking_follows_its_job(show):
    page = show(two_jobs_plan())
    assert page.inner_text("#summary").startswith("shaft ends at 6.")
    spot = point_at(page, 1)
    assert page.text_content(".hovertext") == "plate / borelathe4 to 5"
    page.mouse.click(*spot)
    page.wait_for_selector("#summary >> text=plate ends at 5.")
    assert (counts(page), page.locator(".picked").count()) == ({"operations": 4}, 2)
    steps = [step.text for step in two_jobs_plan().explain("plate").steps]
    assert page.locator("#steps li").all_inner_texts() == steps


def test_the_view_the_critical_path_and_the_zoom_can_be_changed(show):
    page = show(two_jobs_plan())
    page.check("[name=critical]")
    page.check("[value=job]")
    assert page.locator(".critical").count() == 2
    assert [name.strip() for name in page.locator(".ytick").all_text_contents()] == [
        "shaft",
        "plate",
    ]
    area = page.locator(".nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 20, area["y"] + 30)
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] / 3, area["y"] + 30, steps=5)
    page.mouse.up()
    page.wait_for_selector("#overlay >> text=mill keyway", state="detached")
    assert page.evaluate("gantt.range[1]") == pytest.approx(2, abs=0.1)


def test_violations_are_listed_and_marked(show):
    page = show(changed(two_jobs_plan(), ("shaft", "keyway"), start=3, end=5))
    assert "while plate/face runs there" in page.inner_text("#violations")
    assert counts(page)["violation"] == 2


def test_an_empty_schedule_still_opens(show):
    assert (
        show(two_jobs_plan().replace(operations=[])).inner_text("#summary")
        == "Nothing is scheduled."
    )


def test_a_shop_floor_shows_its_late_jobs_and_prints_only_its_work_lists(show):
    plan = solve(generate(20, 4, 4, seed=1), "dispatch:rule=spt").schedule
    page = show(plan)
    assert counts(page).keys() >= {"setup", "not working", "past due", "due date"}
    late = sum(job.tardiness > 0 for job in plan.job_summaries().values())
    assert page.locator("#late tbody tr").count() == late > 0
    assert page.locator("#load tbody tr").count() == 4
    page.select_option("[name=day]", "all")
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert (
        len(
            {
                *page.locator("tr[data-op]:visible").evaluate_all(
                    "all => all.map(row => row.dataset.op)"
                )
            }
        )
        == 80
    )
    assert not page.is_visible("#gantt")


def test_names_stay_text(show):
    names = [
        "<b>x</b> &amp; %{y}",
        "</script><script>alert(1)</script>",
        "<img src=a onerror=alert(2)>",
        "w" * 300,
    ]
    shop = Instance(
        name=names[1], jobs=[Job(name=n, operations=[op(n, **{n: 5})], due=1) for n in names]
    )
    page = show(random_schedule(shop, 0))
    point_at(page, 0)
    assert page.text_content(".hovertext").startswith(f"{names[0]} / {names[0]}")
    assert page.locator(".ytick").first.text_content().strip() == names[0]
    assert page.inner_text("h1") == page.title() == names[1]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
