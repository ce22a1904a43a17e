"""Machines that can stand in for each other."""

from collections.abc import Iterable
from typing import Annotated, Self

from immutabledict import immutabledict
from pydantic import Field, model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, require_unique
from fjsp.domain.resource import Needs
from fjsp.domain.shift import Downtime, Overtime, Shift
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.support.size_limits import MAX_MACHINES
from fjsp.domain.time.ticks import Amount, Duration

# More than this is a percentage that was meant as a share.
MOST_EFFICIENT = 10


class WorkCentre(Model):
    """A group of machines, any of which can do a step that names it.

    Attributes:
        name: Unique within its book.
        count: How many machines it has. Several are called "lathe 1", "lathe 2" and so on.
        machines: Their names, in place of a count. A machine may be in several work centres.
        shifts: As a machine's, for each of them, in place of the book's.
        downtime: As a machine's, and so are `setups`, `needs`, `batch_capacity`, `data` and
            `unlimited`.
        efficiency: Run times are divided by this share, such as 0.85. Setups are not.
        calendar: The name of one of the book's `calendars`, whose shifts it works.
        overtime: Further hours, as the book's.
    """

    name: Name
    count: Annotated[int, Field(ge=1, le=MAX_MACHINES)] | None = None
    machines: Items[Name] = ()
    shifts: Items[Shift] = ()
    downtime: Downtime = ()
    setups: ByName[ByName[Duration]] = immutabledict()
    needs: Needs = ()
    batch_capacity: Amount | None = None
    data: Data = NO_DATA
    unlimited: bool = False
    efficiency: Annotated[Amount, Field(le=MOST_EFFICIENT)] = 1
    calendar: Name | None = None
    overtime: Overtime = ()

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if self.machines and self.count not in (None, len(self.machines)):
            raise FjspError(
                f'"{self.name}" counts {self.count} machines, but lists {len(self.machines)}'
            )
        require_unique("machine", self.machines)
        return self

    @property
    def machine_names(self) -> tuple[str, ...]:
        """The names of its machines, listed or counted."""
        if self.machines or (self.count or 1) == 1:
            return tuple(self.machines) or (self.name,)
        return tuple(f"{self.name} {number}" for number in range(1, (self.count or 1) + 1))


def machines_by_name(centres: Iterable[WorkCentre]) -> dict[str, tuple[str, ...]]:
    """Return the machines that the name of each work centre and of each machine stands for."""
    groups = {centre.name: centre.machine_names for centre in centres}
    return groups | {name: (name,) for names in groups.values() for name in names}
