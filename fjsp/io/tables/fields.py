"""What a schema is made of: fields, and the headings that stand for them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.labels import is_marked

Kind = Literal[
    "name",
    "number",
    "amount",
    "duration",
    "moment",
    "until",
    "date",
    "share",
    "time of day",
    "days",
    "flag",
    "json",
    "money",
]
TIMES: tuple[Kind, ...] = ("duration", "moment", "until")
_LAST = 99


@dataclass(frozen=True, eq=False)
class Field:
    """What one column of a table holds.

    Attributes:
        name: What a mapping calls it, and unless a reader works on it, the model's field.
        kind: What its cells are. An `"until"` is a moment for which a date alone is that day's end.
            An `"amount"` is a number whose heading may name any unit, and `"money"` one whose
            heading may name a currency, which makes any other column a label.
        headings: What it is read under, parted by commas. The first is the one that is written.
            Where a table has several, those before a semicolon win over those after it.
        about: What the docs say of it.
        pattern: Knows further headings, which are too many to list.
        hints: Words that make it worth suggesting for a heading that is not known.
        repeats: Whether several columns may hold it.
    """

    name: str
    kind: Kind
    headings: str
    about: str = ""
    pattern: Callable[[str], object] | None = None
    hints: str = ""
    repeats: bool = False

    @property
    def heading(self) -> str:
        """What it is written under."""
        return re.split("[,;]", self.headings)[0]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each of its headings without spaces, with how far down it is listed."""
        groups = reversed([*enumerate(self.headings.split(";"))])
        ranks = {"".join(each.split()): n for n, group in groups for each in group.split(",")}
        return {heading: rank for heading, rank in ranks.items() if heading}

    def rank(self, label: str) -> int | None:
        """Return how well a heading stands for it, where 0 is best, or `None` if it does not."""
        # A share of something is not that thing.
        if "%" in label and self.name != "done" and self.kind != "share":
            return None
        heading = parse_heading(label)
        for text in (heading.whole, heading.stem)[: 1 + (self.kind in TIMES)]:
            if text in self.ranks:
                return self.ranks[text]
        return _LAST if self.is_meant(label) else None

    def is_meant(self, label: str) -> bool:
        """Say whether its pattern knows a heading."""
        return bool(self.pattern and self.pattern(label))


@dataclass(frozen=True, eq=False)
class Schema:
    """A kind of table.

    Attributes:
        titles: Those of its sheet, parted by commas. The first is its name.
        fields: Each takes its column in this order, so a heading that two know goes to the first.
        needed: The fields that it cannot do without. Of `"a|b"`, one will do.
        about: What a row is, for the docs.
        pattern: A regular expression for further titles.
        filled_down: The fields in which an empty cell stands for the one above.
    """

    titles: str
    fields: tuple[Field, ...]
    needed: tuple[str, ...] = ()
    about: str = ""
    pattern: str = ""
    filled_down: tuple[str, ...] = ()

    @cached_property
    def name(self) -> str:
        """What a mapping calls it."""
        return self.titles.partition(",")[0]

    @cached_property
    def by_name(self) -> dict[str, Field]:
        """Its fields."""
        return {field.name: field for field in self.fields}

    def fields_for(self, label: object) -> tuple[str, ...]:
        """Return every field that a heading may stand for."""
        if (text := str(label)) not in self._known:
            if len(self._known) > 4096:
                self._known.clear()
            marked = is_marked(text)
            fields = (
                f for f in self.fields if not marked or (f.kind == "money" and f.is_meant(text))
            )
            self._known[text] = tuple(each.name for each in fields if each.rank(text) is not None)
        return self._known[text]

    def field_for(self, label: object) -> str:
        """Return the first of those, which is empty if there is none."""
        return next(iter(self.fields_for(label)), "")

    def field_called(self, answer: str) -> str:
        """Return the field that an answer means: by its name or by a heading, less any unit."""
        name = answer.partition("(")[0].strip().casefold()
        return own if (own := name.replace(" ", "_")) in self.by_name else self.field_for(name)

    def lacks(self, names: Iterable[str]) -> Iterator[str]:
        """Yield the needed fields that are not among some."""
        found, choices = set(names), (each.split("|") for each in self.needed)
        return (each[0] for each in choices if found.isdisjoint(each))

    def only(self, *names: str) -> Self:
        """Return the schema with only some of its fields."""
        return replace(self, fields=tuple(each for each in self.fields if each.name in names))

    def without(self, *names: str) -> Self:
        """Return the schema less some fields."""
        return self.only(*(name for name in self.by_name if name not in names))

    @cached_property
    def _known(self) -> dict[str, tuple[str, ...]]:
        return {}
