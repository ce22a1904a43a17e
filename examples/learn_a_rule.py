"""Train a small policy on the CPU, and compare it with the rules on shops that it has not seen.

Usage: python examples/learn_a_rule.py [GENERATIONS]. It needs the extra `learning`.
"""

import sys

import numpy as np

from fjsp import Instance, Schedule, generate
from fjsp.experiments import bench
from fjsp.learning import DispatchEnv
from fjsp.optimizers import Run

INPUTS, HIDDEN = 6, 12
WORK, STEPS = map(DispatchEnv.FEATURES.index, ["work_remaining", "operations_remaining"])


class Policy:
    """A network with one hidden layer, which scores each allowed action. The best is taken."""

    def __init__(self, weights: np.ndarray) -> None:
        self.weights = weights

    def play(self, env: DispatchEnv) -> float:
        """Run an episode, and return its objective."""
        inner, outer = self.weights[:-HIDDEN].reshape(INPUTS, HIDDEN), self.weights[-HIDDEN:]
        observation, info = env.reset()
        while "objective" not in info:
            allowed = observation["action_mask"].nonzero()[0]
            start, end = observation["actions"][allowed].T
            own = observation["operations"][env.operation_of[allowed]]
            work, slower = own[:, WORK], end - own[:, DispatchEnv.FEATURES.index("end")]
            # Differences and shares mean the same in a shop of any size.
            inputs = start - start.min(), end - start, slower, work / work.max(), own[:, STEPS] / 5
            scores = np.tanh(np.transpose([*inputs, np.ones(len(work))]) @ inner) @ outer
            observation, _, _, _, info = env.step(allowed[scores.argmax()])
        return info["objective"]

    def optimize(self, run: Run) -> Schedule:
        """Make it an optimizer, for `solve` and `bench`."""
        self.play(env := DispatchEnv(run.instance, run.objective))
        return env.schedule


def shop(jobs: int, machines: int, seed: int) -> Instance:
    """Return a flexible job shop with five operations in each job."""
    return generate(jobs, machines, 5, fields=(), seed=seed)


def train(generations: int) -> Policy:
    """An evolution strategy: step towards the trial weights that gave shorter plans."""
    rng = np.random.default_rng(0)
    envs = [DispatchEnv(shop(12, 6, seed)) for seed in range(100, 200)]
    weights = rng.normal(0, 0.1, (INPUTS + 1) * HIDDEN)
    for generation in range(generations):
        some = [envs[number] for number in rng.choice(len(envs), 4, replace=False)]
        noise = rng.normal(size=(12, len(weights)))
        noise = np.vstack([noise, -noise])
        costs = [sum(map(Policy(weights + 0.1 * each).play, some)) for each in noise]
        ranks = np.argsort(np.argsort(costs)) / (len(costs) - 1) - 0.5
        weights -= 0.04 * (1 - generation / generations) * ranks @ noise
    return Policy(weights)


if __name__ == "__main__":
    rules = {name: f"dispatch:rule={name}" for name in ("spt", "mwkr", "mor", "best")}
    policy = train(int(sys.argv[1]) if sys.argv[1:] else 400)
    unseen = [shop(jobs, jobs // 2, seed) for jobs in (12, 20) for seed in range(3)]
    print(bench(unseen, {"learned": policy, **rules}, "learning", seeds=1, time_limit=5))
