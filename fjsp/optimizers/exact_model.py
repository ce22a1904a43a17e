"""The exact model, open to a user's own constraints."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from datetime import date
from operator import mul
from threading import Event
from typing import Any

from ortools.sat.python import cp_model

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule
from fjsp.domain.time.ticks import TICKS_PER_UNIT, as_duration, from_ticks, show_time, to_ticks
from fjsp.optimizers.commitments import require_a_present
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.cpsat.building import build, require_within_the_model
from fjsp.optimizers.cpsat.horizon import any_horizon, likely_horizon
from fjsp.optimizers.cpsat.horizon import horizon as proving_horizon
from fjsp.optimizers.cpsat.reach import can_prove
from fjsp.optimizers.cpsat.solver import Solver
from fjsp.optimizers.dispatching.dispatch import starting_plan
from fjsp.optimizers.errors import InfeasibleError
from fjsp.optimizers.result import Progress, Result
from fjsp.optimizers.run import context_of
from fjsp.optimizers.solve import Controls, available_cores, begin, validated_controls
from fjsp.optimizers.stopwatch import Call


class CpSatModel:
    """A shop's CP-SAT model, to which you add what the toolkit cannot state.

    Args:
        shop: It may have any field that the algorithm `cpsat` takes.
        objective: As for `solve`, but no function. To have your own, call `model.minimize`.
        horizon: The time or date by which all work ends. By default it leaves room for the shop's
            operations to run in turn, but with shifts at most twice a first plan and two weeks.
            If you give one, proofs are about the plans that end by then.
        step: What 1 in a variable stands for. By default it is 1 of the shop's unit, and a shop
            with decimal times must give one that divides them all.

    Attributes:
        model: The `cp_model.CpModel`. It has hints, which `clear_hints()` removes.
        objective: An expression that is least where the objective is, for use in your own.
        horizon: As a time.
        step: As above.

    Raises:
        UnsupportedError: The model cannot express the shop or the objective.
    """

    def __init__(
        self,
        shop: Instance,
        objective: "ObjectiveLike | None" = None,
        *,
        horizon: float | date | str | None = None,
        step: float | None = None,
    ) -> None:
        context = context_of(begin(shop, objective, Controls(), None))
        require_a_present(index := shop_index(shop))
        grain = TICKS_PER_UNIT if step is None else to_ticks(as_duration(step))
        context.encoding = self._encoding = encoding = Encoding(
            shop, context.objective, grain=grain
        )
        if encoding.step != grain:
            raise FjspError(
                f"the shop's times are no whole numbers of {show_time(from_ticks(grain))}, and "
                f"variables are whole; give step={show_time(from_ticks(encoding.step))}, and turn "
                "your own times into steps with .steps(time)"
            )
        require_within_the_model(encoding)
        self._hint = hint = starting_plan(context)
        self.step, goals = from_ticks(grain), [context.objective]
        if horizon is None:
            until = likely_horizon(encoding, goals, hint)
        else:
            until = to_ticks(index.time(horizon)) // grain
        # Nobody asked for that horizon, and a better plan may end after it.
        self._is_cut_short = horizon is None and until < any_horizon(encoding, goals, hint)
        self.horizon = from_ticks(until * grain)
        self._shop, (self._total,), _ = build(encoding, goals, hint, bool, until=max(0, until))
        self.model: cp_model.CpModel = self._shop.model
        self.objective: cp_model.LinearExprT = self._total.expression
        self._own_objective = self._objective_now()
        self._solution: Sequence[int] | None = None

    def steps(self, time: float | date | str) -> int:
        """Return a time, a length of time or a date as the variables count it."""
        count, rest = divmod(to_ticks(self._encoding.index.time(time)), self._encoding.step)
        if rest:
            raise FjspError(f"{time} is no whole number of steps of {show_time(self.step)}")
        return count

    def start(self, operation: tuple[str, str]) -> cp_model.IntVar:
        """Return the variable of an operation's start. One that is not run starts and ends at 0."""
        return self._variable(self._shop.point(self._number(operation), is_end=False))

    def end(self, operation: tuple[str, str]) -> cp_model.IntVar:
        """Return the variable of its end."""
        return self._variable(self._shop.point(self._number(operation), is_end=True))

    def on(self, operation: tuple[str, str], machine: str) -> cp_model.IntVar:
        """Return the literal that is true if it runs on a machine."""
        name = self._encoding.index.machine(machine).name
        return self._variable(self._shop.machines(self._number(operation)).get(name, 0))

    def has(self, operation: tuple[str, str], resource: str) -> cp_model.IntVar:
        """Return a literal that is true if it has a person or a tool."""
        encoding, number = self._encoding, self._number(operation)
        index, name = encoding.index, encoding.index.resource(resource).name
        if line := encoding.past.fixed.get(encoding.keys[number]):
            return self._variable(name in index.everyone_in(line.resources))
        labels = encoding.side.labels if encoding.side else []
        options = range(*encoding.shop.operations.first_option[number : number + 2].tolist())
        needs = (need.items() for option in options for need in self._shop.crew(option))
        ways = [
            way for need in needs for choice, way in need if name in index.members(labels[choice])
        ]
        self.model.add_max_equality(literal := self.model.new_bool_var(""), [0, *ways])
        return literal

    def value(self, expression: cp_model.LinearExprT) -> float:
        """Return the value of a variable, a literal or a linear expression in the last result."""
        if not isinstance(expression, cp_model.LinearExpr):
            return float(expression) if isinstance(expression, float) else int(expression)
        kind = cp_model.FlatIntExpr if expression.is_integer() else cp_model.FlatFloatExpr
        flat: Any = kind(expression)
        total: float = sum(map(mul, flat.coeffs, map(self._value_of, flat.vars))) + flat.offset
        return total

    def _value_of(self, variable: cp_model.IntVar) -> int:
        if self._solution is not None and variable.index < len(self._solution):
            return self._solution[variable.index]
        least, *_, most = variable.proto.domain
        if least != most:
            raise FjspError("that variable has no value: solve the model after adding it")
        return int(least)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        workers: int | None = None,
        log: bool | Callable[[str], object] = False,
        parameters: Mapping[str, object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: Event | None = None,
    ) -> Result:
        """Solve the model as it is now. The schedule has the solver's starts, and is checked.

        Args:
            time_limit: In seconds. By default 10.
            seed: The source of all randomness.
            workers: How many threads to use. By default, one for each available core.
            log: Whether to print CP-SAT's log, or a function that takes each of its lines.
            parameters: Any of CP-SAT's, by name.
            on_progress: Called with each improvement. Returning `True` stops the search.
            stop: A `threading.Event` that ends the search, as Ctrl-C does.

        Raises:
            InfeasibleError: No solution was found. Its `closest` ignores your constraints.
            FjspError: An argument or the model is wrong.
        """
        call, history, self._solution = Call(stop), list[Progress](), None
        seconds = validated_controls(time_limit=time_limit, seed=seed, workers=workers).seconds or 0
        is_own = self._objective_now() == self._own_objective
        if self.model.proto.has_objective() and self.model.proto.objective.scaling_factor < 0:
            raise FjspError("a result is about a minimum; minimize the negative instead")
        solver = Solver(self.model, seed, workers or available_cores(), None)
        solver.configure(parameters or {}, log if callable(log) else print if log else None)
        is_interrupted = False
        try:
            with closing(
                solver.solutions(lambda: call.seconds >= seconds or call.stop.is_set())
            ) as found:
                for self._solution in found:
                    count = self._objective_in(self._solution)
                    history.append(
                        Progress(
                            call.seconds, 0, self._total.value(round(count)) if is_own else count
                        )
                    )
                    if on_progress and on_progress(history[-1]) is True:
                        break
        except KeyboardInterrupt:
            if not history:
                raise
            is_interrupted = True
        schedule, objective = self._checked_schedule(solver), self._encoding.objective
        value = schedule.evaluate(objective) if is_own else history[-1].objective
        return Result(
            schedule=schedule,
            objective=value,
            minimized=str(objective) if is_own else "the model's own objective",
            lower_bound=min(value, self._bound(solver, schedule, value, is_own)),
            algorithm="cpsat",
            seed=seed,
            runtime=call.seconds,
            interrupted=is_interrupted or call.stop.is_set(),
            history=history,
        )

    def _checked_schedule(self, solver: Solver) -> Schedule:
        encoding, solution = self._encoding, self._solution
        if solution is None:
            until = encoding.index.at(self.horizon)
            message = (
                "CP-SAT found no schedule in time; give it longer, or an earlier horizon than "
                f"{until}"
            )
            if solver.is_infeasible:
                message = (
                    f"the model has no schedule that ends by its horizon, {until}; either its "
                    "constraints conflict, or they need a later horizon="
                )
            raise InfeasibleError(message, False, (), encoding.schedule(self._hint))
        plan = self._shop.plan(solution)._replace(start=self._shop.starts(solution))
        if not (report := (schedule := encoding.schedule(plan)).check()):
            raise FjspError(f"the schedule is infeasible: {report.violations[0]}")
        return schedule

    def _bound(self, solver: Solver, schedule: Schedule, value: float, is_own: bool) -> float:
        """With a gap limit among its parameters, CP-SAT calls optimal what is not."""
        encoding = self._encoding
        bound = encoding.instance.lower_bound(encoding.objective) if is_own else -math.inf
        if solver.bound is None or not can_prove(encoding):
            return bound
        if self._is_cut_short:
            plan = encoding.plan(schedule, keeps_starts=True)
            needed = proving_horizon(encoding, [encoding.objective], plan)
            if not is_own or needed > self.steps(self.horizon):
                return bound
        if is_own:
            return max(bound, self._total.value(solver.bound))
        return value if solver.best_bound >= value - 1e-9 * abs(value) else solver.best_bound

    def _objective_now(self) -> Any:
        proto = self.model.proto
        own = (
            proto.floating_point_objective
            if proto.has_floating_point_objective()
            else proto.objective
        )
        return [*own.vars], [*own.coeffs], own.offset

    def _objective_in(self, solution: Sequence[int]) -> float:
        variables, factors, offset = self._objective_now()
        values = (solution[each] if each >= 0 else -solution[~each] for each in variables)
        return sum(map(mul, factors, values)) + (int(offset) if offset.is_integer() else offset)

    def _number(self, operation: tuple[str, str]) -> int:
        return self._encoding.numbers[self._encoding.index.key(operation)]

    def _variable(self, either: cp_model.IntVar | int) -> cp_model.IntVar:
        return self.model.new_constant(int(either)) if isinstance(either, int) else either
