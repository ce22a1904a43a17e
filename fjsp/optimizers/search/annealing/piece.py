"""The part of a plan that one search may change, in a form that makes a step cheap.

Its nodes are its operations, then a *head* for each machine, and last an *origin* that ends at 0.
A head stands for all that the machine has done before the piece, and closes the ring of the
machine's operations. A release is a wait after the origin. So timing a node has no special case.
"""

from typing import Annotated, NamedTuple

import numpy as np

from fjsp.optimizers.core.arrays import Calendars, SideConstraints, record
from fjsp.optimizers.core.crews import Roster
from fjsp.optimizers.jit.compiler import Floats, Indices, Integers, Records, inline
from fjsp.optimizers.jit.signatures import WITH_SIDE

Index, Time, Cost = np.uint32, np.int64, np.float64

# It fills two cache lines exactly. A further field costs 6% of the steps.
NODE = record(
    predecessor=Index,  # In its job, or the origin.
    previous=Index,  # On its machine.
    wait=Time,  # After its predecessor.
    gap=Time,  # The working time that must pass after the previous node.
    duration=Time,
    first_join=Index,  # Any further predecessors are in `joins`, up to `last_join`.
    last_join=Index,
    opens=Time,  # The working window that it last ended in, which it will mostly end in again.
    closes=Time,
    successor=Index,  # One in its job, or the origin.
    next=Index,
    head=Index,
    option=Index,
    first_option=Index,
    options=Index,  # How many it has.
    row=Index,  # A setup is at the previous node's row plus the next node's column.
    column=Index,
    position=Index,  # In the order.
    calendar=np.int32,
    setup=Time,  # Before it.
    load=Time,  # Of a head: its machine's workload.
    mark=Time,
    changes=np.int32,  # Of a head: how many of its operations have changed, or `NONE` if unknown.
    is_carried=np.bool_,  # Whether travel adds to its wait.
)
OPTION = record(
    operation=Index,
    head=Index,
    row=Index,
    column=Index,
    duration=Time,
    idle=Time,  # The working time after its head in which its setup cannot have begun.
    limit=Time,
    resumable=np.bool_,
)
JOIN = record(predecessor=Index, is_carried=np.bool_, wait=Time)
# Of each head. A further lane adds its load to that of the head before it.
LANE = record(rate=Cost, is_further=np.bool_)
# A job ends with the last of its `finals`, but not before it is `settled` outside the piece.
JOB = record(
    first_final=Index,
    last_final=Index,
    settled=Time,
    release=Time,
    due=Time,
    weight=Cost,
    blame=Cost,
)
# Where the rest of the plan waits for the piece. Its times are working times.
EXIT = record(
    node=Index,  # An operation, or a head for the last one on its machine.
    column=Index,  # Of the setup that follows that last one.
    lag=Time,
    calendar=np.int32,  # Of what waits.
    opens=Time,  # As for a node, with the time `lost` to breaks before.
    closes=Time,
    lost=Time,
    reached=Time,  # When it is reached now.
    due=Time,  # When it should be.
    slack=Time,  # How much sooner than that it was at first.
    price=Cost,  # Of a step, around when it is due.
    slope=Cost,  # What a step cost at first.
)
# A soft lag. The origin stands for an end outside the piece, whose time is then part of the `most`.
LAG = record(before=Index, after=Index, most=Time)
FORMER = record(start=Time, end=Time, option=Time, rank=Time)

# The rest serves shops with side constraints. This is what timing finds out about an operation.
SEAT = record(
    ready=Time,  # When the jobs and the machine of its load let it start.
    wanted=Time,  # When its resources do too.
    start=Time,  # When their hours do too.
    cause=Time,  # The node that it waits for: one of its own batch, if that is the last ready.
    blocker=Time,  # The operation that had its resource, if that is the cause, or `NONE`.
    queues=np.bool_,  # Whether it waits for its machine or for a resource.
)
# What the first of a load keeps for as long as its members, crew and place stay the same.
MAKEUP = record(
    work=Time,
    setup=Time,
    members=Time,  # How many they are, or 0 if it must be timed afresh each time.
    opens=Time,  # The window in which its machine and its crew were all at work when it started.
    closes=Time,
    move=Time,  # The last one that timed it afresh.
)
# Neighbours on a machine that have one `batch` and one `kind` run together, unless that is `NONE`.
PLACE = record(
    batch=Time,
    kind=Time,
    disturbed=Time,  # The last move that changed its load or what precedes it on its machine.
    touched=Time,  # The last move that changed it.
    wish=Time,  # Then, the time before which it lets others have its resources.
    mark=Time,
    key=Time,  # Its guessed start, while the order is mended.
)
TOUCH = record(operation=Time, batch=Time, kind=Time)
TALLY = record(
    work=Time,  # Of the piece, before the move. So are the `setups`.
    setups=Time,
    batches=Time,  # The highest number that any has had.
    move=Time,  # Its number.
    touches=Time,
    first_retimed=Time,  # A position.
    keenness=Time,  # Of the loads that it times afresh, but for the one `insisting`.
    last_keen=Time,  # All up to this position are among them.
    insisting=Time,
)


class Company(NamedTuple):
    """The crews and batches of a piece. Resources serve its loads in its order.

    Attributes:
        rules: With the piece's own numbers for operations and options.
        seats: Of each operation, before the move that is being tried. So are `makeups` and
            `crews`.
        new_seats: After it, from the first position that it changed.
        new_makeups: After it, of the loads that it timed afresh. So are `new_crews`.
        places: Of each node.
        touches: How the move found each operation that it changed, with `touched_crews`.
        tally: One record.
        former_crews: Those of an old plan, if one is being repaired.
        loads: Each machine's workload outside the piece.
        exit_units: The last exits are where the rest of the plan waits for these units.
        stack: Room for the loads that wait for one another.
    """

    rules: SideConstraints
    roster: Roster
    seats: Annotated[Records, SEAT]
    makeups: Annotated[Records, MAKEUP]
    crews: Integers
    new_seats: Annotated[Records, SEAT]
    new_makeups: Annotated[Records, MAKEUP]
    new_crews: Integers
    places: Annotated[Records, PLACE]
    touches: Annotated[Records, TOUCH]
    touched_crews: Integers
    tally: Annotated[Records, TALLY]
    former_crews: Integers
    loads: Integers
    exit_units: Integers
    stack: Integers


class Weights(NamedTuple):
    """The objective's weights, and the makespan and greatest lateness outside the piece."""

    makespan: float
    total_tardiness: float
    tardy_jobs: float
    total_flow_time: float
    max_tardiness: float
    total_setup_time: float
    max_workload: float
    total_workload: float
    total_cost: float
    soft_lags: float
    least_makespan: int
    least_lateness: int


class Piece(NamedTuple):
    """Operations with their machines, order and times.

    Attributes:
        fees: Of each option.
        former: Each operation in the old plan, if one is being repaired.
        limited: The operations that must end by their options' limits.
        most_changes: How many may leave their former machines or places, or `NEVER`.
        order: The operations, each after all that it waits for.
        end: Of each node.
    """

    nodes: Annotated[Records, NODE]
    options: Annotated[Records, OPTION]
    joins: Annotated[Records, JOIN]
    jobs: Annotated[Records, JOB]
    finals: Indices
    exits: Annotated[Records, EXIT]
    lags: Annotated[Records, LAG]
    former: Annotated[Records, FORMER]
    limited: Indices
    most_changes: int
    fees: Floats
    lanes: Annotated[Records, LANE]
    setups: Integers
    calendars: Calendars
    weights: Weights
    order: Indices
    end: Integers
    side: Annotated[Company, WITH_SIDE]


@inline
def is_retimed(piece: Piece, operation: int) -> bool:
    """Say whether an operation has a new seat by the move that is being tried."""
    return bool(piece.nodes[operation].position >= piece.side.tally[0].first_retimed)


@inline
def is_made_anew(piece: Piece, operation: int) -> bool:
    """Say whether it also has a new makeup and crew."""
    return bool(piece.side.new_makeups[operation].move == piece.side.tally[0].move)
