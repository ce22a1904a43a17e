"""All of a file's questions come at once, and their answers are kept beside it."""

import json
import re
import shlex
import tomllib
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from fjsp import ReadError, read, write
from fjsp.io import write_mapping
from tests.io.files import book, questions, times
from tests.shops import two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

EXPORT = {
    "Export": "Part,Op No,Dept,Prep (min),Run time (min)\np,10,saw,5,2",
    "Orders": "Order,Part,Qty,Due,Prio,Status,Buyer group\n"
    "A,p,10,01/03/2027,1,Confirmed,X\nB,p,20,02/03/2027,2,Frozen,Y",
    "Pivot": "a,b\n1,2",
}
ASKED = {
    "Dept",
    "Prep (min)",
    "Run time (min)",
    "Pivot",
    "Confirmed",
    "Frozen",
    "start",
    "urgent",
    "date_order",
}
MAPPING = Path("week.xlsx.fjsp.toml")


@pytest.fixture(autouse=True)
def export(fjsp):
    Path("week.xlsx").write_bytes(book(**EXPORT))


def test_all_questions_come_at_once(fjsp):
    assert questions("week.xlsx").keys() == ASKED
    result = fjsp("solve week.xlsx", status=2)
    assert (result.stdout, "fjsp map week.xlsx" in result.stderr) == ("", True)


def test_every_option_that_an_error_spells_is_an_answer(fjsp):
    words = []
    for question in questions("week.xlsx").values():
        lines = dict(zip(question.choices, [*question.lines()][1:], strict=True))
        words.append(re.search("use (--.*) \\(in Python", lines[question.trial])[1])
    assert json.loads(fjsp(f"info week.xlsx --json {' '.join(words)}").stdout)["jobs"] == 2


def test_a_suggestion_counts_only_once_it_is_accepted(fjsp):
    assert "9 open questions" in fjsp("map week.xlsx").stdout
    assert questions("week.xlsx").keys() == ASKED
    first = MAPPING.read_text()
    fjsp("map week.xlsx")
    assert MAPPING.read_text() == first
    MAPPING.write_text(re.sub(r"(?m)^# (?=\S.* = )", "", first))
    shop = read("week.xlsx")
    assert (times(shop), shop.start.date()) == ([[{"saw": 25}], [{"saw": 45}]], date.today())


def test_next_weeks_export_reads_with_no_options_but_for_what_is_new(fjsp):
    flags = "--urgent low --date-order dmy --ignore-sheet Pivot --start 2027-03-01"
    fjsp(f"map week.xlsx {flags} --answer values.orders.status.Frozen=cancelled --accept")
    assert [job.name for job in read("week.xlsx").jobs] == ["A"]
    MAPPING.write_text(MAPPING.read_text() + "# Ann's own comment\n")
    orders = "Order,Part,Qty,Status\nC,p,1,confirmed\nD,p,1,{}"
    Path("week.xlsx").write_bytes(book(Export=EXPORT["Export"], Orders=orders.format("frozen")))
    assert [job.name for job in read("week.xlsx").jobs] == ["C"]
    Path("other.xlsx").write_bytes(book(Export=EXPORT["Export"], Orders=orders.format("Parked")))
    assert [*questions("other.xlsx", mapping=MAPPING)] == ["Parked"]
    assert [each.key[-1] for each in write_mapping("other.xlsx", mapping=MAPPING)] == ["Parked"]
    assert "Ann's own comment" in MAPPING.read_text()


def test_an_option_beats_the_mapping_and_a_files_own_start_does_too():
    Path("week.xlsx").write_bytes(
        book(A="job,machine,time (h),X\na,m,1,4", shop="start,2027-03-08")
    )
    MAPPING.write_text('start = 2027-03-01\n[columns.routing]\nX = "setup (min)"')
    assert (times(shop := read("week.xlsx", time_unit="minute")), shop.start.day) == (
        [[{"m": 64}]],
        8,
    )
    assert times(read("week.xlsx", columns={"ignore": "X"})) == [[{"m": 1}]]


@pytest.mark.parametrize("command", ["map", "info"])
def test_at_a_terminal_they_are_answered_on_the_spot(fjsp, monkeypatch, command):
    Path("shop.csv").write_text("job,machine,time,Prep,Lot no\na,m,1,4,7")
    monkeypatch.setattr("fjsp.cli.questions.is_interactive", lambda: True)
    fjsp(f"{command} shop.csv", input="nonsense\n1\nlabel\n")
    assert times(read("shop.csv")) == [[{"m": 5}]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("urgent = low", "not TOML"),
        ('urgnt = "low"', 'did you mean "urgent"'),
        ('urgent = "middle"', "low"),
        ('columns.Prep = "setup"', "columns.TABLE.HEADING"),
        ('columns.ordrs.Prep = "due"', "unknown table"),
        ('columns.orders.Prep = "setup"', "orders has no field"),
        ('values.orders.status.Frozen = ""', "is empty"),
        ('sheets.Pivot = ["ignore"]', "sheets.TITLE"),
    ],
)
def test_a_bad_mapping_is_refused_by_name(text, message):
    MAPPING.write_text(text)
    with pytest.raises(ReadError, match=f"fjsp.toml: .*{message}"):
        read("week.xlsx")


@pytest.mark.parametrize("heading", ['a"\nzz = "low', "$(touch x)", "`x` \\ \x7f", "[x]", "ü.ö"])
def test_a_heading_stays_text_in_the_mapping_and_in_the_options(heading):
    quoted = heading.replace('"', '""')
    Path("shop.csv").write_text(f'"job","machine","time","{quoted}"\n"a","m","1","zz"\n', "utf-8")
    [question] = write_mapping("shop.csv")
    assert tomllib.loads(Path("shop.csv.fjsp.toml").read_text("utf-8")) == {}
    option = re.search("(?s)use (--.*) \\(in Python", [*question.lines()][-1])[1]
    assert shlex.split(option) == ["--column", f"ignore={question.key[-1]}"]
    assert "$" not in heading or "'$(" in option
    assert not write_mapping("shop.csv", accept=True)
    assert read("shop.csv").jobs[0].data == {question.key[-1]: "zz"}


def test_what_we_write_is_stamped_and_a_later_stamp_is_refused():
    write(shop := two_jobs().replace_job("shaft", quantity=4), "shop.xlsx")
    write(shop, "shop.csv")
    text = Path("shop.csv").read_text()
    Path("shop.csv").write_text(text.replace(",3\n", ",3.0\n"))
    assert read("shop.csv").jobs == shop.jobs
    Path("shop.csv").write_text(text.replace(",3\n", ",4\n"))
    made = openpyxl.load_workbook("shop.xlsx")
    assert made.custom_doc_props["fjsp format"].value == "3"
    made.custom_doc_props["fjsp format"].value = "4"
    made.save("shop.xlsx")
    for name in ("shop.csv", "shop.xlsx"):
        with pytest.raises(ReadError, match="upgrade"):
            read(name)


def test_no_column_of_times_is_suggested_as_a_name_and_what_is_accepted_is_listed(fjsp):
    Path("w.csv").write_text("Order,Op,Bay,Prep (min),Mach time (min)\nA,10,SAW,15,120")
    assert 'accepted columns.operations.Bay = "machine"' in fjsp("map w.csv --accept").stderr
    assert times(read("w.csv")) == [[{"SAW": 135}]]


@pytest.mark.parametrize(
    ("heading", "cell", "asked"),
    [
        ("status", "Hold released", "Hold released"),
        ("status", "Inactive", "Inactive"),
        ("Gesperrt", "X", "Gesperrt"),
    ],
)
def test_nothing_is_suggested_for_a_word_or_a_mark_that_may_cut_both_ways(heading, cell, asked):
    Path("w.csv").write_text(f"job,machine,time,{heading}\na,m,1,{cell}\nb,m,1,")
    assert questions("w.csv")[asked].suggestion is None


def test_the_advice_names_the_mapping_that_is_in_use(fjsp):
    Path("old.toml").write_text('sheets.Pivot = "ignore"')
    result = fjsp("solve week.xlsx --mapping old.toml", status=2)
    assert "fjsp map week.xlsx --mapping old.toml" in result.stderr
