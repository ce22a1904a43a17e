"""The crews and batches of a piece, cut out of a plan."""

from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NONE, Plan, Shop, integers, records
from fjsp.optimizers.core.crews import Roster
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Integers
from fjsp.optimizers.search.annealing import piece
from fjsp.optimizers.search.annealing.piece import Company


class Holds(NamedTuple):
    """Each unit that a plan's loads hold, by resource and then in the plan's order.

    Attributes:
        position: Of its operation in that order.
        first_unit: Of its resource, which has so many `units`.
        rank: How many holds of that resource come before it.
    """

    operation: Integers
    position: Integers
    until: Integers
    first_unit: Integers
    units: Integers
    rank: Integers

    @classmethod
    def of(cls, shop: Shop, plan: Plan, table: Timetable) -> "Holds":
        """List the holds of a plan with the crews and times of a timetable."""
        side, order = shop.side, integers(plan.order)
        traits, slots = side.traits[plan.option[order]], np.arange(side.width)
        first = traits["common"] * (table.side.leader[order] != order)
        last = traits["needs"] * (table.start < table.end)[order]
        position, slot = np.nonzero((first[:, None] <= slots) & (slots < last[:, None]))
        choice = side.choices[table.side.crews[order[position] * side.width + slot]]
        by_resource = np.argsort(choice["first_unit"], kind="stable")
        position, slot, choice = position[by_resource], slot[by_resource], choice[by_resource]
        operation, first_unit = order[position], integers(choice["first_unit"])
        held = side.needs["first"][traits["first_need"][position] + slot]
        until = np.minimum(table.end[operation], table.start[operation] + held)
        rank = np.arange(len(position)) - np.searchsorted(first_unit, first_unit)
        return cls(operation, position, until, first_unit, choice["last_unit"] - first_unit, rank)

    def next_after(self, position: int) -> tuple[Integers, Integers]:
        """Return the first hold from a position on of each unit that has one, and that unit."""
        later = np.flatnonzero(self.position >= position)
        turn = np.arange(len(later)) - np.searchsorted(
            self.first_unit[later], self.first_unit[later]
        )
        is_next = turn < self.units[later]
        return later[is_next], (self.first_unit[later] + turn)[is_next]

    def free_before(self, position: int, free: Integers) -> Integers:
        """Return when each unit is free after the holds before a position, given it at first."""
        free, earlier = free.copy(), self.position < position
        resources = set(
            zip(self.first_unit[earlier].tolist(), self.units[earlier].tolist(), strict=True)
        )
        for first, count in resources:
            times = np.append(
                free[first : first + count], self.until[earlier & (self.first_unit == first)]
            )
            free[first : first + count] = np.sort(times)[-count:]
        return free


def company_of(
    shop: Shop,
    plan: Plan,
    operations: Integers,
    traits: np.ndarray,
    options: Integers,
    free: Integers,
    loads: Integers,
    exit_units: Integers,
) -> Company:
    """Return a new company for some operations, with the crews and batches of a settled plan."""
    side, count, width = shop.side, len(operations), shop.side.width

    def rows(crews: Integers, numbers: Integers, owners: int) -> Integers:
        return crews.reshape(owners, width)[numbers].ravel()

    sure = rows(side.sure_crews, options, len(side.traits))
    rules = side._replace(traits=traits, sure_crews=sure, free=free)
    crews = rows(plan.crews, operations, len(plan.order))
    places = records(piece.PLACE, count + len(loads) + 1, batch=NONE, kind=NONE)
    places["batch"][:count] = plan.batch[operations]
    places["kind"][:count] = side.traits["kind"][plan.option[operations]]
    former = rows(shop.past.crews, operations, len(plan.order))
    fresh = {"first_retimed": count, "last_keen": NONE, "insisting": NONE}
    return Company(
        rules=rules,
        roster=Roster.empty(rules, shop.calendars, count),
        seats=records(piece.SEAT, count),
        makeups=records(piece.MAKEUP, count),
        new_makeups=records(piece.MAKEUP, count),
        crews=crews,
        new_seats=records(piece.SEAT, count),
        new_crews=crews.copy(),
        places=places,
        touches=records(piece.TOUCH, count),
        touched_crews=crews.copy(),
        tally=records(piece.TALLY, 1, batches=len(plan.order), move=1, **fresh),
        former_crews=former if (former != NONE).any() else former[:0],
        loads=loads,
        exit_units=exit_units,
        stack=np.zeros(count + 1, np.int64),
    )
