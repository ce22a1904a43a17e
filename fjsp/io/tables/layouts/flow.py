"""The `flow` layout: a column for each machine, and every job visits them in turn.

It looks like a wide table whose jobs have one operation each, and only the user can tell which.
"""

from dataclasses import replace

from fjsp.io.errors import quoted
from fjsp.io.options import Options
from fjsp.io.tables import series
from fjsp.io.tables.cells import is_duration
from fjsp.io.tables.layouts import codes
from fjsp.io.tables.layouts.layout import Layout, has_a_row_per_job
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.table import Table

_MOST_TIMES_SHOWN = 4
_BY_TURNS = "machines and times take turns"
_TASKS = ("task", "taskname", "activity", "process", "stage")


def flow_or_wide(wide: Layout, options: Options) -> Layout:
    """Return a table with a column for each machine as what it is, or ask."""
    table, flow = wide.table, replace(wide, name="flow", in_turn=True)
    if options.layout == "flow":
        return flow
    if options.layout is None and all(map(series.is_step_label, wide.machines)):
        raise table.at(table.header).ask(
            "its columns are steps, and nothing says on which machines they run; add a sheet of "
            "routes with the same jobs and steps, or answer",
            ("layout",),
            {"pairs": _BY_TURNS, "flow": "each step has a machine of its own"},
        )
    if not has_a_row_per_job(table) and not _describes_whole_jobs(wide):
        return wide
    names = [str(table.cell(row, "job")) for row in table.rows]
    steps = None if "operation" in table.fields else codes.split(names)
    if steps and (options.layout or codes.are_plain(names)):
        table.sheet.place.note(
            f"took {quoted(names[0])} for a step of job {quoted(steps[0][0])}, and so on"
        )
        _name_steps(table, dict(zip(names, steps, strict=True)))
        return wide
    several = next((row for row in table.rows if len(_times(table, row)) > 1), None)
    if options.layout or several is None:
        return wide
    if all(map(series.is_stage_label, wide.machines)):
        table.sheet.place.note("took each stage for a machine, which every job visits in turn")
        return flow
    job, times = quoted(table.cell(several, "job")), _times(table, several)
    shown = times[:_MOST_TIMES_SHOWN] + ["..."] * (len(times) > _MOST_TIMES_SHOWN)
    one = f"{job} is a step of a job and runs" if steps else f"{job} runs once,"
    choices = {
        "flow": f"{job} visits {', then '.join(shown)}",
        "wide": f"{one} on {' or '.join(shown)}",
    }
    if table.header.number == table.rows[0].number and len(table.times) % 2 == 0:
        choices["pairs"] = _BY_TURNS
    doubt = "a row for each job with a column for each machine fits more than one shop"
    raise table.sheet.place.ask(doubt, ("layout",), choices, suggestion="wide" if steps else "flow")


def _describes_whole_jobs(wide: Layout) -> bool:
    """Say whether a column such as "Task" may only describe jobs that have a time everywhere."""
    table, column = wide.table, wide.table.fields.get("operation")
    if column is None or "step" in table.fields or column.heading.whole not in _TASKS:
        return False
    jobs = {table.cell(row, "job") for row in table.rows}
    is_full = all(len(_times(table, row)) == len(table.times) for row in table.rows)
    return is_full and 1 < len(table.rows) == len(jobs - {""})


def _times(table: Table, row: Row) -> list[str]:
    cells = ((column.label, column.of(row)) for column in table.times)
    return [f"{label} ({cell})" for label, cell in cells if cell != "" and is_duration(cell)]


def _name_steps(table: Table, steps: dict[str, tuple[str, str]]) -> None:
    """Give each row its job, and keep its whole label as the name of its operation."""
    label = table.fields["job"]
    headings = f"start of {label.label}", f"end of {label.label}"
    job, step = table.add_columns(headings, lambda row: steps.get(str(label.of(row)), ("", "")))
    table.fields |= {"job": job, "step": step, "operation": label}
