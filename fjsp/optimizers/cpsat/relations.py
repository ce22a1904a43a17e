"""The relations between places and turns in the exact model. Time lags are in `excesses.py`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from fjsp.domain.constraints.relations import (
    Adjacency,
    CommonSequence,
    Disjunction,
    MachineLink,
    NoIdle,
    Relation,
)
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.option_encoding import NOT_RUN
from fjsp.optimizers.core.timetable import setup_time
from fjsp.optimizers.cpsat.model import Literal, ShopModel
from fjsp.optimizers.cpsat.routes import RouteModel

Time = cp_model.LinearExprT


class _Run(NamedTuple):
    """When something runs, if some literals hold."""

    start: Time
    end: Time
    when: Sequence[cp_model.LiteralT] = ()


class RelationModel:
    """Adds relations that hold only where a literal says so.

    Args:
        model: The model.
        encoding: What it was built from.
        shop: The same shop, with its limits.
        routes: The model's.
    """

    def __init__(
        self, model: ShopModel, encoding: Encoding, shop: ShopIndex, routes: RouteModel
    ) -> None:
        self._shop, self._model, self._encoding = model, model.model, encoding
        self._index, self._numbers, self._routes = shop, encoding.numbers, routes

    def add(self, relation: Relation, kept: cp_model.LiteralT) -> None:
        """Make a relation hold if it is to be kept."""
        match relation:
            case MachineLink():
                self._link_machines(relation, kept)
            case Adjacency():
                self._make_neighbours(relation.operations, kept)
            case Disjunction():
                self._keep_apart(relation.groups, kept)
            case CommonSequence():
                self._keep_one_sequence(relation, kept)
            case NoIdle():
                self._keep_busy(relation.machine, kept)

    def _machines(self, key: OperationKey) -> dict[str, Literal]:
        return {m: on for m, on in self._shop.machines(self._numbers[key]).items() if m != NOT_RUN}

    def _run(self, key: OperationKey) -> _Run:
        number, point = self._numbers[key], self._shop.point
        return _Run(
            point(number, is_end=False), point(number, is_end=True), self._shop.runs(number)
        )

    def _require_any(self, ways: Iterable[Any], when: Sequence[cp_model.LiteralT]) -> None:
        self._shop.watch_the_time()
        literals = []
        for way in ways:
            literals.append(literal := self._model.new_bool_var(""))
            self._model.add(way).only_enforce_if(literal)
        self._model.add_bool_or(literals).only_enforce_if(when)

    def _order(
        self, first: _Run, second: _Run, machine: str, when: Sequence[cp_model.LiteralT]
    ) -> None:
        """Let one run precede another on a machine, or have just the same times."""
        own, when = self._index.machines[machine], [*when, *first.when, *second.when]
        if own.batch_capacity or own.unlimited:
            self._model.add(first.start <= second.start).only_enforce_if(when)
            self._require_any([first.start < second.start, first.end <= second.end], when)
        else:
            self._shop.watch_the_time()
            self._model.add(first.end <= second.start).only_enforce_if(when)

    def _link_machines(self, link: MachineLink, kept: cp_model.LiteralT) -> None:
        model, users = self._model, defaultdict[str, list[Literal]](list)
        reported = self._index.reported
        begun = {reported[key].machine: key for key in link.operations if key in reported}
        for key in [*begun.values(), *(key for key in link.operations if key not in reported)]:
            for machine, is_on in self._machines(key).items():
                users[machine].append(is_on)
        used = [model.new_bool_var("") for _ in users]
        for is_used, own in zip(used, users.values(), strict=True):
            model.add(sum(own) <= (len(own) if link.is_same else 1) * is_used).only_enforce_if(kept)
        if link.is_same:
            model.add_at_most_one(used)

    def _make_neighbours(self, keys: Sequence[OperationKey], kept: cp_model.LiteralT) -> None:
        for place, first in enumerate(keys):
            when = [kept]
            for second in keys[place + 1 :]:
                self._put_next(keys[:place], first, second, [*when, *self._run(second).when])
                if not (runs := self._run(second).when):
                    break
                when += (~each for each in runs)

    def _put_next(
        self,
        earlier: Sequence[OperationKey],
        first: OperationKey,
        second: OperationKey,
        when: list[cp_model.LiteralT],
    ) -> None:
        """If any of the `earlier` runs, a batch mate of the first would lie between."""
        one, other = self._run(first), self._run(second)
        for machine, is_on in self._machines(first).items():
            self._order(one, other, machine, here := [*when, is_on])
            self._keep_from_one_batch(one, other, here)
            for key in self._index.operations:
                is_rival = key not in (first, second) and key not in self._index.reported
                if is_rival and (is_there := self._machines(key).get(machine)) is not None:
                    rival, is_ahead = self._run(key), self._model.new_bool_var("")
                    self._order(rival, one, machine, [*here, is_there, is_ahead])
                    self._order(other, rival, machine, [*here, is_there, ~is_ahead])
                    for each in earlier if self._index.machines[machine].batch_capacity else ():
                        is_inside = [*here, is_there, is_ahead, *self._run(each).when]
                        self._keep_from_one_batch(rival, one, is_inside)

    def _keep_from_one_batch(
        self, first: _Run, second: _Run, when: Sequence[cp_model.LiteralT]
    ) -> None:
        ways = first.start < second.start, first.end < second.end, first.end <= second.start
        self._require_any(ways, when)

    def _keep_apart(
        self, groups: Sequence[Sequence[OperationKey]], kept: cp_model.LiteralT
    ) -> None:
        spans = [
            (self._span(keys), any(key in self._index.reported for key in keys)) for keys in groups
        ]
        for (one, has_begun), (other, has_too) in combinations(spans, 2):
            if not (has_begun and has_too):
                ways = one.end <= other.start, other.end <= one.start
                self._require_any(ways, [kept, *one.when, *other.when])

    def _span(self, keys: Sequence[OperationKey]) -> _Run:
        if not keys[1:]:
            return self._run(keys[0])
        start, end = self._moment(), self._moment()
        for run in map(self._run, keys):
            self._model.add(start <= run.start).only_enforce_if(run.when)
            self._model.add(end >= run.end).only_enforce_if(run.when)
        return _Run(start, end)

    def _moment(self) -> cp_model.IntVar:
        return self._model.new_int_var(self._first_moment, self._shop.horizon, "")

    @cached_property
    def _first_moment(self) -> int:
        starts = (to_ticks(line.start) for line in self._encoding.past.fixed.values())
        return min([0, *starts]) // self._encoding.step

    def _keep_one_sequence(self, sequence: CommonSequence, kept: cp_model.LiteralT) -> None:
        """One literal orders a visit of one job and a visit of another, on all the machines."""
        model, able = self._model, defaultdict[tuple[str, str], list[_Run]](list)
        for key in sequence.operations:
            for machine, is_on in self._machines(key).items():
                if machine in sequence.machines:
                    able[key.job, machine].append(self._run(key)._replace(when=[is_on]))
        literals = defaultdict[object, Literal](lambda: model.new_bool_var(""))
        most = Counter[str]()
        for (job, _), runs in able.items():
            most[job] = max(most[job], len(runs))
        queues = defaultdict[str, list[tuple[tuple[str, int], _Run]]](list)
        for (job, machine), runs in able.items():
            visits = self._in_turn(runs, machine) if runs[1:] else runs
            queues[machine] += (((job, number), visit) for number, visit in enumerate(visits))
            for number in range(1, most[job]):
                comes = visits[number].when[0] if number < len(visits) else 0
                model.add(literals[job, number] == comes).only_enforce_if([kept, *visits[0].when])
        for machine, queue in queues.items():
            for (one, first), (other, second) in combinations(sorted(queue, key=itemgetter(0)), 2):
                if one[0] != other[0]:
                    self._order(first, second, machine, [kept, literals[one, other]])
                    self._order(second, first, machine, [kept, ~literals[one, other]])

    def _in_turn(self, runs: list[_Run], machine: str) -> list[_Run]:
        """Return the first visit, the second and so on, of some operations that may come."""
        model = self._model
        visits = [_Run(self._moment(), self._moment(), [model.new_bool_var("")]) for _ in runs]
        is_it = [[model.new_bool_var("") for _ in visits] for _ in runs]
        for run, row in zip(runs, is_it, strict=True):
            model.add_exactly_one([*row, ~run.when[0]])
            for visit, literal in zip(visits, row, strict=True):
                model.add(visit.start == run.start).only_enforce_if(literal)
                model.add(visit.end == run.end).only_enforce_if(literal)
        for visit, column in zip(visits, zip(*is_it, strict=True), strict=True):
            model.add_exactly_one([*column, ~visit.when[0]])
        for earlier, later in pairwise(visits):
            model.add_implication(later.when[0], earlier.when[0])
            self._order(earlier, later, machine, [])
        return visits

    def _keep_busy(self, machine: str, kept: cp_model.LiteralT) -> None:
        encoding, shop, arrays = self._encoding, self._shop, self._encoding.shop
        lane, hours = encoding.lanes.index(machine), shop.hours(machine)
        last, operation_of = int(shop.begun.last[lane]), arrays.options.operation.tolist()
        options = shop.options_on.get(lane, [])
        if last != NONE and self._index.is_placeless(
            encoding.past.fixed[encoding.keys[operation_of[last]]]
        ):
            last = NONE
        starts = {o: hours.by_moment(shop.start[operation_of[o]]) for o in options}
        frees = {
            o: hours.by_moment(self._freed(operation_of[o])) for o in {*options, last} - {NONE}
        }
        for (first, second), follows in shop.follows.get(lane, {}).items():
            if (before := last if first == NONE else first) != NONE and second != NONE:
                setup = int(setup_time(arrays, before, second))
                self._model.add(starts[second] <= frees[before] + setup).only_enforce_if(
                    [kept, follows]
                )

    def _freed(self, operation: int) -> cp_model.IntVar:
        """Return when an operation leaves its machine, but no time before the shop's now."""
        key, model = self._encoding.keys[operation], self._model
        times = [self._run(key).end, to_ticks(self._index.known_until) // self._encoding.step]
        for other in self._index.constraints.blocking.get(key, ()):
            times.append(awaited := self._moment())
            is_awaited = model.new_bool_var("")
            model.add_bool_and(self._routes.when(key, other)).only_enforce_if(is_awaited)
            model.add(awaited <= self._run(other).start).only_enforce_if(is_awaited)
            model.add(awaited <= 0).only_enforce_if(~is_awaited)
        model.add_max_equality(freed := self._moment(), times)
        return freed
