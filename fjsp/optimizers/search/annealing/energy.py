"""What a piece costs, and what the search is guided by."""

from typing import NamedTuple

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.calendars import fit, window_until
from fjsp.optimizers.jit.compiler import inline, signed, with_side_constraints
from fjsp.optimizers.search.annealing.graph import Journal, job_ready
from fjsp.optimizers.search.annealing.piece import Piece, is_made_anew, is_retimed


class Guide(NamedTuple):
    """Prices that give a slope to objectives that most moves leave unchanged.

    Attributes:
        work: Per step of processing and setup.
        completion: Per step of any job's completion.
        peak: As a share of the objective's own weight, per step by which a job comes near the
            makespan or the greatest tardiness.
        tardy: As a share of a tardy job's weight, for being very late rather than slightly.
        drift: Per step of distance from an old plan.
        mean_duration: The scale of time.
        softness: The delay at an exit over which its price grows about e times.
        excess: At first, per step by which an operation ends after its limit.
        change: At first, per operation that leaves its former machine or place.
        strictness: As a share of their own price, per step by which soft lags are exceeded.
    """

    work: float = 0.0
    completion: float = 0.0
    peak: float = 0.0
    tardy: float = 0.0
    drift: float = 0.0
    mean_duration: float = 1.0
    softness: float = 1.0
    excess: float = 0.0
    change: float = 0.0
    strictness: float = 0.0


class Merit(NamedTuple):
    """How good a piece is.

    Attributes:
        cost: The objective, less what the piece cannot change.
        guidance: What the guide adds, but for drift.
        drift: The distance from an old plan.
    """

    cost: float
    guidance: float
    drift: float


@inline
def completion_of(piece: Piece, job: int) -> tuple[int, int]:
    """Return when a job ends, and its last operation in the piece."""
    own = piece.jobs[job]
    last = piece.finals[own.first_final]
    for index in range(own.first_final + 1, own.last_final):
        if piece.end[piece.finals[index]] > piece.end[last]:
            last = piece.finals[index]
    return max(own.settled, piece.end[last]), signed(last)


@inline
def peaks(piece: Piece) -> tuple[int, int, int]:
    """Return the makespan, the greatest tardiness and the heaviest load, where they count."""
    weights = piece.weights
    makespan, lateness, heaviest = weights.least_makespan, weights.least_lateness, 0
    if weights.makespan or weights.max_tardiness:
        for job in range(len(piece.jobs)):
            completion = completion_of(piece, job)[0]
            makespan = max(makespan, completion)
            lateness = max(lateness, completion - piece.jobs[job].due)
    if weights.max_workload:
        load = 0
        for lane in range(len(piece.lanes)):
            load = piece.nodes[len(piece.order) + lane].load + load * piece.lanes[lane].is_further
            heaviest = max(heaviest, load)
    return makespan, lateness, heaviest


@inline
def money_spent(piece: Piece) -> float:
    """Return the sum of the fees and of the machines' rates."""
    cost = 0.0
    for operation in range(len(piece.order)):
        cost += piece.fees[piece.nodes[operation].option]
    for lane in range(len(piece.lanes)):
        cost += piece.lanes[lane].rate * piece.nodes[len(piece.order) + lane].load
    return cost


@inline
def overdue_by(piece: Piece, before: int, after: int, most: int) -> int:
    """Return how much longer than some time a node waits after another."""
    node, last_start = piece.nodes[after], piece.end[before] + most
    start = piece.end[after] - node.duration
    if start > last_start and after < len(piece.order) and len(piece.calendars.week):
        start = start_before_pauses(piece, after)
    return signed(max(0, start - last_start))


def _start_in_company(piece: Piece, operation: int) -> int:
    company = piece.side
    return signed(
        (company.new_seats if is_retimed(piece, operation) else company.seats)[operation].start
    )


@with_side_constraints(_start_in_company)
def start_before_pauses(piece: Piece, operation: int) -> int:
    """Return when an operation starts."""
    node, calendars = piece.nodes[operation], piece.calendars
    if node.opens <= piece.end[operation] - node.duration <= node.closes:
        return signed(piece.end[operation] - node.duration)
    set_up = fit(calendars, signed(node.calendar), piece.end[node.previous], node.gap, True)[1]
    ready, may_pause = (
        max(set_up, job_ready(piece, operation)),
        piece.options[node.option].resumable,
    )
    return fit(calendars, signed(node.calendar), ready, node.duration, may_pause)[0]


@inline
def merit_of(piece: Piece, journal: Journal, guide: Guide) -> Merit:
    """Judge a piece that has been timed."""
    weights, trial = piece.weights, journal.trial[0]
    makespan, lateness, heaviest = peaks(piece)
    cost = weights.makespan * makespan + weights.max_tardiness * lateness
    cost += weights.max_workload * heaviest + weights.total_workload * trial.work
    cost += weights.total_setup_time * trial.setups
    if weights.total_cost:
        cost += weights.total_cost * money_spent(piece)
    completions, flow_time, tardiness = 0, 0.0, 0.0
    for index in range(len(piece.jobs)):
        job, completion = piece.jobs[index], completion_of(piece, index)[0]
        completions += completion
        flow_time += job.weight * (completion - job.release)
        tardiness += job.weight * max(0, completion - job.due)
    cost += weights.total_flow_time * flow_time + weights.total_tardiness * tardiness
    guidance = guide.work * (trial.work + trial.setups) + guide.completion * completions
    if weights.makespan or weights.max_tardiness or weights.tardy_jobs:
        near = 2 * guide.mean_duration
        for index in range(len(piece.jobs)):
            job, completion = piece.jobs[index], completion_of(piece, index)[0]
            late = completion - job.due
            guidance += guide.peak * weights.makespan * max(0.0, completion - makespan + near)
            guidance += guide.peak * weights.max_tardiness * max(0.0, late - lateness + near)
            if late > 0 and weights.tardy_jobs:
                cost += weights.tardy_jobs * job.weight
                share = late / (late + 10 * guide.mean_duration)
                guidance += guide.tardy * weights.tardy_jobs * job.weight * share
    cost += cost_of_exits(piece, guide.softness)
    overdue = 0
    for lag in piece.lags:
        overdue += overdue_by(piece, lag.before, lag.after, lag.most)
    cost += weights.soft_lags * overdue
    guidance += guide.strictness * weights.soft_lags * overdue
    return Merit(cost, guidance, drift_of(piece, guide.mean_duration))


@inline
def leaves_by(piece: Piece, index: int) -> tuple[int, int]:
    """Return the working time at which an exit is reached, and the setup before it."""
    own, setup = piece.exits[index], 0
    last = signed(own.node)
    if last >= len(piece.order):
        last = signed(piece.nodes[last].previous)
        setup = piece.setups[piece.nodes[last].row + own.column]
    time = piece.end[last] + own.lag
    if not own.opens <= time <= own.closes:
        own.opens, own.closes, own.lost = window_until(piece.calendars, own.calendar, time)
    return max(time, own.opens) - own.lost + setup, setup


@inline
def open_exits(piece: Piece, softness: float) -> None:
    """Give the exits of a new piece their slopes."""
    for index in range(len(piece.exits)):
        own = piece.exits[index]
        own.slope = own.price * max(0.0, 1 - 0.25 * own.slack / softness) ** 3


@inline
def cost_of_exits(piece: Piece, softness: float) -> float:
    """Return what the rest of the plan loses. It grows ever faster, as delays use up its slack."""
    cost, setups, scale = 0.0, 0, 0.25 / softness
    for index in range(len(piece.exits)):
        own, (worked, setup) = piece.exits[index], leaves_by(piece, index)
        growth = max(0.0, 1 + (worked - own.due) * scale) ** 2
        setups += setup
        cost += own.price * growth * growth
    return cost * softness + piece.weights.total_setup_time * setups


@inline
def drift_of(piece: Piece, mean_duration: float) -> float:
    """Return the distance from the old plan: delays, and changes of machine, order or crew.

    Starting early is no distance, because an operation is held to its old start where it can be.
    """
    former, delay, changes = piece.former, 0, 0
    for operation in range(len(former)):
        if former[operation].option != NONE:
            node, old = piece.nodes[operation], former[operation]
            delay += max(piece.end[operation] - old.end, 0)
            changes += 2 * (node.option != old.option)
            changes += node.previous < len(former) and former[node.previous].start > old.start
    return delay + mean_duration * (changes + changes_of_crew(piece))


def _changes_of_crew(piece: Piece) -> int:
    company, changes = piece.side, 0
    for slot in range(len(company.former_crews)):
        operation, former = slot // company.rules.width, company.former_crews[slot]
        crews = company.new_crews if is_made_anew(piece, operation) else company.crews
        changes += former != NONE and crews[slot] != former
    return changes


@with_side_constraints(_changes_of_crew)
def changes_of_crew(piece: Piece) -> int:
    """Return how many needs are met otherwise than in the old plan."""
    return 0
