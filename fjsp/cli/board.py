"""The command that opens the planning board."""

from pathlib import Path
from typing import Annotated

import typer

from fjsp.cli.reading import Input, Now, Reading
from fjsp.cli.search import at_present


def board(
    source: Input,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="By default, one is found first.")
    ] = None,
    *,
    now: Now = None,
    objective: Annotated[str | None, typer.Option(help="As for solve.")] = None,
    time_limit: Annotated[float, typer.Option(help="The seconds of a search, at first.")] = 10,
    port: Annotated[int, typer.Option(help="By default, any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Whether to open one.")] = True,
    reading: Reading,
) -> None:
    """Open a plan in the browser, to move, pin, improve and try out. Ctrl-C closes it."""
    from fjsp.board import serve

    loaded, moment = reading.load(source), reading.moment(now, "--now")
    serve(
        loaded.shop if plan else at_present(loaded.shop, moment),
        source,
        reading.old_plan(plan, loaded, moment) if plan else None,
        plan,
        other_files=reading.files(source),
        now=moment,
        objective=objective,
        time_limit=time_limit,
        port=port,
        browser=browser,
    )
