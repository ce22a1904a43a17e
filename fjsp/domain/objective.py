"""What makes one schedule better than another."""

import re
from collections.abc import Callable, Mapping, Sized
from decimal import Decimal
from numbers import Real
from typing import Any, Self, TypeAlias

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.time.ticks import (
    Duration,
    as_duration,
    show_time,
)

# It takes a `Schedule`, which is a layer above this one.
Function: TypeAlias = Callable[[Any], Any]
ObjectiveLike: TypeAlias = "str | Function | Mapping[Any, float] | Objective"

# These depend only on when the jobs end, and never gain from a later end.
JOB_MEASURES = ("total_tardiness", "tardy_jobs", "total_flow_time", "max_tardiness")
_MACHINE_MEASURES = ("total_setup_time", "max_workload", "total_workload", "total_cost")
MEASURES = ("makespan", *JOB_MEASURES, *_MACHINE_MEASURES, "total_earliness")

_GREATEST, _NUMBERS = 1e50, (float, int, Real, Decimal)
_TERM = re.compile(
    r"(?:(?P<before>[\d.]+)\s*\*?\s*)?(?P<name>[A-Za-z_-]+)(?:\s*[*=:]\s*(?P<after>[\d.]+))?"
)


class Objective(Model):
    """A weighted sum of measures and of functions, to be minimized.

    Attributes:
        weights: The factor of each measure in the sum.
        functions: Any of the user's, each with its factor. One takes a schedule and gives a number.
        shop: The one whose schedules they take. A search sets it, as it may work on others.
    """

    weights: ByName[Duration]
    functions: SkipJsonSchema[Items[tuple[Function, float]]] = ()
    shop: SkipJsonSchema[Any] = Field(default=None, repr=False, exclude=True)

    @model_validator(mode="after")
    def _known_measures(self) -> Self:
        _require_measures(self.weights, self.functions)
        return self

    @classmethod
    def of(cls, objective: ObjectiveLike) -> "Objective":
        """Read a measure's name, a sum like `"makespan + 2*tardy_jobs"`, a function or weights."""
        if isinstance(objective, Objective):
            return objective
        if callable(objective):
            return cls(weights={}, functions=[(objective, 1)])
        terms: Any = _parse(objective) if isinstance(objective, str) else objective
        if not hasattr(terms, "items"):
            raise FjspError(f"an objective is text, a function or a dict of weights, not {terms!r}")
        weights = {name: w for name, w in terms.items() if not callable(name)}
        functions = [(f, float(w)) for f, w in terms.items() if callable(f) and _is_above_0(w)]
        _require_measures(weights, functions)
        return cls(
            weights={n: w for n, w in weights.items() if as_duration(w)}, functions=functions
        )

    def of_functions(self, schedule: Any) -> float:
        """Return the part of a schedule's value that the functions give."""
        total = 0.0
        for function, weight in self.functions:
            value = function(schedule)
            if not (isinstance(value, _NUMBERS) and abs(float(value)) < _GREATEST):
                raise FjspError(
                    f"the objective {name_of_function(function)} returned {value!r:.60}; it must "
                    f"return one finite number, of a size below {_GREATEST}"
                )
            total += weight * float(value)
        return total

    def __str__(self: Self) -> str:
        named = ((name_of_function(function), weight) for function, weight in self.functions)
        return " + ".join(
            name if weight == 1 else f"{show_time(weight).removesuffix('.0')}*{name}"
            for name, weight in (*self.weights.items(), *named)
        )


def name_of_function(function: Callable[..., Any]) -> str:
    """Return what results and messages call a user's function."""
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__))


def _is_above_0(weight: float) -> bool:
    """Six places may be too few for the weight of a function, whose values have any size."""
    as_duration(weight)
    return weight > 0


def _parse(text: str) -> dict[str, float]:
    weights: dict[str, float] = {}
    for term in re.split(r"[+,]", text):
        match = _TERM.fullmatch(term.strip())
        try:
            if match is None:
                raise ValueError(term)
            weight = float(match["before"] or 1) * float(match["after"] or 1)
        except ValueError:
            raise FjspError(
                f'"{text}" is not an objective such as "makespan + 2*total_tardiness"'
            ) from None
        name = match["name"].lower().replace("-", "_")
        weights[name] = weights.get(name, 0) + weight
    return weights


def _require_measures(weights: Mapping[str, float], functions: Sized) -> None:
    for name in weights:
        if name not in MEASURES:
            raise FjspError(unknown("objective", name, MEASURES))
    if not functions and not any(as_duration(weight) for weight in weights.values()):
        raise FjspError("an objective needs at least one weight above 0")
