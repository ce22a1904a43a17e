"""What the first release wrote loads as it did, with a note where it fits another shop too."""

import io

import openpyxl
import pytest

from fjsp import FjspWarning, ReadError, read, read_schedule
from tests.io.files import times
from tests.shops import shop_of

LONG = "job,step,operation,machine,duration\n"
ZEROS = "Job\tOperation\tM1\tM2\nJ1\tO1\t0\t5\nJ1\tO2\t4\t0\n"
BY_TURNS = "Job\tOperation\tM1\tT1\tM2\tT2\nJ1\tO1\t1\t5\t2\t6\nJ1\tO2\t2\t7\t1\t8\n"
LISTED = LONG + 'a,1,b,"L1,L2",5\na,2,c,L1,6\n'


@pytest.mark.parametrize(
    ("content", "written", "option", "other"),
    [
        (ZEROS, {"M1": 0, "M2": 5}, {"zero": "cannot"}, {"M2": 5}),
        (BY_TURNS, {"M1": 1, "T1": 5, "M2": 2, "T2": 6}, {"layout": "pairs"}, {"1": 5, "2": 6}),
        (LISTED, {"L1,L2": 5}, {"columns": {"machines": "machine"}}, {"L1": 5, "L2": 5}),
        (
            "Job\tOperation\tM1\tOperators\nJ1\tO1\t5\t2\n",
            {"M1": 5, "Operators": 2},
            {"columns": {"ignore": "Operators"}},
            {"M1": 5},
        ),
        (
            "Job\tOperation\tUnit\tlathe\nJ1\tO1\t1\t5\n",
            {"Unit": 1, "lathe": 5},
            {"columns": {"ignore": "Unit"}},
            {"lathe": 5},
        ),
        ("2 4\n3 5 3 2\n4 1 2 9\n", {"M3": 5}, {"layout": "flow"}, {"M1": 3}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*took the header for")
def test_a_doubt_is_a_note_that_names_the_other_reading(file, content, written, option, other):
    with pytest.warns(FjspWarning) as notes:
        assert times(read(file(content)))[0][0] == written
    [(name, value)] = option.items()
    assert f"{name}={value!r}".replace("'", '"') in str(notes[0].message)
    assert times(read(file(content), **option))[0][0] == other


def test_a_file_that_another_program_saved_is_not_taken_for_ours(file):
    with pytest.raises(ReadError, match="--zero cannot"):
        read(file(ZEROS.replace("\n", "\r\n")))
    for content in (LISTED.replace("\n", "\r\n"), LISTED.replace("a,2", "a,20")):
        assert times(read(file(content)))[0][0] == {"L1": 5, "L2": 5}


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("name", ["Times", "Piece", "instance", "Setup min", "Ship Date", "机床"])
def test_a_heading_that_was_learnt_later_is_still_a_machine(file, name):
    content = f"Job\tOperation\tM1\t{name}\nJ1\tO1\t5\t2\n"
    data = content.encode("utf-8" if content.isascii() else "utf-8-sig")
    assert times(read(file(data))) == [[{"M1": 5, name: 2}]]


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_a_heading_that_it_knew_is_a_machine_only_if_no_other_has_times(file):
    shop = read(file("Job\tOperation\tM1\tDue\nJ1\tO1\t5\t20\n"))
    assert (times(shop), shop.jobs[0].due) == ([[{"M1": 5}]], 20)
    assert times(read(file("Job\tOperation\tsaw\tTotal\nJ1\tO1\tX\t2\n"))) == [[{"Total": 2}]]


def test_names_that_sound_like_headings_are_no_header(file):
    shop = read(file(LONG[:-1] + ",family\nP1,1,M1,M2,5,Times\nP1,2,O2,M1,6,\n"))
    assert times(shop) == [[{"M2": 5}, {"M1": 6}]]


def test_a_name_may_have_lines_that_look_like_rows(file):
    name = "a,1,2\nb,3,4,5,6"
    with pytest.warns(FjspWarning, match="for one name"):
        assert times(read(file(f'{LONG}J1,1,O1,"{name}",5\n'))) == [[{name: 5}]]
    path = file(f'job,operation,machine,start,end\nJ1,O1,"{name}",0,5\n')
    with pytest.warns(FjspWarning, match="for one name"):
        assert read_schedule(path, shop_of([{name: 5}])).check().feasible
    with pytest.raises(ReadError, match="one row of 2 lines"):
        read(file(LONG + 'a,1,b,m,5\n",2,c,m,6\n",3,d,m,7\n'))


def test_its_workbooks_have_no_escapes(file):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    page = book.create_sheet("operations")
    page.freeze_panes = "A2"
    page.append(LONG.strip().split(","))
    page.append(["a", 1, "b", "Mill_x0020_1", 5])
    book.save(buffer)
    assert times(read(file(buffer.getvalue(), "shop.xlsx"))) == [[{"Mill_x0020_1": 5}]]
