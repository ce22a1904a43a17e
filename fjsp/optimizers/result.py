"""What a search gives back."""

from math import inf
from typing import Literal, NamedTuple

from pydantic import Field

from fjsp.domain.schedule import Schedule
from fjsp.domain.support.model import Items, Model
from fjsp.domain.support.notebook import html_table

# A bound below this share of a value cannot tell a good schedule from a poor one.
_WEAK_SHARE = 0.5


class Progress(NamedTuple):
    """A new best schedule.

    Attributes:
        runtime: The seconds of search up to it.
        iteration: The iterations up to it.
        objective: Its value.
    """

    runtime: float
    iteration: int
    objective: float


class Result(Model):
    """The best schedule that a search found, and how it went.

    Attributes:
        schedule: It has passed `Schedule.check`.
        objective: Its value.
        lower_bound: A value that no schedule can beat. For a function, minus infinity.
        algorithm: The optimizer's name.
        seed: The seed that was used.
        runtime: The seconds that the whole call took, without any spent compiling.
        iterations: How many were made, in the optimizer's own unit.
        interrupted: Whether Ctrl-C or `stop` ended the search.
        history: Every improvement, in order.
        minimized: The objective in words, such as `"total_tardiness"`. The bound, the gap and the
            status are about it.
        tie_break: `"makespan"` if that chose among the schedules of equal value that were found.
    """

    schedule: Schedule
    objective: int | float
    lower_bound: int | float
    algorithm: str
    seed: int
    runtime: float
    iterations: int = 0
    interrupted: bool = False
    history: Items[Progress] = Field(default=(), repr=False)
    minimized: str = ""
    tie_break: str | None = None

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`"optimal"` if the lower bound proves it, and otherwise `"feasible"`."""
        return "optimal" if self.objective <= self.lower_bound else "feasible"

    def _repr_html_(self) -> str:
        names = "status", "minimized", "objective", "lower_bound", "algorithm", "seed"
        figures = html_table("Result", names, [[getattr(self, name) for name in names]])
        return figures + self.schedule._repr_html_()

    @property
    def gap(self) -> float:
        """The most that a better schedule could save, as a share of the objective."""
        if self.lower_bound == -inf:
            return inf
        return 1 - self.lower_bound / self.objective if self.objective else 0.0


def has_weak_bound(result: Result) -> bool:
    """Say whether a result's gap tells more about the bound than about the schedule."""
    return result.objective > 0 and result.lower_bound < _WEAK_SHARE * result.objective
