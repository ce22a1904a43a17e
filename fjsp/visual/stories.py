"""What the report's chart can tell of each operation and job, with no server to ask."""

from itertools import islice
from typing import Any

from fjsp.domain.analysis.explainer import Explainer
from fjsp.domain.names import counted, printable
from fjsp.visual.canvas import shortened
from fjsp.visual.captions import details
from fjsp.visual.constraints import constraints_by_operation
from fjsp.visual.layout import Layout
from fjsp.visual.routes import routes_taken

_MOST_CONSTRAINTS = 6
# In a larger plan these two would double the time: a critical path that nobody has asked for, and
# the shares and the bottleneck of more than the latest jobs.
_LARGE, _MOST_SUMMARIES = 5_000, 100


def add_stories(chart: dict[str, Any], layout: Layout, wants_critical_path: bool) -> None:
    """Add the details, the critical path and the explanations to a chart's data."""
    plan, shop = layout.plan, layout.shop
    number_of = {key: layout.line_numbers[id(line)] for key, line in plan.by_key.items()}
    explainer = Explainer(plan, layout.schedule.check(), layout.now)
    constraints, routes = constraints_by_operation(plan), routes_taken(plan)
    has_details = layout.labels.of_lines or (
        shop.has_side_constraints or shop.resources or shop.constraints.limits or layout.windows
    )
    is_large = len(plan.lines) > _LARGE
    critical = layout.critical if wants_critical_path or not is_large else ()
    for line, found in zip(plan.lines, chart["operations"], strict=True):
        cause, steps, _ = explainer.link(key := line.key)
        more = details(plan, line) if has_details or line.resources else []
        if route := routes.get(line.job):
            more.append(f"route: {route}")
        more += (own := constraints.get(key, []))[:_MOST_CONSTRAINTS]
        if rest := own[_MOST_CONSTRAINTS:]:
            more.append(f"and {counted(len(rest), 'more constraint')}")
        found["cause"] = number_of[cause] if cause else None
        found["steps"] = [printable(step.text) for step in steps]
        if more:
            found["details"] = [shortened(text, 120) for text in more]
        if key in critical:
            found["critical"] = True
    ends = {job: end for job, end in plan.completions.items() if job in shop.jobs and plan.of(job)}
    latest = [
        *layout.missed,
        *layout.schedule.late_jobs(),
        *sorted(ends, key=lambda job: -ends[job]),
    ]
    summed_up = {*islice(dict.fromkeys(latest), _MOST_SUMMARIES if is_large else None)}
    for name, found in zip(layout.jobs, chart["jobs"], strict=True):
        found["summary"] = "None of its operations is both in the shop and scheduled."
        if name in ends:
            last = explainer.last_line(name)
            text = (
                explainer.explain(name, is_thorough=not is_large).summary
                if name in summed_up
                else explainer.ending(last)
            )
            found |= {"summary": printable(text), "last": number_of[last.key]}
    chart["lastJob"] = layout.job_numbers[latest[0]] if latest else None
