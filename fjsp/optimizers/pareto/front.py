"""What a search for trade-offs gives back."""

from pydantic import Field

from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.support.notebook import html_table


class FrontPoint(Model):
    """One trade-off.

    Attributes:
        values: Its value for each objective.
        schedule: It has passed `Schedule.check`.
    """

    values: ByName[int | float]
    schedule: Schedule = Field(repr=False)


class Front(Model):
    """The trade-offs that a search found. No point is as good as another in every objective.

    Attributes:
        objectives: As text, in the order given.
        points: Sorted by the first objective, and then by the next.
        complete: Whether it is proven that every schedule is matched or beaten by one of them.
        runtime: In seconds, without the time spent compiling.
        interrupted: Whether Ctrl-C ended the search.
    """

    objectives: Items[str]
    points: Items[FrontPoint]
    complete: bool
    runtime: float
    interrupted: bool = False

    def best(self, objective: ObjectiveLike) -> FrontPoint:
        """Return the first point with the least value of any objective, such as a weighted sum."""
        return min(self.points, key=lambda point: point.schedule.evaluate(objective))

    def _repr_html_(self) -> str:
        title = "Complete front" if self.complete else "Front, not proven complete"
        return html_table(title, self.objectives, [[*p.values.values()] for p in self.points])
