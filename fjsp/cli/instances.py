"""The commands about a shop alone: `template`, `info` and `convert`."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fjsp import io
from fjsp._files import require_writable
from fjsp.cli.reading import AsJson, Input, Reading
from fjsp.cli.terminal import say, say_json, say_table
from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import fields_in_use
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.names import counted
from fjsp.domain.time.ticks import show_time

_MOST_LINES_SHOWN = 30


def template(
    output: Annotated[Path, typer.Argument(help="A new file that ends in .xlsx.")],
) -> None:
    """Write a planner's workbook, filled in with an example to replace."""
    io.write_template(output)
    say(f"Fill in {output}, or plan its example:", f"fjsp solve {output}")


def info(source: Input, *, as_json: AsJson = False, reading: Reading) -> None:
    """Describe a shop, and how its file was read."""
    shop, account, benchmark = reading.load(source)
    facts: dict[str, object] = {
        "name": shop.name,
        "format": account.format,
        "layout": account.layout,
        "jobs": len(shop.jobs),
        "machines": len(shop.machines),
        "operations": len(shop.operations),
        "lower_bound": shop.lower_bound(),
    }
    if benchmark and benchmark.best_known:
        facts |= {"known_lower_bound": benchmark.lower_bound, "best_known": benchmark.best_known}
    fields = fields_in_use(shop_index(shop))
    job = shop.jobs[0]
    if as_json:
        columns = [role._asdict() for role in account.columns]
        first = job.model_dump(mode="json", exclude_defaults=True)
        say_json(**facts, fields=fields, columns=columns, first_job=first)
        return
    facts["fields"] = ", ".join(fields)
    say_table((name.replace("_", " "), v) for name, v in facts.items() if v not in ("", None))
    if account.columns:
        roles = [
            (f"{c.sheet}: {c.heading}" if c.sheet else c.heading, c.role) for c in account.columns
        ]
        _say_part("Columns:", roles)
    _say_part(f"The first job, {job.name}:", _steps(job))


def _steps(job: Job) -> list[tuple[str, str]]:
    return [
        (step.name, " or ".join(f"{m} ({show_time(time)})" for m, time in step.durations.items()))
        for step in job.operations
    ]


def _say_part(title: str, rows: Sequence[tuple[str, str]]) -> None:
    say("", title)
    say_table((f"  {name}", text) for name, text in rows[:_MOST_LINES_SHOWN])
    if len(rows) > _MOST_LINES_SHOWN:
        say(f"  and {counted(len(rows) - _MOST_LINES_SHOWN, 'more line')}, which --json shows")


def convert(
    source: Input,
    output: Annotated[Path, typer.Argument(help="Ends in .json, .xlsx, .csv, .fjs, .txt or .jsp.")],
    *,
    to: Annotated[str | None, typer.Option(help="OUTPUT's format, if not by its ending.")] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a workbook that holds anything else.")
    ] = False,
    reading: Reading,
) -> None:
    """Write a shop in another format. It refuses to drop a field."""
    require_writable(output, reading.files(source))
    shop = reading.load(source).shop
    if output.suffix.lower() == ".xlsx" and not force and _holds_more_than(shop, output):
        raise FjspError(
            f"{output}: this workbook holds something other than this shop; choose another name, "
            "or replace it with --force"
        )
    io.write(shop, output, to)


def _holds_more_than(shop: Instance, path: Path) -> bool:
    """Say whether a file is anything but a plain workbook of a shop with the same name."""
    from fjsp.io.instances import read_with_account

    with warnings.catch_warnings(record=True, action="always") as notes, suppress(FjspError):
        old, account = read_with_account(path, None)
        return bool(notes or account.book or old.name != shop.name)
    return path.is_file() and path.stat().st_size > 0
