"""What is settled before a search begins: by the state of the shop, and by a plan under way."""

from collections import Counter
from collections.abc import Container, Mapping, Set
from types import MappingProxyType
from typing import NamedTuple, Self, TypeVar

from fjsp.domain.analysis.running_crews import staffed
from fjsp.domain.errors import FjspError, warn
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.index.timing import reported_run, time_left
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.scheduled_operation import ScheduledOperation, scheduled
from fjsp.domain.state import Actual, is_carried_over
from fjsp.domain.time.calendar import FOREVER
from fjsp.domain.time.ticks import to_ticks

Lines = Mapping[OperationKey, ScheduledOperation]

T = TypeVar("T")
PROGRESS = 'the sheet "progress" (in Python and JSON, an operation\'s actual)'
_NOW = 'in the sheet "shop" or with --now (in Python and JSON, the shop\'s now)'


class Commitments(NamedTuple):
    """The limits within which a plan is made or repaired.

    Attributes:
        now: Nothing that is not fixed starts before this.
        fixed: The finished and running operations, in order of time.
        former: Where an old plan had each of the others, in its order.
        set_up_since: For the operation that the old plan had next on a machine, when its setup may
            have begun. In a repair, any other setup begins now at the earliest.
        frozen: The former lines that must stay as they are.
        not_before: The old starts of the lines within a freeze that could not stay.
        deadlines: When some jobs must end.
        most_changes: How many former operations may change their machine or their place.
        uncounted: Those that may change besides.
        new_work_last: Whether a repair begins with new work behind the old, and not before it.
    """

    now: float
    fixed: Lines
    former: Lines = MappingProxyType({})
    set_up_since: Mapping[OperationKey, float] = MappingProxyType({})
    frozen: Lines = MappingProxyType({})
    not_before: Mapping[OperationKey, float] = MappingProxyType({})
    deadlines: Mapping[str, float] = MappingProxyType({})
    most_changes: int | None = None
    uncounted: Set[OperationKey] = frozenset()
    new_work_last: bool = False

    @classmethod
    def of_shop(cls, shop: ShopIndex) -> Self:
        """Fix what has been reported."""
        now = shop.known_until
        lines = [reported_line(shop, key, actual, now) for key, actual in shop.reported.items()]
        begun = ScheduleIndex(shop, staffed(shop, lines, now))
        return cls(now, {line.key: line for line in begun.running_order()})

    def within(self, shop: ShopIndex) -> Self:
        """Leave out the former lines of operations that a shop's routes skip."""

        def kept(by_key: Mapping[OperationKey, T]) -> dict[OperationKey, T]:
            return {key: value for key, value in by_key.items() if key in shop.operations}

        return self._replace(
            former=kept(self.former),
            set_up_since=kept(self.set_up_since),
            not_before=kept(self.not_before),
        )

    def skipped(self, shop: ShopIndex) -> set[OperationKey]:
        """Return what the routes skip that are nearest to these lines."""
        return shop.skipped_like([*self.fixed, *self.former])

    def deadline_of(self, shop: ShopIndex, key: OperationKey) -> int:
        """Return the tick by which an operation must end, by the shop and by these commitments."""
        own = to_ticks(self.deadlines[key.job]) if key.job in self.deadlines else FOREVER
        return min(own, shop.constraints.deadline(key), shop.last_moment)

    def held_starts(self, shop: ShopIndex) -> dict[OperationKey, float]:
        """Return the starts that are pinned or frozen, of work that has not begun."""
        starts = shop.pinned_starts | {key: line.start for key, line in self.frozen.items()}
        return {key: start for key, start in starts.items() if key not in self.fixed}


def reported_line(
    shop: ShopIndex, key: OperationKey, actual: Actual, now: float
) -> ScheduledOperation:
    """Return the line of work that has begun, as it stands at a time."""
    if actual.end is None and time_left(shop, key, actual, now) < 0:
        raise FjspError(
            f"{key} has been running since {shop.at(actual.start)}, which is longer than it "
            f"takes; give its end, the time remaining or the quantity done in {PROGRESS}"
        )
    return scheduled(key, actual.machine, *reported_run(shop, key, actual, now), actual.resources)


def still_running(shop: ShopIndex) -> list[OperationKey]:
    """Return what is reported to be running now."""
    return [key for key, a in shop.reported.items() if a.end is None and not is_carried_over(a)]


def require_a_present(shop: ShopIndex) -> None:
    """Say which time a shop with progress but no `now` is planned from, or ask for one."""
    if shop.now is not None or not shop.reported:
        return
    running = still_running(shop)
    if running and shop.known_until > 0:
        raise FjspError(f"{running[0]} is running, but the shop has no now; give it {_NOW}")
    if running or shop.known_until > 0:
        warn(f"took now to be {shop.at(shop.known_until)}; for another time, give it {_NOW}")


def mention_guesses(shop: ShopIndex, fixed: Lines, planned: Container[OperationKey] = ()) -> None:
    """Warn of estimates about work that has begun, where no old plan can replace them."""
    if implied := [key for key in shop.reported if not shop.operations[key].actual]:
        warn(f"took {listed(implied)} to be done, since a later step has begun")
    running = {key: a for key, a in shop.reported.items() if a.end is None and key not in planned}
    placed = [f'{key} on "{a.machine}"' for key, a in running.items() if "machine" in a.estimated]
    whole = [key for key, a in running.items() if {"start", "remaining"} <= {*a.estimated}]
    if placed:
        warn(f"no machine is reported for some running work; put {listed(placed)}")
    unnamed = {
        key: Counter(shop.members(name)[0] for name in fixed[key].resources)
        - Counter(shop.everyone_in(actual.resources))
        for key, actual in running.items()
    }
    if crews := [f"{listed([*names])} to be on {key}" for key, names in unnamed.items() if names]:
        warn(f"took {listed(crews)}; say who is on running work in {PROGRESS}")
    if whole:
        warn(f"nothing says how far {listed(whole)} has come, so all of its time remains")


def mention_skipped_steps(shop: ShopIndex, fixed: Lines) -> None:
    """Warn of operations that are planned although what follows them has begun."""
    skipped = [o for key in shop.reported for o in shop.predecessors[key] if o not in fixed]
    skipped = [key for key in skipped if key not in shop.optional]
    if skipped:
        warn(
            f"planned {listed([*dict.fromkeys(skipped)])}, although the next step has begun; "
            f"if that work is done, report it in {PROGRESS}"
        )
