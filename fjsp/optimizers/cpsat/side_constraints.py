"""The exact model of a shop with resources, batches or travel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
from ortools.sat.python import cp_model

from fjsp.domain.time.calendar import Period
from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, arc_heads, indices
from fjsp.optimizers.cpsat.hours import Hours
from fjsp.optimizers.cpsat.model import Literal, ShopModel
from fjsp.optimizers.jit.compiler import Indices


class SideModel(ShopModel):
    """An operation's length follows from its crew and its batch.

    The member of a batch with the lowest number leads it: it stands for the batch on its machine,
    and holds what the machine needs.
    """

    def _build(self) -> None:
        self._rules = rules = self._encoding.shop.side
        self._traits = rules.traits.view(np.recarray)
        assert self._encoding.side
        self._labels = self._encoding.side.labels
        self._longest = int(
            max(self._traits.duration.max(), rules.choices["duration"].max(initial=0))
        )
        self._lengths: dict[int, cp_model.IntVar] = {}
        self._spans: dict[int, cp_model.IntVar] = {}  # The same, with pauses.
        self._own_time: dict[int, cp_model.IntVar] = {}
        self._crews: dict[int, list[dict[int, Literal]]] = {}
        self._joins: dict[tuple[int, int], Literal] = {}
        self._leads = [self.model.new_bool_var("") for _ in self._operation]
        self._holds: dict[int, list[tuple[cp_model.IntervalVar, int]]] = defaultdict(list)
        # By resource or relay, the holds that do not last through pauses.
        self._present: dict[str, list[cp_model.IntervalVar]] = defaultdict(list)
        self._held_for = cache(self._time_held)
        super()._build()
        for option in self._crews:
            self._add_holds(option)
        self._add_resources()
        if rules.sites > 1:
            self._add_travel()

    def load(self, options: list[int]) -> cp_model.LinearExpr:
        """Return the time of the loads that some options lead."""
        return cp_model.LinearExpr.sum([self._if(self._leads[o], self._length(o)) for o in options])

    def plan(self, solution: Sequence[int]) -> Plan:
        """Return the plan with the machines, order, crews and batches of a solution."""
        plan, width, begun = super().plan(solution), self._rules.width, len(self._fixed)
        crews, batch = np.full(len(plan.order) * width, NONE), np.full(len(plan.order), NONE)
        for operation, option in enumerate(plan.option.tolist()):
            for slot, choices in enumerate(self._crews.get(option, ()), operation * width):
                crews[slot] = next(c for c, chosen in choices.items() if solution[chosen.index])
        for (leader, member), joins in self._joins.items():
            if solution[joins.index]:
                batch[[self._operation[leader], self._operation[member]]] = leader
        order = sorted(plan.order[begun:], key=lambda o: (solution[self.start[o].index], batch[o]))
        return plan._replace(order=indices([*plan.order[:begun], *order]), crews=crews, batch=batch)

    def crew(self, option: int) -> list[dict[int, Literal]]:
        """Return for each need of an option whether each of its choices meets it."""
        return [choices for _, choices in self._stated(option)]

    def _stated(self, option: int) -> Iterator[tuple[int, dict[int, Literal]]]:
        """Yield an option's needs with their choices, but for those of further units."""
        for need, choices in enumerate(self._crews[option], self._traits.first_need[option]):
            if self._rules.needs["count"][need]:
                yield need, choices

    def _hinted_leaders(self) -> Indices:
        order, leader = self._hint.order, self._hinted.side.leader
        lowest = np.arange(len(order))
        np.minimum.at(lowest, leader, np.arange(len(order)))
        return indices(order[lowest[leader[order]] == order])

    def _if(self, literal: Literal, time: cp_model.LinearExprT) -> cp_model.IntVar:
        """Return a time where a literal holds, and otherwise 0."""
        either = self.model.new_int_var(0, self._longest, "")
        self.model.add(either == time).only_enforce_if(literal)
        self.model.add(either == 0).only_enforce_if(~literal)
        return either

    def _length(self, option: int) -> cp_model.IntVar:
        return self._lengths[self._operation[option]]

    def _add_length(self, operation: int, options: range) -> None:
        model, start = self.model, self.start[operation]
        least = min(self._duration[option] for option in options)
        own = length = model.new_int_var(least, self._longest, "")
        if (self._traits.kind[options] != NONE).any():
            length = model.new_int_var(least, self._longest, "")
        self._lengths[operation], self._own_time[operation] = length, own
        span = length
        if not self._pausing.isdisjoint(options):
            span = model.new_int_var(least, max(self._longest, self.horizon), "")
        self._spans[operation] = span
        model.new_interval_var(start, span, self.end[operation], "")
        for option in options:
            traits, chosen = self._traits[option], self.chosen[option]
            model.add(start >= int(traits.release)).only_enforce_if(chosen)
            model.add(start <= min(self.horizon, int(traits.last_start))).only_enforce_if(chosen)
            self._intervals[option] = model.new_optional_interval_var(
                start, span, self.end[operation], self._leads[option], ""
            )
            self._add_crew(option, own)
            if option in self._pausing:
                self._add_ways_to_pause(option)
            elif span is not length:
                model.add(span == length).only_enforce_if(chosen)

    def _add_ways_to_pause(self, option: int) -> None:
        """Work pauses whenever its machine stops, or anybody who stays to its end."""
        operation, shop = self._operation[option], self._encoding.index
        span = self._spans[operation]
        teams = [*map(self._by_calendar, self._held_to_the_end(option))]
        for work in self._lengths_of(option):
            takes = self.model.new_bool_var("")
            self.model.add(self._length(option) == work).only_enforce_if(takes)
            self.model.add(self._length(option) != work).only_enforce_if(~takes)
            for crew in product(*teams):
                hours = shop.calendar_with(self._machine_of(option), (name for name, _ in crew))
                when = [self.chosen[option], takes, *(is_on_it for _, is_on_it in crew)]
                self._add_pauses(operation, span, hours, work, when)

    def _held_to_the_end(self, option: int) -> Iterator[dict[int, Literal]]:
        for need, choices in self._stated(option):
            if self._rules.needs["first"][need] == NEVER:
                yield choices

    def _by_calendar(self, choices: dict[int, Literal]) -> list[tuple[str, Literal]]:
        """Return a name for each calendar, and whether any with that calendar is chosen."""
        groups = defaultdict(list)
        for choice in choices:
            groups[self._rules.choices["calendar"][choice]].append(choice)
        found = [(group, self.model.new_bool_var("")) for group in groups.values()]
        for group, is_chosen in found:
            self.model.add(sum(choices[choice] for choice in group) == is_chosen)
        return [(self._labels[group[0]], each) for group, each in found]

    def _lengths_of(self, option: int) -> list[int]:
        """Return every working time that an option can have, by its crew or its batch."""
        rules, kind = self._rules, self._traits.kind[option]
        mates = rules.traits[[option] if kind == NONE else self._traits.kind == kind]
        times = {*mates["duration"].tolist()}
        for first, count in {*mates[["first_need", "needs"]].tolist()}:
            for begin, end, *_ in rules.needs[first : first + count].tolist():
                times.update(rules.choices["duration"][begin:end].tolist())
        return sorted(time for time in times if time >= self._traits.least[option])

    def _worked_to_end(
        self, option: int, by_start: cp_model.IntVar, hours: Hours
    ) -> cp_model.LinearExprT:
        if option in self._pausing and self._traits.needs[option]:  # It may pause for a person.
            return hours.by_moment(self.end[self._operation[option]])
        return super()._worked_to_end(option, by_start, hours)

    def _add_crew(self, option: int, time: cp_model.IntVar) -> None:
        model, rules, traits, chosen = (
            self.model,
            self._rules,
            self._traits[option],
            self.chosen[option],
        )
        needs = rules.needs[traits.first_need : traits.first_need + traits.needs].tolist()
        if not any(sets_time for *_, sets_time in needs):
            model.add(time == int(traits.duration)).only_enforce_if(chosen)
        self._crews[option], is_hinted = [], self._hint.option[traits.operation] == option
        for slot, (first, last, _, count, _, sets_time) in enumerate(
            needs, traits.operation * rules.width
        ):
            if not count:
                followers, before = rules.choices["follower"].tolist(), self._crews[option][-1]
                self._crews[option].append({followers[c]: each for c, each in before.items()})
                continue
            choices = {choice: model.new_bool_var("") for choice in range(first, last)}
            model.add_exactly_one([*choices.values(), ~chosen])
            self._crews[option].append(choices)
            for choice, literal in choices.items():
                model.add_hint(literal, bool(is_hinted and self._hinted.side.crews[slot] == choice))
                duration = rules.choices["duration"][choice]
                if sets_time:
                    model.add(
                        time == int(traits.duration if duration == NONE else duration)
                    ).only_enforce_if(literal)

    def _add_machine(self, machine: int, options: list[int], breaks: list[Period]) -> None:
        self._keep_out_of(
            breaks, [self._intervals[o] for o in options if o not in self._pausing], 1
        )
        leaders, members = defaultdict[int, list[Literal]](list), defaultdict[int, list[int]](list)
        for leader, member in combinations((o for o in options if self._traits.kind[o] != NONE), 2):
            self.watch_the_time()
            if self._traits.kind[leader] == self._traits.kind[member]:
                leaders[member].append(self._add_joining(leader, member))
                members[leader].append(member)
        for option in options:
            self.model.add_exactly_one(
                [self._leads[option], *leaders[option], ~self.chosen[option]]
            )
            self._add_batch(option, members[option])
            self._stay_for(option, members[option])
        self.model.add_no_overlap([*map(self._stay, options)])

    def _stay_for(self, leader: int, members: list[int]) -> None:
        """A batch frees its machine when the last of its members has left."""
        if not (
            staying := [member for member in members if self._operation[member] in self.leaves]
        ):
            return
        model, vacated = self.model, self.model.new_int_var(0, self.horizon, "")
        model.add(vacated >= self._vacated.get(leader, self.end[self._operation[leader]]))
        for member in staying:
            leaves = self.leaves[self._operation[member]]
            model.add(vacated >= leaves).only_enforce_if(self._joins[leader, member])
        self._vacated[leader] = vacated

    def _add_joining(self, leader: int, member: int) -> Literal:
        model, first, second = self.model, self._operation[leader], self._operation[member]
        joins = self._joins[leader, member] = model.new_bool_var("")
        model.add_implication(joins, self._leads[leader])
        model.add(self.start[first] == self.start[second]).only_enforce_if(joins)
        model.add(self.end[first] == self.end[second]).only_enforce_if(joins)
        if not self._pausing.isdisjoint([leader, member]):
            model.add(self._length(leader) == self._length(member)).only_enforce_if(joins)
        for slot in range(self._traits.common[leader]):
            theirs = {self._labels[c]: each for c, each in self._crews[member][slot].items()}
            for choice, literal in self._crews[leader][slot].items():
                model.add_bool_or([~joins, ~literal, theirs[self._labels[choice]]])
        return joins

    def _add_batch(self, leader: int, members: list[int]) -> None:
        model, traits, own = self.model, self._traits, self._own_time
        longest = own[self._operation[leader]]
        if members:
            joins = [self._joins[leader, member] for member in members]
            sizes = cp_model.LinearExpr.weighted_sum(joins, traits["size"][members].tolist())
            model.add(sizes <= int(traits.capacity[leader] - traits["size"][leader]))
            times = [
                self._if(j, own[self._operation[m]]) for j, m in zip(joins, members, strict=True)
            ]
            times.append(longest)
            model.add_max_equality(longest := model.new_int_var(0, self._longest, ""), times)
        model.add(self._length(leader) == longest).only_enforce_if(self._leads[leader])

    def _add_holds(self, option: int) -> None:
        self.watch_the_time()
        model, traits = self.model, self._traits[option]
        for need, choices in self._stated(option):
            for choice, chosen in choices.items():
                holds = chosen
                if need - traits.first_need < traits.common and traits.kind != NONE:
                    holds = model.new_bool_var("")
                    model.add_min_equality(holds, [chosen, self._leads[option]])
                self._hold(option, need, choice, holds)

    def _hold(self, option: int, need: int, choice: int, holds: Literal) -> None:
        """Where a literal holds, let an option have a resource, or all of a relay."""
        first, count = self._rules.needs[["first", "count"]][need].tolist()
        start, (length, end) = self.start[self._operation[option]], self._held_for(option, first)
        hold = self.model.new_optional_interval_var(start, length, end, holds, "")
        self._holds[choice].append((hold, count))
        if option not in self._pausing or first < NEVER:
            self._present[self._labels[choice]].append(hold)

    def _time_held(self, option: int, first: int) -> tuple[cp_model.IntVar, cp_model.IntVar]:
        """Return for how long and until when an option has what it needs for some first steps."""
        model, operation = self.model, self._operation[option]
        if first >= (NEVER if option in self._pausing else self._longest):
            return self._spans[operation], self.end[operation]
        length, end = model.new_int_var(0, first, ""), model.new_int_var(0, self.horizon, "")
        model.add_min_equality(length, [first, self._spans[operation]])
        model.add(end == self.start[operation] + length)
        return length, end

    def _add_resources(self) -> None:
        shop, choices = self._encoding.index, self._rules.choices
        holds, units = defaultdict[int, list[tuple[cp_model.IntervalVar, int]]](list), {}
        for choice, own in self._holds.items():
            name, member = self._labels[choice], choice
            for _ in shop.members(name):
                resource, first, last, *_, member = choices[member].tolist()
                holds[resource] += own
                units[resource] = self._rules.free[first:last].tolist()
        for resource, own in holds.items():
            intervals, demands = zip(*own, strict=True)
            begun = [self.model.new_fixed_size_interval_var(0, t, "") for t in units[resource] if t]
            everything = [*intervals, *begun]
            self.model.add_cumulative(
                everything, [*demands, *[1] * len(begun)], len(units[resource])
            )
        for name, present in self._present.items():
            count = min(len(present), shop.resources[shop.members(name)[0]].count)
            self._keep_out_of(self._breaks(shop.resource_calendars[name]), present, max(1, count))

    def _keep_out_of(
        self, breaks: list[Period], intervals: list[cp_model.IntervalVar], count: int
    ) -> None:
        """Unlike `add_no_overlap`, this lets an interval of no length lie in a break."""
        if breaks:
            stops = [self.model.new_fixed_size_interval_var(a, b - a, "") for a, b in breaks]
            demands = [1] * len(intervals) + [count] * len(stops)
            self.model.add_cumulative([*intervals, *stops], demands, count)

    def _add_travel(self) -> None:
        operations, rules, site = self._shop.operations, self._rules, self._traits.site.tolist()
        first = operations.first_option.tolist()
        arcs = np.stack([operations.predecessors, arc_heads(operations), operations.lags], axis=1)
        for before, after, lag in arcs[operations.is_carried > 0].tolist():
            self.watch_the_time()
            ready = self.end[before] + lag
            for one, other in product(
                range(*first[before : before + 2]), range(*first[after : after + 2])
            ):
                if trip := int(rules.travel[site[one] * rules.sites + site[other]]):
                    both = [self.chosen[one], self.chosen[other]]
                    self.model.add(self.start[after] >= ready + trip).only_enforce_if(both)
