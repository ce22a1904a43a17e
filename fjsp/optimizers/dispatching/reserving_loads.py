"""Making room for pinned and frozen starts in a shop with side constraints.

The core keeps the loads, crews and times of the witness. Each machine and resource is a *lane*,
on which any other load gives way to the core.
"""

from collections import defaultdict
from itertools import accumulate, chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop, integers
from fjsp.optimizers.core.loads import line_up, place_members, wish_for
from fjsp.optimizers.core.placing import clear
from fjsp.optimizers.core.timetable import Timetable, machine_ready
from fjsp.optimizers.dispatching.heap import Heaps, pop, push
from fjsp.optimizers.dispatching.reserving import Reserver
from fjsp.optimizers.jit.compiler import Integers, inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference


class Lanes(NamedTuple):
    """Loads, each known by its position in a plan, and what the core has reserved.

    Attributes:
        size: Of the load at each position, or 0 if none begins there.
        turn: When each wants to start.
        is_core: Likewise.
        waits_for: How many loads each still waits for, or `NONE` once it is placed.
        first_successor: With `successors`, the loads that wait for each.
        upcoming: Where the loads still to come on each lane are in `reserved`, up to its `last`.
        free: The loads that wait for no other, by their turn.
    """

    size: Integers
    turn: Integers
    is_core: Integers
    waits_for: Integers
    first_successor: Integers
    successors: Integers
    upcoming: Integers
    last: Integers
    reserved: Integers
    free: Heaps


class LoadReserver(Reserver):
    """Mends the plans of a shop with side constraints."""

    def _delays(self, plan: Plan, table: Timetable) -> Integers:
        last_start = self._encoding.shop.side.traits["last_start"][plan.option[self._held]]
        return integers(
            np.maximum(super()._delays(plan, table), table.start[self._held] - last_start)
        )

    def _first_witness(self) -> Plan:
        """Order the core as if only machines mattered, with held starts together in batches."""
        plans = []
        for plan in map(self._core_first, (0, 1)):
            traits, order = self._encoding.shop.side.traits[plan.option], plan.order.tolist()
            batch, leaders = np.full(len(order), NONE, np.int64), dict[object, int]()
            for each in order:
                if traits[each]["kind"] != NONE and traits[each]["last_start"] < NEVER:
                    batch[each] = leaders.setdefault(
                        traits[each][["kind", "last_start"]].item(), each
                    )
            position = np.argsort(plan.order)
            last = dict(zip(batch[order].tolist(), range(len(order)), strict=True))
            turn = [position[each] if batch[each] == NONE else last[batch[each]] for each in order]
            together = plan._replace(order=plan.order[np.argsort(turn, kind="stable")], batch=batch)
            plans += [plan, *[together] * self._keeps_precedences(together)]
        return min(plans, key=self.excess)

    def _keeps_precedences(self, plan: Plan) -> bool:
        operations, position = self._shop.operations, np.argsort(plan.order)
        waiting = np.repeat(position, np.diff(operations.first_predecessor))
        return bool((position[operations.predecessors] < waiting).all())

    def _merged(self, plan: Plan, witness: Plan, in_line: bool) -> Plan:
        encoding, shop, count = self._encoding, self._encoding.shop, len(plan.order)
        is_core = np.zeros(count, bool)
        is_core[self._core] = is_core[shop.past.fixed] = True
        own, theirs = (encoding.timetable(each) for each in (plan, witness))
        crews = np.where(is_core.repeat(shop.side.width), theirs.side.crews, own.side.crews)
        if not encoding.is_repair:
            crews[~is_core.repeat(shop.side.width)] = NONE
        both = Plan(
            np.where(is_core, witness.option, plan.option),
            np.append(witness.order[is_core[witness.order]], plan.order[~is_core[plan.order]]),
            crews,
            np.where(is_core, theirs.side.leader, count + own.side.leader),
        )
        lanes = self._lanes(both, np.where(is_core, theirs.start, own.start), is_core, in_line)
        merge(shop, lanes, both, table := Timetable.empty(shop), merged := both.copy())
        return encoding.settled(merged, table)

    def _lanes(self, plan: Plan, start: Integers, is_core: np.ndarray, in_line: bool) -> Lanes:
        shop, order, begun = self._encoding.shop, plan.order.tolist(), len(self._shop.past.fixed)
        side, machines, first = (
            shop.side,
            len(shop.machines.calendar),
            shop.operations.first_predecessor,
        )
        size, load_of = np.zeros(len(order), np.int64), {}
        queues, lanes = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for _, run in groupby(range(begun, len(order)), lambda at: plan.batch[order[at]]):
            positions = list(run)
            load, size[positions[0]] = positions[0], len(positions)
            machine = int(shop.options.machine[plan.option[order[load]]])
            (lanes if is_core[order[load]] else queues)[machine].append(load)
            for position in positions:
                each = order[position]
                load_of[each], traits = load, side.traits[plan.option[each]]
                slots = range(traits["common"] * (position > load), traits["needs"] * is_core[each])
                for choice in (plan.crews[each * side.width + slot] for slot in slots):
                    lanes[machines + side.choices["resource"][choice]].append(load)
        arcs = {
            (load_of[before], load)
            for each, load in load_of.items()
            for before in shop.operations.predecessors[first[each] : first[each + 1]].tolist()
        }
        arcs.update(*(pairwise(queue) for queue in queues.values() if in_line))
        before, after = integers(sorted(arcs)).reshape(-1, 2).T
        turn = start[plan.order]
        all_lanes = range(machines + 1 + side.choices["resource"].max(initial=0))
        reserved = [sorted(lanes[lane], key=turn.__getitem__) for lane in all_lanes]
        edges = integers([0, *accumulate(map(len, reserved))])
        return Lanes(
            size,
            turn,
            integers(is_core[plan.order]),
            integers(np.bincount(after, minlength=len(order))),
            integers(np.searchsorted(before, np.arange(len(order) + 1))),
            after.copy(),
            edges[:-1].copy(),
            edges[1:].copy(),
            integers([*chain.from_iterable(reserved)]),
            Heaps.with_room(integers([len(order)])),
        )


@kernel(visits=lambda shop, *rest: 150 * len(rest[-1].order), has_side_constraints=True)
def merge(shop: Shop, lanes: Lanes, plan: Plan, table: Timetable, merged: Plan) -> None:
    """Place a plan's loads in order of time. One that would delay the core waits for it."""
    shop, lanes, table = by_reference(shop), by_reference(lanes), by_reference(table)
    clear(shop, table)
    wish_for(table, plan)
    placed = len(shop.past.fixed)
    for load in range(placed, len(plan.order)):
        if lanes.size[load] and not lanes.waits_for[load]:
            push(lanes.free, 0, lanes.turn[load] + 0.25 * (1 - lanes.is_core[load]), load)
    while lanes.free.size[0]:
        now = lanes.free.keys[0]
        load = pop(lanes.free, 0, 0)
        start, end = line_up(shop, table, plan, load)
        until = (
            NEVER if lanes.is_core[load] else first_delayed(shop, lanes, plan, table, start, end)
        )
        if now <= until < NEVER:
            push(lanes.free, 0, until + 0.5, load)
            continue
        position = load
        while position < load + lanes.size[load]:  # A batch may have had to be split.
            start, end = line_up(shop, table, plan, position)
            place_members(shop, table, start, end)
            position += table.side.size[0]
        for member in range(load, position):
            merged.order[placed] = plan.order[member]
            placed += 1
        lanes.waits_for[load] = NONE
        for arc in range(lanes.first_successor[load], lanes.first_successor[load + 1]):
            other = lanes.successors[arc]
            lanes.waits_for[other] -= 1
            if not lanes.waits_for[other]:
                turn = (
                    lanes.turn[other]
                    if lanes.is_core[other]
                    else max(lanes.turn[other], end) + 0.25
                )
                push(lanes.free, 0, max(now, turn), other)


@inline
def next_on(lanes: Lanes, lane: int) -> int:
    """Return where the first load of the core that is still to come on a lane is listed."""
    while lanes.upcoming[lane] < lanes.last[lane]:
        if lanes.waits_for[lanes.reserved[lanes.upcoming[lane]]] != NONE:
            break
        lanes.upcoming[lane] += 1
    return signed(lanes.upcoming[lane])


@inline
def first_delayed(
    shop: Shop, lanes: Lanes, plan: Plan, table: Timetable, start: int, end: int
) -> int:
    """Return the turn of a load of the core that the one timed last may delay, or `NEVER`."""
    roster, option = table.side.roster, table.side.members[0]
    lane = signed(shop.options.machine[option])
    index = next_on(lanes, lane)
    if index < lanes.last[lane]:
        other = lanes.reserved[index]
        if (
            machine_ready(shop, option, end, signed(plan.option[plan.order[other]]))
            > lanes.turn[other]
        ):
            return signed(lanes.turn[other])
    for number in range(roster.load[0].claims * (start < end)):
        claim = roster.claims[number]
        choice, until = shop.side.choices[claim.choice], min(end, start + claim.first)
        lane = len(shop.machines.calendar) + choice.resource
        first = index = next_on(lanes, lane)
        while index < lanes.last[lane] and lanes.turn[lanes.reserved[index]] < until:
            index += 1
        # There must be a unit for each of those, besides all that this load may take.
        unit = choice.first_unit + index - first + number
        if index > first:
            turn = signed(lanes.turn[lanes.reserved[first]])
            if unit >= choice.last_unit or roster.units[unit].free > turn:
                return turn
    return NEVER
