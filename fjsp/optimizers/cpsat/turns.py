"""Hand-overs in a very small shop, in which each member of a relay is held only for their turns.

Everywhere else a relay's members are all held from the operation's start to its end, and only some
relays are tried. So a plan of this model cannot be timed as a `Plan`, and becomes a schedule here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache
from itertools import pairwise

from ortools.sat.python import cp_model

from fjsp.domain.index.relays import Turn, every_relay
from fjsp.domain.schedule import Schedule
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.building import build
from fjsp.optimizers.cpsat.horizon import horizon
from fjsp.optimizers.cpsat.model import Literal
from fjsp.optimizers.cpsat.side_constraints import SideModel
from fjsp.optimizers.cpsat.solver import Solver

# The most pairs of an option and a relay.
_REACH = 300


def hand_over_exactly(
    context: Context, hint: Plan, is_over: Callable[[], bool], effort: float | None
) -> None:
    """Offer a better schedule if there is one that ends within a week of the hint.

    Raises:
        OutOfTimeError: `is_over` said so while the model was being built.
    """
    known, shop = context.encoding, context.encoding.index
    relays = {
        names: [*dict.fromkeys([*own, *every_relay(names, shop.resource_calendars)])]
        for names, own in shop.relays.items()
    }
    if not 0 < max(map(len, relays.values())) * len(known.shop.options.machine) <= _REACH:
        return
    encoding = Encoding(context.instance, context.objective, context.commitments, relays=relays)
    hint = encoding.plan(known.schedule(hint))
    until = min(
        horizon(encoding, [context.objective], hint),
        int(encoding.timetable(hint).end.max()) + encoding.shop.side.week,
    )
    turns, (total,), _ = build(
        encoding, [context.objective], hint, is_over, until=until, kind=_Turns
    )
    assert isinstance(turns, _Turns)

    def last_solution() -> Sequence[int]:
        solver = Solver(turns.model, context.seed, context.workers, effort)
        with closing(solver.solutions(is_over)) as solutions:
            return [(), *solutions][-1]

    def offer(schedule: Schedule) -> None:
        if schedule.check():
            context.offer(schedule.evaluate(context.objective), lambda: schedule, wins_ties=True)

    found = last_solution()
    if found and (better := turns.schedule(found)).evaluate(context.objective) < context.best:
        offer(better)
        turns.prefer_early_starts(total.expression, found)
        if found := last_solution():
            offer(turns.schedule(found))


class _Turns(SideModel):
    """A relay's turns depend only on the period, between two changes of shift, of its start."""

    def schedule(self, solution: Sequence[int]) -> Schedule:
        """Return the schedule with the very times and crews of a solution."""
        table = self._encoding.timetable(plan := self.plan(solution))
        table.start[:] = [solution[each.index] for each in self.start]
        table.end[:] = [solution[each.index] for each in self.end]
        table.side.crews[:] = plan.crews
        return self._encoding.schedule_at(plan, table)

    def prefer_early_starts(self, total: cp_model.LinearExprT, solution: Sequence[int]) -> None:
        """Keep a total at its value in a solution, and minimize the starts in its place."""
        terms = cp_model.FlatIntExpr(cp_model.LinearExpr.sum([total]))
        value = sum(c * solution[v.index] for v, c in zip(terms.vars, terms.coeffs, strict=True))
        self.model.add(total <= value + terms.offset)
        self.model.minimize(sum(self.start))

    def _build(self) -> None:
        self._is_after = cache(self._new_is_after)
        self._takes_turn = cache(self._new_turn)
        super()._build()

    def _hold(self, option: int, need: int, choice: int, holds: Literal) -> None:
        if not self._encoding.index.members(relay := self._labels[choice])[1:]:
            return super()._hold(option, need, choice, holds)
        self.watch_the_time()
        operation, model = self._operation[option], self.model
        start, end = self.start[operation], self.end[operation]
        for since, until, turns in self._periods(option, relay):
            begins = [
                holds,
                self._is_after(start.index, since - 1),
                ~self._is_after(start.index, until - 1),
            ]
            for number, (first, last, name) in enumerate(turns):
                taken = self._takes_turn(option, need, name, first if number else None, last)
                model.add_bool_and(taken).only_enforce_if(*begins, self._is_after(end.index, first))
        if option not in self._pausing:
            whole = model.new_optional_interval_var(start, self._spans[operation], end, holds, "")
            self._present[relay].append(whole)
        return None

    def _periods(self, option: int, relay: str) -> Iterator[tuple[int, int, list[Turn]]]:
        """Yield each period in which a relay works, and the turns of work that starts in it."""
        shop, step, machine = self._encoding.index, self._encoding.step, self._machine_of(option)
        end, together = self.horizon * step, shop.calendar_with(machine, [relay])
        hours = (shop.calendar_with(machine, [name]) for name in shop.members(relay))
        changes = sorted(
            {time for each in hours for period in each.windows(0, end) for time in period}
        )
        for since, until in (each for each in pairwise(changes) if together.working_time(*each)):
            is_alone = len(self.crew(option)) == 1  # Others may make it pause for longer.
            last = together.earliest(until, self._longest * step, True)[1] if is_alone else end
            turns = shop.turns(relay, machine, since, min(last, end))
            yield since // step, until // step, [Turn(a // step, b // step, n) for a, b, n in turns]

    def _new_is_after(self, variable: int, time: int) -> Literal:
        moment, is_after = (
            self.model.get_int_var_from_proto_index(variable),
            self.model.new_bool_var(""),
        )
        self.model.add(moment > time).only_enforce_if(is_after)
        self.model.add(moment <= time).only_enforce_if(~is_after)
        return is_after

    def _new_turn(self, option: int, need: int, name: str, first: int | None, last: int) -> Literal:
        """Hold somebody from a time, or else from the operation's start, until one or its end."""
        model, operation = self.model, self._operation[option]
        end, length = (model.new_int_var(0, self.horizon, "") for _ in range(2))
        model.add_min_equality(end, [self.end[operation], last])
        start, taken = self.start[operation] if first is None else first, model.new_bool_var("")
        choices = range(*self._rules.needs[["first_choice", "last_choice"]][need].tolist())
        alone = next(choice for choice in choices if self._labels[choice] == name)
        self._holds[alone].append(
            (model.new_optional_interval_var(start, length, end, taken, ""), 1)
        )
        return taken
