"""The commands that search for a schedule."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from tempfile import mkdtemp
from threading import Event, Thread
from typing import Annotated, Any

import typer

import fjsp
from fjsp._files import PathLike, require_writable
from fjsp.cli.impossible import keeping_the_closest
from fjsp.cli.reading import AsJson, Fold, Force, Input, Loaded, Now, Reading
from fjsp.cli.terminal import note, notes, progress_display, say, say_json, say_table, tell
from fjsp.domain.analysis.lateness import how_many_late, ignores_lateness
from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import fields_in_use
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.material import spell_quantity
from fjsp.domain.names import listed
from fjsp.domain.objective import MEASURES, Objective
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.time.ticks import show_time
from fjsp.optimizers import Progress, Repair, Result
from fjsp.optimizers.commitments import still_running
from fjsp.optimizers.registry import NAMES
from fjsp.optimizers.result import has_weak_bound
from fjsp.optimizers.solve import objective_for, validated_controls
from fjsp.optimizers.stopwatch import SEARCH_TIME

_MOST_LINES_SHOWN = 100
_ONLY_IN_JSON = ("objective", "minimized", "tie_break")


@dataclass(frozen=True)
class Goal:
    """What to search for."""

    objective: Annotated[
        str | None,
        typer.Option(
            help=f'{", ".join(MEASURES)}, or a sum: "makespan + 2*tardy_jobs". By default '
            "total_tardiness, with makespan breaking ties; without due dates, makespan."
        ),
    ] = None
    target: Annotated[float | None, typer.Option(help="Stop at this value or better.")] = None

    def name_in(self, shop: Instance) -> str:
        """Return what will be minimized."""
        return str(objective_for(shop, self.objective))


def mention_missing_costs(shop: Instance, *objectives: str) -> None:
    """Say so if costs are to be minimized in a shop that has none, as columns may be labels."""
    is_wanted = any("total_cost" in Objective.of(each).weights for each in objectives)
    if is_wanted and {"rate", "costs"}.isdisjoint(fields_in_use(shop_index(shop))):
        note(
            "the shop has no rates or costs, so total_cost is 0 for every plan; in a table they "
            'are headed "cost rate (per h)" and "cost on machine"'
        )


@dataclass(frozen=True)
class Search:
    """How to search, and where the result goes."""

    algorithm: Annotated[
        str, typer.Option(help=f"{', '.join(NAMES)}; settings as in dispatch:rule=spt.")
    ] = "auto"
    time_limit: Annotated[
        float | None, typer.Option(help="In seconds. By default 10, or none with --iterations.")
    ] = None
    iterations: Annotated[int | None, typer.Option(help="A limit that repeats exactly.")] = None
    seed: Annotated[int, typer.Option(help="The source of all randomness.")] = 0
    workers: Annotated[int | None, typer.Option(help="Threads. By default, one per core.")] = None
    out: Annotated[Path | None, typer.Option(help="The schedule: .json, .csv or .xlsx.")] = None
    force: Force = False
    gantt: Annotated[Path | None, typer.Option(help="Its chart: .png, .svg, .pdf or .html.")] = None
    fold: Fold = False
    as_json: AsJson = False

    def require_outputs(self, inputs: Sequence[PathLike]) -> None:
        """Refuse an output that would fail, before any time is spent."""
        if self.out:
            from fjsp.io.schedules import require_place_for_a_plan

            require_place_for_a_plan(self.out, inputs, force=self.force)
        if self.gantt:
            from fjsp.visual.export import chart_kind

            require_writable(self.gantt, inputs)
            chart_kind(self.gantt)

    @contextmanager
    def arguments(self, aim: str, inputs: Sequence[PathLike] = ()) -> Iterator[dict[str, Any]]:
        """Yield the arguments for `solve`. Show a progress bar, and keep the closest on failure."""
        names = "algorithm", "time_limit", "iterations", "seed", "workers"
        arguments = {name: getattr(self, name) for name in names}
        limit = validated_controls(time_limit=self.time_limit, iterations=self.iterations).seconds
        with keeping_the_closest(self.out, inputs, self.as_json), progress_display() as display:
            if display is None:
                yield arguments
                return
            task = display.add_task(
                "starting", total=limit if math.isfinite(limit or math.inf) else None
            )
            began, done = SEARCH_TIME.now(), Event()

            def advance() -> None:
                while not done.wait(0.1):
                    display.update(
                        task, completed=min(SEARCH_TIME.now() - began, 0.99 * (limit or 0))
                    )

            def show(progress: Progress) -> None:
                display.update(task, description=f"{aim} {show_time(progress.objective)}")

            Thread(target=advance, daemon=True).start()
            try:
                yield arguments | {"on_progress": show}
            finally:
                done.set()

    def deliver(self, result: Result, loaded: Loaded, **extra: object) -> None:
        """Write the schedule, and print the figures."""
        extra |= self.save(result)
        mention_missing_costs(result.schedule.instance, result.minimized)
        figures, plan = self.figures(result), schedule_index(result.schedule)
        if ignores_lateness(plan, objective := Objective.of(result.minimized)):
            fault, cure = "ignores the due dates", "leave --objective out"
            if "total_earliness" in objective.weights:
                fault, cure = (
                    "puts no cost on ending late",
                    f'use --objective "total_tardiness + {objective}"',
                )
            note(
                f"the objective, {objective}, {fault} ({how_many_late(plan)}); "
                f"to meet the due dates, {cure}"
            )
        if loaded.benchmark and loaded.benchmark.best_known and result.minimized == "makespan":
            figures["best_known"] = loaded.benchmark.best_known
        if self.as_json:
            say_json(**figures, **extra)
        else:
            self._say(result, figures)

    def save(self, result: Result) -> dict[str, str]:
        """Write the schedule, if it has a file or is too long to show. Say where, for `--json`."""
        if result.interrupted:
            note("interrupted; this is the best schedule so far")
        if out := self.out or spare_file(result.schedule):
            now = result.now if isinstance(result, Repair) else None
            fjsp.write_schedule(result.schedule, out, now=now, force=self.force)
            if not self.out:
                tell(f"note: the schedule is too long to show, and is in {out}; --out names a file")
        return {"file": str(out)} if out else {}

    def draw(self, result: Result, **replanning: Any) -> None:
        """Write the chart, if that was asked for."""
        if self.gantt:
            from fjsp.visual import save_chart

            save_chart(result.schedule, self.gantt, notes=notes(), fold=self.fold, **replanning)

    def figures(self, result: Result) -> dict[str, object]:
        """Return what `--json` prints of any search."""
        return (
            {
                "objective": result.objective,
                "minimized": result.minimized,
                "tie_break": result.tie_break,
                "makespan": result.schedule.makespan,
                "lower_bound": result.lower_bound,
                "gap": round(result.gap, 6),
                "status": result.status,
                "runtime": round(result.runtime, 3),
                "iterations": result.iterations,
                "algorithm": result.algorithm,
                "seed": result.seed,
            }
            | lateness(result.schedule)
            | _purchases(result.schedule)
        )

    def _say(self, result: Result, figures: dict[str, object]) -> None:
        if not self.out and len(result.schedule.operations) <= _MOST_LINES_SHOWN:
            rows = fjsp.io.to_rows(result.schedule)
            say_table([list(rows[0]), *(list(row.values()) for row in rows)])
            say("")
        shop = shop_index(result.schedule.instance)
        aim = result.minimized + f", then {result.tie_break}" * bool(result.tie_break)
        shown: dict[str, object] = {"minimized": aim, result.minimized: result.objective}
        shown |= {name: value for name, value in figures.items() if name not in _ONLY_IN_JSON}
        shown |= {"gap": f"{result.gap:.2%}", "runtime": f"{result.runtime:.2f} s"}
        if has_weak_bound(result):
            shown["gap"] = "unknown: the lower bound is too weak to judge this schedule by"
        if late := result.schedule.late_jobs():
            shown["late_jobs"] = f"{len(late):,} of {len(shop.jobs):,}: {listed(late)}"
        if purchases := result.schedule.purchases():
            shown["to_buy"] = listed(
                [spell_quantity(shop.materials[n], q) for n, q, *_ in purchases]
            )
        if shop.time_unit:
            shown["time_unit"] = shop.time_unit
        if shop.clock:
            shown["ends"] = shop.at(result.schedule.makespan)
        say_table((name.replace("_", " "), value) for name, value in shown.items())


def solve(
    source: Input,
    *,
    goal: Goal,
    search: Search,
    initial: Annotated[Path | None, typer.Option(help="A schedule to start from.")] = None,
    now: Now = None,
    reading: Reading,
) -> None:
    """Find a schedule. Ctrl-C stops early and keeps the best one."""
    search.require_outputs(inputs := reading.files(source, initial))
    loaded = reading.load(source)
    loaded = loaded._replace(shop=at_present(loaded.shop, reading.moment(now, "--now")))
    start = reading.schedule(initial, loaded.shop) if initial else None
    with search.arguments(goal.name_in(loaded.shop), inputs) as arguments:
        result = fjsp.solve(loaded.shop, initial=start, **asdict(goal), **arguments)
    search.deliver(result, loaded)
    search.draw(result)


def spare_file(schedule: Schedule) -> Path | None:
    """Return a name in a new private folder, if a schedule is too long to show."""
    is_long = len(schedule.operations) > _MOST_LINES_SHOWN
    return Path(mkdtemp(prefix="fjsp-"), "plan.json") if is_long else None


def lateness(schedule: Schedule) -> dict[str, object]:
    """Return what `--json` says of due dates, if the shop has any."""
    return (
        {"late_jobs": len(schedule.late_jobs())}
        if shop_index(schedule.instance).has_due_dates
        else {}
    )


def _purchases(schedule: Schedule) -> dict[str, object]:
    bought = [each._asdict() for each in schedule.purchases()]
    return {"to_buy": bought} if bought else {}


def at_present(shop: Instance, now: float | datetime | None) -> Instance:
    """Return a shop with the present that the user has given."""
    if now is None or (time := shop_index(shop).present(now)) == shop.now:
        return shop
    if shop.now is not None and still_running(shop_index(shop)):
        own = shop_index(shop).at(shop.now)
        raise FjspError(f"the file reports running work as of {own}; change its now there")
    return shop.replace(now=time)


def compile_ahead() -> None:
    """Compile every optimizer now, for a container or a shared install."""
    say(f"The compiled code is in {fjsp.optimizers.compile_ahead()}.")
