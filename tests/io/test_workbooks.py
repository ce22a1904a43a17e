"""Workbooks as other programs save them, and ours as other programs read them."""

import io
import re
import warnings
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter

from fjsp import FjspError, FjspWarning, ReadError, read
from fjsp.io.options import Options
from fjsp.io.source import Source
from fjsp.io.tables.sheet import Unusable
from fjsp.io.tables.sheets import workbook
from tests.io.parsing import packed, parts_of

USUAL = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CALCULATED = '<calcPr calcId="191029"/>'
TO_BE_CALCULATED = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
SHEET = "xl/worksheets/sheet1.xml"


def book(rows, *, settings=CALCULATED, formats=(), strings="", before="", after=""):
    """Return the parts of a workbook. Style n has the nth format, a number or a pattern."""
    patterns = {200 + n: each for n, each in enumerate(formats) if isinstance(each, str)}
    numbers = [0, *(200 + n if 200 + n in patterns else each for n, each in enumerate(formats))]
    parts = parts_of(workbook.write({"Plan": [["x"]]}))
    content = f"{before}<sheetData>{rows}</sheetData>{after}"
    markup = {
        SHEET: f'<worksheet xmlns="{USUAL}">{content}</worksheet>',
        "xl/sharedStrings.xml": f'<sst xmlns="{USUAL}">{strings}</sst>',
        "xl/styles.xml": f'<styleSheet xmlns="{USUAL}"><numFmts>'
        + "".join(f"<numFmt numFmtId='{n}' formatCode='{p}'/>" for n, p in patterns.items())
        + "</numFmts><cellXfs>"
        + "".join(f'<xf numFmtId="{n}"/>' for n in numbers)
        + "</cellXfs></styleSheet>",
        "xl/workbook.xml": re.sub("<calcPr[^>]*>", settings, parts["xl/workbook.xml"].decode()),
    }
    return parts | {name: text.encode() for name, text in markup.items()}


def rows_of(parts):
    [sheet] = workbook.read_sheets(Source("shop.xlsx", packed(parts), Options()))
    return dict(sheet.rows)


def cell_of(markup, **options):
    return rows_of(book(f"<row>{markup}<c><v>1</v></c></row>", **options))[1][0]


def prefixed(parts):
    text = parts[SHEET].replace(b"<", b"<x:").replace(b"<x:/", b"</x:")
    return parts | {SHEET: text.replace(b"xmlns=", b"xmlns:x=")}


@pytest.mark.parametrize("respell", [dict, prefixed])
@pytest.mark.parametrize(
    ("cell", "settings"),
    [
        ("<c><f>2*3</f></c>", CALCULATED),
        ("<c><f>2*3</f><v/></c>", CALCULATED),
        ('<c t="str"><f>2*3</f></c>', CALCULATED),
        ('<c><f t="shared" si="0"/></c>', CALCULATED),
        ('<c t="str"><f>2*3</f><v></v></c>', TO_BE_CALCULATED),
        ("<c><f>2*3</f><v>0</v></c>", TO_BE_CALCULATED),
        ('<c t="str"><f>2*3</f><v>0</v></c>', TO_BE_CALCULATED),
        ('<c t="n"><f>2*3</f><v>0.0</v></c>', '<calcPr calcCompleted="false"/>'),
        ("<c><f>2*3</f><v>0</v></c>", ""),
    ],
)
def test_a_formula_that_was_never_calculated_has_no_value(cell, settings, respell):
    [value] = rows_of(respell(book(f"<row>{cell}</row>", settings=settings)))[1]
    assert isinstance(value, Unusable)
    assert "no saved result" in value


@pytest.mark.parametrize(
    ("cells", "settings", "value"),
    [
        ("<c><f>2-2</f><v>0</v></c>", CALCULATED, 0),
        ('<c t="str"><f>IF(1,"")</f><v></v></c>', CALCULATED, ""),
        ("<c><f>2*3</f><v>6</v></c>", TO_BE_CALCULATED, 6),
        ("<c><v>0</v></c>", TO_BE_CALCULATED, 0),
    ],
)
def test_a_calculated_formula_has_its_value_even_if_that_is_nothing(cells, settings, value):
    assert cell_of(cells, settings=settings) == value


def test_the_placeholder_of_xlsxwriter_is_no_duration(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "shop.xlsx") as written:
        page = written.add_worksheet()
        page.write_row(0, 0, ["job", "operation", "machine", "duration"])
        page.write_row(1, 0, ["a", "cut", "saw", "=2*3"])
    with pytest.raises(ReadError, match=r'row 2, column "duration": .*placeholder.*recalculate'):
        read(tmp_path / "shop.xlsx")


@pytest.mark.parametrize("number", [14, 22, *range(27, 37), *range(50, 59), 71, 81])
def test_built_in_date_formats_give_dates(number):
    assert cell_of('<c s="1"><v>46459.25</v></c>', formats=[number]) == datetime(2027, 3, 13, 6)


@pytest.mark.parametrize(
    ("format", "stored", "value"),
    [
        (32, "0.0625", time(1, 30)),
        (46, "1.5", timedelta(hours=36)),
        ("[h]:mm", "1.5", timedelta(hours=36)),
        ("h:mm", "1.5", datetime(1900, 1, 1, 12)),
        ('[$-804]yyyy"年"m"月"d"日"', "46459.24999999999", datetime(2027, 3, 13, 6)),
        ('0.0 "days"', "1.5", timedelta(days=1.5)),
        ('0 "pcs"', "2", 2),
        ('0.0" m"', "2", 2),
        (r"0\ \h", "2", timedelta(hours=2)),
        ("[Red]0.00E+00", "2.5E1", 25),
        ("000", "7", "007"),
    ],
)
def test_a_format_says_what_a_number_stands_for(format, stored, value):
    assert cell_of(f'<c s="1"><v>{stored}</v></c>', formats=[format]) == value


def test_dates_may_count_from_1904():
    settings = '<workbookPr date1904="true"/>'
    assert cell_of('<c s="1"><v>1</v></c>', formats=[14], settings=settings) == datetime(1904, 1, 2)


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("M1_x000D_", "M1"),
        ("M1_x000d_\n", "M1"),
        ("Big_x0020_saw_x0009_2", "Big saw\t2"),
        ("a_x005F_x000D_", "a_x000D_"),
        ("_xD83D__xDE00_", "😀"),
    ],
)
def test_escapes_are_undone_wherever_text_is_stored(stored, text):
    assert cell_of('<c t="s"><v>0</v></c>', strings=f"<si><t>{stored}</t></si>") == text
    assert cell_of(f'<c t="inlineStr"><is><t>{stored}</t></is></c>') == text
    assert cell_of(f'<c t="str"><f>A9</f><v>{stored}</v></c>') == text


def test_runs_are_joined_without_their_pronunciation():
    strings = "<si/><si><r><t>旋</t></r><r><rPr/><t>盤</t></r><rPh><t>センバン</t></rPh></si>"
    assert cell_of('<c t="s"><v>1</v></c>', strings=strings) == "旋盤"


def test_what_is_hidden_is_read_and_mentioned():
    parts = book(
        '<row r="1"><c r="A1"><v>1</v></c><c r="C1"><v>2</v></c></row>'
        '<row r="2" hidden="1"><c r="A2"><v>3</v></c></row><row r="3" hidden="1"/>',
        before='<cols><col min="2" max="16384" hidden="true"/></cols>',
    )
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        b"sheetId", b'state="hidden" sheetId'
    )
    with pytest.warns(FjspWarning) as notes:
        assert rows_of(parts) == {1: [1, "", 2], 2: [3]}
    assert [str(note.message).rpartition(": ")[2] for note in notes] == [
        "it has hidden rows or columns, which count like the others; delete what must not",
        "this sheet is hidden, but counts like any other",
    ]
    with warnings.catch_warnings(action="error"), pytest.raises(FjspWarning):
        rows_of(parts)


def test_a_strict_workbook_reads():
    stored = ["2027-03-13", "2027-03-13T05:59:59.99999979", "01:30:00.000"]
    cells = "".join(f'<c t="d"><v>{each}</v></c>' for each in stored)
    parts = book(f'<row><c t="s"><v>0</v></c>{cells}</row>', strings="<si><t>saw</t></si>")
    for usual, strict in {
        USUAL: "spreadsheetml/main",
        LINKS: "officeDocument/relationships",
    }.items():
        address = f"http://purl.oclc.org/ooxml/{strict}".encode()
        parts = {name: data.replace(usual.encode(), address) for name, data in parts.items()}
    assert rows_of(parts) == {
        1: ["saw", datetime(2027, 3, 13), datetime(2027, 3, 13, 6), time(1, 30)]
    }


def test_a_far_away_cell_is_harmless_if_it_is_empty_and_else_refused():
    first, far = "<row><c><v>1</v></c></row>", '<row r="1048576"><c r="XFD1048576">{}</c></row>'
    assert rows_of(book(first + far.format(""))) == {1: [1]}
    with pytest.raises(ReadError, match="reaches to row 1,048,576 and column XFD"):
        rows_of(book(first + far.format("<v>2</v>")))
    with pytest.raises(ReadError, match="column J, which is past the limit of 5,000,020"):
        rows_of(book(first + far.format("<v>2</v>").replace("XFD", "J")))


def test_a_style_that_openpyxl_refuses_does_not_cost_the_values():
    parts = book("<row><c><v>1</v></c></row>")
    styles = parts["xl/styles.xml"].replace(b"<cellXfs>", b"<fills><fill/></fills><cellXfs>")
    assert rows_of(parts | {"xl/styles.xml": styles}) == {1: [1]}


def test_a_merged_number_spreads_both_ways_and_merged_text_only_down():
    rows = '<row><c t="str"><v>a</v></c><c/><c><v>5</v></c></row><row><c r="E2"><v>1</v></c></row>'
    after = '<mergeCells><mergeCell ref="A1:B2"/><mergeCell ref="C1:D2"/></mergeCells>'
    assert rows_of(book(rows, after=after)) == {1: ["a", "", 5, 5], 2: ["a", "", 5, 5, 1]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data[:-20], "damaged"),
        (lambda data: data.replace(b"<row>", b'<row r="1048577">'), "damaged"),
    ],
)
def test_a_sheet_that_no_spreadsheet_would_open_is_refused(change, message):
    parts = book("<row><c><v>1</v></c></row>")
    with pytest.raises(ReadError, match=message):
        rows_of(parts | {SHEET: change(parts[SHEET])})


def test_another_program_reads_what_we_write():
    values = ["<a> & b", "=A1", 1, True, 2.5, None, datetime(2027, 3, 13, 6, 0, 5), time(14, 30)]
    data = workbook.write({'R&D "1"': [list("abcdefgh"), values]})
    page = openpyxl.load_workbook(io.BytesIO(data))['R&D "1"']
    assert [(type(cell.value), cell.value) for cell in page[2]] == [(type(v), v) for v in values]
    assert (page.freeze_panes, page["A1"].font.b, page["B2"].quotePrefix) == ("A2", True, True)


def test_any_text_reads_back_unless_it_is_too_long_for_a_cell():
    texts = ["a\rb", "a\x00\x07b", "a_x000D_b", "_x005F_", "a\uffffb", "<r>a & b</r>"]
    assert rows_of(parts_of(workbook.write({"Plan": [texts]}))) == {1: texts}
    with pytest.raises(FjspError, match="32,767 characters"):
        workbook.write({"Plan": [["a" * 32_768]]})


CELLS = (
    '<c r="A{0}" t="s"><v>0</v></c><c r="B{0}" s="1" t="n"><v>0.25</v></c><c r="C{0}" s="1"/>'
    '<c r="E{0}" t="inlineStr"><is><t>Säge &amp; Co</t></is></c>'
)
VALUES = ["saw", time(6), "", "", "Säge & Co"]


@pytest.mark.parametrize(
    "respell",
    [
        lambda row: row,
        lambda row: row.replace('">', '" hidden="false" ht="12">', 1),
        lambda row: row.replace(' r="2"', ""),
        lambda row: row.replace('"', "'"),
        lambda row: row.replace("><c", ">\n <c"),
        lambda row: row.replace(' s="1" t="n"', ' t="n" s="1"'),
        lambda row: row.replace("<v>0.25", "<f>1/4</f><v>0.25"),
        lambda row: row + '<!-- <row r="9"><c r="A9"><v>1</v></c></row> -->',
    ],
)
def test_a_row_reads_the_same_however_it_is_spelt(respell):
    first, second, third = (f'<row r="{n}">{CELLS.format(n)}</row>' for n in (1, 2, 3))
    parts = book(first + respell(second) + third, formats=["hh:mm"], strings="<si><t>saw</t></si>")
    assert rows_of(parts) == {1: VALUES, 2: VALUES, 3: VALUES}


def test_the_unit_that_a_cell_shows_beats_that_of_its_heading(tmp_path):
    (made := openpyxl.Workbook()).active.append(["job", "operation", "machine", "duration (h)"])
    made.active.append(["a", "cut", "saw", 90])
    made.active["D2"].number_format = '0" min"'
    made.save(tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx").jobs[0].min_duration == 1.5
