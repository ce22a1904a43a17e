"""From what rows and skills say to the needs of each machine and step.

A step that says who runs it replaces its machine's operator. The machine then has none of its own,
and its other steps each get that need instead.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from fjsp.domain.errors import FjspError
from fjsp.domain.names import listed
from fjsp.domain.orders.choices import add_choices
from fjsp.io.tables.sheet import Row
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.need_cells import Want
from fjsp.io.tables.shop.side_constraints.need_rows import NeedRows, Said
from fjsp.io.tables.shop.side_constraints.skills import Skills
from fjsp.io.tables.shop.work import parts_of_time, setup_in
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import loosely

_NO_POOL = 'nobody is listed who can run "{}"; add them to a sheet "operators", with their skills'


class Staffing:
    """Settles the needs of one shop.

    Attributes:
        of_machines: The needs of each machine that has any.
    """

    def __init__(self, skills: Skills, groups: Groups, main: Table, rows: NeedRows) -> None:
        self._skills, self._groups, self._main, self._rows = skills, groups, main, rows
        self.of_machines = {m: [Want("operator", crew)] for m, crew in skills.crews.items()}

    def tell_machine(self, machine: str, said: Said) -> None:
        """Take what a row says of a machine."""
        said = self._with_crew(said)
        own = [self._skills.narrowed(want, machine) for want in said.wants]
        for want, narrowed in zip(said.wants, own, strict=True):
            if not narrowed.names:
                raise FjspError(_lack(want, [machine]))
        usual = [] if said.names_crew else self.of_machines.get(machine, [])
        self.of_machines[machine] = [*usual, *own]

    def tell_steps(self, steps: Sequence[Draft], batches: Collection[str]) -> None:
        """Give steps their needs. An operator that all of a machine's `batches` need is its own."""
        said = [{name: self._said(step, name) for name in step.durations} for step in steps]
        told = {
            machine
            for each in said
            for name, own in each.items()
            if own.names_crew
            for machine in self._members(name)
        }
        crews = {machine: self._take_crew(machine) for machine in told}
        needs = [self._by_machine(s, each, crews) for s, each in zip(steps, said, strict=True)]
        for machine in told.intersection(batches):
            self._share_crew(machine, [each for each in needs if machine in each])
        for step, each in zip(steps, needs, strict=True):
            self._store(step, each)
        self._main.problems.raise_any()

    def _members(self, name: str) -> Sequence[str]:
        return self._groups.get(name, [name])

    def _with_crew(self, said: Said) -> Said:
        wants = [w._replace(kind="operator") if self._skills.is_crew(w) else w for w in said.wants]
        return Said(tuple(wants), said.names_crew or any(w.kind == "operator" for w in wants))

    def _take_crew(self, machine: str) -> list[Want]:
        own = self.of_machines.get(machine, [])
        self.of_machines[machine] = [want for want in own if want.kind != "operator"]
        return [want for want in own if want.kind == "operator"]

    def _said(self, step: Draft, name: str) -> Said:
        ways = step.ways.get(name, [])
        rows = [(self._rows.of(row, setup_in(time)), time) for row, time in ways]
        said = self._with_crew(self._merged(step, ways[-1][0], rows) if rows else Said())
        if (able := self._skills.by_step.get(loosely(step.name))) is None:
            return said
        wants = said.wants if said.names_crew else (Want("operator"), *said.wants)
        return Said(tuple(w if w.names else w._replace(names=able) for w in wants), True)

    def _merged(self, step: Draft, last: Row, rows: list[tuple[Said, float]]) -> Said:
        """Join the rows of a step on one machine, each for another person or tool."""
        said = rows[0][0]
        if len(rows) == 1:
            return said
        places = [*zip(*(each.wants for each, _ in rows), strict=False)]
        varied = [n for n, wants in enumerate(places) if len(set(wants)) > 1]
        times: dict[str, float] = {}
        is_choice = len(varied) == 1 and len({len(each.wants) for each, _ in rows}) == 1
        for want, (_, time) in zip(places[varied[0]], rows, strict=True) if is_choice else ():
            is_choice &= bool(want.names) and want.first == said.wants[varied[0]].first
            is_choice &= want.units == said.wants[varied[0]].units
            is_choice &= all(times.setdefault(name, time) == time for name in want.names)
        if not is_choice:
            self._main.problems.add(
                self._main.at(last),
                f'the rows of "{step.name}" on one machine must each name another person, or each '
                'another tool; if it is done twice, number the steps in a column "step"',
            )
            return said
        differ = len(set(map(parts_of_time, times.values()))) > 1
        wants, [place] = list(said.wants), varied
        wants[place] = wants[place]._replace(
            names=tuple(times), times=tuple(times.items()) * differ
        )
        return said._replace(wants=tuple(wants))

    def _by_machine(
        self, step: Draft, said: Mapping[str, Said], crews: Mapping[str, list[Want]]
    ) -> dict[str, list[Want]]:
        """Return a step's needs on each machine that those it names can work on."""
        needs, lacks = {}, defaultdict(list)
        for machine, name in self._choices(step):
            usual, own = crews.get(machine, []), said[name]
            wants = [*([] if own.names_crew else usual), *own.wants]
            wants = [
                w._replace(names=usual[0].names) if usual and not w.names else w for w in wants
            ]
            needs[machine] = [self._skills.narrowed(want, machine) for want in wants]
            for want, narrowed in zip(wants, needs[machine], strict=True):
                if not narrowed.names:
                    lacks[want].append(machine)
        unfit = {machine for machines in lacks.values() for machine in machines}
        for want, machines in lacks.items():
            if not want.names or unfit == needs.keys():
                self._main.problems.add(self._main.at(step.row), _lack(want, machines))
        return {machine: wants for machine, wants in needs.items() if machine not in unfit}

    def _choices(self, step: Draft) -> Iterator[tuple[str, str]]:
        """Yield each machine of a step, with the name under which its rows give it."""
        names: dict[str, str] = {}
        for name in step.durations:
            add_choices(names, name, name, self._groups)
        yield from names.items()

    def _share_crew(self, machine: str, steps: list[dict[str, list[Want]]]) -> None:
        crews = {tuple(w for w in step[machine] if w.kind == "operator") for step in steps}
        if len(crews) == 1 and not any(want.times for want in next(iter(crews))):
            self.of_machines[machine][:0] = crews.pop()
            for step in steps:
                step[machine] = [want for want in step[machine] if want.kind != "operator"]
        else:
            self._main.sheet.place.note(
                f'each step in a batch on "{machine}" holds an operator of its own; for one who '
                'runs the whole batch, name them only in the sheet "machines"'
            )

    def _store(self, step: Draft, needs: Mapping[str, list[Want]]) -> None:
        """Keep a work centre as one choice, unless its machines differ in what they need."""
        machines = defaultdict(list)
        for machine, name in self._choices(step):
            machines[name].append(machine)
        durations, step.durations = step.durations, {}
        for name, time in durations.items():
            own = [needs.get(machine) for machine in machines[name]]
            if own and own[0] is not None and all(each == own[0] for each in own):
                step.durations[name], step.needs[name] = time, own[0]
                continue
            for machine in filter(needs.__contains__, machines[name]):
                step.durations[machine], step.needs[machine] = time, needs[machine]


def _lack(want: Want, machines: Sequence[str]) -> str:
    if not want.names:
        return _NO_POOL.format(machines[0])
    names, where = (
        listed([f'"{n}"' for n in each], joiner="or") for each in (want.names, machines)
    )
    return f"{names} cannot work on {where}, by their own sheet; add it there, or name another"
