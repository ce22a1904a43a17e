import os
from datetime import datetime

import openpyxl
import pandas
import pytest

from fjsp import FjspError, FjspWarning, ReadError, read_schedule, write_schedule
from fjsp.io import schedule_from_rows, to_rows
from tests.shops import kinds, mixed_shop, random_schedule, two_jobs, two_jobs_plan

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

DATED = two_jobs().replace(start="2027-03-13T06:00", time_unit="hour")
LINES = [
    ("shaft", "turn", "lathe", 0, 3),
    ("shaft", "keyway", "mill", 4, 6),
    ("plate", "face", "mill", 0, 4),
    ("plate", "bore", "lathe", 4, 5),
]


def table(header, spell):
    return "\n".join([header, *(spell(*line) for line in LINES)])


FOREIGN = {
    "other headings": table(
        "Resource;Order;Task;Begin;Finish", lambda j, o, m, s, e: f"{m};{j};{o};{s},0;{e}"
    ),
    "capitals": table("JOB,OP,MACHINE,START,END", lambda *line: ",".join(map(str, line)).upper()),
    "durations": table(
        "job,op,machine,start,duration (min)",
        lambda j, o, m, s, e: f"{j},{o},{m},{s},{60 * (e - s)}",
    ),
    "starts only": table("job,op,machine,start", lambda j, o, m, s, e: f"{j},{o},{m},{s}"),
    "dates": table(
        "job,op,machine,start,end",
        lambda j, o, m, s, e: f"{j},{o},{m},13/03/2027 {6 + s}:00,2027-03-13T{6 + e:02}:00",
    ),
    "dates and times apart": table(
        "job,op,machine,start date,start time,end date,end time",
        lambda j, o, m, s, e: f"{j},{o},{m},2027-03-13,{6 + s}:00,2027-03-13,{6 + e}:00",
    ),
    "saved again by a spreadsheet": table(
        "job,op,machine,start,end,start date",
        lambda j, o, m, s, e: f"{j},{o},{m},{s},{e},3/13/27 {6 + s}:00",
    ),
    "indices from 0": "job_id,operation_id,machine_id,start,end\n"
    "0,0,0,0,3\n0,1,1,4,6\n1,0,1,0,4\n1,1,0,4,5\n",
    "indices from 1": "job,step,machine,start,end\n1,1,1,0,3\n1,2,2,4,6\n2,1,2,0,4\n2,2,1,4,5\n",
}


@pytest.mark.parametrize("content", FOREIGN.values(), ids=FOREIGN)
def test_a_plan_from_another_tool_reads_as_it_is(file, content):
    assert read_schedule(file(content, "plan.csv"), DATED).operations == two_jobs_plan().operations


def test_faults_of_the_plan_are_left_for_the_checker(file):
    content = "job,op,machine,start,end\nshaft,turn,laser,-1,2\nshaft,paint,mill,0,1\n"
    assert set(kinds(read_schedule(file(content), DATED))) == {
        "missing",
        "negative_time",
        "unknown",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("job,op,machine,end\nshaft,turn,lathe,3\n", 'no column is headed "start"'),
        ("job,op,machine,start,end\nshaft,turn,lathe,soon,3\n", 'row 2, column "start": "soon"'),
        ("job,op,machine,start,end\nshaft,turn,lathe,0,\n", 'column "end": the cell is empty'),
        ("job,op,machine,start,start date\nshaft,turn,lathe,0,2027-03-13 07:00\n", "disagrees"),
    ],
)
def test_faults_of_the_file_are_errors(file, content, message):
    with pytest.raises(ReadError, match=message):
        read_schedule(file(content), DATED)


@pytest.mark.parametrize("seed", range(15))
def test_a_plan_survives_a_workbook_and_a_data_frame(tmp_path, seed):
    plan = random_schedule(mixed_shop(seed), seed)
    write_schedule(plan, tmp_path / "plan.xlsx")
    assert read_schedule(tmp_path / "plan.xlsx", plan.instance) == plan
    assert schedule_from_rows(pandas.DataFrame(to_rows(plan)), plan.instance) == plan


def test_a_workbook_has_clock_times_and_a_work_list_for_each_machine(tmp_path):
    write_schedule(two_jobs_plan().replace(instance=DATED), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "jobs", "lathe", "mill"]
    first, second = (row[1:2] + row[3:5] for row in list(book["mill"].values)[1:])
    assert first == ("face", datetime(2027, 3, 13, 6), datetime(2027, 3, 13, 10))
    assert second[0] == "keyway"


def test_a_failed_write_leaves_the_old_file_and_no_other(file, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = file("old", "plan.csv")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(FjspError, match="No space left"):
        write_schedule(two_jobs_plan(), path, force=True)
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]


@pytest.mark.skipif(os.name == "nt", reason="links and modes differ on Windows")
def test_a_link_and_its_files_permissions_are_kept(file):
    real = file("old", "real.csv")
    real.chmod(0o640)
    (link := real.with_name("link.csv")).symlink_to(real)
    write_schedule(two_jobs_plan(), link, force=True)
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o640)
    assert real.read_text().startswith("job,")


def test_an_empty_machine_is_the_one_above_and_is_mentioned(file):
    content = "machine,job,op,start\nmill,plate,face,0\n,shaft,keyway,4\nMakespan,,,6\n"
    with pytest.warns(FjspWarning, match='row 3, column "machine": took an empty machine'):
        assert len(read_schedule(file(content), DATED).on("mill")) == 2
