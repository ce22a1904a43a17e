"""Writing the `table` format: a shop as rows, as one CSV file or as a workbook."""

import json
from collections.abc import Iterator, Sequence, Set
from datetime import date, datetime
from itertools import repeat
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import JOB_FIELDS, LABELS, LIMITS, OPERATION_FIELDS, fields_in_use
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.machine import Machine
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Resource
from fjsp.domain.shift import DAYS
from fjsp.domain.time.clock import on_the_wall
from fjsp.domain.time.wording import SHORT_UNITS
from fjsp.io.tables.field_columns import ALL_COLUMNS, JOB_COLUMNS, LABEL_COLUMNS, OPERATION_COLUMNS
from fjsp.io.tables.sheets import delimited, workbook
from fjsp.io.tables.shop.machine_lists import ONE_NAME, would_be_split
from fjsp.io.tables.shop.routing import NO_PREDECESSOR
from fjsp.io.tables.shop.sharing.held import spell_held
from fjsp.io.tables.shop.sharing.travel import ONE_WAY
from fjsp.io.tables.shop.sharing.words import OUR_SIZE
from fjsp.io.tables.shop.sharing.writer import beyond_one_table, machine_columns, needs_cells

Grid = list[Sequence[object]]

_IN_ONE_TABLE = (*ALL_COLUMNS, "start", "time_unit", "time_zone", "included_setup")
_DEFAULTS = JOB_FIELDS | OPERATION_FIELDS


def lost_in_one_table(shop: Instance) -> list[str]:
    """Return what a shop has that one table cannot hold."""
    return beyond_one_table(shop, _IN_ONE_TABLE)


def write_csv(shop: Instance) -> str:
    """Write a shop as one long table."""
    return delimited.write_csv(single_table(shop))


def single_table(shop: Instance) -> Grid:
    """Return a header and rows that hold a shop's jobs and operations, and its clock."""
    used = fields_in_use(shop_index(shop))
    extras = [name for name in ALL_COLUMNS if name in used]
    header, *rows = with_machine_columns(_operations(shop, extras), 3, shop, "machine needs")
    if shop.start is None:
        return [header, *rows]
    clock = {"shop start": _start(shop)} | ({"time zone": shop.time_zone} if shop.time_zone else {})
    return [[*header, *clock], *([*row, *clock.values()] for row in rows)]


def write_workbook(shop: Instance) -> bytes:
    """Write a whole shop, with every sheet and column, so that it can serve as a template."""
    machines, used = shop.machines, fields_in_use(shop_index(shop))
    of_jobs, of_steps = (
        [name for name in names if name in used or name not in (*LABELS, *LIMITS)]
        for names in ([*LABEL_COLUMNS, *JOB_COLUMNS], OPERATION_COLUMNS)
    )
    sheets: dict[str, Grid] = {
        "operations": _operations(shop, of_steps),
        "jobs": [
            ["job", *(ALL_COLUMNS[name].heading for name in of_jobs)],
            *([job.name, *(_cell(shop, job, n) for n in of_jobs)] for job in shop.jobs),
        ],
        "machines": with_machine_columns([["machine"], *([m.name] for m in machines)], 0, shop),
        "downtime": [
            ["machine", "start", "end"],
            *([m.name, moment(shop, a), until(shop, b)] for m in machines for a, b in m.downtime),
        ],
        "shifts": [
            ["machine", "days", "start", "end"],
            *(r for m in machines for r in shift_rows(m.name, m)),
        ],
        "setups": setups_sheet(shop),
    }
    state = {"progress": progress_sheet(shop), "pins": pins_sheet(shop)}
    sheets |= sharing_sheets(shop)
    sheets |= {title: rows for title, rows in state.items() if rows[1:]}
    return workbook.write(sheets | {"shop": settings_sheet(shop)})


def with_machine_columns(grid: Grid, place: int, shop: Instance, needs: str = "needs") -> Grid:
    """Add any needs and capacities to rows that name a machine at some place."""
    if not (columns := machine_columns(shop.machines, needs)):
        return grid
    header, *rows = grid
    filled = ([*row, *(cells[str(row[place])] for cells in columns.values())] for row in rows)
    return [[*header, *columns], *filled]


def sharing_sheets(shop: Instance) -> dict[str, Grid]:
    """Return the sheets of resources and travel that have rows."""
    resources = shop.resources
    sheets: dict[str, Grid] = {
        "resources": [["resource", "count"], *([each.name, each.count] for each in resources)],
        "resource shifts": [
            ["resource", "days", "start", "end"],
            *(row for each in resources for row in shift_rows(each.name, each)),
        ],
        "resource downtime": [
            ["resource", "start", "end"],
            *([r.name, moment(shop, a), until(shop, b)] for r in resources for a, b in r.downtime),
        ],
        "travel": [
            ["from", "to", with_unit(shop, ONE_WAY)],
            *([a, b, time] for a, row in shop.travel.items() for b, time in row.items()),
        ],
    }
    return {title: rows for title, rows in sheets.items() if rows[1:]}


def shift_rows(name: str, owner: Machine | Resource) -> Grid:
    """Return the rows of a machine's or a resource's shifts, under a name."""
    return [[name, _days(shift.days), shift.start, shift.end] for shift in owner.shifts]


def _days(days: Sequence[str]) -> str:
    is_span = len(days) > 2 and "".join(days) in "".join(DAYS)
    return f"{days[0]}-{days[-1]}" if is_span else ", ".join(days)


def setups_sheet(shop: Instance) -> Grid:
    """Return the sheet of setups."""
    return [
        ["machine", "from", "to", with_unit(shop, "setup time")],
        *(
            [machine.name, before, after, time]
            for machine in shop.machines
            for before, row in machine.setups.items()
            for after, time in row.items()
        ),
    ]


def progress_sheet(shop: Instance, names: Sequence[str] = ("job", "operation")) -> Grid:
    """Return the sheet of progress, with some headings for the first two columns."""
    index = shop_index(shop)
    rest = "status", "machine", "start", "end", "quantity done", with_unit(shop, "time remaining")
    rows: Grid = [[*names, *rest, *["resources"] * bool(shop.resources), "estimated"]]
    for key, operation in index.operations.items():
        if actual := index.reported.get(key):
            end = None if actual.end is None else moment(shop, actual.end)
            status, estimated = "running" if end is None else "done", ", ".join(actual.estimated)
            if end is None and estimated == "end":
                status, estimated = "carried over", ""
            facts = actual.machine, moment(shop, actual.start), end, None, actual.remaining
            held = [spell_held(actual.resources) or "none"] * bool(shop.resources)
            rows.append([*key, status, *facts, *held, estimated or None])
        elif operation.not_begun:
            rows.append([*key, "open", *[None] * (len(rows[0]) - 3)])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def pins_sheet(shop: Instance, names: Sequence[str] = ("job", "operation")) -> Grid:
    """Return the sheet of pins, likewise."""
    pins = ((key, each.pin) for key, each in shop.operations.items() if each.pin)
    rows = (
        [*key, p.machine, None if p.start is None else moment(shop, p.start)] for key, p in pins
    )
    return [[*names, "machine", "start"], *rows]


def settings_sheet(shop: Instance) -> Grid:
    """Return the sheet with the shop's name and clock."""
    is_rolled = bool(shop.start) and shop.now == 0 and shop_index(shop).is_as_rolled
    return [
        ["setting", "value"],
        ["name", shop.name],
        ["start", _start(shop)],
        ["time zone", shop.time_zone],
        ["time unit", shop.time_unit],
        ["now", None if shop.now is None else moment(shop, shop.now)],
        *[["rolled on to", _start(shop)]] * is_rolled,
    ]


def _start(shop: Instance) -> datetime | None:
    return on_the_wall(shop.start) if shop.start and shop.time_zone else shop.start


def with_unit(shop: Instance, heading: str) -> str:
    """Add the shop's unit to a heading, if it has one."""
    return f"{heading} ({SHORT_UNITS[shop.time_unit]})" if shop.time_unit else heading


def moment(shop: Instance, time: float) -> float | datetime:
    """Return a time as a date on the shop's clock, if a spreadsheet can hold that exactly."""
    try:
        date = shop.date_of(time)
        if date.microsecond:  # A date cell is good to a millisecond.
            date = date.replace(microsecond=min(999_000, round(date.microsecond, -3)))
            date = date if shop.time_of(date) == time else datetime.min
    except FjspError:
        return time
    return time if date.year < 1905 else on_the_wall(date)


def until(shop: Instance, time: float) -> float | date:
    """Do the same for a due date or a period's end. A midnight becomes the day that it ends."""
    cell, clock = moment(shop, time), shop_index(shop).clock
    return (clock and isinstance(cell, datetime) and clock.day_ending_at(time)) or cell


def _operations(shop: Instance, extras: Sequence[str]) -> Grid:
    def rows() -> Iterator[list[object]]:
        for job in shop.jobs:
            names = {operation.name for operation in job.operations}
            for step, operation in enumerate(job.operations, 1):
                values = [
                    _cell(shop, operation if name in OPERATION_COLUMNS else job, name, names)
                    for name in extras
                ]
                values += [operation.size] if has_sizes else []
                own = [[cell] for cell in needs_cells(operation)] if has_needs else repeat([])
                for (machine, time), needs in zip(operation.durations.items(), own, strict=False):
                    setup = [operation.included_setup.get(machine)] * has_setups
                    yield [job.name, step, operation.name, machine, time, *values, *needs, *setup]

    used = {name for operation in shop.operations.values() for name in operation.durations}
    steps = shop.operations.values()
    has_needs = any(step.needs for step in steps)
    has_sizes = any(m.batch_capacity for m in shop.machines) or any(s.size != 1 for s in steps)
    more = [*(ALL_COLUMNS[name].heading for name in extras), *[OUR_SIZE] * has_sizes]
    has_setups = any(step.included_setup for step in steps)
    more += ["needs"] * has_needs + [with_unit(shop, "included setup")] * has_setups
    heading = ONE_NAME if would_be_split(used) else "machine"
    return [["job", "step", "operation", heading, with_unit(shop, "duration"), *more], *rows()]


def _cell(
    shop: Instance, owner: Job | Operation, name: str, siblings: Set[str] = frozenset()
) -> Any:
    """Return a field's cell, which is empty if the field has its default."""
    value, kind = getattr(owner, name), ALL_COLUMNS[name].kind
    if value == _DEFAULTS[name]:
        return None
    if kind == "operations":
        return _operations_cell(value, siblings)
    if kind == "moment":
        return until(shop, value)
    return moment(shop, value) if kind == "moment from 0" else value


def _operations_cell(after: Sequence[str | tuple[str, str]], siblings: Set[str]) -> str:
    parts = [[item] if isinstance(item, str) else item for item in after]
    text = "; ".join("/".join(part) for part in parts)
    if not parts:
        return next(word for word in NO_PREDECESSOR if word not in siblings)
    awkward = any(sign in name for part in parts for name in part for sign in ";,/[")
    if awkward or any(sign in name for name in siblings for sign in ";/"):
        return json.dumps(after, ensure_ascii=False)
    return text
