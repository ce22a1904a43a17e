"""The default optimizer."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress

from fjsp.domain.index.fields import LABELS, fields_beyond
from fjsp.domain.support.model import Model
from fjsp.optimizers.context import Context
from fjsp.optimizers.cpsat.reach import beyond_the_model, can_prove, may_pause
from fjsp.optimizers.dispatching.dispatch import starting_plan
from fjsp.optimizers.dispatching.slopes import Slopes
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.run import Run, context_of
from fjsp.optimizers.search.black_box import anneal_functions
from fjsp.optimizers.search.cooling import cool_until_feasible
from fjsp.optimizers.search.evolution import (
    TABU_SEARCH,
    Breeding,
    Founder,
    annealing_of,
    evolve,
    population_size,
)
from fjsp.optimizers.search.flow.line import stages_of
from fjsp.optimizers.search.lists.rounds import search_lists
from fjsp.optimizers.search.prioritizing import prioritize
from fjsp.optimizers.search.reinsertion.reinserter import STEP_WEIGHT
from fjsp.optimizers.search.surrogates import head_start, order_whole_jobs
from fjsp.optimizers.search.sweeps import is_large
from fjsp.optimizers.search.tabu import (
    SUPPORTED,
    follows_paths,
    search,
    search_alone,
    search_anew,
    started,
)
from fjsp.optimizers.search.team import Budget, Team
from fjsp.optimizers.search.variants import Search, through_variants

# A proof is tried on shops of up to this many operations and options, for a share of the time.
# The makespan of an assembly shop is often settled by its longest chain, which reaches further.
_REACH = 100, 600
_ASSEMBLY_REACH = 300, 2_500
_PAUSING_REACH = 25, 150
_BOTTLENECK_REACH = 2_500
# Until the search is compiled, the first one has this many steps over the number of operations.
_FIRST_VISITS = 60_000
_PRIORITY_SHARE = 0.05
_PROOF_SHARE = 0.25
_LONG_RUN_SECONDS, _LONGEST_PROOF_SECONDS = 20, 120
# With an iteration limit, that many steps buy one of CP-SAT's deterministic seconds.
_STEPS_PER_EFFORT = 4_000_000


class Auto(Model):
    """The best that the budget allows: a population of local searches, and a proof for small shops.

    An iteration is one step of each worker's search.
    """

    def optimize(self, run: Run) -> None:
        """Search until there is a proof, or until a limit."""
        through_variants(_search_briefly, _search, _prove_variants)(context_of(run))


def _search_briefly(context: Context) -> None:
    (search_anew if context.encoding.is_within(SUPPORTED) else _search)(context)


def _search(context: Context) -> None:
    encoding = context.encoding
    if context.objective.functions:
        anneal_functions(context, _search)
        return
    if not encoding.is_within(SUPPORTED):
        from fjsp.optimizers.search.decomposition import decompose

        decompose(context, _proof_budget(context) if _is_within_reach(context) else None)
        return
    with started(context) as (team, rules):
        if encoding.is_repair or (not follows_paths(team) and is_large(encoding)):
            search_alone(team, rules)
            return
        search(team, _first_steps(team))
        if not context.should_stop() and _is_within_reach(context):
            _try_to_prove(team)
        if follows_paths(team):
            if stages_of(encoding):
                order_whole_jobs(team, search_anew)
            elif search_lists(team):
                search(team)
            slopes = Slopes(encoding, rules)
            with _exact_search_beside(context):
                _breed(team, TABU_SEARCH, [(slopes if slopes.has_flow else rules).random_plan])
        elif encoding.may_wait:
            search_alone(team, rules)
        elif not context.should_stop():
            head_start(team, search_anew)
            cool_until_feasible(team)
            tuner = prioritize(team, rules, Budget(team, _PRIORITY_SHARE))
            search(team, _first_steps(team))
            if search_lists(team):
                search(team)
            breeding = annealing_of(len(context.instance.jobs))
            _breed(team, breeding, [rules.random_plan, tuner.random_plan])


def _first_steps(team: Team) -> float:
    """Return the length of a first search. It must not make a small shop wait for the compiler."""
    context, operations = team.context, len(team.best.plan.order)
    weight = STEP_WEIGHT if context.encoding.may_wait else 1
    steps = min(200 * operations / weight, 1 + team.steps_left() / 25)
    # With an iteration limit the schedule must not depend on what has been compiled.
    is_free = context.iteration_limit is None and team.searchers[0].is_compiled
    interpreted = _FIRST_VISITS / (operations + 20) / context.workers / weight
    return steps if is_free else min(steps, interpreted)


def _breed(team: Team, breeding: Breeding, founders: list[Founder]) -> None:
    while not team.context.should_stop():
        if size := population_size(team, breeding):
            evolve(team, size, breeding, founders)
        else:
            search(team)


def _is_within_reach(context: Context) -> bool:
    encoding = context.encoding
    is_assembly = fields_beyond(encoding.index, LABELS) == ["after"] and encoding.is_for_makespan
    operations, options = _ASSEMBLY_REACH if is_assembly else _REACH
    if encoding.free <= operations and may_pause(encoding).any():
        operations, options = _PAUSING_REACH
    is_worth_it_anyway = encoding.has_relations or bool(encoding.index.relays)
    return (
        encoding.free <= operations
        and len(encoding.shop.options.machine) - len(encoding.past.fixed) <= options
        and (not encoding.side or encoding.side.count_choices() <= options)
        and (can_prove(encoding) or (is_worth_it_anyway and not beyond_the_model(encoding)))
    )


def _try_to_prove(team: Team) -> None:
    from fjsp.optimizers.cpsat.optimizer import solve_exactly

    context = team.context
    with suppress(UnsupportedError):
        plan, _ = solve_exactly(context, team.best.plan, *_proof_budget(context))
        team.consider(team.best._replace(value=context.encoding.value(plan), plan=plan))


def _exact_search_beside(context: Context) -> AbstractContextManager[None]:
    """The clock decides what a proof finds, so a run with an iteration limit has none."""
    is_long = context.iteration_limit is None and (context.time_limit or 0) >= _LONG_RUN_SECONDS
    is_near = context.encoding.is_for_makespan and context.encoding.free <= _BOTTLENECK_REACH
    if not (is_long and is_near) or context.should_stop():
        return nullcontext()
    from fjsp.optimizers.search.long_runs import exact_search_beside

    return exact_search_beside(context)


def _prove_variants(context: Context, improve: Callable[[Search], None]) -> None:
    if context.commitments or not _is_within_reach(context) or not context.closest():
        return
    improve(_take_first_steps)  # CP-SAT may find nothing, and the user may stop before it ends.
    if not context.should_stop() and (hint := context.closest()):
        from fjsp.optimizers.cpsat.optimizer import solve_exactly

        with suppress(UnsupportedError):
            solve_exactly(context, context.encoding.plan(hint), *_proof_budget(context))


def _take_first_steps(context: Context) -> None:
    if context.objective.functions or not context.encoding.is_within(SUPPORTED):
        starting_plan(context)
        return
    with started(context) as (team, _):
        search(team, _first_steps(team))


def _proof_budget(context: Context) -> tuple[float, float | None]:
    """Return the seconds and the effort that a proof may take."""
    if context.iteration_limit is not None:
        return math.inf, 0.5 + context.iteration_limit / _STEPS_PER_EFFORT
    if context.time_limit is None:
        return math.inf, None
    return min(_LONGEST_PROOF_SECONDS, _PROOF_SHARE * (context.time_limit - context.elapsed)), None
