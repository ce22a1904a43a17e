"""Materials in the exact model: whenever an operation takes some, the stock is then at least 0.

CP-SAT's own reservoir would also hold against a plan what work that has begun took.
"""

from math import gcd
from typing import Any

from ortools.sat.python import cp_model

from fjsp.domain.ledger import Ledger
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.model import ShopModel


def keep_stocks(shop: ShopModel, encoding: Encoding) -> None:
    """Add every stock that can run out."""
    for ledger in encoding.index.constraints.stocks:
        _Stock(shop, encoding, ledger).keep()


class _Stock:
    """One material. Its quantities are whole multiples of their greatest common divisor."""

    def __init__(self, shop: ShopModel, encoding: Encoding, ledger: Ledger) -> None:
        self._shop, self._model, self._encoding, self._ledger = shop, shop.model, encoding, ledger
        sizes = *ledger.takers.values(), *ledger.givers.values(), *(n for _, n in ledger.receipts)
        self._unit = gcd(ledger.from_outside, *sizes)

    def keep(self) -> None:
        ledger, unit, step = self._ledger, self._unit, self._encoding.step
        supplies: list[tuple[cp_model.LinearExprT, int, list[cp_model.LiteralT]]] = [
            (time // step, size // unit, []) for time, size in ledger.receipts
        ]
        supplies += (
            (self._point(k, True), n // unit, self._runs(k)) for k, n in ledger.givers.items()
        )
        bought = self._purchase()
        for key in (each for each in ledger.takers if each not in self._encoding.past.fixed):
            self._shop.watch_the_time()
            start = self._point(key, False)
            level = [to_ticks(ledger.material.stock) // unit, self._bought_by(start, bought)]
            level += (size * self._only_if(time <= start, when) for time, size, when in supplies)
            level += (
                -(n // unit) * self._has_taken(other, key) for other, n in ledger.takers.items()
            )
            self._model.add(sum(level) >= 0).only_enforce_if(self._runs(key))

    def _purchase(self) -> cp_model.IntVar | None:
        """Return what is short along the routes that are taken, if that can be bought."""
        ledger, unit = self._ledger, self._unit
        if ledger.material.lead_time is None:
            return None
        changes = (*ledger.takers.items(), *((key, -size) for key, size in ledger.givers.items()))
        net = sum(size // unit * (self._runs(key) or [1])[0] for key, size in changes)
        short = self._model.new_int_var(0, ledger.demand // unit, "")
        self._model.add_max_equality(short, [0, net - ledger.from_outside // unit])
        return short

    def _bought_by(
        self, time: cp_model.LinearExprT, bought: cp_model.IntVar | None
    ) -> cp_model.LinearExprT:
        if bought is None:
            return 0
        lead = to_ticks(self._ledger.material.lead_time or 0) // self._encoding.step
        there = self._model.new_int_var(0, self._ledger.demand // self._unit, "")
        self._model.add(there <= bought)
        self._model.add(there == 0).only_enforce_if(~self._only_if(time >= lead, []))
        return there

    def _has_taken(self, other: OperationKey, key: OperationKey) -> cp_model.LinearExprT:
        """Return what is 1 at least if one operation starts no later than another."""
        if other == key or other in self._encoding.past.fixed:
            return 1
        is_later = self._point(other, False) > self._point(key, False)
        has_taken = self._model.new_bool_var("")
        self._model.add(is_later).only_enforce_if([~has_taken, *self._runs(other)])
        return has_taken

    def _only_if(self, fact: Any, when: list[cp_model.LiteralT]) -> cp_model.IntVar:
        literal = self._model.new_bool_var("")
        self._model.add(fact).only_enforce_if(literal)
        self._model.add_bool_and(when).only_enforce_if(literal)
        return literal

    def _point(self, key: OperationKey, is_end: bool) -> cp_model.IntVar | int:
        return self._shop.point(self._encoding.numbers[key], is_end=is_end)

    def _runs(self, key: OperationKey) -> list[cp_model.LiteralT]:
        return self._shop.runs(self._encoding.numbers[key])
