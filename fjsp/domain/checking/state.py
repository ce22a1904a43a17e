"""The rules that follow from the state of the shop: the present, what happened, and pins."""

from collections.abc import Iterator

from fjsp.domain.checking.violation import violation
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.report import Violation
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.state import Actual, is_carried_over
from fjsp.domain.time.ticks import to_ticks


def before_now(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report work that is planned in the past."""
    shop = plan.shop
    for line in plan.lines if shop.now else ():
        if max(0, line.start) < (shop.now or 0) and line.key not in shop.reported:
            message = (
                f"{line.key} starts at {shop.at(line.start)}, before now, "
                f"{shop.at(shop.now or 0)}, but no progress is reported for it."
            )
            yield violation("now", message, line)


def actuals(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report lines that differ from what happened."""
    for key, actual in plan.shop.reported.items():
        if (line := plan.by_key.get(key)) and (fault := _difference(plan.shop, line, actual)):
            yield violation("actual", f"{key} {fault}.", line)


def earlier_steps(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report finished work of unknown times that is placed after what had to wait for it."""
    shop, awaiting = plan.shop, dict[OperationKey, tuple[float, OperationKey]]()
    for key in filter(shop.reported.__contains__, reversed(shop.order) if shop.reported else ()):
        actual, line = shop.reported[key], plan.by_key.get(key)
        known = [getattr(actual, name) for name in ("start", "end") if name not in actual.estimated]
        limits = [(time, key) for time in known if time is not None]
        if not limits and actual.end is not None and key in awaiting:
            limits, (time, later) = [awaiting[key]], awaiting[key]
            if line and max(line.start, time) < line.end:
                message = (
                    f"{key} ends at {shop.at(line.end)}, but must have been done sooner: "
                    f"{later} had begun by {shop.at(time)}."
                )
                yield violation("precedence", message, line)
        for other in shop.predecessors[key] if limits else ():
            awaiting[other] = min([*limits, awaiting.get(other, limits[0])])


def pins(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report lines that have left their pins."""
    shop = plan.shop
    for key, pin in ((key, step.pin) for key, step in shop.operations.items() if step.pin):
        if key in shop.reported or (line := plan.by_key.get(key)) is None:
            continue
        if pin.machine not in (None, line.machine):
            message = f"{key} is on {line.machine}, but is pinned to {pin.machine}."
            yield violation("pin", message, line)
        if pin.start is not None and pin.start != line.start:
            times = f"{shop.at(line.start)}, but is pinned to {shop.at(pin.start)}"
            yield violation("pin", f"{key} starts at {times}.", line)


def _difference(shop: ShopIndex, line: ScheduledOperation, actual: Actual) -> str | None:
    starts, ends = f"starts at {shop.at(line.start)}", f"ends at {shop.at(line.end)}"
    if line.machine != actual.machine and "machine" not in actual.estimated:
        return f"is on {line.machine}, but was reported on {actual.machine}"
    if line.resources and not {*shop.everyone_in(actual.resources)} <= {
        *shop.everyone_in(line.resources)
    }:
        return f"has {listed(line.resources)}, but was reported with {listed(actual.resources)}"
    if line.start != actual.start and "start" not in actual.estimated:
        return f"{starts}, but was reported to have started at {shop.at(actual.start)}"
    if actual.end is not None and line.end != actual.end and "end" not in actual.estimated:
        return f"{ends}, but was reported to have ended at {shop.at(actual.end)}"
    if line.end < line.start:
        return f"{ends}, before it starts"
    if shop.now is not None and line.start > shop.now:
        return f"{starts}, but was reported to have begun by now"
    if is_carried_over(actual):
        return None
    if actual.remaining is None:
        is_open = shop.now is not None and line.end > shop.now
        return f"{ends}, but was reported to be finished" if is_open else None
    if shop.now is not None and line.end < shop.now:
        return f"{ends}, but was reported to be running now"
    if "remaining" in actual.estimated or line.machine not in shop.calendars:
        return None
    # Without a present, all that is known is that it lies within the line.
    since = line.start if shop.now is None else shop.now
    given = shop.calendars[line.machine].working_time(to_ticks(since), to_ticks(line.end))
    if given < (needed := to_ticks(actual.remaining)) or (given > needed and shop.now is not None):
        return f"{ends}, which gives it {shop.lasting(given)}, but {shop.lasting(needed)} remain"
    return None
