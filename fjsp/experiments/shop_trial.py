"""One run of one algorithm on one shop."""

import math
from dataclasses import dataclass

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.objective import Objective
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.experiments.code import digest, function_digest
from fjsp.experiments.store import Record
from fjsp.io.formats.json_format import write_instance
from fjsp.optimizers import Optimizer, solve
from fjsp.optimizers.registry import name_of

# Searches that would otherwise run on the clock get a budget that repeats exactly.
_DEFAULT_ITERATIONS = {"auto": 200_000, "tabu": 200_000, "cpsat": 5_000}


@dataclass(frozen=True)
class ShopTrial:
    """A run on one thread, so that its outcome does not depend on the machine's cores."""

    name: str
    shop: Instance
    shop_digest: str
    label: str
    optimizer: Optimizer
    optimizer_digest: str
    seed: int
    objective: str | Objective | None
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None

    def identity(self) -> Record:
        """Return everything that the outcome depends on."""
        names = "shop_digest", "optimizer_digest", "seed", "objective"
        limits = "time_limit", "iterations", "evaluations"
        fields = {name: getattr(self, name) for name in (*names, *limits)}
        if isinstance(self.objective, Objective):
            codes = (function_digest(function) for function, _ in self.objective.functions)
            fields["objective"] = " ".join([str(self.objective), *codes])
        return {"instance": self.name, "algorithm": self.label} | fields

    def __call__(self) -> Record:
        """Run, and return the outcome."""
        per_iteration = getattr(self.optimizer, "population", 1)
        iterations = self.iterations
        if self.evaluations is not None:
            iterations = self.evaluations // per_iteration
        elif iterations is None and self.time_limit is None:
            iterations = _DEFAULT_ITERATIONS.get(name_of(self.optimizer))
        result = solve(
            self.shop,
            self.optimizer,
            objective=self.objective,
            time_limit=math.inf if self.time_limit is None else self.time_limit,
            iterations=iterations,
            seed=self.seed,
            workers=1,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        end = result.runtime, result.iterations, result.objective
        return {
            "value": result.objective,
            "lower_bound": result.lower_bound,
            "runtime": result.runtime,
            "history": [[t, n * per_iteration, value] for t, n, value in [*result.history, end]],
            "schedule": [
                [*line.key, line.machine, line.start, line.end, *line.resources]
                for line in result.schedule.operations
            ],
        }


def shop_digest(shop: Instance) -> str:
    """Return a name for a shop's content."""
    return digest(write_instance(shop).encode())


def require_the_same_value(record: Record, shop: Instance, objective: Objective) -> None:
    """Judge a run's schedule again: no digest shows the globals that a function reads."""
    lines = [
        ScheduledOperation(
            job=job, operation=step, machine=on, start=start, end=end, resources=crew
        )
        for job, step, on, start, end, *crew in record["schedule"]
    ]
    value = Schedule(instance=shop, operations=lines).evaluate(objective)
    if not math.isclose(value, record["value"], abs_tol=1e-9):
        raise FjspError(
            f"{objective} gives a schedule {value:g} here, but gave it {record['value']:g} in its "
            "run. Runs go to new processes and are saved, so a function must not rest on chance or "
            "on variables that change; bind those with functools.partial"
        )
