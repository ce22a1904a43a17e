"""The dispatching rules."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, indices, surcharges
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching import simulation
from fjsp.optimizers.dispatching.reserving import Reserver
from fjsp.optimizers.dispatching.reserving_loads import LoadReserver
from fjsp.optimizers.dispatching.simulation import Policy, simulate
from fjsp.optimizers.jit.compiler import Floats, Indices, Integers

Rule = Literal[
    "mwkr", "spt", "fifo", "earliest_completion", "edd", "atc", "lpt", "mor", "cr", "random"
]

# Those that `best` and the searches try. The others are seldom the best.
RULES: tuple[Rule, ...] = get_args(Rule)[:6]


# More steps than any plan has, and yet few enough for a float to add others to.
_PROHIBITIVE = 1e15


class Rules:
    """Applies rules to one shop.

    Attributes:
        remaining: The longest chain of work from each operation on, its own included.
        served: For each operation, the job whose due date and weight count for it.
        reserver: It makes room in each plan for pinned starts.
    """

    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._shop = encoding, (shop := encoding.shop)
        self._duration = shop.options.duration.astype(float)
        self._operation = shop.options.operation
        self._work = encoding.fastest
        self._order = encoding.topological_order()
        self._past, self._held = encoding.past, [encoding.numbers[key] for key in encoding.held]
        self.remaining = self._longest_chains(self._work, shop.operations.lags)
        self.served = self._jobs_served()
        self._dearness = dearness(encoding)
        self.reserver = (LoadReserver if encoding.side else Reserver)(encoding)

    @cached_property
    def operations_remaining(self) -> Floats:
        """How many operations the longest chain from each on has, with that one."""
        return self._longest_chains(np.ones(len(self._work)), 0 * self._shop.operations.lags)

    def plan(self, rule: Rule, seed: int = 0) -> Plan:
        """Return the plan that a rule gives."""
        shop, operation = self._shop, self._operation
        due = shop.goal.due[self.served].astype(float)
        # A job without a due date is less urgent than any with one, but still has its weight.
        due = np.minimum(due, due[due < 2**60].max(initial=0) + self._work.sum())
        # Jobs spend about as long in queues as on machines.
        latest_start = due - 2 * self.remaining + self._work
        kinds: dict[Rule, tuple[int, Callable[[], Floats]]] = {
            "mwkr": (simulation.BY_KEY, lambda: -self.remaining[operation]),
            "lpt": (simulation.BY_KEY, lambda: -self._duration),
            "mor": (simulation.BY_KEY, lambda: -self.operations_remaining[operation]),
            "random": (
                simulation.BY_KEY,
                lambda: np.random.default_rng(seed).random(len(operation)),
            ),
            "cr": (simulation.BY_CRITICAL_RATIO, lambda: due[operation]),
            "spt": (simulation.BY_KEY, lambda: self._duration),
            "fifo": (simulation.BY_ARRIVAL, lambda: self._duration),
            "earliest_completion": (simulation.BY_COMPLETION, lambda: self._duration),
            "edd": (simulation.BY_KEY, lambda: due[operation]),
            "atc": (simulation.BY_TARDINESS_COST, lambda: latest_start[operation]),
        }
        kind, key = kinds[rule]
        policy = Policy(
            kind, key(), latest_start, self.remaining, self._work.mean() + 1, self._dearness
        )
        return self.reserver.mended(simulate(shop, policy))

    def random_plan(self, rng: np.random.Generator) -> Plan:
        """Return a plan by a blurred MWKR, to start a population."""
        return self.plan_by(-self.remaining * rng.uniform(0.5, 1.5, len(self._work)), rng)

    def plan_by(self, keys: Floats, rng: np.random.Generator) -> Plan:
        """Return a plan by a key for each operation, with a random taste for fast machines."""
        operation = self._operation
        key = keys[operation]
        slower = self._duration - self._work[operation]
        surcharge = slower * rng.uniform(0, 4) + self._work.mean() * rng.random(len(key))
        policy = Policy(
            simulation.BY_KEY, key, self._work, self._work, 1.0, surcharge + self._dearness
        )
        return self.reserver.mended(simulate(self._shop, policy))

    def old_order(self) -> Plan:
        """Return the plan that keeps an old one's machines, order and crews, where pins allow."""
        operations, past = self._shop.operations, self._shop.past
        first, predecessors = operations.first_predecessor, operations.predecessors
        time = np.where(past.start == NONE, operations.release, past.start)
        if self._past.new_work_last:
            time[past.start == NONE] = NEVER
        elif self._past.most_changes is None:
            time = np.maximum(time, self._shop.goal.release[operations.job])
        time[self._held] = operations.release[self._held]
        time = np.lexsort((past.rank, time)).argsort()
        order = self._order[~np.isin(self._order, past.fixed)]
        for operation in order:
            before = predecessors[first[operation] : first[operation + 1]]
            time[operation] = time[before].max(initial=time[operation])
        order = order[np.argsort(time[order], kind="stable")]
        fastest = np.lexsort((self._duration, self._operation))[operations.first_option[:-1]]
        option = np.where(past.option == NONE, fastest, past.option)
        plan = Plan(indices(option), indices([*past.fixed, *order]))
        if (encoding := self._encoding).side:
            former = ScheduleIndex(encoding.index, [*self._past.former.values()])
            plan = plan._replace(crews=past.crews, batch=encoding.batches(former))
        return self.reserver.mended(plan)

    def _jobs_served(self) -> Indices:
        """Work is as urgent as a job that it supplies. Without a due date, any that awaits it."""
        operations, due = self._shop.operations, self._shop.goal.due.tolist()
        job, served = operations.job.tolist(), operations.job.tolist()
        first, successors = operations.first_successor.tolist(), operations.successors.tolist()
        is_carried = operations.is_carried[operations.arcs_out].tolist()
        for own in reversed(self._order.tolist()) if self._encoding.links_jobs else ():
            for arc in range(first[own], first[own + 1]):
                other = successors[arc]
                passes = job[other] == job[own] or not is_carried[arc] or due[job[own]] == NEVER
                if passes and due[served[other]] < due[served[own]]:
                    served[own] = served[other]
        return indices(served)

    def _longest_chains(self, lengths: Floats, gaps: Integers) -> Floats:
        operations = self._shop.operations
        first, successors = operations.first_successor.tolist(), operations.successors.tolist()
        remaining, lags = lengths.tolist(), gaps[operations.arcs_out].tolist()
        for operation in reversed(self._order.tolist()):
            arcs = range(first[operation], first[operation + 1])
            remaining[operation] += max(
                (lags[a] + remaining[successors[a]] for a in arcs), default=0
            )
        return np.array(remaining)


def dearness(encoding: Encoding) -> Floats:
    """Return for each option the steps of delay that the objective would trade for its cost."""
    goal = encoding.shop.goal
    if not goal.total_cost:
        return np.zeros(len(encoding.shop.options.fee))
    delay = cost_of_delay(encoding)
    extra = goal.total_cost * surcharges(encoding.shop)
    steps = np.minimum(extra / delay, _PROHIBITIVE) if delay else _PROHIBITIVE * (extra > 0)
    return np.asarray(steps, float)


def cost_of_delay(encoding: Encoding) -> float:
    """Return roughly what a further step of work costs the objective, apart from money."""
    goal = encoding.shop.goal
    by_job = (
        goal.total_tardiness
        + goal.total_flow_time
        + goal.tardy_jobs / (1 + encoding.fastest.mean())
    )
    peaks = goal.makespan + goal.max_tardiness + goal.max_workload
    return float(peaks + goal.total_workload + by_job * goal.weight.mean())
