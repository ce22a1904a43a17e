import random

import numpy as np
import pytest

from fjsp import Objective
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.dispatching.slopes import Slopes
from tests.shops import shop_of


def founders(shop):
    encoding = Encoding(shop, Objective.of("makespan"))
    return encoding, Slopes(encoding, Rules(encoding))


def job_shop(seed, stages):
    """Thirty jobs visit each stage's machines in a random order."""
    rng = random.Random(seed)
    routes = ([m for stage in stages for m in rng.sample(stage, len(stage))] for _ in range(30))
    return shop_of(*([{m: rng.randint(1, 99)} for m in route] for route in routes))


@pytest.mark.parametrize("seed", range(3))
def test_only_a_shop_with_stages_has_a_flow(seed):
    assert founders(job_shop(seed, ["abcd", "efgh"]))[1].has_flow
    assert not founders(job_shop(seed, ["abcdefgh"]))[1].has_flow


def test_jobs_that_soon_reach_the_late_machine_go_first():
    shop = shop_of(*[[{"a": 9}, {"b": 1}], [{"a": 1}, {"b": 9}]] * 5)
    encoding, slopes = founders(shop)
    first = encoding.schedule(slopes.random_plan(np.random.default_rng(0))).on("a")[:3]
    assert [line.duration for line in first] == [1, 1, 1]


def test_a_shop_of_instant_steps_has_a_plan_too():
    encoding, slopes = founders(shop_of([{"a": 0}, {"b": 0}], [{"a": 0}]))
    assert encoding.schedule(slopes.random_plan(np.random.default_rng(0))).check().feasible
