"""A shop with pools of people or tools, as a project: activities that take amounts of resources.

A machine is a resource with one unit. The amounts of all resources are packed into a few words,
each under a guard bit, so that one subtraction tests them all: a guard is borrowed just where too
little is left.
"""

from collections import Counter
from itertools import chain
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, integers
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.support import BASICS, Feature

_BITS, _MOST_WORDS, _MOST_OPERATIONS = 62, 4, 3_000
# A pool is scarce if its load for each unit is this share of the busiest machine's, or more.
_SCARCE = 0.8

# The resources that can stand in for each other, or the number of a machine.
_Pool = frozenset[int] | int


class Pools(NamedTuple):
    """Amounts, in words.

    Attributes:
        guards: The guard bits.
        capacity: All units, with the guards.
        demand: What each option takes.
    """

    guards: Integers
    capacity: Integers
    demand: Integers


def pools_in(encoding: Encoding) -> Pools | None:
    """Return the pools of a shop in which they are scarce, if only amounts limit its work."""
    shop = encoding.shop
    if not (
        encoding.index.all_needs
        and encoding.is_within(BASICS | Feature.RESOURCES)
        and len(encoding.keys) <= _MOST_OPERATIONS
        and not (len(shop.calendars.week) or shop.machines.setups.any() or shop.goal.max_workload)
        and (shop.side.needs["first"] == NEVER).all()
        and not shop.side.needs["sets_time"].any()
    ):
        return None
    units, demands = _demands(encoding)
    members = [*chain.from_iterable(pool for pool in units if isinstance(pool, frozenset))]
    if len({*members}) < len(members) or not _is_scarce(encoding, units, demands):
        return None
    places, word, bit = dict[_Pool, tuple[int, int]](), 0, 0
    for pool, count in units.items():
        word, bit = (word + 1, 0) if bit + count.bit_length() >= _BITS else (word, bit)
        places[pool], bit = (word, bit), bit + count.bit_length() + 1
    if word >= _MOST_WORDS:
        return None

    def packed(amounts: dict[_Pool, int]) -> list[int]:
        words = [0] * (word + 1)
        for pool, amount in amounts.items():
            words[places[pool][0]] += amount << places[pool][1]
        return words

    guards = integers(packed({pool: 1 << count.bit_length() for pool, count in units.items()}))
    return Pools(guards, guards + packed(units), integers([*map(packed, demands)]).ravel())


def _demands(encoding: Encoding) -> tuple[dict[_Pool, int], list[dict[_Pool, int]]]:
    """Return each pool's units, and how many each option takes."""
    side, machines = encoding.shop.side, encoding.shop.options.machine.tolist()
    choices = side.choices[["resource", "first_unit", "last_unit"]].tolist()
    units, needs, uses = dict[_Pool, int](), [], Counter(machines)
    for first, last, count in side.needs[["first_choice", "last_choice", "count"]].tolist():
        needs.append((pool := frozenset(each[0] for each in choices[first:last]), count))
        units[pool] = sum(end - begin for _, begin, end in choices[first:last])
    demands: list[dict[_Pool, int]] = []
    for machine, (first, count) in zip(
        machines, side.traits[["first_need", "needs"]].tolist(), strict=True
    ):
        demands.append(own := Counter[_Pool]())
        for pool, amount in needs[first : first + count]:
            own[pool] += amount
        if uses[machine] > 1:
            own[machine] = units[machine] = 1
    return units, demands


def _is_scarce(
    encoding: Encoding, units: dict[_Pool, int], demands: list[dict[_Pool, int]]
) -> bool:
    operation, loads = encoding.shop.options.operation, dict.fromkeys(units, 0.0)
    work = (encoding.fastest / np.bincount(operation))[operation].tolist()
    for time, demand in zip(work, demands, strict=True):
        for pool, amount in demand.items():
            loads[pool] += time * amount / units[pool]
    scarcest = max((load for pool, load in loads.items() if isinstance(pool, frozenset)), default=0)
    return scarcest >= _SCARCE * max(loads.values(), default=1)
