"""Giving people and tools to a schedule that has its machines and times."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from fjsp.domain.errors import require_kind, warn
from fjsp.domain.index.crews import least_time, work_of
from fjsp.domain.index.pool import Pool
from fjsp.domain.index.relays import THEN, turns_of
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey, counted
from fjsp.domain.resource import Need
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.cpsat.posts import Post
from fjsp.optimizers.replanning.partial_plan import loads_in_order
from fjsp.optimizers.solve import validated_controls


def assign_resources(schedule: Schedule, *, time_limit: float = 10) -> Schedule:
    """Return a schedule with resources for the lines that lack them. No time changes.

    Where there are too few, as many needs as possible are met without a clash. The others still
    get a resource that qualifies, so that `check` shows where.

    Args:
        schedule: It may be infeasible. Lines whose resources meet their needs keep them.
        time_limit: In seconds, for the exact search that follows if a first pass leaves a clash.

    Warns:
        FjspWarning: Time ran out before it was known whether the clashes can be avoided.
    """
    require_kind(schedule, Schedule)
    validated_controls(time_limit=time_limit)
    plan = schedule_index(schedule)
    shop, posts, vacancies = plan.shop, list[Post](), list[_Vacancy]()
    for load in loads_in_order(plan):
        if _is_open(plan, load):
            vacancies.append(vacancy := _Vacancy(shop, load, len(posts)))
            posts += vacancy.posts()
        else:
            posts += (Post(a, b, [name], is_filled=True) for a, b, name, *_ in plan.holds_of(load))
    counts = {name: resource.count for name, resource in shop.resources.items()}
    names = _first_free(posts, counts)
    if any(each.is_wrong(names) or None in each.share(names) for each in vacancies):
        from fjsp.optimizers.cpsat.staffing import fill_most

        def wrong(names: Sequence[str | None]) -> list[range]:
            return [each.numbers for each in vacancies if each.is_wrong(names)]

        names, is_best = fill_most(posts, counts, names, wrong, time_limit)
        if not is_best and (clashes := sum(each.share(names).count(None) for each in vacancies)):
            warn(f"{counted(clashes, 'need')} stayed unmet in the time; there may be a way")
    crews = {key: crew for each in vacancies for key, crew in each.crews(names).items()}
    lines = [o.replace(resources=crews[o.key]) if o.key in crews else o for o in plan.lines]
    return schedule.replace(operations=lines)


class _Vacancy:
    """A load without a crew. Its posts are its machine's needs, and then each member's own."""

    def __init__(self, shop: ShopIndex, load: Load, first: int) -> None:
        self._shop, self._load, self._machine = shop, load, load[0].machine
        self._start, self._end = to_ticks(load[0].start), to_ticks(load[0].end)
        self._common = common = shop.machines[self._machine].needs
        self._own = {o.key: shop.needs(o.key, self._machine)[len(common) :] for o in load}
        self._needs = [*common, *(need for needs in self._own.values() for need in needs)]
        self._posts = [self._posts_of(need) for need in self._needs]
        self.numbers = range(first, first + sum(map(len, self._posts)))

    def posts(self) -> Iterator[Post]:
        return chain.from_iterable(self._posts)

    def _posts_of(self, need: Need) -> list[Post]:
        """Return one, or one for each turn if nobody can stay throughout."""
        shop, start = self._shop, self._start
        end = self._end if need.first is None else min(self._end, start + to_ticks(need.first))
        able = [*filter(partial(self._may_suit, need, end), need.any_of)]
        hours = {
            name: shop.calendar_with(self._machine, [name])
            for name in need.any_of
            if need.hand_over
        }
        work = max(least_time(shop, key, self._machine) for key in self._own)
        if not hours or any(hours[name].working_time(start, end) >= work for name in able):
            return [Post(start, end, able)]
        turns = [
            Post(
                a,
                b,
                [n for n in hours if hours[n].working_time(a, b) >= hours[name].working_time(a, b)],
            )
            for a, b, name in turns_of(hours, start, end)
        ]
        return turns or [Post(start, end, able)]

    def share(self, names: Sequence[str | None]) -> Sequence[str | None]:
        return names[self.numbers.start : self.numbers.stop]

    def crews(self, names: Sequence[str | None]) -> dict[OperationKey, list[str]]:
        given = iter(self.share(names))
        chosen = iter(
            THEN.join(dict.fromkeys([next(given) or [*p.able, *need.any_of][0] for p in posts]))
            for posts, need in zip(self._posts, self._needs, strict=True)
        )
        common = [next(chosen) for _ in self._common]
        return {key: [*common, *(next(chosen) for _ in own)] for key, own in self._own.items()}

    def is_wrong(self, names: Sequence[str | None]) -> bool:
        """Say whether a whole crew gives the load another length than it has."""
        if None in self.share(names):
            return False
        work = work_of(self._shop, self._machine, self.crews(names))
        return work.calendar.working_time(self._start, self._end) != work.ticks

    def _may_suit(self, need: Need, end: int, name: str) -> bool:
        shop, start, steps = self._shop, self._start, [self._shop.operations[k] for k in self._own]
        must_stay = need.first is not None or not all(step.resumable for step in steps)
        if must_stay and shop.resource_calendars[name].working_time(start, end) < end - start:
            return False
        if len(self._needs) > 1:
            return True
        work = work_of(
            shop,
            self._machine,
            {k: [name] * len([*self._common, *own]) for k, own in self._own.items()},
        )
        return work.calendar.working_time(start, self._end) == work.ticks


def _is_open(plan: ScheduleIndex, load: Load) -> bool:
    """Say whether a load lacks a crew, and has no fault that would leave its needs unknown."""
    shop, machine, crews = plan.shop, load[0].machine, plan.crews(load)
    if len(crews) < len(load) or any(machine not in shop.operations[k].durations for k in crews):
        return False
    is_lacking = any(shop.needs(key, machine) and not crew for key, crew in crews.items())
    return is_lacking and shop.reported.keys().isdisjoint(crews)


def _first_free(posts: Sequence[Post], counts: dict[str, int]) -> list[str | None]:
    """Fill posts in order of time, each with the free resource that is least in demand."""
    pools, demand = (
        {name: Pool[int](count) for name, count in counts.items()},
        defaultdict[str, float](int),
    )
    for post in posts:
        for able in post.able:
            demand[able] += (post.end - post.start) / len(post.able) / counts[able]
    booked, names = defaultdict[str, list[Post]](list), list[str | None]()
    for post in (each for each in reversed(posts) if each.is_filled):
        booked[post.able[0]].append(post)
    for number, post in enumerate(posts):
        if post.is_filled:
            name: str | None = post.able[0]
            booked[post.able[0]].pop()
        else:
            free = [
                n for n in post.able if post.start == post.end or post.start >= pools[n].free()[0]
            ]
            free = [n for n in free if not booked[n] or booked[n][-1].start >= post.end]
            name = min(free, key=demand.__getitem__, default=None)
        if name and post.start < post.end:
            pools[name].take(post.start, post.end, number)
        names.append(name)
    return names
