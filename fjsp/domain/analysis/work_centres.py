"""Which machines stand in for each other, and how much work they have in each week."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import count, pairwise
from os.path import commonprefix

from fjsp.domain.analysis.time_use import changeovers
from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.summaries import WeeklyLoad
from fjsp.domain.time.calendar import Period, merged
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import TICKS_PER_UNIT, from_ticks, to_ticks

# Of the operations that can run on any machine of a work centre, this share can run nowhere else.
_LEAST_SHARE = 0.75
_MOST_CANDIDATES = 1_000
MOST_WEEKS = 530


def work_centres(shop: ShopIndex) -> dict[str, tuple[str, ...]]:
    """Return groups of machines by name. A shop does not state them, but its operations show them.

    A group is the choice of machines of some operations, if little of its work can go elsewhere.
    Any other machine is a work centre by itself.
    """
    choices = Counter(frozenset(step.durations) for step in shop.whole.operations.values())
    with_machine = defaultdict[str, list[frozenset[str]]](list)
    for choice in choices:
        for machine in choice:
            with_machine[machine].append(choice)
    group_of: dict[str, frozenset[str]] = {}
    for group, own in choices.most_common(_MOST_CANDIDATES):
        if len(group) > 1 and group.isdisjoint(group_of):
            related = {choice for machine in group for choice in with_machine[machine]}
            within = sum(choices[choice] for choice in related if choice <= group)
            if 2 * own >= within >= _LEAST_SHARE * sum(map(choices.__getitem__, related)):
                group_of |= dict.fromkeys(group, group)
    members = defaultdict[object, list[str]](list)
    for machine in shop.machines:
        members[group_of.get(machine, machine)].append(machine)
    stems = Counter(map(_stem, members.values()))
    return {
        _stem(own) if stems[_stem(own)] == 1 else ", ".join(own): tuple(own)
        for own in members.values()
    }


def _stem(machines: Sequence[str]) -> str:
    """Return "lathe" for "lathe 1" and "lathe 2", and for other names their list."""
    if len(machines) == 1:
        return machines[0]
    stem = commonprefix(machines).rstrip("0123456789")  # noqa: RUF071
    is_a_word = len(stem) > 1 and not any(n[len(stem) - 1 :][:2].isalpha() for n in machines)
    return (is_a_word and stem.rstrip(" -_#./")) or ", ".join(machines)


def weekly_loads(plan: ScheduleIndex) -> Iterator[WeeklyLoad]:
    """Yield each work centre's load in each week from time 0 to the plan's end."""
    shop, edges = plan.shop, [*_week_edges(plan.shop, to_ticks(plan.makespan))]
    setups = changeovers(plan)

    def occupied(machine: str) -> Iterator[Period]:
        calendar = shop.calendars[machine]
        for line, *_ in plan.loads(machine):
            start, end = to_ticks(line.start), to_ticks(line.end)
            if setup := setups.get(line.key):
                yield from calendar.windows(calendar.latest(start, setup, True), start)
            yield from (plan.calendar_of(line) or calendar).windows(start, end)

    for name, machines in work_centres(shop).items():
        busy = [0] * len(edges)
        for machine in machines:
            week = 0
            for start, end in merged(occupied(machine)):
                while week + 1 < len(edges) and edges[week] < end:
                    busy[week] += max(0, min(end, edges[week + 1]) - max(start, edges[week]))
                    if end <= edges[week + 1]:
                        break
                    week += 1
        for used, span in zip(busy, pairwise(edges), strict=False):
            hours = sum(shop.calendars[machine].working_time(*span) for machine in machines)
            yield WeeklyLoad(name, machines, *map(from_ticks, (*span, used, hours)))


def _week_edges(shop: ShopIndex, end: int) -> Iterator[int]:
    """Yield time 0 and each Monday up to the first after an end. Without dates, every 7 days."""
    if shop.time_unit is None:
        raise FjspError("the shop has no time_unit, so it has no weeks")
    week = TICKS_PER_UNIT * 7 * SECONDS["day"] // SECONDS[shop.time_unit]
    if end > MOST_WEEKS * week:
        raise FjspError(f"the plan is past the limit of {MOST_WEEKS} weeks")
    yield 0
    for number in count(1):
        edge = number * week
        if clock := shop.clock:
            monday = clock.start.date() + timedelta(days=7 * number - clock.start.weekday())
            edge = to_ticks(clock.time_of(datetime.combine(monday, time())))
        yield edge
        if edge >= end:
            return
