"""What a scenario may assume: a breakdown, another machine or person, more hours, a rush order."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.names import Name, listed
from fjsp.domain.operation import Operation
from fjsp.domain.orders.hours import without_overtime
from fjsp.domain.resource import Resource
from fjsp.domain.shift import Shift, is_for_one_day
from fjsp.domain.support.model import Items, Model, fields_of
from fjsp.domain.time.clock import require_clock
from fjsp.domain.time.ticks import AnyMoment, Until

T = TypeVar("T")
Owner = TypeVar("Owner", Machine, Resource)

# A rush order weighs so many times as much as the heaviest other.
_RUSH = 10


class Assumption(Model):
    """A change to a shop, for `what_if`."""

    @abstractmethod
    def apply(self, shop: Instance) -> Instance:
        """Return the changed shop."""

    @abstractmethod
    def describe(self, shop: Instance) -> str:
        """Say what it is, with a shop's dates."""


class Breakdown(Assumption):
    """A machine does not work for some time.

    Attributes:
        machine: Its name.
        start: A time, or a date if the shop has a `start`.
        end: Likewise. A date alone takes in the whole of that day.
    """

    machine: Name
    start: AnyMoment
    end: Until

    def apply(self, shop: Instance) -> Instance:
        """Return the shop with that downtime."""
        downtime = [*shop.machine(self.machine).downtime, (self.start, self.end)]
        return shop.replace_machine(self.machine, downtime=downtime)

    def describe(self, shop: Instance) -> str:
        """Say what it is, with a shop's dates."""
        index = shop_index(shop)
        since, until = index.at(index.time(self.start)), index.until(index.time(self.end))
        return f"{self.machine} is down from {since} to {until}"


class ExtraMachine(Assumption):
    """A further machine, with the times, setups, hours and needs of one that the shop has.

    Of that one's downtime it has only what all machines have, such as holidays.

    Attributes:
        like: The name of the one that it copies.
        name: Its own. By default, that of the other with "(new)".
    """

    like: Name
    name: Name | None = None

    def apply(self, shop: Instance) -> Instance:
        """Return the shop with that machine."""
        old, taken = shop.machine(self.like), shop_index(shop).machines
        if old.unlimited:
            raise FjspError(f'"{old.name}" is unlimited, so another like it would change nothing')
        names = (f"{old.name} (new{f' {n}' * (n > 1)})" for n in count(1))
        if (name := self.name or next(n for n in names if n not in taken)) in taken:
            raise FjspError(f'the shop has a machine "{name}" already')

        def copied(by_machine: Mapping[str, T]) -> Mapping[str, T]:
            return (
                {**by_machine, name: by_machine[old.name]} if old.name in by_machine else by_machine
            )

        def widened(step: Operation) -> Operation:
            if old.name not in step.durations:
                return step
            needs = [need.replace(machine=name) for need in step.needs if need.machine == old.name]
            tables = {n: copied(getattr(step, n)) for n in ("durations", "included_setup", "costs")}
            return step.replace(**tables, needs=[*step.needs, *needs])

        def with_choice(job: Job) -> Job:
            is_affected = any(old.name in step.durations for step in job)
            return job.replace(operations=[*map(widened, job)]) if is_affected else job

        holidays = [period for period in old.downtime if period in _holidays(shop)]
        machines = [*shop.machines]
        machines.insert(machines.index(old) + 1, old.replace(name=name, downtime=holidays))
        return shop.replace(
            machines=machines,
            jobs=[*map(with_choice, shop.jobs)],
            travel=copied({origin: copied(row) for origin, row in shop.travel.items()}),
        )

    def describe(self, shop: Instance) -> str:
        """Say what it is."""
        return f"another machine like {self.like}"


class ExtraResource(Assumption):
    """A further person or tool, with the skills and hours of one that the shop has.

    Attributes:
        like: The name of the resource that gets one more unit.
    """

    like: Name

    def apply(self, shop: Instance) -> Instance:
        """Return the shop with that unit."""
        return shop.replace_resource(self.like, count=shop.resource(self.like).count + 1)

    def describe(self, shop: Instance) -> str:
        """Say what it is."""
        return f"one more like {self.like}"


class ExtraHours(Shift, Assumption):
    """A further shift: `ExtraHours(date="2027-03-06", start="6:00", end="14:00")`.

    It takes the fields of a `Shift`. All who have shifts and can tend the machines work it too. If
    it has dates, it is also worked on a holiday, which is downtime that all machines have.

    Attributes:
        machines: Those that work it. By default, all.
    """

    machines: Items[Name] = ()

    if TYPE_CHECKING:

        def __init__(self, **fields: Any) -> None: ...

    def apply(self, shop: Instance) -> Instance:
        """Return the shop with those hours."""
        clock = require_clock(shop_index(shop).clock)
        shift = Shift(**{name: fields_of(self)[name] for name in Shift.model_fields})
        (names, crew), holidays = self._who(shop), _holidays(shop)

        def on_the_wall(time: float) -> datetime:
            return clock.date_of(time).replace(tzinfo=None)

        def opened(downtime: Sequence[tuple[float, float]]) -> Sequence[Any]:
            if not (shift.valid_from and shift.valid_to):
                return downtime
            closed = ([*map(on_the_wall, each)] for each in downtime if each in holidays)
            own = (each for each in downtime if each not in holidays)
            return [*own, *without_overtime(closed, [shift])]

        def longer(owner: Owner) -> Owner:
            shifts = [*owner.shifts, shift] if owner.shifts else []
            return owner.replace(shifts=shifts, downtime=opened(owner.downtime))

        return shop.replace(
            machines=[longer(each) if each.name in names else each for each in shop.machines],
            resources=[longer(each) if each.name in crew else each for each in shop.resources],
        )

    def describe(self, shop: Instance) -> str:
        """Say what it is."""

        def day(word: str, value: date | None) -> str:
            return f" {word} {value:%a %Y-%m-%d}" if value else ""

        when = day("on", self.valid_from)
        if not is_for_one_day(self):
            when = f" on {listed([name.title() for name in self.days], 7)}"
            when += day("from", self.valid_from) + day("to", self.valid_to)
        who = listed(self.machines) if self.machines else "all"
        verb = "works" if len(self.machines) == 1 else "work"
        crew = self._who(shop)[1] if self.machines else ()
        if people := [each.name for each in shop.resources if each.name in crew and each.shifts]:
            when += f", with {listed(people)}"
        return f"{who} also {verb} {self.start:%H:%M} to {self.end:%H:%M}{when}"

    def _who(self, shop: Instance) -> tuple[set[str], set[str]]:
        """Return the machines, and the resources that their work may need."""
        index = shop_index(shop)
        names = {shop.machine(name).name for name in self.machines} or {*index.machines}
        places = ((k, m) for k, step in index.operations.items() for m in step.durations)
        needs = (need for key, m in places if m in names for need in index.needs(key, m))
        return names, {name for need in needs for name in need.any_of}


class Rush(Assumption):
    """An order is wanted sooner, and its lateness weighs ten times as much as any other's.

    Attributes:
        job: Its name.
        due: Its new due date, read like a job's.
    """

    job: Name
    due: Until

    def apply(self, shop: Instance) -> Instance:
        """Return the shop with that due date and weight."""
        heaviest = max((job.weight for job in shop if job.name != self.job), default=1) or 1
        weight = max(shop.job(self.job).weight, _RUSH * heaviest)
        return shop.replace_job(self.job, due=self.due, weight=weight)

    def describe(self, shop: Instance) -> str:
        """Say what it is, with a shop's dates."""
        index = shop_index(shop)
        return f"{self.job} is rushed for {index.until(index.time(self.due))}"


def _holidays(shop: Instance) -> set[tuple[float, float]]:
    own = [{*machine.downtime} for machine in shop.machines if not machine.unlimited]
    return set.intersection(*own) if len(own) > 1 else set()
