"""Somebody is on running work, even where no report says who."""

from collections import Counter
from collections.abc import Sequence

from fjsp.domain.index.crews import cast_of, meets_needs
from fjsp.domain.index.matching import match
from fjsp.domain.index.relays import THEN
from fjsp.domain.index.schedule import ScheduleIndex, Vacancy
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.resource import Need
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks


def staffed(
    shop: ShopIndex,
    reported: Sequence[ScheduledOperation],
    now: float,
    old: ScheduleIndex | None = None,
) -> Sequence[ScheduledOperation]:
    """Return reported lines in which free resources meet the needs that running work still has.

    Whom an old plan had there comes first. Then come those whom it has nowhere else, those who are
    at work, and those whom other work needs least.
    """
    begun, tick = ScheduleIndex(shop, reported), to_ticks(now)
    if not (vacancies := begun.vacancies(now)):
        return _relieved(shop, reported, tick, old)
    planned = old.by_key if old else {}
    taken = Counter(h.resource for holds in begun.holds.values() for h in holds if h.end > tick)
    elsewhere = {
        name
        for o in planned.values()
        if o.start <= now < o.end
        for name in shop.everyone_in(o.resources)
    }
    demand = Counter(need.any_of[0] for need in shop.all_needs if len(need.any_of) == 1)

    def candidates(vacancy: Vacancy) -> list[str]:
        own = shop.everyone_in(
            planned[vacancy.line.key].resources if vacancy.line.key in planned else ()
        )

        def rank(name: str) -> tuple[bool, bool, int, int]:
            at_work = shop.resource_calendars[name].working_time(tick, vacancy.until)
            return name not in own, name in elsewhere, -at_work, demand[name]

        return sorted(vacancy.able, key=rank)

    def units(name: str) -> range:
        return range(min(len(vacancies), shop.resources[name].count - taken[name]))

    able = [*map(candidates, vacancies)]
    chosen = match([[(name, unit) for name in names for unit in units(name)] for names in able])
    lines = {line.key: line for line in reported}
    for (line, need, *_), names, unit in zip(vacancies, able, chosen, strict=True):
        named = Counter(lines[line.key].resources)
        cast = cast_of(shop, line.key, line.machine, lines[line.key].resources)
        others = named - Counter(filter(None, cast))
        cast[need] = unit[0] if unit else names[0]
        lines[line.key] = line.replace(resources=[*filter(None, cast), *others.elements()])
    return _relieved(shop, [*lines.values()], tick, old)


def _relieved(
    shop: ShopIndex, lines: Sequence[ScheduledOperation], now: int, old: ScheduleIndex | None
) -> Sequence[ScheduledOperation]:
    """Name who takes running work over, where it goes on after the shift of those who have it."""
    running = [
        o for o in lines if shop.relays and to_ticks(o.end) > now and o.machine in shop.machines
    ]
    unreported = (o for o in (old.lines if old and running else ()) if o.key not in shop.reported)
    assumed = (o for o in unreported if to_ticks(o.start) < now < to_ticks(o.end))
    taken = Counter(name for o in (*running, *assumed) for name in shop.everyone_in(o.resources))
    crews = {}

    def relay_of(line: ScheduledOperation, need: Need, name: str) -> str:
        own, end, before = shop.members(name), to_ticks(line.end), old and old.by_key.get(line.key)
        planned = shop.everyone_in(before.resources if before else ())
        is_as_planned = before and before.end == line.end and name in before.resources
        if is_as_planned or not shop.resource_calendars[name].working_time(now - 1, now + 1):
            return name  # It pauses until they are back.

        def rank(others: list[str]) -> tuple[int, int, int]:
            hours = shop.calendar_with(line.machine, [THEN.join([*own, *others])])
            return -hours.working_time(now, end), len(others), -sum(n in planned for n in others)

        relays = (shop.members(each) for each in shop.relays[need.any_of])
        ways = (
            [n for n in relay if n not in own and taken[n] < shop.resources[n].count]
            for relay in relays
        )
        taken.update(others := min([[], *ways], key=rank))
        return THEN.join([*own, *others])

    for line in (o for o in running if meets_needs(shop, o.key, o.machine, o.resources)):
        crew = zip(shop.needs(line.key, line.machine), line.resources, strict=True)
        crews[line.key] = [relay_of(line, need, n) if need.hand_over else n for need, n in crew]
    return [o.replace(resources=crews[o.key]) if o.key in crews else o for o in lines]
