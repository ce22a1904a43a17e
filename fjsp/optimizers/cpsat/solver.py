"""CP-SAT at arm's length, so that it can neither outstay its time nor meet a user's code."""

import math
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any

from ortools.sat.python import cp_model

from fjsp.domain.errors import FjspError
from fjsp.domain.names import unknown

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3
# Without presolve, more can report a false INFEASIBLE too: github.com/google/or-tools/issues/5295.
_MOST_CONFIRMING_WORKERS = 8
# What presolve proves at once takes longer to confirm, so that gets at least this effort.
_LEAST_EFFORT = 0.05


class Solver(cp_model.CpSolverSolutionCallback):
    """Solves a model in a thread of its own, and hands its solutions to the caller's.

    Attributes:
        bound: What CP-SAT has proven of the objective's sum, once it has returned.
        best_bound: The same for the objective as it was stated, as a float.
        effort: The deterministic seconds that it has spent, likewise.
        is_optimal: Whether it has proven its last solution the best.
        is_infeasible: Whether it has proven that there is no solution, with presolve and without.
        seems_infeasible: Whether it has said so either way.
    """

    def __init__(
        self, model: cp_model.CpModel, seed: int, workers: int, effort: float | None
    ) -> None:
        super().__init__()
        self.bound: int | None = None
        self.best_bound = -math.inf
        self.effort, self.is_optimal, self.is_infeasible = 0.0, False, False
        self.seems_infeasible, self._confirms = False, True
        self._advice = "the algorithm tabu does without it"
        self._model, self._solver = model, cp_model.CpSolver()
        parameters = self._solver.parameters
        parameters.num_workers = workers if effort is None else 1
        parameters.random_seed = seed % 2**31
        parameters.catch_sigint_signal = False
        # With this presolve on, OR-Tools 9.15 overflows past 2**31 and proves what is false. See
        # github.com/google/or-tools/issues/5293.
        parameters.presolve_inclusion_work_limit = 0
        # The gap is a float, which cannot tell large whole numbers apart.
        parameters.absolute_gap_limit = 0
        if effort is not None:
            parameters.max_deterministic_time = effort
        self._news: SimpleQueue[Sequence[int] | Exception | None] = SimpleQueue()

    def configure(self, parameters: Mapping[str, object], log: Callable[[str], Any] | None) -> None:
        """Take a user's parameters, and somewhere to send the lines of the log."""
        own, self._advice = self._solver.parameters, "check your constraints and parameters"
        if log:
            own.log_search_progress, own.log_to_stdout, self._solver.log_callback = True, False, log
        for name, value in parameters.items():
            if name not in (known := [each for each in dir(own) if not each.startswith("_")]):
                raise FjspError(unknown("parameter of CP-SAT", name, known))
            choices = getattr(type(getattr(own, name)), "__members__", {})
            if choices and value not in choices.values():
                if value not in [*choices]:
                    raise FjspError(unknown(f"value of {name}", str(value), choices))
                value = choices[value]
            try:
                if isinstance(value, list | tuple):
                    getattr(own, name).extend(value)
                else:
                    setattr(own, name, value)
            except (TypeError, AttributeError):
                raise FjspError(f"CP-SAT's {name} cannot be {value!r}") from None

    def stop_at_a_solution(self) -> None:
        """Ask for one solution only."""
        self._solver.parameters.stop_after_first_solution = True

    def confirm_later(self) -> None:
        """Leave it to the caller to `forgo_presolve` in another try, should it find no solution."""
        self._confirms = False

    def forgo_presolve(self) -> None:
        """Do without presolve, which in OR-Tools 9.15 can lose every solution.

        See github.com/google/or-tools/issues/5274.
        """
        parameters = self._solver.parameters
        parameters.cp_model_presolve = False
        parameters.max_deterministic_time = max(parameters.max_deterministic_time, _LEAST_EFFORT)
        parameters.num_workers = min(parameters.num_workers, _MOST_CONFIRMING_WORKERS)

    def conflicting(self) -> set[int]:
        """Return the indices of assumptions that suffice for its proof of no solution."""
        return set(self._solver.sufficient_assumptions_for_infeasibility())

    def go_light(self, *, linear_programs: bool) -> None:
        """Do without probing, symmetries and literals for orders, which slow an easy model down."""
        parameters = self._solver.parameters
        parameters.linearization_level = int(linear_programs)
        parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.max_size_to_create_precedence_literals_in_disjunctive = 0

    def take_turns(self) -> None:
        """Let the model's decision strategy and CP-SAT's own ones take turns."""
        self._solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH

    def shuffle(self) -> None:
        """Let the seed reorder the variables, so that it leads to quite another solution."""
        self._solver.parameters.permute_variable_randomly = True

    def relax_fully(self) -> None:
        """Put every constraint in the linear program, whose solutions then guide the search."""
        self._solver.parameters.linearization_level = 2

    def solutions(self, is_over: Callable[[], bool]) -> Generator[Sequence[int], None, None]:
        """Yield each variable's value in each better solution. A solver that hangs is left."""
        thread = threading.Thread(target=self._solve, name="fjsp-cpsat", daemon=True)
        thread.start()
        try:
            while not is_over():
                with suppress(Empty):
                    if (news := self._news.get(timeout=_POLL_SECONDS)) is None:
                        return
                    if isinstance(news, Exception):
                        raise news
                    yield news
        finally:
            deadline = perf_counter() + _GRACE_SECONDS
            while thread.is_alive() and perf_counter() < deadline:
                self._solver.stop_search()  # Repeated, as it is lost if the search has not begun.
                thread.join(_POLL_SECONDS / 10)

    def on_solution_callback(self) -> None:
        """Pass a solution on."""
        self._news.put(list(self.response_proto.solution))

    def _solve(self) -> None:
        parameters = self._solver.parameters
        try:
            status = self._status()
            self.seems_infeasible = status == cp_model.INFEASIBLE
            if self.seems_infeasible and self._confirms and parameters.cp_model_presolve:
                self.forgo_presolve()
                status = self._status()
        except Exception as error:  # It is raised again in the caller's thread.
            self._news.put(error)
            return
        self.is_optimal = status == cp_model.OPTIMAL
        self.is_infeasible = status == cp_model.INFEASIBLE and not parameters.cp_model_presolve
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.bound = self._solver.response_proto.inner_objective_lower_bound
            self.best_bound = self._solver.best_objective_bound
        self._news.put(None)

    def _status(self) -> cp_model.CpSolverStatus:
        status = self._solver.solve(self._model, self)
        if status == cp_model.MODEL_INVALID:
            raise FjspError(
                f"CP-SAT refused the model ({self._solver.solution_info() or 'no reason given'}); "
                f"{self._advice}"
            )
        self.effort += self._solver.response_proto.deterministic_time
        return status
