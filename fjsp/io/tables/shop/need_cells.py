"""Needs as they are written in a cell: `ann or bob + die + setter (first 10)`."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from pydantic import TypeAdapter

from fjsp.domain.errors import FjspError
from fjsp.domain.resource import Need
from fjsp.domain.support.size_limits import MAX_UNITS_HELD
from fjsp.domain.time.ticks import show_time
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.tables.cells import is_not_possible
from fjsp.io.text.decoding import tidy

Kind = Literal["operator", "setter", "tool", "needs"]

MOST_AT_ONCE = 100
ANYONE = ("any", "anyone", "anybody", "all", "*", "any operator")

_NOBODY = ("none", "no", "nobody", "no one", "unattended", "unmanned", "not required", "[]")
_UNSETTLED = ("tbd", "tba", "tbc", "?", "unassigned", "unknown", "yes", "y", "x")
_AND = re.compile(r" ?[+&] ?| and | und ", re.IGNORECASE)
_OR = re.compile(r" ?\| ?| or | oder |或| ?(?:(?<![0-9])/|/(?![0-9])) ?", re.IGNORECASE)
_LIST = re.compile(r" ?[,;\n，、；] ?")
_QUALIFIER = re.compile(
    r"(.+?) ?\((?:(?:only )?(?:for )?(?:the )?(first)|(on|takes)) ([^()]+)\)", re.IGNORECASE
)
_UNITS = re.compile(r"(.+?) ?\(([0-9]{1,9}) units?\)", re.IGNORECASE)
_HAND_OVER = re.compile(r"(.+?) ?\((no )?hand[- ]?over\)", re.IGNORECASE)
_SEVERAL = re.compile(r"([0-9]{1,3}) ?[x×*] (.+)|(.+) [x×*] ?([0-9]{1,3})")
_UNCLEAR = re.compile(r".+\([0-9., ]+(?:%|min|h)?\)|.+[:=] ?[0-9.,]+|[0-9] [^\W\d]+s")
_NEEDS = TypeAdapter(list[Need])


class Want(NamedTuple):
    """A need as far as it has been read.

    Attributes:
        kind: Only an operator stands in for the one that a machine has.
        names: Those that qualify. Without any, it is whoever can run the machine.
        first: As a need's, and so is `machine`.
        times: The time with each of those names, which may be one for a piece.
        units: The need's `count`.
        hand_over: The need's, if it is stated.
    """

    kind: Kind
    names: tuple[str, ...] = ()
    first: float | None = None
    machine: str | None = None
    times: tuple[tuple[str, float], ...] = ()
    units: int = 1
    hand_over: bool | None = None

    def as_need(self, whole: Callable[[float], float] = float) -> Need:
        """Return the need, with the `whole` time of an order for each of its times."""
        times = {name: whole(time) for name, time in self.times}
        return Need(
            any_of=self.names,
            first=self.first,
            machine=self.machine,
            durations=times,
            count=self.units,
            hand_over=bool(self.hand_over),
        )


class Grammar(NamedTuple):
    """How the cells of one column are read.

    Attributes:
        kind: What the column names.
        is_name: Says whether a text is known to be one name, whatever signs it holds.
        time: Reads a length of time.
        lists_all: Whether all of `a, b` are needed, and not one of them.
    """

    kind: Kind
    is_name: Callable[[str], bool]
    time: Callable[[str], float]
    lists_all: bool = False

    def wants(self, text: str) -> list[Want]:
        """Return the needs in a cell, with their names as they are written."""
        if self.is_name(text):
            return [Want(self.kind, (text,))]
        if says_nobody(text):
            return []
        if text.startswith("[{"):
            return list(self._from_json(text))
        text = text[1:-1] if text[0] + text[-1] in ("[]", "{}") else text
        parts = self._split(_AND, text)
        if self.lists_all:
            parts = [each for part in parts for each in self._split(_LIST, part)]
        return [want for part in parts for want in self._several(part)]

    def _from_json(self, text: str) -> Iterator[Want]:
        for need in _NEEDS.validate_json(text):
            times = tuple(need.durations.items())
            stated = need.hand_over if "hand_over" in need.model_fields_set else None
            own = need.first, need.machine, times, need.count, stated
            yield Want(self.kind, tuple(need.any_of), *own)

    def _split(self, sign: re.Pattern[str], text: str) -> list[str]:
        if self.is_name(text):
            return [text]
        # A sign in brackets belongs to what they say, as in "(first 2,5)".
        masked = re.sub(r"\([^()]*\)", lambda match: "_" * len(match[0]), text)
        edges = [0, *(edge for match in sign.finditer(masked) for edge in match.span()), len(text)]
        parts = (
            text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)
        )
        return list(filter(None, parts))

    def _several(self, text: str) -> list[Want]:
        if self.is_name(text) or not (match := _SEVERAL.fullmatch(text)):
            return [self._want(text)]
        if (count := int(match[1] or match[4])) > MOST_AT_ONCE or (
            match[3] and match[3][-1].isdigit()
        ):
            return [self._want(text)]  # It is a size, such as "clamp 40 x 20".
        return [self._want(match[2] or match[3])] * count

    def _want(self, text: str) -> Want:
        want = Want(self.kind)
        while not self.is_name(text):
            if match := _UNITS.fullmatch(text):
                want = want._replace(units=_units(match[2]))
            elif match := _HAND_OVER.fullmatch(text):
                want = want._replace(hand_over=not match[2])
            elif not (match := _QUALIFIER.fullmatch(text)):
                break
            elif match[2]:
                want = want._replace(first=self.time(match[4]))
            elif match[3].casefold() == "on":
                want = want._replace(machine=match[4])
            else:
                break
            text = match[1]
        names, times = [], []
        for part in (each for one in self._split(_OR, text) for each in self._split(_LIST, one)):
            name = part if self.is_name(part) else part.strip("'\"")
            if not self.is_name(name) and _UNITS.fullmatch(name):
                raise FjspError(f"put the brackets of {quoted(name)} after the last name")
            if not self.is_name(name) and (match := _QUALIFIER.fullmatch(name)):
                if match[2] or match[3].casefold() == "on":
                    raise FjspError(f"put the brackets of {quoted(name)} after the last name")
                times.append((name := match[1], self.time(match[4])))
            names += self._names(name)
        if not names:
            raise FjspError(f"{quoted(text)} names nobody")
        is_anyone = len(names) == 1 and names[0].casefold() in ANYONE and not self.is_name(names[0])
        return want if is_anyone else want._replace(names=tuple(names), times=tuple(times))

    def _names(self, name: str) -> list[str]:
        if self.is_name(name):
            return [name]
        if name.casefold() in _UNSETTLED or says_nobody(name):
            doubt = f'{quoted(name)} is not a name; write a name, "any" or "none"'
            raise DoubtError(
                doubt, "values", {"any": "anyone skilled will do", "none": "nobody is needed"}
            )
        if _UNCLEAR.fullmatch(name):
            raise FjspError(
                f"the number in {quoted(name)} may be a count or a time; write it like "
                '"2 x fitter", "power (3 units)", "ann (takes 20)" or "setter (first 10)"'
            )
        words = re.split("[ /]", name)
        stems = {re.sub("[0-9]+$", "", word) for word in words}
        is_series = len(stems) == 1 and all(word[-1:].isdigit() for word in words)
        return words if is_series or all(map(self.is_name, words)) else [name]


def _units(digits: str) -> int:
    if not 0 < int(digits) <= MAX_UNITS_HELD:
        raise FjspError(f"a need holds from 1 to {MAX_UNITS_HELD:,} units, not {digits}")
    return int(digits)


def says_nobody(text: str) -> bool:
    """Say whether a cell states that nothing is needed."""
    return text.casefold() in _NOBODY or (is_not_possible(text) and text.casefold() != "x")


def has_list(text: str) -> bool:
    """Say whether a cell has names in a row, without a word for how they go together."""
    return not text.startswith("[{") and bool(_LIST.search(re.sub(r"\([^()]*\)", "", text)))


def tokens(text: str) -> list[str]:
    """Return all that may be names in a cell."""
    return [
        text,
        *(part.strip("[]'\" ") for part in re.split(r"[,;|/+&\n，、；]| or | and ", text)),
    ]


def spell_needs(needs: Sequence[Need]) -> str | None:
    """Return the cell of some needs: in words, or as JSON where a name would be misread."""
    if all(is_plain(name) for need in needs for name in (*need.any_of, need.machine or "M")):
        return " + ".join(map(_spell, needs)) or None
    listed = [need.model_dump(mode="json", exclude_defaults=True) for need in needs]
    return json.dumps(listed, ensure_ascii=False)


def is_plain(name: str) -> bool:
    """Say whether a name reads as itself among others, even where no sheet lists it."""
    try:
        wants = Grammar("needs", lambda _: False, float).wants(f"{name} + a or {name} or b")
    except (FjspError, ValueError):
        return False
    is_simple = tidy(name) == name and not re.search(r"[()\[\]{}]", name)
    return is_simple and [want.names for want in wants] == [(name,), ("a", name, "b")]


def _spell(need: Need) -> str:
    times = {name: f" (takes {show_time(time)})" for name, time in need.durations.items()}
    names = " or ".join(name + times.get(name, "") for name in need.any_of)
    first = "" if need.first is None else f" (first {show_time(need.first)})"
    units = f" ({need.count} units)" * (need.count > 1)
    passed = " (hand-over)" * need.hand_over
    return names + units + first + passed + (f" (on {need.machine})" if need.machine else "")
