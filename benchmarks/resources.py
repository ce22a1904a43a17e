"""People, tools and batches: python benchmarks/resources.py [PART ...]."""

import tempfile
from pathlib import Path

import cases
from common import header, main, row, solve_by_command

from fjsp import generate, solve, write
from fjsp.domain.generator import FIELDS
from fjsp.optimizers import compile_ahead

TARDINESS = "total_tardiness"
EVERY_FIELD = (*FIELDS, "needs", "batch_capacity", "size", "travel")
SHOPS = [((200, 20, 5), seed) for seed in (1, 2, 3)] + [((1000, 50, 10), 1)]


def workers() -> None:
    """A machine and a worker for each operation."""
    cases.compare("workers", {"PyJobShop": cases.pyjobshop})


def operators() -> None:
    """Job shops in which each operation needs one of nine people."""
    cases.compare("operators", {"PyJobShop": cases.pyjobshop})


def project() -> None:
    """Projects of 120 activities, with four pools and no machines."""
    cases.compare("project", {"PyJobShop": cases.pyjobshop})


def batches() -> None:
    """Semiconductor shops with batches and setups. PyJobShop has no batches."""
    cases.compare("batches", {})


def staffed() -> None:
    """Operators on two shifts, a furnace for every ten machines, and all other fields."""
    header("Operations", "Resources", "Best rule", "fjsp", "Below the rule", "Command", "Memory")
    with tempfile.TemporaryDirectory() as scratch:
        for size, seed in SHOPS:
            shop = generate(*size, fields=EVERY_FIELD, seed=seed)
            write(shop, path := Path(scratch, "shop.json"))
            rule = solve(shop, "dispatch", objective=TARDINESS).objective
            value, *cost = solve_by_command(path, cases.SECONDS, TARDINESS)
            row(
                len(shop.operations),
                len(shop.resources),
                rule,
                value,
                f"{1 - value / rule:.0%}",
                *cost,
            )


if __name__ == "__main__":
    compile_ahead()
    main(workers, operators, project, batches, staffed)
