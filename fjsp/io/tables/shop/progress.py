"""From rows of progress to actuals. What a row leaves out is estimated, and marked as that."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.interruption import pieces_of
from fjsp.domain.index.routes import handed_on, leading_up_to, still_open
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import time_left
from fjsp.domain.index.validation import fault_in_actual
from fjsp.domain.names import OperationKey, listed, unknown
from fjsp.domain.orders.stages import WAITING
from fjsp.domain.state import Actual, is_carried_over
from fjsp.domain.time.ticks import as_duration, from_ticks, to_ticks
from fjsp.io.errors import Question, quoted
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, is_flag, is_not_possible, read_flag, read_name
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.side_constraints.at_work import AtWork
from fjsp.io.tables.shop.state_rows import Entry, Steps
from fjsp.io.tables.shop.statuses import read_status
from fjsp.io.tables.shop.work import Work
from fjsp.io.tables.table import Column
from fjsp.io.text.spelling import Spellings

FIELDS = ("status", *schema.ACTUALS)


@dataclass
class _Report:
    """What a row says of one operation."""

    entry: Entry
    status: str
    values: dict[str, Any] = field(default_factory=dict)
    is_stated: bool = True

    @property
    def is_carried_over(self) -> bool:
        """Whether it only stands until somebody reports."""
        return self.status == "running" and self.values.get("estimated") == ["end"]


class Progress:
    """Reads the progress of one shop.

    Attributes:
        not_begun: The operations that rows say are open, where nothing else says so.
        short: The share that is done of each that has ended with less than all.
    """

    def __init__(
        self, shop: ShopIndex, steps: Steps, groups: Groups, cells: Cells, crews: AtWork
    ) -> None:
        self._crews = crews
        self._shop, self._steps, self._cells = shop, steps, cells
        self._groups = {name: (name,) for name in shop.machines} | dict(groups)
        self._machines = Spellings(self._groups)
        self.not_begun: list[OperationKey] = []
        self.short: dict[OperationKey, float] = {}
        self._predecessors = shop.predecessors
        self._running = Counter[str]()
        self._actuals: dict[OperationKey, Actual] = {}

    def actuals(self, entries: Iterable[Entry]) -> dict[OperationKey, Actual]:
        """Return what has happened. Each table records the faults in its rows."""
        reports: dict[OperationKey, _Report] = {}
        for entry in entries:
            for key in self._keys(report) if (report := self._read(entry)) else ():
                if not report or (first := reports.setdefault(key, report)) is report:
                    continue
                if first.is_carried_over:
                    reports[key] = report
                elif not report.is_carried_over:
                    other = first.entry.table.sheet.place
                    where = f' of "{other.sheet}"' * (other != entry.table.sheet.place)
                    where = f"row {first.entry.row.number}{where}"
                    fault = f"{key} is also in {where}; keep the latest report"
                    entry.table.problems.add(entry.table.at(entry.row), fault)
        self._follow_routes(reports)
        self._add_earlier_steps(reports)
        shop = self._shop
        before = shop.predecessors
        if shop.optional:
            before = handed_on(before, shop.order, shop.optional, may_run=True)
        followed = {o for key, r in reports.items() if r.status != "open" for o in before[key]}
        self.not_begun = [
            key
            for key, report in reports.items()
            if report.status == "open"
            and (key in followed or (report.is_stated and self._shop.now is None))
        ]
        begun = {
            key: r for key in self._shop.order if (r := reports.get(key)) and r.status != "open"
        }
        # Machines that are named are taken first, so that a guess avoids them.
        machines = {key: self._candidates(key, report) for key, report in begun.items()}
        chosen = {
            key: self._choose(machines[key], begun[key])
            for key in sorted(begun, key=lambda k: len(machines[k]))
        }
        for key, report in begun.items():
            table, row, _ = report.entry
            if report.status == "done" and (share := report.values.get("done", 1)) < 1:
                self.short[key] = share
            try:
                self._actuals[key] = self._actual(key, report, chosen[key], len(machines[key]) > 1)
            except FjspError as error:
                table.problems.add(table.at(row), f"{key} {error}")
        self._mention_overlaps(begun)
        self._begin_waits()
        return self._actuals

    def _read(self, entry: Entry) -> _Report | None:
        table, row, keys = entry = self._on_its_route(entry)
        readers: dict[str, Callable[[Cell, Column], Any]] = {
            "status": lambda cell, _: read_status(cell),
            "actual_machine": self._machine,
            "actual_start": self._time,
            "actual_end": self._time,
            "remaining": partial(self._length, keys[0].job),
            "done": partial(share_of, self._cells, self._shop, keys[0]),
            "left": partial(share_of, self._cells, self._shop, keys[0]),
            "estimated": lambda cell, _: read_name(cell).replace(",", " ").split(),
        }
        given = {n: table.fields[n] for n in readers if not is_not_possible(table.cell(row, n))}
        values: dict[str, Any] = {
            n: table.read(row, c, _with(readers[n], c)) for n, c in given.items()
        }
        if None in values.values():
            return None
        if values.get("status") == "interrupted":  # It has become an operation of its own.
            values = {n: v for n, v in values.items() if n not in ("done", "left")}
            values["status"] = "done"
        if "left" in values:
            values.setdefault("done", 1 - values.pop("left"))
        is_whole = "actual_end" in values or values.get("done", 0) >= 1
        has_begun = (
            is_whole or "actual_start" in values or values.get("done") or "remaining" in values
        )
        is_stated = "status" in values or "done" in values
        is_overdone = values.get("done", 0) > 1 and "remaining" not in values
        if is_overdone and values.keys().isdisjoint({"status", "actual_end"}):
            table.at(row).note("more than the whole quantity is done, so took it to be finished")
        status = values.pop("status", "done" if is_whole else "running" if has_begun else "open")
        status = self._settled(entry, status, values)
        if status == "carried over" and is_whole:
            status = "done"
        elif status == "carried over":
            status, values["estimated"] = "running", ["end"]
        elif status == "running" and values.keys() >= {"remaining", "done"}:
            table.at(row).note("took the time remaining, and not the quantity done")
        fault = None
        if status == "cancelled":
            fault = "a step that is cancelled cannot be planned; remove it, or mark it done"
        elif status == "open" and (is_whole or values.get("done") or "actual_start" in values):
            fault = "its status says that it has not begun, but the rest of the row that it has"
        elif status == "running" and is_overdone:
            fault = (
                "it is running, but more than its whole quantity is done; mend that or its status"
            )
        elif status == "running" and "actual_end" in values:
            fault = "it is running, but has an end; give the time remaining instead"
        elif (
            len(keys) > 1 and status != "open" and (status == "running" or values.keys() - {"done"})
        ):
            fault = "it names no step; without one, a row can only say that the whole job is done"
            fault = (
                f"the step has several operations; {entry.which_one}"
                if entry.names_a_step
                else fault
            )
        if fault:
            table.problems.add(table.at(row), fault)
        return None if fault else _Report(entry, status, values, is_stated)

    def _on_its_route(self, entry: Entry) -> Entry:
        """Of the operations that a step has on several routes, keep those of the row's machine."""
        table, row, keys = entry
        routes = self._shop.routes.get(keys[0].job, []) if entry.names_a_step else []
        ways = {tuple(key for key in keys if key not in skipped) for skipped in routes} - {()}
        if len(ways) < 2:
            return entry
        name = self._machines.find(str(table.cell(row, "actual_machine")))
        named, steps = {*self._groups.get(name or "", ())}, self._shop.operations
        able = [own for own in ways if not named.isdisjoint(steps[own[0]].durations)]
        if len(able) != 1:
            fault = f"several routes have this step; give the order its route, or {entry.which_one}"
            table.problems.add(table.at(row), fault)
        return entry._replace(keys=[*(able or sorted(ways))[0]])

    def _settled(self, entry: Entry, status: str, values: dict[str, Any]) -> str:
        """Return a row's status. Where its figures say otherwise, ask which counts."""
        table, row, keys = entry
        whole = self._shop.operations[keys[0]].durations.values()
        if status == "done" and values.get("done", 1) < 1:
            setting, doubt = "done_in_part", "it has ended, but not all of its quantity is done"
            choices = {
                "running": "the rest is still to be made",
                "done": "it is finished anyway, with fewer pieces",
            }
        elif status == "open" and "remaining" in values and values["remaining"] not in whole:
            setting, doubt = "open_with_time", "it is open, but has only some time remaining"
            choices = {"running": "it has begun", "open": "all of it is still to do"}
        else:
            return status
        if (answer := getattr(table.options, setting)) is None:
            table.problems.ask(Question(table.at(row), doubt, (setting,), choices))
        if answer == "running":
            values.pop("actual_end", None)
        return answer or status

    def _machine(self, cell: Cell, _: Column) -> str:
        if (name := self._machines.find(read_name(cell))) is None:
            raise FjspError(unknown("machine", read_name(cell), self._groups))
        return name

    def _time(self, cell: Cell, column: Column) -> float:
        return self._shop.time(self._cells.moment(cell, column))

    def _length(self, job: str, cell: Cell, column: Column) -> float:
        heading = column.heading
        is_bare = heading.whole in ("remaining", "left") and not heading.unit
        has_unit = self._cells.span(cell, heading) is not None
        if heading.aside or (is_bare and not has_unit and self._shop.jobs[job].quantity):
            raise FjspError(
                'this may count pieces; head it "time remaining" or "quantity remaining"'
            )
        return self._cells.duration(cell, column)

    def _keys(self, report: _Report) -> list[OperationKey]:
        """Return the operations of a row. A whole job that is done has taken one route."""
        table, row, keys = report.entry
        routes = self._shop.routes.get(keys[0].job, [])
        if report.status == "open" or report.entry.names_a_step or not (keys[1:] and routes[1:]):
            return keys
        table.at(row).note(f'took "{keys[0].job}" to have gone by its first route')
        return [key for key in keys if key not in routes[0]]

    def _follow_routes(self, reports: Mapping[OperationKey, _Report]) -> None:
        """Pass over the operations that may be skipped, given those that have begun."""
        if not (shop := self._shop).routes:
            return
        begun = {key for key, report in reports.items() if report.status != "open"}
        passed = leading_up_to(begun, shop.predecessors) - reports.keys()
        optional = set[OperationKey]()
        for job, routes in shop.routes.items():
            optional.update(*(left := still_open(routes, begun, passed)))
            if not left:
                own = [key for key in reports if key.job == job and key in begun & shop.optional]
                table, row, _ = reports[own[-1]].entry
                fault = f"{listed(own)} have begun, but no route has them all"
                table.problems.add(table.at(row), fault)
        self._predecessors = handed_on(shop.predecessors, shop.order, optional - begun)

    def _add_earlier_steps(self, reports: dict[OperationKey, _Report]) -> None:
        """What a step that has begun had to wait for is done, unless a row says otherwise."""
        implied = []
        for key in reversed(self._shop.order) if reports else ():
            if (report := reports.get(key)) and report.status != "open":
                for other in self._predecessors[key]:
                    if other not in reports:
                        reports[other] = _Report(report.entry, "done")
                        implied.append(other)
        if implied:
            place = reports[implied[0]].entry.table.sheet.place
            place.note(f"took {listed(implied[::-1])} to be done, since a later step has begun")

    def _candidates(self, key: OperationKey, report: _Report) -> list[str]:
        able = self._shop.choices(key)
        named = self._groups.get(report.values.get("actual_machine", ""), able)
        return [machine for machine in named if machine in able] or [*named]

    def _choose(self, machines: list[str], report: _Report) -> str:
        machine = min(machines, key=self._running.__getitem__)
        self._running[machine] += report.status == "running" and not report.is_carried_over
        return machine

    def _actual(self, key: OperationKey, report: _Report, machine: str, is_guess: bool) -> Actual:
        shop, values, operation = self._shop, report.values, self._shop.operations[key]
        start, end = values.get("actual_start"), values.get("actual_end")
        held, work = self._crews.of(report.entry, key, machine, report.status == "running")
        estimated: list[Any] = ["machine"] * is_guess + ["start"] * (start is None)
        before = [
            self._actuals[other] for other in self._predecessors[key] if other in self._actuals
        ]
        since = max([0, *(each.start if each.end is None else each.end for each in before)])
        fields: dict[str, Any] = {"start": start}
        if report.status == "running":
            fields["start"] = next(time for time in (start, shop.now, since) if time is not None)
            fields["remaining"] = self._remaining(key, values, machine, work)
            estimated += ["remaining"] * values.keys().isdisjoint({"remaining", "done"})
        elif end is not None:
            first = from_ticks(to_ticks(end) - to_ticks(work))
            fields = {"start": first if start is None else start, "end": end}
        else:
            # A lag must not be counted from too early an end.
            first = since if start is None else start
            last = first if start is None or shop.now is None else min(start + work, shop.now)
            last = max(
                first, last, (shop.now or 0) if operation.lag or self._is_waited_on(key) else first
            )
            fields = {"start": last if start is None else start, "end": last}
            estimated.append("end")
        try:
            actual = Actual(
                machine=machine,
                resources=held,
                **fields,
                estimated=values.get("estimated") or estimated,
            )
        except ValueError:
            raise FjspError("can have only machine, start, end and remaining estimated") from None
        if fault := fault_in_actual(shop, actual):
            raise FjspError(fault)
        if actual.end is None and shop.now is not None and "estimated" not in values:
            if (left := time_left(shop, key, actual, shop.now)) < 0:
                raise FjspError(
                    "has run for longer than it takes; give the time remaining or the quantity done"
                )
            actual = actual.replace(remaining=from_ticks(left))
        return actual

    def _remaining(
        self, key: OperationKey, values: Mapping[str, Any], machine: str, work: float
    ) -> float:
        """Return the time left. Once a piece is done, so is the setup."""
        if "remaining" in values or not (done := min(1, values.get("done", 0))):
            return float(values.get("remaining", work))
        draft = next(each for each in self._steps[key.job] if each.name == key.operation)
        for name, time in draft.durations.items():
            if isinstance(time, Work) and time.per_piece and machine in self._groups.get(name, ()):
                return max(0, work - time.setup) * (1 - done)
        return work * (1 - done)

    def _is_waited_on(self, key: OperationKey) -> bool:
        shop = self._shop
        return any(WAITING in shop.operations[other].durations for other in shop.successors[key])

    def _begin_waits(self) -> None:
        """Nobody reports on a wait: it begins when its step ends."""
        shop, actuals = self._shop, self._actuals
        for key in shop.order if WAITING in shop.machines and shop.now is not None else ():
            time, before = shop.operations[key].durations.get(WAITING), self._predecessors[key]
            ends = [actuals[other].end if other in actuals else None for other in before]
            if time is None or key in actuals or not ends or None in ends:
                continue
            calendar, now = shop.calendars[WAITING], to_ticks(shop.now or 0)
            since = max(
                to_ticks(end or 0) + to_ticks(shop.operations[o].lag)
                for o, end in zip(before, ends, strict=True)
            )
            start, end = calendar.earliest(since, to_ticks(time), may_pause=True)
            if start <= now:
                left = (
                    {"end": end} if end <= now else {"remaining": calendar.working_time(now, end)}
                )
                times = {name: from_ticks(t) for name, t in (left | {"start": start}).items()}
                actuals[key] = Actual.model_validate({"machine": WAITING, **times})

    def _mention_overlaps(self, reports: Mapping[OperationKey, _Report]) -> None:
        for key, actual in self._actuals.items():
            if (
                actual.end is None
                and not is_carried_over(actual)
                and self._running[actual.machine] > 1
                and "machine" not in actual.estimated
                and not self._shop.machines[actual.machine].batch_capacity
                and actual.machine not in self._shop.unlimited
            ):
                table, row, _ = reports[key].entry
                table.at(row).note(
                    f'took {key} to run on "{actual.machine}" at once with other work'
                )


def share_of(cells: Cells, shop: ShopIndex, key: OperationKey, cell: Cell, column: Column) -> float:
    """Return a quantity or a percentage as a share of an operation."""
    if is_flag(cell) and not str(cell).isdecimal():
        return float(read_flag(cell))
    text = cell.rstrip("% ") if isinstance(cell, str) else cell
    number, quantity = as_duration(cells.number(text)), pieces_of(shop, key)
    if text != cell:
        return number / 100
    if (
        "%" in column.label
        or "percent" in column.heading.whole
        or column.heading.whole == "progress"
    ):
        if 0 < number <= 1:
            raise FjspError(
                f"{quoted(cell)} may be a share or a percentage; give the quantity done"
            )
        return number / 100
    if not quantity and number:
        raise FjspError(f'"{key.job}" has no quantity; give it one, or give the time remaining')
    return number / (quantity or 1)


def _with(read: Callable[[Cell, Column], Any], column: Column) -> Callable[[Cell], Any]:
    return lambda cell: read(cell, column)
