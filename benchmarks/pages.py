"""The report and the board in headless Chromium: python benchmarks/pages.py [PART ...]."""

import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from common import LARGE, header, main, row, seconds
from playwright.sync_api import Page, sync_playwright

import fjsp
from fjsp.visual import save_chart

PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
# The middle of the bar that is some share of the way through the plan, on the screen.
SPOT = """share => {
    const bars = gantt.view.bars.filter(([number]) => !gantt.chart.operations[number].state);
    const bar = bars.toSorted((a, b) => a[1] - b[1])[Math.floor(share * bars.length)];
    gantt.reveal([bar.slice(1, 5)]);
    const [x, y] = gantt.pointOf({clientX: 0, clientY: 0});
    return [(gantt.x(bar[1]) + gantt.x(bar[2])) / 2 - x, gantt.y((bar[3] + bar[4]) / 2) - y];
}"""


def _plans() -> dict[str, fjsp.Schedule]:
    warnings.simplefilter("ignore", fjsp.FjspWarning)
    shop = fjsp.read(LARGE / "all-fields-10000.json")
    return {
        "1,000 generated": fjsp.solve(fjsp.generate(200, 20), "dispatch").schedule,
        "10,000 generated": fjsp.solve(fjsp.generate(1_000, 50, 10), "dispatch").schedule,
        "all-fields-10000.json": fjsp.read_schedule(LARGE / "all-fields-10000-plan.json", shop),
    }


def _until_painted(tab: Page, *acts: partial[object]) -> float:
    return sum(map(seconds, [*acts, partial(tab.evaluate, PAINTED)]))


def report() -> None:
    """Writing and using the HTML report."""
    header("Operations", "Write", "Open", "Find a job", "Change the view")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, plan in _plans().items():
            path, tab = Path(folder, "plan.html"), browser.new_page()
            times = [
                seconds(partial(save_chart, plan.replace(), path)),
                _until_painted(tab, partial(tab.goto, path.as_uri())),
                _until_painted(tab, partial(tab.fill, "[name=find]", plan.operations[70].job)),
                _until_painted(tab, partial(tab.check, "[value=job]")),
            ]
            row(name, *(f"{time:.1f} s" for time in times))
            tab.close()


def board() -> None:
    """Until the chart is painted: from the command, and from each of nine drops."""
    header("Operations", "Open, from the command", "Of that, the page", "A drop", "The slowest")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, plan in _plans().items():
            with tempfile.TemporaryDirectory() as folder:
                fjsp.write(plan.instance, shop := Path(folder, "shop.json"))
                fjsp.write_schedule(plan, file := Path(folder, "plan.json"))
                words = [sys.executable, "-m", "fjsp", "board", shop, file, "--no-browser"]
                tab, began = browser.new_page(), perf_counter()
                with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
                    try:
                        row(name, *(f"{time:.2f} s" for time in _use(tab, server, began)))
                    finally:
                        tab.close()
                        server.kill()


def _use(tab: Page, server: subprocess.Popen[str], began: float) -> list[float]:
    link = server.stdout.readline().split()[-1]
    page = _until_painted(
        tab, partial(tab.goto, link), partial(tab.wait_for_selector, "[data-ready]")
    )
    opened, drops = perf_counter() - began, []
    for number in range(1, 10):
        x, y = tab.evaluate(SPOT, number / 10)
        tab.mouse.move(x, y)
        tab.mouse.down()
        tab.mouse.move(x + 40, y, steps=3)
        answered = partial(tab.wait_for_function, f"() => server.state.revision > {number}")
        drops.append(_until_painted(tab, partial(tab.mouse.up), answered))
    return [opened, page, median(drops), max(drops)]


if __name__ == "__main__":
    main(report, board)
