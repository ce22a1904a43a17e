"""What a board does when it is told to. Each command is a call or two of the public API."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, RLock, Thread
from time import monotonic
from typing import Annotated, Any, Literal
from warnings import WarningMessage, catch_warnings

from pydantic import Field, ValidationError

import fjsp
from fjsp import FjspError, FjspWarning, Progress, Scenario, Schedule
from fjsp.board import wording
from fjsp.board.history import History
from fjsp.board.journal import Entry
from fjsp.domain.errors import explain
from fjsp.domain.names import counted, listed

LONGEST_SEARCH, MOST_SCENARIOS = 10_800, 40

Key = tuple[str, str]
Seconds = Annotated[float, Field(gt=0, le=LONGEST_SEARCH)]
Kind = Literal["Breakdown", "ExtraMachine", "ExtraHours", "ExtraResource", "Rush"]


@dataclass
class Search:
    """A search that runs beside the server, and what is said of it meanwhile."""

    text: str
    seconds: float
    holds_the_plan: bool
    stop: Event = field(default_factory=Event)
    began: float = field(default_factory=monotonic)
    thread: Thread | None = None


class Board:
    """One plan for all tabs. Hold its `lock` to call a command, which returns what to say.

    Attributes:
        revision: It grows with every change.
        message: What happened last, and whether that is amiss.
    """

    def __init__(self, history: History, now: float | None, objective: str | None) -> None:
        self.history, self.now, self._objective = history, now, objective
        self.lock, self.revision = RLock(), 1
        self.message = "This is where you left off." * history.is_resumed, False
        if history.rescue:
            self.message = wording.sentence([history.rescue]), True
        self.search: Search | None = None

    @property
    def plan(self) -> Schedule:
        """The plan that is shown."""
        return self.history.plan

    def tell(self, text: str, *, is_amiss: bool = False) -> None:
        """Take note of a change."""
        self.message, self.revision = (text, is_amiss), self.revision + 1

    def move(
        self, operation: Key, machine: str | None = None, start: float | str | None = None
    ) -> str:
        """Put an operation somewhere. A pin goes with it."""
        moved = self.plan.move(operation, machine, start, now=self.now)
        plan, line = moved.schedule, moved.schedule[operation]
        if not moved.changes:
            return f"{line.key} is there already."
        if pin := plan.instance[operation].pin:
            pinned = {name: line[name] for name, value in pin if value is not None}
            plan = plan.replace(instance=plan.instance.replace_operation(operation, pin=pinned))
        pushed = f", which pushed {counted(len(moved.changes) - 1, 'other')}"
        return self._push(plan, f"Moved {line.key}", pushed * (len(moved.changes) > 1))

    def pin(self, operation: Key) -> str:
        """Hold an operation to its machine and its start."""
        line = self.plan[operation]
        pin = fjsp.Pin(machine=line.machine, start=line.start)
        shop = self.plan.instance.replace_operation(operation, pin=pin)
        return self._push(self.plan.replace(instance=shop), f"Pinned {line.key}")

    def unpin(self, operation: Key) -> str:
        """Let it go."""
        shop = self.plan.instance.replace_operation(operation, pin=None)
        return self._push(self.plan.replace(instance=shop), f"Unpinned {self.plan[operation].key}")

    def undo(self) -> str:
        """Take back the last step."""
        self._require_the_plan()
        label, _ = self.history.labels()
        self.history.go(-1)
        return f"Undid: {label}."

    def redo(self) -> str:
        """Make it again."""
        self._require_the_plan()
        _, label = self.history.labels()
        self.history.go(1)
        return f"Redid: {label}."

    def save(self) -> str:
        """Write the plan, and its shop if that has changed."""
        return self._saved(self.history.save(self.now, as_copy=False))

    def copy(self) -> str:
        """Do the same under new names."""
        return self._saved(self.history.save(self.now, as_copy=True))

    def improve(self, seconds: Seconds) -> str:
        """Search on from the plan, around its pins."""
        plan = self.plan

        def rank(each: Schedule, found: Scenario) -> list[float]:
            return [each.evaluate(aim) for aim in (found.minimized, found.tie_break) if aim]

        def work(search: Search) -> str:
            found = self._what_if(search, plan, seconds)
            with self.lock:
                self.search = None
                if plan.check() and rank(found.schedule, found) >= rank(plan, found):
                    return "The search found nothing better."
                return self._push(found.schedule, "Improved the plan")

        return self._begin(Search("Searching", seconds, holds_the_plan=True), work)

    def what_if(self, kind: Kind, fields: dict[str, Any], seconds: Seconds) -> str:
        """Make a scenario, and beside it one without any change, to tell what the search gains."""
        assumption, plan, step = getattr(fjsp, kind)(**fields), self.plan, self.history.step.id
        assumption.apply(plan.instance)
        plain = {"step": step, "is_plain": True}.items()
        kept = (each.id for each in self._scenarios(room=2) if plain <= each.facts.items())
        control = next(map(self.history.journal.plan, kept), None)

        def work(search: Search) -> str:
            tried = self._what_if(search, plan, seconds, assumption)
            self._keep(tried, step, control or plan)
            if not control and not search.stop.is_set():
                self._keep(unchanged := self._what_if(search, plan, seconds), step, plan)
                self._keep(tried, step, unchanged.schedule)
            return "The scenario is below."

        return self._begin(Search("Trying it", seconds * (1 if control else 2), False), work)

    def remedies(self, seconds: Seconds) -> str:
        """Make a scenario of each remedy that gains anything."""
        plan, step, plain = self.plan, self.history.step.id, list[Scenario]()
        self._scenarios(room=12)

        def work(search: Search) -> str:
            def note(tried: Scenario) -> None:
                search.text = f"Tried: {tried.name}"
                plain.extend([tried] * (not tried.assumptions))

            options: dict[str, Any] = {"objective": self._objective, "stop": search.stop}
            found = fjsp.remedies(plan, self.now, time_limit=seconds, on_scenario=note, **options)
            helpful = [each for each in found if each.gain > 0]
            for each in [*plain[-1:], *helpful]:
                self._keep(each, step, plain[-1].schedule if each.assumptions else plan)
            if not helpful:
                return "None of these gained more than searching on did."
            rest = [each.name for each in found[len(helpful) :]]
            others = f" These gained nothing: {'; '.join(rest)}." * bool(rest)
            count = f"{len(helpful)} of {len(found)}"
            return f"{count} remedies help. They are below, the best first.{others}"

        return self._begin(Search("Looking for bottlenecks", seconds, False), work)

    def stop(self) -> str:
        """End the search, which keeps its best."""
        if search := self.search:
            search.stop.set()
        return "Stopping."

    def adopt(self, scenario: int) -> str:
        """Go on from a scenario's plan and shop."""
        entry = self._scenario(scenario)
        return self._push(
            self.history.journal.plan(entry.id), f"Took the scenario: {entry.facts['name']}"
        )

    def discard(self, scenario: int) -> str:
        """Forget a scenario."""
        with self.history.journal.changing():
            self.history.journal.remove(self._scenario(scenario))
        return ""

    def close(self) -> None:
        """End any search, keep what it has found, and close the journal."""
        if (search := self.search) and search.thread:
            search.stop.set()
            search.thread.join()
        with self.lock:
            self.history.close()

    def _push(self, plan: Schedule, label: str, more: str = "") -> str:
        self._require_the_plan()
        before = self.plan
        self.history.push(plan, label)
        return f"{label}{more}. {wording.news(before, plan)}".strip()

    def _require_the_plan(self) -> None:
        if self.search and self.search.holds_the_plan:
            raise FjspError("the plan is being improved; stop that first")

    def _saved(self, names: list[str]) -> str:
        parts = [f"Saved {listed(names)}."]
        if len(names) > 1:
            parts.append(f"The shop's own file is untouched: {names[0]} has its pins and changes.")
        if not self.plan.check():
            parts.append("The plan is infeasible.")
        if changed := self.history.files.changed_inputs():
            parts.append(f"{listed(changed)} has changed since this plan's shop was read from it.")
        return " ".join(parts)

    def _what_if(
        self, search: Search, plan: Schedule, seconds: float, *assumed: fjsp.Assumption
    ) -> Scenario:
        def note(progress: Progress) -> None:
            search.text = wording.progress(plan, self._objective, progress, assumed)

        options: dict[str, Any] = {"objective": self._objective, "stop": search.stop}
        return fjsp.what_if(
            plan, *assumed, now=self.now, time_limit=seconds, on_progress=note, **options
        )

    def _begin(self, search: Search, work: Callable[[Search], str]) -> str:
        def run() -> None:
            text, is_amiss = "The search failed; the terminal says why.", True
            notes = list[WarningMessage]()
            try:
                with catch_warnings(record=True, action="always", category=FjspWarning) as notes:
                    text, is_amiss = work(search), False
            except (FjspError, ValidationError) as error:
                text = wording.sentence(explain(error))
            finally:
                own = (str(each.message) for each in notes if each.category is FjspWarning)
                text = " ".join([text, *(wording.sentence([each]) for each in dict.fromkeys(own))])
                with self.lock:
                    self.search = None if self.search is search else self.search
                    self.tell(text, is_amiss=is_amiss)

        if self.search:
            raise FjspError("another search is running; stop that first")
        self.search, search.thread = search, Thread(target=run)
        search.thread.start()
        return ""

    def _scenarios(self, room: int = 0) -> list[Entry]:
        entries = self.history.journal.entries(scenarios=True)
        if len(entries) + room > MOST_SCENARIOS:
            raise FjspError(f"that would pass the limit of {MOST_SCENARIOS} scenarios; remove some")
        return entries

    def _scenario(self, number: int) -> Entry:
        if not (found := [each for each in self._scenarios() if each.id == number]):
            raise FjspError("that scenario has been removed")
        return found[0]

    def _keep(self, scenario: Scenario, step: int, against: Schedule) -> None:
        facts = wording.card_of(scenario, against) | {
            "step": step,
            "is_plain": not scenario.assumptions,
        }
        with self.lock, self.history.journal.changing():
            journal, same = self.history.journal, {"step": step, "name": facts["name"]}.items()
            journal.remove(*(each for each in self._scenarios() if same <= each.facts.items()))
            journal.add(scenario.schedule, facts, is_scenario=True)
            self.tell("")
