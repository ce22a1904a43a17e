"""The disjunctive graph once every operation has a machine and a place in its order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from fjsp.domain.analysis.earliest import settle
from fjsp.domain.analysis.latest import latest_times
from fjsp.domain.analysis.lineup import Members, Sequences, in_turn
from fjsp.domain.analysis.network import Arc, Network, has_more_orders
from fjsp.domain.analysis.roster import Roster
from fjsp.domain.analysis.running_crews import staffed
from fjsp.domain.analysis.turns import along_arcs, beside_the_queues, one_by_one, span_of
from fjsp.domain.constraints.pegging import pegging_by
from fjsp.domain.constraints.relations import Disjunction, TimeLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.errors import CycleError, FjspError
from fjsp.domain.index.crews import Crew, can_serve, claims_of, least_work, meets_needs, work_of
from fjsp.domain.index.instant_steps import listed_as_run
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import reported_run
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.support.model import kept_with_model
from fjsp.domain.time.calendar import Period
from fjsp.domain.time.ticks import to_ticks


class OrientedGraph(Network):
    """The earliest and the latest times that an order for each machine allows, in ticks.

    The earliest keep every time lag, all blocking and every ban on idling, as far as delaying work
    can. Where they miss a deadline, a pinned start or a limit from work that has begun, all times
    do.

    Args:
        shop: The shop.
        sequences: Each machine's operations, in order.
        begun: The lines of work that has begun. By default they follow from the shop's `actual`s.
        like: Lines whose batches, crews, and turns at resources and in disjunctions are kept where
            they can be. Any other operation runs alone, with a crew that is free first, and has the
            turn of the time that it would otherwise start at.
        as_given: Whether to keep the times of those lines, which must be a feasible schedule, in
            place of the earliest.

    Attributes:
        crews: Of the operations that have any.
        order: The operations, each after all that forward arcs make it wait for.

    Raises:
        CycleError: The orders contradict the jobs' own, or lags, blocking or a ban on idling.
    """

    @in_bulk()
    def __init__(
        self,
        shop: ShopIndex,
        sequences: Sequences,
        begun: Iterable[ScheduledOperation] = (),
        like: Iterable[ScheduledOperation] = (),
        *,
        as_given: bool = False,
    ) -> None:
        now = shop.known_until
        reported = [
            scheduled(key, a.machine, *reported_run(shop, key, a, now), a.resources)
            for key, a in shop.reported.items()
        ]
        self._begun = {line.key: line for line in (*staffed(shop, reported, now), *begun)}
        self._like = {line.key: line for line in like} if as_given or has_more_orders(shop) else {}
        super().__init__(shop, sequences, self._begun, self._like)
        self._given = {k: (to_ticks(o.start), to_ticks(o.end)) for k, o in self._like.items()}
        self.add_lags(beside_the_queues(self, self._given))
        # With limits, only the given times are sure to share the units out in a way that works.
        floors = {k: run[0] for k, run in self._given.items() if as_given or self.has_limit_arcs}
        is_ranked = self._given.keys() >= shop.operations.keys()
        disjunctions = shop.constraints.all_of(Disjunction)
        has_turns = shop.all_needs or disjunctions
        if not (is_ranked and has_turns):
            self._time(in_turn(self.loads, self._arcs()), None, floors)
        if shop.constraints.stocks:
            self._peg()
            self._time(in_turn(self.loads, self._arcs()), None, floors)
        if has_turns:
            if self.other_lags and not self._given.keys() >= self.works.keys():
                with suppress(CycleError):  # These times only rank, and crews may change them.
                    settle(self, floors)
            turns = self._take_turns(disjunctions)
            if self.has_limit_arcs:
                floors = {key: run[0] for key, run in self._given.items()}
            self._time(turns, Roster(shop) if shop.all_needs else None, floors)
        self._causes = settle(self, {}) if self.has_limit_arcs and not as_given else {}

    @cached_property
    def makespan(self) -> int:
        """The last of the earliest ends."""
        return max(0, *(end for _, end in self.times.values()))

    @in_bulk()
    def delay(self, not_before: Mapping[OperationKey, int]) -> None:
        """Start each operation no sooner than some time, and keep all orders."""
        self._causes = settle(self, not_before)

    def lines(self) -> Sequence[ScheduledOperation]:
        """Return every operation at its earliest."""
        lines = [
            scheduled(key, self.machine[key], *self.times[key], self._crew_at_work(key))
            for key in self.shop.operations
        ]
        return listed_as_run(self.shop, lines, self.order)

    def _crew_at_work(self, key: OperationKey) -> Sequence[str]:
        """At other times, a relay's members may have their turns in another order, or none."""
        shop, crew = self.shop, self.crews.get(key, ())
        if key in shop.reported or not (
            shop.relays and meets_needs(shop, key, self.machine[key], crew)
        ):
            return crew
        return [shop.as_worked(name, self.machine[key], *self.times[key]) for name in crew]

    def tail(self, key: OperationKey) -> int:
        """Return the time that must remain after an operation ends."""
        return self.makespan - self._latest[key][1]

    def slack(self, key: OperationKey) -> int:
        """Return how much later an operation could start without delaying the makespan."""
        return self._latest[key][0] - self.times[key][0]

    def critical_path(self) -> list[OperationKey]:
        """Return a chain of operations that fixes the makespan: each waits for the one before.

        Where one waits for another of its batch, both are in it.
        """
        path = [max(reversed(self.order), key=lambda key: self.times[key][1])]
        passed: set[Members] = set()
        while True:
            passed.add(self.loads[path[-1]])
            _, cause, member, *_ = self._holding_arc(path[-1], passed)
            path += [member] * (member != path[-1])
            if cause == member:
                return path[::-1]
            path.append(cause)

    def moved(self, key: OperationKey, machine: str, position: int | None) -> Sequences:
        """Return the orders with an operation elsewhere. By default it keeps its place in time."""
        if key in self.begun:
            raise FjspError(f"{key} has begun, so it cannot be moved")
        sequences = {m: [k for k in keys if k != key] for m, keys in self.sequences.items()}
        queue = sequences.setdefault(machine, [])
        if position is None:
            rank = {other: (self.times[other][0], i) for i, other in enumerate(self.order)}
            position = sum(rank[other] < rank[key] for other in queue)
        elif not 0 <= position <= len(queue):
            raise FjspError(f'"{machine}" has positions 0 to {len(queue)}, not {position}')
        if machine not in self.shop.unlimited and self.begun.keys() & queue[position:]:
            raise FjspError(f'{key} cannot go before work that has begun on "{machine}"')
        queue.insert(position, key)
        return sequences

    def latest_for(
        self, job_deadlines: Mapping[str, int], held: Mapping[OperationKey, float]
    ) -> dict[OperationKey, Period]:
        """Return each operation's last start and when it must end, with some starts held.

        The shop's own deadlines, lags, blocking and bans on idling count as well.
        """
        return latest_times(self, job_deadlines, held)

    @cached_property
    def _latest(self) -> dict[OperationKey, Period]:
        shop = self.shop
        return self.latest_for(dict.fromkeys(shop.jobs, self.makespan), shop.pinned_starts)

    def _arcs(self) -> Iterator[tuple[OperationKey, OperationKey]]:
        yield from ((a, b) for b, keys in self.predecessors.items() for a in keys)
        yield from ((a, b) for b, a in self.previous.items())
        yield from ((lag.before, b) for b, lags in self.forward_lags.items() for lag in lags)

    def _peg(self) -> None:
        """Add the arcs from the supplies that operations get, if they take turns by their times."""
        awaited: dict[OperationKey, list[OperationKey]] = {key: [] for key in self.shop.operations}
        for before, after in self._arcs():
            awaited[after].append(before)
        ledgers = self.shop.constraints.stocks
        arcs, releases = pegging_by(
            ledgers, awaited, self._turn, lambda key: self._turn(key)[1], self.begun.__contains__
        )
        self.add_lags(TimeLag(Rule("materials"), a, b, True, False, 0) for a, b in sorted(arcs))
        self.supplied = dict(releases)

    def _take_turns(self, disjunctions: Sequence[Disjunction]) -> list[Members]:
        """Order the groups of each disjunction, and return an order of the loads that agrees."""
        singles = []
        for each in disjunctions:
            if len(each.operations) == len(each.groups):
                singles.append(each)
                continue
            groups = sorted(each.groups, key=lambda group: span_of(group, self._turn))
            if not all(key in self._given for key in each.operations):
                groups = along_arcs(groups, self._arcs())
            self.add_lags(one_by_one(self, each._replace(groups=groups), self._given))
        turns = in_turn(self.loads, self._arcs(), self._turn)
        place = {key: number for number, members in enumerate(turns) for key in members}
        for each in singles:
            groups = sorted(each.groups, key=lambda group: place[group[0]])
            self.add_lags(one_by_one(self, each._replace(groups=groups), self._given))
        # A lag within one batch can never hold, and only a new order shows that.
        return in_turn(self.loads, self._arcs(), place.__getitem__) if singles else turns

    def _turn(self, key: OperationKey) -> Period:
        """Rank a load by its given times, or else by those that it has without resources."""
        return self._given.get(key) or self.times[key]

    def _time(
        self, turns: list[Members], roster: Roster | None, floors: Mapping[OperationKey, int]
    ) -> None:
        """Run the loads in turn, by forward arcs. Without a roster, no resource is waited for."""
        shop, self.turns, self.order = self.shop, turns, [key for each in turns for key in each]
        self.times, self.works, self.handovers = dict(self.begun), {}, {}
        self.crews: dict[OperationKey, Crew] = {k: o.resources for k, o in self._begun.items()}
        for holds in ScheduleIndex(shop, [*self._begun.values()]).holds.values() if roster else ():
            roster.add(holds)  # type: ignore[union-attr]
        for members in turns:
            if (key := members[0]) in self.begun:
                continue
            machine, ready = self.machine[key], max(self._ready(k, floors) for k in members)
            if roster:
                crews = self._crews_for(members, roster, ready)
                work = work_of(shop, machine, crews)
                claims = claims_of(shop, machine, crews) if work.ticks else []
                run = work.earliest(max([ready, *(time for time, _ in roster.waits(claims))]))
                self.handovers[key] = roster.take(claims, *run)
                self.crews |= crews
            else:
                alone = shop.all_needs or len(members) == 1
                work = (
                    least_work(shop, key, machine)
                    if alone
                    else work_of(shop, machine, dict.fromkeys(members, ()))
                )
                run = work.earliest(ready)
            for member in members:
                self.works[member], self.times[member] = work, run

    def _crews_for(self, members: Members, roster: Roster, ready: int) -> dict[OperationKey, Crew]:
        machine, like = self.machine[key := members[0]], self._like
        crews: dict[OperationKey, Crew] = {k: like[k].resources for k in members if k in like}
        if crews and can_serve(self.shop, machine, crews):
            return crews
        return {key: roster.free_crew(key, machine, ready)}

    def _ready(self, key: OperationKey, floors: Mapping[OperationKey, int]) -> int:
        times = (arc.time for arc in self.own_arcs(key))
        return max(self.release(key), floors.get(key, 0), *times)

    def _holding_arc(self, key: OperationKey, passed: set[Members]) -> Arc:
        """Return the arc that holds an operation's load, but from none that a path has passed."""
        # Of arcs that tie, any but the one that raised it may only lead round a cycle.
        raised_by = self._causes.get(self.loads[key][0])
        arcs = self.forward_arcs([*dict.fromkeys([key, *self.loads[key]])])

        def is_open(arc: Arc) -> bool:
            return arc.cause == arc.waiter or self.loads[arc.cause] not in passed

        if raised_by and is_open(raised_by):
            return raised_by
        return max(filter(is_open, arcs), key=lambda arc: arc.time)


@kept_with_model
def graph_of(plan: ScheduleIndex) -> OrientedGraph | None:
    """Return the graph of a feasible schedule, if it has one."""
    begun = (plan.by_key[key] for key in plan.shop.reported)
    try:
        return OrientedGraph(plan.shop, plan.sequences(), begun, plan.lines)
    except FjspError:
        return None
