"""Puts the commands together."""

import io
import sys
from typing import Annotated

import typer

import fjsp
from fjsp.cli import board, experiments, fronts, instances, replanning, schedules, search
from fjsp.cli.command import command

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fjsp {fjsp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Flexible job-shop scheduling: find a schedule, check it and see it.

    Exit status: 0 done, 1 the schedule is infeasible, 2 bad input or usage.
    """


for function in (
    search.solve,
    fronts.front,
    schedules.check,
    schedules.plot,
    schedules.explain,
    board.board,
    replanning.reschedule,
    replanning.quote,
    replanning.remedies,
    replanning.roll,
    instances.template,
    instances.info,
    instances.convert,
    experiments.bench,
    experiments.reproduce,
):
    app.command()(command(function))
app.command("map")(command(instances.map_input))
app.command("compile")(command(search.compile_ahead))


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name must not crash an old console.
    app(prog_name="fjsp")
