"""Cutting a piece out of a plan, and putting it back."""

import numpy as np

from fjsp.optimizers.core.arrays import (
    NEVER,
    NO_SIDE,
    NONE,
    REGULAR_MEASURES,
    Plan,
    Shop,
    arc_heads,
    indices,
    integers,
    members,
    records,
    waits,
)
from fjsp.optimizers.core.calendars import worked_by
from fjsp.optimizers.core.links import Links
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Indices, Integers, Records
from fjsp.optimizers.search.annealing import piece
from fjsp.optimizers.search.annealing.piece import Piece, Weights
from fjsp.optimizers.search.annealing.pricing import Prices
from fjsp.optimizers.search.annealing.side_constraints.cutting import Holds, company_of


class Cut:
    """The operations between two positions of a plan's order, as a piece.

    Without prices, the piece must reach to the end of the plan. It must split no batch, and its
    plans must state their crews and batches.
    """

    def __init__(
        self, shop: Shop, plan: Plan, table: Timetable, span: slice, prices: Prices | None = None
    ) -> None:
        self._shop, self._plan, self._table, self._span = shop, plan, table, span
        self.is_partial = prices is not None
        self.operations = operations = integers(plan.order[span])
        self._count = count = len(operations)
        self._options, owner = members(shop.operations.first_option, operations)
        self._machines, head = np.unique(shop.options.machine[self._options], return_inverse=True)
        self._origin = count + len(self._machines)
        self._node = np.full(len(plan.order), NONE)
        self._node[operations] = np.arange(count)

        nodes = records(piece.NODE, self._origin + 1, successor=self._origin, closes=NONE)
        end = np.zeros(len(nodes), np.int64)
        self._add_heads(nodes[count:-1], end[count:-1])
        options = self._encode_options(owner, count + head, end)
        first = np.searchsorted(owner, np.arange(count + 1))
        own = nodes[:count]
        own["first_option"], own["options"] = first[:-1], np.diff(first)
        self._shift = self._options[first[:-1]] - first[:-1]
        joins = self._add_predecessors(own)
        jobs, finals, weights = self._encode_goal()
        exits = records(piece.EXIT, 0) if prices is None else self._encode_exits(prices)
        limited = self._find_limited(options, own["successor"])
        if shop.side is not None:
            self._cut_company(owner, prices)
            held = owner[self._traits["last_start"] < NEVER]
            exits, limited = np.append(exits, self._unit_exits), np.union1d(limited, held)
        self._piece = Piece(
            nodes,
            options,
            joins,
            jobs,
            finals,
            exits,
            self._encode_lags(prices.advance if prices else 0),
            self._encode_former(),
            indices(limited),
            shop.past.most_changes,
            shop.options.fee[self._options],
            self._encode_lanes(),
            shop.machines.setups,
            shop.calendars,
            weights,
            indices(np.arange(count)),
            end,
            NO_SIDE,
        )

    def piece(self, plan: Plan | None = None) -> Piece:
        """Return a new piece: as it was cut, or as in a plan that differs only inside it."""
        plan, nodes = plan or self._plan, self._piece.nodes.copy()
        nodes["option"][: self._count] = plan.option[self.operations] - self._shift
        order = indices(self._node[plan.order[self._span]])
        made = self._piece._replace(nodes=nodes, order=order, end=self._piece.end.copy())
        if self._shop.side is None:
            return made
        own = self._traits, self._options, self._free, self._loads, self._exit_units
        return made._replace(side=company_of(self._shop, plan, self.operations, *own))

    def paste(self, found: Plan, plan: Plan) -> None:
        """Write a plan for the piece into one for the shop."""
        plan.option[self.operations] = found.option + self._shift
        plan.order[self._span] = self.operations[found.order]
        if self._shop.side is not None:
            width = self._shop.side.width
            plan.crews.reshape(len(plan.order), width)[self.operations] = found.crews.reshape(
                self._count, width
            )
            plan.batch[self.operations] = self.operations[found.batch]

    def plan(self, found: Plan) -> Plan:
        """Return the plan that the piece was cut from, with another for the piece."""
        self.paste(found, plan := self._plan.copy())
        return plan

    def _cut_company(self, owner: Integers, prices: Prices | None) -> None:
        shop, plan, table, side = self._shop, self._plan, self._table, self._shop.side
        self._traits = traits = side.traits[self._options]
        arcs, option = members(shop.operations.first_predecessor, traits["operation"])
        before = shop.operations.predecessors[arcs]
        wait = waits(shop, arcs, plan.option[before], self._options[option])
        arrival = (table.end[before] + wait) * (self._node[before] == NONE)
        np.maximum.at(traits["release"], option, arrival)
        traits["operation"] = owner
        holds = Holds.of(shop, plan, table)
        self._free = holds.free_before(self._span.start, side.free)
        following, self._exit_units = holds.next_after(self._span.stop)
        self._unit_exits = records(piece.EXIT, 0)
        if prices is not None:
            waiting = holds.operation[following]
            self._unit_exits = self._exits(waiting, prices, prices.hold_slack[following])
        outside = plan.option[(self._node == NONE) & (plan.batch == np.arange(len(plan.batch)))]
        loads = np.zeros(len(shop.machines.calendar), np.int64)
        np.add.at(loads, shop.options.machine[outside], shop.options.duration[outside])
        self._loads = loads[self._machines]

    def _on_each_machine(self, operations: Indices) -> Integers:
        """Return the last of some operations on each of the piece's machines, or `NONE`."""
        last = np.full(len(self._shop.machines.calendar), NONE)
        last[self._shop.options.machine[self._plan.option[operations]]] = operations
        return integers(last[self._machines])

    def _rows(self, machine: Indices, family: Indices) -> Integers:
        machines = self._shop.machines
        return integers(machines.first_setup[machine] + machines.families[machine] * family)

    def _add_heads(self, heads: Records, end: Integers) -> None:
        shop, chosen = self._shop, self._plan.option
        last = self._on_each_machine(self._plan.order[: self._span.start])
        family = np.where(last == NONE, 0, shop.options.family[chosen[last]])
        heads["row"] = self._rows(self._machines, family)
        heads["calendar"] = shop.machines.calendar[self._machines]
        free = np.maximum(self._table.end[last], shop.past.free[self._machines])
        end[:] = np.where(last == NONE, 0, free)
        load, own = self._table.load.copy(), chosen[self.operations]
        np.subtract.at(load, shop.options.machine[own], shop.options.duration[own])
        heads["load"] = load[self._machines]

    def _encode_options(self, owner: Integers, head: Integers, end: Integers) -> Records:
        shop, own = self._shop, self._options
        machine, family = shop.options.machine[own], shop.options.family[own]
        since, idle = shop.options.setup_from[own], np.zeros(len(own), np.int64)
        waiting = np.flatnonzero(since > end[head])
        cases = np.stack([shop.machines.calendar[machine], end[head], since], axis=1)[waiting]
        distinct, case = np.unique(cases, axis=0, return_inverse=True)
        lost = [
            worked_by(shop.calendars, calendar, until) - worked_by(shop.calendars, calendar, free)
            for calendar, free, until in distinct.tolist()
        ]
        idle[waiting] = integers(lost)[case.ravel()] - np.minimum(0, end[head])[waiting]
        return records(
            piece.OPTION,
            len(own),
            operation=owner,
            head=head,
            row=self._rows(machine, family),
            column=family,
            duration=shop.options.duration[own],
            idle=idle,
            limit=shop.options.limit[own],
            resumable=shop.options.resumable[own],
        )

    def _add_predecessors(self, nodes: Records) -> Records:
        """Give each operation one predecessor, and return the joins for any others."""
        operations = self._shop.operations
        arcs, owner = members(operations.first_predecessor, self.operations)
        before = operations.predecessors[arcs]
        inside, lag = self._node[before] != NONE, operations.lags[arcs]
        ready = operations.release[self.operations]
        np.maximum.at(ready, owner[~inside], (self._table.end[before] + lag)[~inside])
        before, owner, lag = self._node[before[inside]], owner[inside], lag[inside]
        nodes["successor"][before] = owner
        links, sources = Links.of(owner, before, lag, ready, self._origin)
        is_carried = np.append(operations.is_carried[arcs[inside]], 0 * ready)[sources]
        nodes["is_carried"] = is_carried[: self._count]
        nodes["predecessor"], nodes["wait"] = links.node, links.wait
        nodes["first_join"], nodes["last_join"] = links.first_join[:-1], links.first_join[1:]
        joins = {"predecessor": links.join_node, "wait": links.join_wait}
        return records(
            piece.JOIN, len(links.join_node), is_carried=is_carried[self._count :], **joins
        )

    def _encode_goal(self) -> tuple[Records, Indices, Weights]:
        """Take the jobs that end in the piece. The others are behind its exits, or done."""
        operations, goal, end = self._shop.operations, self._shop.goal, self._table.end
        job = operations.job[self.operations]
        arcs, owner = members(operations.first_successor, self.operations)
        goes_on = np.zeros(len(goal.due), bool)
        goes_on[operations.job[self._plan.order[self._span.stop :]]] = True
        is_final = ~goes_on[job]
        is_final[owner[operations.job[operations.successors[arcs]] == job[owner]]] = False
        finals = np.flatnonzero(is_final)[np.argsort(job[is_final], kind="stable")]
        own, first = np.unique(job[finals], return_index=True)
        settled, done = np.zeros(len(goal.due), np.int64), self._plan.order[: self._span.start]
        np.maximum.at(settled, operations.job[done], end[done])
        jobs = records(
            piece.JOB,
            len(own),
            first_final=first,
            last_final=np.append(first, len(finals))[1:],
            settled=settled[own],
            release=goal.release[own],
            due=goal.due[own],
            weight=goal.weight[own],
        )
        outside = np.where(goes_on, self._table.completion, settled)
        lateness = np.where(outside > 0, outside - goal.due, -NEVER)
        weights = {name: getattr(goal, name) for name in REGULAR_MEASURES}
        least = {
            "least_makespan": int(outside.max()),
            "least_lateness": int(lateness.max(initial=0)),
        }
        return (
            jobs,
            indices(finals),
            Weights(**weights, soft_lags=self._shop.soft_lags.price, **least),
        )

    def _encode_exits(self, prices: Prices) -> Records:
        shop, count = self._shop, self._count
        arcs, owner = members(shop.operations.first_successor, self.operations)
        successors = shop.operations.successors[arcs]
        leaves = self._node[successors] == NONE
        following = self._on_each_machine(self._plan.order[self._span.stop :][::-1])
        heads, following = count + np.flatnonzero(following != NONE), following[following != NONE]
        owner, waiting = owner[leaves], np.append(successors[leaves], following)
        chosen, leaving = self._plan.option, self.operations[owner]
        out = integers(shop.operations.arcs_out[arcs[leaves]])
        lag = waits(shop, out, chosen[leaving], chosen[successors[leaves]])
        return self._exits(
            waiting,
            prices,
            np.append(prices.arc_slack[arcs[leaves]], prices.machine_slack[following]),
            node=np.append(owner, heads),
            column=np.append(0 * owner, shop.options.family[chosen[following]]),
            lag=np.append(lag, 0 * heads),
        )

    def _exits(
        self, waiting: Integers, prices: Prices, slack: Integers, **fields: object
    ) -> Records:
        shop = self._shop
        calendar = shop.machines.calendar[shop.options.machine[self._plan.option[waiting]]]
        terms = {"due": prices.ready[waiting], "slack": slack, "price": prices.price[waiting]}
        return records(piece.EXIT, len(waiting), calendar=calendar, closes=NONE, **terms, **fields)

    def _encode_lanes(self) -> Records:
        machines, own = self._shop.machines, self._machines
        is_further = np.diff(machines.owner[own], prepend=NONE) == 0
        return records(piece.LANE, len(own), rate=machines.rate[own], is_further=is_further)

    def _encode_lags(self, advance: int) -> Records:
        shop, table, node = self._shop, self._table, self._node
        arcs = np.flatnonzero(shop.soft_lags.most < NEVER)
        if not len(arcs):
            return records(piece.LAG, 0)
        before, after = shop.operations.predecessors[arcs], arc_heads(shop.operations)[arcs]
        start = table.end[after] - shop.options.duration[self._plan.option[after]]
        most = (
            shop.soft_lags.most[arcs]
            + table.end[before] * (node[before] == NONE)
            - (start - advance) * (node[after] == NONE)
        )
        ends = np.where(node == NONE, self._origin, node)
        lags = records(piece.LAG, len(arcs), before=ends[before], after=ends[after], most=most)
        return np.compress(lags["before"] != lags["after"], lags)

    def _encode_former(self) -> Records:
        past, own = self._shop.past, self.operations
        if (past.start[own] == NONE).all():
            return records(piece.FORMER, 0)
        option = np.where(past.option[own] == NONE, NONE, past.option[own] - self._shift)
        times = {"start": past.start[own], "end": past.end[own]}
        return records(piece.FORMER, len(own), **times, option=option, rank=past.rank[own])

    def _find_limited(self, options: Records, successor: Indices) -> Integers:
        """Return the operations with limits, but for those whose successors' limits say it all."""
        least = np.full(self._count, NEVER)
        np.minimum.at(least, options["operation"], options["limit"])
        most = np.zeros(self._origin + 1, np.int64)
        np.maximum.at(most, options["operation"], options["limit"])
        most[self._origin] = NEVER
        return np.flatnonzero(least < most[successor])
