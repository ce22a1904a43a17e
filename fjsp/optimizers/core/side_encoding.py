"""Resources, batches and travel in array form."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from heapq import nlargest
from itertools import accumulate, compress, product
from typing import NamedTuple

import numpy as np

from fjsp.domain.index.crews import Crew, least_time, possible_crew, time_with
from fjsp.domain.index.relays import Relays
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.resource import Need
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.support.size_limits import require_within
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.arrays import CHOICE, NEED, NEVER, NONE, TRAITS, SideConstraints, integers
from fjsp.optimizers.core.option_encoding import NOT_RUN
from fjsp.optimizers.jit.compiler import Integers

_MOST_SITES = 10_000


# A resource, or with a number above 0 a shadow of one. Each need has as many slots as its longest
# relay, and a shorter one fills the rest with shadows of its first member, which never hold it up.
_Lane = tuple[str, int]


class _Demand(NamedTuple):
    """A need, with the names that can meet it and its number of slots in a crew."""

    need: Need
    names: Sequence[str]
    slots: int


class SideEncoding:
    """The part of a shop that binds its operations together, and its crews by name.

    Options with the same needs share them, so no pair of a machine and a person is listed twice.

    Args:
        shop: The shop.
        past: What is settled.
        relays: Those to try.
        options: The operation, by number and by key, and the machine of each.
        calendars: The number of each calendar that has breaks, with the `crew_calendars`.
        step: The ticks in one step.

    Attributes:
        arrays: What kernels need.
        labels: The name of the resource or the relay of each choice.
    """

    def __init__(
        self,
        shop: ShopIndex,
        past: Commitments,
        relays: Relays,
        options: Sequence[tuple[int, OperationKey, str]],
        calendars: Mapping[Calendar, int],
        step: int,
    ) -> None:
        self._shop, self._past, self._calendars, self._step = shop, past, calendars, step
        self._relays, self._demand = relays, cache(self._demand_of)
        demands = [self._needs_of(key, machine) for _, key, machine in options]
        uses = Counter(demands)
        sizes = {needs: sum(each.slots for each in needs) for needs in uses}
        self._width = max(sizes.values())
        self._first_need = dict(zip(uses, accumulate(sizes.values(), initial=0), strict=False))
        wanted = Counter[_Lane]()
        for needs, times in uses.items():
            for each in needs:
                lanes = (lane for name in each.names for lane in self._lanes(each, name))
                wanted.update(dict.fromkeys(lanes, times * each.need.count))
        units = self._units(wanted)
        encoded, choices = self._encode_needs([n for each in uses for n in each], units, wanted)
        self._sites = {name: n for n, name in enumerate(_sites(shop), 1)}
        self._kinds: dict[object, int] = {}
        self._held = past.held_starts(shop)
        self._demands = [(self._first_need[each], sizes[each]) for each in demands]
        traits = [
            self._traits(*option, *demand)
            for option, demand in zip(options, self._demands, strict=True)
        ]
        sure = (
            self.crew(number, self._sure_crew(*option[1:])) for number, option in enumerate(options)
        )
        self.arrays = SideConstraints(
            traits=np.array(traits, TRAITS),
            needs=np.array(encoded, NEED),
            choices=np.array(choices, CHOICE),
            width=self._width,
            sure_crews=integers([choice for crew in sure for choice in crew]),
            free=integers([time for each in units.values() for time in each]),
            travel=self._encode_travel(),
            sites=len(self._sites) + 1,
            week=max([0, *(each.week for each in calendars)]) // step,
            settled=max([0, *(each.settled for each in calendars)]) // step,
        )

    def crew(self, option: int, names: Crew) -> list[int]:
        """Return a row of choices for an option. What does not meet a need becomes `NONE`."""
        first, count = self._demands[option]
        stated = [need for need in range(first, first + count) if self._counts[need]]
        row: list[int] = []
        for need, name in zip(stated, names, strict=True) if len(names) == len(stated) else ():
            row += self._choices[need].get(name) or self._relay_like(need, name)
        return row + [NONE] * (self._width - len(row))

    def _relay_like(self, need: int, name: str) -> list[int]:
        """Return the choices of a need's shortest relay that has all of another's members."""
        members, own = {*self._shop.members(name)}, self._choices[need]
        able = (own[n] for n in reversed(own) if members <= {*self._shop.members(n)})
        return next(able, [NONE] * len(next(iter(own.values()))))

    def count_choices(self) -> int:
        """Return how many pairs of an option and a resource there are."""
        choices = [0, *accumulate(map(len, self._choices))]
        return sum(choices[first + count] - choices[first] for first, count in self._demands)

    def crews(
        self, operations: int, lines: Iterable[tuple[int, int, ScheduledOperation]]
    ) -> Integers:
        """Return the crews of some lines, each given with its operation and option."""
        crews = np.full((operations, self._width), NONE, np.int64)
        for operation, option, line in lines if self._width else ():
            crews[operation] = self.crew(option, line.resources)
        return crews.ravel()

    def names(self, options: Sequence[int], crews: Integers) -> list[Crew]:
        """Return the crews of all operations by name."""
        rows = crews.reshape(len(options), self._width).tolist()
        return [
            [self.labels[choice] for choice in compress(row, self._counts[first : first + count])]
            for (first, count), row in zip(
                map(self._demands.__getitem__, options), rows, strict=True
            )
        ]

    def _demand_of(self, need: Need) -> _Demand:
        relays = self._relays[need.any_of] if need.hand_over else []
        frozen = (name for line in self._past.frozen.values() for name in line.resources)
        sizes = (len(self._shop.members(name)) for name in (*relays, *frozen) if need.hand_over)
        return _Demand(need, (*relays, *need.any_of), max([need.count, *sizes]))

    def _lanes(self, demand: _Demand, name: str) -> list[_Lane]:
        """Return what a resource or a relay takes in each slot. Further units need no mention."""
        members = self._shop.members(name)
        spare = range(len(members), demand.slots) if demand.need.hand_over else ()
        return [*((each, 0) for each in members), *((members[0], slot) for slot in spare)]

    def _needs_of(self, key: OperationKey, machine: str) -> tuple[_Demand, ...]:
        """Work that is fixed needs nothing more, and work that is frozen keeps its crew."""
        if key in self._past.fixed or machine == NOT_RUN:
            return ()
        needs = tuple(map(self._demand, self._shop.needs(key, machine)))
        if (line := self._past.frozen.get(key)) is None:
            return needs
        return tuple(
            each._replace(names=(name,)) for each, name in zip(needs, line.resources, strict=True)
        )

    def _sure_crew(self, key: OperationKey, machine: str) -> Crew:
        if key in self._past.fixed or machine == NOT_RUN or not self._shop.needs(key, machine):
            return ()
        line = self._past.frozen.get(key)
        return line.resources if line else possible_crew(self._shop, key, machine) or ()

    def _units(self, wanted: Counter[_Lane]) -> dict[_Lane, list[int]]:
        """Return when each unit is first free. Units beyond all demand are left out."""
        holds, units = ScheduleIndex(self._shop, [*self._past.fixed.values()]).holds, {}
        for lane in dict.fromkeys([*((name, 0) for name in self._shop.resources), *wanted]):
            count, own = self._shop.resources[lane[0]].count, () if lane[1] else holds[lane[0]]
            ends = nlargest(count, (max(0, hold.end) // self._step for hold in own))
            units[lane] = sorted([0] * min(count - len(ends), wanted[lane]) + ends)[: wanted[lane]]
        return units

    def _encode_needs(
        self, demands: Sequence[_Demand], units: Mapping[_Lane, list[int]], wanted: Counter[_Lane]
    ) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        """Of equally fast resources, those that fewer operations could use are tried first."""
        firsts = accumulate(map(len, units.values()), initial=0)
        facts = {
            lane: (number, first, first + len(units[lane]))
            for number, (lane, first) in enumerate(zip(units, firsts, strict=False))
        }
        records, choices = list[tuple[int, ...]](), list[tuple[int, ...]]()
        self._choices: list[dict[str, list[int]]] = []
        self._counts = [n for each in demands for n in (each.need.count, *[0] * (each.slots - 1))]
        self.labels: list[str] = []
        for demand in demands:
            need, names, slots = demand
            times = {
                name: self._steps(need.durations[name]) for name in names if name in need.durations
            }
            relays = [name for name in names if name not in need.any_of]
            alone = (name for name in names if name in need.any_of)
            names = [*relays, *sorted(alone, key=lambda n: (times.get(n, NONE), wanted[n, 0]))]
            lanes, base = [self._lanes(demand, name) for name in names], len(choices)
            # The choices for each further slot follow those for the first.
            depth = len(lanes[0])
            rows = [
                [base + n + min(s, depth - 1) * len(names) for s in range(slots + 1)]
                for n in range(len(names))
            ]
            for slot, (name, own, row) in product(
                range(depth), zip(names, lanes, rows, strict=True)
            ):
                hours = (
                    NONE if slot else self._calendars.get(self._shop.resource_calendars[name], NONE)
                )
                choices.append((*facts[own[slot]], hours, times.get(name, NONE), row[slot + 1]))
                self.labels.append(name)
            self._choices += [
                {n: row[:-1] for n, row in zip(names, rows, strict=True)},
                *[{}] * (slots - 1),
            ]
            span = base, base + len(names), NEVER if need.first is None else self._steps(need.first)
            records += [
                (*span, need.count, len(relays), bool(times)),
                *[(*span, 0, 0, False)] * (slots - 1),
            ]
        return records, choices

    def _traits(
        self, number: int, key: OperationKey, machine: str, first_need: int, needs: int
    ) -> tuple[int, ...]:
        if machine == NOT_RUN:
            return number, 0, 0, NONE, first_need, 0, 0, NONE, 0, 0, 0, 0, NEVER, False
        shop, fixed, operation = self._shop, self._past.fixed, self._shop.operations[key]
        capacity, time, least = shop.machines[machine].batch_capacity, 0, 0
        if key not in fixed:
            time, least = self._steps(operation.durations[machine]), least_time(shop, key, machine)
            if line := self._past.frozen.get(key):
                least = time_with(shop, key, machine, line.resources)
        kind = self._kinds.setdefault((machine, operation.family), len(self._kinds))
        begun = (fixed[other] for other in shop.predecessors[key] if other in fixed)
        arrivals = (
            to_ticks(o.end) + shop.constraints.wait(o.key, key, o.machine, machine) for o in begun
        )
        return (
            number,
            time,
            least // self._step,
            self._calendars.get(shop.calendars[machine], NONE),
            first_need,
            needs,
            min(needs, sum(self._demand(need).slots for need in shop.machines[machine].needs)),
            kind if capacity and least else NONE,
            min(NEVER, to_ticks(operation.size)),
            min(NEVER, to_ticks(capacity or 0)),
            self._sites.get(machine, 0),
            max([0, *arrivals]) // self._step,
            self._steps(self._held[key]) if key in self._held else NEVER,
            operation.resumable,
        )

    def _encode_travel(self) -> Integers:
        travel = np.zeros([len(self._sites) + 1] * 2, np.int64)
        for _, times in self._shop.constraints.machine_lags:
            for origin, row in times.items():
                for destination, time in row.items():
                    travel[self._sites[origin], self._sites[destination]] += self._steps(time)
        return travel.ravel()

    def _steps(self, time: float) -> int:
        return to_ticks(time) // self._step


def crew_calendars(shop: ShopIndex, past: Commitments, relays: Relays) -> list[Calendar]:
    """Return the hours of all that may be in a crew."""
    names = [*shop.resources, *(name for own in relays.values() for name in own)]
    names += (name for line in past.frozen.values() for name in line.resources)
    return [shop.resource_calendars[name] for name in names]


def _sites(shop: ShopIndex) -> Iterable[str]:
    rows = (row for _, times in shop.constraints.machine_lags for row in times.items())
    sites = dict.fromkeys(name for origin, row in rows for name in (origin, *row))
    require_within(len(sites), _MOST_SITES, "machines with travel")
    return sites
