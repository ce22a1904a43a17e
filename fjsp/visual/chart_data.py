"""What the chart of the report and the board is drawn from. It refers to things by number."""

from collections.abc import Iterable, Sequence
from itertools import starmap
from typing import Any

from fjsp.domain.change import Change
from fjsp.domain.names import OperationKey, counted, listed, printable
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import from_ticks, show_time
from fjsp.visual import palette
from fjsp.visual.canvas import shortened
from fjsp.visual.captions import batch_labels, blockage, whereabouts
from fjsp.visual.colouring import ColourBy, colouring
from fjsp.visual.layout import Layout
from fjsp.visual.overruns import blocked, overruns
from fjsp.visual.rows import Box
from fjsp.visual.windows import Window

_MOST_FAULTS = 4
_INKS = "ink", "alert", "setup", "travel", "down", "fold"
_NEWS = {"added": "new", "rerouted": "on a new route"}


def chart_data(
    layouts: Sequence[Layout], colourings: dict[str, ColourBy], changes: Iterable[Change] = ()
) -> dict[str, Any]:
    """Return some views of one schedule, and some ways to colour them, for JSON."""
    first, shop = layouts[0], layouts[0].shop
    changed = {change.operation: change for change in changes}
    return {
        "operations": [_operation(first, line, changed) for line in first.plan.lines],
        "jobs": [_job(first, name) for name in first.jobs],
        "now": first.now,
        "gaps": first.folding.gaps,
        "views": {layout.by: _view(layout) for layout in layouts},
        "colourings": {name: _colouring(first, name, by) for name, by in colourings.items()},
        "span": first.span,
        "start": shop.start and shop.start.replace(tzinfo=None).isoformat(),
        "clockChanges": [
            [*map(from_ticks, change)] for change in (shop.clock.wall.changes if shop.clock else ())
        ],
        "milliseconds": shop.time_unit and 1000 * SECONDS[shop.time_unit],
        "colours": {name: getattr(palette, name.upper()) for name in _INKS}
        | {"profile": palette.CATEGORIES[0]},
    }


def _operation(
    layout: Layout, line: ScheduledOperation, changed: dict[OperationKey, Change]
) -> dict[str, Any]:
    plan, key = layout.plan, line.key
    found: dict[str, Any] = {
        "job": layout.job_numbers[line.job],
        "name": printable(line.operation),
        "machine": printable(line.machine),
        "start": line.start,
        "end": line.end,
    }
    if (parts := layout.stretches(line, line.start, line.end)) != [(line.start, line.end)]:
        found["stretches"] = parts
    if state := plan.state(line, layout.now):
        found["state"] = state
    if len(plan.load_of(line)) > 1:
        found["batched"] = True
    if faults := layout.faults_of.get(key):
        found["faults"] = [shortened(fault.message, 300) for fault in faults[:_MOST_FAULTS]]
        if rest := faults[_MOST_FAULTS:]:
            found["faults"].append(f"and {counted(len(rest), 'more violation')}")
    if change := changed.get(key):
        was = f"was on {whereabouts(change.before, layout.at)}" if change.before else ""
        found["was"] = shortened(was, 200) or _NEWS[change.kind]
    return found


def _job(layout: Layout, name: str) -> dict[str, Any]:
    found = {"name": printable(name)}
    if job := layout.shop.jobs.get(name):
        parts = job.quantity and show_time(job.quantity), job.product
        found["makes"] = shortened(" × ".join(str(part) for part in parts if part), 60)
        if job.data:
            found["labels"] = "\n".join(layout.labels.text(n, name) for n in layout.labels.of_jobs)
    return found


def _colouring(layout: Layout, name: str, by: ColourBy) -> dict[str, Any]:
    category, colours = colouring(layout.plan, by)
    numbers, inks = {each: n for n, each in enumerate(colours)}, {*colours.values()}
    ink_on = {colour: palette.ink_on(colour) for colour in inks}
    return {
        "name": name,
        "names": [] if by == "job" else [*map(printable, colours)],
        "colours": [*colours.values()],
        "inks": [ink_on[colour] for colour in colours.values()],
        "of": [numbers[category(line)] for line in layout.plan.lines],
    }


def _view(layout: Layout) -> dict[str, Any]:
    numbers, jobs = layout.line_numbers, layout.job_numbers

    def bar(line: ScheduledOperation, box: Box, units: str | None = None) -> list[Any]:
        freed = f"needed here until {layout.at(box.end)}" if box.end < line.end else ""
        notes = [freed, units] if units else [freed] if freed else []
        return [numbers[id(line)], *_rounded(box), *notes]

    def stay(line: ScheduledOperation, box: Box) -> list[Any]:
        texts = [shortened(text, 120) for text in blockage(layout.plan, line, box.end)]
        return [numbers[id(line)], *_rounded(box), texts]

    def window(own: Window, foot: float) -> list[Any]:
        words = "may start from" if own.kind == "release" else "must end by"
        when = (layout.at if own.kind == "release" else layout.shop.until)(own.time)
        text = f"{shortened(str(own.line.key), 120)} {words} {when}"
        return [jobs[own.line.job], own.time, own.edge, round(foot, 3), text]

    return {
        "by": layout.by,
        "rows": [
            [middle, printable(row.name), printable(row.resource or row.name)]
            for row, middle in layout.named_rows()
        ],
        "depth": layout.depth,
        "borders": layout.borders(),
        "capacities": [*layout.capacities()],
        "bars": [bar(line, box, layout.units.get(box)) for line, box in layout.bars],
        "batches": [
            [*bar(load[0], box)[:5], len(load), batch_labels(load)] for load, box in layout.batches
        ],
        "profiles": [
            {
                "steps": [[*_rounded(b), o.units] for b, o in zip(steps, row.profile, strict=True)],
                "excess": [*map(_rounded, excess)],
                "peak": max(level.units for level in row.profile),
            }
            for row, steps, excess in layout.profiles()
        ],
        "missing": [
            [*place, [shortened(f"Not scheduled: {listed(keys)}", 200)], jobs[keys[0].job]]
            for place, keys in layout.missing().items()
        ],
        "blocked": [*starmap(stay, blocked(layout))],
        "overruns": [[*each[:3], shortened(each.message, 200)] for each in overruns(layout)],
        "due": _targets(layout, layout.marked_due_dates.items()),
        "deadlines": _targets(layout, layout.marked_deadlines.items()),
        "windows": {
            kind: [*starmap(window, layout.marked_windows(kind))]
            for kind in ("release", "deadline")
        },
        **{
            kind: [*map(_rounded, getattr(layout, kind)())]
            for kind in ("faults", "setups", "trips", "breaks", "overdue")
        },
    }


def _targets(layout: Layout, times: Iterable[tuple[str, float]]) -> list[list[Any]]:
    return [[layout.job_numbers[job], time, layout.until(time)] for job, time in times]


def _rounded(box: Box) -> list[float]:
    return [box.start, box.end, round(box.top, 3), round(box.bottom, 3)]
