"""The code in the README, the docs and the examples runs, with its searches cut short."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

from docs.running import blocks, run
from fjsp import __version__, read, read_schedule
from fjsp.optimizers import Run
from tests.conftest import SHARED

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
WITH_CODE = [page for page in PAGES if blocks(page, "python") or blocks(page, "sh")]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FJSP_DATA", str(SHARED / "benchmarks" / "archive"))
    begin = Run.__init__

    def briefly(own, *arguments, time_limit, **options):
        begin(own, *arguments, time_limit=time_limit and min(time_limit, 0.3), **options)

    # These print a proven optimum, which a cold process needs longer to reach.
    if not request.node.name.endswith(("[README.md]", "[first-shop.md]", "[checking-a-plan.md]")):
        monkeypatch.setattr(Run, "__init__", briefly)
    yield
    pyplot.close("all")


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_says(page):
    run(page)
    if page.parent.name == "tutorials":
        shown = re.findall(r"\]\(\.\./img/(.*?)\)", page.read_text("utf-8"))
        assert shown
        assert all(Path(name).stat().st_size for name in shown)


@pytest.mark.parametrize(
    "text", ["```python\nprint(1)  # 2\n```", "```sh\nfjsp info nothing.csv\n```"]
)
def test_a_page_that_is_wrong_fails(text, file):
    with pytest.raises(AssertionError):
        run(file(text, "page.md"))


def test_the_version_is_that_of_the_changelog_and_the_citation():
    assert (
        re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[0] == __version__
    )
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_json_blocks_are_a_shop_and_its_schedule(file):
    shop, plan = blocks(ROOT / "docs" / "files.md", "json")
    assert read_schedule(file(plan, "plan.json"), read(file(shop))).check().feasible


@pytest.mark.parametrize(
    ("name", "chart"),
    [
        ("check_a_plan", "faults.png"),
        ("replan_a_week", "replanned.png"),
        ("a_planners_week", "plan.png"),
    ],
)
def test_examples_run(name, chart, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name])
    runpy.run_path(f"examples/{name}.py", run_name="__main__")
    assert Path(chart).stat().st_size


def test_the_example_of_an_own_algorithm_runs_in_new_processes():
    table = subprocess.check_output([sys.executable, "examples/own_algorithm.py"], text=True)
    assert "| jitter with DOL | 5 |" in table


def test_the_tables_of_columns_are_those_of_the_schema():
    script = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "write_columns.py"))
    page = script["PAGE"].read_text("utf-8")
    assert script["up_to_date"](page) == page, "run docs/write_columns.py"


def test_the_example_that_learns_runs_in_new_processes():
    table = subprocess.check_output([sys.executable, "examples/learn_a_rule.py", "1"], text=True)
    assert table.count("| learned | 1 |") == 6
