"""All that the board's page shows, for JSON."""

from collections.abc import Sequence
from math import inf
from time import monotonic
from typing import Any

from fjsp.board.commands import Board
from fjsp.board.wording import MOST_ROWS, card
from fjsp.domain.analysis.differences import changes_between
from fjsp.domain.names import printable
from fjsp.domain.report import Violation
from fjsp.domain.schedule import schedule_index
from fjsp.domain.time.ticks import from_ticks
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual.chart_data import chart_data
from fjsp.visual.colouring import colourings
from fjsp.visual.figures import key_figures
from fjsp.visual.layout import Layout, View


def status(board: Board) -> dict[str, Any]:
    """Return whether there is anything new. It needs no lock."""
    search = board.search
    share = search and min(0.99, (monotonic() - search.began) / search.seconds)
    return {"revision": board.revision, "search": search and {"text": search.text, "share": share}}


def state(board: Board, view: View, colouring: str) -> dict[str, Any]:
    """Return the plan in one view, with its lists and the scenarios."""
    history, layout = board.history, Layout(board.plan, view, board.now)
    plan, shop, known = layout.plan, layout.shop, colourings(layout.plan)
    colouring = colouring if colouring in known else "job"
    changes = changes_between(schedule_index(history.before), plan, -inf) if history.before else ()
    scenarios, step = history.journal.entries(scenarios=True), history.step.id
    scenarios.sort(key=lambda each: (each.facts["step"] != step, not each.facts["is_plain"]))
    undo, redo = history.labels()
    return status(board) | {
        "message": board.message[0],
        "isAmiss": board.message[1],
        "chart": chart_data([layout], {colouring: colouring}, changes),
        "colourings": [*known],
        "figures": [*key_figures(layout)],
        "violations": _violations(layout, board.plan.check().violations),
        "late": _late(layout),
        "undo": undo and printable(undo),
        "redo": redo and printable(redo),
        "isSaved": history.is_saved,
        "scenarios": [
            e.facts | {"id": e.id, "isStale": e.facts["step"] != step} for e in scenarios
        ],
        "current": card(board.plan, "The plan as it is") if scenarios else None,
        # The chart's names are for showing. Commands need them as they are.
        "keys": [(line.job, line.operation) for line in plan.lines],
        "jobs": layout.jobs,
        "resources": [*shop.resources],
        "grain": from_ticks(shop.grid.step),
        **_choices(layout),
    }


def _choices(layout: Layout) -> dict[str, Any]:
    """Return the machines, each set of them that can do something, and each line's set."""
    shop, lines = layout.shop, layout.plan.lines
    rows = {
        name: n
        for n, name in enumerate(dict.fromkeys([*shop.machines, *(o.machine for o in lines)]))
    }
    sets: dict[tuple[str, ...], int] = {}
    steps = (shop.operations.get(line.key) for line in lines)
    numbers = [sets.setdefault(step.machines if step else (), len(sets)) for step in steps]
    choices = [sorted(map(rows.__getitem__, each)) for each in sets]
    return {"machines": [*rows], "choices": choices, "choiceOf": numbers}


def _violations(layout: Layout, violations: Sequence[Violation]) -> dict[str, Any]:
    def row(fault: Violation) -> dict[str, Any]:
        found: dict[str, Any] = {"cells": [fault.kind, printable(fault.message)]}
        for key in fault.operations[-1:]:
            line = layout.plan.by_key.get(key)
            found |= (
                {"op": layout.line_numbers[id(line)]}
                if line
                else {"job": layout.job_numbers[key.job]}
            )
        return found

    rows = [*map(row, violations[:MOST_ROWS])]
    return {"headings": ["Kind", "What is wrong"], "rows": rows, "count": len(violations)}


def _late(layout: Layout) -> dict[str, Any]:
    shop, late = layout.shop, layout.schedule.late_jobs()

    def row(job: str) -> dict[str, Any]:
        end, due = from_ticks(layout.plan.completions[job]), layout.due_dates[job]
        cells = printable(job), shop.until(due), spell_roughly(end - due, shop.time_unit)
        return {"job": layout.job_numbers[job], "cells": cells}

    return {
        "headings": ["Job", "Due", "Late by"],
        "rows": [*map(row, late[:MOST_ROWS])],
        "count": len(late),
    }
