"""Notes on a shop that is valid, but may not be what its planner expects."""

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.working_hours import calendar_of
from fjsp.domain.names import listed
from fjsp.domain.shift import is_for_one_day
from fjsp.io.errors import Place


def mention_surprises(shop: ShopIndex, place: Place) -> None:
    """Say what a file's sheets come to when they are taken together."""
    _mention_uncounted_work(shop, place)
    _mention_unstaffed_overtime(shop, place)


def _mention_uncounted_work(shop: ShopIndex, place: Place) -> None:
    counted = {key for each in shop.ledgers.values() for key in (*each.takers, *each.givers)}
    untimed = [
        key
        for key, actual in (shop.reported if shop.materials else {}).items()
        if "start" in actual.estimated and actual.start >= 0 and key not in counted
        if shop.operations[key].consumes or shop.operations[key].produces
    ]
    if untimed and shop.known_until:
        place.note(
            f"no times are given for {listed(untimed)}; unless an old plan has them, the stock is "
            "taken to be counted after that work"
        )


def _mention_unstaffed_overtime(shop: ShopIndex, place: Place) -> None:
    """Nobody is there if none of the machine's operations finds someone for each of its needs."""
    empty, hours = [], shop.resource_calendars
    for name, machine in shop.machines.items() if shop.resources else ():
        days = [s for s in machine.shifts if is_for_one_day(s)]
        own = (key for key, step in shop.operations.items() if name in step.durations)
        kinds = {tuple(n.any_of for n in shop.needs(key, name)) for key in own} if days else ()
        for shift in days if kinds else ():
            dated = calendar_of((), [shift], shop.clock).dated
            for span in (each for each in (dated.periods if dated else ()) if each[1] > 0):
                there = {person for person in hours if hours[person].working_time(*span)}
                if not any(all(there.intersection(crew) for crew in kind) for kind in kinds):
                    empty.append(f"{name} on {shift.valid_from}")
    if empty:
        place.note(f'nobody is there to run {listed(empty)}; give a person that "overtime" too')
