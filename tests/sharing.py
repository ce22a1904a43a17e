"""Shops with people, batches and travel, and brute force for them in whole steps of time."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, count, filterfalse, islice, product

from fjsp import Need, Resource, Shift
from fjsp.domain.index.families import expecting_unused
from tests import oracle
from tests.shops import FIELDS, mixed_shop

WITHOUT_SHIFTS = [field for field in FIELDS if field != "shifts"]
NEVER_PAUSING = [field for field in WITHOUT_SHIFTS if field != "resumable"]


def sharing_shop(seed, fields=FIELDS, **size):
    """Return a shop with a random choice of the older fields, and of the ways of sharing."""
    for attempt in range(100):
        shop = mixed_shop(seed, fields, whole=True, **size)
        try:
            return _with_sharing(shop, random.Random(f"{seed} {attempt}"))
        except ValueError:  # Its needs cannot be met.
            continue
    raise AssertionError("no shop was valid")


def _with_sharing(shop, rng):
    names = [machine.name for machine in shop.machines]
    people, batches, travel = (rng.random() < chance for chance in (0.75, 0.6, 0.4))

    def resource(name):
        start = rng.randint(0, 20)
        own = {"downtime": [(start, start + rng.randint(1, 8))]} if rng.random() < 0.4 else {}
        if shop.start and rng.random() < 0.5:
            start, end = rng.choice([("6:00", "18:00"), ("10:00", "23:00"), ("20:00", "8:00")])
            own["shifts"] = [Shift(days="mon-sat", start=start, end=end)]
        return Resource(name=name, count=rng.choice([1, 1, 2]), **own)

    def needs(chance, machines=(), timed=0.0):
        found = []
        while people and len(found) < 2 and rng.random() < chance:
            own = {"any_of": rng.sample(["ann", "bob", "die"], rng.randint(1, 2))}
            own |= {"first": rng.randint(1, 5)} if rng.random() < 0.3 else {}
            own |= {"machine": rng.choice(machines)} if machines and rng.random() < 0.3 else {}
            if not found and rng.random() < timed:
                own["durations"] = {
                    n: rng.randint(1, 9) for n in own["any_of"][: rng.randint(1, 2)]
                }
            found.append(Need(**own))
        return found

    def machine(old):
        capacity = rng.choice([2, 2, 3]) if batches and rng.random() < 0.7 else None
        return old.replace(needs=needs(0.45, timed=0.1), batch_capacity=capacity)

    def operation(old):
        own = {"needs": needs(0.35, old.machines, 0.4), "size": rng.choice([1, 1, 1, 2, 0.5])}
        return old.replace(**own, family=old.family and min(old.family, "b"))

    trips = {a: {b: rng.randint(0, 4) for b in names if rng.random() < 0.7} for a in names}
    with expecting_unused("abc"):
        return shop.replace(
            resources=[resource(name) for name in ("ann", "bob", "die")],
            machines=[machine(each) for each in shop.machines],
            jobs=[j.replace(operations=[*map(operation, j.operations)]) for j in shop.jobs],
            travel=trips if travel or not (people or batches) else {},
        )


def needs_of(shop, key, machine):
    own = [need for need in shop.operations[key].needs if need.machine in (None, machine)]
    return [*shop.machine(machine).needs, *own]


@cache
def times_off(downtime):
    return frozenset(time for start, end in downtime for time in range(start, end))


def works(owner, time):
    return time not in times_off(owner.downtime)


def ways_to_run(shop, keys, machine):
    """Yield each choice of crews for a load, with its time and what it holds for how long."""
    common = len(shop.machine(machine).needs)
    needs = {key: needs_of(shop, key, machine) for key in keys}
    wanted = [*needs[keys[0]][:common], *(need for key in keys for need in needs[key][common:])]
    for names in product(*(need.any_of for need in wanted)):
        rest, times = iter(names[common:]), []
        for key in keys:
            crew = [*names[:common], *(next(rest) for _ in needs[key][common:])]
            own = [
                n.durations[r] for n, r in zip(needs[key], crew, strict=True) if r in n.durations
            ]
            times += own or [shop.operations[key].durations[machine]]
        if min(times) or len(keys) == 1:
            yield max(times), [(r, n.first) for n, r in zip(wanted, names, strict=True)]


def first_run(shop, machine, ready, work, may_pause, holds, in_use):
    """Step through time for the first start at which everything is there. It knows no shifts."""
    owners = [shop.machine(machine), *(shop.resource(r) for r, first in holds if not first)]
    off = times_off(tuple(stop for owner in owners for stop in owner.downtime))
    for start in range(ready, ready + 200):
        times = [*islice(filterfalse(off.__contains__, count(start)), work)]
        end = times[-1] + 1 if work else start
        if work and (times[0] > start or (end - start > work and not may_pause)):
            continue
        spans = [(r, first, range(start, min(end, start + (first or end)))) for r, first in holds]
        held = Counter((r, time) for r, _, span in spans for time in span)
        present = all(works(shop.resource(r), t) for r, first, span in spans if first for t in span)
        if present and all(
            in_use[r, t] + n <= shop.resource(r).count for (r, t), n in held.items()
        ):
            return start, end, held
    return None


def next_loads(shop, done):
    ready = [k for k in shop.operations if k not in done and done.keys() >= {*shop.predecessors(k)}]
    for machine in shop.machines:
        able = [key for key in ready if machine.name in shop.operations[key].durations]
        for size in range(1, len(able) + 1 if machine.batch_capacity else 2):
            for keys in combinations(able, size):
                steps = [shop.operations[key] for key in keys]
                fits = sum(step.size for step in steps) <= (machine.batch_capacity or 9)
                if fits and len({step.family for step in steps}) == 1:
                    yield keys, machine


def all_values(shop, done=None, last=None, in_use=None, loads=None, setups=0, since=0):
    """Yield the measures of every schedule whose loads start as early as their order allows."""
    done, last, in_use, loads = done or {}, last or {}, in_use or Counter(), loads or Counter()
    if len(done) == len(shop.operations):
        ends = {key: end for key, (_, end) in done.items()}
        yield oracle.measures_of(shop, ends, setups, {"": 0, **loads})
    for keys, machine in next_loads(shop, done):
        name, ready, setup = machine.name, [since, *(shop.job(k[0]).release for k in keys)], 0
        for before in (before for key in keys for before in shop.predecessors(key)):
            origin, end = done[before]
            ready.append(
                end + shop.operations[before].lag + shop.travel.get(origin, {}).get(name, 0)
            )
        if name in last:
            setup = oracle.setup(shop, name, last[name], keys[0])
            ready.append(int(oracle.earliest(machine, done[last[name]][1], setup, True)[1]))
        may_pause = all(shop.operations[key].resumable for key in keys)
        for work, holds in ways_to_run(shop, keys, name):
            if run := first_run(shop, name, max(ready), work, may_pause, holds, in_use):
                start, end, held = run
                yield from all_values(
                    shop,
                    done | dict.fromkeys(keys, (name, end)),
                    last | {name: keys[0]},
                    in_use + held,
                    loads + Counter({name: work}),
                    setups + setup,
                    start,
                )


def optimum(shop, weights):
    return oracle.least(all_values(shop), weights)
