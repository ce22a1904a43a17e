"""Shops whose hard limits are taken from a known plan, and leave it hardly any room."""

import random
from itertools import pairwise
from typing import Any

from fjsp import Instance, Schedule
from fjsp.domain.index.precedence import topological_order
from fjsp.domain.index.timing import has_time_to_set_up
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import schedule_index
from fjsp.optimizers.core.arrays import Plan, indices
from fjsp.optimizers.core.encoding import Encoding

_HOURS = [
    [{"days": "mon-fri", "start": "0:00", "end": "16:00"}],
    [{"days": "mon-sun", "start": "4:00", "end": "20:00"}],
    [],
]


def linked(seed: int, jobs: int = 200) -> Instance:
    """Return a shop whose jobs wait for each other's parts, with limits from a random plan."""
    rng = random.Random(seed)
    shop = _shop(rng, jobs, jobs // 20, links=0.09)
    return _with_limits(_random_plan(shop, rng, 0.1), rng, pins=0.01, deadlines=0.22, waits=0.17)


def pinned(seed: int, jobs: int = 200) -> Instance:
    """Return a shop with many pinned starts, and limits from a denser random plan."""
    rng = random.Random(seed)
    shop = _shop(rng, jobs, jobs // 8, links=0)
    return _with_limits(_random_plan(shop, rng, 0.2), rng, pins=0.06, deadlines=0, waits=0.27)


def _shop(rng: random.Random, jobs: int, size: int, links: float) -> Instance:
    machines, people = [f"M{n}" for n in range(size)], [f"R{n}" for n in range(2 * size // 3)]

    def needs(chance: float) -> list[object]:
        return [{"any_of": rng.sample(people, rng.randint(1, 2))}] * (rng.random() < chance)

    def step(job: int, number: int) -> dict[str, Any]:
        after: list[object] = [f"O{number - 1}"] * (number > 1)
        if links and rng.random() < 0.3:
            after = [f"O{n}" for n in range(1, number) if rng.random() < 0.4]
        if job > 1 and rng.random() < links:
            after.append((f"J{rng.randrange(1, job)}", f"O{rng.randint(1, 5)}"))
        return {
            "durations": {
                name: rng.randint(1, 5) for name in rng.sample(machines, rng.randint(1, 2))
            },
            "after": after,
            "family": rng.choice("abc"),
            "needs": needs(0.28),
            "resumable": bool(links) and rng.random() < 0.5,
            "lag": rng.choice([0, 0, rng.randint(1, 3)]) * bool(links),
        }

    def machine(name: str) -> dict[str, Any]:
        setups = {a: {b: rng.randint(0, 2) for b in "abc" if b != a} for a in "abc"}
        return {"name": name, "shifts": rng.choice(_HOURS), "setups": setups, "needs": []}

    return Instance(
        start="2027-03-01T00:00",
        time_unit="hour",
        machines=[*map(machine, machines)],
        resources=[
            {"name": n, "count": rng.randint(1, 2), "shifts": rng.choice(_HOURS)} for n in people
        ],
        jobs=[
            {"operations": [step(job, n) for n in range(1, 6)], "due": rng.randint(20, 400)}
            for job in range(1, jobs + 1)
        ],
    )


def _random_plan(shop: Instance, rng: random.Random, spread: float) -> Schedule:
    """Return a plan in which a step follows the last by up to some share of the whole order."""
    encoding, ranks = Encoding(shop, Objective.of("makespan")), dict[object, float]()
    before, first = encoding.index.predecessors, encoding.shop.operations.first_option.tolist()
    turns = {job.name: rng.random() for job in shop.jobs}
    for key in topological_order(before):
        ranks[key] = max([turns[key.job], *(ranks[o] for o in before[key])]) + spread * rng.random()
    order = sorted(range(len(ranks)), key=lambda number: ranks[encoding.keys[number]])
    options = [rng.randrange(*each) for each in pairwise(first)]
    return encoding.schedule(Plan(indices(options), indices(order)))


def _with_limits(
    known: Schedule, rng: random.Random, pins: float, deadlines: float, waits: float
) -> Instance:
    plan, shop = schedule_index(known), known.instance.model_dump()
    following = {a.key: b for queue in plan.by_machine.values() for a, b in pairwise(queue)}
    for job in shop["jobs"]:
        if rng.random() < deadlines:
            job["deadline"] = max(line.end for line in plan.of(job["name"])) + rng.randint(0, 6)
        for step in job["operations"]:
            line = known[job["name"], step["name"]]
            if rng.random() < pins:
                step["pin"] = {"start": line.start}
            if starts := [known[key].start for key in plan.shop.successors[line.key]]:
                leaves, other = max(starts), following.get(line.key)
                if rng.random() < waits:
                    step["max_wait"] = leaves - line.end + rng.randint(0, 4)
                is_free = not other or (
                    leaves <= other.start and has_time_to_set_up(plan.shop, line, other, leaves)
                )
                step["blocking"] = is_free and rng.random() < waits
    planted = Instance(**shop)
    assert known.replace(instance=planted).check()
    return planted
