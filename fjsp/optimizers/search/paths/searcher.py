"""The tabu search itself."""

import math

import numpy as np

from fjsp.optimizers.core.arrays import NEVER, NONE, Plan, Shop
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.core.randomness import below, new_dice
from fjsp.optimizers.jit.compiler import inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.candidate import Candidate
from fjsp.optimizers.search.paths import lengths, neighbourhood
from fjsp.optimizers.search.paths.graph import Graph, apply_move, load, save
from fjsp.optimizers.search.paths.memory import ALLOWED, TABU, Memory, arc_slot
from fjsp.optimizers.search.paths.problem import PathProblem

# As shares of the mean duration: the blur on every score, and the price of changing machines.
_NOISE = 0.1
_TRANSFER_PRICE = 0.2
# The price of a typical slower machine, likewise, for a temperament of 1.
_WORKLOAD_PRICE = 0.5
# Where the order changes the setups: the price of a step of them, and how many operations a move
# inside a block may pass to save some.
_SETUP_PRICE = 0.3
_INNER_REACH = 8


class TabuSearcher:
    """One thread's search. Its temperament scales how much it dislikes work."""

    stages = 1

    def __init__(self, encoding: Encoding, problem: PathProblem) -> None:
        self._encoding, shop, fastest = encoding, encoding.shop, encoding.fastest
        self._graph, self._memory = Graph.empty(shop, problem), Memory.empty(shop)
        self.size = len(fastest)
        self._status = self._memory.status[0]
        slower = shop.options.duration - fastest[shop.options.operation]
        self._status["noise"] = 0.01 + _NOISE * fastest.mean()
        self._status["transfer_price"] = _TRANSFER_PRICE * fastest.mean()
        self._status["reach"] = _INNER_REACH * _setups_vary(shop)
        self._price = (
            _WORKLOAD_PRICE * fastest.mean() / slower[slower > 0].mean() if slower.any() else 0
        )

    @property
    def is_compiled(self) -> bool:
        """Whether it can search at full speed without waiting."""
        return search.is_ready

    def begin(self, plan: Plan, temperament: float, rng: np.random.Generator) -> None:
        """Start afresh from a plan."""
        self._plan, self._temperament = plan.copy(), temperament
        self._memory.dice[:] = new_dice(rng)
        self._status["workload_price"] = self._price * temperament
        self._status["setup_price"] = _SETUP_PRICE * temperament * bool(self._status["reach"])
        self._status["best_length"], self._timed = NEVER, (NEVER, 0.0)
        self._status["step"] += len(plan.order) + 10  # Past every tenure.
        self.advance(0, 0, 0)

    def advance(self, steps: int, since: float, until: float) -> None:
        """Make some steps. Tabu search is the same at every stage of a run."""
        search(self._graph, self._memory, self._plan, steps)

    def best(self) -> Candidate:
        """Return the best plan since `begin`."""
        plan, length = self._plan.copy(), self._status["best_length"]
        if length != self._timed[0] or len(self._encoding.shop.calendars.week):
            self._timed = length, self._encoding.value(plan)
        return Candidate(self._timed[1], self._status["best_work"], plan, self._temperament)


def _setups_vary(shop: Shop) -> bool:
    """Say whether the order on any machine can change the sum of its setups."""
    machines, options = shop.machines, shop.options
    lacks_family = np.bincount(options.machine, options.family == 0, len(machines.families))
    for first, width, lacks in zip(
        machines.first_setup, machines.families, lacks_family, strict=False
    ):
        matrix = machines.setups[first : first + width**2].reshape(width, width)
        if width > 1 and np.ptp(matrix if lacks else matrix[1:, 1:]):
            return True
    return False


@kernel(visits=lambda graph, memory, best, steps: (steps + 1) * (60 + 4 * len(graph.order)))
def search(graph: Graph, memory: Memory, best: Plan, steps: int) -> None:
    """Make the best move that is not tabu, again and again. With no best yet, start from `best`."""
    graph, memory = by_reference(graph), by_reference(memory)
    status, count = memory.status[0], len(graph.order)
    first, last = count, NONE
    if status.best_length == NEVER:
        load(graph, best)
        first, last = 0, count - 1
    for step in range(steps + 1):
        lengths.update_heads(graph, first)
        lengths.update_tails(graph, last)
        longest = lengths.longest_path_of(graph)
        if (longest, graph.work[0]) <= (status.best_length, status.best_work):
            status.best_length, status.best_work = longest, graph.work[0]
            save(graph, best)
        if step == steps:
            return
        status.step += 1
        for kind in (ALLOWED, TABU):
            memory.moves[kind].score, memory.moves[kind].option = math.inf, NONE
        length = neighbourhood.trace_critical_path(graph, memory, longest)
        neighbourhood.judge_blocks(graph, memory, length)
        for operation in memory.path[:length]:
            neighbourhood.judge_transfers(graph, memory, operation)
        move = memory.moves[TABU if memory.moves[ALLOWED].option == NONE else ALLOWED]
        if move.option != NONE:
            first, last = make_move(graph, memory, move.option, move.slot, length)


@inline
def make_move(graph: Graph, memory: Memory, option: int, slot: int, length: int) -> tuple[int, int]:
    """Make a move, and bar its undoing for a random share of the critical path's length."""
    status, operation = memory.status[0], graph.choices.operation[option]
    memory.operation_tabu[operation] = status.step + 1 + below(memory.dice, 1 + length // 4)
    if option == graph.option[operation]:
        until = status.step + 3 + below(memory.dice, 2 + 3 * length // 10)
        own = signed(graph.slot[operation])
        for other in graph.queue[own + 1 : slot + 1]:
            memory.arc_tabu[arc_slot(operation, other)] = until
        for other in graph.queue[slot:own]:
            memory.arc_tabu[arc_slot(other, operation)] = until
    else:
        until = status.step + 3 + below(memory.dice, 4 + 4 * length // 10)
        memory.option_tabu[graph.option[operation]] = until
        # Step in front of whatever may depend on the operation. Only zero durations need this.
        first = graph.first_slot[graph.choices.machine[option]]
        while slot > first and lengths.may_follow_job(graph, graph.queue[slot - 1], operation):
            slot -= 1
    return apply_move(graph, option, slot)
