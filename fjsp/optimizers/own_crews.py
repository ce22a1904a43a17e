"""Machines that can each have people of their own for all their hours are searched without them.

Such people hold nothing up, so the shop without them has the same times, and is searched faster.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice

from fjsp.domain.index.matching import match
from fjsp.domain.index.relays import THEN
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import shop_index
from fjsp.domain.resource import Need
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.commitments import Commitments, Lines
from fjsp.optimizers.run import Run, context_of

# A machine, and the number of one of its needs.
Post = tuple[str, int]


def search_without_own_crews(run: Run, search: Callable[[Run], None]) -> None:
    """Search, without such people if there are any."""
    context, shop = context_of(run), shop_index(instance := run.instance)
    past = (context.commitments or Commitments.of_shop(shop)) if shop.relays else None
    if not past or context.objective.functions or not (crews := OwnCrews(shop, past)).names:
        search(run)
        return
    machines = [
        m.replace(needs=[need for n, need in enumerate(m.needs) if (m.name, n) not in crews.names])
        for m in instance.machines
    ]
    seconds, steps = context.time_limit, context.iteration_limit
    inner = Run(
        plain := instance.replace(machines=machines),
        context.objective,
        seed=context.seed,
        workers=context.workers,
        time_limit=seconds and max(0, seconds - context.elapsed),
        iteration_limit=steps and steps - context.iterations,
        target=context.goal,
        on_progress=lambda _: pass_on(),
        commitments=context.commitments and crews.without(context.commitments),
    )
    other = context_of(inner)
    other.call.stop = context.call.stop

    def pass_on() -> bool:
        value, build = other.nearest()
        if build:
            context.offer(
                value,
                lambda: Schedule(instance=instance, operations=[*map(crews.staffed, build())]),
                wins_ties=True,
            )
        return context.is_over()

    if context.initial:
        other.initial = Schedule(instance=plain, operations=[*map(crews.alone, context.initial)])
    try:
        search(inner)
    finally:  # Ctrl-C must not lose it.
        other.cancel()
        context.iterations += other.iterations
        pass_on()
    context.raise_bound(other.lower_bound)
    if other.is_impossible:
        context.prove_impossible()


class OwnCrews:
    """The needs of machines that may be handed over, and can each keep some people for good.

    Attributes:
        names: The relay at each such post.
    """

    def __init__(self, shop: ShopIndex, past: Commitments) -> None:
        self._shop, self._past = shop, past
        needs = {
            (name, number): need
            for name, machine in shop.machines.items()
            for number, need in enumerate(machine.needs)
        }
        places = {post: [*self._places(post[0], need)] for post, need in needs.items()}
        chosen = iter(match([able for own in places.values() for able in own]))
        units = {post: [*islice(chosen, len(own))] for post, own in places.items()}
        crews = {post: [u[0] for u in own if u] for post, own in units.items() if own and all(own)}
        wanted = {n for o in shop.operations.values() for need in o.needs for n in need.any_of}
        wanted |= self._elsewhere(crews)
        # One whom another need could take is not to be spared, and so neither are their peers.
        while True:
            wanted.update(*(need.any_of for post, need in needs.items() if post not in crews))
            kept = {post: crew for post, crew in crews.items() if wanted.isdisjoint(crew)}
            if kept == crews:
                break
            crews = kept
        self.names = {post: THEN.join(crew) for post, crew in crews.items()}

    def alone(self, line: ScheduledOperation) -> ScheduledOperation:
        """Return a line without those people. What has begun keeps them."""
        if line.key in self._past.fixed:
            return line
        others = (
            name for n, name in enumerate(line.resources) if (line.machine, n) not in self.names
        )
        return line.replace(resources=[*others])

    def staffed(self, line: ScheduledOperation) -> ScheduledOperation:
        """Return a line with them."""
        shop, machine, others = self._shop, line.machine, iter(line.resources)
        if settled := self._past.fixed.get(line.key):
            return settled
        span = to_ticks(line.start), to_ticks(line.end)
        posts = (self.names.get((machine, n)) for n in range(len(shop.needs(line.key, machine))))
        crew = [shop.as_worked(own, machine, *span) if own else next(others) for own in posts]
        return line.replace(resources=crew)

    def without(self, past: Commitments) -> Commitments:
        """Return some commitments without them."""

        def alone(lines: Lines) -> Lines:
            return {key: self.alone(line) for key, line in lines.items()}

        return past._replace(former=alone(past.former), frozen=alone(past.frozen))

    def _places(self, machine: str, need: Need) -> Iterator[list[tuple[str, int]]]:
        """Yield the units that can take each place in a relay that covers a machine's hours."""
        shop, hours = self._shop, self._shop.calendars[machine]
        if not need.hand_over or machine in shop.unlimited:
            return
        calendars = shop.resource_calendars

        def covers(name: str) -> bool:
            both = shop.calendar_with(machine, [name])
            span = 0, max(both.settled, hours.settled) + 2 * max(both.week, hours.week) + 1
            return both.working_time(*span) == hours.working_time(*span)

        relays = sorted(shop.candidates(need), key=lambda name: len(shop.members(name)))
        for member in shop.members(relay) if (relay := next(filter(covers, relays), None)) else ():
            alike = (name for name in need.any_of if calendars[name] is calendars[member])
            counts = ((n, min(shop.resources[n].count, len(shop.machines))) for n in alike)
            yield [(name, unit) for name, count in counts for unit in range(count)]

    def _elsewhere(self, crews: Mapping[Post, list[str]]) -> set[str]:
        """Return those whom running work or an old plan has on a machine that is not theirs."""
        past, homes = self._past, {(name, post[0]) for post, crew in crews.items() for name in crew}
        going_on = (line for line in past.fixed.values() if line.end > past.now)
        places = {(line.resources, line.machine) for line in (*going_on, *past.former.values())}
        stays = (
            (name, machine) for crew, machine in places for name in self._shop.everyone_in(crew)
        )
        return {name for name, machine in stays if (name, machine) not in homes}
