"""A plan for a shop whose limits cannot all be kept."""

from fjsp.optimizers.context import Context
from fjsp.optimizers.cpsat.reach import can_prove
from fjsp.optimizers.dispatching.dispatch import in_first_variants, starting_plan
from fjsp.optimizers.search.cooling import cool
from fjsp.optimizers.search.tabu import SUPPORTED, started

# Smaller shops are left to the exact model, which needs no compiler.
_LEAST_OPERATIONS = 100
# The steps are this over a searcher's size, which is about a second's worth.
_VISITS = 30_000_000
# A small shop that the model cannot take gets so many for each pair of operations.
_STEPS_PER_PAIR = 8


def closest_plan(context: Context) -> None:
    """Offer a plan that breaks the limits little."""
    if context.encoding.index.has_variants:
        in_first_variants(context, closest_plan)
        return
    if not context.encoding.is_within(SUPPORTED):
        starting_plan(context)
        return
    with started(context) as (team, _):
        if (free := context.encoding.free) >= _LEAST_OPERATIONS:
            cool(team, 1 + _VISITS // (team.searchers[0].size + 100))
        elif free and not can_prove(context.encoding):
            cool(team, _STEPS_PER_PAIR * free**2)
