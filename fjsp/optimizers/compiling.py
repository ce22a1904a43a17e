"""Compiling ahead of time."""

from pathlib import Path

from fjsp._files import cache_folder
from fjsp.domain.errors import FjspError
from fjsp.optimizers.registry import NAMES, optimizer_class


def compile_ahead() -> Path:
    """Compile every optimizer now, so that no later search waits. Return the cache's folder.

    The folder is `FJSP_CACHE`, or the user's cache. Others can use it without the right to write.

    Raises:
        FjspError: The folder cannot be written.
    """
    from fjsp.optimizers.jit.cache import is_writable
    from fjsp.optimizers.jit.compiler import Kernel, compile_together

    for name in NAMES:
        optimizer_class(name)
    if not is_writable() and not all(each.is_ready for each in Kernel.defined):
        raise FjspError(f"cannot write to {cache_folder()}; set FJSP_CACHE to another folder")
    kernels = sorted(Kernel.defined, key=lambda each: each.name)
    compile_together(*kernels)
    for each in kernels:  # Loading replaces any that is damaged.
        each.compile()
    return cache_folder()
