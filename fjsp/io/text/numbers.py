"""Numbers as people write them: 12.5, 12,5, 1 250, 1.250,5."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from fjsp.domain.errors import FjspError
from fjsp.domain.time.ticks import as_time
from fjsp.io.errors import DoubtError, quoted

_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<group>[., '’])[0-9]{3}((?P=group)[0-9]{3})*)"
    r"((?!(?P=group))(?P<mark>[.,])(?P<fraction>[0-9]+))?"
)
_LOOK_ALIKES = str.maketrans("−０１２３４５６７８９．，", "-0123456789.,")
_LONGEST = 64


def is_number(text: str) -> bool:
    """Say whether text is a number in some convention."""
    text = text.translate(_LOOK_ALIKES)
    return len(text) <= _LONGEST and bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


class Numbers:
    """Reads the numbers of one file. Where one could be read two ways, the others decide.

    Args:
        decimal: The decimal mark, if the user has named it.
        samples: The file's numbers. They are only looked at if one is ambiguous.
        point_by_default: Whether 1.250 is a decimal if nothing else says.
    """

    def __init__(self, decimal: str | None, samples: Iterable[str], point_by_default: bool) -> None:
        self._decimal = decimal
        self._samples = samples
        self._point_by_default = point_by_default

    def read(self, text: str) -> float:
        """Return a number's value, or raise `FjspError`."""
        if len(text) < 15 and text.isascii() and text.isdigit():
            return int(text)
        if not is_number(text):
            raise FjspError(f"{quoted(text)} is not a number")
        text = text.translate(_LOOK_ALIKES)
        if _EITHER_WAY.fullmatch(text):
            if not self._is_decimal_mark(text):
                text = text[:-4] + text[-3:]
        elif grouped := _GROUPED.fullmatch(text):
            text = f"{grouped['whole'].replace(grouped['group'], '')}.{grouped['fraction'] or 0}"
        return as_time(Decimal(text.replace(",", ".")))

    def _is_decimal_mark(self, text: str) -> bool:
        mark = text[-4]
        if len(self._marks) == 1:
            return mark in self._marks
        if mark == "." and not self._marks and self._point_by_default:
            return True
        small, large = text.replace(mark, "."), text.replace(mark, "")
        choices = {sign: f"it is {small if sign == mark else large}" for sign in ".,"}
        raise DoubtError(f'"{text}" could be {small} or {large}', "decimal", choices)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks for which there is evidence."""
        if self._decimal:
            return {self._decimal}
        marks = set()
        for text in set(self._samples):
            if _EITHER_WAY.fullmatch(text) or not is_number(text):
                continue
            if grouped := _GROUPED.fullmatch(text):
                marks.add(grouped["mark"] or {",": ".", ".": ","}.get(grouped["group"], ""))
            else:
                marks.update(mark for mark in ".," if mark in text)
        return marks - {""}
