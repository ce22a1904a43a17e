"""Refusing an operation for which a shop has no room: in its batches, its shifts or its crews."""

from collections.abc import Iterable

from fjsp.domain.errors import FjspError
from fjsp.domain.index.crews import least_work
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import fits, has_room
from fjsp.domain.names import OperationKey, listed, unknown
from fjsp.domain.resource import Need, spell_need
from fjsp.domain.time.calendar import Calendar
from fjsp.domain.time.ticks import from_ticks, show_time


def require_known_names(shop: ShopIndex) -> None:
    """Refuse needs, reports and travel that name what the shop lacks, or contradict each other."""
    for name in (name for origin, row in shop.travel.items() for name in (origin, *row)):
        if name not in shop.machines:
            raise FjspError(f"travel: {unknown('machine', name, shop.machines)}")
    for key, actual in shop.reported.items():
        _require_resources(shop, f"{key} held", shop.everyone_in(actual.resources))
    for name, machine in shop.machines.items():
        _require_needs(shop, f'machine "{name}"', machine.needs)
    for key, operation in shop.operations.items() if shop.all_needs else ():
        for need in operation.needs:
            _require_resources(shop, f"{key} needs", need.any_of)
            if need.machine and need.machine not in operation.durations:
                able = listed(operation.machines, joiner="or")
                raise FjspError(f'{key} has a need on "{need.machine}", but runs on {able}')
        for name in operation.durations if operation.needs else ():
            _require_one_with_times(f'{key} on "{name}"', shop.needs(key, name))


def require_room(shop: ShopIndex) -> None:
    """Refuse an operation that none of its machines can ever run, and say why."""
    for key, operation in shop.operations.items():
        machines = shop.choices(key)
        if key in shop.reported or any(fits(shop, key, machine) for machine in machines):
            continue
        if not (roomy := [machine for machine in machines if has_room(shop, machine, [key])]):
            takes = (f'"{m}" takes {shop.machines[m].batch_capacity}' for m in machines)
            raise FjspError(
                f"{key} has size {show_time(operation.size)}, but {listed([*takes])} at most; "
                "split it, or raise the batch capacity"
            )
        if timely := [name for name in roomy if least_work(shop, key, name).is_possible]:
            causes = (f'on "{name}" {_lack_of_crew(shop, key, name)}' for name in timely[:3])
            raise FjspError(f"the needs of {key} cannot be met: {'; '.join(causes)}")
        needs = "; ".join(
            f'it takes {show_time(from_ticks(least_work(shop, key, name).ticks))} on "{name}", '
            f"whose longest shift is {_longest(shop.calendars[name])}"
            for name in roomy
        )
        raise FjspError(
            f"{key} fits in no shift: {needs}. Make it resumable, split it or lengthen a shift"
        )


def _require_needs(shop: ShopIndex, owner: str, needs: Iterable[Need]) -> None:
    for need in needs:
        _require_resources(shop, f"{owner} needs", need.any_of)
    _require_one_with_times(owner, needs)


def _require_resources(shop: ShopIndex, subject: str, names: Iterable[str]) -> None:
    for name in names:
        if name not in shop.resources:
            cure = "" if shop.resources else "; list it in the shop's resources"
            raise FjspError(f"{subject} an {unknown('resource', name, shop.resources)}{cure}")


def _require_one_with_times(owner: str, needs: Iterable[Need]) -> None:
    if sum(bool(need.durations) for need in needs) > 1:
        raise FjspError(f"{owner} has several needs with durations; at most one may set its time")


def _lack_of_crew(shop: ShopIndex, key: OperationKey, machine: str) -> str:
    needs, alone = shop.needs(key, machine), least_work(shop, key, machine)
    for need in needs:
        calendars = [shop.calendar_with(machine, [name]) for name in shop.candidates(need)]
        best = max(calendars, key=lambda calendar: calendar.longest_shift)
        if not best.longest_shift:
            return f"it needs {spell_need(need)}, but no shift of theirs meets the machine's"
        if need.first is None and not best.can_run(alone.ticks, alone.may_pause):
            return (
                f"it takes {show_time(from_ticks(alone.ticks))}, but the machine and "
                f"{spell_need(need)} work together for {_longest(best)} at most; make it "
                "resumable, split it or lengthen a shift"
            )
    for need in needs:
        counts, names = [shop.resources[n].count for n in need.any_of], listed(need.any_of, 5, "or")
        at_once = sum(other.count for other in needs if {*other.any_of} <= {*need.any_of})
        if at_once > sum(counts):
            return f"it needs {at_once} of {names} at once, and the shop has {sum(counts)}"
        if need.count > max(counts):
            return f"it needs {spell_need(need)}, all of one, and none has more than {max(counts)}"
    wanted = listed(
        [f"({spell_need(need)})" if need.any_of[1:] else need.any_of[0] for need in needs]
    )
    return f"no shift has {wanted} at work for as long as they are needed, each a different unit"


def _longest(calendar: Calendar) -> str:
    return show_time(from_ticks(calendar.longest_shift))
