"""A planner's week, from a workbook alone."""

import json
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from fjsp import read, read_schedule

SHORT, TUESDAY = "--iterations 20000", "--now '2027-03-02 10:00'"


def add_rows(path, **rows):
    book = openpyxl.load_workbook(path)
    for title, row in rows.items():
        book[title].append(row)
    book.save(path)


def dates(shop_file, plan_file):
    plan = read_schedule(plan_file, shop := read(shop_file))
    return {o.key: (o.machine, shop.date_of(o.start), shop.date_of(o.end)) for o in plan.operations}


@pytest.fixture(scope="module")
def solved():
    return {}


@pytest.fixture
def week(fjsp, solved):
    fjsp("template week.xlsx")
    if not solved:
        assert "note" not in fjsp(f"solve week.xlsx {SHORT} --out plan.xlsx").stderr
        solved["plan"] = Path("plan.xlsx").read_bytes()
    Path("plan.xlsx").write_bytes(solved["plan"])
    return fjsp


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_a_week_is_planned_reported_quoted_pinned_and_rolled_on(week):
    planned = dates("week.xlsx", "plan.xlsx")
    key = next(key for key, (m, start, _) in planned.items() if m == "saw" and start.hour == 7)
    add_rows(
        "week.xlsx",
        progress=[*key, "done", None, None, datetime(2027, 3, 1, 7, 20)],
        downtime=["mill", datetime(2027, 3, 2, 10), datetime(2027, 3, 2, 12)],
        orders=["rush", "handwheel", 20, None, date(2027, 3, 4), "urgent"],
        pins=["rush", 20, None, datetime(2027, 3, 4, 8)],
    )
    answer = json.loads(
        week(f"quote week.xlsx plan.xlsx --job rush {TUESDAY} --iterations 9000 --json").stdout
    )
    assert answer["date"] > "2027-03-04T08:41"
    assert "rush/30 runs on assembly" in answer["explanation"]

    calm = "--freeze 2h --max-changes 3 --out tuesday.xlsx --gantt tuesday.html --json"
    repair = json.loads(week(f"reschedule week.xlsx plan.xlsx {TUESDAY} {SHORT} {calm}").stdout)
    assert {"reported", "added"} <= {change["kind"] for change in repair["changes"]}
    assert "idle for no reason" not in Path("tuesday.html").read_text()
    week("check week.xlsx tuesday.xlsx")
    repaired = dates("week.xlsx", "tuesday.xlsx")
    assert repaired[key] == ("saw", datetime(2027, 3, 1, 7), datetime(2027, 3, 1, 7, 20))
    assert repaired["rush", "20"][1] == datetime(2027, 3, 4, 8)

    week("roll week.xlsx tuesday.xlsx --to '2027-03-08 07:00' --out next.xlsx")
    week("check next.xlsx tuesday.xlsx")
    old, new = read("week.xlsx"), read("next.xlsx")
    assert {job.name for job in new.jobs} == {
        k.job for k, line in repaired.items() if line[2] > new.start
    }
    assert all(new.date_of(job.due) == old.date_of(old.job(job.name).due) for job in new.jobs)
    add_rows("next.xlsx", orders=["new", "valve", 10, None, date(2027, 3, 19)])
    week(f"reschedule next.xlsx tuesday.xlsx --now 0 {SHORT} --freeze 30d --out next.json")
    assert {
        line for line in dates("next.xlsx", "next.json").items() if line[0].job != "new"
    } < repaired.items()


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_work_that_is_carried_over_a_new_start_goes_on_as_planned(week):
    week("roll week.xlsx plan.xlsx --to '2027-03-02 10:00' --out next.xlsx")
    assert "carried over" in [
        row[2] for row in openpyxl.load_workbook("next.xlsx")["progress"].values
    ]
    later = week(f"reschedule next.xlsx plan.xlsx --now '2027-03-03 14:00' {SHORT} --out new.xlsx")
    assert ("0 operations changed" in later.stdout, later.stderr.count("note")) == (True, 1)
    week("roll next.xlsx new.xlsx --to '2027-03-08 07:00' --out third.xlsx")


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
def test_a_rolled_workbook_has_a_now_until_it_has_newer_progress(week):
    week("roll week.xlsx plan.xlsx --to '2027-03-02 10:00' --out next.xlsx")
    assert read("next.xlsx").now == 0
    week("check next.xlsx plan.xlsx")
    assert "0 operations changed" in week(f"reschedule next.xlsx plan.xlsx {SHORT}").stdout
    key, (_, _, end) = max(dates("week.xlsx", "plan.xlsx").items(), key=lambda each: each[1][2])
    add_rows("next.xlsx", progress=[*key, "done", None, None, end])
    week(f"reschedule next.xlsx plan.xlsx --now 2027-03-20 {SHORT}")


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("in_place", [True, False])
def test_a_report_beats_the_row_of_work_that_was_carried_over(week, in_place):
    week("roll week.xlsx plan.xlsx --to '2027-03-02 10:00' --out next.xlsx")
    book, end = openpyxl.load_workbook("next.xlsx"), datetime(2027, 3, 2, 11)
    row = next(row for row in book["progress"].rows if row[2].value == "carried over")
    if in_place:
        row[5].value = end
    else:
        book["progress"].append([row[0].value, row[1].value, "done", None, None, end])
    book.save("next.xlsx")
    assert read("next.xlsx").operations[row[0].value, str(row[1].value)].actual.end == 60


def test_the_template_is_on_time_and_stays_as_it_is_with_no_options(week):
    assert not read_schedule("plan.xlsx", read("week.xlsx")).late_jobs()
    repair = json.loads(week(f"reschedule week.xlsx plan.xlsx {TUESDAY} --json").stdout)
    assert (repair["changes"], repair["late_jobs"]) == ([], 0)
    assert (repair["minimized"], repair["tie_break"]) == ("total_tardiness", "makespan")


def test_a_pin_that_cannot_be_kept_exits_1_and_leaves_the_plan(week):
    add_rows("week.xlsx", pins=["WO-101", 10, None, datetime(2027, 3, 5, 8)])
    before = Path("plan.xlsx").read_bytes()
    error = week("solve week.xlsx --out plan.xlsx", status=1).stderr
    assert "WO-101/10 is pinned to Fri 2027-03-05 08:00, but saw has no time for it then" in error
    assert Path("plan.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("template week.xlsx", "this file exists"),
        ("template week.csv", "must end in .xlsx"),
        ("roll week.xlsx plan.xlsx --to 2027-03-08 --out week.xlsx", "this file exists"),
        ("roll week.xlsx --to 7 --out next.xlsx", "is not a date"),
        ("reschedule week.xlsx plan.xlsx", "the shop has no now; give it with --now"),
        ("reschedule week.xlsx plan.xlsx --now 0 --freeze soon", "--freeze"),
        ("quote week.xlsx plan.xlsx --now 0 --job W0-101", 'did you mean "WO-101"'),
    ],
)
def test_slips_are_refused(week, line, message):
    assert message in week(line, status=2).stderr


def test_a_plan_without_dates_is_said_to_count_from_the_shops_start(fjsp):
    line = (
        "reschedule shop.json plan.json --start 2027-03-08 --time-unit day --now 0 --iterations 9"
    )
    assert "give the old one with --schedule-start" in fjsp(line).stderr
    assert "no progress is reported" in fjsp(f"{line} --schedule-start 2027-03-01").stderr


def test_a_plan_without_dates_is_refused_once_the_shop_has_rolled_on(fjsp):
    clock = "--start 2027-03-01 --time-unit hour"
    fjsp(f"roll shop.json plan.json {clock} --to '2027-03-01 02:00' --out next.json")
    assert "--schedule-start" in fjsp("reschedule next.json plan.json", status=2).stderr
    assert (
        "0 operations"
        in fjsp("reschedule next.json plan.json --schedule-start 2027-03-01 --iterations 9").stdout
    )
