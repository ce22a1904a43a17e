"""The rules that concern one line alone."""

from collections.abc import Iterator

from fjsp.domain.checking.violation import violation
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import listed
from fjsp.domain.report import Violation
from fjsp.domain.resource import Need
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import from_ticks, show_time, to_ticks


def each_line(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report lines that are too early, on the wrong machine, or of the wrong length."""
    shop = plan.shop
    for line in plan.lines:
        if (key := line.key) in shop.reported:
            continue
        if line.start < 0 or line.end < 0:
            times = f"from {show_time(line.start)} to {show_time(line.end)}"
            yield violation("negative_time", f"{key} runs {times}, but time starts at 0.", line)
        if (operation := shop.operations.get(key)) is None:
            continue
        if (release := shop.jobs[line.job].release) > max(line.start, 0):
            message = (
                f"{key} starts at {shop.at(line.start)}, "
                f"before its job's release at {shop.at(release)}."
            )
            yield violation("release", message, line)
        if operation.release > max(line.start, 0):
            own = f"before its own release at {shop.at(operation.release)}"
            yield violation("release", f"{key} starts at {shop.at(line.start)}, {own}.", line)
        if shop.last_moment < FOREVER and to_ticks(line.end) > shop.last_moment:
            yield _past_the_last_shift(plan, line)
        elif line.machine in operation.durations:
            if (load := plan.load_of(line))[0] is line:
                yield from _working_time(plan, load)
        elif line.machine in shop.machines:
            message = f"{key} is on {line.machine}, but needs {' or '.join(operation.machines)}."
            yield violation("ineligible_machine", message, line)


def _past_the_last_shift(plan: ScheduleIndex, line: ScheduledOperation) -> Violation:
    shop = plan.shop
    owners = {name: shop.resource_calendars.get(name) for name in plan.units_of(line)}
    ends = {
        name: max([0, *(end for _, end in calendar.dated.periods)])
        for name, calendar in (owners | {line.machine: shop.calendars.get(line.machine)}).items()
        if calendar and calendar.dated and calendar.dated.is_all
    }
    fault = "ends over ten years after the start, for which the shifts are not known"
    if name := min(ends, key=ends.__getitem__, default=None):
        last = f"ends at {shop.at(from_ticks(ends[name]))}" if ends[name] else "is before the start"
        fault = f"does not fit into the shifts of {name}, of which the last {last}"
    return violation("valid_to", f"{line.key} {fault}.", line)


def _working_time(plan: ScheduleIndex, load: Load) -> Iterator[Violation]:
    """A load takes the longest of its times, while its machine and its crew all work."""
    shop, line = plan.shop, load[0]
    if (needed := _time_needed(plan, load)) is None:
        return
    start, end = to_ticks(line.start), to_ticks(line.end)
    held, worked = end - start, plan.worked(line, start, end)
    if held == worked == needed:
        return
    what = f"The batch of {listed([each.key for each in load])}" if load[1:] else line.key
    runs = f"{what} runs on {line.machine} from {shop.at(line.start)} to {shop.at(line.end)}"
    if held < 0:
        yield violation("duration", f"{runs}, so it ends before it starts.", line)
        return
    if needed not in (held, worked):
        times = f"gives it {shop.lasting(worked)}, but it takes {shop.lasting(needed)}"
        crew = f" with {listed(line.resources)}" * bool(line.resources and not load[1:])
        yield violation("duration", f"{runs}, which {times} there{crew}.", *load)
    may_pause = all(shop.operations[each.key].resumable for each in load)
    if worked < held and (held == needed or not may_pause):
        remedy = "must end later to make up for it" if may_pause else "cannot pause"
        own = shop.calendars[line.machine].working_time(start, end)
        calendars = shop.resource_calendars
        holds = (c.name for c in plan.staffing(line).claims if c.first is None)
        away = next((name for name in holds if calendars[name].working_time(start, end) < held), "")
        if own < held or not away:
            lost = f"the machine is down or off shift for {shop.lasting(held - own)} of that"
            yield violation("downtime", f"{runs}, but {lost}, and it {remedy}.", *load)
        else:
            gone = shop.lasting(held - calendars[away].working_time(start, end))
            members = shop.members(away)
            who = f"{listed(members)} {'are' if members[1:] else 'is'}"
            message = f"{runs}, but {who} away for {gone} of that, and it {remedy}."
            yield violation("absence", message, *load, resource=members[0])


def _time_needed(plan: ScheduleIndex, load: Load) -> int | None:
    """Return the time that a load takes, unless another fault leaves that open."""
    shop, times = plan.shop, []
    for line in load:
        operation = shop.operations.get(key := line.key)
        if not operation or key in shop.reported or line.machine not in operation.durations:
            return None
        time = operation.durations[line.machine]
        needs = shop.needs(key, line.machine) if shop.all_needs else ()
        if needs and plan.is_staffed(line):
            named = zip(needs, line.resources, strict=True)
            time = next((n.durations[name] for n, name in named if name in n.durations), time)
        elif any(n.durations or (operation.resumable and _has_breaks(shop, n)) for n in needs):
            return None
        times.append(to_ticks(time))
    return max(times)


def _has_breaks(shop: ShopIndex, need: Need) -> bool:
    return any(shop.resource_calendars[name].has_breaks for name in need.any_of)
