"""Crews, batches and travel on the board. Each unit of a resource has a ring of claims.

Every member of a batch has its own claims for the machine's needs, next to its leader's. So any
member can leave, and only the leader's claims are timed.
"""

from fjsp.optimizers.core.arrays import NEVER, NONE
from fjsp.optimizers.core.calendars import fit
from fjsp.optimizers.core.crews import enlist, fit_load
from fjsp.optimizers.core.timetable import calendar_of
from fjsp.optimizers.jit.compiler import inline, routine, signed, with_side_constraints
from fjsp.optimizers.search.reinsertion.board import Board, behind, leader_of, unlink


@inline
def work_with(board: Board, claims: int) -> int:
    """Return the work of the mustered load, by its first few claims."""
    roster, work = board.side, board.side.load[0].work
    for index in range(claims):
        claim = roster.claims[index]
        duration = board.shop.side.choices[claim.choice].duration
        work = max(work, claim.otherwise if duration == NONE else duration)
    return signed(work)


@routine
def muster_crew(board: Board, leader: int) -> int:
    """Do as `muster`, for a load with a crew."""
    nodes, member, last = board.now.nodes, leader, behind(board.now.nodes, leader)
    while member != last:
        option = nodes[member].option
        enlist(board.shop.side, board.side, option, member == leader, board.now.crews, member)
        member = nodes[member].next
    return work_with(board, board.side.load[0].claims)


@routine
def run_with(board: Board, claims: int, ready: int, work: int) -> tuple[int, int]:
    """Return the first run of the mustered load with its first few claims, or `NEVER`."""
    shop = board.shop
    return fit_load(shop.side, shop.calendars, board.side, claims, ready, work, NEVER)


@with_side_constraints(lambda board, leader: muster_crew(board, signed(leader)))
def muster(board: Board, leader: int) -> int:
    """Get a load ready for `run`, and return its work."""
    return signed(board.shop.options.duration[board.now.nodes[leader].option])


def _run_with_crew(board: Board, leader: int, ready: int, work: int) -> tuple[int, int]:
    return run_with(board, board.side.load[0].claims, signed(ready), signed(work))


@with_side_constraints(_run_with_crew)
def run(board: Board, leader: int, ready: int, work: int) -> tuple[int, int]:
    """Return the first start and end of the mustered load, from a time on."""
    return run_alone(board, board.now.nodes[leader].option, ready, work)


@inline
def run_alone(board: Board, option: int, ready: int, work: int) -> tuple[int, int]:
    """Return the first start and end of an option, by its machine's hours."""
    shop = board.shop
    may_pause = shop.options.resumable[option] != 0
    return fit(shop.calendars, calendar_of(shop, option), signed(ready), signed(work), may_pause)


def _release_after_travel(board: Board, operation: int, option: int) -> int:
    shop = board.shop
    return signed(max(shop.operations.release[operation], shop.side.traits[option].release))


@with_side_constraints(_release_after_travel)
def release_of(board: Board, operation: int, option: int) -> int:
    """Return when an option could start if the board were empty."""
    return signed(board.shop.operations.release[operation])


def _trip(board: Board, origin: int, destination: int) -> int:
    side = board.shop.side
    row = side.traits[origin].site * side.sites
    return signed(side.travel[row + side.traits[destination].site])


@with_side_constraints(_trip)
def trip(board: Board, origin: int, destination: int) -> int:
    """Return the travel between two options."""
    return 0


def _has_room(board: Board, node: int, option: int) -> bool:
    nodes, traits = board.now.nodes, board.shop.side.traits
    own = traits[option]
    if own.kind == NONE or node >= len(board.facts) or traits[nodes[node].option].kind != own.kind:
        return False
    member, last, room = leader_of(nodes, node), behind(nodes, node), own.capacity - own.size
    while member != last:
        room -= traits[nodes[member].option].size
        member = nodes[member].next
    return bool(room >= 0)


@with_side_constraints(_has_room)
def has_room(board: Board, node: int, option: int) -> bool:
    """Say whether an option could join a node's load."""
    return False


@inline
def held_until(board: Board, slot: int) -> int:
    """Return when a claim, or a unit's past, lets its unit go."""
    claim = board.now.claims[slot]
    if claim.operation == NONE:
        return signed(claim.first)
    node = board.now.nodes[claim.operation]
    return signed(min(node.end, node.start + claim.first))


def _units_free(board: Board, operation: int) -> int:
    node, claims, time = board.now.nodes[operation], board.now.claims, 0
    row, traits = operation * board.shop.side.width, board.shop.side.traits[node.option]
    for slot in range(row + traits.common * node.joined, row + traits.needs):
        if claims[slot].unit != NONE:
            time = max(time, held_until(board, claims[slot].previous))
    return time


@with_side_constraints(_units_free)
def units_free(board: Board, operation: int) -> int:
    """Return when the units that an operation claims are free for it."""
    return 0


@with_side_constraints(lambda board: board.shop.side.width)
def width_of(board: Board) -> int:
    """Return how many claims each operation has room for."""
    return 0


@inline
def next_holder(board: Board, slot: int) -> int:
    """Return the operation of another load that has a claim's unit next, or `NONE`."""
    claims, nodes = board.now.claims, board.now.nodes
    if claims[slot].unit == NONE:
        return NONE
    own, other = claims[slot].operation, claims[claims[slot].next].operation
    is_mate = other != NONE and nodes[other].joined and nodes[other].previous == own
    return NONE if is_mate else signed(other)


@inline
def dismiss_crew(board: Board, operation: int) -> None:
    """Give up an operation's claims."""
    claims, width = board.now.claims, width_of(board)
    for slot in range(operation * width, (operation + 1) * width):
        if claims[slot].unit != NONE:
            unlink(claims, slot)
            claims[len(board.facts) * width + claims[slot].unit].cursor = claims[slot].previous
            claims[slot].unit = NONE
