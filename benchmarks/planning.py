"""A planner's week: python benchmarks/planning.py [PART ...]."""

import random
import tempfile
from datetime import date, timedelta
from pathlib import Path

from common import WORKERS, command, header, main, row

import fjsp
from fjsp import Order, OrderBook, Product, RoutingStep, Shift, WorkCentre
from fjsp.io.instances import write_with_routings
from fjsp.optimizers import compile_ahead

LATE = {"objective": "total_tardiness", "workers": WORKERS}


def orders(count: int) -> OrderBook:
    """Return a book of orders for 80 products of five steps, in 12 work centres."""
    rng, centres = random.Random(0), [f"WC{number}" for number in range(12)]
    products = [
        Product(
            name=f"P{number}",
            routing=[
                RoutingStep(
                    work_centre=name, setup=rng.randint(5, 45), per_piece=rng.randint(2, 30) / 10
                )
                for name in rng.sample(centres, 5)
            ],
        )
        for number in range(80)
    ]
    return OrderBook(
        start="2027-03-01T06:00",
        time_unit="minute",
        shifts=[Shift(start="6:00", end="22:00")],
        holidays=["2027-03-26"],
        work_centres=[WorkCentre(name=name, count=rng.randint(3, 5)) for name in centres],
        products=products,
        orders=[
            Order(
                name=f"WO-{number}",
                product=rng.choice(products).name,
                quantity=rng.randint(5, 80),
                due=date(2027, 3, 2) + timedelta(days=rng.randint(0, 30)),
            )
            for number in range(count)
        ],
    )


def workbook() -> None:
    """From a workbook of 2,000 orders to a plan's workbook, by the whole command."""
    header("Search", "Whole command", "Memory")
    with tempfile.TemporaryDirectory() as folder:
        book, path = orders(2_000), Path(folder, "orders.xlsx")
        write_with_routings(book.to_instance(), book, path)
        for search in ("--algorithm dispatch", "--time-limit 3"):
            words = f"{search} --objective total_tardiness --workers {WORKERS} --out".split()
            row(f"`{search}`", *command("solve", path, *words, Path(folder, "plan.xlsx"))[1:])


def calm() -> None:
    """The busiest machine of a shop of 500 operations breaks for a day, a quarter into the plan."""
    header("Seed", "Tardiness before", "Only sliding", "30 changes, 5 s", "Undone", "No limit, 5 s")
    for seed in (1, 2, 3):
        shop = fjsp.generate(100, 10, 5, seed=seed)
        plan = fjsp.solve(shop, time_limit=10, **LATE)
        load = plan.schedule.machine_summaries()
        machine = shop.machine(max(load, key=lambda name: load[name].busy))
        now = sorted(o.start for o in plan.schedule.operations)[125]
        broken = shop.replace_machine(machine.name, downtime=[*machine.downtime, (now, now + 1440)])
        sliding, limited, free = (
            fjsp.reschedule(plan.schedule, broken, now, max_changes=most, time_limit=limit, **LATE)
            for most, limit in [(0, 0), (30, 5), (None, 5)]
        )
        undone = (sliding.objective - limited.objective) / (sliding.objective - plan.objective)
        unlimited = f"{free.objective}, with {len(free.reordered)} changes"
        row(seed, plan.objective, sliding.objective, limited.objective, f"{undone:.0%}", unlimited)


def pins() -> None:
    """Pinning every 50th operation of a good plan, and solving afresh."""
    header("Operations", "Seed", "That plan", "Another seed, no pins", "With the pins, 10 s")
    for jobs, machines, seed in [(40, 8, 2), (200, 20, 2), (200, 20, 3), (200, 20, 4)]:
        shop = fjsp.generate(jobs, machines, seed=seed)
        plan = fjsp.solve(shop, time_limit=10, seed=1, **LATE)
        unpinned = fjsp.solve(shop, time_limit=10, **LATE).objective
        for line in plan.schedule.operations[::50]:
            shop = shop.replace_operation(line.key, pin={"start": line.start})
        afresh = fjsp.solve(shop, time_limit=10, **LATE).objective
        row(len(shop.operations), seed, plan.objective, unpinned, afresh)


if __name__ == "__main__":
    compile_ahead()
    main(workbook, calm, pins)
