"""Random shops, for trying things out and for benchmarks."""

import math
import random
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from fjsp.domain.analysis.rough_plan import rough_plan
from fjsp.domain.errors import FjspError
from fjsp.domain.index.families import expecting_unused
from fjsp.domain.index.fields import ALL_FIELDS
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import has_time_to_set_up
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey, unknown
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.shift import Shift
from fjsp.domain.support.size_limits import MAX_MACHINES, MAX_OPERATIONS, require_within

# Fields that only serve another come and go with it. Each of the rest is an option.
_SERVES = {"family": "setups", "start": "shifts", "time_unit": "shifts", "resources": "needs"}
OPTIONS = tuple(
    field for field in ALL_FIELDS if field not in (*_SERVES, "time_zone", "included_setup", "data")
)

# The default never grows, so that the same call gives the same shop in every release.
FIELDS = ("release", "due", "weight", "after", "lag", "setups", "downtime", "shifts", "resumable")
# These are taken from a rough plan, by `add_limits`.
LIMITS = ("deadline", "max_wait", "blocking")

_FAMILIES = ("steel", "brass", "aluminium", "titanium", "plastic")
_MEAN_DURATION, _MEAN_SETUP = 55, 15
_TWO_SHIFTS = Shift(days="mon-fri", start="06:00", end="22:00")
_NIGHTS = Shift(days="mon-thu", start="22:00", end="06:00")
_EARLY, _LATE = _TWO_SHIFTS.replace(end="14:00"), _TWO_SHIFTS.replace(start="14:00")
_TWO_SHIFT_SHARE = 80 / 168
# A furnace takes so many times as long as another machine, and twice as many operations.
_FURNACE_FACTOR, _MACHINES_PER_FURNACE = 3, 10
_OPERATORS_PER_MACHINE = 0.7
# Travel has a time for each pair of machines.
_MOST_PLACES = 500
_DEADLINE_FACTOR, _LONGEST_LIMITED_WAIT = 1.1, 120


def generate(
    jobs: int = 10,
    machines: int = 5,
    operations: int = 5,
    *,
    fields: Collection[str] = FIELDS,
    seed: int = 0,
) -> Instance:
    """Return a random shop. The same arguments give the same shop.

    Operations take 10 to 100 minutes on one to three neighbouring machines, which differ by up to
    a third. Jobs are released over the first half of the time that the work should take, and are
    due up to 40% of that time later than they could be done alone.

    Hard limits are taken from a rough plan, so the shop has a schedule. Each deadline is 10% after
    its job ends there, and not before it is due.

    Args:
        jobs: How many jobs.
        machines: How many machines.
        operations: How many operations each job has.
        fields: Any of `"release"`, `"due"`, `"weight"`, `"after"`, `"lag"`, `"setups"`,
            `"downtime"`, `"shifts"` and `"resumable"`, which are the default, and `"product"`,
            `"quantity"`, `"now"`, `"actual"`, `"pin"`, `"not_begun"`, `"needs"`,
            `"batch_capacity"`, `"size"`, `"travel"`, `"deadline"`, `"max_wait"` and `"blocking"`.
            `()` gives the paper's problem.
        seed: The source of all randomness.

    Raises:
        FjspError: A count is out of range, or a field is unknown.
    """
    if min(jobs, machines, operations) < 1:
        raise FjspError("a shop needs at least one job, one machine and one operation")
    require_within(jobs * operations, MAX_OPERATIONS, "operations")
    require_within(machines, MAX_MACHINES, "machines")
    fields = [fields] if isinstance(fields, str) else fields
    for field in fields:
        if field not in OPTIONS:
            raise FjspError(unknown("field", field, OPTIONS))
    maker = _Maker(jobs, machines, operations, fields, seed)
    shop: dict[str, Any] = {
        "name": f"random-{jobs}x{machines}-{seed}",
        "machines": [maker.machine(name) for name in maker.machines],
        "jobs": [maker.job(number) for number in range(1, jobs + 1)],
    }
    maker.add_state(shop)
    maker.add_side_constraints(shop)
    clock = {"start": "2027-03-01T06:00", "time_unit": "minute"} if "shifts" in fields else {}
    with expecting_unused(_FAMILIES):
        made = Instance.model_validate(shop | clock)
        if maker.unwanted.issuperset(LIMITS):
            return made
        maker.add_limits(shop, rough_plan(shop_index(made)))
        return Instance.model_validate(shop | clock)


class _Maker:
    """Draws every field, and keeps those that were asked for."""

    def __init__(
        self, jobs: int, machines: int, operations: int, fields: Collection[str], seed: int
    ) -> None:
        self.rng, self.operations = random.Random(seed), operations
        self.machines = [f"M{number}" for number in range(1, machines + 1)]
        self.unwanted = {field for field in ALL_FIELDS if _SERVES.get(field, field) not in fields}
        work = jobs * operations * (_MEAN_DURATION + _MEAN_SETUP * ("setups" in fields)) / machines
        # Less than a day's work meets no night or weekend.
        self.stretch = 1 / _TWO_SHIFT_SHARE if "shifts" in fields and work > 960 else 1
        self.span = work * self.stretch

    def machine(self, name: str) -> dict[str, Any]:
        rng = self.rng
        stops = [round(rng.random() * self.span) for _ in range(rng.randint(0, 2))]
        return self._wanted(
            name=name,
            setups={a: {b: rng.randint(5, 30) for b in _FAMILIES if b != a} for a in _FAMILIES},
            downtime=[(stop, stop + rng.randint(30, 240)) for stop in sorted(stops)],
            shifts=[_TWO_SHIFTS, _NIGHTS] if rng.random() < 0.25 else [_TWO_SHIFTS],
        )

    def job(self, number: int) -> dict[str, Any]:
        rng = self.rng
        family = rng.choice(_FAMILIES)
        steps = [self._operation(family) for _ in range(self.operations)]
        # Some jobs begin as two branches, and some end by taking in the job before them.
        if rng.random() < 0.3 and len(steps) > 2:
            steps[1] |= self._wanted(after=[])
            steps[2] |= self._wanted(after=["O1", "O2"])
        elif rng.random() < 0.1 and len(steps) > 1 and number > 1:
            part = f"J{number - 1}", f"O{len(steps)}"
            steps[-1] |= self._wanted(after=[f"O{len(steps) - 1}", part])
        release = round(rng.uniform(0, 0.5) * self.span) * ("release" not in self.unwanted)
        alone = sum(min(step["durations"].values()) for step in steps) * self.stretch
        return self._wanted(
            operations=steps,
            release=release,
            due=round(release + alone + rng.uniform(0, 0.4) * self.span),
            weight=rng.choice([1, 1, 2, 4]),
        )

    def add_state(self, shop: dict[str, Any]) -> None:
        """Add labels, progress and pins. They are drawn last, so they change nothing else."""
        rng, now = self.rng, round(self.span / 10)
        free = dict.fromkeys(self.machines, 0)
        shop |= self._wanted(now=now) if "actual" in self.unwanted else {"now": now}
        for job in shop["jobs"]:
            job |= self._wanted(product=f"P{rng.randint(1, 9)}", quantity=10 * rng.randint(1, 20))
            first, last = job["operations"][0], job["operations"][-1]
            if rng.random() < 0.2:
                last |= self._wanted(pin={"machine": rng.choice(list(last["durations"]))})
            machine, time = rng.choice(list(first["durations"].items()))
            last |= self._wanted(not_begun=last is not first and rng.random() < 0.2)
            if (start := max(free[machine], job.get("release", 0))) < now:
                free[machine] = end = start + time
                rest = {"end": end} if end <= now else {"remaining": end - now}
                first |= self._wanted(actual={"machine": machine, "start": start, **rest})

    def add_side_constraints(self, shop: dict[str, Any]) -> None:
        """Add people, tools, batches and travel, likewise."""
        rng, machines = self.rng, self.machines
        furnaces = [] if "batch_capacity" in self.unwanted else machines[::-_MACHINES_PER_FURNACE]
        crews = self._crews([name for name in machines if name not in furnaces])
        for machine in shop["machines"]:
            if machine["name"] in furnaces:
                machine["batch_capacity"] = 2 * _FURNACE_FACTOR
                needs: list[Any] = [{"any_of": ["loader"], "first": 10}]
            else:
                needs = [[name for name, skills in crews.items() if machine["name"] in skills]]
            machine |= self._wanted(needs=needs)
        for step in (step for job in shop["jobs"] for step in job["operations"]):
            for name in step["durations"].keys() & furnaces:
                step["durations"][name] *= _FURNACE_FACTOR
            step |= self._wanted(size=rng.choice([1, 1, 2]), needs=["jig"] * (rng.random() < 0.1))
        shifts = [_EARLY, _LATE] if "shifts" not in self.unwanted else []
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
            if "travel" not in self.unwanted
            else {},
        )

    def add_limits(self, shop: dict[str, Any], plan: ScheduleIndex) -> None:
        """Add hard limits that a plan keeps, likewise."""
        following = {a.key: b for queue in plan.by_machine.values() for a, b in pairwise(queue)}
        for fields, job in zip(shop["jobs"], plan.shop.jobs.values(), strict=True):
            deadline = math.ceil(_DEADLINE_FACTOR * max(line.end for line in plan.of(job.name)))
            fields |= self._wanted(deadline=max(deadline, job.due or 0))
            for step, operation in zip(fields["operations"], job.operations, strict=True):
                line = plan.by_key[OperationKey(job.name, operation.name)]
                step |= self._limits(plan, line, following.get(line.key))

    def _limits(
        self, plan: ScheduleIndex, line: ScheduledOperation, following: ScheduledOperation | None
    ) -> dict[str, Any]:
        rng, shop = self.rng, plan.shop
        if not (starts := [plan.by_key[key].start for key in shop.successors[line.key]]):
            return {}
        leaves = max(starts)
        wait = leaves - line.end + rng.choice([0, 0, 15, 60])
        may_block = following is None or (
            leaves <= following.start and has_time_to_set_up(shop, line, following, leaves)
        )
        return self._wanted(
            max_wait=wait if rng.random() < 0.5 and wait <= _LONGEST_LIMITED_WAIT else None,
            blocking=rng.random() < 0.5 and may_block,
        )

    def _crews(self, machines: list[str]) -> dict[str, set[str]]:
        """Return each operator's machines. With shifts, every other one works late."""
        teams = 1 if "shifts" in self.unwanted else 2
        size = math.ceil(_OPERATORS_PER_MACHINE * len(machines))
        crews = {}
        for number in range(size * teams):
            first = number // teams * len(machines) // size
            skills = (machines[(first + n) % len(machines)] for n in range(self.rng.randint(3, 5)))
            crews[f"operator {number + 1}"] = set(skills)
        return crews

    def _operation(self, family: str) -> dict[str, Any]:
        rng, machines = self.rng, self.machines
        first, base = rng.randrange(len(machines)), rng.randint(10, 100)
        eligible = (machines[(first + n) % len(machines)] for n in range(rng.randint(1, 3)))
        return self._wanted(
            durations={machine: round(base * rng.uniform(1, 4 / 3)) for machine in eligible},
            lag=rng.choice([0, 0, 0, 10, 30]),
            family=family,
            resumable=rng.random() < 0.5,
        )

    def _wanted(self, **fields: Any) -> dict[str, Any]:
        return {name: value for name, value in fields.items() if name not in self.unwanted}
