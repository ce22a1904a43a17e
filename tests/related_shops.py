"""Small random shops with constraints, routes and costs, and their optima by brute force."""

import itertools
import math
import random

from pydantic import ValidationError

from fjsp import Instance, Schedule, ScheduledOperation
from fjsp.domain.index.families import expecting_unused

NEWER = (
    *("precedence", "same_machine", "different_machines", "consecutive", "no_overlap"),
    *("same_order", "windows", "routes", "count", "unlimited", "no_idle", "costs"),
)
OLDER = ("setups", "downtime", "lag", "max_wait", "blocking", "travel", "batch", "after", "pin")
FACTORY = ("materials", "materials", "materials", "overlap")
KINDS = ("end_to_start", "start_to_start", "end_to_end", "start_to_end")


def related_shop(seed, fields, jobs=3, steps=3, longest=6, horizon=None):
    """Return a valid shop with some of the fields. Nothing says that it has a schedule."""
    for attempt in range(1000):
        rng = random.Random(f"{seed} {attempt}")
        own = {field for field in fields if rng.random() < 0.35}
        try:
            with expecting_unused("ab"):
                return Instance(**_Draft(rng, own, longest).shop(jobs, steps, horizon))
        except ValidationError:
            continue
    raise AssertionError("no draft was valid")


class _Draft:
    def __init__(self, rng, fields, longest):
        self.rng, self.fields, self.longest = rng, fields, longest
        self.machines = ["A", "B", "C"][: rng.randint(2, 3)]

    def maybe(self, field, chance=0.5):
        return field in self.fields and self.rng.random() < chance

    def time(self, factor=1):
        return self.rng.randint(1, factor * self.longest)

    def shop(self, jobs, steps, horizon):
        rng, keys, drafts = self.rng, [], []
        for job in "PQRSTUVWXYZ"[:jobs]:
            own = [self.operation(name, keys) for name in "abcdef"[: rng.randint(1, steps)]]
            names = [step["name"] for step in own]
            keys += [(job, name) for name in names]
            draft = {"name": job, "operations": own, "due": self.time(3), "deadline": horizon}
            if self.maybe("routes", 0.7):
                routes = [
                    [n for n in names if rng.random() < 0.6] for _ in range(rng.randint(2, 3))
                ]
                draft["routes"] = routes
            drafts.append(draft | {"weight": rng.randint(1, 3)})
        trips = {a: {b: self.time() for b in self.machines if self.maybe("travel")} for a in "AB"}
        return {
            "machines": [*map(self.machine, self.machines)],
            "jobs": drafts,
            "resources": [{"name": "crew", "count": 3}, {"name": "team", "count": 2}],
            "travel": trips,
            "constraints": [*self.constraints(keys)],
            "materials": [*map(self.material, "xy" * ("materials" in self.fields))],
        }

    def material(self, name):
        rng = self.rng
        receipts = [(self.time(2), rng.randint(1, 3)) for _ in range(rng.randint(0, 2))]
        lead_time = rng.choice([None, self.time(3)])
        return {
            "name": name,
            "stock": rng.randint(0, 3),
            "receipts": receipts,
            "lead_time": lead_time,
        }

    def machine(self, name):
        own = {"name": name, "rate": self.rng.choice([0.5, 1, 3]) * self.maybe("costs")}
        if self.maybe("downtime"):
            own["downtime"] = [(start := self.time(2), start + self.time())]
        if self.maybe("unlimited", 0.4):
            return own | {"unlimited": True}
        if self.maybe("setups"):
            own["setups"] = {a: {b: self.rng.randint(0, 3) for b in "ab"} for a in "ab"}
        capacity = 2 if self.maybe("batch", 0.4) else None
        return own | {"no_idle": self.maybe("no_idle"), "batch_capacity": capacity}

    def operation(self, name, earlier):
        rng = self.rng
        able = rng.sample(self.machines, rng.randint(1, 2))
        own = {"name": name, "durations": {machine: self.time() for machine in able}}
        own["costs"] = {machine: self.time() for machine in able if self.maybe("costs")}
        own["lag"], own["blocking"] = (
            self.time() * self.maybe("lag", 0.3),
            self.maybe("blocking", 0.3),
        )
        own["max_wait"] = own["lag"] + self.time() - 1 if self.maybe("max_wait", 0.3) else None
        own["release"] = self.time(2) * self.maybe("windows", 0.3)
        own["deadline"] = (
            own["release"] + self.longest + self.time(3) if self.maybe("windows", 0.2) else None
        )
        own["family"] = rng.choice("ab") if "setups" in self.fields else None
        own["resumable"] = self.maybe("resumable")
        if self.maybe("count", 0.7):
            own["needs"] = [
                {"any_of": ["crew", "team"][: rng.randint(1, 2)], "count": rng.randint(1, 3)}
            ]
        if earlier and self.maybe("after", 0.3):
            own["after"] = [rng.choice(earlier)]
        if self.maybe("pin", 0.15):
            own["pin"] = rng.choice([{"start": self.time(2)}, {"machine": able[0]}])
        for field, chance in [("consumes", 0.35), ("produces", 0.2)]:
            own[field] = {m: rng.randint(1, 3) for m in "xy" if self.maybe("materials", chance)}
        if self.maybe("overlap"):
            own["overlap"] = min(min(own["durations"].values()) - 1, rng.randint(1, 2))
        return own

    def constraints(self, keys):
        rng = self.rng
        for kind in sorted(self.fields) * rng.randint(1, 2) if keys[1:] else ():
            some = rng.sample(keys, min(len(keys), rng.choice([2, 2, 3])))
            if kind == "precedence":
                least = rng.choice([0, self.time(), -self.time()])
                most = rng.choice([None, None, least + self.time(2)])
                ends = {"before": some[0], "after": some[1], "kind": rng.choice([*KINDS, KINDS[0]])}
                yield {"type": kind, "min_lag": least, "max_lag": most, **ends}
            elif kind == "no_overlap" and rng.random() < 0.5:
                yield {"type": kind, "jobs": sorted({job for job, _ in some})}
            elif kind == "same_order":
                yield {
                    "type": kind,
                    "machines": rng.sample(self.machines, rng.randint(2, len(self.machines))),
                }
            elif kind in NEWER[:5]:
                yield {"type": kind, "operations": some}


def optimum(shop, objective, horizon):
    """Try every route, machine, crew and whole start up to a horizon. Only `check` judges them.

    Nothing may pause or run in a batch.
    """
    best = math.inf
    skips = [
        [
            {(job.name, name) for other in job.routes for name in other if name not in route}
            for route in job.routes
        ]
        or [set()]
        for job in shop.jobs
    ]
    for skipped in {frozenset().union(*each) for each in itertools.product(*skips)}:
        for lines in _plans(shop, [key for key in shop.operations if key not in skipped], horizon):
            plan = Schedule(instance=shop, operations=lines)
            if (value := plan.evaluate(objective)) < best and plan.check():
                best = value
    return best


def _plans(shop, keys, horizon, lines=()):
    """Yield the plans in which no machine is overbooked, and no step is before its predecessor."""
    if not keys:
        yield lines
        return
    (job, name), step = keys[0], shop.operations[keys[0]]
    before = (line for line in lines if line.key in shop.predecessors(keys[0]))
    ready = max([0, *(line.end - shop[line.key].overlap for line in before)])
    for machine, time in step.durations.items():
        rivals = [o for o in lines if o.machine == machine and not shop.machine(machine).unlimited]
        crews = itertools.product(*(need.any_of for need in step.needs))
        for crew, start in itertools.product(crews, range(ready, horizon - time + 1)):
            if all(start >= other.end or start + time <= other.start for other in rivals):
                place = {"machine": machine, "start": start, "end": start + time, "resources": crew}
                line = ScheduledOperation(job=job, operation=name, **place)
                yield from _plans(shop, keys[1:], horizon, (*lines, line))
