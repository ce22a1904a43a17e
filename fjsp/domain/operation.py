"""One step of a job."""

from collections.abc import Mapping
from typing import Any

from immutabledict import immutabledict
from pydantic import ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, OptionalName, listed, require_unique
from fjsp.domain.resource import Needs
from fjsp.domain.state import Actual, Pin
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.time.ticks import Amount, Duration, Moment, Until, show_time


class Operation(Model):
    """A step that runs on one machine, chosen from those that can do it.

    Attributes:
        name: Unique within its job. Left out, the job names it `O1`, `O2` and so on.
        durations: The processing time on each machine that can do it.
        after: Its predecessors: names in the same job, or `(job, operation)` pairs. Left out, it
            follows the previous operation of its job; `[]` means that it has no predecessor. To
            keep the job's order and add to it, give the shop a `Precedence`.
        lag: The least wait between its end and the start of any successor.
        family: The row and column that apply to it in its machine's `setups`.
        resumable: Whether it may pause over downtime. It keeps the machine meanwhile.
        actual: What has happened to it, once it has begun.
        pin: The machine or the start that it must keep.
        not_begun: Whether it is known not to have begun, whatever an old plan says. Without this
            mark or an `actual`, it is taken to be done once a successor has begun.
        needs: What it holds besides its machine, and besides what that machine needs.
        size: How much of a machine's `batch_capacity` it takes.
        max_wait: The longest time from its end to the start of each successor, with any lag and
            travel. 0 is no-wait.
        blocking: Whether it keeps its machine until its last successor starts.
        included_setup: How much of its duration on each machine is spent setting up. It changes
            no plan, and tells setting up from running in summaries and lists.
        data: As a job's.
        release: Its own earliest start, read like a job's.
        deadline: Its own latest end, likewise.
        costs: What running it costs on each machine, besides the machine's `rate`.
        consumes: How much of each material it takes at its start.
        produces: How much of each it adds at its end.
        overlap: How long before its end a successor may start, as its first pieces move on. It
            must be less than its own time, and no more than a successor's.
        pieces: How many it works on, if that is not its job's quantity. It changes no plan.
    """

    name: OptionalName = ""
    durations: ByName[Duration]
    after: Items[Name | tuple[Name, Name]] | None = None
    lag: Duration = 0
    family: Name | None = None
    resumable: bool = False
    actual: Actual | None = None
    pin: Pin | None = None
    not_begun: bool = False
    needs: Needs = ()
    size: Duration = 1
    max_wait: Duration | None = None
    blocking: bool = False
    included_setup: ByName[Duration] = immutabledict()
    data: Data = NO_DATA
    release: Moment = 0
    deadline: Until | None = None
    costs: ByName[Duration] = immutabledict()
    consumes: ByName[Amount] = immutabledict()
    produces: ByName[Amount] = immutabledict()
    overlap: Duration = 0
    pieces: Amount | None = None

    @field_validator("after", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, after: Any) -> Any:
        return [after] if isinstance(after, str) else after

    @field_validator("durations", mode="wrap")
    @classmethod
    def _has_machines(cls, given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        if not isinstance(given, Mapping):
            raise FjspError('give a time for each machine by its name, such as {"mill": 12}')
        durations: Mapping[str, float] = validate(given)
        if not durations:
            raise FjspError('an operation needs at least one machine, such as {"mill": 12}')
        if len(durations) < len(given):
            require_unique("machine", (name.strip() for name in given))
        return durations

    @field_validator("max_wait")
    @classmethod
    def _allows_the_lag(cls, max_wait: float | None, given: ValidationInfo) -> float | None:
        return including_lag(max_wait, given.data.get("lag", 0))

    @field_validator("costs")
    @classmethod
    def _costs_name_its_machines(cls, costs: Mapping[str, float], given: ValidationInfo) -> Any:
        able = [*given.data.get("durations", costs)]
        if others := [f'"{name}"' for name in costs if name not in able]:
            raise FjspError(
                f"it has a cost on {listed(others)}, but runs on {listed(able, 5, 'or')}"
            )
        return costs

    @property
    def machines(self) -> tuple[str, ...]:
        """The names of the machines that can do it."""
        return tuple(self.durations)

    @property
    def min_duration(self) -> float:
        """Its processing time on its fastest machine."""
        return min(self.durations.values())


def including_lag(max_wait: float | None, lag: float) -> float | None:
    """Return a greatest wait, unless it is below the least."""
    if max_wait is not None and max_wait < lag:
        raise FjspError(
            f"{show_time(max_wait)} is less than the lag of {show_time(lag)}; "
            "max_wait counts from the operation's end, so it must include the lag"
        )
    return max_wait
