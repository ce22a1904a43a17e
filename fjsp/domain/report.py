"""What checking a schedule finds."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import model_validator

from fjsp.domain.names import OperationKey, counted, printable
from fjsp.domain.support.model import Items, Model
from fjsp.domain.support.notebook import html_table
from fjsp.domain.time.ticks import Time, show_time

Kind = Literal[
    "negative_time",
    "ineligible_machine",
    "stated_makespan",
    "duration",
    "missing",
    "overlap",
    "precedence",
    "duplicate",
    "unknown",
    "release",
    "setup",
    "downtime",
    "now",
    "actual",
    "pin",
    "unassigned",
    "unqualified",
    "shortage",
    "absence",
    "batch",
    "travel",
    "deadline",
    "max_wait",
    "blocking",
    "routes",
    "no_idle",
    "same_machine",
    "different_machines",
    "consecutive",
    "no_overlap",
    "same_order",
    "valid_to",
    "material",
]

_CONSTRAINTS: dict[Kind, int] = {
    "negative_time": 1,
    "ineligible_machine": 2,
    "stated_makespan": 2,
    "duration": 3,
    "missing": 3,
    "overlap": 4,
    "precedence": 5,
    "duplicate": 5,
}


class Violation(Model):
    """One broken rule.

    Attributes:
        kind: Which rule.
        constraint: Its number in Feng et al. (2020), or `None` if the paper does not have it.
        message: What is wrong, as a sentence.
        operations: The `(job, operation)` pairs concerned.
        machine: The machine concerned, if one is.
        resource: Likewise.
    """

    kind: Kind
    constraint: int | None = None
    message: str
    operations: Items[OperationKey] = ()
    machine: str | None = None
    resource: str | None = None

    @model_validator(mode="after")
    def _number_the_constraint(self) -> Self:
        self._complete(constraint=_CONSTRAINTS.get(self.kind))
        return self

    def __str__(self) -> str:
        return self.message


class Report(Model):
    """The verdict on a schedule. It is true in an `if` when the schedule is feasible.

    Attributes:
        makespan: When the schedule's last operation ends.
        violations: Every broken rule.
    """

    makespan: Time
    violations: Items[Violation] = ()

    @property
    def feasible(self) -> bool:
        """Whether the schedule breaks no rule."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield "feasible", self.feasible
        yield "makespan", self.makespan
        yield "violations", len(self.violations)

    def __str__(self) -> str:
        lines = (
            f"- {violation.kind}: {printable(violation.message)}" for violation in self.violations
        )
        return "\n".join([self._verdict(), *lines])

    def _repr_html_(self) -> str:
        rows = [(v.kind, v.constraint or "", v.message) for v in self.violations]
        return html_table(self._verdict(), ("kind", "constraint", "message"), rows)

    def _verdict(self) -> str:
        if self.feasible:
            return f"Feasible, with makespan {show_time(self.makespan)}."
        return f"Infeasible: {counted(len(self.violations), 'violation')}."
