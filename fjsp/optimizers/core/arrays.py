"""The array form of a shop and of a plan for it.

Operations, jobs and machines are numbered in the instance's order. An *option* is one operation
on one of its machines. Times are whole steps of the shop's time grid. An unlimited machine
is a further machine, or *lane*, for each of its options. So no kernel needs to know of it.

A field called `first_x` has one more entry than there are owners: the x of owner i are `first_x[i]`
to `first_x[i + 1]`.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from fjsp.optimizers.jit.compiler import Floats, Indices, Integers, Records
from fjsp.optimizers.jit.signatures import WITH_SIDE

NONE = -1
NEVER = 2**61
SLICES = 256


def record(**fields: type) -> np.dtype[Any]:
    """Return the type of a record. A few arrays of records compile faster than many of numbers."""
    return np.dtype(list(fields.items()), align=True)


# What an option has in a shop with side constraints.
TRAITS = record(
    operation=np.int64,
    duration=np.int64,  # Unless a resource sets it.
    least=np.int64,  # With the fastest crew.
    calendar=np.int64,  # Of its machine.
    first_need=np.int64,
    needs=np.int64,  # How many it has.
    common=np.int64,  # How many of those are its machine's.
    kind=np.int64,  # Options of one kind may share a batch. `NONE` always runs alone.
    size=np.int64,
    capacity=np.int64,
    site=np.int64,  # Its machine's row and column in `travel`. Those of site 0 are empty.
    release=np.int64,  # When the work that has begun before it can arrive.
    last_start=np.int64,  # Its pinned or frozen start, or `NEVER`.
    resumable=np.bool_,
)
# A need is held for its `first` steps, or `NEVER` for all. It may set the operation's time.
# One that takes a `count` of units, or a relay, is followed by a need of count 0 for each further
# unit. That takes the `follower` of the choice before it. The first few choices are the `relays`.
NEED = record(
    first_choice=np.int64,
    last_choice=np.int64,
    first=np.int64,
    count=np.int64,
    relays=np.int64,
    sets_time=np.bool_,
)
# A resource that can meet a need, with the operation's duration or `NONE`. The fastest come first.
CHOICE = record(
    resource=np.int64,
    first_unit=np.int64,
    last_unit=np.int64,
    calendar=np.int64,
    duration=np.int64,
    follower=np.int64,  # The choice itself, but for the members of a relay before the last.
)


class Operations(NamedTuple):
    """What belongs to an operation, whichever machine does it.

    Attributes:
        lags: Of each arc, as in `predecessors`.
        is_carried: Likewise, 1 if travel adds to that.
        arcs_out: Where each arc in `successors` is in `predecessors`.
    """

    job: Indices
    release: Integers
    first_option: Indices
    first_predecessor: Indices
    predecessors: Indices
    lags: Integers
    is_carried: Integers
    first_successor: Indices
    successors: Indices
    arcs_out: Indices


class Options(NamedTuple):
    """What belongs to an operation on one machine.

    Attributes:
        duration: With the fastest crew. Of a batch that has begun, only one member has any.
        family: Its row and column in the machine's setup matrix. Those of family 0 are empty.
        setup_from: The earliest time at which its setup may begin.
        limit: When it must end, or `NEVER`. A pinned start is a release and a limit.
        fee: What it costs, besides its machine's rate.
    """

    operation: Indices
    machine: Indices
    duration: Integers
    resumable: Indices
    family: Indices
    setup_from: Integers
    limit: Integers
    fee: Floats


class Machines(NamedTuple):
    """Setups and working hours.

    Attributes:
        first_setup: Where each machine's matrix begins in `setups`. An empty row comes first.
        families: The width of that matrix.
        calendar: The number of each machine's calendar, or `NONE` if it never stops.
        owner: The shop's machine that each stands for. The lanes of one are neighbours.
        rate: What a step of work costs there.
    """

    first_setup: Integers
    families: Integers
    setups: Integers
    calendar: Integers
    owner: Integers
    rate: Floats


class Calendars(NamedTuple):
    """Working windows, calendar by calendar. From `repeats_from` on, one repeats every `week`.

    Attributes:
        worked: The calendar's working time up to the close of each window.
        next_longer: The next window that is longer than each.
        weekly_time: The working time in each week that repeats.
        lookup: For each calendar and each slice of time, the first window that is still open in
            that slice, and then its last window. A slice is `2 ** slice_bits` steps.
    """

    opens: Integers
    closes: Integers
    worked: Integers
    next_longer: Indices
    repeats_from: Integers
    week: Integers
    weekly_time: Integers
    slice_bits: Integers
    lookup: Indices


class Goal(NamedTuple):
    """The objective: each job's terms, and the weight of each measure per step of time.

    Attributes:
        due: `NEVER` for a job without a due date.
    """

    release: Integers
    due: Integers
    weight: Floats
    makespan: float
    total_tardiness: float
    tardy_jobs: float
    total_flow_time: float
    max_tardiness: float
    total_setup_time: float
    max_workload: float
    total_workload: float
    total_cost: float


# Those of `Goal`. None of them gains from a later end.
REGULAR_MEASURES = Goal._fields[3:]


class Past(NamedTuple):
    """What has happened, and what an old plan had if one is being repaired.

    Attributes:
        fixed: The operations that have begun. Every plan's order begins with them. They have no
            precedences: what follows one has a release instead.
        start: The old start of each operation, or `NONE`. It is never less.
        end: Its old end, or for a fixed one its end in the changed shop. Before time 0, only
            working time is counted.
        option: The old option of each operation, or `NONE`.
        rank: Its place in the old order, or `NONE` if its changes are not counted.
        free: When each machine has finished its fixed operations, or `-NEVER`.
        setup: Its setup time between them.
        crews: The old crew of each operation, where the shop has side constraints.
        most_changes: How many operations may change, or `NEVER`.
    """

    fixed: Indices
    start: Integers
    end: Integers
    option: Integers
    rank: Integers
    free: Integers
    setup: Integers
    crews: Integers
    most_changes: int


class SideConstraints(NamedTuple):
    """Resources, batches and travel. A *crew* has a choice for each need of an option.

    Attributes:
        traits: Of each option.
        width: The most needs of any option. Crews are rows of this width, in one flat array.
        sure_crews: For each option, a crew with which it can always run alone.
        free: When each unit is first free. Those of one resource are in order of time.
        travel: A matrix of `sites` by `sites`.
        week: Its length, or 0 if nothing has shifts.
        settled: The time from which every week is the same.
    """

    traits: Annotated[Records, TRAITS]
    needs: Annotated[Records, NEED]
    choices: Annotated[Records, CHOICE]
    width: int
    sure_crews: Integers
    free: Integers
    travel: Integers
    sites: int
    week: int
    settled: int


class SoftLags(NamedTuple):
    """Maximum time lags that a plan may exceed, at a price per step that adds to its objective.

    Attributes:
        most: For each arc, as in `Operations.predecessors`, or `NEVER`. Empty without a price.
    """

    most: Integers
    price: float


# What a shop without resources, batches or travel has in place of all that serves them.
NO_SIDE: Any = None
_UNSTATED = np.zeros(0, np.int64)


class Shop(NamedTuple):
    """Everything that a kernel may need to know."""

    operations: Operations
    options: Options
    machines: Machines
    calendars: Calendars
    goal: Goal
    past: Past
    soft_lags: SoftLags
    side: Annotated[SideConstraints, WITH_SIDE] = NO_SIDE


class Plan(NamedTuple):
    """A solution. Each machine takes its operations in the plan's order, as early as it can.

    Attributes:
        option: The chosen option of each operation.
        order: Every operation, each after its predecessors. Resources serve them in this order.
        crews: Each operation's. Where a choice is `NONE`, or all are left out, it takes the one
            with which it ends first.
        batch: Neighbours in the order with one number here, other than `NONE`, run together where
            they can. Left out, each runs alone.
        start: No operation starts before this. Left out, none waits on purpose.
    """

    option: Indices
    order: Indices
    crews: Integers = _UNSTATED
    batch: Integers = _UNSTATED
    start: Integers = _UNSTATED

    def copy(self) -> "Plan":
        """Return a plan with arrays of its own."""
        return Plan._make(each.copy() for each in self)


def indices(values: object) -> Indices:
    """Return an array of the type that kernels index with."""
    return np.array(values, np.uint32)


def integers(values: object) -> Integers:
    """Return an array of the type that kernels count time in."""
    return np.array(values, np.int64)


def records(kind: np.dtype[Any], count: int, /, **fields: object) -> Records:
    """Return records that are zero but for some fields."""
    array = np.zeros(count, kind)
    for name, values in fields.items():
        array[name] = values
    return array


def members(first: Indices, owners: Integers) -> tuple[Integers, Integers]:
    """Return the members of some owners by a `first_x` array, with the place of each's owner."""
    begins = integers(first[owners])
    counts = first[owners + 1] - begins
    place = np.repeat(np.arange(len(owners)), counts)
    return np.arange(len(place)) + (begins - counts.cumsum() + counts)[place], place


def waits(
    shop: Shop, arcs: Integers, origins: Indices, destinations: Indices | Integers
) -> Integers:
    """Return the least time along each of some arcs, between the options at its ends."""
    lags, side = shop.operations.lags[arcs], shop.side
    if side is None:
        return integers(lags)
    trips = side.travel[
        side.traits["site"][origins] * side.sites + side.traits["site"][destinations]
    ]
    return integers(lags + trips * shop.operations.is_carried[arcs])


def arc_heads(operations: Operations) -> Integers:
    """Return the operation that each arc in `predecessors` leads to."""
    return np.repeat(np.arange(len(operations.job)), np.diff(operations.first_predecessor))


def plan_waits(shop: Shop, option: Indices) -> Integers:
    """Return the least time along every arc, given each operation's option."""
    before, after = shop.operations.predecessors, arc_heads(shop.operations)
    return waits(shop, np.arange(len(before)), option[before], option[after])


def workloads(shop: Shop, loads: Integers) -> Integers:
    """Return the workload of each of the shop's machines, given those of the arrays'."""
    totals = np.zeros(shop.machines.owner.max() + 1, np.int64)
    np.add.at(totals, shop.machines.owner, loads)
    return totals


def surcharges(shop: Shop) -> Floats:
    """Return how much more each option costs than the cheapest of its operation."""
    options = shop.options
    cost = options.fee + shop.machines.rate[options.machine] * options.duration
    least = np.minimum.reduceat(cost, integers(shop.operations.first_option[:-1]))
    return np.asarray(cost - least[options.operation])
