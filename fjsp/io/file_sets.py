"""Several files that together are one workbook, each a sheet that is titled by its name."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fjsp._files import PathLike
from fjsp.domain.errors import FjspError
from fjsp.io.errors import Place
from fjsp.io.source import Source
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.sheets import delimited, workbook

_ENDINGS = (".csv", ".tsv")


def files_of(path: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """Return the files that are meant: one, several, or the CSV files of a folder."""
    if not isinstance(path, str | os.PathLike):
        if not (files := [file for each in path for file in files_of(each)]):
            raise FjspError("there is no file to read")
        return files
    if not os.path.isdir(path):  # noqa: PTH112  # `Path` raises on a name that is too long.
        return [path]
    found = (each for each in Path(path).iterdir() if each.suffix.lower() in _ENDINGS)
    if not (tables := sorted(each for each in found if not each.name.startswith("."))):
        raise Place(os.fspath(path)).error("this is a folder, and it holds no CSV files")
    return [*tables]


def sheets_in(sources: Sequence[Source]) -> list[Sheet]:
    """Return the sheets of some files."""
    sheets = []
    for source in sources:
        if source.is_workbook:
            sheets += workbook.read_sheets(source)
        else:
            sheet = delimited.read_sheet(source, may_be_narrow=True)
            sheets.append(replace(sheet, place=sheet.place._replace(sheet=source.stem)))
    return sheets
