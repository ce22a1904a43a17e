"""Telling a list of machines in one cell, such as "L1,L2", from a name such as "Smith, J"."""

import re
from collections.abc import Collection, Set

from fjsp.io.errors import quoted
from fjsp.io.options import how_to_name
from fjsp.io.tables import schema
from fjsp.io.tables.cells import is_duration
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.series import in_series, is_machine_label
from fjsp.io.text.spelling import Spellings, loosely

# In a table of our form, this heading says that no cell is a list.
ONE_NAME = "machine name"

_SEPARATOR = re.compile(r" ?(?:[,;|/\n，、；]| or | oder |或) ?")
_ARROW = re.compile(r" ?(?:-+>|→|>) ?")
_JOINED = re.compile(r" ?(?:[-+&~–]| and | to ) ?")
_WITH_INITIAL = re.compile(r"[^\W\d]{2,}, [^\W\d]\.?")
_BRACKETS = ("[]", "{}", "()")
_NUMBERED = re.compile(r"([^\W\d]*)[0-9]+")


def parts_of(text: str, in_route: bool = False) -> list[str]:
    """Split a cell that is known or thought to be a list."""
    is_bracketed = text[:1] + text[-1:] in _BRACKETS
    text = text[1:-1] if is_bracketed else text
    parts = _SEPARATOR.split(_ARROW.sub(",", text) if in_route else text)
    if len(parts) == 1:
        words = re.split("[ -]+" if in_route else " +", text)
        matches = [_NUMBERED.fullmatch(word) for word in words]
        if all(matches) and len({match[1] for match in matches if match}) == 1:
            parts = words
    return [part.strip("'\" " if is_bracketed else " ") for part in parts if part.strip()]


def would_be_split(names: Set[str]) -> bool:
    """Say whether one of some names would be taken for a list of the others."""
    return any(_lists_machines(parts_of(name), names) for name in names)


def find_lists(layout: Layout, declared: Collection[str]) -> dict[str, list[str]]:
    """Return the machines in each cell that lists several. Where that is not clear, ask."""
    table, known = layout.table, Spellings(declared)
    if not (slots := layout.paired_columns):
        return {}
    column = slots[0][0]
    names = {cell for each, _ in slots for cell in table.cells(each) if type(cell) is str}
    is_told = column.told == "machines" or schema.LAYOUT.field_for(column.label) == "machines"
    if table.options.machine_lists == "never" and not is_told:
        if column.label != ONE_NAME and would_be_split(names):
            cure = f"if they are lists, use {how_to_name(machines=column.label)}"
            table.at(table.header, column).note(f"took each cell for one machine; {cure}")
        return {}
    is_route = layout.in_turn and len(slots) == 1
    split = {name: parts_of(name, is_route) for name in names if not known.find(name)}
    lists = {name: parts for name, parts in split.items() if parts and parts != [name]}
    is_sure = is_told or is_route or declared or _have_lists_of_times(layout, lists)
    alone = {loosely(name) for name in names - lists.keys()}
    # A separator that plainly parts machines in one cell does so in all.
    plain = (name for name, parts in lists.items() if _is_plainly_a_list(name, parts, alone))
    proven = {separator for name in plain for separator in _separators(name)}
    sure = {n: parts for n, parts in lists.items() if is_sure or _separators(n) <= proven}
    for name in sorted(names - sure.keys()) if not (declared or column.told) else ():
        is_list = len(lists.get(name, ())) > 1 and not _WITH_INITIAL.fullmatch(name)
        if is_list or (_may_be_a_group(name, names) and not is_route):
            choices = {"machines": "it is a choice of machines"} if name in lists else {}
            doubt = f"{quoted(name)} may stand for several machines, which a cell lists as M1,M2"
            choices["machine"] = "it is the name of one"
            if column not in table.fields.values():
                raise table.at(table.header, column).ask(
                    doubt, ("machine_lists",), {"never": "no cell is a list"}
                )
            table.ask_of_column(column, doubt, choices, as_written="machine")
    table.problems.raise_any()
    return sure


def _may_be_a_group(name: str, names: Set[str]) -> bool:
    """Say whether a cell is like "any", M1-M3 or M1+M2, which as a name is a machine of its own."""
    parts = _JOINED.split(name)
    is_joined = len(parts) > 1 and (names >= set(parts) or all(map(is_machine_label, parts)))
    return is_joined or name.casefold() in ("any", "all", "*")


def _separators(name: str) -> set[str]:
    return set(_SEPARATOR.findall(name)) or {" "}


def _lists_machines(parts: list[str], alone: Set[str]) -> bool:
    """Say whether one part is a machine elsewhere, and the rest are too or are named like it."""
    series = in_series(parts) if len(parts) > 1 else set()
    return (
        len(parts) > 1
        and not alone.isdisjoint(parts)
        and all(p in alone or p in series for p in parts)
    )


def _is_plainly_a_list(name: str, parts: list[str], alone: Set[str]) -> bool:
    if name[0] + name[-1] in _BRACKETS[:2] and (len(parts) > 1 or _NUMBERED.fullmatch(parts[0])):
        return True
    series = in_series(parts)
    return len(parts) > 1 and all(part in series or loosely(part) in alone for part in parts)


def _have_lists_of_times(layout: Layout, lists: dict[str, list[str]]) -> bool:
    return any(
        (parts := lists.get(str(machine.of(row))))
        and not is_duration(cell := time.of(row))
        and len(parts_of(str(cell))) == len(parts) > 1
        for machine, time in layout.paired_columns
        for row in layout.table.rows
    )
