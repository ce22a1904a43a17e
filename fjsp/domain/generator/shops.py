"""Making a random shop: it is drawn, then planned, and then given the rules that the plan keeps."""

import random
from collections.abc import Collection, Sequence

from fjsp.domain.generator.drawing import FAMILIES, draw_shop
from fjsp.domain.generator.extras import add_extras
from fjsp.domain.generator.layout import Layout
from fjsp.domain.generator.limits import add_limits
from fjsp.domain.generator.planning import make_plan
from fjsp.domain.generator.planting import plant
from fjsp.domain.generator.recipe import FIELDS, LayoutName, Recipe
from fjsp.domain.generator.supplies import add_materials
from fjsp.domain.index.families import expecting_unused
from fjsp.domain.instance import Instance
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation


def generate(
    jobs: int = 10,
    machines: int = 5,
    operations: int | None = None,
    *,
    fields: Collection[str] = FIELDS,
    seed: int = 0,
    layout: LayoutName = "flexible",
    times: tuple[int, int] | None = None,
) -> Instance:
    """Return a random shop that has a schedule. The same arguments give the same shop.

    Jobs are released over the first half of the time that the work should take, and are due up to
    40% of that time later than they could be done alone.

    Hard rules are taken from a rough plan. Each job's deadline is 10% after it ends there, and not
    before it is due. There are a few constraints of each type, and their lags and the windows are
    near that plan's times. A shop that is too small for a rule goes without it.

    Args:
        jobs: How many jobs.
        machines: How many machines.
        operations: How many operations each job has: by default 5, or in a job shop or a flow
            shop one for each machine. A further route adds one.
        fields: Any of `"release"`, `"due"`, `"weight"`, `"after"`, `"lag"`, `"setups"`,
            `"downtime"`, `"shifts"` and `"resumable"`, which are the default, and `"product"`,
            `"quantity"`, `"data"`, `"now"`, `"actual"`, `"pin"`, `"not_begun"`, `"needs"`,
            `"count"`, `"batch_capacity"`, `"size"`, `"travel"`, `"deadline"`, `"max_wait"`,
            `"blocking"`, `"windows"` (operations' own releases and deadlines), `"routes"`,
            `"unlimited"`, `"no_idle"`, `"rate"`, `"costs"`, `"precedence"`, `"same_machine"`,
            `"different_machines"`, `"consecutive"`, `"no_overlap"`, `"same_order"`,
            `"materials"`, `"overlap"`, `"pieces"`, `"hand_over"`, `"valid_from"` and `"valid_to"`.
            `()` gives the textbook problem.
        seed: The source of all randomness.
        layout: In a `"flexible"` shop, an operation has one to three neighbouring machines, whose
            times differ by up to a third. In a `"job_shop"` it has one, and each job visits each
            machine once. In a `"flow_shop"` all jobs do so in the same order.
        times: The least and the greatest processing time, as whole minutes. Left out, they are 10
            and 100, and slower machines take longer.

    Raises:
        FjspError: A count or a time is out of range, or a field or the layout is unknown.
    """
    recipe = Recipe(jobs, machines, operations, fields, seed, layout, times)
    return _make(recipe, with_plan=recipe.needs_a_plan)[0]


def known_plan(
    jobs: int = 10,
    machines: int = 5,
    operations: int | None = None,
    *,
    fields: Collection[str] = FIELDS,
    seed: int = 0,
    layout: LayoutName = "flexible",
    times: tuple[int, int] | None = None,
) -> Schedule:
    """Return the feasible schedule behind the shop that `generate` gives, for tests to compare."""
    shop, lines = _make(Recipe(jobs, machines, operations, fields, seed, layout, times), True)
    return Schedule(instance=shop, operations=lines)


def _make(recipe: Recipe, with_plan: bool) -> tuple[Instance, Sequence[ScheduledOperation]]:
    layout, rng, lines = Layout(recipe), random.Random(recipe.seed), list[ScheduledOperation]()
    draft = draw_shop(recipe, layout, rng)
    with expecting_unused(FAMILIES):
        if with_plan:
            plan = make_plan(draft, layout)
            add_limits(draft, recipe, plan, rng)
            lines = plant(draft, recipe, layout, plan)
            if "materials" in recipe.fields:
                add_materials(draft, plan, recipe.random_for("materials"))
        add_extras(draft, recipe, layout)
        return Instance.model_validate(draft), lines
