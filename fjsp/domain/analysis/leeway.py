"""Whether the waiting in a schedule has a purpose that no single operation shows."""

from functools import cached_property

from fjsp.domain.analysis.oriented_graph import OrientedGraph, graph_of
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks


class Leeway:
    """Compares a feasible schedule with the earliest and latest of its order. Others have none."""

    def __init__(self, plan: ScheduleIndex, is_feasible: bool) -> None:
        self._plan, self._shop, self._is_feasible = plan, plan.shop, is_feasible

    def could_start_sooner(self, line: ScheduledOperation) -> bool:
        """Say whether a line could, if other work did too."""
        return self._graph is not None and self._graph.times[line.key][0] < to_ticks(line.start)

    def is_just_in_time(self, job: str) -> bool:
        """Say whether a job ends just when it is due, or is one of all that are at their latest."""
        due = self._punctual.get(job)
        return due is not None and (due == self._plan.completions[job] or self.waits_for_due_dates)

    @cached_property
    def waits_for_due_dates(self) -> bool:
        """Whether all jobs that are not late are at their latest, which is hardly by chance."""
        return bool(self._punctual) and self._punctual.keys() <= self._at_their_latest

    @cached_property
    def _punctual(self) -> dict[str, int]:
        """The due dates of the jobs that meet them."""
        due = {
            name: to_ticks(job.due) for name, job in self._shop.jobs.items() if job.due is not None
        }
        ends = self._plan.completions
        return {job: time for job, time in due.items() if job in ends and ends[job] <= time}

    @cached_property
    def _at_their_latest(self) -> set[str]:
        if (graph := self._graph) is None:
            return set()
        plan = self._plan
        latest = graph.latest_for(plan.completions | self._punctual, self._shop.pinned_starts)
        return {
            key.job
            for key, line in plan.by_key.items()
            if to_ticks(line.end) == plan.completions[key.job]
            and latest[key][0] <= to_ticks(line.start)
        }

    @property
    def _graph(self) -> OrientedGraph | None:
        return graph_of(self._plan) if self._is_feasible else None
