"""Waiting on purpose, so that jobs do not end before they are due."""

from fjsp.optimizers.core.arrays import NEVER
from fjsp.optimizers.core.randomness import uniform
from fjsp.optimizers.jit.compiler import inline, routine, signed
from fjsp.optimizers.search.reinsertion.board import Board, leader_of
from fjsp.optimizers.search.reinsertion.inserting import laps_of, sort_by_time
from fjsp.optimizers.search.reinsertion.pushing import last_ready, push
from fjsp.optimizers.search.reinsertion.slack import limit_jobs, limit_loads
from fjsp.optimizers.search.reinsertion.staffing import muster
from fjsp.optimizers.search.reinsertion.totals import copy_totals, cost_of_ends, go_back

_HALVINGS, _SWEEPS = 4, 4
# A delay that spreads further than this rarely pays, and would take long in a large shop.
_MOST_PUSHES = 100
# Two early jobs may gain together by a delay that neither gains by. So a step has about this chance
# to keep one regardless.
_RASHNESS = 0.06


@routine
def delay(board: Board, leader: int, ready: int, is_rash: bool) -> None:
    """Start a load from a time on, or if that does harm, from part of the way there."""
    node, totals = board.now.nodes[leader], board.totals[0]
    totals.trail, excess = 0, totals.excess
    cost = (cost_of_ends(board) + totals.earliness) * (1 + 1e-12)
    copy_totals(board, 0, 1)
    for _ in range(_HALVINGS):
        if ready <= node.start:
            return
        is_sound = push(board, leader, ready, laps_of(board), _MOST_PUSHES)
        is_sound = is_sound and totals.excess <= excess
        if is_sound and (is_rash or cost_of_ends(board) + totals.earliness <= cost):
            return
        go_back(board, 1)
        ready = (node.start + ready) >> 1


@inline
def find_free_delays(board: Board) -> None:
    """Set each load's latest start to the last that costs nothing, and let pushes go beyond."""
    board.status[0].most_excess = board.totals[0].excess
    limit_loads(board, _SWEEPS)
    board.status[0].give = NEVER


@routine
def wait_for_due_dates(board: Board, may_be_rash: bool) -> None:
    """Delay the end of each early job towards its due date, the last job first."""
    nodes, order, goal, dice = board.now.nodes, board.now.order, board.shop.goal, board.dice
    limit_jobs(board, 0.0)
    find_free_delays(board)
    for position in range(len(order) - 1, -1, -1):
        fact = board.facts[order[position]]
        job, due = board.jobs[fact.job], goal.due[fact.job]
        is_early = job.completion < due < NEVER and goal.weight[fact.job] > 0
        if is_early and not fact.tail and nodes[order[position]].is_loose:
            leader = leader_of(nodes, order[position])
            node, work = nodes[leader], muster(board, leader)
            wanted = last_ready(board, leader, work, node.start, NEVER, due)
            delay(board, leader, min(wanted, node.latest), False)
            if job.completion < due and uniform(dice) < job.boldness:
                is_rash = may_be_rash and uniform(dice) * len(board.jobs) < _RASHNESS
                if is_rash:
                    wanted -= signed(max(0, wanted - node.start) * uniform(dice))
                # Before a break, the next start ends after the due date. That may cost less.
                delay(board, leader, wanted + (wanted <= node.start), is_rash)
    sort_by_time(board)
