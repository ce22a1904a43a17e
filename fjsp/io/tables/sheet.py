"""Rows of cells, from text or from a workbook."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from hashlib import sha256
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from fjsp.domain.time.iso import numpy_kind
from fjsp.io.errors import Place
from fjsp.io.text.decoding import tidy

SEAL = "fjsp seal of "  # A workbook's property of this name, and a sheet's title, holds its seal.

# Text is tidy, and an empty cell is "".
Cell: TypeAlias = str | float | date | time | timedelta


class Row(NamedTuple):
    """A row that has something in it, with the number that its user sees."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Sheet:
    """A grid of cells.

    Attributes:
        place: Where it is.
        rows: Those that are not empty.
        separator: What parts the cells in a text file: a space stands for any run of blanks.
        has_our_bytes: Whether a text file has the encoding and the line ends that we write.
        seal: What its workbook says of its content as that was written, if anything.
        is_untouched: Whether its workbook is as an earlier release wrote it, which made no seals.
    """

    place: Place
    rows: list[Row]
    separator: str | None = None
    has_our_bytes: bool = False
    seal: str | None = None
    is_untouched: bool = False

    def at(self, row: int, column: str | None = None) -> Place:
        """Return the place of a row or a cell."""
        if self.separator == " ":
            return self.place._replace(line=row, column=column)
        return self.place._replace(row=row, column=column)


class Unusable(str):
    """Stands for a cell that has no value, such as a broken formula. Its text says why."""

    __slots__ = ()


class Struck(str):
    """Text that is struck through."""

    __slots__ = ()


class ShownMidnight(datetime):
    """A date cell with no time of day, in a format that shows it as 00:00."""

    __slots__ = ()


class WrittenMidnight(ShownMidnight):
    """The same in a workbook of format version 1 or 2, which wrote it to mean 00:00."""

    __slots__ = ()


def plain_cell(value: object) -> Cell:
    """Return any value, from a workbook or a data frame, as a cell."""
    if isinstance(value, str):
        return tidy(str(value))
    if value is None or (type(value) is not datetime and str(value) in ("nan", "NaT", "<NA>")):
        return ""
    if isinstance(value, date | time | timedelta):
        return value
    if type(value) not in (int, float) and numpy_kind(value) in ("M", "m"):
        return _from_numpy(value)
    if isinstance(value, Real) and not isinstance(value, bool) and -1e15 < value < 1e15:  # type: ignore[operator]
        number = float(value)
        return int(number) if number.is_integer() else number
    return tidy(str(value))


def seal_of(rows: Iterable[Sequence[object]]) -> str:
    """Return a digest of a sheet's rows, which an edit changes and saving the file does not."""

    def spell(cell: object) -> str:
        is_naive = isinstance(cell, date) and not getattr(cell, "tzinfo", None)
        return f"{cell:%F %T}" if is_naive else str(cell)

    cells = (spell(plain_cell(cell)) for row in rows for cell in row)
    return sha256("\t".join(filter(None, cells)).encode(errors="replace")).hexdigest()[:16]


def _from_numpy(value: Any) -> Cell:
    """Return a `datetime64` or a `timedelta64`. In nanoseconds, its own `item` is a bare count."""
    kind, _, unit = value.dtype.name.rstrip("]").partition("[")
    if kind == "timedelta64" and unit.lstrip("0123456789") in ("", "Y", "M"):
        return Unusable(f"{value!r} has no fixed length; give it in days or a shorter unit")
    plain = value.item()
    if isinstance(plain, int) and unit.endswith(("ns", "ps", "fs", "as")):
        plain = value.astype(f"{kind}[us]").item()
    if isinstance(plain, date | timedelta):
        return plain
    return Unusable(f"{value!r} is past the limit of the calendar")
