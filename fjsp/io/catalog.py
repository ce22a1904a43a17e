"""Public benchmark instances by name.

The figures in `catalog.csv` are those of github.com/ScheduleOpt/benchmarks (CC BY-SA 4.0) at the
commit below, except the bounds marked as CP-SAT proofs. The instance files are not ours to ship.
"""

import csv
import hashlib
import os
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from fjsp._files import PathLike, cache_folder, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.names import unknown
from fjsp.io.file_limits import MAX_BYTES
from fjsp.io.instances import read

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"

_REPOSITORY = "https://github.com/ScheduleOpt/benchmarks"
_DOWNLOADS = f"https://raw.githubusercontent.com/ScheduleOpt/benchmarks/{COMMIT}"
_TIMEOUT_SECONDS = 20


class Benchmark(NamedTuple):
    """A public instance and what is known of its makespan.

    Attributes:
        name: What `load_benchmark` takes.
        family: The set that it belongs to.
        format: The format of its file.
        lower_bound: No schedule is shorter than this, if a bound is known.
        best_known: The shortest makespan on record, if there is one.
        path: Where its file is in the source repository.
        sha256: The checksum of that file.
    """

    name: str
    family: str
    format: str
    lower_bound: int | None
    best_known: int | None
    path: str
    sha256: str


@cache
def benchmarks() -> Mapping[str, Benchmark]:
    """Return the catalog of public instances, by name."""
    rows = csv.DictReader(files(__package__).joinpath("catalog.csv").read_text().splitlines())
    entries = (
        Benchmark(
            name=row["name"],
            family=row["family"],
            format=row["format"],
            lower_bound=int(row["lower_bound"]) if row["lower_bound"] else None,
            best_known=int(row["best_known"]) if row["best_known"] else None,
            path=row["path"],
            sha256=row["sha256"],
        )
        for row in rows
    )
    return MappingProxyType({entry.name: entry for entry in entries})


def load_benchmark(name: str) -> Instance:
    """Return a public instance, such as `"mfjs10"`.

    Its file comes from the folder in the environment variable `FJSP_DATA` if it is there, and
    otherwise from a cache that is filled from the source repository on first use.

    Raises:
        FjspError: The name is unknown, or the file cannot be had or has the wrong checksum.
    """
    if (entry := benchmarks().get(name.lower())) is None:
        raise FjspError(unknown("benchmark", name, benchmarks()))
    return read(_locate(entry), entry.format).replace(name=entry.name)


def benchmark_meant_by(source: PathLike) -> Benchmark | None:
    """Return the benchmark that a user's input names, unless a file or folder has that name."""
    # Unlike `Path.exists`, this does not raise on a path that is too long.
    return None if os.path.exists(source) else benchmarks().get(str(source).lower())  # noqa: PTH110


def _locate(entry: Benchmark) -> Path:
    folder = os.environ.get("FJSP_DATA")
    if folder and (local := Path(folder).expanduser() / entry.path).is_file():
        if not _is_intact(entry, local.read_bytes()):
            raise FjspError(
                f"{local} has the wrong SHA-256 checksum for {entry.name}; "
                f"FJSP_DATA must hold {_REPOSITORY} at commit {COMMIT}"
            )
        return local
    cached = cache_folder() / "benchmarks" / entry.path
    if not (cached.is_file() and _is_intact(entry, cached.read_bytes())):
        data = _download(entry)
        try:
            cached.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FjspError(
                f"cannot make the cache ({error}); set FJSP_CACHE to a folder"
            ) from None
        write_file(cached, data)
    return cached


def _download(entry: Benchmark) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    url = f"{_DOWNLOADS}/{entry.path}"
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            data: bytes = response.read(MAX_BYTES)
    except (OSError, HTTPException) as error:
        raise FjspError(
            f"cannot download {entry.name} ({error}). To work offline, copy {_REPOSITORY} at "
            f"commit {COMMIT} and set FJSP_DATA to that folder; it must hold {entry.path}"
        ) from None
    if not _is_intact(entry, data):
        raise FjspError(f"{url} has the wrong SHA-256 checksum, so it was not kept; try again")
    return data


def _is_intact(entry: Benchmark, data: bytes) -> bool:
    # Git on Windows may have changed the line ends.
    copies = data, data.replace(b"\r\n", b"\n")
    return any(hashlib.sha256(copy).hexdigest() == entry.sha256 for copy in copies)
