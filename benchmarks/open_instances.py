"""Run the flexible instances that the catalog lists as open, and keep each record.

Usage: python benchmarks/open_instances.py [--seconds 60] [NAME ...]

A record beats both the catalog and the better makespans in better-known.csv.
Each instance has its latest run as a row of records/runs.csv. Without names, only those that have
no row are run.
A kept schedule gives way only to a shorter one.
"""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import SHARED

from fjsp import load_benchmark, read_schedule
from fjsp.io import Benchmark, benchmarks

RECORDS = Path(__file__).parent / "records"
RUNS = RECORDS / "runs.csv"
COLUMNS = "name", "lower_bound", "best_known", "makespan", "status", "command"


def is_open(entry: Benchmark) -> bool:
    """Say whether a flexible instance's optimum is unknown."""
    return entry.format == "fattahi" and entry.lower_bound != entry.best_known


def best_known(entry: Benchmark) -> int:
    """Return the least makespan that others are known to have a schedule for."""
    rows = csv.DictReader((SHARED / "better-known.csv").read_text().splitlines())
    return min([entry.best_known, *(int(r["makespan"]) for r in rows if r["name"] == entry.name)])


def to_beat(entry: Benchmark) -> float:
    """Return the makespan of the schedule that is kept, or else the best known."""
    kept = RECORDS / f"{entry.name}.json"
    if kept.exists():
        return read_schedule(kept, load_benchmark(entry.name)).makespan
    return best_known(entry)


def run(entry: Benchmark, seconds: int) -> dict[str, object]:
    """Solve an instance with the command line, and return its row."""
    command = f"fjsp solve {entry.name} --time-limit {seconds} --workers 2 --seed 0"
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        words = [sys.executable, "-m", *command.split(), "--json", "--out", plan]
        found = json.loads(subprocess.check_output(words))
        if found["makespan"] < to_beat(entry):
            shutil.copy(plan, RECORDS / f"{entry.name}.json")
    cells = entry.name, entry.lower_bound, best_known(entry), found["makespan"], found["status"]
    print(*cells, f"{found['runtime']:.0f} s", flush=True)
    return dict(zip(COLUMNS, (*cells, command), strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=int, default=60)
    given = parser.parse_args()
    rows = {row["name"]: row for row in csv.DictReader(RUNS.read_text().splitlines())}
    new = [name for name, entry in benchmarks().items() if is_open(entry) and name not in rows]
    for name in given.names or new:
        rows[name] = run(benchmarks()[name], given.seconds)
        with RUNS.open("w", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows.values())
