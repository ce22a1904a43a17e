"""Where files go, and writing them so that a failure never leaves half of one."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

import platformdirs

from fjsp.domain.errors import FjspError

PathLike: TypeAlias = str | os.PathLike[str]

_MOST_LINKS = 40


def cache_folder() -> Path:
    """Return the folder for downloads and compiled code: `FJSP_CACHE`, or the user's cache."""
    return Path(os.environ.get("FJSP_CACHE") or platformdirs.user_cache_path("fjsp", False))


def require_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse an output path that cannot be written, or that is one of the inputs."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise FjspError(f"{path}: this is a folder; give a file name")
        if target.exists() and any(Path(i).exists() and target.samefile(i) for i in inputs):
            raise FjspError(f"{path}: this is an input; write to another file")
        if is_stream(path):
            return
        if not target.parent.is_dir():
            raise FjspError(f"{path}: the folder {Path(path).parent} does not exist")
        if target.exists():
            target.open("ab").close()
        probe_folder(target.parent)
    except OSError as error:
        raise _cannot_write(path, error) from None


def probe_folder(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in a folder.

    `tempfile` will not do: on Windows it tries for ever where it has no right to write. See
    github.com/python/cpython/issues/66305.
    """
    trial = _draft_in(folder)
    trial.touch(exist_ok=False)
    trial.unlink()


def require_new(path: PathLike) -> None:
    """Refuse a path that cannot be written, or that exists: it may hold somebody's edits."""
    require_writable(path)
    if Path(path).is_file():
        raise FjspError(f"{path}: this file exists; remove it, or choose another name")


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step. A link is followed, and an old file's owner and rights stay."""
    require_writable(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if (descriptor := _descriptor(path)) is not None:
            sys.stdout.flush()
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif _is_device(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise _cannot_write(path, error) from None


def is_stream(path: PathLike) -> bool:
    """Say whether a path stands for a device or an open file, to which writing only adds."""
    return _descriptor(path) is not None or _is_device(path)


def _descriptor(path: PathLike) -> int | None:
    """Return the open file that a name such as /dev/stdout stands for. Opening would empty it."""
    link = Path(path).absolute()
    for _ in range(_MOST_LINKS):
        if link.name.isdigit() and link.parent.resolve() == Path("/dev/fd").resolve():
            return int(link.name)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


def _is_device(path: PathLike) -> bool:
    return Path(path).exists() and not Path(path).is_file()


def _replace(target: Path, data: bytes) -> None:
    draft = _draft_in(target.parent)
    # The old file may be private, so its successor is until it has been given the same rights.
    opener = partial(os.open, mode=0o600 if target.exists() else 0o666)
    try:
        with open(draft, "xb", opener=opener) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not target.exists() or _make_like(draft, target):
            draft.replace(target)
        else:  # The draft has shown that there is room.
            target.write_bytes(data)
    finally:
        draft.unlink(missing_ok=True)


def _make_like(draft: Path, old: Path) -> bool:
    """Give a draft an old file's owner, group and rights. Say whether it can take its place."""
    had, has = old.stat(), draft.stat()
    if (had.st_uid, had.st_gid) != (has.st_uid, has.st_gid):
        try:
            shutil.chown(draft, had.st_uid, had.st_gid)
        except OSError:
            return False
    shutil.copymode(old, draft)
    with suppress(OSError):  # Access lists are extended attributes, which not every disk has.
        shutil.copystat(old, draft)
        draft.touch()
    return had.st_nlink <= 1


def _draft_in(folder: Path) -> Path:
    return folder / f".fjsp-{secrets.token_hex(6)}.tmp"


def _cannot_write(path: PathLike, error: OSError) -> FjspError:
    return FjspError(f"{path}: cannot write it: {error.strerror or error}")
