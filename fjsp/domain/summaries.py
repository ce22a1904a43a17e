"""The figures that a planner asks of a schedule."""

from typing import NamedTuple, Self

from fjsp.domain.support.records import with_columns


@with_columns("tardiness", "earliness")
class JobSummary(NamedTuple):
    """How a job fares.

    Attributes:
        start: When its first operation starts.
        completion: When its last operation ends.
        flow_time: From its release to its completion.
        waiting: The part of that in which none of its operations is under way.
        lateness: Completion less due date: negative if it is early, `None` without a due date.
    """

    start: float
    completion: float
    flow_time: float
    waiting: float
    lateness: float | None

    @property
    def tardiness(self) -> float:
        """Its lateness, or 0 if it is not late."""
        return max(0, self.lateness or 0)

    @property
    def earliness(self) -> float:
        """How long before its due date it ends, or 0 if it does not."""
        return max(0, -(self.lateness or 0))


class _MachineTime(NamedTuple):
    busy: float
    setup: float
    idle: float
    down: float


@with_columns("blocked", "utilization")
class MachineSummary(_MachineTime):
    """How a machine spends the time from 0 to the makespan. The four parts add up to it.

    Attributes:
        busy: Processing operations. A batch counts once.
        setup: Changing over between them, and the setups that their durations include.
        idle: Able to work, with nothing that it can do.
        down: In downtime, or off shift.
    """

    # It is no item of the tuple, which programs unpack into four.
    _blocked: float = 0

    def __new__(
        cls, busy: float, setup: float, idle: float, down: float, blocked: float = 0
    ) -> Self:
        """Take the four parts, and how much of the idle time is blocked."""
        summary = super().__new__(cls, busy, setup, idle, down)
        summary._blocked = blocked
        return summary

    def __repr__(self) -> str:
        parts = super().__repr__()
        return f"{parts[:-1]}, blocked={self.blocked})" if self.blocked else parts

    @property
    def blocked(self) -> float:
        """The part of its idle time in which finished work is still on it."""
        return self._blocked

    @property
    def utilization(self) -> float:
        """The share of its working time in which it is busy."""
        working = self.busy + self.setup + self.idle
        return self.busy / working if working else 0.0


@with_columns("utilization")
class ResourceSummary(NamedTuple):
    """How a resource spends the time from 0 to the makespan, summed over its units.

    Attributes:
        busy: Working on an operation. A pause does not count.
        idle: At work, with nothing to do.
        away: In downtime or off shift, or all of its machines are.
    """

    busy: float
    idle: float
    away: float

    @property
    def utilization(self) -> float:
        """The share of its working time in which it is busy."""
        return self.busy / (self.busy + self.idle) if self.busy else 0.0


@with_columns("utilization")
class WeeklyLoad(NamedTuple):
    """How much work a work centre has in one week, summed over its machines.

    Attributes:
        work_centre: What its machines' names have in common, or else their list.
        machines: Those that stand in for each other.
        start: When the week begins: on Monday at midnight, or at time 0.
        end: When the next does.
        busy: The time for operations and setups. Work that runs at once counts once.
        available: The working time of the whole week.
    """

    work_centre: str
    machines: tuple[str, ...]
    start: float
    end: float
    busy: float
    available: float

    @property
    def utilization(self) -> float:
        """The share of its working time in which it is busy."""
        return self.busy / self.available if self.available else 0.0
