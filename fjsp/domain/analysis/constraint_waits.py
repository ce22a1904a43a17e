"""What constraints and materials make each line of a schedule wait for. Times are in ticks."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from fjsp.domain.analysis.phases import Phase, Wait
from fjsp.domain.analysis.supply import pegs_in
from fjsp.domain.constraints.relations import Adjacency, Disjunction, NoIdle, TimeLag
from fjsp.domain.index.crews import Work
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import busy_until, setup_between
from fjsp.domain.material import Peg, spell_quantity
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks

Line = ScheduledOperation

_VERBS = ("start", "end")


class ConstraintWaits:
    """The waits of a schedule's lines, at the times that it states.

    Attributes:
        forward: By operation, its waits for what it must follow.
        backward: Its waits for what must follow it in time: by a maximum lag, or on a machine that
            may not idle.
    """

    def __init__(
        self, plan: ScheduleIndex, work_of: Callable[[Line], Work | None], now: float | None
    ) -> None:
        self._plan, self._shop, self._work_of = plan, plan.shop, work_of
        self.forward = defaultdict[OperationKey, list[Wait]](list)
        self.backward = defaultdict[OperationKey, list[Wait]](list)
        constraints = plan.shop.constraints
        for lag in constraints.all_of(TimeLag):
            if lag.before in plan.by_key and lag.after in plan.by_key:
                own = self.backward if lag.is_reversed else self.forward
                own[lag.after].append(self._for_lag(lag))
        for disjunction in constraints.all_of(Disjunction):
            for key, wait in self._for_turns(disjunction):
                self.forward[key].append(wait)
        for adjacency in constraints.all_of(Adjacency):
            for first, line in pairwise(filter(None, map(plan.by_key.get, adjacency.operations))):
                if first.end <= line.start:
                    words = f"{line.key} waits, because it must directly follow {first.key}"
                    self.forward[line.key].append(_wait(first, to_ticks(first.end), words))
        for peg in pegs_in(plan, constraints.stocks):
            if peg.time and peg.supplier != peg.operation:
                self.forward[peg.operation].append(
                    self._for_material(self._as_bought(peg, now or 0))
                )
        for ban in constraints.all_of(NoIdle):
            for key, wait in self._against_idling(ban.machine):
                self.backward[key].append(wait)

    def _for_lag(self, lag: TimeLag) -> Wait:
        cause, line = self._plan.by_key[lag.before], self._plan.by_key[lag.after]
        time = to_ticks(cause.end if lag.from_end else cause.start) + lag.ticks
        until = self._start_to_reach(line, time) if lag.to_end else time
        theirs, own = _VERBS[lag.from_end], _VERBS[lag.to_end]
        if lag.is_reversed:
            why = f"{cause.key} must {theirs} no later than {self._offset(-lag.ticks)}it {own}s"
        else:
            why = f"it may {own} no sooner than {self._offset(lag.ticks)}{cause.key} {theirs}s"
        is_causal = not (lag.is_reversed or lag.to_end) and lag.ticks >= 0
        what = f"{line.key} waits" if is_causal else self._held_back(line, until)
        return _wait(cause, until, f"{what}, because {why}")

    def _as_bought(self, peg: Peg, now: float) -> Peg:
        """What is short is taken to be bought now, unless the plan needs it sooner."""
        time = from_ticks(to_ticks(peg.time) + to_ticks(now))
        is_in_time = peg.source == "purchase" and time <= self._plan.by_key[peg.operation].start
        return peg._replace(time=time) if is_in_time else peg

    def _for_material(self, peg: Peg) -> Wait:
        what = spell_quantity(self._shop.materials[peg.material], peg.quantity)
        whence = {
            "operation": f"made by {peg.supplier}",
            "purchase": f"which must be bought and arrives at {self._shop.at(peg.time)}",
        }.get(peg.source, f"due at {self._shop.at(peg.time)}")
        phase = Phase("material", to_ticks(peg.time), f"{peg.operation} waits for {what}, {whence}")
        return Wait(peg.supplier and self._plan.by_key[peg.supplier], [phase])

    def _for_turns(self, disjunction: Disjunction) -> Iterator[tuple[OperationKey, Wait]]:
        """Each group waits for the last to end of those that start before it."""
        plan = self._plan
        groups = ([*filter(None, map(plan.by_key.get, each))] for each in disjunction.groups)
        holder: tuple[Line, str] | None = None
        for lines in sorted(filter(None, groups), key=_span):
            last = max(lines, key=attrgetter("end"))
            name = last.job if lines[1:] else str(last.key)
            if holder and not any(line.key in self._shop.reported for line in lines):
                cause, other = holder
                for line in lines:
                    pair = f"{other} and {name}" if lines[1:] else "the two"
                    words = f"{line.key} waits for {other} to end, because {pair} may not overlap"
                    yield line.key, _wait(cause, to_ticks(cause.end), words)
            if not holder or last.end >= holder[0].end:
                holder = last, name

    def _against_idling(self, machine: str) -> Iterator[tuple[OperationKey, Wait]]:
        """What frees the machine is held back: a load, or the successor that it is blocked for."""
        plan, shop = self._plan, self._shop
        for load, (taker, *_) in pairwise(plan.loads(machine)):
            setup = setup_between(shop, machine, load[0].key, taker.key)
            time = busy_until(shop.calendars[machine], to_ticks(taker.start), setup)
            if time <= to_ticks(shop.known_until) or taker.key in shop.reported:
                continue
            blockage = plan.blockage(load[0])
            giver = blockage.awaited if blockage else load[0]
            if giver not in plan.load_of(taker):
                until = time if blockage else self._start_to_reach(giver, time)
                why = f"so that {machine} does not idle before {taker.key}"
                yield giver.key, _wait(taker, until, f"{self._held_back(giver, until)}, {why}")

    def _start_to_reach(self, line: Line, end: int) -> int:
        if work := self._work_of(line):
            return work.start_to_reach(end, self._shop.grid.step)
        return end - to_ticks(line.duration)

    def _held_back(self, line: Line, until: int) -> str:
        return f"{line.key} is held back until {self._shop.at(from_ticks(max(0, until)))}"

    def _offset(self, ticks: int) -> str:
        side = "after" if ticks > 0 else "before"
        return f"{self._shop.lasting(abs(ticks))} {side} " * bool(ticks)


def _wait(cause: Line, until: int, words: str) -> Wait:
    """The chain leaves the cause as soon as that has done its part."""
    since = min(max(until, to_ticks(cause.start)), to_ticks(cause.end))
    return Wait(cause, [Phase("constraint", until, words)], since=since)


def _span(lines: Sequence[Line]) -> tuple[float, float]:
    return min(line.start for line in lines), max(line.end for line in lines)
