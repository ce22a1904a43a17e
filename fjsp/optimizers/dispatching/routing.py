"""Choosing a route for each job, which leaves a shop that any engine can take."""

from collections.abc import Collection, Iterator

import numpy as np
from pydantic import ValidationError

from fjsp.domain.constraints.pegging import DeadlockError
from fjsp.domain.errors import CycleError, FjspError, explain
from fjsp.domain.index.contradictions import ContradictionError
from fjsp.domain.index.routes import Skipped, leading_up_to, nearest
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.subshops import along, pegging_like
from fjsp.optimizers.context import Context
from fjsp.optimizers.core.arrays import integers
from fjsp.optimizers.core.option_encoding import NOT_RUN
from fjsp.optimizers.dispatching.rules import cost_of_delay
from fjsp.optimizers.dispatching.variants import Variants
from fjsp.optimizers.jit.compiler import Floats, Integers

# A route for each job that has some, by its number among those that are open.
Choice = tuple[int, ...]

# A machine's time is dearer by this power of its load, in rounds that share the work out.
_LOAD_POWERS, _ROUNDS = (0, 1, 3), 3
_MOST_TURNS, _MOST_TRIES = 30, 300
# The chance that a further job changes its route.
_FURTHER = 0.3


class RouteChoices(Variants[Choice]):
    """The routes that a search may take.

    Attributes:
        routes: For each job with routes, those that are open.
        weights: Likewise, roughly what each route adds to the objective, in steps of work.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        encoding, self.routes = context.encoding, [*self._open_routes()]
        self.is_only_one = all(len(each) == 1 for each in self._shop.routes.values())
        self._skipped = [
            [integers([*map(encoding.numbers.get, r)]) for r in own] for own in self.routes
        ]
        self.weights = self._weights(self._least(np.ones(len(encoding.lanes)))[0])
        self._faults: dict[Choice, ValidationError | DeadlockError] = {}

    def first(self) -> list[Choice]:
        """Return a few choices to begin with, of which none contradicts the shop's constraints."""
        context, former = self._context, self._past.former
        choices = [*map(self._balanced, _LOAD_POWERS)]
        if context.initial is not None:
            choices = [self._like(schedule_index(context.initial).by_key, choices[0])]
        elif former:
            choices = [self._like({*self._past.fixed, *former}, each) for each in choices]
        return [*filter(self.shop, dict.fromkeys(choices))] or [self._mended(choices[0])]

    def shop(self, choice: Choice) -> Instance | None:
        """Return the shop along some routes, unless its constraints or materials rule them out."""
        if choice not in self._faults:
            try:
                skipped = {
                    key for own, n in zip(self.routes, choice, strict=True) for key in own[n]
                }
                index = shop_index(shop := along(self._context.instance, skipped))
                if index.constraints.stocks:
                    pegging_like(index, {}, self._past.fixed)
                return shop
            except (ValidationError, DeadlockError) as error:
                self._faults[choice] = error
        return None

    def near(self, choice: Choice, schedule: Schedule, rng: np.random.Generator) -> Choice | None:
        """Draw other routes for a job or two. Those that weigh little more are the likeliest."""
        weights, drawn = self.weights, [*choice]
        moves = [(j, n) for j, own in enumerate(weights) for n in range(len(own)) if n != choice[j]]
        if not moves:
            return None
        more = np.array([max(0, weights[job][n] - weights[job][choice[job]]) for job, n in moves])
        odds = 1 / (1 + np.searchsorted(np.sort(more), more))
        for move in rng.choice(len(moves), rng.geometric(1 - _FURTHER), p=odds / odds.sum()):
            drawn[moves[move][0]] = moves[move][1]
        return tuple(drawn)

    def _open_routes(self) -> Iterator[list[Skipped]]:
        """A repair keeps the routes of frozen work, and all if its changes are limited."""
        shop, past = self._shop, self._past
        settled = {*past.fixed, *past.frozen, *past.not_before}
        passed, skipped = leading_up_to(settled, shop.predecessors), past.skipped(shop)
        planned = {key.job for key in past.former} if past.most_changes is not None else ()
        for job, routes in shop.routes.items():
            old = max((route for route in routes if route <= skipped), key=len)
            is_alike = (r for r in routes if r.isdisjoint(settled) and r & passed == old & passed)
            yield [old] if job in planned else [*is_alike] or [old]

    def _mended(self, first: Choice) -> Choice:
        """Draw other routes for a job that a contradiction names, until there is none."""
        rng, choice = np.random.default_rng(self._context.seed), [*first]
        for _ in range(_MOST_TRIES + 10 * len(self._shop.stated_constraints)):
            at_fault = _jobs_at_fault(self._faults[tuple(choice)])
            named = [n for n, job in enumerate(self._shop.routes) if job in at_fault]
            job = int(rng.choice(named or len(choice)))
            choice[job] = int(rng.integers(len(self.routes[job])))
            if self.shop(tuple(choice)):
                return tuple(choice)
        fault = explain(self._faults[first])[0]
        raise FjspError(f"found no routes that the constraints allow; along the shortest, {fault}")

    def _like(self, run: Collection[OperationKey], otherwise: Choice) -> Choice:
        jobs = {key.job for key in run}
        return tuple(
            own.index(nearest(own, run)) if job in jobs else number
            for job, own, number in zip(self._shop.routes, self.routes, otherwise, strict=True)
        )

    def _least(self, prices: Floats) -> tuple[Floats, Integers]:
        """Return the least price of running each operation, and the option that has it."""
        encoding, shop = self._encoding, self._encoding.shop
        options, goal = shop.options, shop.goal
        price = prices[options.machine] * options.duration
        if goal.total_cost:
            cost = options.fee + shop.machines.rate[options.machine] * options.duration
            price = price * bool(delay := cost_of_delay(encoding)) + goal.total_cost * cost / (
                delay or 1
            )
        price[np.array([name == NOT_RUN for name in encoding.lanes])[options.machine]] = np.inf
        best = integers(np.lexsort((price, options.operation))[shop.operations.first_option[:-1]])
        return price[best], best

    def _weights(self, amounts: Floats) -> list[Floats]:
        saved = [np.array([amounts[each].sum() for each in own]) for own in self._skipped]
        return [each.max() - each for each in saved]

    def _balanced(self, power: int) -> Choice:
        """Let one job after another take its cheapest route, at prices that follow the loads."""
        options, count = self._encoding.shop.options, len(self._encoding.lanes)
        has_a_queue = np.arange(count) < len(self._shop.machines)
        choice = [int(each.argmin()) for each in self.weights]
        # Jobs that all decide at once would all leave a busy machine together.
        turns = np.array_split(np.arange(len(choice)), min(len(choice), _MOST_TURNS))
        best = self._least(np.ones(count))[1]
        for turn in turns * _ROUNDS if power else ():
            skipped = [own[n] for own, n in zip(self._skipped, choice, strict=True)]
            deciding = [each for job in turn for each in self._skipped[job]]
            run = np.delete(best, np.concatenate([*skipped, *deciding]))
            loads = np.bincount(options.machine[run], options.duration[run], count)
            mean = loads[has_a_queue].mean() + 1e-9
            amounts, cheapest = self._least(((loads * has_a_queue + mean) / (2 * mean)) ** power)
            for job in turn:
                choice[job] = int(np.argmax([amounts[each].sum() for each in self._skipped[job]]))
                own = np.concatenate(self._skipped[job])
                best[own] = cheapest[own]
        return tuple(choice)


def _jobs_at_fault(error: ValidationError | DeadlockError) -> set[str]:
    match isinstance(error, ValidationError) and error.errors()[0].get("ctx", {}).get("error"):
        case CycleError(cycle=keys) | ContradictionError(operations=keys):
            return {job for job, _ in keys}
    return set()
