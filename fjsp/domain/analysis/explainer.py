"""Following a schedule back from a job's end, through whatever held each operation."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import inf
from operator import attrgetter
from typing import cast

from fjsp.domain.analysis.leeway import Leeway
from fjsp.domain.analysis.links import Linker
from fjsp.domain.analysis.phases import HOLDING_BACK
from fjsp.domain.analysis.roster import absentee
from fjsp.domain.errors import FjspError
from fjsp.domain.explanation import Explanation, Step
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.names import OperationKey, counted
from fjsp.domain.report import Report
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.time.ticks import from_ticks, to_ticks

_SHARES: dict[str, str] = {
    "release": "waiting for a release",
    "pin": "waiting for a pinned start",
    "own": "on its own operations",
    "operation": "on other jobs' operations",
    "lag": "in lags",
    "travel": "in travel",
    "setup": "in setups",
    "downtime": "waiting for machines to work",
    "blocked": "waiting for blocked machines",
    "max_wait": "held back by greatest waits",
    "constraint": "held by constraints",
    "material": "waiting for materials",
    "early": "waiting so as not to end early",
    "held": "kept to planned times",
    "idle": "idle for no reason",
}
_WITH_CREWS = {"downtime": "waiting for machines and resources to work"}


class Explainer:
    """Joins the links of a schedule into the chain that holds a job, and sums it up."""

    @in_bulk()
    def __init__(self, plan: ScheduleIndex, report: Report, now: float | None) -> None:
        self._plan, self._shop, self._report = plan, plan.shop, report
        self._leeway = Leeway(plan, report.feasible)
        self._is_under_way = now is not None or bool(plan.shop.reported)
        # The chains of a shop's jobs share most of their links.
        self.link = cache(Linker(plan, now, self._leeway).link)
        self._time_held, self._pause = cache(self._find_time_held), cache(self._find_pause)
        self._time_off, self._steps = cache(self._find_time_off), cache(self._find_steps)

    def last_line(self, job: str | None) -> ScheduledOperation:
        """Return the line that a job ends with, or by default the plan."""
        plan = self._plan
        known = (line for line in plan.lines if line.key in self._shop.operations)
        lines = list(known if job is None else plan.of(job))
        if not lines:
            what = "the shop" if job is None else f'"{job}"'
            raise FjspError(
                f"the schedule has no operation of {what}, so there is no end to explain"
            )
        return max(reversed(lines), key=lambda line: line.end)

    def explain(self, job: str | None, *, is_thorough: bool = True) -> Explanation:
        """Explain a job, or the last. To be thorough about slack, it may time the plan anew."""
        last = self.last_line(job)
        steps, culprits = zip(*self._chain(last.key, -inf), strict=True)
        # Nothing queues for an unlimited machine.
        held = self._held(last).most_common()
        machine, time = next(
            (e for e in held if e[1] and e[0] not in self._shop.unlimited), held[0]
        )
        name = re.compile(rf"(?<!\w){re.escape(machine)}(?!\w)")
        is_on_it = machine in culprits or any(name.search(step.text) for step in steps)
        where = "" if is_on_it else " of the job's own time, though it is not on this chain"
        caveat = self._caveat(steps, is_thorough)
        unsupplied = sum(step.end - step.start for step in steps if step.kind == "material")
        lead = "Apart from materials, the" if unsupplied > from_ticks(time) else "The"
        summary = (
            f"{self.ending(last)} {self._shares(last.job, steps)} {lead} bottleneck is {machine}, "
            f"which accounts for {self._shop.lasting(time)}{where}.{caveat}"
        )
        return Explanation(
            job=last.job, completion=last.end, bottleneck=machine, summary=summary, steps=steps
        )

    def _chain(self, last: OperationKey, since: float) -> list[tuple[Step, str]]:
        """Return the steps up to an operation's end from a time on, with what is at fault."""
        followers: dict[OperationKey, OperationKey | None] = {}
        key, follower = cast("OperationKey | None", last), None
        while key is not None and key not in followers:
            link, followers[key] = self.link(key), follower
            key, follower = link.cause if link.steps[0].start > since else None, key
        return [step for pair in reversed(followers.items()) for step in self._steps(*pair)]

    def _find_steps(
        self, key: OperationKey, follower: OperationKey | None
    ) -> list[tuple[Step, str]]:
        link, following = self.link(key), follower and self.link(follower)
        own = [*link.steps]
        # A resource may be passed on, or a lag be over, before the operation ends.
        if following and following.steps[0].start < own[-1].end:
            own[-1] = own[-1]._replace(end=max(own[-1].start, following.steps[0].start))

        def culprit(step: Step) -> str:
            if step.kind == "blocked" and link.cause:
                return self._awaited_machine(link.cause)
            passed_on = following and step.kind == "operation" and following.resource
            return passed_on or step.machine

        return [(step, culprit(step)) for step in own]

    def _held(self, last: ScheduledOperation) -> Counter[str]:
        """Divide up a job's own time. A queue counts only from when the job has joined it."""
        shop, held = self._shop, Counter[str]()
        line: ScheduledOperation | None = last
        while line:
            before = filter(None, map(self._plan.by_key.get, shop.predecessors[line.key]))
            latest = max(before, key=attrgetter("end"), default=None)
            release = from_ticks(shop.constraints.release(line.key))
            since = latest.end if latest else min(line.start, release)
            for whole, culprit in self._chain(line.key, since):
                step = whole
                if not since <= whole.start <= whole.end:
                    step = whole._replace(start=min(whole.end, max(whole.start, since)))
                if whole.kind in HOLDING_BACK:  # Time that the chain goes back over counts once.
                    since = max(since, whole.start)
                if step.kind == "downtime":
                    held.update(self._time_off(step))
                elif step.kind in ("operation", "setup", "blocked"):
                    held[culprit] += self._time_held(step)
            line = latest
        return held

    def _awaited_machine(self, key: OperationKey) -> str:
        """A blocked machine is not at fault, but the one that its work is waiting for."""
        blockage = self._plan.blockage(line := self._plan.by_key[key])
        return (blockage.awaited if blockage else line).machine

    def _find_time_held(self, step: Step) -> int:
        return to_ticks(step.end) - to_ticks(step.start) - self._pause(step)

    def _find_time_off(self, step: Step) -> dict[str, int]:
        """Blame whoever is away, but not for a night that all machines or all resources have."""
        shop, start, end = self._shop, to_ticks(step.start), to_ticks(step.end)
        name, _ = absentee(self._plan, self._plan.by_key[step.operation], start, end)
        peers = shop.calendars if name == step.machine else shop.resource_calendars
        return {name: max(each.working_time(start, end) for each in peers.values())}

    def _find_pause(self, step: Step) -> int:
        """Return for how long an operation or a setup stands still."""
        if step.kind not in ("operation", "setup") or step.machine not in self._shop.calendars:
            return 0
        start, end = to_ticks(step.start), to_ticks(step.end)
        if step.kind == "operation":
            return end - start - self._plan.worked(self._plan.by_key[step.operation], start, end)
        return end - start - self._shop.calendars[step.machine].working_time(start, end)

    def ending(self, last: ScheduledOperation) -> str:
        """Say when a job ends with some line, and how that is for its dates."""
        job, margins = self._shop.job(last.job), []
        deadline = self._shop.constraints.job_deadlines.get(job.name)
        targets = (job.due, "when", "it is due"), (deadline, "at", "its deadline")
        for target, exactly, words in targets:
            if target == last.end:
                margins.append(f"just {exactly} {words}")
            elif target is not None:
                late = to_ticks(last.end) - to_ticks(target)
                side = "after" if late > 0 else "before"
                margins.append(f"{self._shop.lasting(abs(late))} {side} {words}")
        ending = f"{last.job} ends at {self._shop.at(last.end)}"
        return f"{ending}, {' and '.join(margins)}." if margins else f"{ending}."

    def _shares(self, job: str, steps: Sequence[Step]) -> str:
        shares = Counter[str]()
        for step in steps:
            own = step.kind == "operation" and step.operation.job == job
            shares["downtime"] += (pause := self._pause(step))
            length = to_ticks(step.end) - to_ticks(step.start) - pause
            if step.kind in HOLDING_BACK and length < 0:
                shares["ahead"] -= length
            else:
                shares["own" if own else step.kind] += length
        parts = [
            f"{self._shop.lasting(shares[kind])} {words}"
            for kind, words in (_SHARES | _WITH_CREWS if self._shop.all_needs else _SHARES).items()
            if shares[kind] or kind == "own"
        ]
        if shares["ahead"]:
            ahead = self._shop.lasting(shares["ahead"])
            parts.append(
                f"less {ahead} by which work starts ahead of the steps it is held back for"
            )
        return f"The chain that holds it spends {', '.join(parts)}."

    def _caveat(self, steps: Sequence[Step], is_thorough: bool) -> str:
        if violations := self._report.violations:
            count = counted(len(violations), "violation")
            return f" The schedule is infeasible, with {count}, so this end cannot be relied on."
        if any(step.kind == "early" for step in steps):  # Its wait passes on through constraints.
            steps = [step for step in steps if step.kind != "constraint"]
        if any(self._is_needless(step) for step in steps if is_thorough or step.kind == "idle"):
            return " The schedule is loose: operations on this chain could start sooner."
        return ""

    def _is_needless(self, step: Step) -> bool:
        """Work that is held by a limit may be waiting for other work that is late for no reason."""
        if step.kind not in ("blocked", *HOLDING_BACK) or self._is_under_way:
            return step.kind == "idle"
        line = self._plan.by_key[step.operation]
        return self._leeway.could_start_sooner(line) and not self._leeway.waits_for_due_dates
