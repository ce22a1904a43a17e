"""Hard limits in shops that are too large for small moves to mend a first plan."""

import gc

import pytest

from fjsp import Instance, Job, Operation, generate, quote, reschedule, solve
from fjsp.domain.objective import Objective
from fjsp.optimizers import stopwatch
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.replanning import repair
from fjsp.optimizers.search.reinsertion.strands import Strands


def chained(count):
    """Each job's last step waits for the job before, and its others may not be long ahead."""
    steps = [Operation(durations={"A": 2}, max_wait=9), Operation(durations={"B": 3}, max_wait=4)]
    lasts = (
        Operation(durations={"C": 6}, after=["O2", *[(f"J{n}", "O3")] * bool(n)])
        for n in range(count)
    )
    return Instance(jobs=[Job(operations=[*steps, last]) for last in lasts])


def test_a_long_chain_of_jobs_is_built_at_its_optimum():
    assert solve(chained(150), iterations=0).objective == 5 + 6 * 150


def test_strands_that_wait_for_each_other_become_one():
    def job(other):
        second = Operation(durations={"B": 1}, after=["O1", (other, "O1")])
        return Job(
            operations=[Operation(durations={"A": 1}), second, Operation(durations={"A": 1})]
        )

    shop = Instance(jobs=[job("J2"), job("J1")])
    assert Strands(Encoding(shop, Objective.of("makespan"))).of.tolist() == [0, 1, 2, 3, 4, 5]
    shop = shop.replace_operation(("J1", "O1"), max_wait=9).replace_operation(
        ("J1", "O2"), max_wait=9
    )
    shop = shop.replace_operation(("J2", "O2"), after=["O1"]).replace_operation(
        ("J2", "O1"), after=[]
    )
    shop = shop.replace_operation(("J1", "O3"), after=["O2", ("J2", "O3")])
    shop = shop.replace_operation(("J2", "O3"), after=["O2", ("J1", "O1")])
    assert Strands(Encoding(shop, Objective.of("makespan"))).of.tolist() == [0, 0, 0, 3, 4, 0]


@pytest.mark.parametrize("seed", range(3))
def test_many_pins_among_greatest_waits_are_kept(seed):
    fields = ["due", "after", "setups", "shifts", "needs", "max_wait", "blocking"]
    known = solve(
        shop := generate(60, 8, fields=fields, seed=seed), iterations=100, seed=1
    ).schedule
    for line in known.operations[::20]:
        shop = shop.replace_operation(line.key, pin={"start": line.start})
    assert solve(shop, iterations=4_000, workers=1, on_progress=lambda _: True).schedule.check()


@pytest.mark.parametrize(
    "call", [reschedule, lambda *given, **more: quote(*given[:2], "J1", 0, **more)]
)
def test_the_limit_and_the_runtime_count_from_the_call(monkeypatch, call):
    plan, clock, replay = (
        solve(shop := generate(30, 5), "dispatch").schedule,
        [0],
        repair.progress_of,
    )

    def slow_replay(*arguments):
        clock[0] += 100
        return replay(*arguments)

    monkeypatch.setattr(stopwatch, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(repair, "progress_of", slow_replay)
    thresholds, result = gc.get_threshold(), call(plan, shop, 0, time_limit=50)
    assert (round(result.runtime), result.iterations, gc.get_threshold()) == (100, 0, thresholds)
