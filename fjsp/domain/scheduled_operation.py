"""One line of a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from fjsp.domain.names import Name, OperationKey
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import Time, from_ticks, to_ticks


class ScheduledOperation(Model, Mapping[str, Any]):
    """An operation with its machine and its place in time.

    It is also a read-only mapping of its fields, so lines are the rows of a data frame.

    Attributes:
        job: The job's name.
        operation: The operation's name within that job.
        machine: The machine's name.
        start: When it starts.
        end: When it ends, pauses included.
        resources: A name for each need that applies: the machine's in order, then its own.
    """

    job: Name
    operation: Name
    machine: Name
    start: Time
    end: Time
    resources: Items[Name] = ()

    def __getitem__(self, field: str) -> Any:
        """Return a field by its name."""
        if field not in type(self).model_fields:
            raise KeyError(field)
        return getattr(self, field)

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        """Iterate over the names of the fields."""
        return iter(type(self).model_fields)

    def __len__(self) -> int:
        return len(type(self).model_fields)

    def __bool__(self) -> bool:
        return True  # Counting the fields would slow every test for a missing line.

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed. A new `start` without an `end` moves both."""
        line = super().replace(**changes)
        if "end" in changes or line.start == self.start:
            return line
        return line.replace(end=from_ticks(to_ticks(line.start) + to_ticks(self.duration)))

    @cached_property
    def key(self) -> OperationKey:
        """The pair `(job, operation)`."""
        return OperationKey(self.job, self.operation)

    @property
    def duration(self) -> float:
        """How long it holds its machine."""
        return from_ticks(to_ticks(self.end) - to_ticks(self.start))


_ALL_GIVEN = set(ScheduledOperation.model_fields)


def scheduled(
    key: OperationKey, machine: str, start: int, end: int, resources: Sequence[str] = ()
) -> ScheduledOperation:
    """Return the line of an operation whose times are in ticks."""
    line = ScheduledOperation(
        job=key.job,
        operation=key.operation,
        machine=machine,
        start=from_ticks(start),
        end=from_ticks(end),
        resources=resources,
    )
    # Pydantic's own set for each line would be half of its memory.
    object.__setattr__(line, "__pydantic_fields_set__", _ALL_GIVEN)
    vars(line)["key"] = key
    return line


def shifted(line: ScheduledOperation, ticks: int) -> ScheduledOperation:
    """Return a line that is so much later."""
    start, end = to_ticks(line.start) + ticks, to_ticks(line.end) + ticks
    return scheduled(line.key, line.machine, start, end, line.resources)
