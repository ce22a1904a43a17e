"""Tiny shops with hard limits and every other field but shifts, in whole units of time."""

import random

from fjsp import Instance
from fjsp.domain.index.families import expecting_unused

LIMITS = ("deadline", "max_wait", "blocking")
PLAIN = ("release", "due", "weight", "after", "lag", "setups", "zeros")
CALENDARS = ("downtime", "resumable")
STATE = ("actual", "pin")
SHARING = ("needs", "batch_capacity", "travel")
EVERYTHING = (*LIMITS, *PLAIN, *CALENDARS, *STATE, *SHARING)


def limited_shop(seed, fields=EVERYTHING, operations=5, share=0.55):
    """Return a shop with a random `share` of some fields. It may have no schedule."""
    for attempt in range(100):
        rng = random.Random(f"{seed} {attempt}")
        chosen = {field for field in fields if rng.random() < share + 0.2 * (field in LIMITS)}
        try:
            with expecting_unused("ab"):
                return Instance.model_validate(_Maker(rng, chosen).shop(operations))
        except ValueError:  # Its needs cannot be met.
            continue
    raise AssertionError("no shop was valid")


class _Maker:
    def __init__(self, rng, fields):
        self.rng, self.fields, self.keys = rng, fields, []
        self.names = ["M1", "M2", "M3"][: rng.choice([2, 2, 3])]
        self.furnace = self.maybe("batch_capacity", 1) and rng.choice(self.names)

    def maybe(self, field, chance=0.5):
        return field in self.fields and self.rng.random() < chance

    def some(self, field, chance, value):
        return {field: value} if self.maybe(field, chance) else {}

    def shop(self, operations):
        rng, sizes = self.rng, []
        while left := operations - sum(sizes):
            sizes.append(min(left, rng.choice([1, 2, 2, 2, 3])))
        shop = {
            "machines": [self.machine(name) for name in self.names],
            "jobs": [self.job(f"J{number}", size) for number, size in enumerate(sizes, 1)],
        }
        if "needs" in self.fields:
            shop["resources"] = [
                {"name": name, "count": rng.choice([1, 1, 2])} | self.downtime(0.3)
                for name in ("ann", "bob")
            ]
        trips = {a: {b: rng.randint(0, 2) for b in self.names if b != a} for a in self.names}
        shop |= self.some("travel", 1, trips)
        if "actual" in self.fields:
            self.begin(shop)
        return shop

    def downtime(self, chance):
        starts = self.rng.sample(range(10), self.rng.randint(1, 2))
        return self.some("downtime", chance, [(t, t + self.rng.randint(1, 3)) for t in starts])

    def needs(self, chance, is_timed):
        rng = self.rng
        need = {"any_of": rng.sample(["ann", "bob"], rng.choice([1, 1, 2]))}
        need |= {"first": rng.randint(1, 2)} if rng.random() < 0.3 else {}
        need |= {"durations": {need["any_of"][0]: rng.randint(1, 3)}} if is_timed else {}
        return self.some("needs", chance, [need])

    def machine(self, name):
        setups = {a: {b: self.rng.choice([0, 0, 1, 2, 3]) for b in "ab"} for a in "ab"}
        own = self.some("setups", 0.7, setups) | self.downtime(0.6) | self.needs(0.35, False)
        return {"name": name, "batch_capacity": 2 if name == self.furnace else None, **own}

    def job(self, name, size):
        rng = self.rng
        return {
            "name": name,
            "operations": [self.operation(name, number) for number in range(1, size + 1)],
            **self.some("release", 0.5, rng.randint(1, 4)),
            **self.some("due", 0.8, rng.randint(2, 13)),
            **self.some("weight", 0.6, rng.choice([0, 0.5, 2, 3])),
            **self.some("deadline", 0.5, 2 * size + rng.randint(1, 10)),
        }

    def operation(self, job, number):
        rng = self.rng
        durations = {
            name: 0 if name != self.furnace and self.maybe("zeros", 0.3) else rng.randint(1, 3)
            for name in rng.sample(self.names, rng.choice([1, 1, 2]))
        }
        own = self.some("lag", 0.3, rng.randint(1, 2))
        own |= self.some("max_wait", 0.6, own.get("lag", 0) + rng.choice([0, 0, 1, 2]))
        own |= self.some("blocking", 0.6, True) | self.some("resumable", 0.5, True)
        own |= self.some(
            "after", 0.35, rng.sample(self.keys, min(len(self.keys), rng.randint(0, 2)))
        )
        own |= {"family": rng.choice("aab")} if self.maybe("setups", 0.9) else {}
        own |= {"size": 2} if self.maybe("batch_capacity", 0.15) else {}
        pin = {"machine": rng.choice([*durations]), "start": rng.randint(2, 9)}
        kept = rng.sample([*pin], 1 if rng.random() < 0.7 else 2)
        # Whether work may start during a break is left out of it.
        kept = ["machine"] if own.get("resumable") else kept
        own |= self.some("pin", 0.2, {field: pin[field] for field in kept})
        self.keys.append((job, f"O{number}"))
        return {"durations": durations, **own, **self.needs(0.25, rng.random() < 0.3)}

    def begin(self, shop):
        """Let some jobs begin, each on a machine of its own."""
        rng, free = self.rng, set(self.names)
        shop["now"] = now = rng.randint(1, 3)
        for job in shop["jobs"]:
            first = job["operations"][0]
            machine, start = next(iter(first["durations"])), rng.randint(-1, now - 1)
            if machine in free and not first.get("after") and rng.random() < 0.6:
                free.remove(machine)
                rest = {"end": rng.randint(start + 1, now)}, {"remaining": rng.randint(1, 2)}
                # The oracles know no crew of running work, so work with needs is finished.
                place = next(each for each in shop["machines"] if each["name"] == machine)
                rest = rest[:1] * 2 if first.get("needs") or place.get("needs") else rest
                first["actual"] = {"machine": machine, "start": start, **rng.choice(rest)}
