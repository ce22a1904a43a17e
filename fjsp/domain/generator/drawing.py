"""The fields of a random shop that no plan is needed for."""

import math
import random
from typing import Any

from fjsp.domain.generator.layout import Layout
from fjsp.domain.generator.recipe import Recipe
from fjsp.domain.shift import Shift

# A shop, a job or an operation as the keywords of its model, which later stages add to.
Draft = dict[str, Any]

FAMILIES = ("steel", "brass", "aluminium", "titanium", "plastic")
_MEAN_SETUP = 15
_TWO_SHIFTS = Shift(days="mon-fri", start="06:00", end="22:00")
_NIGHTS = Shift(days="mon-thu", start="22:00", end="06:00")
_EARLY, _LATE = _TWO_SHIFTS.replace(end="14:00"), _TWO_SHIFTS.replace(start="14:00")
# In the first week Saturday morning is worked, and from the second on Sunday evening.
_SEASONAL = {
    "valid_to": Shift(days="sat", start="06:00", end="14:00", valid_to="2027-03-07"),
    "valid_from": Shift(days="sun", start="14:00", end="22:00", valid_from="2027-03-08"),
}
_TWO_SHIFT_SHARE = 80 / 168
# A furnace takes so many times as long as another machine, and twice as many operations.
_FURNACE_FACTOR = 3
_OPERATORS_PER_MACHINE = 0.7
# Travel has a time for each pair of machines.
_MOST_PLACES = 500


def draw_shop(recipe: Recipe, layout: Layout, rng: random.Random) -> Draft:
    """Return a shop. Every field is drawn, wanted or not, so that one does not change the rest."""
    maker = _Maker(recipe, layout, rng)
    shop: Draft = {
        "name": f"random-{recipe.jobs}x{len(recipe.machines)}-{recipe.seed}",
        "machines": [maker.machine(name) for name in recipe.machines],
        "jobs": [maker.job(number) for number in range(1, recipe.jobs + 1)],
    }
    maker.add_state(shop)
    maker.add_side_constraints(shop)
    return shop | recipe.wanted(start="2027-03-01T06:00", time_unit="minute")


class _Maker:
    def __init__(self, recipe: Recipe, layout: Layout, rng: random.Random) -> None:
        self.recipe, self.layout, self.rng = recipe, layout, rng
        self.fields, self._wanted = recipe.fields, recipe.wanted
        each = recipe.mean_time + _MEAN_SETUP * ("setups" in self.fields)
        work = recipe.jobs * recipe.operations * each / len(recipe.machines)
        # Less than a day's work meets no night or weekend.
        self.stretch = 1 / _TWO_SHIFT_SHARE if "shifts" in self.fields and work > 960 else 1
        self.span = work * self.stretch

    def machine(self, name: str) -> Draft:
        rng = self.rng
        stops = [round(rng.random() * self.span) for _ in range(rng.randint(0, 2))]
        return self._wanted(
            name=name,
            setups={a: {b: rng.randint(5, 30) for b in FAMILIES if b != a} for a in FAMILIES},
            downtime=[(stop, stop + rng.randint(30, 240)) for stop in sorted(stops)],
            shifts=[_TWO_SHIFTS, _NIGHTS] if rng.random() < 0.25 else [_TWO_SHIFTS],
        )

    def job(self, number: int) -> Draft:
        rng = self.rng
        family = rng.choice(FAMILIES)
        steps = [self._operation(family, only) for only in self.layout.fixed_machines(number, rng)]
        # Some jobs begin as two branches, and some end by taking in the job before them.
        if rng.random() < 0.3 and len(steps) > 2:
            steps[1] |= self._wanted(after=[])
            steps[2] |= self._wanted(after=["O1", "O2"])
        elif rng.random() < 0.1 and len(steps) > 1 and number > 1:
            part = f"J{number - 1}", f"O{len(steps)}"
            steps[-1] |= self._wanted(after=[f"O{len(steps) - 1}", part])
        release = round(rng.uniform(0, 0.5) * self.span) * ("release" in self.fields)
        alone = sum(min(step["durations"].values()) for step in steps) * self.stretch
        return self._wanted(
            operations=steps,
            release=release,
            due=round(release + alone + rng.uniform(0, 0.4) * self.span),
            weight=rng.choice([1, 1, 2, 4]),
        )

    def add_state(self, shop: Draft) -> None:
        """Add labels, progress and pins. They are drawn last, so they change nothing else."""
        rng, now = self.rng, round(self.span / 10)
        free = dict.fromkeys(self.recipe.machines, 0)
        shop |= {"now": now} if "actual" in self.fields else self._wanted(now=now)
        for job in shop["jobs"]:
            job |= self._wanted(product=f"P{rng.randint(1, 9)}", quantity=10 * rng.randint(1, 20))
            first, last = job["operations"][0], job["operations"][-1]
            if rng.random() < 0.2:
                last |= self._wanted(pin={"machine": rng.choice(list(last["durations"]))})
            machine, time = rng.choice(list(first["durations"].items()))
            last |= self._wanted(not_begun=last is not first and rng.random() < 0.2)
            start = max(free[machine], job.get("release", 0))
            if start < now and self.layout.may_have_begun(machine):
                free[machine] = end = start + time
                rest = {"end": end} if end <= now else {"remaining": end - now}
                first |= self._wanted(actual={"machine": machine, "start": start, **rest})

    def add_side_constraints(self, shop: Draft) -> None:
        """Add people, tools, batches and travel, likewise."""
        rng, machines, furnaces = self.rng, self.recipe.machines, self.layout.furnaces
        crews = self._crews([name for name in machines if name not in furnaces])
        for machine in shop["machines"]:
            if machine["name"] in furnaces:
                machine["batch_capacity"] = 2 * _FURNACE_FACTOR
                needs: list[Any] = [{"any_of": ["loader"], "first": 10}]
            else:
                able = [name for name, skills in crews.items() if machine["name"] in skills]
                needs = [{"any_of": able, "hand_over": "hand_over" in self.fields}]
            machine |= self._wanted(needs=needs)
            for field in (each for each in _SEASONAL if each in self.fields):
                machine["shifts"].append(_SEASONAL[field])
        for step in (step for job in shop["jobs"] for step in job["operations"]):
            for name in step["durations"].keys() & furnaces:
                time = _FURNACE_FACTOR * step["durations"][name]
                step["durations"][name] = min(time, self.recipe.longest)
            step |= self._wanted(size=rng.choice([1, 1, 2]), needs=["jig"] * (rng.random() < 0.1))
        shifts = [_EARLY, _LATE] if "shifts" in self.fields else []
        people = [
            {"name": name, "shifts": shifts[number % 2 :][:1]} for number, name in enumerate(crews)
        ]
        tools = {"loader": 1 + len(machines) // 50, "jig": 1 + len(machines) // 10}
        places = {name: rng.randint(0, 20) for name in machines[:_MOST_PLACES]}
        shop |= self._wanted(
            resources=[*people, *({"name": name, "count": n} for name, n in tools.items())],
            travel={
                a: {b: abs(x - y) for b, y in places.items() if x != y} for a, x in places.items()
            }
            if "travel" in self.fields
            else {},
        )

    def _crews(self, machines: list[str]) -> dict[str, set[str]]:
        """Return each operator's machines. With shifts, every other one works late."""
        teams = 2 if "shifts" in self.fields else 1
        size = math.ceil(_OPERATORS_PER_MACHINE * len(machines))
        crews = {}
        for number in range(size * teams):
            first = number // teams * len(machines) // size
            skills = (machines[(first + n) % len(machines)] for n in range(self.rng.randint(3, 5)))
            crews[f"operator {number + 1}"] = set(skills)
        return crews

    def _operation(self, family: str, only: str | None) -> Draft:
        rng, recipe, machines = self.rng, self.recipe, self.layout.general
        first, base = rng.randrange(len(machines)), rng.randint(recipe.least, recipe.most)
        eligible = (machines[(first + n) % len(machines)] for n in range(rng.randint(1, 3)))
        slowest = min(4 / 3, recipe.longest / base)
        durations = {machine: round(base * rng.uniform(1, slowest)) for machine in eligible}
        return self._wanted(
            durations={only: base} if only else durations,
            lag=rng.choice([0, 0, 0, 10, 30]),
            family=family,
            resumable=rng.random() < 0.5,
        )
