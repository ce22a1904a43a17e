"""The plan on a board, with the steps that led to it."""

import zlib
from collections.abc import Callable
from hashlib import sha256

from fjsp.board.journal import MOST_STEPS, Entry, Journal, packed_shop
from fjsp.board.saving import Files
from fjsp.domain.errors import FjspError, warn
from fjsp.domain.instance import Instance
from fjsp.domain.names import listed
from fjsp.domain.schedule import Schedule


class History:
    """Every step is in the journal before it counts, so a server that is killed loses none.

    Args:
        shop: As its files have it.
        files: Where to save.
        first: Makes the plan to begin with, unless the journal has one for the same files.

    Attributes:
        plan: The plan now.
        before: The one that was shown before it, if any was.
        is_resumed: Whether it began where an earlier board ended.
    """

    def __init__(self, shop: Instance, files: Files, first: Callable[[], Schedule]) -> None:
        self.files, self.journal = files, Journal(files.journal)
        self.before: Schedule | None = None
        self.rescue = ""  # Says where the edits went that no longer fit the files.
        try:
            self._begin(shop, first)
        except BaseException:
            self.close()
            raise

    def _begin(self, shop: Instance, first: Callable[[], Schedule]) -> None:
        journal, files = self.journal, self.files
        origin = sha256(zlib.decompress(packed_shop(shop))).hexdigest()
        self.is_resumed = journal["origin"] == origin and journal["given"] == files.given
        if self.is_resumed:
            files.targets = journal["targets"]
            self.plan = journal.plan(self.step.id, shop if self._has_its_own_shop else None)
            return
        plan = first()
        if self._has_edits and not self.is_saved:
            kept = files.write(journal.plan(self.step.id), None, with_shop=True, as_copy=True)
            files.targets = {}
            names = listed([path.name for path in kept])
            self.rescue = (
                f"the files have changed since the last board; its unsaved plan is in {names}"
            )
            warn(self.rescue)
        with journal.changing():
            journal.remove(*journal.entries(), *journal.entries(scenarios=True))
            journal["position"] = number = journal.add(plan, {"label": None})
            journal["saved"] = files.given and number
            journal["origin"], journal["own shop"] = origin, self.step.shop
            journal["given"], journal["targets"] = files.given, {}
        self.plan = plan

    @property
    def step(self) -> Entry:
        """The step that the plan is at."""
        return self._around(0)[0]

    @property
    def is_saved(self) -> bool:
        """Whether the files have this step."""
        return bool(self.journal["saved"] == self.journal["position"])

    def labels(self) -> tuple[str | None, str | None]:
        """Return what undo would take back, and what redo would do."""
        undone = self.step.facts["label"] if self._around(-1) else None
        return undone, next((each.facts["label"] for each in self._around(1)), None)

    def push(self, plan: Schedule, label: str) -> None:
        """Make a step. Those that were undone are gone."""
        journal, position = self.journal, self.journal["position"]
        with journal.changing():
            steps = journal.entries()
            kept = [each for each in steps if each.id <= position][-MOST_STEPS:]
            journal["position"] = journal.add(plan, {"label": label})
            journal.remove(*(each for each in steps if each not in kept))
        self.before, self.plan = self.plan, plan

    def go(self, steps: int) -> None:
        """Undo or redo a step."""
        if not (found := self._around(steps)):
            raise FjspError(f"there is nothing to {'undo' if steps < 0 else 'redo'}")
        plan = self.journal.plan(found[0].id)
        with self.journal.changing():
            self.journal["position"] = found[0].id
        self.before, self.plan = self.plan, plan

    def save(self, now: float | None, *, as_copy: bool) -> list[str]:
        """Write the plan, and its shop if that differs from the user's. Return the files' names."""
        journal, files = self.journal, self.files
        try:
            paths = files.write(
                self.plan, now, with_shop=not self._has_its_own_shop, as_copy=as_copy
            )
        finally:
            with journal.changing():
                journal["given"], journal["targets"] = files.given, files.targets
        with journal.changing():
            journal["saved"] = journal["position"]
        return [path.name for path in paths]

    def close(self) -> None:
        """Close the journal, and remove it if nothing was ever done."""
        self.journal.close(is_kept=self._has_edits or bool(self.files.targets))

    @property
    def _has_edits(self) -> bool:
        return len(self.journal.entries() + self.journal.entries(scenarios=True)) > 1

    @property
    def _has_its_own_shop(self) -> bool:
        return bool(self.step.shop == self.journal["own shop"])

    def _around(self, offset: int) -> list[Entry]:
        steps = self.journal.entries()
        place = [each.id for each in steps].index(self.journal["position"]) + offset
        return steps[place : place + 1] if place >= 0 else []
