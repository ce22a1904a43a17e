"""The rules about people and tools."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from heapq import heappop, heappush
from itertools import accumulate, filterfalse, islice

from fjsp.domain.checking.violation import violation
from fjsp.domain.index.matching import match
from fjsp.domain.index.relays import THEN
from fjsp.domain.index.schedule import Hold, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import counted, listed, unknown
from fjsp.domain.report import Violation
from fjsp.domain.resource import spell_need
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks

_CURE = "`fjsp check --assign FILE` assigns them (in Python, fjsp.assign_resources)."
_MOST_SUGGESTIONS = 10
_MOST_HOLDERS_NAMED = 4


def crews(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report lines whose resources do not answer their needs. If none names any, say so once."""
    shop = plan.shop
    if not shop.all_needs and not any(line.resources for line in plan.lines):
        return
    known = (o for o in plan.lines if o.key in shop.operations and o.machine in shop.machines)
    lines = [line for line in known if line.key not in shop.reported]
    if not any(line.resources for line in lines):
        if wanting := [line.key for line in lines if shop.needs(line.key, line.machine)]:
            message = (
                f"The schedule names no resources, but they are needed by "
                f"{counted(len(wanting), 'operation')}. {_CURE}"
            )
            yield Violation(kind="unassigned", message=message, operations=wanting)
        return
    found = 0
    for line in filterfalse(plan.is_staffed, lines):
        for fault in _faults(shop, line, suggest=found < _MOST_SUGGESTIONS):
            found += 1
            yield fault


def _faults(shop: ShopIndex, line: ScheduledOperation, suggest: bool) -> Iterator[Violation]:
    needs = shop.needs(line.key, line.machine)
    if strangers := [
        name for name in shop.everyone_in(line.resources) if name not in shop.resources
    ]:
        strangers = [n for n in strangers[0].split(THEN) if n not in shop.resources]
        fault = unknown("resource", strangers[0], shop.resources if suggest else ())
        yield violation("unknown", f"{line.key} has an {fault}", line)
    elif len(needs) != len(line.resources):
        wanted = "; ".join(map(spell_need, needs))
        wanted = f"{counted(len(needs), 'resource')} ({wanted})" if needs else "no resource"
        named = listed(line.resources) or "none"
        message = f"{line.key} needs {wanted} on {line.machine}, but has {named}."
        yield violation("unassigned", message, line)
    else:
        for need, name in zip(needs, line.resources, strict=True):
            has, members = f"{line.key} has {name} on {line.machine}", shop.members(name)
            if others := [each for each in members if each not in need.any_of]:
                message = f"{has}, but needs {spell_need(need)}."
                yield violation("unqualified", message, line, resource=others[0])
            elif members[1:] and not need.hand_over:
                message = f"{has}, but it cannot be handed over."
                yield violation("unqualified", message, line, resource=members[1])


def absences(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report resources that are away while they are needed at the start of an operation."""
    shop = plan.shop
    for name, holds in plan.holds.items():
        for start, end, _, line, _ in dict.fromkeys(hold for hold in holds if hold.is_brief):
            if line.key in shop.reported:
                continue
            if away := end - start - shop.resource_calendars[name].working_time(start, end):
                message = (
                    f"{line.key} needs {name} from {shop.at(line.start)} to "
                    f"{shop.at(from_ticks(end))}, but {name} is away for {shop.lasting(away)} "
                    "of that."
                )
                yield violation("absence", message, line, resource=name)


def shortages(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report each operation that finds every unit of a resource taken."""
    shop = plan.shop
    for name, holds in plan.holds.items():
        in_use: list[tuple[int, int]] = []
        by_start = sorted(holds, key=lambda hold: (hold.start, hold.line.key not in shop.reported))
        blamed: set[int] = set()
        for number, hold in enumerate(by_start):
            while in_use and in_use[0][0] <= hold.start:
                heappop(in_use)
            is_short = len(in_use) >= shop.resources[name].count
            if is_short and hold.line.key not in shop.reported and id(hold.line) not in blamed:
                blamed.add(id(hold.line))
                yield _shortage(plan, hold, (by_start[other] for _, other in in_use))
            heappush(in_use, (hold.end, number))


def unnamed_holders(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report planned work that leaves nobody for running work whose crew is not named."""
    shop, now = plan.shop, to_ticks(plan.shop.known_until)
    if not (vacancies := plan.vacancies(shop.known_until)):
        return

    def staffed(is_counted: Callable[[Hold], bool]) -> list[tuple[str, int] | None]:
        @cache
        def spare(name: str, until: int) -> int:
            holds = [
                h for h in plan.holds[name] if h.start < until and h.end > now and is_counted(h)
            ]
            edges = sorted(edge for h in holds for edge in ((h.start, 1), (h.end, -1)))
            most = max(accumulate((step for _, step in edges), initial=0))
            return min(len(vacancies), shop.resources[name].count - most)

        return match(
            [[(n, u) for n in v.able for u in range(spare(n, v.until))] for v in vacancies]
        )

    before, after = staffed(lambda hold: hold.line.key in shop.reported), staffed(bool)
    for vacancy, had, has in zip(vacancies, before, after, strict=True):
        if had and not has and after.count(None) > before.count(None):
            holds = (hold for name in vacancy.able for hold in plan.holds[name])
            rivals = [h.line for h in holds if h.start < vacancy.until and h.end > now]
            message = (
                f"{vacancy.line.key} is running, and needs {listed(vacancy.able, joiner='or')} "
                f"until {shop.at(from_ticks(vacancy.until))}, but other work leaves nobody for it."
            )
            yield violation("shortage", message, vacancy.line, *rivals[:_MOST_HOLDERS_NAMED])


def _shortage(plan: ScheduleIndex, hold: Hold, in_use: Iterable[Hold]) -> Violation:
    shop, name, line = plan.shop, hold.resource, hold.line
    count = shop.resources[name].count
    own = (o for o in plan.holds_of(plan.load_of(line)) if o.start == hold.start)
    wanted = sum(o.resource == name and o.line is line for o in own)
    rivals = [each for each in islice(in_use, count + wanted) if each.line is not line]
    holders = [*{id(each.line): each.line for each in rivals}.values()]
    others = listed([each.key for each in holders], _MOST_HOLDERS_NAMED)
    if not holders:
        where = f"the shop has only {count:,}"
    elif count == 1:
        where = f"{name} is with {holders[0].key} until {shop.at(from_ticks(rivals[0].end))}"
    elif len(rivals) >= count:
        where = f"all {count:,} are taken, by {others}"
    else:
        where = f"{len(rivals):,} of the {count:,} are taken, by {others}"
    what = f"{wanted:,} of " * (wanted > 1) + name
    message = f"{line.key} needs {what} at {shop.at(from_ticks(hold.start))}, but {where}."
    return violation("shortage", message, *holders[:_MOST_HOLDERS_NAMED], line, resource=name)
