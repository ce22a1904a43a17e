"""All but the search: python benchmarks/overheads.py [PART ...]."""

import os
import signal
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from threading import Timer
from time import perf_counter

from common import LARGE, WORKERS, command, header, main, python, row, seconds

import fjsp
from fjsp.domain.generator import FIELDS
from fjsp.visual import html_report

WEEK = Path(__file__).parents[1] / "examples" / "week.json"
MOMENTS = 0.5, 1.5, 5
TARDINESS = "objective='total_tardiness'"
JUST_IN_TIME = "objective='total_tardiness + 0.2*total_earliness'"
STAFFED = f"generate(200, 20, fields={(*FIELDS, 'needs', 'batch_capacity', 'travel')})"
SOLVES = {
    "4 operations": "generate(2, 2, 2, fields=())",
    "30 operations, proven by CP-SAT": "generate(6, 5, 5, fields=())",
    "examples/week.json": f"read({str(WEEK)!r}), {TARDINESS}",
    "150 operations of the textbook problem, 1 s": "generate(30, fields=()), time_limit=1",
    "1,000 operations with all fields, 1 s": f"generate(200, 20), {TARDINESS}, time_limit=1",
    "The same with people and batches": f"{STAFFED}, {TARDINESS}, time_limit=1",
    "The same with earliness": f"{STAFFED}, {JUST_IN_TIME}, time_limit=1",
    "4 operations with blocking": "generate(2, 2, 2, fields=['blocking'], seed=1)",
    "150 operations with blocking, 1 s": "generate(30, fields=['blocking']), time_limit=1",
}


def files() -> None:
    """Reading, checking and writing, at two sizes."""
    warnings.simplefilter("ignore", fjsp.FjspWarning)
    columns = []
    for jobs in (1_000, 10_000):
        shop = fjsp.generate(jobs, 100, 10, fields=())
        plan = fjsp.solve(shop, "dispatch:rule=mwkr").schedule
        times = {"check a schedule": seconds(plan.replace().check)}
        with tempfile.TemporaryDirectory() as folder:
            for ending in ("fjs", "json", "csv", "xlsx"):
                path = Path(folder, f"shop.{ending}")
                times[f"write a shop, .{ending}"] = seconds(partial(fjsp.write, shop, path))
                times[f"read a shop, .{ending}"] = seconds(partial(fjsp.read, path))
            for ending in ("json", "csv", "xlsx"):
                path = Path(folder, f"plan.{ending}")
                times[f"write a schedule, .{ending}"] = seconds(
                    partial(fjsp.write_schedule, plan, path)
                )
                times[f"read a schedule, .{ending}"] = seconds(
                    partial(fjsp.read_schedule, path, shop)
                )
        columns.append(times)
    header("Work", "10,000 operations", "100,000")
    for work in columns[0]:
        row(work, *(f"{times[work]:.2f} s" for times in columns))


def oversize() -> None:
    """Refusing tables that are one operation past the limit, by the whole command."""
    labels = [f"J{number // 10},O{number % 10}" for number in range(1_000_001)]
    tables = {
        "long": ("machine,duration", ["M1,5"]),
        "long, three machines each": ("machine,duration", ["M1,5", "M2,6", "M3,7"]),
        "wide, 80 machines": (",".join(f"M{n}" for n in range(1, 81)), [",".join("5" * 80)]),
    }
    header("Table", "Size", "Time", "Memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.csv")
        for kind, (headings, endings) in tables.items():
            with path.open("w") as file:
                file.write(f"job,operation,{headings}\n")
                file.writelines(f"{label},{ending}\n" for label in labels for ending in endings)
            printed, *cost = command("info", path)
            assert "limit of 1,000,000" in printed
            row(kind, f"{path.stat().st_size / 1e6:.0f} MB", *cost)


def start() -> None:
    """Starting up, in a new process each time. A first solve finds nothing compiled."""
    header("Work", "Time")
    for work, words in {
        "import fjsp": ["-c", "import fjsp"],
        "fjsp --help": ["-m", "fjsp", "--help"],
    }.items():
        row(work, f"{median(seconds(partial(python, *words)) for _ in range(9)):.2f} s")
    programs = [f"from fjsp import *; solve({arguments})" for arguments in SOLVES.values()]
    first = []
    for program in programs:
        with tempfile.TemporaryDirectory() as os.environ["FJSP_CACHE"]:
            first.append(seconds(partial(python, "-c", program)))
    with tempfile.TemporaryDirectory() as os.environ["FJSP_CACHE"]:
        row("fjsp compile", f"{seconds(partial(python, '-m', 'fjsp', 'compile')):.1f} s")
        later = [seconds(partial(python, "-c", program)) for program in programs]
    del os.environ["FJSP_CACHE"]
    header("Solve", "First", "Later")
    for kind, *times in zip(SOLVES, first, later, strict=True):
        row(kind, *(f"{time:.1f} s" for time in times))


def _large_calls() -> tuple[fjsp.Schedule, dict[str, Callable[..., fjsp.Result]]]:
    """Return a plan of 10,000 operations with all fields, and calls that take a time limit."""
    warnings.simplefilter("ignore", fjsp.FjspWarning)
    shop = fjsp.read(LARGE / "all-fields-10000.json")
    plan = fjsp.read_schedule(LARGE / "all-fields-10000-plan.json", shop)
    machine, now = shop.machines[3], plan.makespan // 30
    broken = shop.replace_machine(machine.name, downtime=[*machine.downtime, (now, now + 30)])
    rush = broken.add(
        fjsp.Job(name="rush", operations=[fjsp.Operation(durations={machine.name: 3})])
    )
    return plan, {
        "`solve`, the first in its process": partial(fjsp.solve, shop),
        "`solve` of linked-5000.json": partial(fjsp.solve, fjsp.read(LARGE / "linked-5000.json")),
        "`front`": partial(fjsp.front, shop, ["makespan", "total_tardiness"]),
        "`reschedule` after a breakdown": partial(fjsp.reschedule, plan, broken, now),
        "The same with a freeze and at most 20 changes": partial(
            fjsp.reschedule, plan, broken, now, freeze=8, max_changes=20
        ),
        "`quote` after it": partial(fjsp.quote, plan, rush, "rush", now),
    }


def overruns() -> None:
    """Calls with a limit of 2 s on a large shop, and its report."""
    plan, calls = _large_calls()
    header("Call", "Whole call", "`runtime`")
    for name, call in calls.items():
        began, result = perf_counter(), call(time_limit=2, workers=WORKERS)
        row(name, f"{perf_counter() - began:.1f} s", f"{result.runtime:.1f} s")
    row("The HTML report", f"{seconds(partial(html_report, plan.replace())):.1f} s", "")


def interrupts() -> None:
    """How long the same calls go on after Ctrl-C, when that comes early or in the search."""
    header("Call", *(f"After {moment} s" for moment in MOMENTS))
    for name, call in _large_calls()[1].items():
        call(time_limit=0)
        delays = []
        for moment in MOMENTS:
            Timer(moment, os.kill, (os.getpid(), signal.SIGINT)).start()
            began = perf_counter()
            with suppress(KeyboardInterrupt):  # There was no schedule yet.
                call(time_limit=60, workers=WORKERS)
            delays.append(perf_counter() - began - moment)
        row(name, *(f"{delay:.1f} s" for delay in delays))


if __name__ == "__main__":
    main(files, oversize, start, overruns, interrupts)
