"""The primitives that relate any operations, whatever their jobs. Times are in ticks.

Only operations that are run count. One load *precedes* another on a machine if it starts sooner, or
starts with it and ends sooner.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp.domain.constraints.rules import Rule
from fjsp.domain.names import OperationKey


class TimeLag(NamedTuple):
    """The start or the end of `after` is at least some time after that of `before`.

    A maximum lag is the same arc reversed, with its time negated.
    """

    rule: Rule
    before: OperationKey
    after: OperationKey
    from_end: bool
    to_end: bool
    ticks: int
    is_reversed: bool = False

    @property
    def operations(self) -> Sequence[OperationKey]:
        """Its two."""
        return self.before, self.after

    @property
    def is_plain(self) -> bool:
        """Whether it is like an arc of a job: one operation is over before the other starts."""
        return self.from_end and not self.to_end and self.ticks >= 0 and not self.is_reversed


class MachineLink(NamedTuple):
    """Some operations all have one machine, or each has its own. Two that have begun may not."""

    rule: Rule
    operations: Sequence[OperationKey]
    is_same: bool


class Adjacency(NamedTuple):
    """Each of some operations precedes the next, with no load between that has yet to begin.

    Only the first and the last may be in a batch. A `MachineLink` puts them on one machine. Steps
    of no duration may share a moment.
    """

    rule: Rule
    operations: Sequence[OperationKey]


class Disjunction(NamedTuple):
    """No two of some groups overlap, from first start to last end, unless both have begun."""

    rule: Rule
    groups: Sequence[Sequence[OperationKey]]

    @property
    def operations(self) -> Sequence[OperationKey]:
        """Those of all groups."""
        return [key for group in self.groups for key in group]


class CommonSequence(NamedTuple):
    """The jobs that visit any two of some machines do so in one sequence.

    Attributes:
        operations: Those that may be on these machines, if their jobs are still bound.
    """

    rule: Rule
    operations: Sequence[OperationKey]
    machines: Sequence[str]


class NoIdle(NamedTuple):
    """From now on, a machine's working time between two loads is no more than their setup.

    Attributes:
        operations: Those that may be on it.
    """

    rule: Rule
    operations: Sequence[OperationKey]
    machine: str


Relation = TimeLag | MachineLink | Adjacency | Disjunction | CommonSequence | NoIdle
