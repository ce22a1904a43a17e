import csv
import json
from pathlib import Path

import pytest

from fjsp import load_benchmark, read_schedule
from fjsp.io import benchmarks

RECORDS = Path(__file__).parents[1] / "benchmarks" / "records"
RUNS = {row["name"]: row for row in csv.DictReader((RECORDS / "runs.csv").read_text().splitlines())}
CLAIMED = sorted(path.stem for path in RECORDS.glob("*.json"))


def test_every_open_instance_was_run():
    flexible = [entry for entry in benchmarks().values() if entry.format == "fattahi"]
    assert set(RUNS) == {entry.name for entry in flexible if entry.lower_bound != entry.best_known}


def test_every_run_that_beat_the_best_known_has_a_schedule():
    beaten = {name for name, row in RUNS.items() if int(row["makespan"]) < int(row["best_known"])}
    assert beaten <= set(CLAIMED)


@pytest.mark.parametrize("name", CLAIMED)
def test_every_kept_schedule_beats_the_best_known(name):
    lines = json.loads((RECORDS / f"{name}.json").read_text())["operations"]
    assert max(line["end"] for line in lines) < int(RUNS[name]["best_known"])


@pytest.mark.parametrize("name", CLAIMED)
def test_a_record_is_feasible_and_beats_the_catalog(name, archive, verifier):
    entry, path = benchmarks()[name], RECORDS / f"{name}.json"
    schedule = read_schedule(path, load_benchmark(name))
    assert schedule.check().feasible
    assert entry.lower_bound <= schedule.makespan <= int(RUNS[name]["makespan"])
    assert schedule.makespan < int(RUNS[name]["best_known"]) <= entry.best_known
    assert verifier.verify_files(archive / entry.path, path)["makespan"] == schedule.makespan


def test_no_claim_overlooks_a_better_known_schedule(shared):
    for row in csv.DictReader(
        (shared / "benchmarks" / "better-known.csv").read_text().splitlines()
    ):
        if run := RUNS.get(row["name"]):
            assert int(run["best_known"]) <= int(row["makespan"])
