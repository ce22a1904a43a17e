"""Binary heaps that share one pair of arrays. Ties go to the smaller item."""

from typing import NamedTuple

import numpy as np

from fjsp.optimizers.jit.compiler import Floats, Integers, inline, signed


class Heaps(NamedTuple):
    """Heap h has `size[h]` entries, from `first[h]` on."""

    first: Integers
    size: Integers
    keys: Floats
    items: Integers

    @classmethod
    def with_room(cls, room: Integers) -> "Heaps":
        """Return empty heaps of the given capacities."""
        total = room.sum()
        return cls(room.cumsum() - room, 0 * room, np.zeros(total), np.zeros(total, np.int64))


@inline
def precedes(heaps: Heaps, slot: int, key: float, item: int) -> bool:
    """Say whether the entry in a slot comes before another."""
    own = heaps.keys[slot]
    return bool(own < key or (own == key and heaps.items[slot] < item))


@inline
def sift_up(heaps: Heaps, first: int, index: int, key: float, item: int) -> None:
    """Put an entry into a hole, or above it if it belongs there."""
    while index > 0 and not precedes(heaps, first + (index - 1) // 2, key, item):
        parent = first + (index - 1) // 2
        heaps.keys[first + index], heaps.items[first + index] = (
            heaps.keys[parent],
            heaps.items[parent],
        )
        index = parent - first
    heaps.keys[first + index], heaps.items[first + index] = key, item


@inline
def push(heaps: Heaps, heap: int, key: float, item: int) -> None:
    """Add an item."""
    sift_up(heaps, heaps.first[heap], heaps.size[heap], key, item)
    heaps.size[heap] += 1


@inline
def pop(heaps: Heaps, heap: int, index: int) -> int:
    """Remove and return the item at an index. The least is at 0."""
    first, item = heaps.first[heap], heaps.items[heaps.first[heap] + index]
    heaps.size[heap] -= 1
    size = heaps.size[heap]
    while 2 * index + 1 < size:
        child = first + 2 * index + 1
        if 2 * index + 2 < size and precedes(
            heaps, child + 1, heaps.keys[child], heaps.items[child]
        ):
            child += 1
        heaps.keys[first + index], heaps.items[first + index] = (
            heaps.keys[child],
            heaps.items[child],
        )
        index = child - first
    if index < size:
        sift_up(heaps, first, index, heaps.keys[first + size], heaps.items[first + size])
    return signed(item)
