"""Flexible job-shop scheduling: model a shop, find a schedule, check it and see it."""

from typing import TYPE_CHECKING

from fjsp import io, optimizers
from fjsp._migrations import open_former_modules
from fjsp.domain.constraint_types import (
    Consecutive,
    DifferentMachines,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
)
from fjsp.domain.errors import CycleError, FjspError, FjspWarning
from fjsp.domain.explanation import Explanation, Step
from fjsp.domain.generator import generate
from fjsp.domain.instance import DisjunctiveGraph, Instance
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.material import Material, Peg, Purchase
from fjsp.domain.names import OperationKey
from fjsp.domain.objective import Objective
from fjsp.domain.operation import Operation
from fjsp.domain.orders.book import OrderBook
from fjsp.domain.orders.order import Order
from fjsp.domain.orders.product import Component, Product, RoutingStep
from fjsp.domain.orders.work_centre import WorkCentre
from fjsp.domain.report import Report, Violation
from fjsp.domain.resource import Need, Resource
from fjsp.domain.schedule import Move, Schedule, ScheduleGraph
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.shift import Shift
from fjsp.domain.state import Actual, Pin
from fjsp.domain.summaries import JobSummary, MachineSummary, ResourceSummary, WeeklyLoad
from fjsp.io import ReadError
from fjsp.optimizers import (
    Assumption,
    Breakdown,
    Change,
    ExtraHours,
    ExtraMachine,
    ExtraResource,
    Front,
    FrontPoint,
    InfeasibleError,
    Progress,
    Quote,
    Remedy,
    Repair,
    Result,
    Rush,
    Scenario,
    Simulation,
    UnsupportedError,
    assign_resources,
    front,
    quote,
    remedies,
    reschedule,
    roll,
    simulate,
    solve,
    what_if,
)

if TYPE_CHECKING:
    from fjsp.io import load_benchmark, read, read_schedule, write, write_schedule
    from fjsp.optimizers import Dispatcher
else:

    def __getattr__(name: str) -> object:
        """Pass on what `fjsp.io` and `fjsp.optimizers` load on first use."""
        if name in __all__:
            return getattr(io if name in io.__all__ else optimizers, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


open_former_modules()

__version__ = "0.2.0"

__all__ = [
    "Actual",
    "Assumption",
    "Breakdown",
    "Change",
    "Component",
    "Consecutive",
    "CycleError",
    "DifferentMachines",
    "DisjunctiveGraph",
    "Dispatcher",
    "Explanation",
    "ExtraHours",
    "ExtraMachine",
    "ExtraResource",
    "FjspError",
    "FjspWarning",
    "Front",
    "FrontPoint",
    "InfeasibleError",
    "Instance",
    "Job",
    "JobSummary",
    "Machine",
    "MachineSummary",
    "Material",
    "Move",
    "Need",
    "NoOverlap",
    "Objective",
    "Operation",
    "OperationKey",
    "Order",
    "OrderBook",
    "Peg",
    "Pin",
    "Precedence",
    "Product",
    "Progress",
    "Purchase",
    "Quote",
    "ReadError",
    "Remedy",
    "Repair",
    "Report",
    "Resource",
    "ResourceSummary",
    "Result",
    "RoutingStep",
    "Rush",
    "SameMachine",
    "SameOrder",
    "Scenario",
    "Schedule",
    "ScheduleGraph",
    "ScheduledOperation",
    "Shift",
    "Simulation",
    "Step",
    "UnsupportedError",
    "Violation",
    "WeeklyLoad",
    "WorkCentre",
    "assign_resources",
    "front",
    "generate",
    "load_benchmark",
    "quote",
    "read",
    "read_schedule",
    "remedies",
    "reschedule",
    "roll",
    "simulate",
    "solve",
    "what_if",
    "write",
    "write_schedule",
]
