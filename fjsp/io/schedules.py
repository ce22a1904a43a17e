"""Reading and writing schedules."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from itertools import zip_longest
from pathlib import Path
from typing import Unpack

from fjsp._files import PathLike, is_stream, require_writable, write_file
from fjsp.domain.analysis.labels import Labels
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.bulk import in_bulk
from fjsp.io.detection import sheets_of
from fjsp.io.errors import ReadError
from fjsp.io.formats import json_format
from fjsp.io.losses import require_no_own_fields
from fjsp.io.options import Options, ReadOptions
from fjsp.io.source import Source
from fjsp.io.tables import plan as plan_table
from fjsp.io.tables.grid import stamped
from fjsp.io.tables.sheets import delimited, workbook
from fjsp.io.tables.sheets.oversize import require_few_operations
from fjsp.io.tables.shop.need_cells import is_plain
from fjsp.io.text.decoding import tidy


def read_schedule(path: PathLike, instance: Instance, **options: Unpack[ReadOptions]) -> Schedule:
    """Read a schedule from JSON, CSV or XLSX. It may be infeasible; `check` says how.

    Args:
        path: The file.
        instance: The shop that it is for.
        **options: As for `read`. Here `start` is the date of the plan's time 0, for one that was
            made before the shop's start moved and has no dates.

    Raises:
        ReadError: The file is broken, ambiguous or too large.
    """
    require_kind(instance, Instance)
    return read_schedule_from(Source.open(path, options), instance)


@in_bulk()
def read_schedule_from(source: Source, instance: Instance) -> Schedule:
    """Read a schedule from a file that is open."""
    require_few_operations(source)
    if source.is_json:
        return json_format.read_schedule(source, instance)
    return plan_table.read(sheets_of(source), instance, source.options)


@in_bulk()
def write_schedule(
    schedule: Schedule,
    path: PathLike,
    *,
    now: float | date | str | None = None,
    force: bool = False,
) -> None:
    """Write a schedule as `.json`, `.csv` or `.xlsx`, replacing the file in one step.

    Args:
        schedule: It may be infeasible.
        path: The file.
        now: A workbook's work lists mark what the plan has done or running by then.
        force: Whether to replace a file that is no schedule.

    Raises:
        FjspError: The file cannot be written, has another ending, holds something else, or would
            not read back.
    """
    require_kind(schedule, Schedule)
    require_place_for_a_plan(path, force=force)
    write = _WRITERS[Path(path).suffix.lower()]
    if write is _as_workbook:
        write = partial(_as_workbook, now=shop_index(schedule.instance).present(now))
    try:
        require_no_own_fields(schedule, but=schedule.instance)
        content = write(schedule)
    except FjspError as error:
        raise FjspError(f"{path}: {error}") from None
    write_file(path, content)


def _as_csv(schedule: Schedule) -> str:
    grid, has_labels = plan_table.to_grid(schedule), Labels(shop_index(schedule.instance)).of_lines
    text = delimited.write_csv(stamped(grid) if has_labels else grid)
    _require_same_names(schedule, text.encode())
    return text


def _as_workbook(schedule: Schedule, now: float | None = None) -> bytes:
    data = plan_table.write_workbook(schedule, now)
    _require_same_names(schedule, data)
    return data


def _require_same_names(schedule: Schedule, table: bytes) -> None:
    """Refuse a table that would read as another schedule. Only odd names need the test."""
    if _has_plain_names(schedule):
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            copy = read_schedule_from(Source("the copy", table, Options()), schedule.instance)
    except ReadError as error:
        raise FjspError(f"it would not read back ({error.problems[0]}); write .json") from None
    for line, other in zip_longest(schedule.operations, copy.operations):
        if line != other:
            names = ascii((line.job, line.operation, line.machine, *line.resources))
            raise FjspError(f"a table cannot tell the names {names} from others; write .json")


def _has_plain_names(schedule: Schedule) -> bool:
    """Say whether every name is the shop's own, and is unchanged by the tidying of a cell."""
    shop, lines = schedule.instance, schedule.operations
    machines = {line.machine for line in lines}
    names = machines.union(*(line.key for line in lines))
    held = {
        name for crew in {o.resources for o in lines} for name in shop_index(shop).everyone_in(crew)
    }
    return (
        machines <= {machine.name for machine in shop.machines}
        and held <= {resource.name for resource in shop.resources}
        and all(map(is_plain, held))
        and all(line.key in shop.operations for line in lines)
        and all(name.isprintable() and tidy(name) == name for name in names)
    )


_WRITERS: dict[str, Callable[[Schedule], str | bytes]] = {
    ".json": json_format.write_schedule,
    ".csv": _as_csv,
    ".xlsx": _as_workbook,
}


def require_place_for_a_plan(
    path: PathLike, inputs: Iterable[PathLike] = (), *, force: bool = False
) -> None:
    """Refuse a path that a schedule cannot be written to, or only at the cost of something else."""
    require_writable(path, inputs)
    if Path(path).suffix.lower() not in _WRITERS:
        raise FjspError(f"{path}: a schedule's file must end in {', '.join(_WRITERS)}")
    if (
        force
        or is_stream(path)
        or not Path(path).exists()
        or not (stat := Path(path).stat()).st_size
    ):
        return
    if not _holds_only_a_plan(Path(path).resolve(), stat.st_size, stat.st_mtime_ns):
        raise FjspError(
            f"{path}: this file holds something other than a schedule; choose another name, or "
            "replace it with --force (in Python, force=True)"
        )


@lru_cache(maxsize=1)
def _holds_only_a_plan(path: Path, *_version: int) -> bool:
    """A command asks before its search and after, and a large workbook is slow to read."""
    with warnings.catch_warnings(action="ignore"), suppress(FjspError):
        source = Source.open(path, {})
        if source.is_workbook:
            return plan_table.is_plan(workbook.read_sheets(source, with_formats=False))
        if source.is_json:
            return json_format.is_schedule(source)
        return plan_table.is_plan(sheets_of(source))
    return False
