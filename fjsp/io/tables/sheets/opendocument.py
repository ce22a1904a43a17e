"""LibreOffice's workbooks. Calamine would read their errors and merged cells as empty."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from io import BytesIO
from typing import Any

from defusedxml import ElementTree
from odf import opendocument, table, teletype
from pydantic import TypeAdapter

from fjsp.domain.time.iso import as_datetime
from fjsp.io.errors import Place
from fjsp.io.tables.sheet import Cell, Sheet, ShownMidnight, Unusable, plain_cell
from fjsp.io.tables.sheets.page import Merge, Page, as_shown


def read_sheets(data: bytes, content: bytes, file: Place) -> list[Sheet]:
    """Return the sheets of an ODS file, given its part that has them."""
    ElementTree.fromstring(
        content
    )  # The library would pass over damage, and keep what came before.
    tables = opendocument.load(BytesIO(data)).spreadsheet.getElementsByType(table.Table)
    return [_sheet(each, Page(file._replace(sheet=each.getAttribute("name")))) for each in tables]


def _sheet(element: Any, page: Page) -> Sheet:
    merges, number = list[Merge](), 1
    for row in element.getElementsByType(table.TableRow):
        cells, gap = list[Cell](), 0
        for fields, cell in _cells_in(row):
            count = int(fields.get("number-columns-repeated", 1))
            if cell == "":  # Each row ends in thousands of these.
                gap += count
                continue
            down, across = (int(fields.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down * across > 1:
                left = len(cells) + gap
                merges.append(Merge(number, number + down - 1, left, left + across - 1))
            page.spend(gap + count)
            cells, gap = [*cells, *[""] * gap, *[cell] * count], 0
        repeats = int(row.getAttribute("numberrowsrepeated") or 1)
        for offset in range(repeats if cells else 0):
            page.add(number + offset, cells.copy())
        number += repeats
    return page.sheet(merges)


def _cells_in(row: Any) -> Iterator[tuple[dict[str, str], Cell]]:
    for element in (each for each in row.childNodes if each.nodeType == each.ELEMENT_NODE):
        fields = {name: value for (_, name), value in element.attributes.items()}
        lines = (each for each in element.childNodes if getattr(each, "tagName", "") == "text:p")
        shown = "\n".join(map(teletype.extractText, lines))
        if element.qname[1] == "covered-table-cell":
            yield fields, ""
        elif "formula" in fields and "error" in element.attributes.values():
            yield fields, Unusable(f"the cell holds the error {shown}")
        else:
            yield fields, _value(fields, shown)


def _value(fields: dict[str, str], shown: str) -> Cell:
    if "date-value" in fields:
        moment = as_datetime(fields["date-value"])
        is_shown = moment == datetime.combine(moment, datetime.min.time()) and ":" in shown
        return ShownMidnight.combine(moment, moment.time()) if is_shown else moment
    if "time-value" in fields:
        length = TypeAdapter(timedelta).validate_python(fields["time-value"])
        return (datetime.min + length).time() if length.days == 0 else length
    if "boolean-value" in fields:
        return str(fields["boolean-value"] == "true")
    if "value" in fields and not re.fullmatch("0[0-9]+", shown):  # That is a code such as 007.
        return as_shown(float(fields["value"]), re.split("[0-9]", shown)[-1])
    return plain_cell(shown)
