"""The optimizers by name. A name is shorthand for its optimizer's default settings."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import ValidationError

from fjsp.domain.errors import FjspError, explain
from fjsp.domain.names import unknown
from fjsp.optimizers.run import Optimizer

# Each name is its class's, in lower case. The value is the module that holds the class.
ALGORITHMS = {
    "Auto": "search",
    "Tabu": "search",
    "Dispatch": "dispatching",
    "CpSat": "cpsat.optimizer",
    **dict.fromkeys(["Dolgoa", "Goa", "Pso", "Jaya", "De", "Gwo", "Tlbo"], "swarm"),
    **dict.fromkeys(["Its", "Isa", "Hts"], "search.fattahi"),
}
NAMES = tuple(name.lower() for name in ALGORITHMS)


def optimizer_class(name: str) -> type[Optimizer]:
    """Import and return the class that a name stands for."""
    for title, module in ALGORITHMS.items():
        if title.lower() == name.lower():
            found: type[Optimizer] = getattr(import_module(f"fjsp.optimizers.{module}"), title)
            return found
    raise FjspError(unknown("algorithm", name, NAMES))


def resolve(algorithm: str | Optimizer) -> Optimizer:
    """Return an optimizer, given one or its name."""
    if isinstance(algorithm, str):
        return _from_text(algorithm)
    if isinstance(algorithm, type) or not isinstance(algorithm, Optimizer):
        raise FjspError(f"{algorithm!r} is neither a name nor an object with an optimize method")
    return algorithm


def name_of(optimizer: Optimizer) -> str:
    """Return what results call an optimizer."""
    return str(getattr(optimizer, "name", type(optimizer).__name__.lower()))


def _from_text(text: str) -> Optimizer:
    """Build `name`, `name:setting=value,...` or `package.module.Class`."""
    name, _, listed = text.strip().partition(":")
    settings: dict[str, Any] = {}
    for item in filter(None, listed.split(",")):
        setting, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise FjspError(f'"{text}" is not of the form name:setting=value,setting=value')
        outer, dot, inner = setting.partition(".")
        if dot and isinstance(settings.setdefault(outer, {}), dict):
            settings[outer][inner] = value
        else:
            settings[setting] = None if value.lower() == "none" else value
    module, _, attribute = name.rpartition(".")
    try:
        build = getattr(_users_module(module), attribute) if module else optimizer_class(name)
        return resolve(build(**settings))
    except ValidationError as error:
        raise FjspError(f"{name}: {'; '.join(explain(error))}") from None
    except (ImportError, AttributeError, SyntaxError, TypeError) as error:
        raise FjspError(f'cannot make the algorithm "{text}": {error}') from error


def _users_module(name: str) -> ModuleType:
    """Import a module that is installed, or else in the current folder."""
    top, here = name.partition(".")[0], str(Path.cwd())
    if not top:
        raise ImportError("write module.Class, without a folder")
    if top not in sys.modules and not find_spec(top) and PathFinder.find_spec(top, [here]):
        sys.path.append(here)  # It stays, because the processes of `bench` inherit it.
    return import_module(name)
