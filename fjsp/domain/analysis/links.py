"""What holds one operation of a schedule."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Set
from functools import cache, cached_property, partial
from heapq import heappop, heappush
from itertools import count, pairwise
from operator import attrgetter

from fjsp.domain.analysis.constraint_waits import ConstraintWaits
from fjsp.domain.analysis.leeway import Leeway
from fjsp.domain.analysis.max_lag_causes import Train
from fjsp.domain.analysis.phases import Link, Phase, Wait, joined, steps_of
from fjsp.domain.analysis.roster import absentee, waits_in
from fjsp.domain.index.crews import Work, work_of
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks

# Looking no further keeps the cost linear. A chain ends where it meets a longer circle.
_LONGEST_CIRCLE = 200


class Linker:
    """Follows the times that a schedule states, so that it may be loose or infeasible.

    What has begun, by its `actual` or by the plan until `now`, needs no reason.
    """

    def __init__(self, plan: ScheduleIndex, now: float | None, leeway: Leeway) -> None:
        self._plan, self._shop, self._now, self._leeway = plan, plan.shop, now, leeway
        self._handovers = waits_in(plan)
        self._previous = {
            line.key: first[-1]
            for machine in plan.turns
            for first, second in pairwise(
                load for load in plan.loads(machine) if plan.by_key[load[0].key] is load[0]
            )
            for line in second
        }
        self._constraints = ConstraintWaits(plan, self._work, now)
        self._direct = cache(self._find_direct)

    def link(self, key: OperationKey) -> Link:
        """Return what holds an operation."""
        if self._constraints.forward or self._constraints.backward:
            return self._without_circles[key]
        return self._usual(key)

    def _usual(self, key: OperationKey) -> Link:
        return self._through_trains.get(key) or self._direct(key)

    @cached_property
    def _without_circles(self) -> dict[OperationKey, Link]:
        """Constraints can make operations hold each other, so each takes a cause that has its own.

        Where none of a circle has one, the first of it is explained without the others.
        """
        links, numbers = dict[OperationKey, Link](), count()
        offers = defaultdict[OperationKey | None, list[tuple[int, int, OperationKey, Link]]](list)
        lines = sorted(self._plan.by_key.values(), key=attrgetter("start", "end"))
        for line in lines:
            for rank, link in self._candidates(line):
                offers[link.cause].append((rank, next(numbers), line.key, link))
        usable = sorted(offers[None])
        for line in lines:
            while line.key not in links:
                key, link = heappop(usable)[2:] if usable else (line.key, self._among(line, links))
                if links.setdefault(key, link) is link:
                    for offer in offers[key]:
                        heappush(usable, offer)
        return links

    def _candidates(self, line: ScheduledOperation) -> Iterator[tuple[int, Link]]:
        """Yield the links that account for a line's start, each with a rank. The lowest is best."""
        usual, start = self._usual(line.key), to_ticks(line.start)
        if self._plan.status(line, self._now):
            yield 0, usual
            return
        (longest, own), work = self._wait(line), self._work(line)

        def is_tight(wait: Wait) -> bool:
            return wait.until <= start <= (work.earliest(wait.until)[0] if work else wait.until)

        is_held = line.key in self._through_trains or longest.until > start or is_tight(longest)
        tight = [wait for wait in self._every_wait(line) if wait.until >= 0 and is_tight(wait)]
        if is_held or not tight:
            yield 0 if is_held else 2, usual
        for wait in (each for each in tight if each != longest):
            yield 1, joined(self._shop, line, wait, own, self._start_and_run(line, wait.until))

    def _among(self, line: ScheduledOperation, causes: Container[OperationKey]) -> Link:
        """Return the link of a line's longest wait for one of some causes, or for none."""
        waits = (*self._own_waits(line), *self._shared_waits(line))
        wait = self._longest((w for w in waits if not w.cause or w.cause.key in causes), line)
        own = min(wait.until, self._wait(line)[1])
        return joined(self._shop, line, wait, own, self._start_and_run(line, wait.until))

    def _every_wait(self, line: ScheduledOperation) -> Iterator[Wait]:
        yield from self._resource_waits(line)
        for member in self._plan.load_of(line):
            for wait in (*self._own_waits(member), *self._constraints.backward.get(member.key, ())):
                yield wait if member is line else _for_batch(line, member, wait)

    @cached_property
    def _through_trains(self) -> dict[OperationKey, Link]:
        """The links that follow greatest waits to their cause, but for any that closes a circle."""
        plan, links = self._plan, dict[OperationKey, Link]()

        def leads_to(key: OperationKey | None, goal: OperationKey) -> bool:
            for _ in range(_LONGEST_CIRCLE):
                if key is None or key == goal:
                    break
                key = (links.get(key) or self._direct(key)).cause
            return key == goal

        limited = filter(None, map(plan.by_key.get, self._shop.constraints.max_lags))
        lines = {each.key: plan.by_key[each.key] for line in limited for each in plan.load_of(line)}
        for line in sorted(lines.values(), key=attrgetter("start")):
            if (link := self._through_train(line)) and not leads_to(link.cause, line.key):
                links[line.key] = link
        return links

    def _find_direct(self, key: OperationKey) -> Link:
        line = self._plan.by_key[key]
        if status := self._plan.status(line, self._now):
            history = self._history(line, status)
            return Link(None, steps_of(self._shop, line, history, min(0, to_ticks(line.start)), 0))
        wait, own = self._wait(line)
        return joined(self._shop, line, wait, own, self._start_and_run(line, wait.until))

    def _through_train(self, line: ScheduledOperation) -> Link | None:
        """Return what holds the work that must follow a line in time, if that holds the line."""
        if self._plan.status(line, self._now) or not (work := self._work(line)):
            return None
        wait, own = self._wait(line)
        if (opens := work.earliest(wait.until)[0]) >= to_ticks(line.start):
            return None
        train = Train(self._plan, line)
        found = train.first_start(
            opens, lambda o: self._wait(o, train.members)[0].until, self._work
        )
        if not found or found[0] == opens:
            return None
        start, (waiter, breaks) = found
        if waiter is line:
            phases = [self._downtime(line, wait.until, opens)]
        else:
            wait, own = self._wait(waiter, train.members)
            wait = wait._replace(phases=[each._replace(waiter=waiter) for each in wait.phases])
            phases, own = [], max(own, opens)
        phases += [self._downtime(*each) for each in breaks]
        last = next((each.line for each in reversed(breaks) if each.line is not line), waiter)
        words = (
            f"{last.key} cannot start on {last.machine} before then, so a greatest wait holds "
            f"{line.key} back until {self._shop.at(from_ticks(start))}"
        )
        phases += [Phase("max_wait", start, words), *self._start_and_run(line, start)]
        return joined(self._shop, line, wait, own, phases)

    def _wait(
        self, line: ScheduledOperation, apart_from: Set[OperationKey] = frozenset()
    ) -> tuple[Wait, int]:
        """Return a line's longest wait, and until when it would wait without crew and batch."""

        def longest(waits: Iterable[Wait]) -> Wait:
            others = (w for w in waits if not (w.cause and w.cause.key in apart_from))
            return self._longest(others, line)

        own = longest(self._own_waits(line))
        return longest([own, *self._shared_waits(line)]), own.until

    def _longest(self, waits: Iterable[Wait], line: ScheduledOperation) -> Wait:
        """Of waits that tie, pass over a predecessor that may only have been timed to suit."""
        shop = self._shop
        before = shop.predecessors.get(line.key, ())
        timed = [key for key in before if key in shop.constraints.max_lags or key in shop.blocking]
        return max(waits, key=lambda w: (w.until, not (timed and w.cause and w.cause.key in timed)))

    def _history(self, line: ScheduledOperation, status: str) -> list[Phase]:
        what = "was done" if status == "done" else "is running"
        return [
            Phase("past", to_ticks(line.start), f"the time before {line.key} began"),
            self._run(line, what),
        ]

    def _own_waits(self, line: ScheduledOperation) -> Iterator[Wait]:
        """Yield what an operation would wait for if it shared only its machine."""
        shop, constraints, key = self._shop, self._shop.constraints, line.key
        if shop.pinned_starts.get(key) == line.start:
            words = f"{key} waits for its pinned start"
            yield Wait(None, [Phase("pin", to_ticks(line.start), words)])
        for other in shop.predecessors.get(key, ()):
            if before := self._plan.by_key.get(other):
                least = constraints.min_lags.get((other, key))
                until = to_ticks(before.end) + constraints.lag(other, key)
                arrival = until + constraints.trip(before.machine, line.machine)
                trip = f"the work for {key} is carried from {before.machine} to {line.machine}"
                lag = Phase("lag", until, f"{key} waits for {least.rule}" if least else "")
                since = until if until < to_ticks(before.end) else None  # The two overlap.
                yield Wait(before, [lag, Phase("travel", arrival, trip)], since=since)
        if before := self._previous.get(key):
            words = f"{line.machine} is set up for {key}"
            setup = Phase("setup", self._set_up(before, line), words)
            yield Wait(before, [*self._blocking(before), setup])
        window = constraints.earliest_starts.get(key)
        words = f"{window.rule.owner if window else line.job} is not yet released"
        yield Wait(None, [Phase("release", constraints.release(key), words)])
        if self._now is not None:
            yield Wait(None, [Phase("past", to_ticks(self._now), f"{key} has not begun by now")])
        yield from self._constraints.forward.get(key, ())

    def _shared_waits(self, line: ScheduledOperation) -> Iterator[Wait]:
        """Yield the resources that an operation waits for, and the others of its batch."""
        yield from self._resource_waits(line)
        for member in self._plan.load_of(line):
            if member is not line:
                yield _for_batch(line, member, self._longest(self._own_waits(member), member))

    def _resource_waits(self, line: ScheduledOperation) -> Iterator[Wait]:
        plan, load = self._plan, self._plan.load_of(line)
        for time, (name, key, *_) in (h for o in load for h in self._handovers.get(o.key, ())):
            if (holder := plan.by_key[key]) not in load:
                starts = Counter(h.start for h in plan.holds_of(load) if h.resource == name)
                units = max(starts.values(), default=0)
                what = f"{units:,} of {name}, the last of them" if units > 1 else f"{name},"
                words = f"{line.key} waits for {what} taken until then by {key}"
                yield Wait(holder, [Phase("resource", time, words)], name)

    def _blocking(self, before: ScheduledOperation) -> Iterator[Phase]:
        if blockage := self._plan.blockage(before):
            blocker, awaited = blockage
            words = (
                f"{before.machine} is blocked by {blocker.key}, "
                f"which waits for {awaited.key} to start on {awaited.machine}"
            )
            yield Phase("blocked", to_ticks(awaited.start), words)

    def _set_up(self, before: ScheduledOperation, line: ScheduledOperation) -> int:
        shop, free = self._shop, to_ticks(self._plan.leaves(before))
        if line.machine not in shop.machines:
            return free
        setup = setup_between(shop, line.machine, before.key, line.key)
        if not (calendar := shop.calendars[line.machine]).can_run(setup, may_pause=True):
            return free
        set_up = partial(calendar.earliest, duration=setup, may_pause=True)
        # In a repair, a setup may have had to wait for the present.
        from_now = set_up(max(free, to_ticks(self._now or 0)))[1]
        return from_now if setup and from_now <= to_ticks(line.start) else set_up(free)[1]

    def _start_and_run(self, line: ScheduledOperation, ready: int) -> Iterator[Phase]:
        """Yield the phases from when an operation is free to start until its end."""
        key, start = line.key, to_ticks(line.start)
        opens = min(start, ready)
        if start < ready:
            yield Phase("violation", start, f"{key} starts too early, which breaks a rule")
        elif work := self._work(line):
            opens = min(start, work.earliest(ready)[0])
            if opens != ready:
                yield self._downtime(line, ready, opens)
        if opens < start:
            yield from self._delays(line, opens)
        yield self._run(line, "runs")

    def _delays(self, line: ScheduledOperation, opens: int) -> Iterator[Phase]:
        """Yield why an operation starts after its machine, its crew and its work are all there."""
        key, start, leeway = line.key, to_ticks(line.start), self._leeway
        members = self._plan.load_of(line)
        punctual = next((each.job for each in members if leeway.is_just_in_time(each.job)), None)
        is_under_way = self._now is not None or self._shop.reported
        if punctual and not is_under_way and leeway.could_start_sooner(line):
            is_early = from_ticks(self._plan.completions[punctual]) != self._shop.jobs[punctual].due
            ending = "earlier still" if is_early else "early"
            yield Phase("early", start, f"{key} waits, so that {punctual} does not end {ending}")
            return
        limits = *self._greatest_waits(line), *self._constraint_phases(line)
        held_back = max(limits, key=lambda phase: phase.until, default=None)
        if held_back and held_back.until > opens:
            yield held_back._replace(until=min(start, held_back.until))
        if not is_under_way:
            yield Phase("idle", start, f"nothing in the shop holds {key}, yet it waits")
        else:
            yield Phase("held", start, f"{key} keeps to its planned time")

    def _constraint_phases(self, line: ScheduledOperation) -> Iterator[Phase]:
        """Yield until when each constraint on its load keeps an operation from starting."""
        work = self._work(line)
        for member in self._plan.load_of(line):
            for waits in (self._constraints.forward, self._constraints.backward):
                for phase in (wait.phases[-1] for wait in waits.get(member.key, ())):
                    until = max(0, phase.until)
                    yield phase._replace(until=work.earliest(until)[0] if work else until)

    def _greatest_waits(self, line: ScheduledOperation) -> Iterator[Phase]:
        """Yield until when each successor of its load keeps an operation from starting."""
        shop, lines = self._shop, self._plan.by_key
        load = self._plan.load_of(line)
        limited = [each.key for each in load if each.key in shop.constraints.max_lags]
        if not limited or not (work := self._work(line)):
            return
        for key in limited:
            for other, most in shop.constraints.max_lags_after(key):
                if other not in lines or other in shop.reported:
                    continue
                waits = f"waits at most {shop.lasting(most)}" if most else "does not wait"
                first = work.start_to_reach(to_ticks(lines[other].start) - most, shop.grid.step)
                words = (
                    f"{line.key} is held back so that {'it' if key == line.key else key} {waits} "
                    f"for {other}, which starts at {shop.at(lines[other].start)}"
                )
                yield Phase("max_wait", work.earliest(first)[0], words)

    def _run(self, line: ScheduledOperation, verb: str) -> Phase:
        """Say on which machine a line runs, with whom, in which batch, and whether it pauses."""
        load = self._plan.load_of(line)
        brief = {h.resource: h.end - h.start for h in self._plan.holds_of(load) if h.is_brief}
        crew = [
            f"{name} (only the first {self._shop.lasting(brief[name])})" if name in brief else name
            for name in line.resources
        ]
        mates = [each.key for each in load if each is not line]
        words = f"{line.key} {verb} on {line.machine}" + f" with {listed(crew)}" * bool(crew)
        words += f", in a batch with {listed(mates)}" * bool(mates)
        start, end = to_ticks(line.start), to_ticks(line.end)
        if self._plan.worked(line, start, end) == end - start:
            return Phase("operation", end, words)
        names = dict.fromkeys([line.machine, *(n for n in line.resources if n not in brief)])
        outage = "".join(self._outage(line, name, start, end) for name in names)
        return Phase("operation", end, f"{words}, with a pause", remark=outage)

    def _work(self, line: ScheduledOperation) -> Work | None:
        """Return the work of a line's load, if it can be done at all."""
        shop, crews = self._shop, self._plan.staffing(line).crews
        if not crews or any(line.machine not in shop.operations[key].durations for key in crews):
            return None
        return work if (work := work_of(shop, line.machine, crews)).is_possible else None

    def _downtime(self, line: ScheduledOperation, ready: int, opens: int) -> Phase:
        name, has_time = absentee(self._plan, line, ready, opens)
        why = "has no time for it before a break" if has_time else "is not working"
        words = f"{line.key} waits, because {name} {why}"
        return Phase("downtime", opens, words, line, self._outage(line, name, ready, opens))

    def _outage(self, line: ScheduledOperation, name: str, since: int, until: int) -> str:
        """Name the downtime of a line's machine or resource that takes the most of some time."""
        shop = self._shop
        calendar = (shop.calendars if name == line.machine else shop.resource_calendars).get(name)
        if not calendar or not (period := calendar.worst_downtime(since, until)):
            return ""
        start, end = map(from_ticks, period)
        last = shop.until(end)
        word = "until" if last == shop.at(end) else "to the end of"
        return f" There is downtime for {name} from {shop.at(start)} {word} {last}."


def _for_batch(line: ScheduledOperation, member: ScheduledOperation, wait: Wait) -> Wait:
    """Return the wait of another member of a line's batch as the line's own."""
    words = f"{line.key} waits for its batch, for which {member.key} is ready then"
    return wait._replace(phases=[*wait.phases, Phase("batch", wait.until, words)])
