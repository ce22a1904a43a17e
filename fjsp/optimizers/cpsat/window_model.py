"""The exact model of a window. Its hard limits may break at a high price, so it has a solution."""

from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model

from fjsp.domain.checking.checker import check
from fjsp.domain.constraints.relations import TimeLag
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import shop_index
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule
from fjsp.domain.subshops import without
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import NEVER, workloads
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.building import build
from fjsp.optimizers.cpsat.delays import delays, neighbours
from fjsp.optimizers.cpsat.excesses import Excesses
from fjsp.optimizers.cpsat.window import Window
from fjsp.optimizers.hard_limits import limits_of

Term = tuple[float, cp_model.LinearExprT]

# A step past a hard limit costs so many times as much as a step of delay to everything. Pushing
# later work past its limits costs less, since a later window can mend that.
_BREACH_FACTOR, _PUSH_FACTOR = 1000, 10
# Measures of a whole plan, which a window cannot measure by itself.
_PEAKS = ("makespan", "max_tardiness", "max_workload")


class WindowModel:
    """The exact model of a window's shop without its limits, and an objective that has them."""

    def __init__(self, context: Context, window: Window) -> None:
        self._whole, self._window, limited = context.encoding, window, window.shop()
        self._limited = shop_index(limited)
        bare = without(limited, limits_of(self._limited))
        sums = {m: w for m, w in context.objective.weights.items() if m not in _PEAKS}
        objectives = [Objective.of(sums)] if sums else []
        self._encoding = encoding = Encoding(
            bare, context.objective, past=window.past, grain=self._whole.step
        )
        self._old = Schedule(instance=bare, operations=window.lines)
        hint = encoding.plan(self._old, keeps_starts=True)
        since, last = (to_ticks(t) // encoding.step for t in (window.past.now, self._old.makespan))
        lags = max([0, *(each.ticks for each in self._limited.constraints.min_lags.values())])
        lags += sum(max(0, each.ticks) for each in self._limited.constraints.all_of(TimeLag))
        week = int(encoding.shop.calendars.week.max(initial=0))
        self._shop, totals, excesses = build(
            encoding,
            objectives,
            hint,
            context.is_over,
            until=last + max(0, last - since) + week + 2 * lags // encoding.step,
            with_breaks=(max(0, since - week), NEVER),
            limited=self._limited,
        )
        self.model = self._shop.model
        inside = {*map(self._own, window.inside)}
        self._keep_to_pinned_machines()
        self._keep_the_rim_behind(inside)
        self._keep_the_rims_crews(inside)
        self._overs = [*self._excesses(excesses)]
        terms = [(float(total.unit), total.expression) for total in totals]
        terms += [*self._costs(), *self._workload()]
        self.model.minimize(sum(factor * expression for factor, expression in terms))

    def schedule(self, solution: Sequence[int]) -> Schedule:
        """Return a solution's schedule of the window's shop."""
        plan = self._shop.plan(solution)._replace(start=self._shop.starts(solution))
        return self._encoding.schedule(plan)

    def is_mended(self, solution: Sequence[int]) -> bool:
        """Say whether the window's lines broke a limit, and a solution breaks none."""
        if any(solution[over.index] for over in self._overs):
            return False
        return not check(ScheduleIndex(self._limited, self._window.lines))

    def _own(self, operation: int) -> int:
        return self._encoding.numbers[self._whole.keys[operation]]

    def _keep_to_pinned_machines(self) -> None:
        """The whole shop has no options that a pin rules out."""
        whole = self._whole
        for operation in self._window.inside:
            options = range(*whole.shop.operations.first_option[operation : operation + 2].tolist())
            able = {whole.lanes[whole.shop.options.machine[option]] for option in options}
            for machine, is_on in self._shop.machines(self._own(operation)).items():
                if machine not in able:
                    self.model.add(is_on == 0)

    def _keep_the_rim_behind(self, inside: set[int]) -> None:
        """It keeps its machines and its order. Work outside the model holds it where it is."""
        whole, window, shop, model = self._whole, self._window, self._shop, self.model
        options = self._encoding.shop.options
        outside = {*window.later} - {*window.rim}
        previous = dict(zip(*reversed(neighbours(whole.shop, window.plan)), strict=True))
        last: dict[int, int] = {}
        for operation in window.rim:
            key, own = whole.keys[operation], self._own(operation)
            model.add(shop.chosen[option := self._encoding.option_of(self._old[key])] == 1)
            if (machine := int(options.machine[option])) in last:
                model.add(shop.start[own] >= shop.start[last[machine]])
            for other in shop.options_on[machine] if machine not in last else ():
                if (free := options.operation[other]) in inside:
                    model.add(shop.start[own] >= shop.end[free]).only_enforce_if(shop.chosen[other])
            last[machine], start = own, int(window.table.start[operation])
            before = [
                previous.get(operation),
                *map(whole.numbers.get, whole.index.awaited[key]),
            ]
            ends = [int(window.table.end[other]) for other in before if other in outside]
            model.add(
                shop.start[own]
                >= (start if whole.is_anchored[operation] else min(start, max([0, *ends])))
            )

    def _keep_the_rims_crews(self, inside: set[int]) -> None:
        """A single resource serves it only after the free operations have started."""
        shop, model, side, index = self._shop, self.model, self._encoding.side, self._encoding.index
        if side is None:
            return
        operation_of, next_user = self._encoding.shop.options.operation, dict[str, int]()
        for operation in self._window.rim:
            line = self._old[self._whole.keys[operation]]
            row = side.crew(option := self._encoding.option_of(line), line.resources)
            for need in shop.crew(option):
                for choice in need.keys() & row:
                    model.add(need[choice] == 1)
            for name in index.everyone_in(line.resources):
                next_user.setdefault(name, self._own(operation))
        for option in (o for o, operation in enumerate(operation_of) if operation in inside):
            for choice, meets in (each for need in shop.crew(option) for each in need.items()):
                for name in index.members(side.labels[choice]):
                    if name in next_user and index.resources[name].count == 1:
                        later = shop.start[next_user[name]]
                        model.add(shop.start[operation_of[option]] <= later).only_enforce_if(meets)

    def _excesses(self, excesses: Excesses) -> Iterator[cp_model.IntVar]:
        for limit in limits_of(self._limited):
            if open_ones := [each for each in excesses.of(limit) if not isinstance(each, int)]:
                yield self._at_least(0, open_ones)

    def _costs(self) -> Iterator[Term]:
        """Yield the costs of moving the rim, and the ends of the jobs that end inside."""
        whole, window, start, end = self._whole, self._window, self._shop.start, self._shop.end
        price, slack, leeway, rate = delays(
            whole, window.plan, window.table, window.later, {*window.rim}
        )
        shifts = {o: start[self._own(o)] - int(window.table.start[o]) for o in window.rim}
        yield from ((price[operation], shift) for operation, shift in shifts.items())
        pushes = [
            shift - leeway[o] for o, shift in shifts.items() if leeway[o] < self._shop.horizon
        ]
        is_peak = whole.shop.goal.makespan or whole.shop.goal.max_tardiness
        if is_peak:
            shifts |= {o: end[self._own(o)] - int(window.table.end[o]) for o in window.inside}
        overruns = [shift - slack[o] for o, shift in shifts.items() if slack[o] < NEVER // 2]
        if is_peak:
            yield rate, self._at_least(-self._shop.horizon, overruns)
        # A delay may hold up jobs that other work holds up now, and so has no price yet.
        risk = sum(price[operation] for operation in window.rim) + rate * (not is_peak)
        yield risk, self._at_least(0, overruns)
        everything = (
            rate + whole.earliness + sum(price[o] for o in (*window.inside, *window.rim))
        ) or 1
        yield from ((_BREACH_FACTOR * everything, over) for over in self._overs)
        yield from ((_PUSH_FACTOR * everything, self._at_least(0, [push])) for push in pushes)
        if not whole.earliness:  # Of equal plans, the tighter leaves more room for later windows.
            share = (rate or everything) / 10 / len(window.rim or [0])
            yield from ((share, shifts[operation]) for operation in window.rim)

    def _workload(self) -> Iterator[Term]:
        if weight := self._whole.shop.goal.max_workload:
            encoding, whole = self._encoding, workloads(self._whole.shop, self._window.table.load)
            own = workloads(encoding.shop, encoding.timetable(encoding.plan(self._old)).load)
            loads = [
                rest + load
                for rest, load in zip((whole - own).tolist(), self._shop.workloads(), strict=True)
            ]
            most = self.model.new_int_var(
                0, int(whole.max() + encoding.shop.options.duration.sum()) + self._shop.horizon, ""
            )
            self.model.add_max_equality(most, loads)
            yield weight, most

    def _at_least(self, least: int, values: Sequence[cp_model.LinearExprT]) -> cp_model.IntVar:
        bound = self.model.new_int_var(least, abs(least) + 3 * self._shop.horizon, "")
        for value in values:
            self.model.add(bound >= value)
        return bound
