"""The one kernel of the search. Its tasks share most of their code, which is compiled once."""

import math
from typing import NamedTuple

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.randomness import below, uniform
from fjsp.optimizers.jit.compiler import inline, kernel, signed
from fjsp.optimizers.jit.references import by_reference
from fjsp.optimizers.search.reinsertion.board import Board
from fjsp.optimizers.search.reinsertion.building import build
from fjsp.optimizers.search.reinsertion.inserting import insert, retime_loose, sort_by_time
from fjsp.optimizers.search.reinsertion.judging import (
    changes_of,
    copy_layout,
    cost_of,
    drift_of,
    idling_at_first,
)
from fjsp.optimizers.search.reinsertion.moves import Mix, draw_taste, lift, loosen
from fjsp.optimizers.search.reinsertion.postponing import postpone
from fjsp.optimizers.search.reinsertion.slack import limit_jobs, limit_loads
from fjsp.optimizers.search.reinsertion.totals import cost_of_ends, recount
from fjsp.optimizers.search.reinsertion.waiting import wait_for_due_dates

# Making the times feasible, from those on the board or from scratch; inserting strands; making
# steps; ending jobs near their due dates; and beginning work as late as it can.
MEND, RETIME, BUILD, ANNEAL, WAIT, POSTPONE = range(6)


class Prices(NamedTuple):
    """What the search is guided by, besides the objective.

    Attributes:
        temperature: In the objective's units.
        laxity: The same while limits are broken, in steps past them. In building, the most that
            chance adds to the key of a gap.
        drift: Per step of distance from an old plan.
        change: Per operation that has left its former place.
    """

    temperature: float = 0.0
    laxity: float = 0.0
    drift: float = 0.0
    change: float = 0.0


@inline
def move(board: Board, mix: Mix, threshold: float) -> bool:
    """Lift some strands and insert them again. Say whether they all found room."""
    status, dice, strands = board.status[0], board.dice, lift(board, mix)
    loosen(board, mix, board.cuts[strands])
    if not retime_loose(board, True):
        return False
    recount(board)
    status.threshold, status.floor, is_blind = threshold, 0, uniform(dice) < mix.blind
    is_bound_to_change = not len(board.now.crews) or below(dice, 2) > 0
    banned = board.lifted[below(dice, board.cuts[1])] if is_bound_to_change else NONE
    offset = below(dice, strands)
    for turn in range(strands):
        budget = status.threshold - cost_of_ends(board)
        if budget < 0 or board.totals[0].excess > status.most_excess:
            return False
        strand = (turn + offset) % strands
        first, last = board.cuts[strand], board.cuts[strand + 1]
        limit_jobs(board, math.inf if is_blind else budget)
        limit_loads(board, 0 if is_blind else mix.sweeps)
        board.taste[0].banned = banned
        draw_taste(board, mix, last - first)
        if not insert(board, first, last):
            return False
        sort_by_time(board)
    return True


@inline
def judge(board: Board, prices: Prices, threshold: float) -> bool:
    """Record the plan if it is the best so far, and say whether it is within a threshold."""
    status, totals, most = board.status[0], board.totals[0], board.shop.past.most_changes
    cost, drift, changes = (
        cost_of(board),
        drift_of(board) if prices.drift else 0.0,
        changes_of(board),
    )
    breach = totals.excess + max(0, changes - most) * board.mean
    if board.relations.exist:
        breach += idling_at_first(board)
    tolerance = 1e-12 * abs(cost)
    is_better = cost < status.best_cost - tolerance or (
        cost <= status.best_cost + tolerance and drift < status.best_drift
    )
    if breach < status.best_breach or (breach == status.best_breach and is_better):
        status.best_breach, status.best_cost, status.best_drift = breach, cost, drift
        status.records += 1
        copy_layout(board.now, board.best)
    energy = cost + prices.drift * drift + prices.change * changes
    if breach > status.most_breach or energy > threshold:
        return False
    status.energy, status.breach = energy, breach
    status.extras = energy - cost_of_ends(board)
    return True


@inline
def anneal(board: Board, mix: Mix, prices: Prices, steps: int) -> None:
    """Make moves, keeping those within a threshold that is drawn as the Metropolis rule has it."""
    status, dice = board.status[0], board.dice
    for step in range(steps + 1):  # The first moves nothing, and so finds the energy.
        luck, threshold, status.most_breach = -math.log(uniform(dice)), math.inf, NEVER
        if step and status.breach:
            status.most_breach = status.breach + signed(prices.laxity * luck)
        elif step:
            status.most_breach, threshold = 0, status.energy + prices.temperature * luck
        status.most_excess = status.most_breach
        # An insertion sees only the cost of ends. Mostly it takes the rest to stay as it is.
        for_ends = threshold - status.extras * min(1.0, mix.trust * uniform(dice))
        is_whole = not step or move(board, mix, for_ends + 1e-12 * abs(for_ends))
        if is_whole and board.earliness and step:
            wait_for_due_dates(board, True)
        if is_whole and judge(board, prices, threshold):
            copy_layout(board.now, board.kept)
        else:
            copy_layout(board.kept, board.now)


def _visits(board: Board, mix: Mix, prices: Prices, task: int, since: int, until: int) -> int:
    each = 40 if board.side is None else 120
    if task == BUILD:
        return 5 * each * int(board.cuts[until] - board.cuts[since])
    return each * len(board.members) * (1 + 2 * (until - since))


@kernel(visits=_visits, twin=True)
def work(board: Board, mix: Mix, prices: Prices, task: int, since: int, until: int) -> bool:
    """Do a task, for some strands or steps. Say whether the queues are free of cycles."""
    board = by_reference(board)
    if task in (MEND, RETIME) and not retime_loose(board, task == RETIME):
        return False
    recount(board)
    if task == BUILD:
        build(board, since, until, prices.laxity)
    elif task == ANNEAL:
        anneal(board, mix, prices, until - since)
    elif task == WAIT:
        wait_for_due_dates(board, False)
    elif task == POSTPONE:
        postpone(board)
    return True
