"""The report's list of work for each machine, person and tool."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from markupsafe import Markup

from fjsp.domain.analysis.time_use import changeovers
from fjsp.domain.index.schedule import Load
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import show_time
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual import captions
from fjsp.visual.duties import Duty, pools_of
from fjsp.visual.layout import Layout
from fjsp.visual.markup import cell

_NUMBER = ' class="number"'


class WorkList(NamedTuple):
    """The table of one machine or resource, with a number of loads as its size."""

    name: str
    is_resource: bool
    size: int
    headings: Sequence[str]
    rows: Markup


def work_lists(layout: Layout) -> Iterator[WorkList]:
    """Yield a list for all that have work, even if the shop lacks them."""
    plan, shop, lister = layout.plan, layout.shop, _Lister(layout)
    for name in dict.fromkeys([*shop.machines, *plan.by_machine]):
        if duties := [Duty(load[0].start, load[0].end, load) for load in plan.loads(name)]:
            machine = shop.machines.get(name)
            shared: dict[str, Callable[[Duty], str]] = {}
            if machine and machine.batch_capacity:
                shared["Load"] = lambda duty: captions.fill(plan, duty.lines)
            yield lister.of(name if machine else f"{name} (not in the shop)", "", duties, shared)
    pools = pools_of(shop)
    for name, duties in layout.duties.items() if shop.resources else ():
        count = shop.resources[name].count if name in shop.resources else 1
        shared = {"Machine": lambda duty: duty.lines[0].machine}
        if count > 1:
            shared["Units" if name in pools else "Unit"] = partial(captions.units_on, count=count)
        title = captions.units(name, count) + " (not in the shop)" * (name not in shop.resources)
        if duties:
            yield lister.of(title, name, duties, shared)


class _Lister:
    """Writes the rows itself: a template takes several times as long for a large plan's."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._plan, self._changeovers = layout, layout.plan, changeovers(layout.plan)
        shop = layout.shop
        self._due = {job: shop.until(due) for job, due in layout.due_dates.items()}
        self._has_products = any(job.product or job.quantity for job in shop.jobs.values())

    def of(
        self,
        title: str,
        resource: str,
        duties: Sequence[Duty],
        shared: dict[str, Callable[[Duty], str]],
    ) -> WorkList:
        """Return a list. The lines of a batch share the cells of their times, and some more."""
        layout, lines = self._layout, [line for duty in duties for line in duty.lines]
        columns, parts = self._columns(lines, resource), []
        kinds = [_NUMBER * (heading == "Quantity") for heading, _ in columns]
        own = zip(*(texts for _, texts in columns), strict=True)
        for duty in duties:
            span = f' rowspan="{len(duty.lines)}"' * (len(duty.lines) > 1)
            takes = spell_roughly(duty.work(self._plan), layout.shop.time_unit)
            first = [cell(layout.at(time), f' class="tight"{span}') for time in duty[:2]]
            first.append(cell(takes, f' class="tight number"{span}'))
            first += (cell(text(duty), span) for text in shared.values())
            rows: list[str] = []
            for line in duty.lines:
                links = (
                    f'data-op="{layout.line_numbers[id(line)]}" data-span="{duty.start} {duty.end}"'
                )
                cells = chain(() if rows else first, map(cell, next(own), kinds))
                rows.append(f"<tr {links}>{''.join(cells)}</tr>\n")
            parts += ['<tbody class="batch">', *rows, "</tbody>"] if span else rows
        headings = ["Start", "End", "Takes", *shared, *(heading for heading, _ in columns)]
        return WorkList(title, bool(resource), len(duties), headings, Markup("".join(parts)))

    def _columns(self, lines: Load, resource: str) -> list[tuple[str, list[str]]]:
        """Return each heading with a text for each line. Some are left out if they say nothing."""
        layout, plan, shop = self._layout, self._plan, self._plan.shop

        def column(text: captions.Cell) -> list[str]:
            return [*map(text, lines)]

        def product(line: ScheduledOperation) -> str:
            return getattr(shop.jobs.get(line.job), "product", None) or ""

        def quantity(line: ScheduledOperation) -> str:
            job, step = shop.jobs.get(line.job), shop.operations.get(line.key)
            count = (step and step.pieces) or (job and job.quantity)
            return show_time(count) if count else ""

        always = [("Job", [line.job for line in lines])]
        if self._has_products:
            always += ("Product", column(product)), ("Quantity", column(quantity))
        always.append(("Operation", [line.operation for line in lines]))
        for name in layout.labels.of_lines:
            always.append((name, [layout.labels.text(name, *line.key) for line in lines]))
        optional = {
            "With": lambda line: (
                captions.crew(plan, line, resource or None) if shop.resources else ""
            ),
            **captions.more_columns(plan, self._changeovers, resource),
            "Due": lambda line: self._due.get(line.job, ""),
            "Fault": lambda line: ", ".join(
                dict.fromkeys(f.kind for f in layout.faults_of.get(line.key, ()))
            ),
        }
        filled = ((heading, column(text)) for heading, text in optional.items())
        remarks = [plan.remark(line, layout.now) for line in lines]
        return [*always, *(each for each in filled if any(each[1])), ("", remarks)]
