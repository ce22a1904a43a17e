"""What operations hold besides their machines: people, tools and fixtures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

from immutabledict import immutabledict
from pydantic import BeforeValidator, Field, model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, listed, require_unique
from fjsp.domain.shift import Downtime, Shift
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import ByName, Items, Model
from fjsp.domain.support.size_limits import MAX_OPERATIONS, MAX_UNITS_HELD
from fjsp.domain.time.ticks import Amount, Duration


class Resource(Model):
    """A person, a tool or a fixture, or several that can stand in for each other.

    Attributes:
        name: Unique among the shop's resources.
        count: How many interchangeable units it has.
        downtime: As a machine's, for all of its units. So are `shifts`.
        data: As a job's.
    """

    name: Name
    count: Annotated[int, Field(ge=1, le=MAX_OPERATIONS)] = 1
    downtime: Downtime = ()
    shifts: Items[Shift] = ()
    data: Data = NO_DATA


class Need(Model):
    """A resource that an operation holds. A name, or a list of them, stands for one.

    Attributes:
        any_of: The resources that qualify. Left out, they are those in `durations`.
        machine: For an operation's need, the one machine on which it applies.
        durations: The operation's time by resource, in place of its time on the machine.
        first: For how long from the start the resource is held. It must be at work throughout.
            Left out, it is held to the end, and the operation works only while it does.
        count: How many units it holds, all of one resource.
        hand_over: Whether another who qualifies may take over when one's shift ends. A schedule
            then names them in turn, as `"ann then bob"`.
    """

    any_of: Items[Name] = ()
    machine: Name | None = None
    durations: ByName[Duration] = immutabledict()
    first: Amount | None = None
    count: Annotated[int, Field(ge=1, le=MAX_UNITS_HELD)] = 1
    hand_over: bool = False

    @model_validator(mode="before")
    @classmethod
    def _names_stand_for_a_need(cls, need: Any) -> Any:
        need = {"any_of": need} if isinstance(need, str | list | tuple) else need
        is_one_name = isinstance(need, dict) and isinstance(need.get("any_of"), str)
        return need | {"any_of": [need["any_of"]]} if is_one_name else need

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        self._complete(any_of=self.any_of or tuple(self.durations))
        if not self.any_of:
            raise FjspError('a need must name a resource, such as any_of=["setter"]')
        require_unique("resource", self.any_of)
        if others := [f'"{name}"' for name in self.durations if name not in self.any_of]:
            raise FjspError(f"the need has a time for {listed(others)}, but not in its any_of")
        if self.hand_over and (self.durations or self.first or self.count > 1):
            raise FjspError("a need with durations, first or a count cannot be handed over")
        return self


def _one_need_is_a_list(needs: Any) -> Any:
    return [needs] if isinstance(needs, str | Need | Mapping) else needs


# `Any` lets a type checker accept names going in and still treat what comes out as needs.
if TYPE_CHECKING:
    Needs = Sequence[Need | Any]
else:
    Needs = Annotated[Items[Need], BeforeValidator(_one_need_is_a_list)]


def could_hand_over(need: Need, shifts: Mapping[str, Sequence[Shift]]) -> bool:
    """Say whether `hand_over` would change anything, given each resource's shifts."""
    hours = {frozenset(shifts.get(name, ())) for name in need.any_of} - {frozenset()}
    return len(hours) > 1 and not (need.durations or need.first or need.count > 1)


def spell_need(need: Need) -> str:
    """Return the names that qualify, joined by "or"."""
    return f"{need.count:,} of " * (need.count > 1) + listed(need.any_of, joiner="or")
