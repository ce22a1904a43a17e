"""A schedule as one HTML page that needs nothing else."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any
from warnings import WarningMessage

from fjsp.domain.analysis.differences import changes_between, on_clock_of
from fjsp.domain.analysis.lateness import (
    changes_of_lateness,
    later_still,
    margins,
    spell_changes_of_lateness,
)
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.material import spell_source
from fjsp.domain.names import printable
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.summaries import WeeklyLoad
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.time.ticks import from_ticks, show_time
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual import captions, palette
from fjsp.visual.chart_data import chart_data
from fjsp.visual.colouring import ColourBy, colourings
from fjsp.visual.constraints import list_constraints
from fjsp.visual.figures import key_figures, sizes
from fjsp.visual.layout import Layout, Moment, View
from fjsp.visual.markup import RowLinks, templates
from fjsp.visual.routes import routes_taken
from fjsp.visual.stock import stock_charts
from fjsp.visual.stories import add_stories
from fjsp.visual.utilization import most_at_once, time_parts
from fjsp.visual.work_lists import work_lists

Notes = Iterable[str | Warning | WarningMessage]


@in_bulk()
def html_report(
    schedule: Schedule,
    *,
    by: View = "machine",
    critical_path: bool = False,
    notes: Notes = (),
    now: Moment = None,
    before: Schedule | None = None,
    fold: bool = False,
    color_by: ColourBy = "job",
    made: datetime | None = None,
) -> str:
    """Return a page with a schedule's figures, an interactive Gantt chart and its work lists.

    It works offline. `save_chart(schedule, "plan.html")` writes it to a file.

    Args:
        schedule: It may be infeasible.
        by: Whether the chart opens with a row for each `"machine"`, `"job"` or `"resource"`.
        critical_path: Whether it opens with the critical path picked out.
        notes: What its readers should know, as texts or as the warnings recorded while reading.
        now: Until when the plan has been followed, if the shop does not say.
        before: The plan that it replaces. The page then leads with the jobs that became late,
            later or on time, and marks and lists the changes.
        fold: Whether it opens without the times at which no machine works.
        color_by: What its colours follow at first, as for `plot_gantt`.
        made: When the plan was made, which every printed sheet says. By default, this moment.
    """
    layout, shop, plan = Layout(schedule, by, now), schedule.instance, schedule_index(schedule)
    if made is not None:
        require_kind(made, datetime)
    environment, jobs = templates(), schedule.job_summaries()
    environment.filters |= _filters(layout)
    compared = _compared(layout, before)
    views: list[View] = ["machine", "job", "resource"] if shop.resources else ["machine", "job"]
    layouts = {by: layout} | {v: Layout(schedule, v, layout.now) for v in views if v != by}
    own = color_by if isinstance(color_by, str) else "own"
    colours: dict[str, ColourBy] = {name: name for name in colourings(plan)} | {own: color_by}
    chart = chart_data([*layouts.values()], colours, compared["changes"] or ())
    add_stories(chart, layout, critical_path)
    page = environment.get_template("page.html").render(
        schedule=schedule,
        shop=shop,
        plan=plan,
        report=schedule.check(),
        made=f"{made or datetime.now():%a %Y-%m-%d %H:%M}",
        figures=key_figures(layout),
        sizes=sizes(layout),
        notes=_texts(notes),
        jobs=jobs,
        late=dict.fromkeys(schedule.late_jobs()),
        labels=layout.labels,
        has_products=any(job.product or job.quantity for job in shop.jobs),
        own_deadlines=layout.own_deadlines,
        margins={
            job: from_ticks(t)
            for job, t in margins(plan, plan.shop.constraints.job_deadlines).items()
            if job in jobs
        },
        constraints=[*list_constraints(plan, schedule.check())],
        routes=routes_taken(plan),
        purchases=schedule.purchases(),
        stocks=(stocks := stock_charts(schedule)),
        first_takers={s.material.name: s.pegs[0].operation for s in stocks if s.pegs},
        at_once=most_at_once(plan),
        machines={
            name: time_parts(summary) | {"utilization": summary.utilization}
            for name, summary in schedule.machine_summaries().items()
        },
        resources=schedule.resource_summaries(),
        weeks=_weeks(schedule),
        work_lists=work_lists(layouts.get("resource", layout)),
        time_use={
            p: c for p, c in palette.TIME_USE.items() if p != "blocked" or plan.shop.blocking
        },
        resource_time_use=palette.RESOURCE_TIME_USE,
        chart=chart | {"view": by, "colouring": own, "showCritical": critical_path, "fold": fold},
        **compared,
    )
    return page.encode(errors="replace").decode()


def _filters(layout: Layout) -> dict[str, Callable[..., str]]:
    shop, links = layout.shop, RowLinks(layout)

    def week(start: float) -> str:
        if not shop.clock:
            return f"from {show_time(start)}"
        date = shop.clock.date_of(start)
        return f"W{date.isocalendar().week}, {date.day} {date:%b}"

    return {
        "at": layout.at,
        "until": shop.until,
        "week": week,
        "lasting": lambda time: spell_roughly(time, shop.time_unit),
        "number": show_time,
        "units": lambda name: captions.units(printable(name), shop.resources[name].count),
        "whereabouts": partial(captions.whereabouts, at=layout.at),
        "source": spell_source,
        "job_row": links.job,
        "operation_row": links.operation,
        "owners_row": links.owners,
    }


def _compared(layout: Layout, before: Schedule | None) -> dict[str, Any]:
    """Return what the page says of the plan that it replaces."""
    if before is None:
        return {"changes": None}
    require_kind(before, Schedule)
    old = on_clock_of(layout.shop, schedule_index(before))
    late, on_time = changes_of_lateness(old, layout.plan)
    later = later_still(old, layout.plan)
    return {
        "changes": [*changes_between(old, layout.plan, layout.now or 0)],
        "affected": [*late, *later, *on_time],
        "lateness_changed": spell_changes_of_lateness(late, later, on_time),
        "old_ends": {job: from_ticks(end) for job, end in old.completions.items()},
    }


def _weeks(schedule: Schedule) -> dict[str, list[WeeklyLoad]]:
    by_centre = defaultdict(list)
    with suppress(FjspError):  # It has no weeks, or too many.
        for load in schedule.weekly_loads():
            by_centre[load.work_centre].append(load)
    return by_centre


def _texts(notes: Notes) -> list[str]:
    each = [notes] if isinstance(notes, str) else notes
    return [str(note.message if isinstance(note, WarningMessage) else note) for note in each]
