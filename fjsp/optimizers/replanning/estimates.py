"""The lines of reported work, with what nobody reported taken from an old plan."""

from collections import Counter

from fjsp.domain.analysis.running_crews import staffed
from fjsp.domain.index.crews import meets_needs
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import reported_run
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.state import Actual
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.commitments import reported_line


def facts_of(
    plan: ScheduleIndex, shop: ShopIndex, now: float
) -> dict[OperationKey, ScheduledOperation]:
    """Return the line of each operation with an `actual`, as it stands at a time."""
    facts = {}
    for key, actual in filled_in(plan, shop, now).items():
        line, old = reported_line(shop, key, actual, now), plan.by_key.get(key)
        if old and _lacks_part_of(shop, line, old) and not _is_elsewhere(shop, key, old, now):
            line = line.replace(resources=old.resources)
        facts[key] = line
    return {line.key: line for line in staffed(shop, [*facts.values()], now, plan)}


def filled_in(plan: ScheduleIndex, shop: ShopIndex, now: float) -> dict[OperationKey, Actual]:
    """Return each actual, with its estimates replaced by what an old plan had."""
    return {k: _filled_in(plan, shop, k, until) for k, until in _latest_times(shop, now).items()}


def _is_elsewhere(shop: ShopIndex, key: OperationKey, old: ScheduledOperation, now: float) -> bool:
    """Say whether work is running while one of its old crew is reported on other running work."""
    if shop.reported[key].end is not None:
        return False
    running = ((k, a) for k, a in shop.reported.items() if a.end is None and k != key)
    others = (a for k, a in running if reported_run(shop, k, a, now)[1] > to_ticks(now))
    named = Counter(name for actual in others for name in shop.everyone_in(actual.resources))
    return any(
        named[name] >= shop.resources[name].count for name in shop.everyone_in(old.resources)
    )


def _lacks_part_of(shop: ShopIndex, line: ScheduledOperation, old: ScheduledOperation) -> bool:
    """Say whether a report names nobody, or only some of an old crew that stays to the end."""
    named = {*line.resources}
    if not (named <= {*old.resources} and meets_needs(shop, line.key, line.machine, old.resources)):
        return False
    crew = zip(shop.needs(line.key, line.machine), old.resources, strict=True)
    return not named or any(need.first is None and name not in named for need, name in crew)


def _latest_times(shop: ShopIndex, now: float) -> dict[OperationKey, float]:
    """Return how late each estimate may be: finished work ended before what followed it."""
    latest = dict.fromkeys(shop.reported, now)
    for key in reversed(shop.order) if latest else ():
        if actual := shop.reported.get(key):
            known = (
                getattr(actual, name) for name in ("start", "end") if name not in actual.estimated
            )
            time = min([latest[key], *(each for each in known if each is not None)])
            for other in shop.predecessors[key]:
                if (before := shop.reported.get(other)) and "end" in before.estimated:
                    first = time if "start" in before.estimated else max(time, before.start)
                    latest[other] = now if before.end is None else min(latest[other], first)
    return latest


def _filled_in(plan: ScheduleIndex, shop: ShopIndex, key: OperationKey, now: float) -> Actual:
    """Return an actual with its estimates replaced by what the old plan had."""
    actual, line = shop.reported[key], plan.by_key.get(key)
    unknown = set(actual.estimated)
    if line and "machine" in unknown and line.machine in shop.machines:
        actual = actual.replace(machine=line.machine)
    if line is None or line.start > (now if "end" in unknown else _or(actual.end, now)):
        # It is ahead of the plan. An estimate takes no room from other work, and a lag must not be
        # counted from too early an end.
        end = actual.end if "end" not in unknown or actual.end is None else now
        if "start" in unknown:
            return actual.replace(start=_or(end, now), end=end)
        work = to_ticks(shop.operations[key].durations.get(actual.machine, 0))
        planned = from_ticks(to_ticks(actual.start) + work)
        return actual.replace(end=min(now, planned)) if end != actual.end else actual
    if "start" in unknown:
        start = line.start if "end" in unknown else min(line.start, _or(actual.end, now))
        # While the plan has it running, the time left may follow from the plan's start.
        unknown -= {"start"} if line.end > now else set()
        estimated = [name for name in actual.estimated if name in unknown]
        actual = actual.replace(start=start, estimated=estimated)
    if "end" in unknown and actual.end is not None:
        end = from_ticks(to_ticks(actual.start) + to_ticks(line.duration))
        actual = actual.replace(end=max(actual.start, min(end, now)))
    return actual


def _or(time: float | None, default: float) -> float:
    return default if time is None else time
