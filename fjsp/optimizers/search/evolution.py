"""A population of plans, each improved by local search.

Children lie between their parents, as in the path relinking of Ding et al. (2019). Survivors must
keep a distance from each other that shrinks to nothing as the budget runs out, as in Constantino
and Segura (2022), so that the search explores first and converges at the end, however long it is.
"""

import math
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import NONE, Plan
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.jit.compiler import Floats, Integers
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.team import Budget, Task, Team

Founder = Callable[[np.random.Generator], Plan]

_LEAST_SIZE = 4
# The distance that survivors keep at first, as a share of that between random local optima.
_FIRST_DISTANCE = 0.4
_CLONE_DISTANCE = 0.01


class Member(NamedTuple):
    """A candidate, with the start of each operation."""

    candidate: Candidate
    start: Integers


class Breeding(NamedTuple):
    """How to spend a budget on one kind of local search.

    Attributes:
        generations: How many searches there are for each member.
        least_steps: Of a search, for each operation.
        most_members: Whatever the budget.
        head_start: How many times longer the search of a founder is.
        stage: The stage at which a child's search begins.
        mixing: The chance of each way of making a child.
    """

    generations: int
    least_steps: int
    most_members: int
    head_start: int
    stage: float
    mixing: tuple[float, float, float]


TABU_SEARCH = Breeding(45, 2, 40, 1, 0, (1 / 3, 1 / 3, 1 / 3))


def annealing_of(jobs: int) -> Breeding:
    """Return the breeding for annealing, which needs ever longer to put more jobs in order."""
    return Breeding(16, max(50, jobs**2 // 2), 24, 2, 0.45, (0.2, 0.3, 0.5))


def population_size(team: Team, breeding: Breeding) -> int:
    """Return how many members a budget can keep, or 0 if it is too small for a population."""
    steps = team.steps_left() * team.context.workers
    searches = steps / breeding.least_steps / len(team.best.plan.order)
    size = int(min(breeding.most_members, math.sqrt(steps) / 100, searches / breeding.generations))
    return size if size >= _LEAST_SIZE else 0


def evolve(team: Team, size: int, breeding: Breeding, founders: Sequence[Founder]) -> None:
    """Breed plans until the budget that is left has been spent."""
    context, rng, encoding = team.context, team.rng, team.context.encoding
    budget, began = Budget(team), context.iterations
    steps = int(budget.steps_left() * context.workers / size / breeding.generations)
    brood = context.workers * math.ceil(size / 2 / context.workers)

    def improved(tasks: Sequence[Task], steps: int) -> list[Member]:
        return [member_of(encoding, candidate) for candidate in team.work(tasks, steps)]

    members, turns = [member_of(encoding, team.best)], cycle(founders)
    while len(members) < size and not context.should_stop():
        tasks = [Task(next(turns)(rng), team.best.inherited(rng)) for _ in range(brood)]
        members += improved(tasks, int(breeding.head_start * steps))
    spread = distances(encoding, members[-1], members[:-1] or members).mean()
    while not context.should_stop():
        spent, left = context.iterations - began, budget.steps_left()
        if left <= 0:
            return
        tasks = []
        for _ in range(brood):
            better, worse = (members[n] for n in sorted(rng.choice(len(members), 2, replace=False)))
            plan = child(encoding, better, worse, rng.choice(3, p=breeding.mixing), rng)
            tasks.append(Task(plan, better.candidate.inherited(rng), stage=(breeding.stage, 1)))
        distance = max(_CLONE_DISTANCE, _FIRST_DISTANCE * spread * left / (left + spent))
        members = survivors(encoding, improved(tasks, steps) + members, size, distance)


def member_of(encoding: Encoding, candidate: Candidate) -> Member:
    """Return a candidate as a member, with its crews and batches stated."""
    table = encoding.timetable(candidate.plan)
    return Member(candidate._replace(plan=encoding.settled(candidate.plan, table)), table.start)


def child(
    encoding: Encoding, first: Member, second: Member, way: int, rng: np.random.Generator
) -> Plan:
    """Return a plan between two others, by one of three ways of mixing their start times."""
    if rng.random() < 0.5:
        first, second = second, first
    job, share = encoding.shop.operations.job, rng.uniform(0.25, 0.75)
    match way:
        case 0 if not encoding.index.has_batches:  # Every operation starts between its two starts.
            from_first = rng.random(len(job)) < share
            start = share * first.start + (1 - share) * second.start
        case 1 if not encoding.links_jobs:  # Each job is taken whole from one parent.
            from_first = (rng.random(job[-1] + 1) < share)[job]
            start = np.where(from_first, first.start, second.start)
        case _:  # The beginning is one parent's, and the rest follows in the other's order.
            from_first = first.start < share * first.start.max()
            start = np.where(from_first, first.start, second.start + first.start.max())
    one, other = first.candidate.plan, second.candidate.plan
    start[encoding.shop.past.fixed] = -1
    option = np.where(from_first, one.option, other.option)
    if not encoding.side:
        return Plan(option, one.order[np.argsort(start[one.order], kind="stable")])
    batch = np.where(from_first, one.batch, other.batch + len(job))
    batch[encoding.shop.side.traits["kind"][option] == NONE] = NONE
    # Two parents' crews would clash, so each operation takes what is free.
    return Plan(option, one.order[np.lexsort((batch[one.order], start[one.order]))], batch=batch)


def distances(encoding: Encoding, member: Member, others: Sequence[Member]) -> Floats:
    """Return for each other the share of operations that are on another machine or far in time."""
    options = np.array([other.candidate.plan.option for other in others])
    shifts = abs(np.array([other.start for other in others]) - member.start)
    differs = (options != member.candidate.plan.option) | (shifts > encoding.fastest.mean())
    return np.asarray(differs.mean(axis=1))


def survivors(
    encoding: Encoding, members: Sequence[Member], size: int, distance: float
) -> list[Member]:
    """Take the best that keep their distance from those taken, or failing that the most remote."""
    ranked = sorted(members, key=lambda member: member.candidate.rank())
    nearest = np.full(len(ranked), np.inf)
    taken = []
    for _ in range(size):
        apart = nearest >= distance
        taken.append(int(apart.argmax() if apart.any() else nearest.argmax()))
        nearest = np.minimum(nearest, distances(encoding, ranked[taken[-1]], ranked))
        nearest[taken[-1]] = -1
    return [ranked[index] for index in sorted(taken)]
