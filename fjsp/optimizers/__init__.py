"""Finding schedules: `solve`, the optimizers that it can use, and what a new one must provide."""

from importlib import import_module
from typing import TYPE_CHECKING

from fjsp.domain.change import Change
from fjsp.optimizers import registry
from fjsp.optimizers.assigning import assign_resources
from fjsp.optimizers.compiling import compile_ahead
from fjsp.optimizers.errors import InfeasibleError, UnsupportedError
from fjsp.optimizers.monte_carlo import Simulation, simulate
from fjsp.optimizers.pareto.finding import front
from fjsp.optimizers.pareto.front import Front, FrontPoint
from fjsp.optimizers.replanning.assumptions import (
    Assumption,
    Breakdown,
    ExtraHours,
    ExtraMachine,
    ExtraResource,
    Rush,
)
from fjsp.optimizers.replanning.quote import Quote, quote
from fjsp.optimizers.replanning.remedies import Remedy, remedies
from fjsp.optimizers.replanning.repair import Repair, reschedule
from fjsp.optimizers.replanning.roll import roll
from fjsp.optimizers.replanning.scenarios import Scenario, what_if
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.run import Optimizer, Run
from fjsp.optimizers.solve import solve

if TYPE_CHECKING:
    from fjsp.optimizers.cpsat.optimizer import CpSat
    from fjsp.optimizers.dispatcher import Dispatcher
    from fjsp.optimizers.dispatching import Dispatch
    from fjsp.optimizers.dispatching.priority_function import Candidate
    from fjsp.optimizers.exact_model import CpSatModel
    from fjsp.optimizers.search import Auto, Tabu
    from fjsp.optimizers.search.fattahi import Hts, Isa, Its
    from fjsp.optimizers.swarm import De, Dolgoa, Goa, Gwo, Jaya, Pso, Tlbo

_LOADED_ON_USE = {
    "Candidate": "dispatching.priority_function",
    "CpSatModel": "exact_model",
    "Dispatcher": "dispatcher",
}

__all__ = [
    "Assumption",
    "Auto",
    "Breakdown",
    "Candidate",
    "Change",
    "CpSat",
    "CpSatModel",
    "De",
    "Dispatch",
    "Dispatcher",
    "Dolgoa",
    "ExtraHours",
    "ExtraMachine",
    "ExtraResource",
    "Front",
    "FrontPoint",
    "Goa",
    "Gwo",
    "Hts",
    "InfeasibleError",
    "Isa",
    "Its",
    "Jaya",
    "Optimizer",
    "Progress",
    "Pso",
    "Quote",
    "Remedy",
    "Repair",
    "Result",
    "Run",
    "Rush",
    "Scenario",
    "Simulation",
    "Tabu",
    "Tlbo",
    "UnsupportedError",
    "assign_resources",
    "compile_ahead",
    "front",
    "quote",
    "remedies",
    "reschedule",
    "roll",
    "simulate",
    "solve",
    "what_if",
]


def __getattr__(name: str) -> object:
    """Import an optimizer on first use, because Numba and OR-Tools are slow to load."""
    if name in registry.ALGORITHMS:
        return registry.optimizer_class(name)
    if name in _LOADED_ON_USE:
        return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
