"""Old Excel workbooks and LibreOffice's."""

import io
from datetime import datetime, time, timedelta

import pytest
import xlwt

from fjsp import ReadError, read
from fjsp.io.options import Options
from fjsp.io.source import Source
from fjsp.io.tables.sheets import workbook
from tests.io.files import times
from tests.io.parsing import packed

SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)
ERROR = (
    '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
    'xmlns:calcext="urn:calcext" calcext:value-type="error">'
    "<text:p>#DIV/0!</text:p></table:table-cell>"
)


def cell(shown="", **fields):
    names = {
        name: f"{'table' if 'number' in name else 'office'}:{name.replace('_', '-')}"
        for name in fields
    }
    marks = " ".join(f'{names[name]}="{value}"' for name, value in fields.items())
    return f"<table:table-cell {marks}><text:p>{shown}</text:p></table:table-cell>"


def ods(*rows, cut=None):
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    rest = cell(number_columns_repeated=16384)
    body += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    content = (
        f"<office:document-content {SPACES}><office:body><office:spreadsheet>"
        f'<table:table table:name="Plan">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    entry = '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {SPACES}>{entry}</manifest:manifest>",
            "content.xml": content[:cut],
        }
    )


def xls(*rows):
    page, buffer = (book := xlwt.Workbook()).add_sheet("Plan"), io.BytesIO()
    for number, row in enumerate(rows):
        for place, value in enumerate(row):
            if value == "#DIV/0!":
                page.row(number).set_cell_error(place, value)
            else:
                page.write(number, place, value)
    book.save(buffer)
    return buffer.getvalue()


def table_as(kind, last):
    rows = [["job", "operation", "lathe", "mill"], ["a", "turn", 5, last]]
    if kind == "xls":
        return xls(*rows)
    spelt = {"#DIV/0!": ERROR, 5: cell(5, value=5), 2.5: cell("2,5", value=2.5)}
    return ods(*([spelt.get(value) or cell(value) for value in row] for row in rows))


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_shop_is_read_and_an_error_is_not_taken_for_an_empty_cell(file, kind):
    assert times(read(file(table_as(kind, 2.5)))) == [[{"lathe": 5, "mill": 2.5}]]
    with pytest.raises(ReadError, match=r'row 2, column "mill": the cell holds the error #DIV/0!'):
        read(file(table_as(kind, "#DIV/0!")))


def test_cells_of_libreoffice_have_their_kinds_their_repeats_and_their_merges():
    first = [
        cell("007", value=7),
        cell(number_columns_repeated=2),
        cell("5", value=5, number_rows_spanned=2),
        cell("1.3.27", date_value="2027-03-01T06:00:00"),
    ]
    second = [
        cell("6:30", time_value="PT06H30M00S", number_columns_repeated=2),
        cell("36:00", time_value="PT36H00M00S"),
    ]
    [sheet] = workbook.read_sheets(Source("shop.ods", ods(first, second), Options()))
    assert dict(sheet.rows) == {
        1: ["007", "", "", 5, datetime(2027, 3, 1, 6)],
        2: [time(6, 30), time(6, 30), timedelta(hours=36), 5],
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (ods([cell("a")], cut=-30), "damaged"),
        (ods([cell("a", number_columns_repeated=10**12)]), "past the limit"),
        (xls(["a"])[:1500], "damaged"),
    ],
    ids=["cut ods", "huge ods", "cut xls"],
)
def test_a_damaged_or_huge_one_is_refused(file, data, message):
    with pytest.raises(ReadError, match=message):
        read(file(data))
