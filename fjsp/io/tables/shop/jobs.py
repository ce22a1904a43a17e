"""From the drafts of jobs and of their steps to the fields of the jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fjsp.domain.errors import FjspError
from fjsp.domain.orders.choices import add_choices, at_efficiencies
from fjsp.domain.orders.product import OF_LOTS
from fjsp.domain.orders.stages import Fields, Setting, Stage, expand
from fjsp.domain.time.clock import TimeUnit
from fjsp.io.options import how_to_name
from fjsp.io.tables.shop.costs import costs_of
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.materials import Materials
from fjsp.io.tables.shop.side_constraints.reader import SideConstraints
from fjsp.io.tables.shop.work import Work, parts_of_time, whole_time
from fjsp.io.tables.table import Table


@dataclass
class JobMaker:
    """Makes the jobs of one file.

    Attributes:
        main: The table of their steps.
        groups: The machines that each name stands for.
        side: The needs and the batches.
        materials: The bills.
        efficiencies: Those of the machines that have one.
        may_pause: Whether a step pauses over breaks, unless it says otherwise.
        unit: The shop's unit of time.
    """

    main: Table
    groups: Groups
    side: SideConstraints
    materials: Materials
    efficiencies: Mapping[str, float]
    may_pause: bool
    unit: TimeUnit | None

    def job(
        self, job: Draft, steps: Sequence[Draft], is_awaited: bool
    ) -> tuple[Fields, list[Draft]]:
        """Return a job's fields, and a draft for each of its operations."""
        product, quantity = job.fields.get("product"), job.fields.get("quantity")
        setting = Setting(
            quantity or 1,
            self.materials.bills.get(product or job.name, ()),
            product or job.name if self.materials.is_stocked(product or job.name) else None,
            is_awaited or self.materials.is_part(product or job.name),
            self.unit,
        )
        drafts = {self._stage(job, step): step for step in steps}
        try:
            operations, routes, stages = expand([*drafts], setting, job.route)
        except FjspError as error:
            raise self.main.at(steps[0].row).error(f'"{job.name}": {error}') from None
        own = [
            _draft_of(each["name"], drafts[stage]) if stage else Draft(each["name"], job.row)
            for each, stage in zip(operations, stages, strict=True)
        ]
        return {"name": job.name, "operations": operations, "routes": routes, **job.fields}, own

    def operation(self, job: Draft, step: Draft, pieces: float) -> Fields:
        """Return the fields of a step, for so many pieces."""
        fields: Fields = {"name": step.name, "durations": self._durations(job, step, pieces)}
        fields |= {"resumable": True} if self.may_pause else {}
        fields |= {name: value for name, value in step.fields.items() if name not in OF_LOTS}
        if any(step.setups.values()):
            setups: dict[str, float] = {}
            for name, time in step.setups.items():
                add_choices(setups, name, time, self.groups)
            fields["included_setup"] = {name: time for name, time in setups.items() if time}
        self.side.complete(job.name, fields, step, pieces, self.groups)
        if step.costs:
            fields["costs"] = costs_of(step, fields["durations"], self.groups)
        return at_efficiencies(fields, self.efficiencies)

    def _stage(self, job: Draft, step: Draft) -> Stage:
        own = {name: step.fields[name] for name in OF_LOTS if name in step.fields}
        make, after = partial(self.operation, job, step), step.fields.get("after")
        cycles = (parts_of_time(time)[2] or 0 for time in step.durations.values())
        cycle = max(cycles) if "cycle" in self.main.fields else None
        return Stage(step.name, make, after, step.route, cycle=cycle, **own)

    def _durations(self, job: Draft, step: Draft, pieces: float) -> dict[str, float]:
        if not self.groups and not any(isinstance(t, Work) for t in step.durations.values()):
            return step.durations
        whole: dict[str, float] = {}
        for name, time in step.durations.items():
            is_open = isinstance(time, Work) and time.per_piece and not time.quantity
            if is_open and job.fields.get("quantity") is None:
                cure = f"give one, or name its column with {how_to_name(quantity='HEADING')}"
                fault = f'its time is for a piece, but "{job.name}" has no quantity'
                self.main.problems.add(self.main.at(step.row), f"{fault}; {cure}")
            add_choices(
                whole,
                name,
                whole_time(time, pieces * (job.fields.get("quantity") != 0)),
                self.groups,
            )
        return whole


def _draft_of(name: str, step: Draft) -> Draft:
    return step if name == step.name else replace(step, name=name, number=None, origin=step)
