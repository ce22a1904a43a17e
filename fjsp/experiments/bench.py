"""Instances by algorithms by seeds."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any

from fjsp._files import PathLike, write_file
from fjsp.domain.errors import FjspError, FjspWarning, warn
from fjsp.domain.instance import Instance
from fjsp.domain.names import counted, require_unique
from fjsp.domain.objective import Objective, ObjectiveLike
from fjsp.domain.support.model import Model
from fjsp.experiments.code import optimizer_digest
from fjsp.experiments.shop_trial import ShopTrial, require_the_same_value, shop_digest
from fjsp.experiments.significance import compare, deviation
from fjsp.experiments.store import Record, Store
from fjsp.experiments.tables import markdown, save_csv
from fjsp.io import load_benchmark, read
from fjsp.io.catalog import benchmark_meant_by
from fjsp.optimizers import Optimizer
from fjsp.optimizers.registry import name_of, resolve
from fjsp.optimizers.solve import objective_for, validated_controls

Algorithms = Iterable[str | Optimizer] | Mapping[str, str | Optimizer]

_RUN_COLUMNS = "instance", "algorithm", "seed", "value", "lower_bound", "runtime", "error"


@dataclass(frozen=True)
class Experiment:
    """The outcome of `bench`. Its tables are lists of dicts, ready for `pandas.DataFrame`.

    Attributes:
        runs: A row for each run, with its `value` or its `error`.
        summary: For each instance and algorithm, the best, mean and deviation of the values, the
            gaps to the best known in percent, and the mean time.
        tests: For each instance and pair of algorithms, Welch's t-test and the Mann-Whitney test.
    """

    runs: list[Record]
    summary: list[Record]
    tests: list[Record]

    @property
    def failures(self) -> list[Record]:
        """The runs that ended in an error."""
        return [run for run in self.runs if run["error"]]

    def __str__(self) -> str:
        parts = {"Summary": self.summary, "Tests": self.tests, "Failures": self.failures}
        return "\n".join(f"## {title}\n\n{markdown(rows)}" for title, rows in parts.items() if rows)


def bench(
    instances: Iterable[Instance | PathLike],
    algorithms: Algorithms,
    folder: PathLike,
    *,
    seeds: int | Iterable[int] = 10,
    objective: "ObjectiveLike | None" = None,
    evaluations: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    processes: int | None = None,
    executor: Executor | None = None,
    on_run: Callable[[int, int], object] | None = None,
) -> Experiment:
    """Run every algorithm on every instance with every seed, and write tables and plots.

    Each run is saved as it ends, so calling again with the same folder resumes. Without a time
    limit, the results do not depend on where or how many at a time the runs are made. In a script,
    call this under `if __name__ == "__main__":`, because the runs go to new processes.

    Args:
        instances: Shops, files, or names of benchmarks.
        algorithms: Optimizers or their names, or a dict of them by label.
        folder: Where everything is written.
        seeds: The seeds, or how many, from 0.
        objective: As for `solve`.
        evaluations: One budget for all: evaluated vectors or moves, or steps of a search. Without
            any limit, each algorithm has its own.
        iterations: A budget in each algorithm's own unit, as for `solve`.
        time_limit: Seconds for each run. Alone, it replaces the default budgets of the swarm
            methods and Fattahi's.
        processes: How many local processes to use. By default, one for each core.
        executor: Any `concurrent.futures` executor to use instead, such as a `cluster`.
        on_run: Called with the numbers of runs that are done and that are wanted.

    Raises:
        FjspError: An argument is wrong. A run that fails is only listed in the result.
    """
    if evaluations is not None and iterations is not None:
        raise FjspError("give evaluations or iterations, not both")
    validated_controls(time_limit=time_limit, iterations=evaluations or iterations)
    parsed = None if objective is None else Objective.of(objective)
    goal = parsed if parsed is None or parsed.functions else str(parsed)
    loaded = [_load(source, number) for number, source in enumerate(_listed(instances), 1)]
    require_unique("instance", (name for name, _, _ in loaded))
    trials = shop_trials(
        {name: shop for name, shop, _ in loaded},
        algorithms,
        range(seeds) if isinstance(seeds, int) else list(dict.fromkeys(seeds)),
        objective=goal,
        time_limit=time_limit,
        iterations=iterations,
        evaluations=evaluations,
    )
    store = Store(Path(folder), executor, processes, on_run)
    records = store.complete(trials)
    for trial, record in zip(trials, records, strict=True):
        if isinstance(goal, Objective) and "error" not in record:
            require_the_same_value(record, trial.shop, goal)
    if earlier := store.outdated():
        save_csv(_run_rows(earlier), Path(folder, "earlier-runs.csv"))
        warn(
            f"{counted(len(earlier), 'run')} in the folder came from another version of fjsp, and "
            "counted for nothing here; earlier-runs.csv lists them"
        )
    groups = grouped(records)
    aims = {name: str(objective_for(shop, goal)) for name, shop, _ in loaded}
    best_known = {name: best for name, _, best in loaded if aims[name] == "makespan"}
    experiment = Experiment(
        _run_rows(records),
        [
            _summary(runs, aims[name], best_known.get(name))
            for name in groups
            for runs in groups[name].values()
        ],
        _tests(groups),
    )
    for name in ("runs", "summary", "tests"):
        save_csv(getattr(experiment, name), Path(folder, f"{name}.csv"))
    write_file(Path(folder, "summary.md"), str(experiment))
    for number, (name, runs) in enumerate(groups.items(), 1):
        path = Path(folder, f"convergence-{number}-{re.sub(r'[^A-Za-z0-9_-]', '_', name)[:60]}.png")
        save_convergence(runs, name, path, by_time=time_limit is not None)
    return experiment


def shop_trials(
    shops: Mapping[str, Instance], algorithms: Algorithms, seeds: Sequence[int], **settings: object
) -> list[ShopTrial]:
    """Return a trial for each shop, algorithm and seed."""
    if not isinstance(algorithms, Mapping):
        listed = _listed(algorithms)
        labels = [each if isinstance(each, str) else name_of(each) for each in listed]
        require_unique("algorithm", labels)
        algorithms = dict(zip(labels, listed, strict=True))
    if not (shops and algorithms and seeds):
        raise FjspError("an experiment needs at least one instance, one algorithm and one seed")
    optimizers = {label: resolve(algorithm) for label, algorithm in algorithms.items()}
    if _is_by_the_clock(settings):
        optimizers = {label: _without_own_budget(label, each) for label, each in optimizers.items()}
    elif not _has_a_count(settings):
        _require_own_budgets(optimizers)
    codes = {label: optimizer_digest(optimizer) for label, optimizer in optimizers.items()}
    digests = {name: shop_digest(shop) for name, shop in shops.items()}
    return [
        ShopTrial(name, shop, digests[name], label, optimizer, codes[label], seed, **settings)  # type: ignore[arg-type]
        for name, shop in shops.items()
        for label, optimizer in optimizers.items()
        for seed in seeds
    ]


def grouped(records: Iterable[Record]) -> dict[str, dict[str, list[Record]]]:
    """Sort the runs that succeeded by instance and then by algorithm."""
    groups: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        if "error" not in record:
            groups[record["instance"]][record["algorithm"]].append(record)
    return groups


def save_convergence(
    runs: Mapping[str, Sequence[Record]], title: str, path: Path, *, by_time: bool = False
) -> None:
    """Write the mean convergence of each algorithm on one shop."""
    from fjsp.visual import canvas
    from fjsp.visual.convergence import draw_curves
    from fjsp.visual.export import save_figure
    from fjsp.visual.fonts import fonts_for

    curves = {
        label: [[(t if by_time else n, value) for t, n, value in run["history"]] for run in group]
        for label, group in runs.items()
    }
    figure = canvas.file_figure((8, 4.5))
    with fonts_for([title, *curves]):
        ax = figure.add_subplot()
        draw_curves(ax, curves, "Seconds" if by_time else "Evaluations", "Objective")
        canvas.finish(ax, f"{canvas.shortened(title, 50)}: mean and range of the best so far")
    save_figure(figure, path)


def _run_rows(records: Iterable[Record]) -> list[Record]:
    return [{name: record.get(name) for name in _RUN_COLUMNS} for record in records]


def _has_a_count(settings: Mapping[str, object]) -> bool:
    return any(settings.get(name) is not None for name in ("iterations", "evaluations"))


def _is_by_the_clock(settings: Mapping[str, object]) -> bool:
    return settings.get("time_limit") not in (None, math.inf) and not _has_a_count(settings)


def _budget_setting(optimizer: Optimizer) -> str | None:
    """Name the setting that ends an optimizer's search, if it has one."""
    from fjsp.optimizers import Hts, Isa, Its
    from fjsp.optimizers.swarm import SwarmOptimizer

    if isinstance(optimizer, SwarmOptimizer):
        return "generations"
    return "evaluations" if isinstance(optimizer, Hts | Isa | Its) else None


def _require_own_budgets(optimizers: Mapping[str, Optimizer]) -> None:
    for label, optimizer in optimizers.items():
        if (name := _budget_setting(optimizer)) and getattr(optimizer, name) is None:
            raise FjspError(f"{label} would never stop; give a time limit, or a number of {name}")
        if not name and not type(optimizer).__module__.startswith("fjsp."):
            warn(f"{label} has no budget, so it runs until it ends by itself; give a time limit")


def _without_own_budget(label: str, optimizer: Optimizer) -> Optimizer:
    """Lift a default budget that would end a run early. A budget that the user has set stays."""
    if not (isinstance(optimizer, Model) and (name := _budget_setting(optimizer))):
        return optimizer
    if (budget := getattr(optimizer, name)) == type(optimizer).model_fields[name].default:
        return optimizer.replace(**{name: None})
    if budget is not None:
        warn(f"{label} stops after its {budget:,} {name}, even if it has time left")
    return optimizer


def _listed(things: Iterable[Any]) -> list[Any]:
    return [things] if isinstance(things, str | Model) else list(things)


def _load(source: Instance | PathLike, number: int) -> tuple[str, Instance, int | None]:
    if isinstance(source, Instance):
        return source.name or f"shop {number}", source, None
    if entry := benchmark_meant_by(source):
        return entry.name, load_benchmark(entry.name), entry.best_known
    return str(source), read(source), None


def _summary(runs: Sequence[Record], objective: str, best_known: int | None) -> Record:
    values = [run["value"] for run in runs]
    best, mean = min(values), fmean(values)
    return {
        "instance": runs[0]["instance"],
        "algorithm": runs[0]["algorithm"],
        "runs": len(runs),
        "best": best,
        "mean": mean,
        "deviation": deviation(values),
        "best_known": best_known,
        "best_gap": best_known and 100 * (best / best_known - 1),
        "mean_gap": best_known and 100 * (mean / best_known - 1),
        "seconds": fmean(run["runtime"] for run in runs),
        "objective": objective,
    }


def _tests(groups: Mapping[str, Mapping[str, Sequence[Record]]]) -> list[Record]:
    rows = []
    for name, runs in groups.items():
        samples = {label: [r["value"] for r in group] for label, group in runs.items() if group[1:]}
        for first, second in combinations(samples, 2):
            try:
                test = compare(samples[first], samples[second])
            except FjspError as error:
                warnings.warn(str(error), FjspWarning, stacklevel=3)
                return []
            pair = {"instance": name, "algorithm": first, "against": second}
            rows.append(pair | test._asdict() | {"verdict": test.verdict})
    return rows
