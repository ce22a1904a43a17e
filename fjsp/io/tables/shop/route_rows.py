"""The sheet `alternative routes`: a row for each route of a job."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic import ValidationError

from fjsp.domain.instance import Instance
from fjsp.domain.job import Job
from fjsp.io.tables.cells import read_name
from fjsp.io.tables.grid import Record
from fjsp.io.tables.schema import FLOWS
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.shop.member_lists import name_among, read_members, spell_members, step_among
from fjsp.io.tables.shop.state_rows import Steps
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


def add_routes(table: Table, jobs: list[dict[str, Any]], steps: Steps) -> None:
    """Give the fields of jobs their routes. An empty job stands for the one above."""
    known, names = Spellings(steps), [*steps]
    found: dict[str, list[tuple[Row, list[str]]]] = defaultdict(list)

    def find_job(cell: Cell) -> str:
        return name_among("job", known, names, read_name(cell))

    name = None
    for row in table.rows:
        if table.cell(row, "job") != "" or row is table.rows[0]:
            name = table.read(row, table.fields["job"], find_job, required=True)
        if name is not None:
            read = partial(read_members, partial(step_among, name, steps[name]))
            route = table.read(row, table.fields["route_steps"], read, required=True)
            found[name].append((row, route or []))
    table.finish()
    for fields in (job for job in jobs if job["name"] in found):
        job, rows = Job.model_validate(fields), found[fields["name"]]
        optional = {name for _, route in rows for name in route}
        by_bill = (
            getattr(job[step.name], flow) != step.fields.get(flow, {})
            for step in steps[job.name]
            for flow in FLOWS * (step.name in optional)
        )
        if job.routes or any(by_bill):
            fault = f'"{job.name}" has routes or a bill of materials; use a column "route"'
            table.problems.add(table.at(rows[0][0]), fault)
        fields["routes"] = [route for _, route in rows]
        _require_valid(table, job, rows)
        if len(rows) == 1:
            table.at(rows[0][0]).note(
                f'"{job.name}" has only this route, so all of its operations run; give each of '
                "its routes a row, also the usual one"
            )
    table.problems.raise_any()


def route_records(shop: Instance) -> Iterator[Record]:
    """Yield the rows of that sheet."""
    for job in shop.jobs:
        yield from ({"job": job.name, "route_steps": spell_members(each)} for each in job.routes)


def _require_valid(table: Table, job: Job, rows: list[tuple[Row, list[str]]]) -> None:
    """Record the first row with which the model refuses a job's routes."""
    for count, (row, _) in enumerate(rows, 1):
        try:
            job.replace(routes=[route for _, route in rows[:count]])
        except ValidationError as error:
            table.problems.add(table.at(row, "route_steps"), error)
            return
