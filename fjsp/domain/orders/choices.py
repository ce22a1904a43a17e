"""From what is said of work centres to what holds on each of their machines."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from fjsp.domain.resource import Need
from fjsp.domain.time.ticks import as_duration

T = TypeVar("T")


def add_choices(
    choices: dict[str, T], name: str, value: T, machines: Mapping[str, Sequence[str]]
) -> None:
    """Give a work centre's machines a value. One for a machine beats that of its centre."""
    for machine in machines.get(name, [name]):
        if machine == name or machine not in choices:
            choices[machine] = value


def needs_by_machine(needs: Mapping[str, Sequence[Need]]) -> list[Need]:
    """Return an operation's needs, given those on each of its machines."""
    first, *others = needs.values()
    if all(other == first for other in others):
        return list(first)
    return [need.replace(machine=machine) for machine, own in needs.items() for need in own]


def travel_between(
    travel: Mapping[str, Mapping[str, float]], machines: Mapping[str, Sequence[str]]
) -> dict[str, dict[str, float]]:
    """Return the travel between machines. Work that stays on one machine travels only if named."""
    times: dict[str, dict[str, float]] = {}
    trips = [(a, b, time) for a, row in travel.items() for b, time in row.items()]
    # A time for one machine beats that of its centre.
    for a, b, time in sorted(
        trips, key=lambda trip: -sum(len(machines.get(n, "-")) for n in trip[:2])
    ):
        for origin in machines.get(a, [a]):
            ends = (end for end in machines.get(b, [b]) if end != origin or a == b == origin)
            times.setdefault(origin, {}).update(dict.fromkeys(ends, time))
    return times


def at_efficiencies(operation: dict[str, Any], efficiencies: Mapping[str, float]) -> dict[str, Any]:
    """Return an operation's fields with its run times divided by those of its machines."""
    if not efficiencies or efficiencies.keys().isdisjoint(durations := operation["durations"]):
        return operation

    def on(machine: str, time: float) -> float:
        setup = min(time, operation.get("included_setup", {}).get(machine, 0))
        return as_duration(setup + (time - setup) / efficiencies.get(machine, 1))

    def needs_on(machine: str) -> list[Need]:
        return [
            need.replace(
                machine=None, durations={n: on(machine, t) for n, t in need.durations.items()}
            )
            for need in operation["needs"]
            if need.machine in (None, machine)
        ]

    if any(need.durations for need in operation.get("needs", ())):
        operation = operation | {"needs": needs_by_machine({m: needs_on(m) for m in durations})}
    return operation | {"durations": {name: on(name, time) for name, time in durations.items()}}
