"""What a stored number stands for under its format: itself, a date, a time or a code."""

import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import partial
from typing import TypeAlias

from fjsp.io.tables.sheets.sheet import Cell, ShownMidnight, Unusable, WrittenMidnight, plain_cell

Reader: TypeAlias = Callable[[str], Cell]

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)

# A workbook does not spell out its built-in formats. These are the Western, East Asian and Thai
# ones for dates and times.
_DATES = {*range(14, 23), 45, 47, *range(27, 37), *range(50, 59), *range(71, 79), 80, 81}
_SPANS = {46, 79}
_OF_VERSION_2 = "ddd yyyy-mm-dd hh:mm"

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general', re.IGNORECASE)


def reader_for(number: int, pattern: str | None, epoch: datetime) -> Reader:
    """Return how to read numbers in a format, which is built in unless it has a pattern."""
    if pattern is None:
        pattern = (
            "[h]" if number in _SPANS else "d" + "h" * (number == 22) if number in _DATES else ""
        )
    if re.fullmatch("00+", pattern):
        return partial(_code, len(pattern))
    signs = _LITERAL.sub("", pattern).partition(";")[0].lower()
    if re.search(r"\[[hms]", signs):
        return partial(_in_days, lambda length: length)
    if re.search("[dmyhs]", signs):
        shown = WrittenMidnight if pattern.replace("\\", "") == _OF_VERSION_2 else ShownMidnight
        return partial(_in_days, partial(_moment, epoch, shown if "h" in signs else datetime))
    return plain_number


def plain_number(text: str) -> Cell:
    """Read a number, as an `int` if it is whole."""
    if len(text) < 15 and text.isdigit():
        return int(text)
    return plain_cell(int(text) if text.isdigit() else float(text))


def iso_moment(text: str) -> Cell:
    """Read a date or a time as strict workbooks store it. A span such as PT2H stays text."""
    text = text.removesuffix("Z")  # Spreadsheets have no time zones, and show it as it stands.
    if ":" in text[:4]:
        text = f"{EPOCH_1900:%Y-%m-%d}T{text.lstrip('T')}"
    try:
        exact = datetime.fromisoformat(text)
    except ValueError:
        return text
    moment = exact.replace(microsecond=0) + timedelta(milliseconds=round(exact.microsecond / 1000))
    return moment.time() if moment.year == EPOCH_1900.year else moment


def _code(digits: int, text: str) -> Cell:
    """Read a code such as 007, which is stored as 7."""
    return text.zfill(digits) if text.isdigit() else plain_number(text)


def _in_days(convert: Callable[[timedelta], Cell], text: str) -> Cell:
    try:
        # A float of days is only good to about a microsecond, so 06:00 may be just short of it.
        return convert(timedelta(milliseconds=round(float(text) * 86_400_000)))
    except OverflowError:
        return Unusable(f"{text} is formatted as a date, but is past the limit of the calendar")


def _moment(epoch: datetime, midnight: type[datetime], length: timedelta) -> datetime | time:
    if length.days == 0:
        return (epoch + length).time()
    # Spreadsheets count a 29 February 1900, which never was.
    moment = epoch + length + timedelta(days=epoch == EPOCH_1900 and 0 < length.days < 60)
    return midnight.combine(moment, time()) if moment.time() == time() else moment
