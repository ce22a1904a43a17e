"""Plans whose times count from another start than their shop's, which has rolled on since."""

from fjsp.domain.analysis.differences import without_history
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import shifted
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.io.errors import Place
from fjsp.io.options import Options
from fjsp.io.text.dates import Dates


def offset_given(shop: Instance, options: Options) -> int:
    """Return when a plan's time 0 is in a shop, in ticks, going by the option `start`."""
    if options.start is None or shop.start is None:
        return 0
    return to_ticks(shop.time_of(Dates(options.date_order, ()).read(str(options.start))))


def offset_of(shop: Instance, start: object, unit: object) -> int:
    """Do the same for a plan that states its own clock."""
    if start is None or shop.start is None:
        return 0
    if unit not in (None, shop.time_unit):
        raise FjspError(f"its time unit is {unit}, but the shop's is {shop.time_unit}")
    return to_ticks(shop.time_of(start))  # type: ignore[arg-type]


def mention_offset(place: Place, shop: Instance, offset: int) -> None:
    """Say that a plan's times count from another start."""
    if offset:
        own = shop.date_of(from_ticks(offset))
        place.note(
            f"its times count from {own:%Y-%m-%d %H:%M}, not the shop's start; kept its dates"
        )


def moved(schedule: Schedule, offset: int) -> Schedule:
    """Return a schedule in which every time is later by an offset, less its history."""
    if not offset:
        return schedule
    lines, stated = (
        [shifted(line, offset) for line in schedule.operations],
        schedule.stated_makespan,
    )
    stated = None if stated is None else from_ticks(to_ticks(stated) + offset)
    lines = without_history(shop_index(schedule.instance), lines)
    return schedule.replace(operations=lines, stated_makespan=stated)
