"""Comparing two plans."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence

from fjsp.domain.change import Change
from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation, shifted
from fjsp.domain.time.ticks import to_ticks


def on_clock_of(shop: ShopIndex, plan: ScheduleIndex) -> ScheduleIndex:
    """Return a plan at the same dates, in the times of a shop that may have another start."""
    old, new = plan.shop.clock, shop.clock
    if not old or not new or old.is_like(new):
        return plan
    if old.unit != new.unit:
        raise FjspError("the changed shop must keep the plan's time_unit")
    offset = to_ticks(new.time_of(old.start))
    lines = [shifted(line, offset) for line in plan.lines]
    return ScheduleIndex(shop, without_history(shop, lines) if offset else lines)


def without_history(
    shop: ShopIndex, lines: Sequence[ScheduledOperation]
) -> list[ScheduledOperation]:
    """Leave out of an earlier plan the jobs that were finished when its shop rolled on."""
    going_on = {line.job for line in lines if line.end > (shop.now or 0)}
    return [line for line in lines if line.job in shop.jobs or line.job in going_on]


def changes_between(old: ScheduleIndex, new: ScheduleIndex, now: float) -> Iterator[Change]:
    """Yield each difference. Work that ended before the shop's start is not missed."""
    known = {line.job for line in old.lines}
    for after in new.lines:
        if (before := old.by_key.get(after.key)) is after:
            continue
        if before is None:
            was_skipped = after.job in known and after.key in new.shop.whole.optional
            yield Change("rerouted" if was_skipped else "added", after.key, None, after)
        elif after.key in new.shop.reported:
            is_same = all(
                getattr(before, f) == getattr(after, f) for f in ("machine", "start", "end")
            )
            now_on_it, planned = ({*new.shop.everyone_in(o.resources)} for o in (after, before))
            if not is_same or not now_on_it <= planned:
                yield Change("reported", after.key, before, after)
        elif before.start < now <= after.start:
            yield Change("restarted", after.key, before, after)
        elif (before.start, before.machine) != (after.start, after.machine):
            yield Change("moved", after.key, before, after)
        elif before.resources != after.resources:
            yield Change("reassigned", after.key, before, after)
        elif before.end != after.end:
            yield Change("resized", after.key, before, after)
    for before in old.lines:
        if before.key not in new.by_key and (before.start >= 0 or before.end > 0):
            is_skipped = before.key in new.shop.whole.optional
            yield Change("skipped" if is_skipped else "removed", before.key, before, None)


def lifted_out(
    old: Mapping[OperationKey, ScheduledOperation], plan: ScheduleIndex
) -> list[OperationKey]:
    """Return the fewest of some old lines without which the rest keep their machines and order."""
    rank, kept = {key: number for number, key in enumerate(old)}, set[int]()
    for machine in plan.by_machine:
        loads = ([o.key for o in load if o.key in old] for load in plan.loads(machine))
        queue = (key for keys in loads for key in sorted(keys, key=rank.__getitem__))
        if machine in plan.shop.unlimited:
            kept.update(rank[key] for key in queue if old[key].machine == machine)
            continue
        ends: list[int] = []  # For each length, the least rank that a run in order can end with.
        before: dict[int, int | None] = {}
        for own in (rank[key] for key in queue if old[key].machine == machine):
            length = bisect_left(ends, own)
            before[own], ends[length : length + 1] = ends[length - 1] if length else None, [own]
        last = ends[-1] if ends else None
        while last is not None:
            kept.add(last)
            last = before[last]
    return [key for key, number in rank.items() if number not in kept]
