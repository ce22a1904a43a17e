"""How far an old plan has been followed. Facts beat it, and it fills in what they leave out."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from math import inf

from fjsp.domain.analysis.supply import pegs_in
from fjsp.domain.errors import FjspError, warn
from fjsp.domain.index.crews import work_of
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.subshops import as_planned
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import (
    PROGRESS,
    Commitments,
    Lines,
    mention_guesses,
    still_running,
)
from fjsp.optimizers.replanning.estimates import facts_of
from fjsp.optimizers.replanning.partial_plan import as_it_runs
from fjsp.optimizers.replanning.replay import Replay, has_its_crew, stopped_since


def shop_as_planned(instance: Instance, old: ScheduleIndex, now: float) -> ShopIndex:
    """Return a shop along an old plan's routes, where work waits for the supplies that it had.

    Work takes its supplies in order of time. Reported work goes first only if it would lack them.
    """
    shop = shop_index(instance).along(shop_index(instance).skipped_like(old.by_key))
    if not shop.constraints.stocks:
        return shop
    lines = old.by_key | facts_of(old, shop, now if shop.now is None else shop.now)
    pegs = pegs_in(ScheduleIndex(shop, [*lines.values()]), shop.constraints.stocks)
    short = {peg.operation for peg in pegs if peg.time > lines[peg.operation].start}
    return shop_index(as_planned(instance, lines, short & shop.reported.keys()))


def progress_of(plan: ScheduleIndex, shop: ShopIndex, now: float) -> Commitments:
    """Fix what has begun by now, except what the changed shop says cannot have happened."""
    for key, count in Counter(line.key for line in plan.lines).items():
        if count > 1:
            raise FjspError(f"the old plan has {key} {count} times")
    facts = facts_of(plan, shop, now if shop.now is None else shop.now)
    delays = dict[OperationKey, float]()
    while True:
        replay = Replay(plan, shop, facts, now, delays)
        fixed = replay.floor.lines
        late = [k for k, t in replay.trusted.items() if k not in fixed or fixed[k].start > t]
        if not late:
            break
        # Steps that are late a second time wait for each other, and would slide for ever.
        delays |= {k: fixed[k].start if k in fixed and k not in delays else inf for k in late}
    keys = (line.key for load in replay.loads for line in load if line.key not in fixed)
    former = {key: plan.by_key[key] for key in keys}
    return Commitments(now, fixed, former, dict(_next_up(plan, fixed, former, now)))


def mention_contradictions(plan: ScheduleIndex, shop: ShopIndex, past: Commitments) -> None:
    """Warn wherever the old plan's past is not taken as it stands, but for plain breakdowns."""
    mention_guesses(shop, past.fixed, plan.by_key)
    if overdue := overdue_work(plan, shop, past.now):
        warn(
            f"the old plan has {listed(overdue)} finished by now, but it is reported as running; "
            f"if that report is out of date, mark it done in {PROGRESS}"
        )
    elif shop.now is None and (running := still_running(shop)):
        warn(f"took the progress of {listed(running)} to be that at {shop.at(past.now)}")
    unreported, waiting, pinned, redone, retimed = [], [], [], [], []
    for line in plan.lines:
        key = line.key
        if key not in shop.operations or key in shop.reported or line.start >= past.now:
            continue
        if stopped_since(plan, shop, key):
            continue
        if line.start < (shop.now or 0):
            unreported.append(key)
        elif shop.operations[key].not_begun:
            waiting.append(key)
        elif key in past.former and key in shop.pins:
            pinned.append(key)
        elif key in past.former:
            redone += [key] * (line.end <= past.now or not _is_interrupted(plan, shop, line))
        elif past.fixed[key].start == line.start and past.fixed[key].end != line.end:
            retimed += [key] * (line.end <= past.now or _has_another_length(plan, line))
    since = f"before {'the start' if shop.now is None else 'now'}, {shop.at(shop.now or 0)}"
    for keys, what in [
        (unreported, f"{since}, but no progress is reported, so that work is planned again"),
        (waiting, "begun by now, but it is reported as open, so that work is planned again"),
        (pinned, "begun by now, but a pin has it otherwise, so that work is planned again"),
        (
            redone,
            "where the shop says that it cannot have run by then, so that work is planned again",
        ),
        (retimed, "with other times than the shop's, which were taken instead"),
    ]:
        if keys:
            warn(f"the old plan has {listed(keys)} {what}; say what happened in {PROGRESS}")


def overdue_work(plan: ScheduleIndex, shop: ShopIndex, now: float) -> list[OperationKey]:
    """Return what is reported as running, although the old plan has it finished by then."""
    running = map(plan.by_key.get, still_running(shop))
    return [
        line.key for line in running if line and line.end < (now if shop.now is None else shop.now)
    ]


def _is_interrupted(plan: ScheduleIndex, shop: ShopIndex, line: ScheduledOperation) -> bool:
    """Say whether it is only a break that keeps a running line from going on."""
    is_able = line.machine in shop.operations[line.key].durations and has_its_crew(shop, line)
    load = [each for each in plan.load_of(line) if each.key in shop.operations]
    return is_able and not as_it_runs(shop, load)


def _has_another_length(plan: ScheduleIndex, line: ScheduledOperation) -> bool:
    """Say whether a line did not have its load's time, even before any new downtime."""
    shop, crews = plan.shop, plan.staffing(line).crews
    if line.key not in crews or any(
        line.machine not in shop.operations[k].durations for k in crews
    ):
        return True
    start, end = to_ticks(line.start), to_ticks(line.end)
    return (
        not plan.worked(line, start, end) <= work_of(shop, line.machine, crews).ticks <= end - start
    )


def _next_up(
    plan: ScheduleIndex, fixed: Lines, former: Lines, now: float
) -> Iterator[tuple[OperationKey, float]]:
    """Yield what follows each machine's fixed work, with the end of any cancelled work between."""
    for queue in plan.by_machine.values():
        since = 0.0
        for line in reversed([*takewhile(lambda each: each.key not in fixed, reversed(queue))]):
            if line.key in former:
                yield from ((o.key, min(since, now)) for o in plan.load_of(line) if o.key in former)
                break
            since = max(since, line.end)
