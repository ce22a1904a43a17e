"""The code in the README, the docs and the examples runs, with its searches cut short."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot
from typer.testing import CliRunner

from fjsp import read, read_schedule
from fjsp.cli.app import app
from fjsp.optimizers import Run
from tests.conftest import SHARED

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FJSP_DATA", str(SHARED / "benchmarks" / "archive"))
    begin = Run.__init__

    def briefly(run, *arguments, time_limit, **options):
        begin(run, *arguments, time_limit=time_limit and min(time_limit, 0.3), **options)

    # The README's Python prints a proven optimum, which a cold process needs longer to reach.
    if not request.node.name.endswith("comments_say[README.md]"):
        monkeypatch.setattr(Run, "__init__", briefly)
    yield
    pyplot.close("all")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_blocks_run_and_print_what_their_comments_say(page, capsys):
    code = "\n".join(blocks(page, "python"))
    exec(compile(code, page.name, "exec"), {"__name__": "page"})
    printed = capsys.readouterr().out.splitlines()
    assert set(re.findall(r"^print\(.*\)  # (.*)", code, re.M)) <= set(printed)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_commands_run(page):
    for line in re.findall(r"^fjsp (.*)", "".join(blocks(page, "sh")), re.M):
        # Reproducing the paper takes too long, so only its options are checked.
        words = shlex.split(line, comments=True) + ["--help"] * line.startswith("reproduce")
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        if "cannot download" in result.output:
            pytest.skip("the rest of the page needs the public instances")
        assert result.exit_code == 0, result.output


def test_the_json_blocks_are_a_shop_and_its_schedule(file):
    shop, plan = blocks(ROOT / "docs" / "files.md", "json")
    assert read_schedule(file(plan, "plan.json"), read(file(shop))).check().feasible


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if heading:
            title = "#+ " + heading.replace("-", "[ -]")
            assert re.search(title, (page.parent / target).read_text("utf-8"), re.I)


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
