"""Limits on how much a repair may disturb a plan."""

from collections import Counter, defaultdict
from collections.abc import Callable
from math import inf

from fjsp.domain.analysis.differences import lifted_out
from fjsp.domain.constraints.primitives import LatestEnd
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import earliest_run, has_room
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.subshops import as_planned
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.diagnosis.relaxations import relaxations
from fjsp.optimizers.hard_limits import limits_of, limits_that_are, operations_of
from fjsp.optimizers.pins import leading_to, machines_at
from fjsp.optimizers.replanning.partial_plan import PartialPlan, as_it_runs, loads_in_order
from fjsp.optimizers.search.reinsertion.starting import old_order


def slid(instance: Instance, past: Commitments) -> Schedule:
    """Return the plan that a repair begins with: the old order, as early as the shop allows."""
    shop = as_planned(instance, {**past.former, **past.fixed}, past.fixed)
    encoding = Encoding(shop, Objective.of("makespan"), past)
    return encoding.schedule(old_order(encoding))


def stabilized(
    instance: Instance, past: Commitments, freeze: float | None, most_changes: int | None
) -> Commitments:
    """Freeze the old plan for a while after now, and limit its changes."""
    instance = as_planned(instance, {**past.former, **past.fixed}, past.fixed)
    shop, past = shop_index(instance), past._replace(most_changes=most_changes)
    first = None
    if freeze:
        pins = past.held_starts(shop)
        frozen = _frozen(shop, past, freeze, _on_pinned_times(shop, past))
        if pins and not _keeps(slid(instance, frozen), frozen):
            frozen = _frozen(shop, past, freeze, _on_the_way_to_pins(shop, past))
        past, first = _as_far_as_kept(instance, frozen, freeze)
    if most_changes is None:
        return past
    forced = _forced_changes(first or slid(instance, past), past, most_changes)
    past = past._replace(uncounted=forced)
    return _as_far_as_kept(instance, past, freeze)[0] if freeze and forced else past


def _forced_changes(first: Schedule, past: Commitments, most: int) -> set[OperationKey]:
    """What even sliding has to change is the shop's doing, unless the freeze has spent it."""
    shop = shop_index(first.instance)
    missed: set[OperationKey] = set()
    forced = {
        key
        for key, old in past.former.items()
        if shop.pinned_starts.get(key, old.start) != old.start
    }
    if not _keeps(first, past):
        forced.update(leading_to(shop, past.held_starts(shop), past))
    for _, keys, deadline in limits_that_are(LatestEnd, shop, shop.constraints.limits):
        if any(to_ticks(first[key].end) > deadline for key in keys):
            missed.update(keys)
    forced.update(leading_to(shop, missed & past.former.keys(), past))
    for broken in relaxations(schedule_index(first)):
        if broken.limit in shop.constraints.relations:
            forced.update(
                leading_to(shop, past.former.keys() & operations_of(shop, [broken.limit]), past)
            )
    counted = {key: line for key, line in past.former.items() if key not in forced}
    lifted = lifted_out(counted, schedule_index(first))
    frozen_until = {line.machine: line.start for line in past.frozen.values()}
    spent = [
        key for key in lifted if counted[key].start <= frozen_until.get(counted[key].machine, -inf)
    ]
    return forced.union(lifted).difference(spent[:most])


def _as_far_as_kept(
    instance: Instance, past: Commitments, length: float
) -> tuple[Commitments, Schedule]:
    """Thaw what the first plan does not keep, so that a search begins within the freeze.

    Return that plan too.
    """
    shop = shop_index(instance)
    soon = {key: old.start for key, old in past.former.items() if _is_soon(past, old, length)}
    for key in leading_to(shop, past._replace(frozen={}).held_starts(shop), past):
        soon.pop(key, None)  # A pin may need it sooner.
    while True:
        past = past._replace(not_before={k: t for k, t in soon.items() if k not in past.frozen})
        plan = slid(instance, past)
        kept = {key: old for key, old in past.frozen.items() if _is_kept(plan, old)}
        if len(kept) < len(past.frozen):
            past = past._replace(frozen=kept)
        elif past.not_before and _needs_an_earlier_start(plan, past):
            soon = {}
        else:
            return past, plan


def _is_soon(past: Commitments, line: ScheduledOperation, length: float) -> bool:
    return 0 <= to_ticks(line.start) - to_ticks(past.now) < to_ticks(length)


def _is_kept(plan: Schedule, old: ScheduledOperation) -> bool:
    return plan[old.key].start == old.start and plan[old.key].end <= old.end


def _needs_an_earlier_start(plan: Schedule, past: Commitments) -> bool:
    """Say whether a plan breaks limits that it would keep if thawed work could start sooner."""
    if not limits_of(shop_index(plan.instance)) or not (broken := plan.check().violations):
        return False
    return len(slid(plan.instance, past._replace(not_before={})).check().violations) < len(broken)


def _keeps(plan: Schedule, past: Commitments) -> bool:
    held = past.held_starts(shop_index(plan.instance))
    return all(plan[key].start == start for key, start in held.items())


def _frozen(
    shop: ShopIndex,
    past: Commitments,
    length: float,
    is_barred: Callable[[ScheduledOperation], bool],
) -> Commitments:
    """Keep each line that begins within a length of time, if the lines kept so far allow it."""
    # Keeping a line puts it ahead of those on its machine that slide, and each of them is a change.
    floor, sliding = PartialPlan(shop), Counter[str]()
    spare = inf if past.most_changes is None else past.most_changes
    frozen: dict[OperationKey, ScheduledOperation] = {}
    for begun in loads_in_order(ScheduleIndex(shop, [*past.fixed.values()])):
        floor.add(begun)
    for old in loads_in_order(ScheduleIndex(shop, [*past.former.values()])):
        key, machine = old[0].key, old[0].machine
        is_open = _is_soon(past, old[0], length) and sliding[machine] <= spare
        load = as_it_runs(shop, [line for line in old if is_open and floor.job_allows(line)])
        since = None if key in shop.pinned_starts else past.set_up_since.get(key, past.now)
        is_free = load and floor.machine_allows(load[0], since) and floor.resources_allow(load)
        if is_free and not any(map(is_barred, load)):
            floor.add(load)
            frozen |= {line.key: line for line in load}
            spare -= sliding.pop(machine, 0)
        if machine not in shop.unlimited:
            sliding[machine] += sum(line.key not in frozen for line in old)
    return past._replace(frozen=frozen)


def _on_the_way_to_pins(shop: ShopIndex, past: Commitments) -> Callable[[ScheduledOperation], bool]:
    """Return a test of whether a line has anything that the work before a pin could need."""
    core = leading_to(shop, past.held_starts(shop), past)
    places = [(key, machine) for key in core for machine in shop.choices(key)]
    machines = {machine for _, machine in places}
    resources = {name for place in places for need in shop.needs(*place) for name in need.any_of}
    return lambda line: (
        line.machine in machines or not resources.isdisjoint(shop.everyone_in(line.resources))
    )


def _on_pinned_times(shop: ShopIndex, past: Commitments) -> Callable[[ScheduledOperation], bool]:
    """Return a test of whether a line stands where a pinned operation must run."""
    taken = defaultdict(list)
    for key, start in past.held_starts(shop).items():
        if (
            len(machines := machines_at(shop, key, start)) == 1
            and machines[0] not in shop.unlimited
        ):
            taken[machines[0]].append((key, *earliest_run(shop, key, machines[0], to_ticks(start))))
    return lambda line: any(
        key != line.key
        and not _is_batch(shop, line, key, start)
        and start < to_ticks(line.end)
        and to_ticks(line.start) < end
        for key, start, end in taken[line.machine]
    )


def _is_batch(shop: ShopIndex, line: ScheduledOperation, key: OperationKey, start: int) -> bool:
    return start == to_ticks(line.start) and has_room(shop, line.machine, [line.key, key])
