"""The best trade-offs so far, and where others could still be."""

import math
from collections.abc import Sequence
from operator import le, lt
from typing import NamedTuple

from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule

Values = tuple[float, ...]

# As shares of an objective's range: the width of a gap that is open at one end, and the least.
_OPEN_WIDTH, _LEAST_WIDTH = 20, 0.02


class Gap(NamedTuple):
    """Values that no point matches or beats.

    Attributes:
        below: A new point here is below this in every objective. Some may be infinite.
        neighbours: The points that set those limits.
        widths: How far each limit is from the neighbours' best value, and never 0.
        size: How much of the front it spans, from 0 to about 1.
    """

    below: Values
    neighbours: list[Values]
    widths: Values
    size: float

    @property
    def weights(self) -> Values:
        """Those of the sum that is level across the gap, and so points into it."""
        return tuple(min(self.widths) / width for width in self.widths)


class Archive:
    """Schedules that no other offered one matches or beats in every objective.

    Whatever could still join them is below one of a few corners, the local upper bounds of the
    points. With no corner left, the front is complete.

    Attributes:
        objectives: What is traded off.
        points: The schedules, by their values.
    """

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = objectives
        self.points: dict[Values, Schedule] = {}
        self._corners: list[Values] = [(math.inf,) * len(objectives)]
        self._empty: list[Values] = []

    @property
    def is_complete(self) -> bool:
        """Whether no other point can exist."""
        return not self._corners

    def offer(self, schedule: Schedule) -> None:
        """Keep a feasible schedule unless a point is as good, and drop those that it beats."""
        new = tuple(_value(schedule, objective) for objective in self.objectives)
        if any(_is_within(point, new) for point in self.points):
            return
        self.points = {p: kept for p, kept in self.points.items() if not _is_within(new, p)}
        self.points[new] = schedule
        cut = [corner for corner in self._corners if all(map(lt, new, corner))]
        self._corners = [corner for corner in self._corners if corner not in cut]
        parts = [*{(*c[:i], value, *c[i + 1 :]) for c in cut for i, value in enumerate(new)}]
        covers = [*self._corners, *self._empty]
        self._corners += [
            part
            for part in sorted(parts)
            if not any(_is_within(part, c) for c in [*covers, *(p for p in parts if p != part)])
        ]

    def rule_out(self, below: Values) -> None:
        """Take note of a proof that no schedule is below some values in every objective."""
        self._empty.append(below)
        self._corners = [corner for corner in self._corners if not _is_within(corner, below)]

    def rule_out_below(self, number: int, bound: float) -> None:
        """Take note of a lower bound on one objective."""
        self.rule_out(
            tuple(bound if i == number else math.inf for i in range(len(self.objectives)))
        )

    def gaps(self) -> list[Gap]:
        """Return where other points could be."""
        columns = list(zip(*self.points, strict=True))
        ranges = [(max(each) - min(each)) or abs(each[0]) / 10 or 1 for each in columns]
        return [self._gap(corner, ranges) for corner in self._corners]

    def _gap(self, below: Values, ranges: Sequence[float]) -> Gap:
        neighbours = [point for point in self.points if _is_within(point, below)]
        best = map(min, zip(*neighbours, strict=True))
        shares = [(top - low) / whole for top, low, whole in zip(below, best, ranges, strict=True)]
        widths = (
            whole * min(max(share, _LEAST_WIDTH), _OPEN_WIDTH)
            for share, whole in zip(shares, ranges, strict=True)
        )
        closed = [share for share in shares if math.isfinite(share)]
        size = math.hypot(*closed) / math.sqrt(len(closed)) if closed[1:] else 1
        return Gap(below, neighbours, tuple(widths), size)


def _value(schedule: Schedule, objective: Objective) -> float:
    """A function's rounding errors must not tell two points apart."""
    value = schedule.evaluate(objective)
    return float(f"{value:.12g}") if isinstance(value, float) and objective.functions else value


def _is_within(values: Values, limits: Values) -> bool:
    return all(map(le, values, limits))
