"""Improving a swarm's best individuals by local search."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from fjsp.optimizers.context import Context
from fjsp.optimizers.search.tabu import team_for
from fjsp.optimizers.search.team import Task
from fjsp.optimizers.support import Feature
from fjsp.optimizers.swarm.decoders import Decoder
from fjsp.optimizers.swarm.population import Swarm

_INTERVAL = 10


def with_local_search(
    swarms: Iterator[Swarm], context: Context, decoder: Decoder, steps: int
) -> Iterator[Swarm]:
    """Every few generations, search from the fittest, and give them the machines that it finds.

    The order that it finds cannot be written into a vector, so the run keeps the whole plan.
    """
    context.require(~Feature.FUNCTIONS)
    first = next(swarms)
    with team_for(context, decoder.plan(first.best)) as team:
        for generation, swarm in enumerate(chain([first], swarms)):
            if generation % _INTERVAL == 0:
                fittest = np.argsort(swarm.fitness, kind="stable")[: context.workers]
                tasks = [Task(decoder.plan(vector)) for vector in swarm.positions[fittest]]
                found = team.work(tasks, steps, counts=False)
                vectors = np.array([decoder.vector(candidate.plan) for candidate in found])
                swarm.positions[fittest], swarm.fitness[fittest] = vectors, swarm.evaluate(vectors)
            yield swarm
