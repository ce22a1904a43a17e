import pytest
from matplotlib import pyplot

from fjsp.visual import save_chart


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def show(browser, tmp_path):
    """Opens a schedule's page. Any error, dialog or request fails the test."""
    context, faults = browser.new_context(offline=True, has_touch=True), []
    path = tmp_path / "plan.html"

    def open_page(schedule, width=1280, **options):
        save_chart(schedule, path, **options)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url != path.as_uri() and faults.append(sent.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    context.close()
    assert not faults
