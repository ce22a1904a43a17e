"""A stretch of a plan as a small shop of its own, and the plan with that shop's schedule in it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from fjsp.domain.constraints.relations import CommonSequence, NoIdle
from fjsp.domain.instance import Instance
from fjsp.domain.names import OperationKey
from fjsp.domain.operation import Operation
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.subshops import with_jobs
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.optimizers.commitments import Commitments
from fjsp.optimizers.core.arrays import NONE, Plan, indices
from fjsp.optimizers.core.encoding import Encoding


class Window:
    """Some neighbours in a plan's order, which are free to change. All before them stays.

    Args:
        encoding: The whole shop.
        plan: Its plan.
        places: Those of the neighbours, once the plan is in order of time.
        takes_chains: Whether to take in whatever must follow them in time, wherever it is now.

    Attributes:
        plan: In order of time.
        table: Its times.
        inside: The operations that are free.
        later: Those that come after them.
        rim: Those of them that the free ones can hold up directly.
        past: The earlier work that is still felt, and when the window begins.
        lines: Of all these but the rest of the later ones.
    """

    def __init__(self, encoding: Encoding, plan: Plan, places: slice, takes_chains: bool) -> None:
        self._encoding, self.table = encoding, (table := encoding.timetable(plan))
        self.plan = plan = self._in_order_of_time(encoding.settled(plan, table))
        order: list[int] = plan.order.tolist()
        self._loads = [*range(len(order))] if not len(plan.batch) else plan.batch.tolist()
        self._machine: list[int] = encoding.shop.options.machine[plan.option].tolist()
        inside = self._with_loads(order[places], order[len(encoding.past.fixed) :])
        self._earlier = order[: order.index(inside[0])]
        rest = order[len(self._earlier) :]
        self.inside = self._with_chains(inside, rest) if takes_chains else inside
        self.later = _apart_from(rest, self.inside)
        self.rim = self._with_loads(self._held_up(), self.later)
        since = max([0, *table.start[self._earlier[-1:]].tolist()])
        felt = self._with_loads(self._still_felt(since), self._earlier)
        self.lines = encoding.lines(plan, table, [*felt, *self.inside, *self.rim])
        now = max(encoding.past.now, from_ticks(since * encoding.step))
        self.past = Commitments(now, {line.key: line for line in self.lines[: len(felt)]})

    def shop(self) -> Instance:
        """Return the shop of its lines. Only the jobs that end inside count for anything."""
        encoding, shop = self._encoding, self._encoding.index
        keys = {line.key for line in self.lines}
        steps: dict[str, list[Operation]] = {}
        for key in sorted(keys, key=encoding.numbers.__getitem__):
            after = [other for other in shop.predecessors[key] if other in keys]
            steps.setdefault(key.job, []).append(shop.operations[key].replace(after=after))
        going_on = {encoding.keys[operation].job for operation in self.later}
        jobs = [
            job.replace(operations=own, weight=job.weight * (job.name not in going_on))
            for job, own in zip(map(shop.jobs.__getitem__, steps), steps.values(), strict=True)
        ]
        return with_jobs(encoding.instance, jobs)

    def spliced(self, schedule: Schedule) -> Plan:
        """Return the whole plan with the free operations as a schedule of that shop has them."""
        encoding, found, plan = self._encoding, schedule_index(schedule), self.plan.copy()
        free = {encoding.keys[operation] for operation in self.inside}
        start, order = np.maximum(0, self.table.start), []
        for line in (line for line in found.running_order() if line.key in free):
            order.append(number := encoding.numbers[line.key])
            plan.option[number] = option = encoding.option_of(line)
            start[number] = to_ticks(line.start) // encoding.step
            if side := encoding.side:
                plan.crews.reshape(len(start), side.arrays.width)[number] = side.crew(
                    option, line.resources
                )
                plan.batch[number] = encoding.numbers[found.load_of(line)[0].key]
        plan = plan._replace(order=indices([*self._earlier, *order, *self.later]))
        return plan._replace(start=start * encoding.is_anchored) if encoding.may_wait else plan

    def _in_order_of_time(self, plan: Plan) -> Plan:
        begun, place = len(self._encoding.past.fixed), np.argsort(plan.order)
        rest = plan.order[begun:]
        turn = place[plan.batch[rest]] if len(plan.batch) else place[rest]
        order = rest[np.lexsort((place[rest], turn, self.table.start[rest]))]
        return plan._replace(order=indices([*plan.order[:begun], *order]))

    def _with_loads(self, some: Iterable[int], among: Sequence[int]) -> list[int]:
        """Return those of some operations that are among others, with their batches, in order."""
        loads = {self._loads[operation] for operation in some}
        return [operation for operation in among if self._loads[operation] in loads]

    def _with_chains(self, inside: list[int], rest: Sequence[int]) -> list[int]:
        encoding, shop, is_open = self._encoding, self._encoding.index, {*rest}
        found, stack = set[int](), [*inside]
        while stack:
            if (operation := stack.pop()) in is_open and operation not in found:
                found.add(operation)
                key = encoding.keys[operation]
                tied = (
                    shop.successors[key]
                    if key in shop.blocking
                    else shop.constraints.max_lags.get(key, ())
                )
                stack += self._numbers([*tied, *shop.awaited[key]])
                stack += self._partners[operation]
                stack += self._with_loads([operation], rest) if shop.has_batches else ()
        return [operation for operation in rest if operation in found]

    def _held_up(self) -> set[int]:
        encoding, shop, table = self._encoding, self._encoding.index, self.table
        found = {*{self._machine[each]: each for each in reversed(self.later)}.values()}
        for operation in self.inside:
            found.update(self._numbers(shop.successors[encoding.keys[operation]]))
            found.update(self._partners[operation])
        if encoding.side and shop.all_needs:
            crews = table.side.crews.reshape(len(encoding.keys), -1)[self.later]
            holders, _ = np.nonzero(crews != NONE)
            resources = encoding.shop.side.choices["resource"][crews[crews != NONE]]
            found.update(self.later[n] for n in holders[np.unique(resources, return_index=True)[1]])
        return found

    def _still_felt(self, since: int) -> set[int]:
        encoding = self._encoding
        found = {*{self._machine[each]: each for each in self._earlier}.values()}
        found.update(np.flatnonzero(self.table.end > since).tolist())
        for operation in (*self.inside, *self.rim):
            found.update(self._numbers(encoding.index.predecessors[encoding.keys[operation]]))
            found.update(self._partners[operation])
        return found

    @cached_property
    def _partners(self) -> defaultdict[int, list[int]]:
        """The operations that a relation names with each one. Those of machines are too many."""
        partners = defaultdict[int, list[int]](list)
        for relation in self._encoding.index.constraints.all_relations:
            if not isinstance(relation, NoIdle | CommonSequence):
                for operation in (own := self._numbers(relation.operations)):
                    partners[operation] += own
        return partners

    def _numbers(self, keys: Iterable[OperationKey]) -> list[int]:
        return [self._encoding.numbers[key] for key in keys]


def _apart_from(operations: Sequence[int], others: Iterable[int]) -> list[int]:
    taken = {*others}
    return [operation for operation in operations if operation not in taken]
