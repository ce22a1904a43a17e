import csv
import io
import warnings
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas
import pytest

from fjsp import FjspError, FjspWarning, ReadError, read, solve, write
from fjsp.io import instance_from_rows, to_rows
from tests.shops import mixed_shop, shop_of, two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

HEADER = "job,operation,machine,duration\n"
BODY = "007,Säge,saw,1.5\n007,mill,M 1,2\n007,mill,M 2,0.25\nNA,Säge,saw,3\n"
CLEAN = HEADER + BODY
ROUTES = {
    "007": [("Säge", {"saw": 1.5}), ("mill", {"M 1": 2, "M 2": 0.25})],
    "NA": [("Säge", {"saw": 3})],
}
CLOCK = {"start": "2027-01-01", "time_unit": "day"}


def routes(shop):
    return {job.name: [(o.name, dict(o.durations)) for o in job.operations] for job in shop.jobs}


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


SAVED_FORMS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed letters": CLEAN.replace("ä", "a\u0308"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
    "a declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces for separators": CLEAN.replace("M 1", '"M 1"')
    .replace("M 2", '"M 2"')
    .replace(",", "  "),
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("M 1", "M\xa01"),
    "other headings": "Order No.,TASK,Work Centre,Run_Time [h]\n" + BODY,
    "title and empty rows": "Week 12,,,\nJob: all\n\n"
    + HEADER
    + ",,,\n"
    + BODY
    + "\nTotal,,,6.75\n",
    "a repeated header": CLEAN.replace("NA,", HEADER + "NA,"),
    "a code fence": f"```csv\n{CLEAN}```\n",
    "a bracketed title": "[draft] routing\n" + CLEAN,
    "a row of units": HEADER + ",,,[h]\n" + BODY,
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "comments": "# exported\n" + CLEAN.replace("NA,", "# next\nNA,"),
    "extra columns": "".join(
        f"{n or ''},{line},Notes\n" for n, line in enumerate(CLEAN.splitlines())
    ),
    "names given once": HEADER + "007,Säge,saw,1.5\n,mill,M 1,2\n,,M 2,0.25\nNA,Säge,saw,3\n",
    "letter case": CLEAN.replace("NA,Säge,saw", "NA,Säge,SAW"),
    "hours and minutes": HEADER + "007,Säge,saw,1:30\n007,mill,M 1,2:00:00\n"
    "007,mill,M 2,0:15\nNA,Säge,saw,3:00\n",
    "units in cells": "job,op,machine,hours\n"
    "007,Säge,saw,1h30\n007,mill,M 1,2 h\n"
    "007,mill,M 2,15 min\nNA,Säge,saw,3\n",
    "numbered steps in any order": "step,job,operation,machine,duration\n100,007,mill,M 1,2\n"
    "5,NA,Säge,saw,3\n20,007,Säge,saw,1.5\n100,007,mill,M 2,0.25\n",
    "wide": "job,operation,saw,M 1,M 2,Price,Notes\n"
    "007,Säge,1.5,,,9,a\n007,mill,-,2,0.25,9,\nNA,Säge,3,,,9,\n",
}


@pytest.mark.parametrize("content", SAVED_FORMS.values(), ids=SAVED_FORMS)
def test_an_ordinary_file_gives_the_same_shop_as_a_clean_one(file, content):
    assert routes(read(file(content, "shop.csv"))) == ROUTES


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (SAVED_FORMS["letter case"], 'took "SAW" to be "saw"'),
        (SAVED_FORMS["windows-1252"], "read as cp1252"),
        (SAVED_FORMS["hours and minutes"], "times are in hours"),
        (SAVED_FORMS["title and empty rows"], 'ignored the row that begins "Total"'),
    ],
)
def test_whatever_is_assumed_or_ignored_is_mentioned(file, content, note):
    with pytest.warns(FjspWarning, match=note):
        read(file(content, "shop.csv"))


def test_families_that_differ_only_in_case_are_one(file):
    shop = read(file("job,op,machine,time,family\na,b,m,1,Steel\na,c,m,1,STEEL\n"))
    assert {operation.family for operation in shop.operations.values()} == {"Steel"}


def test_a_clean_file_gives_no_warning(file):
    with warnings.catch_warnings(action="error"):
        assert read(file(CLEAN, "shop.csv")).name == "shop"


def test_numbered_operations_are_sorted_but_named_ones_are_not(file):
    shop = read(file(HEADER + "a,Op 10,m,1\nb,M8,m,1\na,Op 2,m,1\nb,M6,m,1\n", "shop.csv"))
    assert [key[1] for key in shop.operations] == ["Op 2", "Op 10", "M8", "M6"]


def test_steps_tell_two_operations_of_one_name_apart(file):
    shop = read(
        file("job,step,operation,machine,time\na,1,check,m,1\na,2,cut,n,1\na,3,check,m,2\n")
    )
    assert [key[1] for key in shop.operations] == ["check (1)", "cut", "check (3)"]


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1.250", "2"], {"decimal": "."}, [1.25, 2]),
        (["1.250", "2"], {"decimal": ","}, [1250, 2]),
        (["1.250", "2,5"], {}, [1250, 2.5]),
        (["1,250", "2,5"], {}, [1.25, 2.5]),
        (["1,250", "1,250.5"], {}, [1250, 1250.5]),
        (["1 250", "1'250.5", "1.5E+1"], {}, [1250, 1250.5, 15]),
        (["1:30", "45"], {"time_unit": "minute"}, [90, 45]),
        (["0:20", "26:00"], {}, [20, 1560]),
    ],
)
def test_the_other_numbers_or_an_option_settle_a_number(file, cells, options, values):
    rows = "".join(f"a;s{n};m;{cell}\n" for n, cell in enumerate(cells))
    shop = read(file(HEADER.replace(",", ";") + rows), **options)
    assert [operation.min_duration for operation in shop.operations.values()] == values


@pytest.mark.parametrize(
    ("dates", "options", "days"),
    [
        (
            ["2027-02-01", "2027/02/01 12:00", "1 Feb 2027", "Feb 1, 2027 6:00 PM"],
            {},
            [32, 31.5, 32, 31.75],
        ),
        (["01/02/2027", "13/01/2027"], {}, [32, 13]),
        (["01/02/2027", "01/13/27"], {}, [2, 13]),
        (["01.02.2027 06:00", "02.02.2027"], {"date_order": "dmy"}, [31.25, 33]),
        (["03/03/2027", "7"], {"columns": {"due": "due date"}}, [62, 7]),
    ],
)
def test_the_other_dates_or_an_option_settle_a_date(file, dates, options, days):
    rows = "".join(f'j{n},a,m,1,"{text}"\n' for n, text in enumerate(dates))
    shop = read(file("job,operation,machine,duration,due date\n" + rows), **CLOCK, **options)
    assert [job.due for job in shop.jobs] == days


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("job;op;machine;time\na;b;m;1.250\n", {}, "(?s)could be 1.250 or 1250.*--decimal"),
        (HEADER + 'a,b,m,"1,250"\n', {}, "could be 1.250 or 1250"),
        (HEADER + "a,b,m,1,5\n", {}, 'row 2: "5" is beyond the last heading'),
        (HEADER + "a,b,m,1:30\na,c,m,45\n", {}, "--time-unit"),
        (HEADER + 'a,"b,m,1\na,c,m,2\n', {}, "quotation mark is not closed"),
        (HEADER + "a,b,m,1\na,b,m,2\n", {}, 'is on "m" twice'),
        (HEADER + "a,b,m,1\na,c,n,2\na,b,m,1\n", {}, "repeated_step=again"),
        (HEADER + "a,b,,1\n", {}, 'row 2, column "machine": the cell is empty'),
        (HEADER + "a,b,m,1\nb,,,\nc,d,m,1\n", {}, 'job "b" has no operations'),
        (HEADER + "a,b,m,1\nb,,,\n", {}, 'job "b" has no operations'),
        ("job,operation,Anlage,Länge\na,b,saw,5\n", {}, 'no column is headed "machine"'),
        ("Zlecenie,Etap,Maszyna,Czas\na,b,1,5\na,c,2,4\n", {}, "no column is headed"),
        ("a,b,1,5\na,c,2,4\n", {}, "no column is headed"),
        (HEADER, {}, "no operations below the headings"),
        ("job,operation,machine,cost\na,b,m,1\n", {}, 'no column is headed "duration"'),
        ("job,op,machine,duration,Duration\na,b,m,1,2\n", {}, "could both be the duration"),
        ("job,op,machine,time,due\na,b,m,1,5\na,c,m,1,6\n", {}, 'row 3, column "due": "6" differs'),
        ("job,op,machine,time,after\na,b,m,1,z\n", {}, 'column "after": "z" is no operation'),
        ("job,op,machine,time,due\na,b,m,1,2027-02-01\n", {}, "(?s)no start.*--start"),
        (
            "job,op,machine,time,due\na,b,m,1,01/02/2027\n",
            CLOCK,
            "(?s)1 February 2027 or 2 January.*--date-order",
        ),
        ("job,op,machine,time,due\na,b,m,1,1 Feb\n", CLOCK, "needs its day, month and year"),
        ("job,op,machine,time,due\na,b,m,1,14:00\n", CLOCK, "needs its date"),
        ("job,op,machine,time,due date\na,b,m,1,46420\n", CLOCK, "lost its format"),
        (b"\xd0\xcf\x11\xe0 old", {}, "not a workbook, is damaged"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
    ],
)
def test_a_doubtful_file_names_the_cause_and_the_cure(file, content, options, message):
    with pytest.raises(ReadError, match=message):
        read(file(content, "shop.csv"), **options)


def test_a_code_page_can_be_named(file):
    path = file((HEADER + "вал,a,м,1\n").encode("cp1251"))
    assert read(path, encoding="cp1251").jobs[0].name == "вал"


def test_a_workbook_may_have_titles_merged_cells_and_typed_values(tmp_path):
    rows = [
        ["Routing, week 12"],
        [],
        ["Job", "Operation", "Machine", "Duration (h)"],
        [7, "Säge", "saw", time(1, 30)],
        [None, "mill", "M 1", 2],
        [None, None, "M 2", timedelta(minutes=15)],
        ["NA", "Säge", "saw", "3"],
    ]
    path = workbook(
        tmp_path / "shop.xlsx", ["A1:D1", "A4:A6", "B5:B6"], Week=rows, Notes=[["hello"]]
    )
    book = openpyxl.load_workbook(path)
    book.active["A4"].number_format = "000"
    book.save(path)
    with pytest.warns(FjspWarning, match='sheet "Notes": ignored this sheet'):
        assert routes(read(path)) == ROUTES


def test_a_planners_workbook_holds_a_whole_shop(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        Routing=[
            ["Order", "Op", "Machine", "Minutes", "Family"],
            ["a", "cut", "saw", 30, "steel"],
            ["b", "cut", "saw", 9, "brass"],
        ],
        Orders=[["Order", "Due date", "Weight"], ["A", datetime(2027, 3, 1, 9), 2]],
        Holidays=[["Machine", "From", "To"], ["all", "2027-03-02", "2027-03-03"]],
        Shifts=[
            ["Machine", "Days", "Start", "End"],
            ["saw", "Mon to Thu", time(6), "2 PM"],
            [None, "Fri", 0.25, "12:00"],
        ],
        Changeovers=[["Machine", "From", "To", "Setup (h)"], ["SAW", "Steel", "brass", 0.5]],
        Shop=[["Start", datetime(2027, 3, 1, 6)]],
    )
    shop = read(path)
    [saw] = shop.machines
    assert (shop.time_unit, shop.jobs[0].due, shop.jobs[0].weight) == ("minute", 180, 2)
    assert (saw.downtime, saw.setups) == (((1080, 3960),), {"steel": {"brass": 30}})
    assert [(len(s.days), s.start.hour, s.end.hour) for s in saw.shifts] == [(4, 6, 14), (1, 6, 12)]


def test_several_faults_are_given_at_once_each_with_its_place(tmp_path):
    rows = [
        ["job", "op", "M1", "M2"],
        ["a", "b", "tbd", 1],
        ["a", "c", 2, "=C3*2"],
        ["a", "d", "#REF!", -1],
    ]
    with pytest.raises(ReadError) as caught:
        read(workbook(tmp_path / "shop.xlsx", Plan=rows))
    assert [problem.partition('sheet "Plan", ')[2] for problem in caught.value.problems] == [
        'row 2, column "M1": "tbd" is not a number',
        'row 3, column "M2": the formula has no saved result; open the workbook and save it again',
        'row 4, column "M1": the cell holds the error #REF!',
        'row 4, column "M2": -1 is negative; it must be 0 or more',
    ]


def test_two_sheets_of_operations_ask_which(tmp_path):
    header = HEADER.strip().split(",")
    path = workbook(
        tmp_path / "shop.xlsx", May=[header, ["a", "b", "m", 1]], June=[header, ["c", "d", "m", 2]]
    )
    with pytest.raises(ReadError, match="--sheet May"):
        read(path)
    assert read(path, sheet="june").jobs[0].name == "c"


def test_a_workbook_that_unpacks_past_the_limit_is_refused(file, monkeypatch):
    monkeypatch.setattr("fjsp.io.tables.sheets.workbook.MAX_BYTES", 1_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(1_000_001))
    with pytest.raises(ReadError, match="limit of 1 MB"):
        read(file(packed.getvalue(), "shop.xlsx"))


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(200_000_001)
    with pytest.raises(ReadError, match="limit of 200 MB"):
        read(tmp_path / "huge.csv")


@pytest.mark.parametrize("seed", range(40))
def test_a_workbook_loses_nothing(tmp_path, seed):
    shop = mixed_shop(seed).replace(name="any")
    write(shop, tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx") == shop


@pytest.mark.parametrize("seed", range(40))
def test_one_table_holds_jobs_and_operations(tmp_path, seed):
    shop = mixed_shop(seed, ["release", "due", "weight", "after", "lag", "resumable"])
    shop = shop.replace(**CLOCK) if seed % 2 else shop
    write(shop, tmp_path / "shop.csv")
    for copy in (read(tmp_path / "shop.csv"), instance_from_rows(pandas.DataFrame(to_rows(shop)))):
        assert (copy.jobs, copy.start, copy.time_unit) == (shop.jobs, shop.start, shop.time_unit)


def test_one_table_refuses_to_drop_a_machines_fields(tmp_path):
    shop = two_jobs().replace_machine("mill", downtime=[(1, 2)])
    for attempt in (lambda: write(shop, tmp_path / "shop.csv"), lambda: to_rows(shop)):
        with pytest.raises(FjspError, match="cannot hold downtime"):
            attempt()
    assert not list(tmp_path.iterdir())


def test_names_that_differ_only_in_case_need_a_workbook(tmp_path):
    shop = shop_of([{"a": 1}, {"A": 2}], name="shop")
    with pytest.raises(FjspError, match="differ only in case"):
        write(shop, tmp_path / "shop.csv")
    write(shop, tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx") == shop


def test_rows_may_be_dicts_with_gaps():
    rows = [{"job": 1, "op": "a", "saw": 2}, {"job": 1, "op": "b", "mill": 3.5, "due": 9}]
    for given in (rows, pandas.DataFrame(rows).set_index(["job", "op"])):
        assert routes(instance_from_rows(given)) == {"1": [("a", {"saw": 2}), ("b", {"mill": 3.5})]}
    with pytest.raises(ReadError, match='rows, row 2, column "mill": "soon" is not a number'):
        instance_from_rows(
            [{"job": 1, "op": "a", "mill": 1}, {"job": 1, "op": "b", "mill": "soon"}]
        )


def test_every_sample_input_is_read_or_refused_as_expected(shared):
    for row in csv.DictReader((shared / "inputs" / "expected.csv").read_text().splitlines()):
        path = shared / "inputs" / row["file"]
        if row["error_mentions"]:
            with pytest.raises(ReadError, match=f"{row['file']}.*{row['error_mentions']}"):
                read(path)
            continue
        shop = read(path)
        result = solve(shop, iterations=100_000, workers=2)
        found = len(shop.jobs), len(shop.machines), len(shop.operations), result.objective
        assert found == tuple(
            float(row[name]) for name in ("jobs", "machines", "operations", "optimum")
        )
        assert result.status == "optimal"
