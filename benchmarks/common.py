"""What the benchmarks share."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

WORKERS = 2
ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "benchmarks"
LARGE = SHARED.parent / "inputs" / "large"

# Linux counts a process's memory from that of its parent, so a small one starts the command.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "fjsp", *sys.argv[1:]], stderr=subprocess.STDOUT)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def row(*cells: object) -> None:
    """Print a row of a Markdown table as soon as it is known."""
    print("|", " | ".join("none" if cell is None else str(cell) for cell in cells), "|", flush=True)


def header(*cells: str) -> None:
    """Begin a Markdown table."""
    print()
    row(*cells)
    row(*["---"] * len(cells))


def seconds(work: Callable[[], object]) -> float:
    """Time some work on the wall clock."""
    began = perf_counter()
    work()
    return perf_counter() - began


def python(*words: object) -> str:
    """Run Python in a new process, and return what it prints."""
    return subprocess.check_output([sys.executable, *map(str, words)], text=True)


def command(*words: object, package: Path = ROOT) -> tuple[str, str, str]:
    """Run `fjsp` from the package in a folder. Return all that it prints, its time and memory."""
    began = perf_counter()
    arguments = [sys.executable, "-c", _LAUNCHER, *map(str, words)]
    output = subprocess.check_output(arguments, cwd=package, text=True)
    printed, _, kilobytes = output.strip().rpartition("\n")
    return printed, f"{perf_counter() - began:.1f} s", f"{int(kilobytes) / 1024:.0f} MB"


class Outcome(NamedTuple):
    """What `fjsp solve` found, and what the whole command took."""

    objective: float
    time: str
    memory: str


def solve_by_command(
    path: Path, limit: float, objective: str = "makespan", package: Path = ROOT
) -> Outcome:
    """Run `fjsp solve` from the package in a folder."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--time-limit {limit} --workers {WORKERS} --objective {objective} --json --out"
        words = "solve", path, *options.split(), Path(folder, "plan.json")
        printed, *cost = command(*words, package=package)
    return Outcome(json.loads(printed.splitlines()[-1])["objective"], *cost)


def main(*parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or else all."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - by_name.keys():
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
