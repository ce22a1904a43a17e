"""Workbooks, as sheets of cells. Their libraries are slow to import, so each waits for its use."""

import zipfile
from collections.abc import Mapping, Sequence
from io import BytesIO

from fjsp.domain.errors import FjspWarning
from fjsp.io.errors import ReadError
from fjsp.io.file_limits import MAX_BYTES
from fjsp.io.source import Source
from fjsp.io.tables.sheet import Sheet


def read_sheets(source: Source, *, with_formats: bool = True) -> list[Sheet]:
    """Return the sheets of an XLSX, XLS, XLSB or ODS file, with merged cells filled in.

    Without what their formats say of units, codes and midnights, that takes a third of the time.
    """
    try:
        if "content.xml" in (parts := _parts(source)):
            from fjsp.io.tables.sheets import opendocument

            sheets = opendocument.read_sheets(source.data, parts["content.xml"], source.place)
        else:
            from fjsp.io.tables.sheets import excel

            sheets = excel.read_sheets(source.data, parts, source.place, with_formats)
    except (ReadError, FjspWarning, KeyboardInterrupt):  # Warnings may have been made errors.
        raise
    except BaseException as error:  # Each layer raises its own, and Rust's panic is no Exception.
        fault = f"it is not a workbook, is damaged or has a password ({error})"
        raise source.place.error(fault) from None
    if not sheets:
        raise source.place.error("the workbook has no sheets")
    return sheets


def write(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """Write sheets whose first rows are headings. Text stays text, even if it begins with =."""
    from fjsp.io.tables.sheets import excel_writer

    return excel_writer.pack(sheets)


def _parts(source: Source) -> dict[str, bytes]:
    """Return the markup in a workbook that is an archive, unless it is past the limit."""
    if not source.data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(BytesIO(source.data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            limit = f"{MAX_BYTES // 10**6} MB"
            raise source.place.error(f"unpacked, the workbook is past the limit of {limit}")
        return {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
