"""What a user asks of the generator."""

import random
from collections.abc import Collection
from numbers import Integral
from typing import Any, Literal, get_args

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import ALL_FIELDS, CONSTRAINT_FIELDS
from fjsp.domain.names import unknown
from fjsp.domain.support.size_limits import MAX_MACHINES, MAX_OPERATIONS, require_within

LayoutName = Literal["flexible", "job_shop", "flow_shop"]

# Fields that only serve another come and go with it. Each of the rest is an option. "release" and
# "deadline" are the job's, so those of an operation go by the name "windows".
_SERVES = {"family": "setups", "start": "shifts", "time_unit": "shifts", "resources": "needs"}
_SERVES |= {"consumes": "materials", "produces": "materials"}
# These bring others with them.
_IMPLIES = {"valid_from": ["shifts"], "valid_to": ["shifts"], "hand_over": ["shifts", "needs"]}
OPTIONS = (
    *(field for field in ALL_FIELDS if field not in (*_SERVES, "time_zone", "included_setup")),
    "windows",
)

# The default never grows, so that the same call gives the same shop in every release.
FIELDS = ("release", "due", "weight", "after", "lag", "setups", "downtime", "shifts", "resumable")
# These are taken from the known plan, by `add_limits`.
LIMITS = ("deadline", "max_wait", "blocking")
_NEED_A_PLAN = (*LIMITS, *CONSTRAINT_FIELDS, "windows", "count", "no_idle", "materials")

_SHORTEST_SHIFT = 480
_USUAL_TIMES, _USUAL_OPERATIONS = (10, 100), 5


class Recipe:
    """The arguments of `generate`, checked.

    Attributes:
        least: The least processing time.
        most: The greatest, before slower machines add to it.
        longest: What no processing time exceeds, on any machine.
    """

    def __init__(
        self,
        jobs: int,
        machines: int,
        operations: int | None,
        fields: Collection[str],
        seed: int,
        layout: LayoutName,
        times: tuple[int, int] | None,
    ) -> None:
        if layout not in get_args(LayoutName):
            raise FjspError(unknown("layout", layout, get_args(LayoutName)))
        if operations is None:
            operations = _USUAL_OPERATIONS if layout == "flexible" else machines
        _require_counts(jobs, machines, operations)
        if layout != "flexible" and operations != machines:
            raise FjspError(
                f"in a {layout.replace('_', ' ')} each job visits each machine once, so it has "
                f"{machines} operations, not {operations}; leave operations out"
            )
        self.jobs, self.operations, self.seed, self.layout = jobs, operations, seed, layout
        self.machines = [f"M{number}" for number in range(1, machines + 1)]
        asked = [fields] if isinstance(fields, str) else [*fields]
        for field in (each for each in asked if each not in OPTIONS):
            raise FjspError(unknown("field", field, OPTIONS))
        self.fields = {*asked, *(other for field in asked for other in _IMPLIES.get(field, ()))}
        self._unwanted = {f for f in ALL_FIELDS if _SERVES.get(f, f) not in self.fields}
        self.least, self.most = _USUAL_TIMES if times is None else _as_range(times)
        self.longest = _SHORTEST_SHIFT if times is None else self.most
        if "shifts" in self.fields and self.longest > _SHORTEST_SHIFT:
            raise FjspError(
                f"times: an operation of {self.most} minutes may fit in no shift; give at most "
                f'{_SHORTEST_SHIFT}, or fields without "shifts"'
            )

    @property
    def mean_time(self) -> float:
        """The middle of the range of processing times."""
        return (self.least + self.most) / 2

    @property
    def needs_a_plan(self) -> bool:
        """Whether any field is taken from a known plan."""
        return not self.fields.isdisjoint(_NEED_A_PLAN)

    def random_for(self, field: str) -> random.Random:
        """Return the random numbers of one field, which no other field then depends on."""
        return random.Random(f"{self.seed} {field}")

    def wanted(self, **fields: Any) -> dict[str, Any]:
        """Return those of a model's fields that were asked for, or that every shop has."""
        return {name: value for name, value in fields.items() if name not in self._unwanted}


def _require_counts(jobs: int, machines: int, operations: int) -> None:
    for name, count in {"jobs": jobs, "machines": machines, "operations": operations}.items():
        if not isinstance(count, Integral):
            raise FjspError(f"{name}: {count!r} is not a whole number")
    if min(jobs, machines, operations) < 1:
        raise FjspError("a shop needs at least one job, one machine and one operation")
    require_within(jobs * operations, MAX_OPERATIONS, "operations")
    require_within(machines, MAX_MACHINES, "machines")


def _as_range(times: Any) -> tuple[int, int]:
    pair = [*times] if isinstance(times, Collection) else []
    if len(pair) != 2 or not all(isinstance(each, Integral) for each in pair):
        raise FjspError(f"times: {times!r} is not a pair of whole numbers, such as (1, 99)")
    least, most = map(int, pair)
    if not 1 <= least <= most:
        raise FjspError(f"times: {times!r} must be (least, most), with a least of 1 or more")
    return least, most
