"""Names for the code that a run depends on, so that no result outlives a change to it."""

import ast
import hashlib
import inspect
import pickle
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.objective import name_of_function
from fjsp.domain.support.model import Model
from fjsp.optimizers import Optimizer

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]


def digest(*parts: bytes) -> str:
    """Return a short name for some content."""
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


@cache
def toolkit_digest() -> str:
    """Return a name for this package's source, and the libraries that decide its results."""
    sources = map(Path.read_bytes, sorted(_PACKAGE.rglob("*.py")))
    return digest(*sources, *(version(name).encode() for name in ("numpy", "ortools")))


def optimizer_digest(optimizer: Optimizer) -> str:
    """Return a name for an optimizer's settings, and for its code if that is a user's."""
    kind, sources = type(optimizer), []
    if not kind.__module__.startswith("fjsp."):
        with suppress(OSError, TypeError):  # A notebook has no file.
            sources.append(inspect.getsource(kind).encode())
        sources += map(Path.read_bytes, sorted(_users_files(sys.modules.get(kind.__module__))))
    if isinstance(optimizer, Model):
        functions = [value for _, value in optimizer if callable(value)]
        sources += (function_digest(each).encode() for each in functions)
        settings = re.sub(" at 0x[0-9a-fA-F]+", "", repr(optimizer)).encode()
    else:
        settings = pickle.dumps(getattr(optimizer, "__dict__", None))
    return digest(kind.__qualname__.encode(), *sources, settings)


def function_digest(function: Callable[..., Any]) -> str:
    """Return a name for a user's function, or for an object that can be called, and its code."""
    try:
        pickled = pickle.dumps(function)
    except (pickle.PicklingError, AttributeError):
        raise FjspError(
            f"runs go to other processes, which cannot have {name_of_function(function)}; "
            "define it with def at the top of a module"
        ) from None
    home = sys.modules.get(getattr(function, "func", function).__module__)
    return digest(pickled, *map(Path.read_bytes, sorted(_users_files(home))))


def _users_files(home: ModuleType | None) -> Iterator[Path]:
    """Yield the files of a module and of what it imports, but for other people's libraries."""
    package = getattr(home, "__name__", "").partition(".")[0]
    waiting, seen = [home], {home}
    while waiting:
        module = waiting.pop()
        file = Path(getattr(module, "__file__", None) or "")
        if not module or not file.is_file() or file.is_relative_to(_PACKAGE):
            continue
        is_library = any(map(file.is_relative_to, _LIBRARIES))
        if module.__name__.partition(".")[0] == package or not is_library:
            yield file
            waiting += (found := {*_imported_by(module, file)} - seen)
            seen |= found


def _imported_by(module: ModuleType, file: Path) -> Iterator[ModuleType | None]:
    """Read the imports off the source, since a constant does not tell where it came from."""
    for node in ast.walk(ast.parse(file.read_bytes())) if file.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            yield from (sys.modules.get(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), module.__package__)
                yield sys.modules.get(base)
                yield from (sys.modules.get(f"{base}.{alias.name}") for alias in node.names)
