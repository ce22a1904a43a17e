"""Who can run which machine or do which step, and which machines a tool fits."""

from collections import defaultdict
from collections.abc import Collection, Set
from difflib import get_close_matches

from fjsp.domain.names import listed, unknown
from fjsp.io.errors import Problems, quoted
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.need_cells import ANYONE, Want
from fjsp.io.tables.shop.side_constraints.roster import Roster
from fjsp.io.text.spelling import Spellings, loosely


class Skills:
    """A roster's skills, matched to the machines and steps of a shop.

    A skill for all does not take in the machines `outside`, which are the unlimited ones.

    Attributes:
        crews: The people who can run each machine, if any can.
        by_step: Those who can do the steps of each name, in lower case.
    """

    def __init__(
        self, roster: Roster, groups: Groups, steps: Collection[str], outside: Set[str]
    ) -> None:
        self._roster, self._names = roster, [*groups, *steps]
        self._fits: dict[str, set[str]] = defaultdict(set)
        self._unmatched: list[str] = []
        self.by_step: dict[str, tuple[str, ...]] = {}
        known, step_names = Spellings(groups), Spellings(steps)
        every = {machine for members in groups.values() for machine in members} - outside
        for skill, holders in roster.skills.items():
            found = known.find(skill)
            if found or skill.casefold() in ANYONE:
                for name in holders:
                    self._fits[name].update(groups[found] if found else every)
            elif step_names.find(skill) and not skill.isdecimal():
                self.by_step[loosely(skill)] = tuple(roster.groups[loosely(skill)])
            else:
                self._unmatched.append(skill)
        self.crews: dict[str, tuple[str, ...]] = {}
        for name in roster.people:
            for machine in self._fits.get(name, ()):
                self.crews[machine] = (*self.crews.get(machine, ()), name)

    def is_crew(self, want: Want) -> bool:
        """Say whether a need is for someone to run the machine, under whatever heading."""
        are_skilled = all(n in self._roster.people and n in self._fits for n in want.names)
        return want.kind == "operator" or (want.kind == "needs" and not want.first and are_skilled)

    def narrowed(self, want: Want, machine: str) -> Want:
        """Return a need with only those that suit a machine, who may be none."""
        people = self._roster.people

        def suits(name: str) -> bool:
            if name not in self._fits or machine in self._fits[name]:
                return True
            return name in people and (want.kind == "setter" or machine not in self.crews)

        anyone = self.crews.get(machine) or [name for name in people if name not in self._fits]
        names = tuple(filter(suits, want.names) if want.names else anyone)
        return want._replace(names=names, times=tuple(t for t in want.times if t[0] in names))

    def account_for_the_rest(self) -> None:
        """Mention the skills that nothing asks for. Refuse one that looks like a slip."""
        roster, problems = self._roster, Problems()
        known = [*map(loosely, self._names), *roster.asked_for]
        spare = [skill for skill in self._unmatched if loosely(skill) not in roster.asked_for]
        for skill in spare:
            close = get_close_matches(loosely(skill), known, cutoff=0.75)
            is_part = any(
                name.startswith(loosely(skill)) or loosely(skill).startswith(f"{name} ")
                for name in known
            )
            if (close or is_part) and not _is_another_number(skill, close):
                place = next(iter(roster.skills[skill].values()))
                problems.add(place, f"{unknown('machine', skill, self._names)}; mend or remove it")
        problems.raise_any()
        if spare:
            place = next(iter(roster.skills[spare[0]].values()))._replace(row=None, column=None)
            place.note(f"no machine or step asks for the skill {listed([*map(quoted, spare)])}")


def _is_another_number(skill: str, names: list[str]) -> bool:
    """Say whether a skill is "lathe 4" beside "lathe 1": a machine that has no work this week."""
    stem = loosely(skill).rstrip("0123456789")
    number = loosely(skill).removeprefix(stem)
    numbers = [name.removeprefix(stem) for name in names if name.rstrip("0123456789") == stem]
    return bool(number and numbers) and all(
        n.lstrip("0") != number.lstrip("0") and n for n in numbers
    )
