import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from fjsp import FjspError, solve, write
from fjsp.cli.app import app
from tests.shops import two_jobs

SHOP = two_jobs()
MINE = """
from fjsp import solve

class Mine:
    def optimize(self, run):
        return solve(run.instance, "dispatch").schedule
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each not in ("", ".")])
    write(SHOP, "shop.json")
    yield
    sys.modules.pop("mine", None)
    sys.modules.pop("rules", None)


def test_an_algorithm_in_the_current_folder_is_found_by_every_process(folder):
    Path("mine.py").write_text(MINE)
    result = CliRunner().invoke(app, "bench shop.json -a mine.Mine --seeds 1 --processes 1")
    assert "| mine.Mine | 1 |" in result.stdout


@pytest.mark.parametrize(
    ("code", "name", "words"),
    [
        (MINE, "mine.Yours", "no attribute 'Yours'"),
        (MINE, "yours.Mine", "No module named 'yours'"),
        (MINE, "./mine.Mine", "without a folder"),
        ("class Mine(:", "mine.Mine", "mine.py, line 1"),
    ],
)
def test_an_algorithm_that_cannot_be_loaded_is_refused(folder, code, name, words):
    Path("mine.py").write_text(code)
    with pytest.raises(FjspError, match=words):
        solve(SHOP, name)


@pytest.mark.parametrize("edited", ["mine.py", "rules.py", None])
def test_runs_are_made_anew_once_a_module_behind_the_algorithm_changes(folder, edited):
    Path("rules.py").write_text("RULE = 'dispatch'\n")
    Path("mine.py").write_text("from rules import RULE" + MINE.replace('"dispatch"', "RULE"))
    command = "bench shop.json -a mine.Mine --seeds 1 --processes 1"
    CliRunner().invoke(app, command)
    if edited:
        Path(edited).write_text(Path(edited).read_text() + "RULE = 'dispatch:rule=spt'\n")
    assert CliRunner().invoke(app, command).exit_code == 0
    assert len([*Path("bench/runs").iterdir()]) == (2 if edited else 1)
