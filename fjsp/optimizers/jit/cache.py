"""Where compiled code is kept.

Numba's own cache goes stale when a function in another file changes. Ours is a folder named after
the code of every folder that has kernels, so that no edit or upgrade can meet old code. It is
outside the package, which may be read-only.
"""

import hashlib
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
from filelock import FileLock

from fjsp._files import cache_folder, probe_folder

# A kernel may call functions and take constants only from these folders of the optimizers.
KERNEL_FOLDERS = ("core", "dispatching", "jit", "search", "swarm")

_PROSE = re.compile(rb'\s*""".*?"""|\s*#[^\n]*', re.DOTALL)
_SEAL = "sha256"
# Other installs may share the cache, so the folders that were used last are kept for a while.
_MOST_FOLDERS = 4
_LONGEST_UNUSED_SECONDS = 14 * 86_400


def source_digest(*folders: Path) -> str:
    """Return a name for all that decides what some folders compile to. Their prose does not."""
    tools = sys.implementation.cache_tag, numba.__version__, numba.config.BOUNDSCHECK
    digest = hashlib.sha256(repr(tools).encode())
    for file in sorted(file for folder in folders for file in folder.rglob("*.py")):
        digest.update(_PROSE.sub(b"", file.read_bytes()))
    return digest.hexdigest()[:16]


def is_cached(name: str) -> bool:
    """Say whether a kernel has been compiled before."""
    with suppress(OSError):
        return (_folder_of(name) / _SEAL).is_file()
    return False


@contextmanager
def folder_for(name: str) -> Iterator[Path]:
    """Yield a kernel's folder, whole or empty, for this process alone."""
    folder = _folder_of(name)
    if not is_writable():
        # Numba reads only a folder that it could write to, so it gets a copy.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as copy:
            if _is_whole(folder):
                for file in folder.rglob("*.nb[ci]"):
                    (target := copy / file.relative_to(folder)).parent.mkdir(exist_ok=True)
                    shutil.copyfile(file, target)
            else:
                _warn_once()
            yield Path(copy)
        return
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not _is_whole(folder):
            shutil.rmtree(folder, ignore_errors=True)
        yield folder
        with suppress(OSError):
            (folder / _SEAL).write_text(_checksum(folder))


def _folder_of(name: str) -> Path:
    """Numba adds over 100 characters, and Windows allows a path 260, so the name is short."""
    return _root() / hashlib.sha256(name.encode()).hexdigest()[:8]


def _is_whole(folder: Path) -> bool:
    """Loading a damaged file could raise anything, or crash."""
    try:
        return (folder / _SEAL).read_bytes() == _checksum(folder).encode()
    except OSError:
        return False


def _checksum(folder: Path) -> str:
    files = sorted(folder.rglob("*.nb[ci]"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@cache
def _root() -> Path:
    folders = (Path(__file__).parents[1] / name for name in KERNEL_FOLDERS)
    return cache_folder() / "kernels" / source_digest(*folders)


@cache
def is_writable() -> bool:
    """Say whether compiled code can be kept. If so, this version's folder counts as used."""
    try:
        _root().mkdir(parents=True, exist_ok=True)
        probe_folder(_root())
    except OSError:
        return False
    with suppress(OSError):
        _root().touch()
        _clear_old_folders(_root().parent)
    return True


@cache
def _warn_once() -> None:
    logging.getLogger("fjsp").warning(
        "Cannot write to %s, so every run compiles anew. Set FJSP_CACHE to another folder, or have "
        "its owner run fjsp compile.",
        os.fspath(cache_folder()),
    )


def _clear_old_folders(kernels: Path) -> None:
    ours = (each for each in kernels.iterdir() if re.fullmatch("[0-9a-f]{16}", each.name))
    by_last_use = sorted(((each.stat().st_mtime, each) for each in ours), reverse=True)
    for place, (used, folder) in enumerate(by_last_use):
        if place >= _MOST_FOLDERS or time.time() - used > _LONGEST_UNUSED_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
