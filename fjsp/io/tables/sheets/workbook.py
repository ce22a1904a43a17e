"""XLSX files, as sheets of cells."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fjsp.domain.errors import FjspError, FjspWarning
from fjsp.io.errors import Place, ReadError
from fjsp.io.limits import MAX_BYTES
from fjsp.io.source import Source
from fjsp.io.tables.sheets.sheet import Sheet
from fjsp.io.tables.sheets.xlsx import writer
from fjsp.io.tables.sheets.xlsx.markup import MOST_ROWS
from fjsp.io.tables.sheets.xlsx.package import Package
from fjsp.io.tables.sheets.xlsx.worksheet import Worksheet

# Other spreadsheets that are ZIP archives, by a part that only they have.
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
    "Index/Document.iwa": "a Numbers spreadsheet",
}


def read_sheets(source: Source) -> list[Sheet]:
    """Return a workbook's sheets, with merged cells filled in."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            _require_readable(archive, source.place)
            package = Package(archive)
            pages = [Worksheet(package, tab, source.place) for tab in package.tabs]
            seals = package.seals()
        is_calculated = package.is_calculated(any(page.has_results for page in pages))
        finished = (page.finish(is_calculated) for page in pages)
        sheets = [replace(sheet, seal=seals.get(str(sheet.place.sheet))) for sheet in finished]
    except (ReadError, FjspWarning):  # A program may have made warnings into errors.
        raise
    except Exception as error:  # Each layer of a damaged file raises errors of its own.
        raise source.place.error(f"it is not an XLSX workbook, or is damaged ({error})") from None
    if not sheets:
        raise source.place.error("the workbook has no sheets")
    return sheets


def write(sheets: Mapping[str, Sequence[Sequence[object]]], seals: Mapping[str, str] = {}) -> bytes:
    """Write sheets whose first rows are headings. Text stays text, even if it begins with =."""
    for title, rows in sheets.items():
        if len(rows) > MOST_ROWS:
            raise FjspError(f'"{title}" is past a sheet\'s limit of {MOST_ROWS:,} rows; use CSV')
    return writer.pack(sheets, seals)


def _require_readable(archive: zipfile.ZipFile, place: Place) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise place.error(f"unpacked, the workbook is past the limit of {MAX_BYTES // 10**6} MB")
    for part, kind in _OTHER_KINDS.items():
        if part in archive.namelist():
            raise place.error(f"the file is {kind}; save it as .xlsx")
