"""A second process that compiles into the cache, because Numba uses only one core."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fjsp.optimizers.jit.cache import is_writable

_PROGRAM = """
import pkgutil, sys
for name in sys.argv[1:]:
    pkgutil.resolve_name(name).compile()
"""


@contextmanager
def compiling_elsewhere(names: Sequence[str]) -> Iterator[None]:
    """Have some kernels compiled meanwhile, and wait for them. If that fails, nothing is lost."""
    process = _start(names)
    try:
        yield
        if process:
            process.wait()
    finally:
        if process:
            process.kill()
            process.wait()


def _start(names: Sequence[str]) -> subprocess.Popen[bytes] | None:
    # Where Python is embedded or frozen, the executable is some other program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not (names and is_python and is_writable()):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *names],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
