"""What a board says of its searches, its steps and its scenarios."""

from collections.abc import Sequence
from typing import Any

from fjsp import Assumption, Progress, Remedy, Scenario, Schedule
from fjsp.domain.analysis.lateness import changes_of_lateness
from fjsp.domain.analysis.measures import with_unit
from fjsp.domain.instance import shop_index
from fjsp.domain.names import counted, listed, printable
from fjsp.domain.schedule import schedule_index
from fjsp.domain.time.ticks import show_time
from fjsp.domain.time.wording import spell_roughly
from fjsp.optimizers.solve import objective_for

MOST_ROWS = 200


def sentence(messages: Sequence[str]) -> str:
    """Return the messages of an error as one sentence. A name at its start keeps its case."""
    text = printable("; ".join(messages)).rstrip(".")
    is_a_word = text.split(" ")[0] in ("the", "that", "there", "another", "unknown", "no", "found")
    return f"{text[0].upper() if is_a_word else text[0]}{text[1:]}{'.' * (text[-1] != '?')}"


def news(before: Schedule, after: Schedule) -> str:
    """Say what a step has done to the late jobs and the violations."""
    late, on_time = changes_of_lateness(schedule_index(before), schedule_index(after))
    parts = [
        f"Now {words}: {listed(jobs)}."
        for words, jobs in [("late", late), ("on time", on_time)]
        if jobs
    ]
    if violations := after.check().violations:
        parts.append(f"{counted(len(violations), 'violation')}, such as: {violations[0]}")
    return printable(" ".join(parts))


def progress(
    plan: Schedule, objective: str | None, best: Progress, assumed: Sequence[Assumption]
) -> str:
    """Say how far a search has come."""
    if assumed:
        return f"Trying it: {show_time(best.objective)} so far"
    aim = with_unit(str(objective_for(plan.instance, objective)), shop_index(plan.instance))
    return f"Searching: {aim} is {show_time(best.objective)}"


def card(plan: Schedule, name: str, newly_late: Sequence[str] = ()) -> dict[str, Any]:
    """Return what is shown of a plan beside others."""
    shop, late, jobs = shop_index(plan.instance), plan.late_jobs(), plan.job_summaries()
    figures = [("Ends" if shop.clock else "Makespan", shop.at(plan.makespan))]
    if shop.has_due_dates:
        # Not weighted, since a rush order changes the weights.
        total = spell_roughly(sum(jobs[job].tardiness for job in late), shop.time_unit)
        figures.insert(0, ("Late jobs", f"{len(late):,}" + f", by {total} in all" * bool(late)))
    if violations := plan.check().violations:
        figures.append(("Infeasible", counted(len(violations), "violation")))
    rows = [
        (printable(job), spell_roughly(jobs[job].tardiness, shop.time_unit), job in newly_late)
        for job in late[:MOST_ROWS]
    ]
    return {"name": printable(name), "figures": figures, "late": rows}


def card_of(scenario: Scenario, against: Schedule) -> dict[str, Any]:
    """Return the same for a scenario, with the jobs that are late or on time only in it."""
    name = scenario.name if scenario.assumptions else "Only searching on"
    late, on_time = changes_of_lateness(*map(schedule_index, (against, scenario.schedule)))
    found = card(scenario.schedule, name, late)
    if isinstance(scenario, Remedy):
        aim = with_unit(scenario.minimized, shop_index(scenario.schedule.instance))
        found["gain"] = f"Gains {show_time(scenario.gain)} in {aim.replace('_', ' ')}"
    return found | {"onTime": [*map(printable, on_time[:MOST_ROWS])]}
