"""The board in a real browser."""

import pytest

from fjsp import Instance, Job, generate, read_schedule, solve, write, write_schedule
from tests.shops import op
from tests.visual.test_page import counts, spot_of

TURN, FACE, BORE = ("shaft", "turn"), ("plate", "face"), ("plate", "bore")


@pytest.fixture
def visit(browser):
    """Opens a board's page. Any error, dialog or request to elsewhere fails the test."""
    context, faults = browser.new_context(), []

    def open_page(client, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on(
            "request", lambda sent: sent.url.startswith(client.address) or faults.append(sent.url)
        )
        page.goto(client.link)
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    context.close()
    assert not faults


def says(page, text):
    page.wait_for_selector(f"#message:has-text('{text}')")


def carry(page, bar, over):
    page.mouse.move(*spot_of(page, bar))
    page.mouse.down()
    page.mouse.move(*over, steps=4)


def test_an_operation_is_dragged_to_a_machine_that_is_marked_and_no_other(start, visit):
    page = visit(client := start())
    (x, lathe), (left, mill), unit = spot_of(page, 0), spot_of(page, 2), page.evaluate("gantt.x(1)")
    carry(page, 2, (left, lathe))
    assert (page.locator(".able").count(), page.locator(".ghost.refused").count()) == (1, 1)
    page.mouse.up()
    says(page, "lathe cannot do it")
    carry(page, 0, (x + unit + 2, mill))
    assert page.locator(".able").count() == 2
    page.mouse.up()
    says(page, "Moved shaft/turn")
    assert (client.board.plan[TURN].machine, client.board.plan[TURN].start) == ("mill", 1)
    assert page.inner_text("#late td") == "shaft"
    assert "Late jobs\n1 of 2" in page.inner_text("#figures")
    page.click("[name=undo]")
    says(page, "Undid")
    assert not page.is_visible("#late")


def test_all_of_it_works_by_keyboard(start, visit, folder):
    page = visit(client := start())
    page.focus("#gantt")
    for key in ("ArrowRight", "ArrowDown", "]", "Shift+ArrowDown", "Shift+ArrowLeft", "Enter"):
        page.keyboard.press(key)
    says(page, "Moved plate/bore")
    assert (client.board.plan[BORE].machine, client.board.plan[BORE].start) == ("mill", 3)
    assert page.inner_text("#violations h2").startswith("Violations")
    assert "violation" in counts(page)
    for key, words in [
        ("Control+z", "Undid"),
        ("p", "Pinned plate/bore"),
        ("p", "Unpinned"),
        ("Control+z", "Undid"),
        ("Control+y", "Redid"),
    ]:
        page.keyboard.press(key)
        says(page, words)
    page.fill("#placing [name=start]", "7")
    page.keyboard.press("Enter")
    says(page, "Moved")
    page.keyboard.press("Control+s")
    says(page, "Saved plan.json.")
    assert read_schedule(folder / "plan.json", client.board.plan.instance)[BORE].start == 7


def test_a_reload_and_a_second_tab_show_every_edit(start, visit):
    first, second = visit(client := start()), visit(client)
    client.send("move", operation=FACE, start=2)
    says(second, "Moved plate/face")
    second.click("[name=improve]")
    says(second, "Improved the plan")
    first.reload()
    first.wait_for_selector("[name=undo][title='Improved the plan']")


@pytest.mark.parametrize("width", [390, 768])
def test_scenarios_stand_side_by_side_and_fit_a_narrow_screen(start, visit, folder, width):
    write(shop := generate(8, 3, 3, fields=["due", "shifts", "resumable"]), folder / "shop.json")
    write_schedule(solve(shop, "dispatch").schedule, folder / "plan.json")
    page = visit(start(seconds=0.1), width)
    page.select_option("[name=kind]", "ExtraHours")
    page.click("[name=attempt]")
    says(page, "The scenario is below")
    assert (
        page.locator("#scenarios h3")
        .all_text_contents()[2]
        .startswith("all also work 06:00 to 14:00 on Sat")
    )
    tops = page.locator("#scenarios article").evaluate_all("all => all.map(each => each.offsetTop)")
    assert len({*tops}) == {390: 3, 768: 1}[width]
    page.mouse.click(*spot_of(page, 0))
    page.click("#summary button")
    page.wait_for_selector("#steps li")
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_names_stay_text(start, visit, folder):
    name = "</script><img src=a onerror=alert(2)>\x1b"
    shop = Instance(name=name, jobs=[Job(name=name, operations=[op(name, **{name: 5})], due=1)])
    write(shop, folder / "shop.json")
    page = visit(start(plan=None))
    page.mouse.click(*spot_of(page, 0))
    page.click("[name=pin]")
    says(page, "Pinned")
    page.select_option("[name=kind]", "ExtraMachine")
    page.click("[name=attempt]")
    says(page, "The scenario is below")
    assert page.locator("img").count() == 0
    assert page.inner_text("#late td").startswith(name[:-1])
