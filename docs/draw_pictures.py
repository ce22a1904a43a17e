"""Redraw the manual's pictures: python -m docs.draw_pictures. It needs Chromium."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import fjsp
from docs.running import run
from fjsp.visual import save_chart

DOCS = Path(__file__).parent
PICTURES = DOCS / "img"


def draw_pages() -> None:
    """Run each page that shows pictures, and keep those that it makes."""
    for page in sorted(DOCS.rglob("*.md")):
        if shown := re.findall(r"\]\((?:\.\./)?img/(.*?)\)", page.read_text("utf-8")):
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                run(page)
                for path in filter(Path.exists, map(Path, shown)):
                    shutil.copy(path, PICTURES)


def draw_screens() -> None:
    """Photograph the report and the board of the template's week, after a breakdown."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        fjsp.io.write_template("week.xlsx")
        stop = ("2027-03-02T07:00", "2027-03-02T13:00")
        shop = fjsp.Breakdown(machine="mill 1", start=stop[0], end=stop[1]).apply(
            fjsp.read("week.xlsx")
        )
        plan = fjsp.solve(shop, iterations=50_000).schedule
        fjsp.write(shop, "week.json")
        fjsp.write_schedule(plan, "plan.json")
        save_chart(plan, "plan.html", fold=True)

        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        tab.goto(Path("plan.html").resolve().as_uri())
        tab.wait_for_selector("[data-ready]")
        tab.screenshot(path=PICTURES / "report.png")

        words = [sys.executable, "-m", "fjsp", "board", "week.json", "plan.json", "--no-browser"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
            try:
                tab.goto(next(m[0] for line in server.stdout if (m := re.search(r"http\S+", line))))
                tab.wait_for_selector("[data-ready]")
                tab.fill("[name=find]", "WO-108")
                tab.wait_for_timeout(500)
                tab.screenshot(path=PICTURES / "board.png")
            finally:
                server.terminate()


if __name__ == "__main__":
    week = fjsp.read(DOCS.parent / "examples" / "week.json")
    found = fjsp.solve(week, objective="total_tardiness + 0.1*total_setup_time")
    save_chart(found.schedule, PICTURES / "week.png")
    draw_pages()
    draw_screens()
