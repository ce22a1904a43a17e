"""A date alone means the whole day, wherever it is given."""

import json
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

from fjsp import Instance, Job, Machine, Resource, read, solve, write, write_schedule
from fjsp.io import instance_from_rows
from fjsp.visual import html_report
from tests.io.files import workbook
from tests.shops import op

CLOCK = {"start": "2027-03-01T00:00", "time_unit": "hour"}
OPERATIONS = [["job", "operation", "machine", "duration (h)"], ["A", "cut", "saw", 30]]


def shop_with(day):
    return Instance(
        name="shop",
        jobs=[Job(name="A", operations=[op("cut", saw=1)], release=day, due=day, deadline=day)],
        machines=[Machine(name="saw"), Machine(name="mill", downtime=[(day, day)])],
        resources=[Resource(name="ann", downtime=[(day, day)])],
        **CLOCK,
    )


@pytest.mark.parametrize("day", ["2027-03-02", date(2027, 3, 2), np.datetime64("2027-03-02")])
def test_in_python(day):
    job = (shop := shop_with(day)).jobs[0]
    assert (job.release, job.due, job.deadline) == (24, 48, 48)
    assert shop.machine("mill").downtime == shop.resource("ann").downtime == ((24, 48),)


@pytest.mark.parametrize("midnight", ["2027-03-02T00:00", datetime(2027, 3, 2)])
def test_a_midnight_that_is_spelt_out_is_that_moment(midnight):
    assert shop_with("2027-03-02").replace_job("A", due=midnight).jobs[0].due == 24


def test_in_json_and_in_rows(file):
    job = {"due": "2027-03-02", "operations": [{"durations": {"saw": 1}}]}
    assert read(file(json.dumps({"jobs": [job], **CLOCK}), "shop.json")).jobs[0].due == 48
    row = {"job": "A", "machine": "saw", "duration": 1, "due": date(2027, 3, 2)}
    assert instance_from_rows([row], **CLOCK).jobs[0].due == 48


@pytest.mark.parametrize(
    ("cell", "options", "due"),
    [
        ("2027-03-02", {}, 48),
        ("2 Mar 2027", {}, 48),
        (date(2027, 3, 2), {}, 48),
        (datetime(2027, 3, 2), {}, 48),
        ("2027-03-02 00:00", {}, 24),
        (date(2027, 3, 2), {"bare_date": "start"}, 24),
    ],
)
def test_in_a_table(tmp_path, cell, options, due):
    path = workbook(tmp_path, {"operations": OPERATIONS, "jobs": [["job", "due"], ["A", cell]]})
    assert read(path, **CLOCK, **options).jobs[0].due == due


@pytest.mark.parametrize(
    ("start", "end", "period"),
    [
        (date(2027, 3, 2), date(2027, 3, 2), (24, 48)),
        (datetime(2027, 3, 2), datetime(2027, 3, 3), (24, 72)),
        (datetime(2027, 3, 2, 22), date(2027, 3, 3), (46, 72)),
        (datetime(2027, 3, 2, 22), datetime(2027, 3, 3), (46, 48)),
        (datetime(2027, 3, 2, 22), datetime(2027, 3, 2), (46, 48)),
    ],
)
def test_as_the_end_of_a_downtime(tmp_path, start, end, period):
    downtime = [["machine", "start", "end"], ["saw", start, end]]
    path = workbook(tmp_path, {"operations": OPERATIONS, "downtime": downtime})
    assert read(path, **CLOCK).machine("saw").downtime == (period,)


def test_a_midnight_in_a_stored_workbook_keeps_its_meaning(tmp_path):
    jobs = [["job", "due"], ["A", datetime(2027, 3, 2)]]
    book = openpyxl.load_workbook(
        path := workbook(tmp_path, {"operations": OPERATIONS, "jobs": jobs})
    )
    book["jobs"]["B2"].number_format = "ddd yyyy-mm-dd hh:mm"
    book.save(path)
    assert read(path, **CLOCK).jobs[0].due == 24


def test_it_is_written_and_shown_as_that_day(tmp_path):
    write(shop := shop_with("2027-03-02"), path := tmp_path / "shop.xlsx")
    assert read(path) == shop
    write_schedule(plan := solve(shop).schedule, tmp_path / "plan.xlsx")
    for name in ("shop.xlsx", "plan.xlsx"):
        job = dict(zip(*openpyxl.load_workbook(tmp_path / name)["jobs"].values, strict=True))
        assert job["due"] == job["hard deadline"] == datetime(2027, 3, 2)
    assert "2027-03-03" not in html_report(plan)
    late = plan.replace(operations=[plan.operations[0].replace(start=48, end=49)])
    assert "misses its deadline of Tue 2027-03-02 by 1 h" in str(late.check())


def test_a_plans_dates_are_date_cells_of_whole_seconds(tmp_path):
    shop = Instance(jobs=[Job(operations=[op(saw=0.584), op(saw=1 / 7)])], **CLOCK)
    write_schedule(plan := solve(shop).schedule, tmp_path / "plan.xlsx")
    ends = [row[6] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"].values]
    assert ends[1:] == [datetime(2027, 3, 1, 0, 35, 2), datetime(2027, 3, 1, 0, 43, 37)]
    assert "ends at Mon 2027-03-01 00:43:37." in str(plan.explain())


def test_a_shops_dates_are_date_cells_too(tmp_path):
    shop = Instance(name="shop", jobs=[Job(operations=[op(saw=1)], release=1 / 7)], **CLOCK)
    write(shop, path := tmp_path / "shop.xlsx")
    assert isinstance(openpyxl.load_workbook(path)["jobs"]["B2"].value, datetime)
    assert read(path) == shop
