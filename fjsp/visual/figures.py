"""The key figures at the top of a page."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp.domain.time.ticks import show_time
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual.layout import Layout


class Figure(NamedTuple):
    """A figure in words, and whether it calls for attention."""

    name: str
    value: str
    is_amiss: bool = False


def key_figures(layout: Layout) -> Iterator[Figure]:
    """Yield how good a plan is."""
    schedule, shop, is_feasible = layout.schedule, layout.shop, layout.schedule.check().feasible

    def lasting(measure: str) -> str:
        return spell_roughly(schedule.evaluate(measure), shop.time_unit)

    yield Figure("Verdict", "Feasible" if is_feasible else "Infeasible", not is_feasible)
    if layout.due_dates:
        late = len(layout.late_jobs)
        yield Figure("Late jobs", f"{late} of {len(shop.jobs)}", late > 0)
        yield Figure("Weighted tardiness", lasting("total_tardiness"))
    if deadlines := len(shop.constraints.job_deadlines) + len(layout.own_deadlines):
        missed = layout.deadlines_missed
        yield Figure("Deadlines missed", f"{missed} of {deadlines}", missed > 0)
    if layout.now is not None:
        yield Figure("Now", layout.at(layout.now))
    yield Figure("Makespan", lasting("makespan"))
    if shop.start:
        yield Figure("Ends", layout.at(schedule.makespan))
    if layout.due_dates:
        yield Figure("Weighted earliness", lasting("total_earliness"))
    # A plan may avoid every cost by its routes, and then its cost of 0 is news.
    if shop.whole.constraints.rates or shop.whole.constraints.fees:
        yield Figure("Total cost", show_time(schedule.evaluate("total_cost")))


def sizes(layout: Layout) -> Iterator[Figure]:
    """Yield how large its shop is."""
    for name in ("jobs", "machines", "resources", "operations"):
        if count := len(getattr(layout.shop, name)):
            yield Figure(name.capitalize(), str(count))
