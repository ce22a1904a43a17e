"""A quantity of a product that is to be made."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import field_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, OptionalName, unknown
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import Duration, Moment, Until, as_duration, as_time

Urgent = Literal["low", "high"]

WEIGHTS = {"low": 0.5, "normal": 1, "high": 2, "urgent": 4}
_SYNONYMS = {"medium": "normal", "standard": "normal", "rush": "urgent", "critical": "urgent"}


class Order(Model):
    """An order, which becomes one job.

    Attributes:
        name: Unique within its book. Left out, it is `J1`, `J2` and so on.
        product: The name of what it makes.
        quantity: How many pieces.
        release: The earliest start: a time, or a date if the book has a `start`.
        due: Likewise. A date without a time of day means the end of that day.
        priority: `"low"`, `"normal"`, `"high"` or `"urgent"`, which weigh 0.5, 1, 2 and 4. Or a
            number, if the book says which end is `urgent`.
        weight: The job's weight, in place of a priority.
        deadline: When it must have ended. It is read like `due`, but cannot be missed.
        data: As a job's.
        after: The orders that must have ended before it starts.
        parent: An order that starts only after this one has ended.
        route: The one of its product's routes that it must take.
    """

    name: OptionalName = ""
    product: Name
    quantity: Duration = 1
    release: Moment = 0
    due: Until | None = None
    priority: int | float | str | None = None
    weight: Duration | None = None
    deadline: Until | None = None
    data: Data = NO_DATA
    after: Items[Name] = ()
    parent: Name | None = None
    route: Name | None = None

    @field_validator("after", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, after: Any) -> Any:
        return [after] if isinstance(after, str) else after

    @field_validator("quantity")
    @classmethod
    def _is_something(cls, quantity: float) -> float:
        if not quantity:
            raise FjspError("an order needs a quantity above 0")
        return quantity

    @field_validator("priority", mode="before")
    @classmethod
    def _read_priority(cls, priority: Any) -> Any:
        return None if priority is None else as_priority(priority)


def as_priority(priority: object) -> float | str:
    """Validate a priority."""
    if not isinstance(priority, str):
        return as_time(priority)
    word = priority.strip().casefold()
    if (word := _SYNONYMS.get(word, word)) not in WEIGHTS:
        raise FjspError(unknown("priority", priority, WEIGHTS))
    return word


def weights_of(priorities: Sequence[float | str | None], urgent: Urgent | None) -> list[float]:
    """Return the weight of each priority. Of numbers, each step towards urgent adds 1."""
    numbers = {each for each in priorities if isinstance(each, int | float)}
    if numbers and any(isinstance(each, str) for each in priorities):
        raise FjspError("the priorities are both words and numbers; use one kind")
    if len(numbers) > 1 and urgent is None:
        raise FjspError(
            'the priorities are numbers; say which end is urgent: urgent="low" or "high"'
        )

    def weight(priority: float | str | None) -> float:
        if priority is None or isinstance(priority, str):
            return WEIGHTS[priority or "normal"]
        if urgent == "high":
            return as_duration(priority + 1 - min(1, *numbers))
        return as_duration(max(numbers) + 1 - priority)

    return [weight(priority) for priority in priorities]
