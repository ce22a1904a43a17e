"""Where the classes that stored pickles name have moved to.

A pickle names each class by its module, and imports that. So each former module can still be
imported, and gives the classes that a release kept there. Nothing else may rely on them.
"""

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType

_MOVED = {
    "fjsp.domain.analysis.graphml": {"Times": "builtins:dict", "Names": "builtins:tuple"},
    "fjsp.domain.disjunctive_graph": {"DisjunctiveGraph": "fjsp:DisjunctiveGraph"},
    "fjsp.domain.schedule_graph": {"ScheduleGraph": "fjsp:ScheduleGraph"},
    "fjsp.optimizers.exact.cpsat": {"CpSat": "fjsp.optimizers:CpSat"},
    "fjsp.optimizers.fronts.front": {"Front": "fjsp:Front", "FrontPoint": "fjsp:FrontPoint"},
    "fjsp.optimizers.limits": {
        "Limit": "fjsp.domain.constraints.rules:Rule",
        "Relaxation": "fjsp.optimizers.hard_limits:Relaxation",
    },
    "fjsp.optimizers.local_search.auto": {"Auto": "fjsp.optimizers:Auto"},
    "fjsp.optimizers.local_search.fattahi": {
        name: f"fjsp.optimizers:{name}" for name in ("Hts", "Isa", "Its")
    },
    "fjsp.optimizers.local_search.tabu": {"Tabu": "fjsp.optimizers:Tabu"},
    "fjsp.optimizers.protocol": {"UnsupportedError": "fjsp:UnsupportedError"},
    "fjsp.optimizers.quoting": {"Quote": "fjsp:Quote"},
    "fjsp.optimizers.replanning": {"Change": "fjsp:Change", "Repair": "fjsp:Repair"},
}


def former_classes(module: str) -> Callable[[str], object]:
    """Return the `__getattr__` of a module that classes have left."""

    def look_up(name: str) -> object:
        if name not in _MOVED.get(module, ()):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return resolve_name(_MOVED[module][name])

    return look_up


class _FormerModules:
    """Finds and loads the modules that are gone, and the packages that held them."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        is_package = any(former.startswith(f"{name}.") for former in _MOVED)
        if is_package or name in _MOVED:
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        return None

    def create_module(self, _: ModuleSpec) -> None:
        pass

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = former_classes(module.__name__)


def open_former_modules() -> None:
    """Let pickles import them. The finder comes last, and answers only for our own names."""
    sys.meta_path.append(_FormerModules())
