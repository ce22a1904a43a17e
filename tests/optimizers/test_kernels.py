"""Kernels do the same in plain Python as when they are compiled."""

import pytest

from fjsp import generate, reschedule, solve
from fjsp.domain.generator import FIELDS
from fjsp.optimizers.jit import compiler
from fjsp.optimizers.jit.compiler import Kernel
from tests.shops import mixed_shop


def interpreted(kernel, *arguments):
    return compiler.interpret(kernel._function, arguments)  # noqa: SLF001


def compiled(kernel, *arguments):
    return kernel.serving(arguments[0]).compile()(*arguments)


def both_ways(monkeypatch, search):
    for call in (interpreted, compiled):
        monkeypatch.setattr(Kernel, "__call__", call)
        result = search()
        yield result.schedule, [progress[1:] for progress in result.history]


@pytest.mark.parametrize("objective", ["makespan", "max_tardiness", "total_tardiness + tardy_jobs"])
@pytest.mark.parametrize(
    "shop",
    [generate(8, 3, 4, fields=["due", "after", "lag", "setups"]), generate(8, 3, 4)],
    ids=["no breaks", "all fields"],
)
def test_a_search_does_not_depend_on_what_is_compiled(monkeypatch, shop, objective):
    def search():
        return solve(shop, "tabu", objective=objective, iterations=300, workers=2)

    first, second = both_ways(monkeypatch, search)
    assert first == second


@pytest.mark.parametrize("seed", range(4))
def test_nor_does_a_repair(monkeypatch, seed):
    shop = mixed_shop(seed, jobs=8)
    plan = solve(shop, "dispatch").schedule
    broken = shop.replace_machine("M1", downtime=[(2, 9)])
    first, second = both_ways(monkeypatch, lambda: reschedule(plan, broken, 2, iterations=200))
    assert first == second


@pytest.mark.parametrize(
    "fields", [("needs", "batch_capacity", "travel"), ()], ids=["twin", "plain"]
)
@pytest.mark.parametrize("limits", [(), ("max_wait", "blocking", "deadline")], ids=["free", "tied"])
def test_nor_does_a_search_with_sharing_or_waiting(monkeypatch, fields, limits):
    shop = generate(6, 3, 3, fields=(*FIELDS, *fields, *limits), seed=2)
    objective = "total_flow_time" + " + 2*total_earliness" * bool(limits)

    def search():
        return solve(shop, "tabu", objective=objective, iterations=80, workers=2)

    first, second = both_ways(monkeypatch, search)
    assert first == second
