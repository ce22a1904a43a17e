"""Carrying out runs so that none is lost and none is repeated."""

import hashlib
import json
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from fjsp._files import write_file
from fjsp.domain.errors import FjspError
from fjsp.experiments.code import toolkit_digest
from fjsp.experiments.executors import in_processes, on_executor
from fjsp.optimizers.solve import available_cores

Record = dict[str, Any]

_VERSION = 1
_HEADER = {"format": "fjsp-run", "version": _VERSION}


class Trial(Protocol):
    """One run, which can be sent to another process."""

    def identity(self) -> Record:
        """Return everything that its outcome depends on, as JSON values."""

    def __call__(self) -> Record:
        """Run, and return the outcome as JSON values."""


class Store(NamedTuple):
    """A folder with one small file for each finished run, named after its identity and toolkit.

    Attributes:
        folder: The experiment's folder. The files are in `runs` within it.
        executor: Where to run. By default, local processes.
        processes: How many of those. By default, one for each core.
        on_run: Called with the numbers of runs that are done and that are wanted.
    """

    folder: Path
    executor: Executor | None = None
    processes: int | None = None
    on_run: Callable[[int, int], object] | None = None

    def complete(self, trials: Sequence[Trial]) -> list[Record]:
        """Return each trial's identity with its outcome, or with an `error`, running what is new.

        A failure is not kept, so the next call tries it again.
        """
        if self.processes is not None and self.processes < 1:
            raise FjspError("processes must be at least 1")
        try:
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FjspError(f"{self.folder}: cannot make the folder: {error.strerror}") from None
        paths = [self._path(trial) for trial in trials]
        wanted = dict(zip(paths, trials, strict=True))
        records = {path: record for path in wanted if (record := _load(path))}
        new = [trial for path, trial in wanted.items() if path not in records]
        if self.executor:
            finished = on_executor(new, self.executor)
        else:
            finished = in_processes(new, self.processes or available_cores())
        with closing(finished):  # type: ignore[type-var]
            for trial, future in finished:
                path = self._path(trial)
                try:
                    records[path] = _HEADER | _identity(trial) | future.result()
                except Exception as error:  # Whatever a user's algorithm raises.
                    records[path] = trial.identity() | {"error": f"{type(error).__name__}: {error}"}
                else:
                    write_file(path, json.dumps(records[path]))
                if self.on_run:
                    self.on_run(len(records), len(wanted))
        return [records[path] for path in paths]

    def outdated(self) -> list[Record]:
        """Return the saved runs that another version of the toolkit made."""
        saved = filter(None, map(_load, sorted(self.folder.glob("runs/*.json"))))
        return [record for record in saved if record.get("toolkit") != toolkit_digest()]

    def _path(self, trial: Trial) -> Path:
        identity = json.dumps(_identity(trial), sort_keys=True)
        return self.folder / "runs" / f"{hashlib.sha256(identity.encode()).hexdigest()[:20]}.json"


def require_success(records: list[Record]) -> list[Record]:
    """Return records, unless a run has failed."""
    if errors := [record["error"] for record in records if "error" in record]:
        raise FjspError(
            f"{len(errors)} runs failed, and the rest are saved; the first: {errors[0]}"
        )
    return records


def _identity(trial: Trial) -> Record:
    return trial.identity() | {"toolkit": toolkit_digest()}


def _load(path: Path) -> Record | None:
    """Return a saved run, or `None` if it is absent or damaged."""
    try:
        record: Record = json.loads(path.read_bytes())
        version = int(record["version"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if version > _VERSION:
        raise FjspError(f"{path}: the run has version {version}; upgrade fjsp")
    return record
