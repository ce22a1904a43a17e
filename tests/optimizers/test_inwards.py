"""On one machine, the estimate of a move is its exact value."""

import math
import random

import pytest

from fjsp import Instance, Job, Objective
from fjsp.optimizers.core.arrays import Plan, indices
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.interpreter import interpret
from fjsp.optimizers.search.paths import inwards, lengths
from fjsp.optimizers.search.paths.graph import Graph, apply_move, load
from fjsp.optimizers.search.paths.memory import ALLOWED, Memory
from fjsp.optimizers.search.paths.problem import as_path_problem
from tests.shops import op

JOBS = 6


def timed_graph(seed):
    rng = random.Random(seed)
    jobs = [
        Job(
            release=rng.randint(0, 20), due=rng.randint(0, 40), operations=[op(m=rng.randint(1, 9))]
        )
        for _ in range(JOBS)
    ]
    encoding = Encoding(Instance(jobs=jobs), Objective.of("max_tardiness"))
    graph = Graph.empty(encoding.shop, as_path_problem(encoding, 100))
    load(graph, Plan(indices(range(JOBS)), indices(range(JOBS))))
    lengths.update_heads(graph, 0)
    lengths.update_tails(graph, JOBS - 1)
    return graph, Memory.empty(encoding.shop)


def length_after(seed, operation, slot):
    graph, _ = timed_graph(seed)
    apply_move(graph, operation, slot)
    lengths.update_heads(graph, 0)
    return lengths.longest_path_of(graph)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("judge", "moved", "slots"),
    [
        (inwards.judge_delays, 0, range(3, JOBS + 1)),
        (inwards.judge_advances, JOBS - 1, range(1, JOBS - 1)),
    ],
)
def test_the_best_place_inside_a_block_is_found(seed, judge, moved, slots):
    graph, memory = timed_graph(seed)
    memory.moves["score"] = math.inf
    interpret(judge, (graph, memory, 1, JOBS))
    move = memory.moves[ALLOWED]
    assert move["score"] == length_after(seed, moved, move["slot"])
    assert move["score"] == min(length_after(seed, moved, slot) for slot in slots)
