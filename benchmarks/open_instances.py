"""Run the flexible instances that the catalog lists as open, and keep each record.

Usage: python benchmarks/open_instances.py [NAME ...]

A record beats both the catalog and the better makespans in better-known.csv.
Every finished run is a row of records/runs.csv and is not repeated; delete the file to start anew.
A kept schedule gives way only to a shorter one.
"""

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
OPTIONS = "--time-limit 60 --workers 2 --seed 0"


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


def run(entry: Benchmark) -> list[object]:
    """Solve an instance with the command line, and return its row."""
    command = f"fjsp solve {entry.name} {OPTIONS}"
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        words = [sys.executable, "-m", *command.split(), "--json", "--out", plan]
        makespan = json.loads(subprocess.check_output(words))["makespan"]
        if makespan < to_beat(entry):
            shutil.copy(plan, RECORDS / f"{entry.name}.json")
    return [entry.name, entry.lower_bound, best_known(entry), makespan, command]


if __name__ == "__main__":
    if not RUNS.exists():
        RUNS.write_text("name,lower_bound,best_known,makespan,command\n")
    done = {row["name"] for row in csv.DictReader(RUNS.read_text().splitlines())}
    for name in sys.argv[1:] or [entry.name for entry in benchmarks().values() if is_open(entry)]:
        if name not in done:
            row = run(benchmarks()[name])
            print(*row[:4], flush=True)
            with RUNS.open("a", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)
