"""From waits and their phases to the steps of an explanation. Times are in ticks."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from fjsp.domain.explanation import Kind, Step
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks

# The kinds of step that may run backwards, from a later operation to the work that is timed by it.
HOLDING_BACK = ("max_wait", "constraint")


class Link(NamedTuple):
    """The steps from one operation of a chain to the end of the next, and a resource passed on."""

    cause: OperationKey | None
    steps: tuple[Step, ...]
    resource: str | None = None


class Phase(NamedTuple):
    """A step that does not yet know when it begins."""

    kind: Kind
    until: int
    words: str
    waiter: ScheduledOperation | None = None  # If that is not the operation of the link.
    remark: str = ""


class Wait(NamedTuple):
    """Something that an operation waits for: the operation before, if any, and what follows it.

    The phases begin at the end of that operation, or `since` some time within it.
    """

    cause: ScheduledOperation | None
    phases: Sequence[Phase]
    resource: str | None = None
    since: int | None = None

    @property
    def until(self) -> int:
        """When it is over."""
        return self.phases[-1].until


def joined(
    shop: ShopIndex, line: ScheduledOperation, wait: Wait, own: int, rest: Iterable[Phase]
) -> Link:
    """Return the link of a wait and what follows it. `own` is as for `steps_of`."""
    reached = wait.until if wait.resource else to_ticks(wait.cause.end) if wait.cause else 0
    reached = reached if wait.since is None else wait.since
    steps = steps_of(shop, line, chain(wait.phases, rest), reached, own)
    return Link(wait.cause.key if wait.cause else None, steps, wait.resource)


def steps_of(
    shop: ShopIndex, line: ScheduledOperation, phases: Iterable[Phase], reached: int, own: int
) -> tuple[Step, ...]:
    """Spell out phases from a time on. A wait for crew or batch is measured from `own`."""
    steps = []
    for kind, until, words, waiter, remark in phases:
        if until != reached or kind in (
            "operation",
            "resource",
            "batch",
            "material",
            *HOLDING_BACK,
        ):
            since = own if kind in ("resource", "batch") else reached
            start, length = from_ticks(reached), f" ({shop.lasting(abs(until - since))})"
            if kind in (*HOLDING_BACK, "material") and until <= since:
                length = f" ({shop.lasting(since - until)} earlier)" * (until < since)
            text, who = f"{shop.at(start)}: {words}{length}.{remark}", waiter or line
            steps.append(Step(kind, start, from_ticks(until), who.key, who.machine, text))
        reached = until
    return tuple(steps)
