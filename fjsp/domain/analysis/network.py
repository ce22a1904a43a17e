"""What each operation waits for, once it has a machine and a place in its order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from fjsp.domain.analysis.lineup import Members, Sequences, assignment, loads_in
from fjsp.domain.analysis.roster import Handover
from fjsp.domain.constraints.relations import NoIdle, TimeLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.errors import CycleError
from fjsp.domain.index.crews import Work, least_time
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import busy_until, released_at, require_fit, setup_between
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.calendar import Period
from fjsp.domain.time.ticks import to_ticks

NO_TIMES = "in this order, no times keep {}"
OWN_LIMITS = "their greatest waits and blocking"


class Arc(NamedTuple):
    """What lets an operation start at a time.

    Attributes:
        time: When it does.
        cause: What is waited for, or for a release the operation itself.
        waiter: What waits.
        gap: How long after the end of the cause that is, if nothing pauses.
        from_start: Whether it counts from the start of the cause, should that pause.
        to_end: Whether it counts to the end of the waiter, likewise.
        spans_breaks: Whether the gap is working time back from the cause, which breaks stretch.
        rule: The constraint that it comes from, if any.
    """

    time: int
    cause: OperationKey
    waiter: OperationKey
    gap: int = 0
    from_start: bool = False
    to_end: bool = False
    spans_breaks: bool = False
    rule: Rule | None = None


class Handoff(NamedTuple):
    """The point of `giver` at which a machine that may not idle is left to `taker`.

    That is its end. After blocking work, it is the start of the successor that frees the machine.
    """

    rule: Rule
    giver: OperationKey
    at_end: bool
    taker: OperationKey


class Network:
    """The arcs between a shop's operations, in ticks. `OrientedGraph` finds their times.

    Work that has begun stays where it is, and waits for nothing. The arcs of jobs, machines and
    resources lead forwards. So do the time lags by which one operation is over before another
    starts. Other lags, greatest waits, blocking and bans on idling may close cycles.

    Attributes:
        sequences: Each machine's operations, in order.
        machine: Each operation's machine.
        begun: The times of the work that has begun.
        loads: For each operation, those of its batch or itself alone.
        predecessors: Those in the shop, unless it has begun.
        previous: An operation of the load before it on its machine, unless it has begun. An
            unlimited machine has no such order.
        awaited: The successors of the blocking work in that load, if they are not in its own.
        followers: The maximum lags from an operation to its successors that have not begun.
        forward_lags: The time lags that lead forwards, by the operation that they lead to.
        other_lags: The rest, likewise. One that leads to work that has begun only limits slack.
        supplied: When the deliveries are in that some operations are pegged to.
        handoffs: On machines that may not idle, by their givers.
        handovers: For the first of each load, who had its resources before.
        works: What it takes to run each operation that has not begun.
        turns: The loads, each after all that forward arcs make it wait for.
        times: Each operation's earliest start and end.
    """

    def __init__(
        self,
        shop: ShopIndex,
        sequences: Sequences,
        begun: Mapping[OperationKey, ScheduledOperation],
        like: Mapping[OperationKey, ScheduledOperation],
    ) -> None:
        self.shop, self.sequences = shop, sequences
        self.machine = assignment(shop, sequences)
        self.begun = {key: (to_ticks(o.start), to_ticks(o.end)) for key, o in begun.items()}
        for key, machine in self.machine.items():
            if key not in self.begun:
                require_fit(shop, key, machine)
        self.loads: dict[OperationKey, Members] = dict.fromkeys(shop.operations, ())
        self.previous: dict[OperationKey, OperationKey] = {}
        for machine, keys in sequences.items():
            queue = list(loads_in(shop, machine, keys, like, self.begun))
            self.loads |= {key: members for members in queue for key in members}
            pairs = ((key, a[-1]) for a, b in pairwise(queue) for key in b)
            if machine not in shop.unlimited:
                self.previous |= {key: before for key, before in pairs if key not in self.begun}
        self.predecessors = shop.predecessors | dict.fromkeys(self.begun, ())
        self.awaited = dict(self._find_awaited(begun))
        self.followers = {
            key: {other: lag.ticks for other, lag in lags.items() if other not in self.begun}
            for key, lags in shop.constraints.max_lags.items()
        }
        self._holders = dict(self._find_holders())
        self.forward_lags: dict[OperationKey, list[TimeLag]] = {}
        self.other_lags: dict[OperationKey, list[TimeLag]] = {}
        self.add_lags(shop.constraints.all_of(TimeLag))
        self.supplied: dict[OperationKey, int] = {}
        self.handoffs: dict[OperationKey, list[Handoff]] = {}
        for handoff in self._find_handoffs(begun, like):
            self.handoffs.setdefault(handoff.giver, []).append(handoff)
        self.handovers: dict[OperationKey, list[Handover]] = {}
        self.works: dict[OperationKey, Work] = {}
        self.turns: list[Members] = []
        self.times: dict[OperationKey, Period] = {}

    @property
    def has_limit_arcs(self) -> bool:
        """Whether any arc may close a cycle."""
        return bool(self.followers or self.awaited or self.other_lags or self.handoffs)

    def add_lags(self, lags: Iterable[TimeLag]) -> None:
        """Take in further arcs."""
        for lag in lags:
            # Steps of no duration at one moment may be queued against the lag between them.
            is_forward = lag.is_plain and lag.after not in self.begun
            is_forward = is_forward and (lag.ticks > 0 or any(map(self._lasts, lag.operations)))
            own = self.forward_lags if is_forward else self.other_lags
            own.setdefault(lag.after, []).append(lag)

    def release(self, key: OperationKey) -> int:
        """Return when an operation may start, whatever other work does."""
        return max(released_at(self.shop, key), self.supplied.get(key, 0))

    def setup_before(self, key: OperationKey) -> int:
        """Return the setup of an operation that follows another on its machine."""
        return setup_between(self.shop, self.machine[key], self.previous[key], key)

    def wait(self, before: OperationKey, after: OperationKey) -> int:
        """Return the least time from an operation's end to the start of a successor."""
        return self.shop.constraints.wait(before, after, self.machine[before], self.machine[after])

    def length(self, key: OperationKey) -> int:
        """Return how long an operation takes: without pauses, unless it has begun."""
        if key in self.begun:
            return self.begun[key][1] - self.begun[key][0]
        return self.works[key].ticks

    def own_arcs(self, key: OperationKey) -> Iterator[Arc]:
        """Yield when its machine, each predecessor and each forward lag let an operation start."""
        if (before := self.previous.get(key)) is not None:
            setup = self.setup_before(key)
            yield Arc(self._set_up(key, self.times[before][1], setup), before, key, setup)
        if holder := self._holders.get(key):
            yield Arc(self.begun[holder][1], holder, key)
        for before in self.predecessors[key]:
            wait = self.wait(before, key)
            yield Arc(self.times[before][1] + wait, before, key, wait)
        for rule, before, _, _, _, ticks, _ in self.forward_lags.get(key, ()):
            yield Arc(self.times[before][1] + ticks, before, key, ticks, rule=rule)

    def forward_arcs(self, members: Sequence[OperationKey]) -> Iterator[Arc]:
        """Yield those of a load's members, then those of its resources, and then its releases."""
        for key in members:
            yield from self.own_arcs(key)
        for _, claim in self.handovers.get(self.loads[members[0]][0], ()):
            length = self.length(claim.key)
            gap = claim.until(0, length) - length
            time = claim.until(*self.times[claim.key])
            yield Arc(time, claim.key, members[0], gap, from_start=claim.first is not None)
        yield from (Arc(self.release(key), key, key) for key in members)

    def blocking_arcs(self, key: OperationKey) -> Iterator[Arc]:
        """Yield when the blocking work before an operation has left, and the setup is over."""
        for other in self.awaited.get(key, ()):
            setup = self.setup_before(key)
            time = self._set_up(key, self.times[other][0], setup)
            yield Arc(time, other, key, setup - self.length(other), from_start=True)

    def waiting_arcs(self, key: OperationKey, step: int) -> Iterator[Arc]:
        """Yield from when, on a grid, an operation ends late enough for each of its successors."""
        for other, most in self.followers.get(key, {}).items() if key not in self.begun else ():
            work = self.works[key]
            time = work.start_to_reach(self.times[other][0] - most, step)
            gap = -self.length(other) - most - work.ticks
            yield Arc(time, other, key, gap, from_start=True, to_end=True)

    def constraint_arcs(self, key: OperationKey, step: int) -> Iterator[Arc]:
        """Yield from when, on a grid, an operation keeps its other lags and lets nothing idle."""
        if key in self.begun:
            return
        for rule, other, _, from_end, to_end, ticks, _ in self.other_lags.get(key, ()):
            time = self.times[other][from_end] + ticks
            gap = ticks if from_end else ticks - self.length(other)
            yield self._to_start(Arc(time, other, key, gap, not from_end, to_end, rule=rule), step)
        for rule, _, at_end, taker in self.handoffs.get(key, ()):
            calendar, setup = self.shop.calendars[self.machine[taker]], self.setup_before(taker)
            time, gap = busy_until(calendar, self.times[taker][0], setup), -self.length(taker)
            time = time if time > self.idle_from(taker) else 0
            arc = Arc(time, taker, key, gap - setup, True, at_end, calendar.has_breaks, rule)
            yield self._to_start(arc, step)

    def idle_from(self, key: OperationKey) -> int:
        """Return from when idling before an operation counts: from now, and after begun work."""
        holder = self._holders.get(key)
        return max(to_ticks(self.shop.known_until), self.begun[holder][1] if holder else 0)

    def _to_start(self, arc: Arc, step: int) -> Arc:
        """Turn the time and the gap of an arc that leads to an end into those of the start."""
        if not arc.to_end:
            return arc
        work = self.works[arc.waiter]
        return arc._replace(time=work.start_to_reach(arc.time, step), gap=arc.gap - work.ticks)

    def _lasts(self, key: OperationKey) -> bool:
        return key in self.begun or least_time(self.shop, key, self.machine[key]) > 0

    def _set_up(self, key: OperationKey, free: int, setup: int) -> int:
        return self.shop.calendars[self.machine[key]].earliest(free, setup, may_pause=True)[1]

    def _find_holders(self) -> Iterator[tuple[OperationKey, OperationKey]]:
        """Yield what follows work that has begun, with the part of that work that ends last."""
        for machine, keys in self.sequences.items() if self.begun else ():
            holder = None
            for key in keys if machine not in self.shop.unlimited else ():
                if key in self.begun:
                    holder = max([key, holder or key], key=lambda each: self.begun[each][1])
                elif holder:
                    yield key, holder

    def _find_awaited(
        self, begun: Mapping[OperationKey, ScheduledOperation]
    ) -> Iterator[tuple[OperationKey, list[OperationKey]]]:
        shop = self.shop
        for key, before in self.previous.items() if shop.blocking else ():
            awaited = self._blocked_for(before, begun)
            if key in awaited and self.setup_before(key):  # The setup would wait for its own end.
                raise CycleError([before, key], NO_TIMES.format(OWN_LIMITS))
            if awaited := [other for other in awaited if other not in self.loads[key]]:
                yield key, awaited

    def _find_handoffs(
        self,
        begun: Mapping[OperationKey, ScheduledOperation],
        like: Mapping[OperationKey, ScheduledOperation],
    ) -> Iterator[Handoff]:
        """Of several successors that blocking work waits for, the one that was last stays so."""
        for rule, _, machine in self.shop.constraints.all_of(NoIdle):
            for key in self.sequences.get(machine, ()):
                before = self.previous.get(key)
                if not before or (before in begun and self.shop.is_placeless(begun[before])):
                    continue
                awaited = self._blocked_for(before, begun)
                if not (awaited := [other for other in awaited if other not in self.begun]):
                    yield Handoff(rule, before, True, key)
                elif {*awaited}.isdisjoint(self.loads[key]):
                    last = max(awaited, key=lambda k: like[k].start if k in like else 0)
                    yield Handoff(rule, last, False, key)

    def _blocked_for(
        self, key: OperationKey, begun: Mapping[OperationKey, ScheduledOperation]
    ) -> list[OperationKey]:
        """Return the successors that an operation's load waits for on its machine."""
        load = self._begun_with(begun[key]) if key in begun else self.loads[key]
        return [other for each in load for other in self.shop.constraints.blocking.get(each, ())]

    def _begun_with(self, line: ScheduledOperation) -> Members:
        """Return the load of work that has begun, if it has a known place."""
        machine = self.machine[line.key]
        if self.shop.is_placeless(line):
            return ()
        if line.start == line.end or not self.shop.machine(machine).batch_capacity:
            return (line.key,)
        return tuple(
            k for k in self.sequences[machine] if self.begun.get(k) == self.begun[line.key]
        )


def has_more_orders(shop: ShopIndex) -> bool:
    """Say whether a plan decides more than each machine's order: crews, batches or other turns."""
    return bool(shop.has_side_constraints or shop.constraints.relations or shop.constraints.stocks)
