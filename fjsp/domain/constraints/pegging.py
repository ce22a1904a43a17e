"""Pegging: which supply of a material goes to which operation. Times are in ticks.

A plan keeps every stock at 0 or above just if it keeps the arcs and releases of some pegging. So
with a pegging, searches and graphs need to know nothing of materials.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from heapq import heapify, heappop, heappush
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from fjsp.domain.constraints.primitives import Arc
from fjsp.domain.errors import FjspError
from fjsp.domain.ledger import Ledger
from fjsp.domain.material import Peg, spell_quantity
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import from_ticks, to_ticks

# Any value by which operations can be put in order, and when each ends.
Rank = Callable[[OperationKey], Any]
End = Callable[[OperationKey], float]

# Whether any order has enough at every step is hard to decide, so only so many are tried.
_MOST_DRAWS, _DRAWN_OPERATIONS = 500, 100_000


class Pegging(NamedTuple):
    """What some pegs ask: arcs from suppliers, and releases for when deliveries are in."""

    arcs: frozenset[Arc]
    releases: frozenset[tuple[OperationKey, int]]


class DeadlockError(FjspError):
    """An operation waits for a material that can only be made after it."""


def first_in_first_out(ledger: Ledger, rank: Rank, end: End) -> Iterator[Peg]:
    """Give the earliest supplies to the takers in the order of their ranks, while there are any."""
    name, stock = ledger.material.name, to_ticks(ledger.material.stock)
    supplies: list[tuple[Any, ...]] = [(0, stock, "stock", None)] * bool(stock)
    supplies += ((time, size, "receipt", None) for time, size in ledger.receipts)
    supplies += [(*ledger.purchase, "purchase", None)] if ledger.purchase else []
    supplies += ((end(key), size, "operation", key) for key, size in ledger.givers.items())
    waiting, left = iter(sorted(supplies, key=itemgetter(0))), 0
    for key in sorted(ledger.takers, key=rank):
        wanted = ledger.takers[key]
        while wanted:
            if not left:
                if (supply := next(waiting, None)) is None:
                    return
                time, left, source, supplier = supply
            size = min(left, wanted)
            left, wanted = left - size, wanted - size
            yield Peg(name, from_ticks(size), key, source, from_ticks(round(time)), supplier)


def pegging_by(
    ledgers: Sequence[Ledger],
    awaited: Mapping[OperationKey, Sequence[OperationKey]],
    rank: Rank,
    end: End,
    is_fixed: Callable[[OperationKey], bool],
) -> Pegging:
    """Return the pegging that is first in, first out, or one near it if that would close a cycle.

    Args:
        ledgers: Those of the materials that can run out.
        awaited: What else each operation waits for.
        rank: The order of the takers.
        end: When each supplier is expected to end.
        is_fixed: Whether an operation has begun, and so goes first and waits for nothing.

    Raises:
        DeadlockError: No order was found in which every operation has its materials.
    """

    def turn(key: OperationKey) -> tuple[bool, Any]:
        return not is_fixed(key), rank(key)

    def pegged(rank: Rank, end: End) -> Pegging:
        pegs = (first_in_first_out(each, rank, end) for each in ledgers)
        return _pegging_of(peg for own in pegs for peg in _still_to_keep(own, is_fixed))

    pegging, before = pegged(turn, end), {key: [*own] for key, own in awaited.items()}
    for supplier, taker in pegging.arcs:
        before[taker].append(supplier)
    if len([*_in_order((), before, turn, is_fixed)]) == len(before):
        return pegging
    for each in chain([turn], _random_ranks(awaited)):
        place = {key: n for n, key in enumerate(_in_order(ledgers, awaited, each, is_fixed))}
        if len(place) == len(awaited):
            break
    else:
        cause = _deadlock(ledgers, awaited, {*_in_order(ledgers, awaited, turn, is_fixed)})
        raise DeadlockError(f"found no order in which every operation has its materials: {cause}")
    last: float = max((time for each in ledgers for time, _ in each.deliveries))
    last = max([last, *(end(key) for each in ledgers for key in each.givers if is_fixed(key))])
    return pegged(
        lambda key: (not is_fixed(key), place[key]),
        lambda key: end(key) if is_fixed(key) else last + 1 + place[key],
    )


def _still_to_keep(pegs: Iterable[Peg], is_fixed: Callable[[OperationKey], bool]) -> Iterator[Peg]:
    """Yield the pegs of work that has not begun.

    If begun work has taken what is yet to be made, the stock is short until then, for everyone.
    """
    owed = list[Peg]()
    for peg in pegs:
        if not is_fixed(peg.operation):
            yield peg
            yield from (each._replace(operation=peg.operation) for each in owed)
        elif peg.supplier and not is_fixed(peg.supplier):
            owed.append(peg)


def _random_ranks(keys: Collection[OperationKey]) -> Iterator[Rank]:
    """Yield orders of whole jobs, and of single operations, in turn."""
    rng = random.Random(0)
    for number in range(min(_MOST_DRAWS, 1 + _DRAWN_OPERATIONS // len(keys))):
        by_job = {key.job: rng.random() for key in keys}
        yield {key: rng.random() if number % 2 else by_job[key.job] for key in keys}.__getitem__


def _pegging_of(pegs: Iterable[Peg]) -> Pegging:
    arcs, releases = set[Arc](), dict[OperationKey, int]()
    for _, _, key, _, time, supplier in pegs:
        if supplier is None and time:
            releases[key] = max(to_ticks(time), releases.get(key, 0))
        elif supplier is not None:
            arcs.add((supplier, key))
    return Pegging(frozenset(arcs), frozenset(releases.items()))


def _in_order(
    ledgers: Sequence[Ledger],
    awaited: Mapping[OperationKey, Sequence[OperationKey]],
    rank: Rank,
    is_fixed: Callable[[OperationKey], bool],
) -> Iterator[OperationKey]:
    """Yield each operation once its predecessors are done and its materials are there, by rank."""
    levels = [each.with_purchase for each in ledgers]
    takes, gives = (defaultdict[OperationKey, list[tuple[int, int]]](list) for _ in range(2))
    for number, ledger in enumerate(ledgers):
        for changes, sizes in ((takes, ledger.takers), (gives, ledger.givers)):
            for key, size in sizes.items():
                changes[key].append((number, size))
    followers = defaultdict[OperationKey, list[OperationKey]](list)
    missing = {key: 0 if is_fixed(key) else len(own) for key, own in awaited.items()}
    for key in filter(missing.__getitem__, awaited):
        for other in awaited[key]:
            followers[other].append(key)
    ready = [(rank(key), key) for key, count in missing.items() if not count]
    heapify(ready)
    starved = defaultdict[int, list[tuple[Any, OperationKey]]](list)
    while ready:
        _, key = entry = heappop(ready)
        short = [n for n, size in takes[key] if size > levels[n]]
        if short and not is_fixed(key):
            starved[short[0]].append(entry)
            continue
        yield key
        for number, size in takes[key]:
            levels[number] -= size
        for number, size in gives[key]:
            levels[number] += size
            for entry in starved.pop(number, ()):
                heappush(ready, entry)
        for later in followers[key]:
            missing[later] -= 1
            if not missing[later]:
                heappush(ready, (rank(later), later))


def _deadlock(
    ledgers: Sequence[Ledger],
    awaited: Mapping[OperationKey, Sequence[OperationKey]],
    done: Set[OperationKey],
) -> str:
    for ledger in ledgers:
        changes = (*ledger.givers.items(), *((k, -size) for k, size in ledger.takers.items()))
        level = ledger.with_purchase
        level += sum(size for key, size in changes if key in done)
        makers = [key for key in ledger.givers if key not in done]
        for key, size in ledger.takers.items():
            if key not in done and size > level and all(map(done.__contains__, awaited[key])):
                wanted = spell_quantity(ledger.material, from_ticks(size))
                whose = f"the rest is made by {makers[0]}, which cannot run first" if makers else ""
                left = from_ticks(max(0, level))
                return (
                    f"{key} needs {wanted}, but only {left} is left, and {whose or 'no more comes'}"
                )
    return "some operations wait for each other"
