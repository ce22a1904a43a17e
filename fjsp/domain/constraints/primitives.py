"""The primitives, and a shop's arranged for look-up. Times are in ticks.

An *arc* leads from the end of an operation to the start of a successor. Each primitive remembers
the rule that it came from.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from fjsp.domain.constraints.relations import Relation
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.ledger import Ledger
from fjsp.domain.names import OperationKey
from fjsp.domain.state import Pin
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import from_ticks, to_ticks

Arc = tuple[OperationKey, OperationKey]
R = TypeVar("R", bound=Relation)


class MinLag(NamedTuple):
    """At least some time passes along each of some arcs. Of several, the longest binds.

    It is negative where operations overlap, but never lets a successor start first or end first.
    """

    rule: Rule
    arcs: Sequence[Arc]
    ticks: int


class MachineLag(NamedTuple):
    """Every arc takes a further time, by the machines at its ends. These are in the shop's unit."""

    rule: Rule
    times: Mapping[str, Mapping[str, float]]


class MaxLag(NamedTuple):
    """At most some time passes along each of some arcs, unless its successor has begun."""

    rule: Rule
    arcs: Sequence[Arc]
    ticks: int


class EarliestStart(NamedTuple):
    """None of some operations starts before a time."""

    rule: Rule
    operations: Sequence[OperationKey]
    ticks: int


class LatestEnd(NamedTuple):
    """All of some operations end by a time, unless they have begun."""

    rule: Rule
    operations: Sequence[OperationKey]
    ticks: int


class Blocking(NamedTuple):
    """An operation keeps its machine until the successor at the end of each arc has started."""

    rule: Rule
    arcs: Sequence[Arc]


class Pinned(NamedTuple):
    """An operation has a given machine, a given start or both."""

    rule: Rule
    operation: OperationKey
    pin: Pin


class Rate(NamedTuple):
    """Each unit of a machine's processing time costs an amount, which is in ticks too."""

    rule: Rule
    machine: str
    amount: int


class Fee(NamedTuple):
    """An operation costs an amount on each of some machines."""

    rule: Rule
    operation: OperationKey
    amounts: Mapping[str, int]


class Stock(NamedTuple):
    """The operations that have not begun take no more of a material than there is by then."""

    rule: Rule
    ledger: Ledger


Limit = MaxLag | LatestEnd | Blocking | Pinned
Primitive = MinLag | MachineLag | EarliestStart | Limit | Relation | Rate | Fee | Stock


class Constraints:
    """A shop's primitives. Where several bear on one arc or operation, it gives the tightest.

    Attributes:
        primitives: All of them.
        min_lags: By arc.
        machine_lags: They add to those, and to each other.
        max_lags: By an operation, and then by its successor.
        earliest_starts: By operation.
        latest_ends: Likewise.
        blocking: Likewise, the successors that it waits for on its machine.
        pins: By operation.
        limits: The primitives that can make a shop impossible, by their rules.
        relations: Likewise, those of `relations.py`. One rule may have several.
        all_relations: The same, in one list.
        rates: By machine.
        fees: By operation and machine.
        stocks: The ledger of each that can run out.
    """

    def __init__(self, primitives: Iterable[Primitive]) -> None:
        self.primitives = [*primitives]
        self.min_lags: dict[Arc, MinLag] = {}
        self.machine_lags: list[MachineLag] = []
        self.max_lags: dict[OperationKey, dict[OperationKey, MaxLag]] = {}
        self.earliest_starts: dict[OperationKey, EarliestStart] = {}
        self.latest_ends: dict[OperationKey, LatestEnd] = {}
        self.blocking: dict[OperationKey, list[OperationKey]] = {}
        self.pins: dict[OperationKey, Pin] = {}
        self.limits: dict[Rule, Limit] = {}
        self.relations: dict[Rule, list[Relation]] = {}
        self.rates, self.fees = Counter[str](), Counter[tuple[OperationKey, str]]()
        self.stocks: list[Ledger] = []
        for primitive in self.primitives:
            self._add(primitive)
        self.all_relations = [each for own in self.relations.values() for each in own]

    def all_of(self, kind: type[R]) -> list[R]:
        """Return the relations of one kind."""
        return [each for each in self.all_relations if isinstance(each, kind)]

    def lag(self, before: OperationKey, after: OperationKey) -> int:
        """Return the least time along an arc, whatever the machines."""
        lag = self.min_lags.get((before, after))
        return lag.ticks if lag else 0

    def trip(self, origin: str, destination: str) -> int:
        """Return what two machines add to that."""
        ticks = 0
        for _, times in self.machine_lags:
            ticks += to_ticks(times[origin].get(destination, 0)) if origin in times else 0
        return ticks

    def wait(self, before: OperationKey, after: OperationKey, origin: str, destination: str) -> int:
        """Return the least time along an arc between two machines."""
        return self.lag(before, after) + self.trip(origin, destination)

    def max_lags_after(self, key: OperationKey) -> Iterator[tuple[OperationKey, int]]:
        """Yield each successor that must follow an operation in time, with the most time."""
        return ((after, lag.ticks) for after, lag in self.max_lags.get(key, {}).items())

    def tightest_max_lag(self, key: OperationKey) -> int | None:
        """Return the most time from an operation's end until some successor must have started."""
        return min((ticks for _, ticks in self.max_lags_after(key)), default=None)

    def release(self, key: OperationKey) -> int:
        """Return an operation's earliest start, or 0."""
        window = self.earliest_starts.get(key)
        return window.ticks if window else 0

    def deadline(self, key: OperationKey) -> int:
        """Return its latest end, or `FOREVER`."""
        window = self.latest_ends.get(key)
        return window.ticks if window else FOREVER

    @cached_property
    def job_deadlines(self) -> dict[str, float]:
        """The latest end of each job that has one as a whole, in the shop's unit."""
        ends: dict[str, int] = {}
        for rule, limit in self.limits.items():
            if isinstance(limit, LatestEnd) and rule.operation is None:
                ends[rule.job] = min(limit.ticks, ends.get(rule.job, FOREVER))
        return {job: from_ticks(ticks) for job, ticks in ends.items()}

    @cached_property
    def trips(self) -> set[int]:
        """Every time that a pair of machines adds."""
        pairs = ((a, b) for _, times in self.machine_lags for a, row in times.items() for b in row)
        return {self.trip(*pair) for pair in pairs}

    def _add(self, new: Primitive) -> None:
        if isinstance(new, Limit):
            self.limits[new.rule] = new
        elif isinstance(new, Relation):
            self.relations.setdefault(new.rule, []).append(new)
        match new:
            case Stock():
                self.stocks.append(new.ledger)
            case Rate():
                self.rates[new.machine] += new.amount
            case Fee():
                self.fees.update({(new.operation, m): fee for m, fee in new.amounts.items()})
            case MinLag():
                known = self.min_lags
                known.update(
                    (a, new) for a in new.arcs if a not in known or new.ticks > self.lag(*a)
                )
            case MachineLag():
                self.machine_lags.append(new)
            case EarliestStart():
                later = (key for key in new.operations if new.ticks > self.release(key))
                self.earliest_starts.update((key, new) for key in later)
            case Blocking():
                for before, after in new.arcs:
                    self.blocking.setdefault(before, []).append(after)
            case Pinned():
                self.pins[new.operation] = new.pin
            case LatestEnd():
                sooner = (key for key in new.operations if new.ticks < self.deadline(key))
                self.latest_ends.update((key, new) for key in sooner)
            case MaxLag():
                for before, after in new.arcs:
                    lags = self.max_lags.setdefault(before, {})
                    if after not in lags or new.ticks < lags[after].ticks:
                        lags[after] = new
