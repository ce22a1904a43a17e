"""The commands about a plan that is under way."""

import sys
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

import fjsp
from fjsp._files import require_new
from fjsp.cli.reading import AsJson, Input, Now, PlanFile, Reading
from fjsp.cli.schedules import say_lateness
from fjsp.cli.search import Goal, Search
from fjsp.cli.terminal import say, say_json, say_table, tell
from fjsp.domain.analysis.lateness import spell_changes_of_lateness
from fjsp.domain.analysis.measures import with_unit
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import shop_index
from fjsp.domain.names import counted
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.wording import spell_roughly
from fjsp.optimizers import Repair, Scenario
from fjsp.optimizers.replanning.roll import carried_over

_MOST_CHANGES_SHOWN, _MOST_JOBS_SHOWN = 12, 20


@dataclass(frozen=True)
class Calm:
    """How little a plan may be disturbed."""

    freeze: Annotated[
        str | None, typer.Option(help="Keep the plan for this long after now, such as 480 or 8h.")
    ] = None
    max_changes: Annotated[
        int | None, typer.Option(help="How many operations may change their machine or order.")
    ] = None

    def arguments(self, reading: Reading) -> dict[str, Any]:
        """Return the limits as `reschedule` takes them."""
        return {"freeze": reading.length(self.freeze, "--freeze"), "max_changes": self.max_changes}


def reschedule(
    source: Input,
    plan: PlanFile,
    *,
    now: Now = None,
    calm: Calm,
    goal: Goal,
    search: Search,
    reading: Reading,
) -> None:
    """Repair a plan that is under way. INPUT is the shop as it is now."""
    search.require_outputs(inputs := reading.files(source, plan))
    loaded, moment = reading.load(source), reading.moment(now, "--now")
    old = reading.old_plan(plan, loaded, moment)
    given = asdict(goal) | calm.arguments(reading)
    with search.arguments(goal.name_in(loaded.shop), inputs) as arguments:
        result = fjsp.reschedule(old, loaded.shop, moment, **given, **arguments)
    if not search.as_json:
        _say_changes_of_lateness(result)
    search.deliver(result, loaded, **_changes(result))
    if not search.as_json:
        _say_changes(result, calm)
    search.draw(result, now=result.now, before=old)


def quote(
    source: Input,
    plan: PlanFile,
    *,
    job: Annotated[str, typer.Option(help="A job of INPUT. It need not be in SCHEDULE.")],
    now: Now = None,
    calm: Calm,
    search: Search,
    reading: Reading,
) -> None:
    """Say when a job can be ready without making another late, and what holds it."""
    search.require_outputs(inputs := reading.files(source, plan))
    loaded, moment = reading.load(source), reading.moment(now, "--now")
    shop, old = loaded.shop, reading.old_plan(plan, loaded, moment)
    with search.arguments(f"{job} ends at", inputs) as arguments:
        result = fjsp.quote(old, shop, job, moment, **calm.arguments(reading), **arguments)
    saved = search.save(result)
    why = result.explanation
    if search.as_json:
        answer = {"job": job, "end": result.end, "date": shop.start and result.date.isoformat()}
        held = {"bottleneck": why.bottleneck, "explanation": str(why)}
        say_json(**answer, **held, **search.figures(result), **_changes(result), **saved)
    else:
        proof = " No plan is sooner." * (result.status == "optimal")
        say(f"{job} can be ready at {shop_index(shop).at(result.end)}.{proof}", "")
        say(*str(why).split("\n"))
        say_lateness(result.schedule)
        if set(result.schedule.late_jobs()) - {job}:
            say(f"The others are as late in the plan without {job}.")
        _say_changes(result, calm)
        if not saved:
            tell("note: to keep the plan that achieves this, add --out with a file's name")
    search.draw(result, now=result.now, before=old)


def remedies(
    source: Input,
    plan: PlanFile,
    *,
    now: Now = None,
    objective: Annotated[str | None, typer.Option(help="As for solve.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="In seconds, for all trials together. By default 30.")
    ] = None,
    iterations: Annotated[int | None, typer.Option(help="A limit for each trial.")] = None,
    seed: Annotated[int, typer.Option(help="The source of all randomness.")] = 0,
    workers: Annotated[int | None, typer.Option(help="Threads. By default, one per core.")] = None,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Try more hours, a machine or a person at each bottleneck, and rank what they gain."""
    moment = reading.moment(now, "--now")
    old = reading.old_plan(plan, reading.load(source), moment)
    plain: list[Scenario] = []

    def show(scenario: Scenario) -> None:
        plain.extend([scenario] * (not scenario.assumptions))
        if sys.stderr.isatty():
            tell(f"tried: {scenario.name}")

    limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed}
    found = fjsp.remedies(
        old, moment, objective=objective, workers=workers, on_scenario=show, **limits
    )
    if not plain:
        raise typer.Abort

    def figures(each: Scenario) -> dict[str, object]:
        return {"objective": each.objective, "late_jobs": len(each.schedule.late_jobs())}

    base = plain[-1]
    if as_json:
        ranked = [
            {"name": r.name, "bottleneck": r.bottleneck, "gain": r.gain} | figures(r) for r in found
        ]
        say_json(minimized=base.minimized, baseline=figures(base), remedies=ranked)
        return
    aim = with_unit(base.minimized, shop_index(old.instance))
    rows: list[list[object]] = [["gain", aim, "late jobs", "remedy"]]
    rows.append([None, old.evaluate(base.minimized), len(old.late_jobs()), "the plan as it is"])
    rows.append([None, *figures(base).values(), "only searching on"])
    say_table(rows + [[each.gain, *figures(each).values(), each.name] for each in found])
    if not any(each.gain > 0 for each in found):
        say("", "None of these gains more than searching on does.")


def roll(
    source: Input,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="The plan under way.")
    ] = None,
    *,
    to: Annotated[str, typer.Option(help="The new start, such as '2027-03-08 07:00'.")],
    out: Annotated[Path, typer.Option(help="A new file that ends in .xlsx or .json.")],
    reading: Reading,
) -> None:
    """Write the shop with a new start and the same dates, less its finished jobs."""
    from fjsp.io.rolling import write_rolled

    require_new(out)
    if not isinstance(start := reading.moment(to, "--to"), datetime):
        raise FjspError(f'--to: "{to}" is not a date such as 2027-03-08 07:00')
    old, account, _ = loaded = reading.load(source)
    shop = fjsp.roll(old, start, reading.old_plan(plan, loaded, start) if plan else None)
    is_workbook = out.suffix.lower() == ".xlsx"
    shop = carried_over(shop) if is_workbook else shop
    if is_workbook and account.reading:
        write_rolled(shop, account.reading, out)
    else:
        fjsp.write(shop, out)
    begun, dropped = len(shop_index(shop).reported), len(old.jobs) - len(shop.jobs)
    say(
        f"{out} starts at {shop_index(shop).at(0)}. It has {counted(len(shop.jobs), 'job')}, with "
        f"{counted(begun, 'operation')} done or running, and leaves out "
        f"{counted(dropped, 'job')} that ended."
    )


def _changes(result: Repair) -> dict[str, Any]:
    def place(line: ScheduledOperation | None) -> dict[str, object] | None:
        return (
            line.model_dump(exclude={"job", "operation"}, exclude_defaults=True) if line else None
        )

    changes = [
        {"kind": kind, **key._asdict(), "before": place(before), "after": place(after)}
        for kind, key, before, after in result.changes
    ]
    kinds = "became_late", "became_later", "became_on_time"
    lateness = {kind: getattr(result, kind) for kind in kinds}
    return lateness | {"changes": changes, "reordered": len(result.reordered)}


def _say_changes_of_lateness(result: Repair) -> None:
    shop = shop_index(result.schedule.instance)
    kinds = result.became_late, result.became_later, result.became_on_time
    if not shop.has_due_dates:
        return
    jobs = result.schedule.job_summaries()
    say(f"{spell_changes_of_lateness(*kinds)}.")
    for names in kinds:
        say_table(
            [
                f"  {name}",
                f"late by {spell_roughly(jobs[name].tardiness, shop.time_unit)}"
                if jobs[name].tardiness
                else "on time",
                f"ends {shop.at(jobs[name].completion)}",
            ]
            for name in names[:_MOST_JOBS_SHOWN]
        )
        if rest := names[_MOST_JOBS_SHOWN:]:
            say(f"  and {len(rest):,} more")
    say("")


def _say_changes(result: Repair, calm: Calm) -> None:
    at, changes = shop_index(result.schedule.instance).at, result.changes

    def spell(line: ScheduledOperation | None) -> str:
        if line is None:
            return "none"
        return f"{' + '.join([line.machine, *line.resources])}, {at(line.start)} to {at(line.end)}"

    reordered = f" {len(result.reordered):,} left their machine or their place in its queue."
    if calm.max_changes is not None and (forced := len(result.reordered) - calm.max_changes) > 0:
        reordered += f" The shop forced at least {forced:,} of those."
    say("", f"{counted(len(changes), 'operation')} changed.{reordered * bool(changes)}")
    shown, jumped = changes, {*result.reordered}
    if len(changes) > _MOST_CHANGES_SHOWN:  # Work that only slides is no news.
        shown = [each for each in changes if each.kind != "moved" or each.operation in jumped]
    shown = shown[:_MOST_CHANGES_SHOWN]
    say_table([kind, key, spell(before), "->", spell(after)] for kind, key, before, after in shown)
    if rest := len(changes) - len(shown):
        say(f"and {rest:,} more, which --json and the HTML report list")
