"""A time of day that a workbook stores as a plain number."""

from datetime import time
from functools import partial

import pytest

from fjsp import FjspError, read
from fjsp.io.tables.cells import read_time_of_day
from tests.io.files import book


@pytest.mark.parametrize(
    ("number", "clock"),
    [
        (14.3, "14:30"),
        (6.15, "06:15"),
        (22.45, "22:45"),
        (14, "14:00"),
        (24, "00:00"),
        (14.75, "14:45"),
        (6 + 1 / 3, "06:20"),
        (0.25, "06:00"),
        (0.5, "12:00"),
        (14.5 / 24, "14:30"),
    ],
)
def test_a_number_with_one_likely_reading(number, clock):
    assert read_time_of_day(number) == time.fromisoformat(clock)


@pytest.mark.parametrize(
    ("number", "readings"),
    [
        (14.5, "14:50 or 14:30"),
        (6.25, "06:25 or 06:15"),
        (14.12, "14:12 or 14:07"),
        (0.3, "00:30 or 07:12"),
    ],
)
def test_a_number_with_two_is_refused(number, readings):
    with pytest.raises(FjspError, match=f"could be {readings}; write the time of day with a colon"):
        read_time_of_day(number)


@pytest.mark.parametrize(
    ("hours", "end"),
    [("8,17", 17), ("22,6", 6), ("8,05:00", 5), ("8:00,5:00", None), ("8,5", None)],
)
def test_a_shift_from_8_to_5_is_not_taken_to_last_until_morning(file, hours, end):
    sheets = {"operations": "job,machine,time\na,m,1", "shifts": f"days,start,end\nmon,{hours}"}
    reading = partial(read, file(book(**sheets)), start="2027-03-01", time_unit="hour")
    if end:
        assert reading().machines[0].shifts[0].end.hour == end
    else:
        with pytest.raises(FjspError, match="17:00 or 5:00 the next morning"):
            reading()


@pytest.mark.parametrize(
    ("form", "minutes"), [("h:mm", 4500), ("min) (h:mm", 4500), ("mm:ss", 75), ("minutes", None)]
)
def test_a_colon_under_minutes_needs_its_form(file, form, minutes):
    path = file(f"job,operation,machine,duration ({form})\na,b,m,75:00\n")
    if minutes:
        assert read(path, time_unit="minute").jobs[0].min_duration == minutes
    else:
        with pytest.raises(FjspError, match="may be hours and minutes, or minutes and seconds"):
            read(path)
