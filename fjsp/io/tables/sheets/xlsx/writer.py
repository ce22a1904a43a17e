"""Writing sheets of text, numbers and dates as a workbook."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fjsp.domain.errors import FjspError
from fjsp.domain.time.clock import since_midnight
from fjsp.io.errors import quoted
from fjsp.io.tables.sheets.xlsx.markup import SEAL, column_letters, escaped
from fjsp.io.tables.sheets.xlsx.values import EPOCH_1900

_Rows = Sequence[Sequence[object]]

_LONGEST_TEXT = 32_767
_FIRST_DATE = datetime(1900, 3, 1)  # Spreadsheets disagree about the days before it.

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"

_CUSTOM = "docProps/custom.xml"

_DAY = "ddd yyyy-mm-dd"
# The ending tells these from older workbooks, in which a midnight has another meaning.
_PATTERNS = ("hh:mm", "hh:mm:ss", f"{_DAY} hh:mm;@", f"{_DAY} hh:mm:ss;@", _DAY)
_FIRST_PATTERN = 164  # Lower numbers are for the built-in formats.
# Cells refer to a style by its place in this table.
_STYLES = {
    "plain": 'numFmtId="0" fontId="0"',
    "heading": 'numFmtId="0" fontId="1" applyFont="1"',
    "not a formula": 'numFmtId="0" fontId="0" quotePrefix="1"',
    **{
        pattern: f'numFmtId="{number}" fontId="0" applyNumberFormat="1"'
        for number, pattern in enumerate(_PATTERNS, _FIRST_PATTERN)
    },
}
_STYLE = {name: number for number, name in enumerate(_STYLES)}


def pack(sheets: Mapping[str, _Rows], seals: Mapping[str, str]) -> bytes:
    """Return the file for sheets whose first rows are headings."""
    cells = _Cells()
    pages = {
        f"worksheets/sheet{number}.xml": _worksheet(rows, cells)
        for number, rows in enumerate(sheets.values(), 1)
    }
    kinds = dict.fromkeys(pages, "worksheet")
    kinds |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    parts = {
        "[Content_Types].xml": _content_types({"workbook.xml": "sheet.main"} | kinds),
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument", _CUSTOM: "custom-properties"}),
        _CUSTOM: _properties(seals),
        "xl/workbook.xml": _workbook(sheets),
        "xl/_rels/workbook.xml.rels": _links(kinds),
        "xl/styles.xml": _styles(),
        "xl/sharedStrings.xml": cells.shared_strings(),
        **{f"xl/{name}": page for name, page in pages.items()},
    }
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, markup in parts.items():
            archive.writestr(ZipInfo(name), _DECLARATION + markup, ZIP_DEFLATED, compresslevel=2)
    return buffer.getvalue()


class _Cells:
    """Spells cells, and keeps each distinct text once."""

    def __init__(self) -> None:
        self._strings: dict[str, int] = {}

    def spell(self, value: object, style: str | None = None) -> str:
        """Return the markup of a cell, from just after its place."""
        if isinstance(value, str):
            style = "not a formula" if value.startswith(("=", "+", "-", "@")) else style
            index = self._strings.setdefault(value, len(self._strings))
            return (f' s="{_STYLE[style]}"' if style else "") + f' t="s"><v>{index}</v></c>'
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v></c>'
        if isinstance(value, datetime | time):
            return self._moment(value)
        if isinstance(value, date):
            return f' s="{_STYLE[_DAY]}"><v>{(value - EPOCH_1900.date()).days}</v></c>'
        return f"><v>{value}</v></c>"

    def shared_strings(self) -> str:
        """Return the part that holds the texts."""
        if len(longest := max(self._strings, key=len, default="")) > _LONGEST_TEXT:
            limit = f"{_LONGEST_TEXT:,} characters"
            raise FjspError(f"{quoted(longest)} is past a cell's limit of {limit}; write .json")
        texts = (escape(escaped(text), quote=False) for text in self._strings)
        items = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in texts)
        return f"<sst {_MAIN}>{items}</sst>"

    def _moment(self, value: datetime | time) -> str:
        """Spell a date or a time, as text if a spreadsheet cannot hold it exactly."""
        if (
            value.microsecond % 1000
            or value.tzinfo
            or (isinstance(value, datetime) and value < _FIRST_DATE)
        ):
            return self.spell(value.isoformat())
        pattern = "hh:mm:ss" if value.second else "hh:mm"
        if isinstance(value, datetime):
            length, pattern = value - EPOCH_1900, f"{_DAY} {pattern};@"
        else:
            length = since_midnight(value)
        return f' s="{_STYLE[pattern]}"><v>{length / timedelta(days=1)}</v></c>'


def _worksheet(rows: _Rows, cells: _Cells) -> str:
    widths = (
        min(max(max(len(str(value)) for value in column) + 2, 10), 40)
        for column in zip(*rows[:200], strict=True)
    )
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    return (
        f'<worksheet {_MAIN}><dimension ref="A1:{column_letters(len(rows[0]))}{len(rows)}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{columns}</cols>"
        f"<sheetData>{''.join(_rows(rows, cells))}</sheetData></worksheet>"
    )


def _rows(rows: _Rows, cells: _Cells) -> Iterator[str]:
    letters = [column_letters(number + 1) for number in range(len(rows[0]))]
    heading = partial(cells.spell, style="heading")
    body = lru_cache(maxsize=None, typed=True)(cells.spell)  # Most values repeat.
    for number, row in enumerate(rows, 1):
        spell, digits = heading if number == 1 else body, str(number)
        spelt = [
            f'<c r="{letter}{digits}"{spell(value)}'
            for letter, value in zip(letters, row, strict=True)
            if value is not None
        ]
        yield f'<row r="{digits}">{"".join(spelt)}</row>'


def _workbook(titles: Iterable[str]) -> str:
    sheets = "".join(
        f'<sheet name="{escape(escaped(title))}" sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles, 1)
    )
    return (
        f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>"
    )


def _properties(seals: Mapping[str, str]) -> str:
    kind, base = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}", f"{_SCHEMAS}/officeDocument/2006"
    items = "".join(
        f'<property fmtid="{kind}" pid="{number}" name="{escape(escaped(SEAL + title))}">'
        f"<vt:lpwstr>{seal}</vt:lpwstr></property>"
        for number, (title, seal) in enumerate(seals.items(), 2)
    )
    spaces = f'xmlns="{base}/custom-properties" xmlns:vt="{base}/docPropsVTypes"'
    return f"<Properties {spaces}>{items}</Properties>"


def _styles() -> str:
    patterns = "".join(
        f'<numFmt numFmtId="{number}" formatCode="{pattern}"/>'
        for number, pattern in enumerate(_PATTERNS, _FIRST_PATTERN)
    )
    font = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
    styles = "".join(f'<xf {each} fillId="0" borderId="0" xfId="0"/>' for each in _STYLES.values())
    # Excel reserves the first two fills, and wants a border and a named style even if unused.
    return (
        f'<styleSheet {_MAIN}><numFmts count="{len(_PATTERNS)}">{patterns}</numFmts>'
        f'<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
        f'</cellStyleXfs><cellXfs count="{len(_STYLES)}">{styles}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _links(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{part}"/>'
        for number, (part, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _content_types(kinds: Mapping[str, str]) -> str:
    vendor = "application/vnd.openxmlformats"
    overrides = "".join(
        f'<Override PartName="/xl/{part}" '
        f'ContentType="{vendor}-officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in kinds.items()
    )
    overrides += (
        f'<Override PartName="/{_CUSTOM}" '
        f'ContentType="{vendor}-officedocument.custom-properties+xml"/>'
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{vendor}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )
