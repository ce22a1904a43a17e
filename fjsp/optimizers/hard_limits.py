"""What can make a shop impossible: deadlines, greatest waits, blocking and pins."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.state import Pin

Kind = Literal["deadline", "max_wait", "blocking", "pin"]

_NOUNS: dict[Kind, tuple[str, str]] = {
    "deadline": ("deadline of", "deadlines of"),
    "max_wait": ("greatest wait after", "greatest waits after"),
    "blocking": ("blocking of", "blocking of"),
    "pin": ("pin of", "pins of"),
}


class Limit(NamedTuple):
    """One hard limit of a shop.

    Attributes:
        kind: The field that states it: `"deadline"`, `"max_wait"`, `"blocking"` or `"pin"`.
        job: The job's name.
        operation: The operation's name, or `None` for a deadline.
    """

    kind: Kind
    job: str
    operation: str | None = None

    def __str__(self) -> str:
        return spell_limits([self])


class Relaxation(NamedTuple):
    """How one limit must give.

    Attributes:
        limit: Which.
        value: What its field must become: a later deadline, a longer wait, `False` or another pin.
        by: How far its time moves, or `None` if it has no time that moves.
    """

    limit: Limit
    value: float | bool | Pin
    by: float | None


class Conflict(NamedTuple):
    """Limits that certainly cannot all be kept.

    Attributes:
        reason: A sentence that says so, and why if a simple argument shows it.
        by_search: Whether it took the exact model.
    """

    limits: tuple[Limit, ...]
    reason: str
    by_search: bool = False


def limits_of(shop: ShopIndex) -> list[Limit]:
    """Return the limits that count in a shop."""
    blocking = [key for key in shop.operations if key in shop.blocking] if shop.blocking else []
    return [
        *(Limit("deadline", job) for job in shop.deadlines),
        *(Limit("max_wait", *key) for key in shop.max_waits),
        *(Limit("blocking", *key) for key in blocking),
        *(Limit("pin", *key) for key in shop.pins),
    ]


def key_of(limit: Limit) -> OperationKey:
    """Return the operation that has a limit other than a deadline."""
    assert limit.operation is not None
    return OperationKey(limit.job, limit.operation)


def operations_of(shop: ShopIndex, limits: Iterable[Limit]) -> list[OperationKey]:
    """Return the operations that some limits bind: for a deadline, all that have not begun."""
    keys: list[OperationKey] = []
    for limit in limits:
        if limit.kind == "deadline":
            steps = shop.jobs[limit.job].operations
            own = (OperationKey(limit.job, step.name) for step in steps)
            keys += (key for key in own if key not in shop.reported)
        else:
            keys.append(key_of(limit))
    return [*dict.fromkeys(keys)]


def spell_limits(limits: Collection[Limit]) -> str:
    """Return "the deadlines of alpha and beta", and so on for each kind."""
    phrases = []
    for kind, (one, several) in _NOUNS.items():
        own = [each for each in limits if each.kind == kind]
        if names := [each.job if kind == "deadline" else key_of(each) for each in own]:
            phrases.append(f"the {several if names[1:] else one} {listed(names)}")
    return listed(phrases)


def spell_conflict(limits: Collection[Limit]) -> str:
    """Return "the deadlines of alpha and beta cannot both be met"."""
    together = ["", "both ", "all "][min(3, len(limits)) - 1]
    verb = "met" if all(each.kind == "deadline" for each in limits) else "kept"
    return f"{spell_limits(limits)} cannot {together}be {verb}"
