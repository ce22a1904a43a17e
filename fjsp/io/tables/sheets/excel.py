"""Excel's workbooks. Calamine reads their values, and openpyxl an XLSX's formats and formulas."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache
from io import BytesIO
from itertools import zip_longest
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import from_excel
from python_calamine import CalamineWorkbook, CellError, SheetVisibleEnum

from fjsp.io.errors import Place
from fjsp.io.file_limits import MAX_CELLS, MAX_EMPTY_CELLS
from fjsp.io.tables import migrations
from fjsp.io.tables.sheet import (
    SEAL,
    Cell,
    Sheet,
    ShownMidnight,
    Struck,
    Unusable,
    WrittenMidnight,
    plain_cell,
)
from fjsp.io.tables.sheets.page import Merge, Page, as_shown

_NO_RESULT = Unusable("the formula has no saved result; open the workbook and save it again")
_PLACEHOLDER = Unusable(
    "the formula has no saved result, only a placeholder; open the workbook, recalculate it "
    "and save it again"
)
# Both libraries take these built-in formats of East Asian and Thai dates for plain numbers.
_EASTERN_DATES = {*range(27, 37), *range(50, 59), *range(71, 79), 80, 81}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
# Neither tells these apart from their absence.
_CALCULATION = re.compile(rb"<(?:\w+:)?calcPr\b[^>]*")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col) [^>]*hidden=["'](?:1|true)""")


def read_sheets(
    data: bytes, parts: Mapping[str, bytes], file: Place, with_formats: bool
) -> list[Sheet]:
    """Return the sheets of a workbook. An XLSX comes with its `parts`, by name."""
    markup = [part for name, part in parts.items() if "worksheets/" in name]
    settings = _CALCULATION.search(parts.get("xl/workbook.xml", b""))
    is_calculated = settings and not _UNCALCULATED.search(settings[0])
    lacks_results = not is_calculated and any(map(_FORMULA.search, markup))
    details = _details(data, is_needed=lacks_results)
    seals = {each.name: each.value for each in details.custom_doc_props} if details else {}
    if any(map(_HIDDEN.search, markup)):
        file.note(
            "it has hidden rows or columns, which count like the others; delete what must not"
        )
    migrations.require_known(seals.get(migrations.STAMP, 1), file)
    package = migrations.package_of(parts)
    sheets, cells = [], _Cells(details, package.has_escapes, bool(is_calculated))
    with CalamineWorkbook.from_filelike(BytesIO(data)) as book:
        for tab in (each for each in book.sheets_metadata if each.typ == each.typ.WorkSheet):
            page = Page(file._replace(sheet=tab.name))
            formats = _rows_of(details, tab.name, page, with_formats or lacks_results)
            values = book.get_sheet_by_name(tab.name, load_merged_cells=True)
            rows = values.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
            for number, (row, own) in enumerate(zip_longest(rows, formats), 1):
                page.add(number, cells.of(row or (), own or ()), len(own or ()))
            ranges = values.merged_cell_ranges or ()
            merges = (Merge(a + 1, b + 1, left, right) for (a, left), (b, right) in ranges)
            sheet, seal = page.sheet(merges), seals.get(SEAL + tab.name)
            sheets.append(replace(sheet, seal=seal, is_untouched=package.is_untouched))
            if sheet.rows and tab.visible != SheetVisibleEnum.Visible:
                sheet.place.note("this sheet is hidden, but counts like any other")
    return sheets


def _details(data: bytes, is_needed: bool) -> Any:
    """Return the workbook as openpyxl has it. Only formulas that lack results cannot do without."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Of features that it would not save.
            return openpyxl.load_workbook(BytesIO(data), read_only=True, keep_links=False)
    except Exception:  # It reads no older formats, and refuses many styles that Excel accepts.
        if is_needed:
            raise
        return None


def _rows_of(details: Any, title: str, page: Page, is_wanted: bool) -> list[Sequence[Any]]:
    """Read these first: calamine keeps the whole rectangle around a sheet's cells in memory."""
    if not details or title not in details:
        return []
    stated = (details[title].max_row or MAX_CELLS) * (details[title].max_column or 1)
    if not is_wanted and stated <= MAX_EMPTY_CELLS:
        return []
    details[title].reset_dimensions()
    rows, height, width, used, size = [], 0, 0, 0, Page(page.place)
    with warnings.catch_warnings(action="ignore"):
        for number, row in enumerate(details[title].iter_rows(), 1):
            size.spend(len(row))
            rows.append(row)
            if filled := [cell.column for cell in row if cell.value is not None]:
                height, width, used = number, max(width, filled[-1]), used + len(filled)
    if height * width > (most := min(MAX_CELLS, MAX_EMPTY_CELLS + 10 * used)):
        raise page.place.error(
            f"it reaches to row {height:,} and column {get_column_letter(width)}, which is past "
            f"the limit of {most:,} cells; delete what lies outside the table"
        )
    return rows


class _Cells:
    """Joins each value with what its format and its formula say."""

    def __init__(self, details: Any, has_escapes: bool, is_calculated: bool) -> None:
        self._details, self._is_calculated = details, is_calculated
        self._has_escapes = has_escapes

    def of(self, values: Sequence[object], details: Sequence[Any]) -> list[Cell]:
        return [self._cell(*pair) for pair in zip_longest(values, details)]

    def _cell(self, value: object, detail: Any) -> Cell:
        is_formula = detail is not None and detail.data_type == "f"
        if value is None:
            return _NO_RESULT if is_formula else ""
        if isinstance(value, CellError):
            return Unusable(f"the cell holds the error {value.value}")
        if is_formula and not self._is_calculated and value in ("", 0, "0"):
            return _PLACEHOLDER  # Libraries that cannot calculate save these.
        if isinstance(value, str):
            is_exact = self._has_escapes or is_formula or not detail
            text = plain_cell(value if is_exact else detail.value)
            return (
                Struck(text) if getattr(detail, "has_style", False) and detail.font.strike else text
            )
        if not getattr(detail, "has_style", False):
            return _midnight(value, "")
        if isinstance(value, float) and detail.style_array.numFmtId in _EASTERN_DATES:
            return plain_cell(from_excel(value, self._details.epoch))
        pattern = detail.number_format
        if (
            isinstance(value, float)
            and value >= 0
            and value % 1 == 0
            and re.fullmatch("00+", pattern)
        ):
            return f"{value:0{len(pattern)}.0f}"  # A code such as 007.
        if isinstance(value, float):
            return as_shown(value, _suffix(pattern))
        return _midnight(value, pattern)


@cache
def _suffix(pattern: str) -> str:
    """Return the text that a format puts after a number."""
    return re.split("[0#?]|General", pattern.partition(";")[0])[-1].replace("\\", "").strip('" ')


def _midnight(value: object, pattern: str) -> Cell:
    """Return a value as a cell, and a date without a time as a midnight of its format's kind."""
    if type(value) is datetime and value.microsecond:  # A float of days may be just short of 06:00.
        return value + timedelta(microseconds=round(value.microsecond, -3) - value.microsecond)
    if type(value) is not date:
        return plain_cell(value)
    return _kind_of_midnight(pattern).combine(value, time())


@cache
def _kind_of_midnight(pattern: str) -> type[datetime]:
    if pattern.replace("\\", "") == migrations.EXACT_MIDNIGHT:
        return WrittenMidnight
    return ShownMidnight if "h" in _LITERAL.sub("", pattern).lower() else datetime
