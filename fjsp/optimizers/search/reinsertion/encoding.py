"""From a shop to a board, and between plans and layouts."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fjsp.domain.constraints.relations import Adjacency, MachineLink, TimeLag
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.core.arrays import (
    NEVER,
    NO_SIDE,
    NONE,
    Plan,
    indices,
    integers,
    records,
)
from fjsp.optimizers.core.crews import Roster
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.state_encoding import fixed_times
from fjsp.optimizers.core.timetable import Timetable, rewind
from fjsp.optimizers.dispatching.heap import Heaps
from fjsp.optimizers.jit.compiler import Integers, Records
from fjsp.optimizers.search.reinsertion import board as kinds
from fjsp.optimizers.search.reinsertion.board import Board, Layout
from fjsp.optimizers.search.reinsertion.gaps import MOST_GAPS
from fjsp.optimizers.search.reinsertion.relation_encoding import encode_relations
from fjsp.optimizers.search.reinsertion.strands import Strands

_LONGEST_STRAND = 200
# The trail has room for this many changes for each node.
_TRAIL = 40
_SHY = 0.1


class Frame:
    """What all boards of one shop share.

    Attributes:
        bundles: For each operation, the least of those that precedences link it with.
    """

    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._shop = encoding, (shop := encoding.shop)
        rewind(shop, begun := Timetable.empty(shop))
        self._begun, self._count = begun, len(encoding.keys)
        order = integers(encoding.topological_order())
        self._order = order[~np.isin(order, shop.past.fixed)]
        job = shop.operations.job
        self._members = self._order[np.argsort(job[self._order], kind="stable")]
        self._least = np.minimum.reduceat(
            shop.options.duration, integers(shop.operations.first_option[:-1])
        )
        self._facts, self._relations = self._encode_facts(), encode_relations(encoding)
        self._fixed = fixed_times(encoding.past, encoding.step)
        self._strands = Strands(encoding)
        self.bundles = self._strands.bundles
        self._longest = min(_LONGEST_STRAND, int(np.bincount(self.bundles).max()))

    def board(self) -> Board:
        """Return a board with nothing on it."""
        encoding, shop, count = self._encoding, self._shop, self._count
        choices = int(np.diff(shop.operations.first_option).max())
        nodes = count + len(shop.machines.calendar)
        return Board(
            shop,
            encoding.back_arcs,
            self._relations._replace(
                **{
                    name: getattr(self._relations, name).copy()
                    for name in ("groups", "marks", "room")
                }
            ),
            self._facts,
            self._members,
            max(1, round(self._least[self._members].sum() / max(1, len(self._members)))),
            encoding.earliness,
            to_ticks(encoding.index.known_until) // encoding.step,
            now=self.empty_layout(),
            kept=self.empty_layout(),
            best=self.empty_layout(),
            jobs=self._encode_jobs(),
            lifted=np.zeros(count, np.int64),
            cuts=np.zeros(count + 2, np.int64),
            gaps=records(kinds.GAP, self._longest * max(MOST_GAPS, 2 * choices)),
            first_gap=np.zeros(self._longest + 1, np.int64),
            heap=Heaps.with_room(integers([count])),
            trail=records(kinds.CHANGE, _TRAIL * nodes),
            totals=records(kinds.TOTALS, self._longest + 1),
            status=records(kinds.STATUS, 1),
            taste=records(kinds.TASTE, 1),
            loads=self._begun.load,
            ends=np.zeros(count, np.uint32),
            dice=np.zeros(1, np.uint64),
            side=Roster.empty(shop.side, shop.calendars, count) if encoding.side else NO_SIDE,
        )

    def empty_layout(self) -> Layout:
        """Return a layout of empty rings."""
        count, side = self._count, self._shop.side
        own = np.arange(count + len(self._begun.last))
        nodes = records(kinds.NODE, len(own), option=NONE, previous=own, next=own, is_loose=True)
        nodes["start"][self._shop.past.fixed], nodes["end"][self._shop.past.fixed] = self._fixed
        heads = nodes[count:]
        heads["option"], heads["end"] = self._begun.last, self._begun.free
        heads["start"], heads["latest"], heads["latest_end"] = -NEVER, NEVER, NEVER
        width, units = (side.width, len(side.free)) if side else (0, 0)
        own = np.arange(count * width + units)
        claims = records(kinds.CLAIM, len(own), previous=own, next=own, cursor=own)
        claims["operation"] = np.append(np.arange(count).repeat(width), np.full(units, NONE))
        claims["unit"] = np.append(np.full(count * width, NONE), np.arange(units))
        claims["first"][count * width :] = side.free if side else 0
        return Layout(nodes, self._order.copy(), claims, np.full(count * width, NONE, np.int64))

    def layout(self, plan: Plan, table: Timetable, is_left_out: np.ndarray) -> Layout:
        """Return the layout of a plan that has been timed, without some operations."""
        layout, order = self.empty_layout(), integers(plan.order[len(self._shop.past.fixed) :])
        layout.order[:] = order[np.argsort(table.start[order], kind="stable")]
        order, nodes = order[~is_left_out[order]], layout.nodes
        nodes["option"][order] = plan.option[order]
        nodes["start"][order], nodes["end"][order] = table.start[order], table.end[order]
        _close_rings(nodes, order, self._count + self._shop.options.machine[plan.option[order]])
        if self._encoding.side:
            leader = table.side.leader[order]
            nodes["joined"][order[1:]] = leader[1:] == leader[:-1]
            layout.crews[:] = table.side.crews
            slots = integers([*self._claim_units(layout, order)])
            _close_rings(layout.claims, slots, len(layout.crews) + layout.claims["unit"][slots])
        return layout

    def plan(self, layout: Layout) -> Plan:
        """Return the plan of a layout that has every operation."""
        nodes, past, order = layout.nodes[: self._count], self._shop.past, self._order
        leader = np.where(nodes["joined"], nodes["previous"], np.arange(self._count))
        while (leader[leader] != leader).any():
            leader = leader[leader]
        order = order[np.lexsort((leader[order], nodes["rank"][order], nodes["start"][order]))]
        option = nodes["option"].copy()
        option[past.fixed] = past.option[past.fixed]
        plan = Plan(indices(option), indices([*past.fixed, *order]), start=nodes["start"].copy())
        if self._encoding.side:
            return plan._replace(crews=layout.crews.copy(), batch=leader)
        return plan

    def strands(
        self, is_missing: np.ndarray, starts: Integers | None = None, blame: Integers | None = None
    ) -> tuple[Integers, Integers]:
        """Return some operations in the order to build them in, and where each strand ends.

        That order goes by blame, and then by their starts in another plan or else by urgency.
        """
        strand, order = self._strands.of, self._order[is_missing[self._order]]
        is_awaited, back_arcs = np.zeros(self._count, bool), self._encoding.back_arcs
        is_awaited[back_arcs.linked[back_arcs.nodes["first_after"][self._count] :]] = True
        if starts is None:
            urgencies = self._urgencies()
        else:
            middles = np.bincount(strand, starts) / np.maximum(1, np.bincount(strand))
            urgencies = [integers(middles)[strand]]
        urgencies += [*([] if blame is None else [-blame]), np.where(is_awaited, 0, 1)]
        keys = np.full((len(urgencies), self._count), NEVER)
        for key, urgency in zip(keys, urgencies, strict=True):
            np.minimum.at(key, strand[order], urgency[order])
        own, turn = np.unique(strand[order]), np.zeros(self._count, np.int64)
        turn[[*self._strands.in_turn(own[np.lexsort(keys[:, own])].tolist())]] = range(len(own))
        order = order[np.argsort(turn[strand[order]], kind="stable")]
        edges = [*np.flatnonzero(np.diff(strand[order], prepend=NONE)).tolist(), len(order)]
        cuts = [cut for a, b in pairwise(edges) for cut in range(a, b, self._longest)]
        return order, integers([*cuts, len(order)])

    def strained(self, table: Timetable) -> np.ndarray:
        """Return which operations wait too long in a timetable, or block their machines."""
        operations, back_arcs = self._shop.operations, self._encoding.back_arcs.nodes[: self._count]
        first = np.arange(self._count).repeat(np.diff(operations.first_successor))
        most = np.where(back_arcs["blocking"], 0, back_arcs["max_lag"])
        waits = table.start[operations.successors] - table.end[first]
        return np.isin(np.arange(self._count), first[waits > most[first]])

    def _urgencies(self) -> list[Integers]:
        """Return what the operations are sorted by, the most important last."""
        shop, operations = self._shop, self._shop.operations
        limit = np.maximum.reduceat(shop.options.limit, integers(operations.first_option[:-1]))
        # Work that is tied to other work finds its place most easily on an empty board.
        is_tied = np.zeros(self._count, bool)
        for each in self._encoding.index.constraints.all_relations:
            if isinstance(each, TimeLag | Adjacency | MachineLink):
                is_tied[[self._encoding.numbers[key] for key in each.operations]] = True
        return [
            -self._facts["tail"],
            operations.release,
            shop.goal.due[operations.job] * self._minds_due_dates(),
            np.minimum(np.minimum(limit, self._facts["last_start"]), NEVER - is_tied),
        ]

    def _minds_due_dates(self) -> bool:
        goal = self._shop.goal
        weights = goal.total_tardiness, goal.max_tardiness, goal.tardy_jobs
        return any(weights) or self._encoding.earliness > 0

    def _encode_facts(self) -> Records:
        shop, back_arcs = self._shop, self._encoding.back_arcs
        job, least, tail = shop.operations.job.tolist(), self._least.tolist(), [0] * self._count
        arcs, linked = (
            back_arcs.nodes[["first_after", "last_after", "lag"]].tolist(),
            back_arcs.linked.tolist(),
        )
        for operation in reversed(self._order.tolist()):
            first, last, lag = arcs[operation]
            own = (other for other in linked[first:last] if job[other] == job[operation])
            tail[operation] = max((lag + least[other] + tail[other] for other in own), default=0)
        last_start = back_arcs.nodes["last_start"][: self._count]
        facts = records(kinds.FACT, self._count, job=job, tail=tail, last_start=last_start)
        facts["place"][self._members] = np.arange(len(self._members))
        if shop.side is not None:
            traits = shop.side.traits
            np.minimum.at(facts["last_start"], traits["operation"], traits["last_start"])
        return facts

    def _encode_jobs(self) -> Records:
        shop, goal, members = self._shop, self._shop.goal, self._members
        job, least = shop.operations.job[members], self._begun.completion.copy()
        ends = shop.operations.release + self._least + self._facts["tail"]
        np.maximum.at(least, job, ends[members])
        edges = np.searchsorted(job, np.arange(len(least) + 1))
        # Making another job late is pointless where that costs far more than being early.
        lightest = goal.weight[goal.weight > 0].min(initial=np.inf) if goal.total_tardiness else 0
        is_shy = 2 * self._encoding.earliness * goal.weight < goal.total_tardiness * lightest
        boldness = np.where(is_shy, _SHY, 1)
        fields = {"first": edges[:-1], "last": edges[1:], "least": least, "boldness": boldness}
        return records(kinds.JOB, len(least), **fields)

    def _claim_units(self, layout: Layout, order: Integers) -> Iterator[int]:
        """Give each claim the unit that has been idle least, and yield those that hold one."""
        side, claims = self._shop.side, layout.claims
        free, width, crews = side.free.tolist(), side.width, layout.crews.tolist()
        units = side.choices[["first_unit", "last_unit"]].tolist()
        firsts = side.needs["first"].tolist()
        nodes = layout.nodes[order]
        needs = side.traits[nodes["option"]][["first_need", "needs", "common"]].tolist()
        rows = zip(
            order.tolist(),
            nodes[["start", "end", "joined", "previous"]].tolist(),
            needs,
            strict=True,
        )
        for operation, (start, end, joined, previous), (first_need, count, common) in rows:
            for index in range(count if start < end else 0):
                slot, first = operation * width + index, firsts[first_need + index]
                if joined and index < common:
                    unit = claims["unit"][previous * width + index]
                else:
                    own = range(*units[crews[slot]])
                    *_, unit = min((free[u] > start, abs(free[u] - start), u) for u in own)
                free[unit] = min(end, start + first)
                claims["unit"][slot], claims["first"][slot] = unit, first
                yield slot


def _close_rings(ring: Records, items: Integers, heads: Integers) -> None:
    """Link some items, in their order, each into the ring of its head."""
    owners = np.unique(heads)
    heads = np.append(owners, heads)
    by_ring = np.argsort(heads, kind="stable")
    items, heads = np.append(owners, items)[by_ring], heads[by_ring]
    following = np.where(np.diff(heads, append=NONE) == 0, np.roll(items, -1), heads)
    ring["next"][items], ring["previous"][following] = following, items
