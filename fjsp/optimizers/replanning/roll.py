"""Rolling a shop on to a new start."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from fjsp.domain.analysis.differences import on_clock_of
from fjsp.domain.constraint_types import narrowed
from fjsp.domain.constraints.relations import CommonSequence, Disjunction, NoIdle
from fjsp.domain.errors import FjspError, require_kind, warn
from fjsp.domain.index.families import expecting_unused, unused_families
from fjsp.domain.index.moments import with_moments
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.validation import Owner
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.job import Job
from fjsp.domain.material import Material, spell_quantity
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.operation import Operation
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.state import Actual
from fjsp.domain.support.model import fields_of
from fjsp.domain.time.clock import require_clock
from fjsp.domain.time.iso import as_datetime
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.commitments import PROGRESS, Commitments, mention_guesses, require_a_present
from fjsp.optimizers.replanning.progress import (
    mention_contradictions,
    overdue_work,
    progress_of,
    shop_as_planned,
)
from fjsp.optimizers.replanning.replay import stopped_since
from fjsp.optimizers.replanning.supplies import with_planned_times, with_purchases_on_order


def roll(instance: Instance, start: date | str, schedule: Schedule | None = None) -> Instance:
    """Return a shop with a new start, in which every date is what it was.

    Finished jobs are dropped, unless work to come still depends on their times or families.
    Work that is running goes on until the new start, which becomes the shop's `now`. Stocks are
    counted anew then, and what had to be bought is on order.

    Args:
        instance: The shop. It needs a `start`.
        start: The new date of time 0.
        schedule: The plan that is under way. What it has begun by the new start gets an `actual`,
            as `reschedule` would take it. That function takes this plan for the new shop too.

    Raises:
        FjspError: The shop has no start, every job is finished, or a report is out of date.
    """
    require_kind(instance, Instance)
    shop = shop_index(instance)
    shift = require_clock(shop.clock).time_of(as_datetime(start))
    now = max(shift, shop.known_until)
    if schedule is None:
        require_a_present(shop)
        past = Commitments.of_shop(shop := shop.along(shop.skipped_like(shop.reported)))
        mention_guesses(shop, past.fixed)
    else:
        require_kind(schedule, Schedule)
        old = on_clock_of(shop, schedule_index(schedule))
        timed = with_planned_times(instance, old, now)
        instance = with_purchases_on_order(timed, old, shift)
        if bought := [
            each.name for each in instance.materials if each != timed.material(each.name)
        ]:
            warn(
                f"took what was short of {listed(bought)} to be bought in time; check those orders"
            )
        shop = shop_index(instance).along(shop.skipped_like(old.by_key))
        waiting = (
            line.key for line in old.lines if line.start < now and line.key in shop.operations
        )
        stale = overdue_work(old, shop, now) + [k for k in waiting if shop.operations[k].not_begun]
        if stopped := [key for key in shop.operations if stopped_since(old, shop, key)]:
            raise FjspError(f"{listed(stopped)} was interrupted after that plan; reschedule first")
        if stale:
            raise FjspError(
                f"the plan is further with {listed(stale)} by then than is reported; mark that "
                f"work done in {PROGRESS}, or if the report still holds, reschedule first"
            )
        past = progress_of(old, planned := shop_as_planned(instance, old, now), now)
        mention_contradictions(old, planned, past)
    roller = _Roller(shop, past._replace(now=now), shift)
    fields: dict[str, Any] = fields_of(instance) | {
        "start": instance.date_of(shift),
        "now": roller.moved(now),
        "machines": [roller.hours(machine) for machine in instance.machines],
        "resources": [roller.hours(resource) for resource in instance.resources],
        "materials": [*roller.materials(has_bought=schedule is None or not shift)],
        "jobs": [roller.job(job) for job in instance.jobs if job.name not in roller.dropped],
    }
    jobs = {job.name for job in fields["jobs"]}
    keys = {key for key in shop.whole.operations if key.job in jobs}
    fields["constraints"] = [*filter(None, (narrowed(c, keys, jobs) for c in instance.constraints))]
    if not jobs:
        raise FjspError("every job is finished by then; add the new orders first")
    families = {operation.family or "" for operation in shop.operations.values()}
    with expecting_unused(families.union(unused_families(shop))):
        return type(instance)(**fields)


def carried_over(instance: Instance) -> Instance:
    """Return a shop that has just rolled on, in which running work ends by itself."""
    if instance.now != 0:
        return instance

    def carried(step: Operation) -> Operation:
        if step.actual is None or step.actual.end is not None:
            return step
        return step.replace(actual=step.actual.replace(estimated=["end"]))

    jobs = [job.replace(operations=[*map(carried, job.operations)]) for job in instance.jobs]
    return instance.replace(jobs=jobs)


class _Roller:
    """Restates the parts of a shop from another start."""

    def __init__(self, shop: ShopIndex, past: Commitments, shift: float) -> None:
        self._shop, self._past, self._shift = shop, past, to_ticks(shift)
        done = {key for key, line in past.fixed.items() if line.end <= past.now}
        open_jobs = {key.job for key in shop.operations if key not in done}
        self.dropped = shop.jobs.keys() - open_jobs - {key.job for key in self._still_felt()}

    def moved(self, time: float) -> float:
        return from_ticks(to_ticks(time) - self._shift)

    def hours(self, owner: Owner) -> Owner:
        return owner.replace(downtime=[(self.moved(a), self.moved(b)) for a, b in owner.downtime])

    def materials(self, has_bought: bool) -> Iterator[Material]:
        """Count the stock at the new start, perhaps with what is short on order."""
        shift, fixed = self._shift, self._past.fixed
        for ledger in self._shop.ledgers.values():
            changes = [*ledger.receipts, *filter(None, [ledger.purchase] * has_bought)]
            stock = to_ticks(ledger.material.stock) + sum(n for time, n in changes if time <= shift)
            receipts = [
                (from_ticks(time - shift), from_ticks(n)) for time, n in changes if time > shift
            ]
            for key in ledger.takers.keys() & fixed.keys():
                is_over = key.job in self.dropped or to_ticks(fixed[key].end) <= shift
                stock -= ledger.takers[key] * (is_over or to_ticks(fixed[key].start) < shift)
            for key in ledger.givers.keys() & fixed.keys():
                is_over = key.job in self.dropped or to_ticks(fixed[key].end) <= shift
                stock += ledger.givers[key] * is_over
            if stock < 0:
                short = spell_quantity(ledger.material, from_ticks(-stock))
                raise FjspError(
                    f"the work until then takes {short} more than there was; correct its stock"
                )
            yield ledger.material.replace(stock=from_ticks(stock), receipts=receipts)

    def job(self, job: Job) -> Job:
        steps = [self._operation(OperationKey(job.name, o.name), o) for o in job.operations]
        return with_moments(job.replace(operations=steps), self.moved)

    def _still_felt(self) -> Iterator[OperationKey]:
        """Yield the fixed operations that work to come waits for, is tied to, or is set up from."""
        shop, fixed = self._shop.whole, self._past.fixed
        for line in {line.machine: line for line in fixed.values()}.values():
            if shop.machines[line.machine].setups or shop.machines[line.machine].no_idle:
                yield line.key
        for relation in shop.constraints.all_relations:
            is_of_machines = isinstance(relation, NoIdle | CommonSequence | Disjunction)
            if not (is_of_machines or fixed.keys() >= {*relation.operations}):
                yield from filter(fixed.__contains__, relation.operations)
        for line in fixed.values():
            for key in (each for each in shop.possible_successors[line.key] if each not in fixed):
                places = shop.choices(key)
                wait = max(shop.constraints.wait(line.key, key, line.machine, m) for m in places)
                is_tied = line.key in shop.blocking or line.key in shop.constraints.max_lags
                if is_tied or to_ticks(line.end) + wait > to_ticks(self._past.now):
                    yield line.key

    def _operation(self, key: OperationKey, operation: Operation) -> Operation:
        changes: dict[str, Any] = {"not_begun": False} if operation.not_begun else {}
        if after := operation.after:
            changes["after"] = [a for a in after if isinstance(a, str) or a[0] not in self.dropped]
        if line := self._past.fixed.get(key):
            now, calendar = self._past.now, self._shop.calendars[line.machine]
            place = {
                "machine": line.machine,
                "start": line.start,
                "resources": line.resources,
                "estimated": self._shop.reported[key].estimated
                if self._shop.is_placeless(line)
                else (),
            }
            left = from_ticks(calendar.working_time(to_ticks(now), to_ticks(line.end)))
            rest = {"end": line.end} if line.end <= now else {"remaining": left}
            changes |= {"actual": Actual.model_validate(place | rest), "pin": None}
        return operation.replace(**changes) if changes else operation
