"""The state of a search by reinsertion.

Nodes are numbered as in `BackArcs`. A machine's node heads the ring of its queue, and stands for
the load that it began last. Times are always feasible for the operations that are on the board.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import Shop, record
from fjsp.optimizers.core.back_arcs import BackArcs
from fjsp.optimizers.core.crews import Roster
from fjsp.optimizers.core.randomness import Dice
from fjsp.optimizers.dispatching.heap import Heaps
from fjsp.optimizers.jit.compiler import Indices, Integers, Records, inline, signed
from fjsp.optimizers.jit.signatures import WITH_SIDE

Int, Cost, Flag = np.int64, np.float64, np.bool_

NODE = record(
    option=Int,  # `NONE` while it is off the board.
    previous=Int,
    next=Int,
    start=Int,
    end=Int,
    rank=Int,  # How many instant steps go before it at the same moment.
    overrun=Int,  # How far it is past its limits.
    latest=Int,  # Its last start that the step could accept, or later.
    latest_end=Int,
    soonest=Int,  # While its strand is being inserted: it cannot start before this,
    stays=Int,  # nor leave its machine before this.
    joined=Flag,  # It is in a batch with the previous one.
    waived=Flag,  # Neither back arcs nor relations bind it. That counts as overrun.
    is_loose=Flag,  # This step may retime it.
    is_queued=Flag,
    is_new=Flag,  # It is being inserted.
)
# A need of an operation, in the ring of one unit. Each unit's head follows the operations' claims.
CLAIM = record(
    operation=Int,
    unit=Int,  # `NONE` if it holds nothing.
    previous=Int,
    next=Int,
    first=Int,  # As its need has it. Of a head: when its unit is first free.
    cursor=Int,  # Of a head: where its ring was last looked at.
)
FACT = record(
    job=Int,
    place=Int,  # In `members`.
    tail=Int,  # The least time from its end to that of its job.
    last_start=Int,
)
JOB = record(
    first=Int,  # Its operations in `members`, up to `last`.
    last=Int,
    least=Int,  # No plan ends it before this.
    completion=Int,  # As far as the operations on the board show.
    latest=Int,
    boldness=Cost,  # The chance that it tries to wait at the expense of others.
)
# The first entry is the current one, and the others are marks to go back to.
TOTALS = record(
    trail=Int,  # Its length.
    excess=Int,
    makespan=Int,
    lateness=Int,
    by_job=Cost,  # The measures that are sums over jobs, but for earliness.
    earliness=Cost,
)
CHANGE = record(node=Int, start=Int, end=Int, rank=Int, overrun=Int, completion=Int)
# A place for an option: behind a node or in its batch, to start from `early` to `late`.
GAP = record(option=Int, after=Int, early=Int, late=Int, leaves=Int, key=Cost, joins=Flag)
STATUS = record(
    energy=Cost,  # Of the plan that was last kept, and its breach.
    breach=Int,
    extras=Cost,  # What that energy has besides the cost of its ends.
    most_breach=Int,  # That a step may leave.
    records=Int,  # How often the best has been improved.
    best_breach=Int,
    best_cost=Cost,
    best_drift=Cost,
    threshold=Cost,  # What an insertion may cost, and how far it may be past the limits.
    most_excess=Int,
    give=Int,  # `NEVER` lifts every `latest`.
    since=Int,  # Gaps are looked for between these times.
    until=Int,
    floor=Int,  # What is inserted starts no sooner.
    due=Int,  # That the step takes the end of an early job to, or `NEVER`.
    culprit=Int,  # Where pushing last failed.
    cursor=Int,  # About where a plan that is being built has room.
)
# How one insertion ranks gaps. Weights are per step of time, against its own end.
TASTE = record(
    aversion=Cost,  # To pushing others.
    thrift=Cost,  # With work and setups.
    noise=Cost,
    aim=Int,
    shift=Int,  # From the time that it aims at.
    banned=Int,  # This operation must not go back where it was.
    tries=Int,
    is_safe=Flag,  # It goes last everywhere, with a crew that can always work.
)
# What an insertion aims at: the earliest end, the job's last place, the old plan, or the due date.
SOONEST, NEARBY, HOME, JUST_IN_TIME = range(4)


# What an operation has to do with another, or with a group.
WAITS, HOLDS, SAME, DIFFERENT, APART, ORDERED = range(6)
TIE = record(
    kind=Int,
    other=Int,  # An operation, or for the last two kinds a group.
    # A time lag. For `APART` it is the operation's own group, and for `ORDERED` its row.
    term=Int,
    own_end=Flag,  # Whether the lag counts at its end, and not its start.
    other_end=Flag,
)
RELATED = record(
    first_tie=Int,
    last_tie=Int,
    follows=Int,  # The node that must be just before it on its machine, or `NONE`.
    leads=Int,
    is_related=Flag,
    is_fixed=Flag,  # Its node has its times, though it is not on the board.
    no_idle=Flag,  # Of a machine's node.
)
# Of two groups that may not overlap, the one with the lower `turn` goes first.
GROUP = record(first=Int, last=Int, turn=Int)
# On one machine: the `own` operation of a job, and those that the job must follow and precede.
ROOM = record(own=Int, visits=Int, behind=Int, ahead=Int)


class Relations(NamedTuple):
    """The shop's relations, and room to work with them.

    Attributes:
        members: The operations of the groups.
        is_ordered: For each common sequence, a row with 1 for each of its machines.
        marks: For each job, on which side of another it is.
    """

    exist: bool
    nodes: Annotated[Records, RELATED]
    ties: Annotated[Records, TIE]
    groups: Annotated[Records, GROUP]
    members: Integers
    is_ordered: Integers
    marks: Integers
    room: Annotated[Records, ROOM]


class Layout(NamedTuple):
    """A plan.

    Attributes:
        order: The operations that have not begun, by their starts.
        claims: A row for each operation, as its crew has.
    """

    nodes: Annotated[Records, NODE]
    order: Integers
    claims: Annotated[Records, CLAIM]
    crews: Integers


class Board(NamedTuple):
    """All that one search works on.

    Attributes:
        members: The operations that have not begun, job by job, each after its predecessors.
        mean: The mean duration.
        earliness: The objective's weight for that.
        known_until: The shop's own now.
        now: The plan that is being changed.
        kept: The last that was accepted.
        lifted: Operations off the board. They go back in *strands*, which end at the `cuts`.
        first_gap: For each operation of the strand that is being inserted.
        trail: The times that pushes have replaced.
        loads: Each machine's work before the search.
        ends: Room for counting changes.
    """

    shop: Shop
    back_arcs: BackArcs
    relations: Relations
    facts: Annotated[Records, FACT]
    members: Integers
    mean: int
    earliness: float
    known_until: int
    now: Layout
    kept: Layout
    best: Layout
    jobs: Annotated[Records, JOB]
    lifted: Integers
    cuts: Integers
    gaps: Annotated[Records, GAP]
    first_gap: Integers
    heap: Heaps
    trail: Annotated[Records, CHANGE]
    totals: Annotated[Records, TOTALS]
    status: Annotated[Records, STATUS]
    taste: Annotated[Records, TASTE]
    loads: Integers
    ends: Indices
    dice: Dice
    side: Annotated[Roster, WITH_SIDE]


@inline
def leader_of(nodes: Records, node: int) -> int:
    """Return the first of a node's load."""
    while nodes[node].joined:
        node = nodes[node].previous
    return node


@inline
def behind(nodes: Records, node: int) -> int:
    """Return the first of the next load, or the machine's node."""
    node = nodes[node].next
    while nodes[node].joined:
        node = nodes[node].next
    return signed(node)


@inline
def last_ahead(nodes: Records, after: int, joins: bool) -> int:
    """Return the node that a gap lies behind, now that others of the strand may be in it."""
    while nodes[nodes[after].next].joined or (nodes[nodes[after].next].is_new and not joins):
        after = nodes[after].next
    return after


@inline
def link(ring: Records, item: int, after: int) -> None:
    """Put a node or a claim into a ring."""
    following = ring[after].next
    ring[item].previous, ring[item].next = after, following
    ring[after].next = ring[following].previous = item


@inline
def unlink(ring: Records, item: int) -> None:
    """Take a node or a claim out of its ring."""
    previous, following = ring[item].previous, ring[item].next
    ring[previous].next, ring[following].previous = following, previous
