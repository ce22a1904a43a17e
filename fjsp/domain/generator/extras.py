"""The fields of a random shop that take no plan away: routes, costs, overlaps and data."""

import random
from collections import Counter

from fjsp.domain.generator.drawing import Draft
from fjsp.domain.generator.layout import Layout
from fjsp.domain.generator.recipe import Recipe

_JOBS_PER_CHOICE, _COSTED_SHARE, _OVERLAPPING_SHARE = 3, 0.25, 0.3


def add_extras(draft: Draft, recipe: Recipe, layout: Layout) -> None:
    """Add those that were asked for. Routes name the operations, so nothing else may follow."""
    rates, costs, data, routes = map(recipe.random_for, ("rate", "costs", "data", "routes"))
    lots = recipe.random_for("overlap")
    for machine in draft["machines"]:
        machine |= recipe.wanted(rate=rates.randint(1, 5))
        if machine["name"] == layout.unlimited:
            machine |= {"unlimited": True, "setups": {}}
    for number, job in enumerate(draft["jobs"]):
        if "data" in recipe.fields:
            job["data"] = {"customer": f"C{data.randint(1, 9)}"}
        if "routes" in recipe.fields and number % _JOBS_PER_CHOICE == 0:
            _add_route(job, recipe, layout, routes)
        _add_lots(job, recipe, lots)
        for place, step in enumerate(job["operations"] if "costs" in recipe.fields else ()):
            if costs.random() < _COSTED_SHARE or number == place == 0:
                step["costs"] = {name: 10 * costs.randint(1, 20) for name in step["durations"]}


def _add_lots(job: Draft, recipe: Recipe, rng: random.Random) -> None:
    """Let some operations overlap whatever follows them in their job."""
    *steps, _ = job["operations"]
    shortest = min(time for step in job["operations"] for time in step["durations"].values())
    for step in steps:
        overlap, pieces = rng.randrange(shortest), rng.randint(1, 99)
        if rng.random() < _OVERLAPPING_SHARE and not job.get("routes"):
            step |= recipe.wanted(overlap=overlap, pieces=pieces)


def _add_route(job: Draft, recipe: Recipe, layout: Layout, rng: random.Random) -> None:
    """Offer one further operation in place of one or two that follow each other."""
    steps = job["operations"]
    plain = [n for n, step in enumerate(steps) if not step.keys() & {"after", "actual"}]
    if not plain:
        return
    for number, step in enumerate(steps, 1):
        step["name"] = f"O{number}"
    first = rng.choice(plain)
    usual = steps[first : first + (2 if first + 1 in plain else 1)]
    time = sum(min(step["durations"].values()) for step in usual)
    machines = rng.sample(layout.general, min(2, len(layout.general)))
    times = (round(time * rng.uniform(0.7, 1.2)) for _ in machines)
    other = {
        "name": f"{usual[0]['name']}b",
        "durations": {
            name: max(recipe.least, min(each, recipe.longest))
            for name, each in zip(machines, times, strict=True)
            if recipe.layout == "flexible" or name == machines[0]
        },
        "family": usual[0].get("family"),
        **{
            flow: Counter(name for step in usual for name in Counter(step.get(flow)).elements())
            for flow in ("consumes", "produces")
        },
    }
    # It goes first, so that whatever waits for the usual operations is handed on to it.
    steps.insert(first, other)
    job["routes"] = rng.sample([[step["name"] for step in usual], [other["name"]]], 2)
