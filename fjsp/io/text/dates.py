"""Dates as people write them. Day and month are never guessed where both readings fit."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time
from functools import cached_property

from fjsp.domain.errors import FjspError
from fjsp.domain.time.iso import as_datetime
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.text.times import CLOCK_AMONG_WORDS, at_time

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NUMERIC = re.compile(
    r"(?:[A-Za-z]{2,9}\.?,? )?([0-9]{1,4})([./-]) ?([0-9]{1,2})\2 ?([0-9]{1,4})(?:[ ,T]+(.*))?"
)
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_EAST_ASIAN = re.compile(r"([0-9]{4}) ?年 ?([0-9]{1,2}) ?月 ?([0-9]{1,2}) ?日 ?")


def is_date(text: str) -> bool:
    """Say whether text is meant as a date."""
    return len(text) < 80 and bool(_NUMERIC.fullmatch(_plain(text)) or _MONTH.search(text))


def time_of_day(text: str) -> time:
    """Read a time such as 6:30, 06.30 or 2 PM, on the shop's clock. 24:00 is midnight."""
    with suppress(ValueError):
        if (moment := at_time(datetime.min, _plain(text))).tzinfo is None:
            return moment.time()
    raise FjspError(f"{quoted(text)} is not a time of day such as 06:30")


class Dates:
    """Reads the dates of one file. Where one could be read two ways, the others decide.

    Args:
        order: `"dmy"`, `"mdy"` or `"ymd"`, if the user has said.
        samples: The file's dates. They are only looked at if one is ambiguous.
    """

    def __init__(self, order: str | None, samples: Iterable[str]) -> None:
        self._order = order
        self._samples = samples

    def read(self, text: str) -> datetime:
        """Return a date, or raise `FjspError`."""
        text = _plain(text)
        if _ISO.match(text):
            with suppress(FjspError):
                return as_datetime(text)
        try:
            if match := _NUMERIC.fullmatch(text):
                day = self._day(text, match)
                return at_time(day, match[5]) if match[5] else day
            if is_date(text):
                return self._with_month_name(text)
        except FjspError:
            raise
        except (ValueError, ArithmeticError):
            pass
        raise _not_a_date(text)

    def _day(self, text: str, match: re.Match[str]) -> datetime:
        readings = _readings(match, self._order)
        if len(set(readings.values())) > 1:
            readings = {o: day for o, day in readings.items() if o in self._orders} or readings
        days = set(readings.values())
        if len(days) > 1:
            spelt = {order: f"{day.day} {day:%B %Y}" for order, day in readings.items()}
            doubt = f'"{text}" could be {" or ".join(spelt.values())}'
            choices = {order: f"it is {day}" for order, day in spelt.items()}
            raise DoubtError(
                doubt, "date_order", choices, suggestion="dmy" if "." in match[2] else None
            )
        if not days:
            raise _not_a_date(text)
        return days.pop()

    @cached_property
    def _orders(self) -> set[str]:
        """The orders in which every date of the file that ends in its year can be read."""
        orders = {"dmy", "mdy"}
        for text in set(self._samples):
            if (match := _NUMERIC.fullmatch(text)) and len(match[1]) <= 2:
                orders &= _readings(match, None).keys() or orders
        return orders

    def _with_month_name(self, text: str) -> datetime:
        """Leave only the day to dateutil, which misreads 14.30 and UTC+1, and drops CET."""
        from dateutil import parser

        def refuse_zone(name: str | None, offset: int | None) -> None:
            if name or offset is not None:
                raise _not_a_date(text)

        clock = CLOCK_AMONG_WORDS.search(text)
        words = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
        # Reading it with two defaults shows up a missing day or year.
        day, other = (
            parser.parse(words, default=each, yearfirst=self._order == "ymd", tzinfos=refuse_zone)
            for each in (datetime(2004, 1, 1), datetime(2008, 1, 2))
        )
        if day != other:
            raise FjspError(f"{quoted(text)} needs its day, month and year")
        if day.time() != time(0) and (clock or re.search(r"[0-9][.,][0-9]", text)):
            raise _not_a_date(text)
        return at_time(day, clock[0]) if clock else day


def _plain(text: str) -> str:
    """Respell full-width signs, and dates such as 2027年3月1日."""
    if text.isascii():
        return text
    return _EAST_ASIAN.sub(r"\1/\2/\3 ", unicodedata.normalize("NFKC", text)).strip()


def _readings(match: re.Match[str], order: str | None) -> dict[str, datetime]:
    """Return the days that three numbers can stand for, by the order of their parts."""
    parts = match[1], match[3], match[4]
    readings = {}
    for each in ["ymd"] if len(parts[0]) == 4 else [order] if order else ["dmy", "mdy"]:
        year, month, day = (parts[each.index(letter)] for letter in "ymd")
        if len(year) in (2, 4):
            with suppress(ValueError):
                readings[each] = datetime(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return readings


def _not_a_date(text: str) -> FjspError:
    return FjspError(f"{quoted(text)} is not a date such as 2027-03-01 06:00")
