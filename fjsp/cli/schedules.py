"""The commands about a schedule that exists: `check`, `plot` and `explain`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import fjsp
from fjsp._files import require_writable
from fjsp.cli.command import INFEASIBLE
from fjsp.cli.reading import AsJson, Fold, Force, Input, Now, PlanFile, Reading
from fjsp.cli.search import lateness
from fjsp.cli.terminal import notes, say, say_json, tell
from fjsp.domain.analysis.lateness import how_many_late
from fjsp.domain.names import counted, listed
from fjsp.domain.schedule import Schedule, schedule_index


def check(
    source: Input,
    plan: PlanFile,
    *,
    assign: Annotated[
        Path | None, typer.Option(help="Give it people and tools first, and write it here.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Check a schedule from any source, and list every rule that it breaks."""
    if assign:
        from fjsp.io.schedules import require_place_for_a_plan

        require_place_for_a_plan(assign, reading.files(source, plan), force=force)
    schedule = reading.schedule(plan, reading.load(source).shop)
    if assign:
        fjsp.write_schedule(schedule := fjsp.assign_resources(schedule), assign, force=force)
    report = schedule.check()
    if as_json:
        violations = [violation.model_dump(mode="json") for violation in report.violations]
        say_json(
            feasible=report.feasible,
            makespan=report.makespan,
            violations=violations,
            **lateness(schedule),
        )
    else:
        say(*str(report).split("\n"))
        say_lateness(schedule)
    if not report.feasible:
        raise typer.Exit(INFEASIBLE)


def say_lateness(schedule: Schedule) -> None:
    """Print how many jobs are late and which, if the shop has due dates."""
    if count := how_many_late(schedule_index(schedule)):
        late = schedule.late_jobs()
        say(f"{count}: {listed(late)}." if late else f"{count}.")


def plot(
    source: Input,
    plan: PlanFile,
    *,
    out: Annotated[
        Path, typer.Option(help="Ends in .png, .svg, .pdf or .html, or to animate it .gif.")
    ],
    by: Annotated[
        Literal["machine", "job", "resource"], typer.Option(help="What a row is.")
    ] = "machine",
    critical_path: Annotated[bool, typer.Option("--critical-path", help="Outline it.")] = False,
    color_by: Annotated[
        str,
        typer.Option(
            "--color-by", "--colour-by", help="job, lateness, product, family, machine or a label."
        ),
    ] = "job",
    greyscale: Annotated[
        bool, typer.Option("--greyscale", help="Hatching in place of colours.")
    ] = False,
    fold: Fold = False,
    now: Now = None,
    reading: Reading,
) -> None:
    """Draw a schedule's Gantt chart, with any violations marked."""
    from fjsp.visual.animation import save_animation
    from fjsp.visual.export import chart_kind, save_chart

    if not (is_animated := out.suffix.lower() == ".gif"):
        chart_kind(out)
    require_writable(out, reading.files(source, plan))
    schedule = reading.schedule(plan, reading.load(source).shop)
    options: dict[str, Any] = {
        "by": by,
        "critical_path": critical_path,
        "color_by": color_by,
        "fold": fold,
    }
    options |= {"now": reading.moment(now, "--now")} | ({"greyscale": True} if greyscale else {})
    if is_animated:
        save_animation(schedule, out, **options)
    else:
        made = datetime.fromtimestamp(plan.stat().st_mtime)
        save_chart(schedule, out, notes=notes(), made=made, **options)
    if violations := schedule.check().violations:
        tell(
            f"note: the schedule is infeasible; {out} marks {counted(len(violations), 'violation')}"
        )


def explain(
    source: Input,
    plan: PlanFile,
    *,
    job: Annotated[str | None, typer.Option(help="By default, the one that ends last.")] = None,
    now: Now = None,
    reading: Reading,
) -> None:
    """Say why a job ends when it does."""
    schedule = reading.schedule(plan, reading.load(source).shop)
    explanation = schedule.explain(job, now=reading.moment(now, "--now"))
    say(explanation.summary, *(f"- {step.text}" for step in explanation.steps))
