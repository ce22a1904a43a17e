"""Writing the `table` format: a shop as rows, as one CSV file or as a workbook."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from datetime import datetime
from typing import Any

from fjsp.domain.index.fields import JOB_FIELDS, MACHINE_FIELDS, OPERATION_FIELDS, fields_in_use
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.machine import Machine
from fjsp.domain.resource import Resource, could_hand_over
from fjsp.domain.shift import DAYS, Shift, is_for_one_day
from fjsp.domain.support.data import thawed
from fjsp.domain.time.clock import on_the_wall
from fjsp.io.tables import schema
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.grid import Grid, Record, grid_of, moment, stamped
from fjsp.io.tables.labels import describes_a_job, is_label, name_in
from fjsp.io.tables.sheets import delimited, workbook
from fjsp.io.tables.shop.constraint_rows import COLUMNS, constraint_record
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, MACHINE_COLUMNS, STEP_COLUMNS
from fjsp.io.tables.shop.flow_cells import spell_flows
from fjsp.io.tables.shop.machine_lists import ONE_NAME, would_be_split
from fjsp.io.tables.shop.need_cells import spell_needs
from fjsp.io.tables.shop.route_rows import route_records
from fjsp.io.tables.shop.routing import NO_PREDECESSOR
from fjsp.io.tables.shop.side_constraints.held import spell_held
from fjsp.io.tables.shop.side_constraints.writer import beyond_one_table, needs_cells
from fjsp.io.text.decoding import tidy
from fjsp.io.versions import version_for

_OF_JOBS = ("product", "quantity", *JOB_COLUMNS)
_CLOCK = ("start", "time_unit", "time_zone")
_LONG = "job step operation machine duration"
_DEFAULTS = JOB_FIELDS | OPERATION_FIELDS | MACHINE_FIELDS


def lost_in_one_table(shop: Instance) -> list[str]:
    """Return what a shop has that one table cannot hold."""
    of_steps = (*STEP_COLUMNS, *schema.WINDOW.values(), "costs", "included_setup")
    return beyond_one_table(shop, (*_OF_JOBS, *of_steps, *_CLOCK, "data"))


def write_csv(shop: Instance) -> str:
    """Write a shop as one long table. Unless version 1 could hold it, it says its version."""
    is_plain = version_for(shop) == 1
    return delimited.write_csv(single_table(shop) if is_plain else stamped(single_table(shop)))


def single_table(shop: Instance) -> Grid:
    """Return a header and rows that hold a shop's jobs and operations, and its clock."""
    jobs = {
        job.name: fields_of(job, _OF_JOBS) | data_of(job.data, schema.OPERATIONS, is_of_job=True)
        for job in shop.jobs
    }
    machines = {
        each.name: {"machine_needs": spell_needs(each.needs), "batch_capacity": each.batch_capacity}
        for each in shop.machines
    }
    clock = {"shop_start": shop.start and 0, "time_zone": shop.time_zone}
    records = (jobs[r["job"]] | r | machines[r["machine"]] | clock for r in _operations(shop))
    return grid_of(schema.OPERATIONS, shop, records, _LONG, _machine_heading(shop))


def write_workbook(shop: Instance) -> bytes:
    """Write a whole shop, with the usual sheets and columns, so that it can serve as a template."""
    usual = f"{_LONG} after lag family resumable"
    machines = ({"machine": each.name, **machine_record(each)} for each in shop.machines)
    sheets = {
        "operations": grid_of(
            schema.OPERATIONS, shop, _operations(shop), usual, _machine_heading(shop)
        ),
        "jobs": grid_of(schema.ORDERS, shop, job_records(shop), "job release due weight"),
        "machines": grid_of(schema.MACHINES, shop, machines, "machine"),
        "downtime": downtime_sheet(schema.DOWNTIME, shop, shop.machines),
        "shifts": shifts_sheet(schema.SHIFTS, shop, {each.name: each for each in shop.machines}),
        "setups": setups_sheet(shop),
        **side_sheets(shop),
        **{title: rows for title, rows in material_sheets(shop).items() if rows[1:]},
        **{title: rows for title, rows in state_sheets(shop).items() if rows[1:]},
        "shop": settings_sheet(shop),
    }
    return workbook.write(sheets)


def fields_of(owner: object, names: Iterable[str]) -> Record:
    """Return some fields of a job, an operation or a machine, unless they are the defaults."""
    return {name: value for name in names if (value := getattr(owner, name)) != _DEFAULTS[name]}


def data_of(data: Mapping[str, Any], table: Schema, *, is_of_job: bool | None = None) -> Record:
    """Return the user's data as labels, and whatever would not read back from one as JSON.

    In a table of operations, a label's heading says whether it `is_of_job` or of a step.
    """
    labels = {
        name: value
        for name, value in data.items()
        if type(value) is str and value and value.isprintable() and tidy(value) == value
        if is_label(name) and name_in(tidy(name)) == name and not table.fields_for(name)
        if name not in table.by_name and is_of_job in (None, describes_a_job(name))
    }
    if rest := {name: thawed(value) for name, value in data.items() if name not in labels}:
        return labels | {"job_data" if is_of_job else "data": json.dumps(rest)}
    return labels


def job_records(shop: Instance) -> Iterator[Record]:
    """Yield the rows of the sheet of jobs."""
    for job in shop.jobs:
        yield {"job": job.name, **fields_of(job, _OF_JOBS), **data_of(job.data, schema.ORDERS)}


def machine_record(machine: Machine) -> Record:
    """Return what the sheet of machines says of one, besides its name."""
    own = {"needs": spell_needs(machine.needs), "batch_capacity": machine.batch_capacity}
    return own | fields_of(machine, MACHINE_COLUMNS) | data_of(machine.data, schema.MACHINES)


def shifts_sheet(table: Schema, shop: Instance, owners: Mapping[str, Machine | Resource]) -> Grid:
    """Return a sheet with the shifts of some machines or resources, each under a name."""
    whose = table.fields[0].name
    records = (
        {whose: name, "start": shift.start, "end": shift.end, **_when(shift)}
        for name, owner in owners.items()
        for shift in owner.shifts
    )
    return grid_of(table, shop, records, f"{whose} days start end")


def downtime_sheet(
    table: Schema,
    shop: Instance,
    owners: Iterable[Machine | Resource],
    but: Set[object] = frozenset(),
) -> Grid:
    """Return a sheet with their downtime, but for some periods."""
    whose = table.fields[0].name
    periods = ((each.name, *span) for each in owners for span in each.downtime if span not in but)
    records = ({whose: name, "start": start, "end": end} for name, start, end in periods)
    return grid_of(table, shop, records, f"{whose} start end")


def setups_sheet(shop: Instance) -> Grid:
    """Return the sheet of setups."""
    records = (
        {"machine": machine.name, "before": before, "after": after, "duration": time}
        for machine in shop.machines
        for before, row in machine.setups.items()
        for after, time in row.items()
    )
    return grid_of(schema.SETUPS, shop, records, "machine before after duration")


def constraints_sheet(shop: Instance) -> Grid:
    """Return the sheet of constraints, with the columns of every type."""
    records = map(constraint_record, shop.constraints)
    return grid_of(schema.CONSTRAINTS, shop, records, " ".join(COLUMNS.values()))


def side_sheets(shop: Instance) -> dict[str, Grid]:
    """Return the sheets of resources, travel, routes and constraints that have rows."""
    resources = {each.name: each for each in shop.resources}
    listed = (
        {"resource": name, "count": each.count, **data_of(each.data, schema.RESOURCES)}
        for name, each in resources.items()
    )
    ways = (
        {"origin": origin, "destination": destination, "travel": time}
        for origin, row in shop.travel.items()
        for destination, time in row.items()
    )
    sheets = {
        schema.RESOURCES.name: grid_of(schema.RESOURCES, shop, listed, ""),
        schema.RESOURCE_SHIFTS.name: shifts_sheet(schema.RESOURCE_SHIFTS, shop, resources),
        schema.RESOURCE_DOWNTIME.name: downtime_sheet(
            schema.RESOURCE_DOWNTIME, shop, shop.resources
        ),
        schema.TRAVEL.name: grid_of(schema.TRAVEL, shop, ways, ""),
        schema.ROUTES.name: grid_of(schema.ROUTES, shop, route_records(shop), ""),
        schema.CONSTRAINTS.name: constraints_sheet(shop),
    }
    return {title: rows for title, rows in sheets.items() if rows[1:]}


def material_sheets(shop: Instance) -> dict[str, Grid]:
    """Return the sheets of stock and of purchase orders."""
    stocks = (
        {"material": each.name, "on_hand": each.stock, "lead_time": each.lead_time}
        | {"measure": each.unit, **data_of(each.data, schema.STOCK)}
        for each in shop.materials
    )
    receipts = (
        {"material": each.name, "quantity": quantity, "arrival": time}
        for each in shop.materials
        for time, quantity in each.receipts
    )
    return {
        schema.STOCK.name: grid_of(schema.STOCK, shop, stocks, "material on_hand lead_time"),
        schema.PURCHASES.name: grid_of(
            schema.PURCHASES, shop, receipts, "material quantity arrival"
        ),
    }


def state_sheets(shop: Instance, headings: Mapping[str, str] = {}) -> dict[str, Grid]:
    """Return the sheets of progress and of pins."""
    pins = (
        {"job": job, "operation": name, "pinned_machine": pin.machine, "pinned_start": pin.start}
        for (job, name), step in shop.operations.items()
        if (pin := step.pin)
    )
    usual = "job operation status actual_machine actual_start actual_end done remaining"
    usual += " resources" * bool(shop.resources)
    return {
        "progress": grid_of(schema.PROGRESS, shop, progress_records(shop), usual, headings),
        "pins": grid_of(
            schema.PINS, shop, pins, "job operation pinned_machine pinned_start", headings
        ),
    }


def progress_records(shop: Instance) -> Iterator[Record]:
    """Yield a record for each operation that has begun, or is marked as not begun."""
    index = shop_index(shop)
    for key, operation in index.operations.items():
        if actual := index.reported.get(key):
            status = "running" if actual.end is None else "done"
            estimated = ", ".join(actual.estimated)
            if actual.end is None and estimated == "end":
                status, estimated = "carried over", ""
            yield key._asdict() | {
                "status": status,
                "actual_machine": actual.machine,
                "actual_start": actual.start,
                "actual_end": actual.end,
                "remaining": actual.remaining,
                "resources": (spell_held(actual.resources) or "none") if shop.resources else None,
                "estimated": estimated or None,
            }
        elif operation.not_begun:
            yield key._asdict() | {"status": "open"}


def settings_record(shop: Instance) -> Record:
    """Return the cells of a shop's name and clock."""
    start: datetime | None = (
        on_the_wall(shop.start) if shop.start and shop.time_zone else shop.start
    )
    is_rolled = bool(shop.start) and shop.now == 0 and shop_index(shop).is_as_rolled
    return {
        "name": shop.name,
        "start": start,
        "time_zone": shop.time_zone,
        "time_unit": shop.time_unit,
        "now": None if shop.now is None else moment(shop, shop.now),
        **({"rolled": start} if is_rolled else {}),
    }


def forbids_hand_overs(shop: Instance) -> bool:
    """Say whether a shop has a need that a workbook would hand over, but should not."""
    shifts = {each.name: each.shifts for each in shop.resources}
    needs = {*shop_index(shop).all_needs}
    return any(not need.hand_over and could_hand_over(need, shifts) for need in needs)


def settings_sheet(shop: Instance) -> Grid:
    """Return the sheet that has them."""
    fields, record = schema.SHOP.by_name, settings_record(shop) | data_of(shop.data, schema.SHOP)
    if forbids_hand_overs(shop):
        record["hand_over"] = "no"
    rows = (
        [fields[name].heading if name in fields else name, cell] for name, cell in record.items()
    )
    return [["setting", "value"], *rows]


def _when(shift: Shift) -> Record:
    if is_for_one_day(shift) and len(shift.days) == 1:
        return {"date": shift.valid_from}
    return {"days": _days(shift.days), "valid_from": shift.valid_from, "valid_to": shift.valid_to}


def _days(days: Sequence[str]) -> str:
    is_span = len(days) > 2 and "".join(days) in "".join(DAYS)
    return f"{days[0]}-{days[-1]}" if is_span else ", ".join(days)


def _machine_heading(shop: Instance) -> dict[str, str]:
    used = {name for operation in shop.operations.values() for name in operation.durations}
    return {"machine": ONE_NAME} if would_be_split(used) else {}


def _operations(shop: Instance) -> Iterator[Record]:
    steps = shop.operations.values()
    has_sizes = any(m.batch_capacity for m in shop.machines) or any(s.size != 1 for s in steps)
    used = fields_in_use(shop_index(shop))
    columns = [name for name in STEP_COLUMNS if name in used]
    windows = {column: name for column, name in schema.WINDOW.items() if name in used}
    for job in shop.jobs:
        names = {operation.name for operation in job.operations}
        for number, step in enumerate(job.operations, 1):
            own = {"job": job.name, "step": number, "operation": step.name}
            own |= fields_of(step, columns) | {"size": step.size if has_sizes else None}
            own |= {column: fields_of(step, [name]).get(name) for column, name in windows.items()}
            own |= data_of(step.data, schema.OPERATIONS, is_of_job=False)
            own |= {name: spell_flows(getattr(step, name)) for name in schema.FLOWS if name in used}
            own["after"] = None if step.after is None else after_cell(step.after, names)
            for (machine, time), needs in zip(
                step.durations.items(), needs_cells(step), strict=True
            ):
                setup = step.included_setup.get(machine) if "included_setup" in used else None
                yield own | {
                    "machine": machine,
                    "duration": time,
                    "needs": needs,
                    "included_setup": setup,
                    "machine_cost": step.costs.get(machine) if "costs" in used else None,
                }


def after_cell(after: Sequence[str | tuple[str, str]], siblings: Set[str]) -> str:
    """Return the cell of an operation's predecessors, given the names in its job."""
    parts = [[item] if isinstance(item, str) else item for item in after]
    text = "; ".join("/".join(part) for part in parts)
    if not parts:
        return next(word for word in NO_PREDECESSOR if word not in siblings)
    awkward = any(sign in name for part in parts for name in part for sign in ";,/[")
    if awkward or any(sign in name for name in siblings for sign in ";/"):
        return json.dumps(after, ensure_ascii=False)
    return text
