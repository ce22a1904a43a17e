"""The commands that make many runs: `bench` and `reproduce`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from fjsp.cli.terminal import progress_display, say, tell
from fjsp.domain.names import counted

_INTERRUPTED = 130


@dataclass(frozen=True)
class Running:
    """Where the runs are made."""

    processes: Annotated[int | None, typer.Option(help="By default, one per core.")] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None

    @contextmanager
    def arguments(self) -> Iterator[dict[str, Any]]:
        """Yield the arguments that say so, showing a progress bar meanwhile on a terminal."""
        from fjsp.experiments import cluster

        arguments: dict[str, Any] = {"processes": self.processes}
        with ExitStack() as stack:
            if self.scheduler:
                arguments["executor"] = stack.enter_context(cluster(self.scheduler))
            if display := stack.enter_context(progress_display()):
                task = display.add_task("starting", total=None)
                arguments["on_run"] = lambda done, wanted: display.update(
                    task, completed=done, total=wanted, description=f"{done} of {wanted} runs"
                )
            try:
                yield arguments
            except KeyboardInterrupt:
                tell("note: interrupted; the same command carries on from here")
                raise typer.Exit(_INTERRUPTED) from None


def bench(
    instances: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Files or benchmarks.")
    ],
    *,
    algorithm: Annotated[
        list[str], typer.Option("--algorithm", "-a", help="Give it once for each algorithm.")
    ] = ["auto"],  # noqa: B006
    seeds: Annotated[int, typer.Option(help="How many seeds, from 0.")] = 10,
    objective: Annotated[str | None, typer.Option(help="As for solve.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="One budget for all algorithms.")] = None,
    iterations: Annotated[int | None, typer.Option(help="In each algorithm's own unit.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for each run of any algorithm.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for runs, tables and plots.")] = Path(
        "bench"
    ),
    running: Running,
) -> None:
    """Compare algorithms over instances and seeds. Run it again to resume."""
    from fjsp import experiments

    names = [name for each in algorithm for name in ([each] if ":" in each else each.split(","))]
    budget: dict[str, Any] = {
        "evaluations": evaluations,
        "iterations": iterations,
        "time_limit": time_limit,
    }
    with running.arguments() as arguments:
        experiment = experiments.bench(
            instances, names, out, seeds=seeds, objective=objective, **budget, **arguments
        )
    say(*str(experiment).split("\n"))
    if failures := experiment.failures:
        tell(f"note: {counted(len(failures), 'run')} failed; the same command tries them again")
    if not experiment.summary:
        raise typer.Exit(2)


def reproduce(
    *,
    quick: Annotated[bool, typer.Option("--quick", help="A small version of everything.")] = False,
    part: Annotated[
        list[str] | None, typer.Option(help="Only these: grid, functions, shops.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for runs, tables and plots.")] = Path(
        "paper"
    ),
    running: Running,
) -> None:
    """Rerun the experiments of Feng et al. (2020). Run it again to resume."""
    from fjsp import experiments

    with running.arguments() as arguments:
        report = experiments.reproduce(out, quick=quick, parts=part or None, **arguments)
    say(*report.split("\n"))
