"""An order to be made."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, OptionalName, require_unique, unknown
from fjsp.domain.operation import Operation
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import Duration, Moment, Until, from_ticks, to_ticks


class Job(Model):
    """Operations that run one after another, unless their `after` says otherwise.

    Attributes:
        name: Unique within the shop. Left out, the instance names it `J1`, `J2` and so on.
        operations: At least one.
        release: The earliest start of any of them: a time, or a date if the shop has a `start`.
        due: The target completion, likewise. A date alone means the end of that day. It is negative
            for a job that is already overdue.
        weight: How much the job counts in the weighted objectives.
        product: What it makes: a label for the plan.
        quantity: How many, likewise. Durations are those of the whole order.
        deadline: When it must have ended, read like `due`. Unlike that, it cannot be missed.
        data: The user's own JSON values by name, such as a customer. They change no plan.
    """

    name: OptionalName = ""
    operations: Items[Operation]
    release: Moment = 0
    due: Until | None = None
    weight: Duration = 1
    product: Name | None = None
    quantity: Duration | None = None
    deadline: Until | None = None
    data: Data = NO_DATA

    @model_validator(mode="after")
    def _name_operations(self) -> Self:
        if not self.operations:
            job = f'job "{self.name}"' if self.name else "the job"
            raise FjspError(f"{job} is empty; it needs at least one operation")
        named = tuple(
            operation if operation.name else operation.replace(name=f"O{number}")
            for number, operation in enumerate(self.operations, 1)
        )
        require_unique("operation", (operation.name for operation in named))
        self._complete(operations=named)
        return self

    @property
    def min_duration(self) -> float:
        """Its total processing time with every operation on its fastest machine."""
        return from_ticks(sum(to_ticks(operation.min_duration) for operation in self.operations))

    def operation(self, name: str) -> Operation:
        """Return the operation of that name, or raise `FjspError`."""
        for operation in self.operations:
            if operation.name == name:
                return operation
        names = (operation.name for operation in self.operations)
        raise FjspError(f'job "{self.name}": {unknown("operation", name, names)}')

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        for name, value in super().__repr_args__():
            yield name, len(value) if name == "operations" else value
