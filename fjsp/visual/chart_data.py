"""What the script of the HTML page draws from."""

from collections.abc import Iterable, Mapping
from itertools import starmap
from typing import Any

from fjsp.domain.analysis.explainer import Explainer
from fjsp.domain.analysis.labels import Labels
from fjsp.domain.names import counted, printable
from fjsp.domain.schedule import schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import from_ticks, show_time
from fjsp.visual import palette
from fjsp.visual.canvas import named_rows, shortened
from fjsp.visual.captions import batch_labels, blockage, details
from fjsp.visual.constraints import constraints_by_operation
from fjsp.visual.layout import Layout, View
from fjsp.visual.overruns import blocked, overruns
from fjsp.visual.routes import routes_taken
from fjsp.visual.rows import Box
from fjsp.visual.windows import Window

_MOST_ROW_NAMES = 50
_MOST_CONSTRAINTS = 6


def chart_data(first: Layout) -> dict[str, Any]:
    """Return all views of a schedule, for JSON. Operations and jobs are referred to by number."""
    schedule, plan, shop = first.schedule, schedule_index(first.schedule), first.shop
    views: list[View] = ["machine", "job", "resource"] if shop.resources else ["machine", "job"]
    layouts = (first if by == first.by else Layout(schedule, by, first.now) for by in views)
    job_numbers = {job: number for number, job in enumerate(first.colours)}
    numbers = {id(line): number for number, line in enumerate(schedule.operations)}
    number_of = {key: numbers[id(line)] for key, line in plan.by_key.items()}
    explainer = Explainer(plan, schedule.check(), first.now)
    has_details = Labels(shop).of_lines or (
        shop.has_side_constraints or shop.resources or shop.constraints.limits or first.windows
    )

    constraints, routes = constraints_by_operation(plan), routes_taken(plan)

    def operation(line: ScheduledOperation) -> dict[str, Any]:
        cause, steps, _ = explainer.link(line.key)
        more = details(plan, line) if has_details or line.resources else []
        if route := routes.get(line.job):
            more.append(f"route: {route}")
        more += (own := constraints.get(line.key, []))[:_MOST_CONSTRAINTS]
        if rest := own[_MOST_CONSTRAINTS:]:
            more.append(f"and {counted(len(rest), 'more constraint')}")
        return {
            "job": job_numbers[line.job],
            "name": printable(line.operation),
            "machine": printable(line.machine),
            "when": f"{first.at(line.start)} to {first.at(line.end)}",
            "stretches": first.stretches(line, line.start, line.end),
            "critical": line.key in first.critical,
            "state": plan.state(line, first.now),
            "cause": number_of[cause] if cause else None,
            "steps": [printable(step.text) for step in steps],
            **({"details": [shortened(text, 120) for text in more]} if more else {}),
            **({"batched": True} if len(plan.load_of(line)) > 1 else {}),
        }

    def job(name: str) -> dict[str, Any]:
        colour = first.colours[name]
        facts = {"name": printable(name), "colour": colour, "ink": palette.ink_on(colour)}
        if own := shop.jobs.get(name):
            labels = own.quantity and show_time(own.quantity), own.product
            facts["makes"] = printable(" × ".join(str(label) for label in labels if label))
        if name not in shop.jobs or not schedule.of(name):
            return facts | {"summary": "None of its operations is both in the shop and scheduled."}
        explanation = explainer.explain(name)
        last = number_of[explanation.steps[-1].operation]
        return facts | {"summary": printable(explanation.summary), "last": last}

    def bar(line: ScheduledOperation, box: Box, units: str | None = None) -> list[Any]:
        freed = f"needed here until {first.at(box.end)}" if box.end < line.end else ""
        notes = [freed, units] if units else [freed] if freed else []
        return [numbers[id(line)], *_rounded([box])[0], *notes]

    def stay(line: ScheduledOperation, box: Box) -> list[Any]:
        texts = [shortened(text, 120) for text in blockage(plan, line, box.end)]
        return [job_numbers[line.job], *_rounded([box])[0], texts]

    def targets(times: Mapping[str, float]) -> list[list[Any]]:
        return [[job_numbers[job], time, shop.until(time)] for job, time in times.items()]

    def window(own: Window, foot: float) -> list[Any]:
        words = "may start from" if own.kind == "release" else "must end by"
        when = (shop.at if own.kind == "release" else shop.until)(own.time)
        text = f"{shortened(str(own.line.key), 120)} {words} {when}"
        return [job_numbers[own.line.job], own.time, own.edge, round(foot, 3), text]

    def view(layout: Layout) -> dict[str, Any]:
        return {
            "rows": [
                [middle, printable(layout.rows[number])]
                for number, middle in named_rows(layout.edges, _MOST_ROW_NAMES).items()
            ],
            "depth": layout.depth,
            "borders": layout.borders(),
            "capacities": [*layout.capacities()],
            "bars": [bar(line, box, layout.units.get(box)) for line, box in layout.bars],
            "batches": [
                [*bar(load[0], box)[:5], len(load), batch_labels(load)]
                for load, box in layout.batches
            ],
            "faults": _rounded(layout.faults()),
            "blocked": [stay(line, box) for line, box in blocked(layout)],
            "overruns": [[*each[:3], shortened(each.message, 200)] for each in overruns(layout)],
            "marksDueDates": bool(layout.marked_due_dates),
            "deadlines": targets(layout.marked_deadlines),
            "windows": {
                kind: [*starmap(window, layout.marked_windows(kind))]
                for kind in ("release", "deadline")
            },
            "setups": _rounded(layout.setups()),
            "trips": _rounded(layout.trips()),
            "breaks": _rounded(layout.breaks()),
            "overdue": _rounded(layout.overdue()),
        }

    ends = {job: end for job, end in plan.completions.items() if job in shop.jobs}
    latest = [*first.missed, *schedule.late_jobs(), *sorted(ends, key=lambda job: -ends[job])]
    return {
        "operations": [operation(line) for line in schedule.operations],
        "jobs": [job(name) for name in job_numbers],
        "due": targets(first.due_dates),
        "lastJob": job_numbers[latest[0]] if latest else None,
        "now": first.now,
        "gaps": [[a, b, first.at(b)] for a, b in first.folding.gaps],
        "hours": first.folding.hours(first.span, shop.clock) if first.folding.gaps else [],
        "first": first.at(first.span[0]),
        "views": {layout.by: view(layout) for layout in layouts},
        "view": first.by,
        "span": first.span,
        "start": shop.start and shop.start.replace(tzinfo=None).isoformat(),
        "clockChanges": [
            [*map(from_ticks, c)] for c in (shop.clock.wall.changes if shop.clock else ())
        ],
        "milliseconds": shop.time_unit and 1000 * SECONDS[shop.time_unit],
        "colours": {
            n: getattr(palette, n.upper())
            for n in ("ink", "alert", "setup", "travel", "down", "fold")
        },
    }


def _rounded(boxes: Iterable[Box]) -> list[list[float]]:
    return [[box.start, box.end, round(box.top, 3), round(box.bottom, 3)] for box in boxes]
