"""The files that a board was given, and those that it writes beside them."""

from collections.abc import Callable, Sequence
from hashlib import sha256
from itertools import count
from os.path import lexists
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fjsp
from fjsp._files import require_writable, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.schedule import Schedule
from fjsp.io.schedules import require_place_for_a_plan

_TABLES = ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv"


class ChangedFileError(FjspError):
    """A file that a board would write has been changed by something else."""


def digest(path: Path) -> str | None:
    """Return a fingerprint of a file, if it exists."""
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else None


class Files:
    """The shop's own file is never written: it may hold more than the shop, in the user's layout.

    Args:
        shop: The shop's file or folder. It need not exist, if it only gives the others a name.
        plan: The plan's file, if there is one.
        others: Any further files of the shop.

    Attributes:
        journal: Where the edits are kept.
        targets: For the plan and the shop, the name that it is saved under and that file's digest.
    """

    def __init__(self, shop: Path, plan: Path | None, others: Sequence[Path] = ()) -> None:
        self._shop, self._plan, self._home = shop.absolute(), plan, (plan or shop).absolute()
        self._inputs = {path: digest(path) for path in (shop, *others)}
        is_a_table = shop.is_dir() or shop.suffix.lower() in _TABLES
        self._endings = dict.fromkeys(["shop", "plan"], ".xlsx" if is_a_table else ".json")
        if plan and plan.suffix.lower() in (".csv", ".xlsx", ".json"):
            self._endings["plan"] = plan.suffix
        self.journal = self._home.with_name(f"{self._home.name}.board")
        self.targets: dict[str, Any] = {}
        self.given = plan and digest(plan)

    def write(
        self, plan: Schedule, now: float | None, *, with_shop: bool, as_copy: bool = False
    ) -> list[Path]:
        """Write a plan, and first its shop if that is wanted. All is made before any is written."""
        targets = {} if as_copy else self.targets or self._own_target()
        writers: dict[str, Callable[[Path], None]] = {
            "shop": lambda path: fjsp.write(plan.instance, path),
            "plan": lambda path: fjsp.write_schedule(plan, path, now=now),
        }
        made = {}
        for kind in ["shop", "plan"] if with_shop else ["plan"]:
            name, known = targets.get(kind) or (self._free_name(kind, self._endings[kind]), None)
            try:
                content = self._made(name, writers[kind])
            except FjspError:  # Only JSON can hold every shop and every name.
                name, known = self._free_name(kind, ".json"), None
                content = self._made(name, writers[kind])
            made[kind] = self._home.with_name(name), known, content
        for path, known, _ in made.values():
            if digest(path) not in (known, None):
                raise ChangedFileError(f"{path.name} has changed meanwhile, so nothing was saved")
            require_writable(path)
        self.targets = dict(targets)
        for kind, (path, _, content) in made.items():
            write_file(path, content)
            self.targets[kind] = path.name, sha256(content).hexdigest()
            if self._plan and path == self._home:
                self.given = self.targets[kind][1]
        return [path for path, *_ in made.values()]

    def changed_inputs(self) -> list[str]:
        """Return the names of the shop's files that are no longer what was read."""
        return [path.name for path, known in self._inputs.items() if digest(path) != known]

    def _own_target(self) -> dict[str, Any]:
        """The plan is saved where it came from, unless that file holds anything else."""
        if not self._plan:
            return {}
        if digest(self._home) == self.given:
            try:
                require_place_for_a_plan(self._home, self._inputs)
            except FjspError:
                return {}
        return {"plan": (self._home.name, self.given)}

    def _free_name(self, kind: str, ending: str) -> str:
        word = "-plan" if kind == "plan" else "-changed"
        stem = self._shop.stem.removesuffix("-changed") + word
        if kind == "plan" and self._plan:
            stem = self._plan.stem
        names = (f"{stem}{f'-{number}' * (number > 1)}{ending}" for number in count(1))
        return next(name for name in names if not lexists(self._home.with_name(name)))

    def _made(self, name: str, write: Callable[[Path], None]) -> bytes:
        try:
            with TemporaryDirectory(prefix=".fjsp-", dir=self._home.parent) as folder:
                write(path := Path(folder, name))
                return path.read_bytes()
        except OSError as error:
            raise FjspError(f"{self._home.parent}: cannot write there: {error.strerror}") from None
