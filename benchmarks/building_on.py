"""What others build on: python benchmarks/building_on.py [PART ...].

The part `environment` needs JobShopLib in an environment of its own, since its versions of other
libraries differ: install job-shop-lib==1.7.2 there, and name its Python in JOBSHOPLIB_PYTHON.
"""

import os
import random
import subprocess
from functools import partial
from statistics import median
from time import perf_counter

import numpy as np
from common import header, main, row, seconds

import fjsp
from fjsp.domain.generator import FIELDS
from fjsp.learning import DispatchEnv

SECONDS, REPEATS = 1, 3
# Its lightest environment: one feature. The disjunctive graph is kept up to date in any.
PEER = """
import random, sys, time
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching import DispatcherObserverConfig
from job_shop_lib.graphs import build_disjunctive_graph
from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv
graph = build_disjunctive_graph(load_benchmark_instance(sys.argv[1]))
env = SingleJobShopGraphEnv(graph, [DispatcherObserverConfig("is_ready")])
began, steps = time.perf_counter(), 0
while time.perf_counter() - began < float(sys.argv[2]):
    _, is_over = env.reset(), False
    while not is_over:
        step = random.choice(env.dispatcher.available_operations())
        is_over, steps = env.step((step.job_id, step.machine_id))[2], steps + 1
print(steps / (time.perf_counter() - began))
"""


def _energy(plan: fjsp.Schedule) -> float:
    """A minute costs 1 until 8:00 each day, and 3 after that."""

    def until(times: np.ndarray) -> np.ndarray:
        days, minutes = np.divmod(times, 1440)
        return 3360 * days + minutes + 2 * np.maximum(0, minutes - 480)

    return (until(plan.ends) - until(plan.starts)).sum()


def functions() -> None:
    """Calls of a NumPy function of starts and ends, on 100 operations, in a search of 5 s."""
    shop = fjsp.generate(20, 5, 5, fields=(), seed=1).replace(time_unit="minute")
    fjsp.solve(shop, objective=_energy, iterations=5_000)
    header("Algorithm", "Evaluations a second", "Energy")
    for algorithm in "auto", "dolgoa:generations=none":
        calls = []

        def counted(plan: fjsp.Schedule, calls: list[None] = calls) -> float:
            calls.append(None)
            return _energy(plan)

        result = fjsp.solve(shop, algorithm, objective=counted, time_limit=5)
        row(algorithm, f"{len(calls) / result.runtime:,.0f}", result.objective)
    row("No plan can beat", "", sum(job.min_duration for job in shop))


def _steps_a_second(env: DispatchEnv) -> float:
    began, steps = perf_counter(), 0
    while perf_counter() - began < SECONDS:
        (observation, _), is_over = env.reset(), False
        while not is_over:
            action = random.choice(observation["action_mask"].nonzero()[0])
            observation, _, is_over, _, _ = env.step(action)
            steps += 1
    return steps / (perf_counter() - began)


def environment() -> None:
    """Steps a second with random allowed actions, in turns with JobShopLib."""
    header("Instance", "fjsp", "JobShopLib", "Ratio")
    for name in "ft10", "ta41":
        env, peer = (
            DispatchEnv(fjsp.load_benchmark(name)),
            [os.environ["JOBSHOPLIB_PYTHON"], "-c", PEER],
        )
        pairs = [
            (_steps_a_second(env), float(subprocess.check_output([*peer, name, str(SECONDS)])))
            for _ in range(REPEATS)
        ]
        ours, theirs = map(median, zip(*pairs, strict=True))
        row(name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0f}")


def simulation() -> None:
    """1,000 replays of 1,000 operations, with varied times and breakdowns."""
    header("Shop", "Time")
    for name, fields in {
        "With setups, shifts and assembly": FIELDS,
        "Also with people, batches and travel": (*FIELDS, "needs", "batch_capacity", "travel"),
        "With blocking": ("due", "blocking"),
    }.items():
        plan = fjsp.solve(fjsp.generate(200, 20, fields=fields), "tabu", time_limit=1).schedule
        replay = partial(fjsp.simulate, plan, mtbf=5_000, mttr=100)
        replay(1)
        row(name, f"{seconds(replay):.1f} s")


if __name__ == "__main__":
    main(functions, environment, simulation)
