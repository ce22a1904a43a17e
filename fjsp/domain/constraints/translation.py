"""The translation of each rule into primitives.

A rule that is a `MaxLag` or a `LatestEnd` gives one primitive, whose time is its field's value. So
diagnosis can say what that value must become.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

from fjsp.domain.constraint_types import (
    Consecutive,
    Constraint,
    DifferentMachines,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
)
from fjsp.domain.constraints.primitives import (
    Arc,
    Blocking,
    Constraints,
    EarliestStart,
    Fee,
    LatestEnd,
    MachineLag,
    MaxLag,
    MinLag,
    Pinned,
    Primitive,
    Rate,
    Stock,
)
from fjsp.domain.constraints.relations import (
    Adjacency,
    CommonSequence,
    Disjunction,
    MachineLink,
    NoIdle,
    TimeLag,
)
from fjsp.domain.constraints.rules import WORDINGS, Rule, Wording, rule_of
from fjsp.domain.job import Job
from fjsp.domain.ledger import Ledger
from fjsp.domain.machine import Machine
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.overtaking import overtaken
from fjsp.domain.state import Actual
from fjsp.domain.time.ticks import to_ticks


class Shop(Protocol):
    """What a translation may ask of a shop."""

    jobs: dict[str, Job]
    machines: dict[str, Machine]
    stated_constraints: Sequence[Constraint]
    travel: Mapping[str, Mapping[str, float]]

    @property
    def whole(self) -> "Shop":
        """The same with all its routes."""

    @property
    def operations(self) -> Mapping[OperationKey, Operation]:
        """Every operation by its key."""

    @property
    def possible_successors(self) -> Mapping[OperationKey, Sequence[OperationKey]]:
        """The operations that may directly wait for each one."""

    @property
    def ledgers(self) -> Mapping[str, Ledger]:
        """What takes from each material and what adds to it."""

    @property
    def reported(self) -> Mapping[OperationKey, Actual]:
        """What has happened to the operations that have begun."""


C = TypeVar("C", bound=Constraint)
Translation = Callable[[Shop], Iterator[Primitive]]
TRANSLATIONS: dict[str, Translation] = {}


def translate(shop: Shop) -> Constraints:
    """Return the primitives of all of a shop's rules."""
    return Constraints(each for translation in TRANSLATIONS.values() for each in translation(shop))


def translates(kind: str, wording: Wording) -> Callable[[Translation], Translation]:
    """Make a function the translation of every field, or type of constraint, of some name."""
    WORDINGS[kind] = wording
    return lambda translation: TRANSLATIONS.setdefault(kind, translation)


@translates("release", Wording("release", "releases"))
def _release(shop: Shop) -> Iterator[Primitive]:
    for job in shop.jobs.values():
        if job.release:
            yield EarliestStart(Rule("release", job.name), _keys_of(job), to_ticks(job.release))
    for key, operation in shop.operations.items():
        if operation.release:
            yield EarliestStart(Rule("release", *key), [key], to_ticks(operation.release))


@translates("deadline", Wording("deadline", "deadlines"))
def _deadline(shop: Shop) -> Iterator[Primitive]:
    for job in shop.jobs.values():
        if job.deadline is not None:
            yield LatestEnd(Rule("deadline", job.name), _keys_of(job), to_ticks(job.deadline))
    for key, operation in shop.operations.items():
        if operation.deadline is not None:
            yield LatestEnd(Rule("deadline", *key), [key], to_ticks(operation.deadline))


@translates("lag", Wording("lag", "lags", "after"))
def _lag(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.lag and not operation.overlap and (arcs := _arcs_from(shop, key)):
            yield MinLag(Rule("lag", *key), arcs, to_ticks(operation.lag))


@translates("overlap", Wording("transfer of the first pieces", "transfers of the first pieces"))
def _overlap(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.overlap and (arcs := _arcs_from(shop, key)):
            ticks = to_ticks(operation.lag) - to_ticks(operation.overlap)
            yield MinLag(Rule("overlap", *key), arcs, ticks)


@translates("max_wait", Wording("greatest wait", "greatest waits", "after"))
def _max_wait(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.max_wait is not None and (arcs := _arcs_from(shop, key)):
            yield MaxLag(Rule("max_wait", *key), arcs, to_ticks(operation.max_wait))


@translates("travel", Wording("travel", "travel"))
def _travel(shop: Shop) -> Iterator[Primitive]:
    if shop.travel:
        yield MachineLag(Rule("travel"), shop.travel)


@translates("blocking", Wording("blocking", "blocking"))
def _blocking(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.blocking and (arcs := _arcs_from(shop, key)):
            yield Blocking(Rule("blocking", *key), arcs)


@translates("pin", Wording("pin", "pins"))
def _pin(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.pin and key not in shop.reported:
            yield Pinned(Rule("pin", *key), key, operation.pin)


@translates("rate", Wording("rate", "rates"))
def _rate(shop: Shop) -> Iterator[Primitive]:
    for name, machine in shop.machines.items():
        if machine.rate:
            yield Rate(Rule("rate", "", name), name, to_ticks(machine.rate))


@translates("costs", Wording("costs", "costs"))
def _costs(shop: Shop) -> Iterator[Primitive]:
    for key, operation in shop.operations.items():
        if operation.costs:
            amounts = {machine: to_ticks(cost) for machine, cost in operation.costs.items()}
            yield Fee(Rule("costs", *key), key, amounts)


@translates("materials", Wording("stock", "stocks"))
def _materials(shop: Shop) -> Iterator[Primitive]:
    for name, ledger in shop.ledgers.items():
        is_open = any(key not in shop.reported for key in ledger.takers)
        if is_open and ledger.demand > to_ticks(ledger.material.stock):
            yield Stock(Rule("materials", "", name), ledger)


@translates("no_idle", Wording("ban on idling", "bans on idling", "on"))
def _no_idle(shop: Shop) -> Iterator[Primitive]:
    for name, machine in shop.machines.items():
        if machine.no_idle and (keys := _visiting(shop, [name])):
            yield NoIdle(Rule("no_idle", "", name), keys, name)


@translates("precedence", Wording("precedence", "precedences", "between"))
def _precedence(shop: Shop) -> Iterator[Primitive]:
    for stated, rule, keys in _stated(shop, Precedence):
        if len(keys) < 2 or all(key in shop.reported for key in keys):
            continue
        (before, after), (from_end, to_end) = keys, (each == "end" for each in stated.points)
        actual = shop.reported.get(after)
        # Once the later point has passed, a least lag is as moot as the order within a job.
        if not (actual and stated.min_lag >= 0 and (actual.end is not None or not to_end)):
            yield TimeLag(rule, before, after, from_end, to_end, to_ticks(stated.min_lag))
        if stated.max_lag is not None:
            yield TimeLag(rule, after, before, to_end, from_end, -to_ticks(stated.max_lag), True)


@translates("same_machine", Wording("common machine", "common machines"))
def _same_machine(shop: Shop) -> Iterator[Primitive]:
    for _, rule, keys in _stated(shop, SameMachine):
        yield from _on_one_machine(shop, rule, keys)


@translates("different_machines", Wording("separate machines", "separate machines"))
def _different_machines(shop: Shop) -> Iterator[Primitive]:
    for _, rule, keys in _stated(shop, DifferentMachines):
        if keys[1:]:
            yield MachineLink(rule, keys, is_same=False)


@translates("consecutive", Wording("direct succession", "direct successions"))
def _consecutive(shop: Shop) -> Iterator[Primitive]:
    for _, rule, keys in _stated(shop, Consecutive):
        last_begun = max((n for n, key in enumerate(keys) if key in shop.reported), default=0)
        if keys[last_begun + 1 :]:
            yield from _on_one_machine(shop, rule, keys[last_begun:])
            yield Adjacency(rule, keys[last_begun:])


@translates("no_overlap", Wording("ban on overlap", "bans on overlap", "between"))
def _no_overlap(shop: Shop) -> Iterator[Primitive]:
    for stated, rule, keys in _stated(shop, NoOverlap):
        jobs = (_keys_of(shop.jobs[name]) for name in stated.jobs if name in shop.jobs)
        if (groups := [*jobs, *([key] for key in keys)])[1:]:
            yield Disjunction(rule, groups)


@translates("same_order", Wording("common order", "common orders", "on"))
def _same_order(shop: Shop) -> Iterator[Primitive]:
    for stated, rule, _ in _stated(shop, SameOrder):
        exempt = overtaken(shop.whole.operations, shop.whole.reported, stated.machines)
        keys = [key for key in _visiting(shop, stated.machines) if key.job not in exempt]
        if keys and stated.machines[1:]:
            yield CommonSequence(rule, keys, stated.machines)


def _stated(shop: Shop, kind: type[C]) -> Iterator[tuple[C, Rule, list[OperationKey]]]:
    """Yield the constraints of a kind, with their names and the operations that are not skipped."""
    for each in shop.stated_constraints:
        if isinstance(each, kind):
            keys = [key for key in each.named_operations if key in shop.operations]
            yield each, rule_of(each), keys


def _on_one_machine(shop: Shop, rule: Rule, keys: list[OperationKey]) -> Iterator[Primitive]:
    """The rest follows the last of them that has begun."""
    begun = [key for key in keys if key in shop.reported]
    if (bound := [*begun[-1:], *(key for key in keys if key not in shop.reported)])[1:]:
        yield MachineLink(rule, bound, is_same=True)


def _visiting(shop: Shop, machines: Collection[str]) -> list[OperationKey]:
    def able(key: OperationKey, operation: Operation) -> Collection[str]:
        return [shop.reported[key].machine] if key in shop.reported else operation.durations

    names = {*machines}
    return [key for key, each in shop.operations.items() if not names.isdisjoint(able(key, each))]


def _keys_of(job: Job) -> list[OperationKey]:
    return [OperationKey(job.name, operation.name) for operation in job.operations]


def _arcs_from(shop: Shop, key: OperationKey) -> list[Arc]:
    return [(key, after) for after in shop.possible_successors[key]]
