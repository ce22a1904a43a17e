import shlex

import pytest
from typer.testing import CliRunner

from fjsp import write, write_schedule
from fjsp.cli.app import app
from tests.shops import two_jobs, two_jobs_plan


@pytest.fixture
def fjsp(tmp_path, monkeypatch):
    """Runs a command in a folder that holds shop.json and plan.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    write(two_jobs(), "shop.json")
    write_schedule(two_jobs_plan(), "plan.json")

    def run(line, status=0, **more):
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False, **more)
        assert result.exit_code == status, result.output
        return result

    return run
