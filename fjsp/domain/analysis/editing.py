"""Putting one operation elsewhere in a schedule. Times are in ticks."""

from collections.abc import Sequence
from math import inf

from fjsp.domain.analysis.pushing import Pusher, work_as_placed
from fjsp.domain.analysis.supply import pegs_in
from fjsp.domain.constraints.relations import TimeLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.errors import FjspError
from fjsp.domain.index.crews import (
    Crew,
    can_serve,
    possible_crews,
)
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import has_room
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.time.ticks import to_ticks

Line = ScheduledOperation


def with_move(
    plan: ScheduleIndex, key: OperationKey, machine: str, start: int, now: float | None
) -> list[Line]:
    """Return a schedule's lines, as listed, with one of them elsewhere and what that pushes."""
    begun = set() if now is None else _begun_by(plan, now)
    if key in begun:
        raise FjspError(f"{key} began at {plan.shop.at(plan.by_key[key].start)}, before now")
    if now is not None and start < to_ticks(now):
        raise FjspError(f"{key} cannot start before now, which is {plan.shop.at(now)}")
    placed = _placed(plan, plan.by_key[key], machine, start)
    lines = [placed.get(id(line), line) for line in plan.lines]
    queue = plan.on((old := plan.by_key[key]).machine)
    behind = [o.key for o in queue[queue.index(old) + 1 :] if o not in plan.load_of(old)][:1]
    pegs = pegs_in(plan, plan.shop.constraints.stocks)
    feeds = (
        TimeLag(Rule("materials"), peg.supplier, peg.operation, True, False, 0)
        for peg in pegs
        if peg.supplier
    )
    return Pusher(ScheduleIndex(plan.shop, lines).learn_from(plan), key, feeds, begun).run(behind)


def _begun_by(plan: ScheduleIndex, now: float) -> set[OperationKey]:
    """Up to the shop's own `now`, only what it reports has happened."""
    since = -inf if plan.shop.now is None else plan.shop.now
    return {*plan.shop.reported, *(line.key for line in plan.lines if since <= line.start < now)}


def _placed(plan: ScheduleIndex, line: Line, machine: str, start: int) -> dict[int, Line]:
    """Return by `id` what a line becomes, and the others of the batches that it leaves or joins."""
    shop, placed = plan.shop, dict[int, Line]()

    def run(load: Sequence[Line], since: int) -> None:
        work = work_as_placed(plan, load)
        end = since + work.ticks
        if work.may_pause:
            end = work.calendar.earliest(since, work.ticks, may_pause=True)[1]
        for each in load:
            old = line if each.key == line.key else each
            placed[id(old)] = scheduled(each.key, each.machine, since, end, each.resources)

    left = [each for each in plan.load_of(line) if each is not line]
    if left and not any(each.key in shop.reported for each in left):
        run(left, to_ticks(line.start))
    there = (o for o in plan.on(machine) if to_ticks(o.start) == start and o.start < o.end)
    mates = [o for o in there if o.key != line.key and o.key in shop.operations]
    is_open = mates and not any(each.key in shop.reported for each in mates)
    if not (is_open and has_room(shop, machine, [line.key, *(each.key for each in mates)])):
        mates = []
    end = start + to_ticks(line.duration)
    load = [
        *mates,
        scheduled(line.key, machine, start, end, _crew(plan, line, machine, start, mates)),
    ]
    is_batch = not any(o.resources for o in load) or can_serve(shop, machine, _crews(load))
    # A step of no duration gains nothing from a batch, so it only stays in its own.
    is_wanted = work_as_placed(plan, load[-1:]).ticks or mates == left
    run(load if is_batch and is_wanted else load[-1:], start)
    return placed


def _crews(load: Sequence[Line]) -> dict[OperationKey, Crew]:
    return {line.key: line.resources for line in load}


def _crew(plan: ScheduleIndex, line: Line, machine: str, start: int, mates: Sequence[Line]) -> Crew:
    """Keep who can be kept, and otherwise take who is free. A batch has its machine's in common."""
    shop, key, end = plan.shop, line.key, start + max(1, to_ticks(line.duration))
    if machine not in shop.operations[key].durations or not any(o.resources for o in plan.lines):
        return line.resources

    def is_taken(name: str) -> bool:
        holds = (h for h in plan.holds[name] if h.line is not line and h.start < end)
        return sum(hold.end > start for hold in holds) >= shop.resources[name].count

    hands_over = {n for need in shop.needs(key, machine) if need.hand_over for n in need.any_of}

    def rank(name: str) -> tuple[bool, int, bool, bool]:
        members, is_new = shop.members(name), name not in line.resources
        at_work = shop.resource_calendars[name].working_time(start, end)
        return (
            is_new and members[0] not in hands_over,
            -at_work,
            any(map(is_taken, members)),
            is_new,
        )

    crew = line.resources
    if hands_over or not can_serve(shop, machine, {key: crew}):
        crew = next(possible_crews(shop, key, machine, rank), crew)
    is_joining = mates and line not in plan.load_of(mates[0])
    common = mates[0].resources[: len(shop.machines[machine].needs)] if is_joining else ()
    return [*common, *crew[len(common) :]]
