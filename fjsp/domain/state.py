"""The state of an operation: what has happened to it, and what has been decided about it."""

from typing import Literal, Self

from pydantic import model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import AnyMoment, Duration


class Actual(Model):
    """What happened to an operation. A schedule repeats it, and no rule is held against it.

    Attributes:
        machine: Where it ran or runs: any machine of the shop.
        start: A time, or a date if the shop has a `start`. It may lie before that start.
        end: Likewise, if it is finished.
        remaining: The working time that is left at the shop's `now`, if it is running.
        estimated: The fields above that nobody reported. A schedule may differ in those, and
            rescheduling takes them from the old plan. Running work with an estimated `end` was
            carried over a new start: its time remaining counts from then, and it ends by itself.
        resources: Those that it held or holds. Each is held for as long as its need says.
    """

    machine: Name
    start: AnyMoment
    end: AnyMoment | None = None
    remaining: Duration | None = None
    estimated: Items[Literal["machine", "start", "end", "remaining"]] = ()
    resources: Items[Name] = ()

    @model_validator(mode="after")
    def _is_finished_or_running(self) -> Self:
        if (self.end is None) == (self.remaining is None):
            raise FjspError("give either its end, if it is finished, or the time remaining")
        return self


def is_carried_over(actual: Actual) -> bool:
    """Say whether work was running at time 0, and nobody has reported on it since."""
    return actual.end is None and "end" in actual.estimated


class Pin(Model):
    """A decision that every schedule must keep, until the operation has an `actual`.

    Attributes:
        machine: One of those that can do it.
        start: A time, or a date if the shop has a `start`.
    """

    machine: Name | None = None
    start: AnyMoment | None = None

    @model_validator(mode="after")
    def _pins_something(self) -> Self:
        if self.machine is None and self.start is None:
            raise FjspError("a pin needs a machine, a start or both")
        return self
