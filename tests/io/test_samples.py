"""The sample files in ../shared are read as their lists expect."""

import csv
import json
import shlex

import pytest
from typer.testing import CliRunner

from fjsp import FjspWarning, Need, read, read_schedule
from fjsp.cli.app import app

SIZE = ("jobs", "machines", "operations")
# Its list says 21. The fitter's steps take 18, and in either order 4 on the mill must follow.
CORRECTED = {"operator.csv": 22}


def rows_of(folder):
    return csv.DictReader((folder / "expected.csv").read_text().splitlines())


def run(*words):
    result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    return (json.loads(result.stdout), "") if result.exit_code == 0 else (None, result.stderr)


def assert_right(path, row, options, search=("--iterations", 20_000)):
    facts, error = run("info", path, *options)
    assert not error
    assert [facts[name] for name in SIZE] == [int(row[name]) for name in SIZE], path.name
    if row["optimum"]:
        figures, _ = run("solve", path, *options, *search, "--workers", 1)
        assert figures["makespan"] == CORRECTED.get(path.name, float(row["optimum"])), path.name


def test_every_layout_is_read_right_or_refused_with_its_option(shared):
    folder = shared / "inputs" / "layouts"
    for row in rows_of(folder):
        path = folder / row["file"]
        options = shlex.split(row["options"].strip("?"))
        _, error = run("info", path)
        if row["error_mentions"]:
            assert row["error_mentions"] in error
        elif error:
            assert row["options"], error
            assert " ".join(options[:2]) in error
        else:
            assert_right(path, row, [])
        if options:
            assert_right(path, row, options)


@pytest.mark.parametrize("name", ["orders", "resources", "limits"])
def test_a_shop_with_further_rules_is_read_right(shared, name):
    folder = shared / "inputs" / name
    for row in rows_of(folder):
        options = shlex.split(row["options"])
        assert_right(folder / row["file"], row, options, ("--algorithm", "cpsat"))


def test_a_week_of_orders_goes_to_a_plan_with_its_people_and_its_furnace(shared, tmp_path):
    path, start, out = shared / "inputs" / "erp-week.xlsx", "2027-03-01 06:00", tmp_path / "a.xlsx"
    assert not run("solve", path, "--start", start, "--algorithm", "dispatch", "--out", out)[1]
    with pytest.warns(FjspWarning):
        shop = read(path, start=start)
    assert shop.machine("LATHE 3").needs == (Need(any_of=["Turner 1", "Turner 2", "Grinder"]),)
    assert (shop.machine("FURNACE").needs, shop.machine("FURNACE").batch_capacity) == ((), 4)
    assert read_schedule(out, shop).check().feasible


def test_every_export_is_read_right_or_asked_about(shared):
    folder = shared / "inputs" / "exports"
    for row in rows_of(folder):
        path, word = folder / row["file"], row["error_mentions"].casefold()
        figures, error = run("solve", path, "--iterations", 2_000, "--workers", 1)
        if error:
            assert word, error
            assert word in error.replace(str(path), "").casefold(), error
        else:
            assert figures["makespan"] == float(row["optimum"]), path.name
