"""A smaller or plainer shop that has a schedule whenever the true one has.

The exact model can take it, and what is impossible in it is impossible in the true shop.
"""

from collections.abc import Collection, Sequence
from typing import Any, TypeVar

from fjsp.domain.constraints.primitives import MaxLag
from fjsp.domain.constraints.relations import NoIdle
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.machine import Machine
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.resource import Resource
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.state import Actual
from fjsp.domain.subshops import with_ample_stock, with_jobs, without
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.diagnosis.earliest import Facts
from fjsp.optimizers.hard_limits import limits_that_are

Owner = TypeVar("Owner", Machine, Resource)


def loosened(instance: Instance, facts: Facts, jobs: Collection[str]) -> Instance:
    """Return a shop with some jobs only, in which nothing pauses and all fixed work is reported."""
    return _Loosening(facts, jobs).of(instance)


class _Loosening:
    """In the looser shop every operation can start when it did, and ends no later.

    An earlier end could break a greatest wait, so that goes wherever the end may move.
    """

    def __init__(self, facts: Facts, jobs: Collection[str]) -> None:
        self._facts, self._shop, fixed = facts, facts.shop, facts.past.fixed
        begun = ScheduleIndex(self._shop, [*fixed.values()])
        self._keys = {key for key in self._shop.operations if key.job in jobs}
        self._keys |= {key for key, line in fixed.items() if line.end > facts.past.now}
        # Without its last load, a machine would seem to be blocked by an earlier one.
        self._keys |= {line.key for name in begun.turns for line in begun.loads(name)[-1]}
        self._is_part = len(self._keys) < len(self._shop.operations)
        places = [(key, m) for key in self._keys if key not in fixed for m in facts.works(key)]
        pausing = [place for place in places if facts.may_pause(*place)]
        self._ending_sooner: set[OperationKey] = set()
        self._pausing = {key for key, _ in pausing}
        self._tireless_machines = {machine for _, machine in pausing}
        needs = (need for place in pausing for need in self._shop.needs(*place))
        self._tireless_resources = {name for need in needs for name in need.any_of}

    def of(self, instance: Instance) -> Instance:
        shop, machines = self._shop, _without_breaks(instance.machines, self._tireless_machines)
        if self._is_part:  # By way of work that is left out, a setup might be shorter.
            machines = [machine.replace(setups={}) for machine in machines]
        steps: dict[str, list[Operation]] = {}
        for key in filter(self._keys.__contains__, shop.operations):
            steps.setdefault(key.job, []).append(self._operation(key))
        whole = {name for name, own in steps.items() if len(own) == len(shop.jobs[name].operations)}
        jobs = [
            shop.jobs[name].replace(operations=own, **{} if name in whole else {"routes": ()})
            for name, own in steps.items()
        ]
        lags = limits_that_are(MaxLag, shop, self._facts.limits)
        broken = (rule for rule, arcs, _ in lags if any(a in self._ending_sooner for a, _ in arcs))
        resources = _without_breaks(instance.resources, self._tireless_resources)
        things = {"machines": machines, "resources": resources}
        part = with_jobs(
            instance, jobs, **things, materials=with_ample_stock(instance), now=self._facts.past.now
        )
        relations = shop_index(part).constraints.relations
        return without(part, [*broken, *filter(self._may_break, relations)])

    def _may_break(self, rule: Rule) -> bool:
        """Say whether a relation could fail for what is left out, or for an earlier end."""
        for relation in (own := self._shop.constraints.relations.get(rule, ())):
            if isinstance(relation, NoIdle) or not self._keys.issuperset(relation.operations):
                return True
            if not self._ending_sooner.isdisjoint(relation.operations):
                return True
        return not own

    def _operation(self, key: OperationKey) -> Operation:
        shop, operation = self._shop, self._shop.operations[key]
        changes: dict[str, Any] = {"after": [k for k in shop.predecessors[key] if k in self._keys]}
        if line := self._facts.past.fixed.get(key):
            changes["actual"], may_end_sooner = self._reported(line)
        else:
            in_a_batch = any(shop.machines[name].batch_capacity for name in operation.durations)
            may_end_sooner = key in self._pausing or (in_a_batch and self._is_part)
        self._ending_sooner.update([key] * may_end_sooner)
        return operation.replace(**changes)

    def _reported(self, line: ScheduledOperation) -> tuple[Actual, bool]:
        """Return a fixed line as a report, and whether it then ends sooner."""
        now, end, calendar = self._facts.now, to_ticks(line.end), self._shop.calendars[line.machine]
        known: dict[str, Any] = {"machine": line.machine, "start": line.start}
        if end <= now:
            unknown = ["start"] if self._shop.is_placeless(line) else []
            return Actual.model_validate(known | {"end": line.end, "estimated": unknown}), False
        left, ends_sooner = end - now, False
        if line.machine not in self._tireless_machines:
            left = calendar.working_time(now, end)
            ends_sooner = calendar.earliest(now, left, may_pause=True)[1] < end
        own = self._shop.reported.get(line.key)
        resources = (own and own.resources) or line.resources
        return Actual(**known, remaining=from_ticks(left), resources=resources), ends_sooner


def _without_breaks(owners: Sequence[Owner], names: Collection[str]) -> list[Owner]:
    return [o.replace(downtime=(), shifts=()) if o.name in names else o for o in owners]
