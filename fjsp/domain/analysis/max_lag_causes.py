"""Why greatest waits keep an operation from starting. Times are in ticks.

Its *train* is its load and all that must follow in time. The train is tried at the first moment at
which the operation could start, with the rest of the schedule as it stands. Whatever delays one
member delays others, and each remembers what that was.
"""

from collections.abc import Callable, Iterator, Set
from typing import NamedTuple

from fjsp.domain.index.crews import Work
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks

_MOST_SWEEPS = 100


class Break(NamedTuple):
    """A member that is ready at one time, and fits the working hours only at another."""

    line: ScheduledOperation
    ready: int
    opens: int


class Reason(NamedTuple):
    """A member that waits for something outside the train, and the breaks that come of that."""

    line: ScheduledOperation
    breaks: tuple[Break, ...] = ()


class _Lags(NamedTuple):
    """The least and the most time from the end of one load to the start of another."""

    before: OperationKey
    after: OperationKey
    least: int
    most: int


class Train:
    """Each load goes by the name of one of its members.

    Attributes:
        members: The operations of all its loads.
    """

    def __init__(self, plan: ScheduleIndex, head: ScheduledOperation) -> None:
        self._plan, self._head = plan, head
        self._names = {each.key: head.key for each in plan.load_of(head)}
        self._loads, self._lags = [head], list[_Lags]()
        for line in self._loads:  # It grows on the way.
            self._lags += self._lags_from(line)
        self.members: Set[OperationKey] = self._names.keys()
        self._runs: dict[OperationKey, tuple[int, int]] = {}
        self._reasons: dict[OperationKey, Reason] = {}

    def first_start(
        self,
        opens: int,
        free_at: Callable[[ScheduledOperation], int],
        work_of: Callable[[ScheduledOperation], Work | None],
    ) -> tuple[int, Reason] | None:
        """Return when the head can start and why, unless that is later than it does start.

        Args:
            opens: When it could start if nothing had to follow.
            free_at: Says until when something outside the train holds a member.
            work_of: Says what it takes to run a member's load.
        """
        works = {line.key: work for line in self._loads if (work := work_of(line))}
        if len(works) < len(self._loads):
            return None
        runs, reasons, step = self._runs, self._reasons, self._plan.shop.grid.step
        for line in self._loads:
            ready = opens if line is self._head else max(opens, free_at(line))
            origin = line if ready > opens else self._head
            self._start(line.key, works[line.key], ready, Reason(origin))
        for _ in range(_MOST_SWEEPS):
            earlier = dict(runs)
            for before, after, least, _most in self._lags:
                if (ready := runs[before][1] + least) > runs[after][0]:
                    self._start(after, works[after], ready, reasons[before])
            for before, after, _least, most in reversed(self._lags):
                if (end := runs[after][0] - most) > runs[before][1]:
                    ready = works[before].start_to_reach(end, step)
                    self._start(before, works[before], ready, reasons[after])
            if any(runs[line.key][0] > to_ticks(line.start) for line in self._loads):
                return None
            if runs == earlier:
                return runs[self._head.key][0], reasons[self._head.key]
        return None

    def _start(self, key: OperationKey, work: Work, ready: int, reason: Reason) -> None:
        opens, _ = self._runs[key] = work.earliest(ready)
        if opens > ready and all(opens > each.opens for each in reason.breaks):
            stop = Break(self._plan.by_key[key], ready, opens)
            reason = reason._replace(breaks=(*reason.breaks, stop))
        self._reasons[key] = reason

    def _lags_from(self, line: ScheduledOperation) -> Iterator[_Lags]:
        """Yield the greatest waits after a load, and take in the loads that they lead to."""
        plan, shop = self._plan, self._plan.shop
        for key in (each.key for each in plan.load_of(line)):
            for other, most in shop.constraints.max_lags_after(key):
                if other in shop.reported or not (after := plan.by_key.get(other)):
                    continue
                if other not in self._names:
                    self._names |= {each.key: other for each in plan.load_of(after)}
                    self._loads.append(after)
                least = shop.constraints.wait(key, other, line.machine, after.machine)
                yield _Lags(line.key, self._names[other], least, most)
