"""The options that settle what a file leaves open."""

import json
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


class Options(Model):
    """`ShopOptions`, validated."""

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


def how_to_set(option: str, value: str, flag: str | None = None) -> str:
    """Spell an option both for the command line and for Python."""
    return f'--{flag or option.replace("_", "-")} {_word(value)} (in Python, {option}="{value}")'


def how_to_name(**columns: str | list[str]) -> str:
    """Spell the headings of some fields both for the command line and for Python."""
    pairs = ((field, each) for field, given in columns.items() for each in _one_or_several(given))
    flags = " ".join(f"--column {field}={_word(heading)}" for field, heading in pairs)
    return f"{flags} (in Python, columns={json.dumps(columns, ensure_ascii=False)})"


def _one_or_several(given: Any) -> Any:
    return (str(given),) if isinstance(given, str | int) else given


def _word(value: str) -> str:
    """Quote a value if a shell would take it apart."""
    return value if all(c.isalnum() or c in "._-:,/" for c in value) else f'"{value}"'
