"""Whatever befalls a plan, limits on change never cost the repair."""

import random
from collections import Counter

import pytest

from fjsp import InfeasibleError, Job, generate, quote, reschedule, roll, solve
from fjsp.optimizers.search import cooling
from fjsp.optimizers.search.team import Team
from tests.domain.test_resources import WEEK
from tests.limited_shops import CALENDARS, PLAIN, SHARING, limited_shop
from tests.sharing import sharing_shop
from tests.shops import random_schedule

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
QUICK = {"iterations": 60, "workers": 1}
CALM = [{"freeze": 4}, {"freeze": 30}, {"max_changes": 1}]
CALM += [{"freeze": 9, "max_changes": most} for most in (0, 2)]
UNTIED = (*PLAIN, *CALENDARS, *SHARING)
SEEDS = range(40)


def disrupted(plan, rng):
    """Return a shop with a rush order, in which some machines and people stop, and the present."""
    shop, now = plan.instance, rng.randint(0, int(plan.makespan) // 2)
    for _ in range(rng.randint(1, 3)):
        owner, since = rng.choice([*shop.machines, *shop.resources]), now + rng.randint(0, 5)
        replace = shop.replace_machine if owner in shop.machines else shop.replace_resource
        shop = replace(owner.name, downtime=[*owner.downtime, (since, since + rng.randint(1, 20))])
    steps = [step.replace(after=None) for step in rng.choice(shop.jobs).operations]
    return shop.replace(jobs=[*shop.jobs, Job(name="rush", operations=steps, due=now)]), now


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shop_without_hard_limits_always_gets_a_calm_repair(seed):
    rng = random.Random(seed)
    shop = sharing_shop(seed, jobs=7) if seed % 2 else limited_shop(seed, UNTIED, 16, share=0.8)
    plan = solve(shop, "tabu", iterations=200, workers=1).schedule
    shop, now = disrupted(plan, rng)
    calm = rng.choice(CALM)
    objective = rng.choice(["makespan", "total_tardiness", "total_tardiness + total_earliness"])
    repair = reschedule(plan, shop, now, objective=objective, **calm, **QUICK)
    for new in (repair.schedule, quote(plan, shop, "rush", now, **calm, **QUICK).schedule):
        assert new.check()
        soon = [old for old in plan.operations if now <= old.start < now + calm.get("freeze", 0)]
        assert all(new[old.key].start >= old.start for old in soon)


@pytest.mark.parametrize("seeds", [SEEDS[:20], SEEDS[20:]], ids=str)
def test_most_shops_with_back_arcs_get_a_checked_plan_and_the_rest_a_reason(seeds, monkeypatch):
    monkeypatch.setattr("fjsp.optimizers.diagnosis.inquiry.Inquiry.ask_the_model", lambda _: None)
    outcomes = Counter(outcome for seed in seeds for outcome in repairs_with_back_arcs(seed))
    assert outcomes["repaired"] > 1.5 * len(seeds)


def repairs_with_back_arcs(seed):
    rng = random.Random(seed)
    shop = limited_shop(seed, ("max_wait", "blocking", *UNTIED), 10).replace(**WEEK)
    try:
        plan = solve(shop, "tabu", iterations=200, workers=1).schedule
    except InfeasibleError:
        return
    (changed, now), calm = disrupted(plan, rng), rng.choice([*CALM, {}]) | QUICK
    same = reschedule(plan, shop, now, **calm)
    assert same.objective < plan.evaluate(same.minimized) or same.changes == ()
    assert all(change.before.start >= now for change in same.changes)
    attempts = [
        lambda: reschedule(plan, changed, now, **calm),
        lambda: quote(plan, changed, "rush", now, **calm),
        lambda: reschedule(plan, roll(changed, shop.date_of(now), plan), 0, **calm),
    ]
    for attempt in attempts:
        try:
            assert attempt().schedule.check()
            yield "repaired"
        except InfeasibleError as error:
            assert error.relaxation or "held to" in str(error)  # noqa: PT017
            yield "refused"


def test_a_repair_searches_on_if_its_first_guess_of_the_pace_was_too_high(monkeypatch):
    lengths, left = [], iter([1e6])
    monkeypatch.setattr(Team, "steps_left", lambda team: next(left, 5000 - team.context.iterations))
    monkeypatch.setattr(cooling, "_settle", lambda team: lengths.append(team.context.iterations))
    plan = random_schedule(shop := generate(8, 3, seed=1), 1)
    reschedule(plan, shop, 0, objective="total_flow_time", iterations=5000, workers=1)
    assert lengths[0] > 3000
