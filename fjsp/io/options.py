"""The options that settle what a file leaves open."""

import json
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from pydantic import field_validator, model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.support.model import Model
from fjsp.domain.time.clock import TimeUnit
from fjsp.domain.time.zones import ZoneName

FORMATS = (
    "fattahi",
    "kacem",
    "jobshop",
    "assembly",
    "taillard",
    "workers",
    "knopp",
    "table",
    "json",
)

LayoutName = Literal["long", "wide", "flow", "pairs", "routes"]

# What an answer is about: a setting, ("sheets", title), ("columns", table, heading) or
# ("values", table, field, text).
Key = tuple[str, ...]
IGNORE, LABEL = "ignore", "label"
ALL = "all"  # In place of a table, for a column that may be in any.


class ReadOptions(TypedDict, total=False):
    """What a file may leave open. An error names the option whenever one is needed.

    Attributes:
        encoding: The code page of a text file that is not Unicode, such as `"cp1251"`.
        decimal: The decimal mark, for numbers such as 1,250.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, for dates such as 01/02/2027.
        time_unit: The unit of times whose heading names none.
        start: The date of time 0, for a table that has dates and does not say.
        sheet: The sheet to read, in a workbook where several would do.
    """

    encoding: str | None
    decimal: Literal[".", ","] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    time_unit: TimeUnit | None
    start: object
    sheet: str | None


class ShopOptions(ReadOptions, total=False):
    """What the file of a shop may leave open as well.

    Attributes:
        layout: How a table or a matrix is laid out. In `"flow"` a job visits every column in
            turn, and in `"wide"` it picks one.
        zero: What a time of 0 means: that the machine `"cannot"` do it, or `"instant"`.
        columns: The heading of each field's column, as in `{"machine": "Department"}`. The field
            `"ignore"` takes one heading or several.
        instance: The shop to read, in a file of several.
        ignore_sheets: The title of a sheet to leave out, or several.
        bare_date: Whether a due date or a downtime's end that has no time of day means the
            `"start"` of that day or, as by default, its `"end"`.
        own_shifts: Whether a machine's own shifts `"add"` to those for all, or `"replace"` them.
        urgent: Whether a `"low"` or a `"high"` number is urgent, where orders have priorities.
        time_zone: The shop's zone, such as `"Europe/Berlin"`, for a file that does not say.
        mapping: The file of saved answers, if it is not the one beside the input.
        answers: Further answers, in the form of that file: `{"sheets": {"Old": "ignore"}}`.
    """

    layout: LayoutName | None
    zero: Literal["cannot", "instant"] | None
    columns: Mapping[str, str | Sequence[str]] | None
    instance: str | int | None
    ignore_sheets: str | Sequence[str] | None
    bare_date: Literal["start", "end"] | None
    own_shifts: Literal["add", "replace"] | None
    urgent: Literal["low", "high"] | None
    time_zone: str | None
    mapping: str | os.PathLike[str] | None
    answers: Mapping[str, Any] | None


class Options(Model):
    """`ShopOptions` and a mapping's answers, validated. `mapping.options_for` makes them."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    time_unit: TimeUnit | None = None
    start: object = None
    sheet: str | None = None
    layout: LayoutName | None = None
    zero: Literal["cannot", "instant"] | None = None
    columns: Mapping[str, tuple[str, ...]] = {}
    instance: str | None = None
    ignore_sheets: tuple[str, ...] = ()
    bare_date: Literal["start", "end"] | None = None
    own_shifts: Literal["add", "replace"] | None = None
    urgent: Literal["low", "high"] | None = None
    time_zone: ZoneName | None = None
    machine_lists: Literal["never"] | None = None
    times_for: Literal["piece", "order"] | None = None
    same_step: Literal["choices", "parallel", "sequence"] | None = None
    repeated_step: Literal["again", "same"] | None = None
    way_back: Literal["same", "none"] | None = None
    done_in_part: Literal["done", "running"] | None = None
    open_with_time: Literal["open", "running"] | None = None
    default_start: str | None = None  # A mapping's start, which yields to the file's own.
    answers: Mapping[Key, str] = {}  # About sheets, columns and values, as `loosely` spells them.

    @model_validator(mode="before")
    @classmethod
    def _in_python_spelling(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and "column" in given:
            raise FjspError('in Python, --column FIELD=HEADING is columns={"FIELD": "HEADING"}')
        return given

    @field_validator("columns", mode="before")
    @classmethod
    def _headings_by_field(cls, given: Any) -> Any:
        if given is not None and not isinstance(given, Mapping):
            raise FjspError('give the heading of each field, as in {"machine": "Department"}')
        return {field: _one_or_several(headings) for field, headings in (given or {}).items()}

    @field_validator("ignore_sheets", mode="before")
    @classmethod
    def _titles(cls, given: Any) -> Any:
        return () if given is None else _one_or_several(given)

    @field_validator("instance", mode="before")
    @classmethod
    def _name(cls, given: Any) -> Any:
        return str(given) if isinstance(given, int) else given


def how_to_answer(key: Key, answer: str) -> str:
    """Spell an answer both for the command line and for Python."""
    if key[0] == "columns":
        return how_to_name(**{answer: key[-1]})
    if key[0] == "sheets" and answer == IGNORE:
        return how_to_set("ignore_sheets", key[1], "ignore-sheet")
    if key[0] in ShopOptions.__annotations__:
        return how_to_set(key[0], answer)
    nested: object = answer
    for part in reversed(key):
        nested = {part: nested}
    flag = shell_word(f"{dotted(key)}={answer}")
    return f"--answer {flag} (in Python, answers={_literal(nested)})"


def dotted(key: Key) -> str:
    """Return a key as TOML has it."""
    return ".".join(part if re.fullmatch(r"[\w-]+", part, re.ASCII) else toml(part) for part in key)


def toml(text: str) -> str:
    """Return text in TOML's quotation marks, with every control character spelt out."""
    spelt = (c if c.isprintable() else f"\\U{ord(c):08X}" for c in _literal(text))
    return "".join(spelt)


def how_to_set(option: str, value: str, flag: str | None = None) -> str:
    """Spell an option both for the command line and for Python."""
    flag = flag or option.replace("_", "-")
    return f"--{flag} {shell_word(value)} (in Python, {option}={_literal(value)})"


def how_to_name(**columns: str | list[str]) -> str:
    """Spell the headings of some fields both for the command line and for Python."""
    pairs = ((field, each) for field, given in columns.items() for each in _one_or_several(given))
    flags = " ".join(
        f"--column {shell_word(field)}={shell_word(heading)}" for field, heading in pairs
    )
    return f"{flags} (in Python, columns={_literal(columns)})"


def _one_or_several(given: Any) -> Any:
    return (str(given),) if isinstance(given, str | int) else given


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def shell_word(value: str) -> str:
    """Quote a value if a shell would take it apart, or run a part of it."""
    if value and all(c.isalnum() or c in "._-:,/=" for c in value):
        return value
    return shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'
