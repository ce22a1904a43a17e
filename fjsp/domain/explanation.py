"""Why a job ends when it does."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from fjsp.domain.names import OperationKey
from fjsp.domain.support.model import Items, Model
from fjsp.domain.support.notebook import html_table
from fjsp.domain.time.ticks import Time

Kind = Literal[
    "release",
    "operation",
    "lag",
    "setup",
    "downtime",
    "idle",
    "violation",
    "past",
    "pin",
    "held",
    "travel",
    "resource",
    "batch",
    "blocked",
    "max_wait",
    "early",
    "constraint",
    "material",
]


class Step(NamedTuple):
    """One link in the chain that holds a job. Each begins where the one before ends.

    Attributes:
        kind: What takes the time. `"idle"` is time that no rule accounts for, which in a plan that
            is under way is `"held"`. The `"past"` is time before now. A `"violation"` runs
            backwards: an operation starts before it may. A wait for a `"resource"` or for a
            `"batch"` takes no time of its own: the steps before it are what it waits for. A machine
            is `"blocked"` by finished work. Work is held back for its `"max_wait"`, or so as not to
            end `"early"`. A `"max_wait"` runs backwards where the steps before it are what holds a
            later operation, which the work must reach in time. A `"constraint"` is one of the
            shop's own, or a machine that may not idle. It may run backwards too, and the
            operation before it counts only until the constraint lets go. A `"material"` is
            awaited from a delivery, or from the operation before.
        start: When it begins.
        end: When it ends.
        operation: The operation that runs, or that is kept waiting.
        machine: That operation's machine.
        text: The same, as a sentence.
    """

    kind: Kind
    start: float
    end: float
    operation: OperationKey
    machine: str
    text: str


class Explanation(Model):
    """The answer to "why does this job end when it does?". Print it to read it.

    Attributes:
        job: The job's name.
        completion: When it ends.
        bottleneck: The machine or the resource that the job spends the most time on or waiting for.
        summary: The answer in a few sentences.
        steps: The chain, from time 0, or from work begun before it, to the completion.
    """

    job: str
    completion: Time
    bottleneck: str
    summary: str
    steps: Items[Step]

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield from ((name, getattr(self, name)) for name in ("job", "completion", "bottleneck"))

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"- {step.text}" for step in self.steps)])

    def _repr_html_(self) -> str:
        rows = [(step.start, step.end, step.text) for step in self.steps]
        return html_table(self.summary, ("from", "to", "what holds it"), rows)
