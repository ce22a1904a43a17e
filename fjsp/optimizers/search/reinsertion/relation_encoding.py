"""A shop's relations in the form that the board keeps them in."""

from collections.abc import Iterable
from itertools import pairwise, permutations

import numpy as np

from fjsp.domain.constraints.relations import (
    Adjacency,
    CommonSequence,
    Disjunction,
    MachineLink,
    NoIdle,
    Relation,
    TimeLag,
)
from fjsp.domain.names import OperationKey
from fjsp.optimizers.core.arrays import NONE, integers, records
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.search.reinsertion.board import (
    APART,
    DIFFERENT,
    GROUP,
    HOLDS,
    ORDERED,
    RELATED,
    ROOM,
    SAME,
    TIE,
    WAITS,
    Relations,
)


def encode_relations(encoding: Encoding) -> Relations:
    """Encode those that bind an operation which has not begun."""
    return _Encoder(encoding).arrays()


class _Encoder:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._count = encoding, len(encoding.keys)
        self._machines = {name: number for number, name in enumerate(encoding.index.machines)}
        self._nodes = records(RELATED, self._count + len(encoding.lanes), follows=NONE, leads=NONE)
        self._nodes["is_fixed"][encoding.shop.past.fixed] = True
        self._ties: list[tuple[int, ...]] = []
        self._groups: list[tuple[int, ...]] = []
        self._members: list[int] = []
        self._is_ordered: list[bool] = []

    def arrays(self) -> Relations:
        for relation in self._encoding.index.constraints.all_relations:
            self._add(relation, own := self._numbered(relation.operations))
            self._nodes["is_related"][own] = True
        ties = integers(self._ties).reshape(-1, 1 + len(TIE.names or ()))
        ties = ties[np.argsort(ties[:, 0], kind="stable")]
        edges = np.searchsorted(ties[:, 0], np.arange(len(self._nodes) + 1))
        self._nodes["first_tie"], self._nodes["last_tie"] = edges[:-1], edges[1:]
        return Relations(
            exist=bool(self._nodes["is_related"].any()),
            nodes=self._nodes,
            ties=records(TIE, len(ties), **dict(zip(TIE.names or (), ties.T[1:], strict=True))),
            groups=np.array(self._groups, GROUP),
            members=integers(self._members),
            is_ordered=integers(self._is_ordered),
            marks=np.zeros(len(self._encoding.index.jobs), np.int64),
            room=records(ROOM, len(self._encoding.lanes)),
        )

    def _add(self, relation: Relation, operations: list[int]) -> None:
        match relation:
            case TimeLag(_, _, _, from_end, to_end, ticks, _):
                (before, after), lag = operations, ticks // self._encoding.step
                self._ties.append((after, WAITS, before, lag, to_end, from_end))
                self._ties.append((before, HOLDS, after, lag, from_end, to_end))
            case MachineLink(is_same=is_same):
                kind = SAME if is_same else DIFFERENT
                self._ties += ((a, kind, b, 0, 0, 0) for a, b in permutations(operations, 2))
            case Adjacency():
                for first, second in pairwise(operations):
                    self._chain(first, second)
            case Disjunction():
                self._keep_apart(relation)
            case CommonSequence():
                group, row = self._group(operations), len(self._is_ordered)
                self._is_ordered += map({*relation.machines}.__contains__, self._encoding.lanes)
                self._ties += ((each, ORDERED, group, row, 0, 0) for each in operations)
            case NoIdle():
                self._nodes["no_idle"][self._count + self._machines[relation.machine]] = True

    def _chain(self, first: int, second: int) -> None:
        """A node has one neighbour on each side. Plans are judged by any further ones too."""
        nodes, shop = self._nodes, self._encoding.shop
        if nodes["is_fixed"][first]:
            first = self._count + int(shop.options.machine[shop.past.option[first]])
        last = second
        while nodes["leads"][last] != NONE:
            last = nodes["leads"][last]
        is_free = nodes["leads"][first] == nodes["follows"][second] == NONE and last != first
        if is_free and not nodes["is_fixed"][second]:
            nodes["leads"][first], nodes["follows"][second] = second, first

    def _keep_apart(self, relation: Disjunction) -> None:
        reported, groups = self._encoding.index.reported, []
        for keys in relation.groups:
            own = self._numbered(keys)
            groups.append((self._group(own), own, any(key in reported for key in keys)))
        for (number, own, has_begun), (other, _, has_too) in permutations(groups, 2):
            if not (has_begun and has_too):
                self._ties += ((each, APART, other, number, 0, 0) for each in own)

    def _group(self, operations: list[int]) -> int:
        self._groups.append((len(self._members), len(self._members) + len(operations), 0))
        self._members += operations
        return len(self._groups) - 1

    def _numbered(self, keys: Iterable[OperationKey]) -> list[int]:
        return [self._encoding.numbers[key] for key in keys]
