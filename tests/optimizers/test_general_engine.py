"""CP-SAT over windows, and a rule that is only translated: no engine has been told of it."""

import pytest

from fjsp import InfeasibleError, Instance, Job, Operation, UnsupportedError, generate, solve
from fjsp.domain.checking import checker
from fjsp.domain.checking.violation import violation
from fjsp.domain.constraints import rules, translation
from fjsp.domain.constraints.primitives import MaxLag
from fjsp.domain.constraints.rules import Rule, Wording
from fjsp.domain.generator import FIELDS
from fjsp.domain.index import fields
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers import CpSat, support
from tests.limited_shops import EVERYTHING, limited_shop
from tests.shops import op, shop_of, two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")


@pytest.fixture
def fresh(monkeypatch):
    """An operation's `data` may say within what time of its predecessors it must start."""

    def limited(shop):
        for key, step in shop.operations.items():
            if "within" in step.data:
                yield key, step.data["within"]

    def translate(shop):
        for key, most in limited(shop):
            arcs = [(before, key) for before in shop.predecessors[key]]
            yield MaxLag(Rule("data", *key), arcs, to_ticks(most))

    def check(plan):
        for key, most in limited(plan.shop):
            for before in map(plan.by_key.get, plan.shop.predecessors[key]):
                if plan.by_key[key].start > before.end + most:
                    yield violation("max_wait", "It is stale.", before, plan.by_key[key])

    monkeypatch.setitem(translation.TRANSLATIONS, "data", translate)
    monkeypatch.setitem(rules.WORDINGS, "data", Wording("freshness", "freshness"))
    monkeypatch.setattr(checker, "_RULES", (*checker._RULES, check))  # noqa: SLF001


def fork(name, **job):
    """One of the two successors of a mix must follow it at once."""
    pour = Operation(name="pour", durations={"mould": 4}, after="mix", data={"within": 0})
    wash = Operation(name="wash", durations={"sink": 5}, after="mix")
    return Job(name=name, operations=[op("mix", mixer=1), pour, wash], **job)


def test_a_new_rule_is_kept_proven_and_drawn(fresh):
    result = solve(Instance(jobs=[fork("A"), fork("B")]), iterations=100)
    plan = result.schedule
    assert (result.objective, result.status) == (11, "optimal")
    assert all(plan[job, "mix"].end == plan[job, "pour"].start for job in "AB")
    second = max("AB", key=lambda job: plan[job, "mix"].start)
    assert plan.graph().to_networkx().edges[(second, "pour"), (second, "mix")]["kind"] == "max_wait"


@pytest.mark.parametrize("algorithm", ["tabu", "dispatch", "dolgoa", "its"])
def test_engines_that_cannot_keep_it_refuse_it_by_name(fresh, algorithm):
    with pytest.raises(UnsupportedError, match="cannot honour data"):
        solve(Instance(jobs=[fork("A")]), algorithm)


def test_it_is_named_in_a_conflict(fresh):
    shop = Instance(jobs=[fork("A")]).replace_operation(("A", "mix"), lag=2)
    with pytest.raises(InfeasibleError, match="the freshness of A/pour cannot be kept") as caught:
        solve(shop)
    assert [(each.limit.kind, each.value) for each in caught.value.relaxation] == [("data", 2)]


def test_a_shop_beyond_a_proof_gets_it_from_the_windows(fresh):
    jobs = generate(30, 5, 4, fields=["due"]).jobs
    forks = [fork(f"F{number}", due=0) for number in range(4)]
    assert solve(Instance(jobs=[*forks, *jobs]), iterations=300, workers=1).schedule.check()


def test_a_field_that_nothing_translates_is_refused_by_every_engine(monkeypatch):
    monkeypatch.setattr(support, "_BUILT_IN", tuple({*fields.ALL_FIELDS} - {"weight"}))
    for algorithm in ("auto", "tabu", "cpsat", "dispatch", "pso", "isa"):
        with pytest.raises(UnsupportedError, match="cannot honour weight"):
            solve(two_jobs().replace_job("shaft", weight=2), algorithm)


@pytest.mark.parametrize("objective", ["makespan", "total_tardiness", "max_workload"])
def test_windows_beat_the_rules_and_repeat(objective):
    shop = generate(10, 4, 4, fields=FIELDS, seed=1)
    first, second = (
        solve(shop, CpSat(window=10), objective=objective, iterations=30) for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert first.objective < solve(shop, "dispatch", objective=objective).objective


def test_windows_mend_a_plan_that_ignores_waits_and_blocking():
    shop = generate(8, 4, 4, fields=["max_wait", "blocking", "setups"], seed=1)
    result = solve(shop, CpSat(window=8), iterations=60)
    assert result.history[0].iteration > 0


@pytest.mark.parametrize("seed", range(12))
def test_windows_never_spoil_a_plan_of_a_shop_with_every_field(seed):
    loose = [field for field in EVERYTHING if field not in ("zeros", "deadline", "pin")]
    shop = limited_shop(seed, loose, 12)
    try:
        first = solve(shop, "tabu", iterations=20, workers=1).schedule
    except InfeasibleError:
        shop = limited_shop(seed, [f for f in loose if f not in ("max_wait", "blocking")], 12)
        first = solve(shop, "dispatch").schedule
    result = solve(shop, CpSat(window=4), objective="total_flow_time", initial=first, iterations=8)
    assert result.objective <= first.evaluate("total_flow_time")


def test_a_window_keeps_a_pinned_machine_whatever_that_costs():
    slow = op(slow=10**4, quick=1).replace(pin={"machine": "slow"})
    shop = shop_of([slow], [{"slow": 1}], [{"quick": 1}])
    result = solve(shop, CpSat(window=3), objective="total_flow_time", iterations=5)
    assert result.schedule["J1", "O1"].machine == "slow"
