"""A schedule as one HTML page that needs nothing else."""

from collections.abc import Iterable
from functools import partial
from warnings import WarningMessage

from fjsp.domain.analysis.differences import changes_between, on_clock_of
from fjsp.domain.analysis.labels import Labels
from fjsp.domain.analysis.lateness import margins
from fjsp.domain.analysis.time_use import changeovers
from fjsp.domain.errors import require_kind
from fjsp.domain.material import spell_source
from fjsp.domain.names import printable
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.time.ticks import from_ticks, show_time
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual import captions, palette
from fjsp.visual.chart_data import chart_data
from fjsp.visual.constraints import list_constraints
from fjsp.visual.duties import duties_of, pools_of
from fjsp.visual.layout import Layout, Moment, View
from fjsp.visual.routes import routes_taken
from fjsp.visual.stock import stock_charts
from fjsp.visual.utilization import most_at_once, time_parts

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
) -> str:
    """Return a page with a schedule's figures, an interactive Gantt chart and its work lists.

    It works offline. `save_chart(schedule, "plan.html")` writes it to a file.

    Args:
        schedule: It may be infeasible.
        by: Whether the chart opens with a row for each `"machine"`, `"job"` or `"resource"`.
        critical_path: Whether it opens with the critical path picked out.
        notes: What its readers should know, as texts or as the warnings recorded while reading.
        now: Until when the plan has been followed, if the shop does not say.
        before: The plan that it replaces. The page then lists the changes.
        fold: Whether it opens without the times at which no machine works.
    """
    import jinja2
    from plotly.offline import get_plotlyjs

    layout, shop, plan = Layout(schedule, by, now), schedule.instance, schedule_index(schedule)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fjsp.visual"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "name": printable,
        "at": layout.at,
        "until": plan.shop.until,
        "lasting": lambda time: spell_roughly(time, shop.time_unit),
        "number": show_time,
        "units": lambda name: captions.units(printable(name), plan.shop.resources[name].count),
        "fill": lambda load: captions.fill(plan, load),
        "crew": lambda line, but=None: printable(captions.crew(plan, line, but)),
        "more_columns": partial(captions.more_columns, plan, changeovers(plan)),
        "source": lambda peg: printable(spell_source(peg)),
        "units_on": captions.units_on,
        "work": lambda duty: duty.work(plan),
    }
    jobs = schedule.job_summaries()
    # A plan may avoid every cost by its routes, and then its cost of 0 is news.
    has_costs = plan.shop.whole.constraints.rates or plan.shop.whole.constraints.fees
    changes = None
    if before is not None:
        require_kind(before, Schedule)
        old = on_clock_of(plan.shop, schedule_index(before))
        changes = list(changes_between(old, plan, layout.now or 0))
    page = environment.get_template("page.html").render(
        schedule=schedule,
        shop=shop,
        report=schedule.check(),
        notes=_texts(notes),
        jobs=jobs,
        late=schedule.late_jobs(),
        plan=plan,
        now=layout.now,
        changes=changes,
        labels=Labels(plan.shop),
        has_products=any(job.product or job.quantity for job in shop.jobs),
        can_fold=bool(layout.folding.gaps),
        has_due_dates=bool(layout.due_dates),
        missed=layout.deadlines_missed,
        deadlines=len(plan.shop.constraints.job_deadlines) + len(layout.own_deadlines),
        own_deadlines=layout.own_deadlines,
        margins={
            job: from_ticks(t)
            for job, t in margins(plan, plan.shop.constraints.job_deadlines).items()
            if job in jobs
        },
        constraints=[*list_constraints(plan, schedule.check())],
        routes=routes_taken(plan),
        cost=schedule.evaluate("total_cost") if has_costs else None,
        purchases=schedule.purchases(),
        stocks=stock_charts(schedule),
        at_once=most_at_once(plan),
        machines={
            name: time_parts(summary) | {"utilization": summary.utilization}
            for name, summary in schedule.machine_summaries().items()
        },
        resources=schedule.resource_summaries(),
        duties=duties_of(plan) if shop.resources else {},
        pools=pools_of(plan.shop),
        time_use={
            p: c for p, c in palette.TIME_USE.items() if p != "blocked" or plan.shop.blocking
        },
        resource_time_use=palette.RESOURCE_TIME_USE,
        chart=chart_data(layout) | {"showCritical": critical_path, "fold": fold},
        plotly=get_plotlyjs(),
    )
    return page.encode(errors="replace").decode()


def _texts(notes: Notes) -> list[str]:
    each = [notes] if isinstance(notes, str) else notes
    return [str(note.message if isinstance(note, WarningMessage) else note) for note in each]
