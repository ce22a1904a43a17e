"""The default optimizer on the textbook problem: python benchmarks/classic.py [PART ...]."""

from statistics import fmean

from common import SHARED, WORKERS, header, main, row, solve_by_command

from fjsp import load_benchmark, solve
from fjsp.io import benchmarks
from fjsp.optimizers import compile_ahead

PANEL = """mfjs09 mfjs10 kacem4 mk05 mk06 mk07 mk10 mk13 mk15 dpp01a dpp07a dpp09a dpp13a dpp18a
seti5xyz la29_rdata abz8_vdata behnke13 behnke38 behnke58"""

# Da Col and Teppan's job shops: the time limit, and the best known makespan.
LARGE = {"tai_100_100_1": (60, 76_926), "tai_1000_100_1": (30, 525_343)}


def panel() -> None:
    """Twenty instances, beside PyJobShop."""
    from peer import solve_with_pyjobshop

    header("Instance", "Best known", "fjsp, 1 s", "fjsp, 10 s", "PyJobShop, 10 s")
    gaps: list[list[float]] = [[], [], []]
    for name in PANEL.split():
        shop, best = load_benchmark(name), benchmarks()[name].best_known
        found = [solve(shop, time_limit=limit, workers=WORKERS).objective for limit in (1, 10)]
        found.append(solve_with_pyjobshop(shop, 10))
        row(name, best, *found)
        for column, makespan in zip(gaps, found, strict=True):
            column += [makespan / best - 1] if makespan else []
    row("Mean gap", "", *(f"{fmean(column):.2%}" for column in gaps))


def jobshop() -> None:
    """Five hard classic job shops, beside PyJobShop."""
    import cases

    cases.compare("jobshop", {"PyJobShop": cases.pyjobshop})


def flow() -> None:
    """Five of Taillard's flow shops, with any order on each machine."""
    import cases

    cases.compare("flow", {"PyJobShop": cases.pyjobshop})


def hybrid() -> None:
    """Eight flow shops with several identical machines at each stage."""
    import cases

    cases.compare("hybrid", {"PyJobShop": cases.pyjobshop})


def small() -> None:
    """Fattahi's and Kacem's instances."""
    header("Instance", "Optimum", "fjsp, 10 s", "Status", "Seconds")
    for entry in benchmarks().values():
        if entry.family in ("fattahi", "kacem"):
            result = solve(load_benchmark(entry.name), time_limit=10, workers=WORKERS)
            row(
                entry.name,
                entry.best_known,
                result.objective,
                result.status,
                f"{result.runtime:.2f}",
            )


def large() -> None:
    """The whole command on the two large job shops, with its peak memory (Linux)."""
    header("Instance", "Limit", "Makespan", "Gap", "Whole command", "Memory")
    for name, (limit, best) in LARGE.items():
        makespan, took, memory = solve_by_command(SHARED / "large" / f"{name}.txt", limit)
        row(name, f"{limit} s", makespan, f"{makespan / best - 1:.2%}", took, memory)


if __name__ == "__main__":
    compile_ahead()
    main(panel, jobshop, flow, hybrid, small, large)
