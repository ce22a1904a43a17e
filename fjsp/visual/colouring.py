"""What a bar's colour stands for: its job, its lateness, its product or any label."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from matplotlib import colormaps
from matplotlib.colors import is_color_like, to_hex

from fjsp.domain.analysis.labels import Labels
from fjsp.domain.analysis.lateness import late_jobs
from fjsp.domain.errors import FjspError
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.names import unknown
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.visual import palette

Category = Callable[[ScheduledOperation], str]
ColourBy = str | Callable[[ScheduledOperation], object]
Colours = Mapping[Any, Any] | Sequence[Any] | str | None

_NONE = "(none)"


class Colouring(NamedTuple):
    """The category of each line, and the colour of each category in a legend's order."""

    category: Category
    colours: dict[str, str]


def colourings(plan: ScheduleIndex) -> dict[str, Category]:
    """Return what colours can follow in a plan. A label gives way to a field of its name."""
    shop, late, labels = plan.shop, {*late_jobs(plan)}, Labels(plan.shop)

    def lateness(line: ScheduledOperation) -> str:
        has_date = line.job in shop.jobs and shop.jobs[line.job].due is not None
        return "late" if line.job in late else "on time" if has_date else "no due date"

    def label(name: str) -> Category:
        return lambda line: labels.text(name, line.job, line.operation) or _NONE

    found: dict[str, Category] = {"job": lambda line: line.job}
    if shop.has_due_dates:
        found["lateness"] = lateness
    if any(job.product for job in shop.jobs.values()):
        found["product"] = lambda o: getattr(shop.jobs.get(o.job), "product", None) or _NONE
    if any(step.family for step in shop.operations.values()):
        found["family"] = lambda o: getattr(shop.operations.get(o.key), "family", None) or _NONE
    found["machine"] = lambda line: line.machine
    return found | {name: label(name) for name in labels.of_lines if name not in found}


def colouring(plan: ScheduleIndex, by: ColourBy = "job", chosen: Colours = None) -> Colouring:
    """Return the colours of a plan, with those that a user has chosen."""
    if callable(by):
        category: Category = lambda line: str(by(line))  # noqa: E731
    elif by in (known := colourings(plan)):
        category = known[by]
    else:
        raise FjspError(f"color_by: {unknown('field or label', str(by), known)}")
    used = dict.fromkeys(map(category, plan.lines))
    if by == "lateness":
        own = {name: colour for name, colour in palette.LATENESS.items() if name in used}
    elif by in ("job", "machine"):
        own = palette.colours([*dict.fromkeys(getattr(plan.shop, f"{by}s")) | used])
    else:
        own = palette.colours(
            sorted(used, key=lambda name: (name == _NONE, len(name) * name.isdigit(), name))
        )
    return Colouring(category, own if chosen is None else own | _chosen([*own], chosen))


def _chosen(names: Sequence[str], chosen: Colours) -> dict[str, str]:
    given: dict[str, Any]
    if isinstance(chosen, str) and chosen in colormaps:
        ramp = colormaps[chosen]
        is_a_list = ramp.N <= 20
        places = (n % ramp.N if is_a_list else (n + 0.5) / len(names) for n in range(len(names)))
        given = dict(zip(names, map(ramp, places), strict=True))
    elif isinstance(chosen, Mapping):
        given = {str(name): colour for name, colour in chosen.items()}
        if given and given.keys().isdisjoint(names):
            raise FjspError(f"colors: {unknown('category', next(iter(given)), names)}")
    else:
        is_one = isinstance(chosen, str) or is_color_like(chosen)
        given = dict(zip(names, cycle([chosen] if is_one else chosen or ()), strict=False))
    for colour in given.values():
        if not is_color_like(colour):
            raise FjspError(f"colors: {colour!r} is no colour or colour map of matplotlib's")
    return {name: to_hex(given[name]) for name in names if name in given}
