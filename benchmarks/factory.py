"""A whole factory: python benchmarks/factory.py [PART ...]."""

import csv
import random
import tempfile
from collections import Counter
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import mean

import openpyxl
from common import SHARED, WORKERS, header, main, row, solve_by_command

import fjsp
from fjsp.optimizers import compile_ahead
from fjsp.optimizers.dispatching.rules import RULES

Sheets = dict[str, list[list[object]]]

START = datetime(2027, 3, 1, 6)
SHIFTS = {"early": "mon-fri 6:00-14:00", "late": "mon-fri 14:00-22:00"}
LOAD, MINUTES_A_WEEK = 0.9, 80 * 60


def sheets_of(orders: int, seed: int, people: str = "by work centre") -> Sheets:
    """Return the workbook of a factory with three levels of products, and a material for 4 orders.

    Each order for an end product comes with those for its assemblies and their parts. A raw
    material has stock for a third of its demand, two deliveries, and a lead time for the rest.

    Args:
        orders: How many, on all levels.
        seed: The source of all randomness.
        people: Whether there are operators `"by machine"`, `"by work centre"` or `"none"`.
    """
    rng, kinds = random.Random(seed), orders // 40
    sizes = {"product": kinds, "assembly": 2 * kinds, "part": 3 * kinds, "raw": 5 * kinds}
    levels = [[f"{level} {n}" for n in range(size)] for level, size in sizes.items()]
    bills = {
        name: {part: rng.randint(1, 2) for part in rng.sample(below, rng.randint(1, 2))}
        for names, below in pairwise(levels)
        for name in names
    }
    centres = [f"WC{number}" for number in range(12)]
    routings = {
        name: [
            (centre, rng.randint(5, 45), rng.randint(2, 20) / 10)
            for centre in rng.sample(centres, 5)
        ]
        for name in bills
    }
    weeks, wanted, demand = max(2, orders // 400), list[list[object]](), Counter[str]()

    def order(product: str, quantity: int, due: date | None) -> None:
        if product not in bills:
            demand[product] += quantity
            return
        for part, each in bills[product].items():
            order(part, quantity * each, None)
        wanted.append([f"WO-{len(wanted)}", product, quantity, due])

    while len(wanted) < orders:
        order(
            rng.choice(levels[0]),
            rng.randint(5, 40),
            START.date() + timedelta(rng.randint(1, 6 * weeks)),
        )
    work = Counter[str]()
    for _, product, quantity, _ in wanted:
        work.update({centre: setup + each * quantity for centre, setup, each in routings[product]})
    counts = {name: max(1, round(work[name] / (LOAD * weeks * MINUTES_A_WEEK))) for name in centres}
    machines = {name: [f"{name} {n + 1}" for n in range(count)] for name, count in counts.items()}
    sheets: Sheets = {
        "orders": [["order", "product", "quantity", "due date"], *wanted],
        "routing": [
            ["product", "step", "work centre", "setup (min)", "run (min/pc)", "transfer batch"],
            *(
                [name, 10 * number, *step, rng.choice([None, None, None, 10])]
                for name, steps in routings.items()
                for number, step in enumerate(steps, 1)
            ),
        ],
        "machines": [["work centre", "machine"], *([c, m] for c in centres for m in machines[c])],
        "bill of materials": [
            ["product", "component", "quantity per"],
            *([name, *line] for name, bill in bills.items() for line in bill.items()),
        ],
        "stock": [
            ["material", "on hand", "lead time (d)"],
            *([name, demand[name] // 3, rng.randint(3, 4 * weeks)] for name in levels[3]),
            *([name, 0, None] for name in (*levels[1], *levels[2])),
        ],
        "purchase orders": [
            ["material", "quantity", "date"],
            *(
                [name, need // 4, START + timedelta(rng.randint(1, part * weeks))]
                for name, need in demand.items()
                for part in (2, 3)
            ),
        ],
        "shifts": [["machine", "days", "start", "end"], ["all", "mon-fri", "6:00", "22:00"]],
        "shop": [["start", START], ["time unit", "minute"]],
    }
    operators = (
        [f"{machine} {shift}", machine if people == "by machine" else centre, hours]
        for centre in centres
        for machine in machines[centre]
        for shift, hours in SHIFTS.items()
    )
    return (
        sheets
        if people == "none"
        else sheets | {"operators": [["name", "skills", "shift"], *operators]}
    )


def saved(sheets: Sheets, folder: str) -> Path:
    """Write a workbook, and return its path."""
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for cells in rows:
            page.append(cells)
    book.save(path := Path(folder, "factory.xlsx"))
    return path


def samples() -> None:
    """The small workbooks with known optima, with no options."""
    folder, right = SHARED.parent / "inputs" / "factory", 0
    cases = [*csv.DictReader((folder / "expected.csv").read_text().splitlines())]
    for case in cases:
        try:
            found = fjsp.solve(fjsp.read(folder / case["file"]), workers=WORKERS).objective
            right += str(found) == case["optimum"]
        except fjsp.ReadError as error:
            right += bool(case["error_mentions"]) and case["error_mentions"] in str(error)
    header("Workbooks", "As expected")
    row(len(cases), right)


def large() -> None:
    """A factory of 2,000 orders, by the whole command."""
    header(
        "Seed", "First plan", "Memory", "Best rule", "60 s", "Lower by", "Whole command", "Memory"
    )
    for seed in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            shop = fjsp.read(path := saved(sheets_of(2_000, seed), folder))
            rule = min(fjsp.solve(shop, f"dispatch:rule={name}").objective for name in RULES)
            first, best = (solve_by_command(path, limit, "total_tardiness") for limit in (0, 60))
            gain = f"{1 - best.objective / rule:.0%}"
            row(seed, first.time, first.memory, round(rule), round(best.objective), gain, *best[1:])


def operators() -> None:
    """An early and a late operator for each machine, against none, at 200 orders.

    The budget is in iterations, since timed runs of one such shop differ by up to a third.
    """
    kinds = "none", "by machine", "by work centre", "one on leave"
    header("Seed", *kinds)
    table = []
    for seed in range(1, 7):
        with tempfile.TemporaryDirectory() as folder:
            shops = [fjsp.read(saved(sheets_of(200, seed, kind), folder)) for kind in kinds[:3]]
        away = shops[-1].resources[0].name  # Then nobody can be left out of the search there.
        shops.append(shops[-1].replace_resource(away, downtime=[(60 * 24 * 60, 61 * 24 * 60)]))
        table.append(
            [fjsp.solve(shop, iterations=400_000, workers=WORKERS).objective for shop in shops]
        )
        row(seed, *map(round, table[-1]))
    sums = [mean(column) for column in zip(*table, strict=True)]
    row("Mean, against none", *(f"{each / sums[0] - 1:+.1%}" for each in sums))


if __name__ == "__main__":
    compile_ahead()
    main(samples, large, operators)
